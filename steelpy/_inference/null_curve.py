"""The randomization tail of the overall statistic, beside its normal approximation."""

from typing import NamedTuple

import numpy as np

from .._null.asymptotic import AsymptoticNull
from .._ranks.statistics import RankStatistics
from .._typing import FloatArray
from .nulls import Method, design_of
from .options import Options

_POINTS = 200
# The curve ends where the simulation expects this few hits.
_FEWEST_HITS = 10


class NullCurve(NamedTuple):
    cuts: FloatArray
    simulated: FloatArray
    asymptotic: FloatArray


def null_curve(statistics: RankStatistics, options: Options) -> NullCurve:
    design = design_of(statistics, options)
    normal = AsymptoticNull(design)
    end = normal.critical(min(_FEWEST_HITS / options.n_resamples, 0.01))
    cuts = np.linspace(0.0, end, _POINTS)
    simulated = Method("simulated", options).null(design).tail(cuts[:, None])
    # With no hits the estimate is only its floor, and no part of the curve.
    simulated[simulated * (1 + options.n_resamples) < 1.5] = np.nan
    return NullCurve(cuts, simulated, normal.tail(cuts[:, None]))
