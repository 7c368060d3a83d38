"""Pieces of error messages, and checks of arguments that many functions share."""

import datetime
import difflib
import math
import numbers
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np


def listing(values: Iterable[Any], most: int = 6) -> str:
    values = list(values)
    shown = ", ".join(_shown(value) for value in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def _shown(value: Any) -> str:
    if type(value) is tuple and 1 < len(value) <= 4:  # each label of a pair must stay readable
        return f"({', '.join(map(_shown, value))})"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def in_plain_words(label: Any) -> str:
    """As a report gives it: a date without its midnight, and a dose of 10.0 as 10."""
    if isinstance(label, datetime.datetime):
        return str(label).removesuffix(" 00:00:00")
    return str(label).removesuffix(".0") if isinstance(label, float | np.floating) else str(label)


def with_and(names: Iterable[str]) -> str:
    """As in "generation, age and sex"; or "" for no names."""
    *earlier, last = list(names) or [""]
    return f"{', '.join(earlier)} and {last}" if earlier else last


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def closest(wanted: Any, known: Iterable[Any]) -> list[Any]:
    """The known value that a mistyped one most resembles, if any does."""
    by_text = {str(value).casefold(): value for value in known}
    matches = difflib.get_close_matches(str(wanted).strip().casefold(), by_text, n=1)
    return [by_text[match] for match in matches]


def suggestion(wanted: Any, known: Iterable[Any]) -> str:
    return "".join(f" Did you mean {value!r}?" for value in closest(wanted, known))


def check_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} must be one of {listing(choices)}, not {value!r}.{suggestion(value, choices)}"
        )


def is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def is_whole(value: Any) -> bool:
    if isinstance(value, numbers.Integral):  # also one too large to be a float
        return is_real(value)
    return is_real(value) and math.isfinite(value) and value == int(value)


def check_probability(name: str, value: Any, example: float = 0.05) -> float:
    if not is_real(value) or not 0 < value < 1:
        raise ValueError(
            f"{name} must be a number between 0 and 1, such as {example}, not {value!r}."
        )
    return float(value)


def check_count(name: str, value: Any, limit: int) -> int:
    if not is_whole(value) or value < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}.")
    check_limit(name, value, limit)
    return int(value)


def check_limit(name: str, value: float, limit: int, cure: str = "Use a smaller one.") -> None:
    if value > limit:
        shown = f"{value:,}" if value < 10**18 else "far more"
        raise ValueError(f"The limit for {name} is {limit:,}, and this is {shown}. {cure}")


def check_positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    if not is_real(value) or not 0 <= value <= sys.float_info.max or (value == 0 and not or_zero):
        bound = "zero or more" if or_zero else "above zero"
        raise ValueError(f"{name} must be a finite number, {bound}, not {value!r}.")
    return float(value)


def check_flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)
