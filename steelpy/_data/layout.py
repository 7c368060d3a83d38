"""A sheet's columns as screening takes them, and warnings that they may not be its groups."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import count, takewhile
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
    """A warning for repeated headers, which pandas renames: Low, Low.1; or 0, 0.1, 0.2."""
    renaming = _repeated_headers(labels, kept, options)
    if not renaming:
        return []
    (label, original), *more = renaming.items()
    fact = (
        f"The column {label!r} is kept as a group of its own, but a second column headed "
        f"{original!r} gets that name when a file is read."
    )
    joined = f"sheet.rename(columns={renaming}){joined_columns(are_counts)}"
    cure = f"If they are one group, pass {joined}"
    if more:
        fact += f" {listing(name for name, _ in more)} may also be repeated headers."
        cure = f"If each header is one group, pass {joined}"
    if label_number(label) is None:
        cure += "; if it labels the rows, drop it"
    return [suspected("header", fact, cure)]


def _repeated_headers(
    labels: Sequence[Hashable], kept: Sequence[int], options: InputOptions
) -> dict[Hashable, Hashable]:
    """Each label that pandas may have made from an earlier one, with that earlier label."""
    positions: dict[str, int] = {}  # the first of each name
    for i, label in enumerate(labels):
        positions.setdefault(str(label), i)
    renaming: dict[Hashable, Hashable] = {}
    for original in range(len(labels)):
        for i in _repeats_of(original, labels, positions):
            if i not in kept or _is_a_dose_of_its_own(labels, i, original, options, renaming):
                break
            renaming[labels[i]] = labels[original]
    return renaming


def _repeats_of(original: int, labels: Sequence[Hashable], positions: dict[str, int]) -> list[int]:
    """The positions of the names that pandas or polars would give to repeats of this header."""
    header = labels[original]
    for names in (
        (f"{header}.{k}" for k in count(1)),
        (f"{header}_duplicated_{k}" for k in count()),
    ):
        found = [positions[name] for name in takewhile(positions.__contains__, names)]
        later = [i for i in found if i > original and isinstance(labels[i], str)]
        if later:
            # pandas skips a name that the file has, so it reads 0,0,0.1 as 0, 0.2, 0.1.
            return [i for k, i in enumerate(later) if i == min(later[k:])]
    return []


def _is_a_dose_of_its_own(
    labels: Sequence[Hashable],
    position: int,
    original: int,
    options: InputOptions,
    renaming: dict[Hashable, Hashable],
) -> bool:
    """The user listed it in order=, or it follows a smaller dose, as 0.1 does in 0, 0.03, 0.1."""
    own, first = label_number(labels[position]), label_number(labels[original])
    if own is None:
        return False
    before = label_number(renaming.get(labels[position - 1], labels[position - 1]))
    is_in_series = first is not None and before is not None and first < before < own
    return is_in_series or find_label(labels[position], options.order or ()) is not None
