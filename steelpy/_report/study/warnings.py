"""A study's warnings: what its single fits would say, gathered into one warning for each kind."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain

import numpy as np

from ..._data.study.data import StudyData
from ..._data.study.naming import gathered
from ..._fits.base import Fit
from ..._fits.study import StudyFit
from ..._fits.study_aggregates import may_depend_on_aggregate
from ..._null.running import Job
from ..._null.shared import SharedNulls
from .. import caveats


class WarningsByKind:
    """For each kind of warning, the tests that have it, and the earliest test's wording."""

    def __init__(self, data: StudyData) -> None:
        self._data = data
        self._tests: dict[str, set[int]] = defaultdict(set)
        self._earliest: dict[str, tuple[int, str]] = {}

    def add(self, test: int, message_by_kind: Mapping[str, str]) -> None:
        for kind, message in message_by_kind.items():
            self._tests[kind].add(test)
            if kind not in self._earliest or test < self._earliest[kind][0]:
                self._earliest[kind] = (test, message)

    def add_without_wording(self, kind: str, tests: Iterable[int]) -> None:
        """More tests for a kind that takes its wording from another test."""
        self._tests[kind].update(tests)

    def messages(self) -> list[str]:
        return [
            gathered(self._data, [test, *sorted(self._tests[kind] - {test})], message)
            for kind, (test, message) in self._earliest.items()
        ]


def fit_and_gather_warnings(study: StudyFit, job: Job) -> list[str]:
    """Fit every test of the study, and return what the single fits would warn of.

    The batches show which tests have which kind of trouble, but only a single fit can word it. So
    the first test of each kind is fitted singly too. Where the batch cannot be sure, tests with
    the same design and statistics are checked by one single fit.
    """
    warnings = WarningsByKind(study.data)
    flagged = study.fit_in_batches(job)
    first_of_each_kind = {min(tests) for tests in flagged.certain.values() if tests}
    shared = SharedNulls()
    for test, fit in chain(study.each(sorted(first_of_each_kind), shared), study.fit_the_rest(job)):
        warnings.add(test, cautions_of(study, test, fit) | _by_kind(caveats.on_fitting(fit)))
    tests_like = {tests[0]: tests for tests in flagged.to_check.values()}
    for test, fit in study.each(sorted(tests_like), shared):
        messages = _by_kind(caveats.on_fitting_like(fit))
        warnings.add(test, messages)
        for kind in messages:
            warnings.add_without_wording(kind, tests_like[test])
    for kind, tests in flagged.certain.items():
        warnings.add_without_wording(kind, tests)
    suspects = np.flatnonzero(may_depend_on_aggregate(study, study.options.alpha)).tolist()
    for test, fit in study.each(suspects, shared):
        warnings.add(test, _by_kind(caveats.of_the_aggregate(fit)))
    return warnings.messages()


def _by_kind(found: list[caveats.Caveat]) -> dict[str, str]:
    return {caveat.kind: caveat.full for caveat in found}


def cautions_of(study: StudyFit, test: int, fit: Fit) -> dict[str, str]:
    """A test's warnings that are not about a verdict, by kind."""
    if test not in study.lacking:
        return fit.cautions
    return fit.cautions | {"lacking": study.lacking[test]}
