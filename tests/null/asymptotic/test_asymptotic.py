"""The normal approximation against high-precision quadrature, sampling and SciPy."""

import subprocess
import sys
from functools import partial

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from steelpy import Steel, SteelDwass, power
from steelpy._null.asymptotic import AsymptoticNull, all_pairs_curve, critical_z
from steelpy._null.asymptotic.few_groups import GridOfGroups
from steelpy._null.asymptotic.many_designs import shared_control_tails
from steelpy._null.asymptotic.max_normal import MaxNormal
from steelpy._null.asymptotic.one_factor import range_tail, shared_control_tail
from steelpy._null.asymptotic.scores import PairScores
from steelpy._null.design import Design
from steelpy._ranks.family import Family
from steelpy._ranks.moments import LARGE_SAMPLE, NO_TIES, TieFactors, pair_loadings


def papers_integral(n0, treatments, cut, two_sided):
    """The paper's formula for tie-free data. `treatments` maps a size to how many have it."""
    with mpmath.workdps(25):
        sigma0, parts, breaks = mpmath.sqrt(n0 / 12), [], [-12, 0, 12, cut + 12]
        for n, repeats in treatments.items():
            tau = mpmath.sqrt(mpmath.mpf(n0) * n * (n0 + n + 1) / 12)
            sigma = mpmath.sqrt(mpmath.mpf(n0) * n * (n0 + 1) / 12)
            parts.append((cut * tau / sigma, n * sigma0 / sigma, repeats))
            steps = (-9, -4, -1, 1, 4, 9, 40)
            breaks += [(cut * n * sigma0 + step * sigma) / tau for step in steps]
        single = mpmath.ncdf(-cut)

        def integrand(v):
            log_none = 0
            for bar, slope, repeats in parts:
                tail = mpmath.ncdf(slope * v - bar) + two_sided * mpmath.ncdf(-slope * v - bar)
                log_none += repeats * mpmath.log1p(-min(tail, 1 - mpmath.mpf(10) ** -24))
            return -mpmath.expm1(log_none) * mpmath.npdf(v) / single

        points = sorted({point for point in breaks if point >= 0 or not two_sided})
        return float((1 + two_sided) * single * mpmath.quad(integrand, points))


@pytest.mark.parametrize(
    ("n0", "treatments", "cut", "two_sided"),
    [
        (2, {10_000: 3}, 1.0, True),
        (2, {10_000: 3}, -1.5, False),
        (2, {10_000: 3}, 9.0, False),
        (2, {10_000: 2, 7: 1}, 37.0, True),
        (1, {10**9: 2}, 5.0, False),
        (10_000, {2: 4}, 37.0, False),
        (500, {500: 300}, 3.0, True),
        (500, {500: 300}, 36.9, False),
        (5, {5: 2}, 0.01, True),
    ],
)
def test_quadrature_is_accurate_when_steep_and_far_out(n0, treatments, cut, two_sided):
    sizes = (n0, *(n for n, repeats in treatments.items() for _ in range(repeats)))
    null = AsymptoticNull(Design(sizes, Family(len(sizes)), two_sided))
    expected = papers_integral(n0, treatments, cut, two_sided)
    assert null.tail(np.array([[cut]]))[0] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.small_groups
def test_hundreds_of_unequal_treatments():
    rng = np.random.default_rng(0)
    results = Steel.from_samples([rng.normal(size=n) for n in rng.integers(2, 30, 200)]).fit()
    tau = results.moments["tau"].to_numpy()
    correlation = results.cov_statistics().to_numpy() / np.outer(tau, tau)
    maxima = np.abs(rng.multivariate_normal(0 * tau, correlation, 40_000)).max(axis=1)
    sampled = (maxima >= results.zvalues.abs().to_numpy()[:, None]).mean(axis=1)
    assert_allclose(results.pvalues, sampled, atol=0.01)


@pytest.mark.parametrize("n_groups", [3, 8, 50])
def test_studentized_range(n_groups):
    thresholds = np.array([0, 0.5, 2, 3.5, 5])
    peer = stats.studentized_range.sf(np.sqrt(2) * thresholds, n_groups, np.inf)
    assert_allclose(range_tail(thresholds, n_groups), peer, atol=1e-9)
    # Far out, two pairs hardly ever pass together.
    bonferroni = n_groups * (n_groups - 1) * stats.norm.sf(35)
    assert range_tail(np.array([35.0]), n_groups)[0] == pytest.approx(bonferroni, rel=1e-9, abs=0)


@pytest.mark.parametrize("n_groups", [3, 5, 10])
def test_all_pairs_curve_matches_the_range_where_they_coincide(n_groups):
    thresholds = np.r_[np.linspace(0, 6, 61), 10, 20, 36]
    design = Design((7,) * n_groups, Family(n_groups, all_pairs=True), two_sided=True)
    found = AsymptoticNull(design, LARGE_SAMPLE).tail(thresholds[:, None])
    assert_allclose(found, range_tail(thresholds, n_groups), rtol=0, atol=1e-3)
    assert_allclose(found, range_tail(thresholds, n_groups), rtol=0.01)
    assert (np.diff(found) <= 0).all()


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
@pytest.mark.small_groups
def test_all_pairs_with_unequal_sizes_match_scipy(alternative):
    rng = np.random.default_rng(1)
    samples = [rng.normal(-0.4 * i, size=n).round(1) for i, n in enumerate([2, 25, 4, 9])]
    results = SteelDwass.from_samples(samples).fit(alternative)
    tau, z = results.moments["tau"].to_numpy(), results.zvalues.to_numpy()
    cdf = partial(stats.multivariate_normal.cdf, cov=results.cov_statistics(), abseps=1e-4)
    if alternative == "two-sided":
        expected = [1 - cdf(cut * tau, lower_limit=-cut * tau) for cut in np.abs(z)]
    else:
        expected = [1 - cdf(-cut * tau) for cut in z]
    assert_allclose(results.pvalues, expected, atol=1e-3)
    assert (results.pvalues >= results.pvalues_unadjusted).all()
    assert (results.pvalues <= 6 * results.pvalues_unadjusted).all()


def test_all_pairs_with_a_cut_for_each_pair():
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


@pytest.mark.parametrize("two_sided", [False, True])
def test_many_designs_at_once_match_the_adaptive_rule(two_sided):
    rng = np.random.default_rng(0)
    sizes = rng.choice([1, 2, 5, 10, 10, 10, 40, 3000], (6, 400)).astype(float)
    sizes[:, :100] = sizes[0, :100]
    thresholds = np.r_[rng.uniform(-3, 6, 380), rng.uniform(6, 36, 20)]
    repeats = np.vstack([np.ones(400), rng.choice([0, 1, 1, 30], (4, 400))])
    first, second, own = pair_loadings(sizes[0], sizes[1:], rng.random(400))
    terms = np.array([first, np.hypot(second, own)])
    expected = [
        shared_control_tail(
            thresholds[[i], None],
            *np.repeat(terms[..., i], repeats[:, i].astype(int), 1),
            two_sided,
        )[0]
        for i in range(400)
    ]
    assert_allclose(
        shared_control_tails(thresholds, *terms, repeats, two_sided), expected, rtol=1e-9
    )


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize(("n_scores", "rho"), [(2, 0.5), (3, 0.99), (6, 0), (30, 0.9), (30, 0)])
def test_the_sampled_maximum_matches_the_one_factor_integral(n_scores, rho, two_sided):
    thresholds = np.r_[np.linspace(-4, 6, 201), 12, 30]
    found = MaxNormal.from_correlation(rho + (1 - rho) * np.eye(n_scores), two_sided).tail(
        thresholds
    )
    parts = np.full(n_scores, rho**0.5), np.full(n_scores, (1 - rho) ** 0.5)
    expected = shared_control_tail(thresholds[:, None], *parts, two_sided)
    assert_allclose(found, expected, rtol=0, atol=1e-3)
    assert_allclose(found, expected, rtol=0.02)
    assert (np.diff(found) <= 0).all()


@pytest.mark.parametrize("two_sided", [False, True])
def test_the_sampled_maximum_takes_a_handicap_for_each_score(two_sided):
    thresholds, handicaps = np.array([0, 0.5, 1, 2, 5]), np.array([1.0, 2.2, 1.4, 1.4])
    found = MaxNormal.from_correlation(0.5 + 0.5 * np.eye(4), two_sided, handicaps).tail(thresholds)
    expected = shared_control_tail(
        thresholds[:, None] + handicaps, *np.full((2, 4), 0.5**0.5), two_sided
    )
    assert_allclose(found, expected, rtol=0, atol=1e-3)
    assert_allclose(found, expected, rtol=0.02)


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("sizes", [(1, 2, 2), (2, 25, 4, 9), (150,) * 4, (9, 8, 8, 7, 6, 5)])
def test_the_grid_and_sampling_agree_for_all_pairs(sizes, two_sided):
    thresholds, family = np.linspace(-2, 4.5, 66), Family(len(sizes), all_pairs=True)
    assert GridOfGroups(sizes, NO_TIES, two_sided).is_affordable
    found = AsymptoticNull(Design(sizes, family, two_sided)).tail(thresholds[:, None])
    expected = MaxNormal(PairScores(sizes, NO_TIES), two_sided).tail(thresholds)
    assert_allclose(found, expected, rtol=0, atol=1e-3)
    assert_allclose(found, expected, rtol=0.02)
    assert (np.diff(found) <= 1e-6).all()


def brute_force_tail(sizes, factors, two_sided, thresholds, n_draws=400_000):
    """From the covariance of W, written out. `thresholds` has a column per pair, or just one."""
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
        ((1, 2, 3, 1, 1, 2, 1), NO_TIES),
        ((30, 4, 9, 200, 6), TieFactors(0.7, 0.0)),
        ((1, 300, 2, 10, 10, 1, 40, 3, 7, 2, 90, 1), TieFactors(0.9, 0.6)),
    ],
)
def test_sampled_pairs_match_brute_force(sizes, factors, two_sided):
    family = Family(len(sizes), all_pairs=True)
    null = AsymptoticNull(Design(sizes, family, two_sided), factors)
    common = np.linspace(0.4, 3.6, 9)[:, None]
    uneven = np.random.default_rng(0).choice([0, 0.3, 0.8, np.inf], len(family)) + common[[3, 7]]
    found = np.r_[null.tail(common), null.tail(uneven)]
    expected = brute_force_tail(sizes, factors, two_sided, [*common, *uneven])
    errors = np.sqrt(found * (1 - found) / 400_000)
    assert (np.abs(found - expected) <= 3.5 * errors + np.minimum(1e-3, 0.02 * found)).all()


@pytest.mark.parametrize("n_groups", [7, 20, 36])
def test_many_groups_without_noise_match_the_range(n_groups):
    thresholds = np.r_[np.linspace(0, 6, 601), 9, 30]
    found = MaxNormal(PairScores((9,) * n_groups, LARGE_SAMPLE), two_sided=True).tail(thresholds)
    assert_allclose(found, range_tail(thresholds, n_groups), rtol=0, atol=5e-4)
    assert_allclose(found, range_tail(thresholds, n_groups), rtol=0.01)
    assert (np.diff(found) <= 0).all()


@pytest.mark.parametrize("rho", [0.8, 0.95])
def test_the_far_tail_of_many_alike_scores(rho):
    thresholds, parts = np.linspace(3.2, 7, 20), np.full((2, 100), [[rho], [1 - rho]]) ** 0.5
    found = MaxNormal.from_correlation(rho + (1 - rho) * np.eye(100), two_sided=False).tail(
        thresholds
    )
    assert_allclose(found, shared_control_tail(thresholds[:, None], *parts, False), rtol=0.015)


def test_a_pvalue_does_not_depend_on_the_other_cuts():
    def tail(thresholds):
        return MaxNormal(PairScores((4, 9, 3, 8, 5), NO_TIES), two_sided=True).tail(thresholds)

    thresholds = np.array([3.5, 1.0, 2.5, 2.0])
    assert tail(thresholds).tolist() == [tail(thresholds[[i]])[0] for i in range(4)]


def test_the_sampled_maximum_falls_across_its_joint():
    thresholds = np.linspace(2, 3.2, 4001)
    for sizes in [(5, 9, 14, 7), (2, 3, 200, 300), (3, 9, 4, 6, 8)]:
        for two_sided in (False, True):
            assert (
                np.diff(MaxNormal(PairScores(sizes, NO_TIES), two_sided).tail(thresholds)) <= 0
            ).all()


@pytest.mark.parametrize("two_sided", [False, True])
def test_repeated_scores_count_once(two_sided):
    thresholds, twins = np.linspace(0.1, 5, 50), np.kron(np.eye(2), np.ones((3, 3)))
    single = (1 + two_sided) * stats.norm.sf(thresholds)
    found = MaxNormal.from_correlation(twins, two_sided).tail(thresholds)
    assert_allclose(found, 1 - (1 - single) ** 2, rtol=0, atol=1e-3)
    assert_allclose(found, 1 - (1 - single) ** 2, rtol=0.02)


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("n_groups", [8, 30])
def test_the_usual_critical_cut_of_all_pairs_needs_no_body(n_groups, two_sided, monkeypatch):
    all_pairs_curve.cache_clear()
    monkeypatch.delattr(MaxNormal, "_body")
    null = AsymptoticNull(Design((10,) * n_groups, Family(n_groups, all_pairs=True), two_sided))
    assert null.tail(np.array([[null.critical(0.05)]]))[0] == pytest.approx(0.05, rel=1e-4)


@pytest.mark.parametrize("alpha", [1e-12, 0.05, 0.6, 0.999])
@pytest.mark.parametrize("n_tails", [1, 500])
def test_the_critical_cut_is_found_however_loose_bonferroni_is(alpha, n_tails):
    assert critical_z(stats.norm.sf, alpha, n_tails) == pytest.approx(stats.norm.isf(alpha), 1e-10)


def test_all_pairs_need_none_of_scipys_random_points():
    code = (
        "import sys, steelpy; steelpy.SteelDwass(range(90), [*range(9)] * 10).fit();"
        "print('scipy.stats' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "False"
