"""Which subsets a simulated closed test can leave out (docs/method.md, "Closed testing").

A treatment's closed p-value is the largest among its subsets. Without ties, a subset's p-value is
at most that of its *step*: all the treatments that score no more than the subset's top score. Light
ties hardly change that. So a subset is left out if the normal approximation puts it below its step,
with a margin for the ties.
"""

import numpy as np

from .._ranks.statistics import RankStatistics
from .normal_subsets import NormalSubsets, counts_of, membership
from .options import Options

# Changing any of these can change simulated p-values of "auto", within their standard errors.
# Where ties leave less than this share of the variance, the approximation cannot rank subsets.
_LEAST_SHARE = 0.97
# For each 1% of the variance that ties take, the odds p / (1 - p) may be out by this many percent.
_MARGIN_FOR_TIES = 10
# With ties, W moves in jumps of 1/2. So it stands for anything within this distance.
_HALF_A_JUMP = 0.25


def deciding_subsets(
    statistics: RankStatistics, subsets: list[list[int]], options: Options
) -> list[list[int]]:
    """Those of `subsets` that may give a treatment its largest p-value, in the same order.

    The step of each subset must be among them too.
    """
    counts = counts_of(statistics, len(subsets))
    if counts is None:
        return subsets
    scores = options.orient(statistics.z)[:, None]
    is_member = membership(subsets, len(scores))  # (treatments, subsets), as is `is_in_step`
    is_in_step = scores <= np.where(is_member, scores, -np.inf).max(axis=0)

    own, step = NormalSubsets.of(counts, is_member), NormalSubsets.of(counts, is_in_step)
    distances = options.orient(statistics.centred)[:, None]
    own_pvalues = own.pvalues(distances - _HALF_A_JUMP, options.two_sided)  # at their highest
    step_pvalues = step.pvalues(distances, options.two_sided)

    share = np.minimum(own.share_of_variance, step.share_of_variance)
    margin = 1 + _MARGIN_FOR_TIES * (1 - share)
    # The odds p / (1 - p) are compared without dividing, because p may be 1.
    is_below_step = margin * own_pvalues * (1 - step_pvalues) < step_pvalues * (1 - own_pvalues)
    is_step = (is_member == is_in_step).all(axis=0)
    is_needed = is_step | (share < _LEAST_SHARE) | ~is_below_step
    return [subsets[number] for number in np.flatnonzero(is_needed).tolist()]
