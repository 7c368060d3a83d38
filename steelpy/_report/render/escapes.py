"""Keeping a label plain text in LaTeX, in Markdown and in a spreadsheet."""

import re

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_GREEK_CAPITALS = {
    **{0x393: "Gamma", 0x394: "Delta", 0x398: "Theta", 0x39B: "Lambda", 0x39E: "Xi", 0x3A0: "Pi"},
    **{0x3A3: "Sigma", 0x3A6: "Phi", 0x3A8: "Psi", 0x3A9: "Omega"},
}
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207a\u207b\u207f"
_LATEX = str.maketrans(
    {
        **{c: "\\" + c for c in "&%$#_{}"},
        # A row that began with one of these would be read as an argument of the line break.
        **{c: "{" + c + "}" for c in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\`{}",
        # Symbols common in doses and gene names, which pdflatex does not read as they are.
        **{
            chr(0x3B1 + i): f"$\\{name}$" if name != "o" else "o"
            for i, name in enumerate(_GREEK.split())
        },
        "\u00b5": r"$\mu$",
        **{chr(code): f"$\\{name}$" for code, name in _GREEK_CAPITALS.items()},
        **{c: f"$^{{{x}}}$" for c, x in zip(_RAISED, "0123456789+-n", strict=True)},
        **{chr(0x2080 + i): f"$_{{{x}}}$" for i, x in enumerate("0123456789+-")},
        **{"\u2018": "{`}", "\u201c": "{``}", "\u201d": "{''}"},
        "\u00b1": r"$\pm$",
        "\u00d7": r"$\times$",
        "\u2126": r"$\Omega$",
        "\u2103": r"$^{\circ}$C",
        "\u2032": "$'$",
        "\u2191": r"$\uparrow$",
        "\u2193": r"$\downarrow$",
        "\u221e": r"$\infty$",
        "\u2248": r"$\approx$",
        **dict.fromkeys("\u2009\u202f", r"\,"),
        "\u2212": "$-$",
        "\u2264": r"$\leq$",
        "\u2265": r"$\geq$",
    }
)
_MARKDOWN = str.maketrans(
    {
        **{c: "\\" + c for c in "\\`*_[]|"},
        # Not every renderer takes a backslash before these.
        **{"<": "&lt;", ">": "&gt;", "&": "&amp;", "$": "&#36;", "~": "&#126;", "\n": " "},
    }
)
MINUS = re.compile(r"(?<![^\s(\[])-(?=\.?\d|inf\b)")
_TYPESET = (
    (MINUS, "\u2212"),
    (re.compile(r"(?<![^\s(\[])'(?=\S)"), "\u2018"),
    (re.compile(r'(?<![^\s(\[])"(?=\S)'), "\u201c"),
    (re.compile(r'(?<=\S)"(?![^\s.,;:)\]])'), "\u201d"),
)
_SIGNED_NUMBER = re.compile(r"[+-]((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)", re.IGNORECASE)


def latex(cell: str) -> str:
    for pattern, sign in _TYPESET:
        cell = pattern.sub(sign, cell)
    return re.sub("-(?=-)", "-{}", cell.translate(_LATEX))


def markdown(cell: str) -> str:
    return cell.translate(_MARKDOWN)


def spreadsheet(cell: str) -> str:
    """A leading apostrophe stops a cell from being run as a formula."""
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + cell if is_formula and not _SIGNED_NUMBER.fullmatch(cell) else cell
