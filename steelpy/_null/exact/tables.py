"""The exact tail for any family, by filling in the table of counts one tie block at a time.

A state holds each group's observations left and each pair's 2 W so far, counting two
observations as soon as their order is settled. A pair that is sure to pass absorbs the state's
chance, and one that no longer can forgets its score. A block is dealt whole, so this walk also
suits treatments against a control when there are very few distinct values.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from ..._typing import Array, FloatArray, IntArray
from ..design import Design
from ..running import Job
from .budget import NODE_WORK, Budget
from .problem import Problem
from .states import Merger, States, pack, unpack, work_factor

# Past this, log factorials are too large to leave a chance nine good digits.
MAX_OBSERVATIONS = 200_000
_CELLS_AT_ONCE = 1 << 17


def work_per_table(design: Design) -> float:
    return design.family.n_groups + len(design.family)


def tables_tail(problem: Problem, budget: Budget, job: Job) -> float:
    """The chance that some pair passes."""
    design = problem.design
    family, n_groups, blocks = design.family, design.family.n_groups, design.blocks.tolist()
    low, high, forgotten = problem.low[:, None], problem.high[:, None], problem.most[:, None] + 1
    widths = [int(top).bit_length() for top in (*design.sizes, *forgotten[:, 0])]
    dealer = _Dealer(design.total, max(1, _CELLS_AT_ONCE // len(widths)))

    start = np.array([*design.sizes, *[0] * len(family)])[:, None]
    states, absorbed = States(pack(start, widths), np.ones(1)), []
    for number, length in enumerate(blocks[:-1]):
        following, is_last = Merger(sum(widths), budget), number == len(blocks) - 2
        work = work_per_table(design) * (1 if is_last else work_factor(widths))
        for keys, chances in states.pieces(dealer.piece):
            fields = unpack(keys, widths)
            for parents, left, dealt, chance in dealer.deal(fields[:n_groups], length):
                job.advance()
                budget.spend(NODE_WORK + work * len(parents))
                weights = chances[parents] * chance
                scores = fields[n_groups:].take(parents, axis=1)
                is_safe = scores == forgotten
                scores += dealt[family.first] * (2 * left + dealt)[family.second]
                unsettled = left[family.first] * left[family.second]
                if is_last:  # all that is left is tied
                    ceiling = scores = scores + unsettled
                else:
                    ceiling = scores + 2 * unsettled
                has_passed = (((scores >= high) | (ceiling <= low)) & ~is_safe).any(axis=0)
                absorbed.append(weights[has_passed].sum())
                if is_last:
                    continue
                is_safe |= (scores > low) & (ceiling < high)
                kept = (~has_passed & ~is_safe.all(axis=0)).nonzero()[0]
                keys = pack([*left, *np.where(is_safe, forgotten, scores)], widths)
                following.add(States(keys.take(kept), weights.take(kept)))
        states = following.result()
        job.advance(1 / len(blocks))
    return math.fsum(absorbed)


class _Dealer:
    """Lists the ways to share a block among the groups, never more than `piece` at a time."""

    def __init__(self, total: int, piece: int) -> None:
        self._log_factorial = gammaln(np.arange(total + 1) + 1.0)
        self.piece = piece

    def deal(self, left: IntArray, length: int) -> Iterator[tuple[Array, Array, Array, FloatArray]]:
        """For columns of room left: which column, the room after, the shares, and the chance."""
        room_after = left.sum(axis=0) - np.cumsum(left, axis=0)
        log_ways = self._log_choose(left[:, 0].sum(), length)
        columns = np.arange(left.shape[1])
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
