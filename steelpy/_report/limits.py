"""How values are rounded beside limits of detection, so that a row never contradicts itself."""

import decimal
import math
from collections.abc import Hashable, Iterable

from .._data.numbers import Limit, parse_limit
from .._ranks.scale import Scale
from . import formats


def limit_decimals(scales: Iterable[Scale]) -> int:
    """The decimals that keep every detected value from being printed beyond a limit.

    With one decimal, a detected 0.13 would read 0.1, which is below a limit of "<0.12".
    """
    numbers = [number for scale in scales for number in _limit_numbers(scale)]
    exponents = (_as_decimal(number).normalize().as_tuple().exponent for number in numbers)
    return max([0, *(-int(exponent) for exponent in exponents)])


def rounding_crosses_a_limit(scale: Scale, decimals: int) -> bool:
    """Whether these decimals would print some detected value on the far side of a limit."""
    limits = _limit_numbers(scale)
    detected = [x for x in scale.categories or () if isinstance(x, int | float)] if limits else []
    for value in detected[:1] + detected[-1:]:  # the categories are sorted
        low, high = sorted([value, float(formats.rounded(value, decimals))])
        if any(low < limit < high for limit in limits):
            return True
    return False


def rounded_outwards(quartile: Hashable, scale: Scale, decimals: int | None) -> Hashable:
    """A quartile that is known only by a bound: "<0.1225" becomes "<0.13", which is still true.

    A limit of detection itself, and any other quartile, stay as they are.
    """
    bound = _stated_limit(quartile) if scale.has_nondetects else None
    if decimals is None or bound is None or bound.number in (None, *_limit_numbers(scale)):
        return quartile
    outwards = decimal.ROUND_FLOOR if bound.is_upper else decimal.ROUND_CEILING
    sign = (">" if bound.is_upper else "<") + ("=" if bound.is_inclusive else "")
    with decimal.localcontext(decimal.Context(rounding=outwards)):
        return sign + format(_as_decimal(bound.number or 0), f"z.{decimals}f")


def _limit_numbers(scale: Scale) -> list[float]:
    """The limits that state a number, as "<0.1" does and "<LOQ" does not."""
    if not (scale.has_nondetects and scale.categories):
        return []
    ends = (_stated_limit(scale.categories[0]), _stated_limit(scale.categories[-1]))
    numbers = [limit.number for limit in ends if limit and limit.number is not None]
    return list(filter(math.isfinite, numbers))


def _stated_limit(value: Hashable) -> Limit | None:
    return parse_limit(value) if isinstance(value, str) else None


def _as_decimal(number: float) -> decimal.Decimal:
    return decimal.Decimal(f"{number:.15g}")
