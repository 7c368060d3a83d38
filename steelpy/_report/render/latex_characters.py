"""The LaTeX source for each character, such that pdflatex needs no package to set it.

A character is looked up in the tables here, or else built from the simpler characters that Unicode
gives for it: the Roman numeral two is "II", and the square sign for kilograms is "kg". Any other
symbol is printed by its name. Other scripts stay as they are, and need XeLaTeX or LuaLaTeX.
"""

import re
import unicodedata
from functools import lru_cache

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

# These are common in doses, units and gene names, and pdflatex cannot read them as they are.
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
    # LaTeX has no commands for the letters that look like Latin ones.
    "\N{GREEK SMALL LETTER OMICRON}": "o",
    **{
        chr(code): latin
        for code, latin in enumerate("AB  EZH IK MN O P  TY X", 0x391)
        if latin != " "
    },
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
    "\N{WAVE DASH}": r"$\sim$",
    "\N{THIN SPACE}": r"\,",
    "\N{NARROW NO-BREAK SPACE}": r"\,",
    "\N{MINUS SIGN}": "$-$",
    "\N{LESS-THAN OR EQUAL TO}": r"$\leq$",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\geq$",
}
_MATH_COMMANDS = {
    **{"\u2113": "ell", "\u2206": "Delta", "\u2211": "Sigma", "\u2202": "partial"},
    **{"\u2266": "leq", "\u2a7d": "leq", "\u2267": "geq", "\u2a7e": "geq", "\u2260": "neq"},
    **{"\u226a": "ll", "\u226b": "gg", "\u2261": "equiv", "\u2243": "simeq", "\u2245": "cong"},
    **{"\u2252": "approx", "\u223c": "sim", "\u221d": "propto", "\u2213": "mp", "\u221a": "surd"},
    **{"\u2217": "ast", "\u2219": "cdot", "\u22c5": "cdot", "\u2218": "circ", "\u2205": "emptyset"},
    **{"\u2194": "leftrightarrow", "\u21d2": "Rightarrow", "\u21cc": "rightleftharpoons"},
    **{"\u2197": "nearrow", "\u2198": "searrow", "\u2295": "oplus", "\u2296": "ominus"},
    **{"\u25cb": "circ", "\u25cf": "bullet", "\u25b3": "triangle", "\u25bd": "bigtriangledown"},
    **{"\u25c7": "diamond", "\u2605": "star", "\u2713": "surd", "\u2715": "times"},
}
# The default fonts lack these letters and signs, but those of the encoding T1 come with LaTeX.
_T1_COMMANDS = {
    **{"\xd0": "DH", "\xf0": "dh", "\xde": "TH", "\xfe": "th"},
    **{"\u0110": "DJ", "\u0111": "dj", "\u014a": "NG", "\u014b": "ng"},
    **{"\xab": "guillemotleft", "\xbb": "guillemotright"},
    **{"\u2039": "guilsinglleft", "\u203a": "guilsinglright"},
    **{"\u201a": "quotesinglbase", "\u201e": "quotedblbase"},
}
_SOURCES = {
    **_RESERVED,
    **_GREEK,
    **_SUPERSCRIPTS,
    **_SUBSCRIPTS,
    **_SIGNS,
    **{character: f"$\\{name}$" for character, name in _MATH_COMMANDS.items()},
    **{character: rf"\UseTextSymbol{{T1}}{{\{name}}}" for character, name in _T1_COMMANDS.items()},
    "\N{DIVISION SLASH}": "/",
    "\N{MODIFIER LETTER APOSTROPHE}": "'",
    # No font that comes with LaTeX has these two, so they are drawn from a circle and another sign.
    "\N{MALE SIGN}": r"\mbox{$\circ$\kern-.17em\raise.72ex\hbox{$\scriptscriptstyle\nearrow$}}",
    "\N{FEMALE SIGN}": (
        r"\mbox{\rlap{\raise.5ex\hbox to.6em{\hss$\circ$\hss}}"
        r"\lower.1ex\hbox to.6em{\hss$\scriptscriptstyle+$\hss}}"
    ),
}
_ACCENTS = {
    **{"\u0300": r"\`", "\u0301": r"\'", "\u0302": r"\^", "\u0303": r"\~", "\u0304": r"\="},
    **{"\u0306": r"\u", "\u0307": r"\.", "\u0308": r"\"", "\u030a": r"\r", "\u030b": r"\H"},
    **{"\u030c": r"\v", "\u0323": r"\d", "\u0327": r"\c", "\u0331": r"\b"},
    "\u0328": r"\UseTextAccent{T1}{\k}",
}
# What pdflatex reads as it is, by a trial of each character with TeX Live 2022. Rare letters that
# `_ACCENTS` can build are not listed.
_READ_BY_PDFLATEX = re.compile(
    "[\x00-\x7f\xa0-\u0103\u0106-\u0117\u011a-\u0125\u0128-\u012d\u0130-\u0137\u0139-\u013e"
    "\u0141-\u0148\u014c-\u0165\u0168-\u0171\u0174-\u017e\u0192\u0218-\u021b\u02c6\u02c7\u02d8"
    "\u02d9\u02dc\u02dd\u1e9e\u2010-\u2016\u2019\u2020-\u2022\u2026\u2030\u2031\u203b\u2044\u20a9"
    "\u20ac\u2116\u2122\u2190\u2192\u25e6\u25ef\u27e8\u27e9]"
)
# The blocks of Latin, Greek and symbols, which a label in any language may have.
_OF_NO_OTHER_SCRIPT = re.compile(
    "[\x80-\u03ff\u1d00-\u200a\u2010-\u2bff\u3000\u3250-\u325f\u32b1-\u32cf\u3371-\u337a"
    "\u3380-\u33df\ufb00-\ufb06\uff01-\uff5e\uffe0-\uffee\ufffd"
    "\U0001d400-\U0001d7ff\U0001f000-\U0001faff]"
)
# How to write the parts of a character, by Unicode's kind of decomposition. Without the space,
# one and a third would read as 11/3.
_PLAIN_FORMS = {"<circle>": "({})", "<fraction>": " {}"}
_RAISED_OR_LOWERED = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


@lru_cache(maxsize=4096)
def source_of(character: str) -> str:
    if _needs_no_stand_in(character):
        return _SOURCES.get(character, character)
    kind, parts = _decomposition(character)
    if not kind and len(parts) == 2 and parts[0].isascii() and parts[1] in _ACCENTS:
        return f"{_ACCENTS[parts[1]]}{{{source_of(parts[0])}}}"
    source = "".join(map(source_of, stand_in(character)))
    if kind in _RAISED_OR_LOWERED:
        return f"{_RAISED_OR_LOWERED[kind]}{{{source}}}"
    if kind not in ("", "<wide>"):
        return source
    # The stand-in loses something. XeLaTeX and LuaLaTeX, which have \Umathchar, get the original.
    return rf"\ifdefined\Umathchar{{}}{character}\else{{}}{source}\fi{{}}"


def stand_in(character: str) -> str:
    """The plain text that pdflatex prints for a character, but for any accent."""
    if _needs_no_stand_in(character):
        return character
    if unicodedata.combining(character):
        return ""
    kind, parts = _decomposition(character)
    if parts and all(part.isascii() or _OF_NO_OTHER_SCRIPT.match(part) for part in parts):
        return _PLAIN_FORMS.get(kind, "{}").format(parts)
    return f"[{unicodedata.name(character, 'unknown sign').lower()}]"


def _needs_no_stand_in(character: str) -> bool:
    return bool(
        character in _SOURCES
        or _READ_BY_PDFLATEX.match(character)
        or not _OF_NO_OTHER_SCRIPT.match(character)
    )


def _decomposition(character: str) -> tuple[str, str]:
    """Its kind, such as "<super>", and its parts. A letter with an accent has no kind."""
    codes = unicodedata.decomposition(character).split()
    kind = codes.pop(0) if codes and codes[0].startswith("<") else ""
    return kind, "".join(chr(int(code, base=16)) for code in codes)
