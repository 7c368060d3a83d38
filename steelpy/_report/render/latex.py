"""A LaTeX fragment that needs no package, and fits the text width of the article class.

Without the longtable package, a `tabular` cannot break across pages. So a long table is written as
a stack of *pieces*: short tabulars with the same columns, which look like one table. A page can
break between any two pieces. All widths are in points.
"""

from collections.abc import Sequence

from . import symbols
from .latex_text import escape, escape_with_breaks, fits_in, set_width
from .layout import Page, Panel, n_lines, split_into_panels, widen
from .text_table import (
    GROUP,
    NUMBERS,
    WORDS,
    Row,
    TextTable,
    is_detail,
    is_untested,
    n_spanned,
    rows_with_details,
)

# Unlike \bfseries, this bold is no wider than the usual type, so one measure serves both.
_BOLD = r"\fontseries{b}\selectfont "
_PAGE = Page(
    measure=lambda line, is_bold: set_width(line),
    width=344.0,  # the article class has 345 at 10 pt
    gap=6.0,
    least_label_width=52.0,
)
_LEAST_LINES_IN_A_PIECE = 4  # so that fewer never stand alone at the top or bottom of a page
_SPACE_ABOVE_ROW = r"\noalign{\vskip2pt}"
_FILL_BEFORE = {WORDS: "", GROUP: r"\hfil ", NUMBERS: r"\hfill "}
# \steelpyrows{head}{piece} sets the piece directly beneath the last one. If the page is full, it
# starts a new page and repeats the head.
_DEFINE_STEELPYROWS = (
    r"\long\def\steelpyrows#1#2{\par\penalty0\setbox0\hbox{#2}"
    r"\ifdim\dimexpr\pagetotal+\ht0+\dp0+2pt\relax>\pagegoal"
    r"\newpage\setbox0\vbox{#1\par\nointerlineskip\box0}\fi\nointerlineskip\box0}"
)


def render_report(title: str, tables: Sequence[TextTable], paragraphs: list[str]) -> str:
    lines = [
        r"\begin{flushleft}\footnotesize",
        rf"{{\normalsize\textbf{{{_prose(title)}}}\par}}\nopagebreak\medskip",
        *map(render_table, tables),
        *(_prose(paragraph) + r"\par\smallskip" for paragraph in paragraphs),
        r"\end{flushleft}",
    ]
    return "\n".join(lines) + "\n"


def render_table(table: TextTable) -> str:
    lines = [rf"\par\begingroup\footnotesize\raggedright\parskip0pt\tabcolsep{_PAGE.gap / 2:g}pt"]
    for panel in split_into_panels(table, _PAGE):
        lines += _panel_lines(table, widen(panel, _PAGE))
    lines.append(r"\endgroup")
    return "\n".join(lines)


def _panel_lines(table: TextTable, panel: Panel) -> list[str]:
    head = _head_rows(table, panel)
    first_piece, *later_pieces = _pieces(table, panel)
    lines = [_caption(table.caption) + _tabular(panel, head + first_piece) + r"\par"]
    if later_pieces:
        repeated_head = _caption(f"{table.caption} (continued)".lstrip()) + _tabular(panel, head)
        lines += [_DEFINE_STEELPYROWS, rf"\def\steelpyhead{{{repeated_head}}}"]
    for piece in later_pieces:
        lines.append(rf"\steelpyrows\steelpyhead{{{_tabular(panel, piece)}}}")
    lines.append(r"\par\bigskip")
    return lines


def _caption(caption: str) -> str:
    if not caption:
        return ""
    return rf"\textbf{{{_prose(caption)}}}\par\nopagebreak\smallskip" + "\n"


def _prose(line: str) -> str:
    return escape_with_breaks(line, _PAGE.width / 2)


def _relative_width(width: float) -> str:
    """A length as a share of the line, so that columns grow with a wider page."""
    return rf"{width / _PAGE.width:.4f}\linewidth"


def _tabular(panel: Panel, rows: list[str]) -> str:
    columns = "".join(f"p{{{_relative_width(width)}}}" for width in panel.widths)
    return "\n".join([rf"\begin{{tabular}}[b]{{@{{}}{columns}@{{}}}}", *rows, r"\end{tabular}"])


def _head_rows(table: TextTable, panel: Panel) -> list[str]:
    rows = [r"\hline" + _SPACE_ABOVE_ROW]
    if n_columns := n_spanned(table, panel.columns):
        span = sum(panel.widths[1 : 1 + n_columns])
        words = escape_with_breaks(table.spanner, span)
        box = rf"\parbox[b]{{{_relative_width(span)}}}{{\centering\strut {words}\strut}}"
        rows.append(_merged_row("", box, panel, n_columns))
        rows.append(rf"\cline{{2-{1 + n_columns}}}{_SPACE_ABOVE_ROW}")
    if table.headers:
        rows += [_row(panel.select(table.headers), panel, baseline="b"), r"\hline"]
    return rows


def _pieces(table: TextTable, panel: Panel) -> list[list[str]]:
    """The LaTeX rows of each piece. The last piece ends with the bottom rule and the key."""
    pieces: list[list[str]] = [[]]
    n_lines_in_piece = 0
    rows = panel.rows(table)
    n_lines_left = n_lines(rows)
    for bundle in rows_with_details(rows):
        if min(n_lines_in_piece, n_lines_left) >= _LEAST_LINES_IN_A_PIECE:
            pieces.append([])
            n_lines_in_piece = 0
        main_row, *detail_rows = (_body_row(table, row, panel) for row in bundle)
        pieces[-1] += [_SPACE_ABOVE_ROW + main_row, *detail_rows]
        n_lines_in_piece += n_lines(bundle)
        n_lines_left -= n_lines(bundle)
    pieces[-1].append(r"\hline")
    if table.key:
        pieces[-1].append(_key_row(table.key, panel))
    return pieces


def _key_row(key: str, panel: Panel) -> str:
    """The key as a row, so that no page break separates the key from its table."""
    box = rf"\parbox[t]{{.99\linewidth}}{{\raggedright\scriptsize {_prose(key)}}}"
    return rf"\multicolumn{{{len(panel.columns)}}}{{@{{}}l@{{}}}}{{\rlap{{{box}}}}} \\"


def _body_row(table: TextTable, row: Row, panel: Panel) -> str:
    cells = panel.body_cells(row)
    if not is_untested(table, row):
        return _row(cells, panel, baseline="t")
    name = _cell(cells[0], panel.widths[0], WORDS, baseline="t", in_detail_row=False)
    box = rf"\makebox[{_relative_width(sum(panel.widths[1:]))}]{{{symbols.NOT_TESTED_WIDE}}}"
    return _merged_row(name, box, panel, len(panel.columns) - 1)


def _merged_row(first_cell: str, merged_cell: str, panel: Panel, n_merged: int) -> str:
    """A row in which one cell spans `n_merged` columns, from the second on. The rest are empty."""
    n_empty = len(panel.columns) - 1 - n_merged
    column = "c" if n_empty else "c@{}"  # the last column has no space after it
    merged = rf"\multicolumn{{{n_merged}}}{{{column}}}{{{merged_cell}}}"
    return rf"{first_cell} & {merged}{' &' * n_empty} \\"


def _row(cells: Row, panel: Panel, *, baseline: str) -> str:
    """Cells of several lines are aligned by the top ("t") or bottom ("b") line."""
    in_detail_row = is_detail(cells)
    latex_cells = (
        _cell(cell, width, align, baseline=baseline, in_detail_row=in_detail_row)
        for cell, width, align in zip(cells, panel.widths, panel.aligns, strict=True)
    )
    indent = r"\enspace " if in_detail_row else ""
    return indent + " & ".join(latex_cells) + r" \\"


def _line(line: str, width: float, align: str) -> str:
    """One line of a cell. It gets places to break only if it is too wide."""
    before, letters, after = symbols.split_at_letters(line)
    if letters and align == GROUP:
        return rf"{_line(before, width, WORDS)}\textsuperscript{{{letters}}}{escape(after)}"
    return escape(line) if fits_in(line, width) else escape_with_breaks(line, width)


def _cell(cell: str, width: float, align: str, *, baseline: str, in_detail_row: bool) -> str:
    font = _BOLD if symbols.is_significant(cell) else ""
    if in_detail_row:
        font += r"\slshape "
    lines = r"\\ ".join(_line(line, width, align) for line in cell.strip().split("\n"))
    if "\n" not in cell and fits_in(cell, width):
        return _FILL_BEFORE[align] + font + lines

    alignment = r"\centering" if align == GROUP else r"\raggedright"
    is_indented = in_detail_row and align == WORDS
    box_width = r"\dimexpr\linewidth-.5em" if is_indented else r"\linewidth"
    return rf"\parbox[{baseline}]{{{box_width}}}{{{alignment}{font}\strut {lines}\strut}}"
