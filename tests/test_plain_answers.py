"""Tables whose answer anyone can see: islands, clutter, and single populations that look like more."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import same_partition
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.cluster.auto.clutter import find_clutter


def groups_at(centres, sizes, seed=0):
    truth = np.arange(len(centres)).repeat(sizes)
    return np.random.default_rng(seed).normal(np.asarray(centres, float)[truth]), truth


def far_apart(seed, count, width):
    """Groups of ten rows or more, 12 deviations apart or more, in any layout, sizes and units."""
    rng, centres = np.random.default_rng(seed), np.zeros((1, width))
    while len(centres) < count:
        step = rng.normal(size=width) if seed % 2 else np.eye(width)[rng.integers(width)]
        centre = centres[rng.integers(len(centres))] + step / np.linalg.norm(step) * rng.choice(
            [12, 12, 20, 300]
        )
        centres = np.vstack([centres, centre]) if cdist([centre], centres).min() > 11.99 else centres
    X, truth = groups_at(centres, rng.choice([10, 10, 15, 40, 400], count), seed)
    return X * 10 ** rng.uniform(-3, 3, width), truth


@settings(max_examples=25)
@given(st.integers(0, 9999), st.integers(2, 20), st.integers(1, 12))
def test_groups_twelve_deviations_apart_are_all_found(seed, count, width):
    X, truth = far_apart(seed, count, width)
    assert same_partition(dn.DLCC().fit_predict(X), truth)


@pytest.mark.parametrize("scale", [1, 20])
@pytest.mark.parametrize("distance", [15, 50, 1000])
def test_a_small_group_is_found_however_far(distance, scale):
    X, truth = groups_at([[0, 0], [15, 0], [0, distance]], scale * np.array([1000, 1000, 100]))
    assert same_partition(dn.DLCC().fit_predict(X), truth)


@pytest.mark.parametrize(("rows", "columns", "size"), [(3, 3, 30), (10, 10, 20), (15, 15, 12), (4, 5, 6)])
def test_every_group_of_a_grid_is_found(rows, columns, size):
    X, truth = groups_at((12 if size > 6 else 30) * np.argwhere(np.ones((rows, columns))), size)
    assert same_partition(dn.DLCC().fit_predict(X), truth)
    fewer = dn.DLCC(n_clusters=4).fit_predict(X)
    assert fewer.max() == 3 and pd.Series(fewer).groupby(truth).nunique().max() == 1


def cluttered(share, width, seed=0):
    rng = np.random.default_rng(seed)
    corners = np.pad(12 * np.argwhere(np.ones((2, 2))), ((0, 0), (0, width - 2)))
    X, truth = groups_at(corners @ np.linalg.qr(rng.normal(size=(width, width)))[0], 250, seed)
    clutter = rng.uniform(X.min(axis=0) - 6, X.max(axis=0) + 6, (round(1000 * share / (1 - share)), width))
    return np.vstack([X, clutter]), truth


@pytest.mark.parametrize("width", [2, 5, 12])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.6])
def test_clutter_is_no_cluster(share, width):
    X, truth = cluttered(share, width)
    model = dn.DLCC(label_outliers=True).fit(X)
    assert model.n_clusters_ == 4 and adjusted_rand_score(truth, model.labels_[:1000]) > 0.9
    assert np.mean(model.labels_[1000:] == -1) > 0.8
    said = int(model.explanation_.partition("% of the rows are clutter")[0].split()[-1])
    assert abs(said / 100 - share) < 0.07


@pytest.mark.parametrize("angle", [0.6, 1.57])
def test_lines_that_cross_are_found_given_two(angle):
    rng, truth = np.random.default_rng(0), np.arange(800) % 2
    X = rng.uniform(-5, 5, (800, 1)) * np.c_[np.cos(angle * truth + 0.3), np.sin(angle * truth + 0.3)]
    assert (
        adjusted_rand_score(truth, dn.DLCC(n_clusters=2).fit_predict(X + rng.normal(0, 0.1, X.shape))) > 0.8
    )


def orders(rng):
    quantities, prices = rng.integers(1, 10, 1500), rng.lognormal(3, 0.6, 1500).round(2)
    return pd.DataFrame({"quantity": quantities, "price": prices, "total": (quantities * prices).round(2)})


def ring(rng):
    angles = rng.uniform(0, 2 * np.pi, 1000)
    return np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.03, (1000, 2))


def one_topic(rng):
    chances = 1 / (np.arange(800) + 10)
    words = rng.choice(800, (800, 12), p=chances / chances.sum())
    return pd.DataFrame({"text": [" ".join(f"w{word}" for word in row) for row in words]})


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("table", [orders, ring, one_topic])
def test_what_only_looks_like_groups_is_one_cluster(table, seed):
    types = {"text": "text"} if table is one_topic else None
    assert dn.DLCC(column_types=types).fit(table(np.random.default_rng(seed))).n_clusters_ == 1


def test_there_is_one_honest_verdict():
    X, _ = groups_at([[0, 0, 0], [12, 12, 0], [0, 12, 12]], 100)
    model = dn.DLCC().fit(X)
    assert model.confidence_ > 0.9 and "Trust in them as real groups is high" in model.explanation_
    assert 0.4 < model.merge(0, 1).confidence_ < 0.7 and model.merge(0, 1, 2).confidence_ == 0
    segments = dn.DLCC(n_clusters=3).fit(X[:100])
    assert segments.confidence_ < 0.3 and "is low" in segments.explanation_
    assert "ask for the number" not in segments.explanation_


def test_alternatives_are_unlike_and_say_their_confidence():
    X, _ = groups_at([[0, 0], [5, 0], [20, 0], [20, 5], [0, 30]], 100)
    model = dn.DLCC().fit(X)
    counts = [other.n_clusters for other in model.alternatives_]
    assert len(counts) == 3 and min(counts) < model.n_clusters_ < max(counts)
    for other in model.alternatives_:
        assert other.score < 0.9 and len(repr(other)) < 250
        assert (
            other.confidence == pytest.approx(model.adopt(other).confidence_)
            and other.confidence < model.confidence_
        )


@pytest.mark.parametrize("shape", [(300, 4), (600, 3), (200, 2)])
def test_the_tail_of_one_population_is_no_clutter(shape):
    rng = np.random.default_rng(0)
    assert not any(find_clutter(draw(size=shape))[1] for draw in [rng.normal, rng.logistic] * 10)


@pytest.mark.parametrize("count", [8, 12, 13, 22])
def test_any_number_of_small_groups_in_a_row_is_found(count):
    groups = np.arange(15 * count) % count
    X = np.random.default_rng(count).normal(np.c_[12 * groups, 0 * groups])
    assert adjusted_rand_score(groups, dn.DLCC().fit_predict(X)) == 1
