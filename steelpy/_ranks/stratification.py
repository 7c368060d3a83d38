"""The sizes and ties of each stratum, and the weights and moments that follow from them.

A *statistic* is a weighted sum of the strata's W, with van Elteren's weights (see `weights`).
Strata are permuted independently, so

    statistic = sum over the strata of  weight W
    mean      = sum over the strata of  weight na nb / 2
    variance  = sum over the strata of  weight^2 var W

See "Strata" in docs/method.md.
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
    """Strata that have the same null distribution, and in `repeats` how many there are.

    `sizes` has the size of each group, and `ties` the length of each tie group.
    """

    sizes: tuple[int, ...]
    ties: tuple[int, ...]
    weights: WeightsInStratum
    repeats: int


@dataclass(frozen=True, eq=False)
class Stratification:
    """What a stratified null distribution depends on.

    `sizes` has shape (strata, groups). `ties` has the lengths of the tie groups of one stratum
    after another, or is None if no stratum has a tie.

    Each pair of the family has a statistic. If `is_summed`, there is instead one statistic,
    Jonckheere's, which sums W over the pairs.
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
        """The stratification of the negated response.

        Reversing `ties` reverses the order of the strata too, so `sizes` must follow.
        """
        if self.ties is None:
            return self
        return replace(self, sizes=self.sizes[::-1], ties=self.ties[::-1])

    @cached_property
    def totals(self) -> IntArray:
        """The number of observations, shape (strata,)."""
        return np.einsum("sg->s", self.sizes)

    @property
    def tie_groups(self) -> IntArray:
        """Like `ties`, but without ties it is an array of ones."""
        return np.ones(self.totals.sum(), dtype=np.int64) if self.ties is None else self.ties

    @cached_property
    def tie_group_strata(self) -> IntArray:
        """The stratum of each tie group, shape (tie groups,)."""
        ends = np.searchsorted(np.cumsum(self.tie_groups), np.cumsum(self.totals), side="right")
        return np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))

    @cached_property
    def pair_sizes(self) -> tuple[IntArray, IntArray]:
        """na and nb, each of shape (pairs, strata)."""
        return self.sizes.T[self.family.first], self.sizes.T[self.family.second]

    @cached_property
    def products(self) -> IntArray:
        """na nb, the number of pairs of observations, shape (pairs, strata)."""
        return np.multiply(*self.pair_sizes)

    def by_statistic(self, by_pair: Array) -> Array:
        """From shape (pairs, strata) to (statistics, strata), summing if `is_summed`."""
        return by_pair.sum(axis=0, keepdims=True) if self.is_summed else by_pair

    @cached_property
    def weights(self) -> list[Weights]:
        """For each statistic, 1 / (n + 1) scaled, where n counts the groups that it compares."""
        n_compared = self.totals[None] if self.is_summed else np.add(*self.pair_sizes)
        rows = zip(n_compared + 1, self.by_statistic(self.products), strict=True)
        return [Weights.of(divisors, products) for divisors, products in rows]

    @cached_property
    def float_weights(self) -> FloatArray:
        """The scaled weights as floats, shape (statistics, strata)."""
        return np.array([weights.whole + weights.remainders for weights in self.weights])

    @cached_property
    def _precision(self) -> IntArray:
        """For each statistic, the multiple to which a null distribution rounds a stratum's term.

        It is as coarse as is harmless, so that the exact method can still merge equal sums.
        """
        return np.maximum(_EQUAL_WITHIN * self.tau / len(self.sizes), 1).astype(np.int64)

    @cached_property
    def tolerance(self) -> IntArray:
        """How far rounding to `_precision` can move twice each statistic, shape (statistics,).

        It is 0 where the weights are whole, because then nothing is rounded.
        """
        are_whole = [weights.are_whole for weights in self.weights]
        return np.where(are_whole, 0, (len(self.sizes) + 4) * self._precision)

    def weighted_sums(self, by_pair: IntArray) -> IntArray:
        """From counts of shape (pairs, strata) to their weighted sums, shape (statistics,)."""
        rows = zip(self.weights, self.by_statistic(by_pair), strict=True)
        return np.array([weights.total(counts) for weights, counts in rows], dtype=np.int64)

    @cached_property
    def most(self) -> IntArray:
        """Each statistic's largest possible value, which is twice its mean. Shape (statistics,)."""
        return self.weighted_sums(self.products)

    @cached_property
    def factors(self) -> FloatArray:
        """The tie factors (see `moments`), shape (2, strata)."""
        n_strata = len(self.sizes)
        if self.ties is None:
            return np.ones((2, n_strata))
        tied = np.flatnonzero(self.ties > 1)
        lengths = self.ties[tied]
        strata = self.tie_group_strata[tied]
        pairs = lengths * (lengths - 1.0)
        triples = pairs * (lengths - 2)
        return moments.factors_of_many(
            total=self.totals.astype(float),
            pairs=np.bincount(strata, weights=pairs, minlength=n_strata),
            triples=np.bincount(strata, weights=triples, minlength=n_strata),
        )

    @cached_property
    def tau(self) -> FloatArray:
        """The standard deviation of each statistic, shape (statistics,)."""
        factors = list(self.factors)
        if self.is_summed:
            variances = moments.trend_variance(self.sizes, factors)[None]
        else:
            variances = moments.variance(*self.pair_sizes, factors)
        return np.sqrt((variances * np.square(self.float_weights)).sum(axis=1))

    @cached_property
    def covariance(self) -> FloatArray:
        """The covariances of the pairs' statistics, shape (pairs, pairs).

        Two pairs covary through the group that they share. In one stratum,
        cov(W(a,b), W(a,c)) = na nb nc not_all_equal / 12, and the sign changes if a changes sides.
        """
        family = self.family
        na, nb = self.pair_sizes
        not_all_equal = self.factors[0]
        covariance = np.zeros((len(family), len(family)))
        for group, n_shared in enumerate(self.sizes.T):
            pairs = np.flatnonzero((family.first == group) | (family.second == group))
            is_second = family.second[pairs] == group
            signed_partner_sizes = np.where(is_second[:, None], na[pairs], -nb[pairs])
            shared_sd = np.sqrt(n_shared * not_all_equal / 12)
            loadings = signed_partner_sizes * (self.float_weights[pairs] * shared_sd)
            covariance[np.ix_(pairs, pairs)] += loadings @ loadings.T
        np.fill_diagonal(covariance, self.tau**2)
        return covariance

    @cached_property
    def has_a_pair(self) -> BoolArray:
        """Whether a stratum holds both groups of some pair, shape (strata,)."""
        return np.asarray(self.products.any(axis=0))

    @cached_property
    def can_vary(self) -> BoolArray:
        """Whether a stratum has a pair and more than one distinct value, shape (strata,)."""
        return self.has_a_pair & (self.factors[0] > 0)

    @cached_property
    def smallest(self) -> int:
        """The fewest observations of one group in the strata that inform a statistic."""
        has_pairs = self.by_statistic(self.products > 0) > 0
        is_informative = has_pairs & self.can_vary  # shape (statistics, strata)
        group_sizes = [self.sizes.T] if self.is_summed else self.pair_sizes
        return int(min((sizes * is_informative).sum(axis=1).min() for sizes in group_sizes))

    @cached_property
    def commonest_share(self) -> float:
        """The share of observations that have their stratum's commonest value.

        Only strata that can vary are counted. If there is none, the share is 1.
        """
        longest = np.ones(len(self.sizes), dtype=np.int64)
        if self.ties is not None:
            np.maximum.at(longest, self.tie_group_strata, self.ties)
        n_observations = self.totals[self.can_vary].sum()
        return float(longest[self.can_vary].sum() / n_observations) if n_observations else 1.0

    @cached_property
    def patterns(self) -> list[StratumPattern]:
        """The strata that have a pair, grouped by their sizes and ties.

        The patterns are sorted, so that a seed gives one result however the strata are named.
        """
        starts = np.searchsorted(self.tie_group_strata, np.arange(len(self.sizes) + 1)).tolist()
        tie_groups = self.tie_groups.tolist()
        all_sizes = self.sizes.tolist()
        strata_by_pattern = defaultdict(list)
        for stratum in self.has_a_pair.nonzero()[0].tolist():
            lengths = tie_groups[starts[stratum] : starts[stratum + 1]]
            strata_by_pattern[tuple(all_sizes[stratum]), tuple(lengths)].append(stratum)
        return [
            StratumPattern(sizes, ties, self._weights_in(strata[0]), repeats=len(strata))
            for (sizes, ties), strata in sorted(strata_by_pattern.items())
        ]

    def _weights_in(self, stratum: int) -> WeightsInStratum:
        whole = np.array([weights.whole[stratum] for weights in self.weights])
        remainders = np.array([weights.remainders[stratum] for weights in self.weights])
        return WeightsInStratum(whole, remainders, self._precision)
