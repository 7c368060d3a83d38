"""The two ways to give a study: columns, or a formula with its endpoints added up on the left."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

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
from ..._screening.transposed import find_replicates_as_endpoints
from ..columns import Frame, as_column, in_native_byte_order, name_of
from ..design_columns import GivenColumns, read_design
from ..formula.expressions import Evaluator
from ..formula.reading import read_given_columns, read_term
from ..formula.terms import split_formula
from ..layout import sheet_column
from ..options import InputOptions
from ..pipeline import prepare
from .build import build_study
from .data import StudyData
from .endpoints import Endpoints, as_endpoints, join_endpoints, read_endpoints

_FIRST_COLUMNS = 12  # where a sheet says what its rows are, so these are always screened


def from_columns(
    endog: object, by: object, given: GivenColumns, options: InputOptions
) -> StudyData:
    """A column of `endog` that another argument names is no endpoint."""
    endpoints = as_endpoints(endog)
    table = in_native_byte_order(endpoints.table)
    sheet = Frame(table)
    named_columns = []

    def find(name: Hashable) -> pd.Series:
        column = sheet.find(name)
        if column is None:
            raise sheet.not_found(str(name))
        named_columns.append(column.name)
        return column

    given = given.with_columns(find)
    given = given._replace(by=_by_columns(by, find, len(table)), sheet=sheet)
    given.check_one_column_each(len(table))
    opens_sheet = not any(label in named_columns for label in table.columns[:1])
    if named_columns:
        table = table.drop(columns=named_columns)
    findings = [] if options.as_is else _find_other_columns(table, given, opens_sheet)
    if left_out := _positions_left_out(findings):
        table = table.iloc[:, ~np.isin(np.arange(table.shape[1]), left_out)]
    return _read_study(endpoints._replace(table=table), given, options, findings)


def from_formula(
    formula: str,
    data: object,
    scope: patsy.EvalEnvironment,
    by: object,
    given: GivenColumns,
    options: InputOptions,
) -> StudyData:
    terms, group_term = split_formula(formula, many=True)
    evaluator, given = read_given_columns(group_term, data, scope, given)
    n_rows = len(as_column(given.groups, str(given.grouping)))
    endpoints = _evaluate_endpoints(terms, evaluator, given, n_rows)
    given = given._replace(by=_by_columns(by, evaluator.column, n_rows))
    return _read_study(endpoints, given, options).with_changes(formula=formula)


def _evaluate_endpoints(
    terms: Sequence[str], evaluator: Evaluator, given: GivenColumns, n_rows: int
) -> Endpoints:
    """A term that cannot be computed becomes an empty endpoint, with its error."""
    columns: dict[Hashable, object] = {}
    errors = {}
    were_float32 = []
    for endpoint, term in enumerate(terms):
        try:
            values, name, met_float32 = read_term(evaluator, term, given)
        except Refusal as error:
            values, name, met_float32 = np.full(n_rows, np.nan), term, False
            errors[endpoint] = error
        if name in columns:
            raise ValueError(f"The formula names the endpoint {name!r} twice. Leave one out.")
        columns[name] = values
        if met_float32:
            were_float32.append(endpoint)
    return join_endpoints(columns)._replace(errors=errors, met_float32=were_float32)


def _read_study(
    endpoints: Endpoints,
    given: GivenColumns,
    options: InputOptions,
    on_columns: Sequence[Finding] = (),
) -> StudyData:
    endpoints.check_names()
    # The rows' positions stand in for a response, and come back as those of the subset.
    positions = np.arange(len(endpoints.table))
    stand_in = pd.Series(positions, endpoints.table.index) if endpoints.is_indexed else positions
    rows, design = read_design(stand_in, "the endpoints", given, options)
    if not options.as_is:
        names = endpoints.table.columns.tolist()
        layout = find_replicates_as_endpoints(names, design.groups.codes, design.grouping)
        on_columns = [*layout, *on_columns]
    prepared = prepare(read_endpoints(endpoints, rows.to_numpy()), design, options)
    return build_study(prepared, options, given.contrast, on_columns)


def _find_other_columns(
    table: pd.DataFrame, given: GivenColumns, opens_sheet: bool
) -> list[Finding]:
    """What a whole sheet has beside its endpoints: the design's columns, and animals' numbers.

    `opens_sheet` says that no column stood before the first column of `table`.
    """
    arguments = {
        "group": given.groups,
        "cluster": given.cluster,
        "strata": given.strata,
        "freq_weights": given.freq_weights,
        **{str(name): column for name, column in given.by.items()},
    }
    design = [
        (name_of(values, argument), as_column(values, argument))
        for argument, values in arguments.items()
        if values is not None
    ]
    columns = _columns_to_screen(table, {name for name, _ in design})
    findings: list[Finding] = []
    for name, design_column in design:
        findings += find_groupings(name, design_column, columns)
        for position in _positions_left_out(findings):
            columns.pop(position, None)
    identifiers = find_identifiers(columns, are_groups=False, opens_sheet=opens_sheet)
    return [*findings, *identifiers.values()]


def _positions_left_out(findings: Sequence[Finding]) -> list[int]:
    return [position for finding in findings for position in finding.positions]


def _columns_to_screen(table: pd.DataFrame, design_names: set[str]) -> dict[int, Column]:
    """By position: the first columns, and any with the name of row labels or of the design."""
    is_sheet = len(table) <= MOST_ROWS
    columns = {}
    for position, label in enumerate(table.columns.tolist()):
        may_label_rows = position < _FIRST_COLUMNS or row_name(label) is not RowName.NONE
        if label in design_names or (is_sheet and may_label_rows):
            columns[position] = sheet_column(label, table.iloc[:, position], is_declared=False)
    return columns


def _by_columns(by: Any, find: Callable[[Any], pd.Series], n_rows: int) -> dict[Hashable, Any]:
    """By name. `by` is a column or its name, a list of either, or a table."""
    if by is None:
        return {}
    if isinstance(by, pd.DataFrame | Mapping):
        return dict(by.items())
    items = list(by) if _lists_columns(by, n_rows) else [by]
    columns: dict[Hashable, Any] = {}
    for number, item in enumerate(items, start=1):
        column = find(item) if pd.api.types.is_scalar(item) else item
        name = name_of(column, f"by{number}" if len(items) > 1 else "by")
        if name in columns:
            raise ValueError(f"by names a column twice: {listing([name])}. Leave one out.")
        columns[name] = column
    return columns


def _lists_columns(by: object, n_rows: int) -> bool:
    """Whether `by` is a list of columns or names, rather than one column given as a list."""
    if not isinstance(by, list | tuple):
        return False
    has_a_label_for_each_row = len(by) == n_rows > 2 and not hasattr(by[0], "dtype")
    return not has_a_label_for_each_row
