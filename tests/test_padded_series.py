"""Series of unequal length, padded with NaN."""

from itertools import combinations

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import depthnb as dn
from depthnb.cluster.crad.shapelets import sliding_distances


def padded(curves, seed, shortest=1):
    lengths = np.random.default_rng(seed).integers(shortest, curves.shape[1] + 1, (len(curves), 1))
    return np.where(np.arange(curves.shape[1]) < lengths, curves, np.nan)


@settings(max_examples=20)
@given(st.integers(0, 999))
def test_depths_are_their_definitions_where_curves_are_known(seed):
    curves = padded(np.random.default_rng(seed).normal(size=(9, 6)).cumsum(axis=1).round(), seed)
    bands = np.array([(np.minimum(a, b), np.maximum(a, b)) for a, b in combinations(curves, 2)])
    low, high = bands[:, :1], bands[:, 1:]
    is_known, is_held = ~np.isnan(low + curves), (low <= curves) & (curves <= high)
    sides = np.minimum((curves[:, None] <= curves).sum(axis=0), (curves[:, None] >= curves).sum(axis=0))
    expected = {
        "band": (is_held | ~is_known).all(axis=2).mean(axis=0),
        "modified_band": is_held.sum(axis=(0, 2)) / is_known.sum(axis=(0, 2)),
        "integrated": sides.sum(axis=1) / (~np.isnan(curves[:, None] + curves)).sum(axis=(0, 2)),
    }
    for kind, depths in expected.items():
        assert np.allclose(dn.depth(pd.DataFrame(curves), kind=kind), depths), kind
        assert np.allclose(dn.depth(da.from_array(curves, (4, 6)), curves, kind).compute(), depths), kind


def test_the_estimators_take_them():
    kinds = np.arange(60) % 2
    curves = padded(np.random.default_rng(0).normal(5 * kinds[:, None], size=(60, 40)), 0, 20)
    assert np.array_equal(dn.DepthClassifier("modified_band").fit(curves, kinds).predict(curves), kinds)
    detector = dn.DepthOutlierDetector("integrated", max_samples=20).fit(curves[::2])
    assert (detector.predict(curves[1::2]) == -1).all()


def test_shapelets_never_read_the_padding():
    walks = padded(np.random.default_rng(0).normal(size=(30, 60)).cumsum(axis=1), 0, 15)
    model = dn.UShapelets(length=12, n_candidates=50).fit(walks)
    alone = [sliding_distances(walk[None, ~np.isnan(walk)], np.array(model.shapelets_))[0] for walk in walks]
    assert np.allclose(model.transform(walks), alone, atol=1e-5) and np.isfinite(alone).all()
    walks[:, 5:] = np.nan
    assert np.isfinite(model.transform(walks)).all()


@pytest.mark.parametrize("row", [[1, np.nan, 2], [np.nan] * 3])
def test_a_gap_is_not_padding(row):
    with pytest.raises(ValueError, match="NaN in column ., in rows 1"):
        dn.depth([[0, 1, np.nan], row, [2, 3, 4]], kind="band")
