"""The two ways to give a study: columns, or a formula with its endpoints added up on the left."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy

from ..._errors import Refusal
from ..._messages import listing
from ..._screening.columns import Column, find_groupings
from ..._screening.findings import Finding
from ..._screening.identifiers import find_identifiers
from ..._screening.labelled_rows import MOST_ROWS
from ..._screening.names import RowName, row_name
from ..._typing import Array
from ..columns import (
    Frame,
    as_column,
    check_aligned,
    check_lengths,
    in_native_byte_order,
    library_of,
    name_of,
)
from ..endpoint_values import EndpointValues
from ..formula.reading import read_given_columns, read_term
from ..formula.terms import split_formula
from ..numbers import EXACT_IN_FLOAT, SAS_ZERO
from ..pipeline import make_table
from ..response import read_response
from ..rows import GivenColumns, InputOptions, read_design
from ..wide import sheet_column
from .data import StudyData
from .notes import as_study

_COLUMNS_SCREENED = 12  # at the start, where a sheet says what its rows are


class Endpoints(NamedTuple):
    """A column for each endpoint; `errors` has those that a formula could not compute."""

    table: pd.DataFrame
    errors: Mapping[int, Refusal] = {}
    met_float32: Sequence[int] = ()
    is_indexed: bool = True  # whether the table's index is the caller's


def from_columns(
    endog: Any, by: Any, given_columns: GivenColumns, input_options: InputOptions
) -> StudyData:
    endpoints = _as_endpoints(endog)
    table, taken = in_native_byte_order(endpoints.table), []
    frame = Frame(table)

    def take(name: Hashable) -> pd.Series:
        """A column of `endog` that is not an endpoint."""
        if (column := frame.find(name)) is None:
            raise frame.not_found(str(name))
        taken.append(column.name)
        return column

    given_columns = given_columns.with_columns(take)._replace(
        by=_by_columns(by, take, len(table)), sheet=frame
    )
    given_columns.check_units(len(table))
    table = table.drop(columns=taken) if taken else table
    findings = [] if input_options.as_is else _other_columns(table, given_columns)
    if gone := [i for finding in findings for i in finding.positions]:
        table = table.iloc[:, ~np.isin(np.arange(table.shape[1]), gone)]
    return _read(endpoints._replace(table=table), given_columns, input_options, findings)


def from_formula(
    formula: str,
    data: Any,
    scope: patsy.EvalEnvironment,
    by: Any,
    given_columns: GivenColumns,
    input_options: InputOptions,
) -> StudyData:
    texts, group_text = split_formula(formula, many=True)
    evaluator, given_columns = read_given_columns(group_text, data, scope, given_columns)
    n_rows = len(as_column(given_columns.groups, str(given_columns.grouping)))
    columns: dict[Hashable, Any] = {}
    errors, were_float32 = {}, []
    for endpoint, text in enumerate(texts):
        try:
            values, name, met_float32 = read_term(evaluator, text, given_columns)
        except Refusal as error:
            values, name, met_float32, errors[endpoint] = (
                np.full(n_rows, np.nan),
                text,
                False,
                error,
            )
        if name in columns:
            raise ValueError(f"The formula names the endpoint {name!r} twice. Leave one out.")
        columns[name] = values
        were_float32 += [endpoint] * met_float32
    endpoints = _joined(columns)._replace(errors=errors, met_float32=were_float32)
    return _read(
        endpoints,
        given_columns._replace(by=_by_columns(by, evaluator.column, n_rows)),
        input_options,
    )


def _read(
    endpoints: Endpoints,
    given_columns: GivenColumns,
    input_options: InputOptions,
    findings: Sequence[Finding] = (),
) -> StudyData:
    table = endpoints.table
    if not table.shape[1]:
        raise ValueError("The study has no endpoints. Give a column for each.")
    if not table.columns.is_unique:
        repeated = table.columns[table.columns.duplicated()].unique().tolist()
        raise ValueError(
            f"More than one endpoint is named {listing(repeated)}. Rename or drop one."
        )
    positions = np.arange(len(table))
    given = pd.Series(positions, table.index) if endpoints.is_indexed else positions
    rows, design = read_design(given, "the endpoints", given_columns, input_options)
    made = make_table(_cells(endpoints, rows.to_numpy()), design, input_options)
    return as_study(made, input_options, given_columns.contrast, findings)


def _cells(endpoints: Endpoints, rows: Array) -> EndpointValues:
    """An unreadable endpoint does not stop the rest."""
    table = endpoints.table
    cells = EndpointValues.empty(table.columns.tolist(), len(rows))
    # Columns of one plain type are read together, which thousands of endpoints need.
    kinds, dtypes = pd.factorize(table.dtypes.to_numpy())
    is_read = np.zeros(table.shape[1], dtype=bool)
    for kind, dtype in enumerate(dtypes):
        if isinstance(dtype, np.dtype) and dtype.kind in "fiub":
            chosen = (kinds == kind).nonzero()[0]
            part = table if len(dtypes) == 1 else table.iloc[:, chosen]
            cells.values[chosen] = values = part.to_numpy().T[:, rows].astype(float, copy=False)
            is_read[chosen] = dtype.kind == "f" or np.abs(values).max(1, initial=0) < EXACT_IN_FLOAT
            cells.was_float32[chosen] = dtype.kind == "f" and dtype.itemsize < 8
    cells.values[cells.values == SAS_ZERO] = 0
    for endpoint in (~is_read).nonzero()[0].tolist():
        name = str(cells.names[endpoint])
        try:
            cells.fill(endpoint, read_response(as_column(table.iloc[rows, endpoint], name), name))
        except Refusal as error:
            cells.errors[endpoint] = error
    cells.errors |= endpoints.errors
    cells.was_float32[list(endpoints.met_float32)] = True
    return cells


def _other_columns(table: pd.DataFrame, given_columns: GivenColumns) -> list[Finding]:
    """What a whole sheet has beside its endpoints: the rows' labels, and the design's columns."""
    roles = {
        "group": given_columns.groups,
        "cluster": given_columns.cluster,
        "strata": given_columns.strata,
    }
    roles |= {"freq_weights": given_columns.weights} | {
        str(name): x for name, x in given_columns.by.items()
    }
    given = [(name_of(x, role), as_column(x, role)) for role, x in roles.items() if x is not None]
    columns = _columns_to_screen(table, {name for name, _ in given})
    findings = []
    for name, design_column in given:
        findings += find_groupings(name, design_column, columns)
        gone = {i for finding in findings for i in finding.positions}
        columns = {i: column for i, column in columns.items() if i not in gone}
    return [*findings, *find_identifiers(columns, are_groups=False).values()]


def _columns_to_screen(table: pd.DataFrame, design_names: set[str]) -> dict[int, Column]:
    """By position: the first columns, and any with the name of row labels or of the design."""
    is_sheet = len(table) <= MOST_ROWS
    columns = {}
    for i, label in enumerate(table.columns.tolist()):
        may_label_rows = i < _COLUMNS_SCREENED or row_name(label) is not RowName.NONE
        if label in design_names or (is_sheet and may_label_rows):
            columns[i] = sheet_column(label, table.iloc[:, i], is_declared=False)
    return columns


def _by_columns(by: Any, find: Callable[[Any], pd.Series], n_rows: int) -> dict[Hashable, Any]:
    """`by` is a name, a column, a list of either, or a table."""
    if by is None:
        return {}
    if isinstance(by, pd.DataFrame | Mapping):
        return dict(by.items())
    is_list = isinstance(by, list | tuple)
    is_one_column = is_list and len(by) == n_rows and not hasattr(by[0], "dtype") and n_rows > 2
    items = list(by) if is_list and not is_one_column else [by]
    columns = [find(item) if pd.api.types.is_scalar(item) else item for item in items]
    names = [name_of(x, f"by{i + 1}" if len(items) > 1 else "by") for i, x in enumerate(columns)]
    if len(set(names)) < len(names):
        raise ValueError(f"by names a column twice: {listing(names)}. Leave one out.")
    return dict(zip(names, columns, strict=True))


def _as_endpoints(endog: Any) -> Endpoints:
    if isinstance(endog, pd.DataFrame):
        return Endpoints(endog)
    if isinstance(endog, pd.Series):
        return Endpoints(endog.to_frame(name_of(endog, "response")))
    if isinstance(endog, Mapping) or library_of(endog) in ("polars", "pyarrow"):
        return _joined({name: endog[name] for name in Frame(endog).names})
    if np.ndim(endog) != 2:
        raise ValueError(
            "endog must be a DataFrame or a 2-D array, with a row for each observation and a "
            "column for each endpoint. For one endpoint, use Steel."
        )
    table = (
        pd.DataFrame(endog, copy=False)
        if hasattr(endog, "dtype")
        else pd.DataFrame(endog, dtype=object)
    )
    return Endpoints(table, is_indexed=False)


def _joined(given: dict[Hashable, Any]) -> Endpoints:
    check_aligned(given)
    columns = {name: as_column(values, str(name)) for name, values in given.items()}
    check_lengths(columns)
    indexes = [values.index for values in given.values() if isinstance(values, pd.Series)]
    table = pd.DataFrame({i: x.reset_index(drop=True) for i, x in enumerate(columns.values())})
    table.columns = pd.Index(list(columns), tupleize_cols=False)
    return Endpoints(table.set_axis(indexes[0]) if indexes else table, is_indexed=bool(indexes))
