"""HTML for a notebook, a browser and a printer.

Styles are inline, so that a table keeps them when it is pasted into another document.
"""

import re
from collections.abc import Sequence
from html import escape

from . import symbols
from .text_table import (
    ALIGNMENT_NAMES,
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

_RULE = "1px solid"
_NO_WRAP = "white-space:nowrap"
# A LOEC of "> 30" would read as 30 if a line ended after its sign.
_SPACE_AFTER_INEQUALITY = re.compile("(?<=^&[lg]t;) ")
_GROUPS_PERCENT = 72  # of the width of a study's table, which the groups share equally
_ARROW_STYLE = f"font-family:{symbols.ARROW_FONT},DejaVu Sans,system-ui"
_PAGE_STYLE = (
    "body{font:10pt Arial,Helvetica,sans-serif;margin:2em}"
    "@media print{body{font-size:8pt;margin:0}}@page{margin:2cm}"
)


def render_page(title: str, body: str) -> str:
    """A whole HTML file around a rendered report."""
    head = f'<meta charset="utf-8"/><title>{escape(title)}</title><style>{_PAGE_STYLE}</style>'
    return f"<!DOCTYPE html>\n<html>\n<head>{head}</head>\n<body>\n{body}\n</body>\n</html>\n"


def render_report(title: str, tables: Sequence[TextTable], paragraphs: list[str]) -> str:
    parts = [
        # The last two classes stop a notebook from reading dollar signs in labels as mathematics.
        '<div class="steelpy tex2jax_ignore mathjax_ignore">',
        f'<p style="font-size:130%"><strong>{_prose(title)}</strong></p>',
        *map(render_table, tables),
        *(f'<p style="margin:4px 0;max-width:60em">{_prose(words)}</p>' for words in paragraphs),
        "</div>",
    ]
    return "\n".join(parts)


def render_table(table: TextTable) -> str:
    parts = [f'<table style="{";".join(_table_styles(table))}">']
    if head_rows := _head_rows(table):
        parts += ["<thead>", *(f"<tr>{cells}</tr>" for cells in head_rows), "</thead>"]
    parts.append("<tbody>")
    for bundle in rows_with_details(table.rows):
        for number, row in enumerate(bundle, start=1):
            parts.append(_body_row(table, row, keep_with_next=number < len(bundle)))
    parts.append("</tbody>")
    if table.key:
        # A browser repeats <tfoot> on each printed page.
        styles = ["font-size:85%", f"border-top:{_RULE}"]
        key = _cell("td", table.key, WORDS, styles, n_columns=len(table.aligns))
        parts.append(f"<tfoot><tr>{key}</tr></tfoot>")
    parts.append("</table>")
    return "\n".join(parts)


def _table_styles(table: TextTable) -> list[str]:
    styles = ["border-collapse:collapse", "margin:1em 0", "font-size:inherit"]
    styles.append(f"border-bottom:{_RULE}")
    if not table.headers:
        styles.append(f"border-top:{_RULE}")
    if NUMBERS not in table.aligns:
        styles += ["width:100%", "max-width:60em"]
    return styles


def _head_rows(table: TextTable) -> list[str]:
    """The cells of each row. A browser repeats <thead> on each page, so the caption is a row."""

    def head_cell(words: str, align: str, ruled_sides: list[str], n_columns: int = 1) -> str:
        styles = ["vertical-align:bottom", *(f"border-{side}:{_RULE}" for side in ruled_sides)]
        if align == GROUP and n_columns == 1:
            styles.append(f"width:{_GROUPS_PERCENT // table.aligns.count(GROUP)}%")
        return _cell("th", words, align, styles, n_columns)

    n_columns = len(table.aligns)
    rows = []
    if table.caption:
        rows.append(head_cell(table.caption, WORDS, [], n_columns))
    if n_covered := n_spanned(table):
        blank = head_cell("", WORDS, ["top"])
        spanner = head_cell(table.spanner, GROUP, ["top", "bottom"], n_covered)
        rows.append(blank + spanner + blank * (n_columns - 1 - n_covered))
    if table.headers:
        ruled_sides = ["bottom"] if table.spanner else ["top", "bottom"]
        columns = zip(table.headers, table.aligns, strict=True)
        rows.append("".join(head_cell(header, align, ruled_sides) for header, align in columns))
    return rows


def _body_row(table: TextTable, row: Row, *, keep_with_next: bool) -> str:
    if is_untested(table, row):
        cells = [
            _body_cell(row[0], table.aligns[0]),
            _body_cell(symbols.NOT_TESTED_WIDE, table.aligns[1], n_columns=len(row) - 1),
        ]
    else:
        cells = list(map(_body_cell, row, table.aligns))
    styles = ["break-inside:avoid"]
    if is_detail(row):
        styles.append("font-style:italic")
    if keep_with_next:
        styles.append("break-after:avoid")
    return f'<tr style="{";".join(styles)}">{"".join(cells)}</tr>'


def _body_cell(cell: str, align: str, n_columns: int = 1) -> str:
    styles = ["vertical-align:top"]
    if symbols.is_significant(cell):
        styles.append("font-weight:bold")
    if cell.startswith(symbols.INDENT):
        styles.append("padding-left:1.5em")
    return _cell("td", cell, align, styles, n_columns, may_wrap=align == WORDS)


def _prose(words: str) -> str:
    """Escaped text that may wrap anywhere but at the minus sign of a number."""
    return symbols.NUMBER_WITH_MINUS.sub(rf'<span style="{_NO_WRAP}">\1</span>', escape(words))


def _cell(
    tag: str, cell: str, align: str, styles: list[str], n_columns: int, may_wrap: bool = True
) -> str:
    words = cell.strip()
    is_one_signed_word = " " not in words and symbols.NUMBER_WITH_MINUS.match(words)
    if may_wrap and not is_one_signed_word:
        content = _prose(words)
    else:
        content = escape(words)
        styles = [*styles, _NO_WRAP]
    if align == GROUP:
        content = symbols.LETTERS.sub(r"<sup>\1</sup>", content)
    content = _SPACE_AFTER_INEQUALITY.sub("&#160;", content).replace("\n", " <br/>")
    content = symbols.ARROW.sub(rf'<span style="{_ARROW_STYLE}">\1</span>', content)
    colspan = f' colspan="{n_columns}"' if n_columns > 1 else ""
    style = ";".join([f"text-align:{ALIGNMENT_NAMES[align]}", "padding:2px 6px", *styles])
    return f'<{tag}{colspan} style="{style}">{content}</{tag}>'
