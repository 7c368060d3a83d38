"""Spots a heavily tied group that makes the pooled variance too small for the other groups."""

import numpy as np
from scipy.special import betainc

from .._ranks.samples import pool
from .._ranks.statistics import RankStatistics
from .._typing import Array, BoolArray, FloatArray

# At this ratio of variances a nominal 5% comparison is really at 8%.
MATERIAL_RATIO = 0.8
_BY_CHANCE = 0.002


def shrunken_variances(statistics: RankStatistics) -> FloatArray:
    """Pooled over own variance for each comparison that suffers, and NaN for the rest.

    Small tied samples show a low ratio by chance, so the pair must also hold far less than its
    share of the commonest value.
    """
    family = statistics.family
    ratios = np.full(len(family), np.nan)
    if statistics.pooled_factors.not_all_equal >= MATERIAL_RATIO:
        return ratios
    pooled = pool(statistics.samples)
    mode, share = pooled.values[pooled.counts.argmax()], pooled.counts.max() / pooled.size
    at_mode = np.array([s.counts[s.values == mode].sum() for s in statistics.samples])
    held, size = at_mode[family.first] + at_mode[family.second], np.add(*statistics.pair_sizes)
    own, pooled_variance = statistics.own_variance, statistics.pooled_variance
    affected = suffers(pooled_variance, own, held, size, share)
    ratios[affected] = pooled_variance[affected] / own[affected]
    return ratios


def suffers(
    pooled: FloatArray, own: FloatArray, held: Array, size: FloatArray, share: FloatArray | float
) -> BoolArray:
    """For pairs in rows, which have `held` of their `size` at a value with this overall share."""
    binomial_tail = betainc(np.maximum(size - held, 1e-9), held + 1, 1 - share)
    return (pooled < MATERIAL_RATIO * own) & (binomial_tail < _BY_CHANCE / len(held))
