"""Distant groups that are too rare for the sample."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.cluster.routes import tables

N_ROWS, SIZE = 160_000, 50


def table(seed=0):
    """Two clusters in the first two columns. The first rows are distant in the last column alone."""
    X = np.random.default_rng(seed).normal(size=(N_ROWS, 5))
    X[N_ROWS // 3 :, :2] += 14
    X[:SIZE, -1] += 15
    return X


X = table()
TRUTH = np.repeat([2, 1, 0], [SIZE, N_ROWS // 3 - SIZE, N_ROWS - N_ROWS // 3])


@pytest.fixture(scope="module")
def model():
    return dn.DLCC(n_clusters=(1, 3)).fit(X)


def test_a_group_in_an_idle_column_is_a_cluster_like_any_other(model, tmp_path):
    assert np.array_equal(model.labels_, TRUTH) and "50 rows (most in 4)" in model.explanation_
    assert np.array_equal(model.hierarchy_.cut(3), TRUTH) and {*TRUTH[model.center_indices_]} == {0, 1, 2}
    dn.save(model, tmp_path / "m.dnb")
    loaded = dn.load(tmp_path / "m.dnb")
    labels, depths, scores = loaded.score_rows(X)
    assert np.array_equal(labels, TRUTH) and np.allclose(
        [depths, scores], [model.depth_, model.outlier_scores_]
    )
    assert 0.3 < depths[:SIZE].mean() < 0.7
    assert np.array_equal(loaded.predict(table(1)), TRUTH)
    assert np.array_equal(loaded.predict_proba(X[:500]).argmax(axis=1), TRUTH[:500])
    assert loaded.predict([[np.nan, 0, 0, np.nan, 15], [0, 0, 0, 0, np.nan], [0, 0, 0, 0, 90]]).tolist() == [
        2,
        1,
        1,
    ]


def test_it_is_stable_and_can_be_steered(model):
    assert model.cluster_stability_.min() > 0.9
    assert np.array_equal(model.merge(1, 2).predict(X), TRUTH.clip(max=1))
    assert np.array_equal(model.split(0).labels_ == 3, TRUTH == 2)
    assert dn.explain(model, X, refit=False).clusters["size"].tolist() == np.bincount(TRUTH).tolist()


def test_an_update_keeps_it(model):
    updated = model.rename({2: "Fraud"}).update(table(1))
    assert np.array_equal(updated.labels_, TRUTH) and updated.names_[2] == "Fraud"
    assert not model.drift(table(1))["drifted"].any()
    grown = model.update(np.vstack([X, table(1)[SIZE:] + [0, 0, 1, 0, 0]]))
    assert np.array_equal(np.flatnonzero(grown.labels_ == 2), np.arange(SIZE))


@pytest.mark.parametrize("compute_labels", [True, False])
def test_order_and_partitions_do_not_matter(model, compute_labels):
    lazy = da.from_array(X[::-1], ((25_000, 0, 134_980, 20), 5))
    other = dn.DLCC(n_clusters=(1, 3), compute_labels=compute_labels).fit(lazy)
    assert other.explanation_ == model.explanation_
    assert np.array_equal(other.hierarchy_.sizes, model.hierarchy_.sizes)
    assert np.array_equal(other.labels_[::-1] if compute_labels else other.predict(X), TRUTH)


def test_it_is_found_in_a_table_too_long_to_count(monkeypatch):
    monkeypatch.setattr(tables, "_COUNTED_ROWS", 10_000)
    assert np.array_equal(dn.DLCC(n_clusters=(1, 3), compute_labels=False).fit_predict(X), TRUTH)
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 2 * np.pi, N_ROWS)
    ring = 30 * np.c_[np.cos(angles), np.sin(angles)] * (TRUTH < 2)[:, None] + rng.normal(size=(N_ROWS, 2))
    labels = dn.DLCC(compute_labels=False).fit_predict(ring)
    assert np.array_equal(labels == labels[0], TRUTH == 2)


@pytest.mark.parametrize(
    ("request_", "has_group"),
    [({"n_clusters": 3}, True), ({"n_clusters": 2}, False), ({"min_cluster_size": 60}, False)],
)
def test_requests_are_met(request_, has_group):
    assert np.array_equal(dn.DLCC(**request_).fit_predict(X), TRUTH if has_group else TRUTH.clip(max=1))


def test_gaps_categories_and_equal_rows():
    rng = np.random.default_rng(0)
    frame = (
        pd.DataFrame(X)
        .mask(rng.random(X.shape) < [0, 0, 0.2, 0.2, 0])
        .assign(plan=rng.choice([*"abc"], N_ROWS))
    )
    frame.iloc[-SIZE:] = [14, 14, 0, 0, -20, "a"]
    labels = dn.DLCC().fit_predict(frame.rename(columns=str))
    assert np.array_equal(np.flatnonzero(labels == labels[0]), np.arange(SIZE))
    assert np.array_equal(np.flatnonzero(labels == labels[-1]), np.arange(N_ROWS - SIZE, N_ROWS))


@pytest.mark.parametrize("weight", [1, 100])
def test_tails_and_scattered_outliers_make_no_group(weight):
    rng = np.random.default_rng(0)
    tailed = np.c_[rng.standard_t(2, N_ROWS), rng.lognormal(size=N_ROWS), rng.poisson(0.05, N_ROWS)]
    tailed[:200, :2] = rng.uniform(-80, 80, (200, 2))
    assert "rare" not in dn.DLCC().fit(tailed, sample_weight=np.full(N_ROWS, weight)).explanation_


def test_a_rare_topic_is_found_among_directions():
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(3, 32))[TRUTH] + 0.3 * rng.normal(size=(N_ROWS, 32))
    labels = dn.DLCC(similarity="cosine").fit_predict(vectors)
    assert np.array_equal(labels == labels[0], TRUTH == 2)


def test_two_thousand_groups_of_ten_rows():
    groups = np.arange(2000).repeat(10)
    points = 20 * np.c_[np.divmod(groups, 45)] + np.random.default_rng(0).normal(size=(len(groups), 2))
    assert adjusted_rand_score(groups, dn.DLCC().fit_predict(points)) > 0.99


def test_clumps_that_cannot_be_parted_are_warned_of():
    rng = np.random.default_rng(0)
    points = rng.uniform(size=(5000, 2)).repeat(4, axis=0) + rng.normal(0, 1e-5, (20_000, 2))
    with pytest.warns(UserWarning, match="small clumps"):
        dn.DLCC().fit(points)
