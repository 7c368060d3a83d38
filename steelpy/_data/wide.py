"""Samples side by side: a mapping, a list, or a sheet with a column for each group."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from .._errors import Note
from .._screening.columns import Column, find_derived_columns, find_long_table
from .._screening.findings import Finding
from .._screening.identifiers import find_identifiers
from .._screening.labelled_rows import MOST_ROWS
from .._screening.serials import Labels
from .columns import Frame, as_column, check_aligned
from .design_columns import DesignColumns, GivenColumns
from .grouped import GroupedData
from .labels import check_group_count, check_known, clean_label, levels_of_columns
from .layout import find_repeated_header, find_transposed_sheet, sheet_column
from .misread import check_named, is_unnamed, reading_hint
from .numbers import NotNumbersError, not_numbers
from .options import InputOptions
from .pipeline import from_columns, from_response
from .response import Response, join_responses, read_response
from .screen import as_labels, index_columns


class _GroupColumn(NamedTuple):
    """One column of the sheet: its values as they were `given`, and as a Series of `cells`."""

    label: Hashable
    given: object
    cells: pd.Series


class _ColumnFindings(NamedTuple):
    """What screening found among the columns. Columns are given by their positions."""

    findings: list[Finding]
    left_out: set[int]  # proven not to be groups
    suspects: set[int]  # kept, though they may not be groups
    row_labels: list[Labels]


def from_samples(
    samples: Any, weights: Any, input_options: InputOptions, *, has_control: bool = False
) -> GroupedData:
    """`has_control` says that the model takes the first group as its default control."""
    if isinstance(samples, SeriesGroupBy | DataFrameGroupBy):
        return _from_groupby(samples, input_options, weights)
    columns, is_padded = _read_groups(samples, input_options)
    screened = _screen_columns(columns, input_options)
    n_left_out = sum(int(columns[i].cells.notna().sum()) for i in screened.left_out)
    groups, findings = _kept_groups(columns, screened, input_options, has_control)

    responses = [read_response(group.cells, str(group.label)) for group in groups]
    design = _design(samples, groups, responses, screened.row_labels, input_options)
    design = design._replace(is_padded=is_padded)
    if weights is not None:
        design = design._replace(weights=_sample_weights(weights, groups, is_padded))
    try:
        response = join_responses(responses)
        return from_response(response, "response", design, input_options, findings, n_left_out)
    except NotNumbersError as error:
        hint = reading_hint(samples) or _column_hint(findings)
        raise _naming_the_column(error, groups, responses, hint) from None


def _read_groups(samples: Any, input_options: InputOptions) -> tuple[list[_GroupColumn], bool]:
    """The columns, and whether short columns are padded to one length."""
    given, is_padded = _named_columns(samples, "samples")
    if len(given) < 2 and (hint := reading_hint(samples)):
        raise ValueError(f"samples needs a column for each group.{hint}")
    if not given:
        raise ValueError("samples is empty. Give the observations of at least two groups.")
    check_group_count(len(given) - 1, input_options.max_groups, "samples")
    groups = [_GroupColumn(label, values, as_column(values, str(label))) for label, values in given]
    return [group for group in groups if not _is_spacer(group)] or groups, is_padded


def _is_spacer(group: _GroupColumn) -> bool:
    """A column with neither a header nor a value."""
    return is_unnamed(group.label) and bool(group.cells.isna().all())


def _kept_groups(
    columns: list[_GroupColumn],
    screened: _ColumnFindings,
    input_options: InputOptions,
    has_control: bool,
) -> tuple[list[_GroupColumn], list[Finding]]:
    """The columns that are groups, with any default control first, and all the findings."""
    findings = list(screened.findings)
    kept = [i for i in range(len(columns)) if i not in screened.left_out]
    if not input_options.as_is:
        findings += find_repeated_header([column.label for column in columns], kept, input_options)
    control_is_named = input_options.control is not None or input_options.order is not None
    if has_control and not control_is_named and kept[0] in screened.suspects:
        kept, finding = _with_another_control(columns, kept, screened.suspects)
        findings.append(finding)
    return [columns[i] for i in kept], findings


def _with_another_control(
    groups: list[_GroupColumn], kept: list[int], suspects: set[int]
) -> tuple[list[int], Finding]:
    """`kept` with its first unsuspected column moved to the front, and a note that says so."""
    first = groups[kept[0]].label
    control = next((i for i in kept if i not in suspects), None)
    if control is None:
        raise ValueError(
            f"No column is clearly a group: {first!r} and the others look like row labels or "
            "summaries. If they are groups, pass control= or as_is=True."
        )
    fact = (
        f"Group {groups[control].label!r} was taken as the control, because the column {first!r} "
        "may not be a group."
    )
    reordered = [control, *(i for i in kept if i != control)]
    return reordered, Finding("control", Note(fact, "Pass control= to choose."))


def _design(
    samples: object,
    groups: list[_GroupColumn],
    responses: list[Response],
    row_labels: list[Labels],
    input_options: InputOptions,
) -> DesignColumns:
    """The design of the groups' columns laid end to end."""
    labels = [group.label for group in groups]
    filled = [x for x, own in zip(labels, responses, strict=True) if not own.is_missing.all()]
    check_named(samples, filled)
    lengths = [len(response.values) for response in responses]
    levels = levels_of_columns(labels, lengths)
    check_known(input_options.order or (), levels.labels, "samples")
    # There are row labels only if all columns have one length.
    repeated = [x.take(np.tile(np.arange(lengths[0]), len(groups))) for x in row_labels]
    return DesignColumns(levels, labels=repeated, is_declared=True, is_side_by_side=True)


def _column_hint(findings: list[Finding]) -> str:
    """A finding that may explain why a column holds text, after a space; or ""."""
    kinds = ("suspected transposed", "suspected long", "suspected column")
    return next((f" {finding.note}" for finding in findings if finding.kind in kinds), "")


def _naming_the_column(
    error: NotNumbersError, groups: list[_GroupColumn], responses: list[Response], hint: str
) -> NotNumbersError:
    """The error of all the columns together, reworded for the first column that has such text."""
    cure = hint or f"{error.cure} If the column is not a group, drop it."
    for group, response in zip(groups, responses, strict=True):
        texts = set() if response.texts is None else set(response.texts)
        if cells := [cell for cell in error.cells if cell in texts]:
            return NotNumbersError(not_numbers(cells, str(group.label)).problem, cells, cure)
    return error


def _screen_columns(groups: list[_GroupColumn], input_options: InputOptions) -> _ColumnFindings:
    """Look for columns that are not groups: row labels, and summaries of the other columns."""
    if input_options.as_is or not _is_sheet(groups):
        return _ColumnFindings([], set(), set(), [])
    columns = _sheet_columns(groups, input_options)
    identifiers = find_identifiers(columns, are_groups=True)
    label_columns = _proven(identifiers.values())
    derived = find_derived_columns({i: x for i, x in columns.items() if i not in label_columns})
    listed = list(columns.values())
    transposed = find_transposed_sheet(listed, input_options)
    # Doses down the side also look like row labels, but the advice to drop them would be wrong.
    reported = [x for x in identifiers.values() if x.positions or not transposed]
    findings = [*(transposed or find_long_table(listed)), *reported, *derived.values()]
    suspects = {i for i, finding in (identifiers | derived).items() if not finding.positions}
    row_labels = _row_labels(groups, label_columns)
    return _ColumnFindings(findings, set(_proven(findings)), suspects, row_labels)


def _is_sheet(groups: list[_GroupColumn]) -> bool:
    """Whether the columns have one length, and are short enough to be screened."""
    lengths = {len(group.cells) for group in groups}
    return len(lengths) == 1 and max(lengths) <= MOST_ROWS


def _sheet_columns(groups: list[_GroupColumn], input_options: InputOptions) -> dict[int, Column]:
    is_declared = input_options.declared([clean_label(group.label) for group in groups]).tolist()
    return {i: sheet_column(x.label, x.cells, is_declared[i]) for i, x in enumerate(groups)}


def _proven(findings: Iterable[Finding]) -> list[int]:
    """The positions of the columns that these findings prove not to be groups."""
    return [position for finding in findings for position in finding.positions]


def _row_labels(groups: list[_GroupColumn], identifiers: list[int]) -> list[Labels]:
    """The rows' labels: the columns left out as `identifiers`, and an index that all share."""
    index = groups[0].cells.index
    columns = [groups[i].cells for i in identifiers]
    if all(group.cells.index.equals(index) for group in groups):
        columns += index_columns(index)
    return [labels for labels in map(as_labels, columns) if labels]


def _from_groupby(grouped: Any, input_options: InputOptions, weights: Any) -> GroupedData:
    """A groupby is long data, so rebuild its column of labels and read it as such."""
    if isinstance(grouped, DataFrameGroupBy) or weights is not None:
        raise ValueError(
            'A groupby must have one column chosen, as in data.groupby("dose")["weight"], and '
            "takes no freq_weights. With weights, use from_formula."
        )
    keys = grouped.size().index
    labels = np.full(len(grouped.obj), None, dtype=object)
    for key, rows in grouped.indices.items():
        labels[rows] = pd.Series([key], dtype=object).to_numpy()  # so that a tuple stays whole
    column = pd.Series(labels, grouped.obj.index, name=keys.name)
    is_categorical = isinstance(keys.dtype, pd.CategoricalDtype)
    groups = column.astype(keys.dtype) if is_categorical else column
    return from_columns(grouped.obj, GivenColumns(groups), input_options)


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


def _sample_weights(weights: Any, groups: list[_GroupColumn], is_padded: bool) -> pd.Series:
    """The groups' weights laid end to end, one for each cell.

    Lengths may differ only by padding. `is_padded` says that the samples have it.
    """
    columns, weights_are_padded = _named_columns(weights, "freq_weights")
    by_label = dict(columns)
    counts = []
    for label, sample, cells in groups:
        given = by_label.get(label, [])
        check_aligned({str(label): sample, f"freq_weights[{label!r}]": given})
        column = as_column(given, "freq_weights").reset_index(drop=True)
        may_be_shorter = is_padded and len(column) > 0
        is_too_short = len(column) < len(cells) and not may_be_shorter
        is_too_long = len(column) > len(cells) and not weights_are_padded
        if is_too_short or is_too_long:
            raise ValueError(f"freq_weights must give one count for each value of {label!r}.")
        counts.append(column.reindex(range(len(cells))).to_numpy())
    return pd.Series(np.concatenate(counts), name="freq_weights")
