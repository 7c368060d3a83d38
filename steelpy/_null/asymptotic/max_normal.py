"""The distribution of the largest of many correlated normals, as one repeatable curve.

Two estimates are joined. In the tail, split the event by which score j is the largest. Given
what the others have left once z_j is regressed out, that is just z_j >= L for a bar L, so

    P(max >= u) = sum over j of E[normal tail at max(u, L_j)].

This is importance sampling on the union of half-spaces with z_j integrated out. One set of bars
serves every u, the curve falls as u rises, and its relative error vanishes far out. In the body,
where that sum is noisy, the plain distribution of the sampled maxima takes over.

The leading factors come from a Sobol' sequence and the rest from a stratified pool. Both have
fixed seeds, so the same call gives the same curve and no global state is touched.
"""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr, ndtri

from ..._typing import Array, FloatArray

_SEED = 1959
_SOBOL_FACTORS = 12
_POOL_SIZE = 1 << 18
_CELLS_AT_ONCE = 1 << 19
_BIN_WIDTH = 1 / 1024
_GRID = np.arange(-8, 40, _BIN_WIDTH)
# Without a trace of own noise, two identical scores would both count as the largest.
_LEAST_NOISE = 1e-4
# The bars and maxima drawn, and the tail chance at which they are joined. Past three scores,
# Sobol' points gain less and the bars turn noisy sooner.
_EFFORT_UP_TO_THREE = (1 << 16, 1 << 17, 0.95)
_EFFORT = (1 << 19, 1 << 22, 0.12)


class MaxNormal:
    """The largest score among z = loadings @ V + own * E, each less its handicap."""

    def __init__(
        self,
        loadings: FloatArray,
        own: FloatArray,
        two_sided: bool,
        handicaps: FloatArray | None = None,
    ) -> None:
        # Principal axes put as much variance as possible on the Sobol' factors.
        axes, lengths, _ = np.linalg.svd(loadings, full_matrices=False)
        matrix = (axes * lengths)[:, lengths > 1e-6]
        own = np.maximum(own, _LEAST_NOISE)
        scale = np.sqrt((matrix**2).sum(axis=1) + own**2)
        self._matrix, self._own = matrix / scale[:, None], own / scale
        self._two_sided = two_sided
        self._handicaps = np.zeros(len(own)) if handicaps is None else handicaps
        effort = _EFFORT_UP_TO_THREE if len(own) <= 3 else _EFFORT
        self._n_bars, self._n_maxima, self._joint_chance = effort

    @classmethod
    def from_correlation(cls, correlation: FloatArray, two_sided: bool) -> "MaxNormal":
        variances, axes = np.linalg.eigh(correlation)
        return cls(axes * np.sqrt(np.maximum(variances, 0)), np.zeros(len(axes)), two_sided)

    def tail(self, cuts: FloatArray) -> FloatArray:
        """P(the largest score is at or past each cut)."""
        distinct, positions = np.unique(cuts, return_inverse=True)
        tails = np.array([self._tail_from_bars(cut) for cut in distinct])
        in_body = tails > self._joint_chance
        if in_body.any():
            joint = self._critical_from_bars(self._joint_chance)
            below = np.interp([joint, *distinct[in_body]], _GRID, self._maxima_below)
            tails[in_body] = 1 - (1 - self._joint_chance) * below[1:] / below[0]
        return tails[positions]

    def _critical_from_bars(self, chance: float) -> float:
        low, high = float(_GRID[0]), float(_GRID[-1])
        for _ in range(36):
            middle = (low + high) / 2
            low, high = (middle, high) if self._tail_from_bars(middle) > chance else (low, middle)
        return high

    def _tail_from_bars(self, cut: float) -> float:
        bars, handicaps, weights = self._bars
        return float(weights @ ndtr(-np.maximum(cut + handicaps, bars)))

    @cached_property
    def _bars(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Binned bars, the handicap that goes with each, and its weight in the sum over j."""
        n_scores = len(self._own)
        width = min(self._width, 1 << int(np.log2(max(self._n_bars / n_scores, 64))))
        rounds = -(-self._n_bars // (width * n_scores))
        handicaps, kinds = np.unique(self._handicaps, return_inverse=True)
        cells = []
        for turn, z in enumerate(self._draws(rounds * n_scores, width)):
            j = turn // rounds
            cells.append(kinds[j] * len(_GRID) + _bin(self._bar_for(j, z)))
        cell, counts = np.unique(np.concatenate(cells), return_counts=True)
        weights = counts * (1 + self._two_sided) / (rounds * width)
        return _GRID[cell % len(_GRID)] + _BIN_WIDTH / 2, handicaps[cell // len(_GRID)], weights

    def _bar_for(self, j: int, z: Array) -> Array:
        """The least z_j at which score j would be the largest, the residuals held fixed."""
        correlation = (self._matrix @ self._matrix[j])[:, None]
        correlation[j] = 0.0
        lead = (self._handicaps[j] - self._handicaps)[:, None].astype(np.float32)
        residuals = z - correlation.astype(np.float32) * z[j]
        bars = (lead + residuals) * (1 / (1 - correlation)).astype(np.float32)
        if self._two_sided:
            mirrored = (lead - residuals) * (1 / (1 + correlation)).astype(np.float32)
            np.maximum(bars, mirrored, out=bars)
        bars[j] = 0.0 if self._two_sided else -np.inf
        return bars.max(axis=0)

    @cached_property
    def _maxima_below(self) -> FloatArray:
        """How many sampled maxima fall below each grid point."""
        counts = np.zeros(len(_GRID))
        handicaps = self._handicaps[:, None].astype(np.float32)
        for z in self._draws(self._n_maxima // self._width, self._width):
            scores = np.abs(z, out=z) if self._two_sided else z
            if handicaps.any():
                scores -= handicaps
            np.add.at(counts, _bin(scores.max(axis=0)), 1.0)
        return np.cumsum(counts) - counts

    @property
    def _width(self) -> int:
        return 1 << int(np.clip(np.log2(_CELLS_AT_ONCE / len(self._own)), 8, 14))

    def _draws(self, n_batches: int, width: int) -> Iterator[Array]:
        """Batches of z, a row for each comparison and a column for each draw."""
        n_scores, n_shared = self._matrix.shape
        n_factors = n_shared + n_scores
        n_sobol = min(n_factors, _SOBOL_FACTORS)
        rng = np.random.default_rng(_SEED)
        quantiles, shuffled = _normal_pool()
        slices = sliding_window_view(shuffled, width)
        matrix, own = self._matrix.astype(np.float32), self._own[:, None].astype(np.float32)
        for cells in _sobol_cells(n_sobol, n_batches, width):
            factors = slices[rng.integers(len(slices), size=n_factors)]
            factors[:n_sobol] = quantiles.take(cells)
            z = factors[n_shared:]
            z *= own
            z += matrix @ factors[:n_shared]
            yield z


def _sobol_cells(n_factors: int, n_batches: int, width: int) -> Iterator[Array]:
    """Successive batches of a Sobol' sequence, as positions among the pool's quantiles."""
    from scipy.stats import qmc  # slow to import, and many programs never get here

    sobol = qmc.Sobol(n_factors, seed=_SEED)

    def cells(n: int) -> Array:
        return np.ascontiguousarray(sobol.random(n).T * _POOL_SIZE, dtype=np.intp)

    first = cells(width)
    yield first
    # In a digital net each batch is the first with some bits flipped, which is far cheaper.
    for _ in range(n_batches - 1):
        yield first ^ (first[:, :1] ^ cells(1))
        sobol.fast_forward(width - 1)


@cache
def _normal_pool() -> tuple[Array, Array]:
    """Evenly spaced normal quantiles, in order and shuffled."""
    quantiles = ndtri((np.arange(_POOL_SIZE) + 0.5) / _POOL_SIZE).astype(np.float32)
    return quantiles, np.random.default_rng(_SEED).permutation(quantiles)


def _bin(values: Array) -> Array:
    return ((np.clip(values, _GRID[0], _GRID[-1]) - _GRID[0]) / _BIN_WIDTH).astype(np.intp)
