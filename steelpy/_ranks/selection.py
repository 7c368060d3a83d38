"""Find the cells at given ranks in a matrix of sums, without forming the matrix.

`differences` uses this for the median and the bounds of y - x, with y as rows and -x as columns.

The cell in row i and column j is ``row_values[i] + columns.values[j]``, and every row increases.
A cell stands for as many *pairs* of observations as the product of its row's and its column's
counts. Ranks count pairs, from 1. The method is quickselect with sampled pivots:

1. A *window* keeps, for each row, the span of columns that may still hold a wanted rank.
2. A sample of the window suggests *pivots*: values just below and just above each wanted rank.
3. Counting the pairs below each pivot shrinks the window about a hundredfold.
4. Between two close pivots the cells are usually spread evenly, so the next pivots are
   interpolated, which shrinks the window about a thousandfold. If that fails, go back to step 2.
5. A small window is sorted.

Cells are always compared as computed. In floating point, ``a + b < t`` is not the same as
``b < t - a``, so searching for ``t - a`` among the columns gives only a first guess.

With strata, the columns hold one stratum after another, and each row spans only its own stratum.
The columns then increase only within a span, so the guess is mostly wrong, and bisection does the
work.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._typing import Array, IntArray
from .samples import Sample, exact_dot

# The value of a cell. It keeps the type of the data, because float64 can merge large integers.
Cell = np.float64 | np.int64

# These constants affect only the speed. Sorting this many cells is quicker than another round.
_SMALL_WINDOW = 1 << 13
# A window that shrank by less than this factor is unlikely to be evenly spread.
_GOOD_SHRINKING = 16
# Interpolated pivots lie at least this share of the window from a rank, to allow for curvature.
_LEAST_MARGIN = 1e-4
# Multiples of this number, modulo 1, are spread evenly. So the sample needs no random numbers.
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Window:
    """The cells in columns start[i]:stop[i] of each row i. The four arrays have shape (rows,).

    Its pairs have the ranks from `skipped` + 1 to `last` in the whole matrix. An *edge* is a column
    for each row, from `start` to `stop`, that divides the window in two.
    """

    columns: Sample
    row_values: Array
    row_counts: IntArray
    start: IntArray
    stop: IntArray
    skipped: int
    last: int

    @property
    def n_cells(self) -> int:
        return int((self.stop - self.start).sum())

    @property
    def n_pairs(self) -> int:
        return self.last - self.skipped

    def cells(self, rows: Array | slice, columns: IntArray) -> Array:
        """The cell at each row and column. A column outside the matrix is moved to its border."""
        cells = self.row_values[rows] + self.columns.values.take(columns, mode="clip")
        if cells.dtype.kind == "f":
            cells[np.isnan(cells)] = 0.0  # inf - inf: equal infinities are a tie
        return cells

    def edge_at(self, pivot: Cell, is_before: np.ufunc, guess: IntArray) -> IntArray:
        """For each row, the first column for which ``is_before(cell, pivot)`` is false.

        `is_before` is np.less or np.less_equal. Any `guess` gives the right edge, a good one
        sooner.
        """
        edge = np.clip(guess, self.start, self.stop)
        all_rows = slice(None)
        too_high = (edge > self.start) & ~is_before(self.cells(all_rows, edge - 1), pivot)
        too_low = (edge < self.stop) & is_before(self.cells(all_rows, edge), pivot)

        # Bisect the rows whose guess is wrong. The right column is from `low` to `high`.
        rows = (too_high | too_low).nonzero()[0]
        low = np.where(too_low[rows], edge[rows] + 1, self.start[rows])
        high = np.where(too_low[rows], self.stop[rows], edge[rows] - 1)
        # A wrong guess is nearly always off by one, so the bisection looks there first.
        probe = np.where(too_low[rows], low, high - 1)
        while len(rows):
            edge[rows] = low  # final for the rows in which `low` has met `high`
            is_open = low < high
            rows, low, high, probe = rows[is_open], low[is_open], high[is_open], probe[is_open]
            probe_is_before = is_before(self.cells(rows, probe), pivot)
            low = np.where(probe_is_before, probe + 1, low)
            high = np.where(probe_is_before, high, probe)
            probe = (low + high) // 2
        return edge

    def rank_at(self, edge: IntArray) -> int:
        """The number of pairs before this edge, including those that the window has skipped."""
        widths = self.columns.count_between(self.start, edge)
        return self.skipped + exact_dot(self.row_counts, widths, at_most=self.n_pairs)

    def narrowed(self, start: IntArray, stop: IntArray, skipped: int, last: int) -> "Window":
        """The window between two edges with these ranks, without the rows that are left empty."""
        rows = (start < stop).nonzero()[0]
        # Without ties the counts are a view of a single 1. Slicing keeps that view.
        is_view_of_one = self.row_counts.strides == (0,)
        return Window(
            columns=self.columns,
            row_values=self.row_values.take(rows),
            row_counts=self.row_counts[: len(rows)]
            if is_view_of_one
            else self.row_counts.take(rows),
            start=start.take(rows),
            stop=stop.take(rows),
            skipped=skipped,
            last=last,
        )


class _Border(NamedTuple):
    """An edge, the number of pairs before it, and the pivot that it came from, if any."""

    edge: IntArray
    rank: int
    pivot: Cell | None


def select(
    window: Window, ranks: list[int], even_range: tuple[Cell, Cell] | None = None
) -> dict[int, Cell]:
    """The cell at each of these increasing ranks, which must all lie in the window.

    `even_range` has two values between which the cells are likely to be spread evenly.
    """
    # A round passes over every row several times, so it cannot beat sorting two cells a row.
    if window.n_cells <= max(_SMALL_WINDOW, 2 * len(window.row_values)):
        return _select_by_sorting(window, ranks)
    interpolated = _interpolated_pivots(window, ranks, even_range)
    pivots = _sampled_pivots(window, ranks) if interpolated is None else interpolated

    cells: dict[int, Cell] = {}
    lower = _Border(window.start, window.skipped, pivot=None)
    for pivot in pivots:
        # The rows are reversed so that the keys of the search increase.
        guess = window.columns.guess(pivot - window.row_values[::-1])[::-1]
        edge = window.edge_at(pivot, np.less, guess)
        upper = _Border(edge, window.rank_at(edge), pivot)
        cells |= _select_between(window, ranks, lower, upper)
        lower = upper
        if interpolated is None:
            # A sampled pivot is a cell. Stepping over its equals ensures that the window shrinks.
            edge = window.edge_at(pivot, np.less_equal, guess=edge)
            lower = _Border(edge, window.rank_at(edge), pivot)
            cells |= {rank: pivot for rank in ranks if upper.rank < rank <= lower.rank}
    end = _Border(window.stop, window.last, pivot=None)
    return cells | _select_between(window, ranks, lower, end)


def _select_between(
    window: Window, ranks: list[int], lower: _Border, upper: _Border
) -> dict[int, Cell]:
    """`select` for those of the ranks that lie between two borders."""
    inside = [rank for rank in ranks if lower.rank < rank <= upper.rank]
    if not inside:
        return {}
    narrowed = window.narrowed(lower.edge, upper.edge, lower.rank, upper.rank)
    has_shrunk_well = narrowed.n_pairs * _GOOD_SHRINKING < window.n_pairs
    if has_shrunk_well and lower.pivot is not None and upper.pivot is not None:
        return select(narrowed, inside, even_range=(lower.pivot, upper.pivot))
    return select(narrowed, inside)


def _interpolated_pivots(
    window: Window, ranks: list[int], even_range: tuple[Cell, Cell] | None
) -> Array | None:
    """Increasing values likely to bracket the ranks. None without a finite range of floats."""
    if even_range is None or window.row_values.dtype.kind != "f":
        return None
    low, high = even_range
    if not np.isfinite(high - low):
        return None
    # Among n evenly spread random cells, the standard error of a share is at most 1 / (2 sqrt(n)).
    margin = _LEAST_MARGIN + 1 / window.n_cells**0.5
    shares = _brackets([(rank - window.skipped) / window.n_pairs for rank in ranks], margin)
    return np.unique(low + np.clip(shares, 0, 1) * (high - low))


def _sampled_pivots(window: Window, ranks: list[int]) -> Array:
    """Increasing cells likely to bracket the ranks, from an even sample of the window's pairs."""
    n_draws = max(_SMALL_WINDOW // 2, len(window.row_values) // 4)
    steps = np.arange(n_draws) + 0.5

    # Rows are drawn in proportion to their pairs, and then an observation along each row.
    widths = window.columns.count_between(window.start, window.stop)
    cumulative_pairs = np.cumsum(widths * window.row_counts.astype(float))
    rows = np.searchsorted(cumulative_pairs, steps * (cumulative_pairs[-1] / n_draws))
    along_row = (steps * _GOLDEN_RATIO % 1 * widths[rows]).astype(np.int64)
    n_before_span = window.columns.below[window.start[rows]]  # observations, not columns
    columns = window.columns.positions(n_before_span + along_row)
    draws = np.sort(window.cells(rows, columns))

    # The margin is at least two standard errors of a rank's position among the draws.
    expected = [(rank - window.skipped) * n_draws // window.n_pairs for rank in ranks]
    positions = np.array(_brackets(expected, margin=int(n_draws**0.5)), dtype=np.int64)
    return np.unique(draws.take(positions, mode="clip"))


def _brackets(centres: Sequence[float], margin: float) -> list[float]:
    """The ends of the intervals centre ± margin, for increasing centres, with overlaps merged.

    Centres 10, 11 and 20 with margin 2 give [8, 13, 18, 22].
    """
    ends: list[float] = []
    for centre in centres:
        if ends and centre - margin <= ends[-1]:
            ends[-1] = centre + margin
        else:
            ends += [centre - margin, centre + margin]
    return ends


def _select_by_sorting(window: Window, ranks: list[int]) -> dict[int, Cell]:
    """`select` for a window that is small enough to list all its cells."""
    lengths = window.stop - window.start
    rows = np.repeat(np.arange(len(lengths)), lengths)
    # In the list, row i ends at cumsum(lengths)[i]. In the matrix, it ends at column stop[i].
    columns = np.arange(len(rows)) + (window.stop - np.cumsum(lengths))[rows]
    cells = window.cells(rows, columns)

    if len(cells) == window.n_pairs:  # each cell is one pair
        positions = [rank - window.skipped - 1 for rank in ranks]
        return dict(zip(ranks, np.partition(cells, positions)[positions], strict=True))

    count_type = np.dtype(np.int64 if window.last < 2**63 else object)
    row_counts = window.row_counts[rows].astype(count_type)
    pairs = row_counts * window.columns.counts[columns].astype(count_type)
    order = np.argsort(cells)
    ranks_in_window = np.array([rank - window.skipped for rank in ranks], dtype=count_type)
    chosen = order[np.searchsorted(np.cumsum(pairs[order]), ranks_in_window)]
    return dict(zip(ranks, cells[chosen], strict=True))
