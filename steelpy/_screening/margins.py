"""What in a table of counts is not counts. Arrays have a line for each row, or for each column."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._errors import Refusal
from .._typing import Array, BoolArray, FloatArray
from .arithmetic import tolerance
from .findings import Finding, proven, suspected
from .names import names_groups, statistic_named, words


def find_margins(
    lines: FloatArray, labels: Sequence[Any], what: str, is_placed: BoolArray
) -> Iterator[Finding]:
    """`what` is row or column. `is_placed` marks labels that only a margin would have there."""
    kinds = np.array([statistic_named(label) for label in labels])
    is_counts = (lines % 1 == 0).all(axis=1)
    everything = lines[is_counts].sum(axis=0)
    # Margins stand before or after the grades.
    is_grade = (~np.isin(kinds, ("total", "count", "share", "mean")) & ~is_placed) & (
        is_counts | (kinds == "")
    )
    grades = lines[is_grade]
    total, is_row = grades.sum(axis=0), what == "row"
    for i, (line, label, kind) in enumerate(zip(lines, labels, kinds, strict=True)):
        is_edge, name = not (is_grade[:i].any() and is_grade[i + 1 :].any()), f"{what} {label!r}"
        if not isinstance(label, str) or not is_edge:
            continue
        is_sum = (
            kind in ("total", "count", "")
            and is_counts.sum() > 2
            and (2 * line == everything).all()
        )
        if is_grade[i]:
            is_odd = _adds_up(line, lines[is_grade & (np.arange(len(lines)) != i)], label, is_row)
        elif is_sum or not is_counts[i] or _is_derived(line, grades, kind, is_row):
            yield proven("margin", f"The {name}", "a margin of the table", [i], "Drop it")
            continue
        elif (
            is_row
            and kind == "count"
            and len(label) > 3
            and (line >= np.maximum(total, lines[is_counts].max(axis=0))).all()
            and np.ptp(line) <= line.min()
        ):
            raise Refusal(
                f"The row {label!r} is a margin, not a grade, and the grades add up to less. "
                "Replace it with a first row for those without a finding, or pass as_is=True."
            )
        else:
            is_odd = len(grades) > 1 and (kind == "total" or (kind == "mean" and i > 0))
            is_odd |= len(grades) > 1 and is_row and (line >= total).all() and not np.ptp(line)
        if is_odd:
            yield suspected(
                "margin", f"The {name} looks like a margin, but is kept.", "If it is one, drop it"
            )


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


def _adds_up(line: FloatArray, others: FloatArray, label: str, is_row: bool) -> bool:
    """Whether a line with an unknown name is the sum of the others, or a total of the last few."""
    if len(others) < 2 or not line.any():
        return False
    sums = np.cumsum(others[::-1], axis=0)[1:]
    says_total = "total" in map(statistic_named, words(label))
    is_sum = (line == (sums if says_total else sums[-1:])).all(axis=1).any()
    is_size = is_row and len(line) > 2 and not np.ptp(line) and (line >= sums[-1]).all()
    return bool(is_sum or (is_size and np.ptp(sums[-1]) > 0))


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
