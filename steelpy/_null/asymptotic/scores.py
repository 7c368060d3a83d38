"""Correlated standard normal scores, built from independent standard normals:

    z_i = sum over f of loading_if factor_f + noise_sd_i E_i.

All scores share the *factors*. The *noise* E_i belongs to score i alone. `MaxNormal` takes the
factors from a lattice, so a few factors should hold most of the variance.
"""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from ..._ranks import moments
from ..._ranks.family import Family
from ..._typing import Array, BoolArray, FloatArray
from .matmul import unthreaded_matmul

# A lattice is about half as accurate if the minor part has more than this share of the variance...
_LARGE_MINOR_SHARE = 0.12
# ...or if there are more than 6 groups, and the largest is over 20 times the smallest.
_MANY_GROUPS = 6
_LARGE_SIZE_RATIO = 20
_ZERO_VARIANCE = 1e-10  # a smaller eigenvalue is rounding error


class NormalScores(Protocol):
    """Scores as `MaxNormal` needs them. `factors` is float32, of shape (n_factors, points)."""

    n_scores: int
    n_factors: int
    noise_sds: FloatArray  # (scores,)
    n_effective: float  # how many independent scores these scores are worth
    needs_more_points: bool  # whether a lattice is less accurate than usual for these scores
    n_rows_in_memory: int  # how many rows of points `antithetic_scores` holds at once

    def without_noise(self, factors: Array) -> Array:
        """The factors' part of each score, of shape (scores, points)."""

    def correlations_with(self, j: int) -> FloatArray:
        """The correlation of each score with score j. Entry j leaves out the noise of score j."""

    def antithetic_scores(self, factors: Array, noises: Iterator[Array]) -> Iterator[Array]:
        """Each score in turn, of shape (2, points). One score at a time stays in cache.

        A score is a main part and a minor part. The first row is their sum, and the second row is
        their difference. The two rows have the same distribution, and errors that tend to cancel.
        Scores without a minor part may have the first row only.

        `noises` gives rows of standard normals. `factors` may be overwritten, and each score is
        overwritten by the next.
        """


class PairScores:
    """The scores of all pairs (a, b) of groups, or of the pairs that `included` marks:

        z(a,b) = slope (U_b - U_a) + noise_sd E,    U_g = factor_g / sqrt(n_g).

    The noise is the minor part. Each group has a factor of its own: the largest score is then
    mostly a sum of terms in one factor each, and a lattice is very accurate for such a sum.
    """

    def __init__(
        self,
        sizes: Sequence[int],
        tie_factors: moments.TieFactors,
        included: BoolArray | slice = slice(None),
    ) -> None:
        """Work out each pair's slope and noise from the groups' sizes and the ties."""
        n_groups = len(sizes)
        family = Family(n_groups, all_pairs=True)
        loadings = moments.loadings(sizes, family, tie_factors)
        self._group_sds = np.array(sizes, dtype=float) ** -0.5

        # These four have an entry for each pair.
        self.first = family.first[included]
        self.second = family.second[included]
        self.slopes = loadings.first[included] / self._group_sds[self.first]
        self.noise_sds = loadings.own[included]

        self.n_scores = len(self.first)
        self.n_factors = n_groups
        self.n_effective = n_groups - 1.0
        self.n_rows_in_memory = n_groups
        is_noisy = bool((self.noise_sds**2).mean() > _LARGE_MINOR_SHARE)
        is_unbalanced = n_groups > _MANY_GROUPS and max(sizes) > _LARGE_SIZE_RATIO * min(sizes)
        self.needs_more_points = is_noisy or is_unbalanced

    def without_noise(self, factors: Array) -> Array:
        u = factors * self._group_sds[:, None].astype(factors.dtype)
        z = u[self.second] - u[self.first]
        z *= self.slopes[:, None].astype(z.dtype)
        return z

    def correlations_with(self, j: int) -> FloatArray:
        signs = np.zeros(self.n_factors)
        signs[self.second[j]] = 1.0
        signs[self.first[j]] = -1.0
        loadings = signs * self._group_sds * self.slopes[j]
        # A correlation is the inner product of two scores' loadings.
        return self.without_noise(loadings[:, None])[:, 0]

    def antithetic_scores(self, factors: Array, noises: Iterator[Array]) -> Iterator[Array]:
        u = np.multiply(factors, self._group_sds[:, None].astype(np.float32), out=factors)
        buffer = np.empty((4, factors.shape[1]), dtype=np.float32)
        main, minor, both_rows = buffer[0], buffer[1], buffer[2:]
        by_pair = (self.first, self.second, self.slopes, self.noise_sds)
        for a, b, slope, noise_sd in zip(*(array.tolist() for array in by_pair), strict=True):
            np.subtract(u[b], u[a], out=main)
            main *= slope
            if noise_sd:
                np.multiply(next(noises), noise_sd, out=minor)
                yield _sum_and_difference(main, minor, out=both_rows)
            else:
                yield main[None]


class CorrelatedScores:
    """Scores with any correlation matrix. The factors are its principal axes, and noise is 0.

    The axes go in order of falling variance, because a lattice is most even in its first
    coordinates. The axes with a variance above 1 are the main part, and the rest the minor part.
    """

    def __init__(self, correlation: FloatArray) -> None:
        variances, axes = np.linalg.eigh(correlation)  # in order of rising variance
        used = np.flatnonzero(variances > _ZERO_VARIANCE)[::-1]
        loadings = axes[:, used] * np.sqrt(variances[used])  # (scores, factors)
        self._loadings = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
        self._loadings32 = self._loadings.astype(np.float32)
        self._n_main = max(int((variances > 1).sum()), 1)

        self.n_scores = len(correlation)
        self.n_factors = len(used)
        self.noise_sds = np.zeros(self.n_scores)
        self.n_effective = variances.sum() ** 2 / (variances**2).sum()
        self.n_rows_in_memory = self.n_scores
        minor_variance = variances[: -self._n_main].sum()
        self.needs_more_points = bool(minor_variance > _LARGE_MINOR_SHARE * self.n_scores)

    def without_noise(self, factors: Array) -> Array:
        return unthreaded_matmul(self._loadings32, factors)

    def correlations_with(self, j: int) -> FloatArray:
        return np.einsum("ij,j->i", self._loadings, self._loadings[j])  # einsum starts no threads

    def antithetic_scores(self, factors: Array, noises: Iterator[Array]) -> Iterator[Array]:
        n_main = self._n_main
        main_parts = unthreaded_matmul(self._loadings32[:, :n_main], factors[:n_main])
        minor_parts = unthreaded_matmul(self._loadings32[:, n_main:], factors[n_main:])
        both_rows = np.empty((2, factors.shape[1]), dtype=np.float32)
        for main, minor in zip(main_parts, minor_parts, strict=True):
            yield _sum_and_difference(main, minor, out=both_rows)


def _sum_and_difference(main: Array, minor: Array, out: Array) -> Array:
    np.add(main, minor, out=out[0])
    np.subtract(main, minor, out=out[1])
    return out
