"""The numbers of the tables in a long report, by which its readers can refer to them."""

from collections.abc import Sequence
from dataclasses import replace

from .render.layout import n_lines
from .summary import Table

_LINES_ON_A_PAGE = 40
_LINES_ABOVE_A_TABLE = 5  # its caption, spanner and headings


def exceed_a_page(tables: Sequence[Table]) -> bool:
    return sum(n_lines(table.rows) + _LINES_ABOVE_A_TABLE for table in tables) > _LINES_ON_A_PAGE


def numbered(tables: Sequence[Table], subjects: Sequence[str]) -> list[Table]:
    """With captions such as "Table 2. sex = M". A subject may be empty."""
    return [
        replace(table, caption=f"Table {number}. {subject}".removesuffix(". "))
        for number, (table, subject) in enumerate(zip(tables, subjects, strict=True), start=1)
    ]
