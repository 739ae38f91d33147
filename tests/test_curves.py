"""The depths of curves against their definitions, and what is built on them."""

import tracemalloc
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import depthnb as dn
from depthnb.datasets.published import load_published

CURVE_KINDS = ["band", "modified_band", "integrated"]


def by_definition(points, sample):
    held = np.array(
        [(np.minimum(a, b) <= points) & (points <= np.maximum(a, b)) for a, b in combinations(sample, 2)]
    )
    sides = (sample[:, None] <= points).mean(axis=0), (sample[:, None] >= points).mean(axis=0)
    return held.all(axis=2).mean(axis=0), held.mean(axis=(0, 2)), np.minimum(*sides).mean(axis=1)


def waves(n_curves, n_points=40, seed=0):
    rng, grid = np.random.default_rng(seed), np.linspace(0, 1, n_points)
    return np.sin(6 * grid) + rng.normal(size=(n_curves, 1)) + rng.normal(0, 0.5, (n_curves, 1)) * grid


@settings(max_examples=100)
@given(
    seed=st.integers(0, 999),
    n_curves=st.integers(2, 30),
    n_points=st.sampled_from([1, 2, 7, 64, 65, 130]),
    decimals=st.sampled_from([0, 1, 2, 9]),
    common_start=st.booleans(),
)
def test_equal_their_definitions(seed, n_curves, n_points, decimals, common_start):
    curves = waves(n_curves + 5, n_points, seed).round(decimals)
    curves[:, 0] *= not common_start
    sample = curves[np.random.default_rng(seed).integers(n_curves, size=n_curves)]
    for kind, expected in zip(CURVE_KINDS, by_definition(curves, sample), strict=True):
        np.testing.assert_allclose(dn.depth(curves, sample, kind), expected, atol=1e-14)


def test_memory_is_linear():
    curves = waves(30_000, 20)
    dn.depth(curves[:9], kind="modified_band")
    tracemalloc.start()
    dn.depth(curves, kind="modified_band")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * curves.nbytes


@pytest.mark.parametrize("kind", CURVE_KINDS)
def test_estimators_survive_saving(kind, tmp_path):
    curves, new = waves(60), waves(20, seed=1) + np.repeat([0, 9], 10)[:, None]
    detector = dn.DepthOutlierDetector(kind).fit(curves)
    classifier = dn.DepthClassifier(kind).fit(np.vstack([curves, curves + 9]), np.repeat([0, 1], 60))
    assert (detector.predict(new)[10:] == -1).all() and classifier.predict(new).tolist() == [0] * 10 + [
        1
    ] * 10
    for model in detector, classifier:
        dn.save(model, tmp_path / "model.dnb")
        assert np.array_equal(dn.load(tmp_path / "model.dnb").predict(new), model.predict(new))


@pytest.mark.parametrize("kind", CURVE_KINDS)
def test_coffee_spectra_are_classified(kind, published):
    X, y = load_published("ucr/Coffee")
    assert dn.DepthClassifier(kind).fit(X[::2], y[::2]).score(X[1::2], y[1::2]) > 0.85


def test_the_boxplot_names_the_curves_that_stray_anywhere():
    even = waves(1) + np.linspace(-1, 1, 40)[:, None]
    curves = pd.DataFrame(even, columns=np.arange(40) * 5 + 400).rename("$ day {} $".format)
    curves.iloc[3] += 20
    curves.iloc[8, 11] = -20
    ax = dn.plots.plot_functional_boxplot(curves, labels=True)
    ax.figure.canvas.draw()
    pd.testing.assert_frame_equal(dn.outlying_rows(curves, "modified_band"), curves.iloc[[3, 8]])
    assert [(text.get_text(), text.get_parse_math()) for text in ax.texts] == [
        ("$ day 3 $", False),
        ("$ day 8 $", False),
    ]
    assert ax.texts[1].xy == (455, -20)
    plt.close("all")


def test_the_boxplot_takes_dates_equal_curves_and_no_outliers():
    days = pd.date_range("2020-01-01", periods=40)
    ax = dn.plots.plot_functional_boxplot(
        np.vstack([waves(9), np.full(40, 50)]), grid=days, labels=list("abcdefghij")
    )
    ax.figure.canvas.draw()
    assert ax.texts[-1].get_text() == "j"
    assert not dn.plots.plot_functional_boxplot(np.ones((5, 40)), grid=days, labels=True).texts
    for bad in {"grid": [1, 2]}, {"labels": ["a"]}, {"kind": "halfspace"}, {"factor": -1}:
        with pytest.raises(ValueError, match=f"{[*bad][0]} must"):
            dn.plots.plot_functional_boxplot(waves(9), **bad)
    plt.close("all")


def smooth_curves(n_curves=120, n_points=40):
    rng, grid = np.random.default_rng(0), np.linspace(0, 1, n_points)
    slopes, levels = rng.normal(1, 0.1, (n_curves, 1)), rng.uniform(-3, 3, (n_curves, 1))
    return levels + slopes * grid + rng.normal(0, 0.001, (n_curves, n_points))


@pytest.mark.parametrize("kind", [*CURVE_KINDS, "projection"])
def test_a_spiked_and_a_reversed_curve_are_outliers_though_their_levels_are_usual(kind):
    curves = smooth_curves()
    curves[3, 20] += 0.5
    curves[8] = curves[8, ::-1]
    assert dn.outlying_rows(curves, kind).index.tolist() == [3, 8]
    assert kind == "projection" or dn.outlying_rows(curves, kind, shapes=False).empty


def test_noise_and_rounding_are_not_odd_shapes():
    noise = np.random.default_rng(0).normal(size=(300, 50))
    for curves in noise, noise.cumsum(axis=1), np.sin(np.arange(50)) + np.linspace(0, 1, 30)[:, None]:
        by_level = dn.outlying_rows(curves, "modified_band", shapes=False)
        assert len(dn.outlying_rows(curves, "modified_band")) == len(by_level)


def test_projection_outliers_among_spectra_are_the_least_deep_rows(published):
    spectra = pd.read_csv(published / "data/business/spectra.csv.gz").filter(like="x_").to_numpy(copy=True)
    spectra[10, 40] += 0.3
    spectra[20] = spectra[20, ::-1]
    found = dn.outlying_rows(spectra, "projection").index
    assert {10, 20} <= set(found) == set(np.argsort(dn.depth(spectra, spectra, "projection"))[: len(found)])
    by_shape = dn.outlying_rows(spectra, "modified_band").index
    assert {10, 20} <= set(by_shape) and max(len(found), len(by_shape)) < 20
    flagged = np.flatnonzero(dn.DepthOutlierDetector().fit_predict(spectra) == -1)
    assert {10, 20} <= set(flagged) and len(flagged) <= 0.05 * len(spectra)


def test_the_detector_passes_smooth_curves_that_vary_in_a_few_ways():
    rng, grid = np.random.default_rng(0), np.linspace(0, 1, 40)
    level, height, place, width = rng.normal(size=(4, 200, 1))
    curves = level + np.exp(0.2 * height - ((grid - 0.6 - 0.02 * place) / (0.15 + 0.01 * width)) ** 2)
    curves += rng.normal(0, 1e-4, curves.shape)
    curves[10, 15] += 0.1
    curves[20] = curves[20, ::-1]
    flagged = np.flatnonzero(dn.DepthOutlierDetector().fit_predict(curves) == -1)
    assert {10, 20} <= set(flagged) and len(flagged) <= 10


@pytest.mark.parametrize("kind", ["projection", "mahalanobis"])
def test_curves_without_noise_have_the_depths_of_their_coefficients(kind):
    coefficients = np.random.default_rng(0).normal(size=(150, 5))
    curves = coefficients @ np.cos(np.outer(np.arange(5), np.linspace(0, np.pi, 100)))
    expected = dn.depth(coefficients, coefficients, kind)
    np.testing.assert_allclose(dn.depth(curves, curves, kind), expected, rtol=0.2)
