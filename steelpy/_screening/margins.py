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
    for i, (line, label, kind) in enumerate(zip(lines, labels, kinds, strict=True)):
        is_other, name = np.arange(len(lines)) != i, f"The {what} {label!r}"
        if not isinstance(label, str) or not (is_suspect[:i].all() or is_suspect[i + 1 :].all()):
            continue  # margins stand before or after the grades
        if is_margin[i]:
            yield proven("margin", name, "a margin of the table", [i], "Drop it")
            continue
        seen = lines[is_other & is_counts & ~np.isin(kinds, ("total", "share"))].sum(axis=0)
        is_size = is_row and (line >= np.maximum(seen, counts.max(axis=0, initial=0))).all()
        if is_size and kind == "count" and len(label) > 3 and np.ptp(line) <= line.min():
            raise Refusal(
                f"{name} is a margin, not a grade, and the grades add up to less. Replace it with "
                "a first row for those without a finding, or pass as_is=True."
            )
        is_odd = kind == "total" or (kind == "mean" and i > 0) or (is_size and not np.ptp(line))
        is_odd = is_odd or _is_derived(line, grades, kind, is_row)
        if not is_suspect[i]:
            is_odd = _adds_up(line, lines[~is_suspect & is_other], label, is_row)
        if is_odd and len(grades) > 1:
            fact = f"{name} looks like a margin, but is kept."
            yield suspected("margin", fact, "If it is one, drop it")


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
