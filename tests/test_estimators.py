"""What holds for every clusterer: scikit-learn's conventions, and the right answer to hard inputs."""

import pickle
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from samples import blobs, same_partition
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import depthnb as dn
from depthnb.datasets.published import load_published

CLUSTERERS = ["DLCC", "DBCA", "CRAD", "CDIBM", "BisectingSpatialMedian", "DBMCA"]
# Off the origin, so that the groups differ in direction too.
X, TRUTH = blobs()[0] + [-8, -9, -7], blobs()[1]


def make(name, **settings):
    told = {"n_clusters": 3} if name == "BisectingSpatialMedian" else {}
    return getattr(dn, name)(**told | settings)


def quietly(function, *args):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return function(*args)


def assert_same_fit(a, b, order=slice(None)):
    assert np.array_equal(a.labels_[order], b.labels_)
    if hasattr(a, "depth_"):
        np.testing.assert_allclose(a.depth_[order], b.depth_, atol=1e-5)


def assert_well_formed(model, table):
    sizes = np.bincount(model.labels_ + 1)[1:]
    assert model.labels_.shape == (len(table),) and len(sizes) == model.n_clusters_
    assert sizes.all() and (np.diff(sizes) <= 0).all()
    assert np.array_equal(quietly(model.predict, table), model.labels_)
    for scores in "depth_", "outlier_scores_":
        assert np.isfinite(getattr(model, scores, 0)).all()


@pytest.fixture(scope="module", params=CLUSTERERS)
def name(request):
    return request.param


@pytest.fixture(scope="module")
def fitted(name):
    return make(name).fit(X)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("estimator", [*CLUSTERERS, "UShapelets"])
def test_scikit_learn_checks(estimator):
    check_estimator(getattr(dn, estimator)())


def test_blobs_are_found(fitted):
    assert fitted.n_clusters_ == 3 and adjusted_rand_score(TRUTH, fitted.labels_) > 0.9
    assert_well_formed(fitted, X)


def test_new_rows_join_their_blob(fitted):
    new = blobs(seed=1)[0] + [-8, -9, -7]
    assert adjusted_rand_score(TRUTH, fitted.predict(new)) > 0.9


def test_pickle_and_pipeline(fitted):
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).predict(X), fitted.labels_)
    pipeline = make_pipeline(StandardScaler(), clone(fitted))
    assert adjusted_rand_score(TRUTH, pipeline.fit_predict(X)) > 0.9


def test_threads_and_dask_change_nothing(name):
    table = blobs(size=250)[0]
    serial = make(name, n_jobs=1).fit(table)
    assert_same_fit(serial, make(name, n_jobs=3).fit(table))
    assert_same_fit(serial, make(name).fit(da.from_array(table, chunks=(100, 2))))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("table", [X, X.round(), (X / 4).round()], ids=["plain", "rounded", "tied"])
def test_row_order(name, table):
    order = np.random.default_rng(0).permutation(len(table))
    assert_same_fit(make(name).fit(table), make(name).fit(table[order]), order)


@pytest.mark.parametrize("factor", [1e-9, 1e150])
def test_magnitude(fitted, factor):
    assert_same_fit(fitted, clone(fitted).fit(X * factor))


@pytest.mark.parametrize("estimator", CLUSTERERS[:-1])
def test_far_from_the_origin(estimator):
    assert_same_fit(make(estimator).fit(X), make(estimator).fit(X + 1e9))


@pytest.mark.parametrize("estimator", ["DLCC", "DBCA", "CRAD"])
def test_units_of_one_column(estimator):
    assert_same_fit(make(estimator).fit(X), make(estimator).fit(X * [1, 1000, 1]))


@pytest.mark.parametrize(
    "change",
    [
        lambda X: X @ [[1, 3, 0], [-2, 0.1, 5], [1, 1, 1]],
        lambda X: np.c_[X, 250 * X[:, 0], np.full(len(X), 7)],
    ],
    ids=["linear map", "redundant columns"],
)
@pytest.mark.parametrize(
    ("estimator", "settings"), [("DLCC", {"similarity": "mahalanobis"}), ("DBCA", {}), ("CRAD", {})]
)
def test_mahalanobis_similarity_is_affine_invariant(estimator, settings, change):
    model = make(estimator, **settings)
    assert same_partition(model.fit_predict(X), model.fit_predict(change(X)))


def read_only(table):
    table = table.copy()
    table.flags.writeable = False
    return table


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "table",
    [
        X.astype(np.float32),
        (10 * X).astype(int),
        X > -5,
        np.asfortranarray(X),
        read_only(X),
        pd.DataFrame(X),
        X.tolist(),
    ],
    ids=["float32", "integers", "booleans", "fortran", "read-only", "frame", "lists"],
)
def test_forms_of_input(name, table):
    plain = np.array(table, dtype=float, order="C")
    given_plain = plain.copy()
    assert_same_fit(make(name).fit(given_plain), make(name).fit(table))
    assert np.array_equal(table, plain) and np.array_equal(given_plain, plain)


def test_repeated_rows(name):
    rows = np.r_[np.arange(len(X)), np.repeat([0, 40, 80], 17)]
    model = make(name).fit(X[rows])
    assert model.n_clusters_ == 3 and np.array_equal(model.labels_, model.labels_[rows])
    assert_well_formed(model, X[rows])


def test_all_rows_equal(name):
    table = np.tile([1.0, 2, 3], (50, 1))
    model = quietly(make(name).fit, table)
    assert not model.labels_.any() and np.ptp(getattr(model, "depth_", 0)) == 0
    assert_well_formed(model, table)
    if "n_clusters" in model.get_params():
        with pytest.warns(UserWarning, match="cluster"):
            assert not make(name, n_clusters=3).fit_predict(table).any()


@pytest.mark.parametrize("data", ["blood", "occupancy", "alon_colon"])
def test_awkward_real_tables(name, data, published):
    table = load_published(data)[0]
    table = table[:: len(table) // 1000 + 1]
    assert_well_formed(quietly(make(name).fit, table), table)


@pytest.mark.parametrize("far", [1e6, 1e140])
def test_gross_outliers_break_nothing(name, far):
    table = np.vstack([X, X[:6] + [far, 0, 0]])
    assert_well_formed(quietly(make(name).fit, table), table)


@pytest.mark.parametrize("n_rows", [0, 1, 2])
def test_too_few_rows(name, n_rows):
    try:
        model = quietly(make(name).fit, X[:n_rows])
    except ValueError as error:
        assert "sample" in str(error) or "rows" in str(error)
    else:
        assert_well_formed(model, X[:n_rows])


@pytest.mark.parametrize(
    ("estimator", "setting"),
    [
        ("DLCC", "n_clusters"),
        ("DLCC", "n_neighbors"),
        ("CDIBM", "n_neighbors"),
        ("BisectingSpatialMedian", "n_clusters"),
        ("DBMCA", "n_clusters"),
    ],
)
def test_setting_above_the_row_count(estimator, setting):
    with pytest.raises(ValueError, match=rf"(?s){setting}.*120"):
        make(estimator, **{setting: 121}).fit(X)


@pytest.mark.parametrize(("value", "fault"), [(np.nan, "NaN"), (np.inf, "infinity"), ("n/a", "text")])
def test_bad_values_are_located(fitted, value, fault):
    if isinstance(fitted, dn.DLCC) and fault == "NaN":  # by default it takes gaps
        fitted = dn.DLCC(similarity="standardized").fit(X)
    frame = pd.DataFrame(X, columns=["a", "b", "c"])
    frame["b"] = [value if row in (4, 9) else entry for row, entry in enumerate(X[:, 1])]
    with pytest.raises(ValueError, match=f"{fault} in column 'b', in rows 4, 9"):
        clone(fitted).fit(frame)
    with pytest.raises(ValueError, match=f"{fault} in column 1, in rows 4, 9"):
        fitted.predict(frame.to_numpy())


def test_predict_names_the_columns(fitted):
    frame = pd.DataFrame(X, columns=["a", "b", "c"])
    model = clone(fitted).fit(frame)
    for wrong in frame[["c", "b", "a"]], frame[["a", "b"]], frame.assign(d=0):
        with pytest.raises(ValueError, match="a, b, c"):
            model.predict(wrong)
    with pytest.raises(ValueError, match="2 features.*3 features"):
        fitted.predict(X[:, :2])


def test_every_bad_setting_is_named(name):
    for setting in make(name).get_params():
        with pytest.raises((ValueError, TypeError), match=setting):
            make(name, **{setting: "nonsense"}).fit(X)


small_tables = arrays(
    float, st.tuples(st.integers(8, 40), st.integers(1, 4)), elements=st.integers(1, 6), fill=st.nothing()
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(table=small_tables)
def test_any_small_table_of_ties(name, table):
    model = make(name).fit(table)
    assert_well_formed(model, table)
    assert_same_fit(model, make(name).fit(table[::-1]), slice(None, None, -1))
