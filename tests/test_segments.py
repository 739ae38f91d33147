"""Names, drift and updates, in Python."""

import pickle
from functools import cache

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from saved_models import FOLDER, table
from sklearn.datasets import make_moons

import depthnb as dn
from depthnb.cluster.fitted.names import Names

CENTRES = {"Loyal": (0, 0), "New": (14, 0), "Rare": (0, 14), "far": (-20, -20), "beside": (0, 20)}


def month(seed=0, **sizes):
    """Rows about some of the centres, and the name of each row's."""
    rng, sizes = np.random.default_rng(seed), sizes or {"Loyal": 120, "New": 90, "Rare": 60}
    kinds = np.repeat([*sizes], [*sizes.values()])
    rows = pd.DataFrame(rng.normal([CENTRES[kind] for kind in kinds]) + 100, columns=["spend", "visits"])
    return rows.assign(plan=rng.choice(["basic", "plus"], len(rows))), kinds


ROWS, KINDS = month()


@cache
def named():
    return dn.DLCC().fit(ROWS).rename({0: "Loyal", 1: "New", 2: "Rare"})


def row_names(model):
    return model.names_[model.labels_]


def changes(model):
    return dict(zip(model.changes_["name"], model.changes_["change"], strict=True))


def test_names_follow_their_rows_through_steering_and_saving(tmp_path):
    assert np.array_equal(row_names(named()), KINDS)
    steered = named().split("Loyal").merge("New", "Rare")
    assert steered.names_.tolist() == ["New + Rare", "Loyal", "Loyal 2"]
    dn.save(steered, tmp_path / "model.dnb")
    for model in dn.load(tmp_path / "model.dnb"), pickle.loads(pickle.dumps(steered)):
        assert np.array_equal(model.assign(ROWS)["cluster_name"], row_names(steered))
    assert named().rename({"Loyal": "New", "New": "Loyal"}).names_.tolist() == ["New", "Loyal", "Rare"]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({0: "New"}, "Two clusters"),
        ({"Gone": "x"}, "no cluster named 'Gone'"),
        ({0: " "}, "not blank"),
        ({0: "a", "Loyal": "b"}, "twice"),
        (["a", "b", "c"], "takes a dict"),
    ],
)
def test_a_bad_name_is_refused(names, message):
    with pytest.raises(ValueError, match=message):
        named().rename(names)


@given(st.integers(0, 999), st.lists(st.sampled_from(["A", "D", "x", "x 2", "x + y", "y"]), unique=True))
def test_inherited_names_are_always_distinct(seed, texts):
    rng, names = np.random.default_rng(seed), Names.letters(6).renamed(dict(enumerate(texts)))
    for count in rng.integers(1, 9, 4):
        names = names.inherited(rng.integers(0, 3, (len(names.texts), count)))
        assert len(set(names.texts)) == count and all(names.texts)


def test_assign_finds_its_columns_by_name():
    wider = ROWS.assign(churned=KINDS == "New", cluster_name="mine")[::-1].iloc[:, ::-1]
    assigned = named().assign(wider)
    pd.testing.assert_frame_equal(assigned.iloc[:, :-4], wider)
    assert np.array_equal(assigned["cluster_name_2"], KINDS[::-1])
    lazy = named().assign(dd.from_pandas(wider, 3, sort=False))
    assert lazy.compute().iloc[:, -4:].equals(assigned.iloc[:, -4:])
    with pytest.raises(ValueError, match="lacks the columns visits"):
        named().assign(wider.drop(columns="visits"))


def test_the_same_clusters_earn_the_same_trust_and_account():
    again = named().merge("New", "Rare").split(0)
    assert np.array_equal(again.labels_, named().labels_) and again.explanation_ == named().explanation_
    cut = dn.DLCC(n_clusters=3).fit(ROWS[KINDS == "Loyal"])
    back = cut.merge(1, 2).recut(1)
    assert "continuum" in cut.explanation_ and "one population" in back.explanation_
    assert np.array_equal(cut.recut(5).recut(3).cluster_stability_, cut.cluster_stability_)


def test_drift_names_the_columns_that_moved():
    later = month(1)[0].assign(id=range(270))
    assert not named().drift(later)["drifted"].any()
    changed = later.assign(plan="plus", spend=later["spend"] * 1.25)
    drift = named().drift(changed)
    assert drift["drifted"].to_dict() == {"spend": True, "visits": False, "plan": True, "cluster": True}
    assert "(+25%)" in drift["description"]["spend"]
    pd.testing.assert_frame_equal(named().drift(dd.from_pandas(changed, 4)), drift)
    assert (
        "unseen levels in 270 rows ('gold')"
        in named().drift(later.assign(plan="gold"))["description"]["plan"]
    )
    assert "Gaps went" in named().drift(later.assign(visits=later["visits"][::2]))["description"]["visits"]


def test_unchanged_rows_seldom_drift():
    assert sum(named().drift(month(seed)[0])["drifted"].any() for seed in range(1, 21)) <= 1


def test_an_update_on_like_rows_moves_no_border():
    steered = named().split("Loyal").merge("New", "Rare")
    rows = month(1)[0]
    later = steered.update(rows)
    assert set(changes(later).values()) == {"kept"} and len(later.labels_) == len(rows)
    assert np.array_equal(later.assign(ROWS)["cluster_name"], row_names(steered))
    assert np.array_equal(later.predict(rows), later.labels_) and steered.changes_ is None


def test_an_update_reports_new_and_gone_and_respects_a_split(tmp_path):
    rows, kinds = month(1, Loyal=100, New=200, far=30)
    steered = named().split("Loyal")
    dn.save(steered.update(rows), tmp_path / "model.dnb")
    later = dn.load(tmp_path / "model.dnb")
    assert changes(later) == {"New": "kept", "Loyal": "kept", "Loyal 2": "kept", "D": "new", "Rare": "gone"}
    expected = np.where(kinds == "far", "D", steered.assign(rows)["cluster_name"])
    assert np.array_equal(row_names(later), expected) and later.names_[0] == "New"
    assert later.rename({"D": "Far"}).changes_["name"].tolist()[-2:] == ["Far", "Rare"]
    assert np.array_equal(row_names(steered.update(dd.from_pandas(rows, 3))), expected)


def test_an_update_sees_a_split_and_a_merge():
    parted = named().update(month(1, Loyal=120, New=90, Rare=30, beside=30)[0])
    assert changes(parted) == {"Loyal": "kept", "New": "kept", "Rare": "split", "Rare 2": "split"}
    rows, kinds = month(1)
    rows.loc[kinds != "Rare", "spend"] = np.random.default_rng(0).normal(107, 4, 210)
    assert changes(named().update(rows)) == {"Loyal + New": "merged", "Rare": "kept"}


@pytest.mark.parametrize(
    "settings", [{"similarity": "euclidean"}, {"strategy": "max", "n_clusters": 3}, {"compute_labels": False}]
)
def test_every_route_drifts_and_updates(settings):
    old, (new, kinds) = ROWS.iloc[:, :2], month(1, Loyal=120, New=90, Rare=60, far=40)
    model = dn.DLCC(**settings).fit(old)
    assert not model.drift(old)["drifted"].any() and model.drift(new)["drifted"]["spend"]
    later = model.update(new)
    assert [*changes(later).values()] == ["kept"] * 3 + ["new"]
    assert np.array_equal(later.predict(new.iloc[:, :2]), pd.factorize(kinds)[0])


def test_directions_drift_and_update():
    rng = np.random.default_rng(0)
    rows = np.eye(8)[np.repeat(range(4), [90, 70, 50, 30])] + rng.normal(0, 0.05, (240, 8))
    model = dn.DLCC(similarity="cosine").fit(rows[:210])
    assert model.drift(rows[120:])["drifted"].to_dict() == {"cluster": True}
    assert [*changes(model.update(rows)).values()] == ["kept"] * 3 + ["new"]
    assert [*changes(model.update(rows[:210])).values()] == ["kept"] * 3


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_model_takes_names_and_updates(version):
    model, rows = dn.load(FOLDER / f"version{version}" / "DLCC.dnb").rename({1: "Mine"}), table("DLCC")[0]
    assert not model.drift(rows)["drifted"].any()
    assert np.array_equal(row_names(model.update(rows)), row_names(model))


def first_few_labels(kinds, count=5):
    labels = pd.Series(kinds, dtype=object)
    return labels.where(labels.groupby(kinds).cumcount() < count)


def test_known_labels_name_their_clusters_and_survive_a_wrong_one(tmp_path):
    known = first_few_labels(KINDS).where(KINDS != "Rare")
    known[[7, 265]] = "New", "Loyal"
    model = dn.DLCC().fit(ROWS, KINDS[::-1], known_labels=known)
    assert np.array_equal(row_names(model), np.where(KINDS == "Rare", "C", KINDS))
    assert "Of the 12 labelled rows, 10 lie" in model.explanation_
    dn.save(model, tmp_path / "model.dnb")
    assert dn.load(tmp_path / "model.dnb").cluster_stability_.min() > 0.9
    lazy = dd.from_pandas(ROWS.assign(known=known)[::-1].reset_index(drop=True), 4)
    there = dn.DLCC().fit(lazy[[*ROWS]], known_labels=lazy["known"])
    assert np.array_equal(row_names(there)[::-1], row_names(model))


def test_known_labels_bring_back_an_idle_column_and_follow_a_curve():
    model = dn.DLCC(n_clusters=2).fit(ROWS, known_labels=first_few_labels(ROWS["plan"].to_numpy(), 8))
    later = month(1)[0]
    assert np.array_equal(model.assign(later)["cluster_name"], later["plan"])
    moons, sides = make_moons(300, noise=0.05, random_state=0)
    model = dn.DLCC().fit(moons, known_labels=first_few_labels(sides, 2).fillna(-1).to_numpy(float))
    assert np.array_equal(row_names(model), sides.astype(str))


def test_column_weights_keep_and_drop_columns():
    assert named().feature_importances_[2] == 0 and "idle" in named().explanation_
    model = dn.DLCC(column_weights={"plan": 1, "visits": 0}).fit(ROWS)
    assert "idle" not in model.explanation_ and model.column_types_["visits"] == "ignored"
    assert np.array_equal(model.predict(ROWS.assign(visits=0.0)), model.labels_)


@pytest.mark.parametrize(
    ("settings", "known", "message"),
    [
        ({"column_weights": {"age": 2}}, None, "names 'age'"),
        ({"column_weights": {"plan": -1}}, None, r"column_weights\['plan'\]"),
        ({"column_weights": {"plan": 2}, "column_types": {"plan": "ignored"}}, None, "give it a type"),
        ({"column_weights": {"plan": 2}, "strategy": "max"}, None, "column_weights needs"),
        ({}, ["a", None], "each of the 270 rows"),
        ({}, "plan", "one entry a row"),
        ({"similarity": "euclidean"}, KINDS, "known_labels needs"),
    ],
)
def test_bad_weights_and_labels_are_refused(settings, known, message):
    with pytest.raises(ValueError, match=message):
        dn.DLCC(**settings).fit(ROWS, known_labels=known)


def test_scattered_outliers_and_a_new_level_make_no_cluster():
    rows, kinds = month(1)
    strays = pd.DataFrame(np.random.default_rng(0).uniform(60, 150, (20, 2)), columns=["spend", "visits"])
    rows.loc[::4, "plan"] = "gold"
    later = named().update(pd.concat([rows, strays.assign(plan="basic")]))
    assert np.array_equal(row_names(later)[:270], kinds) and later.n_clusters_ == 3
