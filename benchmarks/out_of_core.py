"""Fit, label and write a Parquet table on one-thread workers limited to 1.5 GB, against Dask with KMeans.

    python benchmarks/out_of_core.py [ROWS ...]      # such as 1e7 1e8; about 170 bytes of disk a row

The files go to a temporary folder, under TMPDIR, which is removed.
"""

import shutil
import sys
import time
import warnings
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from measure import own_peak_gigabytes, report
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

import depthnb as dn

FILE_ROWS, COLUMNS = 1_000_000, [f"x{column}" for column in range(8)]
CENTRES = np.random.default_rng(0).uniform(-10, 10, (6, 8))


def generated(number, n_rows):
    rng = np.random.default_rng(number)
    groups = rng.integers(len(CENTRES), size=n_rows)
    return pd.DataFrame(CENTRES[groups] + rng.normal(size=(n_rows, 8)), columns=COLUMNS), groups


def write_file(number, n_rows, folder):
    generated(number, n_rows)[0].to_parquet(folder / f"{number:05d}.parquet", use_dictionary=False)


def with_kmeans(frame, kmeans):
    return frame.assign(cluster=kmeans.predict(frame))


def run_kmeans(source, target):
    kmeans = KMeans(len(CENTRES), random_state=0).fit(generated(0, 20_000)[0])
    table, start = dd.read_parquet(source), time.perf_counter()
    meta = table.dtypes.to_dict() | {"cluster": np.int32}
    table.map_partitions(with_kmeans, kmeans, meta=meta).to_parquet(target, write_index=False)
    elapsed = time.perf_counter() - start
    shutil.rmtree(target)
    return elapsed


def run_dlcc(source, target):
    """The model, and the seconds to fit it and to label and write."""
    table, start = dd.read_parquet(source), time.perf_counter()
    model = dn.DLCC(compute_labels=False).fit(table)
    fitted = time.perf_counter()
    model.assign(table).to_parquet(target, write_index=False)
    written = time.perf_counter()
    assert len(dd.read_parquet(target)) == len(table)
    shutil.rmtree(target)
    return model, fitted - start, written - fitted


@contextmanager
def warmed_cluster(n_workers, home):
    """A client whose workers have loaded the kernels."""
    private = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    options = {"threads_per_worker": 1, "memory_limit": "1.5GB", "local_directory": str(home / "spill")}
    with LocalCluster(n_workers=n_workers, **options, **private) as cluster, Client(cluster) as client:
        table = dd.from_pandas(generated(0, 40_000)[0], npartitions=8)
        dn.DLCC(compute_labels=False).fit(table).assign(table).compute()
        yield client


def spilled_bytes(dask_worker):
    return sum(
        value for key, value in dask_worker.data.cumulative_metrics.items() if key == ("disk-write", "bytes")
    )


def measure(n_rows, home, times_one_worker):
    """Report on one size, and return its seconds a row."""
    source, target, size = home / "in", home / "out", f"{n_rows:,} rows"
    source.mkdir()
    with warmed_cluster(2, home) as client:
        lengths = np.diff([*range(0, n_rows, FILE_ROWS), n_rows])
        client.gather(client.map(write_file, range(len(lengths)), lengths, folder=source))
        model, fitting, labelling = run_dlcc(source, target)
        spilled, peak = sum(client.run(spilled_bytes).values()), max(client.run(own_peak_gigabytes).values())
        peer, total = run_kmeans(source, target), fitting + labelling
    dn.save(model, home / "model.dnb")
    rows, groups = generated(1, 100_000)
    detail = f"fit {fitting:.1f} s, label and write {labelling:.1f} s, KMeans {peer:.1f} s"
    report(f"{size}: time over Dask with KMeans", total / peer, at_most=5, detail=detail)
    report(f"{size}: ARI", adjusted_rand_score(groups, model.predict(rows)), at_least=0.95)
    report(f"{size}: a worker's peak, GB", peak, at_most=1.5)
    report(f"{size}: spilled, MB", spilled / 1e6, at_most=0)
    report(f"{size}: the client's peak, GB", own_peak_gigabytes(), at_most=1)
    report(f"{size}: the model, MB", (home / "model.dnb").stat().st_size / 1e6, at_most=20)
    report(f"{size}: fit, worker-µs a row", 2e6 * fitting / n_rows)
    report(f"{size}: label and write, worker-µs a row", 2e6 * labelling / n_rows)
    if times_one_worker:
        with warmed_cluster(1, home):
            alone = sum(run_dlcc(source, target)[1:])
        detail = f"{alone:.1f} s to {total:.1f} s, a gain of {alone / total:.2f}; the ideal is taken as 2"
        report(
            f"{size}, one worker to two: share of the ideal gain",
            alone / total / 2,
            at_least=0.8,
            detail=detail,
        )
    shutil.rmtree(source)
    return total / n_rows


if __name__ == "__main__":
    warnings.filterwarnings("error", "Sending large graph")
    sizes = sorted(int(float(text)) for text in sys.argv[1:] or ["2e6", "8e6"])
    with TemporaryDirectory() as folder:
        costs = [measure(n_rows, Path(folder), n_rows == sizes[-1]) for n_rows in sizes]
    if len(sizes) > 1:
        report("Time a row, largest table over smallest", costs[-1] / costs[0], at_most=1.1)
