import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

import depthnb as dn

both = pytest.mark.parametrize("alternative", ["location", "scale"])
X, Y = np.split(np.random.default_rng(0).standard_t(3, size=(70, 3)), [30])


@both
@pytest.mark.parametrize("law", ["cauchy", "counts"])
def test_the_level_holds(alternative, law):
    rng, pvalues = np.random.default_rng(0), []
    for seed in range(400):
        rows = rng.standard_cauchy((40, 2)) if law == "cauchy" else rng.poisson(1, (40, 2))
        pvalues.append(
            dn.depth_test(rows[:10], rows[10:], alternative, n_permutations=99, random_state=seed).pvalue
        )
    assert 0.025 <= np.mean(np.array(pvalues) <= 0.05) <= 0.075


def test_scale_in_one_column_is_the_rank_sum_test_of_the_depths():
    depths = dn.depth(np.r_[X[:, 0], 1.5 * Y[:, 0]], kind="mahalanobis")
    result = dn.depth_test(X[:, 0], 1.5 * Y[:, 0], "scale", kind="mahalanobis", n_permutations=20_000)
    assert result.pvalue == pytest.approx(mannwhitneyu(depths[:30], depths[30:]).pvalue, abs=0.01)


@both
def test_order_units_and_idle_columns_do_not_matter(alternative):
    expected = dn.depth_test(X, Y + 0.3, alternative)
    assert dn.depth_test(X[::-1], Y[::-1] + 0.3, alternative) == expected
    assert dn.depth_test(Y + 0.3, X, alternative).pvalue == expected.pvalue
    for change in [
        lambda rows: rows * 1e150,
        lambda rows: rows * [1e-9, 1, 1000],
        lambda rows: rows + 1e9,
        lambda rows: np.c_[rows, 3 * rows[:, 0], np.ones(len(rows))],
        lambda rows: rows @ [[1, 3, 0], [0, 0.1, 5], [0, 1, 1]],
    ]:
        assert dn.depth_test(change(X), change(Y + 0.3), alternative) == pytest.approx(expected, abs=1e-3)


def test_a_shift_is_not_taken_for_a_scale():
    assert dn.depth_test(X[:12] + 20, Y, "scale").pvalue > 0.05
    assert dn.depth_test(X + 20, 4 * Y, "scale").pvalue < 0.01


@pytest.mark.parametrize(
    ("kind", "n_columns"), [("halfspace", 2), ("projection", 3), ("spatial", 200), ("modified_band", 200)]
)
def test_other_kinds_and_wide_tables(kind, n_columns):
    first, second = np.random.default_rng(0).normal(size=(2, 40, n_columns))
    second[0] = 1e12
    assert dn.depth_test(first, second + 1.5, kind=kind).pvalue < 0.01
    wider = dn.depth_test(first, 3 * second, "scale", kind=kind)
    assert wider.pvalue < 0.01 and wider.statistic > 0


@both
def test_equal_rows(alternative):
    assert dn.depth_test(np.ones((5, 2)), np.ones((7, 2)), alternative) == (0, 1)
    apart = dn.depth_test(np.ones((15, 2)), np.zeros((17, 2)), alternative).pvalue
    assert apart == (0.001 if alternative == "location" else 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"Y": Y[:1]}, "at least 2 rows"),
        ({"Y": Y[:, :2]}, "Y has 2 columns, but X has 3"),
        (
            {"X": pd.DataFrame(X, columns=[*"abc"]), "Y": pd.DataFrame(Y, columns=[*"cba"])},
            "Y has the columns c",
        ),
        ({"Y": Y * [1, np.nan, 1]}, "Y has NaN in column 1"),
        ({"alternative": "shape"}, "alternative must"),
        ({"kind": "cosine"}, "directions"),
        ({"n_permutations": 0}, "n_permutations must"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        dn.depth_test(**{"X": X, "Y": Y} | arguments)
