"""The labelled tables on which `DLCC()` is scored, from DEPTHNB_DATA.

python benchmarks/tables.py    # scores the seven classic tables
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from measure import report
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.datasets.published import load_published, published_folder

# A table's name, its columns, and its reference partitions, in which -1 is noise.
Table = tuple[str, pd.DataFrame, list[np.ndarray]]
SEVEN = ["iris", "seeds", "wine", "ray", "banknote", "optdigits", "pendigits"]


def public_tables() -> Iterator[Table]:
    folder = published_folder() / "data"
    for name in pd.read_csv(folder / "tables" / "peers.csv")["name"]:
        if (arrays := folder / "tables" / f"{name}.npz").exists():
            with np.load(arrays) as file:
                frame, truth = pd.DataFrame(file["X"].astype(float)), pd.Series(file["label"])
        else:
            frame = pd.read_csv(folder / "tables" / f"{name}.csv.gz", keep_default_na=False, na_values=[""])
            truth = frame.pop("label")
        if not name.startswith(("outliers", "texts")):
            yield name, frame, [pd.factorize(truth.mask(truth == "noise"))[0]]
    for name in pd.read_csv(folder / "suite" / "peers.csv")["name"]:
        truths = [
            np.loadtxt(path, dtype=int) - 1 for path in sorted((folder / "suite").glob(f"{name}.labels*.gz"))
        ]
        yield f"suite/{name}", pd.DataFrame(np.loadtxt(folder / "suite" / f"{name}.data.gz")), truths
    for name in SEVEN:
        X, truth = load_published(name)
        yield f"seven/{name}", pd.DataFrame(X), [pd.factorize(truth)[0]]


def agreement(truths: list[np.ndarray], labels: np.ndarray) -> float:
    """The adjusted Rand index with the best-fitting reference, on the rows that it does not call noise."""
    return max(adjusted_rand_score(truth[truth >= 0], labels[truth >= 0]) for truth in truths)


if __name__ == "__main__":
    for is_told, least in (False, 0.75), (True, 0.78):
        scores = []
        for X, truth in map(load_published, SEVEN):
            model = dn.DLCC(n_clusters=len(set(truth)) if is_told else None)
            scores.append(adjusted_rand_score(truth, model.fit_predict(X)))
        what = "Mean ARI on the seven" + ", given the number of clusters" * is_told
        report(what, float(np.mean(scores)), at_least=least, detail=str(np.round(scores, 2)))
