"""What the exact method refuses, and what a study remembers."""

import numpy as np
import pytest

from steelpy import ExactTooCostlyError, Steel
from steelpy._null.design import Design
from steelpy._null.exact import Budget, costs
from steelpy._null.exact.problem import Problem
from steelpy._null.exact.treatment_walk import treatments_tail
from steelpy._null.running import Job
from steelpy._null.shared import SharedNulls
from steelpy._ranks.family import Family


def normal_samples(n_groups, size):
    return list(np.random.default_rng(0).normal(size=(n_groups, size)))


@pytest.mark.slow
def test_budget_and_memory_are_arguments():
    model = Steel.from_samples(normal_samples(4, 9))
    with pytest.raises(ExactTooCostlyError, match="raise exact_budget"):
        model.fit(method="exact", exact_budget=1e-3)
    with pytest.raises(ExactTooCostlyError, match="raise exact_memory"):
        model.fit(method="exact", exact_memory=1e-3)
    assert model.fit(method="exact", exact_budget=0.1).method == "exact"


def test_counted_work_stops_what_the_forecast_lets_through():
    design, budget = Design((9,) * 4, Family(4), two_sided=True), Budget(1e-3, 4)
    problem = Problem.from_thresholds(design, design.doubled_thresholds(np.array([1.3])))
    with pytest.raises(ExactTooCostlyError, match="needs more than the work"):
        treatments_tail(problem, budget, Job("", 1, progress=False), None)


def test_a_refusal_is_recalled_by_a_budget_that_is_no_larger():
    shared = SharedNulls()

    def solve_with(budget):
        def solve():
            budget.spend(1.5 * costs.DEFAULT_WORK)
            return 0.5

        return budget.once("walk", solve)

    with pytest.raises(ExactTooCostlyError):
        solve_with(Budget(1, 4, shared))
    with pytest.raises(ExactTooCostlyError):
        Budget(1, 4, shared).once("walk", pytest.fail)
    larger = Budget(2, 4, shared)
    assert solve_with(larger) == 0.5
    assert larger.spent == 1.5 * costs.DEFAULT_WORK
