"""How numbers and labels read in reports and plots."""

import decimal
import math
import unicodedata
from collections.abc import Hashable, Sequence

import numpy as np

from .._invisible import without_invisible
from .._messages import in_plain_words
from .._ranks.description import SAS_ZERO
from .._typing import FloatArray

# Readers judge a p-value against these levels, so rounding must not carry it across any of them.
_USUAL_LEVELS = (0.1, 0.05, 0.025, 0.01, 0.005, 0.001)
# The significant digits that are enough for a mean or a median.
_CENTRE_DIGITS = 4
# Values with more significant digits were computed, not written down.
_MOST_RECORDED_DIGITS = 6
# The share of values that sets the recorded decimals. A laboratory's few results with a further
# digit must not lengthen all the rest.
_SHARE_AS_RECORDED = 0.75
# The relative error of a decimal number that was stored as a 32-bit float.
_FLOAT32_ERROR = 1.2e-7
# A value this small beside the largest is round-off, as in 0.3 - 0.1 - 0.2.
_ROUND_OFF = 1e-12
# Numbers go to scientific notation from here up, where floats no longer hold every whole digit,
_TOO_LARGE = 1e15
# and below this power of ten, where a reader would have to count zeros.
_LEAST_EXPONENT = -7
# Unicode's categories of controls, surrogates, and line and paragraph separators.
_GARBLING_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_NONCHARACTERS = "\ufffe\uffff"


def pvalue(p: float, alpha: float = 0.05) -> str:
    """Four decimals, and more where alpha needs them or rounding would carry p across a level."""
    fewest = max(4, _decimals_for_two_digits(alpha))
    least_printed = 10.0**-fewest
    if p < least_printed:
        return f"<{least_printed:.{fewest}f}"
    for decimals in range(fewest, fewest + 20):
        text = f"{p:.{decimals}f}"
        if all((float(text) <= level) == (p <= level) for level in (alpha, *_USUAL_LEVELS)):
            return text
    return str(p)


def stated_pvalue(p: float, alpha: float) -> str:
    """As in a sentence: "p = 0.0312", or "p < 0.0001"."""
    text = pvalue(p, alpha)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def plotted_pvalue(p: float) -> str:
    return "<0.001" if p < 0.001 else pvalue(p)


def number(value: float) -> str:
    """Six significant digits, or all the whole digits of a large number."""
    if 1e6 <= abs(value) < _TOO_LARGE:
        return f"{value:.0f}"
    return f"{value + 0.0:.6g}"  # adding 0.0 turns -0.0 into 0.0


def column(values: Sequence[float], digits: int = 6) -> list[str]:
    """The values with a common number of decimals: the fewest that show them all.

    The largest value gets at most `digits` significant digits, unless the smallest value would
    then have fewer than two.
    """
    values = [0.0 if value == SAS_ZERO else value for value in values]
    sizes = _finite_sizes(values) or [1.0]
    largest = max(sizes)
    smallest = min(size for size in sizes if size > _ROUND_OFF * largest)
    if _needs_scientific(smallest, largest):
        return [f"{value + 0.0:.{digits - 1}e}" for value in values]
    most = max(digits - 1 - _exponent(largest), _decimals_for_two_digits(smallest), 0)
    decimals = _without_idle_decimals(sizes, most)
    return [f"{round(value, decimals) + 0.0:.{decimals}f}" for value in values]


def _finite_sizes(values: Sequence[float]) -> list[float]:
    """The absolute values, without zeros and infinities."""
    return [abs(value) for value in values if value and math.isfinite(value)]


def _without_idle_decimals(values: Sequence[float], most: int) -> int:
    """The fewest decimals that show as much of the values as `most` decimals do."""
    for decimals in range(most):
        if all(round(value, decimals) == round(value, most) for value in values):
            return decimals
    return most


def mixed(values: Sequence[Hashable], decimals: int | None = None) -> list[str]:
    """Floats as one column, and anything else, such as a grade or "<0.1", as a label."""
    floats = [value for value in values if isinstance(value, float)]
    if decimals is None:
        numbers = iter(column(floats))
    else:
        numbers = (rounded(value, decimals) for value in floats)
    return [next(numbers) if isinstance(value, float) else label(value) for value in values]


def decimals_for(values: FloatArray, quartiles: FloatArray) -> int | None:
    """The decimals for the centres and spreads of an endpoint, or None for scientific notation.

    Weights recorded as 12.3 have means such as 12.34: one decimal more than the data, unless the
    data already have four digits. `values` are the endpoint's distinct values, and `quartiles`
    is (..., groups, 3).
    """
    values = values[np.isfinite(values)]
    sizes = np.sort(np.abs(values))
    round_off = _ROUND_OFF * sizes.max(initial=0)
    sizes = sizes[sizes > round_off]
    if not len(sizes):
        return 0
    typical = sizes[len(sizes) // 2]
    if _needs_scientific(typical, sizes[-1]):
        return None

    decimals = max(_CENTRE_DIGITS - 1 - _exponent(typical), 0)
    recorded = _recorded_decimals(sizes, typical)
    if recorded is not None:
        gains_a_decimal = recorded < decimals and len(values) > 1
        decimals = recorded + 1 if gains_a_decimal else recorded
        if _are_shown_in_full(values, sizes, recorded):
            return decimals

    # The group nearest to 0 needs two digits, and so do the differences between the values.
    group_sizes = np.abs(quartiles).max(axis=-1).ravel()
    to_show = [size for size in (*group_sizes, np.ptp(values)) if round_off < size < np.inf]
    return max([decimals, *map(_decimals_for_two_digits, to_show)])


def decimals_for_means(means: FloatArray, quartiles: FloatArray) -> int | None:
    """As `decimals_for`, where each value is itself a mean, such as the eggs a day in one tank.

    The last digits of 20.125 come from dividing by 8, and were never measured. So the values get
    at most four digits, unless their range, or the group nearest to 0, then has fewer than three.
    """
    decimals = decimals_for(means, quartiles)
    means = means[np.isfinite(means)]
    if not decimals:
        return decimals
    typical = np.median(np.abs(means[means != 0]))
    group_sizes = np.abs(quartiles).max(axis=-1).ravel()
    to_show = [size for size in (*group_sizes, np.ptp(means)) if 0 < size < np.inf]
    needed = [_decimals_for_two_digits(size) + 1 for size in to_show]
    return min(decimals, max(_CENTRE_DIGITS - 1 - _exponent(typical), *needed, 0))


def decimals_to_show_sign(value: float, beside: Sequence[float], fewest: int) -> int:
    """At least `fewest` decimals, and as many as keep the value from being printed as 0.

    A value that is mere round-off `beside` the others is 0, and needs no more.
    """
    round_off = _ROUND_OFF * max(_finite_sizes(beside), default=0.0)
    if abs(value) <= round_off or value == SAS_ZERO or float(rounded(value, fewest)):
        return fewest
    return -_exponent(abs(value))


def _recorded_decimals(sizes: FloatArray, typical: float) -> int | None:
    """The decimals to which most values were written down, or None if they were computed."""
    for decimals in range(max(_MOST_RECORDED_DIGITS - _exponent(typical), 1)):
        if np.count_nonzero(_end_within(sizes, decimals)) >= _SHARE_AS_RECORDED * len(sizes):
            return decimals
    return None


def _are_shown_in_full(values: FloatArray, sizes: FloatArray, decimals: int) -> bool:
    """Whether these decimals hold every value, and also tell the least from the greatest."""
    are_told_apart = len(values) == 1 or np.ptp(values) > 0.5 / 10**decimals
    return bool(are_told_apart and _end_within(sizes, decimals).all())


def _end_within(sizes: FloatArray, decimals: int) -> np.ndarray:
    """For each positive number, whether it has no digit beyond these decimals."""
    return np.abs(sizes.round(decimals) - sizes) <= _FLOAT32_ERROR * sizes


def _exponent(size: float) -> int:
    """The power of ten of a positive number's first digit: 2 for 345, and -2 for 0.03."""
    return math.floor(math.log10(size))


def _decimals_for_two_digits(size: float) -> int:
    return 1 - _exponent(size)


def _needs_scientific(smallest: float, largest: float) -> bool:
    return largest >= _TOO_LARGE or _exponent(smallest) < _LEAST_EXPONENT


def rounded(value: float, decimals: int | None) -> str:
    """With so many decimals, or for None in scientific notation. Zero never has a sign.

    Halves go away from 0, because readers check a table against a spreadsheet.
    """
    if value == SAS_ZERO:
        value = 0.0
    if decimals is None or not abs(value) < _TOO_LARGE:
        return f"{value:.{_CENTRE_DIGITS - 1}e}" if value else "0"
    with decimal.localcontext(decimal.Context(rounding=decimal.ROUND_HALF_UP)):
        return format(decimal.Decimal(f"{value:.15g}"), f"z.{decimals}f")


def ratio(value: float) -> str:
    """Three decimals. A small ratio has three digits, and no other ratio is rounded to 1."""
    if 0 < value < 0.1:
        return np.format_float_positional(value, 3, fractional=False)
    texts = (f"{value:.{decimals}f}" for decimals in range(3, 18))
    return next(text for text in texts if value == 1 or float(text) != 1)


def percent(percentage: float) -> str:
    return f"{rounded(percentage, 0)}%"


def half_integers(values: Sequence[float]) -> list[str]:
    """A column of rank statistics, which has a decimal only if ties gave some statistic a half."""
    decimals = 1 if any(value % 1 for value in values) else 0
    return [f"{value:.{decimals}f}" if value < _TOO_LARGE else number(value) for value in values]


def fixed(value: float) -> str:
    """Four decimals, for a z or a relative effect."""
    return f"{round(value, 4) + 0.0:.4f}"


def level(probability: float) -> str:
    """A confidence level, as in "95%"."""
    return f"{100 * probability:.10g}%"


def coverage(probability: float) -> str:
    """Four decimals, or as many as tell the probability from 1."""
    decimals = 4 if probability >= 1 else max(4, 2 - _exponent(1 - probability))
    return f"{probability:.{decimals}f}"


def label(value: Hashable) -> str:
    """On one line, and without the control characters that would garble a table."""
    text = without_invisible(in_plain_words(value))
    if text.isprintable():
        return text
    return "".join(" " if _garbles(character) else character for character in text)


def _garbles(character: str) -> bool:
    return unicodedata.category(character) in _GARBLING_CATEGORIES or character in _NONCHARACTERS
