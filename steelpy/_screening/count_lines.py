"""The rows or columns of a table of counts: what their names say, and what their cells equal.

The same rules serve for rows and for columns, so both are called lines. A line is a *candidate* if
its name or its place is that of a margin. The other lines are taken as the grades.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import Array, BoolArray, FloatArray
from .arithmetic import tolerance
from .names import statistic_named, words

_MARGIN_KINDS = ("total", "count", "share")
SUM_KINDS = ("total", "count", "")  # what the sum of the grades may be called
_MEDIAN_WORDS = {"median", "mediana", "médiane", "中央値", "中位数"}
# Unlike Average or the French "moyenne", these words are not used for a middle grade.
_AVERAGE_WORDS = {"mean", "means", "avg", "mittelwert", "平均", "平均値", "median", "中央値"}
_WITH_FINDINGS = re.compile(r".*\bwith (lesion|finding)s?\b.*", re.IGNORECASE)


@dataclass(frozen=True)
class Lines:
    """The rows or the columns of a table. `cells` has the shape (lines, cells in a line)."""

    cells: FloatArray
    labels: Sequence[Hashable]
    are_rows: bool
    is_placed: BoolArray

    @cached_property
    def kinds(self) -> Array:
        """The kind of statistic that each label names, or ""."""
        kind_of = _kind_of_row if self.are_rows else statistic_named
        return np.array([kind_of(label) for label in self.labels])

    @cached_property
    def is_text(self) -> BoolArray:
        return np.array([isinstance(label, str) for label in self.labels])

    @cached_property
    def is_counts(self) -> BoolArray:
        return np.asarray((self.cells % 1 == 0).all(axis=1))

    @cached_property
    def is_candidate(self) -> BoolArray:
        """Maximum and Average may be grades, so they are candidates only if they are no counts."""
        is_named = np.isin(self.kinds, _MARGIN_KINDS) | ((self.kinds != "") & ~self.is_counts)
        for i in (self.kinds == "mean").nonzero()[0]:
            is_named[i] |= is_phrase(self.labels[i]) or has_average_word(self.labels[i])
        return is_named | self.is_placed

    @cached_property
    def is_at_edge(self) -> BoolArray:
        """The lines named in words that have only candidates before them, or only after them."""
        is_grade = (~self.is_candidate).astype(int)
        n_grades_before: Array = np.cumsum(is_grade) - is_grade
        n_grades_after = is_grade.sum() - is_grade - n_grades_before
        return self.is_text & ((n_grades_before == 0) | (n_grades_after == 0))

    @cached_property
    def grades(self) -> FloatArray:
        return self.cells[~self.is_candidate]

    @cached_property
    def has_equal_sizes(self) -> bool:
        """Whether the groups are of one size, if every row of counts is a grade."""
        return is_constant(self.cells[self.is_counts].sum(axis=0))

    def others(self, line: int, is_chosen: BoolArray) -> FloatArray:
        """The cells of the chosen lines, without this line."""
        return self.cells[is_chosen & (np.arange(len(self.cells)) != line)]


def is_constant(values: Array) -> bool:
    return not np.ptp(values)


def _kind_of_row(label: Hashable) -> str:
    """As `statistic_named`, but a median is like a mean, and "With lesions" like "Affected"."""
    kind = statistic_named(label)
    if kind == "other" and words(label) & _MEDIAN_WORDS:
        return "mean"
    if not kind and isinstance(label, str) and _WITH_FINDINGS.fullmatch(label):
        return "share"
    return kind


def is_phrase(label: Hashable) -> bool:
    return len(words(label)) > 1


def has_average_word(label: Hashable) -> bool:
    return bool(words(label) & _AVERAGE_WORDS)


def names_percentage(label: Hashable) -> bool:
    """Whether the label is like "% affected". With a number, as ">10% affected", it is a grade."""
    has_number = any(map(str.isdigit, str(label)))
    return bool(words(label) & {"%", "percent", "percentage"}) and not has_number


def names_number_examined(lines: Lines, i: int) -> bool:
    """A label as short as N or No may be a grade."""
    return lines.kinds[i] == "count" and len(str(lines.labels[i])) > 3


def follows_from_grades(lines: Lines, i: int) -> bool:
    """Whether a candidate holds what its name says, as worked out from the grades."""
    line, kind, grades = lines.cells[i], lines.kinds[i], lines.grades
    if _is_total_of_grades(lines, i):
        return True
    if not lines.are_rows or kind in ("", "count"):
        return False
    if kind == "mean":
        return _is_average_of_grades(lines, i)
    if lines.kinds[~lines.is_candidate][:1].tolist() == ["mean"]:
        return False  # a lowest grade named Average does not mean "no finding"
    # With two grades, the number affected only repeats the higher grade, as a third grade might.
    is_number = len(grades) > 2 and is_number_affected(line, grades)
    return is_number or (kind == "share" and _is_percent_affected(line, grades))


def _is_total_of_grades(lines: Lines, i: int) -> bool:
    """Whether a line is the sum of the grades. Beside a single grade, it needs a clear name."""
    has_clear_name = lines.kinds[i] == "total" or names_number_examined(lines, i)
    has_enough_grades = len(lines.grades) >= (1 if has_clear_name else 2)
    is_sum = (lines.cells[i] == lines.grades.sum(axis=0)).all()
    return bool(lines.kinds[i] in SUM_KINDS and has_enough_grades and is_sum)


def is_number_affected(row: FloatArray, grades: FloatArray) -> bool:
    """Whether the row is the sum of the grades above the lowest."""
    return bool(row.any() and (row == grades[1:].sum(axis=0)).all())


@np.errstate(all="ignore")
def _is_percent_affected(row: FloatArray, grades: FloatArray) -> bool:
    affected = grades[1:].sum(axis=0)
    percent = 100 * affected / grades.sum(axis=0)
    return bool(affected.any() and (np.abs(row - percent) <= tolerance(row)).all())


def _is_average_of_grades(lines: Lines, i: int) -> bool:
    """Whether a row of whole numbers is the mean or median that it is named after.

    The clearer the name, the less is asked of the numbers.
    """
    row, label, grades = lines.cells[i], lines.labels[i], lines.grades
    if not is_phrase(label):
        # Small counts match by accident. A row that completes equal group sizes may be a grade.
        return _is_middle_grade(row, grades) and not lines.has_equal_sizes
    if not has_average_word(label):
        return _is_middle_grade(row, grades)
    # "Mean severity" is often taken over the affected animals only, so any score will do.
    is_a_score = bool((row <= len(grades)).all())
    return is_a_score or is_number_affected(row, grades)


def _is_middle_grade(row: FloatArray, grades: FloatArray) -> bool:
    """Whether the row is each group's mean or median grade, with the lowest scored as 0 or 1."""
    sizes = grades.sum(axis=0)
    if len(grades) < 2 or not (sizes > 0).all():
        return False
    mean = np.arange(len(grades)) @ grades / sizes
    median = (2 * np.cumsum(grades, axis=0) < sizes).sum(axis=0)
    upper_median = (2 * np.cumsum(grades, axis=0) <= sizes).sum(axis=0)
    return any(
        (np.abs(row - lowest - middle) <= tolerance(row)).all()
        for middle in (mean, (median + upper_median) / 2)
        for lowest in (0, 1)
    )
