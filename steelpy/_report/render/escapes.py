"""Keeping a label plain text in LaTeX, in Markdown and in a spreadsheet."""

import re

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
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
        "\u0394": r"$\Delta$",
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
_SIGNED_NUMBER = re.compile(r"[+-]((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)", re.IGNORECASE)


def latex(cell: str) -> str:
    if _SIGNED_NUMBER.fullmatch(cell):
        return f"${cell[0]}${cell[1:]}"
    return re.sub("-(?=-)", "-{}", cell.translate(_LATEX))


def markdown(cell: str) -> str:
    return cell.translate(_MARKDOWN)


def spreadsheet(cell: str) -> str:
    """A leading apostrophe stops a cell from being run as a formula."""
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(
        cell
    )
    return "'" + cell if is_formula else cell
