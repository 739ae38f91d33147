import errno
import io
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from customers import GAP_ROWS, MEASUREMENTS, customers
from samples import blobs, same_partition

import depthnb as dn
from depthnb.cli.arguments import main
from depthnb.cli.console import METHODS

PROGRAM = [sys.executable, "-m", "depthnb"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes and links")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside in.csv, and return its output and its messages."""
    monkeypatch.chdir(tmp_path)
    customers().to_csv("in.csv", index=False)

    def run(command, status=0):
        try:
            assert main(command.split()) == status, capsys.readouterr().err
        except SystemExit as exit:
            assert exit.code == status
        return capsys.readouterr()

    return run


def parse(text):
    return pd.read_csv(io.StringIO(text), dtype={"id": str}, keep_default_na=False, na_values=[""])


def test_cluster_keeps_every_row_and_column(run):
    output, messages = run("cluster in.csv --no-impute --no-categories")
    table, model = parse(output), dn.DLCC().fit(customers()[MEASUREMENTS].dropna())
    pd.testing.assert_frame_equal(table.iloc[:, :-3], customers())
    assert list(table)[-3:] == ["cluster", "depth", "outlier_score"]
    assert table.loc[GAP_ROWS].iloc[:, -3:].isna().all(axis=None)
    assert np.allclose(table.dropna().iloc[:, -3:], np.c_[model.labels_, model.depth_, model.outlier_scores_])
    assert "columns income, age, balance" in messages and "in 2 of 120 rows" in messages


def test_a_spreadsheet_s_export_of_seeds_gives_the_clean_labels(run, published):
    seeds = pd.read_csv(published / "data" / "seeds.csv")
    with open("export.csv", "w", encoding="utf-16", newline="") as file:
        file.write("Wheat kernels\r\n\r\n" + seeds.to_csv(sep=";", decimal=",", lineterminator="\r\n"))
    labels = parse(run("cluster export.csv --ignore label").out)["cluster"]
    assert np.array_equal(labels, dn.DLCC().fit_predict(seeds.drop(columns="label")))


@pytest.mark.parametrize("method", METHODS)
def test_each_method_s_model_labels_its_own_rows_again(run, method):
    first = parse(run(f"cluster in.csv --method {method} --model m.dnb").out)
    again = parse(run("predict m.dnb in.csv").out)
    pd.testing.assert_frame_equal(again, first)
    assert first["depth"].count() == 120


def test_predict_matches_columns_by_name_and_imputes_as_in_training(run):
    first = parse(run("cluster in.csv --model m.dnb --report r.html").out)
    customers().iloc[4:7, ::-1].rename(columns=str.upper).assign(extra=1.5).to_excel("new.xlsx", index=False)
    new = parse(run("predict m.dnb new.xlsx").out)
    assert np.allclose(new.iloc[:, -3:], first.iloc[4:7, -3:])
    customers().drop(columns="age").to_csv("short.csv")
    assert "no column 'age'" in run("predict m.dnb short.csv", status=1).err


def test_predict_takes_a_model_saved_from_an_array(run):
    X, groups = blobs()
    dn.save(dn.DLCC().fit(X), "m.dnb")
    np.save("x.npy", X)
    assert same_partition(parse(run("predict m.dnb x.npy").out)["cluster"], groups)


def test_options_reach_the_fit_and_the_output(run):
    customers().assign(name="=1+1").to_csv("in.csv", index=False)
    table = parse(run("cluster in.csv --columns income,balance --n-clusters 2 --set strategy=min").out)
    assert table["cluster"].count() == 120 and table["cluster"].nunique() == 2 and table["name"][0] == "'=1+1"
    run("cluster in.csv --no-formula-guard -o once.csv")
    twice = parse(run("cluster once.csv --no-formula-guard").out)
    assert twice["name"][0] == "=1+1" and twice["depth_2"].equals(twice["depth"])


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("cluster absent.csv", 1, "absent.csv: No such file"),
        ("cluster in.csv -o ./in.csv", 1, "it is an input"),
        ("cluster in.csv --report in.csv", 1, "it is an input"),
        ("cluster in.csv -o a --model a", 1, "Two outputs"),
        ("cluster in.csv -o typo/out.csv", 1, "no folder typo"),
        ("cluster in.csv -o out.xls", 1, "Cannot write .xls"),
        ("cluster in.csv --ignore incme", 1, "Did you mean 'income'"),
        ("cluster in.csv --columns joined", 1, "instead of a number"),
        ("cluster in.csv --ignore income,age,balance,name", 1, "No column can be clustered"),
        ("cluster in.csv --n-clusters 500 -o out.csv", 1, "n_clusters=500"),
        ("cluster in.csv --method dbca --n-clusters 2", 1, "no setting n_clusters"),
        ("cluster in.csv --method kmeans", 2, "invalid choice"),
        ("predict in.csv in.csv", 1, "not a depthnb model"),
        ("sweep in.csv --grid size=3", 1, "no setting size"),
        ("sweep in.csv --grid delta", 2, "NAME=VALUE"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, command, status, message):
    output, messages = run(command, status)
    assert messages.splitlines()[-1].startswith("depthnb: error: ") and message in messages.splitlines()[-1]
    assert output == "" and os.listdir() == ["in.csv"]


def test_old_labels_stay_out_of_the_fit_and_messages_name_flags(run):
    customers().assign(cluster=np.arange(120) % 2, depth=blobs()[0][:, 0] + 50).to_csv("in.csv", index=False)
    messages = run("cluster in.csv").err
    assert "cluster (earlier results)" in messages and "income, age, balance, depth." in messages
    assert "--max-gigabytes" in run("cluster in.csv --max-gigabytes 1e-9", status=1).err


@pytest.mark.parametrize("is_locked", [False, True])
def test_an_output_that_cannot_be_replaced_does_not_cost_the_fit(run, monkeypatch, is_locked):
    def refuse(*_):
        raise OSError(errno.EBUSY, "Device or resource busy")

    monkeypatch.setattr(Path, "replace", refuse)
    if is_locked:
        monkeypatch.setattr("shutil.copyfile", refuse)
    messages = run("cluster in.csv -o out.csv --model m.dnb", status=int(is_locked)).err
    (labels,), (model,) = Path().glob("out*.csv"), Path().glob("m*.dnb")
    assert len(pd.read_csv(labels)) == 120 and dn.load(model).n_clusters_ == 3 and len(os.listdir()) == 3
    assert labels.name in messages and model.name in messages and (labels.name != "out.csv") == is_locked


def test_sweep_writes_its_table_and_resumes(run):
    customers().assign(group=blobs()[1]).to_csv("in.csv", index=False)
    command = "sweep in.csv --grid n_neighbors=25,999 --grid delta=0.2,0.9 --labels group --checkpoint kept"
    output, messages = run(f"{command} --plot heat.png --model best.dnb")
    table = parse(output)
    assert table["error"].notna().equals(table["n_neighbors"] == 999) and table["score"].max() == 1
    assert "2 of 4 settings failed" in messages and dn.load("best.dnb").n_clusters_ == 3
    assert run(command).out == output  # the seconds too, so nothing ran again
    assert "different data" in run(f"{command} --ignore age", status=1).err


def test_a_scheduler_runs_the_work_and_gives_the_local_result(run, client):
    sweep = "sweep in.csv --grid n_neighbors=15,25 delta=0.3"
    for command in ["cluster in.csv --model m.dnb", sweep]:
        local = parse(run(command).out).drop(columns="seconds", errors="ignore")
        before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
        remote = parse(run(f"{command} --scheduler {client.scheduler.address}").out)
        pd.testing.assert_frame_equal(remote[list(local)], local)
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before + 2
    assert list(dn.load("m.dnb").feature_names_in_) == list(customers())


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_is_named(run, listens):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        messages = run(f"cluster in.csv --scheduler {address} --timeout 0.5", status=1).err
    assert f"No Dask scheduler answered at {address}" in messages and messages.count("\n") == 1


@posix_only
def test_a_link_to_the_input_is_the_input(run):
    os.symlink("in.csv", "soft.csv")
    os.link("in.csv", "hard.csv")
    for name in ("soft.csv", "hard.csv"):
        assert "it is an input" in run(f"cluster in.csv -o {name}", status=1).err


@posix_only
def test_standard_input_to_a_closed_pipe_ends_quietly(run):
    reader, writer = os.pipe()
    os.close(reader)
    with open("in.csv") as source:
        done = subprocess.run([*PROGRAM, "cluster", "-"], stdin=source, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 141 and done.stderr.decode().splitlines()[-1].startswith("Cluster sizes")


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("during", ["contextlib.nullcontext()", "atomic_write('out.csv')"])
def test_an_interruption_leaves_no_traceback_and_no_file(tmp_path, number, during):
    script = f"""
import contextlib, signal, sys
from depthnb.cli.console import run_politely
from depthnb.core.files import atomic_write

def command():
    with {during}:
        signal.raise_signal({int(number)})

sys.exit(run_politely(command))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (128 + number, "depthnb: interrupted")
    assert os.listdir(tmp_path) == []


def test_the_demo_loads_only_what_it_needs():
    script = "import sys, depthnb.cli.arguments as cli; cli.main(['demo']); print({'matplotlib', 'dask'} & set(sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "true cultivars" in output and output.endswith("set()\n")
