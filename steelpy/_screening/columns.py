"""Columns that are not groups or endpoints: summaries of the others, and the grouping itself."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array, FloatArray
from .arithmetic import KINDS, compare
from .findings import Finding, proven, suspected
from .names import names_groups, statistic_named

_ROWS_COMPARED = 100
_COLUMNS_COMPARED = 20

# Probabilities that observations would match a summary of the other columns so closely.
_UNLIKELY = 1e-3
_BEYOND_ACCIDENT = 1e-6

# Under an unknown name, smaller groups or fewer rows are too easily a column of grades.
_SMALLEST_GROUP = 3
_FEWEST_ROWS = 9


class Column(NamedTuple):
    """`numbers` has NaN where `cells` are blank or text.

    A column is *declared* if the user named it as a group, as in control= or order=.
    `is_like_control` means that its label looks like a control's.
    """

    label: Hashable
    cells: pd.Series
    numbers: FloatArray
    is_declared: bool = False
    is_like_control: bool = False

    @property
    def present(self) -> FloatArray:
        return self.numbers[~np.isnan(self.numbers)]

    @property
    def is_ordinal(self) -> bool:
        return bool(getattr(self.cells.dtype, "ordered", False))


@np.errstate(over="ignore", invalid="ignore")
def find_derived_columns(columns: dict[int, Column]) -> dict[int, Finding]:
    """Columns that are the mean, total or the like of the others. Both are keyed by position.

    They are left out only if they are named so, stand last, and match beyond accident.
    """
    positions, listed = np.array(list(columns)), list(columns.values())
    table = np.array([column.numbers[:_ROWS_COMPARED] for column in listed]).T
    kinds = _claimed_statistics(listed, table)
    is_candidate = kinds != ""
    n_candidates = int(is_candidate.sum())
    n_others = len(listed) - n_candidates
    if n_candidates == 0 or n_others < 2:  # a summary needs two columns to summarise
        return {}

    # `compare` looks for footer rows under groups. Here each row of the sheet plays the part of a
    # group, and its cells in the candidate columns play the part of the footer.
    match = compare(table[None, :, ~is_candidate], table[None, :, is_candidate])
    is_claimed = KINDS[:, None] == kinds[is_candidate]
    matches = (match.equals[:, 0] & is_claimed).any(axis=0)
    are_named_and_last = is_candidate[-n_candidates:].all() and all(
        statistic_named(column.label) for column in listed[-n_candidates:]
    )
    are_proven = are_named_and_last and match.strict[0, matches].prod() < _BEYOND_ACCIDENT

    findings = {}
    matching = positions[is_candidate][matches].tolist()
    for i, probability in zip(matching, match.probability[0, matches], strict=True):
        if finding := _derived_finding(i, columns[i].label, probability, is_proven=are_proven):
            findings[i] = finding
    return findings


def _claimed_statistics(columns: list[Column], table: FloatArray) -> Array:
    """For each column, the kind of statistic that it may be, or "". `table` is rows by columns."""
    kinds = np.array([statistic_named(column.label) for column in columns], dtype=object)
    # A total of the other columns is half of its row's sum.
    is_sum_of_others = np.isclose(2 * table.T, table.sum(axis=1)).all(axis=1)
    kinds[(kinds == "") & is_sum_of_others] = "total"
    kinds[[column.is_declared for column in columns]] = ""
    return kinds


def _derived_finding(
    position: int, label: Hashable, probability: float, *, is_proven: bool
) -> Finding | None:
    subject = f"The column {label!r}"
    if is_proven:
        role = "a summary of the others"
        return proven("derived", subject, role, [position], "Remove it from the sheet")
    # The probability is 1 if nothing matches. A column with a statistic's name needs only less.
    threshold = 1 if statistic_named(label) else _UNLIKELY
    if probability < threshold:
        fact = f"{subject} may be a summary of the others, but is kept as a group."
        return suspected("derived", fact, "If it is one, remove it")
    return None


def find_groupings(name: str, given: pd.Series, columns: dict[int, Column]) -> list[Finding]:
    """Among a study's endpoints, by position, the column that was also `given` for its design."""
    codes, levels = pd.factorize(given)
    findings = []
    for i, column in columns.items():
        own_codes, own_levels = pd.factorize(column.cells)
        if not np.array_equal(own_codes, codes):
            continue
        subject = f"The column {column.label!r}"
        if str(column.label) == name or names_groups(column.label):
            role = "part of the design, not an endpoint"
            findings.append(proven("grouping", subject, role, [i], "Drop it from endog"))
        # With two levels, a yes/no finding can equal a grouping of 0 and 1 because of an effect.
        elif len(levels) > 2 and own_levels.tolist() == levels.tolist():
            fact = f"{subject} equals {name!r}, but is tested as an endpoint."
            findings.append(suspected("grouping", fact, "If it is not one, drop it"))
    return findings


def find_long_table(columns: list[Column]) -> list[Finding]:
    """A long table has a row for each observation, and a column that repeats each group's label."""
    if any(column.is_like_control or not isinstance(column.label, str) for column in columns):
        return []
    compared = columns[:_COLUMNS_COMPARED]
    for column in compared:
        others = [other for other in compared if other is not column]
        if others and not column.is_declared and _groups_the_rows(column, others):
            formula = f"{others[-1].label} ~ {column.label}"
            fact = (
                f"The column {column.label!r} looks like the groups of a long table, but each "
                "column is taken as a group."
            )
            return [suspected("long", fact, f"If so, use from_formula({formula!r}, data)")]
    return []


def _groups_the_rows(column: Column, others: list[Column]) -> bool:
    cells = column.cells
    are_all_grades = column.is_ordinal and all(x.cells.dtype == cells.dtype for x in others)
    if are_all_grades:
        return False
    codes, levels = pd.factorize(cells)
    if not 2 <= len(levels) <= len(cells) / 2:
        return False
    is_named = names_groups(column.label)
    is_text = not len(column.present)
    if is_text:
        return is_named or any(other.cells.dtype.kind in "iuf" for other in others)
    return _numbers_are_groups(codes, others, is_named=is_named)


def _numbers_are_groups(codes: Array, others: list[Column], *, is_named: bool) -> bool:
    """Unlike grades, doses come in runs or take turns, beside a response that varies more."""
    sizes = np.bincount(codes[codes >= 0])
    come_in_runs = (np.diff(codes) >= 0).all()
    take_turns = (codes == np.arange(len(codes)) % len(sizes)).all()
    is_regular = bool(come_in_runs or take_turns) and sizes.min() >= 2
    responses = [other.cells for other in others if other.cells.nunique() > 2 * len(sizes)]
    if is_named:
        return bool(is_regular or responses)
    is_balanced = sizes.min() >= _SMALLEST_GROUP and np.ptp(sizes) <= 1
    is_long = len(codes) >= _FEWEST_ROWS
    # In a wide sheet whose columns were each sorted, grades come in runs too.
    has_unsorted_response = not all(map(_is_sorted, responses))
    return bool(is_regular and is_balanced and is_long and has_unsorted_response)


def _is_sorted(cells: pd.Series) -> bool:
    return cells.is_monotonic_increasing or cells.is_monotonic_decreasing
