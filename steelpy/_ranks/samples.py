"""Sorted samples with counts: the one form that every input takes.

A rank method needs only each group's distinct values and how often they occur. Rows, weights
and crosstabs all reduce to that, in memory proportional to the input, so a table aggregated
elsewhere is as good as its rows.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import Array, FloatArray, IntArray

_FEW_KEYS = 1 << 10
_FEW_RUNS = 16
_WORTH_THREADS, _MOST_THREADS = 200_000, 4


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct values in increasing order, with a positive count for each.

    The values are float64, or integers where float64 would merge neighbours. Without ties the
    counts may be a read-only view of a single 1.
    """

    values: Array
    counts: IntArray

    @cached_property
    def size(self) -> int:
        return len(self.counts) if self.counts.strides == (0,) else int(self.counts.sum())

    @cached_property
    def below(self) -> IntArray:
        """The number of observations below each value, and then the size."""
        if self.size == len(self.counts):
            return np.arange(self.size + 1, dtype=np.int64)
        return np.concatenate(([0], np.cumsum(self.counts)))

    def count_between(self, start: IntArray, stop: IntArray) -> IntArray:
        """The number of observations that have the values[start:stop], for each such span."""
        if self.size == len(self.counts):
            return stop - start
        return self.below[stop] - self.below[start]

    def ordered(self, ranks: Array | Sequence[int]) -> Array:
        """The observations at these 0-based positions of the sorted sample."""
        return self.values[self.positions(np.asarray(ranks))]

    def positions(self, ranks: IntArray) -> IntArray:
        """Which of the distinct values the observations at these 0-based ranks have."""
        if self.size == len(self.values):
            return np.minimum(ranks, self.size - 1)
        return np.searchsorted(self.below[:-1], ranks, side="right") - 1

    def search(self, keys: Array) -> IntArray:
        """How many distinct values lie below each of these increasing keys."""
        found = self.guess(keys)
        if self._interpolates(keys):
            fenced = self._fenced
            is_wrong = (fenced.take(found) >= keys) | (fenced[1:].take(found) < keys)
            found[is_wrong] = np.searchsorted(self.values, keys[is_wrong])
        return found

    def guess(self, keys: Array) -> IntArray:
        """As `search`, but unchecked: an interpolated fraction can round or overflow."""
        if not self._interpolates(keys):
            return np.searchsorted(self.values, keys)
        n_values = len(self.values)
        with np.errstate(invalid="ignore", over="ignore"):
            places = np.interp(keys, self.values, self._places, right=n_values)
            found = np.ceil(places, out=places).astype(np.int64)
        return np.clip(found, 0, n_values, out=found)

    def _interpolates(self, keys: Array) -> bool:
        """np.interp looks first where the last key was, so it is quick on many sorted keys."""
        is_long = len(keys) > max(_FEW_KEYS, len(self.values) // 64)
        return is_long and self.values.dtype == keys.dtype == np.float64

    @cached_property
    def _places(self) -> FloatArray:
        return np.arange(len(self.values), dtype=np.float64)

    @cached_property
    def _fenced(self) -> FloatArray:
        return np.concatenate(([-np.inf], self.values, [np.inf]))


def exact_dot(left: IntArray, right: IntArray, at_most: int) -> int:
    """A sum of products of counts, in Python integers if it might overflow int64."""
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
    """Sort the values and count the equal ones. `in_runs` says that they are a few sorted runs."""
    kind: Any = "stable" if in_runs else None  # the stable sort merges such runs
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
    narrow = codes.astype(np.uint8 if n_codes <= 256 else np.uint16)
    order = np.argsort(narrow, kind="stable")
    return np.split(
        order, np.searchsorted(narrow, np.arange(1, n_codes, dtype=narrow.dtype), sorter=order)
    )


def samples_by_group(
    values: Array, codes: Array, n_groups: int, weights: IntArray | None
) -> list[Sample]:
    """One sample for each of the codes 0 to `n_groups` - 1, all of which must occur."""

    def sample(rows: Array) -> Sample:
        return tally(values.take(rows), None if weights is None else weights.take(rows))

    if len(values) < _WORTH_THREADS:
        return list(map(sample, positions_by_code(codes, n_groups)))
    with ThreadPoolExecutor(_MOST_THREADS) as threads:  # sorting is most of a large fit's time
        return list(threads.map(sample, positions_by_code(codes, n_groups)))


def pool(samples: Sequence[Sample]) -> Sample:
    """All the samples as one. Its counts are the tie pattern."""
    values = np.concatenate([sample.values for sample in samples])
    total, in_runs = sum(sample.size for sample in samples), len(samples) <= _FEW_RUNS
    if total == len(values):
        return tally(values, in_runs=in_runs)
    counts = np.concatenate([sample.counts for sample in samples])
    if total <= 2 * len(values):
        # Sorting the rows themselves is several times faster than an indirect sort.
        return tally(np.repeat(values, counts), in_runs=in_runs)
    return tally(values, counts, in_runs=in_runs)


def assigned_in_order(tie_groups: IntArray, sizes: IntArray, order: Sequence[int]) -> list[Sample]:
    """Samples of block numbers, had the groups taken the values from the lowest up in this order.

    `sizes` has a row for each stratum, and `tie_groups` runs through the strata in turn.
    """
    tie_group_ends, cell_ends = np.cumsum(tie_groups), np.cumsum(sizes[:, order])
    ends = np.union1d(tie_group_ends, cell_ends[cell_ends > 0])
    numbers, counts = np.searchsorted(tie_group_ends, ends), np.diff(ends, prepend=0)
    groups = np.array(order)[np.searchsorted(cell_ends, ends) % len(order)]
    return [Sample(numbers[groups == g], counts[groups == g]) for g in range(len(order))]
