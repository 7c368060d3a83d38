"""An asymptotic plan warns if the exact test cannot keep it, and gives sizes that work."""

import re

import numpy as np
import pytest

from steelpy import Steel, SteelWarning, power, sample_size


def warning_of(plan, *arguments, **options):
    with pytest.warns(SteelWarning) as caught:
        result = plan(*arguments, **options)
    (warning,) = caught
    assert warning.filename == __file__
    return result, str(warning.message)


def test_a_sample_size_at_which_the_exact_test_cannot_reject():
    plan, message = warning_of(sample_size, [3, 3])
    assert (plan.sizes, round(plan.power.any, 2)) == ((4, 4, 4), 0.93)
    assert "cannot reject, and needs 5 per group for a power of 0.80" in message


def test_a_power_that_the_exact_test_lacks():
    result, message = warning_of(power, [4] * 6, [3] * 5, alternative="greater")
    assert round(result.any, 2) == 0.98
    assert "cannot reject, and needs 5 per group for a power of 0.98" in message


@pytest.mark.parametrize(
    ("sizes", "shifts", "options"),
    [
        ([8, 4], [2], {"alternative": "greater", "rounding": 2}),
        ([5, 5, 5], [1, 2], {"alternative": "greater"}),  # it can reject, but less often
        ([4] * 3, [3, 3], {"rounding": 0.25}),
        ([3, 3], [3], {"rounding": 1}),
        ([4] * 3, [3, 3], {"adjust": "closed"}),
        ([4] * 14, [4] * 13, {"adjust": "closed", "alternative": "greater", "alpha": 0.1}),
        ([4] * 3, [3, 6], {"all_pairs": True, "alpha": 0.06}),
        ([3] * 3, [3, 4], {"test": "shirley"}),  # only the lowest dose is lost
        ([2] * 2, [4], {"test": "jonckheere", "alpha": 0.1, "alternative": "greater"}),
    ],
)
def test_the_sizes_in_the_warning_are_the_least_that_have_the_power(sizes, shifts, options):
    options = {"n_simulations": 2000, **options}
    _, message = warning_of(power, sizes, shifts, **options)
    needed = np.array(re.findall(r"\d+", re.search("needs (.*) for a power", message)[1]), int)
    needed = np.broadcast_to(needed, len(sizes))
    assert len(set(needed - sizes)) == 1
    figure = (lambda x: x.any) if "at least one" in message else (lambda x: x.each[1])
    target = float(re.search(r"for a power of (\d\.\d\d)", message)[1])
    assert figure(power(needed, shifts, method="auto", **options)) >= target - 0.005
    assert figure(power(needed - 1, shifts, method="auto", **options)) < target + 0.005


def test_a_test_that_can_reject_is_not_said_to_be_unable():
    _, message = warning_of(power, [5, 5, 5], [1, 2], alternative="greater")
    exact = power([5, 5, 5], [1, 2], alternative="greater", method="exact")
    assert f"has a power of only {exact.any:.2f}" in message


def test_a_test_that_ties_allow_to_reject_is_not_said_to_be_unable():
    _, message = warning_of(sample_size, [3, 3], rounding=0.25, n_simulations=2000)
    assert "has a power of only 0.5" in message


def test_large_groups_are_checked_if_few_values_differ():
    options = {"scale": 0.2, "rounding": 1, "alternative": "greater", "n_simulations": 2000}
    _, message = warning_of(power, [30, 30], [0.25], **options)
    assert "has a power of only" in message


def test_larger_sizes_keep_the_ratio_of_the_control():
    plan, message = warning_of(sample_size, [3, 3], control_ratio=1.5)
    exact = sample_size([3, 3], control_ratio=1.5, method="exact")
    assert exact.sizes > plan.sizes
    assert f"needs the sizes {exact.sizes}" in message


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize(
    ("test", "detect", "shifts"), [("steel", "any", [3, 3]), ("jonckheere", "all", [3, 6])]
)
def test_real_exact_fits_reach_the_power_at_the_size_in_the_warning(test, detect, shifts):
    _, message = warning_of(sample_size, shifts, 0.7, detect=detect, test=test, rounding=0.25)
    needed = int(re.search(r"needs (\d+) per group", message)[1])
    rng = np.random.default_rng(0)

    def real_power(size):
        groups = np.repeat(range(3), size)
        studies = (4 * rng.normal(np.take([0, *shifts], groups), size=(60, len(groups)))).round()
        models = (Steel(values, groups, as_is=True) for values in studies)
        fit = Steel.fit if test == "steel" else Steel.fit_trend
        return np.mean([fit(model, method="exact").reject.agg(detect) for model in models])

    assert real_power(needed - 1) < 0.7 <= real_power(needed)


@pytest.mark.parametrize(
    ("sizes", "shifts", "options"),
    [
        ([10] * 4, [0, 1, 1.5], {}),
        ([4] * 5, [3] * 4, {"alternative": "greater"}),  # the least p-value is just below alpha
        ([3] * 2, [3], {"alternative": "greater"}),  # and here equal to alpha
        ([8] * 3, [1, 2], {"rounding": 1, "adjust": "closed"}),
        ([16, 8, 8], [1, 1], {}),
        ([8] * 4, [1, 2, 3], {"all_pairs": True}),
        ([5] * 4, [0, 1, 2], {"test": "jonckheere"}),
        ([5] * 4, [0, 1, 2], {"test": "shirley", "rounding": 0.5}),
        ([4] * 6, [0] * 5, {"alternative": "greater", "alpha": 0.2}),  # nothing to detect
        ([4] * 6, [3] * 5, {"alternative": "greater", "method": "exact"}),  # the figure is true
        ([20] * 2, [3], {"alpha": 1e-7}),  # too small an alpha to check
    ],
)
def test_sound_plans_are_quiet(sizes, shifts, options):
    assert power(sizes, shifts, n_simulations=2000, **options).n_simulations == 2000


def test_a_size_is_quiet_if_the_exact_test_still_reaches_the_target():
    plan = sample_size([1, 2], 0.693, alternative="greater")
    exact = power(plan.sizes, [1, 2], alternative="greater", method="exact")
    assert 0.693 <= exact.any < plan.power.any - 0.1
