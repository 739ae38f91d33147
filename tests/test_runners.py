"""Blocks on threads and on clusters: interrupts, limits, configuration, and workers that come and go."""

import os
import signal
import subprocess
import sys
import threading
import time
import warnings

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import sklearn
import zarr
from clusters import loopback_cluster
from distributed import Client
from samples import blobs
from sklearn.cluster import KMeans

import depthnb as dn
from depthnb.core import blocks
from depthnb.core.sending import as_dask_input

X = blobs()[0]


@pytest.fixture
def interruptible():
    """A process started in the background inherits SIGINT as ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_does_not_wait_for_a_block_and_starts_no_other(n_jobs, interruptible):
    release, started, finished = threading.Event(), [], []

    def block(start, stop):
        started.append(start)
        if start == 0:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        release.wait(60)
        finished.append(start)

    with pytest.raises(KeyboardInterrupt), blocks.workers(n_jobs):
        blocks.map_blocks(block, 50, block_rows=1)
    assert not finished
    release.set()
    time.sleep(0.1)
    assert len(started) <= n_jobs


def test_an_interrupt_inside_a_kernel_is_not_a_system_error():
    with pytest.raises(KeyboardInterrupt), blocks.workers():
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()


def test_the_thread_count_heeds_a_limit_on_the_cores():
    code = "from depthnb.core.blocks import thread_count; print(thread_count(), thread_count(-1))"
    environment = {
        **os.environ,
        "LOKY_MAX_CPU_COUNT": "1",
        "OMP_NUM_THREADS": "2",
    }  # joblib reads it with the quota
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).split() == [b"1", b"1"]


def configured_scores(**where):
    with sklearn.config_context(working_memory=77):
        grid = {"n_clusters": [2, 3]}
        result = dn.sweep(
            KMeans(), X, grid, lambda X, labels: sklearn.get_config()["working_memory"], **where
        )
    return result.table["score"].tolist()


def test_scikit_learn_s_configuration_reaches_threads():
    assert configured_scores(n_jobs=2) == [77, 77]


def test_scikit_learn_s_configuration_reaches_workers(client):
    assert configured_scores() == [77, 77]


def test_a_cluster_without_workers_scales_up_and_does_so_again_when_all_have_died(tmp_path):
    def total(item, table):
        if item == 1 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            time.sleep(1)  # a nanny does not replace a worker that dies before reporting its start
            os._exit(1)
        return table.sum() + item

    config = {"distributed.comm.timeouts.connect": "3s"}
    with dask.config.set(config), loopback_cluster(0) as cluster, Client(cluster) as client:
        cluster.adapt(minimum=0, maximum=1, interval="200ms")
        with blocks.workers(client=client):
            assert blocks.map_tasks(total, range(3), np.ones(5)) == [5, 6, 7]
    assert (tmp_path / "died").exists()


def test_depth_of_partitions_that_the_optimiser_fuses(tmp_path):
    frame = pd.DataFrame(np.c_[X, X, X]).add_prefix("c")
    dd.from_pandas(frame, npartitions=8).to_parquet(tmp_path)
    lazy, reference = dd.read_parquet(tmp_path)[["c0", "c1"]].dropna(), frame[["c0", "c1"]]
    assert lazy.optimize().npartitions < lazy.npartitions
    assert np.allclose(dn.depth(lazy, reference).compute(), dn.depth(reference, reference))


def test_a_large_sample_serves_threads_and_workers_and_is_uploaded_once(client):
    sample = np.random.default_rng(0).normal(size=(600_000, 3))
    lazy = dn.depth(da.from_array(X[:6], chunks=3), sample, kind="spatial")
    expected = dn.depth(X[:6], sample, kind="spatial")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Sending large graph")
        for scheduler in "threads", client, client:
            assert np.array_equal(lazy.compute(scheduler=scheduler), expected)


def test_a_sent_sample_lasts_as_long_as_it_is_needed(client):
    future = client.compute(dask.delayed(len)(as_dask_input(bytes(2**23))))
    assert future.result() == 2**23
    del future
    deadline = time.monotonic() + 60
    while any("sample" in str(key) for key in client.cluster.scheduler.tasks.copy()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_zarr_similarity_is_not_loaded_whole(tmp_path, monkeypatch):
    matrix = dn.depth_matrix(X).compute()
    stored = zarr.create_array(tmp_path / "matrix", shape=matrix.shape, chunks=(50, 50), dtype=float)
    stored[:] = matrix
    monkeypatch.setattr(zarr.Array, "__array__", None)
    for model in dn.DBCA(), dn.DLCC("max", 15, 0.5):
        labels = [model.fit(X, similarity_matrix=given).labels_ for given in (matrix, stored)]
        assert np.array_equal(*labels)
