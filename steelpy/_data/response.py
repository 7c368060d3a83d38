"""The response: numbers to rank, and what they stand for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import _limits
from .._messages import check_limit, is_whole
from .._ranks.scale import Scale
from .._typing import Array, BoolArray
from .numbers import NotNumbersError, narrowest_exact, read_numbers


class Response(NamedTuple):
    values: Array
    is_missing: BoolArray
    scale: Scale = Scale()
    was_float32: bool = False


def read_response(column: pd.Series, name: str) -> Response:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
        codes = column.cat.codes.to_numpy()
        return Response(codes.astype(float), codes < 0, Scale(tuple(dtype.categories.tolist())))
    content = pd.api.types.infer_dtype(column) if dtype.kind in "OmM" else ""
    if dtype.kind == "m" or content.startswith("timedelta"):
        durations = pd.to_timedelta(column).astype("timedelta64[ns]").to_numpy()
        is_missing = np.isnat(durations)
        ticks = np.where(is_missing, 0, durations.view(np.int64))
        return Response(narrowest_exact(ticks), is_missing, Scale(is_duration=True))
    if dtype.kind == "M" or content.startswith("date"):
        raise ValueError(
            f"The response {name!r} holds dates. Subtract a starting date to make them "
            "durations; or, if a spreadsheet turned numbers into dates, correct them there."
        )
    try:
        values, is_missing = read_numbers(column, name)
    except NotNumbersError as error:
        if any(
            character.isdigit() for cell in column.dropna().head(50) for character in str(cell)[:1]
        ):
            raise
        raise NotNumbersError(
            error.problem,
            error.cells,
            f"{error.cure} If they are grades, give their order with pd.Categorical(values, "
            "categories=[lowest, ..., highest], ordered=True). If they are the groups, the "
            "response and the group are swapped.",
        ) from None
    return Response(values, is_missing, was_float32=dtype.kind == "f" and dtype.itemsize < 8)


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
    return Response(values, is_missing, scales.pop(), any(part.was_float32 for part in parts))


def _as_objects(values: Array) -> Array:
    return np.array([int(v) if is_whole(v) else v for v in values.tolist()], dtype=object)


def round_response(response: Response, decimals: int | None) -> Response:
    if decimals is None:
        return response
    if not is_whole(decimals):
        raise ValueError(f"decimals must be a whole number or None, not {decimals!r}.")
    check_limit("the size of decimals", abs(decimals), _limits.DECIMALS)
    if response.scale.is_ordinal:
        raise ValueError("An ordinal response cannot be rounded. Leave decimals=None.")
    values, places = response.values, int(decimals) - response.scale.digits
    if values.dtype.kind != "f":
        rounded = np.array([round(value, places) for value in values.tolist()], dtype=values.dtype)
        return response._replace(values=rounded)
    with np.errstate(over="ignore", invalid="ignore"):
        rounded = np.round(values, places)
    return response._replace(values=np.where(np.isfinite(rounded), rounded, values))
