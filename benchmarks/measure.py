"""Timing, memory and reporting shared by the benchmarks."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def seconds(run: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time of `repeats` runs. With one run, compile the kernels first."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def own_peak_gigabytes() -> float:
    """The peak resident memory of this process so far."""
    if sys.platform == "linux":  # there, ru_maxrss starts from the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def _peak_after(run: Callable[[], object]) -> float:
    run()
    return own_peak_gigabytes()


def peak_gigabytes(run: Callable[[], object]) -> float:
    """The peak resident memory of a fresh process that calls `run`, which must pickle."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, run).result()


def report(
    what: str, value: float, *, at_least: float | None = None, at_most: float | None = None, detail: str = ""
) -> None:
    """Print one figure as a Markdown table row: what, value, target, verdict, detail."""
    target, verdict = "", ""
    if at_least is not None:
        target, verdict = f"≥ {at_least:g}", "met" if value >= at_least else "**missed**"
    if at_most is not None:
        target, verdict = f"≤ {at_most:g}", "met" if value <= at_most else "**missed**"
    print(f"| {what} | {value:.3g} | {target} | {verdict} | {detail} |", flush=True)
