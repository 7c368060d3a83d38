"""Notes on the rows that would puzzle a reader: cells against their marks, and untested rows."""

from collections.abc import Mapping
from itertools import compress

import numpy as np

from ..._data.study.naming import in_words
from ..._errors import for_report
from ..._fits.study import StudyFit
from ..._messages import plural
from ..._typing import BoolArray
from .. import design, formats
from ..render.symbols import DOUBTFUL, PLUS_MINUS, RAISED
from .cells import Entry
from .notes import MOST_DETAILED

# Notes must stay few and short enough to be read.
_MOST_CAUSES = 20
_MOST_EXAMPLES = 4


def on_cells_against_arrows(study: StudyFit, entries: Mapping[int, Entry]) -> list[str]:
    """A cell marked as a rise may show a number that is no higher than the control's."""
    puzzling = {test: entry for test, entry in entries.items() if entry.is_against_arrow.any()}
    if not puzzling:
        return []
    sentences = [
        "The cell does not differ from the control's as its arrow says: "
        f"{_cells_in_words(study, puzzling)}.",
        *design.reasons_against_arrows(study.data),
    ]
    centres = {entry.centre for entry in puzzling.values()}
    if study.trend:
        sentences.append("The arrow is for the trend over the doses up to there.")
    if "mean" in centres:
        sentences.append("A few extreme values can move a mean, but hardly the ranks.")
    if "median" in centres:
        sentences.append("The test is on all the ranks, and not on the median alone.")
    return [" ".join(sentences)]


def _cells_in_words(study: StudyFit, puzzling: Mapping[int, Entry]) -> str:
    """As in "alt (F) at 10, 30; bun (M) at 30". Many endpoints are given without their doses."""
    data = study.data
    if len(puzzling) > MOST_DETAILED:
        return in_words(data, list(puzzling))
    labels = [formats.label(data.labels[level]) for level in data.doses.positions]
    by_dose = [study.numbering.index(level) for level in data.doses.positions]
    return "; ".join(
        f"{in_words(data, [test])} at "
        + ", ".join(compress(labels, entry.is_against_arrow[by_dose]))
        for test, entry in puzzling.items()
    )


def on_cells_against_letters(
    study: StudyFit, entries: Mapping[int, Entry], alpha: float
) -> list[str]:
    """Two groups that differ in their ranks may show equal numbers, or numbers in reverse order."""
    rejected = study.pvalues <= alpha
    puzzling = [
        test
        for test in np.flatnonzero(rejected.any(axis=1)).tolist()
        if (rejected[test] & _is_against_ranks(study, test, entries[test])).any()
    ]
    if not puzzling:
        return []
    sentences = [
        "Two groups differ significantly, but their cells show the same number, or point the other "
        f"way than their ranks: {in_words(study.data, puzzling)}.",
        *design.reasons_against_arrows(study.data),
        "The test is on all the ranks, and not on the numbers shown.",
    ]
    return [" ".join(sentences)]


def _is_against_ranks(study: StudyFit, test: int, entry: Entry) -> BoolArray:
    """For each pair, whether its cells read the same, or differ the other way than its z."""
    first, second = study.family.first, study.family.second
    if entry.kind == "grades":  # these cells have no number
        return np.zeros(len(first), dtype=bool)
    is_higher = entry.centres[second] > entry.centres[first]
    is_lower = entry.centres[second] < entry.centres[first]
    printed = np.array([_printed_centre(cell) for cell in entry.cells])
    return np.where(study.z[test] > 0, is_lower, is_higher) | (printed[first] == printed[second])


def _printed_centre(cell: str) -> str:
    """The cell without its marks and its spread."""
    for start in (RAISED, "\n", f" {PLUS_MINUS} "):
        cell = cell.partition(start)[0]
    return cell.removesuffix(DOUBTFUL)


def on_rounding(study: StudyFit, entries: Mapping[int, Entry]) -> list[str]:
    tests = [test for test, entry in entries.items() if entry.is_hidden_by_rounding]
    if not tests:
        return []
    return [
        "A marked cell differs from the control's by less than its decimals show: "
        f"{in_words(study.data, tests)}."
    ]


def on_untested(study: StudyFit, shown_tests: list[int]) -> list[str]:
    """A note for each cause. Reasons that differ only in their examples have the same cause."""
    causes = list(_examples_by_cause(study, shown_tests).items())
    notes = []
    for cause, example_of in causes[:_MOST_CAUSES]:
        endpoints = in_words(study.data, list(example_of))
        examples = _joined(list(dict.fromkeys(example_of.values())))
        notes.append(f"Not tested statistically: {endpoints}. {cause}{examples}")
    n_left = sum(len(example_of) for _, example_of in causes[_MOST_CAUSES:])
    if n_left:
        notes.append(
            f"Not tested statistically, for other reasons: {plural(n_left, 'more endpoint')}."
        )
    return notes


def _examples_by_cause(study: StudyFit, shown_tests: list[int]) -> dict[str, dict[int, str]]:
    """A reason reads "cause: example". The result has each cause's examples, by test."""
    by_cause: dict[str, dict[int, str]] = {}
    for test in shown_tests:
        if test not in study.reasons:
            continue
        # Without the endpoint's name, many endpoints can share one cause.
        subject = f"{study.data.key(test)[-1]!r} has"
        reason = for_report(study.reasons[test]).replace(subject, "The results have")
        cause, colon, example = reason.partition(": ")
        by_cause.setdefault(cause + colon, {})[test] = example
    return by_cause


def _joined(examples: list[str]) -> str:
    if len(examples) > _MOST_EXAMPLES:
        examples = [*examples[:_MOST_EXAMPLES], "and others."]
    *earlier, last = examples
    return "; ".join([*(example.removesuffix(".") for example in earlier), last])
