"""The caller's columns and tables, from any library, as pandas Series.

`as_column` reads one column, and `Frame` finds a table's columns by name. A parameter of type `Any`
is an object from the caller: pandas, polars, Arrow, NumPy or plain Python.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._messages import closest, listing

PandasT = TypeVar("PandasT", pd.Series, pd.DataFrame)

INVISIBLE = "\ufeff\u200b"  # the byte order mark and the zero-width space
SEPARATORS = (";", "\t", ",", "|")  # between the fields of a text file
# pandas reads the word None as a missing value.
KEEP_NONE = 'read the file with keep_default_na=False, na_values=[""]'
_ROWS_SEARCHED_FOR_HEADER = 20  # titles above a header are seldom longer


def trim(text: str) -> str:
    """The text without spaces and invisible characters at its ends."""
    return text.strip().strip(INVISIBLE).strip()


def decoded(cell: Any) -> Any:
    """Bytes, as `read_sas` gives them, are text in UTF-8 or else in SAS's usual Latin-1."""
    if not isinstance(cell, bytes):
        return cell
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return cell.decode("latin-1")


def library_of(thing: object) -> str:
    """The package that defines the object's type, such as "polars". Nothing is imported."""
    return type(thing).__module__.partition(".")[0]


def name_of(values: object, default: str) -> str:
    name = getattr(values, "name", None)
    return default if name is None or name == "" else str(name)


def as_column(values: Any, name: str) -> pd.Series:
    """`values` as a Series. The Series may share the caller's memory, so never write to it."""
    if library_of(values) == "pyarrow":
        values = pd.arrays.ArrowExtensionArray(values)
    elif library_of(values) == "polars" and hasattr(values, "dtype"):
        values = _from_polars(values)
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise ValueError(
            f"{name!r} must be a column of values, not {listing([values])}. To use column "
            'names, call from_formula("response ~ group", data).'
        )
    column = _as_series(_one_dimensional(values, name))
    return _unpack(in_native_byte_order(column))


def _one_dimensional(values: Any, name: str) -> Any:
    """A table with one column becomes that column. A wider table is refused."""
    shape: tuple[int, ...] = getattr(values, "shape", (0,))
    if len(shape) == 1:
        return values
    if len(shape) != 2 or shape[1] != 1:
        raise ValueError(
            f"{name!r} must be one column, but has shape {shape}. For a column per group, "
            "use from_samples. For a column per response, use SteelStudy or SteelDwassStudy."
        )
    return values.iloc[:, 0] if isinstance(values, pd.DataFrame) else np.asarray(values)[:, 0]


def _as_series(values: Any) -> pd.Series:
    if isinstance(values, pd.Series):
        return values
    if hasattr(values, "dtype"):
        return pd.Series(values, copy=False)
    # A list stays as objects, because pandas would turn large integers beside None into floats.
    return pd.Series(list(values), dtype=object)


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


def _unpack(column: pd.Series) -> pd.Series:
    """A sparse column becomes dense, and an Arrow dictionary column becomes categorical."""
    if isinstance(column.dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if isinstance(column.dtype, pd.ArrowDtype) and hasattr(column.dtype.pyarrow_dtype, "ordered"):
        return column.array.__arrow_array__().to_pandas().set_axis(column.index)
    return column


def _from_polars(series: Any) -> Iterable[object]:
    """The values, with the order of an Enum and every digit of large integers."""
    if type(series.dtype).__name__ == "Enum":
        return pd.Categorical(series.to_list(), series.dtype.categories.to_list(), ordered=True)
    if series.null_count() and series.dtype.is_integer():
        return list(series.to_list())  # NumPy would need floats for the missing values
    return np.asarray(series.to_numpy())


def check_aligned(columns: Mapping[Any, Any]) -> None:
    """Rows are paired by position, so refuse columns whose indexes say otherwise."""
    indexes = {name: c.index for name, c in columns.items() if isinstance(c, pd.Series)}
    if not indexes:
        return
    (first_name, first_index), *others = indexes.items()
    for name, index in others:
        if len(index) == len(first_index) and not index.equals(first_index):
            raise ValueError(
                f"{first_name!r} and {name!r} have different indexes, so it is unclear which "
                "rows belong together. Put them in one DataFrame to pair them by index, or pass "
                ".to_numpy() of each to pair them by position."
            )


def check_lengths(columns: Mapping[Any, pd.Series]) -> None:
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name!r} has {len(c):,}" for name, c in columns.items())
        raise ValueError(f"The columns must have the same length, one entry per row: {lengths}.")


def wrong_separator(separator: str) -> str:
    """A sentence to append to an error message."""
    return (
        " The file seems to have been read with the wrong separator: read it with "
        f"sep={separator!r}."
    )


def unsplit_index(table: object) -> str:
    """A sentence to append to an error message, if index_col=0 took whole lines; or ""."""
    if not isinstance(table, pd.DataFrame) or table.shape[1]:
        return ""
    header = table.index.names[0]
    if not isinstance(header, str):
        return ""
    return next((wrong_separator(x) for x in SEPARATORS if x in header), "")


def title_line(evidence: str) -> str:
    """A sentence to append to an error message. `evidence` is the clause that opens it."""
    return (
        f" {evidence}, so a title line seems to have been read as the header: read the file with "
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

    def _matches(self, name: Hashable) -> list[Hashable]:
        return self._by_name.get(name) or self._by_trimmed_name.get(name, [])

    def __contains__(self, name: Hashable) -> bool:
        return bool(self._matches(name))

    def find(self, name: Hashable) -> Any:
        """The column as the frame holds it, or None. Spaces around its name are ignored."""
        matches = self._matches(name)
        if len(matches) > 1:
            raise ValueError(
                f"The data have {len(matches)} columns named {name!r}. Rename or drop one."
            )
        return self.data[matches[0]] if matches else None

    def not_found(self, name: str) -> ValueError:
        known = f" The columns are {listing(self.names, 12)}." if self.names else ""
        return ValueError(f"There is no column {name!r}.{known}{self.reading_hint(name)}")

    def reading_hint(self, name: str) -> str:
        """A guess at why the column is not there, as a sentence that starts with a space; or ""."""
        headers = [header for header in self.names if isinstance(header, str)]
        if separator := _separator_around(name, headers):
            return wrong_separator(separator)
        if hint := unsplit_index(self.data):
            return hint
        if self._is_among_top_cells(name):
            return title_line(f"{name!r} appears in the first rows")
        for match in closest(name, self.names):
            quoting = "" if str(match).isidentifier() else f' In a formula, write Q("{match}").'
            return f" Did you mean {match!r}?{quoting}"
        if len(headers) == len(self.names) == 1:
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
        return any(name in _fields(text, separator) for text in texts for separator in SEPARATORS)


def _grouped_by(names: list[Any], key: Callable[[Any], Hashable]) -> dict[Hashable, list[Hashable]]:
    groups: dict[Hashable, list[Hashable]] = {}
    for name in names:
        groups.setdefault(key(name), []).append(name)
    return groups


def _separator_around(name: str, headers: list[str]) -> str | None:
    """For the name "dose" and the header "dose;weight", this is ";"."""
    for separator in SEPARATORS:
        if any(name in _fields(header, separator) for header in headers if separator in header):
            return separator
    return None


def _fields(line: str, separator: str) -> list[str]:
    """The fields of a line of a text file, without their quotes."""
    return [trim(field).strip('"') for field in line.split(separator)]
