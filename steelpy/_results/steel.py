"""The results of Steel's test and of its all-pairs form."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import warn
from .._fits.steel import SteelFit, check_bound_options
from .._messages import check_flag, listing
from .._procedures.null_curve import null_curve
from .._procedures.relative_effects import LEAST_SIZE_FOR_SCORE
from .._public import names_its_methods
from .._report import caveats, contents, figures, notes
from .._report.letters import NEED_TWO_SIDES, letters_of
from .._report.options import SteelSummaryOptions
from .._report.summary import Summary
from .._typing import Alternative, BoundRule, CentreKind, EffectMethod, EffectScale, MethodName
from .base import AgainstControl, Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._models import SteelDwass


@dataclass(frozen=True, eq=False)
class SimultaneousBounds:
    """Confidence bounds that hold for all the shifts, or all the ratios, at once.

    `SteelResults.simultaneous_bounds` returns them.

    Attributes
    ----------
    table : DataFrame
        The columns ``lower`` and ``upper``, with a row for each comparison.
    coverage : float
        The joint confidence level that the bounds really have. Ranks allow only certain levels.
    order_statistics : DataFrame
        Which of the sorted differences each bound is, counting from 1, in the layout of `table`. An
        infinite bound is 0, or one past the last. With strata the differences are weighted, and so
        is this count.
    method : str
        The method that the bounds come from: "asymptotic", "simulated" or "exact".
    notes : tuple of str
        Why a bound is infinite or may mislead, or why `method` is not the fitted one.

    See Also
    --------
    SteelResults.conf_int : The table alone.

    Examples
    --------
    >>> from steelpy import Steel, datasets
    >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
    >>> bounds = model.fit("less", method="exact").simultaneous_bounds()
    >>> bounds.table["upper"].to_dict()
    {'B': 6.0, 'C': 19.0, 'D': 16.0}
    >>> round(bounds.coverage, 3)
    0.966
    """

    table: pd.DataFrame
    coverage: float
    order_statistics: pd.DataFrame
    method: str
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        footer = f"coverage {self.coverage:.6g}, from the {self.method} null"
        return "\n".join([repr(self.table), footer, *self.notes])


class _PairResults(Results[SteelFit]):
    """What both models' results share: statistics, shifts and bounds for pairs of groups."""

    @property
    def mannwhitney(self) -> pd.Series:
        """The Mann-Whitney statistic W of each comparison, as a Series.

        W counts the pairs of observations in which the treatment (or ``group2``) has the larger
        value. A tie counts as a half.
        """
        return self._series(self._fit.pairs.mannwhitney, "mannwhitney")

    @property
    def ranksums(self) -> pd.Series:
        """The rank sum of the treatment (or ``group2``) within each comparison, as a Series."""
        return self._series(self._fit.pairs.ranksums, "ranksum")

    @property
    def moments(self) -> pd.DataFrame:
        """A DataFrame with the null ``mean`` and standard deviation ``tau`` of each W."""
        statistics = self._fit.pairs
        return self._frame({"mean": statistics.mean, "tau": statistics.tau})

    def cov_statistics(self) -> pd.DataFrame:
        """Compute the covariance matrix of the Mann-Whitney statistics under the null hypothesis.

        Returns
        -------
        DataFrame
            A symmetric table, with the comparisons as its index and its columns.

        See Also
        --------
        SteelResults.moments : The mean and the standard deviation of each statistic.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> model.fit().cov_statistics().round(1)
        group     B     C     D
        group
        B      38.6  18.0  18.0
        C      18.0  38.6  18.0
        D      18.0  18.0  38.6
        """
        covariance = self._fit.pairs.covariance
        return pd.DataFrame(covariance, index=self._index.copy(), columns=self._index.copy())

    @property
    def params(self) -> pd.Series:
        """The Hodges-Lehmann shift of each comparison, as a Series.

        It is the median of all differences, treatment minus control (or ``group2`` minus
        ``group1``). Grades and non-detects have no shifts, and raise a ValueError.
        """
        return self._series(self._fit.shifts, "shift")

    @property
    def ratios(self) -> pd.Series:
        """The Hodges-Lehmann ratio of each comparison, as a Series.

        It is the median of all ratios, treatment over control (or ``group2`` over ``group1``).
        Grades, non-detects and negative values have no ratios, and raise a ValueError. A
        logarithm as the response gets a warning.
        """
        ratios = self._fit.ratios
        for note in notes.on_the_ratios(self._fit):
            warn(note)
        return self._series(ratios, "ratio")

    @property
    def relative_effects(self) -> pd.Series:
        """The relative effect of each comparison, P(X < Y) + P(X = Y)/2, as a Series.

        X is a value of the control (or ``group1``), and Y of the treatment. No effect is 0.5.
        """
        return self._series(self._fit.pairs.relative_effects, "relative_effect")

    def simultaneous_bounds(
        self,
        alpha: float | None = None,
        *,
        alternative: Alternative | None = None,
        method: MethodName | None = None,
        rule: BoundRule = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
    ) -> SimultaneousBounds:
        """Compute confidence bounds that hold for all comparisons at once, with their details.

        Parameters
        ----------
        alpha : float, optional
            One minus the joint confidence level. The default is the level that was fitted.
        alternative : {"two-sided", "greater", "less"}, optional
            "less" gives upper bounds, "greater" gives lower bounds, and "two-sided" gives both. The
            default is the alternative that was fitted.
        method : {"asymptotic", "simulated", "exact", "auto"}, optional
            How the bounds are computed. The default is the method that was fitted, or the next
            cheaper one, with a warning, if that costs too much here.
        rule : {"conservative", "closest"}, default "conservative"
            Ranks allow only certain confidence levels. "conservative" takes the lowest level that
            is at least 1 - alpha, and "closest" takes the nearest level.
        rounding : float, default 0.0
            The unit to which the data were rounded, such as 0.1. Each bound then moves outward by
            as much as that rounding could have changed it.
        scale : {"shift", "ratio"}, default "shift"
            Whether an effect is treatment minus control, or treatment over control.

        Returns
        -------
        SimultaneousBounds
            The bounds as ``table``, with their true ``coverage`` and any ``notes``.

        Raises
        ------
        ValueError
            If the response is an ordered categorical or has non-detects, and so has no shifts or
            ratios; or if ratios are asked of negative values.

        Warns
        -----
        SteelWarning
            If the bounds come from a cheaper method than was fitted, or if `alpha` is above 0.5.
            Also if ratios are asked of a logged response, or of two groups with many zeros.

        See Also
        --------
        SteelResults.conf_int : The table of bounds alone.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> bounds = model.fit("less", method="exact").simultaneous_bounds()
        >>> bounds.table["upper"].to_dict()
        {'B': 6.0, 'C': 19.0, 'D': 16.0}
        >>> bounds.method
        'exact'
        """
        fit = self._fit.at_alpha(alpha)
        bounds = fit.bounds(alternative, method, rule, rounding, scale)
        cover = bounds.cover
        options = replace(fit.options, alternative=alternative or self.alternative)
        cautions = notes.switched_null(fit, cover) if method is None else []
        cautions += notes.on_the_ratios(fit) if scale == "ratio" else []
        cautions += notes.on_a_high_alpha(alpha)
        for note in cautions:
            warn(note)
        return SimultaneousBounds(
            table=self._frame({"lower": bounds.lower, "upper": bounds.upper}),
            coverage=cover.coverage,
            order_statistics=self._frame(
                {
                    "lower": fit.pairs.positions(cover.lower_ranks),
                    "upper": fit.pairs.positions(cover.upper_ranks),
                }
            ),
            method=cover.method,
            notes=tuple(map(str, (*cautions, *notes.unreachable_level(fit, cover, options)))),
        )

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
        """Compute confidence bounds that hold for all comparisons at once.

        At the 95% level, the probability is at least 0.95 that every interval covers its true
        effect. That holds for exact bounds by the conservative rule, and nearly holds otherwise.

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
            The columns ``lower`` and ``upper``, with the index of ``pvalues``: the treatments'
            labels, or ``group1`` and ``group2`` for all pairs. A bound is infinite on the side
            that a one-sided test leaves open, and where the groups are too small for the level.

        Raises
        ------
        ValueError
            If the response is an ordered categorical or has non-detects, and so has no shifts or
            ratios; or if ratios are asked of negative values.

        Warns
        -----
        SteelWarning
            If the bounds come from a cheaper method than was fitted, or if `alpha` is above 0.5.
            Also if ratios are asked of a logged response, or of two groups with many zeros.

        See Also
        --------
        SteelResults.simultaneous_bounds : The same bounds, with their true coverage.
        SteelResults.params : The estimates of the shifts.
        SteelResults.ratios : The estimates of the ratios.

        Notes
        -----
        The bounds assume that a treatment shifts the whole distribution, or multiplies it. They
        come from the test without ties, so with ties they may disagree with a p-value that is near
        alpha.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> model.fit(method="exact").conf_int()
               lower  upper
        group
        B      -36.0    8.0
        C      -33.0   21.0
        D      -36.0   17.0
        """
        return self.simultaneous_bounds(
            alpha, alternative=alternative, method=method, rule=rule, rounding=rounding, scale=scale
        ).table

    def relative_effect_test(
        self, alpha: float | None = None, *, method: EffectMethod = "logit"
    ) -> pd.DataFrame:
        """Test that each relative effect is 1/2, without assuming equal spreads.

        The relative effect is P(X < Y) + P(X = Y)/2, with X from the control (or ``group1``).

        Parameters
        ----------
        alpha : float, optional
            The familywise significance level. The default is the level that was fitted.
        method : {"logit", "score"}, default "logit"
            How the test and the intervals are formed. "score" is recommended: it has more power,
            above all for large effects. It needs 10 observations in a group, and warns below that.

        Returns
        -------
        DataFrame
            A row for each comparison, with the columns ``estimate``, the simultaneous bounds
            ``lower`` and ``upper``, ``statistic``, and the adjusted ``pvalue``. The direction is
            the fitted one.

        Raises
        ------
        ValueError
            If the model has strata.

        Warns
        -----
        SteelWarning
            If no variance can be estimated for a comparison, which then has only its estimate; if
            sparse data make the variance unreliable; or if a group is too small for "score".

        See Also
        --------
        SteelResults.relative_effects : The estimates alone.

        Notes
        -----
        The logit method is that of Konietschke, Hothorn and Brunner [1]_.

        References
        ----------
        .. [1] F. Konietschke, L. A. Hothorn and E. Brunner (2012). Rank-based multiple test
           procedures and simultaneous confidence intervals. Electronic Journal of Statistics 6,
           738-759.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> model.fit().relative_effect_test()[["estimate", "pvalue"]].round(2)
               estimate  pvalue
        group
        B          0.19     0.3
        C          0.47     1.0
        D          0.35     0.8
        """
        effects = self._fit.at_alpha(alpha).relative_effects(method)
        if effects.is_too_small.any():
            warn(
                f"The score test can reject too often with fewer than {LEAST_SIZE_FOR_SCORE} per "
                f"group, as in {listing(self._fit.comparisons(effects.is_too_small))}. Use "
                'method="logit", which is conservative there.'
            )
        if effects.is_too_sparse.any():
            sparse = listing(self._fit.comparisons(effects.is_too_sparse))
            warn(
                f"The variance is unreliable for {sparse}, as nearly all values of a group are "
                "tied. The p-value may be far too small, and the interval too narrow. Use the "
                f"pvalues of fit({caveats.call_for_sparse_data(self._fit)})."
            )
        for reason, affected in effects.obstacles.items():
            if affected.any():
                warn(
                    f"No test or interval for {listing(self._fit.comparisons(affected))}: "
                    f"{reason}. The rank test's pvalues still apply."
                )
        return self._frame(effects.columns)

    def summary(
        self,
        *,
        rule: BoundRule = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
        alpha: float | None = None,
        title: str | None = None,
        digits: int | None = None,
        cells: CentreKind | None = None,
        methods: bool = False,
    ) -> Summary:
        """Make the report: the test, each comparison, the groups, and any caveats.

        Parameters
        ----------
        rule
            Which attainable confidence level to take. See `SteelResults.simultaneous_bounds`.
        rounding
            The unit to which the data were rounded, such as 0.1.
            See `SteelResults.simultaneous_bounds`.
        scale
            Whether an effect is a "shift" or a "ratio". See `SteelResults.simultaneous_bounds`.
        alpha : float, optional
            The familywise significance level. The default is the level that was fitted.
        title : str, optional
            The title of the report. The default names the test.
        digits : int, optional
            The decimals of the table of groups, the shifts and their bounds. A row keeps more
            if a bound, or a significant shift, would round to 0. With non-detects, the values keep
            at least the decimals of the limit of detection. P-values, z, ratios and the limits
            themselves are not affected. By default the decimals follow the data.
        cells : {"median", "mean_sd", "mean_se"}, optional
            What the table of groups shows. The default is the median with its quartiles, which
            named grades and non-detects always have. The test uses ranks, whatever is shown.
        methods : bool, default False
            Whether to add ``methods_text()`` beneath the tables.

        Returns
        -------
        Summary
            The report. It prints as text, and its ``save`` writes Word, Excel, HTML, LaTeX,
            Markdown or CSV. Its ``tables`` are the header, the comparisons, any letters, and the
            groups.

        Raises
        ------
        ValueError
            If an option is invalid, or if ratios are asked of an ordered categorical, of
            non-detects or of negative values.

        See Also
        --------
        SteelDwassResults.summary_frame : The table of comparisons, unrounded.
        SteelDwassResults.methods_text : Sentences for a methods section.

        Examples
        --------
        >>> from steelpy import SteelDwass, datasets
        >>> model = SteelDwass.from_formula("iq ~ C(group)", datasets.birth_iq())
        >>> summary = model.fit().summary(digits=1)
        >>> summary.tables[-1].rows[0]
        ('A', '6', '112.5', '107.3', '120.0')
        """
        options = SteelSummaryOptions(
            title=title,
            noec=False,
            digits=digits,
            cells=cells,
            methods=methods,
            rule=rule,
            rounding=rounding,
            scale=scale,
        )
        return self._summary(alpha, options)

    def _summary(self, alpha: float | None, options: SteelSummaryOptions) -> Summary:
        report = contents.steel_summary(self._fit.at_alpha(alpha), options)
        self._warn_if_transformed(options.scale)
        return report

    def summary_frame(
        self,
        *,
        rule: BoundRule = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
    ) -> pd.DataFrame:
        """Give the report's table of comparisons as a DataFrame, unrounded.

        Parameters
        ----------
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
            A row for each comparison. The columns are ``n`` (for all pairs ``n1`` and ``n2``),
            ``mannwhitney``, ``z``, ``pvalue``, the p-values of any other methods, and ``reject``.
            Then come ``shift`` or ``ratio`` with ``lower`` and ``upper``; grades and non-detects
            have ``relative_effect`` in their place. ``attrs`` holds the overall test and the
            coverage.

        Raises
        ------
        ValueError
            If an option is invalid, or if ratios are asked of an ordered categorical, of
            non-detects or of negative values.

        Warns
        -----
        SteelWarning
            If the bounds come from a cheaper method than was fitted, or if `alpha` is above 0.5.
            Also if ratios are asked of a logged response, or of two groups with many zeros.

        See Also
        --------
        SteelResults.summary : The report.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> frame = model.fit("less", method="exact").summary_frame()
        >>> frame[["n", "pvalue", "shift", "upper"]].round(3)
               n  pvalue  shift  upper
        group
        B      6   0.104  -15.5    6.0
        C      6   0.712   -2.0   19.0
        D      6   0.401  -11.5   16.0
        """
        check_bound_options(rule, rounding, scale)
        columns, bounds = contents.comparison_columns(self._fit, rule, rounding, scale)
        frame = self._with_header(columns)
        if bounds is not None:
            frame.attrs.update(coverage=bounds.cover.coverage, bounds_method=bounds.cover.method)
            on_ratios = notes.on_the_ratios(self._fit) if scale == "ratio" else []
            for note in (*notes.switched_null(self._fit, bounds.cover), *on_ratios):
                warn(note)
        return frame

    def plot_simultaneous(self, ax: Axes | None = None, *, scale: EffectScale = "shift") -> Figure:
        """Plot each effect with its simultaneous confidence bounds.

        An arrow marks an infinite bound.
        Grades and non-detects have no shifts, so their plot shows the relative effects.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        scale
            Whether an effect is a "shift" or a "ratio". See `SteelResults.simultaneous_bounds`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. Save it with its method ``savefig``.

        Raises
        ------
        ImportError
            If matplotlib is not installed.
        ValueError
            If the response has no ratios, or has grades or non-detects in strata.

        See Also
        --------
        SteelResults.conf_int : The bounds as a table.
        SteelResults.plot_groups : The observations.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> figure = model.fit().plot_simultaneous(scale="ratio")
        >>> figure.axes[0].get_xscale()
        'log'
        """
        if not self._fit.data.scale.has_shifts and scale == "shift":
            return figures.draw_relative_effects(ax, self._fit)
        figure = figures.draw_effects(ax, self._fit, scale)
        self._warn_if_transformed(scale)
        return figure

    def _warn_if_transformed(self, scale: EffectScale) -> None:
        if scale == "ratio":
            for note in notes.transformed(self._fit):
                warn(note)

    def plot_null(self, ax: Axes | None = None, *, progress: bool | None = None) -> Figure:
        """Plot the simulated null distribution of the statistic beside its normal approximation.

        The plot shows how far the asymptotic p-values can be trusted for these data. More than
        10,000 distinct values are binned first.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
        progress : bool, optional
            Whether to show a progress bar. The default is the choice that was fitted.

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
        SteelResults.pvalues_by_method : The p-values of several methods, side by side.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> figure = model.fit("less", n_resamples=9999).plot_null()
        >>> len(figure.axes)
        1
        """
        fit, options = self._fit, self._fit.options
        options = options if progress is None else replace(options, progress=progress)
        return figures.draw_null(ax, fit, null_curve(fit.pairs, options))


@names_its_methods
class SteelResults(_PairResults, AgainstControl[SteelFit]):
    """The results of Steel's test, as `Steel.fit` returns them.

    Each Series and DataFrame has a row for each treatment. Effects are treatment minus control.
    Start with `summary`, which is the report. `pvalues`, `params` and `conf_int` give its numbers.

    See Also
    --------
    Steel : The model, with its hypothesis and assumptions.
    TrendResults : The results of a trend test.

    Notes
    -----
    Results are read-only. Every Series and DataFrame is a fresh copy, and costly parts are computed
    when they are first used.

    Examples
    --------
    >>> from steelpy import Steel, datasets
    >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
    >>> results = model.fit("less", method="exact")
    >>> results.pvalues.round(3).to_dict()
    {'B': 0.104, 'C': 0.712, 'D': 0.401}
    >>> results.params.to_dict()
    {'B': -15.5, 'C': -2.0, 'D': -11.5}
    """

    @property
    def moments(self) -> pd.DataFrame:
        """A DataFrame with the null ``mean`` and standard deviation ``tau`` of each W.

        Without strata it also has Scholz's ``sigma0`` and ``sigma``: the standard deviations of
        the part of W that all treatments share through the control, and of the rest.
        """
        return super().moments.assign(**self._fit.variance_parts)

    def summary(
        self,
        *,
        rule: BoundRule = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
        alpha: float | None = None,
        title: str | None = None,
        noec: bool = False,
        digits: int | None = None,
        cells: CentreKind | None = None,
        methods: bool = False,
    ) -> Summary:
        """Make the report: the test, each comparison, the groups, and any caveats.

        Parameters
        ----------
        rule
            Which attainable confidence level to take. See `SteelResults.simultaneous_bounds`.
        rounding
            The unit to which the data were rounded, such as 0.1.
            See `SteelResults.simultaneous_bounds`.
        scale
            Whether an effect is a "shift" or a "ratio". See `SteelResults.simultaneous_bounds`.
        alpha : float, optional
            The familywise significance level. The default is the level that was fitted.
        title : str, optional
            The title of the report. The default names the test.
        noec : bool, default False
            Whether to state the NOEC and the LOEC beneath the tables, with their caveats, and with
            a confidence bound on the effect at the NOEC. Grades have no such bound.
        digits : int, optional
            The decimals of the table of groups, the shifts and their bounds. A row keeps more
            if a bound, or a significant shift, would round to 0. With non-detects, the values keep
            at least the decimals of the limit of detection. P-values, z, ratios and the limits
            themselves are not affected. By default the decimals follow the data.
        cells : {"median", "mean_sd", "mean_se"}, optional
            What the table of groups shows. The default is the median with its quartiles, which
            named grades and non-detects always have. The test uses ranks, whatever is shown.
        methods : bool, default False
            Whether to add ``methods_text()`` beneath the tables.

        Returns
        -------
        Summary
            The report. It prints as text, and its ``save`` writes Word, Excel, HTML, LaTeX,
            Markdown or CSV. Its ``tables`` are the header, the comparisons, any letters, and the
            groups.

        Raises
        ------
        ValueError
            If ratios are asked of grades, non-detects or negative values, or the NOEC of doses
            that have no order.

        See Also
        --------
        SteelResults.summary_frame : The table of comparisons, unrounded.
        SteelResults.noec : The NOEC and the LOEC, for a program.
        SteelResults.methods_text : Sentences for a methods section.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> summary = model.fit("less", method="exact").summary(title="IQ by birth condition")
        >>> summary.title
        'IQ by birth condition'
        >>> "0.1043" in summary.as_text()
        True
        """
        options = SteelSummaryOptions(
            title=title,
            noec=noec,
            digits=digits,
            cells=cells,
            methods=methods,
            rule=rule,
            rounding=rounding,
            scale=scale,
        )
        return self._summary(alpha, options)


@names_its_methods
class SteelDwassResults(_PairResults):
    """The results of the test of all pairs, as `SteelDwass.fit` returns them.

    Each Series and DataFrame has a row for each pair, indexed by ``(group1, group2)``. Effects are
    ``group2`` minus ``group1``. Start with `summary`, which is the report.

    See Also
    --------
    SteelDwass : The model, with its hypothesis and assumptions.

    Notes
    -----
    Results are read-only. Every Series and DataFrame is a fresh copy, and costly parts are computed
    when they are first used.

    Examples
    --------
    >>> from steelpy import SteelDwass, datasets
    >>> model = SteelDwass.from_formula("young ~ effluent", datasets.ceriodaphnia())
    >>> results = model.fit()
    >>> round(float(results.pvalues[0, 25]), 4)
    0.0019
    >>> float(results.params[0, 25])
    -15.0
    """

    @cached_property
    def model(self) -> SteelDwass:
        """The `SteelDwass` model that was fitted. Loaded results give an equal model."""
        from .._models import SteelDwass  # whose module imports this one

        return SteelDwass._from_data(self._fit.data)

    def pvalue_matrix(self) -> pd.DataFrame:
        """Arrange the adjusted p-values as a symmetric table.

        Returns
        -------
        DataFrame
            The groups are its index and its columns. Each pair's p-value stands in both of its
            places, and the diagonal is 1.

        See Also
        --------
        SteelDwassResults.letters : The same verdicts as letters.

        Examples
        --------
        >>> from steelpy import SteelDwass, datasets
        >>> model = SteelDwass.from_formula("young ~ effluent", datasets.ceriodaphnia())
        >>> model.fit().pvalue_matrix().loc[[0, 3, 6], [0, 3, 6]].round(2)
              0     3     6
        0  1.00  0.62  0.02
        3  0.62  1.00  1.00
        6  0.02  1.00  1.00
        """
        family, groups = self._fit.pairs.family, self._groups.rename(None)
        matrix = np.ones((family.n_groups, family.n_groups))
        adjusted = self._fit.headline.adjusted
        matrix[family.first, family.second] = matrix[family.second, family.first] = adjusted
        return pd.DataFrame(matrix, index=groups, columns=groups.copy())

    def letters(self, alpha: float | None = None, *, sort: bool = False) -> pd.Series:
        """Give each group letters, so that two groups share one only if they do not differ.

        This is the compact letter display.

        Parameters
        ----------
        alpha : float, optional
            The familywise significance level. The default is the level that was fitted.
        sort : bool, default False
            If True, the group with the highest median gets "a", and further letters follow down the
            medians. With strata they follow the relative effects within the strata.

        Returns
        -------
        Series
            The letters of each group. They run from a to z, and then from A to Z. Past 52 they are
            a1, b1 and so on, with spaces between them.

        Raises
        ------
        ValueError
            If the test was one-sided.

        Warns
        -----
        SteelWarning
            If a shared letter, or the lack of one, could mislead.

        See Also
        --------
        SteelDwassResults.pvalue_matrix : The p-values behind the letters.

        Examples
        --------
        >>> from steelpy import SteelDwass, datasets
        >>> model = SteelDwass.from_formula("young ~ effluent", datasets.ceriodaphnia())
        >>> model.fit(method="auto").letters().to_dict()
        {0: 'a', 3: 'ab', 6: 'b', 12: 'ab', 25: 'c', 50: 'd'}
        """
        if not self._fit.options.two_sided:
            raise ValueError(NEED_TWO_SIDES)
        fit = self._fit.at_alpha(alpha)
        for caveat in caveats.on_reporting(fit):
            warn(caveat.full)
        order = fit.groups_from_highest() if check_flag("sort", sort) else None
        letters = letters_of(fit.family, fit.rejected, order)
        return pd.Series(letters, index=self._groups, name="letters")
