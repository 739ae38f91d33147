"""Clustering by statistical depth."""

__version__ = "0.1.0"

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from depthnb import metrics as metrics
    from depthnb.app import plots as plots
    from depthnb.app.explaining import explain as explain
    from depthnb.app.models import load as load
    from depthnb.app.models import save as save
    from depthnb.app.reading import read_table as read_table
    from depthnb.app.report import write_report as write_report
    from depthnb.cluster.bisecting import BisectingSpatialMedian as BisectingSpatialMedian
    from depthnb.cluster.cdibm import CDIBM as CDIBM
    from depthnb.cluster.crad import CRAD as CRAD
    from depthnb.cluster.dbca import DBCA as DBCA
    from depthnb.cluster.dbmca import DBMCA as DBMCA
    from depthnb.cluster.dlcc.estimator import DLCC as DLCC
    from depthnb.cluster.shapelets import UShapelets as UShapelets
    from depthnb.core.shapes import make_von_mises_fisher as make_von_mises_fisher
    from depthnb.depths.classifier import DepthClassifier as DepthClassifier
    from depthnb.depths.fitted import DepthWarning as DepthWarning
    from depthnb.depths.kinds import depth as depth
    from depthnb.depths.median import spatial_median as spatial_median
    from depthnb.depths.outliers import DepthOutlierDetector as DepthOutlierDetector
    from depthnb.depths.regions import central_region as central_region
    from depthnb.depths.regions import deepest_point as deepest_point
    from depthnb.search.sweeps import sweep as sweep
    from depthnb.similarity.matrix import depth_matrix as depth_matrix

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
    "DepthWarning": "depths.fitted",
    "depth": "depths.kinds",
    "deepest_point": "depths.regions",
    "central_region": "depths.regions",
    "spatial_median": "depths.median",
    "depth_matrix": "similarity.matrix",
    "sweep": "search.sweeps",
    "make_von_mises_fisher": "core.shapes",
    "read_table": "app.reading",
    "explain": "app.explaining",
    "write_report": "app.report",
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
