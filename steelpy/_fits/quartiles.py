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
_BOUND_DIGITS = 6  # significant digits, as the other numbers of a summary have


def quartiles(sample: Sample, scale: Scale) -> list[Any]:
    """The lower quartile, the median and the upper quartile, interpolated as NumPy does.

    Grades cannot be interpolated, so between two grades the lower is given. A grade is the user's
    own label, of any type.
    """
    ranks, weights = quartile_ranks(sample.size, _QUARTERS)
    neighbours = sample.ordered(ranks)  # (2, 3): the values below and above each quartile
    if scale.categories is None:
        return interpolate(scale.reported(neighbours), weights).tolist()
    labels: list[list[Any]] = [
        [scale.categories[int(code)] for code in pair] for pair in neighbours.T
    ]
    if not scale.has_nondetects:
        return [low for low, _ in labels]
    return [
        _quartile_among_nondetects(low, high, weight)
        for (low, high), weight in zip(labels, weights, strict=True)
    ]


def _quartile_among_nondetects(
    low: float | str, high: float | str, weight: FloatArray
) -> float | str:
    """The value at `weight` of the way from `low` to `high`. A non-detect is text, such as "<4".

    Between a non-detect and a measured value only a bound is known: halfway from "<4" to 4.1 is
    "<4.05".
    """
    limits = [parse_limit(end) for end in (low, high) if isinstance(end, str)]
    if len(limits) == 2:
        return low if low == high else f"{low} to {high}"
    limit = limits[0] if limits else None
    if limit is None:
        return float(interpolate(np.array([low, high], dtype=float), weight))

    # The non-detect counts as its limit. If it states none, as "ND" does, the measured value is
    # all that bounds it.
    measured = low if limit.is_upper else high
    stand_in = measured if limit.number is None else limit.number
    ends = [measured, stand_in] if limit.is_upper else [stand_in, measured]
    bound = float(interpolate(np.array(ends, dtype=float), weight))
    is_inclusive = limit.is_inclusive and limit.number is not None
    return _bound_text(bound, is_greater=limit.is_upper, is_inclusive=is_inclusive)


def _bound_text(bound: float, *, is_greater: bool, is_inclusive: bool) -> str:
    """Such as ">=4.05". The number is rounded outwards, so that the statement stays true."""
    outwards = decimal.ROUND_FLOOR if is_greater else decimal.ROUND_CEILING
    without_round_off = f"{bound:.14g}"
    rounded = decimal.Context(_BOUND_DIGITS, outwards).create_decimal(without_round_off)
    sign = ">" if is_greater else "<"
    if is_inclusive:
        sign += "="
    return f"{sign}{float(rounded):.15g}"
