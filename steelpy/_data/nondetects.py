"""Rank non-detects, such as "<0.1" and ">500", among the measured values.

This is Helsel's rule. Take the results <1, <5, 3, 7 and 9. "<5" may be above or below 3, so nothing
is known of the order below the highest "<" limit. All results there tie, measured or not, and the
scale becomes ("<5", 7, 9). Likewise, all results above the lowest ">" limit tie.

A *tail* is one of these two tie groups: the lower tail or the upper tail.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import Note, Refusal
from .._messages import is_whole, plural
from .._ranks.scale import Scale
from .._screening.findings import Finding
from .._typing import Array, BoolArray, FloatArray
from .labels import Levels
from .merged_values import Tail, merged_note
from .numbers import Limit, NotNumbersError, not_numbers, parse_limit
from .response import rounded

# A value this close to a limit, relative to the limit, is the limit itself with round-off.
_ROUND_OFF = 1e-12
_MOST_SHOWN_AS_INTEGER = 1e15  # larger floats would print digits that were never measured


class RankedNondetects(NamedTuple):
    """Each row's position among the categories of `scale`, and what to tell the user."""

    positions: FloatArray
    scale: Scale
    finding: Finding


def rank_nondetects(
    raw: Array, texts: Array, counts: Array, groups: Levels, decimals: int | None, name: str
) -> RankedNondetects:
    """Put the results of one test on an ordinal scale.

    The arrays have an entry for each row: `raw` has the measured values before rounding, `texts`
    has the non-detects (None for a measured value), and `counts` has the frequency weights.
    """
    codes, limits = _read_limits(texts, name)
    values = rounded(raw, decimals)
    lower = _find_tail(limits, codes, raw, values, is_upper=False)
    upper = _find_tail(limits, codes, raw, values, is_upper=True)
    if lower and upper:
        _check_no_overlap(lower.limit, upper.limit, name)
    positions, categories = _ordinal_scale(values, lower, upper)
    tails = [tail for tail in (lower, upper) if tail]
    finding = _describe(tails, categories, raw, counts, groups, name)
    return RankedNondetects(positions, Scale(categories, has_nondetects=True), finding)


def _read_limits(texts: Array, name: str) -> tuple[Array, list[Limit]]:
    """Each row's position among the distinct limits (-1 if measured), and those limits."""
    codes, cells = pd.factorize(texts)
    parsed = [parse_limit(cell) for cell in cells]
    limits = [limit for limit in parsed if limit is not None]
    unreadable = [cell for cell, limit in zip(cells, parsed, strict=True) if limit is None]
    if not unreadable:
        return codes, limits

    error = not_numbers(unreadable, name, beside_limits=bool(limits))
    has_numbers = (codes < 0).any() or any(str(cell)[:1].isdigit() for cell in unreadable)
    if has_numbers:
        raise error
    cure = (
        f"{error.cure} If they are grades, give their order with pd.Categorical(values, "
        "categories=[lowest, ..., highest], ordered=True). If they are the groups, they "
        "belong on the other side: the response and the group are swapped."
    )
    raise NotNumbersError(error.problem, unreadable, cure)


def _find_tail(
    limits: list[Limit], codes: Array, raw: Array, values: Array, *, is_upper: bool
) -> Tail | None:
    """The results that tie at one end of the scale, or None if that end has no non-detect."""
    own_limits = {code: limit for code, limit in enumerate(limits) if limit.is_upper == is_upper}
    if not own_limits:
        return None
    widest = min(own_limits.values(), key=_widest_first)
    is_merged = (codes < 0) & _is_beyond(widest, raw, values)
    is_tied = is_merged | np.isin(codes, list(own_limits))
    return Tail(widest, is_tied, is_merged, [own_limits.get(i) for i in range(len(limits))], codes)


def _widest_first(limit: Limit) -> tuple[bool, float, bool, str]:
    """A sort key. The limit that covers most values is first: <=5, <5, <1, <LOQ."""
    sign = 1 if limit.is_upper else -1
    return limit.number is None, sign * (limit.number or 0), not limit.is_inclusive, limit.text


def _is_beyond(limit: Limit, raw: Array, values: Array) -> BoolArray:
    """Which values the limit covers, both before rounding (`raw`) and after it (`values`).

    So rounding never moves a measured value into the tail. A value that differs from the limit only
    by round-off counts as equal to it, which "<=5" covers and "<5" does not.
    """
    if limit.number is None:
        return np.zeros(len(raw), dtype=bool)
    sign = 1 if limit.is_upper else -1
    exceeds = np.greater_equal if limit.is_inclusive else np.greater
    is_beyond: BoolArray = exceeds(sign * raw, sign * limit.number).astype(bool)
    is_beyond &= exceeds(sign * values, sign * limit.number).astype(bool)
    is_at_limit = np.abs(raw - limit.number) <= _ROUND_OFF * abs(limit.number)
    if limit.is_inclusive:
        return is_beyond | is_at_limit
    return is_beyond & ~is_at_limit


def _check_no_overlap(lower: Limit, upper: Limit, name: str) -> None:
    """Refuse "<5" beside ">3", and "<=5" beside ">=5": one value could be in both tails."""
    if lower.number is None or upper.number is None:
        return
    share_a_point = lower.number == upper.number and lower.is_inclusive and upper.is_inclusive
    if lower.number > upper.number or share_a_point:
        raise Refusal(
            Note(
                f"{name!r} has the limits {lower.text} and {upper.text}, which overlap.",
                "The values then have no order. Test results with different limits separately.",
            )
        )


def _ordinal_scale(
    values: Array, lower: Tail | None, upper: Tail | None
) -> tuple[FloatArray, tuple[str | float, ...]]:
    """Each row's position, and the categories: lower tail, distinct values, upper tail."""
    is_between = np.ones(len(values), dtype=bool)
    for tail in filter(None, (lower, upper)):
        is_between &= ~tail.is_tied
    distinct, codes = np.unique(values[is_between], return_inverse=True)
    categories: list[str | float] = [
        int(x) if is_whole(x) and abs(x) < _MOST_SHOWN_AS_INTEGER else x for x in distinct.tolist()
    ]
    positions = np.zeros(len(values))
    positions[is_between] = codes
    if lower:
        categories.insert(0, lower.limit.text)
        positions[is_between] += 1
    if upper:
        categories.append(upper.limit.text)
        positions[upper.is_tied] = len(categories) - 1
    return positions, tuple(categories)


def _describe(
    tails: list[Tail],
    categories: tuple[str | float, ...],
    raw: Array,
    counts: Array,
    groups: Levels,
    name: str,
) -> Finding:
    """The report's sentence on what was tied, and a warning if measured values are affected."""
    what_was_tied = " and all results ".join(map(_tied_clause, tails))
    merging = [tail for tail in tails if tail.is_merged.any()]
    n_merged = sum(int(counts[tail.is_merged].sum()) for tail in merging)
    handling = f"All results {what_was_tied}"
    if n_merged:
        handling += f", including {plural(n_merged, 'measured value')}"
        note = merged_note(name, merging, f"all results {what_was_tied}", raw, counts, groups)
    else:
        note = _zeros_note(tails[0].limit, categories, name)
    return Finding("limits", note, f"{handling}.")


def _tied_clause(tail: Tail) -> str:
    end = "highest" if tail.limit.is_upper else "lowest"
    return f"{tail.limit.text} were tied at the {end} rank"


def _zeros_note(limit: Limit, categories: tuple[str | float, ...], name: str) -> Note:
    """A limit without a number, such as <LOQ, ranks below a measured 0, which may mean the same."""
    has_digits = any(map(str.isdigit, limit.text))
    zero_is_next = categories[1:2] == (0,)
    if limit.is_upper or has_digits or not zero_is_next:
        return Note("")
    return Note(
        f"{name!r} has both zeros and {limit.text}, and the zeros rank higher.",
        "If they mean the same, write them alike.",
    )
