"""One procedure fitted to every endpoint of a study.

A *test* is one endpoint in one by-level, and has the number
``by_level * n_endpoints + endpoint``. There are two routes to its p-values, which give the same
answers:

in batches
    Asymptotic fits of Steel's test, many at once, as arrays.
alone
    Everything else, by the code of a single fit, with the nulls shared between the tests.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from .._data.doses import DoseOrder
from .._data.study.data import Chunk, StudyData
from .._diagnostics.batch import (
    has_harmful_ties,
    may_point_the_other_way,
    passes_cross_check,
    triage,
    unattainable_without_ties,
)
from .._errors import ExactTooCostlyError, Note, Refusal, for_report
from .._null.running import Job
from .._null.shared import SharedNulls
from .._procedures.batch import KNOWN_OPTIONS, BatchTest
from .._procedures.closed import MAX_CLOSED_TREATMENTS
from .._procedures.method import Method
from .._procedures.names import ProcedureName
from .._procedures.options import Options
from .._procedures.procedure import PValues
from .._procedures.steel import STEEL
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import BoolArray, FloatArray, IntArray
from .._version import __version__
from .base import Fit
from .steel import SteelFit
from .trend import TrendFit, trend_name

# A test with more observations is fitted alone. A batch sums the cubes of the lengths of the tie
# groups in floats, and the sum must be exact.
_MOST_OBSERVATIONS = 100_000
# So is a test with more cells, which are its groups times its rows. This many floats take 8 MB.
_MOST_CELLS = 1 << 20


class Flagged(NamedTuple):
    """The batched tests whose single fits would warn, or might."""

    certain: dict[str, list[int]]  # by the kind of warning
    # The tests of one list have equal statistics and nulls, so one single fit answers for them all.
    to_check: dict[bytes, list[int]]  # by the keys of `BatchTest.signatures`


class MethodUsed(NamedTuple):
    name: str  # "" if the test was not run
    n_resamples: int  # 0 unless it was simulated


@dataclass(frozen=True, eq=False)
class StudyFit:
    """A study's p-values, filled in by `fit_in_batches` and then by `fit_the_rest`.

    Treatments are in the order of `numbering`. NaN marks a test that was not run, or a treatment
    that has no observations in a test.
    """

    data: StudyData
    options: Options
    methods: list[str]  # as requested, with the headline method first
    trend: str | None  # the name of the trend test, or None for Steel's test
    z: FloatArray  # (tests, treatments)
    pvalues: FloatArray  # (tests, treatments): adjusted, by the headline method
    overall: FloatArray  # (tests,): the overall p-value
    reasons: dict[int, str]  # why each test that was not run could not be
    fitted_alone: dict[int, dict[str, PValues]] = field(default_factory=dict)  # by test and method
    version: str = __version__  # of the steelpy that computed the p-values
    # By test: why a method other than the headline method was refused.
    lacking: dict[int, str] = field(default_factory=dict)

    @classmethod
    def unfitted(
        cls, data: StudyData, options: Options, methods: list[str], trend: str | None
    ) -> Self:
        shape = (len(data), len(data.labels) - 1)
        return cls(
            data,
            options,
            methods,
            trend,
            z=np.full(shape, np.nan),
            pvalues=np.full(shape, np.nan),
            overall=np.full(len(data), np.nan),
            reasons=dict(data.reasons),
        )

    @property
    def procedure_name(self) -> ProcedureName:
        return trend_name(self.trend) if self.trend else STEEL

    @property
    def doses(self) -> DoseOrder:
        return self.data.doses

    @cached_property
    def numbering(self) -> list[int]:
        """The positions of the groups in `data.labels`: control first, and by dose for a trend."""
        if self.trend:
            return self.doses.required()
        return sorted(range(len(self.data.labels)), key=lambda level: level != self.data.control)

    @property
    def is_tested(self) -> BoolArray:
        is_tested = np.ones(len(self.data), dtype=bool)
        is_tested[list(self.reasons)] = False
        return is_tested

    @property
    def is_small(self) -> BoolArray:
        """The tests that are small enough for a batch."""
        data = self.data
        n_rows = np.repeat(np.diff(data.starts), len(data.endpoints))  # for each test
        n_cells = n_rows * len(data.labels)
        return (data.sizes.sum(axis=1) <= _MOST_OBSERVATIONS) & (n_cells <= _MOST_CELLS)

    @property
    def used(self) -> list[MethodUsed]:
        """The headline method that each test really had."""
        batched = MethodUsed("asymptotic", 0)
        not_run = MethodUsed("", 0)
        used = [batched if is_tested else not_run for is_tested in self.is_tested.tolist()]
        for test, by_method in self.fitted_alone.items():
            headline = next(iter(by_method))
            used[test] = MethodUsed(headline, by_method[headline].n_resamples)
        return used

    def fit_in_batches(self, job: Job) -> Flagged:
        """Fill in the p-values of every test that suits a batch."""
        flagged = Flagged(defaultdict(list), defaultdict(list))
        if not self._can_batch:
            return flagged
        method = Method("asymptotic", self.options)
        is_batched = self.is_tested & self.is_small
        is_unattainable = unattainable_without_ties(self._sizes, is_batched, method)
        for tests, batch in self._batches(is_batched):
            batch_test = BatchTest(batch, self._family, method)
            adjusted, overall = batch_test.pvalues()
            is_present = batch_test.sizes[1:] > 0
            adjusted = np.where(is_present, adjusted, np.nan)
            self.pvalues[tests] = adjusted.T
            self.z[tests] = np.where(is_present, batch_test.z, np.nan).T
            self.overall[tests] = overall

            certain, to_check = triage(batch_test, adjusted, is_unattainable[tests].T, self.options)
            for kind, has_warning in certain.items():
                flagged.certain[kind] += tests[has_warning].tolist()
            signatures = batch_test.signatures(to_check)
            for signature, test in zip(signatures, tests[to_check].tolist(), strict=True):
                flagged.to_check[signature].append(test)
            job.advance(len(tests))
        return flagged

    def fit_the_rest(self, job: Job) -> Iterator[tuple[int, Fit]]:
        """Fit each remaining test alone, and yield it, unless the headline method refuses it."""
        shared = SharedNulls()
        is_remaining = self.is_tested & np.isnan(self.overall)
        for test in np.flatnonzero(is_remaining).tolist():
            fit = self._fit_alone(test, shared)
            if fit is not None:
                yield test, fit
            job.advance(1)

    def whole(self, test: int) -> Fit:
        """One test as a complete single fit: with the requested methods, and the asymptotic one.

        `Fit.run` computes only the p-values that are still missing.
        """
        fit = self.unfitted_test(test)
        fit.pvalues.update(self.fitted_alone.get(test, {}))
        if test in self.lacking:
            remaining = []  # they have been tried, and one was refused
        elif test in self.fitted_alone:
            # The p-values of "auto" are under the name of its choice, so `run` would repeat it.
            remaining = self.methods[1:]
        else:
            remaining = self.methods
        return fit.run([*remaining, "asymptotic"])

    def each(self, tests: Iterable[int], shared: SharedNulls) -> Iterator[tuple[int, Fit]]:
        """These tests as single fits, with the p-values already found. Further nulls are shared."""
        for test in tests:
            fit = self.unfitted_test(test, shared)
            if test in self.fitted_alone:
                fit.pvalues.update(self.fitted_alone[test])
            else:
                adjusted = self.pvalues[test, self.columns_of(fit)]
                fit.pvalues["asymptotic"] = PValues(adjusted, self.overall[test])
            yield test, fit

    def without_caveats(self, alpha: float, shared: SharedNulls) -> BoolArray:
        """The batched tests that have every group, and whose single fits surely have no caveat.

        Arrays show that far more quickly than single fits, which a report needs only for the rest.
        """
        method = Method("asymptotic", self.options.at_level(alpha), shared)
        sizes = self._sizes
        is_candidate = self.is_tested & sizes.all(axis=1)
        is_candidate[list(self.fitted_alone)] = False
        is_candidate &= ~unattainable_without_ties(sizes, is_candidate, method).any(axis=1)

        is_clear = np.zeros(len(self.data), dtype=bool)
        for tests, batch in self._batches(is_candidate):
            batch_test = BatchTest(batch, self._family, method)
            is_suspect = has_harmful_ties(batch_test)
            is_suspect |= may_point_the_other_way(batch, self._family, method)
            rejected = self.pvalues[tests] <= alpha
            is_clear[tests] = passes_cross_check(batch_test, rejected, ~is_suspect, method)
        return is_clear

    def columns_of(self, fit: Fit) -> list[int]:
        """The study's column for each treatment of a single fit, which may lack some groups."""
        return [self._column_by_label[label] for label in fit.labels[1:]]

    def chunks(self, is_chosen: BoolArray) -> Iterator[Chunk]:
        """The values of the chosen tests, with the groups numbered as in `numbering`."""
        number_by_position = np.argsort(self.numbering)  # the inverse of `numbering`
        for chunk in self.data.chunks(is_chosen):
            yield chunk._replace(groups=number_by_position[chunk.groups])

    def unfitted_test(self, test: int, shared: SharedNulls | None = None) -> Fit:
        """One test as a single fit that has no p-values yet."""
        make_fit = partial(TrendFit, test=self.trend) if self.trend else SteelFit
        return make_fit(
            self.data.alone(test),
            self._quiet_options,
            requested=self.methods[0],
            version=self.version,
            shared=shared,
        )

    @property
    def _can_batch(self) -> bool:
        is_plain_steel = self.trend is None and self.data.strata_name is None
        is_asymptotic = set(self.methods) == {"asymptotic"}
        has_too_many_subsets = self.options.closed and len(self._family) > MAX_CLOSED_TREATMENTS
        knows_the_options = self.options.changed <= KNOWN_OPTIONS
        return is_plain_steel and is_asymptotic and knows_the_options and not has_too_many_subsets

    def _batches(self, is_chosen: BoolArray) -> Iterator[tuple[IntArray, Batch]]:
        """The chosen tests in batches, each with the positions of its tests."""
        for chunk in self.chunks(is_chosen):
            yield chunk.tests, Batch(chunk.values, chunk.groups, len(self.numbering), chunk.weights)

    def _fit_alone(self, test: int, shared: SharedNulls) -> Fit | None:
        """Fit one test and record its p-values, or else record why it cannot be run."""
        fit = self.unfitted_test(test, shared)
        for method in self.methods:
            try:
                fit.run([method])
            except (ExactTooCostlyError, Refusal) as refusal:
                reason = refusal.args[0]
                if not fit.pvalues:  # the headline method, which comes first, was refused
                    self.reasons[test] = reason
                    return None
                self.lacking[test] = _lacking_method_note(method, reason)
        columns = self.columns_of(fit)
        self.pvalues[test, columns] = fit.headline.adjusted
        self.z[test, columns] = fit.z
        self.overall[test] = fit.headline.overall
        self.fitted_alone[test] = fit.pvalues
        return fit

    @property
    def _sizes(self) -> IntArray:
        """Of shape (tests, groups), in the order of `numbering`."""
        return self.data.sizes[:, self.numbering]

    @cached_property
    def _family(self) -> Family:
        return Family(len(self.numbering))

    @cached_property
    def _column_by_label(self) -> dict[Hashable, int]:
        treatments = self.numbering[1:]
        return {self.data.labels[position]: column for column, position in enumerate(treatments)}

    @cached_property
    def _quiet_options(self) -> Options:
        """The study has one progress bar, so its tests have none."""
        return replace(self.options, progress=False)


def _lacking_method_note(method: str, reason: str) -> Note:
    start = f"There are no {method} p-values."
    return Note(f"{start} {reason}", reported=f"{start} {for_report(reason)}")
