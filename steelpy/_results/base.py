"""What the results of every single test share."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd
from numpy.typing import ArrayLike

from .. import _storage
from .._errors import warn
from .._fits.base import Fit
from .._fits.quartiles import quartiles
from .._procedures.noec import DoseThresholds
from .._report import figures
from .._report.methods import methods_text
from .._report.noec import conclusion
from .._typing import Alternative, MarkKind
from .index import comparison_index, label_index
from .stored import StoredResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    from .._models import Steel

FitT = TypeVar("FitT", bound=Fit)


class Results(StoredResults, Generic[FitT]):
    """A fit with labels. Every Series and DataFrame that it returns is a fresh copy."""

    _fit: FitT

    def __init__(self, fit: FitT, model: object = None) -> None:
        self.__dict__["_fit"] = fit
        if model is not None:
            self.__dict__["model"] = model

    def __getstate__(self) -> _storage.State:
        return _storage.dump_fit(self._fit)

    def __setstate__(self, state: _storage.State) -> None:
        self.__dict__["_fit"] = _storage.load_fit(state)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.alternative}, {self.method}, "
            f"statistic {self.statistic:.4f}, pvalue {self.pvalue:.4g}>"
        )

    @cached_property
    def _index(self) -> pd.Index:
        fit = self._fit
        return comparison_index(fit.labels, fit.family, fit.data.grouping)

    @property
    def _groups(self) -> pd.Index:
        return label_index(self._fit.data.labels, self._fit.data.grouping)

    def _series(self, values: ArrayLike, name: str) -> pd.Series:
        return pd.Series(values, index=self._index.copy(), name=name, copy=True)

    def _frame(self, columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self._index.copy(), copy=True)

    def _with_header(self, columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
        frame = self._frame(columns)
        frame.attrs.update(alternative=self.alternative, alpha=self.alpha, method=self.method)
        frame.attrs.update(statistic=self.statistic, pvalue=self.pvalue, n_dropped=self.n_dropped)
        return frame

    @property
    def alternative(self) -> Alternative:
        """The alternative that was fitted: "two-sided", "greater" or "less"."""
        return self._fit.options.alternative

    @property
    def seed(self) -> int | None:
        """The integer that repeats the fit as ``rng=``; None if a generator was given.

        It is also None for results that a release before 0.5.0 stored.
        """
        return self._fit.options.rng

    @property
    def alpha(self) -> float:
        """The familywise significance level that was fitted."""
        return self._fit.options.alpha

    @property
    def method(self) -> str:
        """The method that gave `pvalues`: "asymptotic", "simulated" or "exact", never "auto"."""
        return self._fit.method

    @property
    def nobs(self) -> int:
        """The number of observations analysed. Weights are counted, and a cluster counts once."""
        return sum(self._fit.pairs.sizes)

    @property
    def n_dropped(self) -> int:
        """The number of rows that were dropped for a missing value, or left out as summaries."""
        return self._fit.data.n_dropped

    @property
    def statistic(self) -> float:
        """The statistic of the overall test: the most extreme z, or for a trend its first z."""
        return self._fit.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of the overall test that all groups have the same distribution."""
        return self._fit.headline.overall

    @property
    def zvalues(self) -> pd.Series:
        """The standardized statistic of each comparison, as a Series.

        It is negative if the treatment (or ``group2``) tends to be lower. It has no continuity
        correction.
        """
        return self._series(self._fit.z, "z")

    @property
    def tvalues(self) -> pd.Series:
        """The same as `zvalues`, under the name that statsmodels uses."""
        return self.zvalues

    @property
    def pvalues(self) -> pd.Series:
        """The p-value of each comparison, adjusted for all comparisons, as a Series.

        These are the p-values to report.
        """
        return self._series(self._fit.headline.adjusted, "pvalue")

    @property
    def pvalues_unadjusted(self) -> pd.Series:
        """The p-value of each comparison alone, as a Series, by the same method and ties."""
        return self._series(self._fit.unadjusted, "pvalue_unadjusted")

    @property
    def pvalues_by_method(self) -> pd.DataFrame:
        """The adjusted p-values as a DataFrame, with a column for each method that was computed."""
        return self._frame({name: p.adjusted for name, p in self._fit.pvalues.items()})

    @property
    def reject(self) -> pd.Series:
        """Whether each adjusted p-value is at most `alpha`, as a Series."""
        return self._series(self._fit.rejected, "reject")

    @property
    def min_pvalues(self) -> pd.Series:
        """The smallest adjusted p-value that the sizes of the groups allow, as a Series.

        It is the p-value that each comparison would get if its groups did not overlap and had no
        ties. Where it is above `alpha`, the test could not have been significant, unless ties in
        the data allow a smaller p-value.
        """
        least = self._fit.least_pvalues
        if least.method != self.method:
            warn(
                f"The test is {self.method}, but min_pvalues are {least.method}: without its ties, "
                f"this design is past the budget of the {self.method} null."
            )
        return self._series(least.values, "min_pvalue")

    @property
    def mc_stderr(self) -> pd.Series:
        """The standard error of each simulated p-value, as a Series; NaN without a simulation."""
        return self._series(self._fit.mc_stderr, "mc_stderr")

    @property
    def group_stats(self) -> pd.DataFrame:
        """The ``size``, ``median``, ``q1`` and ``q3`` of each group, as a DataFrame.

        A cluster counts once in ``size``. With ``aggregate="mean_rank"``, the quartiles are those
        of the clusters' rows, which a last column ``n_rows`` counts.
        """
        data = self._fit.data.described
        q1, median, q3 = zip(*(quartiles(s, data.scale) for s in data.samples), strict=True)
        sizes = [sample.size for sample in self._fit.data.samples]
        columns = {"size": sizes, "median": median, "q1": q1, "q3": q3}
        if self._fit.data.scale.is_mean_rank:
            columns["n_rows"] = [sample.size for sample in data.samples]
        return pd.DataFrame(columns, self._groups)

    def methods_text(self) -> str:
        """Write sentences for the methods section of a paper or report.

        They say what was done to the data, which test and method were used, and at what level.

        Returns
        -------
        str
            One paragraph.

        See Also
        --------
        SteelResults.summary : The table of results.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> print(model.fit("less").methods_text()[:74])
        Each treatment was compared with the control (A) by Steel's rank test (Ste
        """
        return methods_text(self._fit)

    def plot_groups(
        self, ax: Axes | None = None, *, marks: MarkKind | None = None, title: str | None = None
    ) -> Figure:
        """Plot the observations and the median of each group, with the results of the test.

        A verdict in doubt is marked "?".

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made. Small axes, such as one panel of
            a figure, get smaller type and fewer words. If the axes already have a plot, the groups
            are drawn at its ticks, and its labels stay.
        marks : {"pvalues", "stars", "letters", "brackets"}, optional
            How to show the results. The default is p-values against a control, and letters for all
            pairs. Brackets join the pairs that differ, and carry their p-values. For all pairs,
            "pvalues" also draws brackets, and "stars" puts stars on them.
        title : str, optional
            The title, or "" for none. The default names the test, and explains the marks if there
            is room. A title that the axes already have stays.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. Save it with its method ``savefig``.

        Raises
        ------
        ImportError
            If matplotlib is not installed.
        ValueError
            If letters are asked of a test that is not two-sided and of all pairs, or if the axes
            have a plot whose ticks cannot be followed.

        Warns
        -----
        SteelWarning
            If a verdict is in doubt, and the figure has no room for the reason.

        See Also
        --------
        SteelResults.annotate : Only the marks, on a plot of your own.
        SteelResults.plot_simultaneous : The effects with their confidence bounds.

        Notes
        -----
        With strata, each stratum has its own marker and colour. A line joins the stratum's medians,
        or its mean grades, and breaks at a group in which the stratum has no data. With more than
        40 strata, the lines are grey and there is no legend. At most 100 lines are drawn.

        Labels in another script, such as Japanese, get an installed font that has the characters.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
        >>> figure = model.fit("less").plot_groups(marks="stars")
        >>> figure.axes[0].get_ylabel()
        'young'
        """
        return figures.draw_groups(ax, self._fit, marks, title)

    def annotate(
        self,
        ax: Axes,
        marks: MarkKind | None = None,
        *,
        brackets: bool | None = None,
        positions: Mapping[Any, float] | None = None,
        sort: bool = False,
    ) -> list[Text]:
        """Add stars, p-values or letters to your own plot from seaborn, pandas or matplotlib.

        Each group is found by its tick label, on either axis. The marks stand clear of the data
        and the error bars. The axis of the values is extended if they need room, and nothing else
        changes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes
            The axes that have the plot, such as a box, violin, bar or dot plot.
        marks : {"pvalues", "stars", "letters", "brackets"}, optional
            The default is adjusted p-values against a control, and letters for all pairs. One star
            means p <= alpha, two p <= 0.01 and three p <= 0.001, if alpha is above 0.01. "ns" means
            not significant. "brackets" is short for "pvalues" with ``brackets=True``.
        brackets : bool, optional
            Whether the stars or p-values stand on brackets. A bracket joins two groups that differ,
            or whose verdict is in doubt. By default only all pairs have brackets.
        positions : mapping, optional
            Each group's coordinate, as in ``{"WT": -0.2, "KO": 0.2}``. Use it for grouped bars, or
            if the tick labels are not the names of the groups.
        sort : bool, default False
            If True, the highest group gets the letter "a", as in `SteelDwassResults.letters`.

        Returns
        -------
        list of matplotlib.text.Text
            The marks. You can change their font and colour, or remove them.

        Raises
        ------
        ValueError
            If a group cannot be found on the plot, or the marks do not suit the test. Nothing is
            drawn then.

        Warns
        -----
        SteelWarning
            If a verdict is in doubt. Its mark then ends in "?". Also if the plot is too small for
            its marks, or shows one group's data where another group's mark goes.

        See Also
        --------
        SteelResults.plot_groups : A complete plot of the observations, with the same marks.

        Notes
        -----
        The marks are arranged again whenever the figure is drawn, so they follow a later change of
        size or layout. If you set the upper limit of the axis after this call, your limit stays,
        even where the marks do not fit.

        Examples
        --------
        >>> from matplotlib import pyplot
        >>> from steelpy import Steel, datasets
        >>> data = datasets.ceriodaphnia()
        >>> ax = data.boxplot("young", by="effluent", ax=pyplot.subplots()[1])
        >>> results = Steel.from_formula("young ~ effluent", data).fit_trend("less")
        >>> [text.get_text() for text in results.annotate(ax, "stars")]
        ['ns', '*', '*', '***', '***']
        """
        return figures.annotate(
            ax, self._fit, marks, brackets=brackets, positions=positions, sort=sort
        )


class AgainstControl(Results[FitT]):
    """What results add when their comparisons are doses against a control."""

    @cached_property
    def model(self) -> Steel:
        """The `Steel` model that was fitted. Results that were loaded give an equal model."""
        from .._models import Steel  # whose module imports this one

        return Steel._from_data(self._fit.data)

    @property
    def control(self) -> Hashable:
        """The label of the control group."""
        return self._fit.labels[0]

    def noec(self, alpha: float | None = None) -> DoseThresholds:
        """Find the no-observed-effect and lowest-observed-effect concentrations, NOEC and LOEC.

        The LOEC is the lowest dose with a significant effect, and the NOEC is the dose below it.

        Parameters
        ----------
        alpha : float, optional
            The familywise significance level. The default is the level that was fitted.

        Returns
        -------
        DoseThresholds
            It prints as a sentence, and has the attributes ``noec`` and ``loec``. Check its
            ``conclusive``, which is False if the groups were too small for the test to find an
            effect.

        Raises
        ------
        ValueError
            If the doses have no order, or the control is not the lowest dose. Build the model with
            ``order=`` to give one.

        Warns
        -----
        SteelWarning
            If the result is inconclusive or not monotone, or if a verdict that it rests on is in
            doubt. Also if there are no data at a dose that might have been the LOEC.

        See Also
        --------
        Steel.fit_trend : A test with more power when the response is monotone.

        Notes
        -----
        A NOEC does not show that its dose has no effect. The confidence bounds show how large an
        effect may have been missed.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
        >>> thresholds = model.fit_trend("less").noec()
        >>> thresholds.noec, thresholds.loec, thresholds.conclusive
        (3, 6, True)
        """
        found = conclusion(self._fit.at_alpha(alpha))
        for message in found.warnings.values():
            warn(message)
        return found.doses
