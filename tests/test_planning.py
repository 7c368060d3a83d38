import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import ALTERNATIVES, all_statistics
from scipy import stats

from steelpy import Steel, SteelDwass, SteelWarning, critical_values, power, sample_size
from steelpy._inference.batch_test import BatchTest
from steelpy._inference.nulls import Method
from steelpy._inference.options import Options
from steelpy._ranks.batch import Batch
from steelpy._ranks.family import Family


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
    ],
)
def test_power_applies_the_same_test_as_fit(model, method, decimals, options):
    sizes, n_sets = [5, 4, 6], 150 if (model, method) == (Steel, "asymptotic") else 50
    rng, options = np.random.default_rng(0), {"alpha": 0.1, **options}
    values = rng.normal(np.repeat([0, 1.3, -1.1], sizes), size=(n_sets, 15)).round(decimals)
    test = BatchTest(sizes, Family(3, model is SteelDwass), Method(method, Options(**options)))
    fits = [model(row, np.repeat([0, 1, 2], sizes)).fit(method=method, **options) for row in values]
    expected = np.array([fit.reject for fit in fits])
    assert 0.1 < expected.mean() < 0.9
    assert_array_equal(test.rejections(Batch(values, sizes)).T, expected)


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
