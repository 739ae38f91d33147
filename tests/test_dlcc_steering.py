"""Changing a fitted DLCC's clusters, and asking for the ones that are wanted."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from customers import subscribers
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import blobs, same_partition
from saved_models import FOLDER, table
from scipy import sparse
from scipy.cluster.hierarchy import is_monotonic, is_valid_linkage
from sklearn.datasets import make_blobs
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV

import depthnb as dn

X, TRUTH = blobs()
ROUTES = {
    "table": ({"n_clusters": 3}, subscribers()[["contract", "partner", "months", "bill"]]),
    "cosine": ({"similarity": "cosine", "n_clusters": 3}, sparse.csr_array(X + 3)),
    "named": ({"similarity": "euclidean"}, X),
    "max": ({"n_neighbors": 12, "delta": 0.1, "n_clusters": None}, X),
    "min": ({"strategy": "min", "n_clusters": 3}, X),
}


@cache
def fitted(route):
    options, rows = ROUTES[route]
    return dn.DLCC(**options).fit(rows), rows


def members(model):
    return {frozenset(np.flatnonzero(model.labels_ == cluster)) for cluster in range(model.n_clusters_)}


def assert_whole(model, rows):
    labels, depth, scores = model.score_rows(rows)
    assert np.array_equal(labels, model.labels_) and np.array_equal(model.predict(rows), labels)
    assert np.allclose(depth, model.depth_, atol=1e-4) and np.allclose(scores, model.outlier_scores_)
    assert np.array_equal(model.hierarchy_.cut(model.n_clusters_), labels)
    assert set(labels[model.center_indices_]) == set(range(model.n_clusters_))
    assert (np.diff(np.bincount(labels)) <= 0).all()
    assert np.array_equal(model.predict_proba(rows).argmax(axis=1), labels)
    assert is_valid_linkage(model.hierarchy_.linkage) and is_monotonic(model.hierarchy_.linkage)


@pytest.mark.parametrize("route", ROUTES)
def test_each_step_gives_a_whole_model_and_leaves_the_old_one(route, tmp_path):
    model, rows = fitted(route)
    before, count = pickle.dumps(model), model.n_clusters_
    divided, merged, coarser = model.split(1, into=3), model.merge(0, 2), model.recut(2)
    assert pickle.dumps(model) == before
    assert len(members(divided) & members(model)) == count - 1 and divided.n_clusters_ == count + 2
    assert frozenset(np.flatnonzero(np.isin(model.labels_, [0, 2]))) in members(merged)
    assert np.array_equal(coarser.labels_, model.hierarchy_.cut(2))
    assert members(coarser.recut(count)) == members(model)
    for steered in divided, merged, coarser:
        dn.save(steered, tmp_path / "model.dnb")
        assert_whole(loaded := dn.load(tmp_path / "model.dnb"), rows)
        assert f"Steered to {steered.n_clusters_} clusters" in loaded.explanation_
    assert loaded.split(0).n_clusters_ == 3


@settings(max_examples=10)
@given(st.lists(st.tuples(st.sampled_from(["split", "merge", "recut"]), st.integers(0, 9)), max_size=3))
def test_any_chain_of_steps_gives_a_whole_model(steps):
    model, rows = fitted("table")
    for step, number in steps:
        if step == "split":
            model = model.split(0)
        elif step == "recut":
            model = model.recut(1 + number)
        elif model.n_clusters_ > 1:
            model = model.merge(0, 1 + number % (model.n_clusters_ - 1))
    assert_whole(model, rows)


def test_a_steered_model_explains_and_reports(tmp_path):
    model, rows = fitted("table")
    steered = model.split(0).merge(0, 3)
    assert "split into 2" in steered.explanation_ and "0 and 3 were merged" in steered.explanation_
    assert np.isclose(steered.feature_importances_.sum(), 1)
    assert not np.allclose(steered.feature_importances_, model.feature_importances_)
    dn.write_report(steered, rows, tmp_path / "report.html")
    assert "Steered to 3 clusters" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Steered" not in steered.fit(rows).explanation_


def test_splitting_finds_natural_groups_and_only_they_are_stable():
    model = dn.DLCC().fit(X)
    merged = model.merge(0, 2)
    assert same_partition(merged.split(0).labels_, TRUTH) and merged.cluster_stability_.min() > 0.95
    halves = model.split(0)
    assert np.bincount(halves.labels_).min() >= 5
    assert halves.cluster_stability_[:2].min() > 0.95 > 0.85 > halves.cluster_stability_[2:].min()


def test_adopting_an_alternative():
    model, rows = fitted("table")
    assert model.alternatives_
    for other in model.alternatives_:
        assert_whole(adopted := model.adopt(other), rows)
        assert same_partition(adopted.labels_, other.labels) and adopted.n_clusters_ == other.n_clusters
        assert not any(same_partition(rest.labels, other.labels) for rest in adopted.alternatives_)


def test_outliers_and_empty_rows_stay_unlabelled():
    rows = np.vstack([X, [[1e4, 0, 0], [np.nan] * 3]])
    steered = dn.DLCC(label_outliers=True).fit(rows).merge(0, 1).split(1)
    assert steered.labels_[-2:].tolist() == [-1, -1] and not steered.depth_[-2:].any()
    assert np.array_equal(steered.predict(rows), steered.labels_)


@pytest.mark.parametrize(
    ("step", "arguments", "message"),
    [
        ("split", (3,), "clusters are 0 to 2"),
        ("split", (0, 1), "into"),
        ("split", (0, 41), "can tell only .+ parts"),
        ("merge", (1, 1), "two different"),
        ("merge", (0, -1), "cluster's number"),
        ("recut", (1000,), "can be cut into 1 to"),
        ("adopt", (0,), "alternatives_"),
    ],
)
def test_refusals(step, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(fitted("named")[0], step)(*arguments)
    with pytest.raises(NotFittedError):
        getattr(dn.DLCC(), step)(*arguments)


def test_a_model_of_format_1_merges_and_says_what_else_it_needs(tmp_path):
    model, rows = dn.load(FOLDER / "version1" / "DLCC.dnb"), table("DLCC")[0]
    for steered in model.merge(0, 1), model.merge(0, 2), model.merge(1, 2), model.recut(2):
        dn.save(steered, tmp_path / "model.dnb")
        assert_whole(dn.load(tmp_path / "model.dnb"), rows)
        assert len(members(steered) & members(model)) == 1 and steered.score(rows) < model.score(rows)
        assert steered.recut(1).labels_.max() == 0
    assert np.array_equal(model.assign(rows)["cluster"], model.labels_)
    for step, argument in ("split", 0), ("recut", 4), ("adopt", None):
        with pytest.raises(ValueError, match="first release.*fit it again"):
            getattr(model, step)(argument)


def test_assign_keeps_the_table():
    model, rows = fitted("table")
    rows = rows.set_axis([f"c{row % 200}" for row in range(len(rows))])
    assigned = model.assign(rows)
    pd.testing.assert_frame_equal(assigned.iloc[:, :-3], rows)
    assert np.array_equal(assigned.iloc[:, -3:].T, [model.labels_, model.depth_, model.outlier_scores_])
    clashing = pd.DataFrame(X, columns=["a", "b", "depth"])
    assert np.array_equal(dn.DLCC().fit(clashing).assign(clashing).iloc[:, :3], X)


@pytest.mark.parametrize(("count", "width"), [(2, 2), (3, 10), (5, 4)])
def test_a_grid_search_prefers_the_right_count(count, width):
    rows = make_blobs(300, width, centers=count, random_state=1)[0]
    search = GridSearchCV(dn.DLCC(), {"n_clusters": [1, 2, 3, 4, 5, 6]}, cv=2, error_score="raise").fit(rows)
    assert search.best_params_ == {"n_clusters": count}


def test_a_range_holds_the_natural_count_or_its_nearest_end():
    assert same_partition(dn.DLCC(n_clusters=(2, 8)).fit_predict(X), TRUTH)
    assert dn.DLCC(n_clusters=(1, 2)).fit(X).n_clusters_ == 2
    assert 5 <= dn.DLCC(n_clusters=(5, 7)).fit(X).n_clusters_ <= 7


@pytest.mark.parametrize("least", [30, 0.3])
def test_a_least_size_absorbs_small_groups(least):
    assert np.bincount(dn.DLCC(min_cluster_size=least).fit_predict(X[:95])).tolist() in ([55, 40], [95])
    with pytest.raises(ValueError, match="cannot be met.*at most 3"):
        dn.DLCC(n_clusters=4, min_cluster_size=least).fit(X[:95])


@pytest.mark.parametrize("similarity", ["auto", "euclidean"])
def test_the_least_size_holds_beyond_the_sample(similarity):
    rows = np.random.default_rng(0).normal(size=(30_000, 2))
    model = dn.DLCC(n_clusters=5, min_cluster_size=0.199, similarity=similarity).fit(rows)
    assert np.bincount(model.labels_).min() >= 5_970 and model.n_clusters_ == 5
    assert_whole(model, rows)
    assert len(members(model.split(2)) & members(model)) == 4


def test_a_split_follows_the_columns_that_vary_in_the_cluster():
    rng, kind = np.random.default_rng(0), np.arange(600) % 2
    rows = pd.DataFrame(rng.normal(20 * kind[:, None], 1, (600, 2))).add_prefix("x")
    model = dn.DLCC(n_clusters=2).fit(rows := rows.assign(plan=np.array(["a", "b"])[kind]))
    means = model.split(0).assign(rows).groupby("cluster")[["x0", "x1"]].mean()
    assert np.linalg.norm(means.loc[1] - means.loc[2]) > 1.4


def test_a_model_without_its_rows_is_steered_alike():
    (model, rows), options = fitted("table"), ROUTES["table"][0]
    bounded = dn.DLCC(compute_labels=False, **options).fit(rows)
    for step in (lambda m: m.split(0).merge(0, 3)), (lambda m: m.adopt(m.alternatives_[0]).recut(2)):
        assert np.array_equal(step(bounded).predict(rows), step(model).labels_)
