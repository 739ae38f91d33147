"""Containers and Parquet writers that hold the same rows in another way give the same result."""

import datetime
import os
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path
from unicodedata import normalize

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from samples import blobs, same_partition
from scipy import sparse
from test_cli import parse, run  # noqa: F401

import depthnb as dn
from depthnb.explanations.clusterings import clustering_of
from depthnb.files.folders import pieces_of
from depthnb.files.writing import write_table

X, GROUPS = blobs()
FRAME = pd.DataFrame(X, columns=["x", "y", "z"])


def test_repeated_entries_of_a_sparse_matrix_add_up():
    words = np.random.default_rng(0).integers(6, size=(120, 30)) + 6 * GROUPS[:, None]
    repeated = sparse.csr_array((np.ones(words.size), words.ravel(), np.arange(0, words.size + 1, 30)))
    model, expected = (dn.DLCC(similarity="cosine").fit(rows) for rows in (repeated, repeated.toarray()))
    assert repeated.nnz == words.size
    np.testing.assert_allclose(
        expected.score_rows(repeated), expected.score_rows(repeated.toarray()), atol=1e-6
    )
    assert np.array_equal(model.labels_, expected.labels_) and np.median(model.outlier_scores_) < 1.5


def test_masked_cells_are_not_seen_where_gaps_are_refused():
    masked = np.ma.masked_greater(np.r_[X, [[0, 9999, 0]]], 999)
    for call in dn.DBCA().fit, dn.depth, lambda rows: dn.depth(rows[:, 1]):
        with pytest.raises(ValueError, match="NaN in column ., in rows 120"):
            call(masked)
    with pytest.raises(ValueError, match="sample_weight must be finite"):
        dn.DLCC().fit(X, sample_weight=np.ma.masked_equal(GROUPS, 2))


def test_a_dask_category_may_have_other_levels_in_each_partition():
    parts = [FRAME[g == GROUPS].assign(shop=pd.Categorical(np.arange(40) % 5 + 7 * g**2)) for g in range(3)]
    lazy = dd.from_map(
        lambda group: parts[group], range(3), meta=dd.utils.clear_known_categories(parts[0][:0])
    )
    assert dn.DLCC().fit(lazy).column_types_["shop"] == "category"


def test_a_column_of_lists_can_be_left_out():
    table = FRAME.assign(items=[[1, 2]] * len(X))
    model = dn.DLCC(column_types={"items": "ignored"}).fit(table)
    assert np.array_equal(model.predict(table), dn.DLCC().fit_predict(X))


def test_an_xarray_in_memory_is_not_taken_for_dask():
    class DataArray:
        def __dask_graph__(self):
            return None

        def __array__(self, dtype=None, copy=None):
            return X

    assert np.array_equal(dn.DLCC().fit_predict(DataArray()), dn.DLCC().fit_predict(X))


def test_blocks_run_on_a_thread_that_outlives_the_main_one():
    script = """
import threading
from depthnb.core.blocks import map_tasks, workers

def late():
    threading.main_thread().join()
    with workers(2):
        print(map_tasks(abs, [-1, -2]))

threading.Thread(target=late).start()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[1, 2]\n"


def write_folder(*tables, folders=("",), **options):
    for number, table in enumerate(tables):
        folder = Path("rows", folders[number % len(folders)])
        folder.mkdir(parents=True, exist_ok=True)
        rows = pa.table({name: FRAME[name] for name in FRAME} | table)
        parquet.write_table(rows, folder / f"{number}.parquet", **options)


def written_back(run, column):  # noqa: F811
    run("cluster rows -o out --columns x,y,z")
    return parquet.read_table("out")[column].to_pylist()


def test_sparks_timestamps_keep_their_year(run):  # noqa: F811
    days = [datetime.datetime(9999, 12, 31), datetime.datetime(1, 1, 1)] * 60
    write_folder({"until": pa.array(days)}, use_deprecated_int96_timestamps=True, store_schema=False)
    assert written_back(run, "until") == days
    run("cluster rows/0.parquet -o out.parquet")
    assert parquet.read_table("out.parquet")["until"].to_pylist() == days


@pytest.mark.parametrize(
    "folders, stored, expected",
    [
        (["key=01234", "key=99999"], [{}, {}], ["01234", "99999"]),
        (["key=7", "key=__HIVE_DEFAULT_PARTITION__"], [{}, {}], [7, None]),
        (["key=a%20b", "key=c"], [{}, {}], ["a b", "c"]),
        (["key=1", "key=2"], [{"key": ["1"] * 120}, {"key": ["2"] * 120}], ["1", "2"]),
        (["key=1", "key=2"], [{"key": [1] * 120}, {}], [1, 2]),
    ],
)
def test_a_folders_key_is_written_back_as_it_came(run, folders, stored, expected):  # noqa: F811
    write_folder(*stored, folders=folders)
    assert written_back(run, "key")[::120] == expected


def levels(letter):
    return [f"{letter}{row % 100}" for row in range(120)]


@pytest.mark.parametrize(
    "first, second",
    [
        (pa.dictionary(pa.int8(), pa.string()),) * 2,
        (pa.dictionary(pa.int8(), pa.string()), pa.string()),
        (pa.string_view(), pa.string_view()),
        (pa.string_view(), pa.string()),
    ],
    ids=str,
)
def test_files_may_store_their_text_differently(run, first, second):  # noqa: F811
    write_folder({"shop": pa.array(levels("a"), first)}, {"shop": pa.array(levels("b"), second)})
    assert written_back(run, "shop") == levels("a") + levels("b")
    run("cluster rows/0.parquet -o out.parquet")
    assert parquet.read_table("out.parquet")["shop"].to_pylist() == levels("a")


def test_a_delta_table_is_refused_by_name(run):  # noqa: F811
    write_folder({}, folders=["table/year=2024"])
    os.mkdir("rows/table/_delta_log")
    for folder in "rows", "rows/table", "rows/table/year=2024":
        assert "is a Delta table" in run(f"cluster {folder} -o out", status=1).err


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_a_linked_subfolder_is_read_once(run):  # noqa: F811
    write_folder({}, {}, folders=["here", "../elsewhere"])
    for name, target in {"link": "../elsewhere", "twice": "../elsewhere", "loop": "."}.items():
        os.symlink(target, f"rows/{name}")
    assert sum(piece.n_rows for piece in pieces_of("rows")) == 240


def test_a_strict_open_xml_workbook_is_read(tmp_path):
    FRAME.to_excel(tmp_path / "usual.xlsx", index=False)
    with (
        zipfile.ZipFile(tmp_path / "usual.xlsx") as usual,
        zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as strict,
    ):
        for name in usual.namelist():
            text = usual.read(name).decode()
            for part in "spreadsheetml", "officeDocument":
                text = text.replace(f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}")
            strict.writestr(name, text)
    pd.testing.assert_frame_equal(dn.read_table(tmp_path / "strict.xlsx"), FRAME)


def test_excel_counts_an_emoji_as_two_characters(tmp_path):
    write_table(pd.DataFrame({"note": ["🙂" * 16_383]}), tmp_path / "out.xlsx")
    with pytest.raises(ValueError, match="32,767 characters"):
        write_table(pd.DataFrame({"note": ["🙂" * 16_384]}), tmp_path / "out.xlsx")


PLANS = pd.Series(np.array(["Café", "Straße", "Gold"])[GROUPS])
TYPED = {
    "capitals": str.upper,
    "space": lambda text: f"{text} ",
    "decomposed": lambda text: normalize("NFD", text),
}


@pytest.mark.parametrize("retyped", TYPED.values(), ids=TYPED)
def test_a_level_is_the_same_however_it_is_typed(retyped):
    clean = pd.DataFrame({"plan": PLANS, "shop": PLANS.str[::-1]})
    typed = clean.copy()
    typed[::3] = clean[::3].map(retyped)
    with pytest.warns(UserWarning, match="taken as one"):
        model = dn.DLCC().fit(typed)
    assert same_partition(model.labels_, GROUPS)
    assert [len(variable.levels) for variable in clustering_of(model, typed).variables] == [3, 3]
    with warnings.catch_warnings(action="error"):
        assert model.assign(typed).iloc[:, :2].equals(typed)
        fitted_on_clean = dn.DLCC().fit(clean)
    with pytest.warns(UserWarning, match="taken as one"):
        assert np.array_equal(fitted_on_clean.predict(clean.map(retyped)), fitted_on_clean.labels_)


def test_codes_may_differ_by_case_alone(tmp_path):
    table = pd.DataFrame({"unit": np.array(["mW", "MW", "mw"])[GROUPS], "grade": np.array([*"aAb"])[GROUPS]})
    dn.save(dn.DLCC(column_types=dict.fromkeys(table, "code")).fit(table), tmp_path / "model.dnb")
    model = dn.load(tmp_path / "model.dnb")
    assert same_partition(model.predict(table), GROUPS)
    assert model.predict(pd.DataFrame({"unit": ["Mw"], "grade": ["B"]})).tolist() == [-1]


def test_levels_that_dask_turns_into_text_still_match():
    cells = {"member": [True, False, None], "size": [10, "large", 2.5], "paid": [True, False, True]}
    table = pd.DataFrame({name: np.array(levels, object)[GROUPS] for name, levels in cells.items()})
    model = dn.DLCC(n_clusters=3, column_types=dict.fromkeys(table, "category")).fit(
        table.astype({"paid": bool})
    )
    lazy = dd.from_pandas(table, npartitions=3)
    assert lazy["size"].compute().iloc[0] == "10" and same_partition(model.labels_, GROUPS)
    np.testing.assert_array_equal(model.score_rows(lazy), model.score_rows(table))


def test_masked_cells_are_gaps():
    hidden = np.where(np.random.default_rng(0).random(X.shape) < 0.1, 9999, X.round()).astype(int)
    expected = dn.DLCC().fit(np.where(hidden == 9999, np.nan, hidden))
    masked = np.ma.masked_equal(hidden, 9999)
    assert np.array_equal(dn.DLCC().fit(masked).outlier_scores_, expected.outlier_scores_)
    for rows in masked, da.from_array(masked, 50, asarray=False):
        assert np.array_equal(expected.predict(rows), expected.labels_)


def test_an_assigned_dask_array_goes_to_parquet(tmp_path):
    model = dn.DLCC().fit(X)
    model.assign(da.from_array(X, 50)).to_parquet(tmp_path)
    assert np.array_equal(pd.read_parquet(tmp_path).iloc[:, :4], np.c_[X, model.labels_])
