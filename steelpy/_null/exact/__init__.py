"""The exact null distribution: a sum over all permutations that does not list them.

See "Three null distributions" in docs/method.md.

A *walk* goes through the tie groups from the lowest value up, and assigns the observations of
each tie group to the groups in every possible way. A *state* is what the rest of the walk needs
to know about the assignments so far, such as how many observations each group has *remaining*
to receive. Equal states merge and their probabilities add, so there are far fewer states than
permutations. Statistics are kept as 2 W, which is a whole number even with ties. The *subtotal* of
a pair is the part of its 2 W that the assignments so far have settled.

Part of the way through a walk, a comparison is *sure* if it will reach its threshold whatever
follows, *safe* if it cannot reach its threshold, and otherwise *open*. A state with a sure
comparison is *absorbed*: its probability is added to the answer. A state in which every
comparison is safe is dropped. The answer is thus a sum of positive terms, and a tiny p-value
keeps its relative accuracy.

`ExactNull` answers each row of thresholds in three steps:

1. State the problem: `problem`, or `pairwise_ties` for ties="pairwise". A few problems need no
   walk (`separation`).
2. Choose a walk, or refuse: `plan` compares the estimates of `forecast`, using the fitted
   constants in `costs`. `budget` counts the work and the memory, and raises if they run out.
3. Walk, in one of two ways. Read `table_walk` first, because it is the simpler.
   - `table_walk` serves any family. It uses `table_keys` and `fates`.
   - `treatment_walk` is quicker for treatments against a control, unless there are very few
     distinct values. It uses `routes` and `automaton`.

Two other statistics have their own entry points: `jonckheere` (with `half_walk`) for the trend
test, and `strata` for stratified designs. All the walks share three tools: `assigner` lists the
assignments of a tie group, `packing` turns a state into one integer, and `states` merges states.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import cast

import numpy as np

from ..._ranks.family import Family
from ..._typing import Array, FloatArray
from ..design import Design, Null, distinct_rows
from ..running import Job
from .accuracy import check_observations, without_noise
from .budget import Budget, within_memory
from .pairwise_ties import AnyProblem, PairwiseTiesProblem
from .plan import Plan, choose_walk
from .problem import Problem
from .table_walk import tables_tail, tables_tail_with_pauses
from .treatment_walk import treatments_tail

__all__ = ["Budget", "ExactNull", "check_observations", "tails_together", "without_noise"]


@dataclass(frozen=True)
class ExactNull:
    """A `Null` whose probabilities are exact. Raises ExactTooCostlyError if `budget` runs out."""

    design: Design
    budget: Budget
    workers: int | None = None
    progress: bool = False
    batch = 1  # each row of thresholds needs its own walk

    def __post_init__(self) -> None:
        check_observations(self.design.total)

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """For each row of thresholds on z, the probability that some comparison reaches its own."""
        rows, row_numbers = distinct_rows(self._on_problem_scale(thresholds))
        problems = [self._problem(self.design, row) for row in rows]
        return self._solve(problems)[row_numbers]

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        """For each comparison alone, the probability that it reaches its threshold on z."""
        sizes = self.design.sizes
        scaled = self._on_problem_scale(thresholds).tolist()
        questions = [
            (sizes[a], sizes[b], threshold)
            for (a, b), threshold in zip(self.design.family.pairs, scaled, strict=True)
        ]
        problems = {question: self._one_pair_problem(*question) for question in questions}
        tails = dict(zip(problems, self._solve(list(problems.values())), strict=True))
        return np.array([tails[question] for question in questions])

    def _on_problem_scale(self, thresholds: FloatArray) -> Array:
        """Thresholds on 2 W. They stay on z if each permutation has its own variances."""
        if self.design.variance_is_random:
            return thresholds
        return self.design.doubled_thresholds(thresholds)

    def _problem(self, design: Design, thresholds: Array) -> AnyProblem:
        if self.design.variance_is_random:
            return PairwiseTiesProblem.from_thresholds(design, thresholds)
        return Problem.from_thresholds(design, thresholds)

    def _one_pair_problem(self, na: int, nb: int, threshold: float) -> AnyProblem:
        """A pair alone. The other groups still share its ties, so they become one safe group."""
        n_others = self.design.total - na - nb
        unreachable = np.inf if self.design.variance_is_random else 2 * na * n_others + 1
        sizes = (na, nb, n_others) if n_others else (na, nb)
        thresholds = [threshold, unreachable] if n_others else [threshold]
        design = replace(self.design, sizes=sizes, family=Family(len(sizes)))
        dtype = np.float64 if self.design.variance_is_random else np.int64
        return self._problem(design, np.array(thresholds, dtype=dtype))

    def _solve(self, problems: Iterable[AnyProblem]) -> FloatArray:
        """The tail probability of each problem. The problems may be of other designs.

        All are planned before any is walked. So the refusal comes as soon as the plans so far
        exceed the budget, and the later problems are not even stated.
        """
        tails: dict[int, float] = {}
        unsolved: dict[int, AnyProblem] = {}
        plans: dict[int, Plan] = {}
        least_work = 0.0
        for number, problem in enumerate(problems):
            tail = problem.tail_without_walk()
            if tail is not None:
                tails[number] = tail
                continue
            unsolved[number] = problem
            plans[number] = self.budget.once(("plan", problem.key), partial(choose_walk, problem))
            least_work += plans[number].least_work
            self.budget.check_forecast(least_work)
            self.budget.book(plans[number].seconds)

        with Job("Exact", len(plans), self.progress) as job, within_memory():
            if self.budget.has_time_limit:
                tails |= self._walk_tables_in_turns(unsolved, plans, job)
            # The costliest first: if the memory is too small, little work is wasted finding out.
            for number in sorted(plans, key=lambda number: (plans[number], number), reverse=True):
                if number not in tails:
                    walk = partial(self._walk, unsolved[number], plans[number], job)
                    tails[number] = self.budget.once(unsolved[number].key, walk)
        return np.array([without_noise(tails[number]) for number in range(len(tails))])

    def _walk_tables_in_turns(
        self, problems: dict[int, AnyProblem], plans: dict[int, Plan], job: Job
    ) -> dict[int, float]:
        """The tails of the problems that are planned as table walks.

        A table walk learns its cost only as it goes. If the walks take turns, and together need
        too long, they find out while all of them are still in their cheap first tie groups.
        """
        keys = {number: problems[number].key for number, plan in plans.items() if plan.by_tables}
        walks = {
            key: tables_tail_with_pauses(
                problems[number], self.budget, job, plans[number].most_extra_seconds
            )
            for number, key in keys.items()
        }
        tails = self.budget.in_turns(walks)
        return {number: tails[key] for number, key in keys.items()}

    def _walk(self, problem: AnyProblem, plan: Plan, job: Job) -> float:
        if plan.by_tables or isinstance(problem, PairwiseTiesProblem):
            return tables_tail(problem, self.budget, job)
        return treatments_tail(problem, self.budget, job, self.workers)

    def _problem_at(self, threshold: float) -> AnyProblem:
        """The problem of one threshold on z, which all comparisons share."""
        return self._problem(self.design, self._on_problem_scale(np.array([[threshold]]))[0])


def tails_together(questions: Iterator[tuple[Null, float]]) -> Iterator[float]:
    """The tail of each exact null at its threshold. The nulls are of one kind, with one budget.

    If they need too long together, that shows in their plans, before any time goes into a walk.
    """
    first, first_threshold = next(questions)
    questions = chain([(first, first_threshold)], questions)
    if not isinstance(first, ExactNull):  # with strata there are no plans
        return (float(null.tail(np.array([[score]]))[0]) for null, score in questions)
    problems = (cast(ExactNull, null)._problem_at(score) for null, score in questions)
    return iter(first._solve(problems).tolist())
