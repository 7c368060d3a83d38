"""Unbiased random integers below a bound, several times faster than `Generator.integers`.

For the bound 1000, take 16 random bits and divide by 65536 // 1000 = 65. Each of 0 to 999 then
comes from exactly 65 of the raw values. The other 536 raw values give 1000 or more, and are drawn
again.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._typing import Array

# Drawing several rows in one call keeps threads from queueing for the interpreter.
# This number sets the order of the random draws, so changing it changes seeded results.
_CELLS_AT_ONCE = 1 << 20


def uniform_rows(
    rng: np.random.Generator, bounds: Iterator[int], width: int, dtype: np.dtype
) -> Iterator[Array]:
    """For each bound, `width` integers from 0 to bound - 1. The bounds fall, and are at least 2."""
    rows_at_once = max(1, _CELLS_AT_ONCE // width)
    while next_bounds := list(islice(bounds, rows_at_once)):
        yield from _uniform_matrix(rng, next_bounds, width).astype(dtype, copy=False)


def _uniform_matrix(rng: np.random.Generator, bounds: list[int], width: int) -> Array:
    """The rows for these bounds, of shape (bounds, width)."""
    raw_type = _raw_type(largest_bound=bounds[0])
    n_values = len(bounds) * width
    n_words = math.ceil(n_values * raw_type.itemsize / 8)
    values = np.asarray(rng.bit_generator.random_raw(n_words)).view(raw_type)[:n_values]

    rows = values.reshape(len(bounds), width)  # a view of `values`
    n_raw_values = 256**raw_type.itemsize
    rows //= np.array([n_raw_values // bound for bound in bounds], dtype=raw_type)[:, None]

    row_bounds = np.array(bounds, dtype=raw_type)
    too_large = np.flatnonzero(rows >= row_bounds[:, None])
    values[too_large] = rng.integers(row_bounds[too_large // width])
    return rows


def _raw_type(largest_bound: int) -> np.dtype:
    """A type with 6 bits to spare, so that at most 1 value in 64 is drawn again."""
    # Changing either of these two limits changes seeded results.
    if largest_bound <= 1 << 10:
        return np.dtype(np.uint16)
    if largest_bound <= 1 << 26:
        return np.dtype(np.uint32)
    return np.dtype(np.uint64)
