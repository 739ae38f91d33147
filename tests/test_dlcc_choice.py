"""Tables whose right answer anyone can see, and which a choice among partitions can get wrong."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import blobs, same_partition
from sklearn.metrics import adjusted_rand_score

import depthnb as dn

POPULATIONS = {
    "shares": lambda rng, n, width: rng.dirichlet(np.ones(width), n),
    "heavy tails": lambda rng, n, width: rng.normal(size=(n, width)) / np.sqrt(rng.chisquare(2, (n, 1))),
    "skewed factor": lambda rng, n, width: (
        np.outer(rng.lognormal(0, 0.7, n), rng.uniform(0.5, 1.5, width)) + rng.normal(0, 0.5, (n, width))
    ),
}
COUNTS = {
    "negative binomial": lambda rng, n: rng.negative_binomial(3, 0.4, n),
    "geometric": lambda rng, n: rng.geometric(0.3, n),
    "rounded lognormal": lambda rng, n: rng.lognormal(1, 0.8, n).round(),
}


def corners(rng, n_rows=400):
    truth = np.arange(n_rows) % 4
    return 9 * np.c_[truth % 2, truth // 2] + rng.normal(size=(n_rows, 2)), truth


@pytest.mark.parametrize("width", [5, 20])
@pytest.mark.parametrize("kind", POPULATIONS)
def test_one_odd_population_is_one_cluster(kind, width):
    model = dn.DLCC().fit(POPULATIONS[kind](np.random.default_rng(width), 1000, width))
    assert model.n_clusters_ == 1 and model.confidence_ < 0.4 and "one population" in model.explanation_


@pytest.mark.parametrize("kind", COUNTS)
def test_the_small_values_of_a_count_are_no_clusters(kind):
    rng = np.random.default_rng(0)
    assert dn.DLCC().fit(np.c_[COUNTS[kind](rng, 1500), rng.normal(size=(1500, 2))]).n_clusters_ == 1


@pytest.mark.parametrize(
    ("width", "share", "is_oblique"), [(2, 0.01, 0), (10, 0.02, 1), (30, 0.01, 0), (30, 0.05, 1)]
)
def test_a_distant_minority_is_a_cluster(width, share, is_oblique):
    is_far = np.arange(1200) < share * 1200
    direction = np.full(width, width**-0.5) if is_oblique else np.eye(width)[0]
    X = np.random.default_rng(0).normal(size=(1200, width)) + 14 * np.outer(is_far, direction)
    for count in None, 2:
        assert same_partition(dn.DLCC(n_clusters=count).fit_predict(X), is_far)


@pytest.mark.parametrize("n_idle", [198, 199, 2000])
def test_groups_in_two_columns_survive_any_number_of_idle_ones(n_idle):
    rng = np.random.default_rng(0)
    X, truth = corners(rng)
    assert same_partition(dn.DLCC().fit_predict(np.c_[X, rng.normal(size=(400, n_idle))]), truth)


def test_one_hot_columns_and_a_logarithm_are_as_the_one_column():
    rng = np.random.default_rng(0)
    X = corners(rng)[0] + 10
    plain = dn.DLCC().fit_predict(X)
    regions = pd.get_dummies(rng.choice([*"abcd"], 400))
    for extra in regions, regions.iloc[:, 1:].astype(int), pd.DataFrame({"log": np.log(X[:, 0])}):
        table = pd.concat([pd.DataFrame(X, columns=["x", "y"]), extra], axis=1)
        assert same_partition(dn.DLCC().fit_predict(table), plain)


@pytest.mark.parametrize(("copies", "error"), [(2, 0), (2, 0.01), (3, 0.01)])
def test_rows_recorded_again_change_nothing(copies, error):
    rng = np.random.default_rng(0)
    for X, truth in blobs(), (rng.normal(size=(200, 5)), np.zeros(200, int)):
        repeated = X.repeat(copies, axis=0) + rng.normal(0, error, (copies * len(X), X.shape[1]))
        assert same_partition(dn.DLCC().fit_predict(repeated), truth.repeat(copies))


def test_confidence_follows_the_evidence_however_a_partition_was_reached():
    rng = np.random.default_rng(0)
    X, truth = corners(rng)
    clear = dn.DLCC().fit(X)
    blurred = dn.DLCC(n_clusters=4).fit(X + rng.normal(0, 4, X.shape))
    assert adjusted_rand_score(truth, blurred.labels_) < 0.5
    assert clear.confidence_ > 0.85 and blurred.confidence_ < 0.55
    assert clear.merge(0, 1).confidence_ < clear.confidence_ == clear.merge(0, 1).split(0).confidence_
    assert dn.DLCC("max").fit(X).confidence_ is None


@settings(max_examples=8)
@given(st.integers(0, 100), st.integers(2, 6))
def test_a_count_is_met_without_crumbs(seed, count):
    X = np.random.default_rng(seed).standard_t(3, (300, 3))
    sizes = np.bincount(dn.DLCC(n_clusters=count).fit_predict(X))
    assert len(sizes) == count and sizes.min() >= sizes.mean() / 10


@pytest.mark.parametrize("draw", [0, 4, 20])  # the last two have six rows that huddle by chance
def test_segments_of_one_population_are_of_a_useful_size(draw):
    points = np.random.default_rng(0).normal(size=(22, 600, 2))[draw + 1] * [2, 1]
    assert np.bincount(dn.DLCC(n_clusters=3).fit_predict(points)).min() >= 0.6 * 200


def test_a_count_may_be_met_by_a_distant_handful():
    points = np.random.default_rng(0).normal(size=(600, 2))
    points[:9] = 0.3 * points[:9] + 9
    assert np.flatnonzero(dn.DLCC(n_clusters=2).fit_predict(points)).tolist() == [*range(9)]


def test_many_faint_groups_are_not_cut_as_a_continuum():
    rng, truth = np.random.default_rng(0), np.arange(900) % 30
    X = 0.5 * rng.normal(size=(30, 40))[truth] + rng.normal(size=(900, 40))
    assert adjusted_rand_score(truth, dn.DLCC(n_clusters=30).fit_predict(X)) > 0.15  # a grid has .05
