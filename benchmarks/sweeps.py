"""A sweep against separate fits, and from one Dask worker to two."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from distributed import Client, LocalCluster
from measure import report, seconds
from sklearn.datasets import make_blobs
from sklearn.model_selection import ParameterGrid

import depthnb as dn
from depthnb.search.scoring import label_scorer

SCORED_ROWS = 10_000  # the sweep's default

GRID = {"n_neighbors": [15, 20, 25, 30, 35], "delta": np.linspace(0.05, 0.95, 10).round(2).tolist()}
SMALL_GRID = {"n_neighbors": [15, 25], "delta": [0.3, 0.6]}


X, GROUPS = make_blobs(50_000, 2, centers=10, center_box=(-30, 30), random_state=0)


def swept(grid: dict = GRID, scoring: str = "dc", **options: object) -> list[float]:
    y = GROUPS if scoring == "ari" else None
    return dn.sweep(dn.DLCC("max"), X, grid, scoring, y, **options).table["score"].tolist()


def separate(grid: dict, scoring: str) -> list[float]:
    """One fit after another on every core, each scored as the sweep scores it."""
    fits = (dn.DLCC("max", **setting).fit_predict(X) for setting in ParameterGrid(grid))
    return [label_scorer(scoring, X, GROUPS, SCORED_ROWS)(labels) for labels in fits]


def on_one_thread(grid: dict) -> float:
    return seconds(partial(swept, grid, n_jobs=1), repeats=1)


def gain_of_two_processes() -> float:
    """What this machine gives: two sweeps at once against one after the other."""
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        list(pool.map(on_one_thread, [SMALL_GRID] * 2))
        alone = min(pool.submit(on_one_thread, GRID).result() for _ in range(2))
        return 2 * alone / min(max(pool.map(on_one_thread, [GRID] * 2)) for _ in range(2))


def on_workers(count: int) -> float:
    ports = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=count, threads_per_worker=1, **ports) as cluster, Client(cluster):
        swept(SMALL_GRID)
        return seconds(swept, repeats=2)


def main() -> None:
    what = "Sweep of 5 sizes × 10 δ, 50,000 × 2"
    for scoring in ("ari", "dc"):
        assert swept(SMALL_GRID, scoring) == separate(SMALL_GRID, scoring)
        ours, apart = seconds(partial(swept, GRID, scoring), 2), seconds(partial(separate, GRID, scoring), 1)
        detail = f"{ours:.1f} s; separate {apart:.1f} s"
        report(
            f"{what}, {scoring.upper()} score: speed over 50 fits", apart / ours, at_least=5, detail=detail
        )
    possible, one, two = gain_of_two_processes(), on_workers(1), on_workers(2)
    detail = f"{one:.1f} s to {two:.1f} s; two processes gain {possible:.2f} times"
    report(
        f"{what}: gain of a second worker, as a share of two processes'",
        one / two / possible,
        at_least=0.8,
        detail=detail,
    )


if __name__ == "__main__":
    main()
