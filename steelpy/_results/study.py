"""The results of a whole study: a row for each endpoint, in each level of `by`."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np
import pandas as pd

from .. import _storage
from .._errors import warn
from .._fits.described import Described, described
from .._fits.steel import SteelFit
from .._fits.study import StudyFit
from .._fits.trend import TrendFit
from .._messages import check_flag, listing, suggestion
from .._public import names_its_methods
from .._report import figures
from .._report.empty_doses import EmptyDose, empty_doses_by_test, with_vanished
from .._report.methods import study_methods_text
from .._report.noec import study_conclusions
from .._report.options import StudySummaryOptions
from .._report.study.header import methods_used
from .._report.study.letters import study_letters
from .._report.study.sides import alternative_in_brief
from .._report.study.table import study_summary
from .._report.study.warnings import WarningsByKind
from .._report.summary import Summary
from .._typing import Alternative, Array, BoundRule, CellKind, EffectScale, MethodName
from .index import comparison_index, label_index, nested_index
from .steel import SteelDwassResults, SteelResults
from .stored import StoredResults
from .study_effects import study_bounds, study_ratios
from .study_frames import columns_by_group, columns_by_pair, with_plain_types
from .trend import TrendResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._models import SteelDwassStudy, SteelStudy


RowT = TypeVar("RowT", bound=SteelResults | SteelDwassResults | TrendResults)


@names_its_methods
class StudyResults(StoredResults, Generic[RowT]):
    """The results of a whole study, as the fits of `SteelStudy` and `SteelDwassStudy` return them.

    Each table has a row for each endpoint in each level of ``by``, indexed by ``(*by, endpoint)``,
    and a column for each treatment, or for each pair. A row is what `Steel` or `SteelDwass` gives
    for that endpoint alone, so p-values are adjusted within a row and not across rows.

    ``results["F", "alt"]`` gives the whole results of one row, with its plots.

    See Also
    --------
    SteelStudy : The model with a control.
    SteelDwassStudy : The model of all pairs.

    Notes
    -----
    Results are read-only. Every Series and DataFrame is a fresh copy, and costly parts are computed
    when they are first used.

    Examples
    --------
    >>> from steelpy import SteelStudy, datasets
    >>> data = datasets.ceriodaphnia()
    >>> data["reproduced"] = data["young"] > 0
    >>> results = SteelStudy(data, "effluent").fit("less")
    >>> results.reject
    effluent       3     6      12     25    50
    endpoint
    young       False  True  False   True  True
    reproduced  False False  False  False  True
    >>> results["young"].params.to_dict()
    {3: -4.5, 6: -4.0, 12: -3.0, 25: -15.0, 50: -25.0}
    """

    _study: StudyFit
    __iter__ = None  # or Python would iterate through __getitem__

    def __init__(self, fit: StudyFit, model: object) -> None:
        self.__dict__.update(_study=fit, model=model)

    def __getstate__(self) -> _storage.State:
        return _storage.dump_study_fit(self._study)

    def __setstate__(self, state: _storage.State) -> None:
        self.__dict__["_study"] = _storage.load_study_fit(state)

    def __repr__(self) -> str:
        significant = int((self._study.pvalues <= self.alpha).any(axis=1).sum())
        return (
            f"<StudyResults: {alternative_in_brief(self._study)}, "
            f"{methods_used(self._study)}, "
            f"{significant:,} of {len(self._study.data):,} endpoints significant>"
        )

    def __getitem__(self, key: Hashable) -> RowT:
        data, test = self._study.data, self._position(key)
        if (reason := self._study.reasons.get(test)) is not None:
            raise ValueError(f"{listing([data.name(test)])} was not tested. {reason}")
        if test in self._study.lacking:
            warn(self._study.lacking[test])
        fit = self._study.whole(test)
        empty = [dose.label for dose in self._empty_doses.get(test, ())]
        if set(empty) != set(fit.data.vanished):
            fit = replace(fit, data=with_vanished(fit.data, empty))
        if isinstance(fit, TrendFit):
            return cast(RowT, TrendResults(fit))
        results = SteelDwassResults if fit.family.all_pairs else SteelResults
        return cast(RowT, results(cast(SteelFit, fit)))

    def keys(self) -> list[Hashable]:
        """List the rows that were tested. Each is a key for ``results[key]``.

        Returns
        -------
        list
            The labels of those rows in `pvalues`. `reasons` has the rows that were not tested.

        See Also
        --------
        StudyResults.items : Each key with its results.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> SteelStudy(datasets.ceriodaphnia(), "effluent").fit().keys()
        ['young']
        """
        return self._index[self._study.is_tested].tolist()

    def items(self) -> Iterator[tuple[Hashable, RowT]]:
        """Go through the rows that were tested, each with its whole results.

        Returns
        -------
        iterator
            Pairs of a key from `keys` and ``results[key]``.

        See Also
        --------
        StudyResults.keys : The keys alone.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> results = SteelStudy(datasets.ceriodaphnia(), "effluent").fit()
        >>> {endpoint: row.nobs for endpoint, row in results.items()}
        {'young': 60}
        """
        return ((key, self[key]) for key in self.keys())

    @cached_property
    def _empty_doses(self) -> dict[int, list[EmptyDose]]:
        return empty_doses_by_test(self._study.data)

    def _position(self, key: Hashable) -> int:
        data = self._study.data
        parts = key if isinstance(key, tuple) and data.by_names else (key,)
        if data.is_long and len(parts) == len(data.by_names):
            parts = (*parts, data.endpoints[0])
        if pd.api.types.is_hashable(parts) and parts in self._positions:
            return self._positions[parts]
        names = [data.name(test) for test in range(min(len(data), 1000))]
        raise KeyError(
            f"There is no row {key!r}. Give the `by` levels and then the endpoint, as in "
            f"{listing(names, 3)}.{suggestion(key, names)}"
        )

    @cached_property
    def _positions(self) -> dict[tuple, int]:
        data = self._study.data
        return {data.key(test): test for test in range(len(data))}

    @cached_property
    def _index(self) -> pd.Index:
        data = self._study.data
        endpoints = label_index(data.endpoints, "endpoint")
        if not data.by_names:
            return endpoints
        by = zip(data.by_names, zip(*data.by_levels, strict=True), strict=True)
        levels = [label_index(labels, name).repeat(len(endpoints)) for name, labels in by]
        if "endpoint" in data.by_names:
            endpoints = endpoints.rename("response")
        return nested_index([*levels, endpoints[np.arange(len(data)) % len(endpoints)]])

    @cached_property
    def _described(self) -> Described:
        return described(self._study)

    @property
    def _groups(self) -> pd.Index:
        data = self._study.data
        return label_index((data.labels[level] for level in self._study.numbering), data.grouping)

    @property
    def _comparisons(self) -> pd.Index:
        return comparison_index(self._groups, self._study.family, self._study.data.grouping)

    def _frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._index.copy(), self._comparisons, copy=True)

    def _index_with(self, inner: pd.Index) -> pd.MultiIndex:
        """Each row once for each entry of `inner`, whose levels come last."""
        rows = self._index.repeat(len(inner))
        parts = rows, inner[np.arange(len(rows)) % len(inner)]
        return nested_index([x.get_level_values(i) for x in parts for i in range(x.nlevels)])

    @cached_property
    def model(self) -> SteelStudy | SteelDwassStudy:
        """The study that was fitted. Results that were loaded give an equal study."""
        from .._models import SteelDwassStudy, SteelStudy  # whose module imports this one

        model = SteelDwassStudy if self._study.family.all_pairs else SteelStudy
        return model._from_data(self._study.data)

    @property
    def alternative(self) -> Alternative | dict[Hashable, Alternative]:
        """The alternative that was fitted, or a dict by endpoint if the endpoints had several."""
        study, data = self._study, self._study.data
        if not study.alternatives:
            return study.options.alternative
        return {data.shown_key(i)[-1]: study.options_of(i).alternative for i in range(len(data))}

    @property
    def seed(self) -> int | None:
        """The integer that repeats the fit as ``rng=``; None if a generator was given.

        It is also None for results that a release before 0.5.0 stored.
        """
        return self._study.options.rng

    @property
    def alpha(self) -> float:
        """The familywise significance level within each endpoint, as it was fitted."""
        return self._study.options.alpha

    @property
    def control(self) -> Hashable:
        """The label of the control group, or None for all pairs."""
        data = self._study.data
        return None if data.control is None else data.labels[data.control]

    @property
    def method(self) -> pd.Series:
        """The method that was used for each row, as a Series. "auto" chooses row by row."""
        used = [method or None for method, _ in self._study.used]
        return pd.Series(used, self._index.copy(), name="method")

    @property
    def reasons(self) -> pd.Series:
        """Why a row was not tested, or lacks a further method, as a Series of only those rows."""
        found = self._study.lacking | self._study.reasons
        tests = sorted(found)
        reasons = [str(found[test]) for test in tests]
        return pd.Series(reasons, self._index[tests], dtype=object, name="reason")

    @property
    def pvalue(self) -> pd.Series:
        """The p-value of each row's overall test, as a Series."""
        return pd.Series(self._study.overall, self._index.copy(), name="pvalue", copy=True)

    @property
    def pvalues(self) -> pd.DataFrame:
        """The p-values, adjusted within each row, as a DataFrame; NaN where there was no test."""
        return self._frame(self._study.pvalues)

    @property
    def zvalues(self) -> pd.DataFrame:
        """The standardized statistics as a DataFrame; negative if the second group is lower."""
        return self._frame(self._study.z)

    @property
    def tvalues(self) -> pd.DataFrame:
        """The same as `zvalues`, under the name that statsmodels uses."""
        return self.zvalues

    @property
    def reject(self) -> pd.DataFrame:
        """Whether each p-value is at most `alpha`, as a DataFrame; False without a test."""
        return self._frame(self._study.pvalues <= self.alpha)

    @property
    def params(self) -> pd.DataFrame:
        """The Hodges-Lehmann shifts of the comparisons, as a DataFrame; NaN where there is none."""
        return self._frame(self._described.shifts)

    @property
    def ratios(self) -> pd.DataFrame:
        """The Hodges-Lehmann ratios, as a DataFrame.

        They are NaN for grades and mean ranks, and for an endpoint with non-detects or negative
        values.
        """
        return self._frame(study_ratios(self._study))

    @property
    def relative_effects(self) -> pd.DataFrame:
        """P(X < Y) + P(X = Y)/2 as a DataFrame, with X from the control or ``group1``."""
        return self._frame(self._described.relative_effects)

    def conf_int(
        self,
        alpha: float | None = None,
        *,
        alternative: Alternative | None = None,
        method: MethodName | None = None,
        rule: BoundRule = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
    ) -> pd.DataFrame:
        """Compute confidence bounds that hold for all comparisons of an endpoint at once.

        They do not hold across endpoints. A trend test has no bounds of its own, so it gets those
        of Steel's test on the same data.

        Parameters
        ----------
        alpha
            One minus the joint confidence level. See `SteelResults.simultaneous_bounds`.
        alternative
            Whether to give upper bounds, lower bounds or both.
            See `SteelResults.simultaneous_bounds`.
        method
            How the bounds are computed. See `SteelResults.simultaneous_bounds`.
        rule
            Which attainable confidence level to take. See `SteelResults.simultaneous_bounds`.
        rounding
            The unit to which the data were rounded, such as 0.1.
            See `SteelResults.simultaneous_bounds`.
        scale
            Whether an effect is a "shift" or a "ratio". See `SteelResults.simultaneous_bounds`.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``, with a row for each endpoint and comparison. They
            are NaN where there was no test, and where `params` or `ratios` is NaN.

        Raises
        ------
        ExactTooCostlyError
            If the exact method is asked for, and is too costly for some endpoint.

        Warns
        -----
        SteelWarning
            Once for each kind of warning of `SteelResults.conf_int`.

        See Also
        --------
        SteelResults.conf_int : The same for one endpoint.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> results = SteelStudy(datasets.birth_iq(), "group", control="A").fit(method="exact")
        >>> results.conf_int()
                        lower  upper
        endpoint group
        iq       B      -36.0    8.0
                 C      -33.0   21.0
                 D      -36.0   17.0
        """
        lower, upper = study_bounds(self._study, alpha, alternative, method, rule, rounding, scale)
        columns = {"lower": lower.ravel(), "upper": upper.ravel()}
        return pd.DataFrame(columns, self._index_with(self._comparisons))

    def letters(self, alpha: float | None = None, *, sort: bool = False) -> pd.DataFrame:
        """Give each group letters, so that two groups share one only if they do not differ.

        This is the compact letter display of each endpoint, for a `SteelDwassStudy`.

        Parameters
        ----------
        alpha
            The familywise significance level. See `SteelDwassResults.letters`.
        sort
            If True, the group with the highest median gets "a". See `SteelDwassResults.letters`.

        Returns
        -------
        DataFrame
            A row for each endpoint in each level of ``by``, and a column for each group. A cell is
            NaN if the group has no observations, or there was no test.

        Raises
        ------
        ValueError
            If the study has a control, or a test was one-sided.

        Warns
        -----
        SteelWarning
            If a shared letter, or the lack of one, could mislead. Each kind of warning comes once.

        See Also
        --------
        SteelDwassResults.letters : The same for one endpoint.
        StudyResults.summary : The table with the letters as superscripts.

        Examples
        --------
        >>> from steelpy import SteelDwassStudy, datasets
        >>> SteelDwassStudy(datasets.ceriodaphnia(), "effluent").fit(method="auto").letters()
        effluent  0   3  6  12 25 50
        endpoint
        young     a  ab  b  ab  c  d
        """
        level = self._study.options.at_level(alpha).alpha
        letters, messages = study_letters(self._study, level, sort=check_flag("sort", sort))
        for message in messages:
            warn(message)
        return pd.DataFrame(letters, self._index.copy(), self._groups, dtype=object)

    def noec(self, alpha: float | None = None) -> pd.DataFrame:
        """Find the NOEC and the LOEC of each endpoint.

        Parameters
        ----------
        alpha
            The familywise significance level. See `SteelResults.noec`.

        Returns
        -------
        DataFrame
            A row for each endpoint in each level of ``by``.

            ``noec``, ``loec``
                The labels of those doses. The NOEC is None if the lowest dose has an effect, and
                the LOEC is None if no dose has one. Both are NaN if there was no test.
            ``conclusive``
                False if the groups were too small for the test to find an effect, or there was no
                test.
            ``monotone``
                False if a dose above the LOEC has no effect, or the opposite effect.
            ``note``
                The caveats in words, or why there was no test.

        Raises
        ------
        ValueError
            If the doses have no order, or the control is not the lowest dose, or there is none.

        Warns
        -----
        SteelWarning
            Once for each kind of caveat, naming the endpoints that have it. Also if an endpoint has
            no data at a dose that might have been its LOEC.

        See Also
        --------
        SteelResults.noec : The same for one endpoint.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> study = SteelStudy(datasets.ceriodaphnia(), "effluent")
        >>> study.fit_trend("less").noec()[["noec", "loec", "conclusive"]]
                 noec loec  conclusive
        endpoint
        young       3    6        True
        """
        fit, data = self._study, self._study.data
        fit.check_has_control("A NOEC")
        fit.doses.required()
        gathering = WarningsByKind(data)
        rows: dict[int, tuple] = {
            test: (np.nan, np.nan, False, False, f"Not tested. {reason}")
            for test, reason in fit.reasons.items()
        }
        level = fit.options.at_level(alpha).alpha
        for test, conclusion in study_conclusions(fit, level).items():
            gathering.add(test, conclusion.warnings)
            found = conclusion.doses
            rows[test] = found.noec, found.loec, found.conclusive, found.monotone, conclusion.note
        for message in gathering.messages():
            warn(message)
        columns = ["noec", "loec", "conclusive", "monotone", "note"]
        cells = [rows[test] for test in range(len(data))]
        table = pd.DataFrame(cells, self._index.copy(), columns, dtype=object)
        return table.astype({"conclusive": bool, "monotone": bool})

    def summary(
        self,
        *,
        cells: CellKind | Mapping[Any, CellKind] | None = None,
        percent: bool = False,
        alpha: float | None = None,
        title: str | None = None,
        noec: bool = False,
        digits: int | Mapping[Any, int | None] | None = None,
        methods: bool = False,
        sort: bool = False,
    ) -> Summary:
        """Make the report: a table of endpoints by groups for each level of ``by``.

        Stars mark a difference from the control. For all pairs, the cells have superscript letters.

        Parameters
        ----------
        cells : {"median", "mean_sd", "mean_se", "counts"} or mapping, optional
            What the cells show, for all endpoints or as a mapping by endpoint. The test uses ranks,
            whatever is shown. By default, grades show counts, and all else shows medians with
            quartiles. An endpoint that has no mean keeps its default. A yes/no finding shows counts
            in place of a mean, unless a mapping asks for its mean.
        percent : bool, default False
            Whether to add each mean or median as a percentage of the control's. With strata no
            percentages are given.
        alpha : float, optional
            The significance level of one star. Two stars are a fifth of it. The default is the
            level that was fitted. For all pairs, it is the level of the letters.
        title : str, optional
            The title of the report. The default names the test.
        noec : bool, default False
            Whether to add columns for the NOEC and the LOEC, with their caveats, and for the effect
            at the NOEC, with its confidence bound. The doses must have an order, as for ``noec()``.
        digits : int or mapping, optional
            The decimals of the medians, quartiles, means, SDs and SEs, for all endpoints or as a
            mapping by endpoint. An endpoint with non-detects keeps at least the decimals of its
            limit of detection. Counts, percentages and the limits themselves are not affected. By
            default each endpoint's decimals follow its data.
        methods : bool, default False
            Whether to add ``methods_text()`` beneath the tables.
        sort : bool, default False
            If True, the highest group of each row gets the letter "a", as in `letters`.

        Returns
        -------
        Summary
            The report. It prints as text, and its ``save`` writes Word, Excel, HTML, LaTeX,
            Markdown or CSV.

        Raises
        ------
        ValueError
            If `cells` or `digits` names an unknown endpoint, if a mapping asks for counts of an
            endpoint with too many values, or if the NOEC is asked of doses that have no order. Also
            if `noec` or `percent` is asked of all pairs, which have no control.

        See Also
        --------
        StudyResults.summary_frame : The numbers, unrounded.
        StudyResults.plot : The same verdicts as a heat map.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> data = datasets.ceriodaphnia()
        >>> data["reproduced"] = data["young"] > 0
        >>> results = SteelStudy(data, "effluent").fit("less")
        >>> summary = results.summary(cells="mean_sd", title="Reproduction")
        >>> "24.6" in summary.as_text()
        True
        """
        options = StudySummaryOptions(
            title=title,
            noec=noec,
            digits=digits,
            cells=cells,
            percent=percent,
            methods=methods,
            sort=sort,
        )
        fit_options = self._study.options.at_level(alpha)
        return study_summary(self._study, self._described, fit_options, options)

    def summary_frame(self, *, numeric: bool = False) -> pd.DataFrame:
        """Give every number of the study in one long DataFrame, unrounded.

        Parameters
        ----------
        numeric : bool, default False
            Whether each column must have one plain type, as Parquet and polars need. A quartile
            that is a grade or a non-detect is then NaN, and its text is in ``median_label``,
            ``q1_label`` or ``q3_label``. Labels of mixed types in the index become text.

        Returns
        -------
        DataFrame
            A row for each endpoint and group, the control included, indexed by
            ``(*by, endpoint, group)``.

            ``n``, ``median``, ``q1``, ``q3``, ``mean``, ``sd``
                The description of the group.
            ``z``, ``pvalue``, ``reject``, ``shift``, ``relative_effect``
                The comparison with the control. The control's own row has NaN, and False.
            ``method``, ``reason``
                The method that was used, or why there was no test.
            ``alternative``
                This column is there only if the endpoints had several alternatives.
            ``percent_of_control``
                The mean as a percentage of the control's mean. It is NaN for a negative mean, for a
                control that is not clearly above 0, and with strata.
            ``n_rows``
                Only if some endpoint has ``aggregate="mean_rank"``: the rows in the ``n`` clusters.
                The description of such an endpoint is that of these rows.

            For all pairs there is a row for each endpoint and pair, and no percentage. Both groups
            are described, as in ``n1``, ``n2``, ``median1``, ``median2``, ``q1_1`` and ``q1_2``.

        Warns
        -----
        SteelWarning
            If an endpoint is a logarithm or another transform, whose percentages would mislead.

        See Also
        --------
        StudyResults.summary : The report.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> data = datasets.ceriodaphnia()
        >>> data["reproduced"] = data["young"] > 0
        >>> results = SteelStudy(data, "effluent").fit("less")
        >>> results.summary_frame().loc["young", ["n", "median", "pvalue"]].head(3).round(3)
                   n  median  pvalue
        effluent
        0         10    25.0     NaN
        3         10    19.0   0.182
        6         10    22.0   0.004
        """
        study = self._study
        all_pairs = study.family.all_pairs
        build = columns_by_pair if all_pairs else columns_by_group
        columns = build(study, self._described, numeric=check_flag("numeric", numeric))
        index = self._index_with(self._comparisons if all_pairs else self._groups)
        flat = {name: values.ravel() for name, values in columns.items()}
        frame = pd.DataFrame(flat, index, copy=True)
        frame.attrs.update(alternative=self.alternative, alpha=self.alpha, control=self.control)
        return with_plain_types(frame) if numeric else frame

    def methods_text(self) -> str:
        """Write sentences for the methods section of a paper or report.

        They say what was done to the data, which test and method were used, and at what level.

        Returns
        -------
        str
            One paragraph.

        Raises
        ------
        ValueError
            If no endpoint could be tested.

        See Also
        --------
        StudyResults.summary : The table of results.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> data = datasets.ceriodaphnia()
        >>> data["reproduced"] = data["young"] > 0
        >>> results = SteelStudy(data, "effluent").fit("less")
        >>> "Each endpoint was tested separately" in results.methods_text()
        True
        """
        return study_methods_text(self._study)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Plot the relative effects of all endpoints as a heat map, with the report's stars.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. Save it with its method ``savefig``.

        Raises
        ------
        ImportError
            If matplotlib is not installed.

        See Also
        --------
        StudyResults.relative_effects : The numbers that are plotted.

        Examples
        --------
        >>> from steelpy import SteelStudy, datasets
        >>> data = datasets.ceriodaphnia()
        >>> data["reproduced"] = data["young"] > 0
        >>> results = SteelStudy(data, "effluent").fit("less")
        >>> figure = results.plot()
        >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
        ['young', 'reproduced']
        """
        return figures.draw_heat_map(ax, self._study, self._described)
