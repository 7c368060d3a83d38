"""A formula split into its terms.

Only the top level is read, outside brackets and quotes. patsy's parser would do more than is
wanted: it respells names such as Day.2, expands ``a * b * c`` into every interaction, and recurses
once for each term.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ... import _limits
from ..._messages import check_limit, listing

_HOW_TO_WRITE = 'Write it as "response ~ group", for example "iq ~ C(group)".'
_HOW_TO_QUOTE = 'quote an awkward column name as Q("body-weight").'
STRING = r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
# A token is a string, a number such as 1e-3, an operator of two characters, a run of characters
# without operators, brackets or quotes, or any single character.
_TOKEN = re.compile(
    rf"{STRING}|(?<![\w.])\d+\.?\d*[eE][+-]\d+|//|\*\*|[^-+*/:~|()\[\]{{}}\"']+|.", re.S
)
_OPERATORS = {"+", "-", "*", "/", ":", "**", "~"}
_CLOSING_BRACKET = {"(": ")", "[": "]", "{": "}"}
_MAX_NESTING = 50
_STUDIES = "SteelStudy, or for all pairs SteelDwassStudy"


class _Piece(NamedTuple):
    """A term, and the operator before it."""

    operator: str
    text: str


class Grouping(str):
    """The term on the right. Only the data can tell whether a bar in it means "or"."""

    def sides_of_bars(self) -> list[str]:
        return [piece.text for piece in _pieces(self, {"|"})]


def several_factors(text: str, factors: list[str]) -> ValueError:
    """The error for a formula or a term, `text`, that has more than one grouping factor."""
    return ValueError(
        f"The test takes one grouping factor, but {listing([text])} has {len(factors):,}: "
        f"{listing(factors)}. Keep the treatment, and pass the other as strata= (one test that "
        "compares within each day, plate or block), cluster= (rows that share a tank or litter) "
        "or by= of SteelStudy or SteelDwassStudy (a separate test for each level). Combine them "
        "into one column only if each combination is a group."
    )


def split_formula(formula: object, *, many: bool = False) -> tuple[tuple[str, ...], str]:
    """The responses, of which there is one unless `many`, and the grouping."""
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, not {type(formula).__name__}. {_HOW_TO_WRITE}")
    cure = f"For many endpoints, pass the columns themselves to {_STUDIES}."
    check_limit("the characters in a formula", len(formula), _limits.FORMULA_LENGTH, cure)
    return _split_formula(formula, many)


@lru_cache(maxsize=256)
def _split_formula(formula: str, many: bool) -> tuple[tuple[str, ...], str]:
    left, right = _sides(formula)
    right = [piece for piece in right if not _is_intercept(piece)]
    factors = list(dict.fromkeys(piece.text for piece in right if piece.operator != "-"))
    if len(factors) > 1:
        raise several_factors(formula, factors)
    if not left or not factors:
        raise ValueError(
            f"The formula {listing([formula])} needs a response and a group. {_HOW_TO_WRITE}"
        )
    _check_shape(formula, left, right, many)
    return tuple(piece.text for piece in left), Grouping(factors[0])


def _sides(formula: str) -> tuple[list[_Piece], list[_Piece]]:
    """The terms before and after the tilde. Without a tilde, all terms count as after it."""
    try:
        pieces = _pieces(formula)
        tildes = [i for i, piece in enumerate(pieces) if piece.operator == "~"]
        if len(tildes) > 1:
            raise SyntaxError
        start = tildes[0] if tildes else 0
        right = [pieces[start]._replace(operator="+"), *pieces[start + 1 :]]
        return _terms(pieces[:start]), _terms(right)
    except SyntaxError:
        raise ValueError(
            f"The formula {listing([formula])} cannot be read. {_HOW_TO_WRITE} You can "
            f"{_HOW_TO_QUOTE}"
        ) from None


def _is_intercept(piece: _Piece) -> bool:
    """As in ``0 + g`` or ``g - 1``. An intercept means nothing to a rank test."""
    return piece.text in ("0", "1") and piece.operator in ("+", "-")


def _check_shape(formula: str, left: list[_Piece], right: list[_Piece], many: bool) -> None:
    """Each side must have one term, except that a study (`many`) may add up responses."""
    is_sum = all(piece.operator == "+" for piece in left)
    has_several_responses = is_sum and len(left) > 1
    needs_a_study = has_several_responses and not many
    if len(right) == 1 and is_sum and not needs_a_study:
        return
    rule = "have one term on each side"
    if many:
        rule = "add up its endpoints on the left, with one term on the right"
    advice = f" For several responses, use {_STUDIES}." if needs_a_study else ""
    raise ValueError(
        f"The formula {listing([formula])} must {rule}. Wrap arithmetic as I(post - pre), and "
        f"{_HOW_TO_QUOTE}{advice}"
    )


def _pieces(text: str, operators: set[str] = _OPERATORS) -> list[_Piece]:
    """The text, split at the operators outside brackets. The first piece gets the operator +."""
    pieces: list[tuple[str, list[str]]] = [("+", [])]
    for token, depth in _tokens(text):
        if token in operators and depth == 0:
            pieces.append((token, []))
        else:
            pieces[-1][1].append(token)
    return [_Piece(operator, "".join(tokens).strip()) for operator, tokens in pieces]


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    """Each token, and the number of brackets then open. Unpaired brackets or quotes are errors."""
    to_close = []
    for token in _TOKEN.findall(text):
        if token in _CLOSING_BRACKET:
            to_close.append(_CLOSING_BRACKET[token])
        elif token in _CLOSING_BRACKET.values() and (not to_close or to_close.pop() != token):
            raise SyntaxError
        is_unpaired_quote = token in ("'", '"')
        if is_unpaired_quote or len(to_close) > _MAX_NESTING:
            raise SyntaxError
        yield token, len(to_close)
    if to_close:
        raise SyntaxError


def _terms(pieces: list[_Piece]) -> list[_Piece]:
    """The pieces, without brackets that only group terms, or the blank before a leading sign."""
    terms = []
    for i, piece in enumerate(pieces):
        if not piece.text and i > 0:  # an operator with nothing after it
            raise SyntaxError
        inner = _inside_brackets(piece.text) if piece.operator == "+" else None
        if inner is not None:
            terms += _terms(inner)
        elif piece.text:
            terms.append(piece)
    return terms


def _inside_brackets(text: str) -> list[_Piece] | None:
    """The pieces inside, if one pair of brackets holds the whole text."""
    if not (text.startswith("(") and text.endswith(")")):
        return None
    try:
        return _pieces(text[1:-1])
    except SyntaxError:  # as in (a - b).abs()
        return None
