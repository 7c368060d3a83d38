"""Comparisons and logic in which a missing value stays missing.

To NumPy, NaN > 6 is False, so I(y > 6) would count an animal that was never measured as one that
did not respond. Here the result is missing, and the row is dropped and counted like any other.

Logic has three values, as in R and in pandas' nullable types: True or missing is True, and False
and missing is False. So ``dead | (weight < 5)`` keeps the dead, which have no weight. An explicit
test for missing values, such as y.isna() or y != y, always gives True or False.

Flags with missing values are a Series of the type "boolean", or an array of objects with NaN. A
single missing flag, as in a lambda, is pd.NA. Without missing values, `Arithmetic` does the work.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import BoolArray
from ..labels import clean_label
from .arithmetic import Arithmetic, is_column, is_text

_COMPARING_METHODS = ("lt", "le", "gt", "ge", "eq", "ne", "between")
_COMPARING_FUNCTIONS = (
    *(np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal),
    *(np.isclose, np.digitize, np.searchsorted),
)
# The keywords of those functions that are not among the two things compared.
_SETTINGS = ("side", "sorter", "right", "rtol", "atol")
_LOGICAL_UFUNCS = {
    np.logical_and: "and_",
    np.logical_or: "or_",
    np.logical_xor: "xor",
    np.logical_not: "not",
}
_BITWISE_UFUNCS = {np.bitwise_and: "and_", np.bitwise_or: "or_", np.bitwise_xor: "xor"}
# With one of these keywords, the user has said what a missing value gives.
_EXPLICIT_KEYWORDS = {"fill_value", "na", "equal_nan"}

Deferred = Callable[[], Any]  # an operand that is evaluated only if it is needed


class ArithmeticWithMissing(Arithmetic):
    """The operations of a response or a grouping."""

    def compare(self, name: str, left: Any, right: Any) -> Any:
        if _is_plain_number(left) and _is_plain_number(right) and name not in ("in", "not in"):
            return getattr(operator, name)(left, right)  # a fast path: a lambda runs for each row
        result = super().compare(name, left, right)
        if _tests_for_missing(name, left, right):
            return result
        if left is None:  # a missing label, in a lambda
            return pd.NA
        if name in ("in", "not in"):
            return self._missing_like(result, [left], beside=right)
        return self._missing_like(result, [left, right])

    def logic(self, name: str, *operands: Any) -> Any:
        if not any(map(is_column, operands)):
            if name == "not":
                return pd.NA if _is_unknown(operands[0]) else not operands[0]
            return self.lazy_logic(name, *(lambda x=x: x for x in operands))
        operands = tuple(map(self._text_as_numbers, operands))
        if not any(map(_has_missing, operands)):
            return super().logic(name, *operands)
        flags = [self._nullable_flags(operand) for operand in operands]
        result = ~flags[0] if name == "not" else reduce(getattr(operator, name), flags)
        if isinstance(result, pd.Series):
            return result
        return result.to_numpy(dtype=object, na_value=np.nan)

    def bitwise(self, name: str, left: Any, right: Any) -> Any:
        """``&``, ``|`` and ``^``."""
        operands = (left, right)
        if any(map(_are_flags, operands)) and any(map(_has_missing, operands)):
            return self.logic(name, left, right)
        result = getattr(operator, name)(left, right)
        return self._missing_like(result, operands) if is_column(result) else result

    def unary(self, name: str, operand: Any) -> Any:
        if name == "invert" and _are_flags(operand) and _has_missing(operand):
            return self.logic("not", operand)
        return super().unary(name, operand)

    def lazy_logic(self, name: str, *operands: Deferred) -> Any:
        """``and`` or ``or`` of single values. As in Python, it stops at the one that decides."""
        decisive = name == "or_"
        met_missing = False
        for operand in operands:
            value = operand()
            if _is_unknown(value):
                met_missing = True
            elif operand is operands[-1] or bool(value) == decisive:
                break
        if not met_missing:
            return value
        is_decided = isinstance(value, bool | np.bool_) and value == decisive
        return value if is_decided else pd.NA

    def choose(self, condition: Any, if_true: Deferred, if_false: Deferred) -> Any:
        """``a if condition else b``."""
        if _is_unknown(condition):
            return np.nan
        return if_true() if condition else if_false()

    def holds(self, condition: Any) -> bool:
        """The ``if`` that filters a comprehension."""
        return not _is_unknown(condition) and bool(condition)

    def selector(self, key: Any) -> Any:
        """The key in ``y[key]``. A missing flag selects nothing."""
        return _false_for_missing(key)

    def method(self, owner: Any, name: str, /, *args: Any, **keywords: Any) -> Any:
        if is_column(owner) and name == "astype":
            return self._astype(owner, *args, **keywords)
        if isinstance(owner, pd.Series) and name in ("where", "mask"):
            return self._replace_where(owner, name, *args, **keywords)
        result = super().method(owner, name, *args, **keywords)
        if _EXPLICIT_KEYWORDS & keywords.keys():
            return result
        if isinstance(owner, pd.Series.str) and _are_flags(result):  # as in g.str.contains("A")
            return _with_missing(result, _is_missing(owner.strip()))
        if is_column(owner):
            return self._after_method(result, owner, name, [*args, *keywords.values()])
        return result

    def call(self, function: Callable[..., Any], /, *args: Any, **keywords: Any) -> Any:
        if function is np.where and len(args) == 3:
            return self._where(*args)
        if function is np.select:
            return self._select(*args, **keywords)
        if function in (int, float, bool) and any(map(_is_unknown, args)):
            return np.nan
        if (result := self._as_logic(function, args, keywords)) is not None:
            return result
        result = super().call(function, *args, **keywords)
        if _EXPLICIT_KEYWORDS & keywords.keys():
            return result
        operands = [value for name, value in keywords.items() if name not in _SETTINGS]
        return self._after_call(result, function, [*args, *operands])

    def _after_method(self, result: Any, owner: Any, name: str, arguments: list[Any]) -> Any:
        """The result of a column's method, with missing values put back if it compared them."""
        if name in _COMPARING_METHODS:
            return self._missing_like(result, [owner, *arguments])
        if name == "isin" and not _lists_missing(arguments[0]):
            return self._missing_like(result, [owner], beside=arguments[0])
        return result

    def _after_call(self, result: Any, function: Callable[..., Any], arguments: list[Any]) -> Any:
        """The result of a function, with missing values put back if it compared them."""
        if function in _COMPARING_FUNCTIONS:
            return self._missing_like(result, arguments[:2])
        if function is np.isin and not _lists_missing(arguments[1]):
            return self._missing_like(result, arguments[:1], beside=arguments[1])
        return result

    def _as_logic(
        self, function: Callable[..., Any], args: Sequence[Any], keywords: dict[str, Any]
    ) -> Any:
        """The result of one of NumPy's logical functions on missing values. Otherwise None."""
        if function in (np.any, np.all) and _is_across_columns(args, keywords):
            name = "or_" if function is np.any else "and_"
            return self.logic(name, *args[0]) if any(map(_has_missing, args[0])) else None
        if not isinstance(function, np.ufunc) or not any(map(_has_missing, args)):
            return None
        if function in _LOGICAL_UFUNCS:
            return self.logic(_LOGICAL_UFUNCS[function], *args)
        if function in _BITWISE_UFUNCS:
            return self.bitwise(_BITWISE_UFUNCS[function], *args)
        return self.unary("invert", *args) if function is np.invert else None

    def _where(self, condition: Any, if_true: Any, if_false: Any) -> Any:
        arguments = map(_false_for_missing, (self._condition(condition), if_true, if_false))
        result = super().call(np.where, *arguments)
        return self._missing_if_undecided(result, [condition], [if_true], if_false)

    def _select(self, condlist: Sequence[Any], choicelist: Sequence[Any], default: Any = 0) -> Any:
        conditions = [_false_for_missing(condition) for condition in condlist]
        choices = [_false_for_missing(choice) for choice in choicelist]
        result = super().call(np.select, conditions, choices, _false_for_missing(default))
        return self._missing_if_undecided(result, condlist, choicelist, default)

    def _missing_if_undecided(
        self, result: Any, conditions: Sequence[Any], choices: Sequence[Any], default: Any
    ) -> Any:
        """For a `result` that has, in each row, the choice of the first condition that holds.

        A row is missing if a missing condition comes first, or if its choice is a missing flag.
        """
        if not is_column(result):
            return np.nan if any(map(_is_unknown, conditions)) else result
        is_missing = _is_missing_flag(default)
        for condition, choice in reversed(list(zip(conditions, choices, strict=True))):
            condition = self._condition(condition)
            holds = _false_for_missing(condition)
            is_missing = np.where(holds, _is_missing_flag(choice), is_missing)
            is_missing = is_missing | _is_missing_flag(condition)
        return _with_missing(result, np.broadcast_to(is_missing, len(result)))

    def _replace_where(self, owner: pd.Series, name: str, cond: Any, *args: Any, **kw: Any) -> Any:
        """``y.where(cond, ...)`` or ``y.mask(cond, ...)``."""
        condition = cond(owner) if callable(cond) else cond
        result = super().method(owner, name, _false_for_missing(condition), *args, **kw)
        return self._missing_like(result, [condition])

    def _astype(self, column: Any, dtype: Any, *args: Any, **keywords: Any) -> Any:
        """NumPy's integers and booleans have no missing value: NaN would become True."""
        target = pd.api.types.pandas_dtype(dtype)
        is_missing = _is_missing(column)
        if not (isinstance(target, np.dtype) and target.kind in "biu" and is_missing.any()):
            return super().method(column, "astype", dtype, *args, **keywords)
        values = np.zeros(len(column), dtype=target)
        values[~is_missing] = super().method(column[~is_missing], "astype", dtype)
        if isinstance(column, pd.Series):
            return _with_missing(pd.Series(values, column.index, name=column.name), is_missing)
        return _with_missing(values, is_missing)

    def _condition(self, value: Any) -> Any:
        """A condition that has missing values, as flags. Any other is left as it is."""
        return self.logic("and_", value) if is_column(value) and _has_missing(value) else value

    def _nullable_flags(self, value: Any) -> Any:
        """The truth of a value, in the types in which pandas has three-valued logic."""
        if not is_column(value):
            return pd.NA if _is_unknown(value) else bool(value)
        is_true = pd.Series(self._truth(value)).to_numpy(dtype=bool, na_value=False)
        flags = pd.arrays.BooleanArray(is_true, _is_missing(value), copy=True)
        return pd.Series(flags, value.index) if isinstance(value, pd.Series) else flags

    def _missing_like(self, result: Any, operands: Iterable[Any], beside: Any = None) -> Any:
        """The result, made missing wherever an operand is. `beside` is what it was looked up in."""
        operands = list(operands)
        if not is_column(result):
            return pd.NA if any(map(_is_unknown, operands)) else result
        if not any(map(is_text, [*operands, beside])):  # among numbers, "NA" is missing too
            operands = [self._text_as_numbers(operand) for operand in operands]
        is_missing = np.full(len(result), any(map(_is_unknown, operands)))
        for column in filter(is_column, operands):
            is_missing |= _is_missing_in_rows_of(result, column)
        return _with_missing(result, is_missing)


def _tests_for_missing(name: str, left: Any, right: Any) -> bool:
    """Whether a comparison asks for missing values: y != y, g == "", or g in ["A", None]."""
    if name in ("in", "not in"):
        return _lists_missing(right)
    is_blank = right is None or (isinstance(right, str) and clean_label(right) is None)
    return name in ("eq", "ne") and (left is right or is_blank)


def _lists_missing(values: Any) -> bool:
    return isinstance(values, list | tuple | set) and any(clean_label(x) is None for x in values)


def _is_across_columns(args: Sequence[Any], keywords: dict[str, Any]) -> bool:
    """Whether the arguments are those of np.any([a, b], axis=0)."""
    axes = [*args[1:], *keywords.values()]
    return axes == [0] and isinstance(args[0], list | tuple)


def _is_plain_number(value: Any) -> bool:
    return type(value) in (int, float) and value == value  # NaN is not equal to itself


def _is_unknown(value: Any) -> bool:
    """Whether it is a single missing value."""
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return value is pd.NA or value is pd.NaT


def _has_missing(value: Any) -> bool:
    return bool(_is_missing(value).any()) if is_column(value) else _is_unknown(value)


def _is_missing(column: Any) -> BoolArray:
    """Which rows are missing. Blank text is, as it is among labels."""
    column = pd.Series(column, copy=False)
    if column.dtype.kind == "f":  # Arrow's floats can hold NaN as well as nulls
        return np.isnan(column.to_numpy(dtype=float, na_value=np.nan))
    if column.dtype.kind not in "OUS":
        return column.isna().to_numpy()
    codes, distinct = pd.factorize(column)
    is_blank = [clean_label(cell) is None for cell in distinct.tolist()]
    return np.array([*is_blank, True])[codes]  # the last is for the code -1


def _is_missing_in_rows_of(result: Any, column: Any) -> BoolArray | bool:
    """pandas pairs rows by their index. A column of another length, such as bins, has no rows."""
    is_missing = _is_missing(column)
    are_series = isinstance(result, pd.Series) and isinstance(column, pd.Series)
    if are_series and not column.index.equals(result.index):
        return pd.Series(is_missing, column.index).reindex(result.index, fill_value=True).to_numpy()
    return is_missing if len(column) == len(result) else False


def _are_flags(value: Any) -> bool:
    return is_column(value) and pd.api.types.infer_dtype(value) == "boolean"


def _is_missing_flag(value: Any) -> BoolArray | bool:
    return _is_missing(value) if _are_flags(value) else value is pd.NA


def _false_for_missing(value: Any) -> Any:
    """Flags as plain booleans, which NumPy needs in a mask. Anything else is left as it is."""
    if not (_are_flags(value) and _has_missing(value)):
        return value
    flags = pd.Series(value).astype("boolean").to_numpy(dtype=bool, na_value=False)
    return pd.Series(flags, value.index) if isinstance(value, pd.Series) else flags


def _with_missing(column: Any, is_missing: BoolArray) -> Any:
    """A copy with these rows missing. Integers become objects, so that a label 1 is not 1.0."""
    if not is_missing.any():
        return column
    kind = column.dtype.kind
    if isinstance(column, pd.Series):
        if _are_flags(column):
            column = column.astype("boolean")
        return (column.astype(object) if kind in "iu" else column).mask(is_missing)
    if kind in "mM":
        return np.where(is_missing, column.dtype.type("NaT"), column)
    return np.where(is_missing, np.nan, column if kind == "f" else column.astype(object))
