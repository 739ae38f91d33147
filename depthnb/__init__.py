"""Clustering by statistical depth."""

__version__ = "0.1.0"

from importlib import import_module
from typing import TYPE_CHECKING, Any

from depthnb.core.moved import serve_moved_modules

if TYPE_CHECKING:
    from depthnb import metrics as metrics
    from depthnb import plots as plots
    from depthnb.explanations.explaining import explain as explain
    from depthnb.storage.models import load as load
    from depthnb.storage.models import save as save
    from depthnb.files.reading import read_table as read_table
    from depthnb.report.page import write_report as write_report
    from depthnb.cluster.bisecting.estimator import BisectingSpatialMedian as BisectingSpatialMedian
    from depthnb.cluster.cdibm.estimator import CDIBM as CDIBM
    from depthnb.cluster.crad.estimator import CRAD as CRAD
    from depthnb.cluster.dbca import DBCA as DBCA
    from depthnb.cluster.dbmca.estimator import DBMCA as DBMCA
    from depthnb.cluster.dlcc.estimator import DLCC as DLCC
    from depthnb.cluster.crad.shapelets import UShapelets as UShapelets
    from depthnb.datasets.shapes import make_von_mises_fisher as make_von_mises_fisher
    from depthnb.depths.classifier import DepthClassifier as DepthClassifier
    from depthnb.depths.fitted import DepthWarning as DepthWarning
    from depthnb.depths.kinds import depth as depth
    from depthnb.depths.median import spatial_median as spatial_median
    from depthnb.depths.outliers import DepthOutlierDetector as DepthOutlierDetector
    from depthnb.depths.regions import central_region as central_region
    from depthnb.depths.regions import deepest_point as deepest_point
    from depthnb.depths.regions import outlying_rows as outlying_rows
    from depthnb.depths.two_samples import depth_test as depth_test
    from depthnb.search.sweeps import sweep as sweep
    from depthnb.similarity.matrix import depth_matrix as depth_matrix

# Names load on first use, so that a command pays only for what it runs.
_HOMES = {
    "DLCC": "cluster.dlcc.estimator",
    "DBCA": "cluster.dbca",
    "CRAD": "cluster.crad.estimator",
    "CDIBM": "cluster.cdibm.estimator",
    "BisectingSpatialMedian": "cluster.bisecting.estimator",
    "DBMCA": "cluster.dbmca.estimator",
    "UShapelets": "cluster.crad.shapelets",
    "DepthClassifier": "depths.classifier",
    "DepthOutlierDetector": "depths.outliers",
    "DepthWarning": "depths.fitted",
    "depth": "depths.kinds",
    "deepest_point": "depths.regions",
    "central_region": "depths.regions",
    "outlying_rows": "depths.regions",
    "depth_test": "depths.two_samples",
    "spatial_median": "depths.median",
    "depth_matrix": "similarity.matrix",
    "sweep": "search.sweeps",
    "make_von_mises_fisher": "datasets.shapes",
    "read_table": "files.reading",
    "explain": "explanations.explaining",
    "write_report": "report.page",
    "save": "storage.models",
    "load": "storage.models",
}
_MODULES = ("metrics", "plots")

__all__ = [*_HOMES, "metrics"]

serve_moved_modules()


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES, *_MODULES})
