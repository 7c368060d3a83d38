"""Lines of a table of counts that have one sign of a margin. They are kept, with a warning.

The search also refuses a table whose grades add up to less than its number examined.
"""

import numpy as np

from .._errors import Refusal
from .._typing import BoolArray, FloatArray
from .count_lines import (
    Lines,
    follows_from_grades,
    has_average_word,
    is_constant,
    is_number_affected,
    is_phrase,
    names_number_examined,
    names_percentage,
)
from .names import statistic_named, words

_MOST_GRADES = 30  # among more rows, some run of rows has any sum
# Small counts add up by accident. A sum of some rows is a sign only below this probability.
_SUSPICIOUS = 0.1


def suspected_margins(lines: Lines, is_margin: BoolArray) -> BoolArray:
    """The lines that are kept, but have one sign of a margin."""
    is_kept = lines.is_counts & ~is_margin
    is_tried = is_kept & lines.is_text & (lines.is_at_edge | (len(is_kept) <= _MOST_GRADES))
    is_suspected, is_largest = np.zeros_like(is_kept), np.zeros_like(is_kept)
    for i in np.flatnonzero(is_tried).tolist():
        others = lines.others(i, is_kept)
        is_largest[i] = (lines.cells[i] >= others).all()
        if lines.is_at_edge[i]:
            _refuse_if_a_grade_is_missing(lines, i)
            is_suspected[i] = _has_sign_at_edge(lines, i, others)
        is_suspected[i] |= _adds_up(lines, i, others) or _has_name_of_no_grade(lines, i)

    if lines.are_rows:
        covers_a_size = _covers_a_group_size(lines, is_suspected | is_margin)
        is_suspected |= lines.is_at_edge & is_largest & covers_a_size
    return is_suspected


def _spoils_equal_sizes(row: FloatArray, others: FloatArray) -> bool:
    """Whether the groups are of one size without the row, but not with it."""
    return len(others) > 1 and is_constant(others.sum(axis=0)) and not is_constant(row)


def _number_graded(lines: Lines, i: int) -> FloatArray:
    """The sum of the other lines, without totals, percentages and averages."""
    is_average = lines.is_candidate & (lines.kinds == "mean")
    may_be_grade = lines.is_counts & ~np.isin(lines.kinds, ("total", "share")) & ~is_average
    return lines.others(i, may_be_grade).sum(axis=0)


def _could_be_group_sizes(lines: Lines, i: int) -> bool:
    """Whether a row is never below the number graded, nor below any other row of counts."""
    is_percentage = np.array([names_percentage(label) for label in lines.labels])
    largest = lines.cells[lines.is_counts & ~is_percentage].max(axis=0, initial=0)
    least = np.maximum(_number_graded(lines, i), largest)
    return lines.are_rows and bool((lines.cells[i] >= least).all())


def _refuse_if_a_grade_is_missing(lines: Lines, i: int) -> None:
    """Pathology tables often give the number examined, and no row for those without a finding."""
    row, label = lines.cells[i], lines.labels[i]
    has_similar_sizes = row.max() <= 2 * row.min()
    falls_short = _could_be_group_sizes(lines, i) and (_number_graded(lines, i) < row).any()
    if names_number_examined(lines, i) and has_similar_sizes and falls_short:
        raise Refusal(
            f"The row {label!r} is a margin, not a grade, and the grades add up to less. "
            "Replace it with a first row for those without a finding, or pass as_is=True."
        )


def _has_sign_at_edge(lines: Lines, i: int, others: FloatArray) -> bool:
    """Whether a first or last line has any of the signs that count only there."""
    return (
        _is_planned_size(lines, i)
        or _is_largest_and_named_so(lines, i, others)
        or (lines.are_rows and _fits_unclear_name(lines, i, others))
        or bool(lines.is_candidate[i] and follows_from_grades(lines, i))
    )


def _is_planned_size(lines: Lines, i: int) -> bool:
    """Whether a row is like 10, 10, 10, while the number graded is smaller and varies."""
    row = lines.cells[i]
    # Two groups often have the same count by accident, so there it must be a round number.
    is_one_size = is_constant(row) and row[0] >= 4 and (len(row) > 2 or row[0] % 5 == 0)
    graded_varies = not is_constant(_number_graded(lines, i))
    return bool(is_one_size and graded_varies and _could_be_group_sizes(lines, i))


def _is_largest_and_named_so(lines: Lines, i: int, others: FloatArray) -> bool:
    """Whether a line named Total or N is never below another line."""
    line, kind = lines.cells[i], lines.kinds[i]
    is_largest = len(others) > 0 and (line >= others).all()
    # N may mean normal, but then it varies more than the groups' sizes do.
    is_steady = 2 * np.ptp(line) < np.ptp(line + _number_graded(lines, i))
    return bool(is_largest and (kind == "total" or (kind == "count" and is_steady)))


def _fits_unclear_name(lines: Lines, i: int, others: FloatArray) -> bool:
    """Whether a row named Average or Affected, as a grade may be, has the numbers of a margin."""
    row, kind = lines.cells[i], lines.kinds[i]
    if kind == "mean":
        return _spoils_equal_sizes(row, others)
    return bool(kind == "share") and is_number_affected(row, lines.grades)


def _has_name_of_no_grade(lines: Lines, i: int) -> bool:
    """Whether a row is named like Mean or "% affected". A row of zeros changes no result."""
    kind, label = lines.kinds[i], lines.labels[i]
    is_average = kind == "mean" and has_average_word(label)
    is_percentage = kind == "share" and names_percentage(label)
    is_named = lines.are_rows and (is_average or is_percentage) and lines.cells[i].any()
    return bool(is_named) and not _passes_for_a_grade(lines, i)


def _passes_for_a_grade(lines: Lines, i: int) -> bool:
    """Whether a row named in one word stands among the grades, or completes equal group sizes."""
    if is_phrase(lines.labels[i]):
        return False
    completes_sizes = lines.has_equal_sizes and not is_constant(lines.cells[i])
    return completes_sizes or not lines.is_at_edge[i]


def _adds_up(lines: Lines, i: int, others: FloatArray) -> bool:
    """Whether a line is the sum of all other lines, or a row is a subtotal."""
    line = lines.cells[i]
    if len(others) < 2 or not line.any():
        return False
    if (line == others.sum(axis=0)).all():
        # In only two groups, a grade often holds half of each by accident.
        return len(line) > 2 or bool(lines.is_at_edge[i] and line.max() >= 4)
    return lines.are_rows and _is_subtotal(line, others, str(lines.labels[i]))


def _is_subtotal(row: FloatArray, others: FloatArray, label: str) -> bool:
    """Whether a row is the sum of two or more successive rows, and hardly by accident."""
    if len(others) > _MOST_GRADES or not any(map(str.isalpha, label)):
        return False
    running = np.cumsum([np.zeros_like(row), *others], axis=0)
    starts, ends = np.triu_indices(len(running), 2)
    if not (row == running[ends] - running[starts]).all(axis=1).any():
        return False

    if _spoils_equal_sizes(row, others):
        return True
    completes_equal_sizes = is_constant(running[-1] + row) and not is_constant(row)
    if completes_equal_sizes:
        return False
    # A sum equals a count of c with a probability of about 1 / (c + 1), and each run is one try.
    log_probability = np.log(len(starts)) - np.log1p(np.abs(row)).sum()
    return bool(log_probability <= np.log(_SUSPICIOUS)) or any(map(statistic_named, words(label)))


def _covers_a_group_size(lines: Lines, looks_like_margin: BoolArray) -> BoolArray:
    """The rows that are never below the number examined, such as the animals on study."""
    has_one_value = (lines.cells == lines.cells[:, :1]).all(axis=1)
    is_size = (lines.kinds == "count") | (has_one_value & (lines.kinds == ""))
    sizes = lines.cells[looks_like_margin & lines.is_counts & is_size]
    return np.asarray((lines.cells[:, None] >= sizes).all(axis=2).any(axis=1))
