"""The types of the tables that the constructors take."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from .._typing import ColumnLike


class TableLike(Protocol):
    """A DataFrame of pandas or polars, an Arrow table, or a mapping from names to columns."""

    def __getitem__(self, name: Any, /) -> Any: ...


ColumnOrName = ColumnLike | str | int
# A wide table, a mapping from labels to values, a list of samples, or a groupby of one column.
SamplesLike = TableLike | Mapping[Any, ColumnLike] | Iterable[ColumnLike]
