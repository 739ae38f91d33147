"""Exact neighbours on one thread: the tree, matrix products, and which `build_index` picks.

`python benchmarks/neighbours.py`. It needs no peers but scikit-learn. Times are the processor's, in
microseconds a query. The share of the peak counts 2 n d operations a query, so it exceeds 1 where tiles are skipped.
"""

import time
from functools import partial

import numpy as np
from sklearn.neighbors import NearestNeighbors

from depthnb.core.blocks import workers
from depthnb.neighbours.products import build_tiles
from depthnb.neighbours.tree import build_index, build_tree, nearest

N_ROWS = 12_000


def cpu_seconds(run, repeats=2):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return min(times)


def compare(n_columns, n_groups, peak, rng):
    centres = rng.uniform(-10, 10, (n_groups, n_columns))
    X = centres[rng.integers(n_groups, size=3 * N_ROWS)] + rng.normal(size=(3 * N_ROWS, n_columns))
    points = X[:N_ROWS]
    tree, tiles, picked = build_tree(points), build_tiles(points), type(build_index(points)).__name__
    peer = NearestNeighbors(algorithm="brute").fit(points)
    for k, queries in (1, X[N_ROWS:]), (40, points):
        queries = queries[:2000] if n_columns > 100 else queries
        runs = [
            (partial(nearest, tree), queries[:100]),
            (partial(nearest, tiles), queries),
            (peer.kneighbors, queries[:1000]),
        ]
        times = [cpu_seconds(partial(search, rows, k)) / len(rows) for search, rows in runs]
        share = 2 * points.size / times[1] / peak
        cells = [n_columns, n_groups, k, *(f"{1e6 * t:.0f}" for t in times), f"{share:.2f}", picked]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    with workers(1):
        square = rng.random((2000, 2000), np.float32)
        peak = 2 * 2000**3 / cpu_seconds(lambda: square @ square, 5)
        print(f"Single-precision peak: {peak / 1e9:.0f} GFLOP/s\n")
        print(
            "| Columns | Groups | k | Tree | Products | scikit-learn | Share of peak | Picked |",
            "|---" * 8 + "|",
            sep="\n",
        )
        for n_columns in 4, 6, 8, 12, 50, 384:
            for n_groups in 1, 10:
                compare(n_columns, n_groups, peak, rng)
