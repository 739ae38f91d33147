"""The speed and memory of `DLCC()` beside its peers. Needs hdbscan, genieclust, kmodes and evoc.

python benchmarks/automatic.py [narrow] [customers] [mixed] [wide] [memory]
"""

import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measure import peak_gigabytes, report, seconds
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

import depthnb as dn
from depthnb.datasets.generated import mixed_groups
from depthnb.datasets.published import published_folder

THREADS = 2


def ours(X: Any) -> np.ndarray:
    return dn.DLCC(n_jobs=THREADS).fit_predict(X)


def unit_vectors(n_rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Sixty Gaussian groups that span 32 of 384 dimensions, with noise in all, made in place as float32."""
    rng = np.random.default_rng(0)
    groups, basis = rng.integers(60, size=n_rows), np.linalg.qr(rng.normal(size=(384, 32)))[0].T
    means, X = rng.normal(size=(60, 32)), np.empty((n_rows, 384), np.float32)
    for start in range(0, n_rows, 1000):
        own = groups[start : start + 1000]
        block = rng.normal(means[own], 0.5) @ basis + rng.normal(0, 0.15, (len(own), 384))
        X[start : start + 1000] = block / np.linalg.norm(block, axis=1, keepdims=True)
    return X, groups


def timed(fit: Callable[[Any], np.ndarray], X: Any, truth: np.ndarray, repeats: int) -> tuple[float, float]:
    """The best time of `fit`, and its adjusted Rand index."""
    found: list[np.ndarray] = []
    return seconds(lambda: found.append(fit(X)), repeats), adjusted_rand_score(truth, found[0])


def race(what: str, name: str, peer: Any, X: Any, truth: np.ndarray, limit: float, repeats: int = 1) -> float:
    (own, own_score), (other, score) = timed(ours, X, truth, max(repeats, 2)), timed(peer, X, truth, repeats)
    detail = f"{own:.2f} s at an ARI of {own_score:.2f}; {name} {other:.2f} s at {score:.2f}"
    report(f"{what}: time over {name}'s", own / other, at_most=limit, detail=detail)
    return own


def narrow() -> None:
    from genieclust import Genie
    from hdbscan import HDBSCAN

    for kind, box in (
        ("clear", (-100, 100)),
        ("default", (-10, 10)),
    ):  # scikit-learn's default blobs overlap in a plane
        blobs = partial(make_blobs, centers=10, center_box=box, random_state=0)
        for n_columns, limit in (2, 1.5), (10, 1):
            table = blobs(10_000, n_columns)
            race(
                f"10,000 × {n_columns}, {kind}",
                "hdbscan",
                HDBSCAN().fit_predict,
                *table,
                limit=limit,
                repeats=5,
            )
        race(
            f"1,000,000 × 2, {kind}",
            "Genie",
            Genie(n_clusters=10).fit_predict,
            *blobs(1_000_000, 2),
            limit=1 / 8,
        )


def customers() -> None:
    table = pd.read_csv(published_folder() / "data/business/churn.csv.gz").drop(columns=["rownames", "churn"])

    def mixtures() -> None:
        numbers = table.select_dtypes("number")
        scaled = ((numbers - numbers.mean()) / numbers.std()).fillna(0)
        X = pd.get_dummies(table.assign(**scaled)).to_numpy(float)
        for count in range(1, 11):
            GaussianMixture(count, random_state=0).fit(X).bic(X)

    def with_report() -> None:
        with tempfile.TemporaryDirectory() as folder:
            dn.write_report(dn.DLCC(n_jobs=THREADS).fit(table), table, f"{folder}/report.html")

    own, peer, whole = seconds(partial(ours, table)), seconds(mixtures), seconds(with_report)
    report(
        "Churn: time over ten Gaussian mixtures'",
        own / peer,
        at_most=0.5,
        detail=f"{own:.2f} s, {peer:.2f} s",
    )
    report("Churn: fit and report, over the fit", whole / own, at_most=5, detail=f"{whole:.2f} s")


def mixed_table() -> tuple[Any, np.ndarray]:
    return mixed_groups(100_000, n_numbers=10, n_categories=10, n_groups=5)


def mixed() -> None:
    from kmodes.kprototypes import KPrototypes

    def prototypes(frame: Any) -> np.ndarray:
        numbers = frame.select_dtypes("number")
        scaled = frame.assign(**((numbers - numbers.mean()) / numbers.std()))
        # Stopped early, which flatters its time.
        return KPrototypes(5, max_iter=3, n_init=1, random_state=0).fit_predict(
            scaled, categorical=[*range(10, 20)]
        )

    race("100,000 rows of 10 numbers and 10 categories", "KPrototypes", prototypes, *mixed_table(), limit=0.1)


def wide() -> None:
    from evoc import EVoC

    def peer(X: np.ndarray) -> np.ndarray:
        return EVoC().fit_predict(X)

    peer(unit_vectors(2000)[0])
    race("5,000 × 384", "EVōC", peer, *unit_vectors(5_000), limit=3, repeats=3)
    race("40,000 × 384", "EVōC", peer, *unit_vectors(40_000), limit=1, repeats=2)
    large = race("200,000 × 384", "EVōC", peer, *unit_vectors(200_000), limit=1)
    small = timed(ours, *unit_vectors(20_000), repeats=2)[0]
    report("200,000 × 384: time over that of 20,000", large / small, at_most=14)
    X, truth = make_blobs(200_000, 50, centers=5, random_state=0)
    race("200,000 × 50, five blobs", "EVōC", peer, X.astype(np.float32), truth, limit=1)


def fit_made(make: Callable[[], tuple[Any, np.ndarray]]) -> None:
    ours(make()[0])


def memory() -> None:
    report("100,000 mixed rows: peak GB", peak_gigabytes(partial(fit_made, mixed_table)), at_most=1)
    loaded = peak_gigabytes(partial(fit_made, partial(unit_vectors, 600)))  # the interpreter and its kernels
    for n_rows in 40_000, 200_000:
        peak, size = peak_gigabytes(partial(fit_made, partial(unit_vectors, n_rows))), n_rows * 384 * 4e-9
        what = f"{n_rows:,} × 384: peak memory beyond the interpreter's, input included, over the input's"
        report(what, (peak - loaded) / size, at_most=3, detail=f"{peak:.2f} GB, {loaded:.2f} GB on 600 rows")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)  # from the peers
    parts = {"narrow": narrow, "customers": customers, "mixed": mixed, "wide": wide, "memory": memory}
    for part in sys.argv[1:] or parts:
        parts[part]()
