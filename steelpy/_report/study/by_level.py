"""The table of one by-level: a row for each endpoint, and a column for each group."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from ..._data.study.data import StudyData
from ..._fits.study import StudyFit
from ..._messages import plural
from .. import formats
from ..render.symbols import NOT_TESTED
from ..summary import Table
from . import noec
from .cells import Entry


class _TableColumn(NamedTuple):
    level: int  # the group's position in the study's labels
    number: int  # its position in `numbering`, and so in an entry's cells
    usual_size: int  # the n in its heading


def by_level_table(
    study: StudyFit, tests: list[int], entries: Mapping[int, Entry], *, with_noec: bool
) -> Table:
    """`tests` are those of one by-level. A test that was not run has no entry."""
    data = study.data
    columns = _group_columns(study, tests, entries)
    has_bounds = any(entries[test].noec_cells[2:] for test in tests if test in entries)
    noec_headers = noec.HEADERS[: 3 if has_bounds else 2] if with_noec else ()
    n_cells = len(columns) + len(noec_headers)
    rows: list[tuple[str, ...]] = []
    for test in tests:
        if test in entries:
            own_rows = _rows(data, test, entries[test], columns)
            rows += [row + ("",) * (1 + n_cells - len(row)) for row in own_rows]
        else:
            rows.append((_row_name(data, test), *[NOT_TESTED] * n_cells))
    stub = formats.label(data.by_names[-1]) if data.is_long else "endpoint"
    return Table(
        headers=(stub, *(_heading(data, column) for column in columns), *noec_headers),
        rows=tuple(rows),
        aligns="l" + "c" * len(columns) + "l" * len(noec_headers),
        caption=_caption(data, data.shown_key(tests[0])[:-1]),
        spanner=formats.label(data.grouping),
    )


def _group_columns(
    study: StudyFit, tests: list[int], entries: Mapping[int, Entry]
) -> list[_TableColumn]:
    """The groups that the by-level has, in the order of the doses."""
    data = study.data
    rows = slice(data.rows(tests[0]).start, data.rows(tests[-1]).stop)
    present = np.unique(data.levels.codes[rows])
    tested = [test for test in tests if test in entries]
    # Rows that show their own n set the heading's n only in a table of nothing else.
    without_n = [test for test in tested if not _shows_its_n(data, test, entries[test])]
    sizes = data.sizes[without_n or tested]
    return [
        _TableColumn(level, study.numbering.index(level), _commonest(sizes[:, level].tolist()))
        for level in study.doses.positions
        if level in present
    ]


def _shows_its_n(data: StudyData, test: int, entry: Entry) -> bool:
    """A fraction does, unless it counts the rows of clusters."""
    return entry.is_graded and not data.scale(test).is_mean_rank


def _commonest(sizes: list[int]) -> int:
    """The commonest size above 0, or the largest of several that are as common."""
    counts = Counter(filter(None, sizes))
    return max(counts, key=lambda size: (counts[size], size), default=0)


def _heading(data: StudyData, column: _TableColumn) -> str:
    text = formats.label(data.labels[column.level])
    if column.level == data.control and "control" not in text.casefold():
        text += " (control)"
    return f"{text}\nn={column.usual_size}" if column.usual_size else text


def _caption(data: StudyData, labels: tuple[Hashable, ...]) -> str:
    """As in "sex = F, week = 4". In long data the last column of `by` names the rows instead."""
    pairs = zip(data.by_names, labels, strict=False)
    return ", ".join(f"{formats.label(name)} = {formats.label(label)}" for name, label in pairs)


def _row_name(data: StudyData, test: int) -> str:
    name = formats.label(data.shown_key(test)[-1]).strip()
    return f"{name} (seconds)" if data.described(test).scale(test).is_duration else name


def _rows(
    data: StudyData, test: int, entry: Entry, columns: list[_TableColumn]
) -> list[tuple[str, ...]]:
    """A test's own row, and then the rows of its grades. Empty cells at the end are left out."""
    name = _row_name(data, test)
    if entry.what_is_counted:
        name += f" ({entry.what_is_counted})"

    sizes = data.sizes[test].tolist()
    cells = [_cell(data, test, entry, column) for column in columns]
    rows = [(name, *cells, *entry.noec_cells)]
    for heading, counts in entry.grade_rows:
        cells = [counts[column.number] if sizes[column.level] else "" for column in columns]
        rows.append((heading, *cells))
    return rows


def _cell(data: StudyData, test: int, entry: Entry, column: _TableColumn) -> str:
    size, n_described = data.sizes[test, column.level], data.described_sizes[test, column.level]
    if not size:
        return "no data"
    cell = entry.cells[column.number]
    if data.scale(test).is_mean_rank and not entry.is_graded:
        cell += f"\n{plural(n_described, 'row')}"
    if size == column.usual_size or (entry.is_graded and n_described == size):
        return cell
    return f"{cell}\nn={size}"
