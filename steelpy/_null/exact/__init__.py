"""The randomization distribution, exactly, by recursion over the tie blocks."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._errors import ExactTooCostlyError, Note
from ..._ranks.family import Family
from ..._typing import Array, FloatArray
from ..design import Design, distinct_rows
from ..running import Job
from .assigner import MAX_OBSERVATIONS
from .budget import Budget, within_memory
from .own_ties import OwnTiesProblem
from .plan import plan
from .problem import Problem
from .table_walk import paused_tables, tables_tail
from .treatment_walk import treatments_tail

__all__ = ["Budget", "ExactNull", "check_observations", "without_noise"]


def check_observations(total: int) -> None:
    if total > MAX_OBSERVATIONS:
        raise ExactTooCostlyError(
            Note(
                f"The exact method takes at most {MAX_OBSERVATIONS:,} observations, whatever its "
                f"budget, and {total:,} is far more than it can count accurately.",
                'Use method="asymptotic", or method="simulated".',
            )
        )


def without_noise(probability: float) -> float:
    """Rounding off the float noise lets a chance of exactly 1 in 20 equal an alpha of 0.05."""
    return min(float(f"{probability:.13g}"), 1.0)


@dataclass(frozen=True)
class ExactNull:
    design: Design
    budget: Budget
    workers: int | None = None
    progress: bool = False
    batch = 1

    def __post_init__(self) -> None:
        check_observations(self.design.total)

    def tail(self, thresholds: FloatArray) -> FloatArray:
        rows, questions = distinct_rows(self._limits(thresholds))
        return self._solve([self._problem(self.design, row) for row in rows])[questions]

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        design = self.design
        questions = [
            (design.sizes[a], design.sizes[b], threshold)
            for (a, b), threshold in zip(
                design.family.pairs, self._limits(thresholds).tolist(), strict=True
            )
        ]
        problems = {question: self._one_pair(*question) for question in questions}
        answers = dict(zip(problems, self._solve(list(problems.values())), strict=True))
        return np.array([answers[question] for question in questions])

    def _limits(self, thresholds: FloatArray) -> Array:
        """The cuts on 2 W; or on z, if each split has its own variances."""
        return (
            thresholds
            if self.design.variance_is_random
            else self.design.doubled_thresholds(thresholds)
        )

    def _problem(self, design: Design, limits: Array) -> Problem | OwnTiesProblem:
        kind = OwnTiesProblem if self.design.variance_is_random else Problem
        return kind.from_thresholds(design, limits)

    def _one_pair(self, na: int, nb: int, limit: float) -> Problem | OwnTiesProblem:
        """A pair alone, with all other groups as one treatment that cannot pass."""
        rest = self.design.total - na - nb
        never = np.inf if self.design.variance_is_random else 2 * na * rest + 1
        sizes, limits = ((na, nb, rest), [limit, never]) if rest else ((na, nb), [limit])
        design = replace(self.design, sizes=sizes, family=Family(len(sizes)))
        return self._problem(design, np.array(limits, dtype=np.result_type(never, np.int64)))

    def _solve(self, problems: list[Problem | OwnTiesProblem]) -> FloatArray:
        tails = np.array([problem.obvious_answer() for problem in problems])
        plans, least_work = [], 0.0
        for i in np.isnan(tails).nonzero()[0]:
            chosen = self.budget.once(("plan", problems[i].key), partial(plan, problems[i]))
            plans.append((chosen, i))
            least_work += chosen.least_work
            self.budget.forecast(least_work)
            self.budget.book(chosen.seconds)
        with Job("Exact", len(plans), self.progress) as job, within_memory():
            if self.budget.is_hurried:
                # Side by side, walks find out sooner that together they take too long.
                paused = {i: chosen.most_seconds for chosen, i in plans if chosen.by_tables}
                found = self.budget.in_turns(
                    {
                        problems[i].key: paused_tables(problems[i], self.budget, job, most_seconds)
                        for i, most_seconds in paused.items()
                    }
                )
                tails[list(paused)] = [found[problems[i].key] for i in paused]
            # The dearest first: if the memory will not do, little is wasted finding out.
            for chosen, i in sorted(plans, reverse=True):
                if np.isnan(tails[i]):
                    walk = partial(self._walk, problems[i], chosen.by_tables, job)
                    tails[i] = self.budget.once(problems[i].key, walk)
        return np.array([without_noise(tail) for tail in tails])

    def _walk(self, problem: Problem | OwnTiesProblem, by_tables: bool, job: Job) -> float:
        if by_tables or isinstance(problem, OwnTiesProblem):
            return tables_tail(problem, self.budget, job)
        return treatments_tail(problem, self.budget, job, self.workers)
