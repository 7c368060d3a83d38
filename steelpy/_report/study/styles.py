"""How each endpoint of a study is shown: its kind of cell, its decimals and its grades.

A style is settled from all of an endpoint's values, so that it reads alike in every by-level.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._data.study.data import StudyData
from ..._fits.described import Described
from ..limits import limit_decimals, rounding_crosses_a_limit
from ..options import StudySummaryOptions
from ..value_profile import ValueProfile
from .requests import requested_digits, requested_kinds
from .values import reported_rows, value_profile


class MeasuredStyle(NamedTuple):
    """Cells with a centre and a spread, such as "12.3 +/- 1.4"."""

    kind: str  # "median", "mean_sd" or "mean_se"
    decimals: int | None  # None for scientific notation
    bound_decimals: int | None = None  # of a quartile such as "<0.1225"; None shows it in full


class GradedStyle(NamedTuple):
    """Cells such as "3/10", which count the observations above a baseline grade.

    A named grade is given by its position among the categories.
    """

    grades: tuple[float, ...]  # all that occur
    baseline: float
    baseline_is_unaffected: bool  # if not, the row must say what it counts


Style = MeasuredStyle | GradedStyle


def choose_styles(
    data: StudyData, described: Described, options: StudySummaryOptions
) -> dict[int, Style]:
    """The style of each test that was run."""
    tests_of: dict[Hashable, list[int]] = {}
    for test in described.tests:
        tests_of.setdefault(data.shown_key(test)[-1], []).append(test)
    values_of = {name: value_profile(data, tests) for name, tests in tests_of.items()}
    kinds = requested_kinds(options.cells, data, values_of)
    digits = requested_digits(options.digits, data, values_of)

    # A single number does not show whether it is a grade, so it follows the other endpoints.
    clearly_graded = list(filter(_is_clearly_graded, values_of.values()))
    study_has_grades = bool(clearly_graded)
    grades_start_at_one = study_has_grades and all(map(_starts_at_one, clearly_graded))

    styles: dict[int, Style] = {}
    for name, tests in tests_of.items():
        values = values_of[name]
        kind = _kind_of_cell(kinds.get(name), values, study_has_grades)
        style: Style
        if kind == "counts":
            style = _graded_style(data, tests, values, grades_start_at_one)
        else:
            decimals = _decimals(data, described, tests, values, digits[name])
            style = MeasuredStyle(kind, decimals, None if digits[name] is None else decimals)
        styles.update(dict.fromkeys(tests, style))
    return styles


def _decimals(
    data: StudyData,
    described: Described,
    tests: list[int],
    values: ValueProfile,
    digits: int | None,
) -> int | None:
    """`digits`, or else the decimals that suit the values. A limit of detection may need more."""
    scales = list(map(data.described(tests[0]).scale, tests)) if values.scale.has_nondetects else []
    if digits is not None:
        return max(digits, limit_decimals(scales))
    decimals = values.decimals(described.quartiles[tests])
    if decimals is not None and any(rounding_crosses_a_limit(x, decimals) for x in scales):
        return max(decimals, limit_decimals(scales))
    return decimals


def _is_clearly_graded(values: ValueProfile) -> bool:
    return values.has_named_grades or (values.looks_graded and len(values.distinct) > 1)


def _starts_at_one(values: ValueProfile) -> bool:
    return not values.has_named_grades and values.distinct[0] == 1


def _kind_of_cell(requested: str | None, values: ValueProfile, study_has_grades: bool) -> str:
    """The kind that was asked for, if the values allow it; by default, the kind that suits them."""
    if requested is None:
        return "counts" if study_has_grades and values.looks_graded else "median"
    if requested == "counts" and not values.can_be_counted:
        return "median"
    if requested.startswith("mean") and values.has_named_grades:
        return "counts"
    return requested


def _graded_style(
    data: StudyData, tests: Sequence[int], values: ValueProfile, grades_start_at_one: bool
) -> GradedStyle:
    baseline = _baseline(values, grades_start_at_one)
    is_unaffected = _is_unaffected(baseline, data, tests, values)
    return GradedStyle(tuple(values.distinct.tolist()), baseline, is_unaffected)


def _baseline(values: ValueProfile, grades_start_at_one: bool) -> float:
    """The grade 0, where the scale has it or runs through it. Otherwise the lowest grade."""
    categories = values.scale.categories
    if categories is not None:
        return categories.index(0) if 0 in categories else 0
    if values.distinct.tolist() == [1]:
        # Every animal has the finding, unless the study's other scales start at 1.
        return 1.0 if grades_start_at_one else 0.0
    return max(float(values.distinct[0]), 0.0)


def _is_unaffected(
    baseline: float, data: StudyData, tests: Sequence[int], values: ValueProfile
) -> bool:
    """Whether the baseline means "no finding", so that those above it are "the affected".

    That holds for the "no" of a yes/no finding, and for a 0 that some control has. The lowest
    named grade may be a finding itself, such as "decreased", so half of the controls must have it.
    Without a control, only a 0 that some group has will do.
    """
    grades = values.scale.categories or values.distinct.tolist()
    if set(grades) <= {0, 1} and baseline == 0:
        return True
    baseline_grade = grades[int(baseline)] if values.has_named_grades else baseline
    if data.control is None:
        return baseline_grade == 0 and baseline in values.distinct
    n_controls_at_baseline = 0
    for test in tests:
        rows = reported_rows(data, test)
        is_counted = (rows.groups == data.control) & (rows.values == baseline)
        n_controls_at_baseline += int(rows.counts[is_counted].sum())
    if baseline_grade == 0:
        return n_controls_at_baseline > 0
    n_controls = int(data.described_sizes[tests, data.control].sum())
    return values.has_named_grades and 2 * n_controls_at_baseline >= n_controls
