"""Repeatable random normals at almost no cost, for the noise that a lattice would not help.

One pool of normal quantiles is shuffled once. A row of normals is then a window on that pool, at a
random start, so a whole row costs one random integer.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from ..._typing import Array

# These three fix the random stream, so changing any of them changes asymptotic p-values. Unlike a
# Generator's stream, the stream of a RandomState is the same in every version of NumPy.
_POOL_SIZE = 1 << 16
_SHUFFLE_SEED = 0
_STARTS_SEED = 1


def random_matrices(n_rows: int, width: int) -> Iterator[Array]:
    """An endless series of new float32 matrices of shape (n_rows, width)."""
    windows = sliding_window_view(_pool(), width)
    for starts in _random_starts(n_rows):
        yield windows[starts]


def random_rows(n_rows: int, width: int) -> Iterator[Array]:
    """The rows of `random_matrices`, one at a time. They are read-only, and cost no copy."""
    windows = sliding_window_view(_pool(), width)
    for starts in _random_starts(n_rows):
        for start in starts.tolist():
            yield windows[start]


def _random_starts(n_rows: int) -> Iterator[Array]:
    rng = np.random.RandomState(_STARTS_SEED)
    while True:
        yield rng.randint(_POOL_SIZE, size=n_rows, dtype=np.int32)


@cache
def _pool() -> Array:
    """The shuffled quantiles, twice over so that a window can pass the end."""
    ranks = np.random.RandomState(_SHUFFLE_SEED).permutation(_POOL_SIZE)
    quantiles = ndtri((ranks + 0.5) / _POOL_SIZE).astype(np.float32)
    return np.tile(quantiles, 2)
