import io

import numpy as np
import pandas as pd
import pytest

import depthnb as dn
from depthnb.columns.inference import infer_type

rng = np.random.default_rng(0)


@pytest.mark.parametrize(
    "values, is_measured",
    [
        (np.arange(12), False),
        (rng.permutation(60) + 1000, False),
        (np.arange(60).astype(str), False),
        (20240101 + rng.integers(0, 28, 60), False),
        (10**16 + rng.integers(0, 10**9, 60), False),
        (np.arange(5), True),
        (2 * np.arange(60), True),
        (rng.poisson(1800, 60), True),
    ],
)
def test_the_reader_and_the_fit_agree_on_what_is_a_measurement(values, is_measured):
    frame = pd.DataFrame({"a": values, "b": rng.normal(size=len(values))})
    read = dn.read_table(io.StringIO(frame.to_csv(index=False)))
    assert ("a" in read.select_dtypes("number")) == is_measured
    assert (infer_type(frame["a"]).type != "ignored") == is_measured


def test_a_short_table_of_runs_is_still_clustered():
    assert dn.DLCC().fit(np.arange(10)[:, None]).column_types_ == {0: "number"}
