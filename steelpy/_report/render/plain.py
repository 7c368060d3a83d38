"""Plain text within 100 columns. All widths are in screen columns."""

from collections.abc import Sequence

from .. import text
from .layout import WIDTH_TOLERANCE, Page, Panel, natural_widths, split_into_panels
from .text_table import Row, TextTable, n_spanned

_MOST_WIDTH = 100
_LEAST_REPORT_WIDTH = 78  # as a statsmodels summary
_LEAST_GAP = 2
_MOST_GAP = 8  # the eye loses its row across a wider gap
_MOST_MIDDLE_PADDING = 12  # between the two halves of the table that opens a report
_NOTE_NUMBER_WIDTH = 4  # enough for "[99]"

_PAGE = Page(
    measure=lambda line, is_bold: text.width(line),
    width=_MOST_WIDTH,
    gap=_LEAST_GAP,
    least_label_width=12,
    can_merge_cells=False,
)


def render_report(
    title: str, tables: Sequence[TextTable], remarks: list[str], notes: list[str]
) -> str:
    width = max([_LEAST_REPORT_WIDTH, *map(_table_width, tables)])
    double_rule = "=" * width
    lines = [*_centred_lines(title, width), double_rule]
    for table in tables:
        lines += [*_table_lines(table, width), double_rule]
    for remark in remarks:
        lines += text.wrap(remark, width)
    if notes:
        lines += ["", "Notes:"]
    note_widths = [_NOTE_NUMBER_WIDTH, width - _NOTE_NUMBER_WIDTH - 1]
    for number, note in enumerate(notes, start=1):
        lines += text.row_lines([f"[{number}]", note], note_widths, aligns="ll", gap=1)
    return "\n".join(lines)


def render_table(table: TextTable) -> str:
    return "\n".join(_table_lines(table, _table_width(table)))


def _centred_lines(words: str, width: int) -> list[str]:
    return [text.pad(line, width, "c").rstrip() for line in text.wrap(words, width)]


def _table_width(table: TextTable) -> int:
    widths = natural_widths(table, _PAGE)
    return min(int(sum(widths)) + _LEAST_GAP * (len(widths) - 1), _MOST_WIDTH)


def _table_lines(table: TextTable, width: int) -> list[str]:
    lines = text.wrap(table.caption, width) if table.caption else []
    for number, panel in enumerate(split_into_panels(table, _PAGE._replace(width=width))):
        if number > 0:
            lines.append("")
        lines += _panel_lines(table, panel, width)
    if table.key:
        lines += ["-" * width, *text.wrap(table.key, width)]
    return lines


def _panel_lines(table: TextTable, panel: Panel, width: int) -> list[str]:
    widths, gap = _widths_and_gap(table, panel, width)

    def row_lines(cells: Row) -> list[str]:
        return text.row_lines(cells, widths, panel.aligns, gap)

    lines = []
    if n_columns := n_spanned(table, panel.columns):
        indent = " " * (widths[0] + gap)
        span = sum(widths[1 : 1 + n_columns]) + gap * (n_columns - 1)
        lines += [indent + line for line in _centred_lines(table.spanner, span)]
        lines.append(indent + "-" * span)
    if table.headers:
        lines += [*row_lines(panel.select(table.headers)), "-" * width]
    for row in panel.rows(table):
        lines += row_lines(panel.body_cells(row))
    return lines


def _widths_and_gap(table: TextTable, panel: Panel, width: int) -> tuple[list[int], int]:
    """Whole widths for the columns, and a gap that spreads the columns over `width`."""
    widths = [int(column_width + WIDTH_TOLERANCE) for column_width in panel.widths]
    n_gaps = len(widths) - 1
    spare = width - sum(widths)
    if table.headers:
        return widths, min(spare // max(n_gaps, 1), _MOST_GAP)
    # Without headers the columns are name, value, name, value. Each value stays beside its name.
    widths[1] += min(spare - _LEAST_GAP * n_gaps, _MOST_MIDDLE_PADDING)
    return widths, _LEAST_GAP
