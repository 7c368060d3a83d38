"""What `SteelStudy` and `SteelDwassStudy` share: all but their constructors and `fit_trend`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Self, cast, get_args

import numpy as np
import pandas as pd

from .. import _storage
from .._data.by_endpoint import choice_of_each_test
from .._data.study.data import StudyData
from .._data.study.naming import untested_note
from .._errors import warn
from .._fits.study import StudyFit
from .._messages import check_choice
from .._null.running import Job
from .._procedures.options import Options, read_methods
from .._report.study.warnings import fit_and_gather_warnings
from .._results import StudyResults
from .._results.study import RowT
from .._typing import Alternative
from .fitting import Call, Fits
from .frames import study_frame


class Study(Fits[StudyResults[RowT]]):
    _data: StudyData

    @property
    def formula(self) -> str | None:
        """The formula that the study was built from, or None if it had none.

        It is also None for a study that was stored by a release before 0.4.0.
        """
        return self._data.formula

    @property
    def endog_names(self) -> list[Hashable]:
        """The names of the responses, as a list. Long data have only one."""
        return list(self._data.endpoints)

    @property
    def nobs(self) -> int:
        """The number of rows with a value. Weights are counted, and a cluster counts once."""
        data = self._data
        has_value = ~np.isnan(data.values).all(axis=0)
        return int(has_value.sum() if data.counts is None else data.counts[has_value].sum())

    def model_frame(self) -> pd.DataFrame:
        """The data as they are analysed, for every endpoint that can be tested.

        Missing values, summary rows and columns of identifiers are gone. Values are rounded,
        non-detects are merged, and each cluster is one observation. A model built from the rows of
        one endpoint, with ``freq_weights="count"`` and the same control, gives the same p-values.
        If there are strata, pass ``strata="stratum"`` too.

        Returns
        -------
        DataFrame
            A row for each distinct value in each endpoint, group and stratum, with a plain index.

            The columns of ``by``
                Under their own names. A name that is used below gets the prefix ``by_``.
            ``endpoint``
                The name of the response. If ``by`` has a column of this name, it is ``response``.
            ``group``
                The group's label. It is categorical if the groups were given in some order.
            ``value``
                The value. If even one endpoint has grades or non-detects, the column is one ordered
                categorical for all endpoints, which keeps the order of every endpoint's values.
                Call ``.astype(float)`` on the values of a numeric endpoint's rows to get numbers.
                If two scales order the same grades differently, every grade and every value of an
                endpoint with non-detects is labelled with its endpoint, as in ``"low (a)"``.
                Durations beside other kinds of endpoint are in seconds.
            ``count``
                How many observations have this value.
            ``stratum``
                The stratum's label. This column is there only with two or more strata.

        See Also
        --------
        StudyResults.summary_frame : The size, median and mean of each group.
        StudyResults.reasons : Why an endpoint could not be tested.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> study = SteelStudy.from_formula("iq + I(iq > 110) ~ group", datasets.birth_iq(), "A")
        >>> study.model_frame().tail(2)
               endpoint group  value  count
        29  I(iq > 110)     D    0.0      3
        30  I(iq > 110)     D    1.0      3
        """
        return study_frame(self._data)

    @classmethod
    def _from_data(cls, data: StudyData) -> Self:
        study = cls.__new__(cls)
        study._data = data
        return study

    def _warn_of_the_data(self) -> None:
        for note in self._data.notes:
            warn(note)

    def _fit_steel(self, call: Call) -> StudyResults:
        return self._run_and_warn(self._unfitted(call))

    def _unfitted(self, call: Call) -> StudyFit:
        usual, others = _read_alternatives(call["alternative"], self._data)
        options = Options.from_call({**call, "alternative": usual})
        options.check_family(all_pairs=self._data.control is None)
        methods = read_methods(call["method"])
        return StudyFit.unfitted(self._data, options, methods, call.get("test"), others)

    def _run_and_warn(self, fit: StudyFit) -> StudyResults:
        with Job("Endpoints", len(self._data), fit.options.progress) as job:
            messages = fit_and_gather_warnings(fit, job)
        if note := untested_note(self._data, fit.reasons):
            warn(note)
        for message in messages:
            warn(message)
        return StudyResults(fit, self)

    def __repr__(self) -> str:
        data = self._data
        by = f", by {', '.join(map(str, data.by_names))}" if data.by_names else ""
        control = "" if data.control is None else f", control {data.labels[data.control]!r}"
        return (
            f"<{type(self).__name__}: {len(data.endpoints):,} responses ~ {data.grouping}{by}, "
            f"{len(data.labels)} groups{control}>"
        )

    def __getstate__(self) -> _storage.State:
        return _storage.dump_study(self._data)

    def __setstate__(self, state: _storage.State) -> None:
        self._data = _storage.load_study(state)


def _read_alternatives(
    alternative: Alternative | Mapping[Hashable, Alternative], data: StudyData
) -> tuple[Alternative, dict[int, Alternative]]:
    """The commonest alternative, and by test the others."""
    if not isinstance(alternative, Mapping | pd.Series):
        return alternative, {}
    for name, choice in alternative.items():
        check_choice(f"alternative[{name!r}]", choice, get_args(Alternative))
    choices = choice_of_each_test("alternative", alternative, data, "two-sided")
    of_each = cast(list[Alternative], choices)
    ((usual, _),) = Counter(of_each).most_common(1)
    return usual, {test: own for test, own in enumerate(of_each) if own != usual}
