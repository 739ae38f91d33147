"""The column type "batch"."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.cli.arguments import main
from depthnb.cluster.dlcc.labelling import schema_of

TYPES = {"site": "batch"}
KINDS = np.array([[0, 0, 0, 0], [12, 0, 0, 3], [3, 12, 5, 0]])


def measured(mixes, seed=0, shift=8.0, n_rows=150):
    "Rows from sites with these `mixes` of the kinds, and each row's kind."
    rng, tables, kinds = np.random.default_rng(seed), [], []
    for site, mix in mixes.items():
        kinds.append(rng.choice(3, n_rows, p=np.divide(mix, sum(mix))))
        values = rng.normal(KINDS[kinds[-1]]) + rng.normal(0, shift, 4)
        tables.append(pd.DataFrame(values, columns=[*"abcd"]).assign(site=site))
    return pd.concat(tables, ignore_index=True), np.concatenate(kinds)


X, TRUTH = measured({"north": [6, 3, 1], "south": [1, 2, 6], "east": [0, 1, 1]})


@pytest.fixture(scope="module")
def model():
    return dn.DLCC(column_types=TYPES).fit(X)


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from([0, 5, 50]), st.sampled_from([[1, 1, 1], [8, 1, 1], [1, 0, 2]]))
def test_kinds_are_found_whatever_the_mix_and_the_shift(seed, shift, mix):
    table, kinds = measured({"north": [1, 2, 3], "south": mix}, seed, shift)
    assert adjusted_rand_score(kinds, dn.DLCC(column_types=TYPES).fit_predict(table)) > 0.98


def test_batches_are_joined_through_the_kinds_that_they_share():
    table, kinds = measured({"north": [1, 0, 0], "south": [0, 1, 1], "east": [1, 1, 0]}, shift=1)
    assert adjusted_rand_score(kinds, dn.DLCC(column_types=TYPES).fit_predict(table)) > 0.98


def test_one_population_stays_one():
    table = measured({site: [1, 0, 0] for site in range(4)})[0]
    assert dn.DLCC(column_types=TYPES).fit(table).n_clusters_ == 1


@pytest.mark.parametrize(
    "spoil",
    [
        lambda numbers: np.exp(numbers / 6),
        lambda numbers: numbers.round(),
        lambda numbers: numbers * np.where(X[["site"]] == "south", [1.3, 0.8, 1, 1.2], 1),
        lambda numbers: numbers.mask(np.random.default_rng(0).random(numbers.shape) < 0.05),
        lambda numbers: numbers.mask((X.index % 90 == 0)[:, None] & (numbers.columns == "c"), 1e4),
        lambda numbers: pd.DataFrame({"spectrum": [*numbers.to_numpy()]}),
    ],
    ids=["skewed", "rounded", "gains", "gaps", "outliers", "vectors"],
)
def test_untidy_measurements(spoil):
    table = spoil(X.drop(columns="site")).assign(site=X["site"])
    assert adjusted_rand_score(TRUTH, dn.DLCC(column_types=TYPES).fit_predict(table)) > 0.93


def test_order_names_units_and_partitions_change_nothing(model):
    changed = X.assign(a=1000 * X["a"] + 7, site=X["site"].map({"north": 3, "south": 1, "east": 2}))[::-1]
    labels = dn.DLCC(column_types=TYPES).fit_predict(dd.from_pandas(changed, 4, sort=False))
    assert np.array_equal(labels[::-1], model.labels_) and adjusted_rand_score(TRUTH, labels[::-1]) == 1


def test_a_known_batch_needs_no_company(model):
    assert [model.predict(X[row : row + 1])[0] for row in range(0, 450, 50)] == model.labels_[::50].tolist()


def test_a_new_batch_is_corrected_from_its_own_rows(model, tmp_path):
    new, kinds = measured({"west": [5, 0, 1]}, seed=1, shift=20)
    dn.save(model, tmp_path / "model.dnb")
    loaded, lazy = dn.load(tmp_path / "model.dnb"), dd.from_pandas(new, 15)
    labels = loaded.predict(new)
    assert adjusted_rand_score(np.r_[TRUTH, kinds], np.r_[model.labels_, labels]) == 1
    assert np.array_equal(loaded.predict(lazy), labels)
    assert np.allclose(loaded.assign(lazy).compute()["outlier_score"], loaded.assign(new)["outlier_score"])
    assert "west" not in schema_of(loaded).batches.effects


def test_the_command_corrects_each_site_of_a_file(model, tmp_path):
    X.to_csv(tmp_path / "sites.csv", index=False)
    dn.save(model, tmp_path / "model.dnb")
    main(
        [
            "predict",
            *(str(tmp_path / name) for name in ("model.dnb", "sites.csv")),
            "-o",
            str(tmp_path / "out.csv"),
        ]
    )
    assert np.array_equal(pd.read_csv(tmp_path / "out.csv")["cluster"], model.labels_)


def test_too_few_rows_are_told_of(model):
    with pytest.warns(UserWarning, match=r"Too few rows to correct the batch 'west' \(6\)"):
        model.predict(X[:6].assign(site="west"))
    with pytest.raises(ValueError, match="No batch has 20 rows"), pytest.warns(UserWarning, match="Too few"):
        dn.DLCC(column_types=TYPES).fit(X.assign(site=np.arange(450) // 5))


def test_a_match_that_could_go_either_way_is_told_of(model):
    between = X[(X["site"] == "north") & (TRUTH == 0)].assign(site="west")
    between[[*"abcd"]] = schema_of(model).encode(X)[between.index, :4] + KINDS[1] / 2
    with pytest.warns(UserWarning, match="'west' match those of the others in more than one way"):
        model.predict(between)


def test_the_correction_holds_no_row(model):
    stored = np.frombuffer(pickle.dumps(schema_of(model).batches), np.uint8)
    larger = dn.DLCC(column_types=TYPES).fit(measured({site: [1, 1, 1] for site in "xyz"}, n_rows=900)[0])
    assert len(pickle.dumps(schema_of(larger).batches)) < 1.1 * len(stored) < X.memory_usage().sum() / 4
