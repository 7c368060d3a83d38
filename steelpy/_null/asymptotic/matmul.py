"""Matrix products that keep their speed when the cores are busy.

OpenBLAS divides any product above a small size among threads. On a busy machine each thread must
wait for a core, so thousands of such products can take ten times as long as on one thread.
"""

import numpy as np

from ..._typing import Array

# OpenBLAS keeps a product of up to this many multiplications on one thread.
_MOST_UNTHREADED_MULTIPLICATIONS = 1 << 18
# If a chunk would have fewer columns than this, the product is so large that threads do pay.
_FEWEST_COLUMNS = 16


def unthreaded_matmul(left: Array, right: Array) -> Array:
    """``left @ right`` for two matrices, in chunks of columns that are too small for threads."""
    n_columns = right.shape[1]
    chunk_width = _MOST_UNTHREADED_MULTIPLICATIONS // max(left.size, 1)
    if chunk_width >= n_columns or chunk_width < _FEWEST_COLUMNS:
        return left @ right
    product = np.empty((len(left), n_columns), dtype=left.dtype)
    for start in range(0, n_columns, chunk_width):
        columns = slice(start, start + chunk_width)
        np.matmul(left, right[:, columns], out=product[:, columns])
    return product
