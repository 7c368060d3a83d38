"""The exact tail for any family, by filling in the table of counts one tie block at a time.

A state holds each group's observations left and each pair's 2 W so far, counting two
observations as soon as their order is settled. A pair that is sure to pass absorbs the state's
chance, and one that no longer can forgets its score. A block is dealt whole, so this walk also
suits treatments against a control when there are very few distinct values. With pairwise ties a
state also holds each pair's tie term.
"""

import math

import numpy as np

from ..._typing import BoolArray, IntArray
from ..design import Design
from ..running import Job
from .budget import NODE_WORK, Budget
from .dealer import Dealer
from .own_ties import OwnTiesProblem, tie_term
from .problem import Problem
from .states import Merger, States, pack, unpack, work_factor

_CELLS_AT_ONCE = 1 << 17
# Working out a pair's window from its tie term costs this many times the rest of its step.
_OWN_TIES_WORK = 3


def work_per_table(design: Design) -> float:
    per_pair = _OWN_TIES_WORK if design.variance_is_random else 1
    return design.family.n_groups + per_pair * len(design.family)


def tables_tail(problem: Problem | OwnTiesProblem, budget: Budget, job: Job) -> float:
    """The chance that some pair passes."""
    design, forgotten = problem.design, problem.most[:, None] + 1
    family, n_groups, blocks = design.family, design.family.n_groups, design.blocks.tolist()
    tops = [*design.sizes, *forgotten[:, 0]]
    if isinstance(problem, OwnTiesProblem):
        tops += problem.largest_terms(0)[problem.pair_totals].tolist()
    widths = [int(top).bit_length() for top in tops]
    dealer = Dealer(design.total, max(1, _CELLS_AT_ONCE // len(widths)))

    start = np.zeros((len(widths), 1), dtype=np.int64)
    start[:n_groups, 0] = design.sizes
    states, absorbed = States(pack(start, widths), np.ones(1)), []
    for number, length in enumerate(blocks[:-1]):
        following, is_last = Merger(sum(widths), budget), number == len(blocks) - 2
        work = work_per_table(design) * (1 if is_last else work_factor(widths))
        judge = _Judge(problem, number + 1)
        for keys, chances in states.pieces(dealer.piece):
            fields = unpack(keys, widths)
            for parents, left, dealt, chance in dealer.deal(fields[:n_groups], length):
                job.advance()
                budget.spend(NODE_WORK + work * len(parents))
                weights = chances[parents] * chance
                carried = fields[n_groups:].take(parents, axis=1)
                scores, terms = carried[: len(family)], carried[len(family) :]
                was_safe = scores == forgotten
                scores += dealt[family.first] * (2 * left + dealt)[family.second]
                if len(terms):
                    terms += tie_term(dealt[family.first] + dealt[family.second])
                passes, is_safe = judge.fates(scores, terms, left)
                has_passed = (passes & ~was_safe).any(axis=0)
                absorbed.append(weights[has_passed].sum())
                if is_last:
                    continue
                is_safe |= was_safe
                kept = (~has_passed & ~is_safe.all(axis=0)).nonzero()[0]
                if len(terms):
                    terms *= ~is_safe
                keys = pack([*left, *np.where(is_safe, forgotten, scores), *terms], widths)
                following.add(States(keys.take(kept), weights.take(kept)))
        states = following.result()
        job.advance(1 / len(blocks))
    return math.fsum(absorbed)


class _Judge:
    """Tells which pairs' fates are sealed, with the blocks from `next_block` on still to come."""

    def __init__(self, problem: Problem | OwnTiesProblem, next_block: int) -> None:
        self._problem = problem
        self._rest_is_tied = next_block == len(problem.design.blocks) - 1
        if isinstance(problem, OwnTiesProblem):
            self._largest_terms = problem.largest_terms(next_block)

    def fates(
        self, scores: IntArray, terms: IntArray, left: IntArray
    ) -> tuple[BoolArray, BoolArray]:
        """Which pairs are sure to pass, and which are sure not to."""
        problem, family = self._problem, self._problem.design.family
        first, second = left[family.first], left[family.second]
        unsettled = first * second
        least = scores + unsettled if self._rest_is_tied else scores
        most = least if self._rest_is_tied else scores + 2 * unsettled
        if isinstance(problem, Problem):
            outer = inner = problem.low[:, None], problem.high[:, None]
        else:
            # A forgotten pair's term restarts from 0, so the sum stays within range.
            outer = inner = low, high = problem.window(terms + self._largest_terms[first + second])
            if not self._rest_is_tied:
                other_low, other_high = problem.window(terms)
                outer = np.minimum(low, other_low), np.maximum(high, other_high)
                inner = np.maximum(low, other_low), np.minimum(high, other_high)
        return (least >= outer[1]) | (most <= outer[0]), (least > inner[0]) & (most < inner[1])
