"""The coverage of simultaneous bounds, and their positions among the ordered differences."""

import math
import re
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from oracles import ALTERNATIVES, all_statistics, mannwhitney, pairs_of, small_design

from steelpy import Steel, SteelDwass


def covered(bounds, w, products):
    """Whether zero shifts lie within the bounds, from W alone."""
    ranks = bounds.order_statistics
    n_negative = products - w.T
    inside = (n_negative < ranks["upper"].to_numpy()) & (n_negative >= ranks["lower"].to_numpy())
    return inside.all(axis=1).mean()


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("seed", range(18))
@pytest.mark.small_groups
def test_exact_coverage_equals_enumeration(seed, model):
    samples, alternative = small_design(seed, tied=False), ALTERNATIVES[seed % 3]
    results = model.from_samples(samples).fit(alternative, method="exact", alpha=0.3)
    w, products = (
        all_statistics(samples, model is SteelDwass),
        2 * results.moments["mean"].to_numpy(),
    )
    conservative, closest = (
        results.simultaneous_bounds(rule=r) for r in ("conservative", "closest")
    )
    assert conservative.coverage >= 0.7
    assert abs(closest.coverage - 0.7) <= conservative.coverage - 0.7 + 1e-12
    for bounds in (conservative, closest):
        if alternative == "two-sided" and model is Steel:  # 2 p - 1 ignores a miss on both sides
            assert -1e-12 <= covered(bounds, w, products) - bounds.coverage < 0.02
        else:
            assert covered(bounds, w, products) == pytest.approx(bounds.coverage, abs=1e-12)


@pytest.mark.parametrize("method", ["asymptotic", "simulated"])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.slow
def test_stated_coverage_matches_simulated_studies(model, alternative, method):
    rng, sizes, shifts = np.random.default_rng(1), (30, 18, 25, 22), (0, 1, -2, 0.5)
    studies = [rng.exponential(size=(20_000, n)) + d for n, d in zip(sizes, shifts, strict=True)]
    results = model.from_samples([s[0] for s in studies]).fit(alternative, method=method, rng=0)
    bounds, pairs = results.simultaneous_bounds(0.1), pairs_of(4, model is SteelDwass)
    w = np.array([mannwhitney(studies[a] - shifts[a], studies[b] - shifts[b]) for a, b in pairs])
    assert 0.9 <= bounds.coverage < 0.91
    assert covered(bounds, w, 2 * results.moments["mean"].to_numpy()) == pytest.approx(
        bounds.coverage, abs=0.008
    )
    for (a, b), ranks, limits in zip(
        pairs, bounds.order_statistics.values, bounds.table.values, strict=True
    ):
        differences = np.sort(studies[b][0][:, None] - studies[a][0], axis=None)
        assert_array_equal(np.r_[-np.inf, differences, np.inf][ranks], limits)


@pytest.mark.parametrize("seed", range(10))
def test_exact_bounds_exclude_zero_just_when_the_test_rejects(seed):
    rng = np.random.default_rng(seed)
    samples = [rng.normal(shift, size=n) for shift, n in [(0, 6), (1.2, 4), (1, 7)]]
    results = Steel.from_samples(samples).fit("greater", method="exact")
    assert_array_equal(results.conf_int()["lower"] > 0, results.reject)


def test_bounds_use_the_tie_free_null():
    def bounds(samples):
        return Steel.from_samples(samples).fit(method="simulated", rng=0).simultaneous_bounds()

    values = np.random.default_rng(0).normal(size=(3, 12))
    tied, untied = bounds(list(np.sign(values))), bounds(list(values))
    assert tied.coverage == untied.coverage
    assert tied.order_statistics.equals(untied.order_statistics)


def test_rounding_widens_and_none_means_as_fitted(iq_model):
    results = iq_model.fit()
    pd.testing.assert_frame_equal(results.conf_int(rounding=1), results.conf_int() + [-1, 1])  # noqa: RUF005
    pd.testing.assert_frame_equal(
        iq_model.fit("less", alpha=0.2).conf_int(), results.conf_int(0.2, alternative="less")
    )


@pytest.mark.parametrize("method", ["asymptotic", "simulated", "exact"])
@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.small_groups
def test_an_unattainable_level_is_infinite_with_a_note(model, method):
    results = model.from_samples([[1, 2], [3, 4], [5, 6]]).fit(method=method)
    bounds = results.simultaneous_bounds()
    assert np.isinf(bounds.table).all(axis=None)
    assert bounds.coverage == 1
    assert "too small" in bounds.notes[0]
    in_words = re.sub(r"\((\d), (\d)\)", r"\1 vs \2", bounds.notes[0])
    assert in_words in results.summary().notes


def test_a_simulated_test_of_a_huge_table_still_has_a_summary():
    table = pd.DataFrame({0: [10**7, 10**7], 1: [10**7, 10**7 + 999]}, index=[0.0, 1.0])
    notes = Steel.from_counts(table).fit(method="simulated").summary().notes
    assert "the bounds use the asymptotic null" in " ".join(notes)


def two_groups_in_strata(sizes):
    """A model without ties. `sizes` has the control's and the treatment's size in each stratum."""
    groups = np.concatenate([np.repeat([0, 1], pair) for pair in sizes])
    strata = np.repeat(range(len(sizes)), np.sum(sizes, axis=1))
    return Steel(np.random.default_rng(0).normal(size=len(groups)), groups, strata=strata)


def weighted_counts(sizes):
    """Van Elteren's W for every permutation, with weights that average 1 over the pairs."""
    weights = [Fraction(1, m + n + 1) for m, n in sizes]
    pairs = [m * n for m, n in sizes]
    mean_weight = np.dot(weights, pairs) / sum(pairs)
    counts = [
        [sum(ranks) - n * (n - 1) // 2 for ranks in combinations(range(m + n), n)] for m, n in sizes
    ]
    return np.array([np.dot(weights, each) / mean_weight for each in product(*counts)])


@pytest.mark.parametrize("sizes", [[(1, 2), (3, 2), (2, 3)], [(1, 1), (2, 1), (4, 3)]])
@pytest.mark.parametrize("alpha", [0.05, 0.1, 0.2])
@pytest.mark.small_groups
def test_the_position_of_a_stratified_bound_is_the_critical_count_rounded_up(sizes, alpha):
    counts = weighted_counts(sizes)
    critical = min(count for count in set(counts) if np.mean(counts >= count) <= alpha)
    assert critical.denominator > 1

    results = two_groups_in_strata(sizes).fit("less", method="exact", alpha=alpha)
    bounds = results.simultaneous_bounds()
    assert bounds.coverage == pytest.approx(np.mean(counts < critical))
    assert bounds.order_statistics.loc[1].tolist() == [0, math.ceil(critical)]


@pytest.mark.small_groups
def test_the_smallest_stratified_difference_is_at_position_one():
    """Position 0 would mean an infinite bound. Only 1 of the 30 permutations is as extreme."""
    groups, strata = [0, 1, 1, 0, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1, 1]
    model = Steel([1, 8, 9, 1, 2, 3, 7, 9], groups, strata=strata)
    bounds = model.fit("greater", method="exact").simultaneous_bounds()
    assert bounds.table.loc[1].tolist() == [7 - 3, np.inf]
    assert bounds.order_statistics.loc[1].tolist() == [1, 9]
