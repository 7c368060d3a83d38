"""Order statistics of the differences y - x between two samples, without forming them all.

Their median is the Hodges-Lehmann shift, and those at other ranks are its confidence bounds (see
"Bounds" in docs/method.md). The differences form a matrix with a row for each y and a column for
each x. With the x in decreasing order every row increases, which is what `selection` needs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._typing import IntArray
from .samples import Sample
from .selection import Cell, Window, select
from .weights import Weights, sum_of_quotients

# Ratios are rounded to this many significant digits, which removes the rounding errors of the
# logarithms. Otherwise 8 / 10 could differ from a margin of 0.8.
_RATIO_DIGITS = 13


@dataclass(frozen=True, eq=False)
class Differences:
    """The differences y - x of all pairs of observations, or of the pairs within each stratum.

    With strata, `spans` has a start and a stop for each value of y, and x.values[start:stop] are
    the values in its stratum. The samples then increase only within each stratum. The counts of y
    are multiplied by the stratum's weight, so a pair takes as many ranks as its weight.
    """

    x: Sample
    y: Sample
    spans: tuple[IntArray, IntArray] | None = None

    @property
    def total(self) -> int:
        """The number of differences, which is the last rank."""
        if self.spans is None:
            return self.x.size * self.y.size
        start, stop = self.spans
        return int(self.y.counts @ (self.x.below[stop] - self.x.below[start]))

    def ordered(self, ranks: Sequence[int]) -> list[float]:
        """The differences at these 1-based ranks: -inf before the first, and inf after the last."""
        total = self.total
        if self.spans is None and len(self.y.values) > len(self.x.values):
            # The cost grows with the rows. Rounding is symmetric in sign, so swapping is exact.
            negated = Differences(self.y, self.x).ordered([total + 1 - rank for rank in ranks])
            return [0.0 - value for value in negated]
        cells = self._cells_at([rank for rank in ranks if 1 <= rank <= total])
        return [_as_float(cells.get(rank, _beyond_the_ends(rank))) for rank in ranks]

    def median_and_others(self, ranks: Sequence[int]) -> list[float]:
        """The median, then the differences at these ranks. All are NaN if there is no difference.

        Ranks near the middle are found far more cheaply together than one at a time.
        """
        total = self.total
        if not total:
            return [np.nan] * (1 + len(ranks))
        low, high, *others = self.ordered([(total + 1) // 2, total // 2 + 1, *ranks])
        return [_midpoint(low, high), *others]

    def ratios(self, ranks: Sequence[int], leeway: float = 0.0) -> list[float]:
        """Like `median_and_others`, for the ratios (y + leeway) / (x - leeway).

        A numerator or denominator below 0 counts as 0. See "Ratios" in docs/method.md.
        """
        with np.errstate(divide="ignore", over="ignore"):
            logs = replace(self, x=_logarithms(self.x, -leeway), y=_logarithms(self.y, leeway))
            ratios = np.exp(logs.median_and_others(ranks))
        return [float(f"{ratio:.{_RATIO_DIGITS}g}") for ratio in ratios]

    def _cells_at(self, ranks: Sequence[int]) -> dict[int, Cell]:
        """The difference at each rank from 1 to `total`, in the type of the values."""
        if not ranks:
            return {}
        with np.errstate(invalid="ignore", over="ignore"):
            return select(self._whole_window(), sorted(set(ranks)))

    def _whole_window(self) -> Window:
        """The window that holds every difference. Its columns are -x, in increasing order."""
        n_columns = len(self.x.values)
        zeros = np.zeros(len(self.y.values), dtype=np.int64)
        start, stop = self.spans or (zeros, zeros + n_columns)
        return Window(
            columns=Sample(-self.x.values[::-1], self.x.counts[::-1]),
            row_values=self.y.values,
            row_counts=self.y.counts,
            start=n_columns - stop,
            stop=n_columns - start,
            skipped=0,
            last=self.total,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class FractionalDifferences(Differences):
    """Differences within strata whose weights are not whole numbers.

    `strata` has the stratum of each value of y. The counts of y include only the whole part of each
    weight, so the ranks of `ordered` are approximate. They serve to bracket each wanted difference,
    and exact sums of the weights then decide within the bracket.
    """

    weights: Weights
    strata: IntArray

    def median_and_others(self, ranks: Sequence[int]) -> list[float]:
        total_weight = self._weight_of(self._pairs)
        last_rank = round(total_weight)
        # Two sums of weights that differ at all differ by more than this.
        least_gap = Fraction(1, 4 * math.lcm(*np.unique(self.weights.divisors).tolist()))
        # The median is midway between the differences that reach half the weight and exceed it.
        halves = [total_weight / 2, total_weight / 2 + least_gap]

        inside = [rank for rank in ranks if 1 <= rank <= last_rank]
        targets = [total_weight * rank / last_rank for rank in inside]
        low, high, *differences = self._at_weights(halves + targets)
        by_rank = dict(zip(inside, differences, strict=True))
        others = [by_rank.get(rank, _beyond_the_ends(rank)) for rank in ranks]
        return [_midpoint(low, high), *others]

    @cached_property
    def _pairs(self) -> IntArray:
        """For each value of y, the number of its pairs, without weights."""
        window = self._whole_window()
        return self._pairs_before(window, window.stop)

    def _pairs_before(self, window: Window, edge: IntArray) -> IntArray:
        """For each value of y, the number of its pairs before this edge, without weights."""
        unweighted_counts = self.y.counts // self.weights.whole[self.strata]
        below = window.columns.below
        return unweighted_counts * (below[edge] - below[window.start])

    def _weight_of(self, pairs: IntArray) -> Fraction:
        """The exact weight of this many pairs for each value of y."""
        return self.weights.scale * sum_of_quotients(pairs, self.weights.divisors[self.strata])

    def _at_weights(self, targets: list[Fraction]) -> list[float]:
        """For each target, the least difference at which the cumulative weight reaches it."""
        # A whole part is within a half of its weight, which bounds the error of a rank.
        error = int(self._pairs.sum()) // 2 + 2
        last_rank = self.total
        lows = [max(int(target) - error, 1) for target in targets]
        highs = [min(int(target) + error, last_rank) for target in targets]
        cells = self._cells_at(lows + highs)

        differences = []
        for target, low, high in zip(targets, lows, highs, strict=True):
            is_decided = cells[low] == cells[high]
            cell = cells[low] if is_decided else self._bisect(target, low, high)
            differences.append(_as_float(cell))
        return differences

    def _bisect(self, target: Fraction, low: int, high: int) -> Cell:
        """`_at_weights` for one target, whose approximate rank is from `low` to `high`."""
        window = self._whole_window()
        with np.errstate(invalid="ignore", over="ignore"):
            while low < high:
                middle = (low + high) // 2
                pivot = select(window, [middle])[middle]
                before = window.edge_at(pivot, np.less, guess=window.start)
                after = window.edge_at(pivot, np.less_equal, guess=before)
                if self._weight_of(self._pairs_before(window, after)) < target:
                    low = window.rank_at(after) + 1
                elif self._weight_of(self._pairs_before(window, before)) >= target:
                    high = window.rank_at(before)
                else:
                    return pivot
            return select(window, [low])[low]


def _logarithms(sample: Sample, offset: float) -> Sample:
    """log(value + offset), and -inf where that sum is not positive."""
    return Sample(np.log(np.maximum(sample.values.astype(float) + offset, 0)), sample.counts)


def _beyond_the_ends(rank: int) -> float:
    """The difference at a rank before the first or after the last."""
    return -np.inf if rank < 1 else np.inf


def _as_float(cell: Cell | float) -> float:
    return float(cell) + 0.0  # turns -0.0 into 0.0


def _midpoint(low: float, high: float) -> float:
    """(low + high) / 2 without overflow. Midway between -inf and inf is 0."""
    return 0.0 if low == -high else low / 2 + high / 2
