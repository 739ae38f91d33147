"""The speed and memory of the paper's strategies, beside peers. Needs hdbscan, fast_hdbscan and genieclust.

python benchmarks/dlcc.py [max] [mcd] [memory] [cluster]
"""

import multiprocessing
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from measure import peak_gigabytes, report, seconds
from scipy.spatial import cKDTree
from sklearn.datasets import make_blobs

import depthnb as dn
from depthnb.cluster.local_centres.assignment import classify
from depthnb.cluster.local_centres.centres import find_local_centres
from depthnb.core.blocks import workers
from depthnb.similarity.choice import build_geometry
from depthnb.stats.covariance import robust_ellipsoid

MILLION, THREADS = 1_000_000, 2


def blobs(n_rows: int, n_columns: int) -> np.ndarray:
    return make_blobs(n_rows, n_columns, centers=10, random_state=0)[0]


def fit_max(X: np.ndarray) -> None:
    dn.DLCC("max", n_neighbors=25, delta=0.3, n_jobs=THREADS).fit(X)


def fit_min(X: np.ndarray) -> None:
    dn.DLCC("min", n_neighbors=25, delta=0.7, similarity="mahalanobis", n_jobs=THREADS).fit(X)


def fit_dbca(X: np.ndarray) -> None:
    dn.DBCA(threshold=1e-6, n_jobs=THREADS).fit(X)  # every row neighbours every other


def score_dc(X: np.ndarray) -> None:
    dn.metrics.dc_score(X, X[:, 0] > 0)


def on_blobs(job, n_rows: int, n_columns: int) -> None:
    job(blobs(n_rows, n_columns))


def gigabytes(job, n_rows: int, n_columns: int) -> float:
    return peak_gigabytes(partial(on_blobs, job, n_rows, n_columns))


def warm_seconds(job, X: np.ndarray, repeats: int = 3) -> float:
    job(X[:3000])
    return seconds(partial(job, X), repeats)


def fast_hdbscan_seconds(X: np.ndarray) -> float:
    from fast_hdbscan import HDBSCAN

    return warm_seconds(HDBSCAN(min_cluster_size=25).fit, X, repeats=1)


def bare_tree(X: np.ndarray) -> None:
    tree = cKDTree(X)
    tree.query(X[tree.indices], 25, workers=THREADS)  # in the tree's own order, which is its fastest


def max_strategy() -> None:
    from genieclust import Genie
    from hdbscan import HDBSCAN

    X = blobs(MILLION, 2)
    ours, peer, tenth = (
        warm_seconds(fit_max, X),
        fast_hdbscan_seconds(X),
        seconds(partial(fit_max, X[: MILLION // 10])),
    )
    bare = seconds(partial(bare_tree, X), 2)
    genie = warm_seconds(Genie(n_clusters=10).fit, X, 2)
    report(
        "Max, 1,000,000 × 2: times as fast as fast_hdbscan",
        peer / ours,
        at_least=5,
        detail=f"{ours:.2f} s, {peer:.1f} s",
    )
    report("The same: times as fast as Genie", genie / ours, at_least=1, detail=f"Genie {genie:.2f} s")
    report(
        "The same: time over SciPy's k-d tree build and query",
        ours / bare,
        at_most=2,
        detail=f"tree {bare:.2f} s",
    )
    report("The same: time over that of 100,000 rows", ours / tenth, at_most=14, detail=f"{tenth:.2f} s")
    report("The same: peak GB", gigabytes(fit_max, MILLION, 2), at_most=1.5)
    X = blobs(100_000, 8)
    ours, fast = warm_seconds(fit_max, X), fast_hdbscan_seconds(X)
    plain = warm_seconds(HDBSCAN(min_cluster_size=25, core_dist_n_jobs=THREADS).fit, X, 1)
    detail = f"{ours:.2f} s; fast_hdbscan {fast:.1f} s, hdbscan {plain:.1f} s"
    report(
        "Max, 100,000 × 8: times as fast as the faster HDBSCAN",
        min(fast, plain) / ours,
        at_least=2.5,
        detail=detail,
    )


def mcd() -> None:
    from sklearn.covariance import MinCovDet

    rng = np.random.default_rng(0)
    X = rng.normal(size=(100_000, 8))
    X[:20_000] = rng.normal(4, 1, size=(20_000, 8))
    peer = MinCovDet(random_state=0)
    ours, theirs = warm_seconds(robust_ellipsoid, X), seconds(partial(peer.fit, X), 1)
    report(
        "MCD, 100,000 × 8: times as fast as MinCovDet",
        theirs / ours,
        at_least=20,
        detail=f"{ours:.3f} s, {theirs:.1f} s",
    )
    errors = [
        np.linalg.norm(c - np.eye(8), 2)
        for c in (robust_ellipsoid(X).covariance, peer.covariance_, np.cov(X.T))
    ]
    detail = f"MinCovDet {errors[1]:.3f}, ordinary covariance {errors[2]:.1f}"
    report("The same, with 20% outliers: spectral error of the covariance", errors[0], detail=detail)


def memory() -> None:
    """Doubling the rows would quadruple the memory that a quadratic method adds."""
    for name, job, n_rows, n_columns in [
        ("Max", fit_max, 20_000, 64),
        ("Min", fit_min, 100_000, 2),
        ("DBCA, all rows linked", fit_dbca, 100_000, 2),
        ("DC score", score_dc, 100_000, 2),
    ]:
        job(blobs(2_000, n_columns))
        half, whole = gigabytes(job, n_rows // 2, n_columns), gigabytes(job, n_rows, n_columns)
        detail = f"{half:.2f} GB at half the rows; a dense matrix is {8e-9 * n_rows**2:.1f} GB"
        report(f"{name}, {n_rows:,} × {n_columns}: peak GB", whole, detail=detail)


def distributed_stage_seconds(client=None, barrier=None) -> float:
    """Neighbours, local centres and assignment of a million rows, sending included, on one thread or on `client`."""
    geometry = build_geometry(blobs(MILLION, 2), "mahalanobis", "max")
    temporary = np.where(np.arange(MILLION) % 10 == 0, -1, np.arange(MILLION) * 10 // MILLION)

    def stages() -> None:
        with workers(1, client):
            find_local_centres(geometry.points, geometry.similarity, 25, "mcd")
            classify(geometry.points, temporary, "depth")

    stages()
    if barrier is not None:
        barrier.wait()
    return seconds(stages)


def cluster() -> None:
    from distributed import Client, LocalCluster

    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(2, mp_context=context) as pool:
        alone = pool.submit(distributed_stage_seconds).result()
        together = max(pool.map(distributed_stage_seconds, [None] * 2, [manager.Barrier(2)] * 2))
    times = []
    for n_workers in (1, 2):
        private = {
            "host": "127.0.0.1",
            "dashboard_address": None,
            "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
        }
        with (
            LocalCluster(n_workers=n_workers, threads_per_worker=1, **private) as local,
            Client(local) as client,
        ):
            times.append(distributed_stage_seconds(client))
    gain, ideal = times[0] / times[1], 2 * min(alone, together) / together  # noise cannot make it over 2
    detail = f"{times[0]:.2f} s to {times[1]:.2f} s, a gain of {gain:.2f}; two processes gain {ideal:.2f}"
    report(
        "A million-row fit's distributed stages, one worker to two: share of the ideal gain",
        gain / ideal,
        at_least=0.8,
        detail=detail,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)  # from the peers
    parts = {"max": max_strategy, "mcd": mcd, "memory": memory, "cluster": cluster}
    for part in sys.argv[1:] or parts:
        parts[part]()
