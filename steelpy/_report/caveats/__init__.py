"""The grounds for doubting a verdict, in words. Warnings, reports and plots all take them here.

In the sentences of this folder, "{}" stands for the comparisons that are affected.
"""

from ..._diagnostics.cross_check import CrossCheck
from ..._fits.base import Fit
from .attainable import unattainable
from .clusters import of_the_aggregate
from .doses import against_trend, downturn, not_compared, other_direction
from .kinds import (
    AGAINST_TREND,
    APPROXIMATION,
    DOWNTURN,
    HIDDEN_BY_MEDIANS,
    MISSED_BY_TIES,
    NOT_COMPARED,
    OTHER_DIRECTION,
    REJECTED_BY_TIES,
    UNATTAINABLE,
    UNCONFIRMED,
    UNEQUAL_CLUSTERS,
    UNEQUAL_WITHOUT_CURE,
    UNSETTLED,
    Caveat,
)
from .pvalues import call_for_sparse_data, decided_by_ties, poor_approximation, unsettled

__all__ = [
    "AGAINST_TREND",
    "APPROXIMATION",
    "DOWNTURN",
    "HIDDEN_BY_MEDIANS",
    "MISSED_BY_TIES",
    "NOT_COMPARED",
    "OTHER_DIRECTION",
    "REJECTED_BY_TIES",
    "UNATTAINABLE",
    "UNCONFIRMED",
    "UNEQUAL_CLUSTERS",
    "UNEQUAL_WITHOUT_CURE",
    "UNSETTLED",
    "Caveat",
    "call_for_sparse_data",
    "of_the_aggregate",
    "on_fitting",
    "on_fitting_like",
    "on_reporting",
    "other_direction",
]


def on_fitting(fit: Fit) -> list[Caveat]:
    """The caveats that `fit()` warns of: those that are cheap to find and worth interrupting."""
    return on_fitting_like(fit) + _of_the_values(fit)


def on_fitting_like(fit: Fit) -> list[Caveat]:
    """Those of `on_fitting` that every fit with the same statistics and null has too."""
    caveats = _of_the_statistics(fit, fit.quick_cross_check)
    if fit.requested == "auto" and fit.options.may_draw_more:
        return caveats
    # The caller chose the number of resamples, so an unsettled verdict waits for the report.
    return [caveat for caveat in caveats if caveat.kind != UNSETTLED]


def on_reporting(fit: Fit) -> list[Caveat]:
    """All the caveats. The check of an asymptotic verdict may simulate, and so take a moment."""
    hidden = decided_by_ties(fit, fit.missed_by_ties, is_rejected=False)
    return _of_the_statistics(fit, fit.cross_check) + _of_the_values(fit) + hidden


def _of_the_statistics(fit: Fit, check: CrossCheck | None) -> list[Caveat]:
    return [
        *unattainable(fit),
        *poor_approximation(fit, check),
        *unsettled(fit),
        *downturn(fit),
        *against_trend(fit),
        *not_compared(fit),
    ]


def _of_the_values(fit: Fit) -> list[Caveat]:
    """These depend on each group's own ties, and on the rows of each cluster."""
    return decided_by_ties(fit, fit.rejected_by_ties, is_rejected=True) + of_the_aggregate(fit)
