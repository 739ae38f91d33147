"""The depth functions beside data-depth, on 2,000 points against themselves, and their memory at 100,000.

Needs `pip install data-depth`, which brings PyTorch. data-depth runs on one core, so each speed-up is given
for all cores, with the figure for one thread beside it.
"""

import time
from functools import partial

import numpy as np
from measure import peak_gigabytes, report, seconds

import depthnb as dn

N_ROWS, SCAN_DIRECTIONS, MEMORY_ROWS = 2_000, 100_000, 100_000


def gaussian(n_rows: int, n_columns: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(n_rows, n_columns))


def race(
    what: str, X: np.ndarray, kind: str, ours: dict, theirs: dict, at_least: float
) -> tuple[np.ndarray, np.ndarray]:
    """Report the speed-up over data-depth, and return both results."""
    from depth.model.DepthEucl import DepthEucl  # here, so that the memory runs do not load PyTorch

    peer = getattr(DepthEucl().load_dataset(X), kind)
    start = time.perf_counter()
    peer_depths = peer(X, **theirs)
    peer_time = time.perf_counter() - start
    if peer_time < 5:
        peer_time = min(peer_time, seconds(lambda: peer(X, **theirs), 2))
    run = partial(dn.depth, X, kind=kind, **ours)
    depths, all_cores, one_thread = run(), seconds(run), seconds(partial(run, n_jobs=1))
    detail = f"{all_cores:.3f} s against {peer_time:.2f} s; {peer_time / one_thread:.0f} times on one thread"
    report(f"{what}: times as fast as data-depth", peer_time / all_cores, at_least=at_least, detail=detail)
    return depths, peer_depths


def scanned_projection_depth(X: np.ndarray) -> np.ndarray:
    rng, outlyingness = np.random.default_rng(1), np.zeros(len(X))
    for _ in range(SCAN_DIRECTIONS // 500):
        projections = rng.normal(size=(500, X.shape[1])) @ X.T
        deviations = np.abs(projections - np.median(projections, axis=1, keepdims=True))
        readings = deviations / np.median(deviations, axis=1, keepdims=True)
        outlyingness = np.maximum(outlyingness, readings.max(axis=0))
    return 1 / (1 + outlyingness)


def speed() -> None:
    plane, space = gaussian(N_ROWS, 2), gaussian(N_ROWS, 5)
    for what, *settings in [
        ("Whitened spatial depth, 5 columns", space, "spatial", {"covariance": "moment"}, {}, 10),
        ("Exact halfspace depth, 2 columns", plane, "halfspace", {"exact": True}, {"exact": True}, 3),
        ("Exact simplicial depth, 2 columns", plane, "simplicial", {"exact": True}, {"exact": True}, 3),
    ]:
        depths, peer_depths = race(what, *settings)
        # At this size data-depth 1.2.1 gives negative simplicial depths; at 1,200 rows it agrees.
        detail = f"data-depth's values run from {peer_depths.min():.3g} to {peer_depths.max():.3g}"
        report(
            f"{what}: largest difference from data-depth", np.abs(depths - peer_depths).max(), detail=detail
        )

    # data-depth tries 1,000 directions for each point; we share 1,000, and 12,000 refinements, among all.
    what = "Projection depth, 1,000 directions, 5 columns"
    results = race(what, space, "projection", {"n_directions": 1000}, {"NRandom": 1000}, 100)
    scanned = scanned_projection_depth(space)
    ours, theirs = (depths - scanned for depths in results)
    report(
        f"{what}: mean absolute error against a scan of {SCAN_DIRECTIONS:,}",
        np.abs(ours).mean(),
        at_most=round(np.abs(theirs).mean(), 5),
        detail=f"the target is data-depth's; signed means {ours.mean():+.4f} and {theirs.mean():+.4f}, lower is truer",
    )


def depths_in_sample(kind: str, n_columns: int, n_points: int, n_rows: int) -> None:
    X = gaussian(n_rows, n_columns)
    dn.depth(X[:n_points], X, kind)


def memory() -> None:
    for kind, n_columns, n_points in [
        ("spatial", 5, MEMORY_ROWS),
        ("projection", 5, MEMORY_ROWS),
        ("projection", 2, MEMORY_ROWS),
        ("halfspace", 2, 5_000),
        ("simplicial", 2, 5_000),
        ("zonoid", 5, 500),
    ]:
        depths_in_sample(kind, n_columns, 100, 100)  # compiles
        small, large = (
            peak_gigabytes(partial(depths_in_sample, kind, n_columns, n_points, n_rows))
            for n_rows in (100, MEMORY_ROWS)
        )
        what = f"{kind.capitalize()} depth of {n_points:,} points in {MEMORY_ROWS:,} × {n_columns}: extra GB"
        report(what, large - small, at_most=0.25, detail=f"peak {large:.2f} GB, less a run on 100 rows")


if __name__ == "__main__":
    speed()
    memory()
