"""One exact question: the probability that the 2 W of some pair reaches one of its two limits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._ranks.family import Family
from ..._typing import BoolArray, IntArray
from ..design import Design
from .separation import separation_probability


def largest_statistics(design: Design) -> IntArray:
    """The largest 2 W of each pair, which is 2 na nb."""
    return 2 * np.array(design.products, dtype=np.int64)


def is_better_downwards(design: Design) -> bool:
    """Whether the long tie groups lie mostly above the median.

    A long tie group has many assignments, so a walk should meet it early, while states are few.
    """
    ties = design.ties
    if ties is None:
        return False
    above_median = 2 * np.cumsum(ties) - ties - design.total  # twice (midrank - median rank)
    return bool(above_median @ ties**2 > 0)


def mirrored_design(design: Design) -> Design:
    """The design of the negated values. A walk up this design is a walk down the original."""
    return replace(design, ties=design.tie_groups[::-1])


@dataclass(frozen=True)
class Problem:
    """Pair i reaches its threshold if its 2 W is at most low[i], or at least high[i].

    A side that is not tested has a limit that 2 W cannot reach, such as a `low` of -1.
    """

    design: Design
    low: IntArray
    high: IntArray

    @classmethod
    def from_thresholds(cls, design: Design, thresholds: IntArray) -> "Problem":
        """From a threshold on each pair's 2 W. The result may have a cheaper, equivalent design."""
        if design.two_sided:
            low = largest_statistics(design) - thresholds
        else:
            low = np.full_like(thresholds, -1)
        problem = cls(design, low, high=thresholds)
        return problem._without_safe_treatments()._with_long_tie_groups_first()

    @property
    def key(self) -> tuple:
        """Equal for problems that have the same answer and the same cost."""
        return self.design.key, self.low.tobytes(), self.high.tobytes()

    @property
    def limits(self) -> tuple[IntArray, IntArray]:
        return self.low, self.high

    @cached_property
    def largest(self) -> IntArray:
        """The largest 2 W of each pair."""
        return largest_statistics(self.design)

    @property
    def can_reach(self) -> BoolArray:
        """For each pair, whether a limit lies within the range of its 2 W."""
        return (self.low >= 0) | (self.high <= self.largest)

    def tail_without_walk(self) -> float | None:
        """The answer if it is obvious or has a closed form, and otherwise None."""
        if len(self.design.tie_groups) == 1:  # all values are equal, so each 2 W is at its mean
            return float((self.high <= self.largest // 2).any())
        nothing_between_limits = self.high - self.low <= 1
        if nothing_between_limits.any():
            return 1.0
        if not self.can_reach.any():
            return 0.0
        return separation_probability(self.design, self.low, self.high)

    def _with_long_tie_groups_first(self) -> "Problem":
        if not is_better_downwards(self.design):
            return self
        # Negating the values turns 2 W into its largest value minus 2 W.
        return Problem(
            mirrored_design(self.design), low=self.largest - self.high, high=self.largest - self.low
        )

    def _without_safe_treatments(self) -> "Problem":
        """Without ties, a treatment that cannot reach its threshold does not affect the others."""
        design = self.design
        is_kept = self.can_reach
        if design.ties is not None or not design.family.shares_control or not is_kept.any():
            return self
        treatment_sizes = np.array(design.sizes[1:])[is_kept].tolist()
        sizes = (design.sizes[0], *treatment_sizes)
        smaller = replace(design, sizes=sizes, family=Family(len(sizes)))
        return Problem(smaller, self.low[is_kept], self.high[is_kept])
