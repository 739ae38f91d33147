"""Generated years of monthly tables, in which groups shift, arrive and stay away, and some exports are bad."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import depthnb as dn

EVENTS = ["quiet", "all shift", "one shifts", "creep", "arrival", "absence", "empty", "cents"]


class Month(NamedTuple):
    event: str
    rows: pd.DataFrame
    groups: np.ndarray


def _is_roomy(centres):
    apart = np.linalg.norm(centres[:, None] - centres, axis=2)
    return apart[np.triu_indices(len(centres), 1)].min(initial=np.inf) >= 10


def _with_another(centres, rng):
    while not _is_roomy(more := np.vstack([centres, rng.uniform(80, 120, centres.shape[1])])):
        pass
    return more


def year(seed, n_months=12, n_rows=400, events=EVENTS):
    """A first table, and then `n_months` more. Groups of unit spread always lie 10 or more apart."""
    rng = np.random.default_rng(seed)
    width = rng.choice([2, 3, 6])
    centres = np.zeros((0, width))
    for _ in range(rng.integers(3, 5)):
        centres = _with_another(centres, rng)
    shares = rng.uniform(1, 4, len(centres))
    for number, event in enumerate(["quiet", *rng.choice(events, n_months)]):
        direction = rng.normal(size=width)
        direction /= np.linalg.norm(direction)
        one = np.arange(len(centres)) == rng.integers(len(centres))
        steps = {
            "all shift": 5 * direction,
            "one shifts": 4 * np.outer(one, direction),
            "creep": direction / 2,
        }
        if _is_roomy(moved := centres + steps.get(event, 0)):
            centres = moved
        present = shares * ~(one & (event == "absence"))
        if event == "arrival" and len(centres) < 6:
            centres, shares = _with_another(centres, rng), np.r_[shares, rng.uniform(0.7, 2)]
            present = shares
        groups = rng.choice(len(centres), n_rows, p=present / present.sum())
        rows = pd.DataFrame(rng.normal(centres[groups])).add_prefix("x")
        rows["plan"] = rng.choice(["basic", "plus"], n_rows)
        if seed % 3 == 0:
            rows["day"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(
                30 * number + rng.integers(0, 30, n_rows), "D"
            )
        if event == "empty":
            rows[rng.choice(["x0", "plan"])] = np.nan
        if event == "cents":
            rows["x0"] *= 100
        yield Month(str(event), rows, groups)


def followed(months):
    """For each month: whether `update` refused it, its ARI, and the share of rows under their first name."""
    first, *later = months
    model = dn.DLCC(column_types={"day": "date"} if "day" in first.rows else None).fit(first.rows)
    model = model.rename({cluster: f"Segment {cluster}" for cluster in range(model.n_clusters_)})
    names, lines = {}, []
    for month in first, *later:
        try:
            model = model if month is first else model.update(month.rows)
        except ValueError:
            lines.append((month.event, True, np.nan, np.nan))
            continue
        found = pd.Series(model.names_[model.labels_])
        names = found.groupby(month.groups).agg(lambda own: own.mode()[0]).to_dict() | names
        kept = np.mean(found == pd.Series(month.groups).map(names))
        lines.append((month.event, False, adjusted_rand_score(month.groups, model.labels_), kept))
    return pd.DataFrame(lines, columns=["event", "refused", "ari", "named"])
