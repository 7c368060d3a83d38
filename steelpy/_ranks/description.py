"""Quartiles, means and SDs: of one sample with counts, and of many small data sets in rows."""

import numpy as np

from .._typing import Array, FloatArray, IntArray
from .samples import Sample
from .scale import Scale

# pandas reads a zero in a SAS transport file as this, the smallest positive IBM float.
SAS_ZERO = 16.0**-65


def quartile_ranks(size: int | IntArray, quarter: int | IntArray) -> tuple[IntArray, FloatArray]:
    """The 0-based ranks on either side of quartile number `quarter`, and the upper rank's weight.

    The first quartile of 6 observations is at rank 1.25: ranks [1, 2] and weight 0.25. This is
    NumPy's default definition. The ranks have one more axis than the weights: a first, of length 2.
    """
    rank, remainder = np.divmod(np.maximum(size - 1, 0) * quarter, 4)
    return np.array([rank, rank + (remainder > 0)]), remainder / 4


def interpolate(ends: FloatArray, weight: FloatArray) -> FloatArray:
    """(1 - weight) low + weight high, where `ends` has low and high along its first axis."""
    low, high = ends
    with np.errstate(invalid="ignore"):
        mixed = (1 - weight) * low + weight * high
    # Mixing equal ends could round, and mixing -inf with inf gives NaN.
    nearer = np.where(weight <= 0.5, low, high)
    return np.where((low == high) | np.isnan(mixed), nearer, mixed)


def mean_and_sd(sample: Sample, scale: Scale) -> FloatArray:
    # Integers too large for floats keep their differences.
    """A sample's mean and SD in the unit that is reported, shape (2,)."""
    # Integers may be too large for floats to tell apart, so the smallest is subtracted first.
    origin = 0 if sample.values.dtype.kind == "f" else int(sample.values[0])
    offsets = [value - origin for value in sample.values.tolist()] if origin else sample.values
    mean_offset, sd = row_moments(scale.reported(offsets)[None], sample.counts)[0]
    return np.array([mean_offset + scale.reported([origin])[0], sd])


def by_group(values: FloatArray, groups: Array, n_groups: int) -> list[FloatArray]:
    """For each group, its observations in every data set, sorted.

    `values` has shape (data sets, columns), with NaN for a missing observation. `groups` has the
    group of each column or of each cell. A group's array has shape (data sets, its largest size),
    and shorter rows end in NaN.
    """
    arrays = []
    for group in range(n_groups):
        ordered = np.sort(np.where(groups == group, values, np.nan), axis=1)
        largest_size = (~np.isnan(ordered)).sum(axis=1).max()
        arrays.append(ordered[:, : max(1, largest_size)])
    return arrays


def row_quantiles(ordered: FloatArray, quarter: int) -> FloatArray:
    """Quartile number `quarter` of each row, shape (rows,). Rows are sorted, with any NaN last."""
    ranks, weights = quartile_ranks((~np.isnan(ordered)).sum(axis=1), quarter)
    return interpolate(ordered[np.arange(len(ordered)), ranks], weights)


def row_moments(values: FloatArray, counts: IntArray | int = 1) -> FloatArray:
    """Each row's mean and SD, shape (rows, 2). `counts` has the frequency of each column.

    NaN is skipped. The SD is NaN for a row with one observation, or with an infinite observation.
    """
    weights = ~np.isnan(values) * np.asarray(counts, dtype=float)
    sizes = weights.sum(axis=1)
    values = np.where(weights > 0, values, 0.0)

    # In units of a power of two near the largest value, squares neither overflow nor vanish.
    largest = np.where(np.isfinite(values), np.abs(values), 0.0).max(axis=1)
    _, exponents = np.frexp(largest)
    values = np.ldexp(values, -exponents[:, None])

    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        means = (weights * values).sum(axis=1) / sizes
        # The mean of 0.1, 0.1, 0.1 would round, and then the SD would not be 0.
        is_constant = ((values == values[:, :1]) | (weights == 0)).all(axis=1) & (sizes > 0)
        means = np.where(is_constant, values[:, 0], means)
        squares = (weights * (values - means[:, None]) ** 2).sum(axis=1)
        sds = np.sqrt(squares / (sizes - 1))
        return np.ldexp([means, sds], exponents).T


def row_shifts(first: FloatArray, second: FloatArray) -> FloatArray:
    """The Hodges-Lehmann shift between two arrays from `by_group`, shape (data sets,)."""
    differences = (second[:, :, None] - first[:, None, :]).reshape(len(first), -1)
    medians = row_quantiles(np.sort(differences, axis=1), quarter=2)
    return medians + 0.0  # turns -0.0 into 0.0
