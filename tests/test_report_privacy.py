"""A report holds the rows that it shows, and nothing of any other."""

import base64
import re

import numpy as np
import pandas as pd
import pytest

import depthnb as dn
from depthnb.explanations.naming import described_names

N_ROWS = 240
GROUPS = np.arange(N_ROWS) % 3
WORDS = [
    "card lost stolen wallet bank",
    "login password reset locked email",
    "parcel late courier address box",
]


def planted(kind):
    "A table in which each row's number marks its index label and its cells, and a model's settings for it."
    rng, marks = np.random.default_rng(0), [f"zq{row:03}qz" for row in range(N_ROWS)]
    table = pd.DataFrame(
        {"name": [f"Jo {mark}" for mark in marks]}, [f"{mark}@example.org" for mark in marks]
    )
    is_rare = np.arange(N_ROWS) % 40 == 7
    table["plan"] = np.where(is_rare, marks, np.array(["basic", "plus", "pro"])[GROUPS])
    table["remark"] = np.where(np.roll(is_rare, 3), marks, "none")
    table["status"] = np.where(np.roll(is_rare, 5), marks, rng.choice(["paid", "late"], N_ROWS))
    types = {"name": "ignored", "plan": "category", "remark": "ignored", "status": "outcome"}
    if kind == "text":
        words = [rng.choice(WORDS[group].split(), 3, replace=False) for group in GROUPS]
        table["body"] = [" ".join([*own, mark]) for own, mark in zip(words, marks, strict=True)]
        return table, types | {"body": "text"}
    width = 64 if kind == "embedding" else 2
    numbers = 6 * rng.normal(size=(3, width))[GROUPS] + rng.normal(size=(N_ROWS, width))
    numbers[11] += 9
    table = table.join(pd.DataFrame(numbers, table.index).add_prefix("x"))
    return table, types | ({"plan": "ignored"} if kind == "embedding" else {})


def marks_in(text):
    return set(re.findall(r"zq\d+qz", text.lower()))


def whole_text(path):
    page = path.read_text(encoding="utf-8")
    return page + "".join(base64.b64decode(own).decode() for own in re.findall(r'xml;base64,([^"]*)', page))


@pytest.mark.parametrize("kind", ["numbers", "text", "embedding"])
def test_only_the_rows_that_are_shown_are_in_the_file(tmp_path, kind):
    table, types = planted(kind)
    model = dn.DLCC(column_types=types).fit(table)
    dn.write_report(model, table, tmp_path / "report.html")
    explanation = dn.explain(model, table, n_columns=4, n_outliers=8)
    shown = marks_in(
        " ".join([*explanation.examples.index.get_level_values("row"), *explanation.outliers["row"]])
    )
    found = marks_in(whole_text(tmp_path / "report.html"))
    assert found and found <= shown and len(shown) <= 3 * model.n_clusters_ + 8
    names = described_names(model, table)
    assert not marks_in(str(names)) and list(model.rename(names).names_) == list(names.values())
    assert kind != "embedding" or "plan" not in str(names).lower()


def test_all_rows_lets_the_reader_point_at_any(tmp_path):
    table, types = planted("text")
    dn.write_report(dn.DLCC(column_types=types).fit(table), table, tmp_path / "report.html", all_rows=True)
    titles = re.findall(r"<circle[^>]*><title>(.*?)</title>", whole_text(tmp_path / "report.html"), re.S)
    assert len(titles) == N_ROWS
    assert any(table.index[7] in title and table["body"].iloc[7] in title for title in titles)


def test_an_unusual_row_is_not_taken_for_another_with_its_index_label(tmp_path):
    table, types = planted("numbers")
    table.iloc[11, -1] = 1e4
    table.index = np.arange(N_ROWS) // 4
    dn.write_report(dn.DLCC(column_types=types).fit(table), table, tmp_path / "report.html")
    assert "<b>Row 2</b> (Jo zq011qz)" in whole_text(tmp_path / "report.html")
