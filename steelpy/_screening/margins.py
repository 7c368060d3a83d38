"""What in a table of counts is not counts, such as the rows Total, No. examined and % affected.

`count_lines` defines a line and a candidate. The rules:

- A candidate at the edge of the table is left out if its cells are not counts, or if they follow
  from the grades.
- A line that has only one of those signs gets a warning; see `suspected_margins`.
- A row with the number examined is refused if the grades add up to less, since a grade is missing.
"""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from .._typing import BoolArray, FloatArray
from .count_lines import SUM_KINDS, Lines, follows_from_grades
from .findings import Finding, proven, suspected
from .names import names_no_result
from .suspected_margins import suspected_margins


def find_margins(
    cells: FloatArray, labels: Sequence[Hashable], what: str, is_placed: BoolArray
) -> Iterator[Finding]:
    """The findings about the lines of `cells`, which `what` calls "row" or "column".

    `is_placed` marks the labels that stand where only a margin would.
    """
    lines = Lines(cells, labels, what == "row", is_placed)
    is_margin = _proven_margins(lines)
    is_suspected = suspected_margins(lines, is_margin)
    for i, label in enumerate(labels):
        name = f"The {what} {label!r}"
        if is_margin[i]:
            yield proven("margin", name, "a margin of the table", [i], "Drop it")
        elif is_suspected[i]:
            fact = f"{name} looks like a margin, but is kept."
            yield suspected("margin", fact, "If it is one, drop it")
        elif lines.are_rows and names_no_result(label) and cells[i].any():
            fact = f"{name} may count those without a result, but is ranked as a grade."
            yield suspected("margin", fact, "If so, drop it")


def _proven_margins(lines: Lines) -> BoolArray:
    """The candidates at the edge whose cells give a second sign, unless no line would be left."""
    counts = lines.cells[lines.is_counts]
    is_sum_of_all_others = (2 * lines.cells == counts.sum(axis=0)).all(axis=1) & (len(counts) > 2)
    is_total = is_sum_of_all_others & np.isin(lines.kinds, SUM_KINDS)
    is_margin = lines.is_candidate & (is_total | ~lines.is_counts)

    # The grades are known only if no candidate is one, so the others all go or all stay.
    undecided = (lines.is_candidate & ~is_margin).nonzero()[0]
    if all(follows_from_grades(lines, i) for i in undecided):
        is_margin = lines.is_candidate
    is_margin = is_margin & lines.is_at_edge
    return is_margin & (not is_margin.all())
