"""What `DLCC()` promises with no settings."""

from html import escape

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from samples import blobs, same_partition
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.cluster.auto import graph
from depthnb.datasets.generated import overlapping_groups

X, TRUTH = blobs()


@pytest.mark.parametrize("noise", ["normal", "uniform"])
@pytest.mark.parametrize("shape", [(50, 2), (120, 3), (300, 1), (500, 2), (2000, 2), (400, 6), (200, 25)])
def test_noise_is_one_cluster(noise, shape):
    for seed in range(3):
        assert dn.DLCC().fit(getattr(np.random.default_rng(seed), noise)(size=shape)).n_clusters_ == 1


def test_rounded_noise_is_one_cluster():
    assert dn.DLCC().fit(np.random.default_rng(0).normal(0, 3, (3000, 2)).round()).n_clusters_ == 1


def test_counts_of_equal_rows_are_density():
    truth = np.arange(4000) % 2
    rounded = np.random.default_rng(0).normal(9 * truth[:, None], 2.5, (4000, 2)).round()
    assert adjusted_rand_score(truth, dn.DLCC().fit_predict(rounded)) > 0.95
    assert same_partition(dn.DLCC().fit_predict(X[[0, 40, 80]][TRUTH]), TRUTH)


@pytest.mark.parametrize("far", [[1e3] * 6, [1e9] * 6, [1e2, -1e3, 1e4, -1e5, 1e6, 1e12]])
def test_gross_outliers_take_no_cluster(far):
    outliers = X[::20].copy()
    outliers[:, 1] += far
    fitted = dn.DLCC().fit(np.vstack([X, outliers]))
    assert fitted.n_clusters_ == 3 and same_partition(fitted.labels_[:120], TRUTH)
    assert set(fitted.outlier_scores_.argsort()[-6:]) == set(range(120, 126))
    marking = dn.DLCC(label_outliers=True).fit(np.vstack([X, outliers]))
    assert list(np.flatnonzero(marking.labels_ == -1)) == list(range(120, 126))
    assert np.array_equal(marking.predict(np.vstack([X, outliers])), marking.labels_)


def test_constant_and_proportional_columns_are_as_if_absent():
    padded = np.c_[X, np.full(120, 7.0), 250 * X[:, 0]]
    plain, fitted = dn.DLCC().fit(X), dn.DLCC().fit(padded)
    assert np.array_equal(plain.labels_, fitted.labels_) and np.array_equal(plain.depth_, fitted.depth_)
    deepest = padded[fitted.depth_.argmax()]
    _, depth, score = fitted.score_rows(deepest + np.diag([0, 0, 0, 1, 50])[3:])
    assert (depth == 0).all() and (score > fitted.outlier_scores_.max()).all()


@pytest.mark.parametrize("n_columns", [2, 8])
def test_half_a_percent_survives_the_subsample(n_columns):
    truth = np.repeat([0, 1, 2], [30_000, 29_700, 300])
    table = np.random.default_rng(0).normal(size=(60_000, n_columns))
    table[:, :2] += np.array([[0, 0], [10, 0], [5, 12]])[truth]
    labels = dn.DLCC().fit_predict(table)
    assert labels.max() == 2 and np.array_equal(labels == 2, truth == 2)


def test_groups_spread_along_one_column_keep_their_shapes():
    moons, truth = make_moons(600, noise=0.06, random_state=0)
    table = np.vstack([moons + [4 * copy, 0] for copy in range(4)])
    assert same_partition(
        dn.DLCC().fit_predict(table), np.concatenate([truth + 2 * copy for copy in range(4)])
    )


@pytest.mark.parametrize(("tails", "least"), [("gaussian", 0.9), ("heavy", 0.9), ("skewed", 0.8)])
def test_overlapping_correlated_groups(tails, least):
    tables = [overlapping_groups(600, 8, 4, separation=5, tails=tails, seed=seed) for seed in range(3)]
    assert (
        np.mean([adjusted_rand_score(truth, dn.DLCC().fit_predict(table)) for table, truth in tables]) > least
    )


@given(
    arrays(np.int8, st.tuples(st.integers(1, 40), st.integers(1, 3)), elements=st.integers(0, 6)), st.data()
)
def test_any_reachable_count_is_met_exactly(table, data):
    k = data.draw(st.integers(1, len(np.unique(table, axis=0))))
    assert set(dn.DLCC(n_clusters=k).fit_predict(table)) == set(range(k))


@pytest.mark.parametrize("k", [1, 2, 7, 30, 120])
def test_counts_far_from_the_natural_one(k):
    fitted = dn.DLCC(n_clusters=k).fit(X)
    assert set(fitted.labels_) == set(range(k)) and len(fitted.cluster_stability_) == k


def test_the_model_explains_itself():
    table, _ = overlapping_groups(600, 4, 3, separation=4)
    fitted = dn.DLCC().fit(pd.DataFrame(table, columns=list("abcd")))
    assert fitted.explanation_.startswith("Found 3 clusters.")
    assert fitted.explanation_.split(". ")[-1].startswith("They come from ")
    assert escape(fitted.explanation_) in fitted._repr_mimebundle_()["text/html"]
    assert fitted.cluster_stability_.min() > 0.8 > dn.DLCC(n_clusters=3).fit(X[:40]).cluster_stability_.min()
    assert fitted.alternatives_
    for other in fitted.alternatives_:
        assert other.n_clusters == len(set(other.labels)) and not same_partition(other.labels, fitted.labels_)
    memberships = fitted.predict_proba(pd.DataFrame(table, columns=list("abcd")))
    assert np.array_equal(memberships.argmax(axis=1), fitted.labels_) and np.allclose(
        memberships.sum(axis=1), 1
    )
    assert memberships.max(axis=1).min() < 0.6 and np.median(memberships.max(axis=1)) > 0.95


def test_too_many_basins_are_coarsened(monkeypatch):
    monkeypatch.setattr(graph, "_MAX_BASINS", 20)
    moons, truth = make_moons(1000, noise=0.05, random_state=0)
    fitted = dn.DLCC().fit(moons)
    assert graph.neighbour_graph(moons)[0].basins.max() < 20 and same_partition(fitted.labels_, truth)


@pytest.mark.parametrize("seed", range(4))
def test_a_ring_around_a_blob_is_not_tiled(seed):
    rng, is_ring = np.random.default_rng(seed), np.arange(800) >= 250
    angles = rng.uniform(0, 2 * np.pi, 800)
    noise = rng.normal(size=(800, 2)) * np.where(is_ring, 0.06, 0.17)[:, None]
    table = np.c_[np.cos(angles), np.sin(angles)] * is_ring[:, None] + noise
    assert adjusted_rand_score(is_ring, dn.DLCC().fit_predict(table)) > 0.98


@pytest.mark.parametrize(("width", "sizes"), [(2, [1270, 170, 50, 20, 20]), (8, [1100, 270, 130, 20])])
def test_told_their_number_unequal_groups_stay_whole(width, sizes):
    truth, rng = np.arange(len(sizes)).repeat(sizes), np.random.default_rng(0)
    centres = 9 * (np.eye(width) if width > 2 else np.array([[0, 0], [1, 0], [2, 0], [2, 1], [3, 1]]))
    X = centres[truth] + rng.normal(size=(len(truth), width))
    assert adjusted_rand_score(truth, dn.DLCC(n_clusters=len(sizes)).fit_predict(X)) > 0.99


@pytest.mark.parametrize("seed", range(3))
def test_columns_that_saturate_hide_no_groups_and_make_none(seed):
    rng, truth = np.random.default_rng(seed), np.arange(1500) % 3
    noise, turn = rng.normal(size=(1500, 4)), np.linalg.qr(rng.normal(size=(4, 4)))[0]
    groups, population = (X.clip(np.quantile(X, 0.22, axis=0)) for X in (noise + 4 * turn[truth], noise))
    assert adjusted_rand_score(truth, dn.DLCC().fit_predict(groups)) > 0.85
    assert dn.DLCC().fit(population).n_clusters_ == 1
