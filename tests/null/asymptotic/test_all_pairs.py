"""The normal tail for all pairs, against the range, SciPy and brute force."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from steelpy import Steel, SteelDwass, power
from steelpy._null.asymptotic import AsymptoticNull
from steelpy._null.asymptotic.all_pairs import all_pairs_curve
from steelpy._null.asymptotic.max_normal import MaxNormal
from steelpy._null.asymptotic.one_factor import range_tail
from steelpy._null.design import Design
from steelpy._ranks.family import Family
from steelpy._ranks.moments import LARGE_SAMPLE, NO_TIES, TieFactors


@pytest.mark.parametrize("n_groups", [3, 5, 10])
def test_all_pairs_curve_matches_the_range_where_they_coincide(n_groups):
    thresholds = np.r_[np.linspace(0, 6, 61), 10, 20, 36]
    design = Design((7,) * n_groups, Family(n_groups, all_pairs=True), two_sided=True)
    tails = AsymptoticNull(design, LARGE_SAMPLE).tail(thresholds[:, None])
    assert_allclose(tails, range_tail(thresholds, n_groups), rtol=0, atol=1e-3)
    assert_allclose(tails, range_tail(thresholds, n_groups), rtol=0.01)
    assert (np.diff(tails) <= 0).all()


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
@pytest.mark.small_groups
def test_all_pairs_with_unequal_sizes_match_scipy(alternative):
    rng = np.random.default_rng(1)
    samples = [rng.normal(-0.4 * i, size=n).round(1) for i, n in enumerate([2, 25, 4, 9])]
    results = SteelDwass.from_samples(samples).fit(alternative)
    tau, z = results.moments["tau"].to_numpy(), results.zvalues.to_numpy()
    cdf = partial(stats.multivariate_normal.cdf, cov=results.cov_statistics(), abseps=1e-4)
    if alternative == "two-sided":
        expected = [
            1 - cdf(threshold * tau, lower_limit=-threshold * tau) for threshold in np.abs(z)
        ]
    else:
        expected = [1 - cdf(-threshold * tau) for threshold in z]
    assert_allclose(results.pvalues, expected, atol=1e-3)
    assert (results.pvalues >= results.pvalues_unadjusted).all()
    assert (results.pvalues <= 6 * results.pvalues_unadjusted).all()


def test_all_pairs_with_a_threshold_for_each_pair():
    design = Design((3, 8, 5), Family(3, all_pairs=True), two_sided=True)
    thresholds = np.array([2.1, np.inf, 1.7])
    correlation = 3 * 8 * 5 / 12 / (design.tau[0] * design.tau[2])
    law = stats.multivariate_normal(cov=[[1, -correlation], [-correlation, 1]])
    expected = 1 - law.cdf([2.1, 1.7], lower_limit=[-2.1, -1.7])
    assert AsymptoticNull(design).tail(thresholds[None])[0] == pytest.approx(expected, abs=1e-4)


def test_all_pairs_repeat_without_touching_global_state(iq):
    def global_state():
        _, key, *position = np.random.get_state()  # noqa: NPY002
        return key.tolist(), position

    before = global_state()
    all_pairs_curve.cache_clear()
    first = SteelDwass(iq["iq"], iq["group"]).fit().pvalues
    all_pairs_curve.cache_clear()
    assert SteelDwass(iq["iq"], iq["group"]).fit().pvalues.equals(first)
    Steel(iq["iq"], iq["group"], "A").fit(method=["simulated", "auto"]).summary()
    power([5, 5], [1], noise=stats.t(3), n_simulations=10)
    assert global_state() == before


def brute_force_tail(sizes, factors, two_sided, thresholds, n_draws=400_000):
    """From the covariance of W. `thresholds` has a column for each pair, or one for all."""
    a, b = np.triu_indices(len(sizes), 1)
    n, signs = np.array(sizes, dtype=float), np.eye(len(sizes))[b] - np.eye(len(sizes))[a]
    products = n[a] * n[b]
    covariance = factors[0] * np.outer(products, products) * (signs / n @ signs.T)
    covariance += np.diag(factors[1] * products)
    rng, tau = np.random.default_rng(0), np.sqrt(np.diag(covariance))
    z = rng.multivariate_normal(0 * tau, covariance / np.outer(tau, tau), n_draws, method="eigh")
    z = np.abs(z) if two_sided else z
    return np.array([(z >= row).any(axis=1).mean() for row in thresholds])


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize(
    ("sizes", "factors"),
    [
        ((1, 900, 2), NO_TIES),
        pytest.param((1, 2, 3, 1, 1, 2, 1), NO_TIES, marks=pytest.mark.slow),
        ((30, 4, 9, 200, 6), TieFactors(0.7, 0.0)),
        pytest.param(
            (1, 300, 2, 10, 10, 1, 40, 3, 7, 2, 90, 1), TieFactors(0.9, 0.6), marks=pytest.mark.slow
        ),
    ],
)
@pytest.mark.slow
def test_all_pairs_on_the_lattice_match_brute_force(sizes, factors, two_sided):
    family = Family(len(sizes), all_pairs=True)
    null = AsymptoticNull(Design(sizes, family, two_sided), factors)
    common = np.linspace(0.4, 3.6, 9)[:, None]
    uneven = np.random.default_rng(0).choice([0, 0.3, 0.8, np.inf], len(family)) + common[[3, 7]]
    tails = np.r_[null.tail(common), null.tail(uneven)]
    expected = brute_force_tail(sizes, factors, two_sided, [*common, *uneven])
    errors = np.sqrt(tails * (1 - tails) / 400_000)
    assert (np.abs(tails - expected) <= 3.5 * errors + np.minimum(1e-3, 0.02 * tails)).all()


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("n_groups", [8, 30])
def test_the_usual_critical_value_of_all_pairs_needs_no_body(n_groups, two_sided, monkeypatch):
    all_pairs_curve.cache_clear()
    monkeypatch.delattr(MaxNormal, "_body")
    null = AsymptoticNull(Design((10,) * n_groups, Family(n_groups, all_pairs=True), two_sided))
    assert null.tail(np.array([[null.critical(0.05)]]))[0] == pytest.approx(0.05, rel=1e-4)


@pytest.mark.slow
def test_all_pairs_need_none_of_scipys_random_points():
    code = (
        "import sys, steelpy; steelpy.SteelDwass(range(90), [*range(9)] * 10).fit();"
        "print('scipy.stats' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "False"
