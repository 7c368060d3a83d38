"""Text for LaTeX: how it is escaped, and how wide it is once set."""

import re

from ..._invisible import SPELLING_CONTROLS
from .. import text
from . import symbols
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

_RESERVED = {
    **{character: "\\" + character for character in "&%$#_{}"},
    # At the start of a row, these would be read as an argument of the line break before them.
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
}

# The rest are common in doses, units and gene names, and pdflatex cannot read them as they are.
_GREEK_NAMES = (  # in Unicode's order
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_GREEK_CAPITAL_NAMES = {
    **{0x393: "Gamma", 0x394: "Delta", 0x398: "Theta", 0x39B: "Lambda", 0x39E: "Xi", 0x3A0: "Pi"},
    **{0x3A3: "Sigma", 0x3A6: "Phi", 0x3A8: "Psi", 0x3A9: "Omega"},
}
_GREEK = {
    **{
        chr(code): f"$\\{name}$"
        for code, name in enumerate(_GREEK_NAMES.split(), ord("\N{GREEK SMALL LETTER ALPHA}"))
    },
    **{chr(code): f"$\\{name}$" for code, name in _GREEK_CAPITAL_NAMES.items()},
    "\N{GREEK SMALL LETTER OMICRON}": "o",  # LaTeX has no command for this letter
}
_SUPERSCRIPT_CHARACTERS = (
    "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207a\u207b\u207f"
)
_SUPERSCRIPTS = {
    character: f"$^{{{plain}}}$"
    for character, plain in zip(_SUPERSCRIPT_CHARACTERS, "0123456789+-n", strict=True)
}
_SUBSCRIPTS = {
    chr(code): f"$_{{{plain}}}$"
    for code, plain in enumerate("0123456789+-", ord("\N{SUBSCRIPT ZERO}"))
}
_SIGNS = {
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
    "\N{LEFT DOUBLE QUOTATION MARK}": "{``}",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "{''}",
    "\N{MICRO SIGN}": r"$\mu$",
    "\N{PLUS-MINUS SIGN}": r"$\pm$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{OHM SIGN}": r"$\Omega$",
    "\N{DEGREE CELSIUS}": r"$^{\circ}$C",
    "\N{PRIME}": "$'$",
    "\N{UPWARDS ARROW}": r"$\uparrow$",
    "\N{DOWNWARDS ARROW}": r"$\downarrow$",
    "\N{INFINITY}": r"$\infty$",
    "\N{ALMOST EQUAL TO}": r"$\approx$",
    "\N{THIN SPACE}": r"\,",
    "\N{NARROW NO-BREAK SPACE}": r"\,",
    "\N{MINUS SIGN}": "$-$",
    "\N{LESS-THAN OR EQUAL TO}": r"$\leq$",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\geq$",
}
_ESCAPES = str.maketrans({**_RESERVED, **_GREEK, **_SUPERSCRIPTS, **_SUBSCRIPTS, **_SIGNS})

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
_CONTROLS_AFTER_A_SIGN = re.compile(f"([\u2000-\u2bff])[{SPELLING_CONTROLS}]+")


def set_width(line: str) -> float:
    """The width in points of a line that is not yet escaped. The estimate errs on the wide side."""
    widths = (
        _CHARACTER_WIDTHS.get(character, _OTHER_CHARACTER_WIDTH * text.width(character))
        for character in line
    )
    return sum(widths) + _MINUS_EXTRA_WIDTH * len(_MINUS.findall(line))


def fits_in(line: str, width: float) -> bool:
    return set_width(line) <= width + WIDTH_TOLERANCE


def escape(line: str) -> str:
    """LaTeX source that prints this text, with proper minus signs and quotation marks."""
    for pattern, sign in _TYPOGRAPHIC_SIGNS:
        line = pattern.sub(sign, line)
    escaped = _CONTROLS_AFTER_A_SIGN.sub(r"\1", line).translate(_ESCAPES)
    return re.sub("-(?=-)", "-{}", escaped)  # LaTeX would join two hyphens into a dash


def escape_with_breaks(line: str, width: float) -> str:
    """As `escape`. A word wider than `width` may break after an underscore, or else anywhere."""
    return " ".join(_breakable_word(word, width) for word in line.split(" "))


def _breakable_word(word: str, width: float) -> str:
    if "e-" in word.lower() and symbols.is_number(word):  # LaTeX may break a line at that hyphen
        return rf"\mbox{{{escape(word)}}}"
    if fits_in(word, width) or len(word) == 1 or symbols.is_number(word):
        return escape(word)
    parts = re.findall("[^_]*_|[^_]+", word)
    if len(parts) == 1:
        parts = list(word)
    return r"\allowbreak{}".join(_breakable_word(part, width) for part in parts)
