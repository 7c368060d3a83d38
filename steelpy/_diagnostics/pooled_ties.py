"""Spots a heavily tied group that makes the pooled variance too small for the other groups."""

from typing import Protocol

import numpy as np
from scipy.special import betainc

from .._ranks.family import Family
from .._typing import Array, FloatArray

# At this ratio of variances a nominal 5% comparison is really at 8%.
_MATERIAL_RATIO = 0.8
_BY_PROBABILITY = 0.002


class Tied(Protocol):
    """Arrays have a row for each pair or group, and in a batch a column for each data set."""

    @property
    def family(self) -> Family: ...
    @property
    def sizes(self) -> Array | tuple[int, ...]: ...
    @property
    def at_mode(self) -> Array: ...
    @property
    def pooled_variance(self) -> FloatArray: ...
    @property
    def own_variance(self) -> FloatArray: ...
    @property
    def share_of_variance(self) -> FloatArray | float:
        """About the least share of a tie-free variance that the pooled ties leave."""


def shrunken_variances(data: Tied) -> FloatArray:
    """Pooled over own variance for each comparison that suffers, and NaN for the rest.

    Small tied samples show a low ratio by chance, so the pair must also hold far less than its
    share of the commonest value.
    """
    pooled, first, second = data.pooled_variance, data.family.first, data.family.second
    unharmed = np.full(pooled.shape, np.nan)
    if np.all(data.share_of_variance >= _MATERIAL_RATIO):
        return unharmed
    sizes, at_mode = np.asarray(data.sizes, dtype=float), data.at_mode
    share = at_mode.sum(axis=0) / np.maximum(sizes.sum(axis=0), 1)
    held, size = at_mode[first] + at_mode[second], sizes[first] + sizes[second]
    binomial_tail = betainc(np.maximum(size - held, 1e-9), held + 1, 1 - share)
    if not (is_short := binomial_tail < _BY_PROBABILITY / len(held)).any():
        return unharmed
    own = data.own_variance
    return pooled / np.where(is_short & (pooled < _MATERIAL_RATIO * own), own, np.nan)
