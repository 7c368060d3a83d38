"""Tests and intervals for P(X < Y) + P(X = Y)/2, without assuming equal spreads.

"logit" is after Munzel and Hothorn (2001): the log odds of the estimate are taken as normal.

"score" is after Schuurhuis, Konietschke and Brunner (2025). The variance at any effect t is taken
as t (1 - t) / n, as for a proportion. The *effective size* n is such that this formula gives the
estimated variance at the estimate.

Separated groups have no estimated variance. Both methods then use the score test with the
Birnbaum-Klose bound on the variance, whose n is the size of the smaller group.

Arrays have an entry for each comparison.
"""

from collections.abc import Callable
from typing import NamedTuple, get_args

import numpy as np
from scipy.special import expit

from .. import _limits
from .._messages import check_choice, check_limit
from .._null.asymptotic import critical_z, normal_tail, within_bonferroni
from .._null.asymptotic.max_normal import MaxNormal
from .._ranks.placements import relative_effect_covariance
from .._ranks.samples import Sample
from .._ranks.statistics import RankStatistics
from .._typing import BoolArray, EffectMethod, FloatArray
from .options import Options

# In smaller groups the score test can reject too often.
LEAST_SIZE_FOR_SCORE = 10
# A group with fewer observations than this away from a common value cannot show its variance.
_LEAST_OFF_THE_MODE = 5
# An estimated variance below this share of the permutation variance makes z a tenth too large.
_LEAST_SHARE_OF_VARIANCE = 0.8


class RelativeEffects(NamedTuple):
    columns: dict[str, FloatArray]  # of the user's table, with NaN for what cannot be estimated
    obstacles: dict[str, BoolArray]  # each reason for a NaN, and the comparisons that have it
    is_too_small: BoolArray  # for the score test to be trusted
    is_too_sparse: BoolArray  # for the estimated variance to be trusted


class _Estimates(NamedTuple):
    """`complement` is 1 - `effect`, but keeps its digits when the effect is near 1."""

    effect: FloatArray
    complement: FloatArray


class _Inference(NamedTuple):
    z: FloatArray
    lower: FloatArray
    upper: FloatArray


def relative_effect_test(
    statistics: RankStatistics, options: Options, method: str
) -> RelativeEffects:
    """Adjusted p-values and simultaneous intervals, by the method "logit" or "score"."""
    check_choice("method", method, get_args(EffectMethod))
    n_comparisons = len(statistics.family)
    check_limit(
        "comparisons in relative_effect_test()",
        n_comparisons,
        _limits.RELATIVE_EFFECTS,
        "Test fewer groups at once, or each against a control with Steel.",
    )
    estimates = _estimates(statistics)
    covariance = relative_effect_covariance(statistics)
    stderr = np.sqrt(np.diag(covariance))
    smaller_size = np.minimum(*statistics.pair_sizes)
    bernoulli_variance = estimates.effect * estimates.complement

    # The three ways in which a comparison can lack an estimated variance.
    has_group_of_one = smaller_size == 1
    is_separated = ~has_group_of_one & (bernoulli_variance == 0)
    is_all_tied = ~has_group_of_one & ~is_separated & (stderr == 0)
    stderr = np.where(has_group_of_one | is_separated | is_all_tied, np.nan, stderr)
    uses_bound = is_separated | (is_all_tied & (method == "score"))
    effective_size = np.where(uses_bound, smaller_size, bernoulli_variance / stderr**2)

    tail = _tail_of_largest_z(covariance, stderr, options.two_sided)
    n_sides = 2 if options.two_sided else 1
    critical_value = critical_z(tail, options.alpha, n_sides * n_comparisons)
    inference = _by_score(estimates, effective_size, critical_value)
    if method == "logit":
        by_logit = _by_logit(estimates, stderr, critical_value)
        inference = _Inference(*np.where(uses_bound, inference, by_logit))

    is_tested = ~np.isnan(inference.z)
    pvalues = np.full(n_comparisons, np.nan)
    pvalues[is_tested] = tail(options.orient(inference.z[is_tested]))
    columns = {
        "estimate": statistics.relative_effects,
        "lower": np.where(is_tested & (options.alternative == "less"), 0.0, inference.lower),
        "upper": np.where(is_tested & (options.alternative == "greater"), 1.0, inference.upper),
        "statistic": inference.z,
        "pvalue": pvalues,
    }
    obstacles = {
        "a group has one observation, so its variance cannot be estimated": has_group_of_one,
        "all values are tied, so the estimated variance is zero": is_all_tied & ~uses_bound,
    }
    is_too_small = is_tested & (smaller_size < LEAST_SIZE_FOR_SCORE) & (method == "score")
    return RelativeEffects(
        columns, obstacles, is_too_small, _is_too_sparse(statistics, effective_size, uses_bound)
    )


def _is_too_sparse(
    statistics: RankStatistics, effective_size: FloatArray, uses_bound: BoolArray
) -> BoolArray:
    """The pairs in which a sparse group gives a far smaller variance than permutations do.

    With a finding in 8 of 40 controls and 0 of 10 treated, the treated group seems not to vary at
    all. Yet it would be free of the finding in one study of ten, even if the dose did nothing.
    """
    is_sparse = np.zeros(len(effective_size), dtype=bool)
    if not statistics.has_ties:
        return is_sparse
    # Both are variances of the estimate at a true effect of 1/2.
    estimated = 0.25 / effective_size
    by_permutation = statistics.own_variance / (2 * statistics.mean) ** 2
    is_low = ~uses_bound & (estimated < _LEAST_SHARE_OF_VARIANCE * by_permutation)
    sample_pairs = statistics.sample_pairs
    is_sparse[is_low] = [_has_sparse_group(sample_pairs[pair]) for pair in np.flatnonzero(is_low)]
    return is_sparse


def _has_sparse_group(pair: tuple[Sample, Sample]) -> bool:
    """Whether a group is nearly all at its commonest value, which the other group has too."""
    for sample, other in (pair, pair[::-1]):
        mode = sample.counts.argmax()
        n_others = sample.size - sample.counts[mode]
        is_nearly_all = n_others < min(_LEAST_OFF_THE_MODE, sample.size / 3)
        if is_nearly_all and sample.values[mode] in other.values:
            return True
    return False


def _estimates(statistics: RankStatistics) -> _Estimates:
    """W / (m n) and (m n - W) / (m n). The subtraction is in integers, so it loses nothing."""
    pairs = zip(statistics.doubled, statistics.sample_pairs, strict=True)
    both_sides = [(doubled_w, 2 * x.size * y.size - doubled_w) for doubled_w, (x, y) in pairs]
    counts = np.array(both_sides, dtype=float).T
    return _Estimates(*(counts / counts.sum(axis=0)))


def _tail_of_largest_z(
    covariance: FloatArray, stderr: FloatArray, two_sided: bool
) -> Callable[[FloatArray], FloatArray]:
    """The function from thresholds to the probability that some comparison's z reaches each.

    A comparison whose `stderr` is NaN counts in the family as an independent one.
    """
    n_comparisons = len(stderr)
    correlation = np.nan_to_num(covariance / np.outer(stderr, stderr), copy=False)
    np.fill_diagonal(correlation, 1.0)
    maximum = MaxNormal.from_correlation(correlation, two_sided)

    def tail(thresholds: FloatArray) -> FloatArray:
        unadjusted = normal_tail(thresholds, two_sided)
        if n_comparisons == 1:
            return unadjusted
        marginals = np.repeat(unadjusted[:, None], n_comparisons, axis=1)
        return within_bonferroni(maximum.tail(thresholds), marginals)

    return tail


def _by_score(estimates: _Estimates, n: FloatArray, critical_value: float) -> _Inference:
    """The score test of 1/2, and Wilson's interval, for a proportion p = 1 - q of n trials."""
    p, q = estimates
    centre = p + critical_value**2 / (2 * n)
    margin = critical_value * np.sqrt(p * q / n + (critical_value / (2 * n)) ** 2)
    denominator = 1 + critical_value**2 / n
    # At p = 0 or 1 the bound is exactly that, which round-off would spoil.
    lower = np.where((p == 0) & (margin > 0), 0.0, (centre - margin) / denominator)
    upper = np.where((q == 0) & (margin > 0), 1.0, (centre + margin) / denominator)
    return _Inference((p - q) * np.sqrt(n), lower, upper)


def _by_logit(estimates: _Estimates, stderr: FloatArray, critical_value: float) -> _Inference:
    """Wald's test and interval for the log odds, by the delta method. NaN where `stderr` is."""
    p, q = np.where(np.isnan(stderr), np.nan, estimates)
    log_odds = np.log(p / q)
    log_odds_stderr = stderr / (p * q)
    margin = critical_value * log_odds_stderr
    z = log_odds / log_odds_stderr
    return _Inference(z, lower=expit(log_odds - margin), upper=expit(log_odds + margin))
