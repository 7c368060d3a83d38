"""One test fitted to every endpoint of a study.

Asymptotic fits of Steel's test go through the batch engine. All else is fitted endpoint by
endpoint, by the code of a single fit, with the nulls shared. Arrays have a row for each test, and
a column for each treatment in `numbering`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._data.doses import DoseOrder, dose_order
from .._data.study.data import Chunk, StudyData
from .._errors import ExactTooCostlyError
from .._inference.batch import BatchTest
from .._inference.nulls import Method
from .._inference.options import Options
from .._inference.procedure import PValues
from .._inference.steel import MAX_CLOSED_TREATMENTS
from .._null.running import Job
from .._null.shared import Shared
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import BoolArray, FloatArray
from .._version import __version__
from .base import Analysis
from .steel import SteelAnalysis
from .trend import TrendAnalysis

# In a batch, sums of cubes of counts must be exact in floats, and groups times rows fit in memory.
_MOST_OBSERVATIONS, _MOST_CELLS = 100_000, 1 << 20


class Screened(NamedTuple):
    """What the batch engine saw of each test's ties; NaN or False for the other tests."""

    commonest_share: FloatArray
    has_shrunken_variance: BoolArray


@dataclass(frozen=True, eq=False)
class StudyAnalysis:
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

    @classmethod
    def unfitted(
        cls, data: StudyData, options: Options, methods: list[str], trend: str | None
    ) -> "StudyAnalysis":
        z, pvalues = np.full((2, len(data), len(data.labels) - 1), np.nan)
        overall = np.full(len(data), np.nan)
        return cls(data, options, methods, trend, z, pvalues, overall, dict(data.reasons))

    @cached_property
    def doses(self) -> DoseOrder:
        return dose_order(self.data.labels, self.data.levels.order, self.data.control)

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

    def fit_in_batches(self, job: Job) -> Screened:
        data, options, family = self.data, self.options, Family(len(self.numbering))
        screened = Screened(np.full(len(data), np.nan), np.zeros(len(data), dtype=bool))
        is_stepwise = options.closed and len(family) > MAX_CLOSED_TREATMENTS
        if self.trend or self.methods[0] != "asymptotic" or is_stepwise:
            return screened
        for tests, values, groups, weights in self.chunks(self.is_tested & self.is_small):
            batch = Batch(values, groups, family.n_groups, weights)
            test = BatchTest(batch, family, Method("asymptotic", options))
            adjusted, self.overall[tests] = test.pvalues()
            for array, found in ((self.pvalues, adjusted), (self.z, test.z)):
                array[tests] = np.where(batch.sizes[1:] > 0, found, np.nan).T
            screened.commonest_share[tests] = batch.longest_ties / batch.sizes.sum(axis=0)
            screened.has_shrunken_variance[tests] = test.has_shrunken_variance()
            job.advance(len(tests))
        return screened

    def fit_the_rest(self, job: Job) -> Iterator[tuple[int, Analysis]]:
        """Each test as it is fitted. One that its method refuses gets a reason instead."""
        options = self._sharing()
        for test in (self.is_tested & np.isnan(self.overall)).nonzero()[0].tolist():
            analysis = self.unfitted_test(test, options)
            try:
                analysis.run(self.methods[:1])
            except (ExactTooCostlyError, ValueError) as error:
                self.reasons[test] = str(error)
            else:
                columns = self.columns_of(analysis)
                self.pvalues[test, columns] = analysis.headline.adjusted
                self.z[test, columns], self.overall[test] = analysis.z, analysis.headline.overall
                self.fitted_alone[test] = analysis.pvalues
                yield test, analysis
            job.advance(1)

    def whole(self, test: int) -> Analysis:
        """One test as a single model's fit has it, with every method that was asked for."""
        analysis = self.unfitted_test(test, replace(self.options, progress=False))
        analysis.pvalues.update(self.fitted_alone.get(test, {}))
        return analysis.run([*self.methods[bool(analysis.pvalues) :], "asymptotic"])

    def each(self, tests: Iterable[int]) -> Iterator[tuple[int, Analysis]]:
        """These tests with their headline p-values, and sharing any further nulls."""
        options = self._sharing()
        for test in tests:
            analysis = self.unfitted_test(test, options)
            batched = PValues(self.pvalues[test, self.columns_of(analysis)], self.overall[test])
            analysis.pvalues.update(self.fitted_alone.get(test, {"asymptotic": batched}))
            yield test, analysis

    def columns_of(self, analysis: Analysis) -> list[int]:
        return [self._column_of[label] for label in analysis.labels[1:]]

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

    def _sharing(self) -> Options:
        return replace(self.options, progress=False, shared=Shared())

    def unfitted_test(self, test: int, options: Options | None = None) -> Analysis:
        options = options or self.options
        data, control = self.data.alone(test)
        fit = data, control, options, self.methods[0], dict[str, PValues](), self.version
        return TrendAnalysis(*fit, test=self.trend) if self.trend else SteelAnalysis(*fit)
