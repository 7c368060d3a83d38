"""The distribution of the largest of many correlated normals, as one repeatable curve.

Two estimates are joined, and each integrates one direction out exactly.

In the body, write z = R a + e, where R a comes from the leading factors and e is the rest. Given
e and the direction of the factors, no score passes just when R lies in an interval, whose chance
follows from the chi distribution. That is averaged at a few cuts and interpolated.

In the tail, split the event by which score j is the largest. Given what the others have left once
z_j is regressed out, that is just z_j >= L for a bar L, so

    P(max >= u) = sum over j of E[normal tail at max(u, L_j)].

One set of bars serves every u, and the relative error vanishes far out.
"""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np
from scipy.special import gammainc, ndtr, ndtri

from ..._typing import Array, FloatArray
from .lattice import FEWEST_POINTS, MOST_POINTS, normal_batches
from .products import unthreaded

_STANDARD_ERROR = 3e-4
# For up to so many scores: how many random points a lattice point is worth, at the least; the cuts
# for the body; the points for the bars; and the tail chance at which the two are joined.
_EFFORT = {
    3: (8, 16, 1 << 13, 0.03),
    6: (2, 14, 1 << 13, 0.03),
    15: (1, 12, 1 << 15, 0.03),
    45: (1, 11, 1 << 16, 0.03),
    120: (1, 8, 1 << 16, 0.03),
    500: (1, 6, 1 << 16, 0.03),
}
_MOST_EFFORT = (1, 6, 1 << 19, 0.12)
_CELLS_AT_ONCE = 1 << 18
# The body runs between these normal scores of the chance that nothing passes: 0.1% to 98.5%.
_BODY = (-3.1, 2.17)
_CURVE_POINTS = 2048
_ALL_LEADING = 12  # up to so many factors all go into R
_RADIUS_STEP, _BAR_STEP = 1 / 256, 1 / 1024
# Without a trace of own noise, two identical scores would both count as the largest.
_LEAST_NOISE = 1e-4


class MaxNormal:
    """The largest score among z = loadings @ V + own * E, each less its handicap."""

    def __init__(
        self,
        loadings: FloatArray,
        own: FloatArray,
        two_sided: bool,
        handicaps: FloatArray | None = None,
    ) -> None:
        # Principal axes, largest first, put the most variance where the lattice is most even.
        variances, axes = np.linalg.eigh(loadings.T @ loadings)
        kept = np.flatnonzero(variances > 1e-10)[::-1]
        matrix, own = loadings @ axes[:, kept], np.maximum(own, _LEAST_NOISE)
        scale = np.sqrt((matrix**2).sum(axis=1) + own**2)
        self._exact_matrix = matrix / scale[:, None]
        self._matrix = self._exact_matrix.astype(np.float32)
        self._own = (own / scale).astype(np.float32)[:, None]
        self._n_leading = (
            len(kept) if len(kept) <= _ALL_LEADING else max(int((variances > 0.999).sum()), 1)
        )
        self._two_sided = two_sided
        self._handicaps = np.zeros(len(own)) if handicaps is None else handicaps
        efforts = (effort for most, effort in _EFFORT.items() if len(own) <= most)
        self._worth, self._n_cuts, self._n_bars, self._joint_chance = next(efforts, _MOST_EFFORT)

    @classmethod
    def from_correlation(
        cls, correlation: FloatArray, two_sided: bool, handicaps: FloatArray | None = None
    ) -> "MaxNormal":
        variances, axes = np.linalg.eigh(correlation)
        loadings = axes * np.sqrt(np.maximum(variances, 0))
        return cls(loadings, np.zeros(len(axes)), two_sided, handicaps)

    def tail(self, cuts: FloatArray) -> FloatArray:
        """P(the largest score is at or past each cut)."""
        tails, order = np.empty(len(cuts)), np.argsort(-cuts)
        for n_far, i in enumerate(order):
            tails[i] = self.far_tail(cuts[i])
            if tails[i] > self._joint_chance:  # only now is the body, which costs far more, needed
                body = np.interp(cuts[order[n_far:]], *self._body, left=1.0, right=0.0)
                tails[order[n_far:]] = np.maximum(body, self._joint_chance)
                break
        return tails

    def far_tail(self, cut: float) -> float:
        """The same, for chances of a few percent and less."""
        bars, handicaps, weights = self._bars
        return float((weights * ndtr(-np.maximum(cut + handicaps, bars))).sum())

    @cached_property
    def _body(self) -> tuple[FloatArray, FloatArray]:
        """Rising cuts, and the tail at each."""
        from scipy.interpolate import CubicSpline  # slow to import, and most fits never get here

        handicaps = self._handicaps[:, None].astype(np.float32)
        pilot = list(self._draws(FEWEST_POINTS, self._width))
        z = np.hstack([lead + rest for lead, rest, _ in pilot])
        maxima = ((np.abs(z) if self._two_sided else z) - handicaps).max(axis=0)
        aims = np.linspace(*_BODY, self._n_cuts)
        cuts, median = np.split(np.quantile(maxima, ndtr([*aims, 0.0])).astype(float), [-1])
        variance = np.hstack([self._none_passes(*draw, handicaps, median) for draw in pilot]).var()
        needed = np.clip(
            variance / _STANDARD_ERROR**2 / self._worth, 4 * FEWEST_POINTS, MOST_POINTS
        )
        n_points = 1 << int(np.ceil(np.log2(needed)))
        means = (
            self._none_passes(*draw, handicaps, cuts).mean(axis=1).astype(float)
            for draw in self._draws(n_points, self._width)
        )
        # Against the normal score of its chance, the cut is almost a straight line.
        scores, kept = np.unique(
            ndtri(np.maximum(sum(means) * self._width / n_points, 1e-6)), return_index=True
        )
        fine = np.linspace(scores[0], scores[-1], _CURVE_POINTS)
        grid = np.maximum.accumulate(CubicSpline(scores, cuts[kept])(fine))
        # Below the first cut, the curve's own slope takes it the rest of the way to 1.
        further = np.linspace(-1.5, 0, 16)[:-1]
        start = grid[0] + further * (grid[32] - grid[0]) / (fine[32] - fine[0])
        return np.append(start, grid), ndtr(-np.append(fine[0] + further, fine))

    def _none_passes(
        self, lead: Array, rest: Array, radii: Array, handicaps: Array, cuts: FloatArray
    ) -> FloatArray:
        """For each cut and draw, the chance that R keeps all scores inside."""
        table = _signed_chi(self._n_leading)
        # In table steps of R, each score is 0 at its centre and moves by 1 in its reach.
        slopes = (radii / np.float32(_RADIUS_STEP)) / (lead + np.copysign(np.float32(1e-9), lead))
        reach = np.abs(slopes)
        upper = lower = -rest * slopes
        if handicaps.any():
            upper, lower = upper + handicaps * reach, lower - handicaps * reach
        if not self._two_sided:
            upper, lower = np.where(slopes > 0, upper, np.inf), np.where(slopes < 0, lower, -np.inf)
        moved, work = np.empty((2, *reach.shape), dtype=np.float32)
        ends = np.empty((2, len(cuts), len(radii)), dtype=np.float32)
        for i, cut in enumerate(cuts.astype(np.float32)):
            np.multiply(reach, cut, out=moved)
            np.subtract(lower, moved, out=work).max(axis=0, out=ends[0, i])
            np.add(upper, moved, out=work).min(axis=0, out=ends[1, i])
        np.maximum(ends[0], ends[1], out=ends[1])
        ends += np.float32(len(table) // 2 + 0.5)
        below = table.take(np.clip(ends, 0, len(table) - 1, out=ends).astype(np.intp))
        return below[1] - below[0]

    @cached_property
    def _bars(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Binned bars, the handicap that goes with each, and its weight in the sum over j."""
        n_scores = len(self._own)
        width = self._n_bars >> (n_scores - 1).bit_length()  # so that each score has a batch
        handicaps, kinds = np.unique(self._handicaps, return_inverse=True)
        draws = zip(range(n_scores), self._draws(self._n_bars, width, for_bars=True), strict=False)
        bars = np.array([self._bar_for(j, lead + rest) for j, (lead, rest, _) in draws])
        steps = np.rint(np.clip(bars, -8, 40) / _BAR_STEP).astype(np.int64)
        cells, counts = np.unique(steps * len(handicaps) + kinds[:, None], return_counts=True)
        steps, kinds = np.divmod(cells, len(handicaps))
        return steps * _BAR_STEP, handicaps[kinds], counts * (1 + self._two_sided) / width

    def _bar_for(self, j: int, z: Array) -> Array:
        """The least z_j at which score j would be the largest, the residuals held fixed."""
        matrix = self._exact_matrix
        correlation = np.einsum("ij,j->i", matrix, matrix[j])[:, None]
        correlation[j] = 0.0
        ahead = (self._handicaps[j] - self._handicaps)[:, None].astype(np.float32)
        residuals = z - correlation.astype(np.float32) * z[j]
        bars = (ahead + residuals) * (1 / (1 - correlation)).astype(np.float32)
        if self._two_sided:
            mirrored = (ahead - residuals) * (1 / (1 + correlation)).astype(np.float32)
            np.maximum(bars, mirrored, out=bars)
        bars[j] = 0.0 if self._two_sided else -np.inf
        return bars.max(axis=0)

    @property
    def _width(self) -> int:
        return 1 << int(np.clip(np.log2(_CELLS_AT_ONCE / len(self._own)) + self._two_sided, 8, 12))

    def _draws(
        self, n_points: int, width: int, *, for_bars: bool = False
    ) -> Iterator[tuple[Array, Array, Array]]:
        """The leading factors' part of z, the rest of it, and the length of those factors."""
        (n_scores, n_shared), n_leading = self._matrix.shape, self._n_leading
        is_even = self._two_sided and not for_bars  # a bar is for one sign of its score
        has_noise = for_bars or self._own.max() > 2 * _LEAST_NOISE
        for factors in normal_batches(n_points, n_shared + n_scores * has_noise, width, is_even):
            leading = factors[:n_leading]
            rest = unthreaded(self._matrix[:, n_leading:], factors[n_leading:n_shared])
            if has_noise:
                rest += factors[n_shared:] * self._own
            radii = np.sqrt(np.einsum("ij,ij->j", leading, leading))
            yield unthreaded(self._matrix[:, :n_leading], leading), rest, radii


@cache
def _signed_chi(n_factors: int) -> Array:
    """P(R <= r) at steps of r about 0, for the length R of so many normals with a random sign."""
    radii = np.arange(0, n_factors**0.5 + 6, _RADIUS_STEP)
    half = gammainc(n_factors / 2, radii**2 / 2) / 2
    return np.concatenate((0.5 - half[:0:-1], 0.5 + half)).astype(np.float32)
