"""Numbers out of columns of any type, text included, without losing a digit that ranks."""

import decimal
import math
import numbers
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import Array, BoolArray
from .columns import trim

EXACT_IN_FLOAT = 2**53
_SUBTRACTS_IN_INT64 = 2**62
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE)
_WITH_COMMA = re.compile(r"[+-]?[\d. ]*\d,\d[\d,.]*(e[+-]?\d+)?", re.IGNORECASE)
_CENSORED = re.compile(r"[<>\u2264\u2265].*|n\.?d\.?|b?[dq]l|b?l?lo[dq]|blq", re.IGNORECASE)
# What a missing value turns into when a column is cast to text.
_MISSING_TEXT = {"", "nan", "NaN", "NA", "N/A", "#N/A", "<NA>", "None", "NULL", "null"}


def parse_number(cell: Any) -> int | float | None:
    """The number in a cell; NaN if the cell is blank; None if it holds something else."""
    if isinstance(cell, str):
        text = trim(cell).replace("\u2212", "-")
        # Full-width digits are digits, but a footnote mark must not become one.
        if all(unicodedata.east_asian_width(character) == "F" for character in text):
            text = unicodedata.normalize("NFKC", text)
        if text in _MISSING_TEXT:
            return math.nan
        if not _NUMBER.fullmatch(text):
            return None
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    if isinstance(cell, np.timedelta64):
        return None
    if isinstance(cell, numbers.Integral | np.bool_):
        return int(cell)
    if isinstance(cell, decimal.Decimal):
        return int(cell) if cell.is_finite() and cell == int(cell) else float(cell)
    return float(cell) if isinstance(cell, numbers.Real) else None


class NotNumbersError(ValueError):
    """A column holds cells that are not numbers. A caller may know a better `cure`."""

    def __init__(self, problem: str, cells: list[Any] | None = None, cure: str = "") -> None:
        super().__init__(problem + cure)
        self.problem, self.cells, self.cure = problem, cells or [], cure


def read_numbers(column: pd.Series, name: str) -> tuple[Array, BoolArray]:
    """The values, with 0 where one is missing, and which are missing."""
    kind = column.dtype.kind
    if kind == "f":
        values = column.to_numpy(dtype=float, na_value=np.nan)
        is_missing = np.isnan(values)
        return np.where(is_missing, 0.0, values) if is_missing.any() else values, is_missing
    if kind in "iub":
        whole = column.to_numpy(dtype=np.uint64 if kind == "u" else np.int64, na_value=0)
        return narrowest_exact(whole), np.asarray(column.array.isna())
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=False) == "floating":
        return read_numbers(column.astype(float), name)
    codes, cells = factorize(column, name)
    parsed = [parse_number(cell) for cell in cells.tolist()]
    if bad := [cell for cell, n in zip(cells.tolist(), parsed, strict=True) if n is None]:
        problem = f"{name!r} has values that are not numbers: {listing(bad)}."
        raise NotNumbersError(problem, bad, _cure(bad, name))
    # The code of a missing cell is -1, which picks the NaN put last.
    distinct = np.array([*parsed, math.nan], dtype=object)
    is_missing = distinct != distinct
    distinct[is_missing] = 0
    return narrowest_exact(distinct)[codes], is_missing[codes]


def factorize(column: pd.Series, name: str) -> tuple[Array, pd.Index]:
    try:
        return pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise ValueError(
            f"{name!r} must hold one plain value in each row, not lists or other containers. "
            "Use DataFrame.explode to give each its own row."
        ) from error


def narrowest_exact(values: Array) -> Array:
    """float64 where it keeps all integers apart, else int64, else Python integers."""
    whole = (
        np.array([v for v in values if isinstance(v, int)], dtype=object)
        if values.dtype == object
        else values
    )
    largest = max(int(whole.max(initial=0)), -int(whole.min(initial=0)))
    if largest <= EXACT_IN_FLOAT:
        return values.astype(float)
    fits = largest < _SUBTRACTS_IN_INT64 and len(whole) == len(values)
    return values.astype(np.int64 if fits else object)


def _cure(cells: list[Any], name: str) -> str:
    texts = [trim(cell) for cell in cells if isinstance(cell, str)]
    cure = ""
    if name in texts:
        cure += " The header is repeated among the rows: remove those rows."
    if any("\u00b1" in text or "+/-" in text for text in texts):
        cure += " A mean with its spread is a summary row, not an observation: remove that row."
    if any(_WITH_COMMA.fullmatch(text) for text in texts):
        cure += (
            ' If the comma is a decimal mark, read the file with decimal=","; if it groups '
            'thousands, with thousands=",".'
        )
    if any(_CENSORED.fullmatch(text) for text in texts):
        cure += (
            " Results beyond a detection limit still have a rank: replace them all with one "
            "number beyond every measured value, so that they tie."
        )
    return cure or " Correct them, or replace them with NaN if they mean 'missing'."
