"""Adjusted and unadjusted p-values: single-step, and by closed testing."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._null.running import Job
from .._ranks import moments
from .._ranks.statistics import RankStatistics
from .._typing import BoolArray, FloatArray
from .nulls import Method, answer_by, design_of
from .options import Options

MAX_CLOSED_TREATMENTS = 12


class PValues(NamedTuple):
    adjusted: FloatArray
    overall: float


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


def pvalues_by_method(
    statistics: RankStatistics, methods: Sequence[str], options: Options
) -> dict[str, PValues]:
    """Each method really used, the headline first and the asymptotic one always."""
    adjust, design = _closed if options.closed else _single_step, design_of(statistics, options)
    found: dict[str, PValues] = {}
    for name in (*methods, "asymptotic"):
        if name not in found:
            used, pvalues = answer_by(name, options, design, lambda m: adjust(statistics, m))
            found.setdefault(used, pvalues)
    return found


def unadjusted(statistics: RankStatistics, method: Method) -> FloatArray:
    """Each comparison alone, under the same null as its adjusted p-value."""
    if method.options.closed and not _steps_down(statistics, method):
        return np.array(
            [_subset_pvalue(statistics, [i], method) for i in range(len(statistics.family))]
        )
    return method.null_for(statistics).marginal(_scores(statistics, method))


def _single_step(statistics: RankStatistics, method: Method) -> PValues:
    cuts, positions = np.unique(_scores(statistics, method), return_inverse=True)
    # Quadrature may wobble in the last digit; a larger score must never get a larger p.
    tails = np.minimum.accumulate(method.null_for(statistics).tail(cuts[:, None]))
    return PValues(tails[positions], float(tails[-1]))


def _closed(statistics: RankStatistics, method: Method) -> PValues:
    """A treatment's p-value is the largest of those of the subsets that hold it."""
    if _steps_down(statistics, method):
        return _step_down(statistics, method)
    n_treatments = len(statistics.family)
    subsets = closed_subsets(n_treatments)
    adjusted, tails = np.zeros(n_treatments), []
    with Job("Closed test", len(subsets), method.options.progress) as job:
        for subset in subsets:
            tails.append(_subset_pvalue(statistics, subset, method))
            adjusted[subset] = np.maximum(adjusted[subset], tails[-1])
            job.advance(1)
    return PValues(adjusted, tails[0])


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


def _step_down(statistics: RankStatistics, method: Method) -> PValues:
    scores = _scores(statistics, method)
    tops, positions = np.unique(scores, return_inverse=True)
    # All steps ask the full null, so that a simulation serves them with the same splits.
    cuts = np.where(scores <= tops[:, None], tops[:, None], np.inf)
    tails = method.null_for(statistics).tail(cuts)
    return PValues(np.maximum.accumulate(tails[::-1])[::-1][positions], float(tails[-1]))
