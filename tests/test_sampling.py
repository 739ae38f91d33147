"""The sample does not depend on how a table is cut, and stays bounded."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depthnb.chunks import sampling
from depthnb.chunks.sampling import draw_rows, draw_sample, extents_of, row_keys
from depthnb.chunks.table import Partitions, Rows, partitions_of


def drawn(table, size):
    frame, rows = draw_sample(table, extents_of(table), size)
    return frame.iloc[rows].reset_index(drop=True)


def messy(n_rows, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "spend": np.where(rng.random(n_rows) < 0.1, np.nan, rng.lognormal(size=n_rows)),
            "visits": rng.poisson(1, n_rows),
            "plan": rng.choice(["basic", "plus", None], n_rows),
            "arm": np.resize(["a", "b"], n_rows),
            "is_new": rng.random(n_rows) < 0.3,
            "id": [f"c{row}" for row in range(n_rows)],
        }
    )


@settings(max_examples=15)
@given(
    st.sets(st.sampled_from(list(messy(1))), min_size=1),
    st.lists(st.integers(0, 3000), max_size=6),
    st.booleans(),
)
def test_any_cuts_of_any_order_give_the_same_sample(columns, cuts, is_weighted):
    rng, frame = np.random.default_rng(0), messy(3000)[sorted(columns)]
    weights, order = 1.0 * rng.integers(0, 3, 3000), rng.permutation(3000)
    parts = [
        Rows(frame.iloc[rows], weights[rows] if is_weighted else None)
        for rows in np.split(order, sorted(cuts))
    ]
    whole = partitions_of(frame, weights if is_weighted else None)
    pd.testing.assert_frame_equal(drawn(Partitions(parts, False), 50), drawn(whole, 50))


def test_further_passes_over_crowded_buckets_keep_the_plain_rule(monkeypatch):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(5000, 2)))
    expected = np.argsort(row_keys(frame, extents_of(partitions_of(frame)), 0))[5::10]
    monkeypatch.setattr(sampling, "_FIRST_BITS", 6)
    assert np.array_equal(draw_rows(frame, 500), expected)


def test_rows_that_differ_only_in_an_identifier_are_not_all_gathered(monkeypatch):
    frame, gathered, at_ranks = messy(20_000)[["is_new", "id"]], [], sampling._at_ranks
    monkeypatch.setattr(
        sampling, "_at_ranks", lambda near, wanted: gathered.append(near) or at_ranks(near, wanted)
    )
    sample = drawn(partitions_of(dd.from_pandas(frame, npartitions=5)), 100)
    assert len(gathered[0].frame) <= 2400 and sample["id"].is_unique
    assert sample["is_new"].mean() == pytest.approx(frame["is_new"].mean(), abs=0.011)


def test_a_table_that_changes_between_passes_is_refused():
    def noise():
        return pd.DataFrame({"x": np.random.default_rng().normal(size=500)})

    with pytest.raises(ValueError, match="changed between two passes"):
        drawn(partitions_of(dd.from_delayed([dask.delayed(noise)()], noise()[:0])), 50)
