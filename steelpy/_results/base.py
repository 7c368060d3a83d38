"""What the results of every single test share."""

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from .. import _storage
from .._errors import warn
from .._fits.base import Fit
from .._fits.quartiles import quartiles
from .._procedures.noec import DoseThresholds
from .._report import figures
from .._report.methods import methods_text
from .._report.thresholds import thresholds
from .._typing import Alternative
from .index import comparison_index, label_index

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._models import Steel

FitT = TypeVar("FitT", bound=Fit)


class ReadOnly:
    def __setattr__(self, name: str, value: Any = None) -> None:
        raise AttributeError(f"Results are read-only, so {name!r} cannot change. Call fit() again.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name)


class Results(ReadOnly, Generic[FitT]):
    """Labels on a fitted analysis. Every Series and DataFrame is a fresh copy."""

    _fit: FitT

    def __init__(self, fit: FitT, model: Any = None) -> None:
        self.__dict__["_fit"] = fit
        if model is not None:
            self.__dict__["model"] = model

    def __getstate__(self) -> dict[str, Any]:
        return _storage.dump_fit(self._fit)

    def __setstate__(self, state: dict[str, Any]) -> None:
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

    def _series(self, values: Any, name: str) -> pd.Series:
        return pd.Series(values, index=self._index.copy(), name=name, copy=True)

    def _frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self._index.copy(), copy=True)

    def _described(self, columns: dict[str, Any]) -> pd.DataFrame:
        frame = self._frame(columns)
        frame.attrs.update(alternative=self.alternative, alpha=self.alpha, method=self.method)
        frame.attrs.update(statistic=self.statistic, pvalue=self.pvalue, n_dropped=self.n_dropped)
        return frame

    @property
    def alternative(self) -> Alternative:
        """The alternative, as fitted."""
        return self._fit.options.alternative

    @property
    def alpha(self) -> float:
        """The familywise level, as fitted."""
        return self._fit.options.alpha

    @property
    def method(self) -> str:
        """The headline method that was really used."""
        return self._fit.method

    @property
    def nobs(self) -> int:
        """The number of observations, weights counted."""
        return sum(self._fit.pairs.sizes)

    @property
    def n_dropped(self) -> int:
        """The number of rows dropped for a missing value, or left out as proven summaries."""
        return self._fit.data.n_dropped

    @property
    def statistic(self) -> float:
        """The overall statistic: max z, min z or max abs z; for a trend, the top step's z."""
        return self._fit.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of the overall test that all groups are alike."""
        return self._fit.headline.overall

    @property
    def zvalues(self) -> pd.Series:
        """Each statistic standardized, without continuity correction; negative for a fall."""
        return self._series(self._fit.z, "z")

    @property
    def pvalues(self) -> pd.Series:
        """P-values adjusted for the family, by the headline method."""
        return self._series(self._fit.headline.adjusted, "pvalue")

    @property
    def pvalues_unadjusted(self) -> pd.Series:
        """The p-value of each comparison alone, by the same method and tie convention."""
        return self._series(self._fit.unadjusted, "pvalue_unadjusted")

    @property
    def pvalues_by_method(self) -> pd.DataFrame:
        """Adjusted p-values, with a column for each method computed."""
        return self._frame({name: p.adjusted for name, p in self._fit.pvalues.items()})

    @property
    def reject(self) -> pd.Series:
        """Whether each adjusted p-value is at most `alpha`."""
        return self._series(self._fit.rejected, "reject")

    @property
    def min_pvalues(self) -> pd.Series:
        """The adjusted p-value that each comparison would get if fully separated and untied.

        It is by the headline method. Where it is above `alpha`, the test could not have rejected,
        unless the ties at hand allow a smaller one.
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
        """Monte Carlo standard errors of the simulated p-values; NaN if there are none."""
        return self._series(self._fit.mc_stderr, "mc_stderr")

    @property
    def group_stats(self) -> pd.DataFrame:
        """``size``, ``median``, ``q1`` and ``q3`` of each group."""
        data = self._fit.data
        q1, median, q3 = zip(*(quartiles(s, data.scale) for s in data.samples), strict=True)
        sizes = [sample.size for sample in data.samples]
        return pd.DataFrame({"size": sizes, "median": median, "q1": q1, "q3": q3}, self._groups)

    def methods_text(self) -> str:
        """Sentences for a paper's methods section, saying what this fit really did."""
        return methods_text(self._fit)

    def plot_groups(self, ax: "Axes | None" = None, *, marks: str | None = None) -> "Figure":
        """The observations and median of each group, marked with the verdicts.

        Parameters
        ----------
        marks : {"pvalues", "stars", "letters", "brackets"}, optional
            By default p-values against a control, and letters for all pairs. Brackets join the
            pairs that differ, and carry their p-values; for all pairs, so do "pvalues", and
            "stars" puts stars on them.
        """
        return figures.draw_groups(ax, self._fit, marks)


class AgainstControl:
    """What results add when their comparisons are doses against a control."""

    _fit: Any

    @cached_property
    def model(self) -> "Steel":
        """The model that was fitted. Results from a pickle give an equal one."""
        from .._models import Steel  # whose module imports this one

        return Steel._from_data(self._fit.data)

    @property
    def control(self) -> Hashable:
        """The control's label."""
        return self._fit.labels[0]

    def noec(self, alpha: float | None = None) -> DoseThresholds:
        """The no-observed-effect and lowest-observed-effect doses, as ``.noec`` and ``.loec``.

        The doses must be numbers, with or without a unit, or ordered. It warns where the result
        could mislead, and ``.conclusive`` is False if the test could not have rejected.
        """
        found, warnings = thresholds(self._fit.at_alpha(alpha))
        for message in warnings.values():
            warn(message)
        return found
