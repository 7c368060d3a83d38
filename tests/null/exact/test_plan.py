"""The forecasts, and the choice between the walks."""

import numpy as np
import pytest

from steelpy import ExactTooCostlyError, Steel, SteelDwass
from steelpy._null.design import Design
from steelpy._null.exact import Budget, ExactNull
from steelpy._null.exact.plan import choose_walk
from steelpy._null.exact.problem import Problem
from steelpy._ranks.family import Family


def normal_samples(n_groups, size):
    return list(np.random.default_rng(0).normal(size=(n_groups, size)))


@pytest.mark.parametrize(
    ("model", "n_groups", "size"),
    [(Steel, 6, 30), (Steel, 3, 3000), (Steel, 200, 10), (SteelDwass, 8, 10), (Steel, 2, 150_000)],
)
def test_a_hopeless_design_is_refused_untried(model, n_groups, size):
    with pytest.raises(ExactTooCostlyError, match=r'far more than.*method="simulated"'):
        model.from_samples(normal_samples(n_groups, size)).fit(method="exact")


@pytest.mark.parametrize(
    ("design", "by_tables"),
    [
        (Design((8,) * 4, Family(4), True), False),
        (Design((20,) * 4, Family(4), True, np.array([30, 30, 20])), True),
        (Design((8,) * 3, Family(3, all_pairs=True), True), True),
    ],
)
def test_the_chosen_walk_needs_at_least_the_planned_work(design, by_tables):
    problem = Problem.from_thresholds(design, design.doubled_thresholds(np.array([2.0])))
    plan = choose_walk(problem)
    budget = Budget(1, 4)
    ExactNull(design, budget).tail(np.array([[2.0]]))
    assert plan.by_tables == by_tables
    assert 0 < plan.least_work <= budget.spent
