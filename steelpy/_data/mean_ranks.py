"""The mean midrank of each cluster.

Two tanks with the grades 0, 0, 2 and 0, 1 have the midranks 2, 2, 5 and 2, 4. So both mean ranks
are 3. Doubled midranks are whole numbers, so a mean rank is one division of exact integers, and
equal mean ranks tie exactly.
"""

import numpy as np

from .._typing import Array, FloatArray, IntArray
from .numbers import EXACT_IN_FLOAT
from .partition import Partition, argsort_within

_CELLS_AT_ONCE = 1 << 18  # endpoints x rows, so that the arrays stay in cache


def mean_ranks(
    values: FloatArray, weights: IntArray, clusters: Partition, ranked_within: Array
) -> FloatArray:
    """(endpoints, clusters): the mean ranks, with NaN for a cluster without values.

    `values` and `weights` are (endpoints, sorted rows), and a missing value has the weight 0.
    Rows are ranked together if they have the same number in `ranked_within`.
    """
    n_at_once = max(1, _CELLS_AT_ONCE // values.shape[1])
    batches = []
    for start in range(0, len(values), n_at_once):
        batch = slice(start, start + n_at_once)
        doubled = _doubled_midranks(values[batch], weights[batch], ranked_within)
        batches.append(_halved_means(doubled, weights[batch], clusters.starts))
    return np.vstack(batches)


def _doubled_midranks(values: FloatArray, weights: IntArray, parts: Array) -> IntArray:
    """With b observations below a tie group and t up to its end, that is b + 1 + t."""
    order = argsort_within(values, parts)
    ordered = np.take_along_axis(values, order, axis=1)
    weights = np.take_along_axis(weights, order, axis=1)
    through = np.cumsum(weights, axis=1)
    before = through - weights

    starts_part = np.append(True, np.diff(np.sort(parts)) != 0)
    starts_tie = starts_part | (ordered != np.roll(ordered, 1, axis=1))
    ends_tie = np.roll(starts_tie, -1, axis=1)
    # The running totals never fall, so a running maximum or minimum spreads them over a run.
    before_part = np.maximum.accumulate(before * starts_part, axis=1)
    before_tie = np.maximum.accumulate(before * starts_tie, axis=1)
    at_ends = np.where(ends_tie, through, through[:, -1:])
    through_tie = np.minimum.accumulate(at_ends[:, ::-1], axis=1)[:, ::-1]

    doubled = np.empty_like(through)
    np.put_along_axis(doubled, order, before_tie + 1 + through_tie - 2 * before_part, axis=1)
    return doubled


def _halved_means(doubled: IntArray, weights: IntArray, starts: Array) -> FloatArray:
    sizes = np.add.reduceat(weights, starts, axis=1)
    if int(doubled.max()) * int(sizes.max()) > EXACT_IN_FLOAT:
        doubled = doubled.astype(object)  # Python's integers neither overflow nor round
    sums = np.add.reduceat(doubled * weights, starts, axis=1)
    means = (sums / (2 * np.maximum(sizes, 1))).astype(float)
    return np.where(sizes > 0, means, np.nan)
