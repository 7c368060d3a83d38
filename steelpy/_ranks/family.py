"""A family of comparisons: which pairs of groups are tested together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import IntArray


@dataclass(frozen=True)
class Family:
    """Group 0 against each other group, or all pairs. Effects are second minus first."""

    n_groups: int
    all_pairs: bool = False

    @property
    def n_leading(self) -> int:
        """How many groups come first in some pair. They are the lowest-numbered ones."""
        return self.n_groups - 1 if self.all_pairs else 1

    @property
    def shares_control(self) -> bool:
        return self.n_leading == 1

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return [(a, b) for a in range(self.n_leading) for b in range(a + 1, self.n_groups)]

    @cached_property
    def first(self) -> IntArray:
        return np.array([a for a, _ in self.pairs])

    @cached_property
    def second(self) -> IntArray:
        return np.array([b for _, b in self.pairs])

    def __len__(self) -> int:
        return len(self.pairs)
