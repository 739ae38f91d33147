import subprocess
import sys
import time
import warnings
from contextlib import contextmanager
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import pytest
from clusters import loopback_cluster
from distributed import Client
from samples import blobs
from sweep_probes import Probe, fits

import depthnb as dn
from depthnb.core import blocks
from depthnb.core.blocks import thread_count

X, GROUPS = blobs()
KS = list(range(2, 10))


def without_times(result):
    return result.table.drop(columns="seconds")


def probe_sweep(folder, checkpoint=None, **faults):
    return dn.sweep(Probe(str(folder), **faults), X, {"k": KS}, "ari", GROUPS, checkpoint=checkpoint)


@pytest.fixture
def expected(tmp_path_factory):
    return without_times(probe_sweep(tmp_path_factory.mktemp("serial")))


@pytest.mark.parametrize("scoring", ["dc", "stability"])
def test_a_distributed_sweep_equals_a_serial_one(shared_cluster, scoring):
    table, grid = blobs(size=300)[0], {"n_neighbors": [15, 25, 9999], "delta": [0.3, 0.7]}
    serial = dn.sweep(dn.DLCC("max"), table, grid, scoring, n_jobs=1)
    with Client(shared_cluster, set_as_default=False) as client:
        remote = dn.sweep(dn.DLCC("max"), table, grid, scoring, client=client)
    pd.testing.assert_frame_equal(without_times(remote), without_times(serial), check_exact=True)
    assert np.array_equal(remote.best_estimator_.labels_, serial.best_estimator_.labels_)


def test_a_large_table_is_sent_once_and_pools_do_not_nest(client, tmp_path, monkeypatch):
    sent, send = [], blocks.as_dask_input
    monkeypatch.setattr(blocks, "as_dask_input", lambda *args: sent.append(1) or send(*args))
    table = np.random.default_rng(0).normal(size=(40_000, 50))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Sending large graph")
        result = dn.sweep(Probe(str(tmp_path)), table, {"k": KS}, lambda X, labels: thread_count())
    assert sent == [1] and (result.table["score"] == 1).all()


@contextmanager
def own_cluster(allowed_failures=3):
    # By default Dask calls a dead worker for half a minute before it looks elsewhere.
    config = {"comm.timeouts.connect": "3s", "scheduler.allowed-failures": allowed_failures}
    config = {f"distributed.{key}": value for key, value in config.items()}
    with dask.config.set(config), loopback_cluster() as cluster, Client(cluster):
        yield


def test_a_killed_worker_costs_only_its_unfinished_work(tmp_path, expected):
    with own_cluster():
        result = probe_sweep(tmp_path, fatal=7, once=True)
    pd.testing.assert_frame_equal(without_times(result), expected)
    # Beyond one fit each: the winner, the fatal one, and at most the few whose results were in transit.
    assert fits(tmp_path).count(7) >= 2 and len(fits(tmp_path)) <= len(KS) + 2 + 3


def test_a_setting_that_always_kills_its_worker_becomes_a_row(tmp_path, expected):
    with own_cluster(allowed_failures=0):
        table = probe_sweep(tmp_path, fatal=9).table
    assert "worker that ran this setting died" in table["error"][7]
    assert table["score"][:7].equals(expected["score"][:7])


def test_a_killed_client_s_sweep_resumes(shared_cluster, tmp_path, expected):
    script = (
        "import sys, distributed, test_sweeps_on_cluster as tests\n"
        "with distributed.Client(sys.argv[1]): tests.probe_sweep(sys.argv[2], sys.argv[3], held=6)"
    )
    kept = tmp_path / "kept"
    command = [sys.executable, "-c", script, shared_cluster.scheduler_address, tmp_path, kept]
    with subprocess.Popen(command, cwd=Path(__file__).parent) as first:
        try:
            deadline = time.monotonic() + 300
            while len(list(kept.glob("setting-*"))) < 2:
                assert first.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
        finally:
            first.kill()
            (tmp_path / "go").touch()
    finished = len(list(kept.glob("setting-*")))
    assert finished < len(KS)
    with Client(shared_cluster) as client:
        while any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()):
            time.sleep(0.05)
        before = len(fits(tmp_path))
        resumed = probe_sweep(tmp_path, kept, held=6)
    pd.testing.assert_frame_equal(without_times(resumed), expected)
    assert len(fits(tmp_path)) - before == len(KS) - finished + 1  # and the winner once more
