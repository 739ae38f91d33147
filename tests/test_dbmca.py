import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import same_partition
from scipy import sparse

from depthnb import DBMCA, load, save
from depthnb.datasets.shapes import make_von_mises_fisher
from depthnb.metrics.silhouette import depth_concentration, depth_silhouette

DEPTHS = ["cosine", "arc", "chord"]


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_silhouette_finds_the_number_of_clusters(depth):
    X, truth = make_von_mises_fisher(200, np.eye(5), concentration=60)
    model = DBMCA(depth=depth, max_clusters=7, n_init=3).fit(X)
    assert same_partition(model.labels_, truth) and list(model.silhouettes_) == [2, 3, 4, 5, 6, 7]
    assert model.silhouettes_[5] == pytest.approx(depth_silhouette(X, truth, depth))
    np.testing.assert_allclose(model.concentration_, depth_concentration(X, model.labels_, depth))
    for cluster, medoid in enumerate(model.medoid_indices_):
        assert medoid == np.where(model.labels_ == cluster, model.depth_, 0).argmax()
    np.testing.assert_allclose(model.cluster_centers_, X[model.medoid_indices_])


@pytest.mark.filterwarnings("ignore:X is all zero")
@pytest.mark.parametrize("depth", DEPTHS)
@given(
    seed=st.integers(0, 1000), form=st.sampled_from([sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
)
def test_word_counts_give_one_answer_in_any_form_order_or_length(depth, seed, form):
    rng = np.random.default_rng(seed)
    counts, order = rng.poisson(0.15, size=(60, 20)), rng.permutation(60)
    dense = DBMCA(4, depth, n_init=2).fit(counts)
    other = DBMCA(4, depth, n_init=2).fit(form(counts[order] * rng.uniform(1, 9, (60, 1))))
    assert np.array_equal(dense.labels_[order], other.labels_)
    assert np.array_equal(other.predict(counts), dense.labels_)
    assert np.array_equal(dense.predict(form(counts)), dense.labels_)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_zero_rows_are_named_and_labelled_noise(form):
    X, _ = make_von_mises_fisher(60, np.eye(3), concentration=50)
    with_zeros = np.insert(X, [3, 9], 0, axis=0)
    with pytest.warns(UserWarning, match="rows 3, 10"):
        model = DBMCA(3).fit(form(with_zeros))
    assert np.array_equal(model.labels_, np.insert(DBMCA(3).fit_predict(X), [3, 9], -1))
    with pytest.warns(UserWarning, match="rows 0"):
        assert model.predict(form(np.zeros((1, 3)))).tolist() == [-1]
    with pytest.warns(UserWarning), pytest.raises(ValueError, match="no direction"):
        DBMCA().fit(form(np.zeros((5, 3))))


def test_stored_zeros_and_repeated_entries_are_read_and_left_alone():
    parts = [1.0, 1, 0, 3, 2, -2, 1], [0, 0, 1, 1, 0, 0, 0], [0, 3, 4, 6, 7]
    X = sparse.csr_array(parts, shape=(4, 2))
    with pytest.warns(UserWarning, match="rows 2,"):
        assert DBMCA(2).fit_predict(X).tolist() == [0, 1, -1, 0]
    assert (X.data.tolist(), X.indices.tolist(), X.indptr.tolist()) == parts


@pytest.mark.parametrize("depth", DEPTHS)
def test_sparse_input_is_never_made_dense(depth):
    rng = np.random.default_rng(0)
    columns = rng.integers(300, size=(1000, 8)) * 3000
    X = sparse.csr_array((np.ones(8000), columns.ravel(), np.arange(0, 8001, 8)), shape=(1000, 10**6))
    model = DBMCA(depth=depth, max_clusters=3, n_init=1, n_jobs=1).fit(X[:20])
    tracemalloc.start()
    labels = model.fit(X).predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6 and sparse.issparse(model.cluster_centers_)  # dense, it would take 8 GB
    assert np.array_equal(labels, model.labels_)


@pytest.mark.parametrize(
    "centres",
    [[[0, 0], [8, 8], [16, 0]], [[0, 0], [8, 0], [0, 8]], [[1, 0], [9, 0]], np.eye(4, 5, -1) * 12],
)
def test_a_group_around_the_origin_is_one_cluster(centres, tmp_path):
    truth = np.arange(len(centres)).repeat(60)
    centres = np.array(centres)[truth]
    X, new = np.random.default_rng(0).normal(centres, size=(2, *centres.shape))
    with warnings.catch_warnings(action="error"):
        model = DBMCA(n_init=2).fit(X)
    assert same_partition(model.labels_, truth)
    assert np.array_equal(DBMCA(n_init=2).fit_predict(1e150 * X[::-1])[::-1], model.labels_)
    save(model, tmp_path / "model.dnb")
    for rows in new, sparse.csr_array(new):
        assert np.mean(load(tmp_path / "model.dnb").predict(rows) == model.labels_) > 0.99


def test_slices_around_the_origin_earn_a_warning_and_bundles_of_any_length_do_not():
    rng = np.random.default_rng(0)
    X = np.repeat([[0, 0], [8, 8], [16, 0]], 60, axis=0) + rng.normal(size=(180, 2))
    with pytest.warns(UserWarning, match="slices of one group around the origin"):
        DBMCA(6, n_init=2).fit(X)
    bundles, truth = make_von_mises_fisher(180, [[1, 0], [-1, 1], [-1, -1]], concentration=50)
    with warnings.catch_warnings(action="error"):
        for lengths in rng.lognormal(size=(180, 1)), rng.choice([1, 10], (180, 1)):
            assert same_partition(DBMCA(n_init=2).fit_predict(bundles * lengths), truth)
