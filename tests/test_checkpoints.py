"""A checkpoint never returns another sweep's scores, and loses none of its own."""

import subprocess
import sys
import threading
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import blobs
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_score
from sklearn.pipeline import make_pipeline

import depthnb as dn
from depthnb.search import checkpoints
from depthnb.search.fingerprints import fingerprint, stable_parameters, thorough_fingerprint

X, GROUPS = blobs()
WEIGHTS = {"size": np.array([1.0])}


def weight():
    return WEIGHTS["size"][0]


def weighted(X, labels):
    return weight() * labels.max()


class Scorer:
    def __init__(self, factor):
        self.factor = factor

    def __call__(self, X, labels):
        return self.factor * labels.max()


@pytest.fixture
def run(tmp_path):
    def run(estimator=None, grid=None, scoring="silhouette"):
        estimator, grid = estimator or KMeans(random_state=0), grid or {"n_clusters": [2, 3]}
        return dn.sweep(estimator, X, grid, scoring, checkpoint=tmp_path).table

    with warnings.catch_warnings(action="error"):
        yield run


def test_a_parameter_that_only_one_grid_sweeps(run):
    grids = [{"n_init": [1]}, {"n_clusters": [2]}]
    first = run(KMeans(3, random_state=0), grids)
    with pytest.warns(UserWarning, match="1 of the settings.*other parameters"):
        second = run(KMeans(7, random_state=0), grids)
    assert second["n_clusters"].tolist() == [7, 2] and second["seconds"][1] == first["seconds"][1]


def test_a_global_that_the_scorer_reads(run, monkeypatch):
    assert run(scoring=weighted).equals(run(scoring=weighted))
    monkeypatch.setitem(WEIGHTS, "size", np.array([-1.0]))
    with pytest.warns(UserWarning, match="scorer reads has changed"):
        assert run(scoring=weighted)["score"].tolist() == [-1, -2]


def test_a_scorer_s_own_state(run):
    assert run(scoring=Scorer(1)).equals(run(scoring=Scorer(1)))
    with pytest.warns(UserWarning, match="scorer reads has changed"):
        assert run(scoring=Scorer(2))["score"].tolist() == [2, 4]


def test_a_scorer_may_count_its_calls(run):
    calls = []
    tables = [run(scoring=lambda X, labels: calls.append(1) or 1.0) for _ in range(3)]
    assert len(calls) == 2 and tables[0].equals(tables[2])


def test_random_states(run):
    def seeded(seed):
        return run(KMeans(random_state=np.random.RandomState(seed)))

    assert seeded(0).equals(seeded(0))
    with pytest.warns(UserWarning, match="2 of the settings.*other parameters"):
        seeded(1)


def test_what_cannot_be_known_is_said(run):
    scorer = Scorer(1)
    scorer.lock = threading.Lock()
    first = run(scoring=scorer)
    with pytest.warns(UserWarning, match="cannot tell whether the lock"):
        assert run(scoring=scorer).equals(first)


def test_a_new_algorithm_is_fitted_again_only_where_it_changed(run, monkeypatch):
    arguments = make_pipeline(dn.DLCC(n_neighbors=12)), {"dlcc__strategy": ["min", "max"]}
    first = run(*arguments)
    monkeypatch.setattr(dn.DLCC, "_algorithm_revision", lambda self: 99 if self.strategy == "min" else 1)
    with pytest.warns(UserWarning, match="1 of the settings.*algorithm has changed"):
        second = run(*arguments)
    assert (first["seconds"] == second["seconds"]).tolist() == [False, True] and run(*arguments).equals(
        second
    )


def test_a_later_parameter_counts_only_when_it_is_used(monkeypatch):
    before = fingerprint(dn.DBCA()), stable_parameters(make_pipeline(dn.DBCA())).keys()
    known = dn.search.fingerprints._FIRST_PARAMETERS
    monkeypatch.setitem(known, "DBCA", known["DBCA"].replace("threshold", ""))
    assert before[1] - stable_parameters(make_pipeline(dn.DBCA())).keys() == {"dbca__threshold"}
    assert len({before[0], fingerprint(dn.DBCA()), fingerprint(dn.DBCA(threshold=0.3))}) == 3


@pytest.mark.parametrize("damage", [lambda path: path.write_text('{"form'), Path.unlink])
def test_a_damaged_manifest_costs_nothing_and_admits_no_other_sweep(run, tmp_path, damage):
    first = run()
    damage(tmp_path / "sweep.json")
    with pytest.raises(ValueError, match="different scoring"):
        run(scoring="calinski_harabasz")
    assert run().equals(first)


def test_a_failed_write_keeps_the_results(run, tmp_path, monkeypatch):
    def full_disk(path):
        raise OSError(28, "No space left on device")

    run(grid={"n_clusters": [2]})
    monkeypatch.setattr(checkpoints, "atomic_write", full_disk)
    with pytest.warns(UserWarning, match=f"{tmp_path}.*No space") as caught:
        assert run(grid={"n_clusters": [2, 3, 4]})["n_clusters"].tolist() == [2, 3, 4]
    assert len(caught) == 1


def assorted():
    frame = pd.DataFrame({"a": [1.0], "b": ["text"]})
    generator = np.random.default_rng(0)
    return [weighted, Scorer(2), partial(silhouette_score, metric="l1"), frame, generator, {"x", "y"}, np.log]


def test_a_thorough_fingerprint_is_the_same_in_another_process():
    code = "from test_checkpoints import *; print(thorough_fingerprint(assorted()))"
    there = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent, text=True)
    assert there.strip() == str((thorough_fingerprint(assorted())[0], []))


def test_a_checkpoint_outlives_pandas_new_dtypes_for_text_and_dates(tmp_path):
    frame = pd.DataFrame({"plan": ["a", None], "day": pd.to_datetime(["2024-01-31", None]), "x": [1.5, 2]})
    checkpoints.open_checkpoint(tmp_path, {"data": frame.astype({"plan": object, "day": "M8[ns]"})}, "dc")
    checkpoints.open_checkpoint(tmp_path, {"data": frame}, "dc")
    with pytest.raises(ValueError, match="different data"):
        checkpoints.open_checkpoint(tmp_path, {"data": frame.assign(plan="b")}, "dc")
