"""One small saved model of each estimator, for each version of the format.

`python tests/saved_models.py` writes the current version's into tests/models/. Run it after raising
FORMAT_VERSION, or when adding an estimator. Never rewrite a version that has been released.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from samples import blobs
from sklearn.base import BaseEstimator

import depthnb as dn

FOLDER = Path(__file__).parent / "models"
ESTIMATORS = [
    name for name in dn.__all__ if name[0].isupper() and issubclass(getattr(dn, name), BaseEstimator)
]


def table(name, seed=0):
    X, groups = blobs(seed, size=15)
    if name == "CDIBM":  # it is meant for few columns
        X = X[:, :2]
    if name == "UShapelets":
        X = np.sin(np.outer(groups + 1, np.arange(24)) / 3) + np.tile(X - X.round(), 8) / 5
    return pd.DataFrame(X + 1).add_prefix("column "), groups


def fitted(name):
    small = {"depth_options": {"n_directions": 40}} if name == "DepthOutlierDetector" else {}
    return getattr(dn, name)(**small).fit(*table(name))


def answers(model):
    """What `model` says about new rows, as plain lists."""
    X = table(type(model).__name__, seed=1)[0].iloc[::5, : model.n_features_in_]
    methods = ["predict", "predict_proba", "score_rows", "score_samples", "transform"]
    found = {name: np.asarray(getattr(model, name)(X)) for name in methods if hasattr(model, name)}
    return {name: value.tolist() for name, value in (found or {"labels_": model.labels_}).items()}


if __name__ == "__main__":
    from depthnb.storage.archives import FORMAT_VERSION

    folder = FOLDER / f"version{FORMAT_VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    for name in ESTIMATORS:
        dn.save(model := fitted(name), folder / f"{name}.dnb")
        (folder / f"{name}.json").write_text(json.dumps(answers(model)) + "\n")
