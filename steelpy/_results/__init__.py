"""The results that users hold: labels on a fit.

`steel`, `trend` and `study` have the public classes, and `base` has what single results share.
"""

# Pickles of format 1 name these as attributes of this module.
from .steel import SimultaneousBounds, SteelDwassResults, SteelResults
from .study import StudyResults
from .trend import TrendResults

__all__ = [
    "SimultaneousBounds",
    "SteelDwassResults",
    "SteelResults",
    "StudyResults",
    "TrendResults",
]
