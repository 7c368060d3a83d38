"""One exact question: the chance that some pair's 2 W leaves its window."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._ranks.family import Family
from ..._typing import BoolArray, IntArray
from ..design import Design
from .separation import separation_probability


def is_better_downwards(design: Design) -> bool:
    """Whether a walk from the top meets the long tie blocks earlier, while the states are few."""
    ties = design.ties
    return ties is not None and bool((2 * np.cumsum(ties) - ties - design.total) @ ties**2 > 0)


@dataclass(frozen=True)
class Problem:
    """Pair i passes if its 2 W is at most low[i] or at least high[i]."""

    design: Design
    low: IntArray
    high: IntArray

    @classmethod
    def from_thresholds(cls, design: Design, thresholds: IntArray) -> "Problem":
        mirror = 2 * np.array(design.products, dtype=np.int64) - thresholds
        problem = cls(
            design, mirror if design.two_sided else np.full_like(thresholds, -1), thresholds
        )
        return problem._without_bystanders()._long_tie_groups_first()

    @property
    def key(self) -> tuple:
        return self.design.key, self.low.tobytes(), self.high.tobytes()

    @property
    def limits(self) -> tuple[IntArray, IntArray]:
        return self.low, self.high

    @cached_property
    def most(self) -> IntArray:
        return 2 * np.array(self.design.products, dtype=np.int64)

    @property
    def can_pass(self) -> BoolArray:
        return (self.low >= 0) | (self.high <= self.most)

    def obvious_answer(self) -> float:
        """The chance, where no walk is needed, else NaN."""
        if len(self.design.tie_groups) == 1:
            return float((self.high <= self.most // 2).any())
        if (self.high - self.low <= 1).any():
            return 1.0
        return (
            separation_probability(self.design, self.low, self.high) if self.can_pass.any() else 0.0
        )

    def _long_tie_groups_first(self) -> "Problem":
        if not is_better_downwards(self.design):
            return self
        mirrored = replace(self.design, ties=self.design.tie_groups[::-1])
        return Problem(mirrored, self.most - self.high, self.most - self.low)

    def _without_bystanders(self) -> "Problem":
        """Without ties, a treatment that cannot pass has no bearing on the others."""
        design, kept = self.design, self.can_pass
        if design.ties is not None or not design.family.shares_control or not kept.any():
            return self
        sizes = (design.sizes[0], *np.array(design.sizes[1:])[kept].tolist())
        smaller = replace(design, sizes=sizes, family=Family(len(sizes)))
        return Problem(smaller, self.low[kept], self.high[kept])
