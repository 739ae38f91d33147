"""The labelled tables on which `DLCC()` is scored: public ones from DEPTHNB_DATA, and generated ones."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score

from depthnb.datasets.generated import mixed_groups, overlapping_groups
from depthnb.datasets.published import load_published, published_folder

# A table's name, its columns, and its reference partitions, in which -1 is noise.
Table = tuple[str, pd.DataFrame, list[np.ndarray]]
SEVEN = ["iris", "seeds", "wine", "ray", "banknote", "optdigits", "pendigits"]


def public_tables() -> Iterator[Table]:
    folder = published_folder() / "data"
    for name in pd.read_csv(folder / "tables" / "peers.csv")["name"]:
        if (arrays := folder / "tables" / f"{name}.npz").exists():
            with np.load(arrays) as file:
                frame, truth = pd.DataFrame(file["X"].astype(float)), pd.Series(file["label"])
        else:
            frame = pd.read_csv(folder / "tables" / f"{name}.csv.gz", keep_default_na=False, na_values=[""])
            truth = frame.pop("label")
        if not name.startswith("outliers"):
            yield name, frame, [pd.factorize(truth.mask(truth == "noise"))[0]]
    for name in pd.read_csv(folder / "suite" / "peers.csv")["name"]:
        truths = [
            np.loadtxt(path, dtype=int) - 1 for path in sorted((folder / "suite").glob(f"{name}.labels*.gz"))
        ]
        yield f"suite/{name}", pd.DataFrame(np.loadtxt(folder / "suite" / f"{name}.data.gz")), truths
    for name in SEVEN:
        X, truth = load_published(name)
        yield f"seven/{name}", pd.DataFrame(X), [pd.factorize(truth)[0]]


def generated_tables(seed: int = 2026) -> Iterator[Table]:
    rng = np.random.default_rng(seed)
    for draw, tails in enumerate(["gaussian", "heavy", "skewed"] * 4):
        k = int(rng.integers(2, 8))
        shape = k * int(rng.integers(60, 200)), int(rng.integers(4, 16)), k
        X, truth = overlapping_groups(
            *shape, rng.uniform(3.5, 5.5), rng.choice([0, 0.3, 0.6]), tails, seed + draw
        )
        yield f"generated/{tails} {draw}", pd.DataFrame(X), [truth]
    for draw, (n_numbers, n_categories) in enumerate([(3, 1), (4, 4), (0, 12), (2, 8)] * 3):
        frame, truth = mixed_groups(
            700, n_numbers, n_categories, 2 + draw % 4, 5 * (draw % 3), 0.04 * (draw % 2), seed + draw
        )
        yield f"generated/mixed {draw}", frame, [truth]
    moons, sides = make_moons(600, noise=0.06, random_state=seed)
    strung = np.vstack([moons + [4 * copy, 0] for copy in range(4)])
    yield (
        "generated/strung out",
        pd.DataFrame(strung),
        [np.concatenate([sides + 2 * copy for copy in range(4)])],
    )
    yield (
        "generated/idle",
        pd.DataFrame(np.c_[moons, rng.normal(size=(600, 9)), rng.random((600, 2)) < 0.5]),
        [sides],
    )
    lone = np.c_[rng.normal(7 * sides), rng.normal(size=(600, 12))]
    yield "generated/one telling", pd.DataFrame(lone), [sides]
    far = np.vstack([moons, [[9e3, 0], [-4e4, 1], [0, 7e5], [1, -2e3]]])
    yield "generated/gross outliers", pd.DataFrame(far), [np.r_[sides, -1, -1, -1, -1]]
    for n_rows, width in (30, 2), (500, 2), (400, 6), (1500, 12):
        noise = rng.normal(size=(n_rows, width))
        populations = {
            "correlated": noise @ rng.normal(size=(width, width)),
            "uniform": rng.random(noise.shape),
            "lognormal": np.exp(noise),
            "zero-inflated": np.exp(noise) * (rng.random(noise.shape) < 0.5),
            "rounded": (1.5 * noise + 1.5 * noise[:, :1]).round(),
            "categories": rng.choice([*"abc"], noise.shape),
        }
        for name, X in populations.items():
            yield f"one population/{name} {n_rows}", pd.DataFrame(X), [np.zeros(n_rows, int)]


def agreement(truths: list[np.ndarray], labels: np.ndarray) -> float:
    """The adjusted Rand index with the best-fitting reference, on the rows that it does not call noise."""
    return max(adjusted_rand_score(truth[truth >= 0], labels[truth >= 0]) for truth in truths)
