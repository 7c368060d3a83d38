"""Sorted samples with counts: the one form that every input takes.

A rank method needs only each group's distinct values and how often they occur. Rows, weights
and crosstabs all reduce to that, in memory proportional to the input, so a table aggregated
elsewhere is as good as its rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._typing import Array, IntArray

_KEYS_AT_ONCE = 1 << 10


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct values in increasing order, with a positive count for each.

    The values are float64, or integers where float64 would merge neighbours.
    """

    values: Array
    counts: IntArray

    @cached_property
    def size(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def below(self) -> IntArray:
        """The number of observations below each value, and then the size."""
        return np.concatenate(([0], np.cumsum(self.counts)))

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
        if len(keys) <= _KEYS_AT_ONCE:
            return np.searchsorted(self.values, keys)
        # A run of keys falls within a short stretch of the values, which then stays in cache.
        fences = [*np.searchsorted(self.values, keys[::_KEYS_AT_ONCE]).tolist(), len(self.values)]
        found = np.empty(len(keys), dtype=np.int64)
        for run, (low, high) in enumerate(pairwise(fences)):
            part = slice(run * _KEYS_AT_ONCE, (run + 1) * _KEYS_AT_ONCE)
            found[part] = low + self.values[low:high].searchsorted(keys[part])
        return found


def run_starts(ordered: Array) -> IntArray:
    """The positions in a sorted, non-empty array at which a new value begins."""
    is_new = np.empty(len(ordered), dtype=bool)
    is_new[0] = True
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return is_new.nonzero()[0]


def tally(values: Array, weights: IntArray | None = None) -> Sample:
    """Sort the values and count the equal ones."""
    if weights is None:
        ordered = np.sort(values)
        starts = run_starts(ordered)
        return Sample(ordered[starts], np.append(starts[1:], len(ordered)) - starts)
    order = np.argsort(values)
    ordered = values[order]
    starts = run_starts(ordered)
    return Sample(ordered[starts], np.add.reduceat(weights[order], starts))


def split(values: Array, codes: Array, n_groups: int, weights: IntArray | None) -> list[Sample]:
    """One sample for each of the codes 0 to `n_groups` - 1, all of which must occur."""
    # A stable sort of 16-bit integers is a radix sort, so this is linear in the rows.
    order = np.argsort(codes.astype(np.uint16), kind="stable")
    ends = np.cumsum(np.bincount(codes, minlength=n_groups)).tolist()
    rows_by_group = [order[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return [
        tally(values[rows], None if weights is None else weights[rows]) for rows in rows_by_group
    ]


def pool(samples: Sequence[Sample]) -> Sample:
    """All the samples as one. Its counts are the tie pattern."""
    values = np.concatenate([sample.values for sample in samples])
    counts = np.concatenate([sample.counts for sample in samples])
    if sum(sample.size for sample in samples) <= 2 * len(values):
        # Sorting the rows themselves is several times faster than an indirect sort.
        return tally(np.repeat(values, counts))
    return tally(values, counts)
