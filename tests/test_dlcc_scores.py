"""DLCC's depths and outlier scores."""

import pickle

import numpy as np
import pandas as pd
import pytest
from customers import subscribers
from samples import blobs
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

import depthnb as dn
from depthnb.cluster.dlcc.labelling import fitted_clustering
from depthnb.cluster.fitted.outlyingness import fit_outlyingness
from depthnb.stats.scaling import column_scaling

ROUTES = [
    {},
    {"similarity": "mahalanobis", "n_clusters": 3},
    {"n_neighbors": 25, "delta": 0.1, "n_clusters": 3},
]


@pytest.mark.parametrize("options", ROUTES)
def test_depth_is_the_depth_of_a_row_in_its_cluster(options):
    X = blobs(size=150)[0] @ [[1, 0.8, 0], [0, 0.6, 0], [0, 0, 1]]
    model = dn.DLCC(**options).fit(X)
    for cluster in range(3):
        rows, depth = X[model.labels_ == cluster], model.depth_[model.labels_ == cluster]
        assert spearmanr(depth, dn.depth(rows, kind="mahalanobis"))[0] > 0.95
        assert depth.min() >= 0 and 0.95 < depth.max() <= 1
    assert np.allclose(model.score_rows(X)[1:], [model.depth_, model.outlier_scores_], atol=1e-6)


def test_the_deepest_rows_have_the_medians_and_commonest_levels():
    table = subscribers(900)[["contract", "partner", "months", "bill"]]
    for _, rows in dn.DLCC(n_clusters=3).fit(table).assign(table).groupby("cluster"):
        deepest = rows.nlargest(3, "depth")
        assert (deepest["contract"] == rows["contract"].mode()[0]).all()
        for name in "months", "bill":
            assert deepest[name].dropna().between(*rows[name].quantile([0.25, 0.75])).all()


@pytest.mark.parametrize("n_clusters", [1, 4])
def test_a_clump_of_anomalies_is_not_typical_of_itself(n_clusters):
    X = np.vstack([blobs(size=300)[0], np.random.default_rng(0).normal([30, -20, 20], 0.1, (20, 3))])
    scores = dn.DLCC(n_clusters=n_clusters).fit(X).outlier_scores_
    assert scores[900:].min() > max(3, scores[:900].max()) and abs(np.median(scores) - 1) < 0.1


def test_a_far_or_diffuse_cluster_is_no_cloud_of_outliers():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(0, 1, (700, 4)), rng.normal(30, 4, (200, 4)), rng.normal(-60, 1, (100, 4))])
    assert np.mean(dn.DLCC(label_outliers=True).fit_predict(X) == -1) < 0.01


def test_a_rare_combination_of_common_levels_is_outlying():
    rng = np.random.default_rng(0)
    kind, is_odd = rng.integers(0, 3, 900), np.arange(900) < 5
    levels = np.array([*"abc"])
    table = pd.DataFrame(
        {"plan": levels[kind], "device": levels[(kind + is_odd) % 3], "age": rng.normal(size=900)}
    )
    scores = dn.DLCC().fit(table).outlier_scores_
    assert roc_auc_score(is_odd, scores) > 0.99 and scores[is_odd].min() > 2


@pytest.mark.parametrize("width", [4, 80])
@pytest.mark.parametrize("column", [0, 2, 3], ids=["telling", "idle", "skewed"])
def test_gross_outliers_in_any_column_come_first(width, column):
    X = np.random.default_rng(0).normal(size=(400, width))
    X[::2, :2] += 9
    X[:, 3] = np.exp(X[:, 3])
    X[:6, column] += 500
    assert set(dn.DLCC().fit(X).outlier_scores_.argsort()[-6:]) == set(range(6))


def test_gaps_are_left_out():
    X = blobs(size=100)[0]
    model = dn.DLCC(label_outliers=True).fit(X)
    labels, depth, scores = model.score_rows([[12, np.nan, -9], [12, np.nan, 90], [np.nan] * 3])
    assert labels.tolist() == [model.labels_[100], -1, -1] and depth[2] == 0 and scores[0] < 1.2


def test_a_document_on_no_known_topic_is_outlying():
    rng = np.random.default_rng(0)
    rates = np.kron(np.eye(4), np.ones(50))[np.r_[np.arange(300) % 3, 3, 3, 3]] + 0.01
    counts = sparse.csr_array(rng.poisson(0.6 * rates).astype(float))
    model = dn.DLCC(similarity="cosine").fit(counts)
    assert roc_auc_score(np.arange(303) >= 300, model.outlier_scores_) > 0.98
    assert model.assign(counts).columns.tolist() == ["cluster", "depth", "outlier_score"]


def test_scores_match_their_definition():
    rows = np.random.default_rng(0).standard_t(3, size=(300, 5))
    model = fit_outlyingness(rows)
    squared = cdist(rows, model.witnesses.reshape(5, -1).T, "sqeuclidean")
    near, wide = ((squared + variances) * model.precisions for variances in model.variances)
    remote = 1 + np.sum(((rows - model.centre) @ model.whitening) ** 2, axis=1)
    near, wide, remote = (
        v / np.median(v) for v in (near.min(1), wide[np.arange(300), near.argmin(1)], remote)
    )
    assert np.allclose(
        model.scores(rows), np.sqrt(0.6 * near + 0.4 * np.minimum(remote, 4 * wide)), rtol=0.02
    )


def test_a_large_table_is_labelled_alike_in_any_block():
    rng, truth = np.random.default_rng(0), np.arange(14_000) % 3
    X = (1.5 * rng.normal(size=(3, 8))[truth] + rng.normal(size=(14_000, 8))).astype(np.float32)
    model = dn.DLCC(n_clusters=3).fit(X)
    predictor = pickle.loads(pickle.dumps(fitted_clustering(model).predictor))
    assert np.array_equal(model.predict(X), model.labels_)
    blocks = [model.score_rows(block) for block in np.split(X[:900], [1, 8, 333])]
    assert np.array_equal(
        np.hstack(blocks), [v[:900] for v in (model.labels_, model.depth_, model.outlier_scores_)]
    )
    new, centres = X[:1000] + rng.normal(0, 0.5, (1000, 8)), predictor.centres
    nearest = cdist(predictor.view.place(new), centres.points).argmin(axis=1)
    assert np.array_equal(model.predict(new), predictor.labels[centres.starts[nearest]])
    assert np.array_equal(model.predict_proba(new).argmax(axis=1), model.predict(new))


def test_a_table_that_is_encoded_in_blocks_gets_the_same_results_and_errors(monkeypatch):
    table = subscribers()
    model = dn.DLCC().fit(table)
    monkeypatch.setattr("depthnb.cluster.dlcc.labelling._BLOCK_CELLS", 250)
    assert np.array_equal(model.predict(table), model.labels_)
    assert np.array_equal(model.score_rows(table), [model.labels_, model.depth_, model.outlier_scores_])
    table.loc[[170, 290], "bill"] = np.inf
    with pytest.raises(ValueError, match=r"'bill', in rows.*170, 290"):
        model.predict(table)


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_scaling_matches_numpy(dtype):
    X = np.asfortranarray(np.c_[blobs()[0], np.ones(120)], dtype)
    scaling = column_scaling(X.astype(float))
    X[:3, 0] = np.nan, np.inf, -np.inf
    slow = ((X[:, :3] - scaling.centre[:3]) / scaling.scale[:3]).clip(-1e100, 1e100)
    np.testing.assert_array_equal(scaling.apply(X), np.rint(slow * 2.0**26) / 2.0**26)
