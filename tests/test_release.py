"""Programs, models, pickles and checkpoints of every release keep working."""

import json
import pickle
import warnings
import zipfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from release import (
    COMMAND_MODELS,
    COMMANDS,
    SWEEPS,
    command_answers,
    flags,
    rows_of,
    run_sweep,
    signatures,
    table_answers,
)
from saved_models import answers

import depthnb as dn
from depthnb.core.estimator import algorithm_revisions
from depthnb.storage.old_paths import OLD_PATHS

# The revision of the automatic strategy in each release.
REVISIONS = {"0.1.0": 1, "376b504": 2, "4c38a75": 4}
ARCHIVES = {name: zipfile.ZipFile(Path(__file__).parent / f"release-{name}.zip") for name in REVISIONS}
INTERFACES = {name: json.loads(archive.read("interface.json")) for name, archive in ARCHIVES.items()}
MODELS = [
    (release, name.removesuffix(".pickle"))
    for release, archive in ARCHIVES.items()
    for name in archive.namelist()
    if name.endswith(".pickle")
]


def opened(release, name, folder):
    """The saved model, the pickle, and the pickle saved again in today's format."""
    archive = ARCHIVES[release]
    unpickled = pickle.loads(archive.read(f"{name}.pickle"))
    dn.save(unpickled, folder / "again.dnb")
    return dn.load(archive.extract(f"{name}.dnb", folder)), unpickled, dn.load(folder / "again.dnb")


@pytest.mark.parametrize("release, name", MODELS)
def test_models_and_pickles_answer_as_they_did(tmp_path, release, name):
    expected = json.loads(ARCHIVES[release].read(f"{name}.json"))
    loaded, unpickled, again = opened(release, name, tmp_path)
    assert all(hasattr(unpickled, attribute) for attribute in expected["attributes"])
    for model in loaded, unpickled, again:
        assert repr(model) == repr(loaded) and model.get_params().keys() == loaded.get_params().keys()
        found = table_answers(Path(name).name, model) if name.startswith("tables/") else answers(model)
        for method, values in expected["answers"].items():
            answer = model.labels_ if method == "labels_" else found[method]
            np.testing.assert_allclose(answer, values, rtol=1e-6, atol=1e-9, err_msg=method)


@pytest.mark.parametrize("release, name", [model for model in MODELS if model[1].startswith("tables/")])
def test_an_old_model_can_be_split_explained_and_saved_again(tmp_path, release, name):
    X = rows_of(Path(name).name.partition("-")[0], 0)
    model = opened(release, name, tmp_path)[0].merge(0, 1)
    divided = model.split(0)
    assert divided.n_clusters_ == model.n_clusters_ + 1
    dn.save(divided, tmp_path / "divided.dnb")
    assert (dn.load(tmp_path / "divided.dnb").predict(X) == divided.predict(X)).all()
    assert len(dn.explain(divided, X).clusters) == divided.n_clusters_


@pytest.mark.parametrize("release", [*ARCHIVES][1:])
@pytest.mark.parametrize("name", COMMAND_MODELS)
def test_the_commands_models_label_a_file_as_they_did(tmp_path, release, name):
    archive = ARCHIVES[release]
    found = command_answers(archive.extract(f"{name}.dnb", tmp_path), tmp_path)
    for column, values in json.loads(archive.read(f"{name}.json")).items():
        np.testing.assert_allclose(found[column], values, rtol=1e-5, err_msg=column)


@pytest.mark.parametrize("release", ARCHIVES)
@pytest.mark.parametrize("name", SWEEPS)
def test_a_checkpoint_redoes_nothing_unless_the_algorithm_has_changed(tmp_path, release, name):
    archive = ARCHIVES[release]
    archive.extractall(tmp_path, [file for file in archive.namelist() if file.startswith(f"{name}/")])
    before = {path: path.read_bytes() for path in (tmp_path / name).iterdir()}
    if max(algorithm_revisions(SWEEPS[name]()[0]), default=1) > REVISIONS[release]:
        with pytest.warns(UserWarning, match="algorithm has changed"):
            run_sweep(name, tmp_path / name)
        return
    with warnings.catch_warnings(action="error"):
        result = run_sweep(name, tmp_path / name)
    assert result.table["score"].tolist() == INTERFACES[release]["scores"][name]
    assert {path: path.read_bytes() for path in (tmp_path / name).iterdir()} == before


@pytest.mark.parametrize("release", ARCHIVES)
def test_no_argument_has_moved_or_gone(release):
    today = signatures()
    for name, released in INTERFACES[release]["signatures"].items():
        changed = [parameter[0] for parameter in released if parameter not in today[name]]
        assert changed == (["scoring"] if name == "sweep" else []), name  # a new default; see the changelog
        positional = [
            [p[:2] for p in listed if p[1].startswith("POSITIONAL")] for listed in (released, today[name])
        ]
        assert positional[0] == positional[1], name
        added = [p for p in today[name] if p not in released and not p[1].startswith("VAR")]
        assert all(default is not None for _, _, default in added), name


@pytest.mark.parametrize("release", ARCHIVES)
@pytest.mark.parametrize("command", COMMANDS)
def test_no_flag_has_gone(release, command):
    assert {"--help", *INTERFACES[release]["flags"].get(command, [])} <= set(flags(command))


def test_every_old_path_leads_to_a_class():
    for module, names in OLD_PATHS.items():
        for name in names.split():
            assert isinstance(getattr(import_module(f"depthnb.{module}"), name.partition("=")[0]), type)
