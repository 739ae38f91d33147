"""Distant groups too rare for the sample: whether they are found, false clusters, and what the search costs.

    python benchmarks/rare_groups.py [ROWS ...]      # by default 1e5 and 1e6

The time is over that of a fit with the search switched off, in the same run.
"""

import sys
import time
import warnings
from unittest import mock

import dask.array as da
import numpy as np
from measure import report
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.cluster.routes import rare

NOISES = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "Student's t, 3": lambda rng, shape: rng.standard_t(3, shape),
    "Cauchy": lambda rng, shape: rng.standard_cauchy(shape),
    "lognormal": lambda rng, shape: rng.lognormal(size=shape),
    "counts": lambda rng, shape: rng.negative_binomial(1, 0.4, shape).astype(float),
    "scattered outliers": lambda rng, shape: np.where(
        rng.random((shape[0], 1)) < 0.002, rng.uniform(-60, 60, shape), rng.normal(size=shape)
    ),
}
SHIFTS = {"beyond": (0, -15), "between": (0, 15), "in an idle column": (-1, 15)}


def three_clusters(n_rows, width, noise="normal"):
    rng = np.random.default_rng(width)
    centres = np.pad([[0, 0], [30, 0], [0, 30]], [(0, 0), (0, width - 2)])
    return centres[np.arange(n_rows) % 3] + NOISES[noise](rng, (n_rows, width))


def with_group(X, size, column, shift):
    """`X`, whose first rows are a normal group, moved from the first cluster along one column."""
    X[:size] = np.random.default_rng(size).normal(size=(size, X.shape[1]))
    X[:size, column] += shift
    return X


def jaccard(labels, size):
    found = labels == np.bincount(labels[:size]).argmax()
    return found[:size].sum() / (size + found[size:].sum())


def timed(X, **settings):
    start = time.process_time()
    return dn.DLCC(**settings).fit(X), time.process_time() - start


def cost(X, **settings):
    """The model, its CPU time over that without the search, and the model without the search."""
    model, seconds = timed(X, **settings)
    with mock.patch.object(rare, "bulk_of", return_value=None):
        plain, plain_seconds = timed(X, **settings)
    return model, seconds / plain_seconds, plain


def find(what, X, size, **settings):
    model, ratio, plain = cost(X, **settings)
    detail = f"{model.n_clusters_} clusters; {jaccard(plain.predict(X), size):.2f} without the search"
    report(f"{what}: Jaccard index", jaccard(model.predict(X), size), at_least=0.9, detail=detail)
    report(f"{what}: time", ratio, at_most=1.5)


def measure(n_rows):
    for width in 2, 10, 50:
        table = f"{n_rows:,} x {width}"
        for place, (column, shift) in SHIFTS.items():
            find(
                f"{table}, 50 rows {place}", with_group(three_clusters(n_rows, width), 50, column, shift), 50
            )
    for noise in "Student's t, 3", "lognormal", "counts", "scattered outliers":
        X = with_group(three_clusters(n_rows, 5, noise), 50, -1, -50)
        find(f"{n_rows:,} x 5, 50 rows beside {noise}", X, 50)
    lazy = da.from_array(with_group(three_clusters(n_rows, 10), 50, -1, 15), (n_rows // 8, -1))
    find(f"{n_rows:,} x 10 on Dask, no labels kept", lazy, 50, compute_labels=False)
    for noise in NOISES:
        for width in 2, 10:
            model, ratio, plain = cost(three_clusters(n_rows, width, noise))
            added, detail = model.n_clusters_ - plain.n_clusters_, f"time {ratio:.2f}"
            report(f"{n_rows:,} x {width}, {noise}: false clusters", added, at_most=0, detail=detail)


def tiny_groups(n_groups, size, width):
    rng, groups = np.random.default_rng(0), np.arange(n_groups).repeat(size)
    centres = 20 * np.c_[np.divmod(np.arange(n_groups), 45)]
    centres = centres if width == 2 else rng.normal(0, 20, (n_groups, width))
    model = dn.DLCC().fit(centres[groups] + rng.normal(size=(len(groups), width)))
    score, detail = adjusted_rand_score(groups, model.labels_), f"{model.n_clusters_} clusters"
    report(f"{n_groups:,} groups of {size} rows, {width} columns: ARI", score, at_least=0.95, detail=detail)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Column")
    for noise in "normal", "lognormal":  # compile
        dn.DLCC().fit(with_group(three_clusters(30_000, 5, noise), 50, -1, -50))
    for n_rows in sys.argv[1:] or ["1e5", "1e6"]:
        measure(int(float(n_rows)))
    for shape in (2000, 10, 2), (2000, 10, 10), (1000, 10, 2):
        tiny_groups(*shape)
