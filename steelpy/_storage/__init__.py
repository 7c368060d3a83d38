"""The stored form of models and results, which is what pickle sees.

It holds only built-in types and the user's labels, so a pickle does not depend on the private
classes or on NumPy's version. Every stored field is named in `models` or `fits`. A change to them
takes a new `FORMAT`, a step in `migrations`, and a new fixture beside the old ones in the tests.
"""

from .fits import dump_fit, dump_study_fit, load_fit, load_study_fit
from .migrations import LaterFormatError
from .models import dump_model, dump_study, load_model, load_study
from .plain import State

__all__ = [
    "LaterFormatError",
    "State",
    "dump_fit",
    "dump_model",
    "dump_study",
    "dump_study_fit",
    "load_fit",
    "load_model",
    "load_study",
    "load_study_fit",
]
