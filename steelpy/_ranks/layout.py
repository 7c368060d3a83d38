"""The sizes and ties of each stratum, and the weights and moments that follow from them.

A statistic is a weighted sum of the strata's W. The weights are van Elteren's 1 / (n + 1), scaled
to whole numbers, so that the sum lies on a lattice as W does and equal sums compare equal.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._typing import Array, BoolArray, FloatArray, IntArray
from . import moments
from .family import Family

# Twice a statistic, and a cut past that, must fit in int64.
_MOST = 2**60


class Kind(NamedTuple):
    """Strata that have the same null distribution."""

    sizes: tuple[int, ...]
    ties: tuple[int, ...]
    weights: tuple[int, ...]
    repeats: int


@dataclass(frozen=True, eq=False)
class Layout:
    """`sizes` has a row for each stratum, and `ties` runs through the strata in turn.

    Each pair of the family has a statistic; or if `is_summed` there is one, Jonckheere's.
    """

    sizes: IntArray
    ties: IntArray | None
    family: Family
    is_summed: bool = False

    @cached_property
    def key(self) -> tuple:
        ties = None if self.ties is None else self.ties.tobytes()
        return self.sizes.tobytes(), ties, self.family, self.is_summed

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Layout) and self.key == other.key

    @cached_property
    def without_ties(self) -> "Layout":
        return self if self.ties is None else replace(self, ties=None)

    @cached_property
    def mirrored(self) -> "Layout":
        """That of the negated response."""
        if self.ties is None:
            return self
        return replace(self, sizes=self.sizes[::-1], ties=self.ties[::-1])

    @cached_property
    def totals(self) -> IntArray:
        return np.einsum("sg->s", self.sizes)

    @property
    def blocks(self) -> IntArray:
        return np.ones(self.totals.sum(), dtype=np.int64) if self.ties is None else self.ties

    @cached_property
    def block_strata(self) -> IntArray:
        ends = np.searchsorted(np.cumsum(self.blocks), np.cumsum(self.totals), side="right")
        return np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))

    @cached_property
    def pair_sizes(self) -> tuple[IntArray, IntArray]:
        """Like the arrays below, with a row for each pair and a column for each stratum."""
        return self.sizes.T[self.family.first], self.sizes.T[self.family.second]

    @cached_property
    def products(self) -> IntArray:
        return np.multiply(*self.pair_sizes)

    def gathered(self, by_pair: Array) -> Array:
        """With a row for each statistic."""
        return by_pair.sum(axis=0, keepdims=True) if self.is_summed else by_pair

    @cached_property
    def weights(self) -> IntArray:
        """A row for each statistic."""
        sizes = self.totals[None] if self.is_summed else np.add(*self.pair_sizes)
        return np.array(list(map(_whole_weights, sizes + 1, self.gathered(self.products))))

    def weighed(self, by_pair: IntArray) -> IntArray:
        """The weighted sum over the strata, for each statistic."""
        return np.einsum("ps,ps->p", self.weights, self.gathered(by_pair))

    @cached_property
    def most(self) -> IntArray:
        """Each statistic's largest value, which is twice its mean."""
        return self.weighed(self.products)

    @cached_property
    def factors(self) -> FloatArray:
        """The two tie factors of each stratum, in rows."""
        if self.ties is None:
            return np.ones((2, len(self.sizes)))
        tied = np.flatnonzero(self.ties > 1)
        lengths, strata = self.ties[tied], self.block_strata[tied]
        pairs = lengths * (lengths - 1.0)
        sums = (np.bincount(strata, x, len(self.sizes)) for x in (pairs, pairs * (lengths - 2)))
        return moments.factors_of_many(self.totals * 1.0, *sums)

    @cached_property
    def tau(self) -> FloatArray:
        factors = list(self.factors)
        if self.is_summed:
            variances = moments.trend_variance(self.sizes, factors)[None]
        else:
            variances = moments.variance(*self.pair_sizes, factors)
        return np.sqrt((variances * np.square(self.weights, dtype=float)).sum(axis=1))

    @cached_property
    def covariance(self) -> FloatArray:
        """Of the pairs' statistics. Two pairs covary through the group that they share."""
        family, (na, nb) = self.family, self.pair_sizes
        covariance = np.zeros((len(family), len(family)))
        for group, n in enumerate(self.sizes.T):
            rows = np.flatnonzero((family.first == group) | (family.second == group))
            partners = np.where((family.second[rows] == group)[:, None], na[rows], -nb[rows])
            loadings = partners * (self.weights[rows] * np.sqrt(n * self.factors[0] / 12))
            covariance[np.ix_(rows, rows)] += loadings @ loadings.T
        np.fill_diagonal(covariance, self.tau**2)
        return covariance

    @cached_property
    def has_a_pair(self) -> BoolArray:
        return np.asarray(self.products.any(axis=0))

    @cached_property
    def can_vary(self) -> BoolArray:
        return self.has_a_pair & (self.factors[0] > 0)

    @cached_property
    def smallest(self) -> int:
        """The fewest observations of one group that some statistic rests on."""
        counts = self.gathered(self.products > 0) * self.can_vary > 0
        sides = [self.sizes.T] if self.is_summed else self.pair_sizes
        return int(min((sizes * counts).sum(axis=1).min() for sizes in sides))

    @cached_property
    def commonest_share(self) -> float:
        """Of the strata that can vary, the share at each one's commonest value. 1 if none can."""
        longest = np.ones(len(self.sizes), dtype=np.int64)
        if self.ties is not None:
            np.maximum.at(longest, self.block_strata, self.ties)
        n_observations = self.totals[self.can_vary].sum()
        return float(longest[self.can_vary].sum() / n_observations) if n_observations else 1.0

    @cached_property
    def kinds(self) -> list[Kind]:
        """Sorted, so that a seed gives one result however the strata are named."""
        bounds = np.searchsorted(self.block_strata, np.arange(len(self.sizes) + 1)).tolist()
        blocks, sizes, weights = self.blocks.tolist(), self.sizes.tolist(), self.weights.T.tolist()
        counted = Counter(
            (tuple(sizes[s]), tuple(blocks[bounds[s] : bounds[s + 1]]), tuple(weights[s]))
            for s in self.has_a_pair.nonzero()[0].tolist()
        )
        return sorted(Kind(*kind, repeats) for kind, repeats in counted.items())


def _whole_weights(divisors: IntArray, products: IntArray) -> IntArray:
    """Whole numbers in proportion to 1 / divisors: exactly if they fit, and else to many digits."""
    used = divisors[products > 0]
    if (used == used[:1]).all():
        return (products > 0).astype(np.int64)
    distinct = np.unique(used).tolist()
    room = int(_MOST / max(float((products / divisors).sum()), 1.0))
    return np.where(products > 0, (min(math.lcm(*distinct), room) + divisors // 2) // divisors, 0)
