"""The median or mean of each cluster, which is called its centre.

Centres that are equal in exact arithmetic must tie, so round-off is removed.
"""

import numpy as np

from .._typing import Array, BoolArray, FloatArray, IntArray
from .numbers import EXACT_IN_FLOAT
from .partition import Partition, argsort_within

_ENDPOINTS_AT_ONCE = 512  # so that the running total of their weights fits in 64 bits
# The round-off of a mean, as a share of its cluster's largest value: a few units in the last place.
_RELATIVE_ERROR = 2e-15
_RELATIVE_ERROR_OF_FLOAT32 = 1e-7
_SHRINK = 2.0**-54  # so that no sum overflows; a power of two changes no digit
_MAX_DECIMALS = 22  # 10**22 is the largest power of ten that a float holds exactly


def cluster_centres(
    values: FloatArray,
    weights: IntArray,
    clusters: Partition,
    by_level: Array,
    *,
    aggregate: str,
    is_ordinal: BoolArray,
    was_float32: BoolArray,
) -> FloatArray:
    """(endpoints, clusters): the centres, with NaN for a cluster that has none.

    `values` and `weights` are (endpoints, sorted rows), and a missing value has the weight 0.
    `by_level` is (clusters,), `is_ordinal` (endpoints, clusters) and `was_float32` (endpoints,).
    """
    relative_error = np.where(was_float32, _RELATIVE_ERROR_OF_FLOAT32, _RELATIVE_ERROR)
    batches = []
    for start in range(0, len(values), _ENDPOINTS_AT_ONCE):
        batch = slice(start, start + _ENDPOINTS_AT_ONCE)
        ordered = _OrderedClusters(values[batch], weights[batch], clusters)
        if aggregate == "mean":
            centres, magnitudes = ordered.means()
        else:
            centres, magnitudes = ordered.medians(is_lower=is_ordinal[batch])
        errors = magnitudes * relative_error[batch, None]
        batches.append(_without_round_off(centres, errors, by_level))
    return np.vstack(batches)


class _OrderedClusters:
    """Weighted values, (endpoints, sorted rows), put in increasing order within each cluster.

    `medians` and `means` each return two arrays of (endpoints, clusters): the centres, and the
    magnitudes that their round-off is proportional to. An exact centre has the magnitude 0.
    """

    def __init__(self, values: FloatArray, weights: IntArray, clusters: Partition) -> None:
        order = argsort_within(values, clusters.sorted_parts)
        self._values = np.take_along_axis(values, order, axis=1)
        self._weights = np.take_along_axis(weights, order, axis=1)
        self._starts = clusters.starts
        self._sizes = np.add.reduceat(self._weights, self._starts, axis=1)
        # These totals run on through all endpoints, so that one search serves every cluster.
        self._running_weight = np.cumsum(self._weights)
        self._weight_before = np.cumsum(self._sizes).reshape(self._sizes.shape) - self._sizes

    @np.errstate(invalid="ignore", over="ignore")
    def medians(self, is_lower: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Where `is_lower`, take the lower of two middle values: no grade lies between two."""
        low = self._order_statistic((self._sizes - 1) // 2)
        high = self._order_statistic((self._sizes - is_lower) // 2)
        are_whole = (low == np.rint(low)) & (high == np.rint(high))
        return _with_magnitudes(low / 2 + high / 2, low, high, are_whole, n_terms=2)

    @np.errstate(invalid="ignore", over="ignore")
    def means(self) -> tuple[FloatArray, FloatArray]:
        values = np.where(self._weights > 0, self._values, 0)
        means = self._weighted_means(values)
        without_overflow = self._weighted_means(values * _SHRINK) / _SHRINK
        means = np.where(np.isfinite(means), means, without_overflow)
        low = self._order_statistic(0)
        high = self._order_statistic(self._sizes - 1)
        are_whole = np.logical_and.reduceat(values == np.rint(values), self._starts, axis=1)
        return _with_magnitudes(means, low, high, are_whole, n_terms=self._sizes)

    def _weighted_means(self, values: FloatArray) -> FloatArray:
        return np.add.reduceat(values * self._weights, self._starts, axis=1) / self._sizes

    def _order_statistic(self, rank: IntArray | int) -> FloatArray:
        """Each cluster's value of this rank, counted from 0; NaN for a cluster without values."""
        positions = np.searchsorted(self._running_weight, self._weight_before + rank, side="right")
        return np.where(self._sizes > 0, self._values.take(positions, mode="clip"), np.nan)


def _with_magnitudes(
    centres: FloatArray,
    low: FloatArray,
    high: FloatArray,
    are_whole: BoolArray,
    n_terms: IntArray | int,
) -> tuple[FloatArray, FloatArray]:
    """The centres, and the largest absolute value that went into each, or 0 if the sum was exact.

    Each centre is the average of `n_terms` values that run from `low` to `high`.
    """
    magnitudes = np.maximum(-low, high)
    are_equal = low == high
    is_exact = are_equal | (are_whole & (magnitudes * n_terms <= EXACT_IN_FLOAT))
    has_round_off = ~is_exact & np.isfinite(centres)
    return np.where(are_equal, low, centres), np.where(has_round_off, magnitudes, 0)


@np.errstate(invalid="ignore", over="ignore", divide="ignore")
def _without_round_off(centres: FloatArray, errors: FloatArray, by_level: Array) -> FloatArray:
    """Make centres of one test equal if they differ by no more than their `errors`.

    For example, (0.1 + 0.2) / 2 must tie with 0.15. Both arrays are (endpoints, clusters).
    """
    # A centre that is a short decimal, to within its error, becomes that decimal.
    scale = 10.0 ** np.clip(np.floor(-np.log10(errors)) - 2, 0, _MAX_DECIMALS)
    decimals = np.rint(centres * scale) / scale + 0.0  # adding 0.0 turns -0.0 into 0.0
    is_decimal = np.abs(decimals - centres) <= errors
    centres = np.where(is_decimal, decimals, centres)

    # In increasing order, neighbours that are close enough form a tie group.
    order = argsort_within(centres, by_level)
    ordered = np.take_along_axis(centres, order, axis=1)
    errors = np.take_along_axis(errors, order, axis=1)
    is_decimal = np.take_along_axis(is_decimal, order, axis=1)
    is_close = np.diff(ordered) <= errors[:, 1:] + errors[:, :-1]
    starts_tie_group = np.ones(ordered.shape, dtype=bool)
    starts_tie_group[:, 1:] = ~is_close | (np.diff(by_level) != 0)
    tie_groups = np.cumsum(starts_tie_group).reshape(ordered.shape) - 1

    # A tie group takes the value of an exact member; else of a decimal one; else of its lowest.
    shared = ordered[starts_tie_group]
    for is_preferred in (is_decimal, errors == 0):
        shared[tie_groups[is_preferred]] = ordered[is_preferred]
    np.put_along_axis(centres, order, shared[tie_groups], axis=1)
    return centres
