"""The command on categories, weights and folders, and its warnings of drift."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from customers import subscribers
from test_cli import parse, run  # noqa: F401

import depthnb as dn
from depthnb.cli import folders

TABLE = subscribers(600)
USED = ["contract", "partner", "months", "bill"]
FLAGS = "--ignore churn"


@pytest.fixture
def cli(run):  # noqa: F811
    """`run`, beside the table as s.csv and as the folder s."""
    TABLE.to_csv("s.csv", index=False)
    os.mkdir("s")
    for number, start in enumerate(range(0, 600, 50)):
        TABLE[start : start + 50].to_parquet(f"s/part.{number}.parquet", row_group_size=20)
    return run


def test_text_and_gaps_take_part_until_a_flag_keeps_them_out(cli):
    output, messages = cli("cluster s.csv --no-categories --no-impute --model m.dnb")
    assert "contract (categories), churn (categories)" in messages and "--impute" in messages
    assert parse(output)["cluster"].isna().equals(TABLE["bill"].isna())
    assert cli("predict m.dnb s.csv").out == output
    assert parse(cli("predict m.dnb s.csv --impute").out)["cluster"].notna().all()
    expected = dn.DLCC().fit_predict(TABLE[USED])
    choices = (
        f"{FLAGS} --categories --impute",
        "--no-categories --type contract=category",
        f"--columns {','.join(USED)}",
    )
    for flags in FLAGS, *choices:
        assert np.array_equal(parse(cli(f"cluster s.csv {flags}").out)["cluster"], expected)
    assert "columns contract, churn." in cli("cluster s.csv --ignore partner,months,bill").err


def test_types_weights_ranges_and_sizes_reach_the_fit(cli):
    table = TABLE.assign(region=np.arange(600) % 4, n=np.arange(600) % 3)
    table.to_csv("w.csv", index=False)
    flags = f"{FLAGS} --type Region=category --weights n --n-clusters 4-6 --min-size 5%"
    labels = parse(cli(f"cluster w.csv {flags} --model m.dnb --report r.html").out)["cluster"]
    model = dn.load("m.dnb")
    assert model.column_types_["region"] == "category" and "n" not in model.column_types_
    assert model.n_clusters == (4, 6) and np.allclose(model.hierarchy_.sizes.sum(), table["n"].sum())
    assert np.bincount(labels, table["n"]).min() >= 30
    assert parse(cli(f"sweep w.csv {flags} --grid random_state=0,1").out)["score"].notna().all()
    table.astype({"region": float}).to_parquet("w.parquet")
    output, messages = cli("predict m.dnb w.parquet")
    assert parse(output)["cluster"].equals(labels) and "Drift" not in messages


def test_predict_remembers_the_flags_and_warns_of_drift_alone(cli):
    TABLE.fillna(-1).to_csv("coded.csv", index=False)
    first = cli(f"cluster coded.csv {FLAGS} --missing=-1 --model m.dnb").out
    assert cli("predict m.dnb coded.csv").out == first
    new = subscribers(400, seed=1)
    changes = {
        None: new,
        "shares of the clusters": new[new["months"] > 30],
        "outlier score": new.assign(bill=new["bill"] * 5),
        "unseen levels in 400 rows ('weekly')": new.assign(contract="weekly"),
    }
    for sign, table in changes.items():
        table.to_csv("new.csv", index=False)
        output, messages = cli("predict m.dnb new.csv")
        assert parse(output)["cluster"].notna().all() and (
            sign in messages if sign else "Drift" not in messages
        )


@pytest.mark.filterwarnings("ignore:Column 'note'")
def test_predict_takes_a_mixed_model_from_python(cli):
    table = TABLE[USED].assign(
        partner=TABLE["partner"] == 1, size=np.arange(600) % 3, note=[f"n{i}" for i in range(600)]
    )
    model = dn.DLCC(column_types={"size": "category"}).fit(table)
    dn.save(model, "m.dnb")
    table.to_csv("t.csv", index=False)
    assert np.array_equal(parse(cli("predict m.dnb t.csv --impute").out)["cluster"], model.labels_)


@pytest.mark.parametrize("flags", ["--no-impute --no-categories", f"{FLAGS} --weights partner"])
def test_a_folder_gives_what_one_file_gives(cli, flags):
    expected = parse(cli(f"cluster s.csv {flags}").out)
    cli(f"cluster s {flags} -o out --model m.dnb --report r.html")
    pd.testing.assert_frame_equal(pd.read_parquet("out"), expected, check_dtype=False)
    assert "churn" in Path("r.html").read_text() and not hasattr(dn.load("m.dnb"), "labels_")
    assert "Drift" not in cli("predict m.dnb s -o out").err
    pd.testing.assert_frame_equal(pd.read_parquet("out"), expected, check_dtype=False)


def test_a_scheduler_gives_the_local_folder(cli, client):
    scheduler = f"--scheduler {client.scheduler.address}"
    expected = parse(cli(f"cluster s.csv {FLAGS} {scheduler}").out)
    cli(f"cluster s {FLAGS} -o fitted --model m.dnb {scheduler}")
    cli(f"predict m.dnb s -o predicted {scheduler}")
    for name in ("fitted", "predicted"):
        pd.testing.assert_frame_equal(pd.read_parquet(name), expected, check_dtype=False)


def test_an_interrupted_folder_leaves_the_earlier_output_alone(cli, monkeypatch):
    def write_some(table, folder, number, write=folders.write_part):
        if number == 5:
            raise KeyboardInterrupt
        write(table, folder, number)

    cli("cluster s.csv --method dbca --model m.dnb")
    cli("predict m.dnb s -o out")
    before, names = pd.read_parquet("out"), sorted(os.listdir())
    monkeypatch.setattr(folders, "write_part", write_some)
    for name in ("out", "new"):
        cli(f"predict m.dnb s --impute -o {name}", status=130)
    assert sorted(os.listdir()) == names and pd.read_parquet("out").equals(before)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("cluster s", 1, "name one with -o"),
        ("cluster s -o s/out", 1, "it is an input"),
        ("cluster s -o mine", 1, "holds other files"),
        ("cluster s -o out.csv", 1, "folder of Parquet files"),
        ("cluster s -o out --method dbca", 1, "A folder needs"),
        ("cluster mine -o out", 1, "part.3.parquet"),
        ("cluster s.csv --method dbca --categories", 1, "needs the method dlcc"),
        ("cluster s.csv --weights bill", 1, "missing or negative"),
        ("cluster s.csv --type plan=category", 1, "no column 'plan'"),
        ("cluster s.csv --type contract=prose", 2, "COLUMN=TYPE"),
        ("cluster s.csv --n-clusters 3..8", 2, "such as 3-8"),
        ("cluster s.csv --n-clusters 4 --min-size 30%", 1, "cannot be met"),
    ],
)
def test_an_error_names_its_cause_and_writes_nothing(cli, command, status, message):
    shutil.copytree("s", "mine")
    os.truncate("mine/part.3.parquet", 100)
    names = sorted(os.listdir())
    assert message in cli(command, status).err.splitlines()[-1] and sorted(os.listdir()) == names


def test_edit_names_and_update_keeps_them_in_every_output(cli):
    before = parse(cli(f"cluster s.csv {FLAGS} --n-clusters 3 --model m.dnb").out)["cluster"]
    listing = cli("edit m.dnb --merge 1,2 --name 0==1+1 --name 2=<b> --model n.dnb").out
    assert [line.split()[-1] for line in listing.splitlines()] == ["name", "<b>", "=1+1"]
    expected = np.where(before == 0, "=1+1", "<b>")
    cli("predict n.dnb s.csv -o out.xlsx --report drift.html")
    assert np.array_equal(pd.read_excel("out.xlsx", engine="openpyxl")["cluster_name"], expected)
    assert "'=1+1" in cli("update n.dnb s.csv --model o.dnb --report r.html").out
    for page in Path("drift.html").read_text("utf-8"), Path("r.html").read_text("utf-8"):
        assert "· &lt;b&gt;" in page and "· <b>" not in page
    assert "Kept: '<b>', '=1+1'" in cli("update o.dnb s -o out --model p.dnb").err
    assert np.array_equal(pd.read_parquet("out")["cluster_name"], expected)
    assert "no cluster named 'x'" in cli("edit n.dnb --split x --model q.dnb", 1).err
    assert "it is an input" in cli("edit n.dnb --name 0=a --model n.dnb", 1).err


def test_any_method_s_model_names_the_column_that_drifted(cli):
    cli("cluster s.csv --method dbca --no-impute --model m.dnb")
    TABLE.assign(bill=TABLE["bill"] * 1.5).to_csv("new.csv", index=False)
    messages = cli("predict m.dnb new.csv").err
    assert "Drift in 'bill'" in messages and "(+50%)" in messages and "Drift in 'months'" not in messages
    assert "method dlcc" in cli("edit m.dnb", 1).err


def test_known_labels_and_column_weights_from_a_file_and_a_folder(cli):
    long = np.where(TABLE["months"] > 30, "007", "short")
    table = TABLE.assign(seen=np.where(TABLE.index < 20, long, "n/a"))
    table.to_csv("k.csv", index=False)
    os.mkdir("k")
    table.to_parquet("k/part.parquet")
    flags = f"{FLAGS} --known Seen --column-weight months=2 --column-weight partner=0 --n-clusters 2"
    cli(f"cluster k.csv {flags} -o out.parquet --model m.dnb")
    cli(f"cluster k {flags} -o out")
    for name in "out.parquet", "out":
        assert np.mean(pd.read_parquet(name)["cluster_name"] == long) > 0.95
    model = dn.load("m.dnb")
    assert model.column_weights == {"months": 2} and not {"partner", "seen"} & {*model.column_types_}
    assert "left out of the fit" in cli("cluster k.csv --column-weight customer_id=2", 1).err
