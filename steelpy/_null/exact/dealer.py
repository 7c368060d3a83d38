"""Every way to share a tie block among the groups, with its chance."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from ..._typing import Array, FloatArray, IntArray

# Past this, log factorials are too large to leave a chance nine good digits.
MAX_OBSERVATIONS = 200_000


class Dealer:
    """Lists the ways to share a block among the groups, never more than `piece` at a time."""

    def __init__(self, total: int, piece: int) -> None:
        self._log_factorial = gammaln(np.arange(total + 1) + 1.0)
        self.piece = piece

    def deal(self, left: IntArray, length: int) -> Iterator[tuple[Array, Array, Array, FloatArray]]:
        """For columns of room left: which column, the room after, the shares, and the chance."""
        room_after = left.sum(axis=0) - np.cumsum(left, axis=0)
        log_ways = self._log_choose(left[:, 0].sum(), length)
        columns = np.arange(left.shape[1], dtype=np.int64)
        for parents, dealt in self._share(left, room_after, columns, [], length + 0 * columns):
            before = left.take(parents, axis=1)
            chance = np.exp(self._log_choose(before, dealt).sum(axis=0) - log_ways)
            yield parents, before - dealt, dealt, chance

    def _share(
        self, left: Array, room_after: Array, parents: Array, shares: list[Array], undealt: Array
    ) -> Iterator[tuple[Array, Array]]:
        group = len(shares)
        if group == len(left) - 1:
            yield parents, np.array([*shares, undealt])
            return
        most = np.minimum(left[group, parents], undealt)
        n_choices = most - np.maximum(undealt - room_after[group, parents], 0) + 1
        ends = np.cumsum(n_choices)
        for start in range(0, int(ends[-1]), self.piece):
            stop = min(start + self.piece, int(ends[-1]))
            in_piece = np.clip(ends, start, stop) - np.clip(ends - n_choices, start, stop)
            rows = np.repeat(np.arange(len(ends)), in_piece)
            share = (most + 1 - ends)[rows] + np.arange(start, stop)
            extended = [*(earlier[rows] for earlier in shares), share]
            yield from self._share(left, room_after, parents[rows], extended, undealt[rows] - share)

    def _log_choose(self, n: Array | int, k: Array | int) -> FloatArray:
        table = self._log_factorial
        return table.take(n) - table.take(k) - table.take(n - k)
