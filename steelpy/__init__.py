"""Steel's rank test and its all-pairs form, with ties, exact p-values and simultaneous bounds.

>>> from steelpy import Steel, datasets
>>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
>>> results = model.fit(alternative="less", method="auto")
>>> results.pvalues.round(3).to_dict()
{'B': 0.104, 'C': 0.712, 'D': 0.401}

``results.summary()`` is the report. With small groups use ``method="auto"``, as here.

Steel
    Treatments against a control; ``fit_trend`` for ordered doses.
SteelDwass
    All pairs of groups.
SteelStudy
    Many endpoints in one call; `SteelDwassStudy` for all pairs.
critical_values, power, sample_size
    Planning.
"""

from . import _docstrings, _old_paths, datasets
from ._errors import ExactTooCostlyError, SteelWarning
from ._models import Steel, SteelDwass, SteelDwassStudy, SteelStudy
from ._planning import critical_values, power, sample_size
from ._planning.studies import Power, SampleSize
from ._procedures.noec import DoseThresholds
from ._report.summary import Summary, Table
from ._results import (
    SimultaneousBounds,
    SteelDwassResults,
    SteelResults,
    StudyResults,
    TrendResults,
)
from ._version import __version__ as __version__

__all__ = [
    "DoseThresholds",
    "ExactTooCostlyError",
    "Power",
    "SampleSize",
    "SimultaneousBounds",
    "Steel",
    "SteelDwass",
    "SteelDwassResults",
    "SteelDwassStudy",
    "SteelResults",
    "SteelStudy",
    "SteelWarning",
    "StudyResults",
    "Summary",
    "Table",
    "TrendResults",
    "critical_values",
    "datasets",
    "power",
    "sample_size",
]

_old_paths.keep_importable()
_docstrings.share_parameters({name: globals()[name] for name in __all__})
