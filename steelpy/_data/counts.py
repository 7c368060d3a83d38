"""A table of counts, with a row for each value or grade and a column for each group."""

import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from .._screening.findings import Finding, suspected
from .._screening.margins import find_margins
from .._screening.names import names_groups
from .._screening.transposed import find_transposed
from .._typing import BoolArray, FloatArray, IntArray
from .columns import name_of
from .design_columns import DesignColumns
from .doses import looks_like_control
from .grades import find_lost_grade, read_grades, score_descriptions
from .grouped import GroupedData
from .labels import (
    Levels,
    check_group_count,
    check_known,
    clean_label,
    is_alphabetical,
    label_number,
    levels_of_columns,
)
from .layout import find_repeated_header
from .misread import check_named, is_unnamed, reading_hint
from .numbers import NotNumbersError, parse_limit, read_cells
from .options import InputOptions
from .pipeline import from_response
from .response import Response
from .weights import read_counts

_BIN = re.compile(r"[<>\u2264\u2265]|\d ?%? ?[-\u2013~] ?\d")  # as in <25% or 1-25%


def from_counts(given: pd.DataFrame, input_options: InputOptions) -> GroupedData:
    """Each cell that is not zero becomes one row of data, with its count as the weight."""
    _check_form(given)
    table = _without_spacers(given)
    n_spacer_rows = len(given) - len(table)
    _check_groups(table, input_options)
    name, grouping = name_of(table.index, "response"), name_of(table.columns, "group")
    findings: list[Finding] = []
    if not input_options.as_is:
        table, findings = _without_margins(table, input_options)
    n_left_out = n_spacer_rows + sum(len(finding.positions) for finding in findings)
    counts = np.array([_read_column(table, i, given) for i in range(table.shape[1])])
    if not input_options.as_is:
        findings += _find_wrong_layout(table, counts, input_options)
        findings += find_repeated_header(
            table.columns.tolist(), range(len(counts)), input_options, are_counts=True
        )
        findings += find_lost_grade(table.index, counts.T)
    grades, order_findings = read_grades(table.index, name)

    groups, rows = counts.nonzero()
    levels = _read_groups(table.columns, groups)
    check_known(input_options.order or (), levels.labels, grouping)
    weights = pd.Series(counts[groups, rows], name="the table")
    design = DesignColumns(levels, grouping, weights, is_declared=True, is_side_by_side=True)
    return from_response(
        _take(grades, rows), name, design, input_options, findings + order_findings, n_left_out
    )


def _check_form(table: object) -> None:
    if isinstance(table, pd.DataFrame) and table.shape[1] < 2 and (hint := reading_hint(table)):
        raise ValueError(f"The table needs a column of counts for each group.{hint}")
    if not isinstance(table, pd.DataFrame) or table.index.nlevels + table.columns.nlevels > 2:
        raise TypeError(
            "table must be a pandas DataFrame with the values as its index and a column of counts "
            "for each group, as pd.crosstab(value, group) gives. For counts in long form, use "
            "from_formula with freq_weights."
        )


def _without_spacers(table: pd.DataFrame) -> pd.DataFrame:
    """A row or column with neither a label nor a count only lays out the sheet."""
    keeps_row = np.array([not _is_blank(label) for label in table.index], dtype=bool)
    for i in np.flatnonzero(~keeps_row).tolist():
        keeps_row[i] = _has_entries(table.iloc[i])
    keeps_column = np.array(
        [_is_header(label) or _has_entries(cells) for label, cells in table.items()], dtype=bool
    )
    if keeps_row.all() and keeps_column.all():
        return table
    return table.iloc[keeps_row, keeps_column]


def _is_header(label: Hashable) -> bool:
    return not _is_blank(label) and not is_unnamed(label)


def _has_entries(cells: pd.Series) -> bool:
    return not all(map(_is_blank, cells))


def _is_blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or cell is pd.NA or (isinstance(cell, float) and np.isnan(cell))


def _check_groups(table: pd.DataFrame, input_options: InputOptions) -> None:
    if table.empty:
        raise ValueError("The table is empty. Give the counts of at least two groups.")
    check_group_count(table.shape[1], input_options.max_groups, "the table")
    check_named(table, list(table.columns), are_counts=True)


def _read_column(table: pd.DataFrame, position: int, given: pd.DataFrame) -> IntArray:
    """Advice on reading the file counts the rows of the `given` table, with spacers and margins."""
    label = table.columns[position]
    try:
        return read_counts(table.iloc[:, position], str(label))
    except NotNumbersError as error:
        hint = reading_hint(given)
        if not hint and position == 0:
            held, turned = ("groups", ".T") if names_groups(label) else ("grades", "")
            hint = f" If they are the {held}, use table.set_index({label!r}){turned}."
        raise NotNumbersError(error.problem + (hint or error.cure), error.cells) from None


def _read_groups(columns: pd.Index, groups: IntArray) -> Levels:
    """`groups` has the column of each cell that is not zero."""
    labels = columns.tolist()
    levels = levels_of_columns(labels, np.bincount(groups, minlength=len(labels)))
    if is_alphabetical(labels):  # crosstab's own doing, not a choice
        return levels._replace(order="alphabetical")
    if getattr(columns.dtype, "ordered", False):
        return levels._replace(order="ranked")
    return levels


def _take(response: Response, rows: IntArray) -> Response:
    return response._replace(
        values=response.values[rows],
        is_missing=response.is_missing[rows],
        texts=None if response.texts is None else response.texts[rows],
    )


def _without_margins(
    table: pd.DataFrame, input_options: InputOptions
) -> tuple[pd.DataFrame, list[Finding]]:
    """Categories, and the columns that the user named, are never margins."""
    cells = _as_numbers(table)
    rows, columns = ([clean_label(label) for label in axis] for axis in table.axes)
    has_corner = isinstance(rows[-1], str) and rows[-1] == columns[-1]  # as All in a crosstab

    is_declared = np.full(len(rows), isinstance(table.index.dtype, pd.CategoricalDtype))
    row_findings = _find_margins(cells, rows, "row", is_declared, has_corner)
    keeps_row = _is_kept(len(rows), row_findings)

    is_declared = input_options.declared(columns) | isinstance(
        table.columns.dtype, pd.CategoricalDtype
    )
    column_findings = _find_margins(cells[keeps_row].T, columns, "column", is_declared, has_corner)
    keeps_column = _is_kept(len(columns), column_findings)

    if not (keeps_row.all() and keeps_column.all()):
        table = table.iloc[keeps_row, keeps_column]
    return table, row_findings + column_findings


def _as_numbers(table: pd.DataFrame) -> FloatArray:
    """Text becomes 0.5, since the screening only needs to see that it is no count."""
    columns = []
    for label, column in table.items():
        numbers, _, texts = read_cells(column, str(label))
        columns.append(np.where(pd.isna(texts), numbers.astype(float), 0.5))
    return np.array(columns).T


def _find_margins(
    lines: FloatArray, labels: list[Hashable], what: str, is_declared: BoolArray, has_corner: bool
) -> list[Finding]:
    """The findings about the rows, or about the columns. Only a label in words can be a margin."""
    undeclared = [None if is_declared[i] else label for i, label in enumerate(labels)]
    if not any(isinstance(label, str) for label in undeclared):
        return []
    # Two sums can agree by accident, so a word after numbers is a sign only with three or more.
    has_enough_sums = lines.shape[1] > 2
    is_placed = np.zeros(len(labels), dtype=bool)
    is_placed[-1] = has_corner or (has_enough_sums and _ends_numbers_with_a_word(labels))
    return list(find_margins(lines, undeclared, what, is_placed))


def _ends_numbers_with_a_word(labels: Sequence[Hashable]) -> bool:
    """As in 0, 1, 2, Summa. A last label such as 3+ or >ULOQ is one more grade."""
    *others, last = labels
    are_numbers = len(others) > 1 and all(label_number(label) is not None for label in others)
    return are_numbers and not any(map(str.isdigit, str(last))) and not parse_limit(last)


def _is_kept(n_lines: int, findings: list[Finding]) -> BoolArray:
    return ~np.isin(np.arange(n_lines), [i for finding in findings for i in finding.positions])


def _find_wrong_layout(
    table: pd.DataFrame, counts: IntArray, input_options: InputOptions
) -> list[Finding]:
    """Values that are in a column instead of the index, and groups that are in the index."""
    index, columns = table.index, table.columns.tolist()
    if isinstance(index, pd.RangeIndex) and (found := _find_labels_in_a_column(columns, counts[0])):
        return [found]
    if input_options.control is not None or input_options.order is not None:
        return []  # the user has named a column as a group
    has_control_row = _starts_with_control(index) and not any(map(_names_control, columns))
    return list(find_transposed(counts.T, columns, index.name, has_control_row))


def _find_labels_in_a_column(columns: list[Hashable], first_counts: IntArray) -> Finding | None:
    """A warning, if the first column rises as values or doses do. The index has no labels."""
    first, is_long = columns[0], len(first_counts) > 2
    if not (np.diff(first_counts) > 0).all():
        return None
    if names_groups(first) and len(columns) > 2 and (is_long or first_counts[0] == 0):
        fact = f"The column {first!r} seems to hold the groups, but is taken as counts."
        cure = f"If the columns are the grades, pass table.set_index({first!r}).T"
        return suspected("transposed", fact, cure)
    cure = f"If the values are in the column {first!r}, use table.set_index({first!r})"
    fact = "The table's row numbers are ranked as its values."
    return suspected("index", fact, cure) if is_long else None


def _names_control(label: Hashable) -> bool:
    """A bare 0 is as likely a grade as a dose."""
    return label_number(label) is None and looks_like_control(label)


def _starts_with_control(index: pd.Index) -> bool:
    """Whether the first row names a control, and not a bin like 0% or a score like "0 (none)"."""
    if not _names_control(index[0]) or any(_BIN.search(str(label)) for label in index):
        return False
    descriptions = score_descriptions(index.tolist())
    return not descriptions or looks_like_control(descriptions[0])
