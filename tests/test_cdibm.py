import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import blobs, same_partition
from scipy.sparse.csgraph import connected_components
from sklearn.datasets import make_moons

from depthnb import CDIBM


def plain_peaks(X, k):
    around, density = [], []
    for row, point in enumerate(X):
        by_orthant = {}
        for other in np.argsort(np.linalg.norm(X - point, axis=1)):
            if other != row:
                by_orthant.setdefault(tuple(X[other] <= point), []).append(other)
        around.append([other for rows in by_orthant.values() for other in rows[:k]])
        offsets = X[around[-1]] - point
        density.append(len(offsets) / np.sqrt(np.linalg.det(offsets.T @ offsets / len(offsets))))
    return [row for row, rows in enumerate(around) if all(density[row] > density[other] for other in rows)]


def plain_cdibm(X, k, alpha):
    """The paper's equations, with every membership and every pair."""
    d, means = X.shape[1], X[plain_peaks(X, k)]
    covariances = np.tile(np.eye(d), (len(means), 1, 1))

    def distances():
        shapes = covariances / np.linalg.det(covariances)[:, None, None] ** (1 / d)
        return (
            np.einsum("ijk,jkl,ijl->ij", X[:, None] - means, np.linalg.inv(shapes), X[:, None] - means)
            + 1e-20
        )

    for _ in range(10):
        shares = distances() ** -10
        weights = (shares / shares.sum(axis=1, keepdims=True)).T ** 1.1
        means = np.array([np.average(X, axis=0, weights=w) for w in weights])
        covariances = np.array([np.cov(X.T, aweights=w, bias=True) for w in weights])
    pooled, gaps, volumes = (
        (covariances[:, None] + covariances) / 2,
        means[:, None] - means,
        np.linalg.det(covariances),
    )
    apart = np.einsum("ijk,ijkl,ijl->ij", gaps, np.linalg.inv(pooled), gaps) / 8
    apart += np.log(np.linalg.det(pooled) / np.sqrt(np.outer(volumes, volumes))) / 2
    clusters = connected_components(apart <= d * (1 + np.sqrt(-2 * np.log(1 - alpha) / d)))[1]
    return distances().argmin(axis=1), clusters


@pytest.mark.parametrize(
    "X", [make_moons(400, noise=0.06, random_state=0)[0], blobs(size=100)[0]], ids=["moons", "blobs"]
)
def test_equals_the_plain_method(X):
    subclusters, clusters = plain_cdibm(X, 4, 0.3)
    model = CDIBM(4).fit(X)
    assert same_partition(model.subcluster_labels_, subclusters)
    assert same_partition(model.labels_, clusters[subclusters]) and model.n_clusters_ > 1


@given(seed=st.integers(0, 1000), n_columns=st.integers(1, 3), k=st.integers(3, 6))
def test_peaks_equal_the_plain_ones(seed, n_columns, k):
    X = np.random.default_rng(seed).standard_t(3, size=(80, n_columns))
    model = CDIBM(k).fit(X)
    assert sorted(model.peak_indices_) == plain_peaks(X, k)
    np.testing.assert_allclose(model.memberships_.sum(axis=1), 1)


def test_rounded_values_do_not_shatter_clusters():
    X, truth = blobs(size=1000)
    assert same_partition(CDIBM().fit_predict(X.round()), truth)


@pytest.mark.parametrize("shape", [(200, 6), (600, 8), (20, 100)])
def test_too_many_orthants_warn(shape):
    with pytest.warns(UserWarning, match="orthants"):
        CDIBM().fit(np.random.default_rng(0).normal(size=shape))


@pytest.mark.filterwarnings("error")
def test_dependent_columns_add_no_orthants():
    X, truth = blobs()
    assert same_partition(CDIBM().fit_predict(X @ np.random.default_rng(0).normal(size=(3, 30))), truth)


@pytest.mark.parametrize("settings", [("auto", 0.3), (6, "auto"), ("auto", "auto")])
def test_chosen_settings_ignore_row_order_and_magnitude(settings):
    X, truth = blobs()
    model = CDIBM(*settings).fit(X)
    assert same_partition(model.labels_, truth) and np.array_equal(
        model.predict_proba(X).argmax(axis=1), model.labels_
    )
    assert np.array_equal(CDIBM(*settings).fit_predict(X[::-1] * 1e-9)[::-1], model.labels_)


@pytest.mark.parametrize("X", [np.ones((1, 2)), np.ones((20, 2)), np.eye(3)[:, :2]], ids=len)
def test_chosen_settings_on_next_to_nothing(X):
    assert CDIBM("auto", "auto").fit(X).n_clusters_ == 1
