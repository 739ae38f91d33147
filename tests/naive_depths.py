"""Depths straight from their definitions, in exact arithmetic, for small tables of whole numbers."""

from fractions import Fraction
from itertools import combinations
from math import comb

import numpy as np


def _weights(vectors, target):
    """The one combination of `vectors` that gives `target`; None if there is none, or they are dependent."""
    rows = [[Fraction(int(value)) for value in row] for row in np.column_stack([*vectors, target])]
    for column in range(len(vectors)):
        pivot = next((i for i in range(column, len(rows)) if rows[i][column]), None)
        if pivot is None:
            return None
        rows[column], rows[pivot] = rows[pivot], rows[column]
        lead = rows[column] = [value / rows[column][column] for value in rows[column]]
        rows = [
            row if row is lead else [a - row[column] * b for a, b in zip(row, lead, strict=True)]
            for row in rows
        ]
    return None if any(row[-1] for row in rows[len(vectors) :]) else [row[-1] for row in rows[: len(vectors)]]


def _cones_holding(vectors, target):
    """The independent subsets of `vectors` whose cone holds `target`. By Carathéodory, no others are needed."""
    subsets = (s for size in range(1, len(target) + 1) for s in combinations(range(len(vectors)), size))
    solved = ((subset, _weights(vectors[list(subset)], target)) for subset in subsets)
    return [set(subset) for subset, weights in solved if weights is not None and min(weights) >= 0]


def _share_of_subsets(n_rows, size, cones):
    return sum(any(cone <= set(s) for cone in cones) for s in combinations(range(n_rows), size)) / comb(
        n_rows, size
    )


def halfspace_and_simplicial(point, sample):
    cones = _cones_holding(np.c_[sample, np.ones(len(sample))], np.r_[point, 1])
    # Halfspace depth is also the fewest rows whose removal leaves the point outside the hull.
    removals = (set(s) for size in range(len(sample) + 1) for s in combinations(range(len(sample)), size))
    fewest = next(len(removed) for removed in removals if all(cone & removed for cone in cones))
    return fewest / len(sample), _share_of_subsets(len(sample), len(point) + 1, cones)


def angular_simplicial(point, sample):
    return _share_of_subsets(len(sample), len(point), _cones_holding(sample, point))


def angular_halfspace(point, sample):
    """On the circle. Every pole that matters is square to a vector, or a slight turn from that."""
    vectors = np.vstack([sample, point])
    square = vectors[:, ::-1] * [1, -1]
    poles = np.vstack([1000 * sign * square + turn * vectors for sign in (1, -1) for turn in (-1, 0, 1)])
    return (poles[poles @ point >= 0] @ sample.T >= 0).mean(axis=1).min()


def scanned_projection(points, sample, n_directions, center=None):
    angles = np.linspace(0, np.pi, n_directions, endpoint=False) + 1e-3
    directions = np.array([np.cos(angles), np.sin(angles)])
    middle = np.median(sample @ directions, axis=0) if center is None else center @ directions
    spread = np.median(np.abs(sample @ directions - middle), axis=0)
    return 1 / (1 + (np.abs(points @ directions - middle) / spread).max(axis=1))
