"""The rank statistics of one step of a trend test: the control, and the doses up to some dose.

Each test computes its own statistic from a step (see `_procedures.trend`). Groups are in dose
order, with the control first. Larger values mean more evidence of a rise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import IntArray
from . import moments
from .family import Family
from .samples import Sample, assigned_in_order, pool
from .statistics import doubled_mannwhitney
from .strata import StratifiedSamples
from .stratification import Stratification


@dataclass(frozen=True, eq=False)
class Step:
    """A step without strata. Its statistics are centred and doubled, so they are whole numbers.

    Take the control [1, 3] and the dose [2, 4]. Three pairs of values rise and one falls, so the
    concordance is 2. The ranks sum to 4 and 6, where 5 is expected, so `rank_sums` is (-2, 2).
    """

    sizes: tuple[int, ...]
    ties: IntArray | None  # the lengths of the tie groups, or None without ties
    concordance: int  # of the pairs from different groups, those that rise less those that fall
    rank_sums: tuple[int, ...]  # for each group, 2 (its sum of midranks - the mean of that sum)

    @classmethod
    def separated(cls, sizes: tuple[int, ...]) -> "Step":
        """Without ties, and with every group wholly above the group before it."""
        rank_sums = []
        for group, size in enumerate(sizes):
            n_below = sum(sizes[:group])
            n_above = sum(sizes[group + 1 :])
            rank_sums.append(size * (n_below - n_above))
        return cls(sizes, None, n_ordered_pairs(sizes), tuple(rank_sums))

    def negated(self) -> "Step":
        """The step of the negated response."""
        ties = None if self.ties is None else self.ties[::-1]
        rank_sums = tuple(-rank_sum for rank_sum in self.rank_sums)
        return Step(self.sizes, ties, -self.concordance, rank_sums)

    def in_dose_order(self) -> "Step":
        """The step with the same values, assigned to the groups from the lowest value up."""
        if self.ties is None:
            return Step.separated(self.sizes)
        dose_order = range(len(self.sizes))
        samples = assigned_in_order(self.ties, np.array([self.sizes]), dose_order)
        return observed_steps(samples)[-1]

    @property
    def smallest(self) -> int:
        """The size of the smallest group."""
        return min(self.sizes)

    @property
    def commonest_share(self) -> float:
        """The share of the observations that have the commonest value."""
        longest_tie_group = 1 if self.ties is None else int(self.ties.max())
        return longest_tie_group / sum(self.sizes)

    @property
    def can_vary(self) -> bool:
        """False if all values are equal, so that every permutation gives the same statistics."""
        return self.ties is None or len(self.ties) > 1

    @cached_property
    def tie_factors(self) -> moments.TieFactors:
        return moments.NO_TIES if self.ties is None else moments.tie_factors(self.ties)

    @property
    def rank_variance(self) -> float:
        """The sample variance of the N midranks. Without ties it is N (N + 1) / 12."""
        total = sum(self.sizes)
        not_all_equal, all_differ = self.tie_factors
        return total * (total * not_all_equal + all_differ) / 12


def n_ordered_pairs(sizes: Sequence[int]) -> int:
    """The number of pairs of observations from different groups: the largest concordance."""
    return (sum(sizes) ** 2 - sum(n * n for n in sizes)) // 2


def observed_steps(samples: Sequence[Sample]) -> list[Step]:
    """A step for each dose, lowest first. Each is built from the step before, by adding a group."""
    steps = []
    pooled = samples[0]
    concordance = 0
    rank_sums = [0]
    for dose, sample in enumerate(samples[1:], start=1):
        # An earlier value's rank rises by the number of new values below it.
        for group, earlier in enumerate(samples[:dose]):
            rank_sums[group] += doubled_mannwhitney(sample, earlier) - earlier.size * sample.size
        # Centred rank sums add up to 0. The new group's is also its concordance with the others.
        new_rank_sum = -sum(rank_sums)
        rank_sums.append(new_rank_sum)
        concordance += new_rank_sum
        pooled = pool([pooled, sample])
        has_ties = len(pooled.counts) < pooled.size
        ties = pooled.counts if has_ties else None
        sizes = tuple(included.size for included in samples[: dose + 1])
        steps.append(Step(sizes, ties, concordance, tuple(rank_sums)))
    return steps


@dataclass(frozen=True, eq=False)
class StratifiedStep:
    """A step within strata. Its members mean what those of `Step` mean."""

    stratification: Stratification
    concordance: int  # the weighted sum over the strata

    @classmethod
    def of(cls, samples: StratifiedSamples) -> "StratifiedStep":
        family = Family(len(samples.groups), all_pairs=True)
        stratification = samples.stratification(family, is_summed=True)
        return cls(stratification, int(samples.concordances(stratification)[0]))

    @classmethod
    def separated(cls, sizes: IntArray) -> "StratifiedStep":
        """`sizes` has shape (strata, groups)."""
        family = Family(sizes.shape[1], all_pairs=True)
        stratification = Stratification(sizes, None, family, is_summed=True)
        return cls(stratification, int(stratification.most[0]))

    def negated(self) -> "StratifiedStep":
        return StratifiedStep(self.stratification.mirrored, -self.concordance)

    def in_dose_order(self) -> "StratifiedStep":
        sizes = self.stratification.sizes
        dose_order = range(sizes.shape[1])
        return self.of(StratifiedSamples.assigned(self.stratification, sizes, dose_order))

    @property
    def ties(self) -> IntArray | None:
        return self.stratification.ties

    @property
    def smallest(self) -> int:
        return self.stratification.smallest

    @property
    def commonest_share(self) -> float:
        return self.stratification.commonest_share

    @property
    def can_vary(self) -> bool:
        return bool(self.stratification.can_vary.any())


def stratified_steps(samples: StratifiedSamples) -> list[StratifiedStep]:
    """A step for each dose, lowest first."""
    group_counts = range(2, len(samples.groups) + 1)
    return [StratifiedStep.of(samples.only(range(n_groups))) for n_groups in group_counts]
