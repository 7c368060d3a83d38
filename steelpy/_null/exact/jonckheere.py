"""The exact tail of Jonckheere's statistic J. See "Trend tests" in docs/method.md.

The statistic used here is the *concordance*: the pairs of observations whose values are in the
order of their groups, minus the pairs in the opposite order. It equals 2 J minus its mean.

With ties, the tie groups are divided into a lower and an upper half. Then

    concordance = (within the lower half) + (within the upper half) + (across the halves)

Given how many observations of each group lie in the lower half, the last term is known, and the
first two are independent. `half_walk` finds their distributions. Two short walks cost much less
than one long walk.

For example, take two groups of size 2, and the halves 10, 20 and 30, 30. What is the probability
of a concordance of at least 1? The upper half is tied, so it adds 0.

    counts in the lower half   probability   across   within the lower half   reaches 1
    (2, 0)                     1/6           4        0                       always
    (1, 1)                     4/6           0        -1 or 1                 half of the time
    (0, 2)                     1/6           -4       0                       never

The answer is 1/6 + 2/6 = 1/2.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._ranks.trend import n_ordered_pairs
from ..._typing import Array
from ..design import Design
from ..running import Job
from . import costs
from .budget import LAYER_SHARE, Budget
from .half_walk import Half, concordance_across, counts_fit_key, forecast_half, walk_half

_BITS_PER_DIGIT = 30  # of a Python integer
# Adding two integers with this many digits takes twice as long as adding two small integers.
_DIGITS_TO_DOUBLE_WORK = 30
# Python's overhead for one factor of the generating function is a twentieth of NODE_WORK.
_FACTORS_PER_NODE = 20


def concordance_tail(design: Design, least: int, budget: Budget, job: Job) -> float:
    """The probability of a concordance of at least `least`."""
    if design.ties is None:
        return _without_ties(design.sizes, least, budget)
    return _with_ties(design.sizes, design.ties.tolist(), least, budget, job)


def _without_ties(sizes: Sequence[int], least: int, budget: Budget) -> float:
    """Count, in whole numbers, the permutations that have few enough discordant pairs."""
    n_pairs = n_ordered_pairs(sizes)
    most_discordant = (n_pairs - least) // 2
    # The distribution is symmetric, so the shorter of the two tails is enough.
    uses_complement = 2 * most_discordant > n_pairs
    if uses_complement:
        most_discordant = n_pairs - most_discordant - 1
    n_terms = most_discordant + 1

    _charge_for_counting(sizes, n_terms, budget)
    count = sum(_permutations_by_discordance(sizes, n_terms).tolist())
    n_permutations = _multinomial(sizes)
    if uses_complement:
        count = n_permutations - count
    return count / n_permutations


def _charge_for_counting(sizes: Sequence[int], n_terms: int, budget: Budget) -> None:
    n_factors = sum(sizes) - max(sizes)
    n_digits = n_factors * math.log2(sum(sizes)) / _BITS_PER_DIGIT  # at most, in any count
    adding = costs.INTEGER_WORK * n_terms * (1 + n_digits / _DIGITS_TO_DOUBLE_WORK)
    work = n_factors * (costs.NODE_WORK / _FACTORS_PER_NODE + adding)
    budget.check_forecast(work)
    # Two arrays of integers are held. Each integer takes 32 bytes, and 4 more for each digit.
    budget.check_memory(n_terms * (4 + n_digits / 2), LAYER_SHARE)
    budget.spend(work)


def _permutations_by_discordance(sizes: Sequence[int], n_terms: int) -> Array:
    """How many permutations have 0, 1, ..., n_terms - 1 discordant pairs, as Python integers.

    Without ties, J is a sum of independent Mann-Whitney statistics: each group against all the
    groups before it. A group of size n after m observations multiplies the generating function by
    a Gaussian binomial, the product over i = 1, ..., n of (1 - q**(m + i)) / (1 - q**i).
    """
    # The order of the groups does not matter, and the first group needs no factors.
    m, *later_sizes = sorted(sizes, reverse=True)
    series = np.zeros(n_terms, dtype=object)
    series[:1] = 1
    for n in later_sizes:
        for i in range(1, n + 1):
            # Multiply by 1 - q**(m + i).
            series[m + i :] -= series[: max(n_terms - m - i, 0)].copy()
            # Divide by 1 - q**i, which is a running sum over every i-th term.
            padded = np.concatenate((series, np.zeros(-n_terms % i, dtype=object)))
            series = padded.reshape(-1, i).cumsum(axis=0).ravel()[:n_terms]
        m += n
    return series


def _multinomial(sizes: Sequence[int]) -> int:
    n_ways = 1
    n_so_far = 0
    for n in sizes:
        n_so_far += n
        n_ways *= math.comb(n_so_far, n)
    return n_ways


def _with_ties(
    sizes: Sequence[int], tie_groups: list[int], least: int, budget: Budget, job: Job
) -> float:
    """Walk up from the lowest value and down from the highest, and join the two halves."""
    n_lower = _divide_and_charge(sizes, tie_groups, budget)
    lower = walk_half(sizes, tie_groups[:n_lower], job)
    upper = walk_half(sizes, tie_groups[n_lower:][::-1], job)
    return _joined_tail(lower, upper, least)


def _divide_and_charge(sizes: Sequence[int], tie_groups: list[int], budget: Budget) -> int:
    """The number of tie groups in the lower half that needs the least work. Charges that work."""
    budget.check_forecast(costs.NODE_WORK * len(tie_groups) if counts_fit_key(sizes) else math.inf)
    upwards = forecast_half(sizes, tie_groups)
    downwards = forecast_half(sizes, tie_groups[::-1])
    work_by_division = upwards.work + downwards.work[::-1]
    n_lower = int(work_by_division.argmin())
    n_upper = len(tie_groups) - n_lower

    work = float(work_by_division[n_lower])
    most_cells = float(max(upwards.most_cells[n_lower], downwards.most_cells[n_upper]))
    budget.check_forecast(work)
    budget.check_memory(2 * most_cells, LAYER_SHARE)  # a step also holds copies of its cells
    budget.spend(work)
    return n_lower


def _joined_tail(lower: Half, upper: Half, least: int) -> float:
    """P(concordance >= least), from the lower half and the upper half walked downwards."""
    # The upper half takes what the lower half leaves, so their sorted counts run opposite ways.
    across = concordance_across(lower.counts, upper.counts[:, ::-1])
    # upper_cdf[i, j] is the probability of the first j values of the upper concordance.
    upper_cdf = np.cumsum(upper.distributions[::-1], axis=1)
    upper_cdf = np.hstack((np.zeros((len(across), 1)), upper_cdf))

    # Walking downwards negates a concordance. So the condition is lower + across - upper >= least.
    lower_values = np.arange(-lower.largest, lower.largest + 1)
    most_upper = (across - least)[:, None] + lower_values
    n_values_allowed = np.clip(most_upper + upper.largest + 1, 0, upper_cdf.shape[1] - 1)
    given_lower = np.take_along_axis(upper_cdf, n_values_allowed, axis=1)
    given_counts = (lower.distributions * given_lower).sum(axis=1)
    return float((lower.probabilities * given_counts).sum())
