"""Operations on columns that give what plain integers and floats would.

NumPy and pandas compute in the column's own type: booleans add as a logical or, small integers
wrap round, and numbers stored as text are joined end to end. The rule here is that a column of
numbers enters a calculation as plain numbers, unless it is set beside text.

Converting each column once would not do. Only the operation shows whether "01" is a number or a
code, and a flag a count or a mask; and a step such as a > 5 makes a new column of booleans.
"""

import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import BoolArray, FloatArray
from ..columns import library_of, name_of
from ..numbers import NotNumbersError, read_numbers

# Methods of a Series that calculate, and the operator that each of the first few stands for.
_OPERATOR_METHODS = {"add": "add", "sub": "sub", "subtract": "sub", "mul": "mul", "pow": "pow"}
_CALCULATING_METHODS = {
    *(prefix + name for name in ("add", "sub", "mul", "div", "pow", "mod") for prefix in ("", "r")),
    *("subtract", "multiply", "divide", "truediv", "floordiv", "abs", "round", "clip", "diff"),
    *("cumsum", "cumprod", "sum", "prod", "mean", "median", "std", "var", "quantile", "rank"),
    *("min", "max", "pct_change"),
}
# NumPy functions to which True and 1 are not the same.
_LOGICAL = {np.invert, np.bitwise_and, np.bitwise_or, np.bitwise_xor}
_SAFE_IN_INT64 = 2.0**62


class Arithmetic:
    """`is_response` makes text that is not a number an error, where it would else stay text.

    Only the `rows` in use need to hold numbers.
    """

    def __init__(self, is_response: bool, rows: BoolArray | None) -> None:
        self._is_response, self._rows = is_response, rows
        self.met_float32 = False

    def binary(self, name: str, left: Any, right: Any) -> Any:
        operation = getattr(operator, name)
        if _is_text(left) or _is_text(right):
            return operation(left, right)
        a, b = (self._plain(x, self._is_response) for x in (left, right))
        if _holds_words(a) or _holds_words(b):
            return operation(left, right)
        if name in ("add", "sub", "mul", "pow") and _are_integers(a, b):
            return _without_overflow(operation, a, b)
        return operation(a, b)

    def unary(self, name: str, operand: Any) -> Any:
        if name != "invert":
            return getattr(operator, name)(self._plain(operand, self._is_response))
        is_boxed = isinstance(operand, pd.Series) and operand.dtype == object
        if is_boxed and pd.api.types.infer_dtype(operand) == "boolean":
            operand = operand.astype("boolean")  # in Python, ~True is -2
        return ~operand

    def compare(self, name: str, left: Any, right: Any) -> Any:
        if name in ("in", "not in"):
            if not _is_column(left):
                return (left in right) == (name == "in")
            column = left if _is_text(right) else self._from_text(left)
            found = pd.Series(column).isin(right)
            return found if name == "in" else ~found
        both_labels = name in ("eq", "ne") and _holds_words(left) and _holds_words(right)
        if not (_is_text(left) or _is_text(right) or both_labels):
            left, right = self._from_text(left), self._from_text(right)
        return getattr(operator, name)(left, right)

    def logic(self, name: str, *operands: Any) -> Any:
        """``and``, ``or`` and ``not``, row by row."""
        if not any(map(_is_column, operands)):
            if name == "not":
                return not operands[0]
            return reduce(lambda a, b: (a and b) if name == "and_" else (a or b), operands)
        truths = [self._truth(operand) for operand in operands]
        return ~truths[0] if name == "not" else reduce(getattr(operator, name), truths)

    def method(self, owner: Any, name: str, /, *args: Any, **keywords: Any) -> Any:
        if not _is_column(owner):
            return self.call(getattr(owner, name), *args, **keywords)
        if name in _OPERATOR_METHODS and len(args) == 1 and not keywords:
            return self.binary(_OPERATOR_METHODS[name], owner, args[0])
        if name in _CALCULATING_METHODS and not _is_graded(owner):
            owner, *rest = (self._plain(value, False) for value in (owner, *args))
            return getattr(owner, name)(*rest, **keywords)
        is_narrow = owner.dtype.kind in "iu" and owner.dtype != np.int64
        return getattr(self._plain(owner, False) if is_narrow else owner, name)(*args, **keywords)

    def call(self, function: Callable[..., Any], /, *args: Any, **keywords: Any) -> Any:
        if function in (np.add, np.subtract, np.multiply, np.power) and len(args) == 2:
            name = function.__name__[:3]
            return self.binary(name, *args) if not keywords else function(*args, **keywords)
        calculates = function is abs or (
            isinstance(function, np.ufunc) and function not in _LOGICAL
        )
        home = getattr(function, "__module__", None) or library_of(function)
        # pandas' own functions know what text means, as do the caller's when they make labels.
        reads_text = home.startswith("numpy") or (
            self._is_response and not home.startswith("pandas")
        )
        reads_text &= not any(map(_is_text, (*args, *keywords.values())))

        def ready(value: Any) -> Any:
            if isinstance(value, list | tuple) and any(map(_is_column, value)):
                return type(value)(map(ready, value))
            if not _is_column(value) or calculates:
                return self._plain(value, self._is_response)
            if value.dtype.kind == "b" or home.startswith("pandas"):
                return value
            is_number = value.dtype.kind in "iuf"
            return self._plain(value, False) if is_number or reads_text else value

        return function(*map(ready, args), **{key: ready(x) for key, x in keywords.items()})

    def _truth(self, value: Any) -> Any:
        if _is_column(value) and value.dtype.kind == "b":
            return value
        return self._plain(value, True) != 0 if _is_column(value) else bool(value)

    def _from_text(self, value: Any) -> Any:
        """A comparison cannot overflow, so only text needs reading."""
        is_text = _holds_words(value) and not _is_graded(value)
        return self._plain(value, False) if is_text else value

    def _plain(self, value: Any, must_be_numbers: bool) -> Any:
        """A column of numbers as int64 or float64, or Python integers past those. Else as it is."""
        if isinstance(value, np.generic) and value.dtype.kind in "biuf":
            return value.item()
        if isinstance(value, np.ndarray) and value.ndim == 1:
            return self._plain(pd.Series(value), must_be_numbers).to_numpy()
        if not isinstance(value, pd.Series) or value.dtype in (np.int64, np.float64):
            return value
        if value.dtype.kind in "mMc" or pd.api.types.infer_dtype(value).startswith(
            ("date", "time")
        ):
            return value
        self.met_float32 |= value.dtype.kind == "f" and value.dtype.itemsize < 8
        if value.dtype.kind == "f" and value.dtype.itemsize == 4 and not self._is_response:
            # As among labels, a float32 dose of 0.1 is 0.1.
            distinct, codes = np.unique(value.to_numpy("f4", na_value=np.nan), return_inverse=True)
            return pd.Series(
                distinct.astype(str).astype(float)[codes], value.index, name=value.name
            )
        name, column = name_of(value, "a value in the formula"), value
        if _holds_words(value) and self._rows is not None and len(self._rows) == len(value):
            column = value.astype(object).where(self._rows)
        try:
            numbers, is_missing = read_numbers(column, name)
        except NotNumbersError:
            if must_be_numbers:
                raise
            return value
        is_float = numbers.dtype.kind == "f"
        if is_missing.any():
            numbers = np.where(is_missing, np.nan, numbers if is_float else numbers.astype(object))
        elif is_float and value.dtype.kind != "f" and _are_whole(numbers):
            numbers = numbers.astype(np.int64)
        return pd.Series(numbers, index=value.index, name=value.name)


def _without_overflow(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    with np.errstate(all="ignore"):
        rough = operation(a * 1.0, b * 1.0)
    is_fraction = operation is operator.pow and np.any(b < 0)
    if is_fraction or not np.isfinite(rough).all():
        return rough
    if (
        max(np.max(np.abs(np.asarray(x, dtype=float)), initial=0) for x in (a, b, rough))
        < _SAFE_IN_INT64
    ):
        return operation(a, b)
    return operation(*(x.astype(object) if _is_column(x) else x for x in (a, b)))


def _are_whole(numbers: FloatArray) -> bool:
    return bool(((numbers == numbers.round()) & (np.abs(numbers) < _SAFE_IN_INT64)).all())


def _are_integers(*values: Any) -> bool:
    are_whole = (x.dtype.kind == "i" if _is_column(x) else isinstance(x, int) for x in values)
    return all(are_whole) and any(map(_is_column, values))


def _is_column(value: Any) -> bool:
    return isinstance(value, pd.Series) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _is_graded(column: Any) -> bool:
    return bool(getattr(column.dtype, "ordered", False))


def _holds_words(value: Any) -> bool:
    """Whether it is a column of text or categories, as opposed to one of a numeric type."""
    if not _is_column(value) or value.dtype.kind not in "OUS":
        return False
    kinds = ("string", "categorical", "mixed", "mixed-integer", "unknown-array")
    return pd.api.types.infer_dtype(value) in kinds


def _is_text(value: Any) -> bool:
    """A string, or a list or the like with one in it."""
    if isinstance(value, list | tuple | set | frozenset | Mapping | pd.Index):
        items: Iterable[Any] = value
        return any(isinstance(item, str) for item in items)
    return isinstance(value, str)
