"""The observed Mann-Whitney statistics of a family, and their z-values."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array, FloatArray, IntArray
from . import moments
from .differences import Differences
from .family import Family
from .samples import Sample, assigned_in_order, exact_dot, pool, tally

# Groups so small that their best case matters are filled by a few of the longest ties.
_TIE_GROUPS_TRIED = 8


def doubled_placements(values: Array, among: Sample) -> IntArray:
    """For increasing values, twice the observations below each, plus those equal to it."""
    position = among.search(values)
    is_tied = among.values.take(position, mode="clip") == values
    if among.size == len(among.values):
        return 2 * position + is_tied
    return among.below[position] + among.below[position + is_tied]


def doubled_mannwhitney(first: Sample, second: Sample) -> int:
    """2 W, where W counts the pairs with `second` larger, and ties as a half."""
    placements = doubled_placements(second.values, first)
    if second.size == len(second.values) and 2 * first.size * second.size < 2**63:
        return int(placements.sum())
    return exact_dot(second.counts, placements, 2 * first.size * second.size)


@dataclass(frozen=True, eq=False)
class RankStatistics:
    """Samples in the family's numbering, and what their ranks say about each pair."""

    samples: Sequence[Sample]
    ties: IntArray
    family: Family
    pairwise: bool

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(sample.size for sample in self.samples)

    @cached_property
    def pair_sizes(self) -> tuple[FloatArray, FloatArray]:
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
        return min(self.sizes)

    @property
    def commonest_share(self) -> float:
        return (int(self.ties.max()) if self.has_ties else 1) / sum(self.sizes)

    @property
    def at_mode(self) -> IntArray:
        """How often each group has the commonest value."""
        pooled = pool(self.samples)
        mode = pooled.values[pooled.counts.argmax()]
        return np.array([sample.counts[sample.values == mode].sum() for sample in self.samples])

    @property
    def differences(self) -> Iterator[Differences]:
        return (Differences(x, y) for x, y in self.sample_pairs)

    @cached_property
    def shifts(self) -> FloatArray:
        return np.array([pair.median_and_others([])[0] for pair in self.differences])

    def positions(self, ranks: list[int]) -> list[int]:
        """Ranks among each pair's `differences`, as users are told them."""
        return ranks

    @cached_property
    def doubled(self) -> list[int]:
        return [doubled_mannwhitney(x, y) for x, y in self.sample_pairs]

    @property
    def mannwhitney(self) -> FloatArray:
        return np.array([doubled / 2 for doubled in self.doubled])

    @property
    def ranksums(self) -> FloatArray:
        _, nb = self.pair_sizes
        return self.mannwhitney + nb * (nb + 1) / 2

    @property
    def mean(self) -> FloatArray:
        na, nb = self.pair_sizes
        return na * nb / 2

    @property
    def relative_effects(self) -> FloatArray:
        return self.mannwhitney / np.where(self.mean > 0, 2 * self.mean, np.nan)

    @cached_property
    def centred(self) -> FloatArray:
        """W minus its mean, subtracted in integers: both can pass 2**53."""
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
        return self.pooled_factors.not_all_equal

    @property
    def own_variance(self) -> FloatArray:
        return moments.variance(*self.pair_sizes, list(np.transpose(self.own_factors)))

    @property
    def pooled_variance(self) -> FloatArray:
        return moments.variance(*self.pair_sizes, self.pooled_factors)

    @cached_property
    def tau(self) -> FloatArray:
        return np.sqrt(self.own_variance if self.pairwise else self.pooled_variance)

    @cached_property
    def z(self) -> FloatArray:
        return moments.standardize(self.centred, self.tau)

    @property
    def loadings(self) -> moments.Loadings:
        factors = moments.LARGE_SAMPLE if self.pairwise else self.pooled_factors
        return moments.loadings(self.sizes, self.family, factors)

    @property
    def covariance(self) -> FloatArray:
        return self.loadings.correlation(self.family) * np.outer(self.tau, self.tau)

    @property
    def control_sigmas(self) -> tuple[FloatArray, FloatArray]:
        """The paper's sigma0 and sigma: the sd of V0 and Vi in W_i = n_i V0 + Vi."""
        first, second, own = self.loadings
        return first * self.tau / self.pair_sizes[1], np.hypot(second, own) * self.tau

    def with_control_alone(self, treatments: Sequence[int]) -> "RankStatistics":
        """The statistics had only these comparisons' groups been observed."""
        samples = [self.samples[0], *(self.samples[i + 1] for i in treatments)]
        return RankStatistics(samples, pool(samples).counts, Family(len(samples)), self.pairwise)

    def assigned(self, order: Sequence[int]) -> "RankStatistics":
        """The statistics had the groups taken these values from the lowest up, in this order."""
        samples = assigned_in_order(self.ties, np.array([self.sizes]), order)
        return RankStatistics(samples, self.ties, self.family, self.pairwise)

    def kind_of(self, pair: int) -> Hashable:
        """Equal for pairs that differ only in name."""
        return tuple(self.sizes[group] for group in self.family.pairs[pair])

    def extremes(self, pair: int, is_rise: bool) -> Iterator["RankStatistics"]:
        """That pair first, dealt these values in the ways that could give it its farthest z."""
        na, nb = (self.sizes[group] for group in self.family.pairs[pair])
        sizes = np.array([[na, nb, sum(self.sizes) - na - nb]])
        assigned = assigned_in_order(self.ties, sizes, [0, 2, 1] if is_rise else [1, 2, 0])
        yield RankStatistics(assigned, self.ties, Family(3), self.pairwise)
        if self.pairwise:  # its own ties shrink its variance, so the longest ones favour it
            for apart in _most_tied(self.ties, *((na, nb) if is_rise else (nb, na))):
                assigned = apart if is_rise else apart[::-1]
                yield RankStatistics(assigned, pool(assigned).counts, Family(2), self.pairwise)


def _most_tied(tie_groups: IntArray, n_low: int, n_high: int) -> list[list[Sample]]:
    """The separated samples of block numbers that have the longest ties, if any are separated."""
    longest, below = np.argsort(-tie_groups, kind="stable"), np.cumsum(tie_groups)
    fitting = np.flatnonzero((below >= n_low) & (below[-1] - below >= n_high)) + 1
    if not len(fitting):
        return []
    # A row for each gap tried, on either side of which a sample takes the longest blocks.
    gaps = np.clip(longest[:_TIE_GROUPS_TRIED] + np.array([[0], [1]]), *fitting[[0, -1]]).reshape(
        -1, 1
    )
    low, high = (
        np.diff(np.minimum(np.cumsum(tie_groups[longest] * side, axis=1), size), prepend=0)
        for side, size in ((longest < gaps, n_low), (longest >= gaps, n_high))
    )
    best = ((low + high) ** 3.0).sum(axis=1).argmax()
    return [[tally(longest[x > 0], x[x > 0]) for x in (low[best], high[best])]]
