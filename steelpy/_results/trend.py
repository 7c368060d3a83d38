"""The results of a step-down trend test."""

from __future__ import annotations

import pandas as pd

from .._fits.trend import TrendFit
from .._public import names_its_methods
from .._report import contents
from .._report.options import FitSummaryOptions
from .._report.summary import Summary
from .._typing import CentreKind
from .base import AgainstControl


@names_its_methods
class TrendResults(AgainstControl[TrendFit]):
    """The results of a step-down trend test, as `Steel.fit_trend` returns them.

    Each Series and DataFrame has a row for each dose, lowest first. A dose stands for its step: the
    test of the control and all doses up to that dose. Its adjusted p-value is the largest among its
    own step and the steps of the higher doses. `statistic` and `pvalue` are those of the highest
    dose.

    See Also
    --------
    Steel.fit_trend : The test, and its assumptions.
    SteelResults : The results of Steel's test.

    Notes
    -----
    Results are read-only. Every Series and DataFrame is a fresh copy, and costly parts are computed
    when they are first used.

    Examples
    --------
    >>> from steelpy import Steel, datasets
    >>> model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    >>> results = model.fit_trend("less")
    >>> results.reject.to_dict()
    {3: False, 6: True, 12: True, 25: True, 50: True}
    """

    @property
    def test(self) -> str:
        """The argument `test` of `Steel.fit_trend`, such as "jonckheere"."""
        return self._fit.test

    def summary(
        self,
        *,
        alpha: float | None = None,
        title: str | None = None,
        noec: bool = False,
        digits: int | None = None,
        cells: CentreKind | None = None,
        methods: bool = False,
    ) -> Summary:
        """Make the report: the test, each step, the groups, and any caveats.

        Parameters
        ----------
        alpha : float, optional
            The familywise significance level. The default is the level that was fitted.
        title : str, optional
            The title of the report. The default names the test.
        noec : bool, default False
            Whether to state the NOEC and the LOEC beneath the tables, with their caveats, and with
            Steel's confidence bound on the effect at the NOEC. Grades have no such bound.
        digits : int, optional
            The decimals of the table of groups. With non-detects, values keep at least the
            decimals of the limit of detection. By default the decimals follow the data.
        cells : {"median", "mean_sd", "mean_se"}, optional
            What the table of groups shows. The default is the median with its quartiles, which
            named grades and non-detects always have. The test uses ranks, whatever is shown.
        methods : bool, default False
            Whether to add ``methods_text()`` beneath the tables.

        Returns
        -------
        Summary
            The report. It prints as text, and its ``save`` writes Word, Excel, HTML, LaTeX,
            Markdown or CSV.

        Raises
        ------
        ValueError
            If `digits` is not a whole number from 0 to 20.

        See Also
        --------
        TrendResults.summary_frame : The table of steps, unrounded.
        TrendResults.noec : The NOEC and the LOEC.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
        >>> model.fit_trend("less").summary().title
        'Step-down Jonckheere-Terpstra test: doses against a control'
        >>> model.fit_trend("less").summary(noec=True).remarks[0]
        'NOEC 3, LOEC 6 (alpha = 0.05).'
        """
        options = FitSummaryOptions(
            title=title, noec=noec, digits=digits, cells=cells, methods=methods
        )
        return contents.trend_summary(self._fit.at_alpha(alpha), options)

    def summary_frame(self) -> pd.DataFrame:
        """Give the report's table of steps as a DataFrame, unrounded.

        Returns
        -------
        DataFrame
            A row for each dose. The columns are ``n``, ``z``, ``pvalue_unadjusted``, ``pvalue``,
            the p-values of any other methods, and ``reject``. ``attrs`` holds the overall test.

        See Also
        --------
        TrendResults.summary : The report.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
        >>> model.fit_trend("less").summary_frame().head(2).round(3)
                   n      z  pvalue_unadjusted  pvalue  pvalue_asymptotic  reject
        effluent
        3         10 -1.606              0.054   0.054              0.054   False
        6         10 -2.587              0.005   0.032              0.032    True
        """
        frame = self._with_header(contents.trend_columns(self._fit))
        frame.attrs.update(test=self.test)
        return frame
