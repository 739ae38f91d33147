import numpy as np
import pandas as pd
import pytest
from samples import blobs
from sklearn.neighbors import KNeighborsClassifier
from sklearn.utils.estimator_checks import check_estimator

from depthnb import DepthClassifier, DepthOutlierDetector
from depthnb.depths.fitted import DepthWarning
from depthnb.depths.kinds import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::depthnb.depths.fitted.DepthWarning")

X, LABELS = blobs()


@pytest.mark.parametrize(
    "estimator",
    [
        DepthOutlierDetector(),
        DepthOutlierDetector("spatial", contamination=0.1),
        DepthOutlierDetector("modified_band"),
        DepthClassifier(),
        DepthClassifier("spatial", rule="dd"),
    ],
    ids=repr,
)
def test_scikit_learn_conventions(estimator):
    results = check_estimator(estimator, on_skip=None, on_fail=None)
    assert not [
        (result["check_name"], result["exception"]) for result in results if result["status"] == "failed"
    ]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", ["max", "dd", KNeighborsClassifier()], ids=str)
def test_every_kind_and_rule_classifies_new_rows(kind, rule):
    shift = [-3, -4] if KINDS[kind].is_directional else 0
    unseen, labels = blobs(seed=1)
    model = DepthClassifier(kind, rule=rule).fit(X[:, :2] + shift, LABELS)
    assert model.score(unseen[:, :2] + shift, labels) > 0.97


@pytest.mark.parametrize("rule", ["max", "dd"])
def test_outsiders_go_to_the_nearest_class(rule):
    model = DepthClassifier("zonoid", rule=rule).fit(X, np.array(["a", "b", "c"])[LABELS])
    outsiders = [[-5, -5, 0], [20, 3, -15], [-4, 25, 15]]
    assert not model.class_depths(outsiders).any() and model.predict(outsiders).tolist() == ["a", "b", "c"]


@pytest.mark.parametrize("n_columns", [2, 3])
def test_gross_outliers_are_found_in_any_order_and_units(n_columns):
    table = X[:, :n_columns].copy()
    table[:6, 1] = 1e4 * np.arange(1, 7)
    detector = DepthOutlierDetector().fit(table)
    assert (detector.predict(table)[:6] == -1).all() and set(detector.depth_.argsort()[:6]) == set(range(6))
    other = DepthOutlierDetector().fit(table[::-1] * [1000, 1e-9, 1][:n_columns])
    assert np.allclose(other.depth_[::-1], detector.depth_) and np.isclose(other.offset_, detector.offset_)


def test_contamination_and_sampling():
    detector = DepthOutlierDetector("spatial", contamination=0.25, max_samples=50)
    assert (detector.fit_predict(X) == -1).sum() == 30
    assert np.array_equal(detector.fit_predict(X[::-1])[::-1], detector.fit(X).predict(X))


def test_equal_rows_are_inliers_and_any_other_is_not():
    detector = DepthOutlierDetector().fit(np.ones((9, 3)))
    assert detector.predict([[1, 1, 1], [1, 2, 1]]).tolist() == [1, -1]


@pytest.mark.parametrize("n_columns", [1, 2, 3, 10])
@pytest.mark.parametrize(("n_equal", "far"), [(110, 30), (170, 1e3), (190, 1e9), (198, 1e140)])
def test_a_majority_of_equal_rows_leaves_the_rest_ranked(n_columns, n_equal, far):
    table = np.random.default_rng(0).normal(size=(200, n_columns))
    table[:n_equal], table[-1] = 0, far
    table[n_equal] *= 0.01
    detector = DepthOutlierDetector().fit(table + 5)
    assert detector.depth_[-1] < detector.depth_[:-1].min() and detector.predict(table + 5)[-1] == -1
    assert (detector.predict(table + 5)[:n_equal] == 1).all()
    along = detector.score_samples(5 + table[-1] * np.array([[0.001], [0.01], [0.1]]) / max(1, far / 1e9))
    assert (np.diff(along) <= 0).all() and along[0] > 0
    if n_equal < 180:
        assert (detector.fit_predict(table) == -1).mean() < 0.05


def test_wide_tables_are_regularised():
    wide = np.random.default_rng(0).normal(size=(40, 300))
    wide[0] += 3
    with pytest.warns(DepthWarning, match="regularised"):
        assert DepthOutlierDetector().fit(wide).depth_.argmin() == 0


@pytest.mark.parametrize("estimator", [DepthOutlierDetector(), DepthClassifier()], ids=repr)
def test_columns_are_checked_by_name(estimator):
    frame = pd.DataFrame(X, columns=["a", "b", "c"])
    with pytest.raises(ValueError, match="columns a, b, c"):
        estimator.fit(frame, LABELS).predict(frame[["c", "b", "a"]])


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (DepthOutlierDetector("deep"), "depth must be one of"),
        (DepthOutlierDetector(contamination=0.7), "contamination must be"),
        (DepthOutlierDetector(depth_options="mcd"), "depth_options must be"),
        (DepthClassifier(rule="best"), "'max', 'dd'"),
        (DepthClassifier(max_samples=0), "max_samples must be"),
    ],
)
def test_bad_settings(estimator, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(X, LABELS)
