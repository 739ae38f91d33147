# Pickles of the first release name these classes here.
from .estimator import CDIBM

__all__ = ["CDIBM"]
