"""The observed Mann-Whitney statistics of a family, and their z-values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array, FloatArray, IntArray
from . import moments
from .family import Family
from .samples import Sample, pool


def exact_dot(left: IntArray, right: IntArray, at_most: int) -> int:
    """A sum of products of counts, in Python integers if it might overflow int64."""
    if at_most < 2**63:
        return int(left @ right)
    return int(left.astype(object) @ right.astype(object))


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
        return self.mannwhitney / (2 * self.mean)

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
