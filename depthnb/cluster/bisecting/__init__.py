# Pickles of the first release name these classes here.
from .estimator import BisectingSpatialMedian, Split

__all__ = ["BisectingSpatialMedian", "Split"]
