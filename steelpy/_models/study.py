"""A whole study: Steel's test or a trend test of many endpoints, in one call."""

from collections.abc import Hashable, Iterable
from typing import Any, Self

import patsy

from .. import _limits, _storage
from .._data.design_columns import GivenColumns
from .._data.options import InputOptions
from .._data.study.constructors import from_columns, from_formula
from .._data.study.data import StudyData
from .._data.study.naming import untested_note
from .._errors import warn
from .._fits.study import StudyFit
from .._fits.trend import check_trend
from .._null.running import Job
from .._procedures.options import Options
from .._public import names_its_methods
from .._report.study import notes as study_notes
from .._results import StudyResults
from .fitting import Fits, FitsTrend


@names_its_methods
class SteelStudy(Fits[StudyResults], FitsTrend[StudyResults]):
    """Many endpoints, each tested against the control as `Steel` would test it.

    Parameters
    ----------
    endog : DataFrame or 2-D array
        A column for each endpoint. Numbers and ordered categoricals can mix.
    groups : array_like or column name
        The group of each row.
    control : label, optional
        See `Steel`.
    by : array_like, DataFrame, or one or more column names, optional
        Each level, such as a sex, is tested separately. Names are columns of `endog`.
    freq_weights, missing, decimals
        As in `Steel`. A missing value drops its row for that endpoint alone.
    order, as_is, cluster, aggregate, strata
        As in `Steel`. `cluster` and `strata` may name columns of `endog`.

    Examples
    --------
    >>> from steelpy import datasets
    >>> data = datasets.birth_iq()
    >>> study = SteelStudy.from_formula("iq + I(iq > 110) ~ C(group)", data, control="A")
    >>> study.fit("less").pvalues.round(2)
    group           B     C     D
    endpoint
    iq           0.09  0.70  0.38
    I(iq > 110)  0.27  0.75  0.51
    """

    max_groups = _limits.GROUPS_WITH_CONTROL
    _data: StudyData

    def __init__(
        self,
        endog: Any,
        groups: Any,
        control: Hashable | None = None,
        *,
        by: Any = None,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
        cluster: Any = None,
        aggregate: str = "median",
        strata: Any = None,
    ) -> None:
        input_options = InputOptions.from_call(locals(), self.max_groups)
        self._data = from_columns(endog, by, GivenColumns.from_call(locals()), input_options)
        self._warn_of_the_data()

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        control: Hashable | None = None,
        *,
        by: Any = None,
        subset: Any = None,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
        cluster: Any = None,
        aggregate: str = "median",
        strata: Any = None,
    ) -> Self:
        """Build from ``"alt + ast ~ dose"``. See `Steel.from_formula`.

        `by` names one column or several. For long data, give one response, and name the column
        of endpoints last in `by`.
        """
        input_options = InputOptions.from_call(locals(), cls.max_groups)
        given_columns = GivenColumns.from_call(locals())
        scope = patsy.EvalEnvironment.capture(1)
        study = cls._restored(from_formula(formula, data, scope, by, given_columns, input_options))
        study._warn_of_the_data()
        return study

    @classmethod
    def _restored(cls, data: StudyData) -> Self:
        study = cls.__new__(cls)
        study._data = data
        return study

    def _warn_of_the_data(self) -> None:
        for note in self._data.notes:
            warn(note)

    def _fit_steel(self, options: Options, methods: list[str]) -> StudyResults:
        return self._run(StudyFit.unfitted(self._data, options, methods, None))

    def _fit_trend(self, test: str, options: Options, methods: list[str]) -> StudyResults:
        fit = StudyFit.unfitted(self._data, options, methods, test)
        check_trend(test, options, methods, fit.doses, self._data.strata_name is not None)
        return self._run(fit)

    def _run(self, fit: StudyFit) -> StudyResults:
        with Job("Endpoints", len(self._data), fit.options.progress) as job:
            messages = study_notes.on_fitting(fit, job)
        if note := untested_note(self._data, fit.reasons):
            warn(note)
        for message in messages:
            warn(message)
        return StudyResults(fit, self)

    def __repr__(self) -> str:
        data = self._data
        by = f", by {', '.join(map(str, data.by_names))}" if data.by_names else ""
        return (
            f"<SteelStudy: {len(data.endpoints):,} responses ~ {data.grouping}{by}, "
            f"{len(data.labels)} groups, control {data.labels[data.control]!r}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return _storage.dump_study(self._data)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._data = _storage.load_study(state)
