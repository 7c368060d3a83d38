"""Quartiles, means and SDs, against NumPy and pandas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from steelpy._fits.quartiles import quartiles
from steelpy._ranks.description import mean_and_sd
from steelpy._ranks.samples import tally
from steelpy._ranks.scale import Scale

LIMITED = Scale(("<0.1", 0.2, 0.4, 1.0, ">5"), has_nondetects=True)


@pytest.mark.parametrize(
    ("positions", "expected"),
    [
        ([0, 0, 1, 2, 3, 3], ["<0.125", 0.3, 0.85]),
        ([0, 0, 0, 1], ["<0.1", "<0.1", "<0.125"]),
        ([1, 3, 4, 4, 4], [1.0, ">5", ">5"]),
    ],
)
def test_quartiles_are_interpolated_only_between_measured_values(positions, expected):
    assert quartiles(tally(np.array(positions, float)), LIMITED) == pytest.approx(expected)


@pytest.mark.parametrize("unit", [1.0, 1e-200, 1e300])
def test_a_sample_with_counts_is_described_as_its_rows(unit):
    rng = np.random.default_rng(0)
    for size in range(2, 12):
        rows = rng.integers(0, 5, size) + 0.1
        sample = tally(rows * unit)
        assert_allclose(quartiles(sample, Scale()), np.percentile(rows, [25, 50, 75]) * unit)
        assert_allclose(mean_and_sd(sample, Scale()) / unit, [rows.mean(), rows.std(ddof=1)])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([3.0], [3, np.nan]),
        ([0.1] * 3, [0.1, 0]),
        ([1, np.inf], [np.inf, np.nan]),
        ([-np.inf, np.inf], [np.nan, np.nan]),
        ([2**60, 2**60 + 1, 2**60 + 2], [2**60, 1]),
    ],
)
def test_means_and_sds_at_the_edges(rows, expected):
    np.testing.assert_array_equal(mean_and_sd(tally(np.array(rows)), Scale()), expected)
