"""The two ways to give a study: columns, or a formula with its endpoints added up on the left."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..._messages import listing
from ..columns import Frame, as_column, check_aligned, check_lengths, library_of, name_of
from ..formula.reading import read_inputs
from ..formula.terms import split_formula
from ..grouped import Rules
from ..numbers import NotNumbersError
from .data import StudyData
from .endpoints import Endpoints, Layout, read_study


def from_columns(
    endog: Any, groups: Any, control: Any, by: Any, weights: Any, rules: Rules
) -> StudyData:
    endpoints = _as_endpoints(endog)
    table, taken = endpoints.table, []

    def take(name: Hashable) -> pd.Series:
        """A column of `endog` that is not an endpoint."""
        frame = Frame(table)
        if (column := frame.find(name)) is None:
            raise frame.not_found(str(name))
        taken.append(column.name)
        return column

    groups, weights = (take(x) if isinstance(x, str) else x for x in (groups, weights))
    layout = Layout(groups, _by_columns(by, take, len(table)), weights, name_of(groups, "group"))
    if taken:
        endpoints = endpoints._replace(table=table.drop(columns=taken))
    return read_study(endpoints, layout, control, rules)


def from_formula(
    formula: str,
    data: Any,
    scope: patsy.EvalEnvironment,
    control: Any,
    by: Any,
    weights: Any,
    subset: Any,
    rules: Rules,
) -> StudyData:
    texts, group_text = split_formula(formula, many=True)
    inputs = read_inputs(group_text, data, scope, weights, subset)
    factor, n_rows = inputs.factor, len(as_column(inputs.factor.data, inputs.name))
    columns: dict[Hashable, Any] = {}
    problems, were_float32 = {}, []
    for endpoint, text in enumerate(texts):
        try:
            values, name, met_float32 = inputs.response(text)
        except NotNumbersError as error:
            values, name, met_float32 = np.full(n_rows, np.nan), text, False
            problems[endpoint] = str(error)
        if name in columns:
            raise ValueError(f"The formula names the endpoint {name!r} twice. Leave one out.")
        columns[name] = values
        were_float32 += [endpoint] * met_float32
    endpoints = _joined(columns)._replace(problems=problems, were_float32=were_float32)
    layout = Layout(
        groups=factor.data,
        by=_by_columns(by, inputs.evaluator.column, n_rows),
        weights=inputs.weights,
        grouping=inputs.name,
        levels=factor.levels,
        contrast=factor.contrast,
        rows=inputs.rows,
        notes=inputs.notes,
    )
    return read_study(endpoints, layout, control, rules)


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
