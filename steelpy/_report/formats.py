"""How numbers and labels read in reports and plots."""

import decimal
import math
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._invisible import without_invisible
from .._messages import in_plain_words
from .._ranks.description import SAS_ZERO
from .._typing import FloatArray

_USUAL_LEVELS = (0.1, 0.05, 0.025, 0.01, 0.005, 0.001)
# A centre shows so many digits. Data with over `_MOST_RECORDED` were computed, not written down.
_DIGITS, _MOST_RECORDED = 4, 6
_MOST_VALUES = 0.75  # a laboratory's few results with a further digit must not set all the rest
_FLOAT32_SLACK = 1.2e-7
_GARBLING = ("Cc", "Cs", "Zl", "Zp")


def pvalue(p: float, alpha: float = 0.05) -> str:
    """Four decimals, and more where alpha needs them or rounding would carry p across a level."""
    decimals = max(4, 1 - _magnitude(alpha))
    if p < 10.0**-decimals:
        return f"<{10.0**-decimals:.{decimals}f}"
    texts = (f"{p:.{places}f}" for places in range(decimals, decimals + 20))
    levels = (alpha, *_USUAL_LEVELS)
    return next((x for x in texts if all((float(x) <= a) == (p <= a) for a in levels)), str(p))


def number(value: float) -> str:
    """Six significant digits, or all the whole ones of a large number."""
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"


def column(values: Sequence[float], digits: int = 6) -> list[str]:
    """With one number of decimals: the fewest that show them all, to so many digits at most."""
    values = [0.0 if value == SAS_ZERO else value for value in values]
    sizes = [abs(value) for value in values if value and math.isfinite(value)] or [1.0]
    # Round-off, as in 0.3 - 0.1 - 0.2, must not set the decimals.
    smallest = min(size for size in sizes if size > 1e-12 * max(sizes))
    top, bottom = (_magnitude(size) for size in (max(sizes), smallest))
    if top >= 15 or bottom < -7:
        return [f"{value + 0.0:.{digits - 1}e}" for value in values]
    most = max(digits - 1 - top, 1 - bottom, 0)
    fits = (d for d in range(most) if all(round(x, d) == round(x, most) for x in sizes))
    decimals = next(fits, most)
    return [f"{round(value, decimals) + 0.0:.{decimals}f}" for value in values]


def mixed(values: Sequence[Any]) -> list[str]:
    """Floats as one column, and anything else, such as a grade or "<0.1", as a label."""
    numbers = iter(column([value for value in values if isinstance(value, float)]))
    return [next(numbers) if isinstance(value, float) else label(value) for value in values]


def decimals_for(values: FloatArray, quartiles: FloatArray) -> int | None:
    """The decimals for centres and spreads of these sorted values; None for scientific notation.

    One more than most values were recorded to, unless those already have enough digits.
    `quartiles` ends in an axis of each group's three.
    """
    values = values[np.isfinite(values)]
    sizes = np.sort(np.abs(values))
    round_off = 1e-12 * sizes.max(initial=0)
    if not len(sizes := sizes[sizes > round_off]):
        return 0
    magnitude = _magnitude(sizes[len(sizes) // 2])
    if sizes[-1] >= 1e15 or magnitude < -7:
        return None
    decimals = enough = max(_DIGITS - 1 - magnitude, 0)
    for recorded in range(max(_MOST_RECORDED - magnitude, 1)):
        is_whole = np.abs(sizes.round(recorded) - sizes) <= _FLOAT32_SLACK * sizes
        if np.count_nonzero(is_whole) >= _MOST_VALUES * len(sizes):
            decimals = recorded + (recorded < enough and len(values) > 1)
            if is_whole.all() and (len(values) == 1 or np.ptp(values) > 0.5 / 10**recorded):
                return decimals
            break
    # The group nearest to 0 needs two digits, and so do the differences between the values.
    groups = np.abs(quartiles).max(axis=-1).ravel()
    needed = [x for x in (*groups, np.ptp(values)) if round_off < x < np.inf]
    return max([decimals, *(1 - _magnitude(x) for x in needed)])


def _magnitude(size: float) -> int:
    return math.floor(math.log10(size))


def rounded(value: float, decimals: int | None) -> str:
    """Halves go away from 0, as in a spreadsheet, against which readers check a table."""
    value = 0.0 if value == SAS_ZERO else value
    if decimals is None or not math.isfinite(value):
        return f"{value:.{_DIGITS - 1}e}" if value else "0"
    with decimal.localcontext(decimal.Context(rounding=decimal.ROUND_HALF_UP)):
        return format(decimal.Decimal(f"{value:.15g}"), f"z.{decimals}f")


def percent(share: float) -> str:
    return f"{rounded(share, 0 if abs(share) < 1e15 else None)}%"


def half_integers(values: Sequence[float]) -> list[str]:
    decimals = int(any(value % 1 for value in values))
    return [f"{value:.{decimals}f}" if value < 1e15 else number(value) for value in values]


def plotted_pvalue(p: float) -> str:
    return "<0.001" if p < 0.001 else pvalue(p)


def fixed(value: float) -> str:
    return f"{round(value, 4) + 0.0:.4f}"


def level(chance: float) -> str:
    return f"{100 * chance:.10g}%"


def coverage(chance: float) -> str:
    """With enough digits to tell it from 1."""
    digits = 4 if chance >= 1 else max(4, 2 - _magnitude(1 - chance))
    return f"{chance:.{digits}f}"


def label(value: Hashable) -> str:
    """On one line, and without the control characters that would garble a table."""
    text = without_invisible(in_plain_words(value))
    return "".join(
        " " if unicodedata.category(c) in _GARBLING or c in "\ufffe\uffff" else c for c in text
    )
