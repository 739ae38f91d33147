"""DLCC's options, under every strategy."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import blobs, same_partition
from scipy import sparse
from scipy.cluster.hierarchy import is_monotonic, is_valid_linkage
from scipy.spatial.distance import cdist
from sklearn.datasets import load_iris, make_blobs, make_circles
from sklearn.tree import DecisionTreeClassifier

import depthnb as dn

X, TRUTH = blobs()
STRATEGIES = {"auto": {}, "max": {"n_neighbors": 20, "delta": 0.1}, "min": {"n_neighbors": 40, "delta": 0.6}}
every_strategy = pytest.mark.parametrize("strategy", STRATEGIES)


def model(strategy, **options):
    return dn.DLCC(strategy, **{**STRATEGIES[strategy], "similarity": "standardized", **options})


@every_strategy
@pytest.mark.parametrize("similarity", ["auto", "mahalanobis", "euclidean", "aeev", "eev", "eei", "spatial"])
def test_similarities(strategy, similarity):
    fitted = model(strategy, similarity=similarity, n_components=3).fit(X)
    assert same_partition(fitted.labels_, TRUTH)
    assert similarity in ("auto", fitted.similarity_)
    assert np.array_equal(fitted.predict(X), fitted.labels_)


def test_projection_similarity():
    assert same_partition(dn.DLCC(similarity="projection").fit_predict(X[:, :2]), TRUTH)


@every_strategy
@pytest.mark.parametrize("classifier", ["depth", "mixture", "knn", DecisionTreeClassifier(random_state=0)])
def test_classifiers_and_maxdepth(strategy, classifier):
    assert same_partition(model(strategy, classifier=classifier, maxdepth=True).fit_predict(X), TRUTH)
    assert not hasattr(classifier, "tree_")


@pytest.mark.parametrize("strategy", ["auto", "max"])
@pytest.mark.parametrize("kind", ["mcd", "spatial", "mahalanobis", "l2"])
def test_local_depths(strategy, kind):
    fitted = model(strategy, local_depth=kind).fit(X)
    assert fitted.local_depth_ == kind and same_partition(fitted.labels_, TRUTH)


@every_strategy
def test_every_form_of_matrix_gives_the_same_labels(strategy):
    matrix = 1 / (1 + cdist(X, X))
    nearest = sparse.csr_array(matrix * (matrix >= np.sort(matrix)[:, [-60]]))
    fits = [
        model(strategy, similarity="precomputed").fit(X, similarity_matrix=form).labels_
        for form in (
            matrix,
            nearest,
            da.from_array(matrix, (50, 35)),
            dn.depth_matrix(X, "euclidean", chunks=50),
        )
    ]
    assert same_partition(fits[0], TRUTH) and all(np.array_equal(fits[0], labels) for labels in fits)


def test_the_matrix_outranks_the_coordinates():
    noise = np.random.default_rng(0).normal(size=X.shape)
    labels = dn.DLCC(similarity="precomputed").fit_predict(noise, similarity_matrix=-cdist(X, X))
    assert same_partition(labels, TRUTH)


@pytest.mark.parametrize(
    ("options", "matrix", "message"),
    [
        ({"similarity": "precomputed"}, None, "needs fit"),
        ({"similarity": "eev"}, np.eye(120), "must be .precomputed."),
        ({}, np.eye(5), "120 × 120"),
        ({}, np.full((120, 120), np.nan), "NaN or infinity in rows 0, 1"),
        ({"local_depth": "cosine"}, None, "local_depth must be one of"),
        ({"similarity": "eev", "n_components": 500}, None, "n_components=500"),
        ({"strategy": "max", "n_clusters": 60}, None, "cannot reach n_clusters=60.*nearest it reaches"),
    ],
)
def test_refusals(options, matrix, message):
    with pytest.raises(ValueError, match=message):
        dn.DLCC(**options).fit(X, similarity_matrix=matrix)


@pytest.mark.parametrize("strategy", ["min", "max"])
@pytest.mark.parametrize("n_clusters", [None, 3, 4])
def test_the_papers_strategies_choose_what_is_left_open(strategy, n_clusters):
    fitted = dn.DLCC(strategy, n_clusters=n_clusters).fit(X)
    assert fitted.n_clusters_ == len(set(fitted.labels_)) == (n_clusters or 3)


def test_the_chosen_settings_repeat_the_fit():
    chosen = dn.DLCC("max").fit(X)
    repeated = dn.DLCC(n_neighbors=chosen.n_neighbors_, delta=chosen.delta_).fit(X)
    assert repeated.strategy_ == "max" and np.array_equal(repeated.labels_, chosen.labels_)


@every_strategy
def test_hierarchy_and_centres(strategy):
    fitted = model(strategy).fit(X)
    hierarchy = fitted.hierarchy_
    assert is_valid_linkage(hierarchy.linkage) and is_monotonic(hierarchy.linkage)
    assert np.array_equal(hierarchy.cut(fitted.n_clusters_), fitted.labels_)
    for k in range(1, hierarchy.n_leaves):
        assert len(set(zip(hierarchy.cut(k), hierarchy.cut(k + 1), strict=True))) == k + 1
    assert set(fitted.labels_[fitted.center_indices_]) == {0, 1, 2}


@pytest.mark.parametrize("options", [{}, {"n_neighbors": 25, "delta": 0.1, "classifier": "knn"}])
def test_rings_are_predicted_and_scored_as_rings(options):
    rings, truth = make_circles(1500, factor=0.4, noise=0.04, random_state=0)
    fitted = dn.DLCC(**options).fit(rings)
    new, new_truth = make_circles(200, factor=0.4, noise=0.04, random_state=1)
    assert same_partition(fitted.labels_, truth) and same_partition(fitted.predict(new), new_truth)
    _, depth, score = fitted.score_rows([[0, 0], [1, 0]])
    assert depth[0] == 0 < depth[1] and score[0] > 3 * score[1]


def test_more_columns_than_rows_says_how():
    wide = np.random.default_rng(0).normal(size=(60, 300)) + 2 * (np.arange(60) < 30)[:, None]
    fitted = dn.DLCC("max", similarity="mahalanobis").fit(wide)
    assert (fitted.similarity_, fitted.local_depth_) == ("regularised mahalanobis", "spatial")
    assert same_partition(dn.DLCC().fit_predict(wide), np.arange(60) < 30)


@every_strategy
@settings(max_examples=8)
@given(
    scales=st.lists(st.floats(1e-6, 1e6), min_size=4, max_size=4),
    shift=st.floats(-100, 100),
    seed=st.integers(0, 99),
)
def test_units_origin_and_order_change_nothing(strategy, scales, shift, seed):
    iris, order = load_iris().data[::2], np.random.default_rng(seed).permutation(75)
    options = {"n_neighbors": 8, "cut": "angle"} if strategy == "min" else {}
    before, after = (
        dn.DLCC(strategy, **options).fit(table) for table in (iris, ((iris + shift) * scales)[order])
    )
    assert np.array_equal(before.labels_[order], after.labels_) and np.allclose(
        before.depth_[order], after.depth_
    )


@pytest.mark.parametrize(("strategy", "sizes"), [("min", [50, 60, 75, 100, 150]), ("max", [25, 30, 35])])
@pytest.mark.parametrize("seed", range(6))
def test_of_neighbourhoods_that_give_one_partition_the_smallest_is_chosen(strategy, sizes, seed):
    table, _ = make_blobs(300, centers=[[0, 0], [9, 0], [4, 8]], random_state=seed)
    chosen = dn.DLCC(strategy=strategy).fit(table)
    fits = {size: dn.DLCC(strategy=strategy, n_neighbors=size).fit_predict(table) for size in sizes}
    assert chosen.n_neighbors_ == min(size for size in sizes if same_partition(fits[size], chosen.labels_))
