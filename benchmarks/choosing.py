"""How good the setting is that each score picks in a sweep, and what the default score costs.

`python benchmarks/choosing.py [PREFIX ...]` uses the public tables whose names begin so; by default the families
measured, varied and shapes, standardised and cut to 3,000 rows. DBCV needs the package hdbscan.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from hdbscan.validity import validity_index
from measure import report, seconds
from sklearn.base import clone
from sklearn.cluster import HDBSCAN, KMeans
from sklearn.datasets import make_blobs
from sklearn.model_selection import ParameterGrid
from sklearn.preprocessing import scale
from tables import agreement, public_tables

import depthnb as dn
from depthnb.core.rows import sample_rows
from depthnb.search.fitting import Fitter
from depthnb.search.scoring import objection, table_scorer

GRIDS = {
    'DLCC("max"), 12 settings': (
        dn.DLCC("max"),
        {"delta": [0.1, 0.3, 0.5, 0.7], "n_neighbors": [20, 30, 40]},
    ),
    "KMeans, 2 to 12 clusters": (KMeans(n_init=3, random_state=0), {"n_clusters": range(2, 13)}),
    "HDBSCAN, 10 settings": (
        HDBSCAN(copy=True),
        {"min_cluster_size": [5, 10, 20, 40, 80], "min_samples": [3, 10]},
    ),
}
SCORED_ROWS = 10_000  # the sweep's default


def scorer_of(scoring: str, X: np.ndarray) -> Callable[[np.ndarray], float]:
    if scoring == "expected_ari":
        return Fitter(X, None).judge(dn.DLCC())
    return table_scorer(scoring, X, None, SCORED_ROWS, None, None)


def dbcv(X: np.ndarray, labels: np.ndarray) -> float:
    lone = np.bincount(labels + 1)[labels + 1] < 2  # it is not defined for a cluster of one row
    labels = np.where(lone, -1, labels)
    try:
        return validity_index(X, np.unique(labels, return_inverse=True)[1] - (labels.min() < 0))
    except AssertionError:  # hdbscan fails to build the spanning tree of some clusters
        return np.nan


def picks(X: np.ndarray, truths: list[np.ndarray]) -> dict[tuple[str, str], float]:
    """For each grid and score, the true agreement of the setting that a sweep would rank first."""
    scorers = {name: scorer_of(name, X) for name in ("expected_ari", "dc", "silhouette")}
    scorers["DBCV"] = partial(dbcv, X)
    found = {}
    for name, (estimator, grid) in GRIDS.items():
        fits = [clone(estimator).set_params(**setting).fit_predict(X) for setting in ParameterGrid(grid)]
        fits = [np.maximum(labels, -1) for labels in fits]
        real = [labels for labels in fits if objection(labels) is None] or fits[:1]
        for scoring, scorer in scorers.items():
            scores = np.nan_to_num([scorer(labels) for labels in real] if len(real) > 1 else [0], nan=-np.inf)
            found[name, scoring] = agreement(truths, real[scores.argmax()])
        found[name, "best"] = max(agreement(truths, labels) for labels in fits)
    return found


def quality(prefixes: tuple[str, ...]) -> None:
    lines = {}
    for name, frame, truths in public_tables():
        if name.startswith(prefixes) and len(frame) > 80:  # the grids ask for neighbourhoods that large
            rows = sample_rows(len(frame), 3000)
            numbers = pd.get_dummies(frame.iloc[rows]).astype(float)
            lines[name] = picks(scale(numbers.fillna(numbers.median())), [truth[rows] for truth in truths])
    means = pd.DataFrame(lines).mean(axis=1)
    for name in GRIDS:
        detail = f"{len(lines)} tables; " + ", ".join(
            f"{key} {value:.3f}" for key, value in means[name].items()
        )
        loss = means[name, "best"] - means[name, "expected_ari"]
        report(f"{name}: ARI below the best setting's", loss, at_most=0.03, detail=detail)


def cost() -> None:
    X = make_blobs(50_000, 2, centers=10, center_box=(-30, 30), random_state=0)[0]
    fits = [KMeans(count, random_state=0).fit_predict(X) for count in range(2, 52)]

    def score_all(scoring: str) -> None:
        scorer = scorer_of(scoring, X)
        for labels in fits:
            scorer(labels)

    ours, dc = (seconds(partial(score_all, scoring), 2) for scoring in ("expected_ari", "dc"))
    report(
        "50 settings on 50,000 × 2: time over the DC score's",
        ours / dc,
        at_most=2,
        detail=f"{ours:.1f} s; {dc:.1f} s",
    )


def counts() -> None:
    for name, spread in {"clear": 10, "overlapping": 2}.items():
        X = make_blobs(10_000, 8, centers=5, center_box=(-spread, spread), random_state=0)[0]
        one = seconds(partial(dn.DLCC(n_clusters=5).fit, X), 2)
        swept = seconds(partial(dn.sweep, dn.DLCC(), X, {"n_clusters": range(2, 13)}), 2)
        what = f"DLCC() over 2 to 12 clusters, 10,000 × 8, {name}: time in fits"
        report(what, swept / one, at_most=3, detail=f"{swept:.1f} s; one fit {one:.1f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    quality(tuple(sys.argv[1:]) or ("measured", "varied", "shapes"))
    if len(sys.argv) == 1:
        cost()
        counts()
