"""The results that users hold: labels on a fitted analysis."""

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
