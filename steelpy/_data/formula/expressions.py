"""One term of a formula, or a subset, evaluated on the data.

The term is parsed as Python, and rewritten so that each operation goes through `Arithmetic`.
"""

import ast
import builtins
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from ... import _limits
from ..._messages import check_limit, listing
from ..._typing import BoolArray
from ..columns import Frame, as_column
from .arithmetic import Arithmetic
from .terms import STRING, Grouping, several_factors

_BUILTINS = {
    **vars(builtins),
    **{name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__},
    "np": np,
}
_OPERATORS: dict[type, str] = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.Pow: "pow"},
    **{ast.FloorDiv: "floordiv", ast.Mod: "mod", ast.USub: "neg", ast.UAdd: "pos"},
    **{ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"},
    **{ast.In: "in", ast.NotIn: "not in", ast.And: "and_", ast.Or: "or_", ast.Not: "not"},
    ast.Invert: "invert",
}
_STRING_OR_NAME = re.compile(rf"{STRING}|(?<![\w.)\]])[^\W\d][\w.]*")


class Factor(NamedTuple):
    """What C(...) was given."""

    data: Any
    contrast: Any = None
    levels: Iterable[Any] | None = None


class Term(NamedTuple):
    """A term's value, and the name that reports give it."""

    value: Any
    name: str
    met_float32: bool = False


class _Compiled(NamedTuple):
    code: CodeType
    name: str
    spellings: frozenset[str]


class Evaluator:
    """Names mean columns first, then the caller's variables, then patsy's, `np` and Python's."""

    def __init__(self, frame: Frame, scope: patsy.EvalEnvironment) -> None:
        self._frame, self._scope = frame, scope.namespace

    def column(self, name: Any) -> pd.Series:
        if (found := self._frame.find(name)) is None:
            raise self._frame.not_found(name)
        return as_column(found, str(name)).rename(name)

    def evaluate(
        self, text: str, *, is_response: bool = False, rows: BoolArray | None = None
    ) -> Term:
        if (found := self._frame.find(text)) is not None:
            return Term(as_column(found, text), text)
        cure = "Compute it as a new column first."
        check_limit("the characters in an expression", len(text), _limits.FORMULA_LENGTH, cure)
        compiled = _compile(_STRING_OR_NAME.sub(self._quote_if_column, text.strip()))
        if isinstance(text, Grouping) and len(sides := text.sides_of_bars()) > 1:
            # Between flags a bar is an or. Between anything else it is R's way to name blocks.
            values = (self.evaluate(x).value if x.strip("01") else () for x in sides)
            if any(pd.api.types.infer_dtype(value) != "boolean" for value in values):
                raise several_factors(text, [side for side in sides if side])
        if compiled is None:
            raise self._frame.not_found(text)
        arithmetic = Arithmetic(is_response, rows)
        names = {name: meaning for name in compiled.spellings for meaning in self._meanings(name)}
        names |= {"_steelpy_C": Factor, "_steelpy_I": lambda x: x, "_steelpy_Q": self._quoted}
        try:
            value = eval(compiled.code, {**names, "_steelpy": arithmetic})
        except (TypeError, AttributeError, LookupError, NameError, OverflowError) as error:
            if isinstance(error, NameError) and error.name in compiled.spellings:
                raise self._frame.not_found(str(error.name)) from None
            raise _cannot_evaluate(text, error) from error
        except ValueError as error:
            if "ambiguous" not in str(error):
                raise
            reason = "a column is neither true nor false, so write np.where(condition, a, b)"
            raise _cannot_evaluate(text, reason) from error
        content = value.data if isinstance(value, Factor) else value
        if isinstance(content, str) or not hasattr(content, "__len__") or callable(content):
            raise self._frame.not_found(compiled.name)  # a builtin or a loop variable by that name
        return Term(value, compiled.name, arithmetic.met_float32)

    def _quote_if_column(self, match: re.Match[str]) -> str:
        """Day.2 is not Python, and Solar.R would be an attribute."""
        text = match[0]
        if text[0] in "'\"" or text.isidentifier():
            return text
        parts = text.split(".")
        for end in range(len(parts), 0, -1):
            name = ".".join(parts[:end])
            is_call = end == len(parts) and match.string[match.end() :].lstrip().startswith("(")
            if not (name.isidentifier() or is_call) and self._frame.find(name) is not None:
                return ".".join([f"Q({name!r})", *parts[end:]])
        return text

    def _meanings(self, spelling: str) -> list[Any]:
        """One, or none: the name may be that of a lambda's argument."""
        normal = _normal(spelling)
        for name in (spelling, normal):
            if self._frame.find(name) is not None:
                return [self.column(name)]
        if normal in self._scope:
            return [self._scope[normal]]
        alike = [x for x in self._frame.names if isinstance(x, str) and _normal(x) == normal]
        if len(alike) == 1:
            return [self.column(alike[0])]
        return [_BUILTINS[normal]] if normal in _BUILTINS else []

    def _quoted(self, name: str) -> Any:
        if self._frame.find(name) is None and name in self._scope:
            return self._scope[name]
        return self.column(name)


def _normal(name: str) -> str:
    """As Python reads a name: a micro sign becomes a mu, for instance."""
    return unicodedata.normalize("NFKC", name)


def _cannot_evaluate(text: str, reason: Any) -> ValueError:
    return ValueError(
        f"The term {listing([text])} could not be evaluated: {reason}. Check the names and types "
        "of its columns, or compute it as a new column first."
    )


@lru_cache(maxsize=256)
def _compile(text: str) -> _Compiled | None:
    """None if the text is not Python, and could only have been a column's name."""
    try:
        tree = ast.parse(text, mode="eval")
        name = _name_of(tree.body, text)
        rewriter = _Rewriter(text)
        code = compile(ast.fix_missing_locations(rewriter.visit(tree)), "<formula>", "eval")
    except (SyntaxError, ValueError):
        return None
    except (RecursionError, MemoryError):
        raise _cannot_evaluate(text, "it has too many operations") from None
    return _Compiled(code, name, frozenset(rewriter.spellings))


def _name_of(node: ast.expr, text: str) -> str:
    match node:
        case ast.Call(ast.Name("C" | "Q"), [first, *_]):
            return _name_of(first, text)
        case ast.Constant(value):
            return str(value)
    return ast.unparse(node) if text.isascii() else str(ast.get_source_segment(text, node))


def _through(method: str, *args: ast.expr | str, keywords: Iterable[ast.keyword] = ()) -> ast.Call:
    """A call to a method of the term's `Arithmetic`."""
    target = ast.Attribute(ast.Name("_steelpy", ast.Load()), method, ast.Load())
    nodes = [ast.Constant(arg) if isinstance(arg, str) else arg for arg in args]
    return ast.Call(target, nodes, list(keywords))


class _Rewriter(ast.NodeTransformer):
    def __init__(self, text: str) -> None:
        self._text = text
        # In a lambda or a loop, "and" and "or" join single values, and may rely on stopping early.
        self._in_loops: set[ast.AST] = set()
        self.spellings: set[str] = set()

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Lambda):
            self._in_loops |= set(ast.walk(node))
        elif loops := getattr(node, "generators", None):
            self._in_loops |= set(ast.walk(node)) - set(ast.walk(loops[0].iter))
        match self.generic_visit(node):
            case ast.Name(name) | ast.arg(name):
                if not self._text.isascii():  # two columns may have one normal form
                    name = str(ast.get_source_segment(self._text, node))
                    setattr(node, "id" if isinstance(node, ast.Name) else "arg", name)
                self.spellings.add(name)
            case ast.Call(ast.Name(name) as helper) if _normal(name) in ("C", "I", "Q"):
                helper.id = f"_steelpy_{_normal(name)}"  # so that a column called C cannot hide C()
            case ast.Call(ast.Attribute(owner, name), args, keywords):
                return _through("method", owner, name, *args, keywords=keywords)
            case ast.Call(function, args, keywords):
                return _through("call", function, *args, keywords=keywords)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _through("binary", _OPERATORS[type(op)], left, right)
            case ast.UnaryOp(sign, operand):
                kind = "logic" if isinstance(sign, ast.Not) else "unary"
                return _through(kind, _OPERATORS[type(sign)], operand)
            case ast.BoolOp(word, operands) if node not in self._in_loops:
                return _through("logic", _OPERATORS[type(word)], *operands)
            case ast.Compare(left, ops, rights) if all(type(x) in _OPERATORS for x in ops):
                triples = zip(ops, [left, *rights], rights, strict=False)
                links = [_through("compare", _OPERATORS[type(x)], a, b) for x, a, b in triples]
                return links[0] if len(links) == 1 else _through("logic", "and_", *links)
        return node
