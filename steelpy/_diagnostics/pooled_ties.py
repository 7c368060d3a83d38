"""Finds a heavily tied group that makes the pooled variance too small for the other groups.

For example, every animal dies at the top dose, so that group is all zeros. The pooled variance of
each W allows for those ties, though the control and the low dose have none. If the top dose really
differs, the p-value of the low dose is then too small.
"""

from typing import Protocol

import numpy as np
from scipy.special import betainc

from .._ranks.family import Family
from .._typing import Array, BoolArray, FloatArray

# At this ratio of pooled to own variance, a nominal 5% comparison is really at 8%.
_MATERIAL_RATIO = 0.8
# About the probability of a false alarm in a family whose groups are all alike.
_FALSE_ALARM_RATE = 0.002
# Stands for 0 in betainc, whose parameters must be positive.
_NEARLY_ZERO = 1e-9


class TiedData(Protocol):
    """Arrays have a row for each pair or group, and in a batch a column for each data set."""

    @property
    def family(self) -> Family: ...

    @property
    def sizes(self) -> Array | tuple[int, ...]: ...

    @property
    def at_mode(self) -> Array:
        """How often each group has the commonest value."""

    @property
    def pooled_variance(self) -> FloatArray:
        """The variance of each W, from the ties of all groups."""

    @property
    def own_variance(self) -> FloatArray:
        """The variance of each W, from the ties of its own two groups."""

    @property
    def share_of_variance(self) -> FloatArray | float:
        """About the least share of a tie-free variance that the pooled ties leave."""


def shrunken_variances(data: TiedData) -> FloatArray:
    """Pooled over own variance for each comparison that is affected, and NaN for the rest.

    Small tied samples can show a low ratio by accident, so the pair must also hold far less than
    its share of the commonest value.
    """
    pooled = data.pooled_variance
    none_affected = np.full(pooled.shape, np.nan)
    # The own variances are costly, so two cheap conditions come first.
    if np.all(data.share_of_variance >= _MATERIAL_RATIO):
        return none_affected
    lacks_mode = _lacks_commonest_value(data)
    if not lacks_mode.any():
        return none_affected
    own = data.own_variance
    is_affected = lacks_mode & (pooled < _MATERIAL_RATIO * own)
    return pooled / np.where(is_affected, own, np.nan)


def _lacks_commonest_value(data: TiedData) -> BoolArray:
    """The pairs that have the commonest value too seldom, by a binomial test with Bonferroni."""
    first, second = data.family.first, data.family.second
    sizes = np.asarray(data.sizes, dtype=float)
    at_mode = data.at_mode
    share = at_mode.sum(axis=0) / np.maximum(sizes.sum(axis=0), 1)
    pair_size = sizes[first] + sizes[second]
    pair_at_mode = at_mode[first] + at_mode[second]
    # P(Binomial(n, p) <= k) = betainc(n - k, k + 1, 1 - p)
    n_others = np.maximum(pair_size - pair_at_mode, _NEARLY_ZERO)
    lower_tail = betainc(n_others, pair_at_mode + 1, 1 - share)
    return lower_tail < _FALSE_ALARM_RATE / len(data.family)
