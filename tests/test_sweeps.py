import json

import numpy as np
import pandas as pd
import pytest
from samples import blobs, same_partition
from scipy import sparse
from sklearn import metrics
from sklearn.base import clone
from sklearn.cluster import DBSCAN, AgglomerativeClustering, KMeans
from sklearn.model_selection import ParameterGrid
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sweep_probes import Probe, fits

import depthnb as dn
from depthnb.cluster.local_centres import stages
from depthnb.metrics.stability import cluster_stability

X, GROUPS = blobs()
GRID = {"strategy": ["min", "max"], "n_neighbors": [10, 20], "delta": [0.2, 0.8]}


def test_shared_stages_give_what_separate_fits_give():
    table = pd.DataFrame(X, columns=list("abc"))
    result = dn.sweep(dn.DLCC(), table, GRID, "dc")
    for setting, row in zip(ParameterGrid(GRID), result.table.to_dict("records"), strict=True):
        model = dn.DLCC(**setting).fit(X)
        assert setting.items() <= row.items() and row["error"] is None
        assert (row["score"], row["n_clusters"]) == (dn.metrics.dc_score(X, model.labels_), model.n_clusters_)
    assert result.best_score_ == result.table["score"].max()
    assert np.array_equal(
        result.best_estimator_.predict(table), dn.DLCC(**result.best_params_).fit_predict(X)
    )


def test_shared_work_is_done_once(monkeypatch):
    calls = []
    for name in ("neighbour_table", "find_local_centres"):
        real = getattr(stages, name)
        monkeypatch.setattr(stages, name, lambda *a, name=name, real=real: calls.append(name) or real(*a))
    dn.sweep(dn.DLCC("max"), X, {"n_neighbors": [10, 15, 20], "delta": [0.2, 0.5, 0.8]})
    assert calls == ["neighbour_table"] + ["find_local_centres"] * 3


def stability(X, labels):
    return cluster_stability(AgglomerativeClustering(labels.max() + 1), X) @ np.bincount(labels) / len(X)


@pytest.mark.parametrize(
    ("scoring", "obvious"),
    [
        ("dc", dn.metrics.dc_score),
        ("silhouette", metrics.silhouette_score),
        ("calinski_harabasz", metrics.calinski_harabasz_score),
        ("stability", stability),
        ("ari", lambda X, labels: metrics.adjusted_rand_score(GROUPS, labels)),
        (lambda X, labels: -abs(labels.max() - 2), None),
    ],
)
def test_each_score_is_the_obvious_one(scoring, obvious):
    result = dn.sweep(AgglomerativeClustering(), X, {"n_clusters": [3, 7]}, scoring, y=GROUPS)
    expected = [(obvious or scoring)(X, AgglomerativeClustering(k).fit_predict(X)) for k in (3, 7)]
    assert np.allclose(result.table["score"], expected) and result.table["ari"][0] == 1


def test_stability_from_shared_stages_is_that_of_separate_fits():
    model = dn.DLCC("max", delta=0.8)
    result = dn.sweep(model, X, {"n_neighbors": [10, 20]}, "stability")
    labels = model.set_params(n_neighbors=10).fit_predict(X)
    assert result.table["score"][0] == pytest.approx(
        cluster_stability(model, X) @ np.bincount(labels) / len(X)
    )


@pytest.mark.parametrize("scoring", ["dc", "silhouette", "calinski_harabasz", "stability"])
def test_splitting_off_outliers_does_not_win(scoring):
    spoiled = np.vstack([X, X[:6] + [1e4, 0, 0]])
    result = dn.sweep(DBSCAN(min_samples=3), spoiled, {"eps": [1e-3, 100, 4, 1e5]}, scoring)
    assert result.best_params_ == {"eps": 4}
    assert result.table["note"].tolist() == ["only noise", "only splits off outliers", None, "one cluster"]


def test_pipelines_sparse_tables_and_lists_of_grids():
    pipeline = make_pipeline(StandardScaler(), dn.DBCA())
    grids = [{"dbca__threshold": [0.01, None]}, {"dbca": [KMeans(5, random_state=0)]}]
    result = dn.sweep(pipeline, X, grids, "ari", GROUPS)
    assert result.table["n_clusters"].tolist() == [1, 3, 5] and not hasattr(pipeline[-1], "labels_")
    result = dn.sweep(KMeans(random_state=0), sparse.csr_array(X), {"n_clusters": [3, 9]}, "stability")
    assert same_partition(result.best_estimator_.labels_, GROUPS)


def test_failures_are_rows_and_mistakes_are_errors():
    result = dn.sweep(dn.DLCC(), X, {"n_neighbors": [20, 500, "many"], "delta": [0.5]})
    assert (
        result.table["error"].notna().tolist() == [False, True, True]
        and "n_samples=120" in result.table["error"][1]
    )
    with pytest.warns(UserWarning, match="No setting has a score"):
        assert dn.sweep(dn.DLCC(), X, {"delta": [7]}).best_estimator_ is None
    with pytest.raises(ValueError, match="Invalid parameter 'size'"):
        dn.sweep(dn.DLCC(), X, {"size": [3]})
    with pytest.raises(ValueError, match="give them as y"):
        dn.sweep(dn.DLCC(), X, {"delta": [0.5]}, "ari")


def test_a_checkpoint_runs_only_what_is_new_or_damaged(tmp_path):
    def run(ks):
        return dn.sweep(Probe(str(tmp_path)), X, {"k": ks}, "ari", GROUPS, checkpoint=tmp_path / "kept")

    first = run([3])
    (damaged,) = (tmp_path / "kept").glob("setting-*")
    second = run(np.array([3, 4]))
    assert fits(tmp_path) == [3, 3, 3, 4]  # the winner is fitted again at the end of each sweep
    pd.testing.assert_frame_equal(second.table.head(1), first.table)
    damaged.write_text('{"sco')
    assert run([3, 4]).table["score"].equals(second.table["score"]) and fits(tmp_path) == [3] * 5 + [4]


def test_a_checkpoint_refuses_another_sweep(tmp_path):
    usual = {"estimator": dn.DBCA(), "X": X, "grid": {"threshold": [0.5]}, "checkpoint": tmp_path}
    dn.sweep(**usual)
    dn.sweep(**usual | {"estimator": clone(usual["estimator"]).set_params(n_jobs=1)})
    for change, cause in [
        ({"X": X + 1e-9}, "data"),
        ({"estimator": dn.DBCA(min_cluster_size=9)}, "estimator"),
        ({"estimator": dn.DLCC(), "grid": {"delta": [0.5]}}, "estimator"),
        ({"scoring": "silhouette"}, "scoring"),
    ]:
        with pytest.raises(ValueError, match=f"with different {cause};"):
            dn.sweep(**usual | change)
    manifest = tmp_path / "sweep.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 99}))
    with pytest.raises(ValueError, match="format version 99"):
        dn.sweep(**usual)


def test_a_large_table_is_scored_on_a_sample_whatever_its_order():
    table = blobs(size=400)[0]

    def scores(rows, limit):
        model, grid = AgglomerativeClustering(), {"n_clusters": [1, 3, 12]}
        return dn.sweep(model, rows, grid, "dc", max_scored_rows=limit).table["score"]

    exact, sampled = scores(table, None), scores(table, 600)
    assert sampled.equals(scores(table[::-1], 600)) and not sampled.equals(exact)
    assert np.allclose(sampled, exact, rtol=0.25) and sampled.idxmax() == exact.idxmax()
