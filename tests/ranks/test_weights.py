"""Strata of so many sizes that their weights have no common multiple in int64."""

from fractions import Fraction

import numpy as np
import pytest
from oracles import ALTERNATIVES
from scipy import stats
from strata_oracles import (
    counted_differences,
    counted_moments,
    counted_rows,
    single_treated_null,
    weighted_median,
)

from steelpy import Steel, SteelDwass

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def built(strata, model=Steel):
    return model.from_formula("y ~ g", counted_rows(strata), strata="s", freq_weights="n")


def huge_strata(seed):
    """Up to 90 million observations. Large effects in both directions nearly cancel."""
    rng = np.random.default_rng(seed)

    def stratum(n, n_high):
        return [{1: n - n // 3, 2: n // 3}, {1: n - n_high, 2: n_high}]

    sizes = rng.integers(3_000_000, 11_000_000, 4).tolist()
    shares = [0.6, 0.1, 0.35]
    strata = [stratum(n, int(n * share)) for n, share in zip(sizes, shares, strict=False)]
    n_high = sizes[3] // 3 - int(4 * counted_moments(strata)[0]) + int(rng.integers(-6000, 6000))
    return [*strata, stratum(sizes[3], min(max(n_high, 1), sizes[3] - 1))]


def test_a_median_that_lies_between_two_differences():
    strata = [[{0: n}, {1: 1, 3: 1}] for n in range(1, 40)]
    strata += [[{0: 1}, {1: 1}], [{0: 1}, {1: 1}], [{0: 1}, {3: 4}]]
    assert weighted_median(counted_differences(strata)) == 2
    assert built(strata).fit().params[1] == 2


@pytest.mark.parametrize("seed", range(12))
def test_shifts_and_ratios_at_an_even_balance(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, (90, 2_000_000)[seed % 2], 40).tolist()
    strata = [[{1: n}, {2: 1, 8: 1}] for n in sizes]
    # The weight of 1 / 3 twice equals that of 4 / 6.
    few, many = (2, 8) if seed % 4 < 2 else (8, 2)
    strata += [[{1: 1}, {few: 1}], [{1: 1}, {few: 1}], [{1: 1}, {many: 4}]]
    results = built(strata).fit()
    assert results.params[1] == 4
    assert results.ratios[1] == 4


@pytest.mark.parametrize("seed", range(8))
def test_a_median_that_a_tiny_weight_decides(seed):
    n = int(np.random.default_rng(seed).integers(5_000_000, 20_000_000))
    low, high = (1, 3) if seed % 2 else (3, 1)
    strata = [[{0: n}, {low: n}], [{0: n + 1}, {high: n - 1}]]
    strata += [[{0: m}, {1: 1, 3: 1}] for m in range(1, 40)]
    strata += [[{0: n // 9 + 1}, {low: 1}], [{0: n // 9}, {high: 1}]]
    assert built(strata).fit().params[1] == weighted_median(counted_differences(strata)) == low


@pytest.mark.parametrize("seed", range(8))
def test_statistics_of_huge_strata(seed):
    strata = huge_strata(seed)
    centred, variance = counted_moments(strata)
    z = float(centred) / float(variance) ** 0.5
    total = sum(weight for _, weight in counted_differences(strata))
    model = built(strata)
    for results in (model.fit(), built(strata, SteelDwass).fit(), model.fit_trend()):
        assert results.zvalues.iloc[0] == pytest.approx(z, abs=1e-9)
        assert results.pvalue == pytest.approx(2 * stats.norm.sf(abs(z)), abs=1e-8)
    assert model.fit().relative_effects[1] == pytest.approx(0.5 + centred / total, abs=1e-14)
    simulated = model.fit(method="simulated", n_resamples=9999, rng=seed)
    assert simulated.pvalue == pytest.approx(2 * stats.norm.sf(abs(z)), abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_bounds_of_huge_strata(seed):
    """Each stratum has a narrow middle range of many values, in which the bounds fall."""
    rng, strata = np.random.default_rng(seed), []
    for n in rng.integers(3_000_000, 11_000_000, 2).tolist():
        for side, extra in ((-1000, 0), (1000, 701)):
            middle = dict.fromkeys(rng.normal(size=200).tolist(), 40)
            strata.append([{0: n + extra}, {side: n, **middle}])
    differences = counted_differences(strata)
    values, weights = zip(*differences, strict=True)
    below = np.cumsum(weights)
    margin = Fraction(stats.norm.isf(0.025) * float(counted_moments(strata, False)[1]) ** 0.5)
    expected = [values[(below >= below[-1] / 2 + x).argmax()] for x in (-margin, margin)]
    results = built(strata).fit()
    assert results.params[1] == weighted_median(differences)
    assert results.conf_int().loc[1].tolist() == expected


@pytest.mark.parametrize("fit", ["fit", "fit_trend"])
@pytest.mark.parametrize("seed", range(18))
def test_equal_sums_count_as_equal_in_a_pvalue(seed, fit):
    rng, alternative = np.random.default_rng(seed), ALTERNATIVES[seed % 3]
    constant = rng.integers(1, (90, 900, 2_000_000)[seed // 6], 40).tolist()
    strata = [[{0: n}, {0: 1}] for n in constant]
    for n in (1, 1, 1, 4, 4, 7, 10):
        values = rng.permutation(n + 1).tolist()
        strata.append([dict.fromkeys(values[1:], 1), {values[0]: 1}])
    turned = {"two-sided": abs, "greater": lambda x: x, "less": lambda x: -x}[alternative]
    observed = turned(counted_moments(strata)[0])
    null = single_treated_null(strata)
    expected = float(sum(p for value, p in null.items() if turned(value) >= observed))
    test = getattr(built(strata), fit)
    simulated = test(alternative, method="simulated", n_resamples=99_999, rng=seed)
    assert simulated.pvalue == pytest.approx(expected, abs=0.01)
    if seed < 12:
        assert test(alternative, method="exact").pvalue == pytest.approx(expected, rel=1e-10)
