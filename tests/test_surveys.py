"""The exports of survey tools, and the files of Stata and SPSS."""

import io
import json

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from sklearn.metrics import adjusted_rand_score
from test_cli import parse, run  # noqa: F401

import depthnb as dn

QUALTRICS = [
    ["StartDate", "Duration (in seconds)", "ResponseId", "Q1", "Q2_1", "Q2_2"],
    ["Start Date", "Duration (in seconds)", "Response ID", "How good?", "Where? - Web", "Where? - Shop"],
    [
        json.dumps({"ImportId": name})
        for name in ("startDate", "duration", "_recordId", "QID1", "QID2_1", "QID2_2")
    ],
    ["2024-03-01 10:00:00", "67", "R_1a", "4", "Web", ""],
    ["2024-03-02 10:00:00", "95", "R_2b", "", "", ""],
]
MONKEY = [
    ["Respondent ID", "Age", "Where?", "", "", "How good?", ""],
    ["", "Response", "Web", "Shop", "Other (please specify)", "price", "range"],
    ["7001", "18-24", "Web", "", "", "Fair", "Good"],
    ["7002", "", "", "2", "By post", "", "Poor"],
]


def read(rows, writer="to_csv", **options):
    getattr(pd.DataFrame(rows), writer)(file := io.BytesIO(), index=False, header=False)
    return dn.read_table(io.BytesIO(file.getvalue()), **options)


@pytest.mark.parametrize("rows, writer", [(QUALTRICS, "to_csv"), (QUALTRICS[:2] + QUALTRICS[3:], "to_excel")])
@pytest.mark.parametrize("header_row", [None, 1, 2])
def test_qualtrics(rows, writer, header_row):
    table = read(rows, writer, header_row=header_row)
    assert list(table) == rows[header_row == 2] and len(table) == 2
    assert table.iloc[:, 3].fillna(0).tolist() == [4, 0]
    assert table.iloc[:, 4:].to_numpy().tolist() == [[True, False], [False, False]]


@pytest.mark.parametrize("writer", ["to_csv", "to_excel"])
def test_survey_monkey(writer):
    assert read(MONKEY, writer).iloc[1, 1:].to_dict() == {
        "Age": "",
        "Where? - Web": False,
        "Where? - Shop": True,
        "Where? - Other (please specify)": "By post",
        "How good? - price": "",
        "How good? - range": "Poor",
    }


@pytest.mark.parametrize("rows", [QUALTRICS, MONKEY])
def test_titles_and_empty_rows_around_a_header_change_nothing(rows):
    blank = [""] * len(rows[0])
    padded = read([["Spring survey", *blank[1:]], blank, *rows[:2], blank, *rows[2:]])
    pd.testing.assert_frame_equal(padded.astype(str), read(rows).astype(str))


def test_a_first_answer_with_no_number_is_no_header():
    assert len(read([["Respondent ID", "Age"], ["", "18-24"], ["7002", "25-34"]])) == 2


@pytest.mark.parametrize("name", ["survey_three_headers.csv", "survey_two_headers.csv"])
def test_the_shared_surveys_hold_three_groups(run, published, name):  # noqa: F811
    table = dn.read_table(path := published / "cases" / name)
    output, messages = run(f"cluster {path} --ignore label")
    labels = dn.DLCC().fit_predict(table.drop(columns="label"))
    assert len(table) == 180 and parse(output)["cluster"].tolist() == labels.tolist()
    assert labels.max() == 2 and adjusted_rand_score(table["label"], labels) > 0.7
    assert "Left out of the fit" in messages


CODES = pd.DataFrame({"region": [2.0, 1, np.nan, 2], "service": [3.0, 1, 2, 3], "age": [31.0, 99, 45, 52]})
LABELS = {"region": {1: "Nørth", 2: "South"}, "service": {1: "Poor", 3: "Excellent"}, "age": {99: "Refused"}}


@pytest.mark.parametrize("kind", [114, 118, "sav"])
def test_value_labels_are_read(tmp_path, kind):
    if kind == "sav":
        pyreadstat.write_sav(CODES, tmp_path / "file", variable_value_labels=LABELS)
    else:
        CODES.to_stata(tmp_path / "file", write_index=False, version=kind, value_labels=LABELS)
    with pytest.raises(ValueError, match="missing=.'Refused'"):
        dn.read_table(tmp_path / "file")
    table = dn.read_table(tmp_path / "file", missing=["Refused"])
    assert table["region"].fillna("").tolist() == ["South", "Nørth", "", "South"]
    assert table["service"].cat.ordered and list(table["service"].cat.categories) == [
        "Poor",
        "2",
        "Excellent",
    ]
    assert table["age"].fillna(0).tolist() == [31, 0, 45, 52]
    with pytest.raises(ValueError, match="not a readable Stata or SPSS file"):
        dn.read_table(io.BytesIO((tmp_path / "file").read_bytes()[:200]))


def test_spss_says_what_is_ordinal_and_what_is_missing(tmp_path):
    labels = {"size": {1: "Small", 2: "Medium", 3: "Large", 9: "No answer"}}
    options = {"variable_measure": {"size": "ordinal"}, "missing_ranges": {"size": [9]}}
    pyreadstat.write_sav(
        pd.DataFrame({"size": [3, 9, 1, 2]}), tmp_path / "a.sav", variable_value_labels=labels, **options
    )
    assert dn.read_table(tmp_path / "a.sav")["size"].cat.codes.tolist() == [2, -1, 0, 1]
