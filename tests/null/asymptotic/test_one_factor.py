"""The integrals in one dimension, against high-precision quadrature, sampling and SciPy."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from steelpy import Steel
from steelpy._null.asymptotic import AsymptoticNull
from steelpy._null.asymptotic.one_factor import range_tail
from steelpy._null.design import Design
from steelpy._ranks.family import Family


def papers_integral(n0, treatments, threshold, two_sided):
    """The paper's formula for tie-free data. `treatments` maps a size to how many have it."""
    with mpmath.workdps(25):
        sigma0, parts, breaks = mpmath.sqrt(n0 / 12), [], [-12, 0, 12, threshold + 12]
        for n, repeats in treatments.items():
            tau = mpmath.sqrt(mpmath.mpf(n0) * n * (n0 + n + 1) / 12)
            sigma = mpmath.sqrt(mpmath.mpf(n0) * n * (n0 + 1) / 12)
            parts.append((threshold * tau / sigma, n * sigma0 / sigma, repeats))
            steps = (-9, -4, -1, 1, 4, 9, 40)
            breaks += [(threshold * n * sigma0 + step * sigma) / tau for step in steps]
        single = mpmath.ncdf(-threshold)

        def integrand(v):
            log_none = 0
            for limit, slope, repeats in parts:
                tail = mpmath.ncdf(slope * v - limit) + two_sided * mpmath.ncdf(-slope * v - limit)
                log_none += repeats * mpmath.log1p(-min(tail, 1 - mpmath.mpf(10) ** -24))
            return -mpmath.expm1(log_none) * mpmath.npdf(v) / single

        points = sorted({point for point in breaks if point >= 0 or not two_sided})
        return float((1 + two_sided) * single * mpmath.quad(integrand, points))


@pytest.mark.parametrize(
    ("n0", "treatments", "threshold", "two_sided"),
    [
        pytest.param(2, {10_000: 3}, 1.0, True, marks=pytest.mark.slow),
        pytest.param(2, {10_000: 3}, -1.5, False, marks=pytest.mark.slow),
        pytest.param(2, {10_000: 3}, 9.0, False, marks=pytest.mark.slow),
        pytest.param(2, {10_000: 2, 7: 1}, 37.0, True, marks=pytest.mark.slow),
        (1, {10**9: 2}, 5.0, False),
        (10_000, {2: 4}, 37.0, False),
        (500, {500: 300}, 3.0, True),
        (500, {500: 300}, 36.9, False),
        (5, {5: 2}, 0.01, True),
    ],
)
def test_quadrature_is_accurate_when_steep_and_far_out(n0, treatments, threshold, two_sided):
    sizes = (n0, *(n for n, repeats in treatments.items() for _ in range(repeats)))
    null = AsymptoticNull(Design(sizes, Family(len(sizes)), two_sided))
    expected = papers_integral(n0, treatments, threshold, two_sided)
    assert null.tail(np.array([[threshold]]))[0] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.slow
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
    # Far out, two pairs hardly ever reach the threshold together.
    bonferroni = n_groups * (n_groups - 1) * stats.norm.sf(35)
    assert range_tail(np.array([35.0]), n_groups)[0] == pytest.approx(bonferroni, rel=1e-9, abs=0)
