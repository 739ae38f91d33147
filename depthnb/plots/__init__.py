"""Pictures. Each function draws on a matplotlib `Axes`, a new one by default, and returns it."""

from depthnb.plots.clusters import plot_clusters, plot_coverage, plot_depth_matrix, plot_hierarchy, plot_profiles
from depthnb.plots.depths import plot_bagplot, plot_depth_contours, plot_depth_depth, plot_functional_boxplot
from depthnb.plots.sweeps import plot_sweep

__all__ = [
    "plot_bagplot",
    "plot_clusters",
    "plot_coverage",
    "plot_depth_contours",
    "plot_depth_depth",
    "plot_depth_matrix",
    "plot_functional_boxplot",
    "plot_hierarchy",
    "plot_profiles",
    "plot_sweep",
]
