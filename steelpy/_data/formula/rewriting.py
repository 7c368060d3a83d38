"""Compile a term so that each of its operations goes through `Arithmetic`.

For example, ``np.log(a + b)`` becomes

    _steelpy.method(np, "log", _steelpy.binary("add", a, b))
"""

import ast
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

# The name of the `Arithmetic` in compiled code. The helpers C, I and Q get it as a prefix, so that
# a column called C cannot hide C().
ARITHMETIC = "_steelpy"
_HELPERS = ("C", "I", "Q")
_OPERATORS: dict[type, str] = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.Pow: "pow"},
    **{ast.FloorDiv: "floordiv", ast.Mod: "mod", ast.USub: "neg", ast.UAdd: "pos"},
    **{ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"},
    **{ast.In: "in", ast.NotIn: "not in", ast.And: "and_", ast.Or: "or_", ast.Not: "not"},
    ast.Invert: "invert",
}
_BITWISE: dict[type, str] = {ast.BitAnd: "and_", ast.BitOr: "or_", ast.BitXor: "xor"}


class CompiledTerm(NamedTuple):
    code: CodeType
    name: str  # what reports call the term
    variables: frozenset[str]  # the names in the term, spelt as the user wrote them


@lru_cache(maxsize=256)
def compile_term(text: str, keeps_missing: bool) -> CompiledTerm | None:
    """None if the text is not Python, and could only have been a column's name.

    With `keeps_missing`, the code needs an `ArithmeticWithMissing`.
    """
    try:
        tree = ast.parse(text, mode="eval")
        name = _reported_name(tree.body, text)
        rewriter = _RewriterWithMissing(text) if keeps_missing else _Rewriter(text)
        rewriter.visit(tree)
        code = compile(ast.fix_missing_locations(tree), "<formula>", "eval")
    except (SyntaxError, ValueError):
        return None
    return CompiledTerm(code, name, frozenset(rewriter.variables))


def normal_form(name: str) -> str:
    """The name as Python reads it: a micro sign becomes a mu, for instance."""
    return unicodedata.normalize("NFKC", name)


def helper_name(helper: str) -> str:
    """What compiled code calls C, I or Q."""
    return f"{ARITHMETIC}_{helper}"


def _reported_name(node: ast.expr, text: str) -> str:
    """The term without C() and Q(): "dose" for C(Q("dose"))."""
    match node:
        case ast.Call(ast.Name("C" | "Q"), [first, *_]):
            return _reported_name(first, text)
        case ast.Constant(value):
            return str(value)
    # Unparsing gives standard spacing, but would also put names in their normal form.
    return ast.unparse(node) if text.isascii() else str(ast.get_source_segment(text, node))


def _through(method: str, *args: ast.expr | str, keywords: Iterable[ast.keyword] = ()) -> ast.Call:
    """A call to a method of the term's `Arithmetic`."""
    target = ast.Attribute(ast.Name(ARITHMETIC, ast.Load()), method, ast.Load())
    nodes = [ast.Constant(arg) if isinstance(arg, str) else arg for arg in args]
    return ast.Call(target, nodes, list(keywords))


def _comparisons(left: ast.expr, signs: list[ast.cmpop], rights: list[ast.expr]) -> ast.Call:
    """A chain such as ``1 < y < 5`` becomes ``1 < y and y < 5``, with both links evaluated."""
    lefts = [left, *rights[:-1]]
    links = [
        _through("compare", _OPERATORS[type(sign)], a, b)
        for sign, a, b in zip(signs, lefts, rights, strict=True)
    ]
    return links[0] if len(links) == 1 else _through("logic", "and_", *links)


def _run_for_each_value(node: ast.AST) -> set[ast.AST]:
    """The nodes of a lambda, or of a comprehension apart from what it loops over. Else none."""
    if isinstance(node, ast.Lambda):
        return set(ast.walk(node))
    if loops := getattr(node, "generators", None):
        return set(ast.walk(node)) - set(ast.walk(loops[0].iter))
    return set()


class _Rewriter(ast.NodeTransformer):
    """Rewrites the tree from its leaves up, and collects the names of its `variables`."""

    def __init__(self, text: str) -> None:
        self._text = text
        # In a lambda or a loop, "and" and "or" join single values, and may rely on stopping early.
        self._on_single_values: set[ast.AST] = set()
        self.variables: set[str] = set()

    def visit(self, node: ast.AST) -> ast.AST:
        self._on_single_values |= _run_for_each_value(node)
        match self.generic_visit(node):
            case ast.Name() as variable:
                variable.id = self._record(variable, variable.id)
            case ast.arg() as parameter:
                parameter.arg = self._record(parameter, parameter.arg)
            case ast.Call(ast.Name(name) as helper) if normal_form(name) in _HELPERS:
                helper.id = helper_name(normal_form(name))
            case _:
                return self._operation(node)
        return node

    def _record(self, node: ast.AST, name: str) -> str:
        """Note a name, and return it as written, because two columns may have one normal form."""
        if not self._text.isascii():
            name = str(ast.get_source_segment(self._text, node))
        self.variables.add(name)
        return name

    def _operation(self, node: ast.AST) -> ast.AST:
        match node:
            case ast.Call(ast.Attribute(owner, name), args, keywords):
                return _through("method", owner, name, *args, keywords=keywords)
            case ast.Call(function, args, keywords):
                return _through("call", function, *args, keywords=keywords)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _through("binary", _OPERATORS[type(sign)], left, right)
            case ast.UnaryOp(ast.Not(), operand):
                return _through("logic", "not", operand)
            case ast.UnaryOp(prefix, operand):
                return _through("unary", _OPERATORS[type(prefix)], operand)
            case ast.BoolOp(word, operands) if node not in self._on_single_values:
                return _through("logic", _OPERATORS[type(word)], *operands)
            case ast.Compare(left, signs, rights) if all(type(x) in _OPERATORS for x in signs):
                return _comparisons(left, signs, rights)
        return node


class _RewriterWithMissing(_Rewriter):
    """Also rewrites each place where a missing flag would be taken as true or false."""

    def _operation(self, node: ast.AST) -> ast.AST:
        can_defer = ":=" not in self._text  # a name that is assigned in a lambda stays inside it
        match node:
            case ast.BinOp(left, sign, right) if type(sign) in _BITWISE:
                return _through("bitwise", _BITWISE[type(sign)], left, right)
            case ast.BoolOp(word, operands) if can_defer and node in self._on_single_values:
                return _through("lazy_logic", _OPERATORS[type(word)], *map(_deferred, operands))
            case ast.IfExp(condition, if_true, if_false) if can_defer:
                return _through("choose", condition, _deferred(if_true), _deferred(if_false))
            case ast.comprehension() as loop:
                loop.ifs = [_through("holds", condition) for condition in loop.ifs]
            case ast.Subscript(_, key) as lookup if not isinstance(key, ast.Slice | ast.Tuple):
                lookup.slice = _through("selector", key)
        return super()._operation(node)


def _deferred(node: ast.expr) -> ast.Lambda:
    """``lambda: node``."""
    no_parameters = ast.arguments(
        posonlyargs=[], args=[], kwonlyargs=[], kw_defaults=[], defaults=[]
    )
    return ast.Lambda(no_parameters, node)
