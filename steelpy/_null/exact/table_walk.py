"""The exact tail for any family, by filling in the table of counts one tie group at a time.

The table has a row for each group and a column for each tie group. A state holds each group's
observations remaining, and each pair's *subtotal*: the part of its 2 W that is already settled. Two
observations are settled as soon as the lower one is assigned. A tie group is assigned in one step,
so this walk also suits treatments against a control when there are very few distinct values.

For example, take the values 10, 20, 20, 30, a control of size 2, and treatments A and B of size 1.
What is the probability that some 2 W is at least 2? Counts are written as (control, A, B), and
subtotals as A, B.

    tie group   assigned    probability   remaining   subtotals        fate
    10          (1, 0, 0)   1/2           (1, 1, 1)   2, 2             absorbed
                (0, 1, 0)   1/4           (2, 0, 1)   0, 0             A is safe
                (0, 0, 1)   1/4           (2, 1, 0)   0, 0             B is safe

A and B are alike, so the last two states merge into (2, 0, 1), with probability 1/2. From there:

    20, 20      (2, 0, 0)   1/2 * 1/3     (0, 0, 1)   safe, 4          absorbed
                (1, 0, 1)   1/2 * 2/3     (1, 0, 0)   safe, 1          B is safe too: dropped

The last tie group takes what remains, and needs no step. The answer is 1/2 + 1/6 = 2/3.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._typing import Array, FloatArray, IntArray
from ..design import Design
from ..running import Job
from . import costs
from .assigner import Assigner, count_assignments, expand_ranges, score_gains
from .budget import Budget
from .fates import FateRule
from .packing import work_factor
from .pairwise_ties import AnyProblem, tie_term
from .states import Merger, States
from .table_keys import TableKeys

# Large enough to hide Python's overhead, and small enough to stay in the processor's cache.
_CELLS_AT_ONCE = 1 << 17
# A sample of 64 states estimates a step's tables within about a fifth. For a long tie group the
# sample is smaller, so that its size times the length stays within the second number.
_SAMPLE_STATES = 64
_SAMPLE_CELLS = 1 << 14
# A step with fewer tables than this is covered by `costs.SECONDS_PER_TIE_GROUP`.
_FEW_TABLES = 3000


def tables_tail(problem: AnyProblem, budget: Budget, job: Job) -> float:
    """The probability that some pair reaches its threshold."""
    walk = TableWalk(problem, budget, job)
    while not walk.is_finished:
        walk.cross_tie_group()
    return walk.tail


def tables_tail_with_pauses(
    problem: AnyProblem, budget: Budget, job: Job, most_seconds: float
) -> Iterator[float | None]:
    """`tables_tail` in the form that `Budget.in_turns` takes.

    Before each tie group, books the seconds that the step needs and pauses. Once `most_seconds`
    have been booked in all, the walk runs to its end.
    """
    walk = TableWalk(problem, budget, job)
    seconds_left = most_seconds
    while not walk.is_finished:
        if seconds_left:
            seconds = min(walk.next_step_seconds(), seconds_left)
            budget.book(seconds)
            seconds_left -= seconds
            yield None
        walk.cross_tie_group()
    yield walk.tail


def work_per_table(design: Design) -> float:
    """The work of making one child of a state: a unit for each group and for each pair."""
    per_pair = costs.PAIRWISE_TIES_WORK if design.variance_is_random else 1
    return design.family.n_groups + per_pair * len(design.family)


class _Children(NamedTuple):
    """Partly filled tables after a step. The last axis of each array runs over the children."""

    parents: Array  # the state that each child comes from
    remaining: Array  # (groups, children)
    gains: Array  # what the step adds to the parent's `sums` (see `TableKeys.unpack`)
    probabilities: FloatArray  # given the parent


class TableWalk:
    """A walk in progress. Call `cross_tie_group` until `is_finished`, and then read `tail`."""

    def __init__(self, problem: AnyProblem, budget: Budget, job: Job) -> None:
        self._problem = problem
        self._design = problem.design
        self._budget = budget
        self._job = job
        self._keys = TableKeys(problem)
        self._tie_groups: list[int] = self._design.tie_groups.tolist()
        chunk_size = max(1, _CELLS_AT_ONCE // len(self._keys.widths))
        self._assigner = Assigner(self._design.total, chunk_size)

        self._n_crossed = 0  # tie groups
        self._n_remaining = self._design.total  # observations
        self.states = States(self._keys.initial_key(), np.ones(1))
        self._absorbed: list[float] = []

    @property
    def is_finished(self) -> bool:
        return self._n_crossed == len(self._tie_groups) - 1

    @property
    def tail(self) -> float:
        return math.fsum(self._absorbed)

    def cross_tie_group(self) -> None:
        """Take one step: replace the states by their open children, and absorb the sure ones."""
        length = self._tie_groups[self._n_crossed]
        rule = FateRule(self._problem, next_tie_group=self._n_crossed + 1)
        work = self.work_per_child
        merger = Merger(sum(self._keys.widths), self._budget)
        for chunk in self.states.chunks(self._assigner.chunk_size):
            remaining, sums = self._keys.unpack(chunk.keys, self._n_remaining)
            sums = sums.astype(self._keys.score_type)
            for children in self._children(remaining, length):
                self._job.advance()
                self._budget.spend(costs.NODE_WORK + work * len(children.parents))
                self._settle(children, sums, chunk.probabilities, rule, into=merger)
        self.states = merger.merge()
        self._n_crossed += 1
        self._n_remaining -= length
        self._job.advance(1 / len(self._tie_groups))

    def _children(self, remaining: IntArray, length: int) -> Iterator[_Children]:
        """Every child of the states whose counts are the columns of `remaining`, in chunks."""
        first = self._design.family.first
        second = self._design.family.second
        # Sorted keys put states with equal counts in runs. Each run is assigned to only once.
        ends_run = np.append((remaining[:, 1:] != remaining[:, :-1]).any(axis=0), True)
        run_stops = ends_run.nonzero()[0] + 1
        run_lengths = run_stops - np.append(0, run_stops[:-1])

        for ways in self._assigner.assign(remaining[:, ends_run], length):
            after = ways.remaining.astype(self._keys.score_type)
            assigned = ways.assigned.astype(self._keys.score_type)
            gains = score_gains(assigned, after, first, second)
            if self._design.variance_is_random:
                gains = np.vstack((gains, tie_term(assigned[first] + assigned[second])))
            # Combine each way with every state of its run.
            runs = ways.parents
            chunks = expand_ranges(run_stops[runs], run_lengths[runs], self._assigner.chunk_size)
            for way_numbers, parents in chunks:
                yield _Children(
                    parents,
                    after.take(way_numbers, axis=1),
                    gains.take(way_numbers, axis=1),
                    ways.probabilities.take(way_numbers),
                )

    def _settle(
        self,
        children: _Children,
        parent_sums: Array,
        parent_probabilities: FloatArray,
        rule: FateRule,
        into: Merger,
    ) -> None:
        """Absorb the sure children, drop the safe ones, and pass on the rest."""
        n_pairs = len(self._design.family)
        probabilities = parent_probabilities.take(children.parents) * children.probabilities
        sums = parent_sums.take(children.parents, axis=1)
        was_safe = sums[:n_pairs] == self._keys.safe_marks
        sums += children.gains
        subtotals = sums[:n_pairs]
        tie_terms = sums[n_pairs:]

        is_sure, is_safe = rule.fates(children.remaining, subtotals, tie_terms)
        is_absorbed = (is_sure & ~was_safe).any(axis=0)
        self._absorbed.append(probabilities[is_absorbed].sum())
        if self._is_last_step:
            return

        is_safe |= was_safe
        kept = (~is_absorbed & ~is_safe.all(axis=0)).nonzero()[0]
        keys = self._keys.pack(
            children.remaining.take(kept, axis=1),
            subtotals.take(kept, axis=1),
            tie_terms.take(kept, axis=1),
            is_safe.take(kept, axis=1),
        )
        into.add(States(keys, probabilities.take(kept)))

    @property
    def _is_last_step(self) -> bool:
        return self._n_crossed == len(self._tie_groups) - 2

    @property
    def work_per_child(self) -> float:
        """The work that the next step is charged for each child."""
        # The last step makes no keys, so their width does not matter.
        key_factor = 1 if self._is_last_step else work_factor(self._keys.widths)
        return work_per_table(self._design) * key_factor

    @property
    def next_step_is_light(self) -> bool:
        """Whether the next step is of a kind that was measured to take less time for its work."""
        design = self._design
        return self._is_last_step or design.variance_is_random or not design.family.shares_control

    def next_step_seconds(self) -> float:
        """The time that the next `cross_tie_group` is expected to take."""
        if self.next_step_is_light:
            seconds_per_work = costs.SECONDS_PER_LIGHT_TABLE_WORK
        else:
            seconds_per_work = costs.SECONDS_PER_TABLE_WORK
        return self.work_per_child * seconds_per_work * self._estimate_next_tables()

    def _estimate_next_tables(self) -> float:
        """About how many children the next step makes, from a sample of the states.

        Every order of alike treatments is counted, although the walk merges those orders. So the
        merging makes method="auto" quicker, but does not make it accept larger designs.
        """
        keys = self.states.keys
        length = self._tie_groups[self._n_crossed]
        most_children = math.comb(length + self._design.family.n_groups - 1, length)
        if len(keys) * most_children < _FEW_TABLES:
            return 0.0
        n_sampled = max(1, min(_SAMPLE_STATES, _SAMPLE_CELLS // length))
        sample = keys[:: math.ceil(len(keys) / n_sampled)]
        remaining, sums = self._keys.unpack(sample, self._n_remaining)
        n_tables = count_assignments(remaining, length) + costs.TABLES_PER_STATE
        for n_orders in self._keys.count_orders(remaining, sums):
            n_tables *= n_orders
        return float(n_tables.mean()) * len(keys)
