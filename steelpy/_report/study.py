"""The table that a study report prints: endpoints by doses, in a block for each `by` level."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .._analysis.described import Described
from .._analysis.study import StudyAnalysis
from .._data.study.naming import named
from .._inference.options import Options
from .._typing import Array
from . import formats, methods
from .contents import side_by_side, titled
from .study_notes import checked
from .summary import Summary, Table

HIGHER, LOWER, DOUBTFUL = "*+", "*-", "?"
_DIGITS = 4
_MOST_REASONS = 20


class Verdicts(NamedTuple):
    """The mark for each test and treatment, and the notes that explain the doubtful ones."""

    marks: Array
    notes: list[str]


def verdicts(study: StudyAnalysis, options: Options) -> Verdicts:
    alpha = options.alpha
    marks = np.where(study.pvalues <= alpha, np.where(study.z < 0, LOWER, HIGHER), "").astype(
        object
    )
    found = checked(study, alpha)
    marks[found.is_doubted] += DOUBTFUL
    return Verdicts(marks, found.notes)


def legend(options: Options, marks: Array) -> str:
    meanings = {HIGHER: "higher", LOWER: "lower"}
    if not options.two_sided:
        del meanings[LOWER if options.alternative == "greater" else HIGHER]
    text = ", ".join(f"{mark} significantly {word}" for mark, word in meanings.items())
    text += f" than the control (adjusted p at most {options.alpha:g})"
    is_doubted = any(DOUBTFUL in mark for mark in set(marks.ravel().tolist()))
    return text + (f"; {DOUBTFUL} the verdict is in doubt" if is_doubted else "")


def name_of_test(study: StudyAnalysis) -> str:
    return methods.TEST_NAMES[study.trend or "steel"]


def methods_used(study: StudyAnalysis) -> str:
    counts = Counter(method for method, _ in study.used if method)
    if len(counts) < 2:
        return next(iter(counts), study.methods[0])
    return ", ".join(f"{method} ({count:,})" for method, count in counts.items())


def summary(
    study: StudyAnalysis, described: Described, options: Options, title: str | None
) -> Summary:
    data, title = study.data, titled(title, f"{name_of_test(study)}: endpoints by group")
    marks, notes = verdicts(study, options)
    by_block = groupby(range(len(data)), key=lambda test: data.shown_key(test)[:-1])
    tables = [_block(study, described, key, list(tests), marks) for key, tests in by_block]
    remarks = [
        "Each cell has the median (n) and [the first and third quartiles].",
        f"{name_of_test(study)}, {options.alternative}: {legend(options, marks)}.",
        "P-values are adjusted within an endpoint, and not across endpoints"
        + (" or blocks." if len(tables) > 1 else "."),
    ]
    notes = [*data.notes, *filter(None, [study.doses.conflict]), *notes, *_reasons(study)]
    return Summary(title, [_header(study, options), *tables], remarks, notes)


def _header(study: StudyAnalysis, options: Options) -> Table:
    data = study.data
    left = {
        "Endpoints tested:": f"{len(data) - len(study.reasons):,} of {len(data):,}",
        "Groups:": f"{formats.label(data.grouping)} ({len(data.labels)} levels)",
        "Control:": formats.label(data.labels[data.control]),
    }
    if data.by_names:
        left["By:"] = ", ".join(map(formats.label, data.by_names))
    right = {
        "Alternative:": options.alternative,
        "Method:": methods_used(study)
        + (" (chosen by auto)" if study.methods[0] == "auto" else ""),
        **({} if study.trend else {"Tie convention:": options.ties}),
        "Adjustment:": "step-down" if study.trend else options.adjust,
        "Alpha:": f"{options.alpha:g}",
    }
    return side_by_side(left, right)


def _block(
    study: StudyAnalysis, described: Described, key: tuple, tests: list[int], marks: Array
) -> Table:
    data, order = study.data, study.doses.positions
    stub = formats.label(data.by_names[-1]) if data.is_long else "endpoint"
    headers = (stub, *(formats.label(data.labels[level]) for level in order))
    rows = []
    for test in tests:
        cells = dict(
            zip(study.numbering, _cells(study, described, test, ["", *marks[test]]), strict=True)
        )
        name = formats.label(data.shown_key(test)[-1])
        rows.append((name, *(cells[level] for level in order)))
    pairs = zip(data.by_names, key, strict=False)
    caption = ", ".join(f"{formats.label(name)} = {formats.label(level)}" for name, level in pairs)
    return Table(headers, tuple(rows), "l" + "c" * len(order), caption)


def _cells(study: StudyAnalysis, described: Described, test: int, marks: list[str]) -> list[str]:
    if test in study.reasons:
        return ["not tested"] * len(marks)
    sizes, grades = study.data.sizes[test, study.numbering], study.data.scale(test).categories
    values = described.quartiles[test].ravel().tolist()
    texts = formats.column(values, _DIGITS)
    if grades is not None:
        texts = [formats.label(grades[int(x)]) if x == x else "" for x in values]
    return [
        f"{texts[3 * i + 1]}{mark} (n={n})\n[{texts[3 * i]}, {texts[3 * i + 2]}]"
        if n
        else "no data"
        for i, (n, mark) in enumerate(zip(sizes.tolist(), marks, strict=True))
    ]


def _reasons(study: StudyAnalysis) -> list[str]:
    tests_by_reason: dict[str, list[int]] = {}
    for test, reason in sorted(study.reasons.items()):
        tests_by_reason.setdefault(reason, []).append(test)
    notes = [
        f"Not tested, {named(study.data, tests)}: {reason}"
        for reason, tests in list(tests_by_reason.items())[:_MOST_REASONS]
    ]
    if len(tests_by_reason) > _MOST_REASONS:
        notes.append("More endpoints were not tested: `reasons` in the results says why.")
    return notes
