"""Moments against enumeration, agreement with SciPy, and what must not change a result."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import ALTERNATIVES, all_statistics, small_design
from scipy import stats

from steelpy import Steel, SteelDwass, SteelWarning

METHODS = ["asymptotic", "simulated", "exact"]


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.small_groups
def test_moments_equal_enumeration(seed, model):
    samples = small_design(seed)
    w = all_statistics(samples, model is SteelDwass)
    results = model.from_samples(samples).fit()
    assert_array_equal(results.mannwhitney, w[:, 0])
    assert_allclose(results.moments["mean"], w.mean(axis=1))
    assert_allclose(results.moments["tau"], w.std(axis=1))
    assert_allclose(results.cov_statistics(), np.atleast_2d(np.cov(w, ddof=0)), atol=1e-10)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("seed", range(4))
def test_one_treatment_is_the_mann_whitney_test(seed, alternative):
    rng = np.random.default_rng(seed)
    x, y = rng.normal(size=9), rng.normal(0.5, size=7)

    def both(x, y, ours, **theirs):
        results = Steel.from_samples([x, y]).fit(alternative, **ours)
        peer = stats.mannwhitneyu(y, x, alternative=alternative, **theirs)
        assert results.mannwhitney.item() == peer.statistic
        assert results.pvalue == pytest.approx(peer.pvalue, rel=1e-11)
        assert results.pvalues_unadjusted.item() == pytest.approx(peer.pvalue, rel=1e-11)

    both(x.round(), y.round(), {}, method="asymptotic", use_continuity=False)
    both(x, y, {"use_continuity": True}, method="asymptotic")
    both(x, y, {"method": "exact"}, method="exact")


def test_continuity_is_a_quarter_where_the_pair_has_ties():
    samples = {"c": [1, 2, 3, 4], "tied": [3, 5, 6, 7], "untied": [2.5, 5, 8, 9]}
    results = Steel.from_samples(samples).fit("greater", use_continuity=True)
    z = (results.mannwhitney - 8 - [0.25, 0.5]) / results.moments["tau"]
    assert_allclose(results.pvalues_unadjusted, stats.norm.sf(z))


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.small_groups
def test_only_ranks_matter_and_negating_swaps_the_sides(model):
    rng = np.random.default_rng(3)
    y, g = rng.integers(8, size=14).astype(float), np.repeat([0, 1, 2], [5, 3, 6])
    order = rng.permutation(14)

    def pvalues(y, g, alternative):
        fitted = model(y, g).fit(alternative, method=METHODS, n_resamples=2000, rng=1)
        return fitted.pvalues_by_method

    for alternative, mirrored in zip(ALTERNATIVES, ["two-sided", "less", "greater"], strict=True):
        expected = pvalues(y, g, alternative)
        pd.testing.assert_frame_equal(pvalues(y[order], g[order], alternative), expected)
        pd.testing.assert_frame_equal(pvalues(np.exp(y), g, alternative), expected)
        pd.testing.assert_frame_equal(pvalues(-y, g, mirrored), expected)


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.small_groups
def test_all_values_tied_gives_one(model, alternative):
    with pytest.warns(SteelWarning, match="All values are tied"):
        results = model([5] * 9, [0, 1, 2] * 3).fit(alternative, method=METHODS, n_resamples=99)
    assert (results.pvalues_by_method == 1).all(axis=None)
    assert (results.pvalues_unadjusted == 1).all()
    assert (results.zvalues == 0).all()
    assert "nan" not in results.summary().as_text()


def test_nearly_all_tied_and_huge_counts_keep_their_digits():
    n = 4 * 10**9
    table = pd.DataFrame({0: [n, 0], 1: [n - 1, 1], 2: [n - 2, 2]}, index=[0.0, 1.0])
    results = Steel.from_counts(table).fit()
    total, ties = 3 * n, [3 * n - 3, 3]
    q2 = Fraction(sum(d * (d - 1) for d in ties), total * (total - 1))
    q3 = Fraction(sum(d * (d - 1) * (d - 2) for d in ties), total * (total - 1) * (total - 2))
    tau = float(n * n * (2 * n + 1 - 3 * q2 - (2 * n - 2) * q3) / 12) ** 0.5
    assert_allclose(results.moments["tau"], tau, rtol=1e-14)
    assert_allclose(results.zvalues, np.array([n / 2, n]) / tau, rtol=1e-14)
    assert results.nobs == total
    assert (results.conf_int() == 0).all(axis=None)
    with pytest.raises(ValueError, match="at most 999,999,999 observations"):
        Steel.from_counts(table).fit(method="simulated")


def test_many_rows_agree_with_scipy():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=9000).round(3), rng.normal(size=7000).round(3)
    peer = stats.mannwhitneyu(y, x, use_continuity=False)
    results = Steel.from_samples([x, y]).fit()
    assert results.mannwhitney.item() == peer.statistic
    assert results.pvalue == pytest.approx(peer.pvalue, rel=1e-12)
