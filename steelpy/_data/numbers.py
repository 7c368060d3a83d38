"""Read numbers from a column of any type, text included.

Two different integers never become equal: those too large for a float stay integers. A cell that
is not a number is either a non-detect, such as "<0.1", or an error whose message gives a cure.
"""

import decimal
import math
import numbers
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import Refusal
from .._messages import listing
from .._ranks.description import SAS_ZERO
from .._typing import Array, BoolArray
from .columns import decoded, trim

EXACT_IN_FLOAT = 2**53  # a float64 holds every integer up to this
_SUBTRACTS_IN_INT64 = 2**62  # the difference of two smaller integers cannot overflow

# In these patterns, \u2264 and \u2265 are the signs for <= and >=.
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE)
# A number such as 1,5 or <1,000.
_WITH_COMMA = re.compile(
    r"([<>\u2264\u2265]=? ?)?[+-]?[\d. ]*\d,\d[\d,.]*(e[+-]?\d+)?", re.IGNORECASE
)
# A non-detect: a sign and a limit (<0.1, >ULOQ), or an abbreviation (BLQ, ALQ).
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
# The full-width and Japanese forms of the signs <, >, <= and >=.
_USUAL_SIGNS = {0xFF1C: "<", 0xFF1E: ">", 0x2266: "\u2264", 0x2267: "\u2265"}
# What a missing value turns into when a column is cast to text.
_MISSING_TEXT = {"", "nan", "NaN", "NA", "N/A", "#N/A", "<NA>", "None", "NULL", "null"}


def parse_number(cell: object) -> int | float | None:
    """The number in a cell; NaN if the cell is blank; None if it holds something else."""
    if isinstance(cell, str | bytes):
        return _parse_text(decoded(cell))
    if isinstance(cell, np.timedelta64):  # which NumPy counts as an integer
        return None
    if isinstance(cell, numbers.Integral | np.bool_):
        return int(cell)
    if isinstance(cell, decimal.Decimal):
        return int(cell) if cell.is_finite() and cell == int(cell) else float(cell)
    if not isinstance(cell, numbers.Real):
        return None
    return 0.0 if cell == SAS_ZERO else float(cell)


def _parse_text(text: str) -> int | float | None:
    text = trim(text).replace("\u2212", "-")  # the typographic minus
    # Convert only full-width text, because NFKC would also turn a footnote mark into a digit.
    if all(unicodedata.east_asian_width(character) == "F" for character in text):
        text = unicodedata.normalize("NFKC", text)
    if text in _MISSING_TEXT:
        return math.nan
    if not _NUMBER.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() else parse_number(float(text))


class Limit(NamedTuple):
    """A non-detect. "<=0.1" is Limit(is_upper=False, number=0.1, is_inclusive=True, text="<=0.1").

    BLQ and <LOQ have no `number`.
    """

    is_upper: bool
    number: float | None
    is_inclusive: bool
    text: str


def parse_limit(cell: object) -> Limit | None:
    """The non-detect in a cell, or None if the cell holds something else."""
    text = trim(str(decoded(cell))).translate(_USUAL_SIGNS)
    match = _LIMIT.fullmatch(text)
    if match is None:
        return None
    sign = match["sign"] or (">" if match["above"] else "<")
    limit = match["limit"] or "LOQ"
    number = parse_number(limit)
    is_blank = number != number  # NaN, as in "<NA"
    is_name = re.sub(r"[. ]", "", limit).isalpha()  # such as LOQ or L.O.D.
    if is_blank or (number is None and not is_name):
        return None
    return Limit(
        is_upper=sign[0] in ">\u2265",
        number=number,
        is_inclusive=sign not in "<>",
        text=text if number is None else sign + limit,
    )


class NotNumbersError(Refusal):
    """A column holds cells that are not numbers. A caller may know a better `cure`."""

    def __init__(self, problem: str, cells: list[object] | None = None, cure: str = "") -> None:
        super().__init__(problem + cure)
        self.problem = problem
        self.cells = cells or []
        self.cure = cure


def not_numbers(cells: list[object], name: str, *, beside_limits: bool = False) -> NotNumbersError:
    """The error for these cells. `beside_limits` says that the column has non-detects too."""
    problem = f"{name!r} has values that are not numbers: {listing(cells)}."
    return NotNumbersError(problem, cells, _cure(cells, name, beside_limits))


def read_numbers(column: pd.Series, name: str) -> tuple[Array, BoolArray]:
    """The values, with 0 for a missing value, and a mask of the missing values. Refuses text."""
    values, is_missing, texts = read_cells(column, name)
    if texts is not None:
        raise not_numbers(pd.Series(texts).dropna().unique().tolist(), name)
    return values, is_missing


class ColumnCells(NamedTuple):
    """A column's cells, sorted into numbers, missing values and text. An entry for each row.

    `values` has 0 where there is no number. `texts` has the cells that are neither numbers nor
    missing, and None in the other rows. `texts` itself is None if there is no such cell.
    """

    values: Array
    is_missing: BoolArray
    texts: Array | None = None


def read_cells(column: pd.Series, name: str) -> ColumnCells:
    """Like `read_numbers`, but text is returned and not refused."""
    kind = column.dtype.kind
    if kind == "f":
        values = column.to_numpy(dtype=float, na_value=np.nan)
        is_missing = np.isnan(values)
        is_zero = is_missing | (values == SAS_ZERO)
        return ColumnCells(np.where(is_zero, 0.0, values) if is_zero.any() else values, is_missing)
    if kind in "iub":
        integers = column.to_numpy(dtype=np.uint64 if kind == "u" else np.int64, na_value=0)
        return ColumnCells(narrowest_exact(integers), np.asarray(column.array.isna()))
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=False) == "floating":
        return read_cells(column.astype(float), name)
    return _parse_cells(column, name)


def _parse_cells(column: pd.Series, name: str) -> ColumnCells:
    """Parsing is slow, so each distinct cell is parsed once."""
    codes, cells = factorize(column, name)
    parsed = [parse_number(cell) for cell in cells.tolist()]
    # The code of a missing cell is -1, which picks the entry that is appended last.
    values = np.array([*(0 if x is None else x for x in parsed), math.nan], dtype=object)
    is_missing = values != values  # np.isnan does not take objects
    values[is_missing] = 0
    texts = None
    if None in parsed:
        pairs = zip(cells, parsed, strict=True)
        distinct_texts = [decoded(cell) if number is None else None for cell, number in pairs]
        texts = pd.Series([*distinct_texts, None], dtype=object).to_numpy()[codes]
    return ColumnCells(narrowest_exact(values)[codes], is_missing[codes], texts)


def factorize(column: pd.Series, name: str) -> tuple[Array, pd.Index]:
    """Each row's code, -1 if missing, and the distinct cells that the codes point to."""
    try:
        return pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise Refusal(
            f"{name!r} must hold one plain value in each row, not lists or other containers. "
            "Use DataFrame.explode to give each its own row."
        ) from error


def narrowest_exact(values: Array) -> Array:
    """The values as float64 if that changes no integer; else as int64; else as Python numbers."""
    integers = values
    if values.dtype == object:
        integers = np.array([value for value in values if isinstance(value, int)], dtype=object)
    largest = max(int(integers.max(initial=0)), -int(integers.min(initial=0)))
    if largest <= EXACT_IN_FLOAT:
        return values.astype(float)
    fits_int64 = largest < _SUBTRACTS_IN_INT64 and len(integers) == len(values)
    return values.astype(np.int64 if fits_int64 else object)


def _cure(cells: list[object], name: str, beside_limits: bool) -> str:
    """A sentence of advice for each kind of text among the cells, each after a space."""
    texts = [trim(cell) for cell in cells if isinstance(cell, str)]
    cures = [*_cures_for_rows(texts, name), *_cures_for_notation(texts, beside_limits)]
    if not cures:
        return " Correct them, or replace them with NaN if they mean 'missing'."
    return " " + " ".join(cures)


def _cures_for_rows(texts: list[str], name: str) -> Iterator[str]:
    """Advice on rows that are not observations."""
    if name in texts:
        yield "The header is repeated among the rows: remove those rows."
    if any("\u00b1" in text or "+/-" in text for text in texts):
        yield "A mean with its spread is a summary row, not an observation: remove that row."


def _cures_for_notation(texts: list[str], beside_limits: bool) -> Iterator[str]:
    """Advice on numbers and non-detects that are written in a form that is not read."""
    limits = [text for text in texts if _LIKE_A_LIMIT.search(text)]
    if any(map(_WITH_COMMA.fullmatch, texts)):
        yield _cure_for_commas(has_limits=bool(limits) or beside_limits)
    if not all(parse_limit(text) or _WITH_COMMA.fullmatch(text) for text in limits):
        yield 'Write a result beyond a limit with nothing else, as "<0.1", ">500" or "<LOQ".'
    if any(map(parse_limit, texts)):
        yield (
            "Values beyond a detection limit are ranked only in a response that is a plain "
            "column: they cannot be used in a calculation, or as counts."
        )
    if any(re.fullmatch(r"n\.?d\.?", text, re.IGNORECASE) for text in texts):
        yield 'Replace ND with "<LOD" if it means below the detection limit, or NaN if not done.'


def _cure_for_commas(*, has_limits: bool) -> str:
    if has_limits:  # pandas applies decimal= and thousands= only to a column of pure numbers
        return (
            'If the comma is a decimal mark, use .replace(",", ".", regex=True) on the column; if '
            'it groups thousands, .replace(",", "", regex=True).'
        )
    return (
        'If the comma is a decimal mark, read the file with decimal=","; if it groups '
        'thousands, with thousands=",".'
    )
