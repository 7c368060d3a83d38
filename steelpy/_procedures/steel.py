"""Steel's test and its all-pairs form: single-step p-values, and closed testing."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from .._null.running import Job
from .._null.simulated import simulation_time
from .._ranks import moments
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._typing import BoolArray, FloatArray
from .best_case import Separated, SeparatedStrata
from .closed import MAX_CLOSED_TREATMENTS, all_subsets, can_step_down, over_subsets
from .method import Method, design_of
from .names import ProcedureName
from .options import Options
from .procedure import PValues, Sparseness, refer

STEEL = ProcedureName("Steel's test", "Steel's rank test (Steel 1959)")
DWASS_STEEL = ProcedureName(
    "Dwass-Steel test", "the Dwass-Steel rank test (Dwass 1960; Steel 1960)"
)


@dataclass(frozen=True)
class SteelProcedure:
    statistics: RankStatistics

    @property
    def sparseness(self) -> Sparseness:
        return Sparseness(self.statistics.smallest, self.statistics.commonest_share)

    @property
    def has_ties(self) -> bool:
        return self.statistics.has_ties

    @property
    def best_case(self) -> Separated:
        if isinstance(self.statistics, StratifiedStatistics):
            return SeparatedStrata.of(self.statistics.stratification)
        return Separated(self.statistics.sizes, self.statistics.family.all_pairs)

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        statistics, options = self.statistics, method.options
        if options.closed and not can_step_down(statistics.has_ties, method):
            return _by_all_subsets(statistics, method, wanted)
        return refer(_scores(statistics, method), method.null_for(statistics), method, wanted)

    def unadjusted(self, method: Method) -> FloatArray:
        """Each comparison alone, under the same null as its adjusted p-value."""
        statistics = self.statistics
        if method.options.closed and not can_step_down(statistics.has_ties, method):
            alone = range(len(statistics.family))
            return np.array([_subset_pvalue(statistics, [i], method) for i in alone])
        return method.null_for(statistics).marginal(_scores(statistics, method))

    def simulation_time(self, options: Options) -> float:
        seconds = simulation_time(design_of(self.statistics, options), options.n_resamples)
        if not (options.closed and self.statistics.has_ties):
            return seconds
        n_treatments = len(self.statistics.family)
        if n_treatments > MAX_CLOSED_TREATMENTS:
            return math.inf
        return seconds * 2 ** (n_treatments - 1)

    def n_tails(self, options: Options) -> int:
        return 1

    def least_under_ties(self, method: Method, wanted: BoolArray) -> FloatArray:
        statistics, options = self.statistics, method.options
        if not options.closed:
            scores = self._by_kind(wanted, lambda pair: self._farthest_score(pair, method))
            return refer(scores, method.null_for(statistics), method, wanted).adjusted
        # No closed p-value is below the overall one, which costs one subset and often settles it.
        top = self._by_kind(wanted | True, lambda pair: self._farthest_score(pair, method)).max()
        if (overall := method.null_for(statistics).tail(np.array([[top]]))[0]) > options.alpha:
            return np.full(len(wanted), overall)
        return self._by_kind(wanted, lambda pair: self._least_closed(pair, method))

    def _by_kind(self, wanted: BoolArray, best: Callable[[int], float]) -> FloatArray:
        alike: dict[Hashable, list[int]] = {}
        for pair in wanted.nonzero()[0].tolist():
            alike.setdefault(self.statistics.kind_of(pair), []).append(pair)
        found = np.zeros(len(wanted))
        for pairs in alike.values():
            found[pairs] = best(pairs[0])
        return found

    def _farthest_score(self, pair: int, method: Method) -> float:
        ways = (self.statistics.extremes(pair, is_rise) for is_rise in directions(method.options))
        return max(float(_scores(assigned, method)[0]) for way in ways for assigned in way)

    def _least_closed(self, pair: int, method: Method) -> float:
        """Each subset has its own ties, so the other treatments are dealt their values too."""
        rows = np.arange(len(self.statistics.family))
        order = [0, *(rows[rows != pair] + 1).tolist(), pair + 1]
        ways = (order if is_rise else order[::-1] for is_rise in directions(method.options))
        assigned = (SteelProcedure(self.statistics.assigned(way)) for way in ways)
        return min(float(test.pvalues(method, rows == pair).adjusted[pair]) for test in assigned)


def directions(options: Options) -> list[bool]:
    """Whether each change that the test looks for is a rise."""
    return [True, False] if options.two_sided else [options.alternative == "greater"]


def oriented_scores(
    centred: FloatArray, tau: FloatArray, options: Options, is_tied: BoolArray | None = None
) -> FloatArray:
    """The cuts that the observed statistics set. Given `is_tied`, corrected for continuity.

    A comparison that cannot vary scores -inf, which gives it p = 1 in every direction.
    """
    distance = options.orient(centred)
    if is_tied is not None:
        distance = distance - options.correction(is_tied)
    return np.where(tau > 0, moments.standardize(distance, tau), -np.inf)


def _scores(statistics: RankStatistics, method: Method) -> FloatArray:
    is_tied = None
    if method.options.use_continuity and method.name == "asymptotic":
        is_tied = np.array([own != moments.NO_TIES for own in statistics.own_factors])
    return oriented_scores(statistics.centred, statistics.tau, method.options, is_tied)


def _by_all_subsets(
    statistics: RankStatistics, method: Method, wanted: BoolArray | None
) -> PValues:
    n_treatments = len(statistics.family)
    wanted = np.ones(n_treatments, dtype=bool) if wanted is None else wanted
    subsets = [subset for subset in all_subsets(n_treatments) if wanted[subset].any()]
    with Job("Closed test", len(subsets), method.options.progress) as job:

        def tail(subset: list[int]) -> float:
            found = _subset_pvalue(statistics, subset, method)
            job.advance(1)
            return found

        adjusted, overall = over_subsets(wanted.shape, subsets, tail)
    return PValues(np.where(wanted, adjusted, np.nan), float(overall), method.n_resamples)


def _subset_pvalue(statistics: RankStatistics, subset: Sequence[int], method: Method) -> float:
    part = statistics.with_control_alone(subset)
    threshold = _scores(part, method).max()
    return float(method.null_for(part, quiet=True).tail(np.array([[threshold]]))[0])
