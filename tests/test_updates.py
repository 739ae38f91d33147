"""Updates follow the data through a year, and refuse a table that would ruin the model."""

import pickle
from functools import cache

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_moons
from years import followed, year

import depthnb as dn

PLACES, NAMES = np.array([[20.0, 20], [32, 20], [20, 32]]), np.array(["Large", "Middle", "Small"])


def month(seed, shift=0.0, sizes=(240, 120, 40), places=PLACES):
    """Rows about `places`, and the number of each row's."""
    rng, groups = np.random.default_rng(seed), np.arange(len(sizes)).repeat(sizes)
    rows = pd.DataFrame(rng.normal((places + shift)[groups]), columns=["spend", "visits"])
    return rows.assign(plan=rng.choice(["basic", "plus"], len(rows))), groups


@cache
def named():
    return dn.DLCC().fit(month(0)[0]).rename(dict(enumerate(NAMES)))


def names_in(model, rows):
    return model.assign(rows)["cluster_name"].to_numpy()


@pytest.mark.parametrize("seed", [6, 27])
def test_a_generated_year_keeps_its_groups_and_names(seed):
    months = followed(year(seed))
    assert months["event"][months["refused"]].isin(["empty", "cents"]).all()
    assert months["refused"][months["event"] == "cents"].all()
    assert months[["ari", "named"]].min().min() > 0.98


@pytest.mark.parametrize("shift", [2, 5, 12])
def test_clusters_follow_one_shift_of_all(shift):
    rows, groups = month(1, shift)
    assert np.array_equal(names_in(named().update(rows), rows), NAMES[groups])


def test_the_halves_of_a_split_follow_a_slow_drift():
    first = model = named().split("Large")
    for step in range(1, 9):
        model = model.update(month(step, 0.4 * step)[0])
    halves = names_in(first, month(0)[0])[:240], names_in(model, month(0, 3.2)[0])[:240]
    assert np.mean(halves[0] == halves[1]) > 0.85 and set(model.names_) == set(first.names_)


def test_a_border_stays_exactly_while_other_groups_move():
    first = model = named().split("Large")
    for step in range(1, 4):
        model = model.update(month(step, [[0, 0], [2 * step, 0], [0, step]])[0])
    rows = month(9, sizes=[2_000])[0]
    assert np.array_equal(names_in(model, rows), names_in(first, rows))


def test_curved_clusters_follow_a_jump():
    model = dn.DLCC().fit(make_moons(500, noise=0.05, random_state=0)[0])
    later = make_moons(500, noise=0.05, random_state=1)[0]
    updated = model.update(later + 0.9)
    assert np.array_equal(updated.names_[updated.labels_], model.names_[model.predict(later)])


def test_later_dates_change_no_cluster():
    def dated(number):
        days = pd.to_timedelta(30 * number + np.random.default_rng(number).integers(0, 30, 400), "D")
        return month(number)[0].assign(day=pd.Timestamp("2024-01-01") + days)

    model = dn.DLCC(column_types={"day": "date"}).fit(dated(0))
    for number in 1, 2, 14:
        model = model.update(dated(number))
        assert model.changes_["change"].tolist() == ["kept"] * 3


def test_the_last_date_of_all_breaks_nothing():
    ends = np.where(np.arange(400) % 10, "2024-03-01 12:00:00", "9999-12-31 23:59:59")
    model = dn.DLCC(column_types={"end": "date"}).fit(month(0)[0].assign(end=ends))
    later = month(1)[0].assign(end=ends)
    assert not model.drift(later)["drifted"].any()
    assert "9999" in model.drift(later.assign(end=ends[0]))["description"]["end"]
    assert set(model.update(later).changes_["change"]) == {"kept"}


def test_an_absent_cluster_comes_back_under_its_name_after_saving(tmp_path):
    model = named().update(month(1, sizes=(240, 120, 0))[0]).update(month(2, 3, (240, 120, 0))[0])
    assert "Small" not in model.names_
    dn.save(model, tmp_path / "model.dnb")
    rows, groups = month(3, 4)
    for stored in dn.load(tmp_path / "model.dnb"), pickle.loads(pickle.dumps(model)):
        assert np.array_equal(names_in(stored.update(rows), rows), NAMES[groups])


def test_the_output_keeps_its_columns_when_the_named_cluster_goes():
    model, rows = dn.DLCC().fit(month(0)[0]).rename({2: "Small"}), month(1, sizes=(240, 120, 0))[0]
    later = model.update(rows).update(rows)
    assert later.assign(rows).columns.equals(model.assign(rows).columns) and later.n_clusters_ == 2


BAD_EXPORTS = {
    "'visits', which the model uses, is empty": lambda rows: rows.assign(visits=np.nan),
    "'visits', which the model uses, is 0 in every row": lambda rows: rows.assign(visits=0),
    "'spend' is about 100 times": lambda rows: rows.assign(spend=100 * rows["spend"]),
    "jumped": lambda rows: rows.assign(spend=rows["spend"] + 273),
}


@pytest.mark.parametrize("cause", BAD_EXPORTS)
def test_a_bad_export_is_refused_and_if_forced_ruins_nothing(cause):
    bad, (rows, groups) = BAD_EXPORTS[cause](month(1)[0]), month(2)
    for table in bad, dd.from_pandas(bad, 3):
        with pytest.raises(ValueError, match=cause):
            named().update(table)
    forced = named().update(bad, force=True)
    assert np.array_equal(forced.predict(bad), forced.labels_)
    assert np.array_equal(names_in(forced.update(rows, force=True), rows), NAMES[groups])


def test_replacing_most_clusters_is_refused_unless_forced():
    rows = month(1, places=np.array([[60.0, -10], [-15, -20], [20, 32]]))[0]
    with pytest.raises(ValueError, match="would lose their cluster's name"):
        named().update(rows)
    assert sorted(named().update(rows, force=True).changes_["change"]) == [
        "gone",
        "gone",
        "kept",
        "new",
        "new",
    ]


def test_an_idle_column_that_is_empty_for_a_month_keeps_its_type():
    model, (rows, groups) = named().update(month(1, 3)[0].assign(plan=np.nan)), month(2, 3)
    assert model.column_types_ == named().column_types_
    assert np.array_equal(names_in(model, rows), NAMES[groups])
    assert np.array_equal(names_in(model.update(rows), rows), NAMES[groups])


def test_an_update_depends_on_neither_order_nor_partitions_and_stores_no_row():
    model, rows = named().split("Large"), month(1, 1, (240, 120, 0))[0]
    later = model.update(rows)
    lazy = (
        pickle.loads(pickle.dumps(model))
        .set_params(compute_labels=False)
        .update(dd.from_pandas(rows[::-1], 3, sort=False))
    )
    assert np.array_equal(names_in(lazy, rows), names_in(later, rows)) and not hasattr(lazy, "labels_")
    stored = pickle.dumps(later)
    assert not any(value.tobytes() in stored for value in rows["spend"].to_numpy())
    assert later.recut(5).n_clusters_ == 5 and np.array_equal(
        later.predict_proba(rows).argmax(axis=1), later.labels_
    )


def test_drift_watches_an_outcome_when_it_is_there():
    def with_rate(seed, rate):
        rows = month(seed, sizes=(2_400, 1_200, 400))[0]
        return rows.assign(
            status=np.where(np.random.default_rng(seed).random(4_000) < rate, "Default", "Paid")
        )

    rows = with_rate(0, 0.01)
    rows.loc[:1, "status"] = "Sued by Ann"
    model = dn.DLCC(column_types={"status": "outcome"}).fit(rows)
    assert b"Sued" not in pickle.dumps(model)
    assert not model.drift(with_rate(1, 0.01))["drifted"].any()
    assert not model.drift(rows.drop(columns="status"))["drifted"].any()
    drift = model.drift(with_rate(1, 0.04)).query("drifted")
    assert (
        drift.index.tolist() == ["status"]
        and "'Default' went from 1% to 4%" in drift["description"]["status"]
    )


def test_rare_levels_are_no_drift_until_one_becomes_common():
    def with_towns(seed):
        return month(seed)[0].assign(
            town=[f"t{town % 150}" for town in np.random.default_rng(seed).zipf(1.3, 400)]
        )

    model, later = dn.DLCC().fit(with_towns(0)), with_towns(1)
    assert sum(model.drift(with_towns(seed))["drifted"].any() for seed in range(10)) <= 1
    later.loc[::6, "town"] = "Newtown"
    assert "'Newtown'" in model.drift(later).query("drifted")["description"]["town"]


def test_rows_that_are_far_out_in_one_of_many_columns_become_a_cluster():
    rng = np.random.default_rng(0)
    first, later = (rng.normal(size=(400, 3)) @ rng.normal(size=(3, 8)) + rng.normal(size=(400, 8))).reshape(
        2, 200, 8
    )
    later[:25, 0] += 40
    model = dn.DLCC(n_clusters=3).fit(first)
    updated = model.update(later)
    names = updated.names_[updated.labels_]
    assert set(names[:25]) == {"D"} and np.mean(names[25:] == model.names_[model.predict(later[25:])]) > 0.9
