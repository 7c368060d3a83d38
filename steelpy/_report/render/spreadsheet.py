"""CSV that is safe to open in a spreadsheet.

CSV has no types, so a spreadsheet guesses: "=A1" and "-inf" are formulas, "1/8" is a date, and
"007" is 7. Quotation marks do not prevent that. A label that would be run gets an apostrophe. In a
saved file, other text is *guarded* by white space, which is not seen and which `str.strip` removes.
"""

import operator
import re
from collections.abc import Iterable, Sequence

from . import symbols
from .text_table import WORDS, Row, TextTable

_FORMULA_STARTS = ("=", "+", "-", "@")
_SIGNED_NUMBER = re.compile(r"[+-]((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)", re.IGNORECASE)
# A study's cell, such as "-1.5* [-2.0, -0.3]". It has no name of a function to call.
_SIGNED_STATISTICS = re.compile(
    rf"-(\d|inf)(inf|e[-+]|n=|\^[a-zA-Z\d,]++(?![(!])|[-+\d .,%*#?()\[\]<>"
    rf"{symbols.UP}{symbols.DOWN}{symbols.PLUS_MINUS}])*"
)
_PRINTED_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?")
_NUMBER_THAT_LOOKS_THE_SAME = re.compile(r"-?(0|[1-9]\d{0,10})(\.\d{0,4}[1-9])?")
_MONTHS = (  # their first letters, in English and in the other large languages of western Europe
    "jan feb mar apr may jun jul aug sep oct nov dec "
    "abr ago ao\xfb avr dez dic d\xe9c ene fev f\xe9v gen giu jui lug mag mai mei mrz m\xe4r okt "
    "ott out set"
).replace(" ", "|")
# Digits with nothing but the signs and words of dates, times, fractions, percentages and money.
_MAY_BE_CONVERTED = re.compile(
    r"(?=.*\d)(?!\d+(, \d+)+$)"  # but not a list, such as "6, 6"
    rf"([-+\d\s.,:/()%$\xa3\xa5\u20ac\u5e74\u6708\u65e5]|({_MONTHS})[^\W\d]*+|[ap]m?|[et])+"
    r"|true|false|#.+",
    re.IGNORECASE,
)
# LibreOffice also offers to split at semicolons and tabs.
_NEEDS_QUOTES = re.compile('[",;\t\r]')


def render_report(
    title: str, tables: Sequence[TextTable], paragraphs: list[str], *, is_guarded: bool = False
) -> str:
    """The whole report. A file for a spreadsheet is guarded, and a string for a program is not."""
    as_text, as_result = (_as_text, _as_result) if is_guarded else (_without_formula,) * 2
    rows = [[as_text(title)]]
    for table in tables:
        rows.append([])
        rows += [list(map(as_text, row)) for row in _head_rows(table)]
        # The table that opens a report has no headers, and has numbers in its columns of words.
        by_column = [as_text if a == WORDS and table.headers else as_result for a in table.aligns]
        rows += [list(map(operator.call, by_column, row)) for row in table.rows]
    rows.append([])
    rows += [[as_text(paragraph)] for paragraph in paragraphs]
    # All rows get one length, because pandas refuses a file whose first row is the shortest.
    n_columns = max(map(len, rows))
    return _as_csv(row + [""] * (n_columns - len(row)) for row in rows)


def render_table(table: TextTable) -> str:
    """Only the headers and the rows, so that a program can read the file as a table."""
    return _as_csv(list(map(_without_formula, row)) for row in table.data)


def _head_rows(table: TextTable) -> list[Row]:
    titles: list[Row] = [row for row in ([table.caption], ["", table.spanner]) if any(row)]
    return [*titles, table.headers] if table.headers else titles


def _as_csv(rows: Iterable[Row]) -> str:
    def quoted(cell: str) -> str:
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell

    # Readers skip an empty line, so a row of one empty cell is written as "".
    return "".join((",".join(map(quoted, row)) or '""') + "\n" for row in rows)


def _as_result(cell: str) -> str:
    """A cell that a spreadsheet should read as a number if it is one."""
    line = cell.replace("\n", " ")
    if _PRINTED_NUMBER.fullmatch(line) and not symbols.is_too_long_for_spreadsheets(line):
        return line
    if _SIGNED_STATISTICS.fullmatch(line):
        return _guarded(line)
    return _as_text(line)


def _as_text(cell: str) -> str:
    """A cell that a spreadsheet should show as it is. A dose such as 10 may become a number."""
    line = _without_formula(cell)
    return line if _NUMBER_THAT_LOOKS_THE_SAME.fullmatch(line) else _guarded(line)


def _guarded(line: str) -> str:
    """After a space, a sign starts no formula. Before a tab, nothing is a date or a number."""
    before = " " if line.startswith(_FORMULA_STARTS) else ""
    after = "\t" if _MAY_BE_CONVERTED.fullmatch(line) else ""
    return before + line + after


def _without_formula(cell: str) -> str:
    """The cell on one line. A leading apostrophe stops a label from being run as a formula."""
    line = cell.replace("\n", " ")
    is_formula = line.lstrip().startswith(_FORMULA_STARTS) and not _SIGNED_NUMBER.fullmatch(line)
    return "'" + line if is_formula else line
