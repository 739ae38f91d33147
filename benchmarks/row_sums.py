"""Row sums of a 100,000 × 100,000 Mahalanobis matrix, 80 GB if dense, on two workers of 2 GB each.

The peer, `dask.array.blockwise` over SciPy's `cdist`, gets the same chunks and workers. It would take minutes,
so it is timed on its first two strips of rows and scaled up; every strip is the same work.
"""

import time
import warnings

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster
from measure import report
from scipy.spatial.distance import cdist

import depthnb as dn

N_ROWS, N_COLUMNS = 100_000, 8


def scipy_block(rows: np.ndarray, others: np.ndarray, precision: np.ndarray) -> np.ndarray:
    block = cdist(rows, others, "mahalanobis", VI=precision)
    block *= block
    block += 1
    return np.reciprocal(block, out=block)


def scipy_row_sums(X: np.ndarray, n_rows: int, chunk: int) -> np.ndarray:
    rows, others = (da.from_array(part, chunks=(chunk, -1)) for part in (X[:n_rows], X))
    precision = np.linalg.inv(np.cov(X.T))
    matrix = da.blockwise(
        scipy_block,
        "ij",
        rows,
        "ik",
        others,
        "jk",
        precision=precision,
        concatenate=True,
        meta=np.empty((0, 0)),
    )
    return matrix.sum(axis=1).compute()


def spilled_bytes(dask_worker) -> int:
    return dask_worker.data.cumulative_metrics.get(("disk-write", "bytes"), 0)


def peak_bytes(dask_worker) -> int:
    return max(dask_worker.monitor.quantities["memory"])


def main() -> None:
    rng = np.random.default_rng(0)
    X = rng.normal(size=(N_ROWS, N_COLUMNS)) @ rng.normal(size=(N_COLUMNS, N_COLUMNS))
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit="2GB",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        dn.depth_matrix(X[:1000], chunks=100).sum().compute()  # the workers import and compile
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            start = time.perf_counter()
            matrix = dn.depth_matrix(X, covariance="moment")
            sums = matrix.sum(axis=1).compute()
            ours = time.perf_counter() - start
        spilled, peak = sum(client.run(spilled_bytes).values()), max(client.run(peak_bytes).values())

        chunk, start = matrix.chunksize[0], time.perf_counter()
        expected = scipy_row_sums(X, 2 * chunk, chunk)
        theirs = (time.perf_counter() - start) * N_ROWS / len(expected)
    np.testing.assert_allclose(sums[: len(expected)], expected, rtol=1e-9)

    what = "Row sums of a 100,000² matrix"
    detail = f"{ours:.0f} s against {theirs:.0f} s, scaled from {len(expected):,} rows"
    report(f"{what}: times as fast as blockwise cdist", theirs / ours, at_least=2, detail=detail)
    report(f"{what}: bytes spilled", spilled, at_most=0, detail=f"a worker's peak is {peak / 1e9:.2f} GB")
    report(
        f"{what}: large-graph warnings", sum("large graph" in str(one.message) for one in caught), at_most=0
    )


if __name__ == "__main__":
    main()
