"""`power` applies the same test as a fit, and counts the right events."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from steelpy import Steel, SteelDwass, power


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize(
    ("model", "method", "decimals", "options"),
    [
        (Steel, "asymptotic", 0, {"alternative": "less"}),
        slow(Steel, "asymptotic", 9, {}),
        slow(Steel, "asymptotic", 0, {"use_continuity": True}),
        slow(Steel, "asymptotic", 0, {"ties": "pairwise", "alternative": "greater"}),
        slow(Steel, "asymptotic", 0, {"adjust": "closed"}),
        slow(Steel, "exact", 9, {"adjust": "closed"}),
        slow(SteelDwass, "asymptotic", 0, {"ties": "pairwise"}),
        slow(SteelDwass, "asymptotic", 0, {}),
        slow(Steel, "asymptotic", 0, {"alpha": 0.02}),
    ],
)
def test_power_applies_the_same_test_as_fit(model, method, decimals, options):
    sizes, n_sets = [5, 4, 6], 150 if method == "asymptotic" else 50
    options, noise = {"alpha": 0.1, "method": method, **options}, Recorded(decimals)
    result = power(
        sizes, [1, -1], noise=noise, n_simulations=n_sets, all_pairs=model is SteelDwass, **options
    )
    studies = noise.drawn + np.repeat([0, 1, -1], sizes)
    expected = np.array(
        [model(y, np.repeat([0, 1, 2], sizes)).fit(**options).reject for y in studies]
    )
    assert 0.02 < expected.mean() < 0.9
    assert_array_equal(result.each, expected.mean(axis=0))
    assert (result.any, result.all) == (expected.any(axis=1).mean(), expected.all(axis=1).mean())


class Recorded:
    """Normal noise that remembers what it gave."""

    def __init__(self, decimals):
        self.decimals = decimals

    def rvs(self, size, random_state):
        self.drawn = random_state.normal(size=size).round(self.decimals)
        return self.drawn


@pytest.mark.small_groups
def test_closed_power_steps_down_past_twelve_treatments():
    noise, options = Recorded(0), {"adjust": "closed", "ties": "pairwise"}
    result = power([6] * 14, [2] * 13, noise=noise, n_simulations=30, **options)
    groups = np.repeat(range(14), 6)
    fits = [Steel(y + 2 * (groups > 0), groups).fit(**options) for y in noise.drawn]
    assert_array_equal(result.each, np.mean([fit.reject for fit in fits], axis=0))
    assert 0.1 < result.each.mean() < 0.9


@pytest.mark.parametrize("noise", ["normal", stats.expon(), [0.1, 0.2, 0.3, 0.3, 0.7]])
def test_power_of_two_groups_matches_scipy(noise):
    rng, shape = np.random.default_rng(0), (2, 10_000, 12)
    shift = 0.2 if isinstance(noise, list) else 1.0
    if isinstance(noise, list):
        x, y = rng.choice(noise, shape)
    else:
        x, y = (stats.norm() if isinstance(noise, str) else noise).rvs(shape, random_state=rng)
    peer = stats.mannwhitneyu((y + shift).round(9), x.round(9), False, axis=1, method="asymptotic")
    result = power([12, 12], [shift], noise=noise)
    assert result.any == pytest.approx((peer.pvalue <= 0.05).mean(), abs=5 * result.any_stderr)


def test_zero_shifts_give_the_size():
    result = power([6] * 3, [0, 0], alternative="less", method="exact", n_simulations=40_000)
    assert result.any == result.familywise_error == pytest.approx(0.0379, abs=4 * result.any_stderr)
    assert power([10] * 4, [0, 0, 0], rounding=1).any <= 0.05


def test_any_each_and_all_count_only_true_effects():
    result = power([10] * 4, [1, 0, 1.5])
    assert result.all < result.each[1] < result.each[3] < result.any
    assert result.familywise_error == result.each[2] < 0.05
    assert power([10] * 4, [0, 2, 0, 3], scale=2, workers=2).each.equals(result.each)
    assert power([10] * 4, [1, 0, 1.5], rounding=3).any < result.any
    assert power([10] * 4, [1, 0, 1.5], rng=1).any != result.any
