import bz2
import csv
import datetime
import gzip
import io
import lzma
import tarfile
import zipfile
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from customers import MEASUREMENTS, customers
from hypothesis import example, given, settings
from hypothesis import strategies as st

import depthnb as dn
from depthnb.files.reading import load_table
from depthnb.files.sources import Dialect, as_utf8
from depthnb.files.writing import write_table, write_text


def read(content, **options):
    return dn.read_table(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def numbers(table):
    return table.select_dtypes("number").to_numpy(float)


def spelled(table, delimiter=",", number=str, gap="", pad="", header=True, lineterminator="\n", **dialect):
    # Python 3.13 refuses a line end that holds the delimiter, so rows get theirs afterwards.
    lines = []
    writer = csv.writer(SimpleNamespace(write=lines.append), delimiter=delimiter, **dialect)
    writer.writerows([table.columns] if header else [])
    for row in table.astype(object).itertuples(index=False):
        writer.writerow(
            c if isinstance(c, str) else gap if pd.isna(c) else pad + number(c) + pad for c in row
        )
    return "".join(line.removesuffix("\r\n") + lineterminator for line in lines)


def grouped(thousands, decimal):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): decimal})


def with_line(text, position, line):
    lines = text.splitlines(keepends=True)
    return "".join([*lines[:position], line, *lines[position:]])


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def zipped(**files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred():
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("table.csv"))
    return file.getvalue()


def totals(table):
    sums = [str(table[name].sum()) if table[name].dtype.kind in "if" else "" for name in table]
    return ",".join(["Total", *sums[1:]]) + "\n"


SPELLINGS = {
    "clean": spelled,
    "tabs": lambda t: spelled(t, "\t"),
    "bars": lambda t: spelled(t, "|"),
    "semicolons": lambda t: spelled(t, ";"),
    "decimal commas": lambda t: spelled(t, ";", grouped("", ",")),
    "quoted decimal commas": lambda t: spelled(t, ",", grouped("", ",")),
    "thousands commas": lambda t: spelled(t, ",", grouped(",", ".")),
    "thousands points": lambda t: spelled(t, ";", grouped(".", ",")),
    "thousands spaces": lambda t: spelled(t, ";", grouped("\u202f", ",")),
    "thousands apostrophes": lambda t: spelled(t, ";", grouped("'", ".")),
    "accountants' negatives": lambda t: spelled(t, number=lambda v: f"({-v})" if v < 0 else f"${v}"),
    "all quoted": lambda t: spelled(t, quoting=csv.QUOTE_ALL),
    "padded": lambda t: spelled(t, pad="  ", gap=" "),
    "byte-order mark": lambda t: spelled(t).encode("utf-8-sig"),
    "utf-16": lambda t: spelled(t, "\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda t: spelled(t).encode("utf-16-be"),
    "windows-1252": lambda t: spelled(t).encode("cp1252"),
    "crlf": lambda t: spelled(t, lineterminator="\r\n"),
    "cr": lambda t: spelled(t, lineterminator="\r"),
    "doubled cr": lambda t: spelled(t, lineterminator="\r\r\n"),
    "no last newline": lambda t: spelled(t).rstrip(),
    "title": lambda t: "Données, 2024\n\n" + spelled(t),
    "padded title": lambda t: f"Report{',' * (t.shape[1] - 1)}\nRows,120\n" + spelled(t),
    "excel hint": lambda t: "sep=;\n" + spelled(t, ";"),
    "empty rows": lambda t: with_line(with_line(spelled(t), 9, ",,\n"), 1, "\n") + "  \n\n",
    "trailing delimiters": lambda t: spelled(t, lineterminator=",\n"),
    "units": lambda t: with_line(spelled(t), 1, ",".join(["(cm)"] * t.shape[1]) + "\n"),
    "totals": lambda t: spelled(t) + totals(t),
    "footnote": lambda t: spelled(t) + "\nFigures are provisional\n",
    "no header": lambda t: spelled(t, header=False),
    "repeated names": lambda t: spelled(t.set_axis(["x"] * t.shape[1], axis=1)),
    **{
        f"gap {word}": lambda t, word=word: spelled(t, gap=word)
        for word in ["NA", "n/A", "#N/A", "?", "NULL"]
    },
    "gzip": lambda t: gzip.compress(spelled(t).encode()),
    "bzip2": lambda t: bz2.compress(spelled(t).encode()),
    "bzip2, fast": lambda t: bz2.compress(spelled(t).encode(), 1),
    "xz": lambda t: lzma.compress(spelled(t).encode()),
    "zip": lambda t: zipped(table=spelled(t)),
    "excel": lambda t: saved(lambda file: t.to_excel(file, index=False, startrow=2)),
    "parquet": lambda t: saved(t.to_parquet),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_mixed_table_reads_the_same(spelling):
    clean = customers()
    table = read(SPELLINGS[spelling](clean))
    np.testing.assert_array_equal(numbers(table), clean[MEASUREMENTS])
    assert table.iloc[:, :3].to_numpy().tolist() == clean.iloc[:, :3].to_numpy().tolist()
    assert list(table) == list(clean) or spelling in ("no header", "repeated names")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_seeds_reads_the_same(published, spelling):
    clean = pd.read_csv(published / "data" / "seeds.csv")
    np.testing.assert_array_equal(numbers(read(SPELLINGS[spelling](clean))), clean)


def test_arrays_and_blank_separated_text():
    X = np.random.default_rng(0).normal(size=(30, 3))
    assert np.array_equal(numbers(read(saved(lambda file: np.save(file, X.astype(">f8"))))), X)
    assert np.allclose(numbers(read(saved(lambda file: np.savetxt(file, X, "%12.7f")))), X, atol=1e-7)


LONG = "a,b\n" + "".join(f"{row % 7},{row % 5}.5\n" for row in range(30_000))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x\n1.5\n2.5\n", {"x": [1.5, 2.5]}),
        ("x\n1,5\n2\n3,25\n", {"x": [1.5, 2, 3.25]}),
        ("x;y\n1,234;5\n2,500;7\n", {"x": [1.234, 2.5], "y": [5, 7]}),
        ("x;y\n1.234;5,5\n2.500;7\n", {"x": [1234, 2500], "y": [5.5, 7]}),
        ('x, y\n"a, b", 1\nc, 3\n', {"x": ["a, b", "c"], "y": [1, 3]}),
        ('"x" "y"\n"a" 1.5 2\n"b" 2.5 4\n', {"column1": ["a", "b"], "x": [1.5, 2.5], "y": [2, 4]}),
        ("0,1\n1.5,2.5\n3.5,1.5\n", {"0": [1.5, 3.5], "1": [2.5, 1.5]}),
        ("0,1\n5,2\n3,1\n", {"column1": [0, 5, 3], "column2": [1, 2, 1]}),
        ("firm,x\nShell,5\nBP,7\nTotal,4\n", {"firm": ["Shell", "BP", "Total"], "x": [5, 7, 4]}),
        ("card,x\n12345678901234567891,1\n,2\n", {"card": ["12345678901234567891", ""], "x": [1, 2]}),
        ("x\n0.000000000000000001953\n0.5\n", {"x": [1.953e-18, 0.5]}),
        ("x,y\n $ 1.50 ,12 kr\n $-   ,-3 kr\n", {"x": [1.5, 0], "y": [12, -3]}),
        (
            "x,room,w\n1,Room 12,2 kg\n2,Room 7,900 g\n",
            {"x": [1, 2], "room": ["Room 12", "Room 7"], "w": ["2 kg", "900 g"]},
        ),
        (
            "who,x,y\nAl,5,1\nBo,7,9\nCy,2,3\nMax,7,4\n",
            {"who": ["Al", "Bo", "Cy", "Max"], "x": [5, 7, 2, 7], "y": [1, 9, 3, 4]},
        ),
        ("who,Body,\n,x,y\nAl,5,1\nBo,7,9\n", {"who": ["Al", "Bo"], "x": [5, 7], "y": [1, 9]}),
        (
            "who,age,Body,\n,,x,y\nAl,3,5,1\nBo,4,7,9\n",
            {"who": ["Al", "Bo"], "age": [3, 4], "x": [5, 7], "y": [1, 9]},
        ),
        ("x,ok\n1,True\n2,False\n", {"x": [1, 2], "ok": ["True", "False"]}),
    ],
)
def test_small_cases(content, expected):
    assert read(content).to_dict("list") == expected


def test_what_first_appears_far_down_is_noticed():
    assert read(LONG + "007,1.5\n")["a"].iloc[[0, -1]].tolist() == ["0", "007"]
    assert read(LONG + '"1,234",1.5\n')["a"].iloc[-1] == 1234
    late_comma = "a\tb\n" + "1.200\t3\n" * 30_000 + "1.300\t3,5\n"
    assert read(late_comma).iloc[-1].tolist() == [1300, 3.5]


def test_a_row_of_gaps_stays_and_an_empty_row_goes():
    assert np.array_equal(
        numbers(read("a,b\n1,2\nNA,NA\n,\n3,5\n")), [[1, 2], [np.nan] * 2, [3, 5]], equal_nan=True
    )


def test_roles_are_reported():
    table = customers().assign(n=np.arange(120)[::-1], zip=10115, blank=np.nan, size=["S", "40"] * 60)
    found = load_table(io.StringIO(spelled(table)), Dialect())
    assert found.measurements == MEASUREMENTS
    assert found.left_out == {
        "id": "codes",
        "name": "text",
        "joined": "dates",
        "n": "row numbers",
        "zip": "codes",
        "blank": "empty",
        "size": "text",
    }
    assert "'zip' seems to hold codes" in found.notes[0]


def test_options_settle_what_is_ambiguous():
    content = 'a,b,v\n"1,234",x,1.10\n5,7,1.20\n6,8,2\n'
    table = read(content, decimal=".", missing=["x"], ignore=["v"])
    assert table["a"].tolist() == [1234, 5, 6] and table["v"].tolist() == ["1.10", "1.20", "2"]
    assert read(content, decimal=",", columns=["A"])["a"][0] == 1.234
    assert list(read("17,4\n1,2\n", header_row=1)) == ["17", "4"]
    assert read("имя,x\nЯ,1\n".encode("cp1251"), encoding="cp1251")["имя"][0] == "Я"
    assert read("x\n1,5\n2,5\n", delimiter=";")["x"].tolist() == [1.5, 2.5]


@given(
    st.lists(st.text("éÅÄñ½€–“œ°a", min_size=1, max_size=4), min_size=1, max_size=3),
    st.sampled_from([2, 40, 400]),
    st.sampled_from(["cp1252", "utf-8", "utf-16", "utf-16-be"]),
)
@example(["é"], 40, "cp1252")
@example(["Å"], 40, "cp1252")
def test_text_that_is_no_prose_is_decoded(words, n_rows, encoding):
    content = "x,y\n" + "".join(
        f"{row / 7:.2f},{cell}\n" for row, cell in enumerate(np.resize(words, n_rows))
    )
    assert as_utf8(content.encode(encoding), Dialect(), []).decode() == content


def test_workbook_cells_keep_their_meaning():
    workbook = openpyxl.Workbook()
    workbook.active.append(["cover page"])
    sheet = workbook.create_sheet("Data")
    for row in [["plz", "day", "x"], [1067, datetime.datetime(2024, 1, 31), 1.234], [80331, None, "2,5"]]:
        sheet.append(row)
    sheet["A2"].number_format = "00000"
    table = read(saved(workbook.save), sheet="data")
    assert table.iloc[0].tolist() == ["01067", datetime.date(2024, 1, 31), 1.234] and table["x"][1] == 2.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        ("a,b\n", "no rows of data"),
        ("a,b\n1,2\n\n3,two\n5,6\n", "column 'b', row 4 has 'two'"),
        (LONG + "1,about 3\n", "column 'b', row 30002 has 'about 3'"),
        ("a,b\n1,2\n3,inf\n", "row 3 has 'inf'"),
        ("a,b\n1,2\n3,4,5\n6,7\n8,9\n", "Row 3 has more cells"),
        ("x\n1,5\n2,5\n", "delimiter="),
        (LONG + "1,2,3\n", "Row 30002 has more cells"),
        (LONG + '1,"2\n3,4\n', "row 30002 is never closed"),
        ("a;b\n1.234;5\n2.500;7\n", "'1.234' in column 'a', row 2.*decimal="),
        ('[{"a": 1}, {"a": 2}]', "JSON"),
        ("[1.5, 2]\n[3, 4.5]\n", "JSON Lines"),
        (tarred(), "tar archive"),
        (b"a,b\n" + b"1,2\n" * 90 + b"1\x002,3\n", "Line 92 holds a NUL"),
        (b"%PDF-1.4\n1 0 obj", "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), r"\.xls"),
        (np.random.default_rng(0).bytes(999), "not a table"),
        (SPELLINGS["excel"](customers())[:-99], "cut short"),
        (SPELLINGS["parquet"](customers())[:-99], "cut short"),
        (zipped(one="1", two="2"), "holds 2 files"),
        (saved(lambda file: np.save(file, np.array([{}]))), "pickled"),
        (saved(lambda file: np.save(file, np.zeros((2, 2, 2)))), "rows by columns"),
    ],
    # Archives hold the time of day, and every test process must collect the same names.
    ids=lambda value: "bytes" if isinstance(value, bytes) else ascii(value[:20]),
)
def test_faults_are_named(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("spelling", ["clean", "gzip", "bzip2", "zip", "excel", "parquet"])
def test_the_size_limit_holds_for_unpacked_contents(spelling):
    content = SPELLINGS[spelling](pd.DataFrame(np.ones((3000, 5))))
    with pytest.raises(ValueError, match="over the limit of 5e-05 GB"):
        read(content, max_gigabytes=5e-5)


def test_short_rows_under_a_wide_header_count_as_cells():
    with pytest.raises(ValueError, match="rows by 900 columns"):
        read(",".join(["a"] * 900) + "\n" + "1\n" * 5000, max_gigabytes=0.01, header_row=1, delimiter=",")


@settings(max_examples=300)
@given(st.text('019.,;-e"a \t\r\n', max_size=40))
def test_any_text_gives_a_table_or_a_value_error(text):
    try:
        table = read(text)
    except ValueError as error:
        assert type(error) is ValueError and str(error).endswith(".")
    else:
        assert len(table) > 0 and table.columns.is_unique


@settings(max_examples=100)
@given(
    st.lists(
        st.tuples(st.text('aé ,;"\t\r\n=', max_size=8), st.floats(-1e12, 1e12), st.integers(-99, 99)),
        min_size=1,
        max_size=7,
    )
)
def test_what_is_written_reads_back(rows):
    table = pd.DataFrame(rows, columns=["text", "x", "y"])
    again = read(saved(lambda file: write_text(table, file, guard=False)))
    assert again["text"].tolist() == table["text"].tolist()
    assert np.array_equal(again[["x", "y"]].to_numpy(float), table[["x", "y"]])


@pytest.mark.parametrize("name", ["out.csv", "out.TSV", "out.csv.gz", "out.xlsx", "out.parquet"])
def test_every_output_format_reads_back(tmp_path, name):
    table = read(spelled(customers()))
    write_table(table, tmp_path / name)
    pd.testing.assert_frame_equal(dn.read_table(tmp_path / name), table, check_dtype=False)


def test_text_is_never_a_live_formula(tmp_path):
    cells = ["=1+1", "+cmd|x", "-2+3", "@SUM(A1)", "\t=1", " =1", "#N/A", "bell\x07"]
    table = pd.DataFrame({"=name": cells, "x": -1.5})
    write_table(table, tmp_path / "out.csv")
    write_table(table, tmp_path / "out.xlsx")
    written = pd.read_csv(tmp_path / "out.csv", keep_default_na=False)
    assert written["'=name"].tolist() == [f"'{cell}" for cell in cells[:6]] + cells[6:]
    assert (written["x"] == -1.5).all()
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]} == {"s"}


@pytest.mark.parametrize("name", ["plain", "two\nlines"])
def test_a_file_read_in_pieces_is_the_file_read_whole(monkeypatch, name):
    table = customers().assign(name=name, visits=np.arange(120) % 7, plz=[10115] * 119 + ["01067"])
    content = with_line(spelled(table, lineterminator="\r\n"), 1, "\r\n")
    whole = read(content)
    monkeypatch.setattr("depthnb.files.delimited._PIECE_BYTES", 200)
    pd.testing.assert_frame_equal(read(content), whole)
    assert whole["plz"].iloc[-1] == "01067" and list(whole.select_dtypes("number")) == [
        *MEASUREMENTS,
        "visits",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    "word", ["Sí", "Não", "été", "Ærø", "€", "°C", "–", "?!", "Łódź", "Москва", "東京", "🙂"]
)
def test_text_keeps_its_letters_however_few_they_are(encoding, word):
    for n_rows, n_words in [(2, 1), (2, 2), (30, 30), (400, 1), (400, 400)]:
        words = ["x"] * (n_rows - n_words) + [word] * n_words
        text = "a,b\n" + "".join(f"{row * 37 % 101}.5,{cell}\n" for row, cell in enumerate(words))
        if (content := text.encode(encoding, "ignore")).decode(encoding) == text:
            assert read(content)["b"].tolist() == words


@pytest.mark.parametrize("cell", ["charset=windows-1252", "<meta charset=windows-1252>", "# coding: cp1252"])
def test_no_cell_chooses_the_encoding(cell):
    assert read(f"note,x\n{cell},1.5\nZoë,2.5\n")["note"].tolist() == [cell, "Zoë"]


def test_a_file_that_is_not_utf_8_gets_a_note_with_the_option(caplog):
    read("x,y\n1.5,a\n2.5,b\n\x1a")
    assert not caplog.text
    assert read(("x,город\n" + "1.5,Москва\n2.5,Казань\n" * 40).encode("cp1251"))["x"].sum() == 160
    assert "not UTF-8" in caplog.text and "encoding=" in caplog.text


@pytest.mark.parametrize("delimiter", ";\t|")
@pytest.mark.parametrize(
    "top, name",
    [("name;day;plan;spend\n", "Jo"), ("Sales, by day\nname;day;plan;spend\n", "Smith, Jo"), ("", "Jo")],
)
def test_one_column_of_decimal_commas_is_no_delimiter(delimiter, top, name):
    rows = "".join(f"{name};2024-01-{day};basic;{day}4,17\n" for day in range(10, 30))
    table = read((top + rows).replace(";", delimiter))
    assert table.shape == (20, 4) and table.iloc[0].tolist() == [name, "2024-01-10", "basic", 104.17]


@pytest.mark.parametrize("row", [0, 1, 5])
def test_a_very_long_cell_is_read_in_any_row(row):
    lines = ["note,x", *(f"word,{number}.5" for number in range(8))]
    lines[row] = "w" * 140_000 + lines[row][4:]
    assert read("\n".join(lines))["x"].tolist() == [number + 0.5 for number in range(8)]
