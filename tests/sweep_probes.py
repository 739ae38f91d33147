"""A clusterer that records its fits and misbehaves on request."""

import os
import time
import uuid
from pathlib import Path

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin


class Probe(ClusterMixin, BaseEstimator):
    """Cuts the first column into `k` slices. Each fit leaves a file in `folder`.

    At k == `fatal` it ends its own process, always or only `once`. From k == `held` it waits for a file "go".
    """

    def __init__(self, folder, k=2, fatal=None, once=False, held=None):
        self.folder, self.k, self.fatal, self.once, self.held = folder, k, fatal, once, held

    def fit(self, X, y=None):
        while self.held and self.k >= self.held and not Path(self.folder, "go").exists():
            time.sleep(0.02)
        Path(self.folder, f"fit-{self.k}-{uuid.uuid4().hex}").touch()
        if self.k == self.fatal and not (self.once and fits(self.folder).count(self.k) > 1):
            os._exit(1)
        self.labels_ = np.argsort(np.argsort(X[:, 0])) * self.k // len(X)
        return self


def fits(folder):
    """The `k` of every fit so far."""
    return sorted(int(path.name.split("-")[1]) for path in Path(folder).glob("fit-*"))
