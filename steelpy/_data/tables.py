"""Input with a column for each group: samples side by side, or a table of counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import IntArray
from .columns import Frame, as_column, name_of
from .grouped import TOTAL_WORDS, GroupedData, Names, Rules, assemble
from .labels import (
    check_group_count,
    clean_label,
    is_alphabetical,
    label_number,
    levels_of_columns,
)
from .numbers import NotNumbersError
from .response import Response, join_responses, read_response
from .weights import read_counts


def from_samples(samples: Any, rules: Rules, weights: Any = None) -> GroupedData:
    columns, is_padded = _named_columns(samples, "samples")
    if not columns:
        raise ValueError("samples is empty. Give the observations of at least two groups.")
    check_group_count(len(columns), rules.max_groups, "samples")
    parts = [read_response(as_column(column, str(label)), str(label)) for label, column in columns]
    if is_padded:
        parts = [_without_padding(part) for part in parts]
    labels, lengths = [label for label, _ in columns], [len(part.values) for part in parts]
    _check_named([label for label, length in zip(labels, lengths, strict=True) if length])
    counts = None if weights is None else _sample_weights(weights, labels, lengths)
    levels = levels_of_columns(labels, lengths)
    return assemble(join_responses(parts), levels, counts, rules, Names(), expect_every_level=True)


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


def _sample_weights(weights: Any, labels: list[Any], lengths: list[int]) -> IntArray:
    columns, is_padded = _named_columns(weights, "freq_weights")
    by_label, counts = dict(columns), []
    for label, length in zip(labels, lengths, strict=True):
        column = as_column(by_label.get(label, []), "freq_weights")
        if len(column) < length or (len(column) > length and not is_padded):
            raise ValueError(f"freq_weights must give one count for each value of {label!r}.")
        counts.append(read_counts(column.iloc[:length], "freq_weights"))
    return np.concatenate(counts)


def _check_named(labels: list[Any]) -> None:
    if unnamed := [label for label in labels if str(label).startswith("Unnamed: ")]:
        raise ValueError(
            f"The column {unnamed[0]!r} has no header, and would become a group. If it holds row "
            "labels, read the file with index_col=0; if a title line was read as the header, "
            "with header= or skiprows=."
        )


def from_counts(table: Any, rules: Rules) -> GroupedData:
    if not isinstance(table, pd.DataFrame) or table.index.nlevels + table.columns.nlevels > 2:
        raise TypeError(
            "table must be a pandas DataFrame with the values as its index and a column of counts "
            "for each group, as pd.crosstab(value, group) gives. For counts in long form, use "
            "from_formula with freq_weights."
        )
    if table.empty:
        raise ValueError("The table is empty. Give the counts of at least two groups.")
    check_group_count(table.shape[1], rules.max_groups, "the table")
    _check_named(list(table.columns))
    names = Names(name_of(table.index, "response"), name_of(table.columns, "group"))
    counts = np.array([read_counts(column, str(label)) for label, column in table.items()])
    counts, values, labels, notes = _without_margins(counts, table.index, table.columns.tolist())
    if isinstance(values, pd.RangeIndex) and len(values) > 2 and (np.diff(counts[0]) > 0).all():
        notes.append(
            f"The table's row numbers are ranked as its values. If the values are in the column "
            f"{labels[0]!r}, use table.set_index({labels[0]!r})."
        )
    response = _row_values(values, names.response, notes)

    groups, rows = counts.nonzero()
    cells = response._replace(values=response.values[rows], is_missing=response.is_missing[rows])
    levels = levels_of_columns(labels, np.bincount(groups, minlength=len(labels)))
    if is_alphabetical(labels):  # crosstab's own doing, not a choice
        levels = levels._replace(order="alphabetical")
    elif getattr(table.columns.dtype, "ordered", False):
        levels = levels._replace(order="ranked")
    return assemble(
        cells, levels, counts[groups, rows], rules, names, notes, expect_every_level=True
    )


def _without_margins(
    counts: IntArray, values: pd.Index, labels: list[Any]
) -> tuple[IntArray, pd.Index, list[Any], list[str]]:
    """`counts` has a row for each group. A margin is known by its sums and by its name."""
    sums_groups = len(counts) > 1 and (counts[-1] == counts[:-1].sum(axis=0)).all()
    sums_values = len(values) > 1 and (counts[:, -1] == counts[:, :-1].sum(axis=1)).all()
    is_corner = (
        sums_groups and sums_values and isinstance(labels[-1], str) and labels[-1] == values[-1]
    )
    notes = []

    def is_margin(kind: str, label: Any, adds_up: bool, n_others: int) -> bool:
        is_named = str(label).strip().casefold() in TOTAL_WORDS
        if adds_up and (is_named or is_corner):
            notes.append(f"The {kind} {label!r} is a margin of the table, and is left out.")
            return True
        if is_named or (adds_up and n_others > 1 and label_number(label) is None):
            notes.append(
                f"The {kind} {label!r} looks like a margin, but is kept. If it is one, drop it."
            )
        return False

    if is_margin("column", labels[-1], bool(sums_groups), len(labels) - 1):
        counts, labels = counts[:-1], labels[:-1]
    if is_margin("row", values[-1], bool(sums_values), len(values) - 1):
        counts, values = counts[:, :-1], values[:-1]
    return counts, values, labels, notes


def _row_values(index: pd.Index, name: str, notes: list[str]) -> Response:
    """Numbers where the rows are numbers; otherwise grades, in the order given."""
    try:
        return read_response(as_column(index, name), name)
    except NotNumbersError as error:
        grades = [clean_label(row) for row in index]
        numbers = [number for number in map(label_number, grades) if number is not None]
        if numbers != sorted(numbers) or any(
            "," in str(c) and str(c)[0].isdigit() for c in error.cells
        ):
            raise NotNumbersError(
                f"{error} As text, the rows would be ranked in the order given: {listing(grades)}."
            ) from None
    categories = [grade for grade in dict.fromkeys(grades) if grade is not None]
    if len(categories) > 2 and is_alphabetical(categories):
        notes.append(
            f"The rows rank in the order given, which is alphabetical: {listing(categories)}. "
            "If that is not lowest to highest, reorder them with table.loc[[...]]."
        )
    return read_response(pd.Series(pd.Categorical(grades, categories, ordered=True)), name)
