"""Which pairs of the table walk are already sure or safe.

A pair with the subtotal s, and with ra and rb observations remaining, ends with a 2 W between s and
s + 2 ra rb. It is sure if that whole range reaches one of its limits. It is safe if the whole
range lies strictly between its limits.
"""

import numpy as np

from ..._typing import Array, BoolArray
from .pairwise_ties import AnyProblem, PairwiseTiesProblem
from .problem import Problem

# A low and a high limit on 2 W, as in `Problem`. Each broadcasts to shape (pairs, states).
_LowAndHigh = tuple[Array, Array]


class FateRule:
    """The rule at one point of the walk: the tie groups from `next_tie_group` on are to come."""

    def __init__(self, problem: AnyProblem, next_tie_group: int) -> None:
        self._problem = problem
        self._rest_is_tied = next_tie_group == len(problem.design.tie_groups) - 1
        if isinstance(problem, PairwiseTiesProblem):
            self._largest_tie_terms = problem.largest_tie_terms(next_tie_group)

    def fates(
        self, remaining: Array, subtotals: Array, tie_terms: Array
    ) -> tuple[BoolArray, BoolArray]:
        """`is_sure` and `is_safe`, with the shape of `subtotals`: (pairs, states).

        `remaining` has shape (groups, states). `tie_terms` is used only with pairwise ties.
        """
        problem = self._problem
        in_first = remaining[problem.design.family.first]
        in_second = remaining[problem.design.family.second]
        n_unsettled = in_first * in_second
        if self._rest_is_tied:  # each tie adds exactly 1
            least = most = subtotals + n_unsettled
        else:
            least = subtotals
            most = subtotals + 2 * n_unsettled

        if isinstance(problem, Problem):
            low = problem.low.astype(subtotals.dtype)[:, None]
            high = problem.high.astype(subtotals.dtype)[:, None]
            widest = narrowest = (low, high)
        else:
            widest, narrowest = self._extreme_limits(problem, tie_terms, in_first + in_second)

        low, high = widest
        is_sure = (least >= high) | (most <= low)
        low, high = narrowest
        is_safe = (least > low) & (most < high)
        return is_sure, is_safe

    def _extreme_limits(
        self, problem: PairwiseTiesProblem, tie_terms: Array, in_pair: Array
    ) -> tuple[_LowAndHigh, _LowAndHigh]:
        """The widest and the narrowest limits that the final tie term of each pair could give."""
        # The limits are monotone in the tie term, so its two extremes are enough.
        low, high = problem.score_limits(tie_terms + self._largest_tie_terms[in_pair])
        if self._rest_is_tied:  # then the tie term does grow by the largest amount
            return (low, high), (low, high)
        untied_low, untied_high = problem.score_limits(tie_terms)
        widest = np.minimum(low, untied_low), np.maximum(high, untied_high)
        narrowest = np.maximum(low, untied_low), np.minimum(high, untied_high)
        return widest, narrowest
