"""The far tail of M, the largest score less its offset (see `max_normal`).

Divide the event M >= u by which score j is the largest. Regress every other score on z_j:

    z_i = r_i z_j + residual_i,    with the residuals independent of z_j.

Given the residuals, score j beats score i when z_j - offset_j >= z_i - offset_i, that is, when

    z_j >= (offset_j - offset_i + residual_i) / (1 - r_i).

The largest of these limits over i is the *crossover* L_j: score j is the largest when z_j >= L_j.
The integral over z_j is then a normal tail, so

    P(M >= u) = sum over j of E[Phi(-max(u + offset_j, L_j))].

Only the residuals are sampled, and one sample of crossovers serves every u. As u grows, fewer
crossovers matter, the sum becomes Bonferroni's, and the relative error vanishes.

Two-sided, take z_j >= 0 and double the sum. Score j must then beat -z_i as well as z_i.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..._typing import Array, FloatArray
from .lattice import lattice_chunks
from .random_normals import random_matrices
from .scores import NormalScores

# Crossovers are rounded to this step, so that a tail is a sum of a few thousand terms. Beyond the
# two limits, the normal tail is within 1e-15 of 1, or underflows to 0.
_ROUNDED_TO = 1 / 1024
_LOWEST_CROSSOVER = -8
_HIGHEST_CROSSOVER = 40
# With more scores, each score has so few points that a lattice is no better than random points.
_MOST_SCORES_FOR_LATTICE = 64
# Scores are *alike* if they are worth fewer than 6 independent scores, and fewer than a sixth of
# their number. Such scores seldom have a low crossover, so they need more points.
_ALIKE = 6
_POINTS_IF_ALIKE = 1 << 19
# Without a trace of noise, two identical scores would both count as the largest.
_LEAST_NOISE_SD = 1e-4


class FarTail(NamedTuple):
    """The terms of the sum. The three vectors have an entry for each distinct term."""

    crossovers: FloatArray
    offsets: FloatArray
    weights: FloatArray

    def probability(self, threshold: float) -> float:
        """P(M >= threshold)."""
        least_z = np.maximum(threshold + self.offsets, self.crossovers)
        return float((self.weights * ndtr(-least_z)).sum())


def estimate_far_tail(
    scores: NormalScores, offsets: FloatArray, two_sided: bool, n_points: int
) -> FarTail:
    """The far tail from about `n_points` points in all. `offsets` has shape (scores,)."""
    noise_sds = np.maximum(scores.noise_sds, _LEAST_NOISE_SD).astype(np.float32)[:, None]
    points_by_score = _points_by_score(scores, n_points)
    crossovers = []
    for j in range(scores.n_scores):
        points = next(points_by_score)
        factors, z = points[: scores.n_factors], points[scores.n_factors :]
        z *= noise_sds
        z += scores.without_noise(factors)
        # The trace of noise keeps every correlation below 1.
        correlations = scores.correlations_with(j) * (1 - _LEAST_NOISE_SD**2)
        crossovers.append(_crossovers(j, z, correlations, offsets, two_sided))
    return _merge_terms(np.array(crossovers, dtype=float), offsets, two_sided)


def _points_by_score(scores: NormalScores, n_points: int) -> Iterator[Array]:
    """A new set of standard normal points for each score, of shape (factors + scores, points)."""
    n_scores = scores.n_scores
    n_dimensions = scores.n_factors + n_scores
    are_alike = scores.n_effective < min(n_scores / _ALIKE, _ALIKE)
    if are_alike:
        n_points = _POINTS_IF_ALIKE
    elif n_scores > _MOST_SCORES_FOR_LATTICE:
        return random_matrices(n_dimensions, width=n_points // n_scores + 1)
    n_chunks = 2 ** (n_scores - 1).bit_length()  # n_scores, rounded up to a power of 2
    return lattice_chunks(n_points, n_dimensions, chunk_size=n_points // n_chunks)


def _crossovers(
    j: int, z: Array, correlations: FloatArray, offsets: FloatArray, two_sided: bool
) -> Array:
    """L_j at each point. `z` is float32 of shape (scores, points), and is overwritten.

    `correlations` has each score's correlation with score j.
    """
    offset_gaps = (offsets[j] - offsets)[:, None].astype(np.float32)

    correlated = np.flatnonzero(correlations)
    r = correlations[correlated, None]
    gaps = offset_gaps[correlated]
    residuals = z[correlated] - r.astype(np.float32) * z[j]
    correlated_limits = (gaps + residuals) * (1 / (1 - r)).astype(np.float32)
    if two_sided:
        to_beat_negative = (gaps - residuals) * (1 / (1 + r)).astype(np.float32)
        np.maximum(correlated_limits, to_beat_negative, out=correlated_limits)

    # Most pairs share no group with pair j. Their r is 0, so their limit is the score plus its gap.
    limits = np.abs(z, out=z) if two_sided else z
    if offset_gaps.any():
        limits += offset_gaps
    limits[correlated] = correlated_limits
    limits[j] = 0.0 if two_sided else -np.inf
    return limits.max(axis=0)


def _merge_terms(crossovers: FloatArray, offsets: FloatArray, two_sided: bool) -> FarTail:
    """Round the crossovers, of shape (scores, points), and merge the terms that become equal."""
    clipped = np.clip(crossovers, _LOWEST_CROSSOVER, _HIGHEST_CROSSOVER)
    steps = np.rint(clipped / _ROUNDED_TO).astype(np.int64)
    distinct_offsets, offset_numbers = np.unique(offsets, return_inverse=True)

    # One integer codes a crossover and an offset, because np.unique is slow on pairs.
    n_offsets = len(distinct_offsets)
    codes, counts = np.unique(steps * n_offsets + offset_numbers[:, None], return_counts=True)
    term_steps, term_offset_numbers = np.divmod(codes, n_offsets)

    n_sides = 2 if two_sided else 1
    return FarTail(
        crossovers=term_steps * _ROUNDED_TO,
        offsets=distinct_offsets[term_offset_numbers],
        weights=counts * n_sides / crossovers.shape[1],
    )
