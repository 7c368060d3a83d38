"""From a study's columns to `StudyData`. An unreadable endpoint does not stop the rest."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import _limits
from ..._messages import check_choice, listing
from ..._typing import Array, BoolArray, FloatArray, IntArray
from ..columns import as_column
from ..control import find_control
from ..formula.reading import reference
from ..grouped import Names, Rules, aligned_columns, assemble, row_weights
from ..labels import Levels, lookalike_note, read_labels, recode
from ..numbers import EXACT_IN_FLOAT, NotNumbersError
from ..response import Response, Scale, read_response, round_response
from .data import StudyData
from .screening import checked


class Layout(NamedTuple):
    """Everything about a study's rows but the endpoints. `by` maps names to columns."""

    groups: Any
    by: dict[Hashable, Any]
    weights: Any
    grouping: str = "group"
    levels: Iterable[Any] | None = None
    contrast: Any = None
    rows: BoolArray | None = None
    notes: Sequence[str] = ()


class Endpoints(NamedTuple):
    """A column for each endpoint; `problems` has those that a formula could not compute."""

    table: pd.DataFrame
    problems: Mapping[int, str] = {}
    were_float32: Sequence[int] = ()
    is_indexed: bool = True  # whether the table's index is the caller's


def read_study(endpoints: Endpoints, layout: Layout, control: Any, rules: Rules) -> StudyData:
    check_choice("missing", rules.missing, ("drop", "raise"))
    table = endpoints.table
    if not table.shape[1]:
        raise ValueError("The study has no endpoints. Give a column for each.")
    if not table.columns.is_unique:
        repeated = table.columns[table.columns.duplicated()].unique().tolist()
        raise ValueError(
            f"More than one endpoint is named {listing(repeated)}. Rename or drop one."
        )
    positions = np.arange(len(table))
    given: dict[Any, Any] = {
        "the endpoints": pd.Series(positions, table.index) if endpoints.is_indexed else positions,
        layout.grouping: layout.groups,
        **{f"by: {name}": column for name, column in layout.by.items()},
    }
    if layout.weights is not None:
        given["freq_weights"] = layout.weights
    columns, notes = aligned_columns(given, layout.grouping, layout.rows)

    levels = read_labels(columns[layout.grouping], layout.grouping, rules.max_groups, layout.levels)
    strata = [read_labels(columns[f"by: {x}"], str(x), _limits.BY_LEVELS) for x in layout.by]
    lacks_block = np.any([level.codes < 0 for level in strata], axis=0) | np.zeros(
        len(levels.codes), bool
    )
    kept = columns["the endpoints"].to_numpy()
    counts = None
    if layout.weights is not None:
        is_void = lacks_block | (levels.codes < 0)
        if columns["freq_weights"].isna().any():
            is_void |= table.isna().all(axis=1).to_numpy()[kept]
        counts = row_weights(columns["freq_weights"], is_void, "freq_weights")
    lacking = Names(" or ".join(map(str, layout.by)) or "by", layout.grouping)
    labels, position, about_groups = _groups(
        levels, lacks_block, counts, lacking, layout, control, rules
    )

    codes = recode(levels.codes, levels.labels, labels).astype(np.int64)
    usable = ((codes >= 0) & ~lacks_block & (True if counts is None else counts > 0)).nonzero()[0]
    order, blocks, starts = _blocks(strata, usable)
    read = _read_endpoints(endpoints, kept[order], starts, rules.decimals)
    data = StudyData(
        endpoints=tuple(table.columns.tolist()),
        values=read.values,
        special=read.special,
        was_float32=read.was_float32,
        levels=Levels(codes[order], list(labels), levels.order),
        control=position,
        counts=None if counts is None else counts[order],
        grouping=layout.grouping,
        by_names=tuple(layout.by),
        blocks=blocks,
        starts=starts,
        reasons=read.reasons,
        notes=(*layout.notes, *notes, *about_groups, *_lookalikes(strata)),
    )
    return checked(data, rules.missing)


def _groups(
    levels: Levels,
    lacks_block: BoolArray,
    counts: IntArray | None,
    names: Names,
    layout: Layout,
    control: Any,
    rules: Rules,
) -> tuple[tuple[Hashable, ...], int, tuple[str, ...]]:
    """The labels, the control's position and any notes, found just as for a single model."""
    # A row's only "response" here is to have a block. As a grade, it escapes the checks of values.
    present = Response(np.zeros(len(lacks_block)), lacks_block, Scale(("present",)))
    data = assemble(present, levels, counts, rules._replace(decimals=None), names)
    named, notes = reference(
        layout.contrast, data.labels, (*data.vanished, *data.skipped), data.order
    )
    position, data = find_control(data, named if control is None else control)
    return data.labels, position, (*data.notes, *notes)


def _lookalikes(strata: list[Levels]) -> list[str]:
    few = (level.labels for level in strata if len(level.labels) <= _limits.GROUPS_WITH_CONTROL)
    return [note for labels in few if (note := lookalike_note(labels))]


def _blocks(strata: list[Levels], rows: Array) -> tuple[Array, tuple[tuple, ...], IntArray]:
    """These rows sorted by block, each block's labels, and where each starts."""
    if not strata:
        return rows, ((),), np.array([0, len(rows)], dtype=np.int64)
    rows = rows[np.lexsort([level.codes[rows] for level in strata[::-1]])]
    codes = np.array([level.codes[rows] for level in strata])
    starts = np.flatnonzero(np.concatenate(([True], np.diff(codes).any(axis=0))))
    labels = (
        [level.labels[i] for i in row[starts].tolist()]
        for level, row in zip(strata, codes, strict=True)
    )
    return rows, tuple(zip(*labels, strict=True)), np.append(starts, len(rows))


class _Read(NamedTuple):
    values: FloatArray
    special: dict[int, Response]
    was_float32: BoolArray
    reasons: dict[int, str]


def _read_endpoints(
    endpoints: Endpoints, rows: Array, starts: IntArray, decimals: int | None
) -> _Read:
    table, n_endpoints = endpoints.table, endpoints.table.shape[1]
    read = _Read(np.full((n_endpoints, len(rows)), np.nan), {}, np.zeros(n_endpoints, bool), {})
    # Columns of one plain type are read together, which thousands of endpoints need.
    kinds, dtypes = pd.factorize(table.dtypes.to_numpy())
    is_read = np.zeros(n_endpoints, dtype=bool)
    for kind, dtype in enumerate(dtypes):
        if isinstance(dtype, np.dtype) and dtype.kind in "fiub":
            chosen = (kinds == kind).nonzero()[0]
            part = table if len(dtypes) == 1 else table.iloc[:, chosen]
            values = part.to_numpy().T[:, rows].astype(float, copy=False)
            is_exact = dtype.kind == "f" or np.abs(values).max(axis=1) < EXACT_IN_FLOAT
            read.values[chosen] = round_response(
                Response(values, np.isnan(values)), decimals
            ).values
            read.was_float32[chosen], is_read[chosen] = (
                dtype.kind == "f" and dtype.itemsize < 8,
                is_exact,
            )
    problems = dict(endpoints.problems)
    for endpoint in (~is_read).nonzero()[0].tolist():
        name = str(table.columns[endpoint])
        try:
            column = as_column(table.iloc[rows, endpoint], name)
            response, by_block = _read_despite_text(column, name, starts)
        except ValueError as error:
            problems[endpoint] = str(error)
            continue
        read.reasons.update({block * n_endpoints + endpoint: x for block, x in by_block.items()})
        if not response.scale.is_ordinal:
            response = round_response(response, decimals)
        values = response.values
        if response.scale != Scale() or values.dtype.kind != "f":
            read.special[endpoint], values = response, np.unique(values, return_inverse=True)[1]
        read.values[endpoint] = np.where(response.is_missing, np.nan, values)
        read.was_float32[endpoint] = response.was_float32
    read.was_float32[list(endpoints.were_float32)] = True
    for endpoint, problem in problems.items():
        tests = range(endpoint, n_endpoints * (len(starts) - 1), n_endpoints)
        read.reasons.update(dict.fromkeys(tests, problem))
    return read


def _read_despite_text(
    column: pd.Series, name: str, starts: IntArray
) -> tuple[Response, dict[int, str]]:
    """The numbers, and the trouble in each block that has something else."""
    try:
        return read_response(column, name), {}
    except NotNumbersError as error:
        is_bad = column.isin(error.cells).to_numpy()
    problems = {}
    for block in np.unique(np.searchsorted(starts, is_bad.nonzero()[0], side="right") - 1).tolist():
        try:
            read_response(column.iloc[starts[block] : starts[block + 1]].astype(object), name)
        except NotNumbersError as error:
            problems[block] = str(error).partition(" If they are the groups")[0]
    return read_response(column.astype(object).mask(is_bad), name), problems
