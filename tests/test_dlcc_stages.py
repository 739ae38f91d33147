"""Each stage, fed the author's earlier columns, against the author's next column."""

import numpy as np
import pytest
from reference_dlcc import SETTINGS, covariances, reference, table
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import depthnb as dn
from depthnb.cluster.local_centres.assignment import Assigner, deepest_centres
from depthnb.cluster.local_centres.centres import LocalCentres, find_local_centres
from depthnb.cluster.local_centres.filtering import Centres, cut_by_angle, filter_for_max, rank_for_min
from depthnb.cluster.local_centres.grouping import group_for_max, group_for_min, overlaps
from depthnb.cluster.local_centres.temporary import temporary_for_min, viable_groups
from depthnb.metrics.dc import DCScorer, cluster_thresholds

pytestmark = pytest.mark.usefixtures("published")
every_set = pytest.mark.parametrize("name", SETTINGS)


def differing_rows(ours, theirs):
    """Rows that differ once clusters are matched up; -1 matches only -1."""
    both = (ours >= 0) & (theirs >= 0)
    counts = contingency_matrix(ours[both], theirs[both])
    assert counts.shape[0] == counts.shape[1]
    return int(((ours < 0) != (theirs < 0)).sum() + counts.sum() - counts.max(axis=1).sum())


def stage_inputs(name):
    given, settings = reference(name), SETTINGS[name]
    rows = np.flatnonzero(given.columns["filtered"])
    centres = Centres(given.similarity.neighbours(rows, settings["n_neighbors"])[0], len(given.X))
    return given, settings, centres


@pytest.mark.parametrize(
    ("name", "share"),
    {
        "iris": 0.97,
        "seeds": 0.93,
        "wine": 0.8,
        "ray": 0.93,
        "smiley": 0.93,
        "cassini": 0.97,
        "blend": 0.7,
    }.items(),
)
def test_local_centres_mostly_agree(name, share):
    given, settings, _ = stage_inputs(name)
    n_starts = 0 if settings["strategy"] == "max" else 20 if name == "ray" else 300
    local = find_local_centres(given.X, given.similarity, settings["n_neighbors"], "mcd", n_starts)
    assert np.mean(local.deepest == given.columns["deepest"]) >= share


@every_set
def test_filter(name):
    given, settings, expected = stage_inputs(name)
    arguments = (
        LocalCentres(given.columns["deepest"], given.columns["self_rank"]),
        given.similarity,
        expected.size,
    )
    if settings["strategy"] == "max":
        rows = filter_for_max(*arguments).rows
    else:
        ranked = rank_for_min(*arguments)
        rows = ranked.rows[: cut_by_angle(ranked.coverage())]
    assert sorted(rows) == list(expected.rows)


@every_set
def test_grouping(name):
    given, settings, centres = stage_inputs(name)
    group = group_for_max if settings["strategy"] == "max" else group_for_min
    ours = group(len(centres), overlaps(centres), settings["delta"])
    assert differing_rows(ours, given.columns["group"][centres.rows]) == 0


@every_set
def test_temporary_clusters(name):
    given, settings, centres = stage_inputs(name)
    groups = given.columns["final_group"][centres.rows]
    is_max = settings["strategy"] == "max"
    ours = (
        viable_groups(centres, groups) if is_max else temporary_for_min(given.similarity, centres, groups)
    )[1]
    assert differing_rows(ours, given.columns["temporary"]) == 0


@every_set
def test_final_clusters(name):
    given, settings, _ = stage_inputs(name)
    assigner = Assigner(given.X, settings.get("classifier", "depth"), settings.get("maxdepth", False))
    ours = assigner(None, given.columns["temporary"]).labels
    # The page on the DLCC paper explains the differences allowed here and in the next test.
    assert differing_rows(ours, given.columns["cluster"]) == (4 if name == "blend" else 0)


@pytest.mark.parametrize("name", ["iris", "seeds", "wine", "ray"])
def test_recentring(name):
    given, _, centres = stage_inputs(name)
    ours = deepest_centres(given.X, centres, given.columns["cluster"])
    assert differing_rows(ours, given.columns["final_group"][centres.rows]) == (2 if name == "wine" else 0)


def test_dc_scores():
    X, truth = table("cassini")
    scorer = DCScorer(X, covariances("cassini")[0])
    assert scorer(truth) == pytest.approx(629.7315, abs=5e-5)
    assert scorer(np.r_[truth[:-100], [2] * 100]) == pytest.approx(628.5663, abs=5e-5)
    assert scorer.weakest == pytest.approx(0.935024, abs=5e-7)
    labels = truth[scorer.order] - 1
    thresholds = cluster_thresholds(scorer.links.forest(labels), labels, 3)[0]
    assert thresholds == pytest.approx([0.9759079, 0.9396492, 0.964669], abs=5e-7)
    assert dn.metrics.dc_score(*table("smiley"), covariances("smiley")[0]) == pytest.approx(
        917.5367, abs=5e-5
    )


@pytest.mark.parametrize(
    ("name", "least"),
    {
        "iris": 0.88,
        "seeds": 0.76,
        "wine": 0.93,
        "ray": 0.8,
        "smiley": 0.99,
        "cassini": 0.99,
        "blend": 0.83,
    }.items(),
)
def test_end_to_end_in_any_row_order(name, least):
    X, truth = table(name)
    order = np.random.default_rng(0).permutation(len(X))
    labels = dn.DLCC(**SETTINGS[name]).fit_predict(X)
    assert adjusted_rand_score(truth, labels) >= least
    assert np.array_equal(dn.DLCC(**SETTINGS[name]).fit_predict(X[order]), labels[order])
