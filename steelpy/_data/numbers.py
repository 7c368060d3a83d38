"""Numbers out of columns of any type, text included, without losing a digit that ranks."""

import decimal
import math
import numbers
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import Refusal
from .._messages import listing
from .._typing import Array, BoolArray
from .columns import decoded, trim

EXACT_IN_FLOAT = 2**53
SAS_ZERO = 16.0**-65  # what `read_sas` can make of a zero
_SUBTRACTS_IN_INT64 = 2**62
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE)
_WITH_COMMA = re.compile(
    r"([<>\u2264\u2265]=? ?)?[+-]?[\d. ]*\d,\d[\d,.]*(e[+-]?\d+)?", re.IGNORECASE
)
_LIMIT = re.compile(
    r"(?P<sign>[<>\u2264\u2265]=?) ?(?P<limit>.+)|b(l?loq|lq|ql|dl|lo?d)|(?P<above>a(u?loq|lq|ql))",
    re.IGNORECASE,
)
# A non-detect in a form that is not read, such as <0.1 mg/L or n.n.
_LIKE_A_LIMIT = re.compile(
    r"[<>\u2264-\u2267\uff1c\uff1e]|未満|以下|以上|不検出|^n\.? ?n\.?$"
    r"|\b([blu]{0,2}lo[dq]|blq|bql|bdl|below|above|less than|not detected)\b",
    re.IGNORECASE,
)
# What a missing value turns into when a column is cast to text.
_MISSING_TEXT = {"", "nan", "NaN", "NA", "N/A", "#N/A", "<NA>", "None", "NULL", "null"}


def parse_number(cell: Any) -> int | float | None:
    """The number in a cell; NaN if the cell is blank; None if it holds something else."""
    if isinstance(cell, str | bytes):
        text = trim(decoded(cell)).replace("\u2212", "-")
        # Full-width digits are digits, but a footnote mark must not become one.
        if all(unicodedata.east_asian_width(character) == "F" for character in text):
            text = unicodedata.normalize("NFKC", text)
        if text in _MISSING_TEXT:
            return math.nan
        if not _NUMBER.fullmatch(text):
            return None
        return int(text) if text.lstrip("+-").isdigit() else parse_number(float(text))
    if isinstance(cell, np.timedelta64):
        return None
    if isinstance(cell, numbers.Integral | np.bool_):
        return int(cell)
    if isinstance(cell, decimal.Decimal):
        return int(cell) if cell.is_finite() and cell == int(cell) else float(cell)
    if not isinstance(cell, numbers.Real):
        return None
    return 0.0 if cell == SAS_ZERO else float(cell)


class Limit(NamedTuple):
    """A non-detect, such as <0.1. BLQ and <LOQ have no `number`."""

    is_upper: bool
    number: float | None
    is_inclusive: bool
    text: str


def parse_limit(cell: Any) -> Limit | None:
    text = trim(str(decoded(cell)))
    text = text.translate({0xFF1C: "<", 0xFF1E: ">", 0x2266: "\u2264", 0x2267: "\u2265"})
    if (match := _LIMIT.fullmatch(text)) is None:
        return None
    sign, limit = match["sign"] or (">" if match["above"] else "<"), match["limit"] or "LOQ"
    number = parse_number(limit)
    if number != number or (number is None and not re.sub(r"[. ]", "", limit).isalpha()):
        return None
    shown = text if number is None else sign + limit
    return Limit(sign[0] in ">\u2265", number, sign not in "<>", shown)


class NotNumbersError(Refusal):
    """A column holds cells that are not numbers. A caller may know a better `cure`."""

    def __init__(self, problem: str, cells: list[Any] | None = None, cure: str = "") -> None:
        super().__init__(problem + cure)
        self.problem, self.cells, self.cure = problem, cells or [], cure


def not_numbers(cells: list[Any], name: str, *, beside_limits: bool = False) -> NotNumbersError:
    problem = f"{name!r} has values that are not numbers: {listing(cells)}."
    return NotNumbersError(problem, cells, _cure(cells, name, beside_limits))


def read_numbers(column: pd.Series, name: str) -> tuple[Array, BoolArray]:
    """The values, with 0 where one is missing, and which are missing."""
    values, is_missing, texts = read_cells(column, name)
    if texts is not None:
        raise not_numbers(pd.Series(texts).dropna().unique().tolist(), name)
    return values, is_missing


def read_cells(column: pd.Series, name: str) -> tuple[Array, BoolArray, Array | None]:
    """As `read_numbers`, and then each cell that holds something else, if any does."""
    kind = column.dtype.kind
    if kind == "f":
        values = column.to_numpy(dtype=float, na_value=np.nan)
        is_missing = np.isnan(values)
        is_zero = is_missing | (values == SAS_ZERO)
        return np.where(is_zero, 0.0, values) if is_zero.any() else values, is_missing, None
    if kind in "iub":
        whole = column.to_numpy(dtype=np.uint64 if kind == "u" else np.int64, na_value=0)
        return narrowest_exact(whole), np.asarray(column.array.isna()), None
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=False) == "floating":
        return read_cells(column.astype(float), name)
    codes, cells = factorize(column, name)
    parsed = [parse_number(cell) for cell in cells.tolist()]
    # The code of a missing cell is -1, which picks the NaN put last.
    distinct = np.array([*(0 if x is None else x for x in parsed), math.nan], dtype=object)
    is_missing, texts = distinct != distinct, None
    distinct[is_missing] = 0
    if None in parsed:
        others = [decoded(x) if n is None else None for x, n in zip(cells, parsed, strict=True)]
        texts = pd.Series([*others, None], dtype=object).to_numpy()[codes]
    return narrowest_exact(distinct)[codes], is_missing[codes], texts


def factorize(column: pd.Series, name: str) -> tuple[Array, pd.Index]:
    try:
        return pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise Refusal(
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


def _cure(cells: list[Any], name: str, beside_limits: bool) -> str:
    texts = [trim(cell) for cell in cells if isinstance(cell, str)]
    cure = ""
    if name in texts:
        cure += " The header is repeated among the rows: remove those rows."
    if any("\u00b1" in text or "+/-" in text for text in texts):
        cure += " A mean with its spread is a summary row, not an observation: remove that row."
    limits = [text for text in texts if _LIKE_A_LIMIT.search(text)]
    if any(map(_WITH_COMMA.fullmatch, texts)):
        # pandas applies its options only to a column that has nothing but numbers.
        cure += (
            ' If the comma is a decimal mark, use .replace(",", ".", regex=True) on the column; if '
            'it groups thousands, .replace(",", "", regex=True).'
            if limits or beside_limits
            else ' If the comma is a decimal mark, read the file with decimal=","; if it groups '
            'thousands, with thousands=",".'
        )
    if not all(parse_limit(text) or _WITH_COMMA.fullmatch(text) for text in limits):
        cure += ' Write a result beyond a limit with nothing else, as "<0.1", ">500" or "<LOQ".'
    if any(map(parse_limit, texts)):
        cure += (
            " Values beyond a detection limit are ranked only in a response that is a plain "
            "column: they can be neither computed with nor counted."
        )
    if any(re.fullmatch(r"n\.?d\.?", text, re.IGNORECASE) for text in texts):
        cure += ' Replace ND with "<LOD" if it means below the detection limit, or NaN if not done.'
    return cure or " Correct them, or replace them with NaN if they mean 'missing'."
