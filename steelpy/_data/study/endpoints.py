"""A study's endpoints: from any kind of table to one matrix of values."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._errors import Refusal
from ..._messages import listing
from ..._typing import Array
from ..columns import (
    Frame,
    as_column,
    check_aligned,
    check_lengths,
    library_of,
    name_of,
    unsplit_index,
)
from ..endpoint_values import EndpointValues
from ..numbers import EXACT_IN_FLOAT, SAS_ZERO
from ..response import read_response


class Endpoints(NamedTuple):
    """A table with a column for each endpoint. The other fields go by a column's position."""

    table: pd.DataFrame
    errors: Mapping[int, Refusal] = {}  # why a formula could not compute the endpoint
    met_float32: Sequence[int] = ()  # computed by a formula from float32 columns
    is_indexed: bool = True  # whether the table's index is the caller's

    def check_names(self) -> None:
        names = self.table.columns
        if not len(names):
            cure = unsplit_index(self.table) or " Give a column for each."
            raise ValueError(f"The study has no endpoints.{cure}")
        if not names.is_unique:
            repeated = names[names.duplicated()].unique().tolist()
            raise ValueError(
                f"More than one endpoint is named {listing(repeated)}. Rename or drop one."
            )


def as_endpoints(endog: Any) -> Endpoints:
    """`endog` is any table, a mapping of columns, or a 2-D array."""
    if isinstance(endog, pd.DataFrame):
        return Endpoints(endog)
    if isinstance(endog, pd.Series):
        return Endpoints(endog.to_frame(name_of(endog, "response")))
    if isinstance(endog, Mapping) or library_of(endog) in ("polars", "pyarrow"):
        return join_endpoints({name: endog[name] for name in Frame(endog).names})
    if np.ndim(endog) != 2:
        raise ValueError(
            "endog must be a DataFrame or a 2-D array, with a row for each observation and a "
            "column for each endpoint. For one endpoint, use Steel."
        )
    if hasattr(endog, "dtype"):
        return Endpoints(pd.DataFrame(endog, copy=False), is_indexed=False)
    # As objects, the numbers of nested lists keep all their digits.
    return Endpoints(pd.DataFrame(endog, dtype=object), is_indexed=False)


def join_endpoints(given: Mapping[Hashable, object]) -> Endpoints:
    """Columns of any type, side by side. Rows match by position, never by pandas' alignment."""
    check_aligned(given)
    columns = {name: as_column(values, str(name)) for name, values in given.items()}
    check_lengths(columns)
    unindexed = [column.reset_index(drop=True) for column in columns.values()]
    table = pd.DataFrame(dict(enumerate(unindexed)))
    table.columns = pd.Index(list(columns), tupleize_cols=False)
    indexes = [values.index for values in given.values() if isinstance(values, pd.Series)]
    if not indexes:
        return Endpoints(table, is_indexed=False)
    return Endpoints(table.set_axis(indexes[0]))


def read_endpoints(endpoints: Endpoints, rows: Array) -> EndpointValues:
    """The values in these rows. An unreadable endpoint gets an error, and stops no other."""
    table = endpoints.table
    values, unread = _read_plain_columns(table, rows)
    for endpoint in unread:
        name = str(values.names[endpoint])
        try:
            column = as_column(table.iloc[rows, endpoint], name)
            values.fill(endpoint, read_response(column, name))
        except Refusal as error:
            values.errors[endpoint] = error
    values.errors |= endpoints.errors
    values.was_float32[list(endpoints.met_float32)] = True
    return values


def _read_plain_columns(table: pd.DataFrame, rows: Array) -> tuple[EndpointValues, list[int]]:
    """All columns of one NumPy type at once, as thousands of endpoints need.

    Also returns the endpoints that are left: text, grades, and integers too large for floats.
    """
    values = EndpointValues.empty(table.columns.tolist(), len(rows))
    is_read = np.zeros(table.shape[1], dtype=bool)
    dtype_codes, dtypes = pd.factorize(table.dtypes.to_numpy())
    for code, dtype in enumerate(dtypes):
        if not isinstance(dtype, np.dtype) or dtype.kind not in "fiub":
            continue
        endpoints = (dtype_codes == code).nonzero()[0]
        columns = table if len(dtypes) == 1 else table.iloc[:, endpoints]
        numbers = columns.to_numpy().T[:, rows].astype(float, copy=False)
        values.values[endpoints] = numbers
        if dtype.kind == "f":
            is_read[endpoints] = True
            values.was_float32[endpoints] = dtype.itemsize < 8
        else:
            is_read[endpoints] = np.abs(numbers).max(axis=1, initial=0) < EXACT_IN_FLOAT
    values.values[values.values == SAS_ZERO] = 0
    return values, (~is_read).nonzero()[0].tolist()
