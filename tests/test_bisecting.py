import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import blobs, same_partition
from scipy.spatial.distance import cdist

from depthnb import BisectingSpatialMedian
from depthnb.depths.median import spatial_median
from depthnb.metrics.rad import relative_average_depth

MEDIANS = {"spatial": spatial_median, "componentwise": lambda rows: np.median(rows, axis=0)}


@pytest.mark.parametrize("center", MEDIANS)
@given(seed=st.integers(0, 1000), n_rows=st.sampled_from([30, 1500]), n_columns=st.integers(2, 6))
def test_a_split_is_a_fixed_point_of_the_plain_method(center, seed, n_rows, n_columns):
    X = np.random.default_rng(seed).standard_t(3, size=(n_rows, n_columns))
    model = BisectingSpatialMedian(center=center, n_init=2, random_state=seed).fit(X)
    medians = [MEDIANS[center](X[model.labels_ == side]) for side in (0, 1)]
    np.testing.assert_allclose(model.cluster_centers_, medians)
    # The centres are settled to a tolerance, so a row on the boundary may differ.
    assert np.mean(cdist(X, medians).argmin(axis=1) != model.labels_) < 0.01


@pytest.mark.parametrize("rule", ["variance", "rad", "spread"])
def test_the_tree_holds_every_coarser_fit(rule):
    X = blobs()[0]
    model = BisectingSpatialMedian(6, rule).fit(X)
    for k in range(1, 7):
        assert same_partition(model.cut(k), BisectingSpatialMedian(k, rule).fit_predict(X))
    sizes = {0: len(X)}
    for split in model.splits_:
        assert sizes.pop(split.node) == split.n_left + split.n_right
        sizes |= {split.left: split.n_left, split.right: split.n_right}
    assert [sizes[node] for node in model.cluster_nodes_] == np.bincount(model.labels_).tolist()
    with pytest.raises(ValueError, match="has 6 clusters"):
        model.cut(7)


def test_the_rules_choose_differently():
    spreads, centres = np.array([[5], [0.3], [0.3]]), np.array([[0, 0], [100, 0], [104, 0]])
    truth = np.repeat([0, 1, 2], 100)
    X = np.random.default_rng(0).normal(centres[truth], spreads[truth])
    by_depth, by_variance = (BisectingSpatialMedian(3, rule).fit(X) for rule in ("rad", "variance"))
    assert same_partition(by_depth.labels_, truth) and len(set(by_variance.labels_[:100])) == 2
    assert by_depth.splits_[1].score == pytest.approx(relative_average_depth(X[100:], truth[100:]))
    assert by_variance.splits_[1].score == pytest.approx(np.sqrt(X[:100].var(axis=0).sum()))


@pytest.mark.parametrize("far", [1e3, 1e12])
def test_gross_outliers_take_no_cluster_under_the_spread_rule(far):
    X, truth = blobs()
    labels = BisectingSpatialMedian(3, "spread").fit_predict(np.vstack([X, X[:6] + [far, 0, 0]]))
    assert same_partition(labels[:120], truth)
