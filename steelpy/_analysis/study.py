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
from .._ranks.description import by_group, quartiles, row_quantiles, row_shifts
from .._ranks.differences import hodges_lehmann
from .._ranks.family import Family
from .._ranks.statistics import doubled_mannwhitney
from .._typing import BoolArray, FloatArray
from .._version import __version__
from .base import Analysis
from .steel import SteelAnalysis
from .trend import TrendAnalysis

# In a batch, sums of cubes of counts must be exact in floats, and groups times rows fit in memory.
_MOST_OBSERVATIONS, _MOST_CELLS = 100_000, 1 << 20
_MOST_DIFFERENCES = 20_000


class Screened(NamedTuple):
    """What the batch engine saw of each test's ties; NaN or False for the other tests."""

    commonest_share: FloatArray
    has_shrunken_variance: BoolArray


class Described(NamedTuple):
    shifts: FloatArray
    relative_effects: FloatArray
    quartiles: FloatArray  # by test, group in `numbering` and quarter; grades by their position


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
        for tests, values, groups, weights in self._chunks(self.is_tested & self._is_small):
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
            analysis = self._unfitted(test, options)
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
        analysis = self._unfitted(test, replace(self.options, progress=False))
        analysis.pvalues.update(self.fitted_alone.get(test, {}))
        return analysis.run([*self.methods[bool(analysis.pvalues) :], "asymptotic"])

    def each(self, tests: Iterable[int]) -> Iterator[tuple[int, Analysis]]:
        """These tests with their headline p-values, and sharing any further nulls."""
        options = self._sharing()
        for test in tests:
            analysis = self._unfitted(test, options)
            batched = PValues(self.pvalues[test, self.columns_of(analysis)], self.overall[test])
            analysis.pvalues.update(self.fitted_alone.get(test, {"asymptotic": batched}))
            yield test, analysis

    def columns_of(self, analysis: Analysis) -> list[int]:
        return [self._column_of[label] for label in analysis.labels[1:]]

    @cached_property
    def described(self) -> Described:
        data, n_groups = self.data, len(self.numbering)
        shifts, effects = np.full((2, len(data), n_groups - 1), np.nan)
        found = Described(shifts, effects, np.full((len(data), n_groups, 3), np.nan))
        is_left = self.is_tested
        is_few = data.sizes[:, data.control] * data.sizes.max(axis=1) <= _MOST_DIFFERENCES
        is_simple = is_left & self._is_small & data.is_plain & is_few & (data.counts is None)
        for tests, values, groups, _ in self._chunks(is_simple):
            is_finite = np.fmax.reduce(np.abs(values), axis=1) < 1e300
            values = np.where(is_finite[:, None], values, np.nan)
            parts, batch = by_group(values, groups, n_groups), Batch(values, groups, n_groups)
            found.shifts[tests] = np.transpose([row_shifts(parts[0], x) for x in parts[1:]])
            by_quarter = [[row_quantiles(part, q) for q in (1, 2, 3)] for part in parts]
            found.quartiles[tests] = np.moveaxis(np.array(by_quarter), 2, 0)
            products = batch.sizes[0] * batch.sizes[1:]
            products[products == 0] = np.nan
            found.relative_effects[tests] = (batch.centred(Family(n_groups)) / products + 0.5).T
            is_left[tests[is_finite]] = False
        for test in is_left.nonzero()[0].tolist():
            self._describe_alone(test, found)
        return found

    def _describe_alone(self, test: int, found: Described) -> None:
        analysis = self._unfitted(test, self.options)
        (control, *others), scale = analysis.samples, analysis.data.scale
        columns, grades = self.columns_of(analysis), scale.categories
        if not scale.is_ordinal:
            found.shifts[test, columns] = scale.reported(
                [hodges_lehmann(control, y) for y in others]
            )
        found.relative_effects[test, columns] = [
            doubled_mannwhitney(control, y) / (2 * control.size * y.size) for y in others
        ]
        for group, sample in zip([-1, *columns], analysis.samples, strict=True):
            three = quartiles(sample, scale)
            found.quartiles[test, group + 1] = [grades.index(x) for x in three] if grades else three

    @cached_property
    def _column_of(self) -> dict:
        return {self.data.labels[level]: i for i, level in enumerate(self.numbering[1:])}

    @property
    def _is_small(self) -> BoolArray:
        data = self.data
        n_cells = np.repeat(np.diff(data.starts), len(data.endpoints)) * len(data.labels)
        return (data.sizes.sum(axis=1) <= _MOST_OBSERVATIONS) & (n_cells <= _MOST_CELLS)

    def _chunks(self, chosen: BoolArray) -> Iterator[Chunk]:
        numbers = np.argsort(self.numbering)
        return (chunk._replace(groups=numbers[chunk.groups]) for chunk in self.data.chunks(chosen))

    def _sharing(self) -> Options:
        return replace(self.options, progress=False, shared=Shared())

    def _unfitted(self, test: int, options: Options) -> Analysis:
        data, control = self.data.alone(test)
        fit = data, control, options, self.methods[0], dict[str, PValues](), self.version
        return TrendAnalysis(*fit, test=self.trend) if self.trend else SteelAnalysis(*fit)
