"""Quartiles of a sample with counts; and quartiles and shifts of many small data sets."""

import numpy as np

from .._typing import Array, FloatArray
from .samples import Sample
from .scale import Scale


def quartiles(sample: Sample, scale: Scale) -> list:
    """Interpolated as NumPy does. Grades cannot be averaged, so the lower one is given."""
    found = []
    for quarter in (1, 2, 3):
        rank, remainder = divmod((sample.size - 1) * quarter, 4)
        neighbours = sample.ordered([rank, rank + (remainder > 0)])
        if scale.categories is not None:
            found.append(scale.categories[int(neighbours[0])])
            continue
        low, high = scale.reported(neighbours).tolist()
        weight = remainder / 4
        if low == high or low == -high == -float("inf"):
            found.append(low if weight <= 0.5 else high)
        else:
            found.append((1 - weight) * low + weight * high)
    return found


def by_group(values: FloatArray, groups: Array, n_groups: int) -> list[FloatArray]:
    """Data sets in rows, as a sorted array for each group with NaN at the ends of its rows."""
    parts = (np.sort(np.where(groups == g, values, np.nan), axis=1) for g in range(n_groups))
    return [part[:, : max(1, (~np.isnan(part)).sum(axis=1).max())] for part in parts]


def row_quantiles(ordered: FloatArray, quarter: int) -> FloatArray:
    """Of sorted rows of finite values that end in NaN, as `quartiles` gives them."""
    rank, remainder = np.divmod(np.maximum((~np.isnan(ordered)).sum(axis=1) - 1, 0) * quarter, 4)
    rows, weight = np.arange(len(ordered)), remainder / 4
    low, high = ordered[rows, rank], ordered[rows, rank + (remainder > 0)]
    return np.where(low == high, low, (1 - weight) * low + weight * high)


def row_shifts(first: FloatArray, second: FloatArray) -> FloatArray:
    """The Hodges-Lehmann shift between two groups from `by_group`."""
    differences = (second[:, :, None] - first[:, None, :]).reshape(len(first), -1)
    return row_quantiles(np.sort(differences, axis=1), 2) + 0.0
