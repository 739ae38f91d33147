import os

import numpy as np
import pandas as pd
import pytest
from browser import DESKTOP, PHONE, broken_images, find_browser, open_browser, show
from customers import MEASUREMENTS, customers
from matplotlib.figure import Figure
from samples import blobs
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
    write_report(model, table, tmp_path / "report.html", title=MARKUP)
    with open_browser() as browser:
        for width in (PHONE, DESKTOP):
            assert show(browser, (tmp_path / "report.html").as_uri(), width) == 0
            assert len(browser.find_elements("tag name", "img")) == 5 and not broken_images(browser)
            assert browser.find_element("tag name", "h1").text == browser.title == MARKUP
            assert "118 rows form 3 clusters" in browser.find_element("tag name", "main").text
            browser.find_element("link text", "Cluster 2").click()
            assert browser.find_element("css selector", "section:target h3").text == "Cluster 2: 39 rows"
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
    "pipeline": (make_pipeline(StandardScaler(), dn.DBCA()), pd.DataFrame(X, columns=list("abc"))),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_fits_get_a_report(tmp_path, case):
    model, table = AWKWARD[case]
    write_report(model.fit(table), table, tmp_path / "report.html", refit=False)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{len(table)} rows form" in page and " nan" not in page


def test_explanations_are_in_the_table_s_units():
    table = customers().dropna()
    table.loc[9, "income"] = 9e6
    model = dn.DLCC(n_clusters=3).fit(table[MEASUREMENTS])
    explanation = explain(model, table)
    for trait in explanation.columns.itertuples():
        assert trait.median == pytest.approx(table[trait.column][model.labels_ == trait.cluster].median())
    deepest = table.index.get_loc(explanation.examples.loc[0].index[0])
    assert model.depth_[deepest] == model.depth_[model.labels_ == 0].max()
    assert explanation.outliers.loc[0, ["row", "column", "value"]].tolist() == [9, "income", 9e6]
    assert explanation.clusters["size"].sum() == 118 and explanation.clusters["stability"].min() > 0.8
    with pytest.raises(ValueError, match="the 118 rows"):
        explain(model, table.head())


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
