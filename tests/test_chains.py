"""The tree, DBCA and the DC score against versions that hold the whole matrix."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from sklearn.covariance import MinCovDet
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.neighbours.tree import build_tree, nearest
from depthnb.stats.covariance import robust_ellipsoid

seeds = st.integers(0, 2**16)


def pieces(matrix, threshold):
    return connected_components(matrix >= threshold, directed=False)[1]


def slow_dc(matrix, labels, min_size=3):
    weakest = max(t for t in np.unique(matrix) if pieces(matrix, t).max() == 0)
    total = 0
    for label in set(labels) - {-1}:
        own = matrix[np.ix_(labels == label, labels == label)] * (1 - np.eye((labels == label).sum()))
        for threshold in np.unique(own)[1:]:  # raise it for as long as just one large piece is left
            piece = pieces(own, threshold)
            if (np.bincount(piece) >= min_size).sum() != 1:
                break
            eta, core = threshold, np.bincount(piece)[piece] >= min_size
        within = np.r_[own[core][own[core] >= eta], own[~core][:, core].max(axis=1)]
        across = matrix[np.ix_(labels == label, labels != label)]
        between = np.r_[across[across >= weakest], [weakest] * (across.max(axis=1) < weakest).sum()]
        total += len(own) * within.mean() / between.mean()
    return total


@given(seeds, st.integers(1, 150), st.integers(1, 20), st.sampled_from([2, 5, 1000]))
def test_neighbours_equal_a_stable_sort(seed, n_rows, n_columns, levels):
    rng = np.random.default_rng(seed)
    points, queries = rng.integers(levels, size=(2, n_rows, n_columns)).astype(float)
    k = int(rng.integers(1, n_rows + 1))
    expected = cdist(queries, points, "sqeuclidean").argsort(axis=1, kind="stable")[:, :k]
    assert np.array_equal(nearest(build_tree(points), queries, k)[0], expected)


@given(seeds)
def test_dc_score_equals_its_definition(seed):
    rng = np.random.default_rng(seed)
    X, labels = rng.normal(size=(24, 2)), rng.permutation(np.repeat([-1, 0, 5], [2, 9, 13]))
    matrix = 1 / (1 + cdist(X, X, "sqeuclidean"))
    expected = pytest.approx(slow_dc(matrix, labels))
    assert dn.metrics.dc_score(X, labels, np.eye(2)) == expected
    assert dn.metrics.dc_score(X, labels, similarity_matrix=matrix) == expected
    assert dn.metrics.dc_score(X, labels, similarity_matrix=sparse.csr_array(matrix)) == expected


def test_dc_score_of_odd_labels():
    X = np.random.default_rng(0).normal(size=(40, 2))
    assert dn.metrics.dc_score(X, np.zeros(40)) == dn.metrics.dc_score(X, np.full(40, -1)) == -1
    assert dn.metrics.dc_score(X, np.where(X[:, 0] > 0, "a", "b")) == pytest.approx(
        dn.metrics.dc_score(X, X[:, 0] > 0)
    )
    with pytest.raises(ValueError, match="2 entries for 40 rows"):
        dn.metrics.dc_score(X, [0, 1])


@given(seeds, st.floats(0.01, 0.99), st.integers(1, 5))
def test_dbca_equals_connected_components(seed, threshold, min_size):
    X = np.random.default_rng(seed).normal(size=(60, 2)).round(1)
    matrix = 1 / (1 + cdist(X, X, "mahalanobis", VI=np.linalg.inv([[2, 0.31], [0.31, 1.07]])) ** 2)
    piece = pieces(matrix, threshold)
    expected = np.where(np.bincount(piece)[piece] >= min_size, piece, -1)
    model = dn.DBCA(threshold, min_size, covariance=[[2, 0.31], [0.31, 1.07]])
    for labels in model.fit_predict(X), model.fit_predict(X, similarity_matrix=matrix):
        assert np.array_equal(labels == -1, expected == -1)
        assert np.array_equal(labels == labels[:, None], expected == expected[:, None])


@pytest.mark.parametrize(("n_columns", "shift", "spread"), [(2, 8, 1), (8, 4, 1), (8, 6, 0.5), (20, 5, 1)])
def test_mcd_resists_a_fifth_of_outliers_like_scikit_learns(n_columns, shift, spread):
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(size=(400, n_columns)), rng.normal(shift, spread, (100, n_columns))])
    ours, theirs = robust_ellipsoid(X).covariance, MinCovDet(random_state=0).fit(X).covariance_
    clean = np.cov(X[:400].T)
    assert np.linalg.norm(ours - clean, 2) <= np.linalg.norm(theirs - clean, 2) + 0.1


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_dbca_chooses_the_same_threshold_from_a_matrix(form):
    X = make_moons(200, noise=0.06, random_state=0)[0]
    matrix, model = 1 / (1 + cdist(X, X, "sqeuclidean")), dn.DBCA(covariance=np.eye(2))
    labels, threshold = model.fit_predict(X), model.threshold_
    assert np.array_equal(model.fit_predict(X, similarity_matrix=form(matrix * (matrix > 0.5))), labels)
    assert model.threshold_ == pytest.approx(threshold) and model.n_clusters_ == 2
    assert np.array_equal(dn.DBCA(threshold, covariance=np.eye(2)).fit_predict(X), labels)


def test_dbca_parts_touching_clusters_and_leaves_one_gaussian_whole():
    X, truth = make_blobs(600, centers=[[0, 0], [5.5, 0], [2.7, 4.8]], random_state=0)
    assert adjusted_rand_score(truth, dn.DBCA().fit_predict(X)) > 0.75
    labels = dn.DBCA().fit_predict(np.vstack([X[truth == 0], [50, 50]]))
    assert not labels[:-1].any() and labels[-1] == -1
