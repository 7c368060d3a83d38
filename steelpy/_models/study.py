"""A whole study: Steel's test or a trend test of many endpoints, in one call."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import patsy

from .. import _limits
from .._data.design_columns import GivenColumns
from .._data.options import InputOptions
from .._data.study.constructors import from_columns, from_formula
from .._fits.trend import check_trend
from .._public import names_its_methods
from .._results import SteelResults, StudyResults, TrendResults
from .._typing import Aggregate, ColumnLike, Missing
from .fitting import Call, FitsTrend
from .inputs import ColumnOrName, TableLike
from .study_base import Study


@names_its_methods
class SteelStudy(Study[SteelResults], FitsTrend[StudyResults[TrendResults]]):
    """Many endpoints, each tested against the control as `Steel` would test it.

    Use it for the body weights, organ weights and clinical chemistry of one study. The results
    give one table for the report.

    Parameters
    ----------
    endog : DataFrame or 2-D array
        A row for each animal and a column for each endpoint. Numbers, non-detects and ordered
        categoricals can be mixed. A column that another argument names is no endpoint, and neither
        is a column that is proven to hold the animals' numbers.
    groups : str or array_like
        The label of each row's group: a column, or its name in `endog`.
    control
        The label of the control group. See `Steel`.
    by : str, array_like, DataFrame or list, optional
        One or more columns, or their names. Each of their levels, such as each sex, is tested
        separately. By default all rows are tested together.
    freq_weights
        How many observations each row stands for. See `Steel.from_formula`.
    missing : {"drop", "raise"}, default "drop"
        Whether a missing value is dropped, with a warning, or is an error. A missing value drops
        its row for that endpoint alone.
    decimals
        Round the response to this many decimals before ranking. See `Steel.from_formula`.
    order
        All the groups, from the control to the highest dose. See `Steel.from_formula`.
    as_is
        If True, leave out nothing but missing values. See `Steel.from_formula`.
    cluster
        The tank, cage or litter of each row. See `Steel.from_formula`.
    aggregate : {"median", "mean", "mean_rank"} or mapping, default "median"
        How the rows of a cluster become one observation; see `Steel`. A mapping gives each endpoint
        its own, as in ``{"survived": "mean", "lesion": "mean_rank"}``. The others take the median.
    strata
        The day, plate or block of each row. See `Steel.from_formula`.

    Raises
    ------
    ValueError
        If there is no endpoint, if the groups cannot be read, or if the control is absent. An
        endpoint that cannot be read raises no error: it is left untested, and the results say why.

    Warns
    -----
    SteelWarning
        Wherever `Steel` would warn. Each kind of warning comes once, and names a few of its
        endpoints.

    See Also
    --------
    Steel : The test of one endpoint.
    SteelDwassStudy : All pairs of groups, for many endpoints.
    StudyResults : What `fit` and `fit_trend` return.

    Notes
    -----
    **Hypothesis.** For each endpoint, in each level of `by`, the null hypothesis is that all groups
    have the same distribution.

    **Assumptions and statistic.** These are those of `Steel` [1]_ [2]_. P-values are adjusted for
    the treatments within an endpoint. They are not adjusted across endpoints, so among many
    endpoints some will be significant by accident.

    References
    ----------
    .. [1] R. G. D. Steel (1959). A multiple comparison rank sum test: treatments versus control.
       Biometrics 15, 560-572.
    .. [2] F. W. Scholz (2023). On Steel's Test with Ties. arXiv:2308.05873.

    Examples
    --------
    >>> from steelpy import SteelStudy, datasets
    >>> data = datasets.birth_iq()
    >>> data["above_110"] = data["iq"] > 110
    >>> SteelStudy(data, "group", control="A").fit("less").pvalues.round(2)
    group         B     C     D
    endpoint
    iq         0.09  0.70  0.38
    above_110  0.27  0.75  0.51
    """

    max_groups: int = _limits.GROUPS_WITH_CONTROL
    """The largest number of groups that the study takes."""

    def __init__(
        self,
        endog: TableLike | ColumnLike,
        groups: ColumnOrName,
        control: Hashable | None = None,
        *,
        by: ColumnOrName | TableLike | None = None,
        freq_weights: ColumnOrName | None = None,
        missing: Missing = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
        cluster: ColumnOrName | None = None,
        aggregate: Aggregate | Mapping[Any, Aggregate] = "median",
        strata: ColumnOrName | None = None,
    ) -> None:
        options = InputOptions.from_call(locals(), self.max_groups)
        self._data = from_columns(endog, by, GivenColumns.from_call(locals()), options)
        self._warn_of_the_data()

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: TableLike,
        control: Hashable | None = None,
        *,
        by: ColumnOrName | TableLike | None = None,
        subset: ColumnLike | str | None = None,
        freq_weights: ColumnOrName | None = None,
        missing: Missing = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
        cluster: ColumnOrName | None = None,
        aggregate: Aggregate | Mapping[Any, Aggregate] = "median",
        strata: ColumnOrName | None = None,
    ) -> Self:
        """Build the study from a formula that lists its endpoints.

        Parameters
        ----------
        formula : str
            The endpoints, joined by +, and the group, as in ``"alt + ast ~ dose"``. For long data,
            which have a row for each measurement, give the one response, and name the column of
            endpoints last in `by`. The terms are run as Python code, so use only formulas that you
            trust.
        data
            The table with the columns that the formula names. See `Steel.from_formula`.
        control
            The label of the control group. See `Steel.from_formula`.
        by
            Columns, such as sex, whose levels are tested separately. See `SteelStudy`.
        subset
            The rows to use: an expression, a boolean mask or labels. See `Steel.from_formula`.
        freq_weights
            How many observations each row stands for. See `Steel.from_formula`.
        missing
            Whether missing values are dropped, or are an error. See `SteelStudy`.
        decimals
            Round the response to this many decimals before ranking. See `Steel.from_formula`.
        order
            All the groups, from the control to the highest dose. See `Steel.from_formula`.
        as_is
            If True, leave out nothing but missing values. See `Steel.from_formula`.
        cluster
            The tank, cage or litter of each row. See `Steel.from_formula`.
        aggregate
            How the rows of a cluster become one observation. See `SteelStudy`.
        strata
            The day, plate or block of each row. See `Steel.from_formula`.

        Returns
        -------
        SteelStudy
            The study, ready for `fit` or `fit_trend`.

        Raises
        ------
        ValueError
            If the data cannot be read, or leave fewer than two groups.

        Warns
        -----
        SteelWarning
            If rows or columns are left out, or something in the data looks like a mistake.

        See Also
        --------
        Steel.from_formula : The same for one endpoint.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> SteelStudy.from_formula("iq + I(iq > 110) ~ group", datasets.birth_iq(), control="A")
        <SteelStudy: 2 responses ~ group, 4 groups, control 'A'>
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        given = GivenColumns.from_call(locals())
        scope = patsy.EvalEnvironment.capture(1)
        study = cls._from_data(from_formula(formula, data, scope, by, given, options))
        study._warn_of_the_data()
        return study

    def _fit_trend(self, call: Call) -> StudyResults:
        fit = self._unfitted(call)
        has_strata = self._data.strata_name is not None
        check_trend(call["test"], fit.options, fit.methods, fit.doses, has_strata)
        return self._run_and_warn(fit)
