"""Operations on columns that give what plain integers and floats would.

NumPy and pandas compute in the column's own type: booleans add as a logical or, small integers
wrap round, and numbers stored as text are joined end to end. The rule here is that a column of
numbers enters a calculation as plain numbers, unless it is set beside text.

Converting each column once would not do. Only the operation shows whether "01" is a number or a
code, and a flag a count or a mask; and a step such as a > 5 makes a new column of booleans.

A value of type `Any` is whatever the user's expression gave: a column, a number, text or an object.
An operation's `name` is that of its function in the module `operator`.
"""

import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import BoolArray, FloatArray
from ..columns import library_of, name_of
from ..numbers import NotNumbersError, read_numbers

_MAY_OVERFLOW = ("add", "sub", "mul", "pow")
# NumPy's functions and a Series' methods for those operations.
_OPERATOR_UFUNCS = {np.add: "add", np.subtract: "sub", np.multiply: "mul", np.power: "pow"}
_OPERATOR_METHODS = {"add": "add", "sub": "sub", "subtract": "sub", "mul": "mul", "pow": "pow"}
# Methods of a Series that calculate with its values.
_CALCULATING_METHODS = {
    *(prefix + name for name in ("add", "sub", "mul", "div", "pow", "mod") for prefix in ("", "r")),
    *("subtract", "multiply", "divide", "truediv", "floordiv", "abs", "round", "clip", "diff"),
    *("cumsum", "cumprod", "sum", "prod", "mean", "median", "std", "var", "quantile", "rank"),
    *("min", "max", "pct_change"),
}
# NumPy functions to which True and 1 are not the same.
_BITWISE_UFUNCS = {np.invert, np.bitwise_and, np.bitwise_or, np.bitwise_xor}
_SAFE_IN_INT64 = 2.0**62


class _Needs(NamedTuple):
    """What a function needs of the columns that it is called with."""

    calculates: bool  # every column must be numbers, flags included
    takes_any_type: bool  # true of pandas' own functions, which know what text means
    text_as_numbers: bool  # numbers that are stored as text must be read


class Arithmetic:
    """The operations of one term. `met_float32` records whether a float32 column entered any.

    In a response, text that is not a number is an error. Elsewhere it stays text. `rows` is the
    mask of the subset: only those rows need to hold numbers.
    """

    def __init__(self, is_response: bool, rows: BoolArray | None) -> None:
        self._is_response = is_response
        self._rows = rows
        self.met_float32 = False

    def binary(self, name: str, left: Any, right: Any) -> Any:
        """``+``, ``-``, ``*``, ``/``, ``//``, ``%`` and ``**``."""
        operation = getattr(operator, name)
        if is_text(left) or is_text(right):
            return operation(left, right)
        a = self._plain(left, must_be_numbers=self._is_response)
        b = self._plain(right, must_be_numbers=self._is_response)
        if _holds_text(a) or _holds_text(b):  # as in I(sex + code), which joins two labels
            return operation(left, right)
        if name in _MAY_OVERFLOW and _are_integers(a, b):
            return _without_overflow(operation, a, b)
        return operation(a, b)

    def unary(self, name: str, operand: Any) -> Any:
        """``-``, ``+`` and ``~``."""
        if name != "invert":
            return getattr(operator, name)(self._plain(operand, must_be_numbers=self._is_response))
        holds_objects = isinstance(operand, pd.Series) and operand.dtype == object
        if holds_objects and pd.api.types.infer_dtype(operand) == "boolean":
            operand = operand.astype("boolean")  # in Python, ~True is -2
        return ~operand

    def compare(self, name: str, left: Any, right: Any) -> Any:
        """``<``, ``==`` and the like. `name` may also be "in" or "not in"."""
        return _compare(name, *self._comparable(name, left, right))

    def logic(self, name: str, *operands: Any) -> Any:
        """``and``, ``or`` and ``not``, row by row."""
        if any(map(is_column, operands)):
            truths = [self._truth(operand) for operand in operands]
            return ~truths[0] if name == "not" else reduce(getattr(operator, name), truths)
        if name == "not":
            return not operands[0]
        return reduce(lambda a, b: (a and b) if name == "and_" else (a or b), operands)

    def method(self, owner: Any, name: str, /, *args: Any, **keywords: Any) -> Any:
        """``owner.name(...)``. The owner may be a module, as in np.log(y)."""
        if not is_column(owner):
            return self.call(getattr(owner, name), *args, **keywords)
        if name in _OPERATOR_METHODS and len(args) == 1 and not keywords:
            return self.binary(_OPERATOR_METHODS[name], owner, args[0])
        if name in _CALCULATING_METHODS and not _is_ordinal(owner):
            owner = self._plain(owner)
            args = tuple(map(self._plain, args))
        elif owner.dtype.kind in "iu":  # a method such as map may still overflow a small type
            owner = self._plain(owner)
        return getattr(owner, name)(*args, **keywords)

    def call(self, function: Callable[..., Any], /, *args: Any, **keywords: Any) -> Any:
        """``function(...)``, with each column in the form that the function needs."""
        if isinstance(function, np.ufunc) and function in _OPERATOR_UFUNCS and len(args) == 2:
            if keywords:
                return function(*args, **keywords)
            return self.binary(_OPERATOR_UFUNCS[function], *args)
        needs = self._needs(function, [*args, *keywords.values()])
        args = tuple(self._argument(value, needs) for value in args)
        keywords = {key: self._argument(value, needs) for key, value in keywords.items()}
        return function(*args, **keywords)

    def _needs(self, function: Callable[..., Any], arguments: list[Any]) -> _Needs:
        is_numeric_ufunc = isinstance(function, np.ufunc) and function not in _BITWISE_UFUNCS
        module = getattr(function, "__module__", None) or library_of(function)
        # Outside the response, the caller's own function may be making labels from text.
        expects_numbers = module.startswith("numpy") or self._is_response
        return _Needs(
            calculates=is_numeric_ufunc or function is abs,
            takes_any_type=module.startswith("pandas"),
            text_as_numbers=expects_numbers and not any(map(is_text, arguments)),
        )

    def _argument(self, value: Any, needs: _Needs) -> Any:
        if isinstance(value, list | tuple) and any(map(is_column, value)):
            return type(value)(self._argument(item, needs) for item in value)
        if needs.calculates or not is_column(value):
            return self._plain(value, must_be_numbers=self._is_response)
        if needs.takes_any_type or value.dtype.kind == "b":  # flags may serve as a mask
            return value
        if needs.text_as_numbers or value.dtype.kind in "iuf":
            return self._plain(value)
        return value

    def _truth(self, value: Any) -> Any:
        """Flags for a column, and True or False for a single value."""
        if not is_column(value):
            return bool(value)
        if value.dtype.kind == "b":
            return value
        return self._plain(value, must_be_numbers=True) != 0

    def _comparable(self, name: str, left: Any, right: Any) -> tuple[Any, Any]:
        """The two sides of a comparison, with text read as numbers unless it is beside text."""
        if name in ("in", "not in"):
            return (left if is_text(right) else self._text_as_numbers(left)), right
        are_both_labels = name in ("eq", "ne") and _holds_text(left) and _holds_text(right)
        if is_text(left) or is_text(right) or are_both_labels:
            return left, right
        return self._text_as_numbers(left), self._text_as_numbers(right)

    def _text_as_numbers(self, value: Any) -> Any:
        """Other types are left alone, because a comparison cannot overflow."""
        return self._plain(value) if _holds_text(value) and not _is_ordinal(value) else value

    def _plain(self, value: Any, *, must_be_numbers: bool = False) -> Any:
        """A column of numbers as int64 or float64, or as Python integers if those are too small.

        A NumPy number becomes a Python number. Anything else is returned as it is.
        """
        if isinstance(value, np.generic) and value.dtype.kind in "biuf":
            return value.item()
        if isinstance(value, pd.Series):
            return self._plain_series(value, must_be_numbers)
        if is_column(value):
            return self._plain_series(pd.Series(value), must_be_numbers).to_numpy()
        return value

    def _plain_series(self, column: pd.Series, must_be_numbers: bool) -> pd.Series:
        if column.dtype in (np.int64, np.float64) or _holds_times_or_complex(column):
            return column
        if column.dtype.kind == "f" and column.dtype.itemsize < 8:
            self.met_float32 = True
            if column.dtype.itemsize == 4 and not self._is_response:
                return _as_printed(column)
        try:
            return _as_numbers(column, self._rows)
        except NotNumbersError:
            if must_be_numbers:
                raise
            return column


def _compare(name: str, left: Any, right: Any) -> Any:
    if name not in ("in", "not in"):
        return getattr(operator, name)(left, right)
    if not is_column(left):
        return (left in right) == (name == "in")
    is_among = pd.Series(left).isin(right)
    return is_among if name == "in" else ~is_among


def _as_printed(column: pd.Series) -> pd.Series:
    """A float32 column as float64, so that a dose of 0.1 is 0.1 and not 0.10000000149."""
    distinct, codes = np.unique(column.to_numpy("f4", na_value=np.nan), return_inverse=True)
    return pd.Series(distinct.astype(str).astype(float)[codes], column.index, name=column.name)


def _as_numbers(column: pd.Series, rows: BoolArray | None) -> pd.Series:
    """The column's numbers, with NaN for missing values. Text outside `rows` counts as missing."""
    cells = column
    if _holds_text(column) and rows is not None and len(rows) == len(column):
        cells = column.astype(object).where(rows)
    numbers, is_missing = read_numbers(cells, name_of(column, "a value in the formula"))
    are_floats = numbers.dtype.kind == "f"  # as they are unless some integer is too large
    if is_missing.any():
        numbers = np.where(is_missing, np.nan, numbers if are_floats else numbers.astype(object))
    elif are_floats and column.dtype.kind != "f" and _fit_int64(numbers):
        numbers = numbers.astype(np.int64)
    return pd.Series(numbers, index=column.index, name=column.name)


def _without_overflow(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    """The operation on integers. A trial in floats shows which type can hold the result."""
    with np.errstate(all="ignore"):
        in_floats = operation(a * 1.0, b * 1.0)
    has_fractions = operation is operator.pow and np.any(b < 0)
    if has_fractions or not np.isfinite(in_floats).all():
        return in_floats
    largest = max(np.abs(np.asarray(x, dtype=float)).max(initial=0) for x in (a, b, in_floats))
    if largest < _SAFE_IN_INT64:
        return operation(a, b)
    return operation(*(x.astype(object) if is_column(x) else x for x in (a, b)))


def _fit_int64(numbers: FloatArray) -> bool:
    return bool(((numbers == numbers.round()) & (np.abs(numbers) < _SAFE_IN_INT64)).all())


def _are_integers(*values: Any) -> bool:
    """Whether all are integers, and some are in a column. Python's own cannot overflow."""
    are_whole = (x.dtype.kind == "i" if is_column(x) else isinstance(x, int) for x in values)
    return all(are_whole) and any(map(is_column, values))


def is_column(value: Any) -> bool:
    return isinstance(value, pd.Series) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _is_ordinal(column: Any) -> bool:
    return bool(getattr(column.dtype, "ordered", False))


def _holds_times_or_complex(column: pd.Series) -> bool:
    if column.dtype.kind in "mMc":
        return True
    return bool(pd.api.types.infer_dtype(column).startswith(("date", "time")))


def _holds_text(value: Any) -> bool:
    """Whether it is a column of text or categories, as opposed to one of a numeric type."""
    if not is_column(value) or value.dtype.kind not in "OUS":
        return False
    kinds = ("string", "categorical", "mixed", "mixed-integer", "unknown-array")
    return pd.api.types.infer_dtype(value) in kinds


def is_text(value: Any) -> bool:
    """Whether it is a string, or a list or the like with a string in it. A column is neither."""
    if isinstance(value, list | tuple | set | frozenset | Mapping | pd.Index):
        items: Iterable[Any] = value
        return any(isinstance(item, str) for item in items)
    return isinstance(value, str)
