"""CRAD, CDIBM, BisectingSpatialMedian and DBMCA beside their peers. Needs the `kmedoids` package."""

import numpy as np
from measure import peak_gigabytes, report, seconds
from scipy import io, sparse
from scipy.sparse.csgraph import connected_components
from sklearn.cluster import BisectingKMeans
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.pairwise import cosine_distances

from depthnb import CDIBM, CRAD, DBMCA, BisectingSpatialMedian
from depthnb.datasets.published import has_published_data, load_published, published_folder
from depthnb.stats.covariance import robust_ellipsoid


def row_by_row_crad(X: np.ndarray, n_bins: int) -> np.ndarray:
    """Weakly linked CRAD in plain NumPy. It whitens once, as ours does."""
    points, neighbours = robust_ellipsoid(X).whiten(X), []
    for point in points:
        offsets = points - point
        depths = 1 / (1 + np.einsum("ij,ij->i", offsets, offsets))
        bins = np.minimum((1 - depths) * n_bins, n_bins - 1).astype(int)
        counts = np.bincount(bins, minlength=n_bins)
        valleys = 1 + np.flatnonzero((counts[1:-1] < counts[:-2]) & (counts[1:-1] < counts[2:]))
        neighbours.append(np.flatnonzero(bins <= (valleys[0] if len(valleys) else -1)))
    starts = np.cumsum([0, *map(len, neighbours)])
    graph = sparse.csr_array((np.ones(starts[-1]), np.concatenate(neighbours), starts), shape=(len(X),) * 2)
    groups = connected_components(graph)[1]
    return np.where(np.bincount(groups)[groups] > 1, groups, -1)


def moons(n_rows: int) -> np.ndarray:
    return make_moons(n_rows, noise=0.05, random_state=0)[0]


def crad_on_many_rows() -> None:
    CRAD().fit(moons(100_000))


def dbmca_on_many_rows() -> None:
    """Documents of 50 words from 50,000, in five topics."""
    rng, n_rows = np.random.default_rng(0), 200_000
    words = (rng.zipf(1.2, (n_rows, 50)) + 10_000 * rng.integers(5, size=(n_rows, 1))) % 50_000
    starts = np.arange(0, words.size + 1, 50)
    DBMCA().fit(sparse.csr_array((np.ones(words.size), words.ravel(), starts), shape=(n_rows, 50_000)))


def compare(what: str, first, second, **target: float) -> None:
    """Report the time of `first` over that of `second`; the best of three runs leaves compilation out."""
    a, b = seconds(first), seconds(second)
    report(what, a / b, detail=f"{a:.3g} s against {b:.3g} s", **target)


def on_published_data() -> None:
    from kmedoids import fasterpam

    X, crad = load_published("occupancy")[0], CRAD(260, linking="weak")
    assert adjusted_rand_score(row_by_row_crad(X, 260), crad.fit_predict(X)) == 1
    compare(
        "CRAD on occupancy, 260 bins: speed-up over row-by-row NumPy",
        lambda: row_by_row_crad(X, 260),
        lambda: crad.fit(X),
        at_least=10,
    )

    counts = sparse.csr_array(io.mmread(published_folder() / "data" / "re0.mtx.gz"), dtype=float)
    compare(
        "DBMCA on re0, 10 clusters, ten starts: speed-up over one start of FasterPAM with its distances",
        lambda: fasterpam(cosine_distances(counts), 10, random_state=0),
        lambda: DBMCA(10).fit(counts),
        at_least=1,
    )


def main() -> None:
    if has_published_data():
        on_published_data()
    small, large = moons(10_000), moons(100_000)
    compare(
        "CDIBM: time for 100,000 × 2 over time for 10,000 × 2",
        lambda: CDIBM().fit(large),
        lambda: CDIBM().fit(small),
        at_most=20,
    )
    X = make_blobs(100_000, 50, centers=8, random_state=0)[0]
    for k in 2, 8:
        compare(
            f"BisectingSpatialMedian on 100,000 × 50, {k} clusters: time over BisectingKMeans",
            lambda k=k: BisectingSpatialMedian(k).fit(X),
            lambda k=k: BisectingKMeans(k, random_state=0).fit(X),
            at_most=5,
        )
    report("CRAD() on 100,000 × 2: peak memory, GB", peak_gigabytes(crad_on_many_rows), at_most=1)
    report("DBMCA() on 200,000 sparse rows: peak memory, GB", peak_gigabytes(dbmca_on_many_rows), at_most=2)


if __name__ == "__main__":
    main()
