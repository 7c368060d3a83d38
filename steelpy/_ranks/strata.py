"""Observations in strata, and what their ranks within each stratum say.

See "Strata" in docs/method.md, and `stratification` for the weights and moments.
"""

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

# With at most this many distinct values, searching for each value is quicker than an indirect sort.
_FEW_VALUES = 256


@dataclass(frozen=True, eq=False)
class StratifiedRows:
    """Rows in any order. The arrays have shape (rows,).

    `groups` and `strata` are codes from 0, and every code occurs. A row stands for its positive
    count of observations, or for one observation if `counts` is None.
    """

    values: Array
    groups: Array
    strata: Array
    counts: IntArray | None = None


@dataclass(frozen=True, eq=False)
class StratifiedSamples:
    """Each group as one `Sample` that covers all strata.

    A tie group is one value in one stratum. Tie groups are numbered by stratum and then by value,
    and the samples in `groups` hold these numbers. If stratum 0 has the values 5 and 8, and stratum
    1 has 3 and 5, then

        number   0  1  2  3
        values   5  8  3  5
        strata   0  0  1  1

    So one pass over a sample ranks its observations within every stratum.
    """

    groups: Sequence[Sample]
    values: Array
    strata: IntArray

    @classmethod
    def of(cls, rows: StratifiedRows, numbering: Sequence[int]) -> "StratifiedSamples":
        """The samples of these rows. `numbering` lists the group codes in the order wanted."""
        n_groups = len(numbering)
        distinct = tally(rows.values).values
        if len(distinct) <= _FEW_VALUES:
            value_codes = np.searchsorted(distinct, rows.values)
        else:
            value_codes = np.unique(rows.values, return_inverse=True)[1]

        # A cell is one group in one tie group. Its key packs the stratum, the value and the group,
        # because sorting one key is several times as fast as a lexical sort.
        keys = (rows.strata.astype(np.int64) * len(distinct) + value_codes) * n_groups + rows.groups
        cells = tally(keys, rows.counts)
        stratum_and_value = cells.values // n_groups
        cell_groups = cells.values - stratum_and_value * n_groups

        starts_tie_group = np.diff(stratum_and_value, prepend=-1) > 0
        numbers = np.cumsum(starts_tie_group) - 1
        members = positions_by_code(cell_groups, n_groups)
        groups = [Sample(numbers[members[g]], cells.counts[members[g]]) for g in numbering]

        tie_group_keys = stratum_and_value[starts_tie_group]
        strata = tie_group_keys // len(distinct)
        values = distinct[tie_group_keys - strata * len(distinct)]
        return cls(groups, values, strata)

    @classmethod
    def assigned(
        cls, stratification: Stratification, sizes: IntArray, order: Sequence[int]
    ) -> "StratifiedSamples":
        """The samples if the groups, in this order, took each stratum's values from the lowest up.

        `sizes` has shape (strata, groups). The numbers of the tie groups stand in for their values.
        """
        groups = assigned_in_order(stratification.tie_groups, sizes, order)
        values = np.arange(len(stratification.tie_groups))
        return cls(groups, values, stratification.tie_group_strata)

    def only(self, groups: Sequence[int]) -> "StratifiedSamples":
        """These groups alone. The tie groups keep their numbers."""
        return StratifiedSamples([self.groups[group] for group in groups], self.values, self.strata)

    @cached_property
    def _bounds(self) -> list[IntArray]:
        """For each group, where each stratum starts in its sample, and then the end.

        Each array has shape (strata + 1,).
        """
        n_strata = int(self.strata[-1]) + 1
        bounds = []
        for group in self.groups:
            n_values = np.bincount(self.strata[group.values], minlength=n_strata)
            bounds.append(np.concatenate(([0], np.cumsum(n_values))))
        return bounds

    @cached_property
    def ties(self) -> IntArray:
        """The lengths of the tie groups in which these groups have an observation."""
        counts = np.zeros(len(self.values), dtype=np.int64)
        for group in self.groups:
            counts[group.values] += group.counts
        return counts[counts > 0]

    def stratification(self, family: Family, is_summed: bool = False) -> Stratification:
        """The sizes and ties of these samples, for testing this family."""
        groups = zip(self.groups, self._bounds, strict=True)
        sizes = np.array([np.diff(group.below[bounds]) for group, bounds in groups]).T
        has_ties = len(self.ties) < sizes.sum()
        return Stratification(sizes, self.ties if has_ties else None, family, is_summed)

    def concordances(self, stratification: Stratification) -> IntArray:
        """The weighted sum of 2 W - na nb over the strata, shape (statistics,).

        2 W - na nb counts the pairs in which b's observation is larger, minus those in which it is
        smaller.
        """
        pairs = stratification.family.pairs
        doubled = [self._doubled_mannwhitney(a, b, stratification.sizes[:, b]) for a, b in pairs]
        return stratification.weighted_sums(np.array(doubled) - stratification.products)

    def _doubled_mannwhitney(self, a: int, b: int, nb: IntArray) -> IntArray:
        """2 W of groups a and b in each stratum. `nb` and the result have shape (strata,)."""
        first, second = self.groups[a], self.groups[b]
        first_counts = np.zeros(len(self.values), dtype=np.int64)
        first_counts[first.values] = first.counts
        doubled_placements = (
            2 * np.cumsum(first_counts)[second.values] - first_counts[second.values]
        )
        running_sums = np.concatenate(([0], np.cumsum(second.counts * doubled_placements)))
        # The placements also count the first group's observations in all earlier strata.
        pairs_across_strata = first.below[self._bounds[a][:-1]] * nb
        return np.diff(running_sums[self._bounds[b]]) - 2 * pairs_across_strata

    def differences(self, a: int, b: int, weights: Weights) -> Differences:
        """The differences within each stratum, group b minus group a, with these weights."""
        first, second = self.groups[a], self.groups[b]
        # A stratum that lacks group a has weight 0, and its values of group b are left out.
        kept = weights.whole[self.strata[second.values]].nonzero()[0]
        tie_groups = second.values[kept]
        strata = self.strata[tie_groups]

        x = Sample(self.values[first.values], first.counts)
        y = Sample(self.values[tie_groups], second.counts[kept] * weights.whole[strata])
        spans = self._bounds[a][strata], self._bounds[a][strata + 1]
        if weights.are_whole:
            return Differences(x, y, spans)
        return FractionalDifferences(x, y, spans, weights=weights, strata=strata)


@dataclass(frozen=True, eq=False)
class StratifiedStatistics(RankStatistics):
    """`RankStatistics` with ranks taken within strata.

    `samples` has each group with its strata pooled, but `ties` has the tie groups within strata.

    W is reported with weights that average 1 over the pairs of observations compared. So if all
    strata have the same sizes, it is the plain sum of their W.
    """

    stratified: StratifiedSamples

    @classmethod
    def of(
        cls, samples: Sequence[Sample], stratified: StratifiedSamples, family: Family
    ) -> "StratifiedStatistics":
        return cls(samples, stratified.ties, family, pairwise=False, stratified=stratified)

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
        """Half the number of pairs of observations that share a stratum."""
        return self.stratification.products.sum(axis=1) / 2

    @cached_property
    def _to_reported(self) -> FloatArray:
        """For each pair, the factor from the stratification's scaled weights to those reported."""
        return 2 * self.mean / np.maximum(self.stratification.most, 1)

    @cached_property
    def centred(self) -> FloatArray:
        return self.stratified.concordances(self.stratification) / 2 * self._to_reported

    @property
    def mannwhitney(self) -> FloatArray:
        return self.mean + self.centred

    @property
    def ranksums(self) -> FloatArray:
        """The weighted sum of W + nb (nb + 1) / 2 over the strata."""
        _, nb = self.stratification.pair_sizes
        least_ranksums = (self.stratification.float_weights * (nb * (nb + 1) / 2)).sum(axis=1)
        return self.mannwhitney + least_ranksums * self._to_reported

    @cached_property
    def tau(self) -> FloatArray:
        return self.stratification.tau * self._to_reported

    @property
    def covariance(self) -> FloatArray:
        return self.stratification.covariance * np.outer(self._to_reported, self._to_reported)

    @property
    def pooled_variance(self) -> FloatArray:
        return self.tau**2

    @property
    def untied_variance(self) -> FloatArray:
        return (self.stratification.without_ties.tau * self._to_reported) ** 2

    @cached_property
    def own_variance(self) -> FloatArray:
        return np.array([self._only(pair).tau[0] for pair in self.family.pairs]) ** 2

    @property
    def share_of_variance(self) -> float:
        """The mean of the strata's shares, weighted by their pairs of observations."""
        not_all_equal = self.stratification.factors[0]
        n_pairs = self.stratification.products.sum(axis=0)
        return float(np.average(not_all_equal, weights=n_pairs))

    @property
    def differences(self) -> Iterator[Differences]:
        pairs = zip(self.family.pairs, self.stratification.weights, strict=True)
        return (self.stratified.differences(a, b, weights) for (a, b), weights in pairs)

    def positions(self, ranks: list[int]) -> list[int]:
        """Weighted ranks as ranks among the n differences of each pair, rounded up.

        The result is at most n + 1, which stands for a bound beyond the last difference.
        """
        n_differences = self.stratification.products.sum(axis=1).tolist()
        rows = zip(ranks, n_differences, self.stratification.most.tolist(), strict=True)
        return [min((rank * n + last_rank - 1) // last_rank, n + 1) for rank, n, last_rank in rows]

    def with_control_alone(self, treatments: Sequence[int]) -> "StratifiedStatistics":
        return self._only([0, *(i + 1 for i in treatments)])

    def _only(self, groups: Sequence[int]) -> "StratifiedStatistics":
        """The statistics of the first of these groups against each of the others."""
        samples = [self.samples[group] for group in groups]
        return self.of(samples, self.stratified.only(groups), Family(len(groups)))

    def assigned(self, order: Sequence[int]) -> "StratifiedStatistics":
        sizes = self.stratification.sizes
        stratified = StratifiedSamples.assigned(self.stratification, sizes, order)
        return self.of(stratified.groups, stratified, self.family)

    def kind_of(self, pair: int) -> Hashable:
        return self.stratification.sizes[:, self.family.pairs[pair]].tobytes()

    def extremes(self, pair: int, is_rise: bool) -> Iterator["StratifiedStatistics"]:
        na, nb = (sizes[pair] for sizes in self.stratification.pair_sizes)
        sizes = np.transpose([na, nb, self.stratification.totals - na - nb])
        # In every stratum the two groups take opposite ends, with all others between them.
        order = [0, 2, 1] if is_rise else [1, 2, 0]
        stratified = StratifiedSamples.assigned(self.stratification, sizes, order)
        yield self.of(stratified.groups, stratified, Family(3))
