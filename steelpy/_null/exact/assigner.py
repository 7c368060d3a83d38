"""Every way to assign a tie group to the groups, with its probability.

If the groups have r[0], r[1], ... observations remaining, R in all, then a tie group of length t
gives them a[0], a[1], ... observations with the multivariate hypergeometric probability

    C(r[0], a[0]) C(r[1], a[1]) ... / C(R, t)

For example, r = (2, 0, 1) and t = 2 give a = (1, 0, 1) with probability 2/3, and a = (2, 0, 0)
with probability 1/3.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ..._typing import Array, FloatArray, IntArray


class Assignments(NamedTuple):
    """Some ways to assign a tie group. The last axis of each array runs over the ways."""

    parents: Array  # the column of `remaining` that each way starts from
    remaining: Array  # (groups, ways): what each group has remaining afterwards
    assigned: Array  # (groups, ways): what each group receives
    probabilities: FloatArray  # given the parent


class Assigner:
    """Lists assignments, at most `chunk_size` at a time, for up to `total` observations."""

    def __init__(self, total: int, chunk_size: int) -> None:
        self._log_factorials = gammaln(np.arange(total + 1) + 1.0)
        self.chunk_size = chunk_size

    def assign(self, remaining: IntArray, length: int) -> Iterator[Assignments]:
        """Every way to assign a tie group of this length, for each column of `remaining`.

        `remaining` has shape (groups, columns), and all its columns have the same sum. The ways
        come column by column, and within a column in lexicographic order of `assigned`.
        """
        n_columns = remaining.shape[1]
        log_all_ways = self._log_choose(remaining[:, 0].sum(), length)
        chunks = self._complete(
            remaining,
            in_later_groups=remaining.sum(axis=0) - remaining.cumsum(axis=0),
            parents=np.arange(n_columns, dtype=np.int64),
            decided=[],
            unassigned=np.full(n_columns, length, dtype=np.int64),
        )
        for parents, assigned in chunks:
            before = remaining.take(parents, axis=1)
            probabilities = np.exp(self._log_choose(before, assigned).sum(axis=0) - log_all_ways)
            yield Assignments(parents, before - assigned, assigned, probabilities)

    def _complete(
        self,
        remaining: Array,
        in_later_groups: Array,
        parents: Array,
        decided: list[Array],
        unassigned: Array,
    ) -> Iterator[tuple[Array, Array]]:
        """Extend partial assignments, one group at a time. Yields `parents` and `assigned`.

        `decided` has an array for each of the first groups, with what that group receives. Those
        arrays, `parents` and `unassigned` all have one element for each partial assignment.
        """
        group = len(decided)
        if group == len(remaining) - 1:  # the last group takes the rest
            yield parents, np.array([*decided, unassigned])
            return
        most = np.minimum(remaining[group, parents], unassigned)
        fewest = np.maximum(unassigned - in_later_groups[group, parents], 0)
        for partials, received in expand_ranges(most + 1, most - fewest + 1, self.chunk_size):
            extended = [*(earlier[partials] for earlier in decided), received]
            rest = unassigned[partials] - received
            yield from self._complete(remaining, in_later_groups, parents[partials], extended, rest)

    def _log_choose(self, n: Array | int, k: Array | int) -> FloatArray:
        table = self._log_factorials
        return table.take(n) - table.take(k) - table.take(n - k)


def count_assignments(remaining: IntArray, length: int) -> FloatArray:
    """How many ways `Assigner.assign` would list for each column of `remaining`."""
    n_columns = remaining.shape[1]
    columns = np.arange(n_columns)[:, None]
    totals = np.arange(length + 1)
    # ways[c, t] counts the ways to give t observations to the groups so far, in column c. A further
    # group with r remaining makes it the sum of ways[c, t - r], ..., ways[c, t].
    ways = (totals <= remaining[0, :, None]).astype(float)
    running_sums = np.zeros((n_columns, length + 2))
    for in_group in remaining[1:]:
        ways.cumsum(axis=1, out=running_sums[:, 1:])
        first_terms = np.maximum(totals - in_group[:, None], 0)
        ways = running_sums[:, 1:] - running_sums[columns, first_terms]
    return ways[:, -1]


def expand_ranges(stops: Array, lengths: Array, chunk_size: int) -> Iterator[tuple[Array, Array]]:
    """The numbers in range(stops[i] - lengths[i], stops[i]) for each i, in chunks.

    Yields the i of each number, and the numbers. For example, stops [3, 9] and lengths [2, 3] give
    [0, 0, 1, 1, 1] and [1, 2, 6, 7, 8]. No range may be empty.
    """
    ends = lengths.cumsum()  # where each range ends in the whole output
    offsets = stops - ends
    n_numbers = int(ends[-1])
    for start in range(0, n_numbers, chunk_size):
        stop = min(start + chunk_size, n_numbers)
        first, last = ends.searchsorted((start, stop - 1), side="right").tolist()
        # The first and the last range may lie partly outside this chunk.
        in_chunk = lengths[first : last + 1].copy()
        in_chunk[0] = ends[first] - start
        in_chunk[-1] -= ends[last] - stop
        owners = np.arange(first, last + 1).repeat(in_chunk)
        yield owners, offsets[owners] + np.arange(start, stop)


def score_gains(assigned: Array, remaining: Array, first: IntArray, second: IntArray) -> Array:
    """What a tie group adds to the 2 W of the pairs (first[i], second[i]). Shape (pairs, ways).

    Each observation assigned to the first group counts 2 for every observation that the second
    group has remaining, since those will be larger. It counts 1 for every tied observation.
    """
    return assigned[first] * (2 * remaining + assigned)[second]
