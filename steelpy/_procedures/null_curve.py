"""The permutation tail of the overall statistic, beside its normal approximation, for a plot."""

from typing import NamedTuple

import numpy as np

from .._null.asymptotic.strata import normal_null
from .._ranks.statistics import RankStatistics
from .._typing import FloatArray
from .method import Method, design_of
from .options import Options

_N_POINTS = 200
# The curve ends where the simulation expects this few hits, but it always goes down to this tail.
_FEWEST_HITS = 10
_LARGEST_LAST_TAIL = 0.01
# A simulation assigns each distinct value to groups in turn, but a whole bin at once. So above
# _MANY_VALUES they are binned. The bins keep all but about a thousandth of the ranks' variance,
# which is far less than the curve can show. Changing either number changes seeded curves.
_MANY_VALUES = 10_000
_N_BINS = 32


class NullCurve(NamedTuple):
    """The probability that the largest score reaches each threshold. Arrays are by point."""

    thresholds: FloatArray
    simulated: FloatArray  # NaN where no permutation reached the threshold
    asymptotic: FloatArray
    n_bins: int  # 0 unless the values were binned for the simulation


def null_curve(statistics: RankStatistics, options: Options) -> NullCurve:
    design = design_of(statistics, options)
    normal = normal_null(design)
    last_tail = min(_FEWEST_HITS / options.n_resamples, _LARGEST_LAST_TAIL)
    thresholds = np.linspace(0.0, normal.critical(last_tail), _N_POINTS)

    binned = design.binned(_N_BINS) if len(design.tie_groups) > _MANY_VALUES else None
    simulated = Method("simulated", options).null(binned or design).tail(thresholds[:, None])
    # The estimate is (1 + hits) / (1 + resamples). With no hits that is only its floor.
    hits = simulated * (1 + options.n_resamples) - 1
    simulated[hits < 0.5] = np.nan
    n_bins = 0 if binned is None else len(binned.tie_groups)
    return NullCurve(thresholds, simulated, normal.tail(thresholds[:, None]), n_bins)
