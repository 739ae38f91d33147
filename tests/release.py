"""What each release wrote and offered, kept in release-NAME.zip. Never rewrite those files.

To pin another release, run `python tests/release.py tests/release-NAME.zip` with that release's depthnb installed.
"""

import inspect
import io
import json
import pickle
import re
import sys
import warnings
import zipfile
from contextlib import redirect_stdout, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from customers import subscribers
from samples import blobs
from saved_models import ESTIMATORS, answers, fitted, table
from scipy.spatial.distance import cdist
from sklearn.cluster import AgglomerativeClustering
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import depthnb as dn
from depthnb.cli.arguments import main

COMMANDS = ["cluster", "predict", "sweep", "demo", "edit", "update"]
SWEEPS = {
    "paper": lambda: (dn.DLCC("max"), {"n_neighbors": [8, 12], "delta": [0.3, 0.7]}),
    "automatic": lambda: (dn.DLCC(), {"n_clusters": [2, 3]}),
    "pipeline": lambda: (make_pipeline(StandardScaler(), dn.DLCC("min")), {"dlcc__n_neighbors": [8, 12]}),
    "foreign": lambda: (AgglomerativeClustering(), {"n_clusters": [2, 3]}),
}


def run_sweep(name, folder):
    estimator, grid = SWEEPS[name]()
    return dn.sweep(estimator, blobs(size=15)[0].round(6), grid, "silhouette", checkpoint=folder)


def flags(command):
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        main([command, "--help"])
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text.getvalue())))


def signatures():
    """Each public function and method's parameters, as [name, kind, default]."""
    found = {}
    for module in dn, dn.metrics, dn.plots:
        for name in module.__all__:
            item = getattr(module, name)
            members = inspect.getmembers(item, inspect.isfunction) if name in ESTIMATORS else []
            own = {f"{name}.{key}": f for key, f in members if key[0] != "_" and "depthnb" in f.__module__}
            for title, function in ({name: item} | own).items():
                if inspect.isfunction(function) or title in ESTIMATORS:
                    found[title] = [
                        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
                        for p in inspect.signature(function).parameters.values()
                    ]
    return found


def models():
    from depthnb.depths.kinds import KINDS
    from depthnb.similarity.choice import SIMILARITIES

    X, groups = table("DLCC")
    for name in ESTIMATORS:
        yield name, fitted(name)
    for kind in KINDS:
        for width in 2, 3:  # most kinds are exact in the plane and sampled above it
            known = inspect.signature(KINDS[kind].fit).parameters
            options = {name: 40 for name in ("n_directions", "n_simplices") if name in known and width == 3}
            if "exact" in known and options:
                options["exact"] = False
            yield (
                f"{kind}-{width}",
                dn.DepthOutlierDetector(kind, depth_options=options).fit(X.iloc[:20, :width]),
            )
    yield "classifier-spatial", dn.DepthClassifier("spatial").fit(X, groups)
    for strategy in "min", "max":
        yield f"DLCC-{strategy}", dn.DLCC(strategy, n_neighbors=10).fit(X)
    for name in SIMILARITIES[1:]:
        matrix = dn.depth_matrix(X).compute() if name == "precomputed" else None
        yield f"DLCC-{name}", dn.DLCC("max", 10, 0.5, similarity=name).fit(X, similarity_matrix=matrix)
    yield "DLCC-outliers", dn.DLCC(label_outliers=True).fit(X.assign(**{"column 2": X["column 0"] * 2}))
    steps = StandardScaler(), PCA(2), dn.DLCC("min", classifier=LogisticRegression())
    yield "pipeline", make_pipeline(*steps).fit(X)


TYPES = {"text": "text", "tags": "tags", "dates": "date", "cycles": "cyclic:24"}


def rows_of(kind, seed):
    """A generated table of the kind that a model in `table_models` is fitted on."""
    rng = np.random.default_rng(seed)
    X, groups = blobs(seed, size=20)
    if kind in ("mixed", "command"):
        return subscribers(90, seed)
    if kind == "wide":
        return (np.repeat(X, 10, axis=1) + rng.normal(size=(len(X), 30))).round(1)
    if kind == "places":
        grades = pd.Categorical.from_codes(groups, ["low", "mid", "high"], ordered=True)
        return pd.DataFrame({"lat": 40 + X[:, 0], "lon": X[:, 1], "grade": grades, "count": 2 ** X[:, 2]})
    if kind in TYPES:
        words = np.array([f"{topic}{letter}" for topic in ("sea", "hill", "town") for letter in "abcdef"])
        drawn = words[6 * groups[:, None] + rng.integers(6, size=(len(X), 4))]
        days = pd.Timestamp("2020-01-01") + pd.to_timedelta((20 * X[:, 0]).round(), "D")
        cells = {
            "text": [" ".join(row) for row in drawn],
            "tags": [";".join(row) for row in drawn],
            "dates": days.strftime("%d/%m/%Y"),
            "cycles": (8 * groups + rng.normal(0, 0.7, len(X))).round(1) % 24,
        }
        return pd.DataFrame({kind: cells[kind], "amount": X[:, 2]})
    if kind == "distances":
        return cdist(X, rows_of("numbers", 0))
    if kind == "long":  # enough rows for an inverted file
        X = rng.normal(size=(2_100, 3)).round(2)
        X[::2, :2] += 12
        return X[:160] if seed else X
    if kind == "rare":  # the sample misses the first rows' group
        X = rng.normal(0, 2, (160_000, 3)).round()
        X[::2, :2] += 24
        X[:70] = 0, 0, 30
        return X[:160] if seed else X
    if kind == "cased":
        return pd.DataFrame(
            {"code": np.array(["mb", "Mb", "MB"])[groups], "unit": np.array(list("aAb"))[groups]}
        )
    return X


def table_models():
    """Models of the automatic strategy. A name begins with the kind of its rows."""
    X, mixed = rows_of("numbers", 0), rows_of("mixed", 0)
    types = {"customer_id": "ignored", "churn": "ignored"}
    yield "mixed", (model := dn.DLCC(column_types=types, n_clusters=3).fit(mixed))
    yield "mixed-steered", model.merge(1, 2).split(0)
    yield "wide", dn.DLCC().fit(rows_of("wide", 0))
    yield "wide-cosine", dn.DLCC(similarity="cosine").fit(rows_of("wide", 0))
    yield "places", dn.DLCC(column_types={"lat": "latitude", "lon": "longitude"}).fit(rows_of("places", 0))
    yield "cased", dn.DLCC(n_clusters=3, column_types={"code": "code"}).fit(rows_of("cased", 0))
    yield "numbers-unlabelled", dn.DLCC(compute_labels=False).fit(X)
    yield "numbers-weighted", dn.DLCC(n_clusters=(2, 4)).fit(X, sample_weight=1 + np.arange(len(X)) % 3)
    yield "numbers-named", dn.DLCC(similarity="mahalanobis").fit(X)
    yield "numbers-paper-steered", dn.DLCC("max", 10, 0.5).fit(X).merge(0, 1)
    yield "mixed-named", (named := model.rename({0: "Loyal", 2: "New"}))
    yield "mixed-updated", named.update(rows_of("mixed", 2))
    yield "numbers-updated", dn.DLCC().fit(X[:40]).rename({0: "First"}).update(X)
    yield "numbers-guided", dn.DLCC().fit(X, known_labels={0: "a", 1: "a", 20: "b", 21: "b"})
    for kind, name in TYPES.items():
        yield kind, dn.DLCC(column_types={kind: name}).fit(rows_of(kind, 0))
    yield "distances", dn.DLCC(similarity="distances").fit(rows_of("distances", 0))
    yield "long", dn.DLCC(compute_labels=False).fit(rows_of("long", 0))
    yield "rare", dn.DLCC(compute_labels=False).fit(rows_of("rare", 0))


def steered(model):
    return {"merge": model.merge(0, 1), "recut": model.recut(2)}


def table_answers(name, model):
    X = rows_of(name.partition("-")[0], 1)[::4]
    found = {key: getattr(model, key)(X) for key in ("predict", "predict_proba", "score_rows", "score")}
    found["names"] = [sum(name.encode()) for name in model.names_]
    found |= {key: other.predict(X) for key, other in steered(model).items()}
    found |= {
        key: getattr(model, key) for key in ("labels_", "depth_", "outlier_scores_") if hasattr(model, key)
    }
    return {key: np.asarray(value).tolist() for key, value in found.items()}


COMMAND_MODELS = {
    "command-plain": "",
    "command-typed": "--categories --impute --ignore churn --type partner=category --n-clusters 3",
    "command-crad": "--method crad --columns months,bill",
}


def command_answers(model, folder):
    rows_of("command", 1)[::4].to_csv(Path(folder, "new.csv"), index=False)
    assert main(["predict", str(model), f"{folder}/new.csv", "-o", f"{folder}/labelled.csv"]) == 0
    results = pd.read_csv(Path(folder, "labelled.csv"))[["cluster", "depth", "outlier_score"]]
    return results.astype(float).to_dict("list")


def write_model(name, model, expected, folder):
    dn.save(model, Path(folder, f"{name}.dnb"))
    Path(folder, f"{name}.pickle").write_bytes(pickle.dumps(model))
    names = [key for key in vars(model) if key[0] != "_" and key[-1] == "_"]
    Path(folder, f"{name}.json").write_text(json.dumps({"answers": expected, "attributes": names}))


def write_command_model(name, folder):
    with TemporaryDirectory() as scratch:
        rows_of("command", 0).to_csv(Path(scratch, "in.csv"), index=False)
        model = Path(folder, f"{name}.dnb")
        files = [f"{scratch}/in.csv", "-o", f"{scratch}/out.csv", "--model", str(model)]
        assert main(["cluster", *files, *COMMAND_MODELS[name].split()]) == 0
        Path(folder, f"{name}.json").write_text(json.dumps(command_answers(model, scratch)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    target = Path(sys.argv[1])
    with zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as archive, TemporaryDirectory() as folder:
        for name, model in models():
            write_model(name, model, answers(model), folder)
        Path(folder, "tables").mkdir()
        for name, model in table_models():
            write_model(name, model, table_answers(name, model), Path(folder, "tables"))
        for name in COMMAND_MODELS:
            write_command_model(name, folder)
        scores = {name: np.asarray(run_sweep(name, Path(folder, name)).table["score"]) for name in SWEEPS}
        interface = {
            "signatures": signatures(),
            "flags": {command: flags(command) for command in COMMANDS},
            "scores": {name: values.tolist() for name, values in scores.items()},
        }
        Path(folder, "interface.json").write_text(json.dumps(interface))
        for path in sorted(Path(folder).rglob("*.*")):
            archive.write(path, path.relative_to(folder))
