"""The command as the front door of DLCC, and in a job that nobody watches."""

import errno
import os
import sqlite3
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from customers import subscribers
from samples import blobs, same_partition
from test_cli import parse, run  # noqa: F401

import depthnb as dn
from depthnb.cli import results

TABLE = subscribers(400)


@pytest.fixture
def job(run):  # noqa: F811
    """`run`, after a first month that wrote m.dnb and out.csv."""
    TABLE.to_csv("s.csv", index=False)
    run("cluster s.csv --type churn=outcome --auto-names --model m.dnb -o out.csv")
    return run


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["ids_in_waves", "earlier_result", "postcode", "gaps", "ratings_in_words"])
def test_the_command_the_reader_and_pandas_give_one_answer(run, published, name):  # noqa: F811
    path = published / "cases" / f"{name}.csv"
    labels = parse(run(f"cluster {path}").out).filter(regex="^cluster").iloc[:, -1].tolist()
    for table in dn.read_table(path), pd.read_csv(path):
        assert dn.DLCC().fit_predict(table).tolist() == labels


def test_words_for_a_gap_and_an_unnamed_index_change_nothing(run):  # noqa: F811
    table = TABLE.assign(contract=TABLE["contract"].mask(TABLE.index % 9 == 0)).set_axis(TABLE.index % 7)
    table.to_csv("r.csv", na_rep="NA")
    table.to_parquet("r.parquet")
    expected = dn.DLCC().fit_predict(table).tolist()
    for name in "r.csv", "r.parquet":
        assert parse(run(f"cluster {name}").out)["cluster"].tolist() == expected
        assert dn.DLCC().fit_predict(dn.read_table(name)).tolist() == expected


def test_a_region_called_na_is_a_level(run):  # noqa: F811
    X, groups = blobs()
    pd.DataFrame(X, columns=list("xyz")).assign(region=np.array(["NA", "EU", "AS"])[groups]).to_csv(
        "r.csv", index=False
    )
    for flags in "", "--type region=code":
        output = run(f"cluster r.csv --no-impute {flags} --model m.dnb").out
        assert same_partition(parse(output)["cluster"], groups) and run("predict m.dnb r.csv").out == output


def test_every_new_type_reaches_the_fit_and_predict(run):  # noqa: F811
    X, groups = blobs()
    table = pd.DataFrame(X, columns=list("xyz")).assign(
        site=np.resize(["01", "02"], len(X)),
        often=np.array(["Never", "Often", ">=daily"])[groups],
        embedding=[str(row.round(3).tolist()) for row in X],
        spend=X[:, 0] ** 2,
    )
    table.to_csv("t.csv", index=False)
    types = "site=batch often=ordinal:Never,Often,>=daily embedding=vector spend=outcome"
    first = parse(run(f"cluster t.csv --model m.dnb --type {types.replace(' ', ' --type ')}").out)
    assert list(dn.load("m.dnb").column_types_.values())[3:] == ["batch", "ordinal", "vector", "outcome"]
    table.drop(columns="spend").to_csv("new.csv", index=False)
    output, messages = run("predict m.dnb new.csv --fail-on-drift")
    assert parse(output)["cluster"].equals(first["cluster"]) and same_partition(first["cluster"], groups)


def test_a_new_batch_is_learnt_from_a_whole_folder(run):  # noqa: F811
    X, groups = blobs()
    table = pd.DataFrame(X, columns=list("xyz"))
    pd.concat([table.assign(site="a"), (table + 3).assign(site="b")]).to_csv("t.csv", index=False)
    run("cluster t.csv --type site=batch --model m.dnb")
    os.mkdir("new")
    for start in range(0, len(X), 10):
        (table + 20).assign(site="c")[start : start + 10].to_parquet(f"new/{start}.parquet")
    run("predict m.dnb new -o out")
    assert same_partition(pd.read_parquet("out")["cluster"], groups)


def test_names_reach_the_output_and_a_later_report(job):
    assert set(pd.read_csv("out.csv")["cluster_name"]) == set(dn.load("m.dnb").names_) - set("ABC")
    job("edit m.dnb --name 0=Loyal --model named.dnb")
    os.mkdir("folder")
    TABLE.to_parquet("folder/000000_0")
    for source in "s.csv", "folder":
        job(f"report named.dnb {source} -o r.html")
        page = Path("r.html").read_text("utf-8")
        assert "Loyal" in page and "churn" in page


def test_neither_model_nor_report_holds_the_users_cells(run):  # noqa: F811
    table = TABLE.assign(email=[f"person{row}@example.org" for row in TABLE.index])
    table.loc[3, "contract"] = "hunter2"
    table.to_csv("s.csv", index=False)
    assert "no row" in run("cluster s.csv --auto-names --model m.dnb --report r.html").err
    with zipfile.ZipFile("m.dnb") as archive:
        stored = b"".join(map(archive.read, archive.namelist()))
    assert b"monthly" in stored and b"hunter2" not in stored and b"example.org" not in stored
    run("report m.dnb s.csv -o all.html --report-all-rows")
    shown = [Path(name).read_text("utf-8").count("@example.org") for name in ("r.html", "all.html")]
    assert shown[0] < 50 and shown[1] >= len(table)
    assert "with care" in run("cluster s.csv --method dbca --model other.dnb").err


@pytest.mark.parametrize("source, output", [("new.csv", "new_out.csv"), ("new", "new_out")])
def test_fail_on_drift_writes_the_reason_and_no_labels(job, source, output):
    os.mkdir("new")
    for factor, status in (100, 3), (1, 0):
        table = subscribers(400, seed=1).assign(bill=lambda rows, factor=factor: rows["bill"] * factor)
        table.to_csv("new.csv", index=False)
        table.to_parquet("new/0.parquet")
        job(f"predict m.dnb {source} -o {output} --fail-on-drift --drift d.csv", status)
        drift = pd.read_csv("d.csv", index_col="column")
        assert drift["drifted"].to_dict() == dn.load("m.dnb").drift(table)["drifted"].to_dict()
        assert drift["drifted"]["bill"] == bool(status) != Path(output).exists()
    assert not [name for name in os.listdir() if name.startswith(".")]


@pytest.mark.parametrize("name", ["bad.csv", "bad.parquet"])
def test_an_empty_category_stops_an_update_and_never_becomes_numbers(job, name):
    getattr(TABLE.assign(contract=np.nan), f"to_{name[4:]}")(name, index=False)
    before = contents()
    messages = job(f"update m.dnb {name} --model n.dnb -o out.csv", 1).err.splitlines()[-1]
    assert "contract" in messages and "--force" in messages and contents() == before
    job(f"update m.dnb {name} --model n.dnb --force")
    assert list(parse(job("predict n.dnb s.csv").out)) == list(pd.read_csv("out.csv"))
    assert dn.load("n.dnb").column_types_["contract"] == "category"


def test_the_output_s_columns_outlast_every_name(job):
    table = TABLE.assign(bill=TABLE["bill"] * 100, months=TABLE["months"] + 500, contract="weekly")
    table.to_csv("cents.csv", index=False)
    job("update m.dnb cents.csv --model n.dnb", 1)
    for command in "update m.dnb cents.csv --model n.dnb --force", "predict n.dnb cents.csv":
        assert list(parse(job(command).out)) == list(pd.read_csv("out.csv"))


@pytest.mark.parametrize(
    "error, status", [(OSError(errno.ENOSPC, "No space left on device"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_full_disk_or_an_interruption_leaves_every_old_file(job, monkeypatch, error, status):
    def fail(*_):
        raise error

    before = contents()
    monkeypatch.setattr(results, "write_table", fail)
    messages = job("cluster s.csv --n-clusters 2 --model m.dnb -o out.csv", status).err
    assert "Wrote" not in messages and contents() == before


@pytest.mark.parametrize(
    "error, status", [(PermissionError(errno.EACCES, "Locked"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_failure_between_two_renames_brings_the_old_files_back(job, monkeypatch, error, status):
    def refusing(function):
        def call(source, target):
            if Path(target).name == "out.csv" and Path(source).read_bytes() != before[Path("out.csv")]:
                raise error
            return function(source, target)

        return call

    before = contents()
    monkeypatch.setattr(Path, "replace", refusing(os.replace))
    monkeypatch.setattr("shutil.copyfile", refusing(None))
    job("cluster s.csv --n-clusters 2 --model m.dnb -o out.csv", status)
    assert before.items() <= contents().items() and len(contents()) == len(before) + 2 * (status == 1)


@pytest.mark.parametrize("flag", ["--impute", "--no-impute"])
def test_sql_labels_as_predict_does(run, flag):  # noqa: F811
    table = TABLE.fillna(-999)
    table.to_csv("s.csv", index=False)
    expected = parse(run(f"cluster s.csv --missing=-999 {flag} --model m.dnb").out)["cluster"]
    query = run("sql m.dnb --table customers --dialect sqlite").out
    database = sqlite3.connect(":memory:")
    table.to_sql("customers", database, index=False)
    found = pd.read_sql(query, database).set_index("customer_id")["cluster"][table["customer_id"]]
    database.close()
    assert found.fillna(-2).tolist() == expected.fillna(-2).tolist()
