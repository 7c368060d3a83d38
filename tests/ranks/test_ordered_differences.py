"""Selecting among the differences of two samples gives what sorting them all would give."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from steelpy import Steel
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
    heavy_x, heavy_y = (Sample(values, np.full(len(values), times, np.int64)) for values in (x, y))
    differences = np.sort(y[:, None] - x, axis=None)
    ranks = [30_000 * times**2, 30_000 * times**2 + 1]
    assert Differences(heavy_x, heavy_y).ordered(ranks) == differences[29_999:30_001].tolist()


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
