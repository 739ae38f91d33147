import tracemalloc

import dask.array as da
import numpy as np
import pytest
from distributed import get_task_stream
from hypothesis import given
from hypothesis import strategies as st
from samples import blobs, same_partition
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from sklearn.metrics import rand_score

from depthnb import CRAD, depth_matrix, load, save
from depthnb.datasets.published import load_published

LINKINGS = ["mutual", "weak", "strong"]


def depths_of(X):
    return 1 / (1 + cdist(X, X, "sqeuclidean"))


def plain_crad(depths, n_bins, step, linking, min_samples):
    """The whole method on the whole matrix."""
    bins = np.minimum((1 - depths) * n_bins, n_bins - 1).astype(int)
    sees = np.zeros(depths.shape, bool)
    for row, line in enumerate(bins):
        counts = np.bincount(line, minlength=n_bins)
        for at in range(step, n_bins - step):
            if all(counts[at] < min(counts[at - z], counts[at + z]) for z in range(1, step + 1)):
                sees[row] = line <= at
                break
    core = sees.sum(axis=1) >= (min_samples or 0)
    links = (sees & sees.T if linking == "mutual" else sees) & core[:, None]
    groups = connected_components(links & core, connection="strong" if linking == "strong" else "weak")[1]
    offered = ~core & links.any(axis=0)
    groups[offered] = groups[np.where(links, depths, 0).argmax(axis=0)[offered]]
    return np.where(np.bincount(groups)[groups] > 1, groups, -1)


def assert_same_clusters(labels, expected):
    assert same_partition(labels, expected) and np.array_equal(labels < 0, expected < 0)


settings = {
    "seed": st.integers(0, 1000),
    "n_bins": st.integers(5, 200),
    "step": st.integers(1, 2),
    "min_samples": st.sampled_from([None, 3, 8]),
}


@pytest.mark.parametrize("linking", LINKINGS)
@given(**settings, n_columns=st.integers(1, 4))
def test_equals_the_plain_method(linking, seed, n_bins, step, min_samples, n_columns):
    X = np.random.default_rng(seed).standard_t(3, size=(150, n_columns))
    model = CRAD(n_bins, step, min_samples, linking=linking, covariance=np.eye(n_columns))
    assert_same_clusters(model.fit_predict(X), plain_crad(depths_of(X), n_bins, step, linking, min_samples))


@pytest.mark.parametrize("linking", LINKINGS)
@given(**settings, form=st.sampled_from([np.asarray, sparse.csr_array, lambda S: da.from_array(S, (60, 45))]))
def test_a_lopsided_matrix_equals_the_plain_method(linking, seed, n_bins, step, min_samples, form):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(100, 2))
    depths = depths_of(X) ** rng.uniform(0.3, 3, size=(100, 1))
    labels = CRAD(n_bins, step, min_samples, linking=linking).fit_predict(X, similarity_matrix=form(depths))
    assert_same_clusters(labels, plain_crad(depths, n_bins, step, linking, min_samples))


def test_repeated_rows_count_in_the_histograms():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(150, 2)).repeat(rng.integers(1, 4, 150), axis=0)
    model = CRAD(60, linking="mutual", covariance=np.eye(2)).fit(X)
    assert (model.cuts_ < 1).all()
    assert_same_clusters(model.labels_, plain_crad(depths_of(X), 60, 1, "mutual", None))


def test_a_matrix_outside_the_unit_interval_is_rescaled():
    X = blobs()[0]
    depths = depths_of(X / 5)
    stretched = (depths - depths.min()) / np.ptp(depths)
    assert np.array_equal(
        CRAD().fit_predict(X, similarity_matrix=100 * depths - 70),
        CRAD().fit_predict(X, similarity_matrix=stretched),
    )


def test_a_tied_matrix_ignores_row_order():
    X, order = blobs()[0], np.random.default_rng(0).permutation(120)
    depths = depths_of(X / 3).round(1)
    shuffled = CRAD(min_samples=6).fit_predict(X[order], similarity_matrix=depths[np.ix_(order, order)])
    assert np.array_equal(CRAD(min_samples=6).fit_predict(X, similarity_matrix=depths)[order], shuffled)
    assert shuffled.max() > 0


@pytest.mark.parametrize(
    ("matrix", "message"), [(np.eye(5), "120 × 120"), (np.full((120, 120), np.nan), "NaN")]
)
def test_a_bad_matrix_is_refused(matrix, message):
    with pytest.raises(ValueError, match=message):
        CRAD().fit(blobs()[0], similarity_matrix=matrix)


def test_the_chosen_bins_are_the_best_tried():
    model = CRAD([5, 10, 40], criterion="calinski_harabasz").fit(blobs()[0])
    best = max(model.trials_, key=lambda trial: trial.score)
    assert len(model.trials_) == 6 and (model.n_bins_, model.linking_, model.n_clusters_) == best[:3]


def test_small_clusters_become_noise():
    X = blobs()[0]
    every, large = (CRAD(40, linking="mutual", min_cluster_size=size).fit_predict(X) for size in (2, 6))
    assert np.array_equal(large, np.where(np.bincount(every + 1)[every + 1] >= 6, every, -1))
    assert 0 < large.max() < every.max()


def test_a_wide_table_says_that_it_was_regularised(published):
    with pytest.warns(UserWarning, match="regularised"):
        CRAD().fit(load_published("alon_colon")[0])


@pytest.mark.parametrize("linking", LINKINGS)
def test_memory_is_linear_when_nearly_every_pair_is_linked(linking):
    X = np.random.default_rng(0).normal(0, 1e-3, (6000, 1))
    X[:3, 0] = 1, 5, 5.1  # a valley of one row, between the crowd and two others
    model = CRAD(3, linking=linking, covariance=np.eye(1), n_jobs=1).fit(X[:50])
    tracemalloc.start()
    model.fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.sum(model.labels_ == 0) >= 5997 and peak < len(X) ** 2  # a byte a pair


@pytest.mark.parametrize("linking", LINKINGS)
def test_workers_give_the_same_answer(client, linking):
    X = np.random.default_rng(0).standard_t(3, size=(700, 2))
    model = CRAD([100, 200], min_samples=4, linking=linking, covariance=np.eye(2))
    expected = model.fit_predict(X)
    with get_task_stream(client) as stream:
        assert np.array_equal(model.fit_predict(da.from_array(X, chunks=400)), expected)
    names = [str(task["key"]).split("-")[0] for task in stream.data]
    assert {"cut_points", "reduce_points"} <= set(names)
    assert sum(name in ("nearest", "cut_points", "reduce_points") for name in names) >= 12
    assert np.array_equal(model.fit_predict(X, similarity_matrix=da.from_array(depths_of(X), 400)), expected)


def test_the_lazy_depth_matrix_gives_the_same_answer():
    X = blobs()[0]
    assert np.array_equal(
        CRAD().fit_predict(X, similarity_matrix=depth_matrix(X, chunks=70)), CRAD().fit_predict(X)
    )


@pytest.mark.parametrize(("name", "floor"), [("seeds", 0.72), ("iris", 0.76)])
def test_the_defaults_on_the_papers_tables(published, name, floor):
    X, y = load_published(name)
    assert rand_score(y, CRAD().fit_predict(X)) >= floor


def test_the_second_search_ignores_order_units_and_idle_columns(published, tmp_path):
    X = load_published("seeds")[0]
    model = CRAD().fit(X)
    changed = np.c_[X * 10.0 ** np.arange(7), 3 * X[:, 0], np.ones(len(X))]
    assert model.covariance_ == "diagonal" and np.array_equal(
        CRAD().fit_predict(changed[::-1])[::-1], model.labels_
    )
    save(model, tmp_path / "model.dnb")
    assert np.array_equal(load(tmp_path / "model.dnb").predict(X), model.labels_)


@pytest.mark.parametrize("seed", range(4))
def test_the_second_search_leaves_uniform_noise_whole(seed):
    assert CRAD().fit(np.random.default_rng(seed).random((900, 2))).covariance_ == "mcd"
