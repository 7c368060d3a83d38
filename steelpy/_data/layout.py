"""A sheet's columns as screening takes them, and warnings that they may not be its groups."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._errors import Refusal
from .._messages import listing
from .._screening.columns import Column
from .._screening.findings import Finding, suspected
from .._screening.names import names_groups
from .._screening.transposed import Side, find_groups_down_the_side
from .doses import looks_like_control
from .labels import clean_label, find_label, label_number
from .misread import joined_columns
from .numbers import read_cells
from .options import InputOptions
from .screen import index_columns

_SIDE_COLUMNS = 3  # the first columns, where the labels of rows stand
_MOST_GROUPS_DOWN = 100
# The second column with the same header, as pandas and polars rename it.
_RENAMED = re.compile(r"(.+)(\.1|_duplicated_0)")


def sheet_column(label: Any, cells: pd.Series, is_declared: bool) -> Column:
    """A column as screening takes it, with NaN for each cell that is not a finite number."""
    numbers = np.full(len(cells), np.nan)
    try:
        if not getattr(cells.dtype, "ordered", False) and cells.dtype.kind not in "mM":
            values, is_missing, texts = read_cells(cells, str(label))
            is_number = ~is_missing & pd.isna(texts) & np.isfinite(values.astype(float))
            numbers[is_number] = values[is_number]
    except (Refusal, OverflowError):  # reading the column as a response gives the error later
        cells = cells.astype(str)
    return Column(clean_label(label), cells, numbers, is_declared, looks_like_control(label))


def find_transposed_sheet(columns: list[Column], options: InputOptions) -> list[Finding]:
    """A warning if the groups run down the side; an error if the user has named one of them."""
    if any(column.is_declared for column in columns) or len(columns[0].cells) > _MOST_GROUPS_DOWN:
        return []
    for side in _sides(columns):
        others = [column for column in columns if column is not side.column]
        if finding := find_groups_down_the_side(side, others):
            named = [x for x in (options.control, *(options.order or ())) if x is not None]
            if named:
                fact = f"No column is called {listing(named[:1])}."
                raise ValueError(f"{fact} {finding.note}")
            return [finding]
    return []


def _sides(columns: list[Column]) -> Iterator[Side]:
    """The index, the first column, and a column close to it that is named like Dose."""
    index = columns[0].cells.index
    if index.nlevels == 1 and (index.name is not None or index_columns(index)):
        yield _side(sheet_column(index.name, index.to_series(), False), is_index=True)
    for i, column in enumerate(columns[:_SIDE_COLUMNS]):
        is_response = column.is_ordinal and not names_groups(column.label)
        if (i == 0 or names_groups(column.label)) and not (is_response or column.is_like_control):
            yield _side(column, is_index=False)


def _side(column: Column, *, is_index: bool) -> Side:
    texts = column.cells[np.isnan(column.numbers)]
    has_control = any(isinstance(text, str) and looks_like_control(text) for text in texts)
    return Side(column, is_index, has_control)


def find_repeated_header(
    labels: Sequence[Hashable],
    kept: Sequence[int],
    options: InputOptions,
    *,
    are_counts: bool = False,
) -> list[Finding]:
    """A warning for the first repeated header, which pandas renames: Low, Low.1; or 0, 0.1."""
    names = list(map(str, labels))
    for i in kept:
        label = labels[i]
        renamed = _RENAMED.fullmatch(label) if isinstance(label, str) else None
        if not renamed or renamed[1] not in names[:i]:
            continue
        original = names.index(renamed[1])
        is_dose = label_number(label) is not None
        if is_dose and _is_a_dose_of_its_own(labels, i, original, options):
            continue
        fact = (
            f"The column {label!r} is kept as a group of its own, but a second column headed "
            f"{labels[original]!r} gets that name when a file is read."
        )
        renaming = {label: labels[original]}
        joined = f"sheet.rename(columns={renaming}){joined_columns(are_counts)}"
        cure = f"If they are one group, pass {joined}"
        if not is_dose:
            cure += "; if it labels the rows, drop it"
        return [suspected("header", fact, cure)]
    return []


def _is_a_dose_of_its_own(
    labels: Sequence[Hashable], position: int, original: int, options: InputOptions
) -> bool:
    """The user listed it in order=, or it follows a smaller dose, as 0.1 does in 0, 0.03, 0.1."""
    own, first = label_number(labels[position]), label_number(labels[original])
    before = label_number(labels[position - 1])
    is_in_series = own is not None and first is not None and first < (before or first) < own
    return is_in_series or find_label(labels[position], options.order or ()) is not None
