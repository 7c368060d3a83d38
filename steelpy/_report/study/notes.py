"""A study's warnings: what single fits would say, gathered into one for each kind."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._data.study.data import StudyData
from ..._data.study.naming import gathered, in_words
from ..._errors import for_report
from ..._fits.base import Fit
from ..._fits.study import StudyFit
from ..._null.running import Job
from ..._null.shared import SharedNulls
from ..._typing import BoolArray
from .. import caveats
from ..render.symbols import CONTRARY, DOUBTFUL

# Each kind of doubt, whatever the dose.
MEANINGS = {
    "reach": "the test cannot reach alpha, so it would miss any effect",
    "approximation": "the randomization test, which is the more reliable, disagrees",
    "unconfirmed": "the randomization test may disagree",
    "unsettled": "the simulated p-value is too near to alpha",
    "downturn": "Steel's test finds an effect that the trend test clears",
}
_UNDOUBTED = {
    "contrary": (f"Marked {CONTRARY}", "the response is not monotone"),
    "direction": (
        "Unmarked, as the test is one-sided",
        "a clear effect in the direction not tested",
    ),
}
MOST_DETAILED = 12  # endpoints in a note, which must stay short enough to be read


class Gathering:
    """For each kind of message, the tests that have it and the first one's wording."""

    def __init__(self, data: StudyData) -> None:
        self._data = data
        self._tests: dict[str, set[int]] = defaultdict(set)
        self._first: dict[str, tuple[int, str]] = {}

    def add(self, test: int, messages: Mapping[str, str]) -> None:
        for kind, message in messages.items():
            self._tests[kind].add(test)
            self._first[kind] = min(self._first.get(kind, (test, message)), (test, message))

    def add_alike(self, kind: str, tests: Iterable[int]) -> None:
        """More tests for a kind that has its wording."""
        self._tests[kind].update(tests)

    def messages(self) -> list[str]:
        return [
            gathered(self._data, [first, *sorted(self._tests[kind] - {first})], message)
            for kind, (first, message) in self._first.items()
        ]


class Checked(NamedTuple):
    """Masks with a row for each test and a column for each treatment, and the notes on them."""

    is_doubted: BoolArray
    is_contrary: BoolArray  # a trend rejects the dose, whose own comparison points the other way
    notes: list[str]
    caveats: list[str]  # the kinds behind `is_doubted`


def checked(study: StudyFit, alpha: float) -> Checked:
    data, is_one_sided = study.data, not study.options.two_sided
    cautions: dict[str, dict[int, str]] = defaultdict(dict)
    briefs: dict[str, dict[int, str]] = defaultdict(dict)
    is_doubted, is_contrary = np.zeros((2, *study.pvalues.shape), dtype=bool)
    shared = SharedNulls()
    suspects = np.flatnonzero(study.is_tested & ~study.without_caveats(alpha, shared))
    for test, fitted in study.each(suspects.tolist(), shared):
        fit = fitted.at_alpha(alpha)
        for caveat in caveats.on_reporting(fit):
            marked = is_contrary if caveat.kind == "contrary" else is_doubted
            marked[test, study.columns_of(fit)] |= caveat.affected
            briefs[caveat.kind][test] = caveat.brief
        for caveat in caveats.other_direction(fit) if is_one_sided else []:
            briefs[caveat.kind][test] = caveat.brief
        for kind, message in (_by_kind(study, test, fitted, []) | fitted.report_notes).items():
            cautions[kind][test] = message
    # Those with few endpoints come first, so that a reader can tell the others by exclusion.
    kinds = sorted(briefs, key=lambda kind: len(briefs[kind]))
    notes = [_on_caution(data, by_test) for by_test in cautions.values()]
    notes += [_on_doubt(data, kind, briefs[kind]) for kind in kinds]
    return Checked(is_doubted, is_contrary, notes, [x for x in kinds if x not in _UNDOUBTED])


def _on_caution(data: StudyData, messages: dict[int, str]) -> str:
    first, *others = dict.fromkeys(map(for_report, messages.values()))
    if others or not first:
        return gathered(data, list(messages), first)
    return f"{in_words(data, list(messages))}: {first}"


def _on_doubt(data: StudyData, kind: str, briefs: dict[int, str]) -> str:
    start, meaning = _UNDOUBTED.get(kind, (f"Marked {DOUBTFUL}", MEANINGS.get(kind)))
    if meaning and len(briefs) > MOST_DETAILED:
        return f"{start}, in {in_words(data, list(briefs))}: {meaning}."
    return " ".join([f"{start}.", *(f"{in_words(data, [x])}: {briefs[x]}." for x in briefs)])


def on_fitting(study: StudyFit, job: Job) -> list[str]:
    """Fit the study, and gather what each of its single fits would warn of."""
    gathering, flagged = Gathering(study.data), study.fit_in_batches(job)
    # Arrays show which tests have a kind of trouble, and a single fit of the first words it.
    examples = {min(tests) for tests in flagged.certain.values() if tests}
    twins = {tests[0]: tests for tests in flagged.to_check.values()}
    batched = study.each(sorted(examples.union(twins)), SharedNulls())
    for test, fit in chain(batched, study.fit_the_rest(job)):
        found = caveats.on_fitting(fit)
        gathering.add(test, _by_kind(study, test, fit, found))
        for caveat in found:
            gathering.add_alike(caveat.kind, twins.get(test, ()))
    for kind, tests in flagged.certain.items():
        gathering.add_alike(kind, tests)
    return gathering.messages()


def _by_kind(study: StudyFit, test: int, fit: Fit, found: list[caveats.Caveat]) -> dict[str, str]:
    messages = fit.cautions | ({"lacking": study.lacking[test]} if test in study.lacking else {})
    return messages | {caveat.kind: caveat.full for caveat in found}
