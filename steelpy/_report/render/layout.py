"""Fitting a table to a width, in any unit: words wrap, and what is left over makes a new panel."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol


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
    def data(self) -> list[list[str]]: ...


class Page(NamedTuple):
    """How text is measured, and in that unit the room for it."""

    measure: Callable[[str], float]
    width: float
    gap: float
    narrowest_label: float


class Panel(NamedTuple):
    columns: list[int]
    widths: list[float]
    aligns: str

    def pick(self, row: Sequence[str]) -> list[str]:
        return [row[i] for i in self.columns]


def natural_widths(table: Cells, measure: Callable[[str], float]) -> list[float]:
    lines = (
        {line for cell in column for line in cell.split("\n")}
        for column in zip(*table.data, strict=True)
    )
    return [max(map(measure, column)) for column in lines]


def panels(table: Cells, page: Page) -> list[Panel]:
    """Each panel repeats the leading columns of words."""
    whole = _panels(table, page, "\n")
    if len(whole) == 1 or "c" not in table.aligns:
        return whole
    # Rather than split the table, break its figures at their spaces too.
    broken = _panels(table, page, "\n ")
    return broken if len(broken) == 1 else whole


def is_cramped(table: Cells, page: Page) -> bool:
    """Whether it fits only if split, or with its figures broken."""
    return len(_panels(table, page, "\n")) > 1


def _panels(table: Cells, page: Page, breaks: str) -> list[Panel]:
    aligns, natural = table.aligns, natural_widths(table, page.measure)
    least = [_least_width(table, i, natural[i], page, breaks) for i in range(len(aligns))]
    stubs = list(range(len(aligns) - len(aligns.lstrip("l"))))
    groups = [stubs.copy()]
    for column in range(len(stubs), len(aligns)):
        is_full = sum(least[i] + page.gap for i in groups[-1]) + least[column] > page.width
        if is_full and groups[-1] != stubs:
            groups.append(stubs.copy())
        groups[-1].append(column)
    return [
        Panel(columns, _shared(columns, least, natural, page), "".join(aligns[i] for i in columns))
        for columns in groups
    ]


def _least_width(table: Cells, column: int, natural: float, page: Page, breaks: str) -> float:
    if table.aligns[column] == "r":
        return natural
    if table.aligns[column] == "l":
        words = {word for row in table.data for word in row[column].split()}
        usual = [width for width in map(page.measure, words) if width <= 1.5 * page.narrowest_label]
        return min(natural, max([page.narrowest_label, *usual]))
    body = {part for row in table.rows for part in re.split(f"[{breaks}]", row[column])}
    heading = min(natural, page.narrowest_label * (0.5 if " " in breaks else 1))
    return min(max([*map(page.measure, body), heading]), page.width / 2)


def _shared(
    columns: list[int], least: list[float], natural: list[float], page: Page
) -> list[float]:
    """The widest columns give way first, to a common width."""
    room, low, high = page.width - page.gap * (len(columns) - 1), 0.0, page.width

    def widths(cap: float) -> list[float]:
        return [max(least[i], min(natural[i], cap)) for i in columns]

    while high - low > 0.01:
        middle = (low + high) / 2
        low, high = (middle, high) if sum(widths(middle)) <= room else (low, middle)
    return widths(low)
