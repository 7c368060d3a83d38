"""Every way to share a tie block among the groups, with its chance."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from ..._typing import Array, FloatArray, IntArray

# Past this, log factorials are too large to leave a chance nine good digits.
MAX_OBSERVATIONS = 200_000


def ranges(stops: Array, lengths: Array, piece: int) -> Iterator[tuple[Array, Array]]:
    """The numbers in many ranges, none empty, and whose they are: `piece` of them at a time."""
    ends = lengths.cumsum()
    offsets = stops - ends
    for start in range(0, int(ends[-1]), piece):
        stop = min(start + piece, int(ends[-1]))
        first, last = ends.searchsorted((start, stop - 1), side="right").tolist()
        in_piece = lengths[first : last + 1].copy()
        in_piece[0] = ends[first] - start
        in_piece[-1] -= ends[last] - stop
        rows = np.arange(first, last + 1).repeat(in_piece)
        yield rows, offsets[rows] + np.arange(start, stop)


class Assigner:
    """Lists the ways to share a block among the groups, never more than `piece` at a time."""

    def __init__(self, total: int, piece: int) -> None:
        self._log_factorial = gammaln(np.arange(total + 1) + 1.0)
        self.piece = piece

    def assign(
        self, left: IntArray, length: int
    ) -> Iterator[tuple[Array, Array, Array, FloatArray]]:
        """For columns of room left: which column, the room after, the shares, and the chance."""
        room_after = left.sum(axis=0) - left.cumsum(axis=0)
        log_ways = self._log_choose(left[:, 0].sum(), length)
        columns = np.arange(left.shape[1], dtype=np.int64)
        for parents, assigned in self._share(left, room_after, columns, [], length + 0 * columns):
            before = left.take(parents, axis=1)
            probability = np.exp(self._log_choose(before, assigned).sum(axis=0) - log_ways)
            yield parents, before - assigned, assigned, probability

    @staticmethod
    def count(left: IntArray, length: int) -> FloatArray:
        """How many ways `assign` would list for each column."""
        assigned, columns = np.arange(length + 1), np.arange(left.shape[1])[:, None]
        ways = (assigned <= left[0, :, None]).astype(float)
        sums = np.zeros((len(ways), length + 2))
        for room in left[1:]:
            ways.cumsum(axis=1, out=sums[:, 1:])
            ways = sums[:, 1:] - sums[columns, np.maximum(assigned - room[:, None], 0)]
        return ways[:, -1]

    def _share(
        self, left: Array, room_after: Array, parents: Array, shares: list[Array], unassigned: Array
    ) -> Iterator[tuple[Array, Array]]:
        group = len(shares)
        if group == len(left) - 1:
            yield parents, np.array([*shares, unassigned])
            return
        most = np.minimum(left[group, parents], unassigned)
        n_choices = most - np.maximum(unassigned - room_after[group, parents], 0) + 1
        for rows, share in ranges(most + 1, n_choices, self.piece):
            extended = [*(earlier[rows] for earlier in shares), share]
            yield from self._share(
                left, room_after, parents[rows], extended, unassigned[rows] - share
            )

    def _log_choose(self, n: Array | int, k: Array | int) -> FloatArray:
        table = self._log_factorial
        return table.take(n) - table.take(k) - table.take(n - k)
