"""What each source, view and measure of the automatic choice is worth, on generated tables that it was not fitted to.

python benchmarks/choice.py FOLDER [sources] [measures]    # the folder of `python run.py train --keep FOLDER`
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from depthnb.cluster.auto.choice import MOST_RISK
from depthnb.cluster.auto.pool import SOURCES
from depthnb.cluster.auto.ranker import Ranker, shipped_ranker

sys.path.append(str(Path(__file__).parent.parent / "training"))
fitting = import_module("fitting")

# A measure belongs to a group if its name has one of these words.
GROUPS = {
    "Links cut": ["cut", "modularity", "weakest border", "best cluster", "border inside"],
    "Gaps and saddles": ["gap", "saddle"],
    "Depth": ["depth", "deepest"],
    "Likelihood": ["gain"],
    "Dips": ["dip", "sag"],
    "Agreement": ["support", "consensus", "nesting"],
}


def scores(ranker: Ranker, examples: Sequence[Any], without: str | None = None) -> np.ndarray:
    """The mean agreement of the choice and of the best candidate, free and then told, on tables with groups."""
    found: tuple[list[Any], list[Any]] = [], []
    for example in examples:
        is_offered = example.offered[:, np.array(SOURCES) != without].any(axis=1)
        if not example.is_single:
            ranks = np.where(is_offered, ranker.verdict(example.measures)[0], -np.inf)
            agreements = example.agreements * is_offered
            found[example.is_told].append((agreements[ranks.argmax()], agreements.max()))
    return np.concatenate([np.mean(part, axis=0) for part in found])


def row(name: str, values: np.ndarray, sign: str = "+") -> None:
    print(
        f"| {name} |",
        " | ".join(f"{value:{sign}.3f}".replace("0.", ".") for value in values),
        "|",
        flush=True,
    )


def calibration(ranker: Ranker, examples: Sequence[Any]) -> None:
    pairs = []
    for example in examples:
        ranks, expected, _ = ranker.verdict(example.measures)
        pairs.append((expected[ranks.argmax()], example.agreements[ranks.argmax()]))
    claimed, real = np.transpose(pairs)
    for fifth in range(5):
        inside = (5 * claimed).astype(int) == fifth
        print(f"Confidence {claimed[inside].mean():.2f}: {real[inside].mean():.2f} in {inside.sum()} choices")


def verdicts(ranker: Ranker, examples: Sequence[Any]) -> None:
    counts: dict[str, list[int]] = {"population": [], "minority": []}
    for example in examples:
        if example.kind in counts and not example.is_told:
            ranks, expected, chance = ranker.verdict(example.measures)
            is_one = chance * np.log2(example.counts[ranks.argmax()]) / expected[ranks.argmax()] > MOST_RISK
            is_found = not is_one and example.agreements[ranks.argmax()] > 0.9
            counts[example.kind].append(
                1 if is_one else example.counts[ranks.argmax()] if example.is_single else 2 * is_found
            )
    single, minority = map(np.array, counts.values())
    print(f"One cluster in {np.sum(single == 1)} of {len(single)} populations; at most {single.max()}")
    print(f"Found {np.sum(minority == 2)} of {len(minority)} distant minorities")


def main(folder: str, *parts: str) -> None:
    fitted, held_out = fitting.gather(fitting.table_names(), Path(folder))
    ranker = shipped_ranker()
    calibration(ranker, held_out)
    verdicts(ranker, held_out)
    full = scores(ranker, held_out)
    row("With everything", full, "")
    if "sources" in parts or not parts:
        for source in SOURCES:
            row(source, scores(ranker, held_out, source) - full)
    if "measures" in parts or not parts:
        for group, words in GROUPS.items():
            names = [name for name in ranker.measures if any(word in name for word in words)]
            row(group, (scores(fitting.fit_ranker(fitted, names), held_out) - full)[::2])


if __name__ == "__main__":
    main(*sys.argv[1:])
