"""Steel's rank test and its all-pairs form, with ties, exact p-values and simultaneous bounds."""

from . import datasets
from ._errors import ExactTooCostlyError, SteelWarning
from ._model import Steel, SteelDwass
from ._planning import critical_values, power, sample_size
from ._results import SteelDwassResults, SteelResults, StudyResults, TrendResults
from ._study import SteelStudy
from ._version import __version__ as __version__

__all__ = [
    "ExactTooCostlyError",
    "Steel",
    "SteelDwass",
    "SteelDwassResults",
    "SteelResults",
    "SteelStudy",
    "SteelWarning",
    "StudyResults",
    "TrendResults",
    "critical_values",
    "datasets",
    "power",
    "sample_size",
]
