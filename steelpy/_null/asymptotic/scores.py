"""Correlated normal scores, made from independent factors and each score's own noise.

For the bulk of the work they come one score at a time, which stays in cache, and in two rows: a
draw and its reflection in the lesser parts. The two rows err in opposite directions.
`n_free` is how many independent scores they are worth.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..._ranks import moments
from ..._ranks.family import Family
from ..._typing import Array, FloatArray
from .products import unthreaded

# A lattice does half as well once the lesser parts have this share of the variance, or many groups
# have sizes this far apart. Such scores are rough.
_NOISY, _LOPSIDED = 0.12, 20


class PairScores:
    """z(a,b) = slope (U_b - U_a) + own E, where a group's U has the variance 1 / n.

    The groups stay the axes: most of the maximum is a sum over them, which a lattice gets right.
    """

    def __init__(
        self, sizes: Sequence[int], factors: moments.TieFactors, kept: Array | slice = slice(None)
    ) -> None:
        family = Family(len(sizes), all_pairs=True)
        parts = moments.loadings(sizes, family, factors)
        self.first, self.second, self.own = family.first[kept], family.second[kept], parts.own[kept]
        self._spreads = np.array(sizes, dtype=float) ** -0.5
        self.slopes = parts.first[kept] / self._spreads[self.first]
        self.n_factors, self.n_free = len(sizes), len(sizes) - 1.0
        is_lopsided = len(sizes) > 6 and max(sizes) > _LOPSIDED * min(sizes)
        self.is_rough = is_lopsided or bool((self.own**2).mean() > _NOISY)

    def shared(self, factors: Array) -> Array:
        groups = factors * self._spreads[:, None].astype(factors.dtype)
        z = groups[self.second] - groups[self.first]
        return np.multiply(z, self.slopes[:, None].astype(z.dtype), out=z)

    def correlation(self, j: int) -> FloatArray:
        """With each other score. Its own entry leaves out its noise."""
        axes = np.arange(self.n_factors)
        signs = 1.0 * (axes == self.second[j]) - (axes == self.first[j])
        return self.shared((signs * self._spreads * self.slopes[j])[:, None])[:, 0]

    def one_by_one(self, factors: Array, noises: Iterator[Array]) -> Iterator[Array]:
        """Overwrites `factors`, and each score with the next."""
        groups = np.multiply(factors, self._spreads[:, None].astype(np.float32), out=factors)
        z, noise, *_ = work = np.empty((4, factors.shape[1]), dtype=np.float32)
        columns = (self.first, self.second, self.slopes, self.own)
        for a, b, slope, own in zip(*(x.tolist() for x in columns), strict=True):
            np.multiply(np.subtract(groups[b], groups[a], out=z), slope, out=z)
            if own:
                yield _reflected(z, np.multiply(next(noises), own, out=noise), work[2:])
            else:
                yield work[:1]


class CorrelatedScores:
    """Any correlation matrix, on principal axes: the largest go where the lattice is most even."""

    def __init__(self, correlation: FloatArray) -> None:
        variances, axes = np.linalg.eigh(correlation)
        kept = np.flatnonzero(variances > 1e-10)[::-1]
        matrix = axes[:, kept] * np.sqrt(variances[kept])
        self._exact = matrix / np.linalg.norm(matrix, axis=1, keepdims=True)
        self._matrix, self.own = self._exact.astype(np.float32), np.zeros(len(matrix))
        self._n_leading = max(int((variances > 1).sum()), 1)
        self.n_factors, self.n_free = len(kept), variances.sum() ** 2 / (variances**2).sum()
        self.is_rough = bool(variances[: -self._n_leading].sum() > _NOISY * len(matrix))

    def shared(self, factors: Array) -> Array:
        return unthreaded(self._matrix, factors)

    def correlation(self, j: int) -> FloatArray:
        return np.einsum("ij,j->i", self._exact, self._exact[j])

    def one_by_one(self, factors: Array, noises: Iterator[Array]) -> Iterator[Array]:
        n, both = self._n_leading, np.empty((2, factors.shape[1]), dtype=np.float32)
        parts = (unthreaded(self._matrix[:, axes], factors[axes]) for axes in np.s_[:n, n:])
        return (_reflected(lead, rest, both) for lead, rest in zip(*parts, strict=True))


def _reflected(lead: Array, rest: Array, out: Array) -> Array:
    np.add(lead, rest, out=out[0])
    np.subtract(lead, rest, out=out[1])
    return out
