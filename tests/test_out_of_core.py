"""Tables that are never gathered, on worker processes."""

import os
import pickle
import time

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from clusters import loopback_cluster
from customers import subscribers
from distributed import Client, WorkerPlugin
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.cluster.dlcc.labelling import portable
from depthnb.cluster.routes import tables

TABLE = subscribers(15_000).drop(columns=["customer_id", "churn"])


@pytest.fixture(scope="module")
def local():
    return dn.DLCC().fit(TABLE)


def lazily(table, npartitions=4):
    return dd.from_pandas(table.reset_index(drop=True), npartitions=npartitions)


def test_a_shuffled_mixed_table_gives_the_local_model(client, local, tmp_path):
    order = np.random.default_rng(0).permutation(len(TABLE))
    lazily(pd.concat([TABLE.iloc[order], TABLE[:5000].assign(months=-1)]), 7).to_parquet(tmp_path)
    table = dd.read_parquet(tmp_path).query("months >= 0")  # which empties the last partition
    model = dn.DLCC().fit(table)
    assert model.explanation_ == local.explanation_ and "sample of 12,000 of the 15,000" in model.explanation_
    expected = [found[order] for found in (local.labels_, local.depth_, local.outlier_scores_)]
    assigned = model.assign(table)
    for found in (
        (model.labels_, model.depth_, model.outlier_scores_),
        model.score_rows(table),
        assigned.compute().iloc[:, -3:].T.to_numpy(),
    ):
        assert np.array_equal(found[0], expected[0]) and np.allclose(found[1:], expected[1:])
    labels = model.predict(table)
    assert isinstance(assigned, dd.DataFrame) and labels.dtype == local.labels_.dtype
    assert np.array_equal(labels, expected[0]) and np.array_equal(
        model.predict_proba(table).argmax(axis=1), labels
    )


def test_weights_may_be_lazy_and_cut_differently(client):
    weights = np.random.default_rng(0).integers(0, 3, 600)
    expected, table = dn.DLCC().fit_predict(TABLE[:600], sample_weight=weights), lazily(TABLE[:600])
    for given in weights, da.from_array(weights, 250), lazily(pd.Series(weights), 3):
        assert np.array_equal(dn.DLCC().fit_predict(table, sample_weight=given), expected)
    with pytest.raises(ValueError, match="one entry for each of the 600 rows"):
        dn.DLCC().fit(table, sample_weight=da.ones(599))


def test_without_labels_the_model_is_bounded_and_whole(local, tmp_path):
    model = dn.DLCC(compute_labels=False).fit(lazily(TABLE))
    larger = dn.DLCC(compute_labels=False).fit(lazily(subscribers(100_000)[list(TABLE)]))
    assert not hasattr(model, "labels_") and len(pickle.dumps(larger)) < 1.2 * len(pickle.dumps(model))
    dn.save(model, tmp_path / "m.dnb")
    assert np.array_equal(dn.load(tmp_path / "m.dnb").predict(TABLE), local.labels_)
    assert np.array_equal(model.merge(0, 1).predict(TABLE), local.merge(0, 1).labels_)
    assert dn.explain(larger.set_params(n_jobs=1), TABLE[:500], refit=False).clusters["size"].sum() == 500


def test_a_large_model_reaches_every_worker(client, tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(np.eye(3, 40)[np.arange(4_000) % 3] * 30))
    table = table.add_prefix("x")
    local = dn.DLCC(strategy="max", n_neighbors=25, delta=0.3).fit(table)  # which keeps its rows
    assert len(pickle.dumps(portable(local))) > 2**20 and local.n_clusters_ > 1
    assigned = local.assign(lazily(table))
    for worker in client.nthreads():
        assigned.to_parquet(tmp_path, compute_kwargs={"workers": [worker]})
        assert np.array_equal(pd.read_parquet(tmp_path)["cluster"], local.labels_)


def test_a_table_too_long_to_count_is_numbered_by_its_sample(local, monkeypatch):
    monkeypatch.setattr(tables, "_COUNTED_ROWS", 10_000)
    model = dn.DLCC(compute_labels=False).fit(lazily(TABLE))
    assert adjusted_rand_score(model.predict(TABLE), local.labels_) == 1
    assert model.hierarchy_.sizes.sum() == pytest.approx(len(TABLE))


def test_assign_computes_nothing_until_asked(local):
    def fail(_):
        raise ZeroDivisionError

    table = lazily(TABLE)
    assigned = local.assign(table.map_partitions(fail, meta=table))
    assert list(assigned.columns) == [*TABLE, "cluster", "depth", "outlier_score"]
    with pytest.raises(ZeroDivisionError):
        assigned.compute()
    with pytest.raises(ValueError, match="bill"):
        local.assign(table.drop(columns="bill"))


def test_a_worker_dying_in_each_pass_changes_nothing(local, tmp_path, short_timeout):
    passes = ["measure", "weigh_buckets", "shortlisted", "survey_rows", "label_rows"]

    def die():
        time.sleep(1)  # a nanny does not replace a worker that dies before reporting its start
        os._exit(1)

    class DieOnceInEach(WorkerPlugin):
        def setup(self, worker):
            self.worker = worker

        def transition(self, key, start, finish, **_):
            for name in passes:
                if finish == "executing" and name in str(key) and not (tmp_path / name).exists():
                    (tmp_path / name).touch()
                    self.worker.executor.submit(die)  # on the one thread, ahead of the task

    with loopback_cluster(1) as cluster, Client(cluster) as client:
        client.register_plugin(DieOnceInEach())
        labels = dn.DLCC(compute_labels=False).fit_predict(lazily(TABLE))
    assert sorted(os.listdir(tmp_path)) == sorted(passes) and np.array_equal(labels, local.labels_)


def test_an_adaptive_cluster_starts_from_no_worker(local):
    with loopback_cluster(0) as cluster, Client(cluster):
        cluster.adapt(minimum=0, maximum=1, interval="200ms", wait_count=50)
        assert np.array_equal(dn.DLCC().fit_predict(lazily(TABLE)), local.labels_)


def test_two_thousand_small_groups_are_found_in_memory_and_out():
    groups = np.arange(2000).repeat(100)
    X = 12 * np.c_[np.divmod(groups, 45)] + np.random.default_rng(0).normal(size=(len(groups), 2))
    model = dn.DLCC().fit(X)
    assert adjusted_rand_score(groups, model.labels_) >= 0.95
    assert np.array_equal(dn.DLCC().fit_predict(da.from_array(X[::-1], (30_000, 2)))[::-1], model.labels_)


@pytest.mark.parametrize(("column", "shift"), [(0, -12), (0, 12), (3, 12)])
def test_a_group_too_rare_for_the_sample_tops_the_outlier_scores(column, shift):
    """It lies beyond the clusters, between two of them, or out along one of six idle columns."""
    X, groups = make_blobs(
        500_000, centers=np.pad([[0, 0], [24, 0], [0, 24]], [(0, 0), (0, 6)]), random_state=0
    )
    rare = np.flatnonzero(groups == 0)[:10]
    X[rare, column] += shift
    assert set(np.argsort(-dn.DLCC().fit(X).outlier_scores_)[:10]) == set(rare)


TOPICS = np.arange(14_000) % 7 // 3
VECTORS = (np.eye(3, 24)[TOPICS] + np.random.default_rng(0).normal(0, 0.08, (14_000, 24))).astype(np.float32)


@pytest.fixture(scope="module")
def by_cosine():
    return dn.DLCC(similarity="cosine").fit(VECTORS)


@pytest.fixture
def never_gathered(monkeypatch):
    for collection in da.Array, dd.DataFrame, dd.Series:
        monkeypatch.setattr(collection, "compute", lambda *_, **__: pytest.fail("The table was gathered."))


@pytest.mark.usefixtures("client", "never_gathered")
def test_directions_are_fitted_and_scored_in_pieces(by_cosine):
    lazy = da.from_array(np.vstack([VECTORS[::-1], np.zeros((9, 24), np.float32)]), ((9000, 0, 5000, 9), 10))
    model = dn.DLCC(similarity="cosine").fit(lazy)
    assert (
        adjusted_rand_score(TOPICS, by_cosine.labels_) == 1 and model.explanation_ == by_cosine.explanation_
    )
    assert np.array_equal(model.labels_, np.r_[by_cosine.labels_[::-1], [-1] * 9])
    assert np.allclose(model.depth_[:-9], by_cosine.depth_[::-1])
    assert model.score(lazy) == pytest.approx(by_cosine.score(VECTORS))


@pytest.mark.usefixtures("never_gathered")
def test_the_score_of_a_lazy_table_is_the_local_one(local):
    assert local.score(lazily(TABLE)) == pytest.approx(local.score(TABLE))


@pytest.mark.usefixtures("never_gathered")
@pytest.mark.parametrize("options", [{}, {"dtype_backend": "pyarrow"}])
def test_embeddings_may_be_one_column_of_lists(by_cosine, tmp_path, options):
    texts = pd.DataFrame({"id": np.arange(len(VECTORS) + 1), "embedding": [*VECTORS, None]})
    (tmp_path / "in").mkdir()
    for part, start in enumerate(range(0, len(texts), 5000)):
        texts[start : start + 5000].to_parquet(tmp_path / "in" / f"{part}.parquet", index=False)
    table = dd.read_parquet(tmp_path / "in", **options)
    model = dn.DLCC(similarity="cosine", compute_labels=False).fit(table["embedding"])
    expected = np.r_[by_cosine.labels_, -1]
    model.assign(table).drop(columns="embedding").to_parquet(tmp_path / "out")
    assert np.array_equal(pd.read_parquet(tmp_path / "out")["cluster"], expected)
    for fitted in model, by_cosine:
        for given in table["embedding"], table[["embedding"]], texts["embedding"]:
            assert np.array_equal(fitted.predict(given), expected)
    assert np.array_equal(model.predict(VECTORS), by_cosine.labels_)
    with pytest.raises(ValueError, match="23 numbers each, where 24"):
        model.predict(VECTORS[:, 1:])
