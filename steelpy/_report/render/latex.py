"""A LaTeX fragment that needs no package, and fits the text width of the article class."""

import re
from collections.abc import Sequence

from .. import text
from . import escapes, symbols
from .layout import Cells, Page, Panel, Row, bundles, is_untested, n_lines, panels, spread

# In points, for Computer Modern at 8 pt, each rounded up.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(".,:;'!|[]il", 2.5),
    **dict.fromkeys(" -fj", 2.9),
    **dict.fromkeys("()rstI_", 3.4),
    **dict.fromkeys("cez", 3.8),
    **dict.fromkeys("0123456789ago/*$?\u2191\u2193", 4.3),
    **dict.fromkeys("bdhknpquvxySJ", 4.8),
    **dict.fromkeys("MW", 8.8),
}
_OTHER_CHARACTERS, _MINUS = 7.1, 3.8
_BOLD = r"\fontseries{b}\selectfont "  # no wider than the usual type, as the usual bold is
_LINES_IN_A_PIECE = 4  # the fewest that stand alone at the foot or the head of a page
# Sets the next piece of a table beneath the last, or on a new page under the heading #1.
_CONTINUE = (
    r"\long\def\steelpyrows#1#2{\par\penalty0\setbox0\hbox{#2}"
    r"\ifdim\dimexpr\pagetotal+\ht0+\dp0+2pt\relax>\pagegoal"
    r"\newpage\setbox0\vbox{#1\par\nointerlineskip\box0}\fi\nointerlineskip\box0}"
)


def _measure(line: str) -> float:
    widths = (_CHARACTER_WIDTHS.get(c, _OTHER_CHARACTERS * text.width(c)) for c in line)
    return sum(widths) + _MINUS * len(escapes.MINUS.findall(line))


_PAGE = Page(lambda line, _: _measure(line), width=344.0, gap=6.0, narrowest_label=52.0)


def report(title: str, tables: Sequence[Cells], footer: list[str]) -> str:
    parts = [rf"{{\normalsize\textbf{{{_prose(title)}}}\par}}\nopagebreak\medskip"]
    parts += [*map(table, tables), *(_prose(line) + r"\par\smallskip" for line in footer)]
    return "\n".join([r"\begin{flushleft}\footnotesize", *parts, r"\end{flushleft}"]) + "\n"


def table(cells: Cells) -> str:
    """A long table is a stack of pieces with the same columns, so that pages can break."""
    lines = [rf"\par\begingroup\footnotesize\raggedright\parskip0pt\tabcolsep{_PAGE.gap / 2:g}pt"]
    for panel in (spread(panel, _PAGE) for panel in panels(cells, _PAGE)):
        head, pieces = _head(cells, panel), _pieces(cells, panel)
        pieces[-1].append(r"\hline")
        if cells.key:  # as a row, so that no page break parts it from the table
            key = rf"\parbox[t]{{.99\linewidth}}{{\raggedright\scriptsize {_prose(cells.key)}}}"
            pieces[-1].append(
                rf"\multicolumn{{{len(panel.columns)}}}{{@{{}}l@{{}}}}{{\rlap{{{key}}}}} \\"
            )
        lines.append(_caption(cells.caption) + _tabular(panel, head + pieces[0]) + r"\par")
        if len(pieces) > 1:
            again = _caption(f"{cells.caption} (continued)".lstrip()) + _tabular(panel, head)
            lines += [_CONTINUE, rf"\def\steelpyhead{{{again}}}"]
            lines += [rf"\steelpyrows\steelpyhead{{{_tabular(panel, x)}}}" for x in pieces[1:]]
        lines.append(r"\par\bigskip")
    return "\n".join([*lines, r"\endgroup"])


def _caption(caption: str) -> str:
    return rf"\textbf{{{_prose(caption)}}}\par\nopagebreak\smallskip" + "\n" if caption else ""


def _tabular(panel: Panel, lines: list[str]) -> str:
    # As shares of the line, columns grow with a wider page.
    columns = "".join(rf"p{{{width / _PAGE.width:.4f}\linewidth}}" for width in panel.widths)
    return "\n".join([rf"\begin{{tabular}}[b]{{@{{}}{columns}@{{}}}}", *lines, r"\end{tabular}"])


def _head(cells: Cells, panel: Panel) -> list[str]:
    lines, n_columns = [r"\hline\noalign{\vskip2pt}"], len(panel.columns)
    if cells.spanner:
        span = sum(panel.widths[1:])
        over = rf"\parbox[b]{{{span / _PAGE.width:.4f}\linewidth}}{{\centering\strut "
        over += _breakable(cells.spanner, span) + r"\strut}"
        lines.append(rf" & \multicolumn{{{n_columns - 1}}}{{c@{{}}}}{{{over}}} \\")
        lines.append(rf"\cline{{2-{n_columns}}}\noalign{{\vskip2pt}}")
    if cells.headers:
        lines += [_row(panel.head(cells.headers), panel, "b"), r"\hline"]
    return lines


def _pieces(cells: Cells, panel: Panel) -> list[list[str]]:
    pieces: list[list[str]] = [[]]
    n_held, n_left = 0, n_lines(cells.rows)
    for bundle in bundles(cells.rows):
        if min(n_held, n_left) >= _LINES_IN_A_PIECE:
            pieces.append([])
            n_held = 0
        lines = [
            (_untested if is_untested(cells, row) else _row)(panel.body(row), panel)
            for row in bundle
        ]
        pieces[-1] += [r"\noalign{\vskip2pt}" + lines[0], *lines[1:]]
        n_held, n_left = n_held + n_lines(bundle), n_left - n_lines(bundle)
    return pieces


def _untested(cells: Row, panel: Panel) -> str:
    name = _cell(cells[0], panel.widths[0], "l", "t", False)
    span = rf"\makebox[{sum(panel.widths[1:]) / _PAGE.width:.4f}\linewidth]"
    words = rf"{span}{{{symbols.NOT_TESTED_WIDE}}}"
    return rf"{name} & \multicolumn{{{len(cells) - 1}}}{{c@{{}}}}{{{words}}} \\"


def _row(cells: Row, panel: Panel, side: str = "t") -> str:
    is_detail = cells[0].startswith(symbols.INDENT)
    columns = zip(cells, panel.widths, panel.aligns, strict=True)
    indent = r"\enspace " * is_detail
    return indent + " & ".join(_cell(*column, side, is_detail) for column in columns) + r" \\"


def _cell(cell: str, width: float, align: str, side: str, is_detail: bool) -> str:
    font = _BOLD * symbols.is_significant(cell) + r"\slshape " * is_detail
    if "\n" not in cell and _measure(cell) <= width + 0.02:
        fill = {"l": "", "c": r"\hfil ", "r": r"\hfill "}[align]
        return fill + font + escapes.latex(cell.strip())
    lines = r"\\ ".join(_breakable(line, width) for line in cell.strip().split("\n"))
    setting = r"\centering" if align == "c" else r"\raggedright"
    room = r"\dimexpr\linewidth-.5em" if is_detail and align == "l" else r"\linewidth"
    return rf"\parbox[{side}]{{{room}}}{{{setting}{font}\strut {lines}\strut}}"


def _prose(line: str) -> str:
    return _breakable(line, _PAGE.width / 2)


def _breakable(line: str, width: float) -> str:
    """Escaped. A word wider than `width` may break after an underscore, or else anywhere."""

    def escaped(word: str) -> str:
        if _measure(word) <= width + 0.02 or len(word) == 1:
            return escapes.latex(word)
        parts = re.findall("[^_]*_|[^_]+", word)
        return r"\allowbreak{}".join(map(escaped, parts if len(parts) > 1 else word))

    return "".join(map(escaped, re.split("( )", line)))
