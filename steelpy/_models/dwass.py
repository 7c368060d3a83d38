"""The model of all pairs of groups."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Self

import pandas as pd
import patsy

from .. import _limits
from .._data import counts, wide
from .._data.control import reference
from .._data.design_columns import GivenColumns
from .._data.formula.reading import from_formula
from .._data.grouped import GroupedData
from .._data.options import InputOptions
from .._data.pipeline import from_columns
from .._errors import Note
from .._fits.steel import SteelFit
from .._procedures.options import Options, read_methods
from .._public import explains_design_arguments, names_its_methods
from .._results import SteelDwassResults
from .._typing import Aggregate, ColumnLike, Missing
from .base import SingleModel, run_and_warn
from .fitting import Call
from .inputs import ColumnOrName, SamplesLike, TableLike


@names_its_methods
@explains_design_arguments
class SteelDwass(SingleModel[SteelDwassResults]):
    """The Dwass-Steel rank test of all pairs of groups.

    It is the rank counterpart of Tukey's test, and is also known as the Steel-Dwass or
    Dwass-Steel-Critchlow-Fligner test. The constructors are those of `Steel`, without a control.

    Parameters
    ----------
    endog
        The response, with one entry for each row. See `Steel`.
    groups
        The label of each row's group. See `Steel`.
    freq_weights
        How many observations each row stands for. See `Steel`.
    missing
        Whether missing values are dropped, or are an error. See `Steel`.
    decimals
        Round the response to this many decimals before ranking. See `Steel`.
    order : sequence of labels, optional
        All the groups, in the order in which to pair and show them. By default they keep the order
        of categories or columns, and are otherwise sorted.
    as_is
        If True, leave out nothing but missing values. See `Steel`.
    cluster
        The tank, cage or litter of each row. See `Steel`.
    aggregate
        How the rows of a cluster become one observation. See `Steel`.
    strata
        The day, plate or block of each row. See `Steel`.

    Raises
    ------
    ValueError
        If the data cannot be read, or leave fewer than two groups.

    Warns
    -----
    SteelWarning
        If rows are dropped or left out, if a cluster's label recurs in several strata, or if
        something in the data looks like a mistake.

    See Also
    --------
    Steel : Treatments against one control, which has more power for those comparisons.
    SteelDwassStudy : The same test for many endpoints in one call.
    scipy.stats.tukey_hsd : The parametric counterpart.

    Notes
    -----
    **Hypothesis.** The null hypothesis is that all groups have the same distribution. The
    alternative is that in some pair, one group tends to give larger values than the other.

    **Assumptions.** The observations are independent, or were assigned to the groups at random.
    Ties are allowed. The test does not keep its level if groups differ only in spread; for that
    case see `SteelDwassResults.relative_effect_test`.

    **Statistic.** Each pair of groups is ranked on its own, and gives a standardized Mann-Whitney
    statistic z [1]_ [2]_. The adjusted p-value of a pair is the probability that the most extreme z
    of all pairs is at least as extreme as its own z. By default the variances use the ties of all
    groups [3]_. ``fit(ties="pairwise")`` uses each pair's own ties, as most other software does.

    References
    ----------
    .. [1] M. Dwass (1960). Some k-sample rank-order tests. In Contributions to Probability and
       Statistics, 198-202. Stanford University Press.
    .. [2] R. G. D. Steel (1960). A rank sum test for comparing all pairs of treatments.
       Technometrics 2, 197-207.
    .. [3] F. W. Scholz (2023). On Steel's Test with Ties. arXiv:2308.05873.

    Examples
    --------
    >>> from steelpy import SteelDwass, datasets
    >>> data = datasets.birth_iq()
    >>> results = SteelDwass(data["iq"], data["group"]).fit()
    >>> round(float(results.pvalues["A", "B"]), 2)
    0.3
    """

    max_groups: int = _limits.GROUPS_ALL_PAIRS
    """The largest number of groups that the model takes."""

    def __init__(
        self,
        endog: ColumnLike,
        groups: ColumnLike,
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
        self._data = self._settle(from_columns(endog, GivenColumns.from_call(locals()), options))

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: TableLike,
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
        formula
            The response and the group, as in ``"weight ~ dose"``. See `Steel.from_formula`.
        data
            The table with the columns that the formula names. See `Steel.from_formula`.
        subset
            The rows to use: an expression, a boolean mask or labels. See `Steel.from_formula`.
        freq_weights
            How many observations each row stands for. See `Steel.from_formula`.
        missing
            Whether missing values are dropped, or are an error. See `Steel.from_formula`.
        decimals
            Round the response to this many decimals before ranking. See `Steel.from_formula`.
        order
            All the groups, in the order in which to pair and show them. See `SteelDwass`.
        as_is
            If True, leave out nothing but missing values. See `Steel.from_formula`.
        cluster
            The tank, cage or litter of each row. See `Steel.from_formula`.
        aggregate
            How the rows of a cluster become one observation. See `Steel.from_formula`.
        strata
            The day, plate or block of each row. See `Steel.from_formula`.

        Returns
        -------
        SteelDwass
            The model, ready for `fit`.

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
        SteelDwass.from_samples : For a table with a column for each group.
        SteelDwass.from_counts : For a table of counts.

        Examples
        --------
        >>> from steelpy import SteelDwass, datasets
        >>> SteelDwass.from_formula("iq ~ C(group)", datasets.birth_iq())
        <SteelDwass: iq ~ group, 4 groups>
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        given = GivenColumns.from_call(locals())
        scope = patsy.EvalEnvironment.capture(2)  # past the wrapper that checks the arguments
        grouped, contrast = from_formula(formula, data, scope, given, options)
        return cls._from_data(cls._settle(grouped, contrast=contrast, formula=formula))

    @classmethod
    def from_samples(
        cls,
        samples: SamplesLike,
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
        samples
            The values of each group, as columns, a mapping or a list. See `Steel.from_samples`.
        freq_weights
            How many observations each value stands for. See `Steel.from_samples`.
        missing
            Whether missing values are dropped, or are an error. See `SteelDwass`.
        decimals
            Round the response to this many decimals before ranking. See `SteelDwass`.
        order
            All the groups, in the order in which to pair and show them. See `SteelDwass`.
        as_is
            If True, leave out nothing but missing values. See `SteelDwass`.

        Returns
        -------
        SteelDwass
            The model, ready for `fit`.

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
        SteelDwass.from_formula : For one row for each observation, as clusters and strata need.

        Examples
        --------
        >>> from steelpy import SteelDwass
        >>> samples = {"A": [3, 5, 4, 6, 2], "B": [4, 7, 6, 5, 8], "C": [12, 9, 11, 14, 10]}
        >>> SteelDwass.from_samples(samples).fit(method="exact").letters().to_dict()
        {'A': 'a', 'B': 'a', 'C': 'b'}
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        return cls._from_data(cls._settle(wide.from_samples(samples, freq_weights, options)))

    @classmethod
    def from_counts(
        cls,
        table: pd.DataFrame,
        *,
        decimals: int | None = None,
        order: Iterable[Hashable] | None = None,
        as_is: bool = False,
    ) -> Self:
        """Build the model from a table of counts, such as animals by grade and diet.

        Parameters
        ----------
        table
            Counts, with a row for each value and a column for each group. See `Steel.from_counts`.
        decimals
            Round the response to this many decimals before ranking. See `SteelDwass`.
        order
            All the groups, in the order in which to pair and show them. See `SteelDwass`.
        as_is
            If True, leave out nothing but missing values. See `SteelDwass`.

        Returns
        -------
        SteelDwass
            The model, ready for `fit`.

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
        SteelDwass.from_formula : For counts in a column of their own, given as ``freq_weights``.

        Examples
        --------
        >>> import pandas as pd
        >>> from steelpy import SteelDwass
        >>> counts = {"A": [8, 2, 0], "B": [7, 2, 1], "C": [1, 3, 6]}
        >>> table = pd.DataFrame(counts, index=["none", "mild", "severe"])
        >>> SteelDwass.from_counts(table).fit(method="exact").letters().to_dict()
        {'A': 'a', 'B': 'a', 'C': 'b'}
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        return cls._from_data(cls._settle(counts.from_counts(table, options)))

    @classmethod
    def _find_control(
        cls, data: GroupedData, control: object, contrast: object
    ) -> tuple[None, list[Note]]:
        _, notes = reference(contrast, data)  # which refuses a contrast that has no meaning here
        return None, notes

    def _fit_steel(self, call: Call) -> SteelDwassResults:
        options, methods = Options.from_call(call), read_methods(call["method"])
        options.check_family(all_pairs=True)
        fit = SteelFit(self._data, options, methods[0])
        return SteelDwassResults(run_and_warn(fit, methods), self)
