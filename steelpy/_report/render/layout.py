"""Fitting a table to the width of a page, in any unit of length.

A column has a *natural* width, at which none of its cells wraps, and a *least* width. A table that
is too wide gives way in three steps:

1. Words wrap, in the widest columns first.
2. A study's cells are *stacked*, with each number on a line of its own, if the table then fits.
3. The table is split into *panels*, one beneath another. Each panel repeats the stub.
   An estimate and its bounds always share a panel.

A column is never narrower than a number in it.

`text_table` names the parts of a table.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from . import symbols
from .text_table import GROUP, NUMBERS, WORDS, Row, TextTable, is_detail, is_untested

# Widths are found by bisection, to this precision. So a column can be this much narrower than
# its widest cell, and `WIDTH_TOLERANCE` allows for that.
_BISECTION_PRECISION = 0.01
WIDTH_TOLERANCE = 2 * _BISECTION_PRECISION

# These four are multiples of `Page.least_label_width`.
# A longer word may be broken, unless it is a number, so that it cannot fill the page.
_LONGEST_UNBROKEN_WORD = 1.5
_NARROWEST_COLUMN = 0.5
# The most that a column gains from a page's spare width. The eye loses its row across wider gaps.
_MOST_PADDING_OF_NUMBERS = 0.3
_MOST_PADDING = 1.0

# If the page has room, a word stays whole up to this share of its width.
_MOST_SHARE_OF_A_WORD = 0.35


class Page(NamedTuple):
    """The space that a format has for a table. All lengths are in that format's own unit."""

    measure: Callable[[str, bool], float]  # the width of a line, given whether it is bold
    width: float
    gap: float  # between two columns
    least_label_width: float  # words do not wrap to make a column narrower than this
    can_merge_cells: bool = True


class Panel(NamedTuple):
    """Some columns of a table, which fit across the page together."""

    columns: list[int]  # positions in the table
    widths: list[float]
    aligns: str
    is_stacked: bool = False

    def select(self, row: Row) -> list[str]:
        return [row[column] for column in self.columns]

    def rows(self, table: TextTable) -> list[Row]:
        """The table's rows, but for detail rows that have nothing to show in this panel."""
        if len(self.columns) == len(table.aligns):
            return list(table.rows)
        return [row for row in table.rows if not is_detail(row) or any(self.select(row)[1:])]

    def body_cells(self, row: Row) -> list[str]:
        """This panel's cells of a row beneath the headers, as they are printed."""
        cells = zip(self.select(row), self.aligns, strict=True)
        return [_as_printed(cell, align, self.is_stacked) for cell, align in cells]


def n_lines(rows: Sequence[Row]) -> int:
    """The height of these rows, before any wrapping or stacking."""
    return sum(1 + max(cell.count("\n") for cell in row) for row in rows)


def split_into_panels(table: TextTable, page: Page) -> list[Panel]:
    """The table as one panel if possible. No column is wider than its natural width."""
    unstacked = _panels(table, page, is_stacked=False)
    if len(unstacked) == 1 or GROUP not in table.aligns:
        return unstacked
    stacked = _panels(table, page, is_stacked=True)
    return stacked if len(stacked) == 1 else unstacked


def widen(panel: Panel, page: Page) -> Panel:
    """Share out the page's spare width: first to make the groups equally wide, then to all."""
    columns = list(zip(panel.widths, panel.aligns, strict=True))
    widest_group = max((width for width, align in columns if align == GROUP), default=0.0)
    wanted = [widest_group if align == GROUP else width for width, align in columns]
    widths = _most_equal_widths(panel.widths, wanted, page)

    spare_per_column = (page.width + page.gap - sum(widths)) / len(widths) - page.gap
    most_padding = _MOST_PADDING_OF_NUMBERS if NUMBERS in panel.aligns else _MOST_PADDING
    padding = max(min(spare_per_column, most_padding * page.least_label_width), 0)
    return panel._replace(widths=[width + padding for width in widths])


def natural_widths(table: TextTable, page: Page, *, is_stacked: bool = False) -> list[float]:
    widths = []
    for column in range(len(table.aligns)):
        header_lines = _header(table, column).split("\n") if table.headers else []
        header_width = _widest(header_lines, page, is_bold=True)
        widths.append(max(header_width, _body_width(table, column, page, is_stacked)))
    return widths


def _panels(table: TextTable, page: Page, *, is_stacked: bool) -> list[Panel]:
    """Share the columns among panels by their least widths, and then fit each panel to the page."""
    natural = natural_widths(table, page, is_stacked=is_stacked)
    least = [
        _least_width(table, column, natural_width, page, is_stacked)
        for column, natural_width in enumerate(natural)
    ]
    panels = []
    for columns in _columns_by_panel(table, least, page):
        lower = [least[column] for column in columns]
        upper = [natural[column] for column in columns]
        if _total_width(lower, page) > page.width:
            # The columns cannot be split further, so the labels must break inside words.
            upper = lower
            lower = [_squeezed_width(table, column, least[column], page) for column in columns]
        else:
            whole = [_width_for_whole_words(table, column, page) for column in columns]
            lower = _most_equal_widths(lower, list(map(min, whole, upper)), page)
        widths = _most_equal_widths(lower, upper, page)
        aligns = "".join(table.aligns[column] for column in columns)
        panels.append(Panel(columns, widths, aligns, is_stacked))
    return panels


def _columns_by_panel(table: TextTable, least: list[float], page: Page) -> list[list[int]]:
    """Fill panels from the left, given each column's least width."""
    n_stub_columns = len(table.aligns) - len(table.aligns.lstrip(WORDS))
    stub = list(range(n_stub_columns))
    panels = [stub.copy()]
    for columns in _inseparable_columns(table, start=n_stub_columns):
        fits = _total_width([least[column] for column in panels[-1] + columns], page) <= page.width
        if not fits and panels[-1] != stub:
            panels.append(stub.copy())
        panels[-1] += columns
    return panels


def _inseparable_columns(table: TextTable, start: int) -> list[list[int]]:
    """The columns from `start` on, in runs that must share a panel."""
    runs: list[list[int]] = []
    for column in range(start, len(table.aligns)):
        if runs and _header(table, column) in symbols.DEPENDENT_HEADERS:
            runs[-1].append(column)
        else:
            runs.append([column])
    return runs


def _total_width(widths: list[float], page: Page) -> float:
    return sum(widths) + page.gap * (len(widths) - 1)


def _least_width(
    table: TextTable, column: int, natural_width: float, page: Page, is_stacked: bool
) -> float:
    """The narrowest that a column may be. Words wrap, but numbers and a study's cells do not."""
    align = table.aligns[column]
    if align == NUMBERS:
        return natural_width

    longest_unbroken = _LONGEST_UNBROKEN_WORD * page.least_label_width
    header_words = _header(table, column).split()
    header_width = min(_widest(header_words, page, is_bold=True), longest_unbroken)
    header_width = max(header_width, _widest_header_number(table, column, page))
    if align == GROUP:
        body_width = _body_width(table, column, page, is_stacked)
        wanted = max(body_width, header_width, _NARROWEST_COLUMN * page.least_label_width)
        return min(wanted, natural_width, page.width / 2)

    word_widths = {word: page.measure(word, False) for word in _body_words(table, column)}
    unbroken_widths = [
        width
        for word, width in word_widths.items()
        if width <= longest_unbroken or symbols.is_number(word)
    ]
    return min(natural_width, max([page.least_label_width, header_width, *unbroken_widths]))


def _width_for_whole_words(table: TextTable, column: int, page: Page) -> float:
    """Spare width goes first to long names, such as Gon_Testicular_Degen, which cannot wrap."""
    widths = (page.measure(word, False) for word in _body_words(table, column))
    kept_whole = [width for width in widths if width <= _MOST_SHARE_OF_A_WORD * page.width]
    return max(kept_whole, default=0.0) if table.aligns[column] == WORDS else 0.0


def _squeezed_width(table: TextTable, column: int, least_width: float, page: Page) -> float:
    """The width of a column if any word in it may be broken, but still no number."""
    if table.aligns[column] != WORDS:
        return least_width
    numbers = list(filter(symbols.is_number, _body_words(table, column)))
    needed = max(
        _widest(numbers, page, is_bold=False),
        _widest_header_number(table, column, page),
        _NARROWEST_COLUMN * page.least_label_width,
    )
    return min(needed, least_width)


def _widest_header_number(table: TextTable, column: int, page: Page) -> float:
    numbers = list(filter(symbols.is_number, _header(table, column).split()))
    return _widest(numbers, page, is_bold=True)


def _body_words(table: TextTable, column: int) -> set[str]:
    return {word for row in table.rows for word in row[column].split()}


def _header(table: TextTable, column: int) -> str:
    return table.headers[column] if table.headers else ""


def _body_width(table: TextTable, column: int, page: Page, is_stacked: bool) -> float:
    """The width of the longest line in a column, beneath the headers."""
    rows: Sequence[Row] = table.rows
    if column > 0 and page.can_merge_cells:
        rows = [row for row in rows if not is_untested(table, row)]
    widths = [0.0]
    for distinct_cell in {row[column] for row in rows}:
        cell = _as_printed(distinct_cell, table.aligns[column], is_stacked)
        widths.append(_widest(cell.split("\n"), page, is_bold=symbols.is_significant(cell)))
    return max(widths)


def _as_printed(cell: str, align: str, is_stacked: bool) -> str:
    return symbols.stack_numbers(cell) if is_stacked and align == GROUP else cell


def _widest(lines: Sequence[str], page: Page, *, is_bold: bool) -> float:
    return max((page.measure(line, is_bold) for line in lines), default=0.0)


def _most_equal_widths(least: list[float], most: list[float], page: Page) -> list[float]:
    """Each column gets one common width, clipped to its own limits.

    The common width is the largest at which the columns fit the page.
    """

    def clipped(common: float) -> list[float]:
        return [max(lower, min(upper, common)) for lower, upper in zip(least, most, strict=True)]

    low, high = 0.0, page.width
    while high - low > _BISECTION_PRECISION:
        middle = (low + high) / 2
        if _total_width(clipped(middle), page) <= page.width:
            low = middle
        else:
            high = middle
    return clipped(low)
