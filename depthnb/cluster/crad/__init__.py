# Pickles of the first release name these classes here.
from .estimator import CRAD, Trial

__all__ = ["CRAD", "Trial"]
