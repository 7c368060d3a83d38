"""Observations in strata, and what their ranks within each stratum say."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array, FloatArray, IntArray
from .differences import Differences, FractionalDifferences
from .family import Family
from .samples import Sample, assigned_in_order, positions_by_code, tally
from .statistics import RankStatistics
from .stratification import Stratification
from .weights import Weights

# Among so few, searching for each value is quicker than an indirect sort.
_FEW_VALUES = 256


@dataclass(frozen=True, eq=False)
class StratifiedRows:
    """Rows in any order, each standing for a positive count of observations, or for one.

    `groups` and `strata` are positions from 0, and every position occurs.
    """

    values: Array
    groups: Array
    strata: Array
    counts: IntArray | None = None


@dataclass(frozen=True, eq=False)
class StratifiedSamples:
    """A block is one value in one stratum, and they are numbered by stratum and then by value.

    So each group is still one `Sample`, of block numbers, and ranks in it serve every stratum.
    """

    groups: Sequence[Sample]
    values: Array
    strata: IntArray

    @classmethod
    def of(cls, rows: StratifiedRows, numbering: Sequence[int]) -> "StratifiedSamples":
        """With the groups in this order."""
        distinct, n_groups = tally(rows.values).values, len(numbering)
        if len(distinct) <= _FEW_VALUES:
            ranks = np.searchsorted(distinct, rows.values)
        else:
            ranks = np.unique(rows.values, return_inverse=True)[1]
        # A plain sort of one key is several times as fast as a lexical one.
        keys = (rows.strata.astype(np.int64) * len(distinct) + ranks) * n_groups + rows.groups
        cells = tally(keys, rows.counts)
        places = cells.values // n_groups
        is_new = np.diff(places, prepend=-1) > 0
        numbers, kept = np.cumsum(is_new) - 1, places[is_new]
        members = positions_by_code(cells.values - places * n_groups, n_groups)
        groups = [Sample(numbers[members[g]], cells.counts[members[g]]) for g in numbering]
        strata = kept // len(distinct)
        return cls(groups, distinct[kept - strata * len(distinct)], strata)

    @classmethod
    def assigned(
        cls, stratification: Stratification, sizes: IntArray, order: Sequence[int]
    ) -> "StratifiedSamples":
        """Had groups of these sizes taken each stratum's values from the lowest up, in order."""
        groups = assigned_in_order(stratification.tie_groups, sizes, order)
        return cls(
            groups, np.arange(len(stratification.tie_groups)), stratification.tie_group_strata
        )

    def only(self, groups: Sequence[int]) -> "StratifiedSamples":
        return StratifiedSamples([self.groups[group] for group in groups], self.values, self.strata)

    @cached_property
    def _bounds(self) -> list[IntArray]:
        """For each group, where each stratum starts among its blocks, and where the last ends."""
        n_strata = int(self.strata[-1]) + 1
        counted = (np.bincount(self.strata[x.values], minlength=n_strata) for x in self.groups)
        return [np.concatenate(([0], np.cumsum(counts))) for counts in counted]

    @cached_property
    def ties(self) -> IntArray:
        counts = np.zeros(len(self.values), dtype=np.int64)
        for group in self.groups:
            counts[group.values] += group.counts
        return counts[counts > 0]

    def stratification(self, family: Family, is_summed: bool = False) -> Stratification:
        sizes = np.array(
            [np.diff(x.below[at]) for x, at in zip(self.groups, self._bounds, strict=True)]
        )
        return Stratification(
            sizes.T, self.ties if len(self.ties) < sizes.sum() else None, family, is_summed
        )

    def concordances(self, stratification: Stratification) -> IntArray:
        """Twice each of the layout's statistics, less the mean of that."""
        doubled = []
        for a, b in stratification.family.pairs:
            x, y, counts = (
                self.groups[a],
                self.groups[b],
                np.zeros(len(self.values), dtype=np.int64),
            )
            counts[x.values] = x.counts
            placements = 2 * np.cumsum(counts)[y.values] - counts[y.values]
            sums = np.concatenate(([0], np.cumsum(y.counts * placements)))
            in_earlier_strata = x.below[self._bounds[a][:-1]] * stratification.sizes[:, b]
            doubled.append(np.diff(sums[self._bounds[b]]) - 2 * in_earlier_strata)
        return stratification.weighted_sums(np.array(doubled) - stratification.products)

    def differences(self, a: int, b: int, weights: Weights) -> Differences:
        x, y = self.groups[a], self.groups[b]
        kept = weights.whole[self.strata[y.values]].nonzero()[0]
        strata = self.strata[y.values[kept]]
        first = Sample(self.values[x.values], x.counts)
        second = Sample(self.values[y.values[kept]], y.counts[kept] * weights.whole[strata])
        spans = self._bounds[a][strata], self._bounds[a][strata + 1]
        if weights.are_whole:
            return Differences(first, second, spans)
        return FractionalDifferences(first, second, spans, weights=weights, strata=strata)


@dataclass(frozen=True, eq=False)
class StratifiedStatistics(RankStatistics):
    """`samples` pool the strata, and `ties` are those within them.

    W is reported with weights that average 1 over the pairs of observations compared. So it is the
    plain sum of the strata's W where they are alike in size.
    """

    stratified: StratifiedSamples

    @classmethod
    def of(
        cls, samples: Sequence[Sample], stratified: StratifiedSamples, family: Family
    ) -> "StratifiedStatistics":
        return cls(samples, stratified.ties, family, False, stratified)

    @cached_property
    def stratification(self) -> Stratification:
        return self.stratified.stratification(self.family)

    @property
    def smallest(self) -> int:
        return self.stratification.smallest

    @property
    def commonest_share(self) -> float:
        return self.stratification.commonest_share

    @property
    def mean(self) -> FloatArray:
        return self.stratification.products.sum(axis=1) / 2

    @cached_property
    def _unit(self) -> FloatArray:
        return 2 * self.mean / np.maximum(self.stratification.most, 1)

    @cached_property
    def centred(self) -> FloatArray:
        return self.stratified.concordances(self.stratification) / 2 * self._unit

    @property
    def mannwhitney(self) -> FloatArray:
        return self.mean + self.centred

    @property
    def ranksums(self) -> FloatArray:
        nb = self.stratification.pair_sizes[1]
        return (
            self.mannwhitney
            + (self.stratification.float_weights * (nb * (nb + 1) / 2)).sum(axis=1) * self._unit
        )

    @cached_property
    def tau(self) -> FloatArray:
        return self.stratification.tau * self._unit

    @property
    def covariance(self) -> FloatArray:
        return self.stratification.covariance * np.outer(self._unit, self._unit)

    @property
    def pooled_variance(self) -> FloatArray:
        return self.tau**2

    @property
    def own_variance(self) -> FloatArray:
        return np.array([self._only(pair).tau[0] for pair in self.family.pairs]) ** 2

    @property
    def share_of_variance(self) -> float:
        return float(
            np.average(
                self.stratification.factors[0], weights=self.stratification.products.sum(axis=0)
            )
        )

    @property
    def differences(self) -> Iterator[Differences]:
        pairs = zip(self.family.pairs, self.stratification.weights, strict=True)
        return (self.stratified.differences(a, b, weights) for (a, b), weights in pairs)

    def positions(self, ranks: list[int]) -> list[int]:
        rows = zip(ranks, (2 * self.mean).tolist(), self.stratification.most.tolist(), strict=True)
        return [min(-(-rank * int(n) // most), int(n) + 1) for rank, n, most in rows]

    def with_control_alone(self, treatments: Sequence[int]) -> "StratifiedStatistics":
        return self._only([0, *(i + 1 for i in treatments)])

    def _only(self, groups: Sequence[int]) -> "StratifiedStatistics":
        samples = [self.samples[group] for group in groups]
        return self.of(samples, self.stratified.only(groups), Family(len(groups)))

    def assigned(self, order: Sequence[int]) -> "StratifiedStatistics":
        stratified = StratifiedSamples.assigned(
            self.stratification, self.stratification.sizes, order
        )
        return self.of(stratified.groups, stratified, self.family)

    def kind_of(self, pair: int) -> Hashable:
        return self.stratification.sizes[:, self.family.pairs[pair]].tobytes()

    def extremes(self, pair: int, is_rise: bool) -> Iterator["StratifiedStatistics"]:
        na, nb = (sizes[pair] for sizes in self.stratification.pair_sizes)
        sizes = np.transpose([na, nb, self.stratification.totals - na - nb])
        stratified = StratifiedSamples.assigned(
            self.stratification, sizes, [0, 2, 1] if is_rise else [1, 2, 0]
        )
        yield self.of(stratified.groups, stratified, Family(3))
