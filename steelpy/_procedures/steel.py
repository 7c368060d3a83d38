"""Steel's test and its all-pairs form: single-step p-values, and closed testing.

Arrays have one entry for each comparison. A comparison's score is its z, turned so that larger
means more evidence for the alternative. See docs/method.md, "The statistic".
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from .._null.running import Job
from .._null.simulated import simulation_time
from .._ranks import moments
from .._ranks.statistics import RankStatistics
from .._typing import BoolArray, FloatArray
from .adjustment import adjusted_pvalues
from .best_case import Separated, best_case_of
from .closed import MAX_CLOSED_TREATMENTS, all_subsets, can_step_down, over_subsets
from .deciding_subsets import deciding_subsets
from .method import Method, design_of
from .names import ProcedureName
from .normal_subsets import NormalSubsets, counts_of, membership
from .options import Options
from .procedure import PValues, Sparseness, directions

STEEL = ProcedureName(title="Steel's test", citation="Steel's rank test (Steel 1959)")
DWASS_STEEL = ProcedureName(
    title="Dwass-Steel test", citation="the Dwass-Steel rank test (Dwass 1960; Steel 1960)"
)


@dataclass(frozen=True)
class SteelProcedure:
    """A `Procedure`, with or without strata, as its statistics are."""

    statistics: RankStatistics

    @property
    def sparseness(self) -> Sparseness:
        return Sparseness(self.statistics.smallest, self.statistics.commonest_share)

    @property
    def has_ties(self) -> bool:
        return self.statistics.has_ties

    @property
    def best_case(self) -> Separated:
        return best_case_of(self.statistics)

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        if self._needs_every_subset(method):
            return self._over_every_subset(method, wanted)
        scores = _scores(self.statistics, method)
        return adjusted_pvalues(scores, method.null_for(self.statistics), method, wanted)

    def unadjusted(self, method: Method) -> FloatArray:
        """The p-value of each comparison alone, under the same null as its adjusted p-value."""
        if self._needs_every_subset(method):
            alone = [[treatment] for treatment in range(self._n_comparisons)]
            return np.array(list(self._subset_pvalues(alone, method)))
        return method.null_for(self.statistics).marginal(_scores(self.statistics, method))

    def simulation_time(self, options: Options) -> float:
        seconds = simulation_time(design_of(self.statistics, options), options.n_resamples)
        if not (options.closed and self.has_ties):
            return seconds
        if self._n_comparisons > MAX_CLOSED_TREATMENTS:
            return math.inf
        # There are about 2**k subsets, which on average hold half of the k treatments.
        return seconds * 2 ** (self._n_comparisons - 1)

    def n_tails(self, options: Options) -> int:
        return 1

    def least_under_ties(self, method: Method, wanted: BoolArray) -> FloatArray:
        null = method.null_for(self.statistics)
        if not method.options.closed:
            scores = self._for_each(wanted, self._largest_score, method)
            return adjusted_pvalues(scores, null, method, wanted).adjusted
        # No closed p-value is below the overall p-value, which costs only one subset.
        top_score = self._for_each(np.ones_like(wanted), self._largest_score, method).max()
        least_overall = null.tail(np.array([[top_score]]))[0]
        if least_overall > method.options.alpha:
            return np.full(len(wanted), least_overall)
        return self._for_each(wanted, self._least_closed_pvalue, method)

    @property
    def _n_comparisons(self) -> int:
        return len(self.statistics.family)

    def _needs_every_subset(self, method: Method) -> bool:
        return method.options.closed and not can_step_down(self.has_ties, method)

    def _over_every_subset(self, method: Method, wanted: BoolArray | None) -> PValues:
        if wanted is None:
            wanted = np.ones(self._n_comparisons, dtype=bool)
        subsets = [subset for subset in all_subsets(self._n_comparisons) if wanted[subset].any()]
        if method.may_skip:
            subsets = deciding_subsets(self.statistics, subsets, method.options)
        pvalues = []
        with Job("Closed test", len(subsets), method.options.progress) as job:
            for pvalue in self._subset_pvalues(subsets, method):
                pvalues.append(pvalue)
                job.advance(1)
        adjusted, overall = over_subsets(wanted.shape, subsets, pvalues)
        return PValues(np.where(wanted, adjusted, np.nan), float(overall), method.n_resamples)

    def _subset_pvalues(self, subsets: list[list[int]], method: Method) -> Iterator[float]:
        """The overall p-value of each subset of treatments and the control, on their own ties."""
        counts = counts_of(self.statistics, len(subsets)) if method.name == "asymptotic" else None
        if counts is not None:
            normal = NormalSubsets.of(counts, membership(subsets, self._n_comparisons))
            distances = _distances(self.statistics, method)[:, None]
            return iter(normal.pvalues(distances, method.options.two_sided).tolist())
        families = map(self.statistics.with_control_alone, subsets)
        return method.tails((family, _scores(family, method).max()) for family in families)

    def _for_each(
        self, wanted: BoolArray, compute: Callable[[int, Method], float], method: Method
    ) -> FloatArray:
        """`compute` for each wanted pair, and 0 for the rest. Pairs of one kind share a call."""
        by_kind: dict[Hashable, list[int]] = defaultdict(list)
        for pair in np.flatnonzero(wanted).tolist():
            by_kind[self.statistics.kind_of(pair)].append(pair)
        values = np.zeros(len(wanted))
        for pairs in by_kind.values():
            values[pairs] = compute(pairs[0], method)
        return values

    def _largest_score(self, pair: int, method: Method) -> float:
        """The largest score that any permutation of the observed values gives this pair."""
        return max(
            float(_scores(extreme, method)[0])
            for is_rise in directions(method.options)
            for extreme in self.statistics.extremes(pair, is_rise)
        )

    def _least_closed_pvalue(self, pair: int, method: Method) -> float:
        """With the control at one end of the observed values, and this treatment at the other.

        Each subset has its own ties, so the other treatments must be assigned values too.
        """
        is_this_pair = np.arange(self._n_comparisons) == pair
        other_treatments = (np.flatnonzero(~is_this_pair) + 1).tolist()
        rising_order = [0, *other_treatments, pair + 1]
        pvalues = []
        for is_rise in directions(method.options):
            order = rising_order if is_rise else rising_order[::-1]
            permuted = SteelProcedure(self.statistics.assigned(order))
            pvalues.append(float(permuted.pvalues(method, is_this_pair).adjusted[pair]))
        return min(pvalues)


def oriented_scores(
    centred: FloatArray, tau: FloatArray, options: Options, is_tied: BoolArray | None = None
) -> FloatArray:
    """The scores, from W less its mean and the standard deviation `tau`. All have one shape.

    `is_tied` says which pairs have ties. Pass it to correct for continuity. A comparison that
    cannot vary scores -inf, which gives it p = 1 in every direction.
    """
    return moments.score(oriented_distances(centred, options, is_tied), tau)


def oriented_distances(
    centred: FloatArray, options: Options, is_tied: BoolArray | None = None
) -> FloatArray:
    """The numerators of `oriented_scores`."""
    distances = options.orient(centred)
    return distances if is_tied is None else distances - options.correction(is_tied)


def _distances(statistics: RankStatistics, method: Method) -> FloatArray:
    is_tied = None
    if method.options.use_continuity and method.name == "asymptotic":
        is_tied = np.array([factors != moments.NO_TIES for factors in statistics.own_factors])
    return oriented_distances(statistics.centred, method.options, is_tied)


def _scores(statistics: RankStatistics, method: Method) -> FloatArray:
    return moments.score(_distances(statistics, method), statistics.tau)
