"""The stored form of models and results, which is what pickle sees.

It holds only built-in types and the user's labels, so a pickle does not depend on the private
classes or on NumPy's version. A change to it takes a new `FORMAT`, a migration from the old one
where it is loaded, and a new fixture beside the old ones in the tests.
"""

from .data import dump_model, dump_study, load_model, load_study
from .fits import dump_analysis, dump_study_analysis, load_analysis, load_study_analysis

__all__ = [
    "dump_analysis",
    "dump_model",
    "dump_study",
    "dump_study_analysis",
    "load_analysis",
    "load_model",
    "load_study",
    "load_study_analysis",
]
