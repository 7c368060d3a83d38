"""The models that users build: data and a family of comparisons, ready to fit."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Self, TypeVar

import patsy

from .. import _limits, _storage
from .._data import counts, wide
from .._data.control import find_control, reference
from .._data.design_columns import GivenColumns
from .._data.doses import dose_order
from .._data.formula.reading import from_formula
from .._data.grouped import GroupedData, ModelData
from .._data.options import InputOptions
from .._data.pipeline import from_columns
from .._errors import warn
from .._fits.base import Fit
from .._fits.steel import SteelFit
from .._fits.trend import TrendFit, check_trend
from .._procedures.options import Options
from .._public import explains_design_arguments, names_its_methods
from .._report import caveats
from .._results import SteelDwassResults, SteelResults, TrendResults
from .fitting import Fits, FitsTrend

ResultsT = TypeVar("ResultsT", bound=SteelResults | SteelDwassResults)
FitT = TypeVar("FitT", bound=Fit)


def _run(fit: FitT, methods: list[str]) -> FitT:
    fit.run([*methods, "asymptotic"])
    for note in (
        *fit.cautions.values(),
        *(caveat.full for caveat in caveats.on_fitting(fit)),
    ):
        warn(note)
    return fit


class _Model(Fits[ResultsT]):
    max_groups: int
    _results_class: type[ResultsT]
    _data: ModelData

    @classmethod
    def _holding(cls, data: GroupedData, control: Any = None, contrast: Any = None) -> Self:
        model = cls.__new__(cls)
        model._hold(data, control, contrast)
        return model

    @classmethod
    def _restored(cls, data: ModelData) -> Self:
        model = cls.__new__(cls)
        model._data = data
        return model

    def _hold(self, data: GroupedData, control: Any = None, contrast: Any = None) -> None:
        if self._results_class is SteelResults:
            position, notes = find_control(data, control, contrast)
        else:
            position, notes = None, reference(contrast, data)[1]
        doses = dose_order(data.labels, data.order, position)
        data = replace(data, notes=(*data.notes, *notes))
        self._data = ModelData(**vars(data), control=position, doses=doses)
        for note in self._data.notes:
            warn(note)

    def _fit_steel(self, options: Options, methods: list[str]) -> ResultsT:
        options.check_family(all_pairs=self._data.control is None)
        fit = SteelFit(self._data, options, methods[0])
        return self._results_class(_run(fit, methods), self)

    def __repr__(self) -> str:
        data = self._data
        control = "" if data.control is None else f", control {data.labels[data.control]!r}"
        formula = f"{data.response} ~ {data.grouping}"
        return f"<{type(self).__name__}: {formula}, {len(data.labels)} groups{control}>"

    def __getstate__(self) -> dict[str, Any]:
        return _storage.dump_model(self._data)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._data = _storage.load_model(state)


@names_its_methods
@explains_design_arguments
class Steel(_Model[SteelResults], FitsTrend[TrendResults]):
    """Steel's rank test of several treatments against one control.

    Parameters
    ----------
    endog, groups : array_like
        The response and the group label, one entry per row. Non-detects such as "<0.1" are ranked.
    control : label, optional
        By default the first level, with a warning if that is only alphabetical.
    freq_weights : array_like, optional
        How many observations each row stands for.
    missing : {"drop", "raise"}
        What to do with a row that lacks its response or label. Dropping is reported.
    decimals : int, optional
        Round the response first, so that round-off does not hide ties.
    order : sequence of labels, optional
        All the groups, from the control to the highest dose.
    as_is : bool
        Leave nothing out but missing values, and skip the warnings about a sheet's layout.
        Otherwise rows that are proven to be summaries, such as means, are left out and reported.
    cluster : array_like, optional
        The tank or litter of each row. Each cluster, within its group, gives one observation.
    aggregate : {"median", "mean"}
        What that observation is. Ordered categoricals and non-detects take the lower median, and
        have no mean.
    strata : array_like, optional
        The day, plate or block of each row. Groups are compared within each stratum.

    Examples
    --------
    >>> from steelpy import datasets
    >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
    >>> round(model.fit("less").pvalue, 4)
    0.0946
    >>> round(model.fit("less", method="exact").pvalue, 4)
    0.1043
    """

    max_groups = _limits.GROUPS_WITH_CONTROL
    _results_class = SteelResults

    def __init__(
        self,
        endog: Any,
        groups: Any,
        control: Hashable | None = None,
        *,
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
        given_columns = GivenColumns.from_call(locals())
        self._hold(from_columns(endog, given_columns, input_options), control)

    def _fit_trend(self, test: str, options: Options, methods: list[str]) -> TrendResults:
        fit = TrendFit(self._data, options, methods[0], test=test)
        check_trend(test, options, methods, fit.doses, self._data.strata is not None)
        return TrendResults(_run(fit, methods), self)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        control: Hashable | None = None,
        *,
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
        """Build from ``"response ~ group"``. The formula is run as Python.

        `subset` is a boolean mask, labels of the index, or an expression such as
        ``"sex == 'F'"``. `freq_weights`, `cluster` and `strata` may name columns. Without
        `control`, a ``Treatment(...)`` reference in the formula is the control.
        """
        input_options = InputOptions.from_call(locals(), cls.max_groups)
        given_columns = GivenColumns.from_call(locals())
        scope = patsy.EvalEnvironment.capture(2)  # past the wrapper of explains_design_arguments
        grouped, contrast = from_formula(formula, data, scope, given_columns, input_options)
        return cls._holding(grouped, control, contrast)

    @classmethod
    def from_samples(
        cls,
        samples: Any,
        control: Hashable | None = None,
        *,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
    ) -> Self:
        """Build from a mapping of label to values, a wide DataFrame padded with NaN, or a groupby.

        `freq_weights` has the same shape as `samples`.
        """
        input_options = InputOptions.from_call(locals(), cls.max_groups)
        grouped = wide.from_samples(samples, freq_weights, input_options, has_control=True)
        return cls._holding(grouped, control)

    @classmethod
    def from_counts(
        cls,
        table: Any,
        control: Hashable | None = None,
        *,
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
    ) -> Self:
        """Build from counts, as ``pd.crosstab(value, group)`` gives them.

        Rows of text are grades, and rank in the order given.
        """
        input_options = InputOptions.from_call(locals(), cls.max_groups)
        return cls._holding(counts.from_counts(table, input_options), control)


@names_its_methods
@explains_design_arguments
class SteelDwass(_Model[SteelDwassResults]):
    """The Dwass-Steel rank test of all pairs of groups.

    The constructors are those of `Steel`, without ``control``.

    Examples
    --------
    >>> from steelpy import datasets
    >>> results = SteelDwass.from_formula("iq ~ C(group)", datasets.birth_iq()).fit()
    >>> round(float(results.pvalues["A", "B"]), 2)
    0.3
    """

    max_groups = _limits.GROUPS_ALL_PAIRS
    _results_class = SteelDwassResults

    def __init__(
        self,
        endog: Any,
        groups: Any,
        *,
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
        self._hold(from_columns(endog, GivenColumns.from_call(locals()), input_options))

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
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
        """Build from ``"response ~ group"``. See `Steel.from_formula`."""
        input_options = InputOptions.from_call(locals(), cls.max_groups)
        given_columns = GivenColumns.from_call(locals())
        scope = patsy.EvalEnvironment.capture(2)  # past the wrapper of explains_design_arguments
        grouped, contrast = from_formula(formula, data, scope, given_columns, input_options)
        return cls._holding(grouped, None, contrast)

    @classmethod
    def from_samples(
        cls,
        samples: Any,
        *,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
    ) -> Self:
        """Build from a column or an entry for each group. See `Steel.from_samples`."""
        input_options = InputOptions.from_call(locals(), cls.max_groups)
        return cls._holding(wide.from_samples(samples, freq_weights, input_options))

    @classmethod
    def from_counts(
        cls,
        table: Any,
        *,
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
    ) -> Self:
        """Build from a table of counts. See `Steel.from_counts`."""
        input_options = InputOptions.from_call(locals(), cls.max_groups)
        return cls._holding(counts.from_counts(table, input_options))
