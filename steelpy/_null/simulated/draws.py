"""Unbiased bounded integers, several times faster than `Generator.integers` gives them."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._typing import Array

# Several rows a call keep threads from queueing for the interpreter.
# This number sets the order of the random draws, so changing it changes seeded results.
_CELLS_AT_ONCE = 1 << 20


def uniform_rows(
    rng: np.random.Generator, bounds: Iterator[int], width: int, dtype: np.dtype
) -> Iterator[Array]:
    """For each bound, a row of integers below it. The bounds decrease, and are at least 2."""
    while batch := list(islice(bounds, max(1, _CELLS_AT_ONCE // width))):
        # Changing either of these two limits changes seeded results.
        n_bytes = 2 if batch[0] <= 1 << 10 else 4 if batch[0] <= 1 << 26 else 8
        raw_type, size = np.dtype(f"u{n_bytes}"), len(batch) * width
        raw = np.asarray(rng.bit_generator.random_raw(-(-size * n_bytes // 8)))
        flat = raw.view(raw_type)[:size]
        rows = flat.reshape(len(batch), width)
        rows //= np.array([256**n_bytes // bound for bound in batch], dtype=raw_type)[:, None]
        # The few raw values past the last whole multiple of their bound are drawn again.
        limits = np.array(batch, dtype=raw_type)
        again = np.flatnonzero(rows >= limits[:, None])
        flat[again] = rng.integers(limits[again // width])
        yield from rows.astype(dtype, copy=False)
