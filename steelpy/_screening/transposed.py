"""A sheet, or a table of counts, that has its groups as rows. It only gets a warning.

The *stem* of the headers is what they all have before a serial number: "rep" for Rep 1 and Rep 2,
and "" for 1, 2, 3 or A, B, C. It is None for any other headers.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Array, FloatArray
from .column_signs import never_falls
from .columns import Column
from .count_lines import is_constant
from .findings import Finding, suspected
from .names import names_groups, names_replicate, statistic_named, stem_of_serial


def find_transposed(
    counts: Array, columns: Sequence[Hashable], row_name: Hashable, has_control_row: bool
) -> Iterator[Finding]:
    """A warning, if the rows look like the groups. `counts` has the shape (rows, columns)."""
    columns_are_grades = len(columns) > 2 and all(map(_is_plus_or_minus, columns))
    if has_control_row or names_groups(row_name) or columns_are_grades or _has_equal_rows(counts):
        fact = "The table's rows look like the groups, but are ranked as its values."
        yield suspected("transposed", fact, "If the columns are the grades, pass table.T")


def _is_plus_or_minus(label: Hashable) -> bool:
    """Whether the label is a grade such as - or ++."""
    return isinstance(label, str) and not label.strip("+-\u00b1\u2212 ")


def _has_equal_rows(counts: Array) -> bool:
    """Whether the rows have one total, as groups do, and the columns have not."""
    row_totals, column_totals = counts.sum(axis=1), counts.sum(axis=0)
    is_large_enough = len(row_totals) > 2 and row_totals[0] >= 5
    return bool(is_large_enough and is_constant(row_totals) and not is_constant(column_totals))


class Side(NamedTuple):
    """What may label the rows of a sheet: its index, or one of its columns.

    `names_control` says that one of the cells names a control in words.
    """

    column: Column
    is_index: bool
    names_control: bool


def find_groups_down_the_side(side: Side, others: list[Column]) -> Finding | None:
    """A warning, if `side` seems to hold the groups, and the `others` their replicates."""
    stem = _common_stem(others)
    # Among the headers 0, 1, 2, the first is no control.
    has_control_column = stem != "" and any(column.is_like_control for column in others)
    cells, name = side.column.cells.dropna(), side.column.label
    is_a_replicate = not side.is_index and stem is not None and stem_of_serial(name) == stem
    if len(others) < 2 or cells.nunique() < 2 or has_control_column or is_a_replicate:
        return None
    # Only beside headers such as Rep 1 may a group have several rows.
    may_be_groups = cells.is_unique or names_replicate(stem)
    if not (may_be_groups and _holds_groups(side, stem, others)):
        return None

    sheet = "sheet" if side.is_index else f"sheet.set_index({name!r})"
    where = "The index" if side.is_index else f"The column {name!r}"
    fact = f"{where} seems to hold the groups, but each column is taken as a group."
    cure = f"If each row is a group, transpose the sheet: pass {sheet}.T"
    if not cells.is_unique:
        cure = f"If it does, pass {sheet}.stack().groupby(level=0)"
    return suspected("transposed", fact, cure)


def find_replicates_as_endpoints(
    endpoints: Sequence[Hashable], groups: Array, grouping: str
) -> list[Finding]:
    """A warning, if a study has one row for each group, and endpoints such as Rep 1 and Rep 2."""
    n_rows = np.bincount(groups[groups >= 0], minlength=1)  # a row without a group has -1
    if len(endpoints) < 2 or n_rows.max() > 1:
        return []
    if sum(names_replicate(stem_of_serial(name)) for name in endpoints) < 2:
        return []
    fact = "Each group has one row, and the endpoints look like its replicates."
    cure = f"If so, transpose the sheet: use Steel.from_samples(sheet.set_index({grouping!r}).T)"
    return [suspected("transposed", fact, cure)]


def _holds_groups(side: Side, stem: str | None, others: list[Column]) -> bool:
    """A control among the labels is enough. Their name, or their values, need a second sign."""
    if side.names_control:
        return True
    numbers = side.column.present
    is_text = not len(numbers)
    if names_groups(side.column.label):
        return side.is_index or is_text or stem is not None or _rise_from_zero(numbers)
    if is_text:  # such as WT and KO, beside Rep 1 and Rep 2; but not A1 and A2
        stems_of_cells = map(stem_of_serial, side.column.cells.dropna())
        return names_replicate(stem) and None in stems_of_cells
    return _are_doses(side, stem, others)


def _are_doses(side: Side, stem: str | None, others: list[Column]) -> bool:
    """Under any name, numbers rise from zero or fall to it, beside headers such as Rep 1 or A."""
    numbers = side.column.present
    if numbers[-1] == 0:
        numbers = numbers[::-1]
    if stem is None or not _rise_from_zero(numbers):
        return False
    # What is left of pandas' row numbers also rises from zero, but slowly.
    is_steep = bool(numbers[-1] > 2 * len(numbers) or (numbers % 1).any())
    is_geometric = len(numbers) > 2 and bool((numbers[2:] >= 1.5 * numbers[1:-1]).all())
    is_no_sample = side.is_index or _is_unlike_a_sample(numbers, others)
    return is_steep and (names_replicate(stem) or (is_geometric and is_no_sample))


def _is_unlike_a_sample(doses: FloatArray, others: list[Column]) -> bool:
    """Counts can also be 0, 2, 5, 9: by accident if they are few, or because they were sorted."""
    samples = [column.present for column in others]
    are_sorted = all(never_falls(sample) or never_falls(-sample) for sample in samples)
    is_largest = all((sample < doses[-1]).all() for sample in samples)
    return len(doses) > 3 and (not are_sorted or is_largest)


def _rise_from_zero(numbers: FloatArray) -> bool:
    return bool(numbers[0] == 0 and (np.diff(numbers) >= 0).all())


def _common_stem(columns: list[Column]) -> str | None:
    """The stem of the headers, with summaries such as Mean set aside."""
    labels = [column.label for column in columns if not statistic_named(column.label)]
    stems = {stem_of_serial(label) for label in labels}
    if len(stems) != 1:
        return None
    (stem,) = stems
    are_doses = stem == "" and not _count_up(labels)
    return None if are_doses else stem


def _count_up(labels: list[Hashable]) -> bool:
    """As 1, 2, 3 or A, B, C, and unlike the doses 1, 3, 10."""
    texts = list(map(str, labels))
    if not all(text.isdecimal() for text in texts):
        return True
    return bool((np.diff([int(text) for text in texts]) == 1).all())
