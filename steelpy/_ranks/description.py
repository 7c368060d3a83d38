"""Quartiles, means and SDs: of one sample with counts, and of many small data sets in rows."""

import numpy as np

from .._typing import Array, FloatArray, IntArray
from .samples import Sample
from .scale import Scale

# The least number of IBM's format, which pandas gives for a zero in a SAS transport file.
SAS_ZERO = 16.0**-65


def quartile_ranks(size: int | IntArray, quarter: int | IntArray) -> tuple[IntArray, FloatArray]:
    """The ranks on either side of a quartile, and the weight of the upper one."""
    rank, remainder = np.divmod(np.maximum(size - 1, 0) * quarter, 4)
    return np.array([rank, rank + (remainder > 0)]), remainder / 4


def interpolate(ends: FloatArray, weight: FloatArray) -> FloatArray:
    low, high = ends
    with np.errstate(invalid="ignore"):
        mixed = (1 - weight) * low + weight * high
    # Between the two infinities there is no mixture, so the nearer stands.
    return np.where((low == high) | np.isnan(mixed), np.where(weight <= 0.5, low, high), mixed)


def mean_and_sd(sample: Sample, scale: Scale) -> FloatArray:
    # Integers too large for floats keep their differences.
    least = sample.values[0] if sample.values.dtype.kind != "f" else 0
    offsets = scale.reported(
        [x - int(least) for x in sample.values.tolist()] if least else sample.values
    )
    return row_moments(offsets[None], sample.counts)[0] + [scale.reported([least])[0], 0]


def by_group(values: FloatArray, groups: Array, n_groups: int) -> list[FloatArray]:
    """Data sets in rows, as a sorted array for each group with NaN at the ends of its rows."""
    parts = (np.sort(np.where(groups == g, values, np.nan), axis=1) for g in range(n_groups))
    return [part[:, : max(1, (~np.isnan(part)).sum(axis=1).max())] for part in parts]


def row_quantiles(ordered: FloatArray, quarter: int) -> FloatArray:
    """Of sorted rows that end in NaN."""
    ranks, weights = quartile_ranks((~np.isnan(ordered)).sum(axis=1), quarter)
    return interpolate(ordered[np.arange(len(ordered)), ranks], weights)


def row_moments(values: FloatArray, counts: IntArray | int = 1) -> FloatArray:
    """Each row's mean and SD, skipping NaN. One observation, or an infinite one, leaves no SD."""
    weights = ~np.isnan(values) * np.asarray(counts, dtype=float)
    sizes, values = weights.sum(axis=1), np.where(weights > 0, values, 0.0)
    # In units of a power of two near the largest value, squares neither overflow nor vanish.
    powers = np.frexp(np.where(np.isfinite(values), np.abs(values), 0.0).max(axis=1))[1]
    values = np.ldexp(values, -powers[:, None])
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        means = (weights * values).sum(axis=1) / sizes
        is_constant = ((values == values[:, :1]) | (weights == 0)).all(axis=1) & (sizes > 0)
        means = np.where(is_constant, values[:, 0], means)
        squares = (weights * (values - means[:, None]) ** 2).sum(axis=1)
        return np.ldexp([means, np.sqrt(squares / (sizes - 1))], powers).T


def row_shifts(first: FloatArray, second: FloatArray) -> FloatArray:
    """The Hodges-Lehmann shift between two groups from `by_group`."""
    differences = (second[:, :, None] - first[:, None, :]).reshape(len(first), -1)
    return row_quantiles(np.sort(differences, axis=1), 2) + 0.0
