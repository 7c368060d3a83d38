"""The model of several treatments against one control."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Self

import pandas as pd
import patsy

from .. import _limits
from .._data import counts, wide
from .._data.control import find_control
from .._data.design_columns import GivenColumns
from .._data.formula.reading import from_formula
from .._data.grouped import GroupedData
from .._data.options import InputOptions
from .._data.pipeline import from_columns
from .._errors import Note
from .._fits.steel import SteelFit
from .._fits.trend import TrendFit, check_trend
from .._procedures.options import Options, read_methods
from .._public import explains_design_arguments, names_its_methods
from .._results import SteelResults, TrendResults
from .._typing import Aggregate, ColumnLike, Missing
from .base import SingleModel, run_and_warn
from .fitting import Call, FitsTrend
from .inputs import ColumnOrName, SamplesLike, TableLike


@names_its_methods
@explains_design_arguments
class Steel(SingleModel[SteelResults], FitsTrend[TrendResults]):
    """Steel's rank test of several treatments against one control.

    It is the rank counterpart of Dunnett's test. It allows ties and unequal group sizes, and gives
    simultaneous confidence bounds. Build a model, most often with `from_formula`, and then call
    `fit`.

    Parameters
    ----------
    endog : array_like
        The response, with one entry for each row: numbers, durations, or grades as an ordered
        categorical. Non-detects such as "<0.1" may stand among numbers.
    groups : array_like
        The label of each row's group.
    control : label, optional
        The label of the control group. The default is the first group in the order of the
        categories, or else in sorted order, with a warning if that group may not be the control.
    freq_weights : array_like, optional
        How many observations each row stands for, as whole numbers. The default is 1.
    missing : {"drop", "raise"}, default "drop"
        Whether a row that lacks its response or a label is dropped, with a warning, or is an error.
    decimals : int, optional
        Round the response to this many decimals before ranking. Use it for a computed response,
        in which round-off can hide ties. By default nothing is rounded.
    order : sequence of labels, optional
        All the groups, from the control to the highest dose. A mapping stands for its keys. By
        default, an ordered categorical that starts with the control gives the order, or else the
        numbers in the labels do.
    as_is : bool, default False
        If True, leave out nothing but missing values, and give no warning about the layout of the
        sheet. If False, rows and columns that are proven not to be data, such as a row of means,
        are left out and reported.
    cluster : array_like, optional
        The tank, cage or litter of each row. Each cluster then gives one observation. The same
        label in another group is another cluster.
    aggregate : {"median", "mean", "mean_rank"}, default "median"
        How the rows of a cluster become one observation. "mean_rank" is the mean of their midranks
        among all rows, or among those of the stratum. Use it for grades, non-detects, and clusters
        whose size depends on the group. It gives no shifts or ratios. An ordered categorical, or a
        response with non-detects, has no mean, and its median is the lower of two middle values.
    strata : array_like, optional
        The day, plate or block of each row. Groups are then compared only within each stratum.
        Each stratum must have animals of its own.

    Raises
    ------
    ValueError
        If the data cannot be read, leave fewer than two groups, or lack the control; or if options
        do not fit together, such as ``aggregate="mean"`` without `cluster`.

    Warns
    -----
    SteelWarning
        If rows are dropped or left out, if the control was a guess, if a cluster's label recurs in
        several strata, or if something in the data looks like a mistake.

    See Also
    --------
    SteelDwass : The same test for all pairs of groups.
    SteelStudy : The same test for many endpoints in one call.
    scipy.stats.dunnett : The parametric counterpart.

    Notes
    -----
    **Hypothesis.** The null hypothesis is that all groups have the same distribution. The
    alternative is that some treatment tends to give larger, or smaller, values than the control.

    **Assumptions.** The observations are independent, or were assigned to the groups at random.
    Ties are allowed. The test does not keep its level if groups differ only in spread; for that
    case see `SteelResults.relative_effect_test`. Confidence bounds also assume that a treatment
    shifts the whole distribution, or multiplies it.

    **Statistic.** Each treatment is ranked with the control alone [1]_. Its Mann-Whitney statistic
    W counts the pairs of observations in which the treatment's value is the larger, and a tie as a
    half. W is standardized to z by its mean and variance over all permutations of the observations
    [2]_. The adjusted p-value of a treatment is the probability that the most extreme z of all
    treatments is at least as extreme as its own z. With strata, the W of the strata are added with
    van Elteren's weights [3]_.

    References
    ----------
    .. [1] R. G. D. Steel (1959). A multiple comparison rank sum test: treatments versus control.
       Biometrics 15, 560-572.
    .. [2] F. W. Scholz (2023). On Steel's Test with Ties. arXiv:2308.05873.
    .. [3] P. H. van Elteren (1960). On the combination of independent two-sample tests of Wilcoxon.
       Bulletin of the International Statistical Institute 37, 351-361.

    Examples
    --------
    Do children of three birth conditions have a lower IQ than those of the control condition A?

    >>> from steelpy import Steel, datasets
    >>> data = datasets.birth_iq()
    >>> results = Steel(data["iq"], data["group"], control="A").fit("less", method="exact")
    >>> results.pvalues.round(3).to_dict()
    {'B': 0.104, 'C': 0.712, 'D': 0.401}

    No adjusted p-value is below 0.05, so no group is shown to be lower.
    """

    max_groups: int = _limits.GROUPS_WITH_CONTROL
    """The largest number of groups that the model takes."""

    def __init__(
        self,
        endog: ColumnLike,
        groups: ColumnLike,
        control: Hashable | None = None,
        *,
        freq_weights: ColumnLike | None = None,
        missing: Missing = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
        cluster: ColumnLike | None = None,
        aggregate: Aggregate = "median",
        strata: ColumnLike | None = None,
    ) -> None:
        options = InputOptions.from_call(locals(), self.max_groups)
        grouped = from_columns(endog, GivenColumns.from_call(locals()), options)
        self._data = self._settle(grouped, control)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: TableLike,
        control: Hashable | None = None,
        *,
        subset: ColumnLike | str | None = None,
        freq_weights: ColumnOrName | None = None,
        missing: Missing = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
        cluster: ColumnOrName | None = None,
        aggregate: Aggregate = "median",
        strata: ColumnOrName | None = None,
    ) -> Self:
        """Build the model from a formula, and a table with one row for each observation.

        Parameters
        ----------
        formula : str
            The response and the group, as in ``"weight ~ dose"`` or ``"iq ~ C(group)"``. Quote an
            awkward name as ``Q("body weight")``. The terms are run as Python code, so use only
            formulas that you trust.
        data : DataFrame
            The table with the columns that the formula names. It may also be a polars DataFrame,
            an Arrow table or a dict of columns. It is not changed.
        control : label, optional
            The label of the control group. The default is the reference in
            ``C(group, Treatment("A"))`` if there is one. Otherwise it is the first group, with a
            warning if that group may not be the control.
        subset : str or array_like, optional
            The rows to use: an expression such as ``"sex == 'F'"``, a boolean mask, or labels of
            the index. The default is all rows.
        freq_weights : str or array_like, optional
            How many observations each row stands for: a column or its name. The default is 1.
        missing
            Whether missing values are dropped, or are an error. See `Steel`.
        decimals
            Round the response to this many decimals before ranking. See `Steel`.
        order
            All the groups, from the control to the highest dose. See `Steel`.
        as_is
            If True, leave out nothing but missing values. See `Steel`.
        cluster : str or array_like, optional
            The tank, cage or litter of each row: a column or its name. Each cluster then gives one
            observation. The same label in another group is another cluster.
        aggregate
            How the rows of a cluster become one observation. See `Steel`.
        strata : str or array_like, optional
            The day, plate or block of each row: a column or its name. Groups are then compared
            only within each stratum. Each stratum must have animals of its own.

        Returns
        -------
        Steel
            The model, ready for `fit` or `fit_trend`.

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
        Steel.from_samples : For a table with a column for each group.
        Steel.from_counts : For a table of counts.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        <Steel: iq ~ group, 4 groups, control 'A'>
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        given = GivenColumns.from_call(locals())
        scope = patsy.EvalEnvironment.capture(2)  # past the wrapper that checks the arguments
        grouped, contrast = from_formula(formula, data, scope, given, options)
        return cls._from_data(cls._settle(grouped, control, contrast, formula))

    @classmethod
    def from_samples(
        cls,
        samples: SamplesLike,
        control: Hashable | None = None,
        *,
        freq_weights: SamplesLike | None = None,
        missing: Missing = "drop",
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
    ) -> Self:
        """Build the model from one column, or one list, for each group.

        Parameters
        ----------
        samples : DataFrame, mapping, list or SeriesGroupBy
            A table with a column for each group, in which short columns end in blanks; a mapping
            from each label to its values; a list of samples, which get the labels 0, 1, 2; or
            ``data.groupby("dose")["weight"]``. A column that is proven to hold the animals'
            numbers is left out.
        control
            The label of the control group. See `Steel`.
        freq_weights : DataFrame, mapping or list, optional
            How many observations each value stands for, in the same layout as `samples`. The
            default is 1.
        missing
            Whether missing values are dropped, or are an error. See `Steel`.
        decimals
            Round the response to this many decimals before ranking. See `Steel`.
        order
            All the groups, from the control to the highest dose. See `Steel`.
        as_is
            If True, leave out nothing but missing values. See `Steel`.

        Returns
        -------
        Steel
            The model, ready for `fit` or `fit_trend`.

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
        Steel.from_formula : For one row for each observation, as clusters and strata need.

        Examples
        --------
        >>> from steelpy import Steel
        >>> samples = {"Control": [12, 15, 11, 14, 13], "Dosed": [18, 16, 21, 17, 15, 19]}
        >>> Steel.from_samples(samples).fit(method="exact").pvalues.round(4).to_dict()
        {'Dosed': 0.0065}
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        grouped = wide.from_samples(samples, freq_weights, options, has_control=True)
        return cls._from_data(cls._settle(grouped, control))

    @classmethod
    def from_counts(
        cls,
        table: pd.DataFrame,
        control: Hashable | None = None,
        *,
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
    ) -> Self:
        """Build the model from a table of counts, such as animals by grade and dose.

        Parameters
        ----------
        table : DataFrame
            A row for each value or grade and a column for each group, as
            ``pd.crosstab(value, group)`` gives. Rows named by text are grades, and rank in the
            order given, lowest first. A row or column that is proven to be a total is left out.
        control
            The label of the control group. See `Steel`.
        decimals
            Round the response to this many decimals before ranking. See `Steel`.
        order
            All the groups, from the control to the highest dose. See `Steel`.
        as_is
            If True, leave out nothing but missing values. See `Steel`.

        Returns
        -------
        Steel
            The model, ready for `fit` or `fit_trend`.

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
        Steel.from_formula : For counts in a column of their own, given as ``freq_weights``.

        Examples
        --------
        >>> import pandas as pd
        >>> from steelpy import Steel
        >>> counts = {0: [8, 2, 0], 10: [5, 4, 1], 100: [1, 3, 6]}
        >>> table = pd.DataFrame(counts, index=["none", "mild", "severe"])
        >>> Steel.from_counts(table).fit("greater", method="exact").reject.to_dict()
        {10: False, 100: True}
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        return cls._from_data(cls._settle(counts.from_counts(table, options), control))

    @classmethod
    def _find_control(
        cls, data: GroupedData, control: object, contrast: object
    ) -> tuple[int, list[Note]]:
        return find_control(data, control, contrast)

    def _fit_steel(self, call: Call) -> SteelResults:
        options, methods = Options.from_call(call), read_methods(call["method"])
        fit = SteelFit(self._data, options, methods[0])
        return SteelResults(run_and_warn(fit, methods), self)

    def _fit_trend(self, call: Call) -> TrendResults:
        test, options, methods = call["test"], Options.from_call(call), read_methods(call["method"])
        fit = TrendFit(self._data, options, methods[0], test=test)
        check_trend(test, options, methods, fit.doses, self._data.strata is not None)
        return TrendResults(run_and_warn(fit, methods), self)
