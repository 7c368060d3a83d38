"""Laying out text by the columns that it takes on a screen.

A Chinese or Japanese character takes two columns, and a combining accent takes none, so `len` and
`textwrap` would misalign a table.
"""

import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

# Unicode categories: marks that combine with the character before, and format controls.
_ZERO_WIDTH_CATEGORIES = ("Mn", "Me", "Cf")
# Unicode's East Asian widths "wide" and "fullwidth".
_DOUBLE_WIDTHS = ("W", "F")


def width(text: str) -> int:
    """The number of screen columns that one line takes."""
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


def _character_width(character: str) -> int:
    if unicodedata.category(character) in _ZERO_WIDTH_CATEGORIES:
        return 0
    return 2 if unicodedata.east_asian_width(character) in _DOUBLE_WIDTHS else 1


def pad(text: str, n_columns: int, align: str) -> str:
    """Fill `n_columns` with spaces, keeping the text left ("l"), central ("c") or right ("r")."""
    n_spaces = n_columns - width(text)
    n_before = {"l": 0, "c": n_spaces // 2, "r": n_spaces}[align]
    return " " * n_before + text + " " * (n_spaces - n_before)


def wrap(text: str, n_columns: int) -> list[str]:
    """Lines of at most `n_columns`, broken at a space where there is one."""
    lines = []
    for rest in text.split("\n"):
        while width(rest) > n_columns:
            end = _end_of_line(rest, n_columns)
            lines.append(rest[:end])
            rest = rest[end:].lstrip(" ")
        lines.append(rest)
    return lines


def _end_of_line(text: str, n_columns: int) -> int:
    """The position at which to break a text that is wider than `n_columns`."""
    n_fitting = 0
    used = width(text[0])
    while used <= n_columns:
        n_fitting += 1
        used += width(text[n_fitting])
    last_space = text.rfind(" ", 1, n_fitting + 1)
    return last_space if last_space > 0 else max(n_fitting, 1)


def row_lines(cells: Sequence[str], widths: Sequence[int], aligns: str, gap: int) -> list[str]:
    """A row of a table, over as many lines as its cells need, with `gap` spaces between cells."""
    wrapped_cells = map(wrap, cells, widths)
    separator = " " * gap
    return [
        separator.join(map(pad, line, widths, aligns)).rstrip()
        for line in zip_longest(*wrapped_cells, fillvalue="")
    ]
