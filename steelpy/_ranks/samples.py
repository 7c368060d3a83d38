"""Sorted samples with counts: the one form that every input takes.

A rank method needs only each group's distinct values and how often they occur. Rows, weights
and crosstabs all reduce to that, in memory proportional to the input, so a table aggregated
elsewhere is as good as its rows.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from .._typing import Array, FloatArray, IntArray

# These constants choose between routes to the same result, so they affect only the speed.
# Interpolation has a cost to set up, which needs this many keys, and keys this dense, to repay.
_FEW_KEYS = 1 << 10
_MOST_VALUES_PER_KEY = 64
# Up to this many sorted runs are merged. More are sorted afresh.
_FEW_RUNS = 16
# With fewer rows, sorting is too quick to be worth starting threads.
_ROWS_WORTH_THREADS = 200_000
_MOST_THREADS = 4


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct values in increasing order, with a positive count for each.

    The observations 7, 2, 7, 5 have values [2, 5, 7], counts [1, 1, 2] and size 4.

    The values are float64, or integers if some are too large for float64 to tell apart. Without
    ties, `counts` may be a read-only view of a single 1, which has stride 0 and takes no memory.
    """

    values: Array
    counts: IntArray

    @cached_property
    def size(self) -> int:
        """The number of observations."""
        is_view_of_one = self.counts.strides == (0,)
        return len(self.counts) if is_view_of_one else int(self.counts.sum())

    @cached_property
    def below(self) -> IntArray:
        """The number of observations below each value, and then the size: shape (values + 1,)."""
        if self.size == len(self.counts):
            return np.arange(self.size + 1, dtype=np.int64)
        return np.concatenate(([0], np.cumsum(self.counts)))

    def count_between(self, start: IntArray, stop: IntArray) -> IntArray:
        """For each start and stop, the number of observations in values[start:stop]."""
        if self.size == len(self.counts):
            return stop - start
        return self.below[stop] - self.below[start]

    def ordered(self, ranks: Array | Sequence[int]) -> Array:
        """The observations at these 0-based ranks."""
        return self.values[self.positions(np.asarray(ranks))]

    def positions(self, ranks: IntArray) -> IntArray:
        """For each 0-based rank, the position in `values` of the observation at that rank."""
        if self.size == len(self.values):
            return np.minimum(ranks, self.size - 1)
        return np.searchsorted(self.below[:-1], ranks, side="right") - 1

    def search(self, keys: Array) -> IntArray:
        """How many distinct values lie below each of these increasing keys."""
        positions = self.guess(keys)
        if self._interpolates(keys):
            value_before = self._padded_values.take(positions)
            is_wrong = value_before >= keys
            is_wrong |= self._padded_values[1:].take(positions) < keys
            positions[is_wrong] = np.searchsorted(self.values, keys[is_wrong])
        return positions

    def guess(self, keys: Array) -> IntArray:
        """Like `search`, but a few positions may be wrong: interpolation can round or overflow."""
        if not self._interpolates(keys):
            return np.searchsorted(self.values, keys)
        n_values = len(self.values)
        with np.errstate(invalid="ignore", over="ignore"):
            fractional = np.interp(keys, self.values, self._float_positions, right=n_values)
            positions = np.ceil(fractional, out=fractional).astype(np.int64)
        return np.clip(positions, 0, n_values, out=positions)

    def _interpolates(self, keys: Array) -> bool:
        """Whether to search with np.interp.

        It looks first where the last key was, so on many sorted keys it is quicker than bisection.
        """
        has_many_keys = len(keys) > max(_FEW_KEYS, len(self.values) // _MOST_VALUES_PER_KEY)
        return has_many_keys and self.values.dtype == keys.dtype == np.float64

    @cached_property
    def _float_positions(self) -> FloatArray:
        return np.arange(len(self.values), dtype=np.float64)

    @cached_property
    def _padded_values(self) -> FloatArray:
        return np.concatenate(([-np.inf], self.values, [np.inf]))


def exact_dot(left: IntArray, right: IntArray, at_most: int) -> int:
    """left @ right, in Python integers if its upper bound `at_most` does not fit in int64."""
    if at_most < 2**63:
        return int(left @ right)
    return int(left.astype(object) @ right.astype(object))


def run_starts(ordered: Array) -> IntArray:
    """The positions in a sorted, non-empty array at which a new value begins."""
    is_new = np.empty(len(ordered), dtype=bool)
    is_new[0] = True
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return is_new.nonzero()[0]


def tally(values: Array, weights: IntArray | None = None, *, in_runs: bool = False) -> Sample:
    """The sample of these values, each of which stands for its weight in observations, or for one.

    `in_runs` says that the values are a few sorted runs, which a stable sort merges quickly.
    """
    kind: Literal["stable"] | None = "stable" if in_runs else None
    if weights is None:
        ordered = np.sort(values, kind=kind)
        if (ordered[1:] != ordered[:-1]).all():
            return Sample(ordered, np.broadcast_to(np.int64(1), len(ordered)))
        starts = run_starts(ordered)
        return Sample(ordered[starts], np.append(starts[1:], len(ordered)) - starts)
    order = np.argsort(values, kind=kind)
    ordered = values[order]
    starts = run_starts(ordered)
    return Sample(ordered[starts], np.add.reduceat(weights[order], starts))


def positions_by_code(codes: Array, n_codes: int) -> list[Array]:
    # A stable sort of such narrow integers is a radix sort, so this is linear in the rows.
    """For each code from 0 to `n_codes` - 1, the increasing positions at which it occurs.

    The codes [1, 0, 1] give [[1], [0, 2]]. `n_codes` must be at most 65,536.
    """
    # A stable sort of such narrow integers is a radix sort, so this is linear in the rows.
    narrow = codes.astype(np.uint8 if n_codes <= 256 else np.uint16)
    order = np.argsort(narrow, kind="stable")
    starts = np.searchsorted(narrow, np.arange(1, n_codes, dtype=narrow.dtype), sorter=order)
    return np.split(order, starts)


def samples_by_group(
    values: Array, codes: Array, n_groups: int, weights: IntArray | None
) -> list[Sample]:
    """A sample for each group. The arrays have shape (rows,).

    `codes` has each row's group. Every code from 0 to `n_groups` - 1 must occur.
    """

    def sample_of(rows: Array) -> Sample:
        return tally(values.take(rows), None if weights is None else weights.take(rows))

    rows_by_group = positions_by_code(codes, n_groups)
    if len(values) < _ROWS_WORTH_THREADS:
        return list(map(sample_of, rows_by_group))
    with ThreadPoolExecutor(_MOST_THREADS) as threads:  # sorting is most of a large fit's time
        return list(threads.map(sample_of, rows_by_group))


def pool(samples: Sequence[Sample]) -> Sample:
    """All the samples as one. Its counts are the lengths of the tie groups."""
    values = np.concatenate([sample.values for sample in samples])
    total = sum(sample.size for sample in samples)
    in_runs = len(samples) <= _FEW_RUNS
    if total == len(values):
        return tally(values, in_runs=in_runs)
    counts = np.concatenate([sample.counts for sample in samples])
    if total <= 2 * len(values):
        # Sorting the rows themselves is several times faster than an indirect sort.
        return tally(np.repeat(values, counts), in_runs=in_runs)
    return tally(values, counts, in_runs=in_runs)


def assigned_in_order(tie_groups: IntArray, sizes: IntArray, order: Sequence[int]) -> list[Sample]:
    """Each group's sample if the groups, in this order, took the values from the lowest up.

    The values are the numbers of the tie groups. With tie groups [3, 1], sizes [[2, 2]] and order
    [1, 0], group 1 takes the values 0, 0, and then group 0 takes 0, 1.

    `sizes` has shape (strata, groups), and `tie_groups` has the lengths for one stratum after
    another.
    """
    # Line up the observations. A cell is one group in one stratum, and a piece is a run of
    # observations that share both a tie group and a cell.
    tie_group_ends = np.cumsum(tie_groups)
    cell_ends = np.cumsum(sizes[:, order])
    piece_ends = np.union1d(tie_group_ends, cell_ends[cell_ends > 0])

    values = np.searchsorted(tie_group_ends, piece_ends)
    counts = np.diff(piece_ends, prepend=0)
    groups = np.array(order)[np.searchsorted(cell_ends, piece_ends) % len(order)]
    return [Sample(values[groups == g], counts[groups == g]) for g in range(len(order))]
