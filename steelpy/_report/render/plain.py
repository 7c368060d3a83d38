"""Plain text within 100 columns."""

from collections.abc import Sequence

from .. import text
from .layout import Cells, Page, Panel, natural_widths, panels

_WIDEST, _NARROWEST = 100, 78
_GAP, _WIDEST_GAP = 2, 8
_PAGE = Page(lambda line, _: text.width(line), _WIDEST, _GAP, narrowest_label=12, has_spans=False)


def report(title: str, tables: Sequence[Cells], remarks: list[str], notes: list[str]) -> str:
    total = max([_NARROWEST, *map(table_width, tables)])
    lines = [*_centred(title, total), "=" * total]
    for table in tables:
        lines += [*table_lines(table, total), "=" * total]
    lines += [line for remark in remarks for line in text.wrap(remark, total)]
    if notes:
        lines += ["", "Notes:"]
    for number, note in enumerate(notes, start=1):
        laid = text.row_lines([f"[{number}]", note], [4, total - 5], "ll", 1)
        lines += [line.rstrip() for line in laid]
    return "\n".join(lines)


def _centred(words: str, columns: int) -> list[str]:
    return [text.pad(line, columns, "c").rstrip() for line in text.wrap(words, columns)]


def table_width(table: Cells) -> int:
    widths = natural_widths(table, _PAGE)
    return min(int(sum(widths)) + _GAP * (len(widths) - 1), _WIDEST)


def table_lines(table: Cells, total: int) -> list[str]:
    parts = panels(table, _PAGE._replace(width=total))
    lines = [line for panel in parts for line in ("", *_panel_lines(table, panel, total))][1:]
    lines += ["-" * total, *text.wrap(table.key, total)] if table.key else []
    return [*text.wrap(table.caption, total), *lines] if table.caption else lines


def _panel_lines(table: Cells, panel: Panel, total: int) -> list[str]:
    widths, n_gaps = [int(width + 0.02) for width in panel.widths], len(panel.columns) - 1
    gap = min((total - sum(widths)) // max(n_gaps, 1), _WIDEST_GAP)
    if not table.headers:  # keep each value beside its name, and give the room to the middle
        gap = _GAP
        widths[1] += min(total - sum(widths) - gap * n_gaps, 12)

    def lines(cells: Sequence[str]) -> list[str]:
        return [line.rstrip() for line in text.row_lines(cells, widths, panel.aligns, gap)]

    head = [*lines(panel.head(table.headers)), "-" * total] if table.headers else []
    if table.spanner:
        span = sum(widths[1:]) + gap * (n_gaps - 1)
        over = [*_centred(table.spanner, span), "-" * span]
        head = [*(" " * (widths[0] + gap) + line for line in over), *head]
    return [*head, *(line for row in table.rows for line in lines(panel.body(row)))]
