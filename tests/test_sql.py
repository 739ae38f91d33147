"""The SQL of a model, run in three databases and parsed for three more."""

import os
import warnings
from functools import cache

import databases
import numpy as np
import pandas as pd
import pytest
import sqlglot
from customers import subscribers
from databases import spoiled

import depthnb as dn
from depthnb.cluster.dlcc.labelling import fitted_clustering
from depthnb.columns.schema import infer_schema
from depthnb.export.cells import value_sql
from depthnb.export.dialects import DIALECTS
from depthnb.export.sql import select_of
from depthnb.export.steps import Steps, linear


@pytest.fixture(scope="module", params=DIALECTS[:3])
def database(request):
    "A dialect, and a function that runs a query on a table in it."
    if request.param != "postgres":
        yield request.param, getattr(databases, f"in_{request.param}")
        return
    if databases.find_postgres() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL's server is not installed")
    with databases.postgres() as run:
        yield request.param, run


def test_postgres_does_not_stop_to_compile_a_long_query(database):
    dialect, run = database
    if dialect != "postgres":
        pytest.skip("only PostgreSQL compiles")
    steps = Steps(dialect)
    last = steps.add(linear([steps.cell("x")] * 2_000, range(2_000)))
    query = steps.select("long", last, lambda total: f"{total} AS total")
    plan = run(f"EXPLAIN (FORMAT JSON) {query}", pd.DataFrame({"x": np.ones(50_000)}), "long").iloc[0, 0]
    assert plan[0]["Plan"]["Total Cost"] < 100_000  # the default of jit_above_cost


SECONDS = np.random.default_rng(0).integers(10**8, 2 * 10**9, 150)
EDGES = pd.to_datetime(["2024-02-29", "2023-12-31", "2024-01-01", "2000-03-01", "2024-12-31", None])
STAMPS = pd.Series([*pd.to_datetime(SECONDS, unit="s"), *EDGES]).dt.as_unit("us")
IN_NEW_YORK = STAMPS.dt.tz_localize("UTC").dt.tz_convert("America/New_York")
FORMATS = ["%Y-%m-%d", "%Y-%m", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y", "%m/%d/%y %H:%M", "%d/%m/%Y %I:%M%p"]
FORMATS += ["%b %Y", "%B %d, %Y", "%d%b%Y", "%Y%m%d", "%Y%m%d%H%M%S"]
CELLS = {  # a type, the cells of the fit, and later ones if they differ
    "numbers": ("number", [1.5, -2e-9, 3e150, None], None),
    "levels": (
        "category",
        ["Gold", "Économie", "Straße", "Да"],
        ["GOLD ", "ÉCONOMIE", "STRASSE", "ДА", "\tgold", "", "tin"],
    ),
    "codes": ("code", ["mb", "MB", "kb"], ["MB", " mb", "KB"]),
    "numbered levels": ("category", [10, 20, 30], [10.0, 30.0, 25.0, None]),
    "mixed levels": ("category", ["1", "2", "4 or more"], [1.0, 2.0, None]),
    "flag": ("category", [0, 1, 1], [1.0, 0.2, None]),
    "booleans": ("category", [True, False, False], None),
    "scale": ("ordinal", pd.Categorical(["low", "high"], ["low", "mid", "high"], True), ["MID", "high", "?"]),
    "timestamps": ("date", STAMPS, None),
    "zoned": ("date", IN_NEW_YORK, None),
    "epoch": ("date", SECONDS * 10**6, None),
    "no end": ("date", ["2024-01-31 10:00", "9999-12-31 23:59:59", ""], None),
    "text, then dates": ("date", STAMPS.dt.strftime("%d.%m.%Y"), STAMPS),
    **{form: ("date", STAMPS.dt.strftime(form), None) for form in FORMATS},
    **{f"{period} of stamps": (f"cyclic:{period}", STAMPS, None) for period in (24, 7, 12, 365)},
    **{
        f"{period} in UTC": (f"cyclic:{period}", IN_NEW_YORK, IN_NEW_YORK.dt.tz_convert("UTC"))
        for period in (24, 7)
    },
    "clock": ("cyclic:24", ["23:30", "6:05:10", "12:15 AM", "12:15 pm", "7.5", None], None),
    "hours": ("cyclic:24", [0.5, 23.0, -1.0, 1e-7], None),
    "weekdays": ("cyclic:7", ["Sunday", "mon", "Thursday", "2024-03-01"], None),
    "angles": ("cyclic:360", [10.0, 350.0, 400.0], None),
}


@pytest.mark.parametrize("case", CELLS)
def test_a_cell_is_encoded_as_in_python(database, case):
    (dialect, run), (kind, cells, later) = database, CELLS[case]
    table = pd.DataFrame({"x": cells if later is None else later})
    with warnings.catch_warnings(action="ignore"):  # of spellings and centuries
        column = infer_schema(pd.DataFrame({"x": cells}), {"x": kind}).columns[0]
        expected = column.encode(table["x"])
    steps = Steps(dialect)
    query = steps.select("cells", value_sql(steps, column), lambda value: f"{value} AS found")
    found = run(query, table, "cells")["found"].to_numpy(float, na_value=np.nan)
    np.testing.assert_allclose(found % column.period if column.period else found, expected, 1e-12, 1e-9)


def agreement(database, model, table):
    dialect, run = database
    found = run(model.to_sql("customers", dialect=dialect), table, "customers")
    assert list(found) == [*table, "cluster", "cluster_name"]
    assert found["cluster_name"].fillna("").tolist() == np.r_[model.names_, [""]][found["cluster"]].tolist()
    with warnings.catch_warnings(action="ignore"):  # of spellings
        return np.mean(found["cluster"] == model.predict(table))


@cache
def fitted(case):
    rng, groups = np.random.default_rng(0), np.arange(600) % 3
    table, options = subscribers(600), {"column_types": {"customer_id": "ignored", "churn": "outcome"}}
    if case == "times and places":
        table = pd.DataFrame(
            {"north": rng.normal(20 * groups, 5), "east": rng.normal(175 + 9 * groups, 3) % 360 - 180}
        )
        table["joined"] = pd.Timestamp("2020") + pd.to_timedelta(rng.normal(400 * groups, 150).round(), "D")
        table["hour"], table["late"] = rng.normal(8 * groups, 3) % 24, rng.normal(23 + groups, 1) % 24
        types = {
            "north": "latitude",
            "east": "longitude",
            "joined": "date",
            "hour": "cyclic:24",
            "late": "cyclic:24",
        }
        options = {"column_types": types, "n_clusters": 5}
    elif case == "wide":  # so that rows are put on a sphere
        table = pd.DataFrame(
            rng.normal(size=(600, 24)) @ rng.normal(size=(24, 120)) + rng.normal(0, 0.5, (600, 120))
        )
        table, options = table.add_prefix("x"), {"n_clusters": 4}
    elif case == "rare":
        table, options = pd.DataFrame(rng.normal(size=(150_000, 2)), columns=["a", "b"]), {}
        table.iloc[:100:2] += 40
    elif case == "equal rows":
        table, options = pd.DataFrame({"a": [1.0] * 20, "b": "x"}), {}
    elif case == "least size":
        options |= {"n_clusters": 4, "min_cluster_size": 0.22}
    model = dn.DLCC(**options).fit(table)
    return model.split(0, 3) if case == "split" else model, table.head(600)


@pytest.mark.parametrize(
    "case", ["mixed", "split", "least size", "times and places", "wide", "rare", "equal rows"]
)
def test_the_query_labels_as_predict_does(database, case):
    model, table = fitted(case)
    predictor = fitted_clustering(model).predictor
    assert bool(predictor.rare) == (case == "rare") and bool(predictor.view.radius) == (case == "wide")
    assert agreement(database, model, pd.concat([table, spoiled(table)])) == 1


@pytest.fixture(scope="module")
def real_customers(published):
    table = pd.read_csv(published / "data" / "business" / "churn.csv.gz", index_col=0).head(700)
    return dn.DLCC(n_clusters=5, column_types={"churn": "outcome"}).fit(table), table


def test_real_customers_are_labelled_as_predict_does(database, real_customers):
    model, table = real_customers
    assert agreement(database, model, pd.concat([table, spoiled(table)])) >= 0.999


ODD = ["it's", 'a "b"', "c\\", "`d`; DROP TABLE t; --", "%s ? :e $1 {f}", "/* 收入\n_dn_0 \\'"]


@cache
def oddly_named():
    groups = np.arange(300) % 6
    table = pd.DataFrame({name: np.roll(ODD, place)[groups] for place, name in enumerate(ODD)})
    table["value"] = np.random.default_rng(0).normal(9 * groups)
    return dn.DLCC(n_clusters=6).fit(table).rename(dict(enumerate(ODD))), table


def test_text_stays_text(database):
    (dialect, run), (model, table) = database, oddly_named()
    found = run(model.to_sql(ODD[3], dialect=dialect), table.assign(cluster=7), ODD[3])
    assert found.iloc[:, -2].tolist() == model.labels_.tolist()
    assert found.iloc[:, -1].tolist() == model.names_[model.labels_].tolist()


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_parses_as_one_select_with_the_text_intact(dialect):
    (query,) = sqlglot.parse(oddly_named()[0].to_sql("sales.order", dialect=dialect), dialect)
    assert isinstance(query, sqlglot.exp.Select)
    assert {*ODD} <= {literal.name for literal in query.find_all(sqlglot.exp.Literal)}
    assert {*ODD, "sales", "order"} <= {name.name for name in query.find_all(sqlglot.exp.Identifier)}
    assert sqlglot.parse_one(fitted("times and places")[0].to_sql("visits", dialect=dialect), dialect).selects


def test_words_for_gaps_and_rows_that_are_skipped(database):
    (dialect, run), (model, table) = database, fitted("mixed")
    coded = table.assign(
        bill=table["bill"].fillna(-999), months=table["months"].astype(str).mask(table.index < 9, " Unknown")
    )
    table = table.assign(months=table["months"].mask(table.index < 9))
    for skips_gaps in False, True:
        query = select_of(
            fitted_clustering(model), "t", dialect, missing=["-999", "unknown"], skips_gaps=skips_gaps
        )
        expected = np.where(skips_gaps & table.isna().any(axis=1), np.nan, model.predict(table))
        np.testing.assert_array_equal(run(query, coded, "t")["cluster"].astype(float), expected)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"column_types": {"note": "text"}}, "Column 'note' has the type 'text'"),
        ({"column_types": {"note": "tags"}}, "Column 'note' has the type 'tags'"),
        ({"column_types": {"note": "batch"}}, "Column 'note' has the type 'batch'"),
        ({"label_outliers": True}, "label_outliers"),
    ],
)
def test_what_sql_cannot_express_is_refused(options, message):
    table = pd.DataFrame({"note": ["card lost; bank", "late parcel; box"] * 30, "x": np.sqrt(np.arange(60))})
    with pytest.raises(ValueError, match=message):
        dn.DLCC(**options).fit(table).to_sql("t")


def test_bad_arguments_are_named():
    model, table = fitted("mixed")
    for arguments, message in [(("t", "oracle"), "dialect"), (("sales.", "duckdb"), "table must")]:
        with pytest.raises(ValueError, match=message):
            model.to_sql(arguments[0], dialect=arguments[1])
    with pytest.raises(ValueError, match="similarity"):
        dn.DLCC(similarity="cosine").fit(table[["months", "partner"]] + 1).to_sql("t")
