"""A LaTeX fragment that needs no package, and fits the text width of the article class."""

import math
import re
from collections.abc import Iterator, Sequence

from .. import text
from . import escapes
from .layout import Cells, Page, Panel, panels

# In points, for Computer Modern at 8 pt, each rounded up.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(".,:;'!|[]il", 2.5),
    **dict.fromkeys(" -fj", 2.9),
    **dict.fromkeys("()rstI", 3.4),
    **dict.fromkeys("cez", 3.8),
    **dict.fromkeys("0123456789ago/*$", 4.3),
    **dict.fromkeys("bdhknpquvxySJ", 4.8),
    **dict.fromkeys("MW", 8.8),
}
_OTHER_CHARACTERS, _MINUS = 7.1, 3.8
_LINES_PER_PAGE = 45


def _measure(line: str) -> float:
    minus = _MINUS * line.startswith("-")
    return minus + sum(_CHARACTER_WIDTHS.get(c, _OTHER_CHARACTERS * text.width(c)) for c in line)


_PAGE = Page(_measure, width=344.0, gap=8.0, narrowest_label=52.0)


def report(title: str, tables: Sequence[Cells], footer: list[str]) -> str:
    parts = [rf"\textbf{{{_breakable(title, _PAGE.width / 2)}}}\par\medskip", *map(table, tables)]
    parts += [_breakable(line, _PAGE.width / 2) + r"\par" for line in footer]
    begin = r"\begin{flushleft}\footnotesize\setlength{\tabcolsep}{4pt}"
    return "\n".join([begin, *parts, r"\end{flushleft}"]) + "\n"


def table(cells: Cells) -> str:
    """A long table is cut into several, so that pages can break."""
    caption = _breakable(cells.caption, _PAGE.width / 2)
    lines = [rf"\textbf{{{caption}}}\par\nopagebreak\smallskip"] if caption else []
    for panel in panels(cells, _PAGE):
        head = [_row(cells.headers, panel), r"\hline"] if cells.headers else []
        columns = "@{}" + panel.aligns + "@{}"
        for rows in _pages(cells.rows, panel):
            body = (_row(row, panel) for row in rows)
            lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", *head, *body, r"\hline"]
            lines += [r"\end{tabular}\par\medskip"]
    return "\n".join(lines)


def _pages(rows: Sequence[Sequence[str]], panel: Panel) -> Iterator[list[Sequence[str]]]:
    page: list[Sequence[str]] = []
    used = 0
    for row in rows:
        height = max(map(_n_lines, panel.pick(row), panel.widths))
        if page and used + height > _LINES_PER_PAGE:
            yield page
            page, used = [], 0
        page.append(row)
        used += height
    yield page


def _n_lines(cell: str, width: float) -> int:
    """Ragged lines are seldom full."""
    widths = map(_measure, cell.split("\n"))
    return sum(1 if used <= width + 0.02 else math.ceil(1.3 * used / width) for used in widths)


def _row(cells: Sequence[str], panel: Panel) -> str:
    return " & ".join(map(_cell, panel.pick(cells), panel.widths, panel.aligns)) + r" \\"


def _cell(cell: str, width: float, align: str) -> str:
    if _n_lines(cell, width) == 1:
        return escapes.latex(cell)
    lines = r"\\ ".join(_breakable(line, width) for line in cell.split("\n"))
    side = r"\centering" if align == "c" else r"\raggedright"
    return rf"\parbox[t]{{{width:.1f}pt}}{{{side}\strut {lines}\strut}}"


def _breakable(line: str, width: float) -> str:
    """Escaped, and with leave to break anywhere in a word that is wider than `width`."""

    def escaped(word: str) -> str:
        if _measure(word) <= width + 0.02:
            return escapes.latex(word)
        return r"\allowbreak{}".join(map(escapes.latex, word))

    return "".join(map(escaped, re.split("( )", line)))
