"""A table of counts that has its groups as rows. It only gets a warning."""

from collections.abc import Hashable, Iterator, Sequence

from .._typing import Array
from .count_lines import is_constant
from .findings import Finding, suspected
from .names import names_groups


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
