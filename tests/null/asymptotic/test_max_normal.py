"""The largest of many normals, against cases that have a known answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from steelpy._null.asymptotic.max_normal import MaxNormal
from steelpy._null.asymptotic.one_factor import range_tail, shared_control_tail
from steelpy._null.asymptotic.scores import PairScores
from steelpy._ranks.moments import LARGE_SAMPLE, NO_TIES


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize(("n_scores", "rho"), [(2, 0.5), (3, 0.99), (6, 0), (30, 0.9), (30, 0)])
def test_the_maximum_matches_the_one_factor_integral(n_scores, rho, two_sided):
    thresholds = np.r_[np.linspace(-4, 6, 201), 12, 30]
    tails = MaxNormal.from_correlation(rho + (1 - rho) * np.eye(n_scores), two_sided).tail(
        thresholds
    )
    parts = np.full(n_scores, rho**0.5), np.full(n_scores, (1 - rho) ** 0.5)
    expected = shared_control_tail(thresholds[:, None], *parts, two_sided)
    assert_allclose(tails, expected, rtol=0, atol=1e-3)
    assert_allclose(tails, expected, rtol=0.02)
    assert (np.diff(tails) <= 0).all()


@pytest.mark.parametrize("two_sided", [False, True])
def test_the_maximum_takes_an_offset_for_each_score(two_sided):
    thresholds, offsets = np.array([0, 0.5, 1, 2, 5]), np.array([1.0, 2.2, 1.4, 1.4])
    tails = MaxNormal.from_correlation(0.5 + 0.5 * np.eye(4), two_sided, offsets).tail(thresholds)
    expected = shared_control_tail(
        thresholds[:, None] + offsets, *np.full((2, 4), 0.5**0.5), two_sided
    )
    assert_allclose(tails, expected, rtol=0, atol=1e-3)
    assert_allclose(tails, expected, rtol=0.02)


@pytest.mark.parametrize("n_groups", [7, 20, pytest.param(36, marks=pytest.mark.slow)])
def test_many_groups_without_noise_match_the_range(n_groups):
    thresholds = np.r_[np.linspace(0, 6, 601), 9, 30]
    tails = MaxNormal(PairScores((9,) * n_groups, LARGE_SAMPLE), two_sided=True).tail(thresholds)
    assert_allclose(tails, range_tail(thresholds, n_groups), rtol=0, atol=5e-4)
    assert_allclose(tails, range_tail(thresholds, n_groups), rtol=0.01)
    assert (np.diff(tails) <= 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("rho", [0.8, 0.95])
def test_the_far_tail_of_many_alike_scores(rho):
    thresholds, parts = np.linspace(3.2, 7, 20), np.full((2, 100), [[rho], [1 - rho]]) ** 0.5
    tails = MaxNormal.from_correlation(rho + (1 - rho) * np.eye(100), two_sided=False).tail(
        thresholds
    )
    assert_allclose(tails, shared_control_tail(thresholds[:, None], *parts, False), rtol=0.015)


def test_a_pvalue_does_not_depend_on_the_other_thresholds():
    def tail(thresholds):
        return MaxNormal(PairScores((4, 9, 3, 8, 5), NO_TIES), two_sided=True).tail(thresholds)

    thresholds = np.array([3.5, 1.0, 2.5, 2.0])
    assert tail(thresholds).tolist() == [tail(thresholds[[i]])[0] for i in range(4)]


@pytest.mark.slow
def test_the_maximum_falls_across_its_junction():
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
    tails = MaxNormal.from_correlation(twins, two_sided).tail(thresholds)
    assert_allclose(tails, 1 - (1 - single) ** 2, rtol=0, atol=1e-3)
    assert_allclose(tails, 1 - (1 - single) ** 2, rtol=0.02)
