"""The sizes and ties of each stratum, and the weights and moments that follow from them.

A statistic is a weighted sum of the strata's W. The weights are van Elteren's 1 / (n + 1), scaled
so that the sum is a whole number, as W is (see `weights`).
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._typing import Array, BoolArray, FloatArray, IntArray
from . import moments
from .family import Family
from .weights import Weights, WeightsInStratum

# Two values of a statistic are equal if they are closer than this many standard deviations.
_EQUAL_WITHIN = 1e-12


class StratumPattern(NamedTuple):
    """Strata that have the same null distribution."""

    sizes: tuple[int, ...]
    ties: tuple[int, ...]
    weights: WeightsInStratum
    repeats: int


@dataclass(frozen=True, eq=False)
class Stratification:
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
        return isinstance(other, Stratification) and self.key == other.key

    @cached_property
    def without_ties(self) -> "Stratification":
        return self if self.ties is None else replace(self, ties=None)

    @cached_property
    def mirrored(self) -> "Stratification":
        """That of the negated response."""
        if self.ties is None:
            return self
        return replace(self, sizes=self.sizes[::-1], ties=self.ties[::-1])

    @cached_property
    def totals(self) -> IntArray:
        return np.einsum("sg->s", self.sizes)

    @property
    def tie_groups(self) -> IntArray:
        return np.ones(self.totals.sum(), dtype=np.int64) if self.ties is None else self.ties

    @cached_property
    def tie_group_strata(self) -> IntArray:
        ends = np.searchsorted(np.cumsum(self.tie_groups), np.cumsum(self.totals), side="right")
        return np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))

    @cached_property
    def pair_sizes(self) -> tuple[IntArray, IntArray]:
        """Like the arrays below, with a row for each pair and a column for each stratum."""
        return self.sizes.T[self.family.first], self.sizes.T[self.family.second]

    @cached_property
    def products(self) -> IntArray:
        return np.multiply(*self.pair_sizes)

    def by_statistic(self, by_pair: Array) -> Array:
        """With a row for each statistic."""
        return by_pair.sum(axis=0, keepdims=True) if self.is_summed else by_pair

    @cached_property
    def weights(self) -> list[Weights]:
        """For each statistic."""
        sizes = self.totals[None] if self.is_summed else np.add(*self.pair_sizes)
        return list(map(Weights.of, sizes + 1, self.by_statistic(self.products)))

    @cached_property
    def float_weights(self) -> FloatArray:
        """A row for each statistic."""
        return np.array([weights.whole + weights.remainders for weights in self.weights])

    @cached_property
    def _precision(self) -> IntArray:
        """For each statistic, the multiple to which a null distribution rounds a stratum's term.

        It is as coarse as is harmless, so that the exact method can still merge equal sums.
        """
        return np.maximum(_EQUAL_WITHIN * self.tau / len(self.sizes), 1).astype(np.int64)

    @cached_property
    def tolerance(self) -> IntArray:
        """How far that rounding can move twice each statistic. 0 where the weights are whole."""
        are_whole = [weights.are_whole for weights in self.weights]
        return np.where(are_whole, 0, (len(self.sizes) + 4) * self._precision)

    def weighted_sums(self, by_pair: IntArray) -> IntArray:
        """The weighted sum over the strata, for each statistic."""
        rows = zip(self.weights, self.by_statistic(by_pair), strict=True)
        return np.array([weights.total(counts) for weights, counts in rows], dtype=np.int64)

    @cached_property
    def most(self) -> IntArray:
        """Each statistic's largest value, which is twice its mean."""
        return self.weighted_sums(self.products)

    @cached_property
    def factors(self) -> FloatArray:
        """The two tie factors of each stratum, in rows."""
        if self.ties is None:
            return np.ones((2, len(self.sizes)))
        tied = np.flatnonzero(self.ties > 1)
        lengths, strata = self.ties[tied], self.tie_group_strata[tied]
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
        return np.sqrt((variances * np.square(self.float_weights)).sum(axis=1))

    @cached_property
    def covariance(self) -> FloatArray:
        """Of the pairs' statistics. Two pairs covary through the group that they share."""
        family, (na, nb) = self.family, self.pair_sizes
        covariance = np.zeros((len(family), len(family)))
        for group, n in enumerate(self.sizes.T):
            rows = np.flatnonzero((family.first == group) | (family.second == group))
            partners = np.where((family.second[rows] == group)[:, None], na[rows], -nb[rows])
            loadings = partners * (self.float_weights[rows] * np.sqrt(n * self.factors[0] / 12))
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
        counts = self.by_statistic(self.products > 0) * self.can_vary > 0
        sides = [self.sizes.T] if self.is_summed else self.pair_sizes
        return int(min((sizes * counts).sum(axis=1).min() for sizes in sides))

    @cached_property
    def commonest_share(self) -> float:
        """Of the strata that can vary, the share at each one's commonest value. 1 if none can."""
        longest = np.ones(len(self.sizes), dtype=np.int64)
        if self.ties is not None:
            np.maximum.at(longest, self.tie_group_strata, self.ties)
        n_observations = self.totals[self.can_vary].sum()
        return float(longest[self.can_vary].sum() / n_observations) if n_observations else 1.0

    @cached_property
    def patterns(self) -> list[StratumPattern]:
        """Sorted, so that a seed gives one result however the strata are named."""
        bounds = np.searchsorted(self.tie_group_strata, np.arange(len(self.sizes) + 1)).tolist()
        tie_groups, sizes = self.tie_groups.tolist(), self.sizes.tolist()
        members = defaultdict(list)
        for s in self.has_a_pair.nonzero()[0].tolist():
            members[tuple(sizes[s]), tuple(tie_groups[bounds[s] : bounds[s + 1]])].append(s)
        return [
            StratumPattern(*kind, self._weights_in(strata[0]), len(strata))
            for kind, strata in sorted(members.items())
        ]

    def _weights_in(self, stratum: int) -> WeightsInStratum:
        whole = np.array([weights.whole[stratum] for weights in self.weights])
        remainders = np.array([weights.remainders[stratum] for weights in self.weights])
        return WeightsInStratum(whole, remainders, self._precision)
