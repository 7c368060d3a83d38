"""Normal points that cover their space evenly, from a rank-1 lattice.

Point i of n has the coordinates i a**j / n, modulo 1, for j = 0, 1, ..., each with a fixed shift.
They are plain arithmetic, so they depend on no library's random numbers or version.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ..._typing import Array

# Korobov's a for each n: the best of a random search by the weighted P2 criterion in 48 dimensions.
_MULTIPLIERS = {
    1 << 12: 1443,
    1 << 13: 1107,
    1 << 14: 5443,
    1 << 15: 9349,
    1 << 16: 22915,
    1 << 17: 32515,
    1 << 18: 125149,
    1 << 19: 78501,
    1 << 20: 522827,
    1 << 21: 705421,
}
FEWEST_POINTS, MOST_POINTS = min(_MULTIPLIERS), max(_MULTIPLIERS)
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def normal_batches(n_points: int, n_factors: int, width: int, is_even: bool) -> Iterator[Array]:
    """All the points, a column each. Every batch of `width` is a coarser lattice of its own.

    A batch's second half is its first negated, so for an integrand that `is_even` it is left out.
    """
    multiplier, n_batches = _MULTIPLIERS[n_points], n_points // width
    steps = np.array([pow(multiplier, j, n_points) for j in range(n_factors)], dtype=np.int64)
    shifts = (np.arange(1.0, n_factors + 1) ** 2 * _GOLDEN_RATIO % 1 * n_points).astype(np.int64)
    quantiles, along = (
        _quantiles(n_points, width),
        steps[:, None] * np.arange(width >> is_even) % width,
    )
    for batch in range(n_batches):
        column, row = np.divmod((shifts + batch * steps) % n_points, n_batches)
        yield quantiles.take(along + (2 * width * row + column)[:, None])


@lru_cache(maxsize=8)
def _quantiles(n_points: int, width: int) -> Array:
    """Up and then down again, which makes the integrand periodic, as a lattice needs.

    A coordinate of a batch takes one row, which stays in cache and is doubled to wrap round.
    """
    folded = 1 - np.abs(2 * (np.arange(n_points) + 0.25) / n_points - 1)
    return np.tile(ndtri(folded).astype(np.float32).reshape(width, -1).T, 2).ravel()
