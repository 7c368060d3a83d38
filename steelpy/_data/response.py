"""Read a response (numbers, grades or durations) as numbers to rank, with their `Scale`."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import Note, Refusal
from .._messages import is_whole
from .._ranks.scale import Scale
from .._typing import Array, BoolArray
from .numbers import narrowest_exact, read_cells


class Response(NamedTuple):
    """One response. The arrays have an entry for each row, as in `ColumnCells`.

    Grades are held as their positions in the scale, and durations as nanoseconds.
    """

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
        nanoseconds, is_missing = _read_durations(column)
        return Response(narrowest_exact(nanoseconds), is_missing, Scale(is_duration=True))
    if dtype.kind == "M" or content.startswith("date"):
        raise Refusal(
            Note(
                f"The response {name!r} holds dates.",
                "Subtract a starting date to make them durations; or, "
                "if a spreadsheet turned numbers into dates, correct them there.",
            )
        )
    values, is_missing, texts = read_cells(column, name)
    was_float32 = dtype.kind == "f" and dtype.itemsize < 8
    return Response(values, is_missing, Scale(), was_float32, texts)


def _read_durations(column: pd.Series) -> tuple[Array, BoolArray]:
    """Nanoseconds, with 0 where a duration is missing, and a mask of the missing durations."""
    try:
        durations = pd.to_timedelta(column).astype("timedelta64[ns]").to_numpy()
    except (pd.errors.OutOfBoundsTimedelta, OverflowError):  # 64 bits hold only 292 years
        is_missing = column.isna().to_numpy()
        nanoseconds = np.zeros(len(column), dtype=object)
        nanoseconds[~is_missing] = np.array(
            [_nanoseconds(x) for x in column[~is_missing]], dtype=object
        )
        return nanoseconds, is_missing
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
    return Response(
        values=_join_values([part.values for part in parts]),
        is_missing=np.concatenate([part.is_missing for part in parts]),
        scale=scales.pop(),
        was_float32=any(part.was_float32 for part in parts),
        texts=_join_texts(parts),
    )


def _join_values(parts: list[Array]) -> Array:
    """Mixed types become Python numbers, because NumPy would round large integers to floats."""
    if len({part.dtype for part in parts}) > 1:
        parts = [_as_python_numbers(part) for part in parts]
    return np.concatenate(parts)


def _as_python_numbers(values: Array) -> Array:
    return np.array([int(x) if is_whole(x) else x for x in values.tolist()], dtype=object)


def _join_texts(parts: Sequence[Response]) -> Array | None:
    if all(part.texts is None for part in parts):
        return None
    return np.concatenate(
        [np.full(len(part.values), None) if part.texts is None else part.texts for part in parts]
    )


def rounded(values: Array, places: int | None) -> Array:
    """The values to `places` decimals, in the same shape and type. None means no rounding."""
    if places is None:
        return values
    if values.dtype.kind != "f":
        return np.array([round(value, places) for value in values.tolist()], dtype=values.dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        result = np.round(values, places)
    # np.round multiplies by 10**places, which overflows for a huge value. Such a value is kept.
    return np.where(np.isfinite(result), result, values)
