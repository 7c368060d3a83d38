"""A table's rows, handed to the screening with whatever may label them."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd

from .._screening import footers
from .._screening.findings import Finding, suspected
from .._screening.labelled_rows import MOST_ROWS, find_labelled_rows, levels_to_search
from .._screening.serials import Labels, read_row_labels
from .._typing import Array, BoolArray, FloatArray
from .columns import KEEP_NONE, Frame, as_column
from .endpoint_values import EndpointValues
from .labels import Levels, label_number
from .numbers import parse_limit
from .observations import chunks_of_tests

# Row labels are looked for in a sheet's first columns, and in later columns of text.
_FIRST_COLUMNS = 12
_MOST_COLUMNS = 24
_LABELS_TRIED = 100  # to tell a column of measurements from serial numbers


def screen(
    cells: EndpointValues,
    groups: Levels,
    is_free: BoolArray,
    columns: Sequence[Labels],
    levels: Array,
    *,
    is_weighted: bool,
) -> Iterator[tuple[int, Finding, Array]]:
    """Each finding, after the number of its test and before the rows that it proves.

    A test is one endpoint in one level of `by`, and its findings depend on no other test. `levels`
    has each row's level, and is sorted. `is_free` marks the groups that the user did not name.
    """
    n_endpoints = len(cells.names)
    starts = np.searchsorted(levels, np.arange(levels[-1] + 2))
    n_rows = np.diff(starts)
    yield from _lost_grades(cells, starts)
    if n_rows.min() > MOST_ROWS:
        return
    values = _measurements(cells)
    is_filled = ~cells.is_blank()

    searched = levels_to_search(columns, groups.codes, levels).tolist()
    if searched:
        group_labels = read_row_labels(pd.Series(groups.labels, dtype=object).to_numpy())
    for level in searched:
        span = slice(starts[level], starts[level + 1])
        codes = groups.codes[span]
        found = find_labelled_rows(
            values[:, span],
            is_filled[:, span],
            [column.take(span) for column in columns],
            group_labels.take(codes),
            is_free[codes],
        )
        for endpoint, finding in list(found):
            rows = _proven_rows(finding, starts[level])
            values[endpoint, rows] = np.nan  # so that the search below does not find them again
            yield level * n_endpoints + endpoint, finding, rows

    # With weights, a summary row would not equal the plain statistics of the rows above it.
    if not is_weighted:
        yield from _unlabelled_footers(values, groups, starts)


def _lost_grades(cells: EndpointValues, starts: Array) -> Iterator[tuple[int, Finding, Array]]:
    """The tests with missing grades, where no row of the whole endpoint has the grade None."""
    for endpoint, scale in cells.scales.items():
        grades = [str(grade).casefold() for grade in scale.categories or ()]
        values = cells.values[endpoint]
        if "none" not in grades or (values == grades.index("none")).any():
            continue
        fact = f"{cells.names[endpoint]!r} has missing values, and no row with the grade None."
        finding = suspected("grade", fact, f"If pandas read None as missing, {KEEP_NONE}")
        levels = np.searchsorted(starts, np.isnan(values).nonzero()[0], side="right") - 1
        for level in np.unique(levels).tolist():
            yield level * len(cells.names) + endpoint, finding, _proven_rows(finding, 0)


def _measurements(cells: EndpointValues) -> FloatArray:
    """A copy of the values, without the endpoints that are stored as ranks or grades."""
    graded = [endpoint for endpoint, scale in cells.scales.items() if scale.is_ordinal]
    values = cells.values.copy()
    values[[*cells.exact, *graded]] = np.nan
    return values


def _unlabelled_footers(
    values: FloatArray, groups: Levels, starts: Array
) -> Iterator[tuple[int, Finding, Array]]:
    """As `screen`, from the values alone. `starts` has the first row of each level of `by`."""
    n_endpoints = len(values)
    is_small = np.repeat(np.diff(starts) <= footers.MOST_ROWS, n_endpoints)
    for tests, chunk, rows in chunks_of_tests(values, starts, len(groups.labels), is_small):
        for i, finding in footers.find_footers(chunk, groups.codes[rows]):
            test = int(tests[i])
            yield test, finding, _proven_rows(finding, starts[test // n_endpoints])


def _proven_rows(finding: Finding, first_row: int) -> Array:
    """A finding counts rows within its level of `by`. These are the rows of the whole table."""
    return first_row + np.asarray(finding.positions, dtype=np.int64)


def index_columns(index: pd.Index | None) -> list[pd.Index]:
    """The levels of an index, unless it is only pandas' own row numbers."""
    if index is None or isinstance(index, pd.RangeIndex):
        return []
    return [index.get_level_values(i) for i in range(index.nlevels)]


def as_labels(column: pd.Series | pd.Index, may_be_serial: bool = True) -> Labels | None:
    """The column as labels of rows, or None if no summary row could stand out in it."""
    if not _can_mark_rows(column):
        return None
    try:
        labels = read_row_labels(column.to_numpy(dtype=object))
    except TypeError:  # lists, which label nothing
        return None
    if may_be_serial and not _are_measurements(labels):
        return labels
    return labels._replace(shapes=np.full(len(column), ""))


def _can_mark_rows(column: pd.Series | pd.Index) -> bool:
    """Whether the column has text, or whole numbers with blanks among them."""
    if column.dtype.kind not in "iuf":
        return column.dtype.kind in "OSU"
    numbers = column.to_numpy(dtype=float, na_value=np.nan)
    if not np.isnan(numbers).any():
        return False
    fractions, _ = np.modf(numbers)
    return not (np.abs(fractions) > 0).any()


def _are_measurements(labels: Labels) -> bool:
    """Whether whole numbers stand beside values such as 2.5, -3 or <5, which no serial has."""
    is_whole = labels.shapes == "0"
    if not is_whole.any():
        return False
    others = pd.unique(labels.cells[~is_whole])[:_LABELS_TRIED]
    return any(parse_limit(cell) or label_number(cell) is not None for cell in others)


def label_columns(sheet: Frame | None, others: set[Hashable]) -> list[pd.Series]:
    """The columns of a sheet that may label its rows, apart from the columns named in `others`."""
    if sheet is None:
        return []
    if isinstance(sheet.data, pd.DataFrame):
        chosen = [i for i in _label_positions(sheet.data) if sheet.names[i] not in others]
        return [sheet.data.iloc[:, i] for i in chosen]
    names = [name for name in sheet.names[:_FIRST_COLUMNS] if name not in others]
    columns = ((name, sheet.data[name]) for name in names)
    return [as_column(cells, str(name)).rename(name) for name, cells in columns if _is_1d(cells)]


def _label_positions(data: pd.DataFrame) -> list[int]:
    """Columns of text, and early columns that can hold a blank."""
    positions = [
        i
        for i, dtype in enumerate(data.dtypes.tolist())
        if dtype.kind in "OSU" or (i < _FIRST_COLUMNS and dtype != np.int64)
    ]
    return positions[:_MOST_COLUMNS]


def _is_1d(values: object) -> bool:
    return isinstance(values, list | tuple) or len(getattr(values, "shape", ())) == 1
