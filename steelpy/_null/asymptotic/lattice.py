"""Standard normal points that cover their space more evenly than random points do.

They come from a Korobov lattice of n points, where n is a power of 2. With the odd multiplier a,
coordinate j of point i is

    position   = (shift_j + i a**j) mod n,
    coordinate = the normal quantile of tent((position + 1/4) / n),    tent(x) = 1 - abs(2 x - 1).

The tent makes the integrand periodic, which a lattice needs to be accurate. The shifts are fixed,
so results repeat. See docs/method.md, "Three null distributions".

The points come in m chunks. With n = 8 and m = 2, chunk 0 has the points 0, 2, 4, 6, and chunk 1
has the points 1, 3, 5, 7. So each chunk is a coarser lattice of its own.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ..._typing import Array, IntArray

# The multiplier a for each n. Changing one changes asymptotic p-values, within their error.
# Each has a small weighted P2, which is the squared worst-case error over smooth periodic
# integrands. tests/tools/search_lattice_multipliers.py defines P2 and compares other candidates.
# For 2**13 none is better. For a larger n, the best of 100 is within about 2% of the one here.
MULTIPLIERS = {
    1 << 13: 1107,
    1 << 15: 9349,
    1 << 16: 22915,
    1 << 17: 32515,
    1 << 18: 125149,
    1 << 19: 78501,
    1 << 20: 522827,
    1 << 21: 705421,
}
# A larger lattice rounds its positions down to this many distinct values. A finer table of
# quantiles would add no accuracy, and would not stay in cache.
_MOST_QUANTILES = 1 << 16
# From this many points in a chunk, it is quicker to look up one coordinate at a time.
_WIDE_CHUNK = 1 << 12
_GOLDEN_RATIO = (5**0.5 - 1) / 2  # modulo 1


def lattice_chunks(
    n_points: int, n_dimensions: int, chunk_size: int, *, first_half_only: bool = False
) -> Iterator[Array]:
    """The points, as float32 arrays of shape (n_dimensions, chunk_size). Each overwrites the last.

    `chunk_size` is a power of 2, and at most `n_points` and `_MOST_QUANTILES`.

    The second half of a chunk is its first half negated: as a is odd, adding n / 2 to i moves every
    position by n / 2, which turns the tent's value t into 1 - t. So an even integrand can ask for
    the first half only.
    """
    n_chunks = n_points // chunk_size
    n_yielded = chunk_size // 2 if first_half_only else chunk_size
    multiplier = MULTIPLIERS[n_points]
    strides = np.array([pow(multiplier, j, n_points) for j in range(n_dimensions)], dtype=np.int64)
    shifts = _shifts(n_points, n_dimensions)

    # The coordinates are looked up in a table of quantiles, where a position has a row and a
    # column: position = n_chunks * column + row. From one point of a chunk to the next, the
    # position grows by n_chunks * stride. So the row stays, and the column grows by the stride.
    n_table_rows = min(n_points, _MOST_QUANTILES) // chunk_size
    table = _quantile_table(n_table_rows, chunk_size)
    column_offsets = (strides[:, None] * np.arange(n_yielded)) & (chunk_size - 1)  # a quick modulo

    points = np.empty((n_dimensions, n_yielded), dtype=np.float32)
    for chunk in range(n_chunks):
        first_positions = (shifts + chunk * strides) % n_points
        first_columns, rows = np.divmod(first_positions, n_chunks)
        table_rows = rows * n_table_rows // n_chunks  # rounds only beyond _MOST_QUANTILES
        starts = 2 * chunk_size * table_rows + first_columns  # each row is stored twice
        # No index is out of range. mode="clip" only saves NumPy a buffer.
        if chunk_size < _WIDE_CHUNK:
            table.take(column_offsets + starts[:, None], out=points, mode="clip")
        else:
            for j, start in enumerate(starts.tolist()):
                table[start:].take(column_offsets[j], out=points[j], mode="clip")
        yield points


def _shifts(n_points: int, n_dimensions: int) -> IntArray:
    """A shift for each coordinate. Squares times the golden ratio are scattered, modulo 1."""
    fractions = (np.arange(1.0, n_dimensions + 1) ** 2 * _GOLDEN_RATIO) % 1
    return (fractions * n_points).astype(np.int64)


@lru_cache(maxsize=8)
def _quantile_table(n_rows: int, n_columns: int) -> Array:
    """The coordinate for each position n_rows * column + row, flattened row by row.

    One coordinate of a chunk reads only one row, which stays in cache. Each row is written twice,
    so that a column past the end wraps round.
    """
    n_positions = n_rows * n_columns
    # The quarter puts the tent's falling values halfway between its rising values, and off 0 and 1.
    tent = 1 - np.abs(2 * (np.arange(n_positions) + 0.25) / n_positions - 1)
    table = ndtri(tent).astype(np.float32).reshape(n_columns, n_rows).T
    return np.tile(table, 2).ravel()
