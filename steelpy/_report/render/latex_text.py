"""Text for LaTeX: how it is escaped, and how wide it is once set."""

import re
import unicodedata

from ..._invisible import SPELLING_CONTROLS
from .. import text
from . import symbols
from .latex_characters import source_of, stand_in
from .layout import WIDTH_TOLERANCE

# In points, for Computer Modern at 8 pt. Each is the widest of its characters, rounded up.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(".,:;'!|[]il", 2.5),
    **dict.fromkeys(" -fj", 2.9),
    **dict.fromkeys("()rstI_", 3.4),
    **dict.fromkeys("cez", 3.8),
    **dict.fromkeys("0123456789ago/*$?\u2191\u2193", 4.3),
    **dict.fromkeys("bdhknpquvxySJ", 4.8),
    **dict.fromkeys("MW", 8.8),
}
_OTHER_CHARACTER_WIDTH = 7.1
_MINUS_EXTRA_WIDTH = 3.8  # a minus sign is wider than the hyphen that it replaces

_WORD_START = r"(?<![^\s(\[])"  # the start of the text, or after a space or an opening bracket
_WORD_END = r"(?![^\s.,;:)\]])"
_MINUS = re.compile(rf"{_WORD_START}-(?=\.?\d|inf\b)")  # as in "-1.5", but not in "5-10"
# Keyboard characters that stand for a different sign in print.
_TYPOGRAPHIC_SIGNS = (
    (_MINUS, "\N{MINUS SIGN}"),
    (re.compile(rf"{_WORD_START}'(?=\S)"), "\N{LEFT SINGLE QUOTATION MARK}"),
    (re.compile(rf'{_WORD_START}"(?=\S)'), "\N{LEFT DOUBLE QUOTATION MARK}"),
    (re.compile(rf'(?<=\S)"{_WORD_END}'), "\N{RIGHT DOUBLE QUOTATION MARK}"),
)
# pdflatex can set these signs, but stops at a joiner or a selector after one. After the letter of a
# script that needs XeLaTeX or LuaLaTeX anyway, the control stays.
_CONTROLS_AFTER_A_SIGN = re.compile(f"([\u2000-\u2bff\U0001f000-\U0001faff])[{SPELLING_CONTROLS}]+")


def set_width(line: str) -> float:
    """The width in points of a line that is not yet escaped. The estimate errs on the wide side."""
    line = symbols.LETTERS.sub(r"\1", line)  # the sign before superscript letters is not printed
    widths = (
        _CHARACTER_WIDTHS.get(character, _OTHER_CHARACTER_WIDTH * text.width(character))
        for character in (line if line.isascii() else "".join(map(stand_in, line)))
    )
    return sum(widths) + _MINUS_EXTRA_WIDTH * len(_MINUS.findall(line))


def fits_in(line: str, width: float) -> bool:
    return set_width(line) <= width + WIDTH_TOLERANCE


def escape(line: str) -> str:
    """LaTeX source that prints this text, with proper minus signs and quotation marks."""
    for pattern, sign in _TYPOGRAPHIC_SIGNS:
        line = pattern.sub(sign, line)
    escaped = "".join(map(source_of, _composed(line)))
    return re.sub("-(?=-)", "-{}", escaped)  # LaTeX would join two hyphens into a dash


def escape_with_breaks(line: str, width: float) -> str:
    """As `escape`. A word wider than `width` may break after an underscore, or else anywhere."""
    return " ".join(_breakable_word(word, width) for word in line.split(" "))


def _composed(line: str) -> str:
    """With each accent joined to its letter, and without the controls that pdflatex stops at."""
    return unicodedata.normalize("NFC", _CONTROLS_AFTER_A_SIGN.sub(r"\1", line))


def _breakable_word(word: str, width: float) -> str:
    if "e-" in word.lower() and symbols.is_number(word):  # LaTeX may break a line at that hyphen
        return rf"\mbox{{{escape(word)}}}"
    if fits_in(word, width) or len(word) == 1 or symbols.is_number(word):
        return escape(word)
    parts = re.findall("[^_]*_|[^_]+", word)
    if len(parts) == 1:
        parts = list(_composed(word))
    return r"\allowbreak{}".join(_breakable_word(part, width) for part in parts)
