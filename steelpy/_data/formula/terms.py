"""A formula split into its terms.

Only the top level is read, outside brackets and quotes. patsy's parser would do more than is
wanted: it respells names such as Day.2, expands ``a * b * c`` into every interaction, and recurses
once for each term.
"""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from ... import _limits
from ..._messages import check_limit, listing

_SHAPE = 'Write it as "response ~ group", for example "iq ~ C(group)".'
_QUOTE = 'quote an awkward column name as Q("body-weight").'
STRING = r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
_TOKEN = re.compile(
    rf"{STRING}|(?<![\w.])\d+\.?\d*[eE][+-]\d+|//|\*\*|[^-+*/:~|()\[\]{{}}\"']+|.", re.S
)
_OPERATORS = {"+", "-", "*", "/", ":", "**", "~"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MOST_NESTING = 50


class _Piece(NamedTuple):
    """A term, and the operator before it."""

    operator: str
    text: str


class Grouping(str):
    """The term on the right. Only the data can tell whether a bar in it means "or"."""

    def sides_of_bars(self) -> list[str]:
        return [piece.text for piece in _pieces(self, {"|"})]


def several_factors(text: str, factors: list[str]) -> ValueError:
    return ValueError(
        f"The test takes one grouping factor, but {listing([text])} has {len(factors):,}: "
        f"{listing(factors)}. Keep the treatment, and pass the other as strata= (one test that "
        "compares within each day, plate or block), cluster= (rows that share a tank or litter) "
        "or by= of SteelStudy (a separate test for each level). Combine them into one column only "
        "if each combination is a group."
    )


def split_formula(formula: Any, *, many: bool = False) -> tuple[tuple[str, ...], str]:
    """The responses, of which there is one unless `many`, and the grouping."""
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, not {type(formula).__name__}. {_SHAPE}")
    cure = "For many endpoints, pass the columns themselves to SteelStudy."
    check_limit("the characters in a formula", len(formula), _limits.FORMULA_LENGTH, cure)
    return _split_formula(formula, many)


@lru_cache(maxsize=256)
def _split_formula(formula: str, many: bool) -> tuple[tuple[str, ...], str]:
    shown = listing([formula])
    try:
        pieces = _pieces(formula)
        tildes = [i for i, piece in enumerate(pieces) if piece.operator == "~"]
        if len(tildes) > 1:
            raise SyntaxError
        at = tildes[0] if tildes else 0
        left = _terms(pieces[:at])
        right = _terms([pieces[at]._replace(operator="+"), *pieces[at + 1 :]])
    except SyntaxError:
        raise ValueError(f"The formula {shown} cannot be read. {_SHAPE} You can {_QUOTE}") from None
    # An intercept means nothing to a rank test.
    right = [piece for piece in right if piece.text not in ("0", "1") or piece.operator not in "+-"]
    factors = list(dict.fromkeys(piece.text for piece in right if piece.operator != "-"))
    if len(factors) > 1:
        raise several_factors(formula, factors)
    if not left or not factors:
        raise ValueError(f"The formula {shown} needs a response and a group. {_SHAPE}")
    are_added = all(piece.operator == "+" for piece in left)
    if len(right) > 1 or not are_added or (len(left) > 1 and not many):
        shape = "add up its endpoints on the left, with one term on the right"
        several = " For several responses, use SteelStudy." if len(left) > 1 and are_added else ""
        raise ValueError(
            f"The formula {shown} must {shape if many else 'have one term on each side'}. Wrap "
            f"arithmetic as I(post - pre), and {_QUOTE}{'' if many else several}"
        )
    return tuple(piece.text for piece in left), Grouping(factors[0])


def _pieces(text: str, operators: set[str] = _OPERATORS) -> list[_Piece]:
    pieces, awaited = [("+", [""])], []
    for token in _TOKEN.findall(text):
        if token in _CLOSERS:
            awaited.append(_CLOSERS[token])
        elif token in _CLOSERS.values() and (not awaited or awaited.pop() != token):
            raise SyntaxError
        if len(awaited) > _MOST_NESTING or token in ("'", '"'):
            raise SyntaxError
        if token in operators and not awaited:
            pieces.append((token, []))
        else:
            pieces[-1][1].append(token)
    if awaited:
        raise SyntaxError
    return [_Piece(operator, "".join(tokens).strip()) for operator, tokens in pieces]


def _terms(pieces: list[_Piece]) -> list[_Piece]:
    """Without the brackets that only group terms, or the blank before a leading sign."""
    terms = []
    for i, piece in enumerate(pieces):
        if not piece.text and i:
            raise SyntaxError
        inner = _inside_brackets(piece.text) if piece.operator == "+" else None
        if inner is not None:
            terms += _terms(inner)
        elif piece.text:
            terms.append(piece)
    return terms


def _inside_brackets(text: str) -> list[_Piece] | None:
    if not (text.startswith("(") and text.endswith(")")):
        return None
    try:
        return _pieces(text[1:-1])
    except SyntaxError:  # as in (a - b).abs()
        return None
