"""Ordered differences, and the coverage of the bounds built from them."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from oracles import ALTERNATIVES, all_statistics, mannwhitney, pairs_of, small_design

from steelpy import Steel, SteelDwass
from steelpy._ranks.differences import Differences
from steelpy._ranks.samples import Sample, tally

DRAWS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "one decimal": lambda rng, n: rng.normal(0, 30, n).round(1),
    "wild magnitudes": lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-20, 20, n),
    "half of them huge": lambda rng, n: rng.normal(size=n) + rng.choice([0, 1e16], n),
    "mostly zero": lambda rng, n: rng.normal(size=n) * (rng.random(n) < 0.3),
    "some infinite": lambda rng, n: rng.normal(size=n) + rng.choice([0, 0, 0, np.inf, -np.inf], n),
    "large integers": lambda rng, n: rng.integers(-(2**61), 2**61, n),
}


@pytest.mark.parametrize("sizes", [(1, 1), (3, 20_000), (700, 500), (1500, 1300)])
@pytest.mark.parametrize("kind", DRAWS)
def test_selection_equals_sorting_bit_for_bit(kind, sizes):
    rng = np.random.default_rng(0)
    x, y = (DRAWS[kind](rng, n) for n in sizes)
    with np.errstate(invalid="ignore"):
        differences = np.sort(np.where(y[:, None] == x, 0, y[:, None] - x), axis=None)
    ranks = np.array([1, len(differences), *rng.integers(1, len(differences) + 1, 12)])
    found = Differences(tally(x), tally(y)).ordered(ranks.tolist())
    assert_array_equal(found, differences[ranks - 1].astype(float))


def test_selection_with_counts_past_int64():
    rng = np.random.default_rng(0)
    x, y, times = np.sort(rng.normal(size=300)), np.sort(rng.normal(size=200)), 10**9
    heavy_x, heavy_y = (Sample(values, np.full(len(values), times)) for values in (x, y))
    differences = np.sort(y[:, None] - x, axis=None)
    ranks = [30_000 * times**2, 30_000 * times**2 + 1]
    assert Differences(heavy_x, heavy_y).ordered(ranks) == differences[29_999:30_001].tolist()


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
def test_an_unreachable_level_is_infinite_with_a_note(model, method):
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


@pytest.mark.parametrize("kind", DRAWS)
def test_searching_equals_numpys(kind):
    rng = np.random.default_rng(0)
    sample = tally(DRAWS[kind](rng, 5000))
    near = np.nextafter(sample.values, -np.inf).astype(sample.values.dtype)
    keys = np.sort(np.r_[DRAWS[kind](rng, 3000), sample.values, near])
    assert_array_equal(sample.search(keys), np.searchsorted(sample.values, keys))


def test_large_groups_give_the_same_shifts_by_every_route():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=250_000), rng.exponential(size=40)
    alone, with_bounds = (Steel.from_samples([x, y]).fit() for _ in range(2))
    assert alone.params.item() == pytest.approx(np.median(y[:, None] - x), rel=1e-15)
    assert with_bounds.summary_frame()["shift"].item() == alone.params.item()
