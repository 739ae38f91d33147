"""The DLCC report's settings, and its author's results stage by stage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from depthnb.datasets.published import load_published, published_folder
from depthnb.similarity.neighbours import MetricSimilarity, metric_similarity

SETTINGS = {
    "iris": {
        "strategy": "min",
        "n_neighbors": 50,
        "delta": 0.7,
        "similarity": "aeev",
        "n_components": 2,
        "maxdepth": True,
    },
    "seeds": {
        "strategy": "min",
        "n_neighbors": 70,
        "delta": 0.8,
        "similarity": "aeev",
        "n_components": 2,
        "maxdepth": True,
    },
    "wine": {"strategy": "min", "n_neighbors": 50, "delta": 0.7, "similarity": "euclidean", "maxdepth": True},
    "ray": {"strategy": "min", "n_neighbors": 250, "delta": 0.7, "similarity": "eev", "n_components": 4},
    "smiley": {"strategy": "max", "n_neighbors": 25, "delta": 0.43, "similarity": "mahalanobis"},
    "cassini": {
        "strategy": "max",
        "n_neighbors": 25,
        "delta": 0.4,
        "similarity": "mahalanobis",
        "maxdepth": True,
    },
    "blend": {
        "strategy": "max",
        "n_neighbors": 25,
        "delta": 0.27,
        "similarity": "mahalanobis",
        "classifier": "mixture",
    },
}


def table(name):
    X, y = load_published(name)
    return ((X - X.mean(axis=0)) / X.std(axis=0, ddof=1) if name == "wine" else X), y


def covariances(name):
    stacked = np.loadtxt(published_folder() / f"reference/dlcc/{name}.covariances.csv", delimiter=",")
    return stacked.reshape(-1, stacked.shape[1], stacked.shape[1])


@dataclass
class Reference:
    X: np.ndarray
    columns: dict
    similarity: MetricSimilarity


def reference(name):
    X, _ = table(name)
    stages = pd.read_csv(published_folder() / f"reference/dlcc/{name}.stages.csv")
    columns = {column: stages[column].to_numpy(copy=True) for column in stages}
    if name == "wine":
        return Reference(X, columns, metric_similarity(X, power=1))
    views = X @ np.linalg.cholesky(np.linalg.inv(covariances(name)))
    return Reference(
        X, columns, metric_similarity(*views, component=columns["component"] if len(views) > 1 else None)
    )
