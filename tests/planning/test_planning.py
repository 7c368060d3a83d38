import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import ALTERNATIVES, all_statistics
from scipy import stats

from steelpy import Steel, SteelDwass, SteelWarning, critical_values, power, sample_size
from steelpy._planning.noise import Noise


def test_known_critical_values():
    table = critical_values([8] * 5, alternative="less")
    assert table["lower"].tolist() == [47] * 4
    assert_allclose(table["size"], 0.0466650, atol=5e-8)
    assert table["upper"].isna().all()
    assert critical_values([8] * 5, alternative="greater")["upper"].tolist() == [8 * 17 - 47] * 4
    assert critical_values([6] * 3, alternative="less")["lower"].tolist() == [26, 26]
    printed = critical_values([6] * 3, alpha=0.06, alternative="less").iloc[0]
    assert (printed["lower"], round(printed["size"], 4)) == (27, 0.0587)


@pytest.mark.parametrize("all_pairs", [False, True])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_size_is_the_enumerated_rejection_rate(alternative, all_pairs):
    sizes = np.array([4, 3, 4])
    table = critical_values(sizes, 0.25, alternative, all_pairs=all_pairs)
    n = sizes[table.index.get_level_values(-1)]
    sums = all_statistics(np.split(np.arange(11), [4, 7]), all_pairs).T + n * (n + 1) / 2
    rejects = (sums <= table["lower"].to_numpy()) | (sums >= table["upper"].to_numpy())
    assert table["size"].iloc[0] == pytest.approx(rejects.any(axis=1).mean())
    assert table["size"].iloc[0] <= 0.25


@pytest.mark.parametrize("method", ["exact", "asymptotic", "simulated"])
def test_critical_values_decide_as_fit_does(method):
    rng, sizes = np.random.default_rng(0), [7, 4, 6]
    table = critical_values(sizes, 0.1, method=method, n_resamples=2000, rng=1)
    for _ in range(40):
        model = Steel.from_samples(
            [rng.normal(d, size=n) for d, n in zip([0, 1.5, -1.2], sizes, strict=True)]
        )
        results = model.fit(method=method, alpha=0.1, n_resamples=2000, rng=1)
        by_table = (results.ranksums <= table["lower"]) | (results.ranksums >= table["upper"])
        assert_array_equal(by_table, results.reject)


def test_where_nothing_can_be_rejected_it_says_so():
    with pytest.warns(SteelWarning, match="nothing can be rejected"):
        table = critical_values([3, 3, 3])
    assert table[["lower", "upper"]].isna().all(axis=None)
    assert (table["size"] == 0).all()


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize(
    ("model", "method", "decimals", "options"),
    [
        (Steel, "asymptotic", 9, {}),
        (Steel, "asymptotic", 0, {"alternative": "less"}),
        (Steel, "asymptotic", 0, {"use_continuity": True}),
        (Steel, "asymptotic", 0, {"ties": "pairwise", "alternative": "greater"}),
        (Steel, "asymptotic", 0, {"adjust": "closed"}),
        (Steel, "exact", 9, {"adjust": "closed"}),
        (SteelDwass, "asymptotic", 0, {"ties": "pairwise"}),
        (SteelDwass, "asymptotic", 0, {}),
        (Steel, "asymptotic", 0, {"alpha": 0.02}),
    ],
)
def test_power_applies_the_same_test_as_fit(model, method, decimals, options):
    sizes, n_sets = [5, 4, 6], 150 if method == "asymptotic" else 50
    options, noise = {"alpha": 0.1, "method": method, **options}, Recorded(decimals)
    found = power(
        sizes, [1, -1], noise=noise, n_simulations=n_sets, all_pairs=model is SteelDwass, **options
    )
    studies = noise.drawn + np.repeat([0, 1, -1], sizes)
    expected = np.array(
        [model(y, np.repeat([0, 1, 2], sizes)).fit(**options).reject for y in studies]
    )
    assert 0.02 < expected.mean() < 0.9
    assert_array_equal(found.each, expected.mean(axis=0))
    assert (found.any, found.all) == (expected.any(axis=1).mean(), expected.all(axis=1).mean())


class Recorded:
    """Normal noise that remembers what it gave."""

    def __init__(self, decimals):
        self.decimals = decimals

    def rvs(self, size, random_state):
        self.drawn = random_state.normal(size=size).round(self.decimals)
        return self.drawn


@pytest.mark.parametrize(
    "option",
    [
        {"alpha": 0.01},
        {"ties": "pairwise"},
        {"adjust": "closed"},
        {"use_continuity": True},
        {"all_pairs": True},
    ],
)
def test_sample_size_honours_each_option_of_the_test(option):
    settings = {"rounding": 1, "n_simulations": 2000}
    found = sample_size([1.5, 3], detect="each", **settings, **option)
    assert found.power.each.equals(power(found.sizes, [1.5, 3], **settings, **option).each)
    assert not found.power.each.equals(power(found.sizes, [1.5, 3], **settings).each)


def test_power_and_sample_size_have_the_same_defaults():
    parameters = inspect.signature(sample_size).parameters
    assert {name: parameters[name].default for name in power.__kwdefaults__} == power.__kwdefaults__


@pytest.mark.parametrize(("scale", "offset"), [(0.1, 0), (0.7, 0), (1e-9, 0), (0.3, 10**6)])
def test_discrete_noise_ties_at_any_scale_and_offset(scale, offset):
    expected = power([15, 15], [1], noise=stats.binom(10, 0.5)).any
    assert expected == pytest.approx(0.367, abs=0.001)
    noise = stats.binom(10, 0.5, loc=offset)
    assert power([15, 15], [scale], noise=noise, scale=scale).any == expected


@pytest.mark.parametrize("decimals", [3, 6])
def test_pilot_data_keep_their_ties_and_no_more_at_any_offset(decimals):
    pilot = np.random.default_rng(0).normal(0, 0.005, 40).round(decimals)
    near, far = (power([15, 15], [0.005], noise=pilot + offset).any for offset in (0, 1.7e9))
    assert far == pytest.approx(near, abs=1e-3 * (decimals > 3))


def test_rounding_sends_halves_up_at_any_offset():
    rng = np.random.default_rng(0)
    for offset in (0, 1e7):
        values = Noise(offset + np.array([0.05, 0.15, 0.35]), 1, 0.1).draw(rng, 50, np.zeros(2))
        assert set((values - 10 * offset).ravel()) == {1, 2, 4}


def test_too_few_resamples_are_named():
    options = {"alpha": 1e-6, "method": "simulated"}
    with pytest.warns(SteelWarning, match="Raise n_resamples"):
        assert power([50, 50], [3], n_simulations=10, **options).any == 0
    with pytest.warns(SteelWarning, match="Raise n_resamples"):
        critical_values([50, 50], **options)
    with pytest.raises(ValueError, match="Raise n_resamples"):
        sample_size([3], **options)


@pytest.mark.small_groups
def test_closed_power_steps_down_past_twelve_treatments():
    noise, options = Recorded(0), {"adjust": "closed", "ties": "pairwise"}
    found = power([6] * 14, [2] * 13, noise=noise, n_simulations=30, **options)
    groups = np.repeat(range(14), 6)
    fits = [Steel(y + 2 * (groups > 0), groups).fit(**options) for y in noise.drawn]
    assert_array_equal(found.each, np.mean([fit.reject for fit in fits], axis=0))
    assert 0.1 < found.each.mean() < 0.9


@pytest.mark.parametrize("noise", ["normal", stats.expon(), [0.1, 0.2, 0.3, 0.3, 0.7]])
def test_power_of_two_groups_matches_scipy(noise):
    rng, shape = np.random.default_rng(0), (2, 10_000, 12)
    shift = 0.2 if isinstance(noise, list) else 1.0
    if isinstance(noise, list):
        x, y = rng.choice(noise, shape)
    else:
        x, y = (stats.norm() if isinstance(noise, str) else noise).rvs(shape, random_state=rng)
    peer = stats.mannwhitneyu((y + shift).round(9), x.round(9), False, axis=1, method="asymptotic")
    found = power([12, 12], [shift], noise=noise)
    assert found.any == pytest.approx((peer.pvalue <= 0.05).mean(), abs=5 * found.any_stderr)


def test_zero_shifts_give_the_size():
    found = power([6] * 3, [0, 0], alternative="less", method="exact", n_simulations=40_000)
    assert found.any == found.familywise_error == pytest.approx(0.0379, abs=4 * found.any_stderr)
    assert power([10] * 4, [0, 0, 0], rounding=1).any <= 0.05


def test_any_each_and_all_count_only_true_effects():
    found = power([10] * 4, [1, 0, 1.5])
    assert found.all < found.each[1] < found.each[3] < found.any
    assert found.familywise_error == found.each[2] < 0.05
    assert power([10] * 4, [0, 2, 0, 3], scale=2, workers=2).each.equals(found.each)
    assert power([10] * 4, [1, 0, 1.5], rounding=3).any < found.any
    assert power([10] * 4, [1, 0, 1.5], rng=1).any != found.any


@pytest.mark.parametrize("detect", ["any", "all"])
def test_sample_size_is_the_smallest(detect):
    settings = {"alternative": "greater", "n_simulations": 3000}
    found = sample_size([1, 0.8], 0.8, control_ratio=1.5, detect=detect, **settings)
    n = found.sizes[1]
    assert found.sizes == (np.ceil(1.5 * n), n, n)
    assert (
        getattr(found.power, detect)
        == getattr(power(found.sizes, [1, 0.8], **settings), detect)
        >= 0.8
    )
    for fewer in range(1, n):
        assert (
            getattr(power([np.ceil(1.5 * fewer), fewer, fewer], [1, 0.8], **settings), detect) < 0.8
        )


def test_sample_size_is_near_the_t_tests():
    # A t test needs 64 a group for half a standard deviation, and ranks are 3/pi as efficient.
    assert sample_size([0.5]).sizes[0] == pytest.approx(64 * np.pi / 3, abs=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: critical_values([5]), "at least two whole numbers"),
        (lambda: critical_values([5, 2.5]), "whole numbers"),
        (lambda: power([5, 5, 5], [1]), "one value for each treatment"),
        (lambda: power([5, 5], [np.nan]), "finite number"),
        (lambda: power([5, 5], [1], noise="gaussian"), "noise must be"),
        (lambda: power([5, 5], [1], noise=[1, np.nan, 2]), "none missing"),
        (lambda: power([5, 5], [1], method="exact", rounding=1), 'Use method="asymptotic"'),
        (lambda: sample_size([0, 0]), "All shifts are zero"),
        (lambda: sample_size([1], alternative="less"), "goes against"),
        (lambda: sample_size([1], power=80), "between 0 and 1"),
        (lambda: sample_size([0.001]), "cannot be reached with up to 2,000"),
    ],
)
def test_errors_say_what_to_do(call, message):
    with pytest.raises(ValueError, match=message):
        call()
