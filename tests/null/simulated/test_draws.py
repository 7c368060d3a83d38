"""Bounded random integers."""

import numpy as np
import pytest
from scipy import stats

from steelpy._null.simulated.draws import uniform_rows


@pytest.mark.parametrize("bound", [2, 3, 255, 1000, 1025, 2**26 - 1, 2**26 + 1])
def test_draws_are_uniform(bound):
    rng = np.random.default_rng(0)
    (draws,) = uniform_rows(rng, iter([bound]), 3_000_000, np.dtype(np.int64))
    assert 0 <= draws.min() <= draws.max() < bound
    n_bins = min(bound, 1025)
    counts = np.bincount(draws * n_bins // bound)
    assert len(counts) == n_bins
    assert stats.chisquare(counts).pvalue > 1e-4
