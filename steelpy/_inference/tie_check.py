"""Spots a heavily tied group that makes the pooled variance too small for the other groups."""

import numpy as np
from scipy.special import betainc

from .._data.samples import pool
from .._ranks.statistics import RankStatistics
from .._typing import FloatArray

# At this ratio of variances a nominal 5% comparison is really at 8%.
_MATERIAL_RATIO = 0.8
_BY_CHANCE = 0.002


def shrunken_variances(statistics: RankStatistics) -> FloatArray:
    """Pooled over own variance for each comparison that suffers, and NaN for the rest.

    Small tied samples show a low ratio by chance, so the pair must also hold far less than its
    share of the commonest value.
    """
    family = statistics.family
    ratios = np.full(len(family), np.nan)
    if statistics.pooled_factors.not_all_equal >= _MATERIAL_RATIO:
        return ratios
    pooled = pool(statistics.samples)
    mode, share = pooled.values[pooled.counts.argmax()], pooled.counts.max() / pooled.size
    at_mode = np.array([s.counts[s.values == mode].sum() for s in statistics.samples])
    held, size = at_mode[family.first] + at_mode[family.second], sum(statistics.pair_sizes)
    binomial_tail = betainc(np.maximum(size - held, 1e-9), held + 1, 1 - share)
    own, pooled_variance = statistics.own_variance, statistics.pooled_variance
    suffers = (pooled_variance < _MATERIAL_RATIO * own) & (binomial_tail < _BY_CHANCE / len(family))
    ratios[suffers] = pooled_variance[suffers] / own[suffers]
    return ratios
