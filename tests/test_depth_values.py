"""Exact depths against R's ddalpha and against brute force."""

import naive_depths as naive
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linprog

from depthnb import depth

pytestmark = pytest.mark.filterwarnings("ignore::depthnb.depths.fitted.DepthWarning")

# Ties must survive decimals, a change of units and a far origin.
DISGUISES = [lambda X: X, lambda X: X * 0.1 + 0.7, lambda X: X * 1e-9, lambda X: X * 0.3 + 1e9]


@st.composite
def lattices(draw, n_columns, rows=(4, 8), span=2):
    """A few rows of small whole numbers, which tie and line up often, and points among them."""
    elements = st.integers(-span, span)
    sample = draw(arrays(int, (draw(st.integers(*rows)), n_columns), elements=elements, fill=st.nothing()))
    points = draw(arrays(int, (2, n_columns), elements=elements, fill=st.nothing()))
    return np.vstack([points, 2 * sample[:1], sample[0] + sample[1], sample[2] + sample[3]]), 2 * sample


@pytest.mark.parametrize("n_columns", [2, 3])
@pytest.mark.parametrize(
    "column", ["mahalanobis", "spatial", "spatial_whitened", "l2", "halfspace", "simplicial", "zonoid"]
)
def test_agrees_with_ddalpha(published, column, n_columns):
    sample = pd.read_csv(published / f"reference/depths/reference_{n_columns}d.csv")
    queries = pd.read_csv(published / f"reference/depths/queries_{n_columns}d.csv")
    options = (
        {"kind": "spatial", "covariance": "moment"} if column == "spatial_whitened" else {"kind": column}
    )
    # Beside the mean of the plane sample, ddalpha gives a zonoid depth of 1.000008; no depth exceeds 1.
    errors = np.abs(depth(queries[sample.columns], sample, **options) - queries[column].clip(upper=1))
    assert errors.max() < (1e-6 if column == "zonoid" else 1e-9)


@pytest.mark.parametrize("n_columns", [1, 2, 3])
@given(data=st.data())
def test_halfspace_and_simplicial_with_ties(n_columns, data):
    points, sample = data.draw(lattices(n_columns, span=1 if n_columns == 3 else 2))
    expected = np.array([naive.halfspace_and_simplicial(point, sample) for point in points]).T
    for disguise in DISGUISES:
        for kind, values in zip(["halfspace", "simplicial"], expected, strict=True):
            assert np.allclose(
                depth(disguise(points), disguise(sample), kind, exact=True), values, atol=1e-12
            )


@pytest.mark.parametrize(
    "embedding", [[[1, 2]], [[1, 0, -1]], [[1, 0, 2], [0, 1, 1]], [[1, 0, 0], [0, 0, 1]]]
)
@settings(max_examples=5)
@given(data=st.data())
def test_samples_on_a_line_or_a_plane(embedding, data):
    points, sample = (part @ embedding for part in data.draw(lattices(len(embedding), rows=(4, 7))))
    points[0, -2] += 1
    expected = np.array([naive.halfspace_and_simplicial(point, sample) for point in points]).T
    assert np.allclose([depth(points, sample, kind) for kind in ("halfspace", "simplicial")], expected)


@pytest.mark.parametrize("n_columns", [1, 2, 4])
@given(data=st.data())
def test_zonoid_with_ties(n_columns, data):
    points, sample = data.draw(lattices(n_columns, rows=(4, 30)))
    costs, zeros = -np.ones(len(sample)) / len(sample), np.zeros(n_columns)
    expected = [-linprog(costs, A_eq=(sample - point).T, b_eq=zeros, bounds=(0, 1)).fun for point in points]
    for disguise in DISGUISES:
        assert np.allclose(depth(disguise(points), disguise(sample), "zonoid"), expected, atol=1e-5)


@given(lattices(2))
def test_angular_depths_on_the_circle(lattice):
    points, sample = (part[part.any(axis=1)] for part in lattice)
    assume(len(points) and len(sample) > 1)
    points = np.vstack([points, -points])
    for turn in np.eye(2), [[0.6, 0.8], [-0.8, 0.6]]:
        for kind in "angular_halfspace", "angular_simplicial":
            expected = [getattr(naive, kind)(point, sample) for point in points]
            assert np.allclose(depth(points @ turn, sample @ turn, kind, exact=True), expected)


@given(lattices(2, rows=(5, 60), span=6), st.booleans())
def test_projection_is_the_limit_of_a_scan(lattice, is_fixed):
    points, sample = lattice
    center = sample[1] if is_fixed else None
    assume(np.unique(sample, axis=0, return_counts=True)[1].max() < len(sample) / 2)
    exact = depth(points, sample, "projection", center=center, exact=True)
    scanned = naive.scanned_projection(points, sample, 20_000, center)
    assert (exact <= scanned + 1e-9).all() and np.allclose(exact, scanned, atol=3e-3)
    for disguise in DISGUISES:
        moved = {"center": disguise(center)} if is_fixed else {}
        assert np.allclose(depth(disguise(points), disguise(sample), "projection", **moved), exact, atol=1e-3)


@pytest.mark.parametrize(("kind", "n_columns"), [("halfspace", 2), ("halfspace", 3), ("projection", 2)])
@pytest.mark.parametrize("decimals", [0, 9])
def test_approximations_are_never_too_low(kind, n_columns, decimals):
    sample = np.random.default_rng(0).normal(0, 3, size=(700, n_columns)).round(decimals)
    excess = depth(sample[:40], sample, kind, exact=False) - depth(sample[:40], sample, kind, exact=True)
    assert excess.min() > -1e-12 and excess.mean() < 0.01
