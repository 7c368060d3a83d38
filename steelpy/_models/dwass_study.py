"""A whole study of all pairs: the Dwass-Steel test of many endpoints, in one call."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import patsy

from .. import _limits
from .._data.design_columns import GivenColumns
from .._data.options import InputOptions
from .._data.study.constructors import from_columns, from_formula
from .._public import names_its_methods
from .._results import SteelDwassResults
from .._typing import Aggregate, ColumnLike, Missing
from .inputs import ColumnOrName, TableLike
from .study_base import Study


@names_its_methods
class SteelDwassStudy(Study[SteelDwassResults]):
    """Many endpoints, each tested in all pairs of groups as `SteelDwass` would test it.

    Its report is the table that papers print: a column for each group, and superscript letters.

    Parameters
    ----------
    endog
        A row for each animal, and a column for each endpoint. See `SteelStudy`.
    groups
        The label of each row's group. See `SteelStudy`.
    by
        Columns, such as sex, whose levels are tested separately. See `SteelStudy`.
    freq_weights
        How many observations each row stands for. See `SteelStudy`.
    missing
        Whether missing values are dropped, or are an error. See `SteelStudy`.
    decimals
        Round the response to this many decimals before ranking. See `SteelStudy`.
    order
        All the groups, in the order in which to pair and show them. See `SteelDwass`.
    as_is
        If True, leave out nothing but missing values. See `SteelStudy`.
    cluster
        The tank, cage or litter of each row. See `SteelStudy`.
    aggregate
        How the rows of a cluster become one observation. See `SteelStudy`.
    strata
        The day, plate or block of each row. See `SteelStudy`.

    Raises
    ------
    ValueError
        If there is no endpoint, or if the groups cannot be read. An endpoint that cannot be read
        raises no error: it is left untested, and the results say why.

    Warns
    -----
    SteelWarning
        Wherever `SteelDwass` would warn. Each kind of warning comes once, and names a few of its
        endpoints.

    See Also
    --------
    SteelDwass : The test of one endpoint.
    SteelStudy : Treatments against a control, for many endpoints.
    StudyResults : What `fit` returns.

    Notes
    -----
    **Hypothesis.** For each endpoint, in each level of `by`, the null hypothesis is that all groups
    have the same distribution.

    **Assumptions and statistic.** These are those of `SteelDwass` [1]_ [2]_. P-values are adjusted
    for the pairs within an endpoint. They are not adjusted across endpoints, so among many
    endpoints some will be significant by accident.

    References
    ----------
    .. [1] M. Dwass (1960). Some k-sample rank-order tests. In Contributions to Probability and
       Statistics, 198-202. Stanford University Press.
    .. [2] R. G. D. Steel (1960). A rank sum test for comparing all pairs of treatments.
       Technometrics 2, 197-207.
    .. [3] F. W. Scholz (2023). On Steel's Test with Ties. arXiv:2308.05873.

    Examples
    --------
    >>> from steelpy import SteelDwassStudy, datasets
    >>> data = datasets.ceriodaphnia()  # each column but the groups is an endpoint
    >>> SteelDwassStudy(data, "effluent").fit(method="auto").letters()
    effluent 0   3  6   12 25 50
    endpoint
    young     a  ab  b  ab  c  d
    """

    max_groups: int = _limits.GROUPS_ALL_PAIRS
    """The largest number of groups that the study takes."""

    def __init__(
        self,
        endog: TableLike | ColumnLike,
        groups: ColumnOrName,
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
        formula
            The endpoints and the group, as in ``"alt + ast ~ dose"``.
            See `SteelStudy.from_formula`.
        data
            The table with the columns that the formula names. See `SteelStudy.from_formula`.
        by
            Columns, such as sex, whose levels are tested separately. See `SteelStudy.from_formula`.
        subset
            The rows to use: an expression, a boolean mask or labels. See `SteelStudy.from_formula`.
        freq_weights
            How many observations each row stands for. See `SteelStudy.from_formula`.
        missing
            Whether missing values are dropped, or are an error. See `SteelStudy.from_formula`.
        decimals
            Round the response to this many decimals before ranking. See `SteelStudy.from_formula`.
        order
            All the groups, in the order in which to pair and show them. See `SteelDwass`.
        as_is
            If True, leave out nothing but missing values. See `SteelStudy.from_formula`.
        cluster
            The tank, cage or litter of each row. See `SteelStudy.from_formula`.
        aggregate
            How the rows of a cluster become one observation. See `SteelStudy.from_formula`.
        strata
            The day, plate or block of each row. See `SteelStudy.from_formula`.

        Returns
        -------
        SteelDwassStudy
            The study, ready for `fit`.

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
        SteelDwass.from_formula : The same for one endpoint.

        Examples
        --------
        >>> from steelpy import SteelDwassStudy, datasets
        >>> SteelDwassStudy.from_formula("iq + I(iq > 110) ~ group", datasets.birth_iq())
        <SteelDwassStudy: 2 responses ~ group, 4 groups>
        """
        options = InputOptions.from_call(locals(), cls.max_groups)
        given = GivenColumns.from_call(locals())
        scope = patsy.EvalEnvironment.capture(1)
        study = cls._from_data(from_formula(formula, data, scope, by, given, options))
        study._warn_of_the_data()
        return study
