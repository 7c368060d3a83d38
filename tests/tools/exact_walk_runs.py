"""Runs the exact walks on a grid of designs, and records their cost. For fit_exact_costs.py."""

import itertools
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from steelpy import ExactTooCostlyError
from steelpy._null.design import Design
from steelpy._null.exact import costs, forecast, plan, routes, treatment_walk
from steelpy._null.exact.budget import Budget
from steelpy._null.exact.pairwise_ties import AnyProblem, PairwiseTiesProblem
from steelpy._null.exact.problem import Problem
from steelpy._null.exact.table_walk import TableWalk
from steelpy._null.running import Job
from steelpy._ranks.family import Family

MEMORY_GIB = 4


class Grid(NamedTuple):
    shapes: list[tuple[int, int]]  # the number of groups, and the size of each
    numbers_of_values: list[int | None]  # None means no ties
    thresholds: list[float]  # on z
    budget: float  # as `exact_budget`. A walk that needs more is left out.


SMALL_GRID = Grid(
    shapes=[(3, 8), (3, 14), (4, 6), (4, 10), (4, 20), (5, 6), (5, 12), (6, 8)],
    numbers_of_values=[3, 4, 5, 8, 16, None],
    thresholds=[1.5, 3.2],
    budget=0.01,
)
FULL_GRID = Grid(
    shapes=[(3, 8), (3, 14), (3, 20), (4, 6), (4, 10), (4, 20), (5, 6), (5, 12), (6, 5), (6, 10)],
    numbers_of_values=[2, 3, 4, 5, 8, 12, 16, 30, None],
    thresholds=[1.0, 2.2, 3.2],
    budget=0.1,
)


class TreatmentRun(NamedTuple):
    problem: Problem
    seconds: float
    work: float
    state_work: float  # the work without any NODE_WORK
    n_moves: int
    forecast_work: float
    forecast_overhead: float


class TableStep(NamedTuple):
    seconds: float
    is_light: bool
    n_states: int
    n_children: float
    work: float  # without any NODE_WORK


class TableRun(NamedTuple):
    problem: AnyProblem
    steps: list[TableStep]
    work: float

    @property
    def seconds(self) -> float:
        return sum(step.seconds for step in self.steps)

    @property
    def n_children(self) -> float:
        return sum(step.n_children for step in self.steps)


class CountingBudget(Budget):
    """For the table walk, in which each charge includes NODE_WORK once."""

    def __init__(self, scale: float) -> None:
        super().__init__(scale, MEMORY_GIB)
        self.n_charges = 0

    def spend(self, work: float) -> None:
        self.n_charges += 1
        super().spend(work)

    @property
    def work_without_nodes(self) -> float:
        return self.spent - self.n_charges * costs.NODE_WORK


def new_job() -> Job:
    return Job("", 1, progress=False)


def cpu_seconds(function: Callable[[], object]) -> float:
    start = time.process_time()
    function()
    return time.process_time() - start


def random_ties(total: int, n_values: int | None) -> np.ndarray | None:
    """The tie groups of a normal sample, rounded to at most `n_values` grades."""
    if n_values is None:
        return None
    sample = np.random.default_rng([total, n_values]).normal(size=total)
    grades = np.clip(np.floor((sample / 4 + 0.5) * n_values), 0, n_values - 1)
    return np.unique(grades, return_counts=True)[1]


def problems(grid: Grid, all_pairs: bool = False, pairwise: bool = False) -> Iterator[AnyProblem]:
    """The two-sided problems of the grid that need a walk, and are not hopeless."""
    cases = itertools.product(grid.shapes, grid.numbers_of_values, grid.thresholds)
    for (n_groups, size), n_values, z in cases:
        ties = random_ties(n_groups * size, n_values)
        design = Design((size,) * n_groups, Family(n_groups, all_pairs), True, ties, pairwise)
        thresholds = np.array([z])
        problem: AnyProblem
        if design.variance_is_random:
            problem = PairwiseTiesProblem.from_thresholds(design, thresholds)
        elif pairwise:
            continue
        else:
            problem = Problem.from_thresholds(design, design.doubled_thresholds(thresholds))
        if problem.tail_without_walk() is not None:
            continue
        if plan.choose_walk(problem).least_work < grid.budget * costs.DEFAULT_WORK:
            yield problem


def run_treatment_walk(problem: Problem, scale: float) -> TreatmentRun:
    """Walks twice: as shipped, and then with a NODE_WORK of 0 to count the states alone."""
    design = problem.design
    whole = Budget(scale, MEMORY_GIB)
    seconds = cpu_seconds(partial(treatment_walk.treatments_tail, problem, whole, new_job(), 1))
    states_only = Budget(scale, MEMORY_GIB)
    with patch.object(costs, "NODE_WORK", 0):
        treatment_walk.treatments_tail(problem, states_only, new_job(), 1)
    return TreatmentRun(
        problem,
        seconds,
        work=whole.spent,
        state_work=states_only.spent,
        n_moves=routes.count_moves(design.sizes[0], design.tie_groups.tolist()),
        forecast_work=forecast.treatments_work(problem),
        forecast_overhead=forecast.treatments_overhead(design),
    )


def run_table_walk(problem: AnyProblem, scale: float) -> TableRun:
    budget = CountingBudget(scale)
    walk = TableWalk(problem, budget, new_job())
    steps = []
    while not walk.is_finished:
        is_light = walk.next_step_is_light
        n_states = len(walk.states.keys)
        work_per_child = walk.work_per_child
        work_before = budget.work_without_nodes
        seconds = cpu_seconds(walk.cross_tie_group)
        work = budget.work_without_nodes - work_before
        if n_states:
            steps.append(TableStep(seconds, is_light, n_states, work / work_per_child, work))
    return TableRun(problem, steps, budget.spent)


def run_all(run: Callable, cases: Iterable[AnyProblem], grid: Grid) -> list:
    """The runs that finish within the budget of the grid."""
    runs = []
    for problem in cases:
        with suppress(ExactTooCostlyError):
            runs.append(run(problem, grid.budget))
    return runs
