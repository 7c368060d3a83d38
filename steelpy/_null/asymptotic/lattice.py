"""Normal points that cover their space evenly, from a rank-1 lattice; and cheaper, random ones.

Point i of n has the coordinates i a**j / n, modulo 1, for j = 0, 1, ..., each with a fixed shift.
"""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from ..._typing import Array

# Korobov's a for each n: the best of a random search by the weighted P2 criterion in 48 dimensions.
_MULTIPLIERS = {
    1 << 13: 1107,
    1 << 15: 9349,
    1 << 16: 22915,
    1 << 17: 32515,
    1 << 18: 125149,
    1 << 19: 78501,
    1 << 20: 522827,
    1 << 21: 705421,
}
_MOST_QUANTILES = 1 << 16  # finer ones change nothing, and fall out of cache
_WIDE = 1 << 12  # from here on, a coordinate at a time is the quicker
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def normal_batches(n_points: int, n_factors: int, width: int, is_even: bool) -> Iterator[Array]:
    """All the points, a column each. Every batch of `width` is a coarser lattice of its own.

    A batch's second half is its first negated, so for an integrand that `is_even` it is left out.
    Each batch overwrites the last.
    """
    multiplier, n_batches = _MULTIPLIERS[n_points], n_points // width
    steps = np.array([pow(multiplier, j, n_points) for j in range(n_factors)], dtype=np.int64)
    shifts = (np.arange(1.0, n_factors + 1) ** 2 * _GOLDEN_RATIO % 1 * n_points).astype(np.int64)
    n_rows = min(n_points, _MOST_QUANTILES) // width
    quantiles = _quantiles(n_rows * width, width)
    along = steps[:, None] * np.arange(width >> is_even) & (width - 1)
    points = np.empty(along.shape, dtype=np.float32)
    for batch in range(n_batches):
        columns, rows = np.divmod((shifts + batch * steps) % n_points, n_batches)
        starts = 2 * width * (rows * n_rows // n_batches) + columns
        if width < _WIDE:
            quantiles.take(along + starts[:, None], out=points, mode="clip")
        else:
            for start, places, coordinate in zip(starts.tolist(), along, points, strict=True):
                quantiles[start:].take(places, out=coordinate, mode="clip")
        yield points


@lru_cache(maxsize=8)
def _quantiles(n_points: int, width: int) -> Array:
    """Up and then down again, which makes the integrand periodic, as a lattice needs.

    A coordinate of a batch takes one row, which stays in cache and is doubled to wrap round.
    """
    folded = 1 - np.abs(2 * (np.arange(n_points) + 0.25) / n_points - 1)
    return np.tile(ndtri(folded).astype(np.float32).reshape(width, -1).T, 2).ravel()


def random_batches(n_rows: int, width: int) -> Iterator[tuple[Array, Array]]:
    """Independent normals for next to nothing: windows on a shuffled pool, and which to take."""
    windows, rng = sliding_window_view(_pool(), width), np.random.RandomState(1)
    while True:
        yield windows, rng.randint(_MOST_QUANTILES, size=n_rows, dtype=np.int32)


@cache
def _pool() -> Array:
    # Unlike a Generator's, the stream of a RandomState is the same in every version of NumPy.
    ranks = np.random.RandomState(0).permutation(_MOST_QUANTILES)
    return np.tile(ndtri((ranks + 0.5) / _MOST_QUANTILES).astype(np.float32), 2)
