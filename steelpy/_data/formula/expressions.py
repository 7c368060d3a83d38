"""One term of a formula, or a subset, evaluated on the data.

The term is parsed as Python, and then rewritten: each name becomes the column or variable that it
means, and each operation goes through `Arithmetic`.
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
from .terms import STRING

_BUILTINS = {
    **vars(builtins),
    **{name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__},
    "np": np,
}
_HELPERS = ("C", "I", "Q")
_OPERATORS: dict[type, str] = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.Pow: "pow"},
    **{ast.FloorDiv: "floordiv", ast.Mod: "mod", ast.USub: "neg", ast.UAdd: "pos"},
    **{ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"},
    **{ast.In: "in", ast.NotIn: "not in", ast.And: "and_", ast.Or: "or_", ast.Not: "not"},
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
    spellings: tuple[str, ...]  # of the names that `code` knows as _steelpy_0, _steelpy_1, ...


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
        if compiled is None:
            raise self._frame.not_found(text)
        arithmetic = Arithmetic(is_response, rows)
        names = {f"_steelpy_{i}": self._meaning(name) for i, name in enumerate(compiled.spellings)}
        names |= {"_steelpy_C": Factor, "_steelpy_I": lambda x: x, "_steelpy_Q": self._quoted}
        try:
            value = eval(compiled.code, {**names, "_steelpy": arithmetic})
        except (TypeError, AttributeError, KeyError, IndexError, NameError, OverflowError) as error:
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

    def _meaning(self, spelling: str) -> Any:
        # Python reads names in NFKC form, which turns a micro sign into a mu, for instance.
        normal = unicodedata.normalize("NFKC", spelling)
        for name in (spelling, normal):
            if self._frame.find(name) is not None:
                return self.column(name)
        if normal in self._scope:
            return self._scope[normal]
        texts = (name for name in self._frame.names if isinstance(name, str))
        alike = [name for name in texts if unicodedata.normalize("NFKC", name) == normal]
        if len(alike) == 1:
            return self.column(alike[0])
        if normal in _BUILTINS:
            return _BUILTINS[normal]
        raise self._frame.not_found(spelling)

    def _quoted(self, name: str) -> Any:
        if self._frame.find(name) is None and name in self._scope:
            return self._scope[name]
        return self.column(name)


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
    return _Compiled(code, name, tuple(rewriter.spellings))


def _name_of(node: ast.expr, text: str) -> str:
    while _helper_called(node) in ("C", "Q") and isinstance(node, ast.Call) and node.args:
        node = node.args[0]
    if isinstance(node, ast.Constant):
        return str(node.value)
    return ast.unparse(node) if text.isascii() else str(ast.get_source_segment(text, node))


def _helper_called(node: ast.AST) -> str | None:
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in _HELPERS:
        return node.func.id
    return None


def _through(method: str, *args: ast.expr | str, keywords: Iterable[ast.keyword] = ()) -> ast.Call:
    """A call to a method of the term's `Arithmetic`."""
    target = ast.Attribute(ast.Name("_steelpy", ast.Load()), method, ast.Load())
    nodes = [ast.Constant(arg) if isinstance(arg, str) else arg for arg in args]
    return ast.Call(target, nodes, list(keywords))


def _is_ours(node: ast.AST) -> bool:
    """Whether the rewriter made it: such a node has no place in the text."""
    return isinstance(node, ast.expr) and not hasattr(node, "lineno")


class _Rewriter(ast.NodeTransformer):
    def __init__(self, text: str) -> None:
        self._text = text
        self._bound: list[str] = []  # by the lambdas and comprehensions around the node in hand
        self.spellings: list[str] = []

    def visit(self, node: ast.AST) -> Any:
        if _is_ours(node):
            return node
        depth = len(self._bound)
        if isinstance(node, ast.Lambda):
            self._bound += [arg.arg for arg in ast.walk(node.args) if isinstance(arg, ast.arg)]
        loops = getattr(node, "generators", ())
        if loops:  # what is looped over is read outside the loop, as in [y for y in y]
            loops[0].iter = self.visit(loops[0].iter)
        for loop in loops:
            self._bound += [x.id for x in ast.walk(loop.target) if isinstance(x, ast.Name)]
        rewritten = super().visit(node)
        del self._bound[depth:]
        return rewritten

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self._bound:
            return node
        spelling = (
            node.id if self._text.isascii() else str(ast.get_source_segment(self._text, node))
        )
        if spelling not in self.spellings:
            self.spellings.append(spelling)
        return ast.Name(f"_steelpy_{self.spellings.index(spelling)}", node.ctx)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        args, keywords = map(self.visit, node.args), [self.visit(k) for k in node.keywords]
        if helper := _helper_called(node):  # so that a column called C cannot hide C()
            return ast.Call(ast.Name(f"_steelpy_{helper}", ast.Load()), list(args), keywords)
        if isinstance(node.func, ast.Attribute):
            owner = self.visit(node.func.value)
            return _through("method", owner, node.func.attr, *args, keywords=keywords)
        return _through("call", self.visit(node.func), *args, keywords=keywords)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if type(node.op) not in _OPERATORS:
            return self.generic_visit(node)
        operands = self.visit(node.left), self.visit(node.right)
        return _through("binary", _OPERATORS[type(node.op)], *operands)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if type(node.op) not in _OPERATORS:
            return self.generic_visit(node)
        kind = "logic" if isinstance(node.op, ast.Not) else "unary"
        return _through(kind, _OPERATORS[type(node.op)], self.visit(node.operand))

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        if self._bound:  # on single values, which may rely on Python stopping early
            return self.generic_visit(node)
        return _through("logic", _OPERATORS[type(node.op)], *map(self.visit, node.values))

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        if not all(type(op) in _OPERATORS for op in node.ops):
            return self.generic_visit(node)
        sides = [self.visit(side) for side in (node.left, *node.comparators)]
        links = [
            _through("compare", _OPERATORS[type(op)], sides[i], sides[i + 1])
            for i, op in enumerate(node.ops)
        ]
        return links[0] if len(links) == 1 else _through("logic", "and_", *links)
