"""The model of centres: its size and speed beside the last release that stored rows, and which middle to take.

python benchmarks/centres.py [release] [middles]     # in a clone, whose history has that release
"""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from measure import report, seconds
from sklearn.metrics import adjusted_rand_score

import depthnb as dn
from depthnb.datasets.generated import overlapping_groups
from depthnb.datasets.published import published_folder

RELEASE = "4c38a75"
ROOT = Path(__file__).resolve().parent.parent
LIMITS = {
    "Churn: saved bytes": 0.1,
    "Churn: labelling a million rows": 0.5,
    "Ten numeric columns: labelling a million rows": 0.5,
    "Churn: the fit": 2.5,
    "Churn: fit and report": 1,
}


def figures() -> None:
    """Print the figures of LIMITS for whichever depthnb is imported."""
    table = pd.read_csv(published_folder() / "data/business/churn.csv.gz", index_col=0).drop(columns="churn")
    model, million = dn.DLCC().fit(table), table.sample(1_000_000, replace=True, random_state=0)
    numbers = overlapping_groups(1_000_000, 10, 5, separation=5)[0]
    with tempfile.TemporaryDirectory() as folder:
        dn.save(model, path := Path(folder, "model.dnb"))
        found = [
            path.stat().st_size,
            seconds(partial(model.predict, million)),
            seconds(partial(dn.DLCC().fit(numbers[::50]).predict, numbers)),
            seconds(partial(dn.DLCC().fit, table)),
            seconds(lambda: dn.write_report(dn.DLCC().fit(table), table, Path(folder, "report.html"))),
        ]
    print(json.dumps(found))


def figures_of(folder: Path | str) -> list[float]:
    environment = os.environ | {"PYTHONPATH": str(folder), "DEPTHNB_DATA": str(published_folder().resolve())}
    return json.loads(subprocess.check_output([sys.executable, __file__, "figures"], env=environment))


def release() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "depthnb"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        pairs = zip(figures_of(ROOT), figures_of(folder), strict=True)
    for (what, limit), (own, old) in zip(LIMITS.items(), pairs, strict=True):
        report(f"{what}, over {RELEASE}'s", own / old, at_most=limit, detail=f"{own:,.2f}; {old:,.2f}")


def middles() -> None:
    """The ARI on new rows, when the true groups of rows with outliers among them are turned into centres."""
    from depthnb.cluster.fitted import centres
    from depthnb.stats.ward import piece_means

    kinds = {"mean": (np.inf, 1), "pulled-in mean": (2, 2), "spatial median": (1e-6, 30)}
    scores = {}
    for share in 0, 0.03, 0.1:
        for kind, (pull, steps) in kinds.items():
            weigh, found = partial(centres.middle_weights, pull=pull, steps=steps), []
            for seed in range(60):
                rng, tails = np.random.default_rng(seed), ["gaussian", "heavy", "skewed"][seed % 3]
                X, truth = overlapping_groups(
                    2_200, int(rng.integers(2, 12)), 4, separation=4, tails=tails, seed=seed
                )
                points, labels = X[::11].copy(), truth[::11]
                is_new = np.arange(len(X)) % 11 > 0
                points += (rng.random((200, 1)) < share) * rng.normal(10, 15, points.shape)
                with mock.patch.object(centres, "middle_weights", weigh):
                    groups = centres.centre_groups(points, labels, np.ones(200))
                owners = labels[np.unique(groups, return_index=True)[1]]
                nearest = centres.nearest_centres(
                    X[is_new], piece_means(points, groups, weigh(points, groups))
                )
                found.append(adjusted_rand_score(truth[is_new], owners[nearest]))
            scores[f"{share:.0%} outliers", kind] = np.mean(found)
    print(pd.Series(scores).unstack().round(3))


if __name__ == "__main__":
    for part in sys.argv[1:] or ["release", "middles"]:
        {"release": release, "middles": middles, "figures": figures}[part]()
