"""Matrix products that keep their speed when the cores are busy.

OpenBLAS shares a product past a small size among threads, which then wait on each other's turn on
a core. Thousands of such products can take ten times as long as they would on one thread.
"""

import numpy as np

from ..._typing import Array

_UNTHREADED = 1 << 18  # multiplications
_THINNEST_PIECE = 16


def unthreaded(left: Array, right: Array) -> Array:
    """``left @ right``, a few columns at a time, unless it is so large that threads pay."""
    step = _UNTHREADED // max(left.size, 1)
    if not _THINNEST_PIECE <= step < right.shape[1]:
        return left @ right
    product = np.empty((len(left), right.shape[1]), dtype=left.dtype)
    for start in range(0, right.shape[1], step):
        np.matmul(left, right[:, start : start + step], out=product[:, start : start + step])
    return product
