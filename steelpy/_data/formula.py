"""A formula's two terms, evaluated on the data.

patsy parses the formula and supplies the caller's scope, but no design matrix is built:
`dmatrices` refuses `pd.NA`, spreads a boolean or ordinal response over several columns, and is
slow on many rows. The terms are evaluated to plain columns, and coded like any other input.
"""

import ast
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from .._messages import is_whole, listing
from .._typing import BoolArray
from .columns import Frame, as_column, check_aligned, name_of
from .grouped import GroupedData, Names, Rules, from_columns
from .numbers import read_numbers

_SHAPE = 'Write it as "response ~ group", for example "iq ~ C(group)".'
_BUILTINS = {"np": np, **{name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__}}
# Calls to these are renamed, so that a column or variable called C cannot hide C().
_HELPERS = {name: f"_steelpy_{name}" for name in ("C", "I", "Q")}


class _Factor(NamedTuple):
    """What C(...) was given."""

    data: Any
    contrast: Any = None
    levels: Iterable[Any] | None = None


class _Term(NamedTuple):
    text: str
    source: str | None  # None if the text is not Python, and can only be a column's name
    name: str
    is_arithmetic: bool


def from_formula(
    formula: str, data: Any, scope: patsy.EvalEnvironment, rules: Rules, weights: Any, subset: Any
) -> tuple[GroupedData, Any]:
    """The grouped data, and the label that Treatment(...) names, if any."""
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, not {type(formula).__name__}. {_SHAPE}")
    response_term, group_term = _parse(formula)
    frame = Frame(data)
    if isinstance(subset, str):
        subset = _Evaluator(frame, scope).evaluate(_term(subset))
    rows = None if subset is None else _chosen_rows(subset, data)
    response = _Evaluator(frame, scope, response_term.is_arithmetic, rows).evaluate(response_term)
    if isinstance(response, _Factor):
        response = _graded(response, response_term.name)
    groups = _Evaluator(frame, scope).evaluate(group_term)
    factor = groups if isinstance(groups, _Factor) else _Factor(groups)
    if isinstance(weights, str):
        weights = _Evaluator(frame, scope).column(weights)

    names = Names(response_term.name, group_term.name, name_of(weights, "freq_weights"))
    grouped = from_columns(
        response, factor.data, weights, rules, names=names, levels=factor.levels, rows=rows
    )
    return grouped, _reference(factor.contrast, grouped)


@lru_cache(maxsize=256)
def _parse(formula: str) -> tuple[_Term, _Term]:
    try:
        description = patsy.ModelDesc.from_formula(formula)
    except (patsy.PatsyError, SyntaxError, AssertionError) as error:
        raise ValueError(
            f"The formula {formula!r} cannot be read. {_SHAPE} Quote an awkward column name "
            'as Q("body weight").'
        ) from error
    left, right = (
        list(dict.fromkeys(factor.code for term in terms for factor in term.factors))
        for terms in (description.lhs_termlist, description.rhs_termlist)
    )
    if len(right) > 1:
        raise ValueError(
            f"The test takes one grouping factor, but {formula!r} has {len(right)}: "
            f"{listing(right)}. Combine them into one column, or test each level of one "
            "separately with subset=."
        )
    if not left or not right:
        raise ValueError(f"The formula {formula!r} needs a response and a group. {_SHAPE}")
    # To patsy, "post - pre" is the term post without the term pre.
    unused = "".join(formula.split())
    for code in (left[0], right[0]):
        unused = unused.replace("".join(code.split()), "", 1)
    if not re.fullmatch(r"[()]*~[-+01()]*", unused):
        raise ValueError(
            f"The formula {formula!r} must have one term on each side. Wrap arithmetic as "
            'I(post - pre), and quote an awkward column name as Q("body-weight").'
        )
    return _term(left[0]), _term(right[0])


@lru_cache(maxsize=256)
def _term(text: str) -> _Term:
    try:
        tree = ast.parse(text.strip(), mode="eval")
    except SyntaxError:
        return _Term(text, None, text, False)
    inner = tree.body
    while _helper_called(inner) in ("C", "Q") and isinstance(inner, ast.Call) and inner.args:
        inner = inner.args[0]
    name = str(inner.value) if isinstance(inner, ast.Constant) else ast.unparse(inner)

    nodes = list(ast.walk(tree))
    n_quoted = sum(_helper_called(node) == "Q" for node in nodes)
    n_strings = sum(isinstance(n, ast.Constant) and isinstance(n.value, str) for n in nodes)
    has_methods = any(
        isinstance(n, ast.Attribute) and ast.unparse(n.value) not in ("np", "numpy") for n in nodes
    )
    is_bare = isinstance(inner, ast.Name | ast.Constant)
    for node in nodes:
        if isinstance(node, ast.Call) and (helper := _helper_called(node)):
            node.func = ast.Name(_HELPERS[helper])
    is_arithmetic = not (is_bare or has_methods or n_strings > n_quoted)
    return _Term(text, ast.unparse(tree), name, is_arithmetic)


def _helper_called(node: ast.AST) -> str | None:
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in _HELPERS:
        return node.func.id
    return None


class _Evaluator:
    """Names mean columns first, then the caller's variables, then patsy's and `np`."""

    def __init__(
        self,
        frame: Frame,
        scope: patsy.EvalEnvironment,
        as_numbers: bool = False,
        rows: BoolArray | None = None,
    ) -> None:
        self._frame, self._as_numbers, self._rows = frame, as_numbers, rows
        self._scope = scope.with_outer_namespace(_BUILTINS)
        meanings = (_Factor, patsy.builtins.I, self._quoted)
        self._helpers = dict(zip(_HELPERS.values(), meanings, strict=True))

    def __getitem__(self, name: str) -> Any:
        if name in self._helpers:
            return self._helpers[name]
        found = self._frame.find(name)
        if found is None:
            raise KeyError(name)
        column = as_column(found, name)
        return self._numbers(column, name) if self._as_numbers else column

    def column(self, name: str) -> pd.Series:
        try:
            return self[name].rename(name)
        except KeyError:
            raise self._frame.not_found(name) from None

    def evaluate(self, term: _Term) -> Any:
        if term.source is None or term.text in self._frame.names:
            return self.column(term.text)
        try:
            value = self._scope.eval(term.source, inner_namespace=self)
        except NameError as error:
            raise self._frame.not_found(error.name or term.name) from None
        except (TypeError, AttributeError, KeyError, IndexError) as error:
            raise ValueError(
                f"The term {term.text!r} could not be evaluated: {error}. Check the names and "
                "types of its columns, or compute it as a new column first."
            ) from error
        content = value.data if isinstance(value, _Factor) else value
        if isinstance(content, str) or not hasattr(content, "__len__") or callable(content):
            raise self._frame.not_found(term.name)  # a builtin or a loop variable by that name
        return value

    def _quoted(self, name: str) -> Any:
        if self._frame.find(name) is None and name in self._scope.namespace:
            return self._scope.namespace[name]
        return self.column(name)

    def _numbers(self, column: pd.Series, name: str) -> pd.Series:
        """Ready for arithmetic: text would concatenate, and narrow integers wrap around."""
        dtype = column.dtype
        if dtype.kind in "fbmM" or (dtype.kind == "i" and dtype.itemsize == 8):
            return column
        if pd.api.types.infer_dtype(column).startswith(("date", "time")):
            return column
        if self._rows is not None and len(self._rows) == len(column):
            column = column.astype(object).where(self._rows)
        values, is_missing = read_numbers(column, name)
        if values.dtype.kind != "f":
            values = values.astype(object)
        return pd.Series(np.where(is_missing, np.nan, values), index=column.index)


def _graded(factor: _Factor, name: str) -> Any:
    """C(y, levels=[...]) on the left gives the order of grades."""
    if factor.levels is None:
        return factor.data
    column, grades = as_column(factor.data, name), list(factor.levels)
    if unlisted := column[column.notna() & ~column.isin(grades)].unique().tolist():
        raise ValueError(
            f"{name!r} has values that are not in levels=: {listing(unlisted)}. Add them."
        )
    return column.astype(object).astype(pd.CategoricalDtype(grades, ordered=True))


def _reference(contrast: Any, data: GroupedData) -> Any:
    if contrast is None or contrast is patsy.Treatment:
        return None
    if not isinstance(contrast, patsy.Treatment):
        raise ValueError(
            'A rank test has no use for that contrast. Write C(g) or C(g, Treatment("A")).'
        )
    reference = contrast.reference
    # As in patsy, a whole number that is no label is a position.
    known = (*data.labels, *data.vanished, *data.skipped)
    is_position = is_whole(reference) and all(isinstance(label, str) for label in known)
    if is_position and len(known) == len(data.labels) and -len(known) <= reference < len(known):
        return data.labels[int(reference)]
    return reference


def _chosen_rows(subset: Any, data: Any) -> BoolArray:
    """`subset` is a boolean mask, or labels of the index."""
    column = as_column(subset, "subset")
    index = data.index if isinstance(data, pd.DataFrame) else None
    if pd.api.types.infer_dtype(column) == "boolean":
        if isinstance(subset, pd.Series) and index is not None:
            if (
                not column.index.equals(index)
                and column.index.is_unique
                and index.isin(column.index).all()
            ):
                column = column.reindex(index)
            check_aligned({"data": index.to_series(), "subset": column})
        return column.to_numpy(dtype=bool, na_value=False)
    if index is None or not column.isin(index).all() or (index.is_unique and not column.is_unique):
        raise ValueError(
            'subset must be True or False for each row, such as data["sex"] == "F", or distinct '
            "labels of the data's index."
        )
    return index.isin(column)
