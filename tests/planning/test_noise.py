"""Simulated observations keep their true ties, and gain no others."""

import numpy as np
import pytest
from scipy import stats

from steelpy import power
from steelpy._planning.noise import Noise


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
