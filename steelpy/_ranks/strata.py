"""Observations in strata, and what their ranks within each stratum say."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array, FloatArray, IntArray
from .differences import Differences
from .family import Family
from .layout import Layout
from .samples import Sample, dealt_in_order, pool, split
from .statistics import RankStatistics, doubled_placements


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
class Blocks:
    """A block is one value in one stratum, and they are numbered by stratum and then by value.

    So each group is still one `Sample`, of block numbers, and ranks in it serve every stratum.
    """

    groups: Sequence[Sample]
    values: Array
    strata: IntArray

    @classmethod
    def of(cls, rows: StratifiedRows, numbering: Sequence[int]) -> "Blocks":
        """With the groups in this order."""
        by_value = np.argsort(rows.values)
        n_rows = len(by_value)
        # A plain sort of one key is several times as fast as a stable or a lexical one.
        keys = np.sort(rows.strata[by_value].astype(np.int64) * n_rows + np.arange(n_rows))
        strata, places = np.divmod(keys, n_rows)
        order = by_value[places]
        values, is_new = rows.values[order], np.ones(n_rows, dtype=bool)
        is_new[1:] = (values[1:] != values[:-1]) | (strata[1:] != strata[:-1])
        counts = None if rows.counts is None else rows.counts[order]
        groups = split(np.cumsum(is_new) - 1, rows.groups[order], len(numbering), counts)
        return cls([groups[group] for group in numbering], values[is_new], strata[is_new])

    @classmethod
    def dealt(cls, layout: Layout, sizes: IntArray, order: Sequence[int]) -> "Blocks":
        """Had groups of these sizes taken each stratum's values from the lowest up, in order."""
        groups = dealt_in_order(layout.blocks, sizes, order)
        return cls(groups, np.arange(len(layout.blocks)), layout.block_strata)

    def only(self, groups: Sequence[int]) -> "Blocks":
        return Blocks([self.groups[group] for group in groups], self.values, self.strata)

    @cached_property
    def _bounds(self) -> list[IntArray]:
        """For each group, where each stratum starts among its blocks, and where the last ends."""
        n_strata = int(self.strata[-1]) + 1
        counted = (np.bincount(self.strata[x.values], minlength=n_strata) for x in self.groups)
        return [np.concatenate(([0], np.cumsum(counts))) for counts in counted]

    @cached_property
    def ties(self) -> IntArray:
        return pool(self.groups).counts

    def layout(self, family: Family, is_summed: bool = False) -> Layout:
        sizes = np.array(
            [np.diff(x.below[at]) for x, at in zip(self.groups, self._bounds, strict=True)]
        )
        return Layout(
            sizes.T, self.ties if len(self.ties) < sizes.sum() else None, family, is_summed
        )

    def concordances(self, layout: Layout) -> IntArray:
        """Twice each of the layout's statistics, less the mean of that."""
        doubled = []
        for a, b in layout.family.pairs:
            x, y = self.groups[a], self.groups[b]
            sums = np.concatenate(([0], np.cumsum(y.counts * doubled_placements(y.values, x))))
            in_earlier_strata = x.below[self._bounds[a][:-1]] * layout.sizes[:, b]
            doubled.append(np.diff(sums[self._bounds[b]]) - 2 * in_earlier_strata)
        return layout.weighed(np.array(doubled) - layout.products)

    def differences(self, a: int, b: int, weights: IntArray) -> Differences:
        x, y = self.groups[a], self.groups[b]
        kept = weights[self.strata[y.values]].nonzero()[0]
        strata = self.strata[y.values[kept]]
        return Differences(
            Sample(self.values[x.values], x.counts),
            Sample(self.values[y.values[kept]], y.counts[kept] * weights[strata]),
            (self._bounds[a][strata], self._bounds[a][strata + 1]),
        )


@dataclass(frozen=True, eq=False)
class StratifiedStatistics(RankStatistics):
    """`samples` pool the strata, and `ties` are those within them.

    W is reported with weights that average 1 over the pairs of observations compared. So it is the
    plain sum of the strata's W where they are alike in size.
    """

    blocks: Blocks

    @classmethod
    def of(
        cls, samples: Sequence[Sample], blocks: Blocks, family: Family
    ) -> "StratifiedStatistics":
        return cls(samples, blocks.ties, family, False, blocks)

    @cached_property
    def layout(self) -> Layout:
        return self.blocks.layout(self.family)

    @property
    def smallest(self) -> int:
        return self.layout.smallest

    @property
    def commonest_share(self) -> float:
        return self.layout.commonest_share

    @property
    def mean(self) -> FloatArray:
        return self.layout.products.sum(axis=1) / 2

    @cached_property
    def _unit(self) -> FloatArray:
        return 2 * self.mean / np.maximum(self.layout.most, 1)

    @cached_property
    def centred(self) -> FloatArray:
        return self.blocks.concordances(self.layout) / 2 * self._unit

    @property
    def mannwhitney(self) -> FloatArray:
        return self.mean + self.centred

    @property
    def ranksums(self) -> FloatArray:
        nb = self.layout.pair_sizes[1]
        return (
            self.mannwhitney + (self.layout.weights * (nb * (nb + 1) / 2)).sum(axis=1) * self._unit
        )

    @cached_property
    def tau(self) -> FloatArray:
        return self.layout.tau * self._unit

    @property
    def covariance(self) -> FloatArray:
        return self.layout.covariance * np.outer(self._unit, self._unit)

    @property
    def pooled_variance(self) -> FloatArray:
        return self.tau**2

    @property
    def own_variance(self) -> FloatArray:
        return np.array([self._only(pair).tau[0] for pair in self.family.pairs]) ** 2

    @property
    def share_of_variance(self) -> float:
        untied = self.layout.without_ties.tau
        return float((self.layout.tau[untied > 0] / untied[untied > 0]).min(initial=1.0)) ** 2

    @property
    def differences(self) -> Iterator[Differences]:
        pairs = zip(self.family.pairs, self.layout.weights, strict=True)
        return (self.blocks.differences(a, b, weights) for (a, b), weights in pairs)

    def positions(self, ranks: list[int]) -> list[int]:
        rows = zip(ranks, (2 * self.mean).tolist(), self.layout.most.tolist(), strict=True)
        return [min(-(-rank * int(n) // most), int(n) + 1) for rank, n, most in rows]

    def with_control_alone(self, treatments: Sequence[int]) -> "StratifiedStatistics":
        return self._only([0, *(i + 1 for i in treatments)])

    def _only(self, groups: Sequence[int]) -> "StratifiedStatistics":
        samples = [self.samples[group] for group in groups]
        return self.of(samples, self.blocks.only(groups), Family(len(groups)))

    def dealt(self, order: Sequence[int]) -> "StratifiedStatistics":
        blocks = Blocks.dealt(self.layout, self.layout.sizes, order)
        return self.of(blocks.groups, blocks, self.family)

    def kind_of(self, pair: int) -> Hashable:
        return self.layout.sizes[:, self.family.pairs[pair]].tobytes()

    def extremes(self, pair: int, is_rise: bool) -> Iterator["StratifiedStatistics"]:
        na, nb = (sizes[pair] for sizes in self.layout.pair_sizes)
        sizes = np.transpose([na, nb, self.layout.totals - na - nb])
        blocks = Blocks.dealt(self.layout, sizes, [0, 2, 1] if is_rise else [1, 2, 0])
        yield self.of(blocks.groups, blocks, Family(3))
