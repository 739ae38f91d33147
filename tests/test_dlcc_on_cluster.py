"""Fits on worker processes equal local ones."""

import os
import time
import warnings
from functools import cache

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from clusters import loopback_cluster
from distributed import Client, WorkerPlugin, get_task_stream
from sklearn.datasets import make_blobs

import depthnb as dn
from depthnb.core.blocks import map_blocks, map_tasks, workers

X = make_blobs(14_000, 3, centers=5, random_state=0)[0]
MAX = {"strategy": "max", "n_neighbors": 25, "delta": 0.3}


@cache
def local_fit(**options):
    return dn.DLCC(**options).fit(X)


@pytest.mark.parametrize(("options", "stage"), [({}, "survey_rows"), (MAX, "centres_of_block")])
def test_labels_equal_the_local_ones_for_any_chunking(client, options, stage):
    local = local_fit(**options)
    for table in da.from_array(X, (3001, 2)), dd.from_pandas(pd.DataFrame(X), npartitions=3):
        with get_task_stream(client) as stream:
            fitted = dn.DLCC(**options).fit(table)
        assert np.array_equal(fitted.labels_, local.labels_) and np.array_equal(fitted.depth_, local.depth_)
        assert sum(str(task["key"]).startswith(f"{stage}-") for task in stream.data) >= 2
        assert np.array_equal(fitted.predict(table), local.labels_)


def test_tasks_that_share_data_reach_every_worker(client):
    def process_id(index, rows):
        time.sleep(0.2)  # Dask may rightly leave quicker tasks with the worker that holds their data
        return os.getpid()

    with workers(client=client):
        assert len({*map_tasks(process_id, range(8), X)} - {os.getpid()}) == 2


def test_a_matrix_is_reduced_on_the_workers(client):
    rows = X[:1500]
    lazy = dn.depth_matrix(rows, chunks=500)
    dense = lazy.compute()
    for make in (lambda: dn.DLCC(**MAX), lambda: dn.DBCA(0.8)):
        assert np.array_equal(*(make().fit_predict(rows, similarity_matrix=form) for form in (lazy, dense)))
    labels = rows[:, 0] > 0
    assert dn.metrics.dc_score(rows, labels, similarity_matrix=lazy) == pytest.approx(
        dn.metrics.dc_score(rows, labels)
    )


def test_large_shared_data_makes_no_large_graph(client):
    large = np.ones(4_000_000)
    with warnings.catch_warnings(action="error", category=UserWarning), workers(client=client):
        assert map_tasks(lambda index, values: values[index], range(4), large) == [1] * 4


@pytest.mark.parametrize("n_rows", [0, 5, 1003])
def test_small_blocks_share_a_task_and_keep_their_bounds(client, n_rows):
    def bounds(start, stop):
        return start, stop

    with workers(client=client), get_task_stream(client) as stream:
        found = map_blocks(bounds, n_rows, block_rows=10)
    assert found == map_blocks(bounds, n_rows, block_rows=10)
    assert 1 <= sum(str(task["key"]).startswith("bounds-") for task in stream.data) <= 20


def test_a_tasks_error_reaches_the_caller(client):
    with workers(client=client), pytest.raises(ZeroDivisionError):
        map_tasks(lambda value: 1 / value, [1, 0])


@pytest.mark.parametrize("n_workers", [1, 2])
def test_a_worker_dying_in_mid_fit_changes_nothing(tmp_path, n_workers, short_timeout):
    """With one worker, its death also loses the only copy of the rows."""
    died = tmp_path / "died"

    class DieOnce(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing" and "centres_of_block" in str(key)
            if self.started == 3 and not died.exists():
                died.touch()
                os._exit(1)

    with loopback_cluster(n_workers) as cluster, Client(cluster) as client:
        client.register_plugin(DieOnce())
        labels = dn.DLCC(**MAX).fit_predict(da.from_array(X, 5000))
    assert died.exists() and np.array_equal(labels, local_fit(**MAX).labels_)
