"""Clustering by statistical depth."""

__version__ = "0.1.0"

from importlib import import_module
from typing import Any

# Names load on first use, so that a command pays only for what it runs.
_HOMES = {
    "DLCC": "cluster.dlcc.estimator",
    "DBCA": "cluster.dbca",
    "CRAD": "cluster.crad",
    "CDIBM": "cluster.cdibm",
    "BisectingSpatialMedian": "cluster.bisecting",
    "DBMCA": "cluster.dbmca",
    "UShapelets": "cluster.shapelets",
    "DepthClassifier": "depths.classifier",
    "DepthOutlierDetector": "depths.outliers",
    "depth": "depths.kinds",
    "depth_matrix": "similarity.matrix",
    "sweep": "search.sweeps",
    "read_table": "app.reading",
    "save": "app.models",
    "load": "app.models",
}
_MODULES = {"metrics": "metrics", "plots": "app.plots"}

__all__ = [*_HOMES, "metrics"]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in _MODULES:
        return import_module(f"{__name__}.{_MODULES[name]}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES, *_MODULES})
