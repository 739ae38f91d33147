"""What release 0.1.0 wrote and offered, kept in release-0.1.0.zip. Never rewrite that file.

To pin another release, run this script with that release's depthnb installed.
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
from samples import blobs
from saved_models import ESTIMATORS, answers, fitted, table
from sklearn.cluster import AgglomerativeClustering
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import depthnb as dn
from depthnb.app.cli import main

COMMANDS = ["cluster", "predict", "sweep", "demo"]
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


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    target = Path(sys.argv[1])
    with zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as archive, TemporaryDirectory() as folder:
        for name, model in models():
            dn.save(model, Path(folder, f"{name}.dnb"))
            Path(folder, f"{name}.pickle").write_bytes(pickle.dumps(model))
            names = [key for key in vars(model) if key[0] != "_" and key[-1] == "_"]
            expected = {"answers": answers(model), "attributes": names}
            Path(folder, f"{name}.json").write_text(json.dumps(expected))
        scores = {name: np.asarray(run_sweep(name, Path(folder, name)).table["score"]) for name in SWEEPS}
        interface = {
            "signatures": signatures(),
            "flags": {command: flags(command) for command in COMMANDS},
            "scores": {name: values.tolist() for name, values in scores.items()},
        }
        Path(folder, "interface.json").write_text(json.dumps(interface))
        for path in sorted(Path(folder).rglob("*.*")):
            archive.write(path, path.relative_to(folder))
