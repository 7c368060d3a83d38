"""Steel's test and its all-pairs form: single-step p-values, and closed testing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import betaln

from .._null.asymptotic import normal_tail
from .._null.design import Design, Null
from .._null.running import Job
from .._null.simulated import simulation_time
from .._ranks import moments
from .._ranks.family import Family
from .._ranks.statistics import RankStatistics
from .._typing import BoolArray, FloatArray, IntArray
from .nulls import Method, design_of
from .options import Options
from .procedure import PValues

MAX_CLOSED_TREATMENTS = 12


@dataclass(frozen=True)
class SteelProcedure:
    statistics: RankStatistics

    @property
    def sizes(self) -> tuple[int, ...]:
        return self.statistics.sizes

    @property
    def ties(self) -> IntArray:
        return self.statistics.ties

    @property
    def best_case(self) -> "Separated":
        return Separated(self.sizes, self.statistics.family.all_pairs)

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        statistics, options = self.statistics, method.options
        if options.closed and not _steps_down(statistics, method):
            return _by_all_subsets(statistics, method, wanted)
        return _adjusted(_scores(statistics, method), method.null_for(statistics), method, wanted)

    def unadjusted(self, method: Method) -> FloatArray:
        """Each comparison alone, under the same null as its adjusted p-value."""
        statistics = self.statistics
        if method.options.closed and not _steps_down(statistics, method):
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

    def has_exact(self) -> bool:
        return True


@dataclass(frozen=True)
class Separated:
    """The test's best case: no ties, and every pair fully separated."""

    sizes: tuple[int, ...]
    all_pairs: bool

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        design = self._design(method.options)
        scores = self._scores(design, method.options, method.name == "asymptotic")
        return _adjusted(scores, method.null(design), method, wanted)

    def ceiling(self, options: Options, is_asymptotic: bool) -> float:
        design = self._design(options)
        scores = self._scores(design, options, is_asymptotic)
        cut = scores.min()
        if is_asymptotic:
            return len(scores) * float(normal_tail(cut, options.two_sided))
        sizes = np.array(self.sizes, dtype=float)
        na, nb = sizes[design.family.first], sizes[design.family.second]
        log_separated = np.log(na + nb + 1) + betaln(na + 1, nb + 1)
        # A pair with room beyond the cut has a tail under exp(-z**2 / 2): W is sub-Gaussian.
        tails = np.exp(np.where(scores == cut, log_separated, -(cut**2) / 2))
        return float((1 + options.two_sided) * tails.sum()) * (1 + 1e-9)

    def resized(self, size: int) -> "Separated":
        return replace(self, sizes=(size,) * len(self.sizes))

    def simulation_time(self, options: Options) -> float:
        return simulation_time(self._design(options), options.n_resamples)

    def n_tails(self, options: Options) -> int:
        return 1

    def _design(self, options: Options) -> Design:
        family = Family(len(self.sizes), self.all_pairs)
        return Design(self.sizes, family, options.two_sided, pairwise=options.pairwise)

    def _scores(self, design: Design, options: Options, is_asymptotic: bool) -> FloatArray:
        correction = 0.5 if options.use_continuity and is_asymptotic else 0.0
        return (np.array(design.products, dtype=float) / 2 - correction) / design.tau


def oriented_scores(
    centred: FloatArray, tau: FloatArray, options: Options, is_tied: BoolArray | None = None
) -> FloatArray:
    """The cuts that the observed statistics set. Given `is_tied`, corrected for continuity.

    A comparison that cannot vary scores -inf, which gives it p = 1 in every direction.
    """
    distance = options.orient(centred)
    if is_tied is not None:
        distance = distance - np.where(is_tied, 0.25, 0.5)
    return np.where(tau > 0, moments.standardize(distance, tau), -np.inf)


def _scores(statistics: RankStatistics, method: Method) -> FloatArray:
    is_tied = None
    if method.options.use_continuity and method.name == "asymptotic":
        is_tied = np.array([own != moments.NO_TIES for own in statistics.own_factors])
    return oriented_scores(statistics.centred, statistics.tau, method.options, is_tied)


def _adjusted(scores: FloatArray, null: Null, method: Method, wanted: BoolArray | None) -> PValues:
    if method.options.closed:
        return PValues(*_step_down(scores, null), method.n_resamples)
    chosen = slice(None) if wanted is None else wanted
    cuts, positions = np.unique(scores[chosen], return_inverse=True)
    # Quadrature may wobble in the last digit; a larger score must never get a larger p.
    tails = np.minimum.accumulate(null.tail(cuts[:, None]))
    adjusted = np.full(len(scores), np.nan)
    adjusted[chosen] = tails[positions]
    return PValues(adjusted, float(tails[-1]), method.n_resamples)


def _by_all_subsets(
    statistics: RankStatistics, method: Method, wanted: BoolArray | None
) -> PValues:
    """A treatment's p-value is the largest of those of the subsets that hold it."""
    n_treatments = len(statistics.family)
    wanted = np.ones(n_treatments, dtype=bool) if wanted is None else wanted
    subsets = [subset for subset in closed_subsets(n_treatments) if wanted[subset].any()]
    adjusted, tails = np.zeros(n_treatments), []
    with Job("Closed test", len(subsets), method.options.progress) as job:
        for subset in subsets:
            tails.append(_subset_pvalue(statistics, subset, method))
            adjusted[subset] = np.maximum(adjusted[subset], tails[-1])
            job.advance(1)
    return PValues(np.where(wanted, adjusted, np.nan), tails[0], method.n_resamples)


def closed_subsets(n_treatments: int) -> list[list[int]]:
    """Every non-empty subset, the largest first."""
    if n_treatments > MAX_CLOSED_TREATMENTS:
        raise ValueError(
            f'On tied data adjust="closed" tests every subset, and takes at most '
            f'{MAX_CLOSED_TREATMENTS} treatments, not {n_treatments}. Use ties="pairwise" with '
            'method="asymptotic", which has no such limit, or adjust="single-step".'
        )
    sizes = range(n_treatments, 0, -1)
    return [list(subset) for size in sizes for subset in combinations(range(n_treatments), size)]


def _subset_pvalue(statistics: RankStatistics, subset: Sequence[int], method: Method) -> float:
    part = statistics.with_control_alone(subset)
    cut = _scores(part, method).max()
    return float(method.null_for(part, quiet=True).tail(np.array([[cut]]))[0])


def _steps_down(statistics: RankStatistics, method: Method) -> bool:
    """Whether neither the scores nor their joint law depend on which other groups are present.

    Then, of the subsets with a given top score, the largest has the largest p-value, and only
    those need testing.
    """
    return not statistics.has_ties or (statistics.pairwise and method.name == "asymptotic")


def _step_down(scores: FloatArray, null: Null) -> tuple[FloatArray, float]:
    tops, positions = np.unique(scores, return_inverse=True)
    # All steps ask the full null, so that a simulation serves them with the same splits.
    tails = null.tail(np.where(scores <= tops[:, None], tops[:, None], np.inf))
    return np.maximum.accumulate(tails[::-1])[::-1][positions], float(tails[-1])
