import os
import re

import numpy as np
import pandas as pd
import pytest
from browser import DESKTOP, PHONE, broken_images, find_browser, open_browser, show
from customers import MEASUREMENTS, customers, encoded, subscribers
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from samples import blobs
from scipy import sparse
from sklearn.cluster import DBSCAN, KMeans
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import depthnb as dn
from depthnb.explanations.explaining import explain
from depthnb.report.page import write_report

MARKUP = "<img src=x onerror=alert(1)> & $\\bad{$ 收入"


def test_the_report_works_in_a_browser_at_phone_and_desktop_width(tmp_path):
    if find_browser() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium and chromedriver are not on PATH")
    table = customers().dropna().assign(name=MARKUP * 3).rename(columns={"income": MARKUP})
    model = dn.DLCC().fit(table.select_dtypes("number"))
    write_report(
        model, table, tmp_path / "report.html", title=MARKUP, names={1: MARKUP, 2: "Loyal"}, n_unlabelled=2
    )
    with open_browser() as browser:
        for width in (PHONE, DESKTOP):
            assert show(browser, (tmp_path / "report.html").as_uri(), width) == 0
            assert len(browser.find_elements("tag name", "img")) >= 2 and not broken_images(browser)
            assert browser.find_element("tag name", "h1").text == browser.title == MARKUP
            lead = browser.find_element("css selector", ".lead").text
            assert lead == "118 rows form 3 clusters. 2 more were set aside, and not labelled."
            browser.find_element("link text", "2 · Loyal").click()
            assert browser.find_element("css selector", "section:target p").text.startswith("39 rows")
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []
        assert browser.get_log("browser") == []


X, GROUPS = blobs()
AWKWARD = {
    "one column": (dn.DLCC(), X[:, :1]),
    "one cluster": (dn.DBCA(0.001), X),
    "equal rows": (dn.DLCC(), np.ones((20, 3))),
    "two rows": (dn.DLCC(), X[:2]),
    "constant and huge": (dn.DLCC(), np.c_[X * 1e150, np.ones(120)]),
    "only noise": (DBSCAN(1e-3), X),
    "many clusters": (KMeans(40, random_state=0), pd.DataFrame(X, index=np.arange(120) // 2)),
    "gaps and text": (
        encoded(KMeans(3, random_state=0)),
        subscribers(60).assign(empty=np.nan, tags=[[1]] * 60),
    ),
    "sparse": (KMeans(3, random_state=0), sparse.csr_matrix(np.tile(np.maximum(X, 0), 30))),
    "pipeline": (make_pipeline(StandardScaler(), dn.DBCA()), pd.DataFrame(X, columns=list("abc"))),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_fits_get_a_report(tmp_path, case):
    model, table = AWKWARD[case]
    write_report(model.fit(table), table, tmp_path / "report.html", refit=False)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert " rows form " in page and not re.search(
        r"\b(nan|None)\b", re.sub('src="[^"]*"|<code>.*?</code>', "", page, flags=re.S)
    )


def test_explanations_are_in_the_table_s_units():
    table = customers().dropna()
    table.loc[9, "income"] = 9e6
    model = dn.DLCC(n_clusters=3).fit(table[MEASUREMENTS])
    explanation = explain(model, table)
    for trait in explanation.columns.itertuples():
        assert trait.median == pytest.approx(table[trait.column][model.labels_ == trait.cluster].median())
    assert explanation.outliers.loc[0, ["row", "column", "value"]].tolist() == [9, "income", 9e6]
    assert explanation.clusters["size"].sum() == 118 and explanation.clusters["stability"].min() > 0.8
    with pytest.raises(ValueError, match="the 118 rows"):
        explain(KMeans(3).fit(table[MEASUREMENTS]), table.head())


def test_a_dlcc_is_explained_on_the_rows_that_it_is_given():
    table = customers().dropna()
    model = dn.DLCC(n_clusters=3).fit(table[MEASUREMENTS])
    for rows in table[::-1], table[::2]:
        explanation = explain(model, rows, refit=False)
        labels = pd.Series(model.predict(rows[MEASUREMENTS]), rows.index)
        assert explanation.clusters["size"].tolist() == np.bincount(labels).tolist()
        assert all(labels[row] == cluster for cluster, row in explanation.examples.index)


def test_a_large_table_is_sampled_without_losing_a_small_cluster_or_the_view():
    points = np.random.default_rng(0).normal(size=(300_000, 2))
    points[:40] += 7
    points[40] = 1e9
    model = KMeans()
    model.labels_ = (np.arange(len(points)) < 40).astype(int)
    given = Figure().subplots()
    ax = dn.plots.plot_clusters(model, points, ax=given)
    large, small, far = (len(dots.get_offsets()) for dots in ax.collections)
    assert ax is given and large <= 12_001 and (small, far) == (40, 1) and ax.get_xlim()[1] < 20


def labelled_by(labels, **attributes):
    model = KMeans()
    vars(model).update(labels_=np.asarray(labels), **attributes)
    return model


def test_a_pipeline_is_explained_in_the_table_s_columns(tmp_path):
    table = subscribers()
    model = encoded(KMeans(3, random_state=0)).fit(table)
    explanation, labels = explain(model, table, n_columns=4), model[-1].labels_
    assert set(explanation.columns["column"]) == {"contract", "partner", "months", "bill"}
    for trait in explanation.columns.itertuples():
        own, rest = (
            table[trait.column][rows].dropna() for rows in (labels == trait.cluster, labels != trait.cluster)
        )
        if trait.column in ("contract", "partner"):
            assert [trait.share, trait.others_share] == pytest.approx(
                [np.mean(v == trait.level) for v in (own, rest)]
            )
            assert re.fullmatch(r"[<>]?\d+% \w+, against [<>]?\d+% elsewhere", trait.text)
        else:
            assert trait.median == pytest.approx(own.median())
    assert list(explanation.left_out) == [("churn", "yes")] and explanation.clusters["stability"].min() > 0.5
    rates = (table["churn"] == "Yes").groupby(labels).mean()
    assert np.allclose(explanation.left_out["churn", "yes"], rates)
    write_report(model, table, tmp_path / "report.html", refit=False)
    opening = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<img")[0]
    assert all(f'"churn">{rate:.0%}' in opening for rate in rates)
    with pytest.raises(ValueError, match=r"names must map clusters \(0, 1, 2\)"):
        write_report(model, table, tmp_path / "report.html", names={3: "Nobody"})


def test_examples_agree_with_the_description_even_if_the_deepest_rows_do_not():
    table = subscribers()[["contract", "months"]]
    labels = (table["months"] > 20).astype(int)
    depth = np.abs(table["months"] - table.groupby(labels)["months"].transform("median")).to_numpy()
    model = labelled_by(labels, depth_=depth, outlier_scores_=np.ones(len(table)), n_features_in_=2)
    explanation = explain(model, table, refit=False)
    for trait in explanation.columns.itertuples():
        shown = explanation.examples.loc[trait.cluster, trait.column]
        assert (
            shown.between(trait.q25, trait.q75) if trait.column == "months" else shown == trait.level
        ).all()


def test_ratings_are_told_and_shown_by_their_means():
    rng, labels = np.random.default_rng(0), np.arange(200) % 2
    table = pd.DataFrame(
        {"rating": 1 + rng.binomial(4, 0.3 + 0.35 * labels), "visits": rng.poisson(0.1 + labels / 3)}
    )
    explanation = explain(labelled_by(labels), table, refit=False)
    for trait in explanation.columns.itertuples():
        mean = table[trait.column][labels == trait.cluster].mean()
        assert float(trait.text.partition(" on average")[0]) == pytest.approx(mean, abs=0.01)
        assert (abs(explanation.examples.loc[trait.cluster, trait.column] - mean) < 1).all()


@settings(max_examples=15, deadline=None)
@given(st.integers(0, 999), st.integers(2, 12))
def test_no_two_clusters_share_a_name_and_row_order_does_not_matter(seed, n_clusters):
    table, rng = subscribers(90, seed), np.random.default_rng(seed)
    labels = pd.qcut(table["months"] + rng.random(90), n_clusters, labels=False).to_numpy()
    names, order = [], rng.permutation(90)
    for rows in (np.arange(90), order):
        model = labelled_by(labels[rows], feature_names_in_=["contract", "partner", "months", "bill"])
        names.append(explain(model, table.iloc[rows], refit=False).clusters["name"])
    assert names[0].is_unique and names[0].equals(names[1])


def test_places_across_the_date_line_are_one_patch_on_a_map():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"y": rng.normal(60, 1, 99), "x": rng.normal(0, 2, 99) % 360 - 180, "z": rng.random(99)}
    )
    model = labelled_by(table["z"] > 0.5, column_types_={"y": "latitude", "x": "longitude", "z": "number"})
    ax = dn.plots.plot_clusters(model, table, ax=Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y") and np.ptp(ax.get_xlim()) < 20
    assert ax.get_aspect() == pytest.approx(2, rel=0.05) and ax.xaxis.get_major_formatter()(182, 0) == "178°W"
