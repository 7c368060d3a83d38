"""Order statistics of the differences y - x between two samples, without forming them all.

Picture the differences as a matrix with a row for each y and the x in decreasing order, so that
every row increases. A window keeps, for each row, the span of columns that may still hold a
wanted rank. A sample of the window suggests pivots just either side of each rank, and counting
the cells below them shrinks the window some hundredfold, until it is small enough to sort.
Between two such pivots the cells are usually spread evenly, so the next ones are interpolated,
which shrinks it a thousandfold. Where that fails, sampling takes over again.

Cells are always compared as the computed ``y - x``. Searching for ``y - t`` among the x is only
a first guess, because floating point does not let the subtraction change sides. Among strata the
x do not increase throughout, so that guess is mostly wrong, and bisection does the work.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array, BoolArray, IntArray
from .samples import Sample, exact_dot
from .weights import Weights, sum_of_quotients

_SMALL_WINDOW = 1 << 13
_GOOD_SHRINKING = 16
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Differences:
    """All y - x; or with `spans`, each y less only x.values[start:stop], which is its stratum.

    The samples then increase within each stratum, and the counts of y include its weight.
    """

    x: Sample
    y: Sample
    spans: tuple[IntArray, IntArray] | None = None

    @property
    def total(self) -> int:
        if self.spans is None:
            return self.x.size * self.y.size
        start, stop = self.spans
        return int(self.y.counts @ (self.x.below[stop] - self.x.below[start]))

    def ordered(self, ranks: Sequence[int]) -> list[float]:
        """Those at 1-based ranks; -inf before the first and inf after the last."""
        x, y, total = self.x, self.y, self.total
        if self.spans is None and len(y.values) > len(x.values):
            # The cost goes by rows. Rounding is symmetric in sign, so this is exact.
            mirrored = Differences(y, x).ordered([total + 1 - rank for rank in ranks])
            return [0.0 - value for value in mirrored]
        found = self._cells_at([rank for rank in ranks if 1 <= rank <= total])
        return [float(found.get(rank, -np.inf if rank < 1 else np.inf)) + 0.0 for rank in ranks]

    def _cells_at(self, ranks: Sequence[int]) -> dict[int, Any]:
        """By rank, in the type of the values."""
        with np.errstate(invalid="ignore", over="ignore"):
            return _select(self._window(), sorted(set(ranks))) if ranks else {}

    def _window(self) -> "_Window":
        x, y, n = self.x, self.y, len(self.x.values)
        first = np.zeros(len(y.values), dtype=np.int64)
        start, stop = self.spans or (first, first + n)
        columns = Sample(-x.values[::-1], x.counts[::-1])
        return _Window(columns, y.values, y.counts, n - stop, n - start, 0, self.total)

    def median_and_others(self, ranks: Sequence[int]) -> list[float]:
        """Ranks near the middle are found far more cheaply together than apart."""
        if not (total := self.total):
            return [np.nan] * (1 + len(ranks))
        low, high, *others = self.ordered([(total + 1) // 2, total // 2 + 1, *ranks])
        return [_midpoint(low, high), *others]

    def ratios(self, ranks: Sequence[int], leeway: float = 0.0) -> list[float]:
        """The same of y / x, with every y first raised by `leeway` and every x lowered by it."""

        def logarithms(sample: Sample, move: float) -> Sample:
            return Sample(np.log(np.maximum(sample.values.astype(float) + move, 0)), sample.counts)

        with np.errstate(divide="ignore", over="ignore"):
            logs = replace(self, x=logarithms(self.x, -leeway), y=logarithms(self.y, leeway))
            # Without the noise of the logarithms, 8 / 10 equals a margin of 0.8.
            return [float(f"{ratio:.13g}") for ratio in np.exp(logs.median_and_others(ranks))]


@dataclass(frozen=True, eq=False, kw_only=True)
class FractionalDifferences(Differences):
    """Among strata whose weights are not whole numbers. `strata` has the stratum of each y.

    The counts of y include only the whole part of each weight, so `ordered` is approximate. It
    brackets each wanted difference, and sums of fractions then decide within the bracket.
    """

    weights: Weights
    strata: IntArray

    def median_and_others(self, ranks: Sequence[int]) -> list[float]:
        total = self._weight_of(self._pairs)
        largest = round(total)
        # Two sums of weights that differ at all differ by more than this.
        least_gap = Fraction(1, 4 * math.lcm(*np.unique(self.weights.divisors).tolist()))
        targets = {rank: total * rank / largest for rank in ranks if 1 <= rank <= largest}
        low, high, *inside = self._reaching([total / 2, total / 2 + least_gap, *targets.values()])
        found = dict(zip(targets, inside, strict=True))
        others = [found.get(rank, -np.inf if rank < 1 else np.inf) for rank in ranks]
        return [_midpoint(low, high), *others]

    @cached_property
    def _pairs(self) -> IntArray:
        """For each y, the number of its differences."""
        window = self._window()
        return self._pairs_before(window, window.stop)

    def _pairs_before(self, window: "_Window", edge: IntArray) -> IntArray:
        counts, below = self.y.counts // self.weights.whole[self.strata], window.columns.below
        return counts * (below[edge] - below[window.start])

    def _weight_of(self, pairs: IntArray) -> Fraction:
        return self.weights.scale * sum_of_quotients(pairs, self.weights.divisors[self.strata])

    def _reaching(self, targets: list[Fraction]) -> list[float]:
        """For each target, the least difference at which the cumulative weight reaches it."""
        # A whole part is within a half of its weight, which bounds the error of a rank.
        error, total = int(self._pairs.sum()) // 2 + 2, self.total
        brackets = [(max(int(x) - error, 1), min(int(x) + error, total)) for x in targets]
        cells = self._cells_at([rank for bracket in brackets for rank in bracket])
        found = (
            cells[low] if cells[low] == cells[high] else self._bisect(target, low, high)
            for target, (low, high) in zip(targets, brackets, strict=True)
        )
        return [float(cell) + 0.0 for cell in found]

    def _bisect(self, target: Fraction, low: int, high: int) -> Any:
        """The same for one target, whose difference has an approximate rank from low to high."""
        window = self._window()
        with np.errstate(invalid="ignore", over="ignore"):
            while low < high:
                middle = (low + high) // 2
                pivot = _select(window, [middle])[middle]
                before = window.boundary(pivot, np.less, window.start)
                after = window.boundary(pivot, np.less_equal, before)
                if self._weight_of(self._pairs_before(window, after)) < target:
                    low = window.rank_at(after) + 1
                elif self._weight_of(self._pairs_before(window, before)) >= target:
                    high = window.rank_at(before)
                else:
                    return pivot
            return _select(window, [low])[low]


def _midpoint(low: float, high: float) -> float:
    return 0.0 if low == -high else low / 2 + high / 2


@dataclass(frozen=True)
class _Window:
    """Row i spans columns start[i]:stop[i]. It holds the ranks above `skipped`, up to `last`."""

    columns: Sample
    values: Array
    counts: IntArray
    start: IntArray
    stop: IntArray
    skipped: int
    last: int

    def cells(self, rows: Array | slice, columns: IntArray) -> Array:
        cells = self.values[rows] + self.columns.values.take(columns, mode="clip")
        if cells.dtype.kind == "f":
            cells[np.isnan(cells)] = 0.0  # equal infinities are a tie
        return cells

    def boundary(self, pivot: Any, passes: np.ufunc, guess: IntArray) -> IntArray:
        """For each row, the first column whose cell fails ``passes(cell, pivot)``."""
        edge = np.clip(guess, self.start, self.stop)
        every = slice(None)
        too_high = (edge > self.start) & ~passes(self.cells(every, edge - 1), pivot)
        too_low = (edge < self.stop) & passes(self.cells(every, edge), pivot)
        wrong: BoolArray = too_high | too_low
        rows = wrong.nonzero()[0]
        low = np.where(too_low[rows], edge[rows] + 1, self.start[rows])
        high = np.where(too_low[rows], self.stop[rows], edge[rows] - 1)
        # A wrong guess is nearly always off by one, so the bisection looks there first.
        probe = np.where(too_low[rows], low, high - 1)
        while len(rows):
            is_open = low < high
            edge[rows] = low
            rows, low, high, probe = rows[is_open], low[is_open], high[is_open], probe[is_open]
            passed = passes(self.cells(rows, probe), pivot)
            low, high = np.where(passed, probe + 1, low), np.where(passed, high, probe)
            probe = (low + high) // 2
        return edge

    def rank_at(self, edge: IntArray) -> int:
        widths = self.columns.count_between(self.start, edge)
        return self.skipped + exact_dot(self.counts, widths, self.last - self.skipped)

    def narrowed(self, start: IntArray, stop: IntArray, skipped: int, last: int) -> "_Window":
        rows = (start < stop).nonzero()[0]
        values, start, stop = self.values.take(rows), start.take(rows), stop.take(rows)
        # Without ties the counts are a view of a single 1, which need not be spelled out.
        counts = self.counts[: len(rows)] if self.counts.strides == (0,) else self.counts.take(rows)
        return _Window(self.columns, values, counts, start, stop, skipped, last)


def _select(window: _Window, ranks: list[int], span: tuple | None = None) -> dict[int, Any]:
    """`span` is the values between which the cells lie, if they may be taken as evenly spread."""
    if (window.stop - window.start).sum() <= max(_SMALL_WINDOW, 2 * len(window.values)):
        return _select_by_sorting(window, ranks)
    pivots = _interpolated(window, ranks, span)
    is_sampled = pivots is None
    found: dict[int, Any] = {}
    start, skipped, floor = window.start, window.skipped, None

    def descend(stop: IntArray, last: int, ceiling: Any) -> None:
        if inside := [rank for rank in ranks if skipped < rank <= last]:
            has_shrunk = (last - skipped) * _GOOD_SHRINKING < window.last - window.skipped
            ends = (floor, ceiling) if has_shrunk and None not in (floor, ceiling) else None
            found.update(_select(window.narrowed(start, stop, skipped, last), inside, ends))

    for pivot in _pivots(window, ranks) if pivots is None else pivots:
        guess = window.columns.guess(pivot - window.values[::-1])[::-1]
        edge = window.boundary(pivot, np.less, guess)
        n_less = n_at_most = window.rank_at(edge)
        descend(edge, n_less, pivot)
        if is_sampled:  # such a pivot is a cell, and setting its equals aside ensures progress
            edge = window.boundary(pivot, np.less_equal, edge)
            n_at_most = window.rank_at(edge)
            found |= {rank: pivot for rank in ranks if n_less < rank <= n_at_most}
        start, skipped, floor = edge, n_at_most, pivot
    descend(window.stop, window.last, None)
    return found


def _interpolated(window: _Window, ranks: list[int], span: tuple | None) -> Array | None:
    if span is None or window.values.dtype.kind != "f" or not np.isfinite(span[1] - span[0]):
        return None
    n_cells = window.last - window.skipped
    margin = 1e-4 + 1 / float((window.stop - window.start).sum()) ** 0.5
    shares = _around([(rank - window.skipped) / n_cells for rank in ranks], margin)
    return np.unique(span[0] + np.clip(shares, 0, 1) * (span[1] - span[0]))


def _around(places: Sequence[float], margin: float) -> list[float]:
    """The ends of the stretches within `margin` of these increasing places."""
    edges: list[float] = []
    for place in places:
        if edges and place - margin <= edges[-1]:
            edges[-1] = place + margin
        else:
            edges += [place - margin, place + margin]
    return edges


def _pivots(window: _Window, ranks: list[int]) -> Array:
    """Cells likely to bracket the ranks, from an evenly spread sample of the window's pairs."""
    n_draws = max(_SMALL_WINDOW // 2, len(window.values) // 4)
    below = window.columns.below
    widths = window.columns.count_between(window.start, window.stop)
    mass = np.cumsum(widths * window.counts.astype(float))
    steps = np.arange(n_draws) + 0.5
    rows = np.searchsorted(mass, steps * (mass[-1] / n_draws))
    along_row = (steps * _GOLDEN_RATIO % 1 * widths[rows]).astype(np.int64)
    columns = window.columns.positions(below[window.start[rows]] + along_row)
    sample = np.sort(window.cells(rows, columns))

    margin = int(n_draws**0.5)
    places = [(rank - window.skipped) * n_draws // (window.last - window.skipped) for rank in ranks]
    return np.unique(sample.take(np.array(_around(places, margin), dtype=np.int64), mode="clip"))


def _select_by_sorting(window: _Window, ranks: list[int]) -> dict[int, Any]:
    lengths = window.stop - window.start
    rows = np.repeat(np.arange(len(lengths)), lengths)
    columns = np.arange(len(rows)) + (window.stop - np.cumsum(lengths))[rows]
    cells = window.cells(rows, columns)
    if len(cells) == window.last - window.skipped:  # each cell is one pair
        places = [rank - window.skipped - 1 for rank in ranks]
        return dict(zip(ranks, np.partition(cells, places)[places], strict=True))
    order = np.argsort(cells)
    wide: Any = np.int64 if window.last < 2**63 else object
    weights = window.counts[rows].astype(wide) * window.columns.counts[columns].astype(wide)
    targets = np.array([rank - window.skipped for rank in ranks], dtype=wide)
    positions = np.searchsorted(np.cumsum(weights[order]), targets)
    return dict(zip(ranks, cells[order[positions]], strict=True))
