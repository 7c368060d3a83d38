"""The trend statistics of random permutations (docs/method.md, "Trend tests").

They come from the same walk as the pairs' scores. `walk` defines `filled` and `vacancies`.
"""

from collections.abc import Iterable

import numpy as np

from ..._ranks.trend import n_ordered_pairs
from ..._typing import Array, FloatArray
from ..design import Design
from .walk import Assignment, count_type


def doubled_jonckheere(design: Design, assignments: Iterable[Assignment], width: int) -> Array:
    """2 J for each permutation, of shape (width,).

    Each observation scores the observations in later groups: 2 if larger, and 1 if equal.
    """
    largest_score = 2 * n_ordered_pairs(design.sizes)
    dtype = np.promote_types(np.min_scalar_type(largest_score), count_type(design))
    from_untied = np.zeros(width, dtype=dtype)  # adds to J
    from_ties = np.zeros(width, dtype=dtype)  # adds to 2 J
    for length, filled, vacancies in assignments:
        if length == 1:
            # A value in group g scores vacancies[g], the largest row that the value did not fill.
            # Unsigned, filled - 1 has no bit set in a filled row, and every bit in the others.
            unfilled_mask = filled - filled.dtype.type(1)
            from_untied += (vacancies & unfilled_mask).max(axis=0)
            continue
        # Row g of these arrays is for group g. The last group has no later group, and no row.
        n_later = filled.astype(dtype)
        n_here = np.vstack((np.full((1, width), length, dtype=dtype), n_later[:-1])) - n_later
        from_ties += (n_here * (n_later + vacancies + vacancies)).sum(axis=0, dtype=dtype)
    return from_ties + from_untied + from_untied


def largest_rises(design: Design, assignments: Iterable[Assignment], width: int) -> FloatArray:
    """The numerator of Shirley's statistic for each permutation, of shape (width,):

    max over i of (the mean rank of doses i to k pooled) - the control's mean rank.
    """
    sizes = np.array(design.sizes, dtype=float)
    doubled_total = design.total * (design.total + 1)  # twice the sum of all ranks
    dtype = np.min_scalar_type(doubled_total)

    # Row i - 1 is twice the rank sum of doses i to k, just as that row of `filled` is their count.
    doubled_sums = np.zeros((len(sizes) - 1, width), dtype=dtype)
    n_below = 0
    for length, filled, _ in assignments:
        doubled_midrank = dtype.type(2 * n_below + length + 1)
        doubled_sums += np.multiply(filled, doubled_midrank, dtype=dtype)
        n_below += length

    pooled_sizes = np.cumsum(sizes[:0:-1])[::-1, None]
    doubled_dose_means = doubled_sums / pooled_sizes
    doubled_control_mean = (dtype.type(doubled_total) - doubled_sums[0]) / sizes[0]
    return (doubled_dose_means.max(axis=0) - doubled_control_mean) / 2
