"""The observed Mann-Whitney statistics of a family, and their z-values.

See "The statistic" in docs/method.md. The package's docstring has the notation.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array, FloatArray, IntArray
from . import moments
from .differences import Differences
from .family import Family
from .samples import Sample, assigned_in_order, exact_dot, pool, tally

# How many of the longest tie groups `_most_tied_samples` tries a boundary beside. The best case
# matters only for small groups, and a few long tie groups are enough to fill a small group.
_TIE_GROUPS_TRIED = 8


def doubled_placements(values: Array, among: Sample) -> IntArray:
    """For each of these increasing values, 2 * (observations below it) + (observations equal).

    The observations are those of `among`. The result has the shape of `values`.
    """
    position = among.search(values)
    is_tied = among.values.take(position, mode="clip") == values
    if among.size == len(among.values):
        return 2 * position + is_tied
    return among.below[position] + among.below[position + is_tied]


def doubled_mannwhitney(first: Sample, second: Sample) -> int:
    """2 W, where W counts the pairs with `second` larger, and ties as a half."""
    placements = doubled_placements(second.values, first)
    largest = 2 * first.size * second.size
    counts_are_ones = second.size == len(second.values)
    if counts_are_ones and largest < 2**63:
        return int(placements.sum())
    return exact_dot(second.counts, placements, at_most=largest)


@dataclass(frozen=True, eq=False)
class RankStatistics:
    """What the ranks say about each pair of a family.

    `samples` has a sample for each group, in the family's numbering. `ties` has the lengths of the
    tie groups of all samples pooled. With `pairwise`, a pair's variance comes from its *own* ties,
    those of its two groups alone. Otherwise it comes from the *pooled* ties.

    Arrays and lists have an entry for each pair, unless their docstring gives another shape.
    """

    samples: Sequence[Sample]
    ties: IntArray
    family: Family
    pairwise: bool

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """The number of observations in each group."""
        return tuple(sample.size for sample in self.samples)

    @cached_property
    def pair_sizes(self) -> tuple[FloatArray, FloatArray]:
        """na and nb, the sizes of the first and the second group of each pair."""
        sizes = np.array(self.sizes, dtype=float)
        return sizes[self.family.first], sizes[self.family.second]

    @property
    def sample_pairs(self) -> list[tuple[Sample, Sample]]:
        return [(self.samples[a], self.samples[b]) for a, b in self.family.pairs]

    @property
    def has_ties(self) -> bool:
        return len(self.ties) < sum(self.sizes)

    @property
    def smallest(self) -> int:
        """The size of the smallest group."""
        return min(self.sizes)

    @property
    def commonest_share(self) -> float:
        """The share of all observations that have the commonest value."""
        longest_tie_group = int(self.ties.max()) if self.has_ties else 1
        return longest_tie_group / sum(self.sizes)

    @cached_property
    def counts(self) -> FloatArray:
        """How often each group has each distinct value, shape (groups, values)."""
        pooled = pool(self.samples)
        counts = np.zeros((len(self.samples), len(pooled.values)))
        for row, sample in zip(counts, self.samples, strict=True):
            row[pooled.search(sample.values)] = sample.counts
        return counts

    @property
    def differences(self) -> Iterator[Differences]:
        """Each pair's differences between observations, second group minus first."""
        return (Differences(x, y) for x, y in self.sample_pairs)

    @cached_property
    def shifts(self) -> FloatArray:
        """The Hodges-Lehmann shifts: the median of each pair's differences."""
        return np.array([pair.median_and_others([])[0] for pair in self.differences])

    def positions(self, ranks: list[int]) -> list[int]:
        """Ranks among each pair's `differences`, as they are reported. Only strata change them."""
        return ranks

    @cached_property
    def doubled(self) -> list[int]:
        """2 W, in Python integers."""
        return [doubled_mannwhitney(x, y) for x, y in self.sample_pairs]

    @property
    def mannwhitney(self) -> FloatArray:
        """W."""
        return np.array([doubled / 2 for doubled in self.doubled])

    @property
    def ranksums(self) -> FloatArray:
        """W + nb (nb + 1) / 2: the sum of the second group's midranks within the pair."""
        _, nb = self.pair_sizes
        return self.mannwhitney + nb * (nb + 1) / 2

    @property
    def mean(self) -> FloatArray:
        """na nb / 2, the mean of W over all permutations."""
        na, nb = self.pair_sizes
        return na * nb / 2

    @property
    def relative_effects(self) -> FloatArray:
        """W / (na nb), which estimates P(X < Y) + P(X = Y) / 2. NaN if nothing is compared."""
        return self.mannwhitney / np.where(self.mean > 0, 2 * self.mean, np.nan)

    @cached_property
    def centred(self) -> FloatArray:
        """W - na nb / 2. The subtraction is in integers, because both terms can exceed 2**53."""
        pairs = zip(self.doubled, self.sample_pairs, strict=True)
        return np.array([(doubled - x.size * y.size) / 2 for doubled, (x, y) in pairs])

    @cached_property
    def pooled_factors(self) -> moments.TieFactors:
        return moments.tie_factors(self.ties)

    @cached_property
    def own_factors(self) -> list[moments.TieFactors]:
        """The tie factors of each pair taken alone."""
        if not self.has_ties:
            return [moments.NO_TIES] * len(self.family)
        return [moments.tie_factors(pool(pair).counts) for pair in self.sample_pairs]

    @property
    def share_of_variance(self) -> float:
        """About what share of the variance without ties is left under the pooled ties."""
        return self.pooled_factors.not_all_equal

    @property
    def untied_variance(self) -> FloatArray:
        """var W if no values were tied."""
        return moments.variance(*self.pair_sizes, moments.NO_TIES)

    @property
    def own_variance(self) -> FloatArray:
        """var W under each pair's own ties."""
        return moments.variance(*self.pair_sizes, list(np.transpose(self.own_factors)))

    @property
    def pooled_variance(self) -> FloatArray:
        """var W under the pooled ties."""
        return moments.variance(*self.pair_sizes, self.pooled_factors)

    @cached_property
    def tau(self) -> FloatArray:
        """The standard deviation of W, under the ties that `pairwise` chooses."""
        return np.sqrt(self.own_variance if self.pairwise else self.pooled_variance)

    @cached_property
    def z(self) -> FloatArray:
        """(W - na nb / 2) / tau, and 0 where tau is 0."""
        return moments.standardize(self.centred, self.tau)

    @property
    def loadings(self) -> moments.Loadings:
        """The z as sums of independent normals. With `pairwise`, they are the large-sample ones."""
        factors = moments.LARGE_SAMPLE if self.pairwise else self.pooled_factors
        return moments.loadings(self.sizes, self.family, factors)

    @property
    def covariance(self) -> FloatArray:
        """The covariances of the W, shape (pairs, pairs)."""
        return self.loadings.correlation(self.family) * np.outer(self.tau, self.tau)

    @property
    def control_sigmas(self) -> tuple[FloatArray, FloatArray]:
        """Scholz's sigma0 and sigma_i: the standard deviations of V0 and Vi in W_i = n_i V0 + Vi.

        V0 is the part that all comparisons share through the control. n_i is the size of treatment
        i.
        """
        first, second, own = self.loadings
        _, treatment_sizes = self.pair_sizes
        return first * self.tau / treatment_sizes, np.hypot(second, own) * self.tau

    def with_control_alone(self, treatments: Sequence[int]) -> "RankStatistics":
        """The statistics of the control and these treatments only. Treatment 0 is group 1."""
        samples = [self.samples[0], *(self.samples[i + 1] for i in treatments)]
        return RankStatistics(samples, pool(samples).counts, Family(len(samples)), self.pairwise)

    def assigned(self, order: Sequence[int]) -> "RankStatistics":
        """The statistics if the groups, in this order, took the values from the lowest up."""
        samples = assigned_in_order(self.ties, np.array([self.sizes]), order)
        return RankStatistics(samples, self.ties, self.family, self.pairwise)

    def kind_of(self, pair: int) -> Hashable:
        """A key that is equal for pairs with the same sizes, which have the same `extremes`."""
        return tuple(self.sizes[group] for group in self.family.pairs[pair])

    def extremes(self, pair: int, is_rise: bool) -> Iterator["RankStatistics"]:
        """The statistics of the permutations that could give this pair its most extreme z.

        That is its largest z if `is_rise`, and otherwise its smallest. In each result the pair is
        the first of the family.
        """
        na, nb = (self.sizes[group] for group in self.family.pairs[pair])

        # W is most extreme when the two groups take opposite ends, with all others between them.
        sizes = np.array([[na, nb, sum(self.sizes) - na - nb]])
        samples = assigned_in_order(self.ties, sizes, [0, 2, 1] if is_rise else [1, 2, 0])
        yield RankStatistics(samples, self.ties, Family(3), self.pairwise)
        if not self.pairwise:
            return

        # The pair's own ties shrink its variance, so long tie groups may give a more extreme z.
        n_low, n_high = (na, nb) if is_rise else (nb, na)
        low_and_high = _most_tied_samples(self.ties, n_low, n_high)
        if low_and_high is not None:
            samples = low_and_high if is_rise else low_and_high[::-1]
            yield RankStatistics(samples, pool(samples).counts, Family(2), self.pairwise)


def _most_tied_samples(tie_groups: IntArray, n_low: int, n_high: int) -> list[Sample] | None:
    """A low and a high sample of these sizes that do not overlap, with the most ties.

    Their values are the numbers of the tie groups. Returns None if the samples must overlap.

    A boundary k gives the low sample the tie groups before k, and the high sample the rest. On its
    side, each sample takes the longest tie groups first.
    """
    cumulative = np.cumsum(tie_groups)
    leaves_enough = (cumulative >= n_low) & (cumulative[-1] - cumulative >= n_high)
    allowed = np.flatnonzero(leaves_enough) + 1
    if not len(allowed):
        return None

    longest_first = np.argsort(-tie_groups, kind="stable")
    longest = longest_first[:_TIE_GROUPS_TRIED]
    boundaries = np.clip(np.concatenate([longest, longest + 1]), allowed[0], allowed[-1])

    # These have shape (boundaries, tie groups), with the longest tie group first.
    is_low = longest_first < boundaries[:, None]
    low = _take_from_the_left(tie_groups[longest_first] * is_low, n_low)
    high = _take_from_the_left(tie_groups[longest_first] * ~is_low, n_high)

    # The variance falls as the sum of the cubes of the tie lengths grows.
    best = ((low + high) ** 3.0).sum(axis=1).argmax()
    return [tally(longest_first[taken > 0], taken[taken > 0]) for taken in (low[best], high[best])]


def _take_from_the_left(available: IntArray, size: int) -> IntArray:
    """In each row, how many to take of each count to get `size`: 4 of [3, 2, 1] is [3, 1, 0]."""
    return np.diff(np.minimum(np.cumsum(available, axis=1), size), prepend=0)
