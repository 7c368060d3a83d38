"""The randomization tail of the overall statistic, beside its normal approximation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._null.asymptotic.strata import normal_null
from .._null.design import StratifiedDesign
from .._ranks.statistics import RankStatistics
from .._typing import FloatArray, IntArray
from .method import Method, design_of
from .options import Options

_POINTS = 200
# The curve ends where the simulation expects this few hits.
_FEWEST_HITS = 10
# A simulation deals each value in turn, but a whole bin at once. So many bins keep all but about a
# thousandth of the ranks' variance, which is far less than the curve can show.
_MANY_VALUES, _BINS = 10_000, 32


class NullCurve(NamedTuple):
    """`n_bins` is 0 unless the values were binned for the simulation."""

    thresholds: FloatArray
    simulated: FloatArray
    asymptotic: FloatArray
    n_bins: int


def null_curve(statistics: RankStatistics, options: Options) -> NullCurve:
    design, n_bins = design_of(statistics, options), 0
    normal = normal_null(design)
    end = normal.critical(min(_FEWEST_HITS / options.n_resamples, 0.01))
    thresholds = np.linspace(0.0, end, _POINTS)
    if len(design.tie_groups) > _MANY_VALUES and not isinstance(design, StratifiedDesign):
        design = replace(design, ties=_binned(design.tie_groups))
        n_bins = len(design.tie_groups)
    simulated = Method("simulated", options).null(design).tail(thresholds[:, None])
    # With no hits the estimate is only its floor, and no part of the curve.
    simulated[simulated * (1 + options.n_resamples) < 1.5] = np.nan
    return NullCurve(thresholds, simulated, normal.tail(thresholds[:, None]), n_bins)


def _binned(tie_groups: IntArray) -> IntArray:
    """Neighbouring values joined into bins of about one size. A long tie stays a bin of its own."""
    ends, size = np.cumsum(tie_groups), tie_groups.sum() / _BINS
    is_long = tie_groups >= size
    is_first = np.diff((ends - tie_groups) // size, prepend=-1) > 0
    return np.add.reduceat(tie_groups, np.flatnonzero(is_first | is_long))
