"""The body of the distribution of M, the largest score less its offset (see `max_normal`).

M is computed at each point of a lattice, and the values are counted in narrow bins. Plotted
against the quantiles of a normal, the quantiles of M lie almost on a straight line. So a polynomial
fitted to that plot smooths away much of the sampling error.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import ndtr

from ..._typing import Array, FloatArray
from .lattice import lattice_chunks
from .random_normals import random_rows
from .scores import NormalScores

# The quantiles of M are found for P(M < u) = Phi(probit), which runs from 0.01% to 99.5%.
_PROBITS = np.linspace(-3.7, 2.6, 512)
# A probability changes by about 1e-3 at most across a bin, and M almost never lies beyond the bins.
_BIN_WIDTH = 1 / 1024
_BIN_LIMIT = 8

# These three set which noise goes with which point, so changing them changes asymptotic p-values.
_CELLS_AT_ONCE = 1 << 21  # 8 MB of float32
_NARROWEST_CHUNK = 1 << 10  # wide enough to hide Python's overhead
_WIDEST_CHUNK = 1 << 15  # narrow enough for a score to stay in cache


class Body(NamedTuple):
    quantiles: FloatArray  # of M, for each of `_PROBITS`

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """P(M >= u) for each u of a vector."""
        return np.interp(thresholds, self.quantiles, ndtr(-_PROBITS), left=1.0)


def estimate_body(
    scores: NormalScores, offsets: FloatArray, two_sided: bool, n_points: int
) -> Body:
    """The body from `n_points` points, or twice as many for scores that need more.

    `offsets` has shape (scores,), and its least entry is 0.
    """
    if scores.needs_more_points:
        n_points *= 2
    quantiles = _binned_quantiles(_sample_maxima(scores, offsets, two_sided, n_points))
    # With unequal offsets, the score with the least offset may decide the maximum almost alone.
    n_effective = 1 if offsets.any() else scores.n_effective
    return Body(_smooth(quantiles, _polynomial_degree(n_effective)))


def _sample_maxima(
    scores: NormalScores, offsets: FloatArray, two_sided: bool, n_points: int
) -> Iterator[Array]:
    """M at `n_points` lattice points, as a vector for each chunk of points."""
    width = _chunk_width(scores.n_rows_in_memory)
    if two_sided:
        # A point and its negative have the same abs(z). Use one half of a lattice twice as large.
        chunks = lattice_chunks(2 * n_points, scores.n_factors, 2 * width, first_half_only=True)
    else:
        chunks = lattice_chunks(n_points, scores.n_factors, width)
    noises = random_rows(scores.n_scores, width)
    for factors in chunks:
        yield _maximum(scores.antithetic_scores(factors, noises), offsets, two_sided).ravel()


def _chunk_width(n_rows: int) -> int:
    """How many points to take at once: a power of 2, as the lattice needs."""
    affordable = _CELLS_AT_ONCE // n_rows
    width = min(max(affordable, _NARROWEST_CHUNK), _WIDEST_CHUNK)
    return 2 ** (width.bit_length() - 1)  # rounded down


def _maximum(z_by_score: Iterator[Array], offsets: FloatArray, two_sided: bool) -> Array:
    """M at each point, in the shape of one z. Overwrites each z."""
    largest = None
    for z, offset in zip(z_by_score, offsets.tolist(), strict=True):
        if two_sided:
            np.abs(z, out=z)
        if offset:
            np.subtract(z, offset, out=z)
        if largest is None:
            largest = z.copy()
        else:
            np.maximum(largest, z, out=largest)
    return np.asarray(largest)


def _binned_quantiles(chunks: Iterator[Array]) -> FloatArray:
    """The quantile for each of `_PROBITS`, of the values in all the chunks together."""
    upper_edges = np.arange(-_BIN_LIMIT, _BIN_LIMIT + _BIN_WIDTH, _BIN_WIDTH)
    n_bins = len(upper_edges)
    counts = np.zeros(n_bins)
    for values in chunks:
        bins = ((values + _BIN_LIMIT) / _BIN_WIDTH + 1).astype(np.intp)
        counts += np.bincount(bins, minlength=n_bins)[:n_bins]
    return np.interp(ndtr(_PROBITS) * counts.sum(), counts.cumsum(), upper_edges)


def _polynomial_degree(n_effective: float) -> int:
    """Degrees found by trial. The more independent scores, the straighter the plot.

    A degree higher than needed would keep more sampling error. tests/tools/measure_max_normal.py
    finds that these follow the true curve within 1e-4 in probability, or 2.5e-4 for a single score.
    """
    if n_effective <= 4:
        return 14
    if n_effective <= 8:
        return 8
    if n_effective <= 15:
        return 6
    return 5


def _smooth(quantiles: FloatArray, degree: int) -> FloatArray:
    """The values of a polynomial in `_PROBITS` that is fitted to the quantiles, never falling."""
    # Squared errors are weighted by the normal density, since the outer quantiles are the noisiest.
    weights = np.exp(-(_PROBITS**2) / 4)
    fitted = Chebyshev.fit(_PROBITS, quantiles, degree, w=weights)(_PROBITS)
    return np.minimum.accumulate(fitted[::-1])[::-1]
