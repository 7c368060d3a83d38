"""Laying out text by the columns that it takes on a screen."""

import unicodedata
from collections.abc import Sequence
from itertools import zip_longest


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)


def pad(text: str, columns: int, align: str) -> str:
    spaces = " " * (columns - width(text))
    if align == "c":
        return spaces[: len(spaces) // 2] + text + spaces[len(spaces) // 2 :]
    return text + spaces if align == "l" else spaces + text


def wrap(text: str, columns: int) -> list[str]:
    """Lines of at most `columns`, broken at a space where there is one."""
    if "\n" in text:
        return [line for part in text.split("\n") for line in wrap(part, columns)]
    lines = []
    while width(text) > columns:
        end, used = 0, 0
        while (used := used + width(text[end])) <= columns:
            end += 1
        space = text.rfind(" ", 1, end + 1)
        end = space if space > 0 else max(end, 1)
        lines.append(text[:end])
        text = text[end:].lstrip(" ")
    return [*lines, text]


def row_lines(cells: Sequence[str], widths: Sequence[int], aligns: str, gap: int) -> list[str]:
    """A row of a table, over as many lines as its cells need."""
    wrapped = map(wrap, cells, widths)
    lines = zip_longest(*wrapped, fillvalue="")
    return [(" " * gap).join(map(pad, line, widths, aligns)) for line in lines]
