# Pickles of the first release name these classes here.
from .estimator import DBMCA

__all__ = ["DBMCA"]
