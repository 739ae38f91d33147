"""One inference: names and records, scales, vectors, outcomes, and what a model must not keep."""

import os
import pickle
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.columns.inference import infer_types
from depthnb.columns.schema import infer_schema, with_ordered_levels
from depthnb.columns.words import fit_vocabulary
from depthnb.datasets.generated import mixed_groups

CASES = Path(os.environ.get("DEPTHNB_DATA", "../shared")) / "cases"
needs_cases = pytest.mark.skipif(not CASES.exists() and "CI" not in os.environ, reason="no shared data")
pytestmark = pytest.mark.filterwarnings("ignore:Column .* is left out")
GROUPS = np.arange(240) % 3
AGREEMENT = ("Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree")


def measured():
    return pd.DataFrame(np.random.default_rng(0).normal(9 * np.eye(3)[GROUPS]), columns=[*"xyz"])


def types_of(frame):
    return {name: found.type for name, found in zip(frame, infer_types(frame), strict=True)}


def ratings(seed, n_rows=600, silent=0.0):
    "Answers from 0 to 4, and 5 for no answer."
    rng = np.random.default_rng(seed)
    feelings = (
        0.3 + rng.normal(size=(n_rows, 1)) * rng.choice([-1, 1, 1], 8) + rng.normal(0, 0.8, (n_rows, 8))
    )
    return np.where(rng.random(feelings.shape) < silent, 5, np.digitize(feelings, [-1.5, -0.5, 0.5, 1.5]))


@pytest.mark.parametrize("storage", [int, float, object, str, "Int64"])
def test_names_and_values_decide_together(storage):
    rng = np.random.default_rng(0)
    scattered = rng.choice(10**6, 240, replace=False)
    frame = pd.DataFrame(
        {
            "RespondentID": 5 * 10**9 + scattered,
            "customer_id": scattered[:40].repeat(6),
            "Postal code": rng.choice([10115, 20095, 80331], 240),
            "store_id": rng.choice([17, 203, 4410], 240),
            "sales_to_date": rng.poisson(1800, 240),
            "minutes_on_phone": rng.poisson(1800, 240),
        }
    )
    assert [*types_of(frame.astype(storage)).values()] == ["ignored"] * 3 + ["category", "number", "number"]


def test_identifiers_in_one_case():
    numbers = 5 * 10**9 + np.random.default_rng(0).choice(10**6, 240, replace=False)
    frame = pd.DataFrame(dict.fromkeys(["RESPONDENTID", "customerid", "panelid", "amountpaid"], numbers))
    assert [*types_of(frame.assign(uricacid=numbers % 400)).values()] == ["ignored"] * 3 + ["number"] * 2


def test_cells_that_are_no_measurements_say_what_they_are():
    frame = pd.DataFrame(
        {
            "day": [f"{1 + row % 9}/03/2024" for row in range(240)],
            "account": [f"{7 * row:05}" for row in range(240)],
            "postcode": ["SW1A 1AA", "M1 1AE"] * 120,
            "extra": [{"a": 1}] * 240,
            "nothing": ["n/a", None] * 120,
            "country_code": [a + b for a in "ABCD" for b in "XYZ"] * 20,
        }
    )
    assert [found.role for found in infer_types(frame)] == [
        "dates",
        "codes",
        "codes",
        "nested",
        "empty",
        None,
    ]


def test_our_own_results_take_no_part():
    labelled = dn.DLCC(n_clusters=2).fit(measured()).rename({0: "First"}).assign(measured())
    with pytest.warns(UserWarning, match="'cluster' is left out: it holds the results of an earlier"):
        model = dn.DLCC().fit(labelled)
    assert [*model.column_types_.values()] == ["number"] * 3 + ["ignored"] * 4
    assert adjusted_rand_score(GROUPS, model.labels_) == 1


def test_a_survey_tools_headings_count_only_together():
    records = measured().set_axis(["Progress", "LocationLatitude", "Q1"], axis=1)
    assert {*types_of(records).values()} == {"number"}
    export = records.assign(ResponseId=[f"R_{row}" for row in range(240)], IPAddress="192.0.2.1")
    assert [name for name, kind in types_of(export).items() if kind != "ignored"] == ["Q1"]


@needs_cases
@pytest.mark.parametrize("read", [pd.read_csv, dn.read_table])
def test_identifiers_in_waves_are_no_clusters(read):
    assert dn.DLCC().fit(read(CASES / "ids_in_waves.csv")).n_clusters_ == 1


@needs_cases
def test_ratings_in_words_score_as_their_numbers_do():
    table = pd.read_csv(CASES / "ratings_in_words.csv")
    truth = table.pop("label")
    foreign = dict(zip(AGREEMENT, ["nigdy", "rzadko", "czasem", "często", "zawsze"], strict=True))
    in_words, in_polish, coded = (
        dn.DLCC().fit_predict(X) for X in (table, table.map(foreign.get), table.map(AGREEMENT.index))
    )
    assert np.array_equal(in_words, in_polish)
    assert adjusted_rand_score(truth, in_words) > adjusted_rand_score(truth, coded) - 0.05


@settings(max_examples=10)
@given(st.integers(0, 99), st.permutations(["ro", "mu", "ka", "zi", "pe", "lo"]), st.sampled_from([0, 0.1]))
def test_a_scale_is_found_under_any_names(seed, words, silent):
    columns = infer_types(pd.DataFrame(np.array(words)[ratings(seed, silent=silent)]))
    assert {found.levels for found in columns} in ({tuple(words[:5])}, {tuple(words[4::-1])})


def test_people_who_favour_the_ends_do_not_fold_the_scale():
    rng = np.random.default_rng(0)
    feelings = (0.5 * rng.normal(size=(2000, 1)) + rng.normal(size=(2000, 10))) * rng.lognormal(
        0, 0.7, (2000, 1)
    )
    frame = pd.DataFrame(np.array(AGREEMENT)[np.digitize(feelings, [-1.4, -0.4, 0.4, 1.2])])
    assert infer_types(frame)[0].levels == AGREEMENT


@pytest.mark.parametrize("seed", range(5))
def test_shared_levels_with_no_order_stay_categories(seed):
    rng, colours = np.random.default_rng(seed), np.array(["red", "green", "blue", "black", "white"])
    favourites = rng.integers(5, size=(3, 8))[GROUPS.repeat(3)]
    tastes = colours[np.where(rng.random((720, 8)) < 0.7, favourites, rng.integers(5, size=(720, 8)))]
    services = np.where(GROUPS[:, None] == 0, "No internet", rng.choice(["Yes", "No"], (240, 6)))
    for frame in pd.DataFrame(tastes), pd.DataFrame(services), mixed_groups(400, 0, 8, 3, seed=seed)[0]:
        assert {*types_of(frame).values()} == {"category"}


@pytest.mark.filterwarnings("ignore:.*among its numbers", "ignore:.*not on the scale")
@pytest.mark.parametrize(
    "scale, off",
    [
        (["Under 18", "18-24", "25-34", "100+"], "Prefer not to say"),
        (["1 - Poor", "2 - Fair", "3 - Good", "4 - Great"], "99 - Other"),
        (["-1: Worse", "0: Same", "1: Better"], "Weiß nicht"),
        (["1", "2", "3", "4", "5"], "Don’t know"),
        (["1", "2", "3", "4", "5"], "N/A"),
        (["1 - Huono", "2", "3 - Hyvä"], "En osaa sanoa"),
    ],
)
def test_levels_with_numbers_are_in_their_order(scale, off):
    frame = pd.DataFrame({"q": [*scale[::-1] * 20, *[off] * 5]})
    codes = infer_schema(frame).encode(pd.DataFrame({"q": [*scale, off]}))[:, 0]
    assert np.array_equal(codes, [*range(len(scale)), np.nan], equal_nan=True)


def test_a_given_order_is_used_and_checked():
    order = {"q": ["Never", "Sometimes", "Often"]}
    frame = pd.DataFrame({"q": ["Often", "Never", "Don't know", "Sometimes"]})
    assert np.array_equal(infer_schema(frame, order).encode(frame)[:, 0], [2, 0, np.nan, 1], equal_nan=True)
    with pytest.warns(UserWarning, match="not on the scale.*'Oftn'"):
        infer_schema(frame.replace("Often", "Oftn"), order)
    with pytest.raises(ValueError, match="none of the levels"):
        infer_schema(frame, {"q": ["low", "high"]})
    with pytest.raises(ValueError, match="each once"):
        infer_schema(frame, {"q": ["Never", "never"]})


@pytest.mark.parametrize("cell", [np.asarray, list, lambda vector: str(vector.tolist())])
def test_a_column_of_vectors_stands_beside_others(cell):
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(3, 24))[GROUPS] + rng.normal(0, 0.5, (240, 24))
    X = pd.DataFrame({"embedding": [*map(cell, vectors[:-1]), None], "age": rng.normal(size=240)})
    model = dn.DLCC().fit(X)
    assert model.column_types_["embedding"] == "vector"
    assert adjusted_rand_score(GROUPS[:-1], model.labels_[:-1]) == 1
    assert np.array_equal(model.predict(dd.from_pandas(X, 2)), model.labels_)
    with pytest.raises(ValueError, match="lists of 24 finite numbers"):
        model.predict(X.assign(embedding=[[1.0, 2.0]] * 240))


def test_an_outcome_shapes_no_cluster():
    X = measured().assign(churned=np.arange(240) < 120, lost=90.0 * (np.arange(240) < 120))
    model = dn.DLCC(column_types={"churned": "outcome", "lost": "outcome"}).fit(X)
    assert np.array_equal(model.labels_, dn.DLCC().fit_predict(measured()))


def test_a_schema_keeps_nothing_that_few_rows_have():
    rare = [f"secret{row // 4}" for row in range(40)]
    frame = pd.DataFrame(
        {
            "text": [f"late parcel {word}" for word in rare] + ["late parcel", "wrong bill"] * 100,
            "tags": [["email", word] for word in rare] + [["email"], ["phone"]] * 100,
            "employer": rare + ["Council", "Hospital"] * 100,
            "plan": ["secret"] + ["basic"] * 139 + ["plus"] * 100,
            "churned": ["secret yes", "secret no"] * 120,
        }
    )
    schema = with_ordered_levels(infer_schema(frame, {"text": "text", "churned": "outcome"}), frame)
    assert b"secret" not in pickle.dumps(schema) and b"Council" in pickle.dumps(schema)


def test_a_vocabulary_does_not_span_its_texts():
    rng, words = np.random.default_rng(0), np.array([f"word{number}" for number in range(60)])
    has = rng.random((40, 60)) < 0.25
    vocabulary = fit_vocabulary(pd.Series([" ".join(words[row]) for row in has]))
    has, vectors = (
        has[:, [[*words].index(word) for word in vocabulary.words]],
        vocabulary.vectors.astype(float),
    )
    rebuilt = [nnls(vectors.T, row @ vectors)[0] > 0.5 for row in has]
    assert not (np.array(rebuilt) == has).all(axis=1).any()
