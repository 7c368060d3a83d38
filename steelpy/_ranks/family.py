"""A family of comparisons: which pairs of groups are tested together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import IntArray


@dataclass(frozen=True)
class Family:
    """Group 0 against each other group, or all pairs. Effects are second minus first.

    With three groups, the pairs are (0, 1) and (0, 2), and with `all_pairs` also (1, 2). Every
    array that has an entry for each pair follows this order.
    """

    n_groups: int
    all_pairs: bool = False

    @property
    def n_leading(self) -> int:
        """How many groups come first in some pair. They are the lowest-numbered ones."""
        return self.n_groups - 1 if self.all_pairs else 1

    @property
    def shares_control(self) -> bool:
        """Whether group 0 is in every pair, as it also is in all pairs of two groups."""
        return self.n_leading == 1

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return [(a, b) for a in range(self.n_leading) for b in range(a + 1, self.n_groups)]

    @cached_property
    def first(self) -> IntArray:
        """The first group of each pair, shape (pairs,)."""
        return np.array([a for a, _ in self.pairs])

    @cached_property
    def second(self) -> IntArray:
        """The second group of each pair, shape (pairs,)."""
        return np.array([b for _, b in self.pairs])

    def __len__(self) -> int:
        return len(self.pairs)
