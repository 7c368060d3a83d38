"""Anything column-like as a pandas Series, and any frame as named columns."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._messages import closest, listing

PandasT = TypeVar("PandasT", pd.Series, pd.DataFrame)

INVISIBLE = "\ufeff\u200b"
SEPARATORS = (";", "\t", ",", "|")
_ROWS_SEARCHED_FOR_HEADER = 20


def trim(text: str) -> str:
    return text.strip().strip(INVISIBLE).strip()


def decoded(cell: Any) -> Any:
    """Bytes, as `read_sas` gives them, are text in UTF-8 or else in SAS's usual Latin-1."""
    if not isinstance(cell, bytes):
        return cell
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return cell.decode("latin-1")


def library_of(thing: Any) -> str:
    """Optional libraries are recognised by name, so that they need not be imported."""
    return type(thing).__module__.partition(".")[0]


def name_of(values: Any, default: str) -> str:
    name = getattr(values, "name", None)
    return default if name is None or name == "" else str(name)


def as_column(values: Any, name: str) -> pd.Series:
    """A Series that may share memory with `values`, and so must never be written to."""
    if library_of(values) == "pyarrow":
        values = pd.arrays.ArrowExtensionArray(values)
    elif library_of(values) == "polars" and hasattr(values, "dtype"):
        values = _from_polars(values)
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise ValueError(
            f"{name!r} must be a column of values, not {listing([values])}. To use column "
            'names, call from_formula("response ~ group", data).'
        )
    shape: tuple[int, ...] = getattr(values, "shape", (0,))
    if len(shape) == 2 and shape[1] == 1:
        values = values.iloc[:, 0] if isinstance(values, pd.DataFrame) else np.asarray(values)[:, 0]
    elif len(shape) != 1:
        raise ValueError(
            f"{name!r} must be one column, but has shape {shape}. For a column per group, "
            "use from_samples."
        )
    if not isinstance(values, pd.Series):
        # A list stays as objects, because pandas would turn large integers beside None to float.
        has_type = hasattr(values, "dtype")
        values = (
            pd.Series(values, copy=False) if has_type else pd.Series(list(values), dtype=object)
        )
    return _unpacked(in_native_byte_order(values))


def in_native_byte_order(data: PandasT) -> PandasT:
    """pandas can hold big-endian numbers, as FITS and netCDF files give them, but not use them."""
    for axis, labels in enumerate(data.axes):
        if _is_swapped(labels.dtype):
            data = data.set_axis(labels.astype(labels.dtype.newbyteorder("=")), axis=axis)
    if isinstance(data, pd.Series):
        return data.astype(data.dtype.newbyteorder("=")) if _is_swapped(data.dtype) else data
    if not any(map(_is_swapped, set(data.dtypes))):
        return data
    columns = [in_native_byte_order(column).array for _, column in data.items()]
    return pd.DataFrame(dict(enumerate(columns)), data.index).set_axis(data.columns, axis=1)


def _is_swapped(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and not dtype.isnative


def _unpacked(column: pd.Series) -> pd.Series:
    """Sparse and Arrow dictionary columns in the forms that the readers know."""
    if isinstance(column.dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if isinstance(column.dtype, pd.ArrowDtype) and hasattr(column.dtype.pyarrow_dtype, "ordered"):
        return column.array.__arrow_array__().to_pandas().set_axis(column.index)
    return column


def _from_polars(series: Any) -> Any:
    if type(series.dtype).__name__ == "Enum":
        return pd.Categorical(series.to_list(), series.dtype.categories.to_list(), ordered=True)
    if series.null_count() and series.dtype.is_integer():
        return series.to_list()
    return series.to_numpy()


def check_aligned(columns: Mapping[Any, Any]) -> None:
    """Rows are paired by position, so refuse columns whose indexes say otherwise."""
    indexed = [(name, c.index) for name, c in columns.items() if isinstance(c, pd.Series)]
    for name, index in indexed[1:]:
        if len(index) == len(indexed[0][1]) and not index.equals(indexed[0][1]):
            raise ValueError(
                f"{indexed[0][0]!r} and {name!r} have different indexes, so it is unclear which "
                "rows belong together. Put them in one DataFrame to pair them by index, or pass "
                ".to_numpy() of each to pair them by position."
            )


def check_lengths(columns: Mapping[Any, pd.Series]) -> None:
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name!r} has {len(c):,}" for name, c in columns.items())
        raise ValueError(f"The columns must have the same length, one entry per row: {lengths}.")


def wrong_separator(separator: str) -> str:
    return (
        " The file seems to have been read with the wrong separator: read it with "
        f"sep={separator!r}."
    )


def title_line(sign: str) -> str:
    return (
        f" {sign}, so a title line seems to have been read as the header: read the file with "
        "header= or skiprows= to pass over it."
    )


class Frame:
    """The columns of a pandas, polars or Arrow table, or of a mapping."""

    def __init__(self, data: Any) -> None:
        self.data = data
        if isinstance(data, Mapping):
            self.names = list(data)
        elif library_of(data) == "pyarrow":
            self.names = list(data.column_names)
        elif hasattr(data, "columns") and hasattr(data, "shape"):
            self.names = list(data.columns)
        else:
            raise TypeError(
                f"data must be a DataFrame or a mapping of columns, not {type(data).__name__}. "
                "Read a file with pandas first, and collect() a lazy frame."
            )

    @cached_property
    def _by_name(self) -> dict[Hashable, list[Hashable]]:
        return _grouped_by(self.names, lambda name: name)

    @cached_property
    def _by_trimmed_name(self) -> dict[Hashable, list[Hashable]]:
        return _grouped_by([name for name in self.names if isinstance(name, str)], trim)

    def find(self, name: Hashable) -> Any:
        """The column as the frame holds it, or None. Spaces around its name are ignored."""
        found = self._by_name.get(name) or self._by_trimmed_name.get(name, [])
        if len(found) > 1:
            raise ValueError(
                f"The data have {len(found)} columns named {name!r}. Rename or drop one."
            )
        return self.data[found[0]] if found else None

    def not_found(self, name: str) -> ValueError:
        message = f"There is no column {name!r}. The columns are {listing(self.names, 12)}."
        return ValueError(message + self.reading_hint(name))

    def reading_hint(self, name: str) -> str:
        """A guess at why a column is not there."""
        texts = [known for known in self.names if isinstance(known, str)]
        for separator in SEPARATORS:
            if any(
                name in map(_unquoted, text.split(separator)) for text in texts if separator in text
            ):
                return wrong_separator(separator)
        if self._is_among_top_cells(name):
            return title_line(f"{name!r} appears in the first rows")
        for match in closest(name, self.names):
            quoted = "" if str(match).isidentifier() else f' In a formula, write Q("{match}").'
            return f" Did you mean {match!r}?{quoted}"
        if len(texts) == 1 == len(self.names):
            return " With only one column, check the separator (sep=) that the file was read with."
        return ""

    def _is_among_top_cells(self, name: str) -> bool:
        if isinstance(self.data, pd.DataFrame):
            top = self.data.head(_ROWS_SEARCHED_FOR_HEADER)
            # With more fields in the rows than in the title, pandas makes an index of them.
            cells = [*top.to_numpy().ravel(), *top.index.to_frame().to_numpy().ravel()]
        else:
            columns = (as_column(self.data[known], str(known)) for known in self.names)
            cells = [cell for column in columns for cell in column.head(_ROWS_SEARCHED_FOR_HEADER)]
        texts = [cell for cell in cells if isinstance(cell, str)]
        return any(name in map(_unquoted, text.split(s)) for text in texts for s in SEPARATORS)


def _grouped_by(names: list[Any], key: Callable[[Any], Hashable]) -> dict[Hashable, list[Hashable]]:
    groups: dict[Hashable, list[Hashable]] = {}
    for name in names:
        groups.setdefault(key(name), []).append(name)
    return groups


def _unquoted(text: str) -> str:
    return trim(text).strip('"')
