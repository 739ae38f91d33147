import os
import signal
import sys
import warnings

import cloudpickle
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from clusters import loopback_cluster
from dask.callbacks import Callback
from distributed import Client
from samples import blobs
from scipy import sparse
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_info

from depthnb import depth_matrix
from depthnb.depths.directional import DIRECTIONAL_KINDS
from depthnb.similarity.matrix import MATRIX_KINDS
from depthnb.similarity.tiles import reduce_tiles

X, LABELS = blobs()
SETTINGS = [(kind, {}) for kind in MATRIX_KINDS] + [
    ("mahalanobis", {"covariance": "moment"}),
    ("spatial", {"n_samples": 30, "random_state": 3}),
]
every_setting = pytest.mark.parametrize(("kind", "options"), SETTINGS)


@every_setting
def test_entries_ignore_row_order_and_chunks(kind, options):
    table = X.round() + 0.5
    order = np.random.default_rng(0).permutation(len(table))
    matrix = depth_matrix(table, kind, **options).compute()
    shuffled = depth_matrix(table[order], kind, chunks=(37, 53), **options).compute()
    assert np.array_equal(shuffled, matrix[order][:, order])
    assert np.array_equal(matrix.max(axis=1), np.diag(matrix))


@every_setting
def test_cluster_gives_the_local_bits(client, kind, options):
    matrix = depth_matrix(X, kind, chunks=70, **options)
    assert np.array_equal(matrix.compute(), matrix.compute(scheduler="synchronous"))


def test_every_kind_of_table_gives_the_same_matrix():
    frame, expected = pd.DataFrame(X, columns=list("abc")), depth_matrix(X).compute()
    for table in (
        frame,
        X.tolist(),
        np.asfortranarray(X),
        da.from_array(X, chunks=50),
        dd.from_pandas(frame, 3),
    ):
        assert np.array_equal(depth_matrix(table).compute(), expected)
    single = depth_matrix(X, dtype="float32").compute()
    assert single.dtype == np.float32 and np.array_equal(single, expected.astype(np.float32))


@every_setting
def test_later_changes_to_the_table_do_not_reach_the_matrix(kind, options):
    table = X.copy()
    matrix = depth_matrix(table, kind, **options)
    table[:] = 1
    assert (matrix == depth_matrix(X, kind, **options)).all().compute()


@pytest.mark.parametrize("kind", DIRECTIONAL_KINDS)
def test_sparse_directions(kind):
    table = np.where(np.abs(X) > np.abs(X).max(axis=1, keepdims=True) / 2, X, 0)
    assert np.allclose(depth_matrix(sparse.csr_matrix(table), kind, chunks=50), depth_matrix(table, kind))


def test_one_covariance_for_each_component():
    covariances = np.array([np.diag([1.0, 2, 3]), np.cov(X.T), np.eye(3)])
    matrix = depth_matrix(X, covariance=covariances, components=LABELS, chunks=50).compute()
    for row in 0, 60, 119:
        distances = cdist(X[[row]], X, "mahalanobis", VI=np.linalg.inv(covariances[LABELS[row]]))
        assert np.allclose(matrix[row], 1 / (1 + distances**2))


@pytest.mark.parametrize("kind", ["mahalanobis", "spatial"])
@pytest.mark.parametrize("table", [X * 1e-9, X * 1e150, X + 1e9, np.c_[X, np.full(len(X), 7)]])
def test_magnitude_and_constant_columns_do_not_matter(kind, table):
    assert np.allclose(depth_matrix(table, kind), depth_matrix(X, kind), atol=1e-5)


@every_setting
@pytest.mark.parametrize("n_rows", [1, 2, 9])
def test_equal_rows_are_all_closest(kind, options, n_rows):
    matrix = depth_matrix(np.full((n_rows, 2), 3.0), kind, **options).compute()
    assert (matrix == depth_matrix(X, kind, **options)[0, 0].compute()).all()


def test_a_slice_computes_only_its_blocks():
    shapes = []
    with Callback(posttask=lambda key, result, *_: shapes.append(np.shape(result))):
        depth_matrix(X, chunks=10)[15:25, 3:7].compute(optimize_graph=True)
    assert 2 <= sum(len(shape) == 2 for shape in shapes) <= 5


def test_zarr_round_trip_and_unfinished_store(tmp_path):
    matrix = depth_matrix(X, chunks=50)
    matrix.to_zarr(tmp_path / "whole.zarr")
    assert (da.from_zarr(tmp_path / "whole.zarr") == matrix).all().compute()
    matrix.to_zarr(tmp_path / "begun.zarr", compute=False)
    assert np.isnan(da.from_zarr(tmp_path / "begun.zarr").compute()).all()


def test_zarr_names_the_missing_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "zarr", None)
    with pytest.raises(ImportError, match=r"depthnb\[zarr\]"):
        depth_matrix(X).to_zarr(tmp_path / "matrix.zarr")


def test_refusals():
    tall = np.arange(1e6)[:, None]
    with pytest.raises(MemoryError, match="1,000,000 × 1,000,000 .* GB.*to_zarr"):
        np.asarray(depth_matrix(tall, "euclidean"))
    with pytest.raises(MemoryError, match="smaller chunks"):
        depth_matrix(tall, "euclidean", chunks=-1)
    with pytest.raises(ValueError, match="n_samples"):
        depth_matrix(tall, "spatial")
    with pytest.raises(TypeError, match="options are: covariance, components"):
        depth_matrix(X, n_samples=5)
    with pytest.raises(ValueError, match="NaN in column 1, in rows 0"):
        depth_matrix([[1, np.nan], [2, 3]])
    with pytest.raises(ValueError, match="float64 or float32"):
        depth_matrix(X, dtype=int)


def test_large_table_is_sent_once_and_outlives_its_workers(short_timeout):
    table = np.random.default_rng(0).normal(size=(1_500, 1_000))
    expected = 1 / (1 + cdist(table[:4], table[-4:]))
    with loopback_cluster() as cluster, Client(cluster) as client, warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*large graph")
        matrix = depth_matrix(table, "euclidean", chunks=100)
        assert np.allclose(matrix[:4, -4:].compute(), expected)
        assert len(cloudpickle.dumps(matrix.dask)) < table.nbytes / 100
        for worker in list(cluster.workers.values()):
            os.kill(worker.pid, signal.SIGKILL)
        strips = reduce_tiles(matrix[:4, -4:], lambda tile, *_: tile, np.maximum)
        assert np.allclose(strips[0], expected) and client.status == "running"


@pytest.mark.parametrize("kind", ["mahalanobis", "projection"])
def test_wide_tables_are_regularised_and_say_so(kind):
    wide = np.random.default_rng(0).normal(size=(20, 100)) + np.repeat([[0], [3]], 10, axis=0)
    with pytest.warns(UserWarning, match="regularised"):
        matrix = depth_matrix(wide, kind).compute()
    assert np.array_equal(matrix.argmax(axis=1), np.arange(20)) and matrix.min() > 0
    assert kind == "projection" or matrix[0, 1:10].mean() > matrix[0, 10:].mean()


def test_blocks_run_on_one_blas_thread(monkeypatch):
    def count_threads(rows, columns, out):
        out[:] = max(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")

    monkeypatch.setitem(MATRIX_KINDS, "threads", lambda X: count_threads)
    assert (depth_matrix(X, "threads", chunks=60).compute() == 1).all()
