"""Groups measured in batches: the type "batch" beside harmonypy, centring each batch, and no correction.

    pip install --target peers harmonypy && PYTHONPATH=peers python benchmarks/batches.py [ROWS] [SEEDS]

Each corrected table is clustered by DLCC(), and Harmony's also by k-means given the number of groups; it gets the better
score. The times are those of the corrections alone.
"""

import sys
import time
import warnings

import harmonypy
import numpy as np
import pandas as pd
from measure import report
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.chunks.table import partitions_of
from depthnb.chunks.working_sample import SAMPLE_ROWS, typed_sample
from depthnb.views.batch_passes import without_batch_effects

CASES = {
    "the same mix": {},
    "different mixes": {"evenness": 1.0},
    "each batch lacks a group": {"n_lacking": 1},
    "two batches share one group": {"n_groups": 3, "n_batches": 2, "n_lacking": 1, "shift": 3.0},
    "large shifts": {"evenness": 1.0, "shift": 25.0},
    "gains of 0.8 to 1.25": {"evenness": 1.0, "gain": 1.25},
    "close groups": {"evenness": 2.0, "spacing": 4.0},
    "twelve batches, eight groups": {"evenness": 1.0, "n_groups": 8, "n_batches": 12, "width": 30},
    "three columns": {"evenness": 2.0, "n_groups": 3, "width": 3},
    "skewed columns": {"evenness": 1.0, "is_skewed": True},
    "one population": {"n_groups": 1},
}


def generated(
    n_rows,
    seed,
    n_groups=4,
    n_batches=3,
    width=10,
    spacing=8.0,
    shift=7.0,
    evenness=1e3,
    n_lacking=0,
    gain=1.0,
    is_skewed=False,
):
    rng = np.random.default_rng(seed)
    centres, shifts = rng.normal(size=(n_groups, width)), rng.normal(size=(n_batches, width))
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2) + 1e9 * np.eye(n_groups)
    centres *= spacing / gaps.min()
    shifts *= shift / np.sqrt(2) / np.linalg.norm(shifts, axis=1, keepdims=True)
    mixes = rng.dirichlet(np.full(n_groups, evenness), n_batches)
    mixes *= (np.arange(n_groups) - np.arange(n_batches)[:, None]) % n_groups >= n_lacking
    batch = rng.integers(n_batches, size=n_rows)
    ends = (mixes / mixes.sum(axis=1, keepdims=True)).cumsum(axis=1)[batch, :-1]
    groups = (rng.random((n_rows, 1)) > ends).sum(axis=1)
    X = rng.normal(centres[groups]) * (gain ** rng.uniform(-1, 1, shifts.shape))[batch] + shifts[batch]
    return pd.DataFrame(np.exp(X / 3) if is_skewed else X).add_prefix("x").assign(
        site=batch.astype(str)
    ), groups


def our_seconds(table):
    drawn = table.iloc[:SAMPLE_ROWS]
    sample = typed_sample(drawn, np.arange(len(drawn)), {"site": "batch"}, len(table), len(table))
    start = time.perf_counter()
    schema = without_batch_effects(sample, drawn, partitions_of(table)).schema
    if len(drawn) < len(table):
        schema.encode(table)
    return time.perf_counter() - start


def compared(table, groups):
    X = table.drop(columns="site")
    standard = ((X - X.mean()) / X.std()).to_numpy()
    start = time.perf_counter()
    harmonised = np.asarray(harmonypy.run_harmony(standard, table, "site", verbose=False).Z_corr)
    their_seconds = time.perf_counter() - start
    labels = {
        "ours": dn.DLCC(column_types={"site": "batch"}).fit_predict(table),
        "Harmony": dn.DLCC().fit_predict(harmonised),
        "centred": dn.DLCC().fit_predict(X - X.groupby(table["site"]).transform("mean")),
        "uncorrected": dn.DLCC().fit_predict(X),
    }
    scores = {name: adjusted_rand_score(groups, own) for name, own in labels.items()}
    told = KMeans(groups.max() + 1, n_init=5, random_state=0).fit_predict(harmonised)
    scores["Harmony"] = max(scores["Harmony"], adjusted_rand_score(groups, told))
    return scores | {"our seconds": our_seconds(table), "their seconds": their_seconds}


def main(n_rows=3_000, n_seeds=5):
    warnings.simplefilter("ignore")
    our_seconds(generated(300, 0)[0])  # compiles the kernels
    for case, settings in CASES.items():
        mean = pd.DataFrame(compared(*generated(n_rows, seed, **settings)) for seed in range(n_seeds)).mean()
        detail = f"centred {mean['centred']:.2f}, uncorrected {mean['uncorrected']:.2f}"
        report(f"{case}: ARI", round(mean["ours"], 2), at_least=round(mean["Harmony"], 2), detail=detail)
        report(f"{case}: seconds", mean["our seconds"], at_most=round(mean["their seconds"], 3))


if __name__ == "__main__":
    main(*(int(float(argument)) for argument in sys.argv[1:]))
