"""Scores of a partition."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from depthnb.metrics.concordance import adjusted_concordance as adjusted_concordance
    from depthnb.metrics.concordance import normalized_concordance as normalized_concordance
    from depthnb.metrics.confusion import cluster_entropy as cluster_entropy
    from depthnb.metrics.confusion import misclustering_rate as misclustering_rate
    from depthnb.metrics.dc import dc_score as dc_score
    from depthnb.metrics.rad import relative_average_depth as relative_average_depth
    from depthnb.metrics.silhouette import depth_concentration as depth_concentration
    from depthnb.metrics.silhouette import depth_silhouette as depth_silhouette
    from depthnb.metrics.stability import cluster_stability as cluster_stability

# Names load on first use, as in the package itself.
_HOMES = {
    "adjusted_concordance": "metrics.concordance",
    "cluster_entropy": "metrics.confusion",
    "cluster_stability": "metrics.stability",
    "dc_score": "metrics.dc",
    "depth_concentration": "metrics.silhouette",
    "depth_silhouette": "metrics.silhouette",
    "expected_ari": "search.judging",  # it runs the automatic fit, which lies above this folder
    "misclustering_rate": "metrics.confusion",
    "normalized_concordance": "metrics.concordance",
    "relative_average_depth": "metrics.rad",
}

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"depthnb.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
