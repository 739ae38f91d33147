import numpy as np
from sklearn.metrics import adjusted_rand_score


def blobs(seed=0, size=40):
    """Three well-separated Gaussian groups in three columns, and their labels."""
    centres = np.array([[0, 0, 0], [12, 3, -9], [-4, 13, 8]])
    labels = np.repeat(np.arange(3), size)
    return centres[labels] + np.random.default_rng(seed).normal(size=(3 * size, 3)), labels


def same_partition(a, b):
    return adjusted_rand_score(a, b) == 1
