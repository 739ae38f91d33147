"""The same table gives the same result from every format, and comes out as it went in."""

import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet
from python_calamine import load_workbook

import depthnb as dn
from depthnb.files.folders import pieces_of
from depthnb.files.reading import load_table
from depthnb.files.sources import Dialect
from depthnb.files.writing import write_table


def write_ods(table, file):
    def cell(value):
        if pd.isna(value):
            return "<table:table-cell/>"
        if isinstance(value, int | float) and not isinstance(value, bool):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    rows = [table.columns, *table.astype(object).itertuples(index=False)]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<doc><table:table table:name="Data">{body}</table:table></doc>')


WRITERS = {
    "csv": lambda table, file: table.to_csv(file, index=False),
    "xlsx": lambda table, file: table.to_excel(file, index=False, engine="openpyxl"),
    "ods": write_ods,
    "parquet": lambda table, file: table.to_parquet(file),
}


def loaded(table, kind, **options):
    WRITERS[kind](table, file := io.BytesIO())
    return load_table(io.BytesIO(file.getvalue()), Dialect(**options))


# Each column's role, and how to draw it.
COLUMNS = {
    "weight": (None, lambda rng, n: rng.normal(50, 20, n).round(2)),
    "sales_to_date": (None, lambda rng, n: rng.integers(20_000, 60_000, n)),
    "minutes_on_phone": (None, lambda rng, n: rng.integers(1000, 5000, n)),
    "price": (None, lambda rng, n: [f"{value:.2f} kr" for value in rng.uniform(1, 900, n)]),
    "list price": (None, lambda rng, n: rng.choice([14_999, 19_950, 25_000], n)),
    "score": (None, lambda rng, n: np.r_[-999, rng.integers(0, 50, n - 1)]),
    "area": ("codes", lambda rng, n: np.resize([10115, 20095, 80331], n)),
    "tag": ("codes", lambda rng, n: [f"{value:04d}" for value in rng.integers(0, 999, n)]),
    "customer_id": ("identifiers", lambda rng, n: rng.integers(0, 10**6, n)),
    "card": ("identifiers", lambda rng, n: rng.integers(10**18, 9 * 10**18, n).astype(str)),
    "member": ("text", lambda rng, n: rng.random(n) < 0.5),
    "plan": ("text", lambda rng, n: rng.choice(["basic", "plus"], n)),
    "joined": ("dates", lambda rng, n: [datetime.date(2024, 1, day) for day in rng.integers(1, 29, n)]),
    "day": ("dates", lambda rng, n: 20240100 + rng.integers(1, 29, n)),
}


@settings(max_examples=25, deadline=None)
@given(st.lists(st.sampled_from(list(COLUMNS)), unique=True, max_size=6), st.integers(0, 999), st.booleans())
def test_a_table_reads_the_same_from_every_format(names, seed, has_gaps):
    rng, n_rows = np.random.default_rng(seed), 30
    table = pd.DataFrame({name: COLUMNS[name][1](rng, n_rows) for name in names}, range(n_rows), dtype=object)
    table = table.mask(has_gaps & (rng.random(table.shape) < 0.05), None).assign(
        x=rng.normal(size=n_rows).round(9)
    )
    roles = {name: COLUMNS[name][0] for name in names if COLUMNS[name][0]}
    expected = table.drop(columns=list(roles)).map(
        lambda cell: float(str(cell).removesuffix(" kr")), "ignore"
    )
    for kind in WRITERS:
        found = loaded(table, kind, missing=[-999])
        assert found.left_out == roles, kind
        values = found.frame[found.measurements].to_numpy(float)
        np.testing.assert_array_equal(values, expected.astype(float).replace(-999, np.nan), kind)


@pytest.mark.parametrize("kind", WRITERS)
def test_summary_rows_are_skipped_and_a_sentinel_is_named(kind):
    table = pd.DataFrame(
        np.random.default_rng(0).uniform(1, 99, (30, 2)).round(2), list("abc" * 10), ["x", "y"]
    )
    table.iloc[3, 0] = -999
    summaries = table.agg(["sum", "mean", "max"]).round(1).set_axis(["Total", "Average:", "Max"])
    found = loaded(pd.concat([table, summaries]).reset_index(names="who"), kind, as_flags=True)
    assert len(found.frame) == 30 and "totals or averages" in found.notes[0]
    assert "'x' has -999 in 1 of" in found.notes[1] and "--missing=-999" in found.notes[1]


@pytest.mark.parametrize("kind", ["to_csv", "to_excel", "to_parquet"])
def test_an_unnamed_index_is_no_measurement(kind):
    getattr(pd.DataFrame({"x": np.arange(12) / 7}, np.arange(12) % 5), kind)(file := io.BytesIO())
    assert load_table(io.BytesIO(file.getvalue()), Dialect()).measurements == ["x"]


def test_formulas_without_values_are_named_and_kept():
    workbook = openpyxl.Workbook()
    for row in [["who", "x", "double"], ["a", 1.5, "=2*B2"], ["b", "=B2", "=2*B3"], ["c", 2.5, "=2*B4"]]:
        workbook.active.append(row)
    workbook.save(file := io.BytesIO())
    found = load_table(io.BytesIO(file.getvalue()), Dialect())
    assert found.frame["double"][2] == "=2*B2" and found.frame["x"].count() == 2
    assert "no stored values" in found.notes[0]


def test_parquet_columns_of_every_type_are_carried_along(tmp_path):
    columns = {
        "list": pa.array([[2**60 + 1, None], None, []]),
        "struct": pa.array([{"a": 1}, {"a": None}, None]),
        "map": pa.array([[("k", 1)], None, []], pa.map_(pa.string(), pa.int8())),
        "level": pa.array(["=a", "b", None]).dictionary_encode(),
        "flag": pa.array([True, None, False]),
        "hash": pa.array([2**64 - 1, None, 5], pa.uint64()),
        "x": pa.array([1.5, 2.5, 0.5]),
    }
    parquet.write_table(pa.table(columns), tmp_path / "in.parquet")
    table = dn.read_table(tmp_path / "in.parquet")
    assert list(table.select_dtypes("number")) == ["x"]
    for name in ("out.parquet", "out.csv", "out.xlsx"):
        write_table(table, tmp_path / name)
    assert parquet.read_table(tmp_path / "out.parquet").to_pydict() == pa.table(columns).to_pydict()
    assert pd.read_parquet(tmp_path / "out.parquet").shape == table.shape
    for name, level in {"out.csv": "'=a", "out.xlsx": "=a"}.items():
        first = dn.read_table(tmp_path / name).loc[0, ["list", "level", "hash"]]
        assert first.tolist() == [f"[{2**60 + 1}, None]", level, str(2**64 - 1)]


@pytest.mark.parametrize("dtype", [object, "string", "category", pd.ArrowDtype(pa.large_string())])
def test_text_is_guarded_whatever_its_type(tmp_path, dtype):
    write_table(pd.DataFrame({"note": pd.Series(["=1+1", None], dtype=dtype)}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split() == ["note", "'=1+1", '""']


@pytest.mark.parametrize("dtype", [object, "category"])
def test_the_size_limit_counts_decoded_parquet(dtype):
    content = pd.DataFrame({"text": ["x" * 1000] * 5000}, dtype=dtype).to_parquet()
    assert len(content) < 20_000
    with pytest.raises(ValueError, match="over the limit.*max_gigabytes="):
        dn.read_table(io.BytesIO(content), max_gigabytes=0.001)


def test_excel_output_holds_what_excel_would_change(tmp_path):
    cells = [np.int64(1234567890123456789), datetime.date(1850, 3, 1), "_x0041_", "_x005F_x0041_", "a\rb\x07"]
    write_table(pd.DataFrame({"cell": cells, "x": 1.5}), tmp_path / "out.xlsx")
    assert dn.read_table(tmp_path / "out.xlsx", columns="x")["cell"].tolist() == list(map(str, cells))
    assert load_workbook(tmp_path / "out.xlsx").get_sheet_by_index(0).to_python()[3][0] == "_x0041_"


def test_times_of_day_survive_from_excel_to_parquet(tmp_path):
    seen = pd.Series(pd.date_range("2024-01-01", periods=5, freq="12h")).mask(np.arange(5) == 3)
    write_table(loaded(pd.DataFrame({"seen": seen, "x": 1.5}), "xlsx").frame, tmp_path / "out.parquet")
    assert pd.read_parquet(tmp_path / "out.parquet")["seen"].tolist() == seen.tolist()


def test_depth_takes_an_arrow_table():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2)), columns=["x", "y"])
    assert np.array_equal(dn.depth(pa.table(table[:5]), pa.table(table)), dn.depth(table[:5], table))
    assert list(dn.DBCA().fit(pa.table(table)).feature_names_in_) == ["x", "y"]


def test_an_excel_97_workbook_is_read():
    table = dn.read_table(Path(__file__).with_name("excel97.xls"))
    assert table.iloc[0].tolist() == ["Århus", "007", datetime.date(2024, 1, 31), 1.25]
    assert np.array_equal(table["spend"], [1.25, np.nan, -3000], equal_nan=True)


def test_infinity_and_excel_s_escape_survive_a_workbook(tmp_path):
    table = pd.DataFrame({"box": ["box005F_1", "a_x005F_b", "_x0041_"], "x": [np.inf, -np.inf, 1.5]})
    write_table(table, tmp_path / "out.xlsx")
    again = dn.read_table(tmp_path / "out.xlsx", ignore=["x"])
    assert again["box"].tolist() == table["box"].tolist() and again["x"].tolist() == ["inf", "-inf", 1.5]


def test_shared_strings_keep_the_letters_of_excel_s_escape():
    pd.DataFrame({"box": ["first"], "x": [1.5]}).to_excel(file := io.BytesIO(), index=False)
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b">first<", b">box005F_1 _x005F_x0041_<"))
    assert dn.read_table(io.BytesIO(changed.getvalue()))["box"][0] == "box005F_1 _x0041_"


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
def test_any_backend_s_parquet_is_read_alike_and_carried_whole(tmp_path, backend):
    ids = pd.array([None, *range(2**60, 2**60 + 11)], "Int64")
    table = pd.DataFrame({"key": ids, "plan": ["=gold", "basic", None] * 4, "x": np.arange(12) / 7})
    table.convert_dtypes(dtype_backend=backend).to_parquet(tmp_path / "in.parquet")
    read = dn.read_table(tmp_path / "in.parquet")
    assert list(read.select_dtypes("number")) == ["x"]
    for name in "out.parquet", "out.csv":
        write_table(read, tmp_path / name)
    assert parquet.read_table(tmp_path / "out.parquet").to_pydict() == pa.table(table).to_pydict()
    assert (tmp_path / "out.csv").read_text().split()[1:3] == [",'=gold,0.0", f"{2**60},basic,{1 / 7}"]


@pytest.mark.parametrize(
    "mark, given", [("\x01", None), ("\x01", "\x01"), ("\x01", "\\001"), ("\x1f", "\x1f")]
)
def test_a_control_character_may_part_the_cells(mark, given):
    content = ("town,x\n" + "Århus,1.5\nBo,\\N\n" * 20).replace(",", mark).encode()
    table = dn.read_table(io.BytesIO(content), delimiter=given)
    assert table["town"][0] == "Århus" and table["x"].sum() == 30


def test_a_folder_s_files_are_known_by_their_contents(tmp_path):
    for name in "a.parquet", "b.parquet.gzip", "000000_0":
        pd.DataFrame({"x": [1.5, 2.5]}).to_parquet(tmp_path / name)
    (tmp_path / "000001_0").touch()
    (tmp_path / "notes.txt").write_text("Exported in May")
    with pytest.warns(UserWarning, match="notes.txt is not a Parquet file"):
        assert sum(piece.n_rows for piece in pieces_of(tmp_path)) == 6
