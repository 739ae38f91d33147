"""The same cells give the same result, however they are stored or written."""

import datetime
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.chunks.known import known_rows
from depthnb.columns.schema import infer_schema
from depthnb.columns.times import date_format, days_in, seconds_in

GROUPS = np.arange(150) % 3
TYPES = {"joined": "date", "seen": "cyclic:24"}


def customers(seed):
    rng = np.random.default_rng(seed)

    def with_gaps(cells, kind=None):
        return pa.array([None if rng.random() < 0.04 else cell for cell in cells], kind)

    start, hour = pd.Timestamp("2023-01-01", tz="Europe/Paris"), pd.Timedelta(hours=1)
    spellings = [["gold", "Gold", "GOLD "], ["basic"] * 3, ["plus"] * 3]
    return pa.table(
        {
            "id": pa.array([None, *(2**60 + np.arange(149)).tolist()]),
            "spend": with_gaps(rng.normal(8 * GROUPS)),
            "visits": with_gaps(rng.poisson(5 + 20 * GROUPS).tolist()),
            "member": with_gaps((GROUPS == 0).tolist()),
            "plan": with_gaps([spellings[group][rng.integers(3)] for group in GROUPS]),
            "tags": with_gaps(
                [[f"{'abc'[group]}{tag}" for tag in rng.choice(4, 2, False)] for group in GROUPS]
            ),
            "embedding": with_gaps(rng.normal(4 * np.eye(3)[GROUPS]).tolist()),
            "wait": with_gaps(pd.to_timedelta(rng.poisson(100 + 90 * GROUPS), "D"), pa.duration("ns")),
            "written wait": with_gaps([f"{days} days 03:00:00" for days in rng.poisson(5 + 30 * GROUPS)]),
            "joined": with_gaps([f"{rng.integers(1, 29)}/{1 + 4 * group}/2020" for group in GROUPS]),
            "seen": with_gaps([start + hour * int(at) for at in rng.poisson(2, 150) + 8 * GROUPS]),
        }
    )


def nullable(table):
    return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get).convert_dtypes()


STORAGES = {
    "nullable": nullable,
    "Arrow-backed": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "string_view": lambda table: table.set_column(4, "plan", table["plan"].cast(pa.string_view())).to_pandas(
        types_mapper=pd.ArrowDtype
    ),
    "Polars": pl.from_arrow,
    "Arrow": lambda table: table,
    "Dask": lambda table: dd.from_pandas(nullable(table), 3),
    "Arrow-backed Dask": lambda table: dd.from_pandas(table.to_pandas(types_mapper=pd.ArrowDtype), 3),
}


@pytest.mark.filterwarnings("ignore:Column 'id'", "ignore:In column 'plan'")
@settings(max_examples=2, phases=[Phase.generate])
@given(st.integers(0, 99))
def test_every_storage_gives_the_same_types_labels_and_carried_columns(seed):
    table = customers(seed)
    plain = dn.DLCC(column_types=TYPES).fit(table.to_pandas())
    assert adjusted_rand_score(GROUPS, plain.labels_) == 1
    for name, stored in STORAGES.items():
        model = dn.DLCC(column_types=TYPES).fit(stored(table))
        assert model.column_types_ == plain.column_types_, name
        assert np.array_equal(model.labels_, plain.labels_), name
        assert np.allclose(model.outlier_scores_, plain.outlier_scores_, atol=1e-3), name
        assigned = plain.assign(stored(table))
        assigned = assigned.compute() if "Dask" in name else assigned
        assert assigned["cluster"].tolist() == plain.labels_.tolist(), name
        assert assigned["id"].dropna().tolist() == table["id"].drop_null().to_pylist(), name


@pytest.mark.parametrize("stored", [pl.Series, pa.array])
def test_a_series_of_embeddings(stored):
    vectors = np.random.default_rng(0).normal(20 * np.eye(6)[GROUPS])
    model = dn.DLCC(similarity="cosine").fit(stored(vectors.tolist()))
    assert adjusted_rand_score(GROUPS, model.predict(stored(vectors.tolist()))) == 1


def test_tags_are_found_however_they_are_written():
    rng = np.random.default_rng(0)
    rows = [[f"tag{group}{tag}" for tag in rng.choice(5, 3, False)] for group in GROUPS]
    model = dn.DLCC().fit(pd.DataFrame({"tags": [";".join(row) for row in rows]}))
    assert adjusted_rand_score(GROUPS, model.labels_) == 1
    for write in lambda row: ", ".join(row).title(), lambda row: [*row, None], tuple, set:
        X = pd.DataFrame({"tags": [*map(write, rows)]})
        assert np.array_equal(model.predict(X), model.labels_)
        assert np.array_equal(dn.DLCC().fit_predict(dd.from_pandas(X, 2)), model.labels_)
    assert model.predict(pd.DataFrame({"tags": ["new; newer"]})).tolist() == [-1]


def test_hundreds_of_tags_all_count():
    rng = np.random.default_rng(0)
    groups = rng.choice(12, 2400, p=np.repeat([0.11, 1 / 6 - 0.11], 6))
    X = pd.DataFrame({"tags": [[f"t{group}-{tag}" for tag in rng.choice(50, 5, False)] for group in groups]})
    assert adjusted_rand_score(groups, dn.DLCC().fit_predict(X)) > 0.95


def read_as(cells):
    column = pd.Series(cells, name="day")
    seconds = np.rint(days_in(column, date_format(column)) * 86_400).astype("datetime64[s]")
    return [str(moment).removesuffix("T00:00:00") for moment in seconds]


@pytest.mark.parametrize(
    "cells, moments",
    [
        ([20200107215249], ["2020-01-07T21:52:49"]),
        (["202001072152"], ["2020-01-07T21:52:00"]),
        ([20240131, 20121110], ["2024-01-31", "2012-11-10"]),
        ([202001, 202012], ["2020-01-01", "2020-12-01"]),
        ([1012024, 31012024], ["2024-01-01", "2024-01-31"]),
        *(([1_700_000_000 * 1000**power], ["2023-11-14T22:13:20"]) for power in range(4)),
        (["3/13/24 0:00", "3/14/24 13:05"], ["2024-03-13", "2024-03-14T13:05:00"]),
        (["Mar 2024", "May 2024"], ["2024-03-01", "2024-05-01"]),
        (["15/03/2024 02:00pm", "16/03/2024"], ["2024-03-15T14:00:00", "2024-03-16"]),
        (["Tue, 07 Jan 2020 21:52:49 +0100"], ["2020-01-07T20:52:49"]),
        (["2024-01-31T08:00:00Z", "9999-12-31T23:59:59Z"], ["2024-01-31T08:00:00", "9999-12-31T23:59:59"]),
        ([datetime.date(2024, 1, 31)], ["2024-01-31"]),
    ],
)
def test_plain_dates_are_read_in_silence(cells, moments):
    with warnings.catch_warnings(action="error"):
        assert read_as(cells) == moments


@pytest.mark.parametrize(
    "cells, moments, doubt",
    [
        (["31/12/68", "13/01/69"], ["1968-12-31", "1969-01-13"], "as 1968 to 1969"),
        (["03/04/2024"], ["2024-03-04"], "month first"),
        ([2020010721], ["2020-01-07T21:00:00"], "Unix time would fit"),
        ([5_000_000], ["1970-02-27T20:53:20"], "before 1973"),
        (["2024-01-01 09:00+09:00", "2024-01-02 09:00"], ["2024-01-01", "2024-01-02T09:00:00"], "no offset"),
    ],
)
def test_ambiguous_dates_say_so(cells, moments, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert read_as(cells) == moments


def test_a_lifetime_of_birth_years_stays_in_the_past():
    with pytest.warns(UserWarning, match="1925 to 2008"):
        days = read_as([f"31/12/{year % 100:02}" for year in range(1925, 2009)])
    assert days == [f"{year}-12-31" for year in range(1925, 2009)]


def test_a_bare_number_is_no_duration():
    with pytest.raises(ValueError, match="such as '90'"):
        seconds_in(pd.Series([pd.Timedelta("1h"), 90]))


@pytest.mark.parametrize("extreme", ["9999-12-31 23:59:59", "0001-01-01 00:00:00"])
def test_a_date_that_means_never_breaks_nothing(extreme, tmp_path):
    days = [
        extreme if group == 2 else f"202{4 * group}-01-{1 + row % 28:02} 12:00:00"
        for row, group in enumerate(GROUPS)
    ]
    X = pd.DataFrame({"until": days, "x": np.random.default_rng(0).normal(9 * GROUPS)})
    model = dn.DLCC(column_types={"until": "date"}).fit(X)
    dn.write_report(model, X, tmp_path / "report.html")
    assert model.drift(X[GROUPS == 2]).loc["until", "drifted"]
    assert np.array_equal(model.update(X).labels_, model.labels_)


@pytest.mark.parametrize("n_days", [5, 10, 60])
def test_office_hours_are_no_clusters(n_days):
    rng, groups = np.random.default_rng(0), np.arange(900) % 3
    days = pd.bdate_range("2024-03-04", periods=n_days)[rng.integers(n_days, size=900)]
    X = pd.DataFrame(rng.normal(9 * np.eye(3)[groups]), columns=[*"xyz"])
    X["at"] = days + pd.to_timedelta(rng.uniform(9, 17, 900), "h")
    assert adjusted_rand_score(groups, dn.DLCC(column_types={"at": "date"}).fit_predict(X)) == 1


@pytest.mark.parametrize("days_apart", [2, 10])
def test_two_bursts_are_clusters(days_apart):
    days = np.random.default_rng(0).normal(days_apart * (np.arange(200) % 2), 0.1)
    X = pd.DataFrame({"at": pd.Timestamp("2024-03-04") + pd.to_timedelta(days, "D")})
    assert dn.DLCC(column_types={"at": "date"}).fit(X).n_clusters_ == 2


@pytest.mark.parametrize("period", [24, 7, 12, 365])
def test_a_cycle_keeps_the_clock_of_its_fit(period):
    local = pd.DataFrame({"at": pd.date_range("2024-01-01", periods=300, freq="29h", tz="America/New_York")})
    in_utc = local.assign(at=local["at"].dt.tz_convert("UTC"))
    types = {"at": f"cyclic:{period}"}
    on_the_wall = local.assign(at=local["at"].dt.tz_localize(None))
    expected = infer_schema(on_the_wall, types).encode(on_the_wall)
    for seen in local, local.astype(str):
        for later in seen, in_utc, in_utc.astype(str), on_the_wall:
            assert np.array_equal(infer_schema(seen, types).encode(later), expected)


def test_timestamps_serve_a_cycle_that_was_fitted_on_text():
    days = pd.DataFrame({"day": pd.date_range("2024-03-11", periods=14)})
    schema = infer_schema(days.assign(day=days["day"].dt.strftime("%d/%m/%Y")), {"day": "cyclic:7"})
    assert schema.encode(days)[:, 0].tolist() == [*range(7)] * 2


def classes_of(X, labels):
    known = known_rows(X, labels)
    return {row: known.names[place] for row, place in zip(known.values["row"], known.classes, strict=True)}


def test_known_labels_follow_the_index():
    X = pd.DataFrame({"row": np.arange(6)})
    labels, expected = (
        pd.Series(["Loyal", None, "new", "loyal ", None, "Loyal"]),
        {0: "Loyal", 2: "new", 3: "Loyal", 5: "Loyal"},
    )
    backwards = dd.from_pandas(X[::-1], 2, sort=False)
    assert classes_of(X[::-1], labels) == classes_of(backwards, labels) == expected
    assert classes_of(backwards, dd.from_pandas(labels, 2)) == classes_of(backwards, expected) == expected
    assert classes_of(X.set_axis([*"abcdef"]), labels) == classes_of(X, labels.tolist()) == expected
    with pytest.warns(UserWarning, match="passed over: 0"):
        assert classes_of(X[1:], expected) == {2: "new", 3: "Loyal", 5: "Loyal"}
    with pytest.raises(ValueError, match="does not match"):
        known_rows(X.set_axis(range(3, 9)), labels)
