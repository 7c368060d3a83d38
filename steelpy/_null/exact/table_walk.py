"""The exact tail for any family, by filling in the table of counts one tie block at a time.

A state holds each group's observations left and each pair's 2 W so far, counting two
observations as soon as their order is settled. A pair that is sure to pass absorbs the state's
chance, and one that no longer can forgets its score. A block is dealt whole, so this walk also
suits treatments against a control when there are very few distinct values. With pairwise ties a
state also holds each pair's tie term.

Against a control, far fewer states will do. Treatments that are alike are kept in sorted order,
and those that are safe are dealt to as one, since it no longer matters which of them gets what.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..._typing import Array, BoolArray, FloatArray, IntArray
from ..design import Design
from ..running import Job
from .assigner import Assigner, ranges
from .budget import NODE_WORK, Budget
from .own_ties import OwnTiesProblem, tie_term
from .problem import Problem
from .states import Merger, States, pack, sort_columns, unpack, work_factor

_CELLS_AT_ONCE = 1 << 17
# Working out a pair's window from its tie term costs this many times the rest of its step.
_OWN_TIES_WORK = 3
# Measured: a unit of work; and one of the last block, of all pairs or of pairwise ties.
_SECONDS_PER_WORK, _SECONDS_PER_LIGHT_WORK = 1.1e-8, 7.5e-9
_TABLES_PER_STATE = 2  # what reading a state costs
# States enough to count a block's tables within a fifth or so, at a cost of a few hundred tables.
_SAMPLE, _SAMPLE_CELLS, _FEW_TABLES = 64, 1 << 14, 3000


def work_per_table(design: Design) -> float:
    per_pair = _OWN_TIES_WORK if design.variance_is_random else 1
    return design.family.n_groups + per_pair * len(design.family)


def _score_type(design: Design) -> np.dtype:
    """The narrower, the quicker. No score passes the total squared, but tie terms do."""
    largest = 1 << 62 if design.variance_is_random else design.total**2 + 2
    return np.promote_types(np.min_scalar_type(-largest), np.int16)


def alike_treatments(problem: Problem | OwnTiesProblem) -> list[list[int]]:
    """The sets of comparisons with a control that have the same size and the same question."""
    if not problem.design.family.shares_control:
        return []
    kinds = defaultdict(list)
    for i, kind in enumerate(zip(problem.design.sizes[1:], *problem.limits, strict=True)):
        kinds[kind].append(i)
    return [members for members in kinds.values() if len(members) > 1]


def tables_tail(problem: Problem | OwnTiesProblem, budget: Budget, job: Job) -> float:
    """The chance that some pair passes."""
    return next(tail for tail in paused_tables(problem, budget, job) if tail is not None)


def paused_tables(
    problem: Problem | OwnTiesProblem, budget: Budget, job: Job, most_seconds: float = math.inf
) -> Iterator[float | None]:
    """The same, with a pause after booking each block's seconds, up to `most_seconds` in all."""
    design, layout = problem.design, _Layout(problem)
    family, tie_groups = design.family, design.tie_groups.tolist()
    assigner = Assigner(design.total, max(1, _CELLS_AT_ONCE // len(layout.widths)))
    states, absorbed, remaining = States(layout.start, np.ones(1)), [], design.total
    for number, length in enumerate(tie_groups[:-1]):
        following, is_last = Merger(sum(layout.widths), budget), number == len(tie_groups) - 2
        work = work_per_table(design) * (1 if is_last else work_factor(layout.widths))
        judge = _Judge(problem, number + 1)
        if budget.is_hurried and most_seconds:
            is_light = is_last or design.variance_is_random or not family.shares_control
            price = work * (_SECONDS_PER_LIGHT_WORK if is_light else _SECONDS_PER_WORK)
            seconds = min(price * layout.n_tables(states.keys, remaining, length), most_seconds)
            budget.book(seconds)
            most_seconds -= seconds
            yield None
        for keys, probabilities in states.pieces(assigner.piece):
            room, held = layout.read(keys, remaining)
            held = held.astype(_score_type(design))
            for parents, left, gains, probability in _children(design, assigner, room, length):
                job.advance()
                budget.spend(NODE_WORK + work * len(parents))
                weights, carried = (
                    probabilities.take(parents) * probability,
                    held.take(parents, axis=1),
                )
                scores, terms = carried[: len(family)], carried[len(family) :]
                was_safe = scores == layout.forgotten
                carried += gains
                passes, is_safe = judge.fates(scores, terms, left)
                has_passed = (passes & ~was_safe).any(axis=0)
                absorbed.append(weights[has_passed].sum())
                if is_last:
                    continue
                is_safe |= was_safe
                kept = (~has_passed & ~is_safe.all(axis=0)).nonzero()[0]
                fields = (part.take(kept, axis=1) for part in (left, scores, terms, is_safe))
                following.add(States(layout.keys(*fields), weights.take(kept)))
        states, remaining = following.result(), remaining - length
        job.advance(1 / len(tie_groups))
    yield math.fsum(absorbed)


def _children(
    design: Design, assigner: Assigner, room: IntArray, length: int
) -> Iterator[tuple[Array, IntArray, IntArray, FloatArray]]:
    """For each way to deal a block: which state, the room after, what it adds, and its chance.

    States with the same room stand together, and are dealt to once.
    """
    first, second, narrow = design.family.first, design.family.second, _score_type(design)
    is_last = np.append((room[:, 1:] != room[:, :-1]).any(axis=0), True)
    stops = is_last.nonzero()[0] + 1
    repeats = stops - np.append(0, stops[:-1])
    for runs, left, assigned, probability in assigner.assign(room[:, is_last], length):
        left, assigned = left.astype(narrow), assigned.astype(narrow)
        gains = assigned[first] * (2 * left + assigned)[second]
        if design.variance_is_random:
            gains = np.vstack((gains, tie_term(assigned[first] + assigned[second])))
        for ways, parents in ranges(stops[runs], repeats[runs], assigner.piece):
            yield parents, left.take(ways, axis=1), gains.take(ways, axis=1), probability.take(ways)


class _Layout:
    """How a state is kept: the first group's room, and then the rest's room, scores and terms."""

    def __init__(self, problem: Problem | OwnTiesProblem) -> None:
        self._design, self._alike = problem.design, alike_treatments(problem)
        self.forgotten = (problem.most[:, None] + 1).astype(_score_type(self._design))
        tops = [self._design.sizes[1:], self.forgotten[:, 0].tolist()]
        if isinstance(problem, OwnTiesProblem):
            tops.append(problem.largest_terms(0)[problem.pair_totals].tolist())
        self._bits = [[int(top).bit_length() for top in kind] for kind in tops]
        self.widths = [self._design.sizes[0].bit_length(), *chain(*self._bits)]

    @property
    def start(self) -> Array:
        fields = np.zeros((len(self.widths), 1), dtype=np.int64)
        fields[: len(self._design.sizes), 0] = self._design.sizes
        return pack(fields, self.widths)

    def keys(self, left: IntArray, scores: IntArray, terms: IntArray, is_safe: BoolArray) -> Array:
        is_open = ~is_safe
        room = left[1:] * is_open if self._design.family.shares_control else left[1:]
        parts = [room, np.where(is_safe, self.forgotten, scores)]
        parts += [terms * is_open] if len(terms) else []
        for members in self._alike:
            bits = [kind[members[0]] for kind in self._bits]
            ordered = sort_columns(pack([part[members] for part in parts], bits))
            for part, field in zip(parts, unpack(np.concatenate(ordered), bits), strict=True):
                part[members] = field.reshape(len(members), left.shape[1])
        return pack([left[0], *chain(*parts)], self.widths)

    def read(self, keys: Array, remaining: int) -> tuple[IntArray, IntArray]:
        """The groups' room, and the pairs' scores and terms."""
        family = self._design.family
        room, held = np.split(unpack(keys, self.widths), [family.n_groups])
        if family.shares_control:
            first_safe = (held[: len(family)] == self.forgotten).argmax(axis=0)
            room[1 + first_safe, np.arange(len(keys))] += remaining - room.sum(axis=0)
        return room, held

    def n_tables(self, keys: Array, remaining: int, length: int) -> float:
        """About how many tables the next block makes of these states, in any of their orders.

        The orders count, so that skipping them shortens a hurried caller's wait, and does not
        tempt it to larger designs.
        """
        n_groups, n_pairs = self._design.family.n_groups, len(self.forgotten)
        if len(keys) * math.comb(length + n_groups - 1, length) < _FEW_TABLES:
            return 0.0
        n_sampled = max(1, min(_SAMPLE, _SAMPLE_CELLS // length))
        room, held = self.read(keys[:: -(-len(keys) // n_sampled)], remaining)
        counts = Assigner.count(room, length) + _TABLES_PER_STATE
        for members in self._alike:
            own = np.array([room[1:], held[:n_pairs]])[:, members]
            is_same = (own[:, :, None] == own[:, None]).all(axis=0)
            # n! over the factorials of the repeats, a factor for each member
            so_far = (is_same * np.tri(len(members))[:, :, None]).sum(axis=1)
            counts *= (np.arange(1, len(members) + 1)[:, None] / so_far).prod(axis=0)
        return float(counts.mean()) * len(keys)


class _Judge:
    """Tells which pairs' fates are sealed, when `next_tie_group` is the next to come."""

    def __init__(self, problem: Problem | OwnTiesProblem, next_tie_group: int) -> None:
        self._problem = problem
        self._rest_is_tied = next_tie_group == len(problem.design.tie_groups) - 1
        if isinstance(problem, OwnTiesProblem):
            self._largest_terms = problem.largest_terms(next_tie_group)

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
            outer = inner = tuple(limit.astype(scores.dtype)[:, None] for limit in problem.limits)
        else:
            # A forgotten pair's term restarts from 0, so the sum stays within range.
            outer = inner = low, high = problem.window(terms + self._largest_terms[first + second])
            if not self._rest_is_tied:
                other_low, other_high = problem.window(terms)
                outer = np.minimum(low, other_low), np.maximum(high, other_high)
                inner = np.maximum(low, other_low), np.minimum(high, other_high)
        return (least >= outer[1]) | (most <= outer[0]), (least > inner[0]) & (most < inner[1])
