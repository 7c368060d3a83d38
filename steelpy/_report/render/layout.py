"""Fitting a table to a width, in any unit: words wrap, and what is left over makes a new panel."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from . import symbols

Row = Sequence[str]


class Cells(Protocol):
    """`aligns` has an "r" for each column of numbers, and an "l" or "c" for each that may wrap."""

    @property
    def headers(self) -> tuple[str, ...]: ...
    @property
    def rows(self) -> tuple[tuple[str, ...], ...]: ...
    @property
    def aligns(self) -> str: ...
    @property
    def caption(self) -> str: ...
    @property
    def spanner(self) -> str: ...
    @property
    def key(self) -> str: ...
    @property
    def data(self) -> list[list[str]]: ...


class Page(NamedTuple):
    """How a line is measured, plain or bold, and in that unit the room for it."""

    measure: Callable[[str, bool], float]
    width: float
    gap: float
    narrowest_label: float
    has_spans: bool = True


class Panel(NamedTuple):
    columns: list[int]
    widths: list[float]
    aligns: str
    is_stacked: bool = False

    def head(self, headers: Row) -> list[str]:
        return [headers[i] for i in self.columns]

    def body(self, row: Row) -> list[str]:
        pairs = zip(self.head(row), self.aligns, strict=True)
        return [symbols.stacked(x) if self.is_stacked and side == "c" else x for x, side in pairs]


def bundles(rows: Sequence[Row]) -> list[list[Row]]:
    """Each row with those that detail it, which a page break should not part."""
    found: list[list[Row]] = []
    for row in rows:
        if not (found and row[0].startswith(symbols.INDENT)):
            found.append([])
        found[-1].append(row)
    return found


def n_lines(rows: Sequence[Row]) -> int:
    """Before any wrapping."""
    return sum(1 + max(cell.count("\n") for cell in row) for row in rows)


def is_untested(table: Cells, row: Row) -> bool:
    return bool(table.spanner) and len(row) > 2 and set(row[1:]) == {symbols.NOT_TESTED}


def natural_widths(table: Cells, page: Page, is_stacked: bool = False) -> list[float]:
    return [
        max(_heading_width(table, i, page, "\n"), _body_width(table, i, page, is_stacked))
        for i in range(len(table.aligns))
    ]


def _heading_width(table: Cells, column: int, page: Page, breaks: str | None) -> float:
    parts = table.headers[column].split(breaks) if table.headers else []
    return max((page.measure(part, True) for part in parts), default=0.0)


def _body_width(table: Cells, column: int, page: Page, is_stacked: bool) -> float:
    rows = (
        row for row in table.rows if not (column and page.has_spans and is_untested(table, row))
    )
    cells = {row[column] for row in rows}
    if is_stacked and table.aligns[column] == "c":
        cells = set(map(symbols.stacked, cells))
    lines = {(line, symbols.is_significant(x)) for x in cells for line in x.split("\n")}
    return max((page.measure(*line) for line in lines), default=0.0)


def panels(table: Cells, page: Page) -> list[Panel]:
    """Each panel repeats the leading columns of words."""
    whole = _panels(table, page, False)
    if len(whole) == 1 or "c" not in table.aligns:
        return whole
    stacked = _panels(table, page, True)
    return stacked if len(stacked) == 1 else whole


def _panels(table: Cells, page: Page, is_stacked: bool) -> list[Panel]:
    aligns, natural = table.aligns, natural_widths(table, page, is_stacked)
    least = [_least_width(table, i, natural[i], page, is_stacked) for i in range(len(aligns))]
    stubs = list(range(len(aligns) - len(aligns.lstrip("l"))))
    groups = [stubs.copy()]
    for column in range(len(stubs), len(aligns)):
        is_full = sum(least[i] + page.gap for i in groups[-1]) + least[column] > page.width
        if is_full and groups[-1] != stubs:
            groups.append(stubs.copy())
        groups[-1].append(column)
    # The widest columns give way first.
    return [
        Panel(
            columns,
            _levelled([least[i] for i in columns], [natural[i] for i in columns], page),
            "".join(aligns[i] for i in columns),
            is_stacked,
        )
        for columns in groups
    ]


def _least_width(table: Cells, column: int, natural: float, page: Page, is_stacked: bool) -> float:
    if table.aligns[column] == "r":
        return natural
    longest_unbroken = 1.5 * page.narrowest_label
    heading = min(_heading_width(table, column, page, None), longest_unbroken)
    if table.aligns[column] == "l":
        words = {word for row in table.rows for word in row[column].split()}
        usual = [x for word in words if (x := page.measure(word, False)) <= longest_unbroken]
        return min(natural, max([page.narrowest_label, heading, *usual]))
    body = _body_width(table, column, page, is_stacked)
    return min(max(body, heading, page.narrowest_label / 2), natural, page.width / 2)


def _levelled(least: list[float], most: list[float], page: Page) -> list[float]:
    """Widths within these limits, as near to a common one as the page has room for."""
    room, low, high = page.width - page.gap * (len(least) - 1), 0.0, page.width

    def widths(common: float) -> list[float]:
        return [max(a, min(b, common)) for a, b in zip(least, most, strict=True)]

    while high - low > 0.01:
        middle = (low + high) / 2
        low, high = (middle, high) if sum(widths(middle)) <= room else (low, middle)
    return widths(low)


def spread(panel: Panel, page: Page) -> Panel:
    """With the spare room given out: first to make the groups equally wide, then to all."""
    pairs = list(zip(panel.widths, panel.aligns, strict=True))
    widest = max((width for width, side in pairs if side == "c"), default=0.0)
    widths = _levelled(panel.widths, [widest if side == "c" else x for x, side in pairs], page)
    spare = (page.width + page.gap - sum(widths)) / len(widths) - page.gap
    # The eye loses its row across wider gaps.
    most = page.narrowest_label * (0.3 if "r" in panel.aligns else 1)
    return panel._replace(widths=[width + max(min(spare, most), 0) for width in widths])
