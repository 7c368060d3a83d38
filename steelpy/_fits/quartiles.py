"""A sample's quartiles as they are reported: numbers, grades, or bounds beside non-detects."""

import decimal
from typing import Any

import numpy as np

from .._data.numbers import parse_limit
from .._ranks.description import interpolate, quartile_ranks
from .._ranks.samples import Sample
from .._ranks.scale import Scale
from .._typing import FloatArray

_QUARTERS = np.array([1, 2, 3])
_BOUND_DIGITS = 6  # as the other numbers of a summary


def quartiles(sample: Sample, scale: Scale) -> list:
    """Interpolated as NumPy does. Grades cannot be, so the lower is given."""
    ranks, weights = quartile_ranks(sample.size, _QUARTERS)
    ends = sample.ordered(ranks)
    if scale.categories is None:
        return interpolate(scale.reported(ends), weights).tolist()
    pairs = [[scale.categories[int(position)] for position in pair] for pair in ends.T]
    if not scale.has_nondetects:
        return [low for low, _ in pairs]
    return [_bounded(pair, weight) for pair, weight in zip(pairs, weights, strict=True)]


def _bounded(pair: list[Any], weight: FloatArray) -> float | str:
    """Between a measured value and a non-detect only a bound is known, such as "<4.05"."""
    limits = [parse_limit(end) for end in pair if isinstance(end, str)]
    if len(limits) == 2:
        return " to ".join(dict.fromkeys(pair))
    if not limits or (limit := limits[0]) is None:
        return float(interpolate(np.array(pair, dtype=float), weight))
    ends = np.full(2, pair[not limit.is_upper], dtype=float)
    if limit.number is not None:
        ends[int(limit.is_upper)] = limit.number
    # Rounded outwards, the bound stays true.
    outwards = decimal.ROUND_FLOOR if limit.is_upper else decimal.ROUND_CEILING
    bound = decimal.Context(_BOUND_DIGITS, outwards).create_decimal(
        f"{float(interpolate(ends, weight)):.14g}"
    )
    sign = "<>"[limit.is_upper] + "=" * (limit.is_inclusive and limit.number is not None)
    return f"{sign}{float(bound):.15g}"
