"""roll_up, against a loop over customers, and from the command."""

import os
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score
from test_cli import parse, run  # noqa: F401

import depthnb as dn


def orders(n_customers=150, seed=0):
    """A generated log of three kinds of customer."""
    rng = np.random.default_rng(seed)
    kind = np.arange(n_customers) % 3
    who = np.repeat(np.arange(n_customers), 2 + rng.poisson(np.choose(kind, [30, 6, 4])))
    days = rng.integers(0, np.choose(kind, [365, 365, 100])[who])
    log = pd.DataFrame(
        {
            "customer": [f"C{number:03d}" for number in who],
            "date": (pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")).strftime("%Y-%m-%d"),
            "amount": rng.lognormal(np.choose(kind, [2.5, 5, 3.5])[who], 0.2).round(2),
            "channel": np.where(rng.random(len(who)) < np.choose(kind, [0.1, 0.9, 0.5])[who], "web", "shop"),
            "kind": np.array(["regular", "big", "lapsed"])[kind[who]],
        }
    )
    return log.sample(frac=1, random_state=0, ignore_index=True)


LOG = orders()
PER = "--per customer --time date"


@settings(max_examples=8)
@given(st.integers(0, 99), st.integers(1, 4))
def test_pandas_and_dask_give_what_a_loop_over_customers_gives(seed, n_partitions):
    log = orders(12, seed)
    is_gap = np.random.default_rng(seed).random((len(log), 3)) < 0.2
    log[["amount", "channel", "kind"]] = log[["amount", "channel", "kind"]].mask(is_gap)
    today, expected = pd.Timestamp(log["date"].max()), {}
    for customer, rows in log.groupby("customer"):
        channels = rows["channel"].dropna()
        expected[customer] = {
            "count": len(rows),
            "recency (days)": (today - pd.Timestamp(rows["date"].max())).days,
            "tenure (days)": (today - pd.Timestamp(rows["date"].min())).days,
            "amount (sum)": rows["amount"].sum(min_count=1),
            "amount (mean)": rows["amount"].mean(),
            "channel: shop (share)": (channels == "shop").mean(),
            "channel: web (share)": (channels == "web").mean(),
            "kind": next(iter(rows["kind"].dropna()), np.nan),
        }
    lazy = dn.roll_up(dd.from_pandas(log, npartitions=n_partitions), "customer", "date")
    for found in dn.roll_up(log, "customer", "date"), lazy.compute():
        assert found.index.name == "customer" and list(found) == list(lazy.columns)
        found = found.rename(index=str).rename_axis(None).sort_index().astype(object).fillna(np.nan)
        pd.testing.assert_frame_equal(
            found, pd.DataFrame(expected).T, check_like=True, check_dtype=False, check_index_type=False
        )


def test_a_change_between_partitions_is_no_constant():
    log = pd.DataFrame({"id": [2**60, 2**60 + 1] * 2, "refund": [0, 0, 0, 7], "count": [1, 2, 1, 2]})
    found = dn.roll_up(dd.from_pandas(log, npartitions=2), "id").compute().sort_index()
    assert found.index.tolist() == [2**60, 2**60 + 1] and found["refund (sum)"].tolist() == [0, 7]
    assert found["count"].tolist() == [1, 2] and found["count in the log"].tolist() == [2, 2]


def test_as_of_includes_its_day_and_nothing_later():
    times = pd.to_datetime(["2024-01-01 00:00", "2024-01-10 18:00", "2024-01-11 00:00", "2024-02-01 00:00"])
    log = pd.DataFrame({"id": list("aaab"), "at": times})
    for rows in log, dd.from_pandas(log, npartitions=2):
        found = dn.roll_up(rows, "id", "at", "2024-01-10")
        found = found if rows is log else found.compute()
        assert found.to_dict("index") == {"a": {"count": 2, "recency (days)": 0, "tenure (days)": 9}}
    with pytest.raises(ValueError, match="no time up to 2020"):
        dn.roll_up(log, "id", "at", "2020-01-01")


def test_rare_levels_identifiers_and_rows_of_nobody_are_kept_out():
    log = LOG.assign(order=[f"order {row}" for row in LOG.index], store=LOG.index % 2 + 7)
    log.loc[0, "channel"], log.loc[1, "customer"] = "hunter2", " "
    with (
        pytest.warns(UserWarning, match="'order' are not rolled up"),
        pytest.warns(UserWarning, match="1 of"),
    ):
        found = dn.roll_up(log, "customer", "date", column_types={"store": "category"})
    assert "hunter2" not in str(list(found)) and found["count"].sum() == len(log) - 1
    assert np.allclose(found.filter(like="channel").sum(axis=1), 1) and "store: 7 (share)" in found


def test_the_shared_orders_hold_three_kinds_of_customer(published):
    customers = dn.roll_up(pd.read_csv(published / "cases" / "orders.csv"), "customer_id", "date")
    assert adjusted_rand_score(customers.pop("label"), dn.DLCC().fit_predict(customers)) > 0.95


def test_a_model_of_a_log_takes_next_month_s(run):  # noqa: F811
    LOG.to_csv("log.csv", index=False)
    first = parse(run(f"cluster log.csv {PER} --type kind=outcome --model m.dnb --auto-names").out)
    model = dn.DLCC(column_types={"kind": "outcome"}).fit(dn.roll_up(LOG, "customer", "date"))
    assert first["cluster"].tolist() == model.labels_.tolist() and model.n_clusters_ == 3
    later = orders(seed=1)
    later.to_csv("later.csv", index=False)
    for command in (
        "predict m.dnb later.csv",
        "update m.dnb later.csv --model n.dnb",
        "predict n.dnb later.csv",
    ):
        again = parse(run(command).out)
        assert list(again) == list(first) and np.mean(again["cluster_name"] == first["cluster_name"]) > 0.95
    later[later["channel"] == "web"].drop(columns="kind").to_csv("web.csv", index=False)
    assert (parse(run("predict m.dnb web.csv").out)["channel: shop (share)"] == 0).all()
    run("report n.dnb later.csv -o r.html")
    assert "amount (mean)" in Path("r.html").read_text("utf-8")


def test_a_folder_of_a_log_gives_what_one_file_gives(run):  # noqa: F811
    log = LOG.assign(channel=["typo", *map(str, LOG["amount"][1:])])
    log.to_csv("log.csv", index=False)
    dd.from_pandas(log, npartitions=3).to_parquet("log")
    expected = parse(run(f"cluster log.csv {PER} --ignore kind,channel").out)
    run(f"cluster log {PER} --ignore kind,channel -o out --model m.dnb")
    assert not any("channel" in name for name in dn.load("m.dnb").feature_names_in_)
    found = pd.read_parquet("out").sort_values("customer", ignore_index=True)
    for table in found, parse(run("predict m.dnb log").out):
        pd.testing.assert_frame_equal(table, expected, check_dtype=False, rtol=1e-4)
    assert not [name for name in os.listdir() if name.startswith(".")]
