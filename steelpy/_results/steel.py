"""The results of Steel's test and of its all-pairs form."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import warn
from .._fits.quartiles import quartiles
from .._fits.steel import SteelFit, check_bound_options
from .._messages import check_flag, listing
from .._procedures.null_curve import null_curve
from .._procedures.relative_effects import LEAST_SIZE_FOR_SCORE
from .._public import names_its_methods
from .._ranks.scale import Scale
from .._report import caveats, contents, figures, notes
from .._report.letters import letters_of
from .._report.summary import Summary
from .._typing import Alternative, EffectScale
from .base import AgainstControl, Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._models import SteelDwass


@dataclass(frozen=True, eq=False)
class SimultaneousBounds:
    """Confidence bounds that hold for all the shifts, or ratios, at once.

    Attributes
    ----------
    table : DataFrame
        ``lower`` and ``upper`` for each comparison.
    coverage : float
        The achieved joint level.
    order_statistics : DataFrame
        Which of the sorted differences each bound is, counting from 1. An infinite bound is
        0, or one past the last. With strata the differences are weighted, and so is this count.
    method : str
        The null distribution that the bounds come from.
    notes : tuple of str
        Why a bound is infinite or may mislead, or why `method` is not the fitted one.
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
        """W: the pairs in which the treatment (or group2) is larger, ties counting half."""
        return self._series(self._fit.pairs.mannwhitney, "mannwhitney")

    @property
    def ranksums(self) -> pd.Series:
        """The sum of the treatment's (or group2's) midranks within its pair."""
        return self._series(self._fit.pairs.ranksums, "ranksum")

    @property
    def moments(self) -> pd.DataFrame:
        """The null ``mean`` and standard deviation ``tau`` of W."""
        statistics = self._fit.pairs
        return self._frame({"mean": statistics.mean, "tau": statistics.tau})

    def cov_statistics(self) -> pd.DataFrame:
        """The null covariance of the Mann-Whitney statistics."""
        covariance = self._fit.pairs.covariance
        return pd.DataFrame(covariance, index=self._index.copy(), columns=self._index.copy())

    @property
    def params(self) -> pd.Series:
        """Hodges-Lehmann shifts: the median of all differences. Not for an ordinal response."""
        return self._series(self._fit.shifts, "shift")

    @property
    def ratios(self) -> pd.Series:
        """Hodges-Lehmann ratios, treatment over control. The values must be 0 or more."""
        ratios = self._fit.ratios
        for note in notes.on_the_ratios(self._fit):
            warn(note)
        return self._series(ratios, "ratio")

    @property
    def relative_effects(self) -> pd.Series:
        """P(X < Y) + P(X = Y)/2, with X from the control (or group1)."""
        return self._series(self._fit.pairs.relative_effects, "relative_effect")

    def simultaneous_bounds(
        self,
        alpha: float | None = None,
        *,
        alternative: Alternative | None = None,
        method: str | None = None,
        rule: str = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
    ) -> SimultaneousBounds:
        """Confidence bounds that hold for all the shifts, or ratios, at once.

        Parameters
        ----------
        alpha, alternative, method : optional
            None means as fitted. "less" gives upper bounds, and "greater" lower bounds. If the
            fitted method costs too much here, the next cheaper one is used, with a warning.
        rule : {"conservative", "closest"}
            Whether the coverage must reach 1 - alpha, or only be nearest to it.
        rounding : float
            The unit to which the data were rounded. Each bound on a shift moves out by it, and
            each on a ratio as far as that rounding allows.
        scale : {"shift", "ratio"}
            Treatment minus control, or treatment over control.
        """
        fit = self._fit.at_alpha(alpha)
        bounds = fit.bounds(alternative, method, rule, rounding, scale)
        cover, options = (
            bounds.cover,
            replace(fit.options, alternative=alternative or self.alternative),
        )
        cautions = notes.switched_null(fit, cover) if method is None else []
        cautions += notes.on_the_ratios(fit) if scale == "ratio" else []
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
        method: str | None = None,
        rule: str = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
    ) -> pd.DataFrame:
        """The ``lower`` and ``upper`` columns of `simultaneous_bounds`."""
        return self.simultaneous_bounds(
            alpha, alternative=alternative, method=method, rule=rule, rounding=rounding, scale=scale
        ).table

    def relative_effect_test(
        self, alpha: float | None = None, *, method: str = "logit"
    ) -> pd.DataFrame:
        """Test that each relative effect is 1/2, without assuming equal spreads.

        Gives ``estimate``, simultaneous ``lower`` and ``upper`` limits, ``statistic`` and
        adjusted ``pvalue``, in the fitted direction. Where no variance can be estimated, all but
        the estimate are NaN and a warning says why.

        Parameters
        ----------
        method : {"logit", "score"}
            "score" is recommended: it has more power, above all for large effects. It needs 10
            a group, and warns below that.
        """
        effects = self._fit.at_alpha(alpha).relative_effects(method)
        if effects.is_too_small.any():
            warn(
                f"The score test can reject too often with fewer than {LEAST_SIZE_FOR_SCORE} a "
                f"group, as in {listing(self._fit.comparisons(effects.is_too_small))}. Use "
                'method="logit", which is conservative there.'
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
        rule: str = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
        alpha: float | None = None,
        title: str | None = None,
    ) -> Summary:
        """A report that prints as text, and saves as Word, Markdown, HTML, LaTeX or CSV.

        `rule`, `rounding` and `scale` are for its bounds, as in `simultaneous_bounds`. `alpha`
        sets the level of its verdicts and bounds, and None is as fitted.
        """
        check_bound_options(rule, rounding, scale)
        report = contents.summary(self._fit.at_alpha(alpha), rule, rounding, scale, title)
        self._warn_if_transformed(scale)
        return report

    def summary_frame(
        self, *, rule: str = "conservative", rounding: float = 0.0, scale: EffectScale = "shift"
    ) -> pd.DataFrame:
        """The report's table of comparisons, unrounded. Its ``attrs`` hold the header."""
        check_bound_options(rule, rounding, scale)
        columns, bounds = contents.comparison_columns(self._fit, rule, rounding, scale)
        frame = self._described(columns)
        if bounds is not None:
            frame.attrs.update(coverage=bounds.cover.coverage, bounds_method=bounds.cover.method)
            on_ratios = notes.on_the_ratios(self._fit) if scale == "ratio" else []
            for note in (*notes.switched_null(self._fit, bounds.cover), *on_ratios):
                warn(note)
        return frame

    def plot_simultaneous(
        self, ax: "Axes | None" = None, *, scale: EffectScale = "shift"
    ) -> "Figure":
        """The shifts or ratios with their bounds; for an ordinal response, the relative effects."""
        if self._fit.data.scale.is_ordinal and scale == "shift":
            return figures.draw_relative_effects(ax, self._fit)
        figure = figures.draw_effects(ax, self._fit, scale)
        self._warn_if_transformed(scale)
        return figure

    def _warn_if_transformed(self, scale: EffectScale) -> None:
        if scale == "ratio":
            for note in notes.transformed(self._fit):
                warn(note)

    def plot_null(self, ax: "Axes | None" = None, *, progress: bool | None = None) -> "Figure":
        """The simulated tail of the overall statistic against its normal approximation.

        More than 10,000 distinct values are binned first. `progress` None is as fitted.
        """
        fit, options = self._fit, self._fit.options
        options = options if progress is None else replace(options, progress=progress)
        return figures.draw_null(ax, fit, null_curve(fit.pairs, options))


@names_its_methods
class SteelResults(_PairResults, AgainstControl):
    """The results of `Steel.fit`, indexed by treatment. Effects are treatment minus control."""

    @property
    def moments(self) -> pd.DataFrame:
        """The null ``mean`` and sd ``tau`` of W, and the paper's ``sigma0`` and ``sigma``.

        The last two are left out with strata, where W need not have one shared part.
        """
        if self._fit.stratification is not None:
            return super().moments
        sigma0, sigma = self._fit.pairs.control_sigmas
        return super().moments.assign(sigma0=sigma0, sigma=sigma)


@names_its_methods
class SteelDwassResults(_PairResults):
    """The results of `SteelDwass.fit`, indexed by pair. Effects are group2 minus group1."""

    @cached_property
    def model(self) -> "SteelDwass":
        """The model that was fitted. Results from a pickle give an equal one."""
        from .._models import SteelDwass  # whose module imports this one

        return SteelDwass._from_data(self._fit.data)

    def pvalue_matrix(self) -> pd.DataFrame:
        """The adjusted p-values as a symmetric table, with ones on the diagonal."""
        family, groups = self._fit.pairs.family, self._groups.rename(None)
        matrix = np.ones((family.n_groups, family.n_groups))
        adjusted = self._fit.headline.adjusted
        matrix[family.first, family.second] = matrix[family.second, family.first] = adjusted
        return pd.DataFrame(matrix, index=groups, columns=groups.copy())

    def letters(self, alpha: float | None = None, *, sort: bool = False) -> pd.Series:
        """Letters such that two groups share one exactly when they do not differ.

        They run a to z and then A to Z. Past 52 they are a1, b1, ..., with spaces between.
        With `sort`, the highest median gets a, and the next new letter follows down the medians;
        with strata, down the groups' relative effects within them.
        It warns where a shared letter, or the lack of one, could mislead.
        """
        if not self._fit.options.two_sided:
            raise ValueError(
                "Letters say which groups differ in either direction, which a one-sided test "
                'cannot tell. Fit with alternative="two-sided".'
            )
        fit, order = self._fit.at_alpha(alpha), None
        for caveat in caveats.on_reporting(fit):
            warn(caveat.full)
        if check_flag("sort", sort):
            medians = [quartiles(sample, Scale())[1] for sample in fit.samples]
            if fit.stratification is not None:  # pooled medians would carry the strata's own levels
                lead, family = fit.pairs.relative_effects - 0.5, fit.family
                medians = np.bincount([*family.second, *family.first], [*lead, *-lead]).tolist()
            order = sorted(range(len(medians)), key=lambda group: -medians[group])
        letters = letters_of(fit.family, fit.rejected, order)
        return pd.Series(letters, index=self._groups, name="letters")
