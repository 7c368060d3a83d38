"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from .text_table import Row, TextTable

_FORMULA_STARTS = ("=", "+", "-", "@")
_SIGNED_NUMBER = re.compile(r"[+-]((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)", re.IGNORECASE)


def render_report(title: str, tables: Sequence[TextTable], paragraphs: list[str]) -> str:
    rows = [[title]]
    for table in tables:
        rows.append([])
        if table.caption:
            rows.append([table.caption])
        if table.spanner:
            rows.append(["", table.spanner])
        rows += table.data
    rows.append([])
    rows += [[paragraph] for paragraph in paragraphs]
    # All rows get one length, because pandas refuses a file whose first row is the shortest.
    n_columns = max(map(len, rows))
    return _as_csv(row + [""] * (n_columns - len(row)) for row in rows)


def render_table(table: TextTable) -> str:
    """Only the headers and the rows, so that a program can read the file as a table."""
    return _as_csv(table.data)


def _as_csv(rows: Iterable[Row]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_escape, row) for row in rows)
    return buffer.getvalue()


def _escape(cell: str) -> str:
    """The cell on one line. A leading apostrophe stops a label from being run as a formula."""
    line = cell.replace("\n", " ")
    is_formula = line.lstrip().startswith(_FORMULA_STARTS) and not _SIGNED_NUMBER.fullmatch(line)
    return "'" + line if is_formula else line
