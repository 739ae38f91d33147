"""Text, tags, dates, durations and cycles, and tables from Polars and Arrow."""

import datetime
import importlib
import os
import re
import sys
import zipfile

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.columns.schema import infer_schema
from depthnb.columns.tags import fit_tag_set
from depthnb.columns.times import date_format, days_in
from depthnb.columns.words import fit_vocabulary, words_of

TEXT_MODEL = "sentence-transformers/all-MiniLM-L6-v2"
GROUPS = np.repeat([0, 1, 2], [120, 100, 80])
TOPICS = {
    "english": [
        "invoice refund charged payment billing receipt card price",
        "password login account reset locked username email code",
        "parcel delivery courier late tracking address box driver",
    ],
    "chinese": [
        "发票 退款 收费 付款 账单 收据 价格 银行",
        "密码 登录 用户 重置 锁定 邮箱 验证 安全",
        "包裹 快递 延迟 地址 司机 跟踪 箱子 运输",
    ],
    "hindi": [
        "बिल भुगतान रसीद कीमत पैसा वापसी शुल्क बैंक",
        "पासवर्ड खाता लॉगिन ताला नाम ईमेल कोड सुरक्षा",
        "पार्सल डाक देरी पता चालक डिब्बा गाड़ी रास्ता",
    ],
}


def texts(language="english"):
    rng, joint = np.random.default_rng(0), "" if language == "chinese" else " "
    return [joint.join(rng.choice(TOPICS[language][group].split(), 6)) for group in GROUPS]


def columns():
    "For each case, cells that part the groups, and the type that they need."
    rng = np.random.default_rng(0)
    ticks = [[f"{'abc'[g]}{tag}" for tag in rng.choice(5, rng.integers(1, 4), replace=False)] for g in GROUPS]
    days = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.normal(200 * GROUPS, 15).round(), "D")
    hours = rng.normal(8 * GROUPS, 0.7) % 24
    return {
        "text": (texts(), "text"),
        "ticked": (["; ".join(row) for row in ticks], None),
        "lists": (ticks, None),
        "dates": (days, "date"),
        "written dates": (days.strftime("%d.%m.%Y"), "date"),
        "durations": (pd.to_timedelta(rng.normal(3600 * (1 + GROUPS), 200).round(), "s"), None),
        "hours": (hours, "cyclic:24"),
        "clock": ([f"{int(hour):02}:{int(60 * hour) % 60:02}" for hour in hours], "cyclic:24"),
    }


def table_and_model(case):
    cells, kind = columns()[case]
    return pd.DataFrame({"own": cells}), dn.DLCC(column_types=kind and {"own": kind})


@pytest.mark.parametrize("case", list(columns()))
def test_each_kind_parts_the_groups_wherever_it_goes(case, tmp_path):
    X, model = table_and_model(case)
    labels = model.fit_predict(X)
    assert adjusted_rand_score(GROUPS, labels) > 0.95
    dn.save(model, tmp_path / "model.dnb")
    assert not any(name.endswith(".pkl") for name in zipfile.ZipFile(tmp_path / "model.dnb").namelist())
    assert np.array_equal(dn.load(tmp_path / "model.dnb").predict(X[::7]), labels[::7])
    assert np.array_equal(model.fit_predict(dd.from_pandas(X[::-1], 3, sort=False))[::-1], labels)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("text", "towards '(" + TOPICS["english"][2].replace(" ", "|") + ")'"),
        ("ticked", r"tag 'c\d' went from"),
        ("dates", "median went from .* 2023 to .* 2024"),
        ("durations", "median went from [12] h.* to [23] h"),
        ("clock", r"from 1\d:\d\d to 1\d:\d\d went from 27% to 100%"),
    ],
)
def test_each_kind_drifts_in_its_own_words(case, words):
    X, model = table_and_model(case)
    model.fit(X[::2])
    assert not model.drift(X[1::2])["drifted"].any()
    drift = model.drift(X[GROUPS == 2]).loc["own"]
    assert drift["drifted"] and re.search(words, drift["description"]), drift["description"]


def test_all_kinds_share_a_table_with_gaps():
    rng = np.random.default_rng(1)
    X = pd.DataFrame({name: cells for name, (cells, _) in columns().items()})
    X = X.assign(spend=rng.normal(4 * GROUPS), plan=rng.choice(["a", "b"], len(X)))
    X = X.mask(rng.random(X.shape) < 0.05)
    model = dn.DLCC(column_types={name: kind for name, (_, kind) in columns().items() if kind}).fit(X)
    assert adjusted_rand_score(GROUPS, model.labels_) > 0.95
    assert model.column_types_["lists"] == "tags" and model.column_types_["durations"] == "number"
    assert model.feature_importances_.shape == (X.shape[1],) and model.feature_importances_[:-1].min() > 0.03
    assert not model.drift(X)["drifted"].any()
    assert np.array_equal(model.update(X).labels_, model.labels_)


@pytest.mark.parametrize("language", ["chinese", "hindi"])
def test_text_in_other_scripts(language):
    labels = dn.DLCC(column_types={"body": "text"}).fit_predict(pd.DataFrame({"body": texts(language)}))
    assert adjusted_rand_score(GROUPS, labels) > 0.95


def test_a_few_columns_of_sparse_counts_are_a_table():
    counts = np.random.default_rng(0).poisson(1 + 20 * np.eye(3)[GROUPS])
    rows, model = sparse.csr_array(counts), dn.DLCC().fit(counts)
    assert np.array_equal(dn.DLCC().fit_predict(rows), model.labels_)
    assert np.array_equal(model.update(rows).predict(rows), model.labels_)
    assert not model.drift(rows)["drifted"].any()


def test_empty_and_repeated_texts():
    X = pd.DataFrame({"body": [*texts(), *texts()[:1] * 200, "", None, "?!"]})
    labels = dn.DLCC(column_types={"body": "text"}).fit_predict(X)
    assert adjusted_rand_score(GROUPS, labels[:300]) > 0.95
    assert (labels[300:500] == labels[0]).all() and (labels[-3:] == -1).all()
    assert dn.DLCC(column_types={"body": "text"}).fit(X[300:500]).n_clusters_ == 1


def test_text_and_dates_stay_out_until_asked_for():
    X = pd.DataFrame({"body": texts(), "day": columns()["dates"][0], "x": np.sin(np.arange(300))})
    with pytest.warns(UserWarning) as caught:
        assert dn.DLCC().fit(X).column_types_ == {"body": "ignored", "day": "ignored", "x": "number"}
    assert "'text'" in str(caught[0].message) and "'date'" in str(caught[1].message)


@pytest.mark.parametrize(
    "cells, options, message",
    [
        (["?", "!"], {"column_types": {"a": "text"}}, "no words"),
        (["2024-01-31", "soon"], {"column_types": {"a": "date"}}, "not dates, such as 'soon'"),
        ([1, 2], {"column_types": {"a": "cyclic:0"}}, "period above 0"),
        (["noon", "1:00"], {"column_types": {"a": "cyclic:24"}}, "such as 'noon'"),
        ([1.0, 2.0], {"text_model": "some-model"}, "needs a column of the type 'text'"),
    ],
)
def test_bad_cells_and_types_are_named(cells, options, message):
    with pytest.raises(ValueError, match=message):
        dn.DLCC(**options).fit(pd.DataFrame({"a": cells}))


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_polars_and_arrow_keep_their_types(library):
    pl = pytest.importorskip("polars")
    cells = columns()
    table = pl.DataFrame(
        {
            "tags": cells["lists"][0],
            "day": [day.date() for day in cells["dates"][0]],
            "wait": cells["durations"][0].to_pytimedelta().tolist(),
            "at": [datetime.time.fromisoformat(clock) for clock in cells["clock"][0]],
            "size": pl.Series(np.array(["S", "M", "L"])[GROUPS], dtype=pl.Enum(["S", "M", "L"])),
        }
    )
    X = table if library == "polars" else table.to_arrow()
    model = dn.DLCC(column_types={"day": "date", "at": "cyclic:24"}).fit(X)
    assert list(model.column_types_.values()) == ["tags", "date", "number", "cyclic:24", "ordinal"]
    assert adjusted_rand_score(GROUPS, model.labels_) > 0.95
    assert np.array_equal(model.assign(X)["cluster"], model.labels_)


def test_a_text_model_without_its_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sentence_transformers", None)
    with pytest.raises(ImportError, match="extra 'text'"):
        dn.DLCC(column_types={"a": "text"}, text_model="absent").fit(pd.DataFrame({"a": texts()}))


@pytest.fixture(scope="module")
def sentence_transformers():
    if "CI" in os.environ:
        return importlib.import_module("sentence_transformers")
    return pytest.importorskip("sentence_transformers", reason="the extra 'text' is not installed")


def test_a_changed_text_model_is_refused_and_long_texts_are_told_of(sentence_transformers, tmp_path):
    network = sentence_transformers.SentenceTransformer(TEXT_MODEL)
    network.save(str(tmp_path))
    X = pd.DataFrame({"body": ["late parcel " * 300, "wrong bill"]})
    with pytest.warns(UserWarning, match="1 of 2 texts are longer than the 256 tokens"):
        schema = infer_schema(X, {"body": "text"}, text_model=tmp_path)
    assert np.isfinite(schema.encode(X)).all()
    next(network.parameters()).data *= 1.5
    network.save(str(tmp_path))
    with pytest.raises(ValueError, match="not the one that was used in the fit"):
        schema.encode(X)


def test_code_in_a_text_models_folder_is_not_run(sentence_transformers, tmp_path):
    (tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()\nclass Layer: ...")
    (tmp_path / "modules.json").write_text('[{"idx": 0, "name": "0", "path": "", "type": "own.Layer"}]')
    with pytest.raises(ValueError, match="could not be loaded"):
        infer_schema(pd.DataFrame({"body": ["a text"]}), {"body": "text"}, text_model=tmp_path)
    assert not (tmp_path / "ran").exists()


def test_a_sentence_model_is_saved_by_name(sentence_transformers, tmp_path):
    X = pd.DataFrame({"body": [*texts(), ""]})
    model = dn.DLCC(column_types={"body": "text"}, text_model=TEXT_MODEL).fit(X)
    assert adjusted_rand_score(GROUPS, model.labels_[:-1]) > 0.9 and model.labels_[-1] == -1
    dn.save(model, tmp_path / "model.dnb")
    unseen_words = pd.DataFrame({"body": ["I want my money back", "My package never came"]})
    assert dn.load(tmp_path / "model.dnb").predict(unseen_words).tolist() == model.labels_[[0, 299]].tolist()


@given(st.lists(st.sets(st.sampled_from(["e-mail", "phone", "a b", "x,y"]), min_size=1), min_size=1))
def test_tags_are_their_indicators(rows):
    column = pd.Series([";".join(sorted(row)) + ";" for row in rows])
    tag_set = fit_tag_set(column.repeat(5))
    assert tag_set.encode(column).tolist() == [[tag in row for tag in tag_set.tags] for row in rows]


@pytest.mark.filterwarnings("ignore:.*two-digit years")
@settings(max_examples=10)
@given(
    st.lists(st.dates(datetime.date(1980, 1, 1), datetime.date(2030, 1, 1)), max_size=8),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y%m%d"]),
)
def test_dates_are_read_as_written(dates, form):
    dates = [datetime.date(2024, 1, 31), *dates]
    column = pd.Series([date.strftime(form) for date in dates])
    assert days_in(column, date_format(column)).tolist() == [date.toordinal() - 719_163 for date in dates]


@given(st.lists(st.text(max_size=20), max_size=8))
def test_a_text_is_the_sum_of_its_words(cells):
    column = pd.Series([*cells, "red fox", "red hen"], dtype=object)
    vocabulary = fit_vocabulary(column.repeat(5))
    for text, vector in zip(column, vocabulary.encode(column), strict=True):
        total = vocabulary.vectors[[word in words_of(text) for word in vocabulary.words]].sum(axis=0)
        assert np.allclose(np.nan_to_num(vector) * np.linalg.norm(total), total, atol=1e-5)
