"""`similarity="distances"`: a square matrix, or a sparse graph of the nearest ones."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import NearestNeighbors, kneighbors_graph

import depthnb as dn
from depthnb.views.distances import check_distances

POINTS, GROUPS = make_blobs(400, centers=12 * np.eye(3, 4), random_state=0)
OLD, NEW = POINTS[:300], POINTS[300:]


def fit(distances, **options):
    return dn.DLCC(similarity="distances", **options).fit(distances)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
def test_a_matrix_is_clustered_and_new_rows_are_placed(metric, tmp_path):
    model = fit(cdist(OLD, OLD, metric))
    dn.save(model, tmp_path / "model.dnb")
    labels = dn.load(tmp_path / "model.dnb").predict(cdist(POINTS, OLD, metric))
    assert np.array_equal(labels[:300], model.labels_) and adjusted_rand_score(GROUPS, labels) == 1
    assert model.similarity_ == "distances" and model.score_rows(cdist([[60] * 4], OLD, metric))[2][0] > 3


def test_a_graph_in_several_pieces():
    search = NearestNeighbors(n_neighbors=10).fit(OLD)
    graph = search.kneighbors_graph(mode="distance")
    model = fit(graph)
    assert sparse.csgraph.connected_components(graph)[0] == 3
    assert np.array_equal(model.predict(graph), model.labels_)
    for new in search.kneighbors_graph(NEW, mode="distance"), cdist(NEW, OLD):
        assert adjusted_rand_score(GROUPS, np.r_[model.labels_, model.predict(new)]) == 1
    assert adjusted_rand_score(GROUPS[:300], fit(sparse.triu(graph.maximum(graph.T))).labels_) == 1


def test_shapes_and_mismatches():
    moons, truth = make_moons(400, noise=0.05, random_state=0)
    for distances in cdist(moons, moons), kneighbors_graph(moons, 10, mode="distance"):
        assert adjusted_rand_score(truth, fit(distances).labels_) == 1
    rng = np.random.default_rng(0)
    strings = np.where(rng.random((400, 30)) < 0.2, rng.integers(4, size=(400, 30)), GROUPS[:, None])
    assert adjusted_rand_score(GROUPS, fit(cdist(strings, strings, "hamming")).labels_) == 1


def test_neither_unit_nor_order_matters():
    distances = cdist(OLD, OLD)
    model = fit(distances)
    assert np.array_equal(fit(pd.DataFrame(1e6 * distances[::-1, ::-1])).labels_[::-1], model.labels_)
    assert np.array_equal(fit(np.triu(distances)).labels_, model.labels_)
    assert model.merge(0, 1).predict(distances).max() == 1 and fit(distances, n_clusters=4).n_clusters_ == 4
    assert not model.drift(cdist(NEW, OLD))["drifted"].any()


@pytest.mark.parametrize(
    "X, message",
    [
        (cdist(NEW, OLD), "must be square"),
        (-cdist(NEW, NEW), "Negative"),
        (np.exp(-cdist(NEW, NEW)), "distance to itself"),
        (np.full((5, 5), np.nan), "NaN"),
    ],
)
def test_what_is_no_distance_is_refused(X, message):
    with pytest.raises(ValueError, match=message):
        fit(X)


def test_precomputed_points_to_distances():
    with pytest.raises(ValueError, match='similarity="distances"'):
        dn.DLCC(similarity="precomputed").fit(cdist(NEW, NEW))


def test_a_vector_from_pdist_is_its_matrix():
    points = np.random.default_rng(0).normal(size=(20, 2))
    assert np.allclose(check_distances(pdist(points)), cdist(points, points))
    with pytest.raises(ValueError, match="one for each pair"):
        check_distances(np.ones(4))
