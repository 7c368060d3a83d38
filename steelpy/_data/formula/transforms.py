"""Responses such as np.log(y), whose ratios are not those of the measurement.

If a treatment halves y from 100 to 50, the ratio of the logarithms is 0.85. A response is named
after its term in the formula, so the name shows the transform, also in results from a pickle.

A quantity that is derived from several columns has ratios of its own, and is not reported here:
a growth rate I(np.log(n) / days), or a length np.sqrt(a**2 + b**2).
"""

import ast
import re
from typing import NamedTuple

from ..._errors import Note

_LOGARITHMS = {"log", "log2", "log10", "log1p", "ln", "logit"}
# These change the ratios of one column, but may also be a step in a formula for a new quantity.
_OTHER_TRANSFORMS = {
    *("sqrt", "cbrt", "arcsin", "asin", "arcsinh", "asinh", "arctanh", "atanh", "boxcox"),
    *("rank", "rankdata", "center", "standardize", "zscore"),
}
# The result of these is on the scale of their arguments.
_KEEPING_THE_SCALE = {
    *("I", "abs", "absolute", "round", "around", "rint", "floor", "ceil", "clip", "astype"),
    *("maximum", "minimum", "fmax", "fmin", "where", "fillna", "nan_to_num", "negative"),
    *("add", "sub", "subtract", "asarray", "array", "to_numpy", "degrees", "rad2deg"),
}
# Methods whose first argument is the function to apply, as in y.apply(np.log).
_APPLYING = {"apply", "map", "pipe", "transform"}
_MODULES = {"np", "numpy", "math", "pd", "scipy", "special", "stats"}


class Transform(NamedTuple):
    """`original` is the term without the transform, as a formula would have it."""

    is_logarithm: bool
    original: str


def transform_of(response: object) -> Transform | None:
    """The transform that a response's name shows, if any."""
    if not isinstance(response, str) or "(" not in response:
        return None
    try:
        term = ast.parse(response, mode="eval").body
        # Terms in ASCII are named in Python's own spacing, so "log (m)" is a column with its unit.
        is_term = not response.isascii() or ast.unparse(term) == response
        return _transform(term) if is_term else None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def ratios_of_transform(response: str, grouping: str, effects: str) -> list[str]:
    """A note that `effects`, such as "ratios", are not those of the measurement; or no note."""
    if (transform := transform_of(response)) is None:
        return []
    values = "logarithms" if transform.is_logarithm else "transformed values"
    fact = (
        f"The {effects} of {response} compare {values}, so they do not say by what factor "
        f"{transform.original} changes."
    )
    return [Note(fact, without_transform(transform, grouping))]


def without_transform(transform: Transform, grouping: str) -> str:
    """A sentence of advice, with the formula to fit instead."""
    is_term = grouping.isidentifier() or re.fullmatch(r"[\w.]+\(.*\)", grouping)
    formula = f"{transform.original} ~ {grouping if is_term else f'Q({grouping!r})'}"
    return f'For ratios of {transform.original} itself, fit "{formula}".'


def _transform(node: ast.expr) -> Transform | None:
    """The transform in a term. Signs, sums and constant factors around it do not hide it."""
    match node:
        case ast.Call():
            return _transform_in_call(*_function_and_arguments(node))
        case ast.UnaryOp(ast.USub() | ast.UAdd(), inner) | ast.Subscript(inner):
            return _transform(inner)
        case ast.BinOp(left, ast.Add() | ast.Sub(), right):
            return _transform(left) or _transform(right)
        case ast.BinOp(left, ast.Mult() | ast.Div(), right) if not _columns(right):
            return _transform(left)
        case ast.BinOp(left, ast.Mult(), right) if not _columns(left):
            return _transform(right)
        case ast.BinOp(base, ast.Pow(), power) if _is_fraction(power):
            return _transform_in_call("sqrt", [base])
    return None


def _transform_in_call(function: str, arguments: list[ast.expr]) -> Transform | None:
    if function in _KEEPING_THE_SCALE:
        return next(filter(None, map(_transform, arguments)), None)
    columns = _columns(arguments[0]) if arguments else set()
    if not columns:
        return None
    if function in _LOGARITHMS:
        original = columns.pop() if len(columns) == 1 else f"I({ast.unparse(arguments[0])})"
        return Transform(is_logarithm=True, original=original)
    is_root = function in ("power", "pow") and _is_fraction(arguments[-1])
    if len(columns) == 1 and (is_root or function in _OTHER_TRANSFORMS):
        return Transform(is_logarithm=False, original=columns.pop())
    return None


def _function_and_arguments(call: ast.Call) -> tuple[str, list[ast.expr]]:
    """np.log(y), y.log() and y.apply(np.log) all give "log" and [y]."""
    match call:
        case ast.Call(ast.Attribute(owner, method), [function, *_]) if method in _APPLYING:
            return _function_name(function), [owner]
        case ast.Call(ast.Attribute(owner, method), arguments) if _columns(owner):
            return method, [owner, *arguments]
    return _function_name(call.func), call.args


def _function_name(node: ast.expr) -> str:
    match node:
        case ast.Name(name) | ast.Attribute(_, name) | ast.Constant(str(name)):
            return name
        case ast.Lambda(_, ast.Call(function)):
            return _function_name(function)
    return ""


def _columns(node: ast.AST) -> set[str]:
    """The terms that stand for data, as opposed to functions and constants."""
    match node:
        case ast.Call(ast.Name("Q")) | ast.Subscript(ast.Name(), ast.Constant(str())):
            return {ast.unparse(node)}
        case ast.Attribute(ast.Name(owner)) if owner not in _MODULES:  # as in data.y
            return {ast.unparse(node)}
        case ast.Name(name):
            return {name} - _MODULES
        case ast.Call(ast.Attribute(owner, "astype")):
            return _columns(owner)
        case ast.Call(ast.Attribute(owner), arguments):
            return set().union(*map(_columns, [owner, *arguments]))
        case ast.Call(ast.Name(), arguments):
            return set().union(*map(_columns, arguments))
    return set().union(*map(_columns, ast.iter_child_nodes(node)))


def _is_fraction(node: ast.expr) -> bool:
    """Whether a power is a root, such as 0.5 or 1 / 3."""
    match node:
        case ast.Constant(float(power)):
            return 0 < power < 1
        case ast.BinOp(ast.Constant(int(top)), ast.Div(), ast.Constant(int(bottom))):
            return 0 < top < bottom
    return False
