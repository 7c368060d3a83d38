"""A table's rows, handed to the screening with whatever may label them."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._screening import footers
from .._screening.findings import Finding
from .._screening.labelled_rows import MOST_ROWS, find_labelled_rows, marked_blocks
from .._screening.serials import Labels, read_row_labels
from .._typing import Array, BoolArray
from .cells import Cells
from .columns import Frame, as_column
from .labels import Levels, label_number
from .numbers import parse_limit
from .table import tiles

# The labels of rows are looked for in a sheet's first columns, and in so many more of text.
_LABEL_COLUMNS = 12


def screen(
    cells: Cells,
    groups: Levels,
    is_free: BoolArray,
    columns: Sequence[Labels],
    block: Array,
    *,
    is_weighted: bool,
) -> Iterator[tuple[int, Finding, Array]]:
    """Each finding with its test, and the rows that it proves. It depends on no other test.

    The rows are sorted by block. `is_free` marks the groups that nobody declared.
    """
    n_endpoints, starts = len(cells.names), np.searchsorted(block, np.arange(block[-1] + 2))
    if np.diff(starts).min() > MOST_ROWS:
        return
    values, is_filled = cells.values.copy(), ~cells.is_blank()
    values[[*cells.exact, *(i for i, x in cells.scales.items() if x.is_ordinal)]] = np.nan
    marked = marked_blocks(columns, groups.codes, block).tolist()
    own: Any = (
        read_row_labels(pd.Series(groups.labels, dtype=object).to_numpy()) if marked else None
    )
    for i in marked:
        span = slice(starts[i], starts[i + 1])
        labels, codes = [x.take(span) for x in columns], groups.codes[span]
        found = find_labelled_rows(
            values[:, span], is_filled[:, span], labels, own.take(codes), is_free[codes]
        )
        for endpoint, finding in list(found):
            rows = starts[i] + np.asarray(finding.positions, dtype=np.int64)
            values[endpoint, rows] = np.nan
            yield i * n_endpoints + endpoint, finding, rows
    is_sheet = np.repeat(np.diff(starts) <= footers.MOST_ROWS, n_endpoints) & (not is_weighted)
    for tests, tile, where in tiles(values, starts, len(groups.labels), is_sheet):
        for i, finding in footers.find_footers(tile, groups.codes[where]):
            start = starts[tests[i] // n_endpoints]
            yield int(tests[i]), finding, start + np.asarray(finding.positions, dtype=np.int64)


def index_columns(index: pd.Index | None) -> list[pd.Index]:
    if index is None or isinstance(index, pd.RangeIndex):
        return []
    return [index.get_level_values(i) for i in range(index.nlevels)]


def as_labels(column: pd.Series | pd.Index, may_be_serial: bool = True) -> Labels | None:
    """None unless it has text, or whole numbers and blanks."""
    if column.dtype.kind in "iuf":
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
        if not np.isnan(numbers).any() or (np.abs(np.modf(numbers)[0]) > 0).any():
            return None
    elif column.dtype.kind not in "OSU":
        return None
    try:
        labels = read_row_labels(column.to_numpy(dtype=object))
    except TypeError:  # lists, which label nothing
        return None
    is_number = labels.shapes == "0"
    others = pd.unique(labels.cells[~is_number])[:100] if is_number.any() else ()
    if any(parse_limit(x) or label_number(x) is not None for x in others):
        may_be_serial = False  # measurements: some are fractions, negative or beyond a limit
    return labels if may_be_serial else labels._replace(shapes=np.full(len(column), ""))


def label_columns(sheet: Frame | None, others: set[Hashable]) -> list[pd.Series]:
    if sheet is None:
        return []
    if isinstance(data := sheet.data, pd.DataFrame):
        dtypes = enumerate(data.dtypes.tolist())
        chosen = [i for i, x in dtypes if x.kind in "OSU" or (i < _LABEL_COLUMNS and x != np.int64)]
        return [
            data.iloc[:, i] for i in chosen[: 2 * _LABEL_COLUMNS] if sheet.names[i] not in others
        ]
    columns = ((name, data[name]) for name in sheet.names[:_LABEL_COLUMNS] if name not in others)
    return [as_column(x, str(name)).rename(name) for name, x in columns if _is_column(x)]


def _is_column(values: Any) -> bool:
    return isinstance(values, list | tuple) or len(getattr(values, "shape", ())) == 1
