"""The randomization distribution, exactly, by recursion over the tie blocks."""

from dataclasses import dataclass, replace

import numpy as np

from ..._ranks.family import Family
from ..._typing import FloatArray
from ..design import Design
from ..running import Job
from .budget import Budget
from .forecast import plan
from .problem import Problem
from .tables import MAX_OBSERVATIONS, tables_tail
from .treatments import treatments_tail

__all__ = ["Budget", "ExactNull"]

# Rounding off the float noise lets a chance of exactly 1 in 20 equal an alpha of 0.05.
_DIGITS = 13


@dataclass(frozen=True)
class ExactNull:
    design: Design
    budget: Budget
    workers: int | None = None
    progress: bool = False
    batch = 1

    def __post_init__(self) -> None:
        if self.design.variance_is_random:
            raise ValueError(
                'method="exact" is not available with ties="pairwise" on tied data, where each '
                'split has its own variances. Use method="simulated", or ties="pooled".'
            )
        if self.design.total > MAX_OBSERVATIONS:
            self.budget.forecast(np.inf)

    def tail(self, cuts: FloatArray) -> FloatArray:
        rows, questions = np.unique(self.design.doubled_cuts(cuts), axis=0, return_inverse=True)
        return self._solve([Problem.from_cuts(self.design, row) for row in rows])[questions.ravel()]

    def marginal(self, cuts: FloatArray) -> FloatArray:
        design = self.design
        questions = [
            (design.sizes[a], design.sizes[b], int(cut))
            for (a, b), cut in zip(design.family.pairs, design.doubled_cuts(cuts), strict=True)
        ]
        problems = {question: self._one_pair(*question) for question in questions}
        answers = dict(zip(problems, self._solve(list(problems.values())), strict=True))
        return np.array([answers[question] for question in questions])

    def _one_pair(self, na: int, nb: int, cut: int) -> Problem:
        """A pair alone, with all other groups as one treatment that cannot pass."""
        rest = self.design.total - na - nb
        sizes, cuts = ((na, nb, rest), [cut, 2 * na * rest + 1]) if rest else ((na, nb), [cut])
        design = replace(self.design, sizes=sizes, family=Family(len(sizes)))
        return Problem.from_cuts(design, np.array(cuts))

    def _solve(self, problems: list[Problem]) -> FloatArray:
        tails = np.array([problem.obvious_answer() for problem in problems])
        plans, least_work = [], 0.0
        for i in np.isnan(tails).nonzero()[0]:
            plans.append((plan(problems[i]), i))
            least_work += plans[-1][0].least_work
            self.budget.forecast(least_work)
        with Job("Exact", len(plans), self.progress) as job:
            # The dearest first: if the memory will not do, little is wasted finding out.
            for chosen, i in sorted(plans, reverse=True):
                if chosen.by_tables:
                    tail = tables_tail(problems[i], self.budget, job)
                else:
                    tail = treatments_tail(problems[i], self.budget, job, self.workers)
                tails[i] = min(float(f"{tail:.{_DIGITS}g}"), 1.0)
        return tails
