"""What holds for every kind of depth, on easy input and on hard."""

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import blobs
from scipy import sparse
from scipy.stats import ortho_group

import depthnb as dn
from depthnb.core.validation import option_names
from depthnb.datasets.published import load_published
from depthnb.depths.fitted import DepthWarning
from depthnb.depths.kinds import KINDS, fit_depth
from depthnb.depths.regions import central_region, deepest_point

pytestmark = pytest.mark.filterwarnings("error", "ignore::depthnb.depths.fitted.DepthWarning")

X = blobs(size=20)[0]
every_kind = pytest.mark.parametrize("kind", KINDS)
LINEAR = [name for name, kind in KINDS.items() if not (kind.is_directional or kind.is_for_curves)]
DIRECTIONAL = [name for name, kind in KINDS.items() if kind.is_directional]
AFFINE = [name for name in KINDS if KINDS[name].invariance == "affine"]


def quick(kind):
    return {"n_simplices": 2000} if "n_simplices" in option_names(KINDS[kind].fit) else {}


def depth(points, reference=None, kind=None):
    return dn.depth(points, reference, kind, **quick(kind))


def allowed_map(invariance, n_columns, rng):
    """A random map of rows from the group named `invariance`."""
    turn = ortho_group.rvs(n_columns, random_state=rng) if n_columns > 1 else -np.eye(1)
    if invariance == "directional":
        return lambda rows: rows @ turn * rng.uniform(0.01, 100, size=(len(rows), 1))
    if invariance == "monotone":
        powers = rng.uniform(0.5, 2, n_columns)
        return lambda rows: np.sign(rows) * np.abs(rows) ** powers
    stretch = {
        "rigid": 1,
        "similarity": rng.uniform(0.01, 100),
        "affine": 10 ** rng.uniform(-2, 2, n_columns),
    }
    matrix, shift = turn * stretch[invariance] @ turn.T @ turn, rng.normal(size=n_columns)
    return lambda rows: rows @ matrix + shift


@every_kind
@settings(max_examples=12)
@given(seed=st.integers(0, 999), n_columns=st.integers(2, 5), decimals=st.sampled_from([0, 1, 9]))
def test_the_properties_of_a_depth(kind, seed, n_columns, decimals):
    rng, notion = np.random.default_rng(seed), KINDS[kind]
    table = rng.normal(3, 2, size=(45, n_columns)).round(decimals) + 0.5
    sample, points = table[:35], table[25:]
    fitted = fit_depth(sample, kind, **quick(kind))
    depths = fitted.depth(points)
    assert ((depths >= 0) & (depths <= notion.maximum)).all()

    order = rng.permutation(len(points))
    assert np.array_equal(depth(points[order], rng.permutation(sample), kind), depths[order])
    assert np.array_equal([fitted.depth(points[[row]])[0] for row in range(5, 15)], depths[5:15])

    if notion.is_directional:
        assert fitted.depth(-sample.mean(axis=0, keepdims=True)) < np.median(depths)
    else:
        away = rng.normal(size=n_columns) * np.array([[1e6], [1e30], [1e300]])
        assert (fitted.depth(away) < 1e-4).all()

    if fitted.exact:
        move = allowed_map(notion.invariance, n_columns, rng)
        assert np.allclose(depth(move(points), move(sample), kind), depths, rtol=0, atol=1e-7)
    elif not notion.is_directional:
        units = 10 ** rng.uniform(-3, 3, n_columns)
        assert np.allclose(depth(points * units + 5, sample * units + 5, kind), depths, rtol=0, atol=1e-7)


@every_kind
@pytest.mark.parametrize("n_columns", [2, 3])
def test_magnitude_does_not_matter(kind, n_columns):
    table = X[:, :n_columns]
    changed = [] if kind == "l2" else [table * 1e-9, table * 1e150]
    changed += [] if KINDS[kind].is_directional else [table + 1e9]
    for other in changed:
        assert np.allclose(depth(other, kind=kind), depth(table, kind=kind), rtol=0, atol=1e-5)


@pytest.mark.parametrize("kind", ["mahalanobis", "spatial", "l2"])
@pytest.mark.parametrize("covariance", ["moment", "mcd"])
def test_whitened_kinds_are_affine_invariant(kind, covariance):
    move = allowed_map("affine", 3, np.random.default_rng(0))
    assert np.allclose(*(dn.depth(table, kind=kind, covariance=covariance) for table in (X, move(X))))


@every_kind
def test_every_type_of_table(kind):
    whole = (X[:, :2] * 3).round() + 50
    read_only = whole.copy()
    read_only.flags.writeable = False
    tables = [
        whole.astype("f4"),
        whole.astype(int),
        np.asfortranarray(whole),
        read_only,
        pd.DataFrame(whole),
        whole.tolist(),
    ]
    expected = depth(whole, kind=kind)
    assert all(np.array_equal(depth(table, table, kind), expected) for table in tables)
    assert np.array_equal(whole, read_only)
    flags = np.c_[X[:, :2] > 2, np.ones(len(X), bool)]
    assert np.array_equal(depth(flags, kind=kind), depth(flags.astype(float), kind=kind))


@every_kind
def test_repeated_and_equal_rows(kind):
    depths = depth(np.vstack([X, np.repeat(X[[0, 30, 50]], 17, axis=0)]), kind=kind)
    assert np.isfinite(depths).all() and (depths[60:77] == depths[0]).all()
    same = depth([[3.3, 1], [1, 3.3]], np.tile([3.3, 1], (9, 1)), kind)
    assert np.isclose(same[0], KINDS[kind].maximum) and same[1] < same[0]


@pytest.mark.parametrize("kind", [kind for kind in AFFINE if kind != "simplicial"])
def test_idle_columns_are_as_if_absent(kind):
    plane = X[:, :2]
    padded = np.c_[plane, 250 * plane[:, 0], np.full(len(X), 7.0)]
    assert np.allclose(depth(padded, kind=kind), depth(plane, kind=kind))
    assert (depth(padded.mean(axis=0) + [[0, 0, 100, 0], [0, 0, 0, 1]], padded, kind) < 1e-6).all()


@pytest.mark.parametrize("kind", LINEAR)
def test_gross_outliers_are_shallowest_and_squash_nothing(kind):
    table = X[:, :2].copy()
    table[:2, 0] = 1e12, 2e12
    depths = depth(table, kind=kind)
    assert depths[1] <= depths.min() * (1 + 1e-9) and len(np.unique(depths)) > 10


@every_kind
@pytest.mark.parametrize("name", ["blood", "occupancy"])
def test_awkward_published_tables(published, kind, name):
    table = load_published(name)[0][::11]
    depths = depth(table[::10], table, kind)
    assert np.isfinite(depths).all() and np.ptp(depths) > 0


@pytest.mark.parametrize("kind", AFFINE)
def test_wide_tables_say_what_was_done(kind):
    wide = np.random.default_rng(0).normal(size=(15, 200))
    wide[0] *= 5
    if kind == "simplicial":
        with pytest.raises(ValueError, match="at least 201 rows.*spatial"):
            depth(wide, kind=kind)
        return
    with pytest.warns(DepthWarning, match="too few rows.*(regularised|spatial)"):
        depths = depth(wide, kind=kind)
    assert depths[0] <= depths.min() + 1e-9 and depths.min() > 0


@every_kind
def test_no_rows_one_row_and_two(kind):
    with pytest.raises(ValueError, match="minimum of 1"):
        depth(np.empty((0, 3)), kind=kind)
    for n_rows in 1, 2:
        if "simplicial" in kind or ("band" in kind and n_rows == 1):
            with pytest.raises(ValueError, match="at least"):
                depth(X[:n_rows], kind=kind)
        else:
            depths = depth(X[:n_rows], kind=kind)
            assert depths[0] > 0 and np.allclose(depths, depths[0], atol=0.01)


@every_kind
def test_bad_cells_and_columns_are_named(kind):
    frame = pd.DataFrame(X, columns=["a", "b", "c"])
    for bad, fault in [(np.nan, "NaN"), (np.inf, "infinity"), ("?", "text")]:
        spoiled = frame.assign(b=[bad if row == 4 else 1.0 for row in range(len(X))])
        with pytest.raises(ValueError, match=f"points has {fault} in column 'b', in rows 4"):
            depth(spoiled, frame, kind)
        with pytest.raises(ValueError, match=f"reference has {fault} in column 'b', in rows 4"):
            depth(frame, spoiled, kind)
    with pytest.raises(ValueError, match="columns b, a, c, but reference has a, b, c"):
        depth(frame[["b", "a", "c"]], frame, kind)
    with pytest.raises(ValueError, match="2 columns, but reference has 3"):
        depth(X[:, :2], X, kind)


@pytest.mark.parametrize("kind", DIRECTIONAL)
def test_zero_rows_have_no_direction(kind):
    table = np.vstack([X, [0, 0, 0]])
    for points in [table, sparse.csr_array(table)][: 1 + KINDS[kind].takes_sparse]:
        with pytest.raises(ValueError, match="points is all zero in rows 60"):
            depth(points, X, kind)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "exact" in option_names(KINDS[kind].fit)])
def test_approximation_is_declared(kind):
    table = np.random.default_rng(0).normal(size=(30, 4))
    with pytest.raises(ValueError, match="Exact .* exact=False"):
        dn.depth(table, kind=kind, exact=True)
    if kind != "projection":
        with pytest.warns(DepthWarning, match="approximate"):
            depth(table, kind=kind)
    first, second = (fit_depth(table, kind, exact=False, random_state=seed, **quick(kind)) for seed in (1, 2))
    assert first.caveat is None and not first.exact
    assert not np.array_equal(first.depth(table / 3), second.depth(table / 3))


def test_exact_depth_in_space_has_a_size_limit():
    with pytest.raises(ValueError, match="1,000 rows"):
        dn.depth(np.random.default_rng(0).normal(size=(1001, 3)), kind="halfspace", exact=True)


@every_kind
def test_lazy_points_give_the_same_bits(kind):
    frame, expected = pd.DataFrame(X, columns=["a", "b", "c"]), depth(X, kind=kind)
    lazy = depth(da.from_array(X, chunks=((25, 0, 35), 2)), X, kind)
    assert lazy.shape == (60,) and np.array_equal(lazy.compute(), expected)
    assert np.array_equal(depth(dd.from_pandas(frame, 3), kind=kind).compute(), expected)


def test_lazy_points_are_not_read_until_asked():
    lazy = dn.depth(da.from_array(np.vstack([X, [np.nan, 0, 0]]), chunks=30), X)
    assert np.array_equal(lazy[:60].compute(), dn.depth(X))
    with pytest.raises(ValueError, match="Block 2 of points has NaN in column 0, in rows 0"):
        lazy.compute()


def test_a_large_reference_on_a_cluster(client):
    reference = np.random.default_rng(0).normal(size=(500_000, 3))
    lazy = dn.depth(da.from_array(X, chunks=20), reference, "spatial")
    assert np.array_equal(lazy.compute(), dn.depth(X, reference, "spatial"))


@every_kind
def test_deepest_point_and_central_region(kind):
    table = np.random.default_rng(0).exponential(size=(40, 2)) * [1, 5]
    point, depths = deepest_point(table, kind), dn.depth(table, kind=kind)
    assert dn.depth(point, table, kind) >= depths.max()
    assert np.array_equal(point, deepest_point(table[::-1], kind))
    region = central_region(table, 0.5, kind)
    assert (depths > region.level).sum() < 20 <= region.members.sum() and region.contains(point)
    assert np.allclose(deepest_point([[3.0, 4]] * 5, kind), [0.6, 0.8] if kind in DIRECTIONAL else [3, 4])
