"""Quartiles of a sample with counts."""

from .._data.response import Scale
from .._data.samples import Sample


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
