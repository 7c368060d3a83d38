"""The distribution of the largest of many correlated normals, as one repeatable curve.

In the body, the largest score is found at each point of a lattice. Its quantiles lie almost on a
line against a normal's, so a polynomial through them smooths away much of their error.

In the tail, split the event by which score j is the largest. Given what the others have left once
z_j is regressed out, that is just z_j >= L for a bar L, so

    P(max >= u) = sum over j of E[normal tail at max(u, L_j)].

One set of bars serves every u, and the relative error vanishes far out.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import ndtr

from ..._typing import Array, FloatArray
from .lattice import normal_batches, random_batches
from .scores import CorrelatedScores, PairScores

# For up to so many factors, what keeps the standard error under 3e-4: the points for the body, the
# points for the bars, and the Bonferroni bound up to which those serve, since their error goes
# with it. The body of rough scores takes twice the points.
_EFFORT = {4: (1 << 17, 1 << 13, 0.09), 6: (1 << 18, 1 << 15, 0.12)}
_MOST_EFFORT = (1 << 19, 1 << 16, 0.12)
# For up to so many independent scores' worth, the degree that follows the quantiles to 1e-4.
_DEGREES, _LEAST_DEGREE = {4: 14, 8: 8, 15: 6}, 5
# The normal scores of the chance that nothing passes, from 0.01% to 99.5%.
_BODY = np.linspace(-3.7, 2.6, 512)
_FAR_PROBABILITY = 0.03  # below this, the body's relative error would be too large
_STEP, _REACH = 1 / 1024, 8  # of the bins for maxima and bars
_CELLS_AT_ONCE = 1 << 21  # 8 MB an array
_FEW_SCORES = 64  # past this, a score has too few points for its bars to gain from a lattice
# Scores worth under so many, and with so many to each, seldom have a low bar, and need more points.
_ALIKE, _ALIKE_BARS = 6, 1 << 19
# Without a trace of own noise, two identical scores would both count as the largest.
_LEAST_NOISE = 1e-4


class MaxNormal:
    """The largest of the scores, each less its handicap."""

    def __init__(
        self,
        scores: PairScores | CorrelatedScores,
        two_sided: bool,
        handicaps: FloatArray | None = None,
    ) -> None:
        self._scores, self._two_sided = scores, two_sided
        handicaps = np.zeros(len(scores.own)) if handicaps is None else handicaps
        self._least = handicaps.min()
        self._handicaps = handicaps - self._least
        efforts = (effort for most, effort in _EFFORT.items() if scores.n_factors <= most)
        self._n_points, self._n_bars, self._far_bound = next(efforts, _MOST_EFFORT)

    @classmethod
    def from_correlation(
        cls, correlation: FloatArray, two_sided: bool, handicaps: FloatArray | None = None
    ) -> "MaxNormal":
        return cls(CorrelatedScores(correlation), two_sided, handicaps)

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """P(the largest score is at or past each cut)."""
        tails, order = np.empty(len(thresholds)), np.argsort(-thresholds)
        for n_far, i in enumerate(order):
            tails[i] = self.far_tail(thresholds[i])
            if (
                tails[i] > self._joint_probability
            ):  # only now is the body, which costs far more, needed
                body = np.interp(
                    thresholds[order[n_far:]] + self._least, self._body, ndtr(-_BODY), 1.0
                )
                tails[order[n_far:]] = np.maximum(body, self._joint_probability)
                break
        return tails

    def far_tail(self, threshold: float) -> float:
        """The same, for chances of a few percent and less."""
        bars, handicaps, weights = self._bars
        return float((weights * ndtr(-np.maximum(threshold + self._least + handicaps, bars))).sum())

    @cached_property
    def _joint_probability(self) -> float:
        thresholds = np.linspace(6, 0, 25)
        bounds = (1 + self._two_sided) * ndtr(-thresholds[:, None] - self._handicaps).sum(axis=1)
        joint = np.interp(np.log(self._far_bound), np.log(bounds), thresholds)
        return max(self.far_tail(joint - self._least), _FAR_PROBABILITY)

    @cached_property
    def _body(self) -> FloatArray:
        """The cut for each normal score of `_BODY`."""
        scores, is_even = self._scores, self._two_sided
        n_points = self._n_points << (is_even + scores.is_rough)
        rows = scores.n_factors if isinstance(scores, PairScores) else len(scores.own)
        width = 1 << int(np.clip(np.log2(_CELLS_AT_ONCE / rows), 10, 15)) + is_even
        edges = np.arange(-_REACH, _REACH + _STEP, _STEP)
        counts = np.zeros(len(edges))
        pool = random_batches(len(scores.own), width >> is_even)
        noises = (windows[start] for windows, starts in pool for start in starts.tolist())
        for factors in normal_batches(n_points, scores.n_factors, width, is_even):
            bins = (self._maxima(scores.one_by_one(factors, noises)).ravel() + _REACH) / _STEP + 1
            counts += np.bincount(bins.astype(np.intp), minlength=len(edges))[: len(edges)]
        quantiles = np.interp(ndtr(_BODY) * counts.sum(), counts.cumsum(), edges)
        n_free = 1 if self._handicaps.any() else scores.n_free  # one score may outweigh the rest
        degree = next((d for most, d in _DEGREES.items() if n_free <= most), _LEAST_DEGREE)
        thresholds = Chebyshev.fit(_BODY, quantiles, degree, w=np.exp(-(_BODY**2) / 4))(_BODY)
        return np.minimum.accumulate(thresholds[::-1])[::-1]

    def _maxima(self, scores: Iterator[Array]) -> Array:
        largest = None
        for z, handicap in zip(scores, self._handicaps.tolist(), strict=True):
            if self._two_sided:
                np.abs(z, out=z)
            if handicap:
                np.subtract(z, handicap, out=z)
            largest = z.copy() if largest is None else np.maximum(largest, z, out=largest)
        return np.asarray(largest)

    @cached_property
    def _bars(self) -> tuple[Array, Array, Array]:
        """Binned bars, the handicap that goes with each, and its weight in the sum over j."""
        scores, n_scores = self._scores, len(self._handicaps)
        own = np.maximum(scores.own, _LEAST_NOISE).astype(np.float32)[:, None]
        n_rows = scores.n_factors + n_scores
        is_alike = scores.n_free < min(n_scores / _ALIKE, _ALIKE)
        if n_scores <= _FEW_SCORES or is_alike:
            n_points = _ALIKE_BARS if is_alike else self._n_bars
            width = n_points >> (n_scores - 1).bit_length()  # so that each score has a batch
            draws = normal_batches(n_points, n_rows, width, is_even=False)
        else:
            width = self._n_bars // n_scores + 1
            draws = (windows[starts] for windows, starts in random_batches(n_rows, width))
        bars = np.empty((n_scores, width))
        for j, draw in zip(range(n_scores), draws, strict=False):
            z = draw[scores.n_factors :]
            z *= own
            z += scores.shared(draw[: scores.n_factors])
            bars[j] = self._bar_for(j, z)
        handicaps, kinds = np.unique(self._handicaps, return_inverse=True)
        steps = np.rint(np.clip(bars, -_REACH, 40) / _STEP).astype(np.int64)
        cells, counts = np.unique(steps * len(handicaps) + kinds[:, None], return_counts=True)
        steps, kinds = np.divmod(cells, len(handicaps))
        return steps * _STEP, handicaps[kinds], counts * (1 + self._two_sided) / width

    def _bar_for(self, j: int, z: Array) -> Array:
        """The least z_j at which score j would be the largest, the residuals held fixed."""
        correlation = self._scores.correlation(j) * (1 - _LEAST_NOISE**2)
        near = correlation.nonzero()[0]  # most pairs share no group with this one
        correlation = correlation[near, None]
        ahead = (self._handicaps[j] - self._handicaps)[:, None].astype(np.float32)
        residuals = z[near] - correlation.astype(np.float32) * z[j]
        moved = (ahead[near] + residuals) * (1 / (1 - correlation)).astype(np.float32)
        if self._two_sided:
            mirrored = (ahead[near] - residuals) * (1 / (1 + correlation)).astype(np.float32)
            np.maximum(moved, mirrored, out=moved)
            np.abs(z, out=z)
        if ahead.any():
            z += ahead
        z[near] = moved
        z[j] = 0.0 if self._two_sided else -np.inf
        return z.max(axis=0)
