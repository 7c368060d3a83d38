"""Advice for an error's message, where a file with a column for each group was read wrongly."""

from collections import Counter
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._screening.names import names_groups, statistic_named, stem_of_serial
from .._typing import BoolArray
from .columns import SEPARATORS, title_line, unsplit_index, wrong_separator
from .numbers import parse_limit, parse_number

_UNNAMED = "Unnamed: "  # pandas adds the column's position in the file
_TOP_ROWS = 20  # the rows that are searched for a header below a title
_MAX_CELLS = 100_000  # the cells that are searched for output pasted below the data
_MIN_DATA_ROWS = 2  # a column of data starts with at least so many numbers
_FILL_HEADERS = (
    'set sheet.columns = sheet.columns.to_series().replace("^Unnamed", None, regex=True).ffill()'
)
_DROP_EMPTY = 'drop the empty columns with .dropna(axis=1, how="all")'


def is_unnamed(label: Hashable) -> bool:
    return str(label).startswith(_UNNAMED)


def check_named(table: object, labels: list[Hashable], *, are_counts: bool = False) -> None:
    """Refuse a group among `labels` that has no header."""
    if unnamed := [label for label in labels if is_unnamed(label)]:
        hint = ""
        if isinstance(table, pd.DataFrame):
            hint = _subcolumns_hint(table.head(_TOP_ROWS), are_counts)
        hint = hint or reading_hint(table) or _unnamed_hint(table, unnamed)
        raise ValueError(
            f"The column {unnamed[0]!r} has no header, and would become a group.{hint}"
        )


def _unnamed_hint(table: object, unnamed: list[Hashable]) -> str:
    """How to be rid of the columns without a header, as a sentence that starts with a space."""
    empty = []
    if isinstance(table, pd.DataFrame):
        empty = [label for label, cells in table.items() if cells.isna().all()]
    filled = [label for label in unnamed if label not in empty]
    if not filled:
        return f" It has no values either, so {_DROP_EMPTY}."
    position = str(filled[0]).removeprefix(_UNNAMED)
    also = f" and {_DROP_EMPTY}" if any(map(is_unnamed, empty)) else ""
    return (
        f" If {filled[0]!r} holds row labels, read the file with index_col={position}{also}; if a "
        "title line was read as the header, with header= or skiprows=."
    )


def reading_hint(table: object) -> str:
    """A guess at how the file was misread, as a sentence that starts with a space; or ""."""
    if not isinstance(table, pd.DataFrame):
        return ""
    if not table.shape[1]:
        return unsplit_index(table)
    if table.shape[1] == 1:
        return _one_column_hint(table.head(_TOP_ROWS))
    return _pasted_below_hint(table) or _title_hint(table.head(_TOP_ROWS))


def _one_column_hint(top: pd.DataFrame) -> str:
    """A file gives a single column if its separator is wrong, or its first line is a title."""
    header = str(top.columns[0])
    last_row = str(top.iloc[-1, 0]) if len(top) else ""
    has_text_index = top.index.dtype.kind in "OU"
    for separator in SEPARATORS:
        if separator in header and (separator in last_row or has_text_index):
            return wrong_separator(separator)
    # With more fields in the rows than in the title, pandas makes an index of them.
    if not isinstance(top.index, pd.RangeIndex) and not top.index.names[0]:
        return title_line("The columns have become an index")
    for separator in (";", "\t"):
        if separator in last_row:
            return title_line("The rows are not split") + wrong_separator(separator)
    return ""


def _subcolumns_hint(top: pd.DataFrame, are_counts: bool) -> str:
    """Prism and merged cells put each header over several columns: Control,,,Drug,,."""
    is_named = np.array([not is_unnamed(label) for label in top.columns])
    is_filled = top.notna().to_numpy()
    starts = np.flatnonzero(is_named[:-1] & (~is_named & is_filled.any(axis=0))[1:])
    if len(starts) < 2:
        return ""
    cells = top.iloc[:, starts[0] :]
    is_text_row = _words_in(cells).sum(axis=1) * 2 > cells.shape[1]
    has_subheader = is_text_row[0] and None not in map(stem_of_serial, cells.iloc[0])  # Y1, Y2
    if is_text_row[int(has_subheader) :].any():
        return ""

    wanted = {"index_col=0": starts[0] > 0, "skiprows=[1]": has_subheader}
    options = ", ".join(option for option, is_wanted in wanted.items() if is_wanted)
    reading = f"read the file with {options}, " if options else ""
    hint = (
        f" If each header stands over several columns, as in Prism, {reading}{_FILL_HEADERS} and "
        f"pass sheet{joined_columns(are_counts)}. "
        'See "A table from Prism" in docs/recipes.md.'
    )
    has_equal_widths = np.ptp(np.diff(starts, append=len(is_named))) == 0
    return hint if has_equal_widths else f"{hint} If the first line is a title, pass header=1."


def joined_columns(are_counts: bool) -> str:
    """The pandas calls that join the columns that have one header."""
    if are_counts:
        return ".T.groupby(level=0, sort=False).sum().T"
    return ".unstack().dropna().groupby(level=0)"


def _title_hint(top: pd.DataFrame) -> str:
    """A title leaves most columns unnamed, and puts the real header among the rows."""
    lacks_name = [is_unnamed(label) for label in top.columns]
    if lacks_name[-1] and 2 * sum(lacks_name) >= len(lacks_name):
        if names_groups(top.index.name or top.columns[0]):
            return " If each row is a group, read the file with index_col=0 and pass sheet.T."
        return title_line("Most columns have no name")
    n_filled = top.notna().to_numpy().sum(axis=1)
    is_text_row = (n_filled > 1) & (_words_in(top).sum(axis=1) == n_filled)
    if is_text_row.any() and not is_text_row.all():
        return title_line("One of the first rows is all text") + " A row of units must go too."
    return ""


def _pasted_below_hint(table: pd.DataFrame) -> str:
    """Advice if the rows of numbers are followed by a blank row or a heading, and then by text."""
    table = table.head(_MAX_CELLS // table.shape[1])
    is_filled = table.notna().to_numpy()  # (rows, columns), as is `is_word`
    is_word = _words_in(table)
    starts_with_numbers = (is_filled & ~is_word)[:_MIN_DATA_ROWS].all(axis=0)
    text_rows = np.flatnonzero(is_word[:, starts_with_numbers].any(axis=1))
    if starts_with_numbers.sum() < 2 or not len(text_rows):
        return ""

    first_text = text_rows[0]
    n_rows = np.flatnonzero(is_filled[:first_text].any(axis=1))[-1] + 1
    is_footer = any(map(statistic_named, table.iloc[first_text].astype(str)))
    follows_a_gap = n_rows < first_text and not is_footer
    is_all_text = is_word.any(axis=1) & (is_word == is_filled).all(axis=1)
    has_a_heading = is_all_text[first_text:].any() and is_word[first_text:].sum() > 1
    below = table.iloc[first_text:, starts_with_numbers]
    if not (follows_a_gap or has_a_heading) or _data_go_on(below):
        return ""
    return (
        f" Text follows the first {n_rows} rows. If other output was pasted below the data, read "
        f"the file with nrows={n_rows}."
    )


def _data_go_on(below: pd.DataFrame) -> bool:
    """Whether several rows hold only numbers, or numbers beside one label, as a group's rows do."""
    is_full = below.notna().to_numpy().all(axis=1)
    rows, is_word = below.to_numpy(dtype=object)[is_full], _words_in(below)[is_full]
    labels = Counter(
        tuple(row[words]) for row, words in zip(rows, is_word, strict=True) if not words.all()
    )
    return max(labels.values(), default=0) >= _MIN_DATA_ROWS


def _words_in(table: pd.DataFrame) -> BoolArray:
    """Which cells are neither blank, nor numbers, nor non-detects."""
    is_word = np.vectorize(_is_word, otypes=[bool])(table.to_numpy(dtype=object))
    return is_word & table.notna().to_numpy()


def _is_word(cell: object) -> bool:
    bare = str(cell).replace(",", ".").lstrip("<> ")  # so that "<0,1" counts as a number
    return parse_number(bare) is None and not parse_limit(cell)
