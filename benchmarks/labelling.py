"""Labelling new rows on one thread, beside KMeans.predict.

`python benchmarks/labelling.py`. Times are the processor's, in microseconds a row.
"""

from functools import partial

import numpy as np
from neighbours import cpu_seconds
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import depthnb as dn
from depthnb.cluster.dlcc.labelling import fitted_clustering


def compare(n_columns, n_groups, spread, rng):
    n_rows = min(200_000, 10**7 // n_columns)
    centres = rng.uniform(-spread, spread, (n_groups, n_columns))
    X = centres[rng.integers(n_groups, size=n_rows)] + rng.normal(size=(n_rows, n_columns))
    X = X.astype(np.float32 if n_columns > 100 else float)
    model, peer = dn.DLCC(n_clusters=n_groups, n_jobs=1).fit(X[-12_000:]), KMeans(n_groups).fit(X[-3_000:])
    times = [cpu_seconds(partial(run, X)) / n_rows for run in (peer.predict, model.predict, model.score_rows)]
    n_centres = len(fitted_clustering(model).predictor.centres.points)
    cells = [n_columns, n_groups, spread, *(f"{1e6 * t:.2f}" for t in times), n_centres]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    print("| Columns | Groups | Spread | KMeans | predict | score_rows | Centres |")
    print("|---" * 7 + "|")
    with threadpool_limits(1):
        for case in (2, 5, 20), (8, 10, 10), (8, 5, 3), (50, 10, 3), (384, 30, 1):
            compare(*case, np.random.default_rng(0))
