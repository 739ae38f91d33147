import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import depthnb as dn
from depthnb.neighbours.products import Tiles, build_tiles
from depthnb.neighbours.tree import Tree, build_index, build_tree, nearest, shortest_exits

SHAPES = {
    "normal": lambda X, rng: X,
    "ties": lambda X, rng: X.round(),
    "copies": lambda X, rng: X[rng.integers(3, size=len(X)) % len(X)],
    "far origin": lambda X, rng: X + 1e6,
    "far groups": lambda X, rng: X + 1e5 * rng.integers(4, size=(len(X), 1)),
    "outliers": lambda X, rng: X * np.where(rng.random((len(X), 1)) < 0.01, 1e25, 1),
    "tiny": lambda X, rng: X * 1e-30,
    "nearly tied": lambda X, rng: X.round() + 1e-9 * X,
}


@settings(max_examples=80)
@given(
    st.sampled_from(list(SHAPES)),
    st.sampled_from([1, 33, 700, 1300]),
    st.sampled_from([1, 9, 40]),
    st.sampled_from([1, 2, 40]),
    st.sampled_from([np.float32, np.float64]),
    st.integers(0, 99),
)
def test_products_tree_and_brute_force_agree(shape, n_rows, n_columns, k, dtype, seed):
    rng, k = np.random.default_rng(seed), min(k, n_rows)
    X = SHAPES[shape](rng.normal(size=(n_rows + 60, n_columns)), rng).astype(dtype)
    points, queries = X[:n_rows], X[-90:]
    squared = sum((queries[:, None, j].astype(float) - points[:, j]) ** 2 for j in range(n_columns))
    for index in build_tiles(points), build_tree(points):
        found, distances = nearest(index, queries, k)
        assert np.array_equal(found, squared.argsort(axis=1, kind="stable")[:, :k])
        assert np.array_equal(distances, np.sort(squared, axis=1)[:, :k])
        assert nearest(index, queries[:0], k)[0].shape == (0, k)


@pytest.mark.parametrize("build", [build_tiles, build_tree])
@pytest.mark.parametrize("n_groups", [2, 5, 300])
def test_shortest_exits(build, n_groups):
    groups = np.arange(1200) % n_groups
    points = np.random.default_rng(0).normal(size=(1200, 9)) + 9 * (groups[:, None] % 3)
    across = np.where(groups == groups[:, None], np.inf, cdist(points, points, "sqeuclidean"))
    ends, lengths = shortest_exits(build(points), points, groups)
    assert np.allclose(lengths, [across[groups == group].min() for group in range(n_groups)])
    assert np.allclose(across[*ends.T], lengths) and np.array_equal(groups[ends[:, 0]], range(n_groups))


def test_the_choice_follows_the_dimensions_that_the_rows_fill():
    X = np.random.default_rng(0).normal(size=(5000, 60))
    kinds = [type(build_index(table)) for table in (X[:, :3], X[:, :2] @ X[:2, :20], X[:, :20], X)]
    assert kinds == [Tree, Tree, Tiles, Tiles]


def test_single_precision_is_not_copied():
    X = np.random.default_rng(0).standard_normal((30_000, 128), np.float32)
    nearest(build_index(X[:50]), X[:5], 1)
    tracemalloc.start()
    nearest(build_index(X), X[:100], 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes


def test_a_model_of_many_columns_is_saved(tmp_path):
    X = np.random.default_rng(0).normal(size=(300, 40)) + 9 * (np.arange(300)[:, None] % 2)
    dn.save(model := dn.DLCC("max", 20, 0.5, similarity="euclidean").fit(X), tmp_path / "model.dnb")
    assert np.array_equal(dn.load(tmp_path / "model.dnb").predict(X), model.labels_)


def test_many_queries_of_a_wide_tree_get_the_same_answers():
    X = np.random.default_rng(0).integers(3, size=(3000, 40)).astype(float)
    found = nearest(build_tree(X[:333]), X, 5)[0]
    assert np.array_equal(found, cdist(X, X[:333], "sqeuclidean").argsort(axis=1, kind="stable")[:, :5])
