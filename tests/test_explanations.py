"""Outcomes, rules, phrases and the display of an explanation."""

import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from customers import subscribers
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats
from test_report import MARKUP, labelled_by

import depthnb as dn
from depthnb.explanations.outcomes import outcome_table
from depthnb.explanations.variables import column_variable

TYPES = {"customer_id": "ignored", "churn": "outcome", "spend": "outcome", "status": "outcome"}


@pytest.fixture(scope="module")
def fitted():
    table, rng = subscribers(600), np.random.default_rng(1)
    table["spend"] = np.where(rng.random(600) < 0.1, np.nan, rng.gamma(4, 25, 600))
    table["status"] = rng.permutation(
        ["Current"] * 540 + ["Paid"] * 30 + ["Late"] * 16 + ["Grace"] * 9 + ["Lost"] * 5
    )
    return table, dn.DLCC(n_clusters=3, column_types=TYPES).fit(table)


def test_outcomes_are_those_of_a_groupby(fitted):
    table, model = fitted
    explanation = dn.explain(model, table)
    assert len(explanation.outcomes) == 3 * (1 + 1 + 5)
    for line in explanation.outcomes.itertuples():
        whole = table[line.column].dropna()
        whole = whole if line.level is None else whole == line.level
        own = whole[model.labels_[whole.index] == line.cluster]
        assert [line.value, line.lift] == pytest.approx([own.mean(), own.mean() / whole.mean()])
        if line.level is None:
            assert [line.count, line.total] == pytest.approx([len(own), own.sum()])
            assert [line.low, line.high] == pytest.approx(stats.ttest_1samp(own, 0).confidence_interval())
        else:
            assert (line.count, line.total) == (own.sum(), len(own)) and line.low <= line.value < line.high
    chances = explanation.outcomes.groupby("column")["p_value"].min()
    assert chances["churn"] < 0.001 and chances["spend"] > 0.05
    assert not {*TYPES} & {*explanation.columns["column"], *explanation.left_out.columns.get_level_values(0)}
    lazy = dn.explain(model, dd.from_pandas(table, npartitions=3))
    pd.testing.assert_frame_equal(lazy.outcomes, explanation.outcomes)
    pd.testing.assert_frame_equal(lazy.rules, explanation.rules)
    assert dn.explain(model, table.drop(columns=["churn", "spend", "status"])).outcomes.empty


def test_outcomes_head_the_report(fitted, tmp_path):
    table, model = fitted
    dn.write_report(model, table, tmp_path / "report.html")
    opening, _, rest = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<img")
    assert "status: Lost" in opening and "only 5 events" in opening
    assert re.search(r"churn\.</b>[^<]*unlikely to be chance", opening)
    assert re.search(r"spend: mean\.</b>[^<]*could be chance", opening)
    assert rest.count("Rule:") == 3


@pytest.mark.parametrize(
    "cells, level, rates",
    [
        ([True, False, False, False], True, [0.5, 0]),
        (pd.array([True, None, True, False], "boolean"), True, [1, 0.5]),
        ([1.0, 1.0, 0.0, np.nan], 1, [1, 0]),
        ([0, 0, 0, 0], 1, [0, 0]),
        (["Yes", "yes ", "Yes", "No"], "Yes", [1, 0.5]),
        (pd.array(["paid", "default", "paid", "paid"], "string[pyarrow]"), "default", [0.5, 0]),
        (pd.to_timedelta(["1s", "3s", "1min", None]), None, [2, 60]),
        ([2.5, 3.5, np.nan, np.nan], None, [3, np.nan]),
    ],
)
def test_an_outcome_may_be_written_in_any_way(cells, level, rates):
    lines = outcome_table([column_variable(pd.Series(cells, name="y"))], np.array([0, 0, 1, 1]))
    assert lines["level"].tolist() == [level] * 2 and np.allclose(lines["value"], rates, equal_nan=True)


def test_chance_is_called_a_finding_one_time_in_twenty_at_most():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1, 2], [400, 80, 20])
    flags = [column_variable(pd.Series(rng.random(500) < 0.01, name=n)) for n in range(200)]
    assert np.mean(outcome_table(flags, labels)["p_value"] < 0.05) < 0.08


def meets(table, rule):
    "The rows that meet a rule, read back from its words."
    rows = np.ones(len(table), bool)
    for condition in rule.split(" and "):
        name, sign, value = re.fullmatch(r"(\w+) (>|≤|is not|is) (.*)", condition).groups()
        cells = table[name]
        if sign in "≤>":
            rows &= cells > float(value) if sign == ">" else cells <= float(value)
        else:
            rows &= (cells.isna() if value == "missing" else cells.astype(str) == value) == (sign == "is")
    return rows


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 999))
def test_a_rule_does_what_it_says(seed):
    table = subscribers(3000, seed).drop(columns=["customer_id", "churn"])
    noise = np.random.default_rng(seed).normal(0, 3, 3000)
    labels = np.where(table["months"] + noise > 30, 0, 1 + (table["contract"] == "monthly"))
    rules = dn.explain(labelled_by(labels, feature_names_in_=list(table)), table, refit=False).rules
    assert rules["cluster"].tolist() == [0, 1, 2] and rules["coverage"].min() > 0.85
    for cluster, rule, coverage, precision in rules.to_numpy():
        rows = meets(table, rule)
        assert [coverage, precision] == pytest.approx(
            [rows[labels == cluster].mean(), np.mean(labels[rows] == cluster)], abs=0.03
        )


def test_rules_for_random_labels_earn_no_precision():
    rng = np.random.default_rng(0)
    table, labels = rng.normal(size=(600, 20)), rng.integers(0, 10, 600)
    rules = dn.explain(labelled_by(labels), table, refit=False).rules
    assert len(rules) > 5 and rules["precision"].fillna(0).mean() < 0.17


def test_years_have_no_comma_and_money_has(tmp_path):
    rng, labels = np.random.default_rng(0), np.arange(200) % 2
    table = pd.DataFrame(
        {"built": rng.integers(1990, 2000, 200) + 15 * labels, "rent": rng.normal(4e3 + 2e3 * labels, 99)}
    )
    table.loc[3, "built"] = 1805
    dn.write_report(labelled_by(labels), table, tmp_path / "report.html", refit=False)
    page = re.sub('src="[^"]*"', "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "is 1805" in page and "typically 199" in page and not re.search(r"\b[12],\d{3}", page)
    assert re.search(r"typically [3-6],\d{3}", page)


def test_a_scale_in_words_is_told_by_runs_of_answers():
    scale, rng, groups = ["Never", "Rarely", "Often", "Always"], np.random.default_rng(0), np.arange(300) % 2
    answers = {
        f"q{n}": pd.Categorical.from_codes(2 * groups + rng.integers(0, 2, 300), scale, True)
        for n in range(5)
    }
    table = pd.DataFrame(answers)
    explanation = dn.explain(dn.DLCC(n_clusters=2).fit(table), table)
    assert set(explanation.columns["level"]) == {"Never or Rarely", "Often or Always"}
    assert all(re.fullmatch(r"q\d is \w+ or \w+", rule) for rule in explanation.rules["rule"])


def test_a_notebook_shows_a_compact_table_of_plain_text(fitted):
    table, model = fitted
    explanation = dn.explain(model.rename({0: MARKUP}), table)
    html = explanation._repr_html_()
    assert html.count("<tr>") == 4 and "<img" not in html and "&lt;img" in html and "churn: Yes" in html
    assert len(repr(explanation).splitlines()) == 6


def test_rows_can_be_coloured_by_any_column(fitted):
    table, model = fitted
    table = table.assign(site=np.where(table.index % 3, MARKUP, "_north"))
    ax = dn.plots.plot_clusters(model, table, Figure().subplots(), ["months", "partner"], color="site")
    assert [len(dots.get_offsets()) for dots in ax.collections[:2]] == [400, 200]
    assert ax.get_legend().get_texts()[1].get_text() == "_north"
    ax.figure.draw_without_rendering()
    ax = dn.plots.plot_clusters(model, table, Figure().subplots(), ["months", "partner"], color="spend")
    assert sorted(ax.collections[1].get_array()) == sorted(table["spend"].dropna())
    with pytest.raises(ValueError, match="color must name one of the columns"):
        dn.plots.plot_clusters(model, table, ax, color="red")


@pytest.mark.parametrize("kind", ["open-ended", "microseconds"])
def test_far_dates_are_explained(tmp_path, kind):
    rng, groups = np.random.default_rng(0), np.arange(150) % 3
    ends = np.datetime64("2022-01-01", "s") + (400 * groups + rng.integers(0, 30, 150)) * 86_400
    if kind == "open-ended":
        ends[groups == 2] = np.datetime64("9999-12-31T23:59:59")
    cells = ends if kind == "open-ended" else ends.astype("datetime64[us]").astype(np.int64)
    table = pd.DataFrame({"ends": cells, "spend": rng.normal(9 * groups)})
    model = dn.DLCC(column_types={"ends": "date"}).fit(table)
    dn.write_report(model, table, tmp_path / "report.html")
    texts = " ".join(dn.explain(model, table).columns["text"])
    assert "January 2022" in texts and ("December 9999" in texts) == (kind == "open-ended")


def page_of(model, table, folder):
    dn.write_report(model, table, folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def test_the_verdict_weighs_confidence_as_well_as_stability(tmp_path):
    rng = np.random.default_rng(0)
    cloud = rng.uniform(size=(600, 1))
    model = dn.DLCC(n_clusters=2).fit(cloud)
    assert model.cluster_stability_.min() > 0.85 and model.confidence_ < 0.4
    assert 'class="verdict low-trust"' in page_of(model, cloud, tmp_path)
    groups = np.r_[cloud, cloud + 5]
    assert 'class="verdict high-trust"' in page_of(dn.DLCC().fit(groups), groups, tmp_path)
    assert "is low" in dn.explain(model, cloud).verdict


def test_alternatives_are_a_table(fitted, tmp_path):
    table, model = fitted
    found = dn.explain(model, table).alternatives
    assert list(found) == ["n_clusters", "confidence", "agreement", "description"] and len(found) == 3
    assert found.to_numpy().tolist() == [
        [a.n_clusters, a.confidence, a.score, a.description] for a in model.alternatives_
    ]
    assert f"<td>{found['confidence'][0]:.2f}</td>" in page_of(model, table, tmp_path)


def test_the_share_of_clutter_is_given(tmp_path):
    rng = np.random.default_rng(0)
    table = np.r_[
        20 * np.eye(4, 3)[np.arange(700) % 4] + rng.normal(size=(700, 3)), rng.uniform(-10, 30, (300, 3))
    ]
    model = dn.DLCC().fit(table)
    share = dn.explain(model, table).clutter_share
    assert share == pytest.approx(0.3, abs=0.07)
    assert (
        f"About {share:.0%} of the rows are clutter" in page_of(model, table, tmp_path).partition("<table")[0]
    )


def test_traits_are_told_without_the_offsets_of_batches():
    rng, kinds, sites = np.random.default_rng(0), np.arange(600) % 3, np.arange(600) % 2
    table = pd.DataFrame(rng.normal(9 * np.eye(3)[kinds]) + 30 * sites[:, None], columns=list("abc"))
    table["site"] = np.array(["north", "south"])[sites]
    traits = dn.explain(dn.DLCC(column_types={"site": "batch"}).fit(table), table, n_columns=1).columns
    assert sorted(traits["column"]) == list("abc") and (traits["q75"] - traits["q25"]).max() < 2


def test_a_loaded_model_is_explained_as_the_fitted_one(fitted, tmp_path):
    table, model = fitted
    dn.save(model, tmp_path / "model.dnb")
    assert page_of(dn.load(tmp_path / "model.dnb"), table, tmp_path) == page_of(model, table, tmp_path)
