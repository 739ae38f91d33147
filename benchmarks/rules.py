"""What each rule of the automatic strategy is worth: the change in mean ARI when it is switched off.

python benchmarks/rules.py      (about ten minutes; needs DEPTHNB_DATA)
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from tables import Table, agreement, generated_tables, public_tables

from depthnb.cluster.dlcc.auto import choice, cloud, mixtures, view
from depthnb.columns.schema import infer_schema, with_ordered_levels
from depthnb.core.blocks import workers
from depthnb.partitions.working_sample import thinned
from depthnb.stats import coding

# For speed, a table is cut to 3,000 rows and 500 columns.
GROUPS = {"seven": "measured", "suite": "shapes", "embedded": "wide"}


def with_means(coded: np.ndarray, *_: Any) -> None:
    np.nan_to_num(coded, copy=False)


def keep_all(coded: np.ndarray, *_: Any) -> tuple[np.ndarray, bool]:
    return np.ones(coded.shape[1], bool), True


VIEW_RULES: dict[str, tuple[Any, str, Any]] = {
    "Straighten skewed columns": (coding, "choose_bend", lambda _: (0.0, 0.0)),
    "Jitter discrete columns": (coding, "JITTER", 0.0),
    "Treat a spike like a flag": (coding, "SPIKE_SHARE", 2.0),
    "Jitter several small spikes less": (coding, "_FULL_SPIKE", 1e-9),
    "Leave out idle columns": (view, "_select_columns", keep_all),
    "Keep a column that has its own valley": (view, "has_valley", lambda *_: False),
    "Place gaps by donors, not means": (view, "fill_from_donors", with_means),
    "Keep signal axes, not the most there is room for": (view, "SPARE_AXES", 2 * view.MOST_AXES),
    "Put rows with many signal axes on a sphere": (view, "on_sphere", lambda points, _: points),
    "Stretch thin directions": (view, "_MOST_STRETCHED", 0),
    "Set gross outliers aside": (
        cloud,
        "_is_extreme_outlier",
        lambda neighbours, _: np.zeros(len(neighbours), bool),
    ),
}
CHOICE_RULES: dict[str, tuple[Any, str, Any]] = {
    "Subtract the links cut": (choice, "FREE", choice.FREE._replace(cut=0)),
    "Break ties towards detail": (choice, "FREE", choice.FREE._replace(entropy=0)),
    "A bar for any partition": (choice, "_BAR", 0.0),
    "A higher bar if BIC prefers one component": (choice, "_ONE_COMPONENT", -np.inf),
    "A higher bar without signal": (choice, "_NO_SIGNAL", 0.0),
}


def without(source: str) -> Callable[[Any], Any]:
    return lambda candidate: None if candidate.source == source else candidate


CANDIDATE_RULES: dict[str, Callable[[Any], Any]] = {
    **{f"Source: {name}": without(name) for name in choice.FREE.trust},
    "Let a clear mixture inherit support": lambda candidate: replace(candidate, inheritance=0.0),
}


def losses(table: Table) -> dict[str, float]:
    """The table's score, and how it changes without each rule."""
    _, frame, truths = table
    frame = (
        frame.iloc[:, np.random.default_rng(0).permutation(frame.shape[1])[:500]]
        if frame.shape[1] > 500
        else frame
    )
    schema = with_ordered_levels(infer_schema(frame), frame)
    values = schema.encode(frame)
    rows = np.flatnonzero(~np.isnan(values).all(axis=1))
    rows = rows[thinned(values[rows])[0]][:3000]
    values, offered = values[rows], {}

    def look() -> tuple[Any, np.ndarray, list[Any]]:
        fitted = view.fit_view(values, schema)
        seen, kept = cloud.neighbour_graph(fitted.place(values), fitted.neighbour_jitter, fitted.has_signal)
        seen = replace(seen, jitter=fitted.jitter, cells=fitted.cells(values[kept]))
        if (key := seen.points.tobytes() + seen.jitter.tobytes() + seen.neighbours.tobytes()) not in offered:
            offered[key] = [candidate for source in choice.SOURCES for candidate in source(seen)]
        return seen, kept, offered[key]

    def score(seen: Any, kept: np.ndarray, candidates: list[Any]) -> float:
        return agreement([truth[rows[kept]] for truth in truths], choice.rank(seen, candidates)[0].labels)

    seen, kept, candidates = look()
    whole, found = score(seen, kept, candidates), {}
    for name, change in VIEW_RULES.items():
        with patch.object(*change):
            found[name] = score(*look())
    for name, edit in CANDIDATE_RULES.items():
        found[name] = score(seen, kept, [*filter(None, map(edit, candidates))])
    with patch.object(mixtures, "_clarity", lambda *_: 1.0):
        others = [candidate for candidate in candidates if candidate.source != "mixtures"]
        found["Weigh a mixture by its clarity"] = score(
            seen, kept, others + mixtures.mixture_candidates(seen)
        )
    for name, change in CHOICE_RULES.items():
        with patch.object(*change):
            found[name] = score(seen, kept, candidates)
    return {"Mean ARI with every rule": whole} | {name: value - whole for name, value in found.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    with workers(1):
        results = pd.DataFrame(
            {table[0]: losses(table) for table in [*public_tables(), *generated_tables()]}
        ).T
    families = results.index.str.partition("/").get_level_values(0).map(lambda name: GROUPS.get(name, name))
    means = results.groupby(families, sort=False).mean().T
    print("| Rule |", " | ".join(means.columns), "|\n|---" + "|---:" * means.shape[1] + "|")
    for name, row in means.iterrows():
        print(f"| {name} |", " | ".join(f"{value:+.3f}" if abs(value) >= 5e-4 else "" for value in row), "|")
