"""The exact question for ties="pairwise", where each pair is standardized by its own ties.

Let a pair hold n = na + nb observations. Its *tie term* T is the sum of (t**3 - t) / 6 over its
tie groups, where t counts only the pair's own observations. Then

    var 2W = 2 na nb ((n**3 - n) / 6 - T) / (n (n - 1))

T changes from one permutation to the next, so a threshold on z is no fixed limit on 2 W. The table
walk carries T in its states. Before the end of the walk, the final T is known only to lie between
T so far and that plus the most that the remaining tie groups could add.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._typing import Array, FloatArray, IntArray
from ..design import ROUNDING_SLACK, Design
from .problem import Problem, is_better_downwards, largest_statistics, mirrored_design

# Stands in for an infinite threshold, because infinity times a variance of 0 is NaN.
_HUGE_Z = 1e30


def tie_term(length: Array) -> Array:
    """(t**3 - t) / 6 for tie groups of length t. It is a whole number."""
    return length * (length * length - 1) // 6


@dataclass(frozen=True)
class PairwiseTiesProblem:
    """Pair i reaches its threshold if z >= upward[i], or if -z >= downward[i].

    A side that is not tested has an infinite threshold.
    """

    design: Design
    downward: FloatArray
    upward: FloatArray

    @classmethod
    def from_thresholds(cls, design: Design, thresholds: FloatArray) -> "PairwiseTiesProblem":
        """From a threshold on each pair's z, or one threshold for all pairs."""
        upward = np.broadcast_to(thresholds, len(design.family))
        downward = upward if design.two_sided else np.full(len(upward), np.inf)
        if is_better_downwards(design):  # negating the values negates z
            return cls(mirrored_design(design), downward=upward, upward=downward)
        return cls(design, downward, upward)

    @property
    def key(self) -> tuple:
        """Equal for problems that have the same answer and the same cost."""
        return self.design.key, "pairwise ties", self.downward.tobytes(), self.upward.tobytes()

    @property
    def limits(self) -> tuple[FloatArray, FloatArray]:
        return self.downward, self.upward

    @cached_property
    def largest(self) -> IntArray:
        """The largest 2 W of each pair."""
        return largest_statistics(self.design)

    @cached_property
    def pair_totals(self) -> IntArray:
        """na + nb for each pair."""
        sizes = np.array(self.design.sizes, dtype=np.int64)
        family = self.design.family
        return sizes[family.first] + sizes[family.second]

    def with_pooled_variances(self) -> Problem:
        """The same thresholds with fixed variances. Its forecast is a guide to this problem's."""
        low = self.largest - self.design.doubled_thresholds(self.downward)
        high = self.design.doubled_thresholds(self.upward)
        return Problem(self.design, low, high)

    def tail_without_walk(self) -> float | None:
        """0 or 1 if the answer is obvious, and otherwise None."""
        lowest = np.minimum(self.downward, self.upward).min()
        if len(self.design.tie_groups) == 1:  # all values are equal, so every z is 0
            return float(lowest <= 0)
        any_z_reaches = np.maximum(self.downward, self.upward) <= 0
        if lowest == -np.inf or any_z_reaches.any():
            return 1.0
        return None if lowest < np.inf else 0.0

    def largest_tie_terms(self, first_tie_group: int) -> IntArray:
        """Element m is the most that m observations can add to T, from this tie group on."""
        # An observation that joins j equal observations adds j (j + 1) / 2 to T. So T is largest
        # if the longest tie groups are filled first.
        lengths = np.sort(self.design.tie_groups[first_tie_group:])[::-1]
        starts = np.cumsum(lengths) - lengths
        n_joined = np.arange(lengths.sum()) - np.repeat(starts, lengths)
        return np.concatenate(([0], np.cumsum(n_joined * (n_joined + 1) // 2)))

    def score_limits(self, tie_terms: IntArray) -> tuple[IntArray, IntArray]:
        """`low` and `high` as in `Problem`, given T. All three have shape (pairs, states)."""
        n = self.pair_totals[:, None]
        products = self.largest[:, None] // 2  # na nb, the mean of 2 W
        # The T of a safe pair is not kept up to date, and can be too large for the pair's size.
        untied = np.maximum(tie_term(n) - tie_terms, 0)
        doubled_tau = np.sqrt(untied * (2.0 * products / (n * (n - 1))))
        low = products - _least_distance(self.downward[:, None], doubled_tau, products)
        high = products + _least_distance(self.upward[:, None], doubled_tau, products)
        return low, high


AnyProblem = Problem | PairwiseTiesProblem


def _least_distance(
    thresholds: FloatArray, doubled_tau: FloatArray, products: IntArray
) -> IntArray:
    """The least whole distance of 2 W from its mean at which z reaches each threshold."""
    distance = np.clip(thresholds, -_HUGE_Z, _HUGE_Z) * doubled_tau
    distance = np.ceil(distance - ROUNDING_SLACK * np.abs(distance))
    unreachable = products + 1
    # A wholly tied pair has tau = 0 and z = 0, and must not reach a positive threshold.
    smallest = np.where(thresholds > 0, 1, -products)
    smallest = np.where(thresholds == np.inf, unreachable, smallest)
    return np.clip(distance, smallest, unreachable).astype(np.int64)
