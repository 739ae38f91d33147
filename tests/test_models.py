import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from customers import encoded, subscribers
from samples import blobs
from saved_models import ESTIMATORS, FOLDER, answers, fitted
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler

import depthnb as dn
from depthnb.stats.scaling import Scaling
from depthnb.storage import archives


@pytest.fixture
def path(tmp_path):
    dn.save(fitted("DLCC"), tmp_path / "model.dnb")
    return tmp_path / "model.dnb"


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old.encode() in members["model.json"]
    members["model.json"] = members["model.json"].replace(old.encode(), new.encode())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator_comes_back(tmp_path, name):
    model = fitted(name)
    dn.save(model, tmp_path / "model.dnb")
    again = dn.load(tmp_path / "model.dnb")
    assert type(again) is type(model) and again.get_params() == model.get_params()
    assert answers(again) == answers(model)
    assert list(again.feature_names_in_) == list(model.feature_names_in_)
    assert not any(name in vars(again) for name in getattr(model, "_not_saved", ()))


@pytest.mark.parametrize(
    "file", sorted(FOLDER.glob("*/*.dnb")), ids=lambda file: f"{file.parent.name}-{file.stem}"
)
def test_models_of_every_format_version_still_load(file):
    found = answers(dn.load(file))
    for method, expected in json.loads(file.with_suffix(".json").read_text()).items():
        np.testing.assert_allclose(found[method], expected, rtol=1e-6, atol=1e-9)


def test_each_version_has_a_fixture():
    assert all((FOLDER / f"version{n}" / "DLCC.dnb").exists() for n in range(1, archives.FORMAT_VERSION + 1))


def test_a_class_can_convert_its_old_fields(path, monkeypatch):
    expected = answers(dn.load(path))
    rewrite(path, '"Scaling", {"centre"', '"Scaling", {"shift"')
    with pytest.raises(ValueError, match="has the fields"):
        dn.load(path)

    def restore(self, state):
        vars(self).update(centre=state.pop("shift"), **state)

    monkeypatch.setattr(Scaling, "__setstate__", restore, raising=False)
    assert answers(dn.load(path)) == expected


def test_a_setting_added_later_takes_its_default(path):
    rewrite(path, '"maxdepth": false, ', "")
    assert dn.load(path).maxdepth is False


def test_scikit_learn_parts_are_saved_as_data(tmp_path):
    X, _ = blobs()
    model = make_pipeline(StandardScaler(), PCA(2), dn.DLCC("min", classifier=LogisticRegression(C=3))).fit(X)
    dn.save(model, tmp_path / "model.dnb")
    again = dn.load(tmp_path / "model.dnb")
    assert np.array_equal(again.predict(X), model[-1].labels_) and again[-1].classifier.C == 3


def test_a_failed_save_keeps_the_old_file(path):
    before = path.read_bytes()
    with pytest.raises(ValueError, match="func: a saved model holds data only"):
        dn.save(make_pipeline(FunctionTransformer(lambda X: X / 2), dn.DBCA()).fit(blobs()[0]), path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def selected(columns):
    levels = make_pipeline(
        SimpleImputer(strategy="most_frequent"), OneHotEncoder(drop="first", min_frequency=5)
    )
    numbers = make_pipeline(SimpleImputer(add_indicator=True), FunctionTransformer(np.sqrt, np.square))
    steps = (levels, columns), (numbers, slice("months", "bill")), ("drop", [0])
    return make_pipeline(make_column_transformer(*steps, remainder="passthrough"), dn.DLCC())


@pytest.mark.parametrize(
    "model",
    [
        encoded(KMeans(3, random_state=0)),
        selected(make_column_selector(dtype_exclude=np.number)),
        selected(pd.Index(["contract", "churn"])),
    ],
)
def test_an_ordinary_pipeline_is_saved_whole(tmp_path, model):
    table, new = subscribers(), subscribers(50, seed=1)
    dn.save(model.fit(table), tmp_path / "model.dnb")
    again = dn.load(tmp_path / "model.dnb")
    assert np.array_equal(again.predict(new), model.predict(new)) and len(set(model.predict(new))) > 1
    assert np.array_equal(clone(again).fit_predict(table), model[-1].labels_)


@pytest.mark.parametrize("name", ["numpy.load", "eval", "os.getcwd"])
def test_a_model_names_only_elementwise_functions(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "model.dnb", "w") as archive:
        index = {"format": "depthnb model", "version": 2, "contents": {"model": {"named": name}}}
        archive.writestr("model.json", json.dumps(index))
    with pytest.raises(ValueError, match="not a function that a model may hold"):
        dn.load(tmp_path / "model.dnb")


def test_a_model_is_a_small_multiple_of_its_table(tmp_path):
    X, _ = blobs(size=2000)
    dn.save(dn.DLCC("max", n_neighbors=25, delta=0.5).fit(X), tmp_path / "model.dnb")
    assert (tmp_path / "model.dnb").stat().st_size < 6 * X.nbytes


def test_truncated_damaged_and_foreign_files_are_named(path):
    content = path.read_bytes()
    flipped = content.replace(b"n_clusters_", b"n_clusterz_")
    for bad in [content[:10], content[: len(content) // 2], content[:-1], flipped]:
        path.write_bytes(bad)
        with pytest.raises(ValueError, match="cut short or damaged"):
            dn.load(path)
    np.savez(path.with_suffix(".npz"), X=np.eye(2))
    for foreign in [b"", b"a,b\n1,2\n", pickle.dumps(fitted("DLCC")), path.with_suffix(".npz").read_bytes()]:
        path.write_bytes(foreign)
        with pytest.raises(ValueError, match="not a depthnb model"):
            dn.load(path)


def test_a_newer_file_asks_for_an_upgrade(path):
    rewrite(path, f'"version": {archives.FORMAT_VERSION}', '"version": 99')
    with pytest.raises(ValueError, match="format version 99.*Upgrade depthnb"):
        dn.load(path)


@pytest.mark.parametrize(
    "name", ["builtins:dict", "depthnb:save", "depthnb.cli.commands:Path", "depthnb.__main__:main"]
)
def test_only_a_model_s_own_classes_can_be_named(path, name):
    rewrite(path, '"DLCC"', f'"{name}"')
    with pytest.raises(ValueError, match="not a class that a model may hold"):
        dn.load(path)
