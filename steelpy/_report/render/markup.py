"""HTML, Markdown and CSV."""

import csv
import html
import io
from collections.abc import Iterable, Sequence

from . import escapes, symbols
from .layout import Cells, Row, bundles, is_untested

_SIDES = {"l": "left", "c": "center", "r": "right"}
_RULES = {"l": ":---", "c": ":---:", "r": "---:"}
_RULE = "1px solid"
_GROUPS_SHARE = 72  # percent of a table's width, which its groups take in equal parts
_PAGE_STYLE = (
    "body{font:10pt Arial,Helvetica,sans-serif;margin:2em}"
    "@media print{body{font-size:8pt;margin:0}}@page{margin:2cm}"
)


def html_table(table: Cells) -> str:
    body = [
        _html_row(table, row, number < len(bundle))
        for bundle in bundles(table.rows)
        for number, row in enumerate(bundle, start=1)
    ]
    style = f"border-collapse:collapse;margin:1em 0;font-size:inherit;border-bottom:{_RULE}"
    style += "" if table.headers else f";border-top:{_RULE}"
    style += ";width:100%;max-width:60em" if "r" not in table.aligns else ""
    parts = [*_html_head(table), "<tbody>", *body, "</tbody>"]
    if table.key:  # which a browser repeats on each printed page
        small = f";font-size:85%;border-top:{_RULE}"
        cell = _html_cell("td", table.key, "l", small, len(table.aligns))
        parts.append(f"<tfoot><tr>{cell}</tr></tfoot>")
    return "\n".join([f'<table style="{style}">', *parts, "</table>"])


def _html_head(table: Cells) -> list[str]:
    """A browser repeats these rows on each printed page, so the caption is one of them."""

    def cell(content: str, align: str, rules: str, span: int = 1) -> str:
        borders = "".join(f";border-{side}:{_RULE}" for side in rules.split())
        share = (
            f";width:{_GROUPS_SHARE // table.aligns.count('c')}%"
            if (align, span) == ("c", 1)
            else ""
        )
        return _html_cell("th", content, align, f";vertical-align:bottom{borders}{share}", span)

    n_columns = len(table.aligns)
    rows = [cell(table.caption, "l", "", n_columns)] if table.caption else []
    if table.spanner:
        rows.append(cell("", "l", "top") + cell(table.spanner, "c", "top bottom", n_columns - 1))
    if table.headers:
        rules = "bottom" if table.spanner else "top bottom"
        pairs = zip(table.headers, table.aligns, strict=True)
        rows.append("".join(cell(content, align, rules) for content, align in pairs))
    return ["<thead>", *(f"<tr>{row}</tr>" for row in rows), "</thead>"] if rows else []


def _html_row(table: Cells, row: Row, is_kept: bool) -> str:
    def style(cell: str, align: str) -> str:
        own = ";font-weight:bold" * symbols.is_significant(cell)
        own += ";padding-left:1.5em" * cell.startswith(symbols.INDENT)
        return f";vertical-align:top{own}{';white-space:nowrap' * (align != 'l')}"

    spans = [1] * len(row)
    if is_untested(table, row):
        row, spans = [row[0], symbols.NOT_TESTED_WIDE], [1, len(row) - 1]
    columns = zip(row, table.aligns, spans, strict=False)
    cells = (_html_cell("td", x, side, style(x, side), span) for x, side, span in columns)
    whole = ";font-style:italic" * row[0].startswith(symbols.INDENT)
    whole += ";break-after:avoid" * is_kept
    return f'<tr style="break-inside:avoid{whole}">{"".join(cells)}</tr>'


def _html_cell(tag: str, cell: str, align: str, style: str, span: int = 1) -> str:
    spans = f' colspan="{span}"' * (span > 1)
    content = html.escape(cell.strip()).replace("\n", " <br/>")
    font = f"font-family:{symbols.ARROW_FONT},DejaVu Sans,system-ui"
    content = symbols.ARROW.sub(rf'<span style="{font}">\1</span>', content)
    style = f"text-align:{_SIDES[align]};padding:2px 6px{style}"
    return f'<{tag}{spans} style="{style}">{content}</{tag}>'


def html_report(title: str, tables: Sequence[Cells], footer: list[str]) -> str:
    parts = [f'<p style="font-size:130%"><strong>{html.escape(title)}</strong></p>']
    parts += map(html_table, tables)
    parts += [f'<p style="margin:4px 0;max-width:60em">{html.escape(line)}</p>' for line in footer]
    # The classes stop a notebook from reading dollar signs in labels as mathematics.
    return "\n".join(['<div class="steelpy tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def html_page(title: str, body: str) -> str:
    head = f'<head><meta charset="utf-8"/><title>{html.escape(title)}</title>'
    head += f"<style>{_PAGE_STYLE}</style></head>"
    return f"<!DOCTYPE html>\n<html>\n{head}\n<body>\n{body}\n</body>\n</html>\n"


def markdown_table(table: Cells) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    def escaped(cell: str) -> str:
        if symbols.is_significant(cell):
            return f"**{escapes.markdown(cell)}**"
        return "&emsp;" * cell.startswith(symbols.INDENT) + escapes.markdown(cell.strip())

    headers = list(table.headers) or [""] * len(table.aligns)  # a pipe table must have them
    if table.spanner:  # nor can its cells span columns
        headers[1:] = [f"{table.spanner}: {header}" for header in headers[1:]]
    lines = [line(map(escaped, row)) for row in (headers, *table.rows)]
    lines.insert(1, line(_RULES[align] for align in table.aligns))
    caption = [f"**{escapes.markdown(table.caption)}**", ""] if table.caption else []
    return "\n".join([*caption, *lines, *(["", escapes.markdown(table.key)] if table.key else [])])


def markdown_report(title: str, tables: Sequence[Cells], footer: list[str]) -> str:
    heading = [f"**{escapes.markdown(title.strip())}**"] if title.strip() else []
    parts = [*heading, *map(markdown_table, tables), *map(escapes.markdown, footer)]
    return "\n\n".join(parts) + "\n"


def csv_rows(rows: Iterable[Sequence[str]]) -> str:
    buffer = io.StringIO()
    cells = ([escapes.spreadsheet(cell.replace("\n", " ")) for cell in row] for row in rows)
    csv.writer(buffer, lineterminator="\n").writerows(cells)
    return buffer.getvalue()


def csv_report(title: str, tables: Sequence[Cells], footer: list[str]) -> str:
    rows = [[title]]
    for table in tables:
        rows += [[], *([[table.caption]] if table.caption else [])]
        rows += [*([["", table.spanner]] if table.spanner else []), *table.data]
    rows += [[], *([line] for line in footer)]
    # Rows of one length, because pandas refuses a file whose first is the shortest.
    n_columns = max(map(len, rows))
    return csv_rows(row + [""] * (n_columns - len(row)) for row in rows)
