"""A study's warnings: what single fits would say, gathered into one for each kind."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .._analysis.base import Analysis
from .._analysis.study import Screened, StudyAnalysis
from .._data.study.data import StudyData
from .._data.study.naming import gathered
from .._inference.cross_check import SAFE_SHARE, SAFE_SIZE
from .._inference.reach import reach
from .._inference.steel import Separated
from .._typing import BoolArray
from . import doubts

# Up to so many tests, each verdict is checked as a single fit's is. In a larger study reports
# check as fit() does, and fit() looks only at the few rejections most at risk.
MOST_CHECKED_FULLY, _MOST_GLANCED_AT = 300, 20


class Gathering:
    """For each kind of message, the tests that have it and the first one's wording."""

    def __init__(self, data: StudyData) -> None:
        self._data = data
        self._kinds: dict[str, tuple[list[int], str]] = {}

    def add(self, test: int, messages: Mapping[str, str]) -> None:
        for kind, message in messages.items():
            self._kinds.setdefault(kind, ([], message))[0].append(test)

    def add_alike(self, kind: str, tests: Iterable[int]) -> None:
        """More tests for a kind that has its wording."""
        if kind in self._kinds:
            known = self._kinds[kind][0]
            known += sorted(set(tests) - set(known))

    def messages(self) -> list[str]:
        return [gathered(self._data, tests, message) for tests, message in self._kinds.values()]


class Checked(NamedTuple):
    """Masks with a row for each test and a column for each treatment, and the notes on them."""

    is_doubted: BoolArray
    is_contrary: BoolArray  # a trend rejects the dose, whose own comparison points the other way
    notes: list[str]


def checked(study: StudyAnalysis, alpha: float) -> Checked:
    gathering = Gathering(study.data)
    is_doubted, is_contrary = np.zeros((2, *study.pvalues.shape), dtype=bool)
    for test, analysis in study.each(study.is_tested.nonzero()[0].tolist()):
        found = doubts.on_reporting(analysis, alpha)
        gathering.add(test, cautions(analysis) | {doubt.kind: doubt.full for doubt in found})
        for doubt in found:
            marked = is_contrary if doubt.kind == "contrary" else is_doubted
            marked[test, study.columns_of(analysis)] |= doubt.affected
    return Checked(is_doubted, is_contrary, gathering.messages())


def cautions(analysis: Analysis) -> dict[str, str]:
    """By kind. The order of the doses is the study's affair, and not one endpoint's."""
    kind = "all tied" if len(analysis.data.ties) == 1 else "shrunken"
    own = [text for text in analysis.cautions if text != analysis.doses.conflict]
    return {kind: own[0]} if own else {}


def on_fitting(analysis: Analysis) -> dict[str, str]:
    return cautions(analysis) | {doubt.kind: doubt.full for doubt in doubts.on_fitting(analysis)}


def on_the_batches(study: StudyAnalysis, screened: Screened, gathering: Gathering) -> None:
    """Arrays show which tests have each kind of trouble, and a single fit of one words it."""
    is_batched = ~np.isnan(screened.commonest_share)
    by_kind = {
        "all tied": (screened.commonest_share == 1).nonzero()[0].tolist(),
        "shrunken": screened.has_shrunken_variance.nonzero()[0].tolist(),
        "reach": _is_out_of_reach(study, is_batched).nonzero()[0].tolist(),
    }
    examples = {tests[0] for tests in by_kind.values() if tests}
    for test, analysis in study.each(sorted(examples.union(_riskiest(study, screened)))):
        gathering.add(test, on_fitting(analysis))
    for kind, tests in by_kind.items():
        gathering.add_alike(kind, tests)


def _is_out_of_reach(study: StudyAnalysis, chosen: BoolArray) -> BoolArray:
    sizes, is_beyond = study.data.sizes[:, study.numbering], np.zeros(study.pvalues.shape, bool)
    tests = chosen.nonzero()[0]
    tests = tests[np.lexsort(sizes[tests].T)]
    for alike in np.split(tests, np.flatnonzero(np.diff(sizes[tests], axis=0).any(axis=1)) + 1):
        if len(alike):
            present = sizes[alike[0]].nonzero()[0]
            best = Separated(tuple(sizes[alike[0], present].tolist()), all_pairs=False)
            found = reach(best, "asymptotic", study.options, np.zeros(len(present) - 1, bool))
            if found is not None:
                is_beyond[np.ix_(alike, present[1:] - 1)] = found.is_beyond
    return np.count_nonzero(is_beyond & (study.pvalues > study.options.alpha), axis=1) > 0


def _riskiest(study: StudyAnalysis, screened: Screened) -> list[int]:
    """The rejections that the approximation is likeliest to have made: near alpha, on few data."""
    sizes, share = study.data.sizes, screened.commonest_share
    smallest = np.where(sizes > 0, sizes, sizes.max()).min(axis=1)
    nearest = np.where(study.pvalues <= study.options.alpha, study.pvalues, -1.0).max(axis=1)
    is_safe = (smallest >= SAFE_SIZE) & (share <= SAFE_SHARE)
    tests = ((nearest >= 0) & (share < 1) & ~is_safe).nonzero()[0]
    if len(study.data) <= MOST_CHECKED_FULLY:
        return tests.tolist()
    risks = nearest[tests] / (smallest[tests] * (1 - share[tests])) ** 2
    return tests[np.argsort(-risks)[:_MOST_GLANCED_AT]].tolist()
