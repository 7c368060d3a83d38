"""Samples side by side: a mapping, a list, or a sheet with a column for each group."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from .._messages import listing
from .._typing import IntArray
from .checks.row_labels import Sheet, long_table_hint, without_row_labels
from .checks.summary_rows import is_summary_label
from .columns import SEPARATORS, Frame, as_column, check_aligned, title_line, wrong_separator
from .grouped import GroupedData, Names, Rules, assemble, from_columns
from .labels import check_group_count, levels_of_columns
from .numbers import NotNumbersError, parse_number
from .response import Response, join_responses, read_response
from .weights import read_counts

_ROWS_SEARCHED = 20


def from_samples(
    samples: Any, rules: Rules, weights: Any = None, control: Any = None
) -> GroupedData:
    """A column that `control` names is a group, whatever it looks like."""
    if isinstance(samples, SeriesGroupBy | DataFrameGroupBy):
        return _from_groupby(samples, rules, weights)
    given, is_padded = _named_columns(samples, "samples")
    if not given:
        raise ValueError("samples is empty. Give the observations of at least two groups.")
    if len(given) == 1 and is_padded and (hint := reading_hint(samples)):
        raise ValueError(f"samples needs a column for each group.{hint}")
    check_group_count(len(given) - 1, rules.max_groups, "samples")
    sheet = without_row_labels([(x, as_column(c, str(x))) for x, c in given], is_padded, control)
    check_group_count(len(sheet.columns), rules.max_groups, "samples")
    labels, long_hint = [label for label, _ in sheet.columns], long_table_hint(sheet.columns)
    try:
        parts = [read_response(column, str(label)) for label, column in sheet.columns]
    except NotNumbersError as error:
        hint = (reading_hint(samples) if is_padded else "") or (long_hint and f" {long_hint}")
        raise _with_hint(error, hint) from None
    if is_padded:
        parts = [_without_padding(part) for part in parts]
    lengths = [len(part.values) for part in parts]
    check_named(samples, [label for label, length in zip(labels, lengths, strict=True) if length])
    counts = None if weights is None else _sample_weights(weights, dict(given), sheet, lengths)
    notes = [*sheet.notes, *filter(None, [long_hint, _repeated_header_note(labels)])]
    levels = levels_of_columns(labels, lengths)
    response = join_responses(parts)
    return assemble(response, levels, counts, rules, Names(), notes, expect_every_level=True)


def _with_hint(error: NotNumbersError, hint: str) -> NotNumbersError:
    """The error with a better cure than its own, where there is one."""
    if summaries := [cell for cell in error.cells if is_summary_label(cell)]:
        hint = (
            f" The rows {listing(summaries)} are summary rows, not observations: remove them, and "
            "make this column the index."
        )
    cure = hint or f"{error.cure} If the column is not a group, drop it."
    return NotNumbersError(error.problem, error.cells, cure)


def _from_groupby(grouped: Any, rules: Rules, weights: Any) -> GroupedData:
    if isinstance(grouped, DataFrameGroupBy) or weights is not None:
        raise ValueError(
            'A groupby must have one column chosen, as in data.groupby("dose")["weight"], and '
            "takes no freq_weights. With weights, use from_formula."
        )
    keys, labels = grouped.size().index, np.full(len(grouped.obj), None, dtype=object)
    for key, rows in grouped.indices.items():
        labels[rows] = pd.Series([key], dtype=object).to_numpy()  # so that a tuple stays whole
    column = pd.Series(labels, grouped.obj.index, name=keys.name)
    is_categorical = isinstance(keys.dtype, pd.CategoricalDtype)
    return from_columns(
        grouped.obj, column.astype(keys.dtype) if is_categorical else column, None, rules
    )


def _named_columns(table: Any, name: str) -> tuple[list[tuple[Any, Any]], bool]:
    """Each label with its values, and whether short columns are padded to one length."""
    if isinstance(table, pd.DataFrame | Mapping | pd.Series):
        return list(table.items()), isinstance(table, pd.DataFrame)
    if isinstance(table, list | tuple):
        return list(enumerate(table)), False
    if hasattr(table, "columns"):
        return [(label, table[label]) for label in Frame(table).names], True
    raise TypeError(
        f"{name} must be a mapping of label to values, or a DataFrame with a column for each "
        f"group, not {type(table).__name__}."
    )


def _without_padding(part: Response) -> Response:
    present = np.flatnonzero(~part.is_missing)
    end = present[-1] + 1 if len(present) else 0
    return part._replace(values=part.values[:end], is_missing=part.is_missing[:end])


def _sample_weights(
    weights: Any, samples: dict[Any, Any], sheet: Sheet, lengths: list[int]
) -> IntArray:
    columns, is_padded = _named_columns(weights, "freq_weights")
    by_label, counts = dict(columns), []
    for (label, _), length in zip(sheet.columns, lengths, strict=True):
        given = by_label.get(label, [])
        check_aligned({str(label): samples[label], f"freq_weights[{label!r}]": given})
        column = as_column(given, "freq_weights")
        if sheet.rows is not None and len(column) == len(sheet.rows):
            column = column[sheet.rows]
        if len(column) < length or (len(column) > length and not is_padded):
            raise ValueError(f"freq_weights must give one count for each value of {label!r}.")
        counts.append(read_counts(column.iloc[:length], "freq_weights"))
    return np.concatenate(counts)


def check_named(table: Any, labels: list[Any]) -> None:
    if unnamed := [label for label in labels if str(label).startswith("Unnamed: ")]:
        raise ValueError(
            f"The column {unnamed[0]!r} has no header, and would become a group."
            + (
                reading_hint(table)
                or " If it holds row labels, read the file with index_col=0; if a title line was "
                "read as the header, with header= or skiprows=."
            )
        )


def reading_hint(table: Any) -> str:
    """A guess at how a file with a column for each group was misread."""
    if not isinstance(table, pd.DataFrame):
        return ""
    top = table.head(_ROWS_SEARCHED)
    rows = [[cell for cell in row if pd.notna(cell)] for row in top.to_numpy(dtype=object)]
    if table.shape[1] == 1:
        header, last = str(table.columns[0]), str(rows[-1][0]) if rows and rows[-1] else ""
        for separator in SEPARATORS:
            if separator in header and (separator in last or top.index.dtype.kind in "OU"):
                return wrong_separator(separator)
        # With more fields in the rows than in the title, pandas makes an index of them.
        if not isinstance(top.index, pd.RangeIndex) and not top.index.names[0]:
            return title_line("The columns have become an index")
        if any(separator in last for separator in SEPARATORS[:2]):
            return title_line("The rows are not split") + wrong_separator(
                ";" if ";" in last else "\t"
            )
        return ""
    are_words = [len(row) > 1 and all(parse_number(x) is None for x in row) for row in rows]
    is_unnamed = [str(label).startswith("Unnamed: ") for label in table.columns]
    if is_unnamed[-1] and 2 * sum(is_unnamed) >= len(is_unnamed):
        return title_line("Most columns have no name")
    if any(are_words) and not all(are_words):
        return title_line("One of the first rows is all text") + " A row of units must go too."
    return ""


def _repeated_header_note(labels: list[Any]) -> str:
    """pandas tells repeated headers apart as Low, Low.1 and Low.2."""
    names = set(map(str, labels))
    for label in labels:
        match = re.fullmatch(r"(.*\D)\.1", str(label))
        if match and match[1] in names:
            return (
                f"The column {label!r} is kept as a group of its own, but pandas gives that name "
                f"to a second column headed {match[1]!r}. If they are one group, join them."
            )
    return ""
