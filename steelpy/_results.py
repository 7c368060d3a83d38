"""The results that users hold: labels on a fitted analysis."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _storage
from ._analysis import Analysis
from ._errors import warn
from ._inference.doses import DoseThresholds, dose_thresholds
from ._inference.null_curve import null_curve
from ._labelled import comparison_index, label_index
from ._messages import listing
from ._ranks.description import quartiles
from ._report import contents, notes, plots
from ._report.letters import letters_of
from ._report.summary import Summary
from ._typing import Alternative

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class SimultaneousBounds:
    """Confidence bounds that hold for all the shifts at once.

    Attributes
    ----------
    table : DataFrame
        ``lower`` and ``upper`` for each comparison.
    coverage : float
        The achieved joint level.
    order_statistics : DataFrame
        Which of the sorted differences each bound is, counting from 1. An infinite bound is
        0, or one past the last.
    method : str
        The null distribution that the bounds come from.
    notes : tuple of str
        Why a bound is infinite, or why `method` is not the fitted one.
    """

    table: pd.DataFrame
    coverage: float
    order_statistics: pd.DataFrame
    method: str
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        footer = f"coverage {self.coverage:.6g}, from the {self.method} null"
        return "\n".join([repr(self.table), footer, *self.notes])


class _Results:
    """What both models' results share. Every Series and DataFrame is a fresh copy."""

    _analysis: Analysis

    def __init__(self, analysis: Analysis) -> None:
        self.__dict__["_analysis"] = analysis

    def __setattr__(self, name: str, value: Any = None) -> None:
        raise AttributeError(f"Results are read-only, so {name!r} cannot change. Call fit() again.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name)

    def __getstate__(self) -> dict[str, Any]:
        return _storage.dump_analysis(self._analysis)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__["_analysis"] = _storage.load_analysis(state)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.alternative}, {self.method}, "
            f"statistic {self.statistic:.4f}, pvalue {self.pvalue:.4g}>"
        )

    @cached_property
    def _index(self) -> pd.Index:
        analysis = self._analysis
        return comparison_index(analysis.labels, analysis.statistics.family, analysis.data.grouping)

    @property
    def _groups(self) -> pd.Index:
        return label_index(self._analysis.data.labels, self._analysis.data.grouping)

    def _series(self, values: Any, name: str) -> pd.Series:
        return pd.Series(values, index=self._index.copy(), name=name, copy=True)

    def _frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self._index.copy(), copy=True)

    @property
    def alternative(self) -> Alternative:
        """The alternative, as fitted."""
        return self._analysis.options.alternative

    @property
    def alpha(self) -> float:
        """The familywise level, as fitted."""
        return self._analysis.options.alpha

    @property
    def method(self) -> str:
        """The headline method that was really used."""
        return self._analysis.method

    @property
    def nobs(self) -> int:
        """The number of observations, weights counted."""
        return sum(self._analysis.statistics.sizes)

    @property
    def n_dropped(self) -> int:
        """The number of rows dropped for a missing value."""
        return self._analysis.data.n_dropped

    @property
    def statistic(self) -> float:
        """The overall statistic: max z, min z or max abs z."""
        return self._analysis.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of the overall test that all groups are alike."""
        return self._analysis.headline.overall

    @property
    def mannwhitney(self) -> pd.Series:
        """W: the pairs in which the treatment (or group2) is larger, ties counting half."""
        return self._series(self._analysis.statistics.mannwhitney, "mannwhitney")

    @property
    def ranksums(self) -> pd.Series:
        """The sum of the treatment's (or group2's) midranks within its pair."""
        return self._series(self._analysis.statistics.ranksums, "ranksum")

    @property
    def zvalues(self) -> pd.Series:
        """W standardized, without continuity correction."""
        return self._series(self._analysis.statistics.z, "z")

    @property
    def pvalues(self) -> pd.Series:
        """P-values adjusted for the family, by the headline method."""
        return self._series(self._analysis.headline.adjusted, "pvalue")

    @property
    def pvalues_unadjusted(self) -> pd.Series:
        """The p-value of each comparison alone, by the same method and tie convention."""
        return self._series(self._analysis.unadjusted, "pvalue_unadjusted")

    @property
    def pvalues_by_method(self) -> pd.DataFrame:
        """Adjusted p-values, with a column for each method computed."""
        return self._frame({name: p.adjusted for name, p in self._analysis.pvalues.items()})

    @property
    def reject(self) -> pd.Series:
        """Whether each adjusted p-value is at most `alpha`."""
        return self._series(self._analysis.rejected(), "reject")

    @property
    def mc_stderr(self) -> pd.Series:
        """Monte Carlo standard errors of the simulated p-values; NaN if there are none."""
        return self._series(self._analysis.mc_stderr, "mc_stderr")

    @property
    def moments(self) -> pd.DataFrame:
        """The null ``mean`` and standard deviation ``tau`` of W."""
        statistics = self._analysis.statistics
        return self._frame({"mean": statistics.mean, "tau": statistics.tau})

    def cov_statistics(self) -> pd.DataFrame:
        """The null covariance of the Mann-Whitney statistics."""
        covariance = self._analysis.statistics.covariance
        return pd.DataFrame(covariance, index=self._index.copy(), columns=self._index.copy())

    @property
    def params(self) -> pd.Series:
        """Hodges-Lehmann shifts: the median of all differences. Not for an ordinal response."""
        return self._series(self._analysis.shifts, "shift")

    @property
    def relative_effects(self) -> pd.Series:
        """P(X < Y) + P(X = Y)/2, with X from the control (or group1)."""
        return self._series(self._analysis.statistics.relative_effects, "relative_effect")

    @property
    def group_stats(self) -> pd.DataFrame:
        """``size``, ``median``, ``q1`` and ``q3`` of each group."""
        data = self._analysis.data
        q1, median, q3 = zip(*(quartiles(s, data.scale) for s in data.samples), strict=True)
        sizes = [sample.size for sample in data.samples]
        return pd.DataFrame({"size": sizes, "median": median, "q1": q1, "q3": q3}, self._groups)

    def simultaneous_bounds(
        self,
        alpha: float | None = None,
        *,
        alternative: Alternative | None = None,
        method: str | None = None,
        rule: str = "conservative",
        rounding: float = 0.0,
    ) -> SimultaneousBounds:
        """Confidence bounds that hold for all the shifts at once.

        Parameters
        ----------
        alpha, alternative, method : optional
            None means as fitted. "less" gives upper bounds, and "greater" lower bounds. If the
            fitted method costs too much here, the next cheaper one is used, with a warning.
        rule : {"conservative", "closest"}
            Whether the coverage must reach 1 - alpha, or only be nearest to it.
        rounding : float
            The unit to which the data were rounded. Each bound moves out by it.
        """
        analysis = self._analysis
        options = analysis.at_level(alpha)
        if alternative is not None:
            options = replace(options, alternative=alternative)
        bounds = analysis.bounds(options, method, rule, rounding)
        switched = notes.switched_null(analysis, bounds) if method is None else []
        for note in switched:
            warn(note)
        return SimultaneousBounds(
            table=self._frame({"lower": bounds.lower, "upper": bounds.upper}),
            coverage=bounds.coverage,
            order_statistics=self._frame(
                {"lower": bounds.lower_ranks, "upper": bounds.upper_ranks}
            ),
            method=bounds.method,
            notes=(*switched, *notes.unreachable_level(analysis, bounds, options)),
        )

    def conf_int(
        self,
        alpha: float | None = None,
        *,
        alternative: Alternative | None = None,
        method: str | None = None,
        rule: str = "conservative",
        rounding: float = 0.0,
    ) -> pd.DataFrame:
        """The ``lower`` and ``upper`` columns of `simultaneous_bounds`."""
        return self.simultaneous_bounds(
            alpha, alternative=alternative, method=method, rule=rule, rounding=rounding
        ).table

    def relative_effect_test(self, alpha: float | None = None) -> pd.DataFrame:
        """Test that each relative effect is 1/2, without assuming equal spreads.

        Gives ``estimate``, simultaneous ``lower`` and ``upper`` limits, ``statistic`` and
        adjusted ``pvalue``, in the fitted direction. Where no variance can be estimated, all but
        the estimate are NaN and a warning says why.
        """
        effects = self._analysis.relative_effects(alpha)
        for reason, affected in effects.obstacles.items():
            if affected.any():
                warn(
                    f"No test or interval for {listing(self._analysis.comparisons(affected))}: "
                    f"{reason}. The rank test's pvalues still apply."
                )
        return self._frame(effects.columns)

    def summary(self, *, rule: str = "conservative", rounding: float = 0.0) -> Summary:
        """A report that prints as text, and also renders as HTML, LaTeX and CSV.

        `rule` and `rounding` are for its bounds, as in `simultaneous_bounds`.
        """
        return contents.summary(self._analysis, rule, rounding)

    def summary_frame(self, *, rule: str = "conservative", rounding: float = 0.0) -> pd.DataFrame:
        """The report's table of comparisons, unrounded. Its ``attrs`` hold the header."""
        columns, bounds = contents.comparison_columns(self._analysis, rule, rounding)
        frame = self._frame(columns)
        frame.attrs.update(alternative=self.alternative, alpha=self.alpha, method=self.method)
        frame.attrs.update(statistic=self.statistic, pvalue=self.pvalue, n_dropped=self.n_dropped)
        if bounds is not None:
            frame.attrs.update(coverage=bounds.coverage, bounds_method=bounds.method)
            for note in notes.switched_null(self._analysis, bounds):
                warn(note)
        return frame

    def plot_simultaneous(self, ax: "Axes | None" = None) -> "Figure":
        """The shifts with their bounds; for an ordinal response, the relative effects."""
        if self._analysis.data.scale.is_ordinal:
            return plots.relative_effects(ax, self._analysis, self.relative_effect_test())
        return plots.shifts(ax, self._analysis)

    def plot_groups(self, ax: "Axes | None" = None) -> "Figure":
        """The observations by group, marked with adjusted p-values or letters."""
        return plots.groups(ax, self._analysis, self.group_stats["median"].tolist())

    def plot_null(self, ax: "Axes | None" = None) -> "Figure":
        """The simulated tail of the overall statistic against its normal approximation."""
        analysis = self._analysis
        return plots.null(ax, analysis, null_curve(analysis.statistics, analysis.options))


class SteelResults(_Results):
    """The results of `Steel.fit`, indexed by treatment. Effects are treatment minus control."""

    @property
    def control(self) -> Hashable:
        """The control's label."""
        return self._analysis.labels[0]

    @property
    def moments(self) -> pd.DataFrame:
        """The null ``mean`` and sd ``tau`` of W, and the paper's ``sigma0`` and ``sigma``."""
        sigma0, sigma = self._analysis.statistics.control_sigmas
        return super().moments.assign(sigma0=sigma0, sigma=sigma)

    def noec(self, alpha: float | None = None) -> DoseThresholds:
        """The no-observed-effect and lowest-observed-effect doses, as ``.noec`` and ``.loec``.

        The doses must be numeric or ordered. A pattern that is not monotone gives a warning.
        """
        analysis = self._analysis
        signs = np.where(analysis.statistics.z < 0, -1, 1) * analysis.rejected(alpha)
        level = analysis.at_level(alpha).alpha
        found = dose_thresholds(analysis.data, self.control, signs.tolist(), level)
        if not found.monotone:
            warn(
                f"The response is not monotone in the dose: {found.loec!r} has a significant "
                f"effect that {listing(found.exceptions)} above it does not share. Look at "
                "plot_groups() before reporting the NOEC."
            )
        return found


class SteelDwassResults(_Results):
    """The results of `SteelDwass.fit`, indexed by pair. Effects are group2 minus group1."""

    def pvalue_matrix(self) -> pd.DataFrame:
        """The adjusted p-values as a symmetric table, with ones on the diagonal."""
        family, groups = self._analysis.statistics.family, self._groups.rename(None)
        matrix = np.ones((family.n_groups, family.n_groups))
        adjusted = self._analysis.headline.adjusted
        matrix[family.first, family.second] = matrix[family.second, family.first] = adjusted
        return pd.DataFrame(matrix, index=groups, columns=groups.copy())

    def letters(self, alpha: float | None = None) -> pd.Series:
        """Letters such that two groups share one exactly when they do not differ.

        They run a to z and then A to Z. Past 52 they are a1, b1, ..., with spaces between.
        """
        if not self._analysis.options.two_sided:
            raise ValueError(
                "Letters say which groups differ in either direction, which a one-sided test "
                'cannot tell. Fit with alternative="two-sided".'
            )
        letters = letters_of(self._analysis.statistics.family, self._analysis.rejected(alpha))
        return pd.Series(letters, index=self._groups, name="letters")
