"""Fit, label and write tables on small one-thread workers, against Dask with KMeans.

    python benchmarks/out_of_core.py [ROWS ...]           # such as 1e7 1e8; about 170 bytes of disk a row
    python benchmarks/out_of_core.py --embeddings [ROWS]  # of 384 columns, 5e6 by default; 1.6 kB of disk a row

The files go to a temporary folder, under TMPDIR, which is removed.
"""

import argparse
import multiprocessing
import shutil
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from tempfile import TemporaryDirectory

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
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
def warmed_cluster(n_workers, home, memory="1.5GB"):
    """A client whose workers have loaded the kernels."""
    private = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    options = {"threads_per_worker": 1, "memory_limit": memory, "local_directory": str(home / "spill")}
    with LocalCluster(n_workers=n_workers, **options, **private) as cluster, Client(cluster) as client:
        table = dd.from_pandas(generated(0, 40_000)[0], npartitions=8)
        dn.DLCC(compute_labels=False).fit(table).assign(table).compute()
        yield client


def spilled_bytes(dask_worker):
    return sum(
        value for key, value in dask_worker.data.cumulative_metrics.items() if key == ("disk-write", "bytes")
    )


def label_file(model, path, repeats):
    """What a worker does for one partition, in a process that needs no other."""
    start = time.perf_counter()
    for _ in range(repeats):
        with TemporaryDirectory(dir=path.parent.parent) as folder:
            model.assign(pd.read_parquet(path, use_threads=False)).to_parquet(Path(folder) / "out.parquet")
    return time.perf_counter() - start


def independent_gain(model, source):
    """How many times the work of one process two get done, if they share nothing but the machine."""
    task = copy(model).set_params(n_jobs=1), min(source.iterdir())
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:

        def run(n_processes, repeats):
            futures = [pool.submit(label_file, *task, repeats) for _ in range(n_processes)]
            return max(future.result() for future in futures)

        run(2, 1)
        return 2 * run(1, 8) / run(2, 8)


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
        ideal = independent_gain(model, source)
        detail = f"{alone:.1f} s to {total:.1f} s, a gain of {alone / total:.2f}; processes gain {ideal:.2f}"
        report(
            f"{size}, one worker to two: share of what independent processes gain",
            alone / total / ideal,
            at_least=0.95,
            detail=detail,
        )
    shutil.rmtree(source)
    return total / n_rows


WIDTH, BLOCK_ROWS, RARE_ROWS = 384, 40_000, 100
TOPICS = np.random.default_rng(0).normal(size=(21, WIDTH)).astype(np.float32)


def embeddings(number, n_rows):
    """Vectors on twenty topics, and their topics. The first block starts with a rare one."""
    rng = np.random.default_rng(number)
    topics = rng.integers(len(TOPICS) - 1, size=n_rows)
    topics[: RARE_ROWS * (number == 0)] = len(TOPICS) - 1
    return TOPICS[topics] + rng.standard_normal((n_rows, WIDTH), np.float32), topics


def vector_block(block_id, lengths):
    return embeddings(block_id[0], lengths[block_id[0]])[0]


def write_vectors(number, n_rows, folder, as_lists):
    vectors = embeddings(number, n_rows)[0]
    if as_lists:
        columns = {"embedding": pa.ListArray.from_arrays(np.arange(n_rows + 1) * WIDTH, vectors.ravel())}
    else:
        columns = {f"x{place}": column for place, column in enumerate(vectors.T)}
    pq.write_table(pa.table(columns), folder / f"{number:05d}.parquet", use_dictionary=False)


def stored_embeddings(storage, n_rows, source, client):
    lengths = np.diff([*range(0, n_rows, BLOCK_ROWS), n_rows]).tolist()
    if storage == "Zarr":
        chunks = tuple(lengths), (WIDTH,)
        meta = np.zeros((0, 0), np.float32)
        da.map_blocks(vector_block, lengths=lengths, chunks=chunks, meta=meta).to_zarr(str(source))
        return da.from_zarr(str(source))
    source.mkdir()
    options = {"folder": source, "as_lists": storage.endswith("lists")}
    client.gather(client.map(write_vectors, range(len(lengths)), lengths, **options))
    return dd.read_parquet(source)


def measure_embeddings(storage, n_rows, home):
    source, size = home / "vectors", f"{n_rows:,} x {WIDTH}, {storage}"
    with warmed_cluster(2, home, "1.9GB") as client:  # together just under half of five million rows
        table = stored_embeddings(storage, n_rows, source, client)
        start = time.perf_counter()
        model = dn.DLCC(similarity="cosine", compute_labels=False).fit(table)
        fitted = time.perf_counter()
        labels = model.predict(table)
        labelled = time.perf_counter()
        score = model.score(table)
        seconds = np.diff([start, fitted, labelled, time.perf_counter()])
        spilled, peaks = sum(client.run(spilled_bytes).values()), client.run(own_peak_gigabytes).values()
    shutil.rmtree(source)
    topics = embeddings(0, min(n_rows, BLOCK_ROWS))[1]
    detail = "fit {:.1f} s, label {:.1f} s, score {:.1f} s".format(*seconds) + f", which is {score:.1f}"
    report(f"{size}: ARI", adjusted_rand_score(topics, labels[: len(topics)]), at_least=0.95, detail=detail)
    is_found = labels == labels[0]
    jaccard = is_found[:RARE_ROWS].sum() / (RARE_ROWS + is_found[RARE_ROWS:].sum())
    report(f"{size}: a topic of {RARE_ROWS} rows, Jaccard index", jaccard, at_least=0.9)
    share, detail = sum(peaks) / (4e-9 * n_rows * WIDTH), f"{sum(peaks):.2f} GB"
    report(f"{size}: the workers' peaks together, over the table", share, at_most=0.5, detail=detail)
    report(f"{size}: spilled, MB", spilled / 1e6, at_most=0)
    report(f"{size}: the client's peak, GB", own_peak_gigabytes(), at_most=1)


if __name__ == "__main__":
    warnings.filterwarnings("error", "Sending large graph")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", type=float, default=[2e6, 8e6])
    parser.add_argument("--embeddings", nargs="?", type=float, const=5e6, metavar="ROWS")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        if arguments.embeddings:
            for storage in "Parquet", "Parquet, one column of lists", "Zarr":
                measure_embeddings(storage, int(arguments.embeddings), Path(folder))
        else:
            sizes = sorted(map(int, arguments.rows))
            costs = [measure(n_rows, Path(folder), n_rows == sizes[-1]) for n_rows in sizes]
            if len(sizes) > 1:
                report("Time a row, largest table over smallest", costs[-1] / costs[0], at_most=1.1)
