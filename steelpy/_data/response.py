"""The response: numbers to rank, and what they stand for."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import Note, Refusal
from .._messages import is_whole, plural
from .._ranks.scale import Scale
from .._screening.findings import Finding
from .._typing import Array, BoolArray
from .labels import Levels
from .merged_values import Merge, merged_note
from .numbers import NotNumbersError, narrowest_exact, not_numbers, parse_limit, read_cells

_ROUND_OFF = 1e-12


class Response(NamedTuple):
    """`texts` has the cells that are neither numbers nor missing, and None for the others."""

    values: Array
    is_missing: BoolArray
    scale: Scale = Scale()
    was_float32: bool = False
    texts: Array | None = None


def read_response(column: pd.Series, name: str) -> Response:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
        codes = column.cat.codes.to_numpy()
        return Response(codes.astype(float), codes < 0, Scale(tuple(dtype.categories.tolist())))
    content = pd.api.types.infer_dtype(column) if dtype.kind in "OmM" else ""
    if dtype.kind == "m" or content.startswith("timedelta"):
        ticks, is_missing = _read_durations(column)
        return Response(narrowest_exact(ticks), is_missing, Scale(is_duration=True))
    if dtype.kind == "M" or content.startswith("date"):
        raise Refusal(
            Note(
                f"The response {name!r} holds dates.",
                "Subtract a starting date to make them "
                "durations; or, if a spreadsheet turned numbers into dates, correct them there.",
            )
        )
    values, is_missing, texts = read_cells(column, name)
    return Response(values, is_missing, Scale(), dtype.kind == "f" and dtype.itemsize < 8, texts)


def _read_durations(column: pd.Series) -> tuple[Array, BoolArray]:
    """Nanoseconds, with 0 where a duration is missing, and which are missing."""
    try:
        durations = pd.to_timedelta(column).astype("timedelta64[ns]").to_numpy()
    except (pd.errors.OutOfBoundsTimedelta, OverflowError):  # 64 bits hold only 292 years
        is_missing = column.isna().to_numpy()
        ticks = np.zeros(len(column), dtype=object)
        ticks[~is_missing] = np.array([_nanoseconds(x) for x in column[~is_missing]], dtype=object)
        return ticks, is_missing
    is_missing = np.isnat(durations)
    return np.where(is_missing, 0, durations.view(np.int64)), is_missing


def _nanoseconds(duration: datetime.timedelta | np.timedelta64) -> int:
    if isinstance(duration, pd.Timedelta):
        duration = duration.to_timedelta64()
    if isinstance(duration, datetime.timedelta):
        return duration // datetime.timedelta(microseconds=1) * 1000
    unit = np.ones((), dtype=duration.dtype).astype("timedelta64[ns]")
    return int(duration.astype(np.int64)) * int(unit.astype(np.int64))


def join_responses(parts: Sequence[Response]) -> Response:
    """Several groups' responses, end to end."""
    scales = {part.scale for part in parts if not part.is_missing.all()} or {Scale()}
    if len(scales) > 1:
        raise ValueError(
            "The samples are on different scales. Make them all numbers, all durations, or all "
            "ordered categoricals with the same categories."
        )
    is_mixed = len({part.values.dtype for part in parts}) > 1
    values = np.concatenate([_as_objects(p.values) if is_mixed else p.values for p in parts])
    is_missing = np.concatenate([part.is_missing for part in parts])
    texts = None
    if any(part.texts is not None for part in parts):
        each = [np.full(len(p.values), None) if p.texts is None else p.texts for p in parts]
        texts = np.concatenate(each)
    return Response(values, is_missing, scales.pop(), any(p.was_float32 for p in parts), texts)


def _as_objects(values: Array) -> Array:
    return np.array([int(v) if is_whole(v) else v for v in values.tolist()], dtype=object)


def rounded(values: Array, places: int | None) -> Array:
    if places is None:
        return values
    if values.dtype.kind != "f":
        return np.array([round(value, places) for value in values.tolist()], dtype=values.dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        found = np.round(values, places)
    return np.where(np.isfinite(found), found, values)


def rank_nondetects(
    raw: Array, texts: Array, counts: Array, groups: Levels, decimals: int | None, name: str
) -> tuple[Array, Scale, Finding]:
    """One test's values as positions in a scale, by Helsel's rule.

    Nothing is known of the order below the highest "<" limit, so all values there tie, measured or
    not; and likewise above the lowest ">" limit.
    """
    codes, cells = pd.factorize(texts)
    limits = [parse_limit(cell) for cell in cells]
    if others := [cell for cell, limit in zip(cells, limits, strict=True) if limit is None]:
        error = not_numbers(others, name, beside_limits=any(limits))
        if (codes >= 0).all() and not any(str(cell)[:1].isdigit() for cell in others):
            cure = (
                f"{error.cure} If they are grades, give their order with pd.Categorical(values, "
                "categories=[lowest, ..., highest], ordered=True). If they are the groups, they "
                "belong on the other side: the response and the group are swapped."
            )
            raise NotNumbersError(error.problem, others, cure)
        raise error
    values, is_measured = rounded(raw, decimals), codes < 0
    sides, ends, bounds, said = np.zeros(len(raw), dtype=np.int64), {}, [], []
    merges = []
    for side, word in ((-1, "lowest"), (1, "highest")):
        alike = [x for x in limits if x is not None and x.is_upper == (side > 0)]
        if not alike:
            continue
        end = min(
            alike, key=lambda x: (x.number is None, side * (x.number or 0), -x.is_inclusive, x.text)
        )
        is_beyond = np.isin(codes, [i for i, limit in enumerate(limits) if limit in alike])
        if end.number is not None:
            passes = np.greater_equal if end.is_inclusive else np.greater
            # Neither round-off nor rounding may carry a measured value across the limit.
            is_past = [passes(side * x, side * end.number).astype(bool) for x in (raw, values)]
            if not end.is_inclusive:
                is_past[0] &= np.abs(raw - end.number) > _ROUND_OFF * abs(end.number)
            is_beyond |= is_measured & is_past[0] & is_past[1]
            bounds.append((end.number, -side * (end.is_inclusive - 0.5)))
        sides[is_beyond], ends[side] = side, end.text
        said.append(f"{end.text} were tied at the {word} rank")
        if (is_merged := is_beyond & is_measured).any():
            merges.append(Merge(end, is_merged, [x if x in alike else None for x in limits], codes))
    if len(bounds) == 2 and bounds[0] > bounds[1]:
        raise Refusal(
            Note(
                f"{name!r} has the limits {ends[-1]} and {ends[1]}, which overlap.",
                "Its values have no order, so test results with different limits apart.",
            )
        )
    measured, positions = np.unique(values[sides == 0], return_inverse=True)
    numbers = [int(x) if is_whole(x) and abs(x) < 1e15 else x for x in measured.tolist()]
    categories = (*filter(None, [ends.get(-1)]), *numbers, *filter(None, [ends.get(1)]))
    found = np.where(sides > 0, len(categories) - 1.0, 0.0)
    found[sides == 0] = positions + (-1 in ends)
    handling, note = f"All results {' and all results '.join(said)}", Note("")
    if n_merged := int(counts[is_measured & (sides != 0)].sum()):
        handling += f", including {plural(n_merged, 'measured value')}"
        tied = f"all results {' and all results '.join(said)}"
        note = merged_note(name, merges, tied, raw, counts, groups)
    elif -1 in ends and len(measured) and measured[0] == 0 and not any(map(str.isdigit, ends[-1])):
        note = Note(
            f"{name!r} has both zeros and {ends[-1]}, and the zeros rank higher.",
            "If they mean the same, write them alike.",
        )
    return found, Scale(categories, has_nondetects=True), Finding("limits", note, f"{handling}.")
