"""What a study's table says of one test, group by group.

Lists and arrays by group follow the study's `numbering`, which has the control first.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._fits.described import Described
from ..._fits.study import StudyFit
from ..._ranks.scale import Scale
from ..._typing import BoolArray, FloatArray, IntArray
from .. import design, formats
from ..limits import rounded_outwards
from ..means import mean_cells
from ..render.symbols import DOUBTFUL, DOWN, INDENT, UP
from .styles import GradedStyle, MeasuredStyle
from .values import reported_rows

# This word takes the stars where no fraction shows the effect, as in "10/10" and then "grades*".
ON_GRADES = "grades"


class GradeRow(NamedTuple):
    """An indented row, with each group's count at one grade."""

    heading: str
    cells: list[str]


class Entry(NamedTuple):
    """A test's row in the table, and the rows of its grades."""

    # As really shown: "median" where there is no mean, and "grades" where there is no fraction.
    kind: str
    cells: list[str]
    # Each cell's mean, median or fraction, unrounded. A named grade is its position.
    centres: FloatArray  # NaN for a non-detect, and where the kind is "grades"
    is_against_arrow: BoolArray  # whether a cell's number fails to differ as its arrow says
    grade_rows: Sequence[GradeRow] = ()
    what_is_counted: str = ""  # by the fractions, unless they count the affected
    lacks_percent: bool = False  # in some cell, though percentages were asked for
    is_hidden_by_rounding: bool = False  # whether some marked centre prints as the control's does
    noec_cells: Sequence[str] = ()  # if asked for: the NOEC, the LOEC and any effect at the NOEC

    @property
    def is_graded(self) -> bool:
        return self.kind in ("counts", "grades")

    @property
    def centre(self) -> str:
        """For measurements, "mean" or "median"."""
        return self.kind.partition("_")[0]


def measured_entry(
    study: StudyFit, described: Described, test: int, style: MeasuredStyle, marks: list[str]
) -> Entry:
    """Means if they were asked for and every group has a mean, and otherwise medians."""
    sizes = study.data.described_sizes[test, study.numbering]
    means = described.moments[test, :, 0]
    if style.kind == "median" or not np.isfinite(means[sizes > 0]).all():
        scale = study.data.described(test).scale(test)
        return _median_entry(described, test, scale, style, marks)
    texts = mean_cells(style.kind, described.moments[test], sizes, style.decimals)
    cells = [text + mark for text, mark in zip(texts, marks, strict=True)]
    is_hidden = _is_hidden_by_rounding(means, style.decimals, marks)
    is_against_arrow = _is_against_arrow(means, marks)
    return Entry(style.kind, cells, means, is_against_arrow, is_hidden_by_rounding=is_hidden)


def _median_entry(
    described: Described, test: int, scale: Scale, style: MeasuredStyle, marks: list[str]
) -> Entry:
    quartiles = described.quartiles_of(test).tolist()  # (groups, 3)
    medians = described.quartiles[test, :, 1]
    if scale.has_named_grades:
        texts = [list(map(formats.label, group)) for group in quartiles]
        position_of = {grade: position for position, grade in enumerate(scale.categories or ())}
        medians = np.array([position_of.get(median, np.nan) for _, median, _ in quartiles])
        is_hidden = False
    else:
        texts = [[_number_or_limit(x, scale, style) for x in group] for group in quartiles]
        is_hidden = _is_hidden_by_rounding(medians, style.decimals, marks)
    cells = [
        f"{median}{mark}\n[{q1}, {q3}]" for (q1, median, q3), mark in zip(texts, marks, strict=True)
    ]
    is_against_arrow = _is_against_arrow(medians, marks)
    return Entry("median", cells, medians, is_against_arrow, is_hidden_by_rounding=is_hidden)


def _number_or_limit(value: float | str, scale: Scale, style: MeasuredStyle) -> str:
    """A quartile beside non-detects may be a text such as "<0.1"."""
    if isinstance(value, str):
        return str(rounded_outwards(value, scale, style.bound_decimals))
    return formats.rounded(value, style.decimals)


def with_percentages(
    entry: Entry, study: StudyFit, test: int, percentages: Mapping[str, FloatArray]
) -> Entry:
    """`percentages` has an array (tests, groups) for "mean" and for "median"."""
    of_control = percentages[entry.centre][test]
    cells = [
        cell if math.isnan(percentage) else f"{cell}\n({formats.percent(percentage)})"
        for cell, percentage in zip(entry.cells, of_control.tolist(), strict=True)
    ]
    has_data = study.data.sizes[test, study.numbering] > 0
    return entry._replace(cells=cells, lacks_percent=bool(np.isnan(of_control[has_data]).any()))


def _is_against_arrow(centres: FloatArray, marks: list[str]) -> BoolArray:
    is_up = np.array([UP in mark for mark in marks])
    is_down = np.array([DOWN in mark for mark in marks])
    control = centres[0]
    return (is_up & (centres <= control)) | (is_down & (centres >= control))


def _is_hidden_by_rounding(centres: FloatArray, decimals: int | None, marks: list[str]) -> bool:
    control = centres[0]
    marked = (centre for centre, mark in zip(centres, marks, strict=True) if "*" in mark)
    return any(
        abs(centre - control) > 0  # which is false for the NaN of a non-detect
        and formats.rounded(centre, decimals) == formats.rounded(control, decimals)
        for centre in marked
        if math.isfinite(centre)
    )


def graded_entry(study: StudyFit, test: int, style: GradedStyle, marks: list[str]) -> Entry:
    """Fractions such as "3/10", and beneath them the count at each grade."""
    grades = sorted({style.baseline, *style.grades})
    baseline = grades.index(style.baseline)
    counts = _counts_by_grade(study, test, grades)
    names = [_grade_name(grade, study.data.described(test).scale(test)) for grade in grades]
    word = design.word_for_a_grade(study.data, test)
    grade_rows = _grade_rows(names, word, counts)

    # A scale such as -2 to 2 has findings on both sides of its baseline, and so no fraction.
    may_go_lower = baseline > 0 and not style.baseline_is_unaffected
    if counts[:baseline].any() or may_go_lower:
        cells = [mark if mark in ("", DOUBTFUL) else ON_GRADES + mark for mark in marks]
        no_centres = np.full(len(marks), np.nan)
        return Entry("grades", cells, no_centres, np.zeros(len(marks), dtype=bool), grade_rows)

    counts_above = counts[baseline + 1 :]
    pools_strata = design.cells_pool_strata(study.data)
    entry = _fractions(counts_above, counts.sum(axis=0), marks, pools_strata)
    if not style.baseline_is_unaffected:
        return entry._replace(grade_rows=grade_rows, what_is_counted=_above(names[baseline], word))
    fractions_say_all = set(names) == {0, 1} or not counts_above.any()
    return entry if fractions_say_all else entry._replace(grade_rows=grade_rows)


def _counts_by_grade(study: StudyFit, test: int, grades: list[float]) -> IntArray:
    """As (grades, groups)."""
    rows = reported_rows(study.data, test)
    counts = np.zeros((len(grades), len(study.data.labels)), dtype=np.int64)
    np.add.at(counts, (np.searchsorted(grades, rows.values), rows.groups), rows.counts)
    return counts[:, study.numbering]


def _fractions(
    counts_above: IntArray, sizes: IntArray, marks: list[str], pools_strata: bool
) -> Entry:
    """The row of fractions, without the rows of its grades.

    `counts_above` is (grades above the baseline, groups). Where the control and a dose both have
    10/10, the effect is one of severity, so the mark goes on the word "grades".
    """
    n_above = counts_above.sum(axis=0)
    shares = n_above / np.maximum(sizes, 1)
    is_against_arrow = _is_against_arrow(shares, marks)
    # A trend's arrow may come from the lower doses, and then the grades do not explain it either.
    is_by_severity = is_against_arrow & _has_grade_with_arrow(counts_above, sizes, marks)
    cells = []
    for group, mark in enumerate(marks):
        cell = f"{n_above[group]}/{sizes[group]}"
        if is_by_severity[group]:
            cell += f"\n{ON_GRADES}"
        cells.append(cell + mark)
    if not pools_strata:  # severity is then the whole explanation
        is_against_arrow &= ~is_by_severity
    return Entry("counts", cells, shares, is_against_arrow)


def _has_grade_with_arrow(counts_above: IntArray, sizes: IntArray, marks: list[str]) -> BoolArray:
    """For each group, whether the share at or above some grade differs as the arrow says."""
    shares = np.cumsum(counts_above[::-1], axis=0) / np.maximum(sizes, 1)
    has_one = np.zeros(len(marks), dtype=bool)
    for at_or_above in shares:
        has_one |= ~_is_against_arrow(at_or_above, marks)
    return has_one


def _grade_rows(names: list[Hashable], word: str, counts: IntArray) -> list[GradeRow]:
    return [
        GradeRow(INDENT + _grade_heading(name, word), list(map(str, row)))
        for name, row in zip(names, counts.tolist(), strict=True)
        if any(row)
    ]


def _grade_name(value: float, scale: Scale) -> Hashable:
    if scale.categories is not None:
        return scale.categories[int(value)]
    return value if value % 1 else int(value)


def _grade_heading(name: Hashable, word: str) -> str:
    """As in "grade 2", "median 1.5" or "mild"."""
    is_number = type(name) in (int, float)  # but not bool
    return f"{word} {name:g}" if is_number else formats.label(name).strip()


def _above(name: Hashable, word: str) -> str:
    """As in "above grade 1", "above mild" or "median above 1"."""
    return f"above {_grade_heading(name, word)}" if word == "grade" else f"{word} above {name}"
