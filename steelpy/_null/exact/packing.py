"""Several small whole numbers packed into one integer key, so that states sort and compare quickly.

With bit widths (2, 3), the fields (1, 5) become the key 0b01_101. The first field is the highest,
so keys sort as their fields would. Keys too wide for int64 are Python integers in object arrays.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..._typing import Array
from . import costs

_KEY_BITS = 63  # of an int64, without its sign
# Above this many rows, NumPy's own sort is quicker than comparing whole rows.
_MOST_ROWS_TO_COMPARE = 12


def fits_int64(n_bits: int) -> bool:
    return n_bits <= _KEY_BITS


def work_factor(widths: Sequence[int]) -> int:
    """The work of handling one key with these fields, relative to an int64 key."""
    return 1 if fits_int64(sum(widths)) else costs.WIDE_KEY_WORK


def pack(fields: Sequence[Array] | Array, widths: Sequence[int]) -> Array:
    """Keys of shape (states,), from fields of shape (fields, states) with these bit widths."""
    key_type: type = np.int64 if fits_int64(sum(widths)) else object
    keys: Array = fields[0].astype(key_type)
    for field, width in zip(fields[1:], widths[1:], strict=True):
        keys <<= width
        keys |= field
    return keys


def unpack(keys: Array, widths: Sequence[int]) -> Array:
    """The inverse of `pack`: int64 fields of shape (fields, states)."""
    shifts, masks = _shifts_and_masks(tuple(widths), keys.dtype)
    fields = keys >> shifts
    fields &= masks
    return fields.astype(np.int64, copy=False)


@lru_cache(maxsize=256)
def _shifts_and_masks(widths: tuple[int, ...], key_type: np.dtype) -> tuple[Array, Array]:
    bits = np.array(widths, dtype=key_type)[:, None]
    shifts = sum(widths) - np.cumsum(bits, axis=0)
    masks = (1 << bits) - 1
    return shifts, masks


def sort_columns(matrix: Sequence[Array] | Array) -> list[Array]:
    """The rows of the matrix after each column is sorted, with the largest value first.

    Sorting interchangeable fields before packing gives one key to all their orders.
    """
    if len(matrix) > _MOST_ROWS_TO_COMPARE:
        return list(np.sort(matrix, axis=0)[::-1])
    # An insertion sort of all the columns at once.
    rows = list(matrix)
    for end in range(1, len(rows)):
        for i in range(end, 0, -1):
            upper, lower = rows[i - 1], rows[i]
            rows[i - 1] = np.maximum(upper, lower)
            rows[i] = np.minimum(upper, lower)
    return rows
