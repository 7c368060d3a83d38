"""The exact question when each pair is standardized by its own ties.

A pair's variance then depends on the split, through its tie term: the sum of (t**3 - t) / 6 over
the runs of t equal values that the pair holds. So the window for 2 W is a function of that term,
which the walk carries beside the score. Until the end the term is only known to lie between its
value so far and the most that the remaining blocks could add.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._typing import Array, FloatArray, IntArray
from ..design import ROUNDING_SLACK, Design
from .problem import Problem, is_better_downwards


def tie_term(length: Array) -> Array:
    return length * (length * length - 1) // 6


@dataclass(frozen=True)
class OwnTiesProblem:
    """Pair i passes if its z is at least rises[i], or its -z at least falls[i]."""

    design: Design
    falls: FloatArray
    rises: FloatArray

    @classmethod
    def from_thresholds(cls, design: Design, thresholds: FloatArray) -> "OwnTiesProblem":
        rises = np.broadcast_to(thresholds, len(design.family))
        falls = rises if design.two_sided else np.full(len(rises), np.inf)
        if is_better_downwards(design):
            return cls(replace(design, ties=design.tie_groups[::-1]), rises, falls)
        return cls(design, falls, rises)

    @property
    def key(self) -> tuple:
        return self.design.key, "own ties", self.falls.tobytes(), self.rises.tobytes()

    @property
    def limits(self) -> tuple[FloatArray, FloatArray]:
        return self.falls, self.rises

    @cached_property
    def most(self) -> IntArray:
        return 2 * np.array(self.design.products, dtype=np.int64)

    @cached_property
    def pair_totals(self) -> IntArray:
        sizes, family = np.array(self.design.sizes, dtype=np.int64), self.design.family
        return sizes[family.first] + sizes[family.second]

    @property
    def typical(self) -> Problem:
        """The question with pooled variances, whose cost is a guide to this one's."""
        low = self.most - self.design.doubled_thresholds(self.falls)
        return Problem(self.design, low, self.design.doubled_thresholds(self.rises))

    def obvious_answer(self) -> float:
        """0 or 1 where no walk is needed, else NaN."""
        lowest = np.minimum(self.falls, self.rises).min()
        if len(self.design.tie_groups) == 1:
            return float(lowest <= 0)
        if lowest == -np.inf or (np.maximum(self.falls, self.rises) <= 0).any():
            return 1.0
        return np.nan if lowest < np.inf else 0.0

    def largest_terms(self, first_tie_group: int) -> IntArray:
        """The most that the blocks from this one on can add, by observations left to the pair."""
        lengths = np.sort(self.design.tie_groups[first_tie_group:])[::-1]
        # The k-th observation of a run adds k (k - 1) / 2, so the longest runs are filled first.
        earlier = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return np.concatenate(([0], np.cumsum(earlier * (earlier + 1) // 2)))

    def window(self, terms: IntArray) -> tuple[IntArray, IntArray]:
        """The 2 W at or past which each pair passes, given its tie terms in a row."""
        n, products = self.pair_totals[:, None], self.most[:, None] // 2
        # Only a pair that is already forgotten can have a term too large for its size.
        untied = np.maximum(tie_term(n) - terms, 0)
        doubled_tau = np.sqrt(untied * (2.0 * products / (n * (n - 1))))

        def steps(thresholds: FloatArray) -> IntArray:
            reach = np.clip(thresholds, -1e30, 1e30)[:, None] * doubled_tau
            reach = np.ceil(reach - ROUNDING_SLACK * np.abs(reach))
            # A wholly tied pair has z = 0, which no positive cut admits.
            least = np.where(thresholds[:, None] > 0, 1, -products)
            least = np.where(thresholds[:, None] == np.inf, products + 1, least)
            return np.clip(reach, least, products + 1).astype(np.int64)

        return products - steps(self.falls), products + steps(self.rises)
