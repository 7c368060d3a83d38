"""One test fitted to every endpoint of a study.

Asymptotic fits of Steel's test go through the batch engine. All else is fitted endpoint by
endpoint, by the code of a single fit, with the nulls shared. Arrays have a row for each test, and
a column for each treatment in `numbering`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._data.doses import DoseOrder
from .._data.study.data import Chunk, StudyData
from .._diagnostics.batch import (
    confirmed,
    has_cautions,
    may_point_the_other_way,
    screen,
    unattainable_without_ties,
)
from .._errors import ExactTooCostlyError, Note, Refusal, for_report
from .._null.running import Job
from .._null.shared import SharedNulls
from .._procedures.batch import BatchTest
from .._procedures.closed import MAX_CLOSED_TREATMENTS
from .._procedures.method import Method
from .._procedures.names import ProcedureName
from .._procedures.options import Options
from .._procedures.procedure import PValues
from .._procedures.steel import STEEL
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import BoolArray, FloatArray
from .._version import __version__
from .base import Fit
from .steel import SteelFit
from .trend import TrendFit, trend_name

# In a batch, sums of cubes of counts must be exact in floats, and groups times rows fit in memory.
_MOST_OBSERVATIONS, _MOST_CELLS = 100_000, 1 << 20


class Flagged(NamedTuple):
    """The batched tests whose single fits would have something to say, by its kind."""

    certain: dict[str, list[int]]
    to_check: dict[bytes, list[int]]  # those that one check will do for, together


@dataclass(frozen=True, eq=False)
class StudyFit:
    """`trend` names the trend test, or is None for Steel's."""

    data: StudyData
    options: Options
    methods: list[str]
    trend: str | None
    z: FloatArray
    pvalues: FloatArray
    overall: FloatArray
    reasons: dict[int, str]
    fitted_alone: dict[int, dict[str, PValues]] = field(default_factory=dict)
    version: str = __version__
    lacking: dict[int, str] = field(default_factory=dict)  # why a test has not every method

    @classmethod
    def unfitted(
        cls, data: StudyData, options: Options, methods: list[str], trend: str | None
    ) -> "StudyFit":
        z, pvalues = np.full((2, len(data), len(data.labels) - 1), np.nan)
        overall = np.full(len(data), np.nan)
        return cls(data, options, methods, trend, z, pvalues, overall, dict(data.reasons))

    @property
    def procedure_name(self) -> ProcedureName:
        return trend_name(self.trend) if self.trend else STEEL

    @property
    def doses(self) -> DoseOrder:
        return self.data.doses

    @cached_property
    def numbering(self) -> list[int]:
        """Level positions, with the control first."""
        if self.trend:
            return self.doses.required()
        return sorted(range(len(self.data.labels)), key=lambda level: level != self.data.control)

    @property
    def is_tested(self) -> BoolArray:
        is_tested = np.ones(len(self.data), dtype=bool)
        is_tested[list(self.reasons)] = False
        return is_tested

    @property
    def used(self) -> list[tuple[str, int]]:
        """Each test's method and resamples; the method is "" if it was not run."""
        used = [("asymptotic", 0) if tested else ("", 0) for tested in self.is_tested.tolist()]
        for test, found in self.fitted_alone.items():
            used[test] = next((method, p.n_resamples) for method, p in found.items())
        return used

    def fit_in_batches(self, job: Job) -> Flagged:
        flagged, family = Flagged(defaultdict(list), defaultdict(list)), Family(len(self.numbering))
        is_stepwise = self.options.closed and len(family) > MAX_CLOSED_TREATMENTS
        if (
            self.trend
            or set(self.methods) != {"asymptotic"}
            or is_stepwise
            or self.data.strata_name is not None
        ):
            return flagged
        method, is_batched = Method("asymptotic", self.options), self.is_tested & self.is_small
        is_unattainable_untied = unattainable_without_ties(
            self.data.sizes[:, self.numbering], is_batched, method
        )
        for tests, values, groups, weights in self.chunks(is_batched):
            test = BatchTest(Batch(values, groups, family.n_groups, weights), family, method)
            adjusted, self.overall[tests] = test.pvalues()
            adjusted, z = np.where(test.sizes[1:] > 0, [adjusted, test.z], np.nan)
            self.pvalues[tests], self.z[tests] = adjusted.T, z.T
            certain, to_check = screen(
                test, adjusted, is_unattainable_untied[tests].T, self.options
            )
            for kind, has_it in certain.items():
                flagged.certain[kind] += tests[has_it].tolist()
            for signature, row in zip(
                test.signatures(to_check), tests[to_check].tolist(), strict=True
            ):
                flagged.to_check[signature].append(row)
            job.advance(len(tests))
        return flagged

    def fit_the_rest(self, job: Job) -> Iterator[tuple[int, Fit]]:
        """Each test as it is fitted. One that a method refuses gets a reason."""
        shared = SharedNulls()
        for test in (self.is_tested & np.isnan(self.overall)).nonzero()[0].tolist():
            fit = self.unfitted_test(test, shared)
            for method in self.methods:
                try:
                    fit.run([method])
                except (ExactTooCostlyError, Refusal) as refusal:
                    if not fit.pvalues:
                        self.reasons[test] = refusal.args[0]
                        break
                    self.lacking[test] = _without(method, refusal.args[0])
            else:
                columns = self.columns_of(fit)
                self.pvalues[test, columns] = fit.headline.adjusted
                self.z[test, columns], self.overall[test] = fit.z, fit.headline.overall
                self.fitted_alone[test] = fit.pvalues
                yield test, fit
            job.advance(1)

    def whole(self, test: int) -> Fit:
        """One test as a single model's fit has it, with every method that it could have."""
        fit = self.unfitted_test(test)
        fit.pvalues.update(self.fitted_alone.get(test, {}))
        methods = [] if test in self.lacking else self.methods[bool(fit.pvalues) :]
        return fit.run([*methods, "asymptotic"])

    def without_caveats(self, alpha: float, shared: SharedNulls) -> BoolArray:
        """The tests that have every group, and of which a single fit would surely say nothing.

        Arrays show that far more quickly than single fits, which a report needs only for the rest.
        """
        options, family = self.options.at_level(alpha), Family(len(self.numbering))
        method, sizes = Method("asymptotic", options, shared), self.data.sizes[:, self.numbering]
        is_clear = self.is_tested & sizes.all(axis=1)
        is_clear[list(self.fitted_alone)] = False
        is_clear &= ~unattainable_without_ties(sizes, is_clear, method).any(axis=1)
        for tests, values, groups, weights in self.chunks(is_clear.copy()):
            batch = Batch(values, groups, family.n_groups, weights)
            test = BatchTest(batch, family, method)
            is_suspect = has_cautions(test) | may_point_the_other_way(batch, family, method)
            is_clear[tests] = confirmed(test, self.pvalues[tests] <= alpha, ~is_suspect, method)
        return is_clear

    def each(self, tests: Iterable[int], shared: SharedNulls) -> Iterator[tuple[int, Fit]]:
        """These tests with their headline p-values, and sharing any further nulls."""
        for test in tests:
            fit = self.unfitted_test(test, shared)
            batched = PValues(self.pvalues[test, self.columns_of(fit)], self.overall[test])
            fit.pvalues.update(self.fitted_alone.get(test, {"asymptotic": batched}))
            yield test, fit

    def columns_of(self, fit: Fit) -> list[int]:
        return [self._column_of[label] for label in fit.labels[1:]]

    @cached_property
    def _column_of(self) -> dict:
        return {self.data.labels[level]: i for i, level in enumerate(self.numbering[1:])}

    @property
    def is_small(self) -> BoolArray:
        data = self.data
        n_cells = np.repeat(np.diff(data.starts), len(data.endpoints)) * len(data.labels)
        return (data.sizes.sum(axis=1) <= _MOST_OBSERVATIONS) & (n_cells <= _MOST_CELLS)

    def chunks(self, chosen: BoolArray) -> Iterator[Chunk]:
        numbers = np.argsort(self.numbering)
        return (chunk._replace(groups=numbers[chunk.groups]) for chunk in self.data.chunks(chosen))

    def unfitted_test(self, test: int, shared: SharedNulls | None = None) -> Fit:
        arguments = (
            self.data.alone(test),
            self._quiet,
            self.methods[0],
            dict[str, PValues](),
            self.version,
            shared,
        )
        return TrendFit(*arguments, test=self.trend) if self.trend else SteelFit(*arguments)

    @cached_property
    def _quiet(self) -> Options:
        return replace(self.options, progress=False)


def _without(method: str, reason: str) -> Note:
    start = f"There are no {method} p-values."
    return Note(f"{start} {reason}", reported=f"{start} {for_report(reason)}")
