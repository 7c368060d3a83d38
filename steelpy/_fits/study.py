"""One procedure fitted to every endpoint of a study.

A *test* is one endpoint in one by-level, and has the number
``by_level * n_endpoints + endpoint``. There are two routes to its p-values, which give the same
answers:

in batches
    Asymptotic fits of Steel's test or its all-pairs form, many at once, as arrays.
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
from .._procedures.steel import DWASS_STEEL, STEEL
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._ranks.moments import MOST_OBSERVATIONS_IN_FLOATS
from .._typing import Alternative, BoolArray, FloatArray, IntArray
from .._version import __version__
from .base import Fit
from .steel import SteelFit
from .trend import TrendFit, trend_name

# A test with more cells, which are its groups times its rows, is fitted alone. These take 8 MB.
_MOST_CELLS = 1 << 20


class Flagged(NamedTuple):
    """The batched tests whose single fits would warn, or might."""

    certain: dict[str, list[int]]  # by the kind of warning
    # The tests of one list have equal statistics and nulls, so one single fit answers for them all.
    to_check: dict[tuple[str, bytes], list[int]]  # by alternative and `BatchTest.signatures`


class _Batched(NamedTuple):
    """Some tests that have the same alternative."""

    tests: IntArray
    batch: Batch
    method: Method
    is_unattainable: BoolArray  # (comparisons, tests): whether that is so without ties


class MethodUsed(NamedTuple):
    name: str  # "" if the test was not run
    n_resamples: int  # 0 unless it was simulated


@dataclass(frozen=True, eq=False)
class StudyFit:
    """A study's p-values, filled in by `fit_in_batches` and then by `fit_the_rest`.

    Comparisons are those of `family`, whose groups are in the order of `numbering`. NaN marks a
    test that was not run, or a comparison of a group that has no observations in a test.
    """

    data: StudyData
    options: Options  # `options_of` has each test's own
    methods: list[str]  # as requested, with the headline method first
    trend: str | None  # the name of the trend test, or None for Steel's test
    z: FloatArray  # (tests, comparisons)
    pvalues: FloatArray  # (tests, comparisons): adjusted, by the headline method
    overall: FloatArray  # (tests,): the overall p-value
    reasons: dict[int, str]  # why each test that was not run could not be
    fitted_alone: dict[int, dict[str, PValues]] = field(default_factory=dict)  # by test and method
    version: str = __version__  # of the steelpy that computed the p-values
    # By test: why a method other than the headline method was refused.
    lacking: dict[int, str] = field(default_factory=dict)
    # By test, for those whose alternative is not the one in `options`.
    alternatives: dict[int, Alternative] = field(default_factory=dict)

    @classmethod
    def unfitted(
        cls,
        data: StudyData,
        options: Options,
        methods: list[str],
        trend: str | None,
        alternatives: dict[int, Alternative],
    ) -> Self:
        shape = (len(data), len(_family_of(data)))
        return cls(
            data,
            options,
            methods,
            trend,
            z=np.full(shape, np.nan),
            pvalues=np.full(shape, np.nan),
            overall=np.full(len(data), np.nan),
            reasons=dict(data.reasons),
            alternatives=alternatives,
        )

    @property
    def procedure_name(self) -> ProcedureName:
        if self.trend:
            return trend_name(self.trend)
        return DWASS_STEEL if self.family.all_pairs else STEEL

    @cached_property
    def family(self) -> Family:
        return _family_of(self.data)

    @cached_property
    def tests_by_alternative(self) -> dict[Alternative, BoolArray]:
        """For each alternative that some test has, a mask of its tests."""
        of_each = np.full(len(self.data), self.options.alternative, dtype=object)
        of_each[list(self.alternatives)] = list(self.alternatives.values())
        return {alternative: of_each == alternative for alternative in dict.fromkeys(of_each)}

    def check_has_control(self, subject: str) -> None:
        if self.family.all_pairs:
            raise ValueError(
                f"{subject} needs a control, and a study of all pairs has none. Use SteelStudy."
            )

    def options_of(self, test: int) -> Options:
        """The study has one progress bar, so its tests have none."""
        return self._options_by_alternative[self.alternatives.get(test, self.options.alternative)]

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
        return (data.sizes.sum(axis=1) <= MOST_OBSERVATIONS_IN_FLOATS) & (n_cells <= _MOST_CELLS)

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
        for tests, batch, method, is_unattainable in self._batches(self.is_tested & self.is_small):
            options = method.options
            batch_test = BatchTest(batch, self.family, method)
            adjusted, overall = batch_test.pvalues()
            is_present = batch_test.is_present
            adjusted = np.where(is_present, adjusted, np.nan)
            self.pvalues[tests] = adjusted.T
            self.z[tests] = np.where(is_present, batch_test.z, np.nan).T
            self.overall[tests] = overall

            certain, to_check = triage(batch_test, adjusted, is_unattainable, options)
            for kind, has_warning in certain.items():
                flagged.certain[kind] += tests[has_warning].tolist()
            signatures = batch_test.signatures(to_check)
            for signature, test in zip(signatures, tests[to_check].tolist(), strict=True):
                flagged.to_check[options.alternative, signature].append(test)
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
        is_candidate = self.is_tested & self.data.sizes.all(axis=1)
        is_candidate[list(self.fitted_alone)] = False

        is_clear = np.zeros(len(self.data), dtype=bool)
        for tests, batch, method, is_unattainable in self._batches(is_candidate, alpha, shared):
            batch_test = BatchTest(batch, self.family, method)
            rejected = self.pvalues[tests] <= alpha
            is_suspect = has_harmful_ties(batch_test, rejected.T, method.options)
            is_suspect |= is_unattainable.any(axis=0)
            is_suspect |= may_point_the_other_way(batch, self.family, method)
            is_clear[tests] = passes_cross_check(batch_test, rejected, ~is_suspect, method)
        return is_clear

    def groups_of(self, fit: Fit) -> list[int]:
        """The study's number for each group of a single fit, which may lack some groups."""
        return [self._number_by_label[label] for label in fit.labels]

    def columns_of(self, fit: Fit) -> list[int]:
        """The study's column for each comparison of a single fit."""
        groups = self.groups_of(fit)
        return [self._column_by_pair[groups[a], groups[b]] for a, b in fit.family.pairs]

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
            self.options_of(test),
            requested=self.methods[0],
            version=self.version,
            shared=shared,
        )

    @property
    def _can_batch(self) -> bool:
        is_plain_steel = self.trend is None and self.data.strata_name is None
        is_asymptotic = set(self.methods) == {"asymptotic"}
        has_too_many_subsets = self.options.closed and len(self.family) > MAX_CLOSED_TREATMENTS
        knows_the_options = self.options.changed <= KNOWN_OPTIONS
        return is_plain_steel and is_asymptotic and knows_the_options and not has_too_many_subsets

    def _batches(
        self, is_chosen: BoolArray, alpha: float | None = None, shared: SharedNulls | None = None
    ) -> Iterator[_Batched]:
        """The chosen tests in batches. By default they are judged at the fitted alpha."""
        sizes = self.data.sizes[:, self.numbering]
        for alternative, has_it in self.tests_by_alternative.items():
            options = self._options_by_alternative[alternative].at_level(alpha)
            method = Method("asymptotic", options, shared)
            is_member = is_chosen & has_it
            is_unattainable = unattainable_without_ties(sizes, is_member, self.family, method)
            for tests, values, groups, weights in self.chunks(is_member):
                batch = Batch(values, groups, self.family.n_groups, weights)
                yield _Batched(tests, batch, method, is_unattainable[tests].T)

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

    @cached_property
    def _number_by_label(self) -> dict[Hashable, int]:
        return {self.data.labels[level]: number for number, level in enumerate(self.numbering)}

    @cached_property
    def _column_by_pair(self) -> dict[tuple[int, int], int]:
        return {pair: column for column, pair in enumerate(self.family.pairs)}

    @cached_property
    def _options_by_alternative(self) -> dict[Alternative, Options]:
        return {
            alternative: replace(self.options, alternative=alternative, progress=False)
            for alternative in self.tests_by_alternative
        }


def _family_of(data: StudyData) -> Family:
    return Family(len(data.labels), all_pairs=data.control is None)


def _lacking_method_note(method: str, reason: str) -> Note:
    start = f"There are no {method} p-values."
    return Note(f"{start} {reason}", reported=f"{start} {for_report(reason)}")
