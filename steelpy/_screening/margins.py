"""What in a table of counts is not counts, such as the rows Total, No. examined and % affected.

The same rules serve for rows and for columns, so both are called lines here. A line is a *suspect*
if its name or its place is that of a margin. The rules:

- A suspect at the edge of the table is left out if its cells are not counts, or if they follow
  from the grades.
- A line that has only one of those signs gets a warning.
- A row with the number examined is refused if the grades add up to less, since a grade is missing.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import Refusal
from .._typing import Array, BoolArray, FloatArray
from .arithmetic import tolerance
from .findings import Finding, proven, suspected
from .names import names_groups, names_no_result, statistic_named, words

_MARGIN_KINDS = ("total", "count", "share")
_SUM_KINDS = ("total", "count", "")  # what the sum of the grades may be called
_MEDIAN_WORDS = {"median", "mediana", "médiane", "中央値", "中位数"}
# Unlike Average or the French "moyenne", these words are not used for a middle grade.
_AVERAGE_WORDS = {"mean", "means", "avg", "mittelwert", "平均", "平均値", "median", "中央値"}
_WITH_FINDINGS = re.compile(r".*\bwith (lesion|finding)s?\b.*", re.IGNORECASE)
_MOST_GRADES = 30  # among more rows, some run of rows has any sum
# Small counts add up by chance. A sum of some rows is a sign only if chance is below this.
_SUSPICIOUS = 0.1


@dataclass(frozen=True)
class _Lines:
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
    def is_suspect(self) -> BoolArray:
        """Maximum and Average may be grades, so they are suspects only if they are no counts."""
        is_named = np.isin(self.kinds, _MARGIN_KINDS) | ((self.kinds != "") & ~self.is_counts)
        for i in (self.kinds == "mean").nonzero()[0]:
            is_named[i] |= _is_phrase(self.labels[i]) or _has_average_word(self.labels[i])
        return is_named | self.is_placed

    @cached_property
    def is_at_edge(self) -> BoolArray:
        """The lines named in words that have only suspects before them, or only suspects after."""
        is_grade = (~self.is_suspect).astype(int)
        n_grades_before: Array = np.cumsum(is_grade) - is_grade
        n_grades_after = is_grade.sum() - is_grade - n_grades_before
        return self.is_text & ((n_grades_before == 0) | (n_grades_after == 0))

    @cached_property
    def grades(self) -> FloatArray:
        return self.cells[~self.is_suspect]

    @cached_property
    def has_equal_sizes(self) -> bool:
        """Whether the groups are of one size, if every row of counts is a grade."""
        return _is_constant(self.cells[self.is_counts].sum(axis=0))

    def others(self, line: int, is_chosen: BoolArray) -> FloatArray:
        """The cells of the chosen lines, without this line."""
        return self.cells[is_chosen & (np.arange(len(self.cells)) != line)]


def _kind_of_row(label: Hashable) -> str:
    """As `statistic_named`, but a median is like a mean, and "With lesions" like "Affected"."""
    kind = statistic_named(label)
    if kind == "other" and words(label) & _MEDIAN_WORDS:
        return "mean"
    if not kind and isinstance(label, str) and _WITH_FINDINGS.fullmatch(label):
        return "share"
    return kind


def _is_phrase(label: Hashable) -> bool:
    return len(words(label)) > 1


def _has_average_word(label: Hashable) -> bool:
    return bool(words(label) & _AVERAGE_WORDS)


def _names_percentage(label: Hashable) -> bool:
    """Whether the label is like "% affected". With a number, as ">10% affected", it is a grade."""
    has_number = any(map(str.isdigit, str(label)))
    return bool(words(label) & {"%", "percent", "percentage"}) and not has_number


def _names_number_examined(lines: _Lines, i: int) -> bool:
    """A label as short as N or No may be a grade."""
    return lines.kinds[i] == "count" and len(str(lines.labels[i])) > 3


def find_margins(
    cells: FloatArray, labels: Sequence[Hashable], what: str, is_placed: BoolArray
) -> Iterator[Finding]:
    """The findings about the lines of `cells`, which `what` calls "row" or "column".

    `is_placed` marks the labels that stand where only a margin would.
    """
    lines = _Lines(cells, labels, what == "row", is_placed)
    is_margin = _proven_margins(lines)
    is_doubtful = _doubtful_margins(lines, is_margin)
    for i, label in enumerate(labels):
        name = f"The {what} {label!r}"
        if is_margin[i]:
            yield proven("margin", name, "a margin of the table", [i], "Drop it")
        elif is_doubtful[i]:
            fact = f"{name} looks like a margin, but is kept."
            yield suspected("margin", fact, "If it is one, drop it")
        elif lines.are_rows and names_no_result(label) and cells[i].any():
            fact = f"{name} may count those without a result, but is ranked as a grade."
            yield suspected("margin", fact, "If so, drop it")


def _proven_margins(lines: _Lines) -> BoolArray:
    """The suspects at the edge whose cells give a second sign, unless no line would be left."""
    counts = lines.cells[lines.is_counts]
    is_sum_of_all_others = (2 * lines.cells == counts.sum(axis=0)).all(axis=1) & (len(counts) > 2)
    is_total = is_sum_of_all_others & np.isin(lines.kinds, _SUM_KINDS)
    is_margin = lines.is_suspect & (is_total | ~lines.is_counts)

    # The grades are known only if no suspect is a grade, so the other suspects go together or stay.
    undecided = (lines.is_suspect & ~is_margin).nonzero()[0]
    if all(_follows_from_grades(lines, i) for i in undecided):
        is_margin = lines.is_suspect
    is_margin = is_margin & lines.is_at_edge
    return is_margin & (not is_margin.all())


def _follows_from_grades(lines: _Lines, i: int) -> bool:
    """Whether a suspect holds what its name says, as worked out from the grades."""
    line, kind, grades = lines.cells[i], lines.kinds[i], lines.grades
    if _is_total_of_grades(lines, i):
        return True
    if not lines.are_rows or kind in ("", "count"):
        return False
    if kind == "mean":
        return _is_average_of_grades(lines, i)
    if lines.kinds[~lines.is_suspect][:1].tolist() == ["mean"]:
        return False  # a lowest grade named Average does not mean "no finding"
    # With two grades, the number affected only repeats the higher grade, as a third grade might.
    is_number = len(grades) > 2 and _is_number_affected(line, grades)
    return is_number or (kind == "share" and _is_percent_affected(line, grades))


def _is_total_of_grades(lines: _Lines, i: int) -> bool:
    """Whether a line is the sum of the grades. Beside a single grade, it needs a clear name."""
    has_clear_name = lines.kinds[i] == "total" or _names_number_examined(lines, i)
    has_enough_grades = len(lines.grades) >= (1 if has_clear_name else 2)
    is_sum = (lines.cells[i] == lines.grades.sum(axis=0)).all()
    return bool(lines.kinds[i] in _SUM_KINDS and has_enough_grades and is_sum)


def _is_number_affected(row: FloatArray, grades: FloatArray) -> bool:
    """Whether the row is the sum of the grades above the lowest."""
    return bool(row.any() and (row == grades[1:].sum(axis=0)).all())


@np.errstate(all="ignore")
def _is_percent_affected(row: FloatArray, grades: FloatArray) -> bool:
    affected = grades[1:].sum(axis=0)
    percent = 100 * affected / grades.sum(axis=0)
    return bool(affected.any() and (np.abs(row - percent) <= tolerance(row)).all())


def _is_average_of_grades(lines: _Lines, i: int) -> bool:
    """Whether a row of whole numbers is the mean or median that it is named after.

    The clearer the name, the less is asked of the numbers.
    """
    row, label, grades = lines.cells[i], lines.labels[i], lines.grades
    if not _is_phrase(label):
        # Small counts match by chance. If the groups have one size with the row, it may be a grade.
        return _is_middle_grade(row, grades) and not lines.has_equal_sizes
    if not _has_average_word(label):
        return _is_middle_grade(row, grades)
    # "Mean severity" is often taken over the affected animals only, so any score will do.
    is_a_score = bool((row <= len(grades)).all())
    return is_a_score or _is_number_affected(row, grades)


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


def _is_constant(values: Array) -> bool:
    return not np.ptp(values)


def _spoils_equal_sizes(row: FloatArray, others: FloatArray) -> bool:
    """Whether the groups are of one size without the row, but not with it."""
    return len(others) > 1 and _is_constant(others.sum(axis=0)) and not _is_constant(row)


def _doubtful_margins(lines: _Lines, is_margin: BoolArray) -> BoolArray:
    """The lines that are kept, but have one sign of a margin."""
    is_kept = lines.is_counts & ~is_margin
    is_tried = is_kept & lines.is_text & (lines.is_at_edge | (len(is_kept) <= _MOST_GRADES))
    is_doubtful, is_largest = np.zeros_like(is_kept), np.zeros_like(is_kept)
    for i in np.flatnonzero(is_tried).tolist():
        others = lines.others(i, is_kept)
        is_largest[i] = (lines.cells[i] >= others).all()
        if lines.is_at_edge[i]:
            _refuse_if_a_grade_is_missing(lines, i)
            is_doubtful[i] = _is_doubtful_at_edge(lines, i, others)
        is_doubtful[i] |= _adds_up(lines, i, others) or _has_name_of_no_grade(lines, i)

    if lines.are_rows:
        covers_a_size = _covers_a_group_size(lines, is_doubtful | is_margin)
        is_doubtful |= lines.is_at_edge & is_largest & covers_a_size
    return is_doubtful


def _number_graded(lines: _Lines, i: int) -> FloatArray:
    """The sum of the other lines, without totals, percentages and averages."""
    is_average = lines.is_suspect & (lines.kinds == "mean")
    may_be_grade = lines.is_counts & ~np.isin(lines.kinds, ("total", "share")) & ~is_average
    return lines.others(i, may_be_grade).sum(axis=0)


def _could_be_group_sizes(lines: _Lines, i: int) -> bool:
    """Whether a row is never below the number graded, nor below any other row of counts."""
    is_percentage = np.array([_names_percentage(label) for label in lines.labels])
    largest = lines.cells[lines.is_counts & ~is_percentage].max(axis=0, initial=0)
    least = np.maximum(_number_graded(lines, i), largest)
    return lines.are_rows and bool((lines.cells[i] >= least).all())


def _refuse_if_a_grade_is_missing(lines: _Lines, i: int) -> None:
    """Pathology tables often give the number examined, and no row for those without a finding."""
    row, label = lines.cells[i], lines.labels[i]
    has_similar_sizes = row.max() <= 2 * row.min()
    falls_short = _could_be_group_sizes(lines, i) and (_number_graded(lines, i) < row).any()
    if _names_number_examined(lines, i) and has_similar_sizes and falls_short:
        raise Refusal(
            f"The row {label!r} is a margin, not a grade, and the grades add up to less. "
            "Replace it with a first row for those without a finding, or pass as_is=True."
        )


def _is_doubtful_at_edge(lines: _Lines, i: int, others: FloatArray) -> bool:
    """Whether a first or last line has any of the signs that count only there."""
    return (
        _is_planned_size(lines, i)
        or _is_largest_and_named_so(lines, i, others)
        or (lines.are_rows and _fits_unclear_name(lines, i, others))
        or bool(lines.is_suspect[i] and _follows_from_grades(lines, i))
    )


def _is_planned_size(lines: _Lines, i: int) -> bool:
    """Whether a row is like 10, 10, 10, while the number graded is smaller and varies."""
    row = lines.cells[i]
    # Two groups often have the same count by chance, so there it must be a round number.
    is_one_size = _is_constant(row) and row[0] >= 4 and (len(row) > 2 or row[0] % 5 == 0)
    graded_varies = not _is_constant(_number_graded(lines, i))
    return bool(is_one_size and graded_varies and _could_be_group_sizes(lines, i))


def _is_largest_and_named_so(lines: _Lines, i: int, others: FloatArray) -> bool:
    """Whether a line named Total or N is never below another line."""
    line, kind = lines.cells[i], lines.kinds[i]
    is_largest = len(others) > 0 and (line >= others).all()
    # N may mean normal, but then it varies more than the groups' sizes do.
    is_steady = 2 * np.ptp(line) < np.ptp(line + _number_graded(lines, i))
    return bool(is_largest and (kind == "total" or (kind == "count" and is_steady)))


def _fits_unclear_name(lines: _Lines, i: int, others: FloatArray) -> bool:
    """Whether a row named Average or Affected, as a grade may be, has the numbers of a margin."""
    row, kind = lines.cells[i], lines.kinds[i]
    if kind == "mean":
        return _spoils_equal_sizes(row, others)
    return bool(kind == "share") and _is_number_affected(row, lines.grades)


def _has_name_of_no_grade(lines: _Lines, i: int) -> bool:
    """Whether a row is named like Mean or "% affected". A row of zeros changes no result."""
    kind, label = lines.kinds[i], lines.labels[i]
    is_average = kind == "mean" and _has_average_word(label)
    is_percentage = kind == "share" and _names_percentage(label)
    is_named = lines.are_rows and (is_average or is_percentage) and lines.cells[i].any()
    return bool(is_named) and not _passes_for_a_grade(lines, i)


def _passes_for_a_grade(lines: _Lines, i: int) -> bool:
    """Whether a row named in one word stands among the grades, or completes equal group sizes."""
    if _is_phrase(lines.labels[i]):
        return False
    completes_sizes = lines.has_equal_sizes and not _is_constant(lines.cells[i])
    return completes_sizes or not lines.is_at_edge[i]


def _adds_up(lines: _Lines, i: int, others: FloatArray) -> bool:
    """Whether a line is the sum of all other lines, or a row is a subtotal."""
    line = lines.cells[i]
    if len(others) < 2 or not line.any():
        return False
    if (line == others.sum(axis=0)).all():
        # In only two groups, a grade often holds half of each by chance.
        return len(line) > 2 or bool(lines.is_at_edge[i] and line.max() >= 4)
    return lines.are_rows and _is_subtotal(line, others, str(lines.labels[i]))


def _is_subtotal(row: FloatArray, others: FloatArray, label: str) -> bool:
    """Whether a row is the sum of two or more successive rows, and hardly by chance."""
    if len(others) > _MOST_GRADES or not any(map(str.isalpha, label)):
        return False
    running = np.cumsum([np.zeros_like(row), *others], axis=0)
    starts, ends = np.triu_indices(len(running), 2)
    if not (row == running[ends] - running[starts]).all(axis=1).any():
        return False

    if _spoils_equal_sizes(row, others):
        return True
    completes_equal_sizes = _is_constant(running[-1] + row) and not _is_constant(row)
    if completes_equal_sizes:
        return False
    # A sum equals a count of c with a probability of about 1 / (c + 1), and each run is one try.
    log_probability = np.log(len(starts)) - np.log1p(np.abs(row)).sum()
    return bool(log_probability <= np.log(_SUSPICIOUS)) or any(map(statistic_named, words(label)))


def _covers_a_group_size(lines: _Lines, looks_like_margin: BoolArray) -> BoolArray:
    """The rows that are never below the number examined, such as the animals on study."""
    is_constant = (lines.cells == lines.cells[:, :1]).all(axis=1)
    is_size = (lines.kinds == "count") | (is_constant & (lines.kinds == ""))
    sizes = lines.cells[looks_like_margin & lines.is_counts & is_size]
    return np.asarray((lines.cells[:, None] >= sizes).all(axis=2).any(axis=1))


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
    return bool(is_large_enough and _is_constant(row_totals) and not _is_constant(column_totals))
