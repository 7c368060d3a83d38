"""Planned trend tests, and plans by "auto", give the verdicts of real fits of the same studies."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from steelpy import Steel, SteelDwass, power
from steelpy._planning.statistics import TREND_STATISTICS
from steelpy._procedures.trend import TREND_TESTS

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


class Recorded:
    """Normal noise, rounded to a unit, that remembers what it last gave."""

    def __init__(self, unit):
        self.unit = unit

    def rvs(self, size, random_state):
        self.drawn = (random_state.normal(size=size) / self.unit).round() * self.unit
        return self.drawn


def planned_and_fitted(sizes, shifts, unit, n_studies, test="steel", all_pairs=False, **options):
    """Each comparison's power by the plan, and by a fit of each study that the plan simulated."""
    noise = Recorded(unit or 2.0**-40)
    plan = power(
        sizes,
        shifts,
        noise=noise,
        n_simulations=n_studies,
        test=test,
        all_pairs=all_pairs,
        **options,
    )
    groups = np.repeat(range(len(sizes)), sizes)
    verdicts = []
    for values in noise.drawn + np.repeat([0, *shifts], sizes):
        model = (SteelDwass if all_pairs else Steel)(values, groups, as_is=True)
        fit = model.fit(**options) if test == "steel" else model.fit_trend(test=test, **options)
        verdicts.append(fit.reject)
    assert 0.02 < np.mean(verdicts) < 0.95
    return plan.each, np.mean(verdicts, axis=0)


def test_every_trend_test_can_be_planned():
    assert TREND_STATISTICS.keys() == TREND_TESTS.keys()


@pytest.mark.parametrize("unit", [1, 0])
@pytest.mark.parametrize(
    ("shifts", "options"),
    [
        ([0, 1, 2], {"alternative": "greater"}),
        ([-1, -1, -2], {"alternative": "less"}),
        ([2, 0, -1], {"alpha": 0.4}),  # rises and falls, so the direction is in doubt
        ([-1, -2, -1], {}),
    ],
)
@pytest.mark.parametrize("test", TREND_TESTS)
def test_asymptotic_trend_tests(test, shifts, options, unit):
    assert_array_equal(*planned_and_fitted([6, 3, 5, 4], shifts, unit, 80, test, **options))


@pytest.mark.parametrize("use_continuity", [True, "half"])
def test_jonckheere_with_a_continuity_correction(use_continuity):
    options = {"test": "jonckheere", "use_continuity": use_continuity}
    assert_array_equal(*planned_and_fitted([4, 3, 4], [2, 2], 0.5, 120, **options))


@pytest.mark.parametrize(
    ("test", "options"),
    [
        ("jonckheere", {"method": "exact"}),
        ("shirley", {"method": "simulated", "n_resamples": 999, "rng": 3}),
        ("jonckheere", {"method": "simulated", "n_resamples": 999, "rng": 3}),
    ],
)
def test_trend_tests_by_a_named_method(test, options):
    assert_array_equal(*planned_and_fitted([5, 4, 4], [1, 2], 0, 60, test, **options))


@pytest.mark.parametrize("unit", [1, 0, 0.125])
@pytest.mark.parametrize(
    ("sizes", "shifts", "options"),
    [
        ([6, 4, 5], [1, 2], {}),
        ([5, 4, 4], [-1, -2], {"alternative": "less"}),
        ([5, 5, 4, 3], [2, 1, 3], {"adjust": "closed", "alternative": "greater"}),
        ([5, 4, 5], [1, 3], {"ties": "pairwise"}),
        ([4, 4, 5], [2, -1], {"all_pairs": True, "alpha": 0.1}),
        ([4, 3, 3], [-1, -3], {"test": "jonckheere"}),
        ([4, 4, 3], [1, 2], {"test": "shirley", "alternative": "greater"}),
        # The least p-value of the lowest dose is exactly alpha.
        ([3, 3, 3], [3, 4], {"test": "jonckheere", "alternative": "greater"}),
    ],
)
def test_auto(sizes, shifts, options, unit):
    # The plan simulates its p-values, so one of the 40 verdicts may differ.
    found = planned_and_fitted(sizes, shifts, unit, 40, method="auto", **options)
    assert_allclose(*found, atol=1.01 / 40)


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ([4] * 5, {"alternative": "greater"}),  # the least p-value is 0.047
        ([3, 3], {"alternative": "greater"}),  # and here exactly 0.05
        ([6, 4, 5, 7], {"adjust": "closed"}),
        ([5, 5, 5], {"all_pairs": True}),
        ([4] * 4, {"test": "jonckheere"}),
    ],
)
def test_without_ties_auto_is_the_exact_plan(sizes, options):
    shifts = np.linspace(2, 3, len(sizes) - 1)
    auto, exact = (power(sizes, shifts, method=name, **options) for name in ("auto", "exact"))
    assert auto.any > 0.5
    assert_array_equal(auto.each, exact.each)


@pytest.mark.slow
@pytest.mark.parametrize("test", ["steel", *TREND_TESTS])
def test_auto_in_larger_groups_with_ties_is_near_the_asymptotic_plan(test):
    options = {"test": test, "rounding": 0.5, "n_simulations": 600}
    auto, normal = (
        power([100] * 3, [0.2, 0.4], method=x, **options) for x in ("auto", "asymptotic")
    )
    assert_allclose(auto.each, normal.each, atol=0.025)


@pytest.mark.parametrize("method", ["asymptotic", "auto"])
@pytest.mark.parametrize("test", ["steel", *TREND_TESTS])
def test_equal_values_are_never_significant(test, method):
    options = {"test": test, "method": method, "alternative": "greater", "alpha": 0.6}
    assert power([4] * 3, [1, 1], rounding=100, n_simulations=20, **options).any == 0


@pytest.mark.parametrize("seed", range(3))
def test_with_ties_a_pvalue_equal_to_alpha_is_significant(seed):
    options = {"method": "auto", "alternative": "greater", "rng": seed}
    assert_array_equal(*planned_and_fitted([3, 3], [3], 1, 40, **options))


@pytest.mark.parametrize("test", TREND_TESTS)
def test_large_statistics_do_not_overflow(test):
    assert power([200] * 3, [3, 6], alternative="greater", test=test, n_simulations=20).all == 1
