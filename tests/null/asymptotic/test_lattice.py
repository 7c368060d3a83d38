"""The table look-ups of the lattice, against the formula for its points."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

from steelpy._null.asymptotic.lattice import MULTIPLIERS, _shifts, lattice_chunks


@pytest.mark.parametrize("chunk_size", [256, 4096])
def test_the_chunks_hold_the_points_of_the_formula(chunk_size):
    n, n_dimensions = 2**13, 5
    strides = np.array([pow(MULTIPLIERS[n], j, n) for j in range(n_dimensions)])
    positions = (_shifts(n, n_dimensions)[:, None] + np.outer(strides, np.arange(n))) % n
    expected = ndtri(1 - np.abs(2 * (positions + 0.25) / n - 1))

    chunks = [chunk.copy() for chunk in lattice_chunks(n, n_dimensions, chunk_size)]
    assert_allclose(np.stack(chunks, axis=-1).reshape(n_dimensions, n), expected, atol=1e-6)


def test_the_second_half_of_a_chunk_is_the_first_half_negated():
    whole = next(lattice_chunks(2**17, 5, 1024))
    half = next(lattice_chunks(2**17, 5, 1024, first_half_only=True))
    assert_allclose(whole, np.hstack((half, -half)), atol=1e-6)
