"""What in a table of counts is not counts. Arrays have a line for each row, or for each column."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._errors import Refusal
from .._typing import Array, BoolArray, FloatArray
from .arithmetic import tolerance
from .findings import Finding, proven, suspected
from .names import names_groups, names_no_result, statistic_named, words

_MOST_GRADES = 30  # among more rows, some run has any sum
# Small counts add up by chance. This is the least product of a row's counts, each plus one, for
# each run that is tried.
_TELLING = 10


def find_margins(
    lines: FloatArray, labels: Sequence[Any], what: str, is_placed: BoolArray
) -> Iterator[Finding]:
    """`what` is row or column. `is_placed` marks labels that only a margin would have there."""
    kinds = np.array([statistic_named(label) for label in labels])
    is_counts = (lines % 1 == 0).all(axis=1)
    counts, is_row = lines[is_counts], what == "row"
    is_suspect = np.isin(kinds, ("total", "count", "share", "mean")) | is_placed
    is_suspect |= ~is_counts & (kinds != "")
    grades = lines[~is_suspect]
    is_margin = is_suspect & ~is_counts
    is_sum = (2 * lines == counts.sum(axis=0)).all(axis=1) & (len(counts) > 2)
    is_margin |= is_suspect & is_sum & np.isin(kinds, ("total", "count", ""))
    # Sums of the grades prove something only if no other suspect turns out to be a grade.
    rest = (is_suspect & ~is_margin).nonzero()[0]
    if all(_is_derived(lines[i], grades, kinds[i], is_row) for i in rest):
        is_margin = is_suspect
    is_word = np.array([isinstance(label, str) for label in labels])
    # Margins stand before or after the grades.
    is_edge = is_word & [
        is_suspect[:i].all() or is_suspect[i + 1 :].all() for i in range(len(lines))
    ]
    is_margin, is_odd = is_margin & is_edge, np.zeros_like(is_edge)
    is_kept, is_large = is_counts & ~is_margin, np.zeros_like(is_edge)
    for i in (is_word & is_kept & (is_edge | (len(lines) <= _MOST_GRADES))).nonzero()[0]:
        line, kind, is_other = lines[i], kinds[i], np.arange(len(lines)) != i
        others = lines[is_kept & is_other]
        seen = lines[is_other & is_counts & ~np.isin(kinds, ("total", "share"))].sum(axis=0)
        is_large[i] = (line >= others).all()
        is_size = is_row and is_edge[i] and (line >= np.maximum(seen, counts.max(axis=0))).all()
        if is_size and kind == "count" and len(labels[i]) > 3 and np.ptp(line) <= line.min():
            raise Refusal(
                f"The row {labels[i]!r} is a margin, not a grade, and the grades add up to less. "
                "Replace it with a first row for those without a finding, or pass as_is=True."
            )
        is_round = not np.ptp(line) and line[0] >= 4 and (len(line) > 2 or line[0] % 5 == 0)
        # N may mean normal, but then it varies more than the groups' sizes do.
        is_n = kind == "count" and 2 * np.ptp(line) < np.ptp(line + seen)
        is_odd[i] = (
            _adds_up(line, others, labels[i], is_row, is_edge[i])
            or (is_size and is_round and np.ptp(seen) > 0)
            or (is_edge[i] and is_large[i] and len(others) > 0 and (kind == "total" or is_n))
            or (is_edge[i] and is_suspect[i] and _is_derived(line, grades, kind, is_row))
        )
    # A row that is never below the number examined, such as the animals on study, is no grade.
    is_constant = (lines == lines[:, :1]).all(axis=1) & (kinds == "")
    sizes = lines[(is_odd | is_margin) & is_counts & ((kinds == "count") | is_constant)]
    is_odd |= is_large & is_row & (lines[:, None] >= sizes).all(axis=2).any(axis=1) & is_edge
    for i, label in enumerate(labels):
        name = f"The {what} {label!r}"
        if is_margin[i]:
            yield proven("margin", name, "a margin of the table", [i], "Drop it")
        elif is_odd[i]:
            fact = f"{name} looks like a margin, but is kept."
            yield suspected("margin", fact, "If it is one, drop it")
        elif is_row and names_no_result(label) and lines[i].any():
            fact = f"{name} may count those without a result, but is ranked as a grade."
            yield suspected("margin", fact, "If so, drop it")


@np.errstate(all="ignore")
def _is_derived(line: FloatArray, grades: FloatArray, kind: str, is_row: bool) -> bool:
    """Whether it is the total; or of the grades above the lowest, the number or the percentage."""
    total, affected = grades.sum(axis=0), grades[1:].sum(axis=0)
    if kind in ("total", "count", "") and (line == total).all():
        return len(grades) > 1 or (len(grades) == 1 and kind == "total")
    if not is_row or kind in ("mean", "") or not affected.any():
        return False
    is_share = kind == "share" and (np.abs(line - 100 * affected / total) <= tolerance(line)).all()
    return bool(is_share or (kind != "count" and len(grades) > 2 and (line == affected).all()))


def _adds_up(line: FloatArray, others: FloatArray, label: str, is_row: bool, is_edge: bool) -> bool:
    """Whether it is the sum of the others; or of a run of them, and hardly by chance."""
    if len(others) < 2 or not line.any():
        return False
    if (line == (rest := others.sum(axis=0))).all():
        # In only two groups, a grade often holds half of each by chance.
        return len(line) > 2 or bool(is_edge and line.max() >= 4)
    if not is_row or len(others) > _MOST_GRADES or not any(map(str.isalpha, label)):
        return False
    sums = np.cumsum([0 * line, *others], axis=0)
    starts, ends = np.triu_indices(len(sums), 2)
    is_telling = np.log1p(np.abs(line)).sum() >= np.log(_TELLING * len(starts))
    is_telling |= any(map(statistic_named, words(label)))
    # Groups of one size without the row speak for a margin, and with it for a grade.
    is_even, is_even_without = not np.ptp(rest + line), not np.ptp(rest)
    is_likely = is_telling if is_even == is_even_without else is_even_without
    return bool(is_likely and (line == sums[ends] - sums[starts]).all(axis=1).any())


def find_transposed(
    counts: Array, columns: Sequence[Any], row_name: Any, has_control_row: bool
) -> Iterator[Finding]:
    """Doses as rows: a control among them, signs as columns, or rows of one size."""
    are_signs = all(isinstance(x, str) and not x.strip("+-\u00b1\u2212 ") for x in columns)
    sizes = counts.sum(axis=1)
    is_even = len(sizes) > 2 and sizes[0] >= 5 and not np.ptp(sizes) and np.ptp(counts.sum(axis=0))
    if (are_signs and len(columns) > 2) or has_control_row or names_groups(row_name) or is_even:
        fact = "The table's rows look like the groups, but are ranked as its values."
        yield suspected("transposed", fact, "If the columns are the grades, pass table.T")
