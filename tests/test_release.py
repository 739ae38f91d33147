"""Programs, models, pickles and checkpoints of release 0.1.0 keep working."""

import json
import pickle
import warnings
import zipfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from release import COMMANDS, SWEEPS, flags, run_sweep, signatures
from saved_models import answers

import depthnb as dn
from depthnb.core.estimator import algorithm_revisions
from depthnb.core.moved import MOVED, current_place

RELEASE = zipfile.ZipFile(Path(__file__).parent / "release-0.1.0.zip")
INTERFACE = json.loads(RELEASE.read("interface.json"))
MODELS = [name.removesuffix(".dnb") for name in RELEASE.namelist() if name.endswith(".dnb")]


@pytest.mark.parametrize("name", MODELS)
def test_models_and_pickles_answer_as_they_did(tmp_path, name):
    expected = json.loads(RELEASE.read(f"{name}.json"))
    loaded = dn.load(RELEASE.extract(f"{name}.dnb", tmp_path))
    unpickled = pickle.loads(RELEASE.read(f"{name}.pickle"))
    dn.save(unpickled, tmp_path / "again.dnb")
    assert all(hasattr(unpickled, attribute) for attribute in expected["attributes"])
    for model in loaded, unpickled, dn.load(tmp_path / "again.dnb"):
        assert repr(model) == repr(loaded) and model.get_params().keys() == loaded.get_params().keys()
        found = answers(model)
        for method, values in expected["answers"].items():
            answer = model.labels_ if method == "labels_" else found[method]
            np.testing.assert_allclose(answer, values, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_checkpoint_redoes_nothing_unless_the_algorithm_has_changed(tmp_path, name):
    RELEASE.extractall(tmp_path, [file for file in RELEASE.namelist() if file.startswith(f"{name}/")])
    before = {path: path.read_bytes() for path in (tmp_path / name).iterdir()}
    if max(algorithm_revisions(SWEEPS[name]()[0]), default=1) > 1:
        with pytest.warns(UserWarning, match="algorithm has changed"):
            run_sweep(name, tmp_path / name)
        return
    with warnings.catch_warnings(action="error"):
        result = run_sweep(name, tmp_path / name)
    assert result.table["score"].tolist() == INTERFACE["scores"][name]
    assert {path: path.read_bytes() for path in (tmp_path / name).iterdir()} == before


def test_no_argument_has_moved_or_gone():
    today = signatures()
    for name, released in INTERFACE["signatures"].items():
        assert [parameter for parameter in released if parameter not in today[name]] == [], name
        positional = [
            [p for p in listed if p[1].startswith("POSITIONAL")] for listed in (released, today[name])
        ]
        assert positional[0] == positional[1], name
        added = [p for p in today[name] if p not in released and not p[1].startswith("VAR")]
        assert all(default is not None for _, _, default in added), name


@pytest.mark.parametrize("command", COMMANDS)
def test_no_flag_has_gone(command):
    assert {"--help", *INTERFACE["flags"][command]} <= set(flags(command))


def test_moved_names_lead_somewhere():
    for old in MOVED:
        module, _, name = f"depthnb.{old}".partition(":")
        home, new_name = current_place(module, name)
        assert import_module(module) and import_module(home)
        assert not name or getattr(import_module(module), name) is getattr(import_module(home), new_name)


def test_the_tutorials_imports_work():
    from depthnb.app.cli import main
    from depthnb.app.depth_plots import plot_bagplot
    from depthnb.core.shapes import make_von_mises_fisher

    assert callable(main) and plot_bagplot is dn.plots.plot_bagplot
    assert make_von_mises_fisher is dn.make_von_mises_fisher
