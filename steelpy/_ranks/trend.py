"""The statistics of one step of a trend test: the control and the doses up to some dose.

Both are scored so that larger means more evidence of a rise. A fall is a rise of the negated
response.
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
    """`ties` are None if there are none. The two statistics are held in whole numbers.

    `concordance` is Jonckheere's 2 J less its mean: the pairs from different groups that are in
    the order of their doses, less those that are not. `rank_sums` are twice each group's sum of
    midranks, less the mean of that.
    """

    sizes: tuple[int, ...]
    ties: IntArray | None
    concordance: int
    rank_sums: tuple[int, ...]

    @classmethod
    def separated(cls, sizes: tuple[int, ...]) -> "Step":
        """Without ties, and with every group wholly above the one before."""
        excess = [sum(sizes[:g]) - sum(sizes[g + 1 :]) for g in range(len(sizes))]
        sums = tuple(n * more for n, more in zip(sizes, excess, strict=True))
        return cls(sizes, None, n_ordered_pairs(sizes), sums)

    def negated(self) -> "Step":
        ties = None if self.ties is None else self.ties[::-1]
        return Step(self.sizes, ties, -self.concordance, tuple(-s for s in self.rank_sums))

    def at_best(self) -> "Step":
        """Had the groups taken these values in the order of their doses."""
        if self.ties is None:
            return Step.separated(self.sizes)
        order = range(len(self.sizes))
        return observed_steps(assigned_in_order(self.ties, np.array([self.sizes]), order))[-1]

    @property
    def smallest(self) -> int:
        return min(self.sizes)

    @property
    def commonest_share(self) -> float:
        return (1 if self.ties is None else int(self.ties.max())) / sum(self.sizes)

    @property
    def can_vary(self) -> bool:
        return self.ties is None or len(self.ties) > 1

    @cached_property
    def _factors(self) -> moments.TieFactors:
        return moments.NO_TIES if self.ties is None else moments.tie_factors(self.ties)

    def jonckheere(self, correction: float = 0.0) -> float:
        """z."""
        variance = float(moments.trend_variance(self.sizes, self._factors))
        return (self.concordance / 2 - correction) / variance**0.5 if variance else 0.0

    @property
    def largest_rise(self) -> float:
        """Shirley's numerator: the best mean rank of the top doses together, less the control's."""
        sums, n = np.array(self.rank_sums, dtype=float), np.array(self.sizes, dtype=float)
        top_means = np.cumsum(sums[:0:-1]) / np.cumsum(n[:0:-1])
        return float(top_means.max() - sums[0] / n[0]) / 2

    def shirley(self) -> float:
        total = sum(self.sizes)
        not_all_equal, all_differ = self._factors
        rank_variance = total * (total * not_all_equal + all_differ) / 12
        variance = rank_variance * (1 / self.sizes[0] + 1 / self.sizes[-1])
        return self.largest_rise / variance**0.5 if variance else 0.0


def n_ordered_pairs(sizes: Sequence[int]) -> int:
    """The pairs of observations from different groups, which is the largest J."""
    return (sum(sizes) ** 2 - sum(n * n for n in sizes)) // 2


def observed_steps(samples: Sequence[Sample]) -> list[Step]:
    """The steps for each dose, lowest first. `samples` start with the control."""
    steps, pooled, concordance, sums = [], samples[0], 0, [0]
    for top, sample in enumerate(samples[1:], start=1):
        # A new group moves an earlier one's ranks by that group's placements within it.
        for g, earlier in enumerate(samples[:top]):
            sums[g] += doubled_mannwhitney(sample, earlier) - earlier.size * sample.size
        gain = -sum(sums)  # centred rank sums add up to 0
        concordance, pooled = concordance + gain, pool([pooled, sample])
        sums.append(gain)
        ties = pooled.counts if len(pooled.counts) < pooled.size else None
        sizes = tuple(s.size for s in samples[: top + 1])
        steps.append(Step(sizes, ties, concordance, tuple(sums)))
    return steps


@dataclass(frozen=True, eq=False)
class StratifiedStep:
    """A step of Jonckheere's test within strata. `concordance` is their weighted sum."""

    stratification: Stratification
    concordance: int

    @classmethod
    def of(cls, stratified: StratifiedSamples) -> "StratifiedStep":
        stratification = stratified.stratification(
            Family(len(stratified.groups), all_pairs=True), is_summed=True
        )
        return cls(stratification, int(stratified.concordances(stratification)[0]))

    @classmethod
    def separated(cls, sizes: IntArray) -> "StratifiedStep":
        stratification = Stratification(
            sizes, None, Family(sizes.shape[1], all_pairs=True), is_summed=True
        )
        return cls(stratification, int(stratification.most[0]))

    @property
    def ties(self) -> IntArray | None:
        return self.stratification.ties

    def negated(self) -> "StratifiedStep":
        return StratifiedStep(self.stratification.mirrored, -self.concordance)

    def at_best(self) -> "StratifiedStep":
        sizes = self.stratification.sizes
        return self.of(
            StratifiedSamples.assigned(self.stratification, sizes, range(sizes.shape[1]))
        )

    def jonckheere(self) -> float:
        return float(
            moments.standardize(np.array(self.concordance / 2), self.stratification.tau)[0]
        )
