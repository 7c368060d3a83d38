"""The distribution of the concordance within the first few tie groups. See `jonckheere`.

A state is the *counts*: how many of the observations so far belong to each group. The walk keeps
a whole distribution of the concordance for each state. A step looks backwards. Given the new
counts, the newest tie group is a random subset of the observations so far. Each such subset leaves
some old counts, and adds a known gain to the concordance. So a new distribution is a mixture of
shifted old distributions.

For example, take two groups and the values 10, 20. After the value 10 the concordance is 0. Given
the counts (1, 1) after the value 20, that value is in group 1 with probability 1/2, with the old
counts (1, 0) and the gain 1. Otherwise the old counts are (0, 1), and the gain is -1.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._ranks.trend import n_ordered_pairs
from ..._typing import Array, FloatArray, IntArray
from ..running import Job
from . import costs
from .assigner import Assigner
from .packing import pack

# Large enough to hide Python's overhead, and small enough to stay in the processor's cache.
_CELLS_AT_ONCE = 1 << 17
# Per cell, adding whole rows is about this many times quicker than adding cells one by one. The
# value affects only the speed.
_ROW_SPEEDUP = 6
# Counts whose key is wider than this are far too many to walk.
_MOST_KEY_BITS = 62


class Half(NamedTuple):
    """All the states after some tie groups, in lexicographic order of their counts."""

    counts: IntArray  # (groups, states)
    probabilities: FloatArray  # (states,): of the counts
    # (states, 2 largest + 1): given the counts, the probability of -largest, ..., largest.
    distributions: FloatArray

    @property
    def largest(self) -> int:
        """An upper bound on the concordance."""
        return self.distributions.shape[1] // 2


class HalfForecast(NamedTuple):
    """Element i of each array is for a half that has the first i tie groups."""

    work: FloatArray
    most_cells: FloatArray  # the most numbers that any of its steps holds


def counts_fit_key(sizes: Sequence[int]) -> bool:
    return sum(_key_widths(sizes)) <= _MOST_KEY_BITS


def concordance_across(below: IntArray, above: IntArray) -> IntArray:
    """The concordance of the pairs that have one value in a lower set and one in an upper set.

    The arguments are the counts of the two sets, with shape (groups, cases). Returns (cases,).
    """
    up_to_group = np.cumsum(below, axis=0)
    in_earlier_groups = up_to_group - below
    in_later_groups = up_to_group[-1] - up_to_group
    return (above * (in_earlier_groups - in_later_groups)).sum(axis=0)


def walk_half(sizes: Sequence[int], tie_groups: list[int], job: Job) -> Half:
    """The states after these tie groups, which are the first of a design with these sizes."""
    assigner = Assigner(sum(sizes), _CELLS_AT_ONCE // len(sizes))
    whole_groups = np.array(sizes, dtype=np.int64)[:, None]
    half = Half(np.zeros_like(whole_groups), np.ones(1), np.ones((1, 1)))
    n_assigned = 0
    largest_by_step = _largest_concordances(sizes, tie_groups)[1:].tolist()
    for length, largest in zip(tie_groups, largest_by_step, strict=True):
        n_assigned += length
        chunks = list(assigner.assign(whole_groups, n_assigned))
        counts = np.hstack([chunk.assigned for chunk in chunks])
        probabilities = np.concatenate([chunk.probabilities for chunk in chunks])

        # If the sizes are symmetric, reversed counts have the negated concordance, so only one of
        # the two needs computing. That saves nothing if the new rows are mostly zeros.
        uses_symmetry = sizes == sizes[::-1] and largest <= _ROW_SPEEDUP * half.largest
        step = _HalfWalkStep(half, _key_widths(sizes), length, largest, assigner, job)
        if uses_symmetry:
            distributions = step.distributions_by_symmetry(counts)
        else:
            distributions = step.distributions(counts)
        half = Half(counts, probabilities, distributions)
    return half


def forecast_half(sizes: Sequence[int], tie_groups: list[int]) -> HalfForecast:
    """The cost of `walk_half`, for every number of leading tie groups."""
    n_groups = len(sizes)
    n_counts = _n_counts_by_total(sizes)
    n_states = n_counts[np.cumsum([0, *tie_groups])]
    row_lengths = 2.0 * _largest_concordances(sizes, tie_groups) + 1
    # A step links old and new states. Each state has a link, and two states have at most one.
    fewer_states, more_states = np.sort([n_states[:-1], n_states[1:]], axis=0)
    n_links = np.clip(fewer_states * n_counts[tie_groups], more_states, fewer_states * more_states)
    work_per_link = 2 * n_groups + costs.PROBABILITY_WORK * row_lengths[:-1]
    step_work = costs.NODE_WORK + n_links * work_per_link
    n_cells = n_states * (row_lengths + n_groups)
    # Joining the halves reads each cell of the last step once more.
    return HalfForecast(np.cumsum([0.0, *step_work]) + n_cells, np.maximum.accumulate(n_cells))


def _key_widths(sizes: Sequence[int]) -> list[int]:
    return [n.bit_length() for n in sizes]


def _n_counts_by_total(sizes: Sequence[int]) -> FloatArray:
    """Element m is the number of different counts that m observations can have."""
    n_counts = np.ones(1)
    for n in sizes:
        # Convolve with n + 1 ones, as a difference of running sums.
        sums = np.cumsum(np.concatenate((n_counts, np.zeros(n))))
        n_counts = sums - np.concatenate((np.zeros(n + 1), sums[: len(sums) - n - 1]))
        # Rounding spoils the upper end. The true numbers are symmetric, and at least 1.
        n_counts = np.maximum(np.minimum(n_counts, n_counts[::-1]), 1)
    return n_counts


def _largest_concordances(sizes: Sequence[int], tie_groups: Sequence[int]) -> IntArray:
    """A bound on the concordance after 0, 1, 2, ... tie groups.

    A pair of observations counts only if they differ both in value and in group.
    """
    lengths = np.array([0, *tie_groups], dtype=np.int64)
    n_assigned = np.cumsum(lengths)
    differ_in_value = (n_assigned**2 - np.cumsum(lengths**2)) // 2
    differ_in_group = n_assigned**2 * (len(sizes) - 1) // (2 * len(sizes))  # at equal counts
    return np.minimum(np.minimum(differ_in_value, differ_in_group), n_ordered_pairs(sizes))


class _HalfWalkStep(NamedTuple):
    """One tie group of this `length`, after which the concordance is at most `largest`."""

    old: Half
    widths: list[int]
    length: int
    largest: int
    assigner: Assigner
    job: Job

    def distributions(self, counts: IntArray) -> FloatArray:
        """The distribution of the concordance, in a row, for each column of new counts."""
        old_keys = pack(self.old.counts, self.widths)
        mixture = _Mixture(self.old.distributions, counts.shape[1], self.largest)
        # Drawing the tie group out of the new counts leaves the old counts remaining.
        for ways in self.assigner.assign(counts, self.length):
            self.job.advance()
            terms = _MixtureTerms(
                new_rows=ways.parents,
                old_rows=np.searchsorted(old_keys, pack(ways.remaining, self.widths)),
                gains=concordance_across(ways.remaining, ways.assigned),
                weights=ways.probabilities,
            )
            mixture.add(terms)
        return mixture.rows

    def distributions_by_symmetry(self, counts: IntArray) -> FloatArray:
        """The same, if the sizes are symmetric. `counts` must hold all the states, in order."""
        n_states = counts.shape[1]
        reverses = np.searchsorted(pack(counts, self.widths), pack(counts[::-1], self.widths))
        is_computed = reverses >= np.arange(n_states)
        computed = self.distributions(counts[:, is_computed])
        if is_computed.all():
            return computed
        distributions = np.empty((n_states, computed.shape[1]))
        distributions[reverses[is_computed]] = computed[:, ::-1]
        distributions[is_computed] = computed
        return distributions


class _MixtureTerms(NamedTuple):
    """Term i adds row old_rows[i], shifted by gains[i] and times weights[i], to new_rows[i]."""

    new_rows: Array  # in increasing order, with repeats
    old_rows: Array
    gains: Array
    weights: FloatArray


class _Mixture:
    """Builds new distributions, in `rows`, as weighted sums of shifted old distributions."""

    def __init__(self, old: FloatArray, n_rows: int, largest: int) -> None:
        self.rows = np.zeros((n_rows, 2 * largest + 1))
        self._old = old
        # With a gain of 0, column j of an old row belongs in column j + growth of a new row.
        self._growth = largest - old.shape[1] // 2
        # No gain exceeds `largest`, so this many zeros keep a window clear of the next old row.
        self._gap = largest + self._growth

    def add(self, terms: _MixtureTerms) -> None:
        chunk_size = max(1, _CELLS_AT_ONCE // self._old.shape[1])
        for start in range(0, len(terms.new_rows), chunk_size):
            self._add_chunk(_MixtureTerms(*(field[start : start + chunk_size] for field in terms)))

    def _add_chunk(self, terms: _MixtureTerms) -> None:
        """Use the quicker of two methods. Whole rows waste time if the old rows are short."""
        n_terms = len(terms.new_rows)
        # Arrange the terms in a grid, with one line for each new row.
        lines = terms.new_rows - terms.new_rows[0]
        places = np.arange(n_terms) - terms.new_rows.searchsorted(terms.new_rows)
        n_lines = int(lines[-1]) + 1
        n_places = int(places.max()) + 1
        cells_in_whole_rows = n_lines * n_places * self.rows.shape[1]
        if cells_in_whole_rows <= _ROW_SPEEDUP * n_terms * self._old.shape[1]:
            self._add_whole_rows(terms, (lines, places), (n_lines, n_places))
        else:
            self._add_single_cells(terms)

    @cached_property
    def _windows(self) -> FloatArray:
        """With the old rows end to end and zeros between them, each shifted row is a window."""
        spaced = np.zeros((len(self._old) + 1, self._gap + self._old.shape[1]))
        spaced[:-1, self._gap :] = self._old
        return sliding_window_view(spaced.ravel(), self.rows.shape[1])

    def _add_whole_rows(
        self, terms: _MixtureTerms, positions: tuple[Array, Array], grid_shape: tuple[int, int]
    ) -> None:
        """One matrix product for each new row. Empty places in the grid have weight 0."""
        old_row_starts = terms.old_rows * (self._gap + self._old.shape[1]) + self._gap
        window_starts = np.zeros(grid_shape, dtype=np.intp)
        window_starts[positions] = old_row_starts - self._growth - terms.gains
        weights = np.zeros(grid_shape)
        weights[positions] = terms.weights
        sums = weights[:, None] @ self._windows[window_starts]
        self.rows[terms.new_rows[0] : terms.new_rows[-1] + 1] += sums[:, 0]

    def _add_single_cells(self, terms: _MixtureTerms) -> None:
        first_cells = terms.new_rows * self.rows.shape[1] + terms.gains + self._growth
        cells = first_cells[:, None] + np.arange(self._old.shape[1])
        # A cell outside its own row has probability 0, so it may be added anywhere.
        cells = cells.ravel().clip(0, self.rows.size - 1)
        weighted = self._old[terms.old_rows] * terms.weights[:, None]
        np.add.at(self.rows.ravel(), cells, weighted.ravel())
