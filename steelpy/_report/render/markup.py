"""HTML, Markdown and CSV."""

import csv
import html
import io
from collections.abc import Iterable, Sequence

from . import escapes
from .layout import Cells

_SIDES = {"l": "left", "c": "center", "r": "right"}
_RULES = {"l": ":---", "c": ":---:", "r": "---:"}


def html_table(table: Cells) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        texts = (html.escape(cell).replace("\n", " <br/>") for cell in cells)
        tagged = (
            f'<{tag} style="text-align:{_SIDES[align]};padding:2px 8px">{text}</{tag}>'
            for text, align in zip(texts, table.aligns, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    head = [f"<thead>{line(table.headers, 'th')}</thead>"] if table.headers else []
    if table.caption:
        style = "caption-side:top;text-align:left;font-weight:bold"
        head.insert(0, f'<caption style="{style}">{html.escape(table.caption)}</caption>')
    body = ["<tbody>", *(line(row, "td") for row in table.rows), "</tbody>"]
    style = "border-collapse:collapse;border-top:1px solid;margin:6px 0"
    return "\n".join([f'<table style="{style}">', *head, *body, "</table>"])


def html_report(title: str, tables: Sequence[Cells], footer: list[str]) -> str:
    parts = [f"<p><strong>{html.escape(title)}</strong></p>", *map(html_table, tables)]
    parts += [f'<p style="margin:4px 0;max-width:50em">{html.escape(line)}</p>' for line in footer]
    # The classes stop a notebook from reading dollar signs in labels as mathematics.
    return "\n".join(['<div class="steelpy tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def html_page(title: str, body: str) -> str:
    head = f'<head><meta charset="utf-8"/><title>{html.escape(title)}</title></head>'
    return f"<!DOCTYPE html>\n<html>\n{head}\n<body>\n{body}\n</body>\n</html>\n"


def markdown_table(table: Cells) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    headers = table.headers or [""] * len(table.aligns)  # a pipe table must have a heading row
    lines = [line(map(escapes.markdown, row)) for row in (headers, *table.rows)]
    lines.insert(1, line(_RULES[align] for align in table.aligns))
    caption = [f"**{escapes.markdown(table.caption)}**", ""] if table.caption else []
    return "\n".join([*caption, *lines])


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
        rows += [[], *([[table.caption]] if table.caption else []), *table.data]
    rows += [[], *([line] for line in footer)]
    # Rows of one length, because pandas refuses a file whose first is the shortest.
    n_columns = max(map(len, rows))
    return csv_rows(row + [""] * (n_columns - len(row)) for row in rows)
