"""The exact reflected spatial matrix of optdigits, and DLCC on it. This is 23 teraflops: minutes on two cores.

python benchmarks/spatial_matrix.py [speed] [accuracy]
"""

import sys

import numpy as np
from measure import report, seconds
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.datasets.published import load_published

SEQUEL_ARI = 0.814
SETTINGS = {
    "no settings": {},
    "told 10 clusters": {"n_clusters": 10},
    "min strategy at the sequel's s = 500": {
        "strategy": "min",
        "n_neighbors": 500,
        "classifier": "knn",
        "local_depth": "spatial",
    },
}


def peak_flops() -> float:
    """Of NumPy's float64 matrix product, on all cores."""
    square = np.random.default_rng(0).random((3000, 3000))
    return 2 * len(square) ** 3 / seconds(lambda: square @ square)


def speed(X: np.ndarray) -> None:
    """Every strip of rows is the same work, so the first 1,024 rows stand for all."""
    dn.depth_matrix(X[:50], "spatial").compute()  # compiles
    peak, strips = peak_flops(), dn.depth_matrix(X, "spatial")[:1024]
    elapsed = seconds(strips.compute, 1) * len(X) / len(strips)
    flops = 2 * len(X) ** 3 * X.shape[1] / elapsed  # the matrix products alone, not the n³ square roots
    detail = f"{elapsed:.0f} s for all rows; {flops / 1e9:.0f} of {peak / 1e9:.0f} GFLOPS"
    report(
        "Exact reflected spatial matrix of optdigits: share of the matrix-product peak",
        flops / peak,
        detail=detail,
    )


def accuracy(X: np.ndarray, labels: np.ndarray) -> None:
    matrix = dn.depth_matrix(X, "spatial").compute()
    for what, settings in SETTINGS.items():
        model = dn.DLCC(similarity="precomputed", **settings).fit(X, similarity_matrix=matrix)
        detail = f"{model.n_clusters_} clusters; the sequel reports {SEQUEL_ARI}"
        report(
            f"DLCC's ARI on that matrix, {what}", adjusted_rand_score(labels, model.labels_), detail=detail
        )


if __name__ == "__main__":
    digits, truth = load_published("optdigits")
    parts = {"speed": lambda: speed(digits), "accuracy": lambda: accuracy(digits, truth)}
    for part in sys.argv[1:] or parts:
        parts[part]()
