"""The results of a step-down trend test."""

import pandas as pd

from .._fits.trend import TrendFit
from .._public import names_its_methods
from .._report import contents
from .._report.summary import Summary
from .base import AgainstControl, Results


@names_its_methods
class TrendResults(Results[TrendFit], AgainstControl):
    """The results of `Steel.fit_trend`, indexed by dose, lowest first.

    Each dose stands for its step: the test of the control and the doses up to it. `pvalues` are
    the largest of that step's and those above it, and `pvalue` is the top step's.
    """

    @property
    def test(self) -> str:
        """Which test was fitted: "jonckheere" or "shirley"."""
        return self._fit.test

    def summary(self, *, alpha: float | None = None, title: str | None = None) -> Summary:
        """A report that prints as text, and saves in other formats. `alpha` None is as fitted."""
        return contents.trend_summary(self._fit.at_alpha(alpha), title)

    def summary_frame(self) -> pd.DataFrame:
        """The report's table of steps, unrounded. Its ``attrs`` hold the header."""
        frame = self._described(contents.trend_columns(self._fit))
        frame.attrs.update(test=self.test)
        return frame
