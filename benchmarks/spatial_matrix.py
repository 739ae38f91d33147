"""The exact reflected spatial matrix of optdigits, and DLCC on it. This is 23 teraflops: minutes on two cores.

Usage: python benchmarks/spatial_matrix.py [FILE.npy], which keeps the matrix in that file.
"""

import sys
import time

import numpy as np
from measure import report, seconds
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.core.published import load_published

SEQUEL_ARI = 0.814
SEQUEL_SETTINGS = {
    "strategy": "min",
    "n_neighbors": 500,
    "n_clusters": 10,
    "classifier": "knn",
    "local_depth": "spatial",
}


def peak_flops() -> float:
    """Of NumPy's float64 matrix product, on all cores."""
    square = np.random.default_rng(0).random((3000, 3000))
    return 2 * len(square) ** 3 / seconds(lambda: square @ square)


def timed_matrix(X: np.ndarray, **options) -> tuple[np.ndarray, float]:
    start = time.perf_counter()
    return dn.depth_matrix(X, "spatial", **options).compute(), time.perf_counter() - start


def ari(X: np.ndarray, labels: np.ndarray, matrix: np.ndarray, **settings) -> float:
    model = dn.DLCC(similarity="precomputed", **settings).fit(X, similarity_matrix=matrix)
    return adjusted_rand_score(labels, model.labels_)


def main() -> None:
    X, labels = load_published("optdigits")
    timed_matrix(X[:50])  # compiles
    peak, (matrix, elapsed) = peak_flops(), timed_matrix(X)
    if len(sys.argv) > 1:
        np.save(sys.argv[1], matrix)
    flops = 2 * len(X) ** 3 * X.shape[1] / elapsed  # the matrix products alone, not the n³ square roots
    detail = f"{elapsed:.0f} s; {flops / 1e9:.0f} of {peak / 1e9:.0f} GFLOPS"
    report(
        "Exact reflected spatial matrix of optdigits: share of the matrix-product peak",
        flops / peak,
        detail=detail,
    )

    sampled, elapsed = timed_matrix(X, n_samples=200)
    report(
        "The same from 200 sampled rows: mean absolute error",
        np.abs(sampled - matrix).mean(),
        detail=f"{elapsed:.0f} s",
    )
    for what, similarity, settings in [
        ("the exact matrix, at the sequel's settings", matrix, SEQUEL_SETTINGS),
        ("the exact matrix, told only that there are 10 clusters", matrix, {"n_clusters": 10}),
        ("the sampled matrix, at the sequel's settings", sampled, SEQUEL_SETTINGS),
    ]:
        report(
            f"DLCC's ARI on {what}",
            ari(X, labels, similarity, **settings),
            detail=f"the sequel reports {SEQUEL_ARI}",
        )


if __name__ == "__main__":
    main()
