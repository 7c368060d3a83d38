"""How numbers and labels read in reports and plots."""

import datetime
import math
import unicodedata
from collections.abc import Hashable

_SMALLEST_PVALUE = 1e-300


def pvalue(p: float) -> str:
    if p < _SMALLEST_PVALUE:
        return f"<{_SMALLEST_PVALUE:g}"
    return f"{p:.2e}" if p < 0.001 else f"{p:.4f}"


def number(value: float) -> str:
    """Six significant digits, or all the whole ones of a large number."""
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"


def half_integer(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0") if value < 1e15 else number(value)


def fixed(value: float) -> str:
    return f"{round(value, 4) + 0.0:.4f}"


def level(chance: float) -> str:
    return f"{100 * chance:.10g}%"


def coverage(chance: float) -> str:
    """With enough digits to tell it from 1."""
    digits = 4 if chance >= 1 else max(4, 2 - math.floor(math.log10(1 - chance)))
    return f"{chance:.{digits}f}"


def label(value: Hashable) -> str:
    """On one line, and without the control characters that would garble a table."""
    text = str(value)
    if isinstance(value, datetime.datetime):
        text = text.removesuffix(" 00:00:00")
    return "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in text)
