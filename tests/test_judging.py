"""`expected_ari`, and sweeps that share one view."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from customers import subscribers
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from samples import blobs
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.cluster.dlcc import shared

X, GROUPS = blobs()
TABLE = subscribers().drop(columns=["customer_id", "churn"])
expected_ari = dn.metrics.expected_ari


@settings(max_examples=10)
@given(st.integers(0, 999), st.floats(0, 1))
def test_on_a_clear_table_it_is_the_true_index(seed, spoiled):
    rng = np.random.default_rng(seed)
    labels = np.where(rng.random(len(X)) < spoiled, rng.integers(-1, 5, len(X)), GROUPS)
    alone = np.where(labels < 0, 10 + np.arange(len(X)), labels)
    assert expected_ari(X, labels) == pytest.approx(max(adjusted_rand_score(GROUPS, alone), 0), abs=0.05)


def test_it_is_the_confidence_of_a_fit_whatever_the_order_and_the_names():
    model = dn.DLCC(n_clusters=4).fit(TABLE)
    score = expected_ari(TABLE, model.labels_)
    assert score == pytest.approx(model.confidence_, abs=0.03)
    assert expected_ari(TABLE[::-1], model.names_[model.labels_][::-1]) == pytest.approx(score)
    assert expected_ari(dd.from_pandas(TABLE, npartitions=2), 7 - 2 * model.labels_) == pytest.approx(score)


def test_what_tells_nothing_scores_nothing():
    assert (
        expected_ari(X, 0 * GROUPS)
        == expected_ari(X, 0 * GROUPS - 1)
        == expected_ari(X, np.arange(len(X)))
        == 0
    )
    cloud = np.random.default_rng(0).normal(size=(400, 3))
    assert expected_ari(cloud, KMeans(3, random_state=0).fit_predict(cloud)) < 0.2
    assert expected_ari(np.ones((20, 2)), np.arange(20) % 2) == expected_ari(X[:1], [0]) == 0
    with pytest.raises(ValueError, match="each of the 120 rows"):
        expected_ari(X, GROUPS[1:])


def test_weights_empty_rows_and_sparse_rows():
    rng = np.random.default_rng(0)
    weights, labels = rng.integers(0, 3, len(X)), np.where(rng.random(len(X)) < 0.2, 0, GROUPS)
    repeated = expected_ari(X.repeat(weights, axis=0), labels.repeat(weights))
    assert expected_ari(X, labels, sample_weight=weights) == pytest.approx(repeated)
    assert expected_ari(np.r_[X, np.full((30, 3), np.nan)], np.r_[GROUPS, [-1] * 30]) > 0.9
    counts = sparse.csr_array(rng.poisson(0.05 + 2 * (np.arange(60) % 3 == GROUPS[:, None])))
    assert expected_ari(counts, GROUPS) > 0.8 > 0.1 > expected_ari(counts, rng.permutation(GROUPS))


def test_a_large_table_is_judged_on_a_sample():
    rng, groups = np.random.default_rng(0), np.arange(30_000) % 3
    table, labels = rng.normal(size=(30_000, 2)) + 15 * np.eye(3, 2)[groups], groups.clip(0, 1)
    assert expected_ari(table, labels) == pytest.approx(adjusted_rand_score(groups, labels), abs=0.03)


def test_it_is_a_sweep_s_default():
    result = dn.sweep(KMeans(random_state=0), X, {"n_clusters": [2, 3, 6]})
    assert result.best_params_ == {"n_clusters": 3} and "confidence" not in result.table
    assert result.best_score_ == expected_ari(X, result.best_estimator_.labels_)


def test_counts_share_one_view_and_give_what_separate_fits_give(monkeypatch):
    draws, real = [], shared.draw
    monkeypatch.setattr(shared, "draw", lambda *arguments: draws.append(1) or real(*arguments))
    result = dn.sweep(dn.DLCC(), TABLE, {"n_clusters": [2, 3, 7, 400]})
    assert len(draws) == 1 and "400" in result.table["error"][3]
    for row in result.table[:3].itertuples():
        model = dn.DLCC(n_clusters=row.param_n_clusters).fit(TABLE)
        stability = np.average(model.cluster_stability_, weights=np.bincount(model.labels_))
        assert (row.confidence, row.stability) == pytest.approx((model.confidence_, stability))
    assert list(result.best_estimator_.feature_names_in_) == list(TABLE)
    legend = dn.plots.plot_sweep(result, ax=Figure().subplots()).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["score", "confidence", "stability"]


def test_a_count_that_the_shared_view_cannot_tell_apart_gets_its_own():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"a": np.arange(90) % 2, "b": np.arange(90) % 2, "c": rng.choice(["x", "y", "z"], 90)}
    )
    assert dn.sweep(dn.DLCC(), table, {"n_clusters": [2, 5]}).table["n_clusters"].tolist() == [2, 5]


def test_a_checkpoint_of_the_old_default_says_how_to_resume(tmp_path):
    def run(*scoring):
        return dn.sweep(
            KMeans(random_state=0), X, {"n_clusters": [2, 3]}, *scoring, checkpoint=tmp_path
        ).table

    first = run("dc")
    with pytest.raises(ValueError, match='scoring="dc"'):
        run()
    assert run("dc").equals(first)


def test_stored_scores_are_dropped_when_the_judge_changes(tmp_path, monkeypatch):
    arguments = KMeans(random_state=0), X, {"n_clusters": [2, 3]}
    first = dn.sweep(*arguments, checkpoint=tmp_path).table
    assert dn.sweep(*arguments, checkpoint=tmp_path).table.equals(first)
    monkeypatch.setattr(dn.DLCC, "_algorithm_revision", lambda _: 99)
    with pytest.warns(UserWarning, match="fitted again"):
        dn.sweep(*arguments, checkpoint=tmp_path)


def test_a_notebook_shows_the_best_settings_as_plain_text():
    html = dn.sweep(
        KMeans(random_state=0), X, {"n_clusters": [2, 3], "init": ["random", "<b>"]}
    )._repr_html_()
    assert "<b>" not in html and "&lt;b&gt;" in html and "2 failed" in html and html.count("<tr>") == 5
