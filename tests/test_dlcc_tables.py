"""`DLCC()` on tables as they come: mixed types, gaps, weights, places, wide and sparse rows."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import blobs, same_partition
from scipy import sparse
from sklearn.datasets import load_iris, make_blobs
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.datasets.generated import mixed_groups

X, TRUTH = blobs(size=80)
FRAME = pd.DataFrame(X, columns=["a", "b", "c"])


@pytest.mark.parametrize("case", ["coin_flips", "region_code", "idle_columns", "date_line"])
def test_the_known_cases(published, case):
    frame = pd.read_csv(published / "cases" / f"{case}.csv")
    truth, types = frame.pop("label"), {name: name for name in ("latitude", "longitude") if name in frame}
    model = dn.DLCC(column_types=types).fit(frame)
    assert model.n_clusters_ == 3 and adjusted_rand_score(truth, model.labels_) >= 0.95


def test_rows_with_a_gap_are_labelled_as_the_true_means_would_label_them(published):
    frame = pd.read_csv(published / "cases" / "gaps.csv")
    truth, judged = frame.pop("label"), frame.isna().sum(axis=1) <= 1
    offsets = frame[judged].to_numpy()[:, None] - frame.groupby(truth).mean().to_numpy()
    best = np.nansum(offsets**2, axis=2).argmin(axis=1)
    model = dn.DLCC().fit(frame)
    assert model.n_clusters_ == 3 and adjusted_rand_score(best, model.labels_[judged]) > 0.98


@pytest.mark.parametrize(("n_numbers", "n_categories"), [(4, 4), (0, 14), (5, 1)])
def test_mixed_groups_are_found_among_idle_columns_and_gaps(n_numbers, n_categories):
    frame, truth = mixed_groups(900, n_numbers, n_categories, 3, n_idle=10, gaps=0.02)
    model = dn.DLCC().fit(frame)
    assert model.n_clusters_ == 3 and adjusted_rand_score(truth, model.labels_) > 0.85
    assert np.isclose(model.feature_importances_.sum(), 1) and model.feature_importances_[-10:].sum() < 0.02
    assert np.array_equal(model.predict(frame), model.labels_)
    assert np.array_equal(model.predict_proba(frame).argmax(axis=1), model.labels_)


def test_idle_columns_are_as_if_absent():
    rng = np.random.default_rng(0)
    padded = FRAME.assign(
        flag=rng.random(240) < 0.5, code=rng.integers(1, 4, 240), noise=rng.normal(size=240)
    )
    model = dn.DLCC().fit(padded)
    assert same_partition(model.labels_, TRUTH) and not model.feature_importances_[3:].any()
    assert [*model.column_types_.values()] == ["number"] * 3 + ["category", "ordinal", "number"]
    assert "Left out as idle, constant or redundant: 'flag', 'code', 'noise'" in model.explanation_


def test_a_column_that_decides_alone_is_named():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 4)), columns=[*"abcd"])
    frame["c"] += 10 * (np.arange(400) % 2)
    assert "'c' alone decides" in dn.DLCC().fit(frame).explanation_


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.choice([*"abc"], (800, 6)),
        lambda rng: rng.random((800, 8)) < 0.3,
        lambda rng: rng.lognormal(size=(800, 3)),
        lambda rng: np.exp(rng.normal(0, 0.7, (800, 4)) + rng.normal(0, 0.7, (800, 1))),
        lambda rng: rng.poisson(2, (800, 3)),
        lambda rng: rng.lognormal(size=(800, 3)) * (rng.random((800, 3)) < 0.5),
        lambda rng: rng.random((4000, 10)),
        lambda rng: rng.normal(size=(1500, 12)) @ rng.normal(size=(12, 12)),
        lambda rng: rng.normal(size=(80, 2000)),
        lambda rng: rng.normal(size=(10, 2)),
    ],
    ids=[
        "categories",
        "flags",
        "lognormal",
        "correlated-lognormal",
        "poisson",
        "zero-inflated",
        "uniform",
        "correlated",
        "wide",
        "ten",
    ],
)
def test_one_population_is_one_cluster(draw):
    assert dn.DLCC().fit(draw(np.random.default_rng(0))).n_clusters_ == 1


@pytest.mark.parametrize("size", [4, 7, 13])
def test_a_few_rows_in_far_groups(size):
    table, truth = blobs(size=size)
    assert same_partition(dn.DLCC().fit_predict(table), truth)


@settings(max_examples=6)
@given(seed=st.integers(0, 99), storage=st.sampled_from(["category", "string", object]))
def test_names_storage_units_and_order_change_nothing(seed, storage):
    frame, rng = mixed_groups(150, 2, 4, 3, gaps=0.02, seed=seed)[0], np.random.default_rng(seed)
    changed, order = frame.copy(), rng.permutation(150)
    for name in frame.columns[2:]:
        changed[name] = (
            frame[name].map(dict(zip("abcde", rng.permutation([*"vwxyz"]), strict=True))).astype(storage)
        )
    changed["category 0"] = frame["category 0"].map({"a": True, "b": False}).astype("boolean")
    changed["number 1"] = 1000 * frame["number 1"] - 7
    assert np.array_equal(dn.DLCC().fit_predict(frame)[order], dn.DLCC().fit_predict(changed.iloc[order]))


def test_unseen_levels_new_gaps_and_empty_rows():
    frame = FRAME.assign(kind=np.array([*"xyz"])[TRUTH])
    model = dn.DLCC().fit(frame)
    assert np.array_equal(model.predict(frame.assign(kind="new")), model.labels_)
    assert np.array_equal(model.predict(frame.assign(a=np.nan)), model.labels_)
    emptied = frame.mask(np.broadcast_to(np.arange(240)[:, None] == 5, frame.shape))
    assert (
        [*np.flatnonzero(model.predict(emptied) < 0)]
        == [*np.flatnonzero(dn.DLCC().fit_predict(emptied) < 0)]
        == [5]
    )


@pytest.mark.parametrize(
    "column",
    [[f"person {row}" for row in range(240)], np.arange(240), pd.date_range("2020", periods=240)],
    ids=["text", "row numbers", "dates"],
)
def test_columns_that_name_rows_are_left_out_aloud(column):
    with pytest.warns(UserWarning, match="'key' is left out"):
        model = dn.DLCC().fit(FRAME.assign(key=column))
    assert model.column_types_["key"] == "ignored" and same_partition(model.labels_, TRUTH)


def test_places_do_not_depend_on_how_longitude_is_written():
    rng, truth = np.random.default_rng(0), np.arange(300) % 3
    frame = pd.DataFrame(rng.normal(np.array([[-17, 180], [-25, 172], [-9, 189]])[truth]), columns=["y", "x"])
    model = dn.DLCC(column_types={"y": "latitude", "x": "longitude"})
    assert same_partition(model.fit_predict(frame), truth)
    assert same_partition(model.fit_predict(frame.assign(x=(frame["x"] + 180) % 360 - 180)), truth)
    with pytest.raises(ValueError, match="beyond 90 degrees"):
        model.fit(frame.assign(y=frame["x"]))


@pytest.mark.parametrize("heaviest", [4, 400])
def test_a_weight_is_a_repeat(heaviest):
    frame = mixed_groups(200, 3, 2, 3)[0]
    weights = np.random.default_rng(0).integers(0, heaviest, 200)
    weighted = dn.DLCC().fit(frame, sample_weight=weights)
    assert np.array_equal(
        weighted.labels_.repeat(weights), dn.DLCC().fit_predict(frame.loc[frame.index.repeat(weights)])
    )


def test_equal_weights_make_no_clusters():
    noise = np.random.default_rng(0).normal(size=(300, 3))
    assert dn.DLCC().fit(noise, sample_weight=np.full(300, 20)).n_clusters_ == 1


def test_stability_falls_where_refits_disagree():
    iris = load_iris().data
    assert dn.DLCC().fit(X).cluster_stability_.min() > 0.99
    forced = dn.DLCC(n_clusters=6).fit(iris)
    resampled = dn.metrics.cluster_stability(forced, iris, forced.labels_, n_subsamples=8, random_state=1)
    assert (
        forced.cluster_stability_.min() < 0.8
        and abs(forced.cluster_stability_.mean() - resampled.mean()) < 0.12
    )


def test_a_continuum_is_cut_into_substantial_segments():
    table = np.random.default_rng(0).standard_t(5, (1500, 8)) @ np.random.default_rng(1).normal(size=(8, 8))
    model = dn.DLCC(n_clusters=4).fit(table)
    assert np.bincount(model.labels_).min() > 150 and "continuum" in model.explanation_
    assert np.bincount(model.hierarchy_.cut(8)).min() > 20


def test_hundreds_of_clusters():
    table, truth = make_blobs(5000, 20, centers=200, random_state=0)
    assert adjusted_rand_score(truth, dn.DLCC().fit_predict(table)) > 0.98


def test_far_more_columns_than_rows():
    rng, truth = np.random.default_rng(0), np.arange(90) % 3
    genes = rng.normal(size=(90, 3000))
    genes[:, :150] += 1.2 * rng.normal(size=(3, 150))[truth]
    assert same_partition(dn.DLCC().fit_predict(genes), truth)


@pytest.mark.parametrize("similarity", ["auto", "cosine"])
def test_topics_and_subtopics(similarity):
    rng, fine = np.random.default_rng(0), np.arange(1800) % 12
    vectors = rng.normal(rng.normal(size=(3, 120))[fine // 4] + 0.5 * rng.normal(size=(12, 120))[fine])
    model = dn.DLCC(similarity=similarity).fit(vectors.astype(np.float32))
    offered = [model.labels_, *(other.labels for other in model.alternatives_)]
    for level in fine, fine // 4:
        assert max(adjusted_rand_score(level, labels) for labels in offered) > 0.98


@pytest.mark.parametrize("similarity", ["auto", "cosine"])
def test_random_unit_vectors_are_one_cluster(similarity):
    vectors = np.random.default_rng(0).normal(size=(1500, 200))
    assert (
        dn.DLCC(similarity=similarity).fit(vectors / np.linalg.norm(vectors, axis=1)[:, None]).n_clusters_
        == 1
    )


def test_sparse_rows_stay_sparse(tmp_path):
    rng, topics = np.random.default_rng(0), np.arange(2000) % 4
    vocabularies = rng.choice(30_000, (4, 400))
    words = vocabularies[topics[:, None], rng.integers(400, size=(2000, 30))]
    counts = sparse.csr_array(
        (np.ones(words.size), (np.arange(2000).repeat(30), words.ravel())), (2001, 30_000)
    )
    model = dn.DLCC(similarity="cosine").fit(counts)
    assert same_partition(model.labels_[:-1], topics) and model.labels_[-1] == -1
    tracemalloc.start()
    labels = dn.DLCC(similarity="cosine").fit_predict(3 * counts)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2001 * 30_000 * 8 / 3 and np.array_equal(labels, model.labels_)
    dn.save(model, tmp_path / "model.dnb")
    assert np.array_equal(dn.load(tmp_path / "model.dnb").predict(counts), labels)
    assert np.array_equal(dn.DLCC().fit_predict(counts), labels)


def test_a_mixed_model_is_saved_whole(tmp_path):
    frame = mixed_groups(300, 2, 3, 3, n_idle=5, gaps=0.03)[0]
    dn.save(model := dn.DLCC().fit(frame), tmp_path / "model.dnb")
    again = dn.load(tmp_path / "model.dnb")
    assert np.array_equal(again.predict(frame), model.labels_) and again.column_types_ == model.column_types_
    assert np.array_equal(again.cluster_stability_, model.cluster_stability_)
