"""Tests and intervals for P(X < Y) + P(X = Y)/2, without assuming equal spreads.

"logit" is after Munzel and Hothorn (2001). "score" is after Schuurhuis, Konietschke and Brunner
(2025): the variance at any effect t is taken as t (1 - t) / n, as for a proportion, with n such
that this gives the estimated variance at the estimate. Separated groups have no estimated
variance, and both methods then use the Birnbaum-Klose bound, whose n is the smaller size.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .. import _limits
from .._messages import check_choice, check_limit
from .._null.asymptotic import critical_z, normal_tail, within_bonferroni
from .._null.asymptotic.max_normal import MaxNormal
from .._ranks.placements import relative_effect_covariance
from .._ranks.statistics import RankStatistics
from .._typing import BoolArray, FloatArray
from .options import Options

# In smaller groups the score test can reject too often.
LEAST_SIZE_FOR_SCORE = 10


class RelativeEffects(NamedTuple):
    """NaN marks what cannot be estimated, and `obstacles` says why."""

    columns: dict[str, FloatArray]
    obstacles: dict[str, BoolArray]
    is_too_small: BoolArray


def relative_effect_test(
    statistics: RankStatistics, options: Options, method: str
) -> RelativeEffects:
    check_choice("method", method, ("logit", "score"))
    cure = "Test fewer groups at once, or each against a control with Steel."
    name = "comparisons in relative_effect_test()"
    check_limit(name, len(statistics.family), _limits.RELATIVE_EFFECTS, cure)
    covariance = relative_effect_covariance(statistics)
    spread, smaller = np.sqrt(np.diag(covariance)), np.minimum(*statistics.pair_sizes)
    # W on each side of the pair, in integers, so that an effect near 1 keeps its digits.
    pairs = zip(statistics.doubled, statistics.sample_pairs, strict=True)
    doubled = np.array([(w, 2 * x.size * y.size - w) for w, (x, y) in pairs], dtype=float).T
    above, below = doubled / doubled.sum(axis=0)

    has_single = smaller == 1
    is_separated = ~has_single & (above * below == 0)
    is_flat = ~has_single & ~is_separated & (spread == 0)
    spread = np.where(has_single | is_separated | is_flat, np.nan, spread)
    by_bound = is_separated | (is_flat & (method == "score"))
    n = np.where(by_bound, smaller, above * below / spread**2)

    # A comparison without an estimated variance counts in the family as an independent one.
    correlation = np.nan_to_num(covariance / np.outer(spread, spread), copy=False)
    np.fill_diagonal(correlation, 1.0)
    maximum = MaxNormal.from_correlation(correlation, options.two_sided)

    def tail(thresholds: FloatArray) -> FloatArray:
        singles = np.repeat(normal_tail(thresholds, options.two_sided)[:, None], len(n), axis=1)
        return (
            singles[:, 0] if len(n) == 1 else within_bonferroni(maximum.tail(thresholds), singles)
        )

    threshold = critical_z(tail, options.alpha, len(n) * (1 + options.two_sided))
    found = _by_score(above, below, n, threshold)
    if method == "logit":
        found = np.where(by_bound, found, _by_logit(above, below, spread, threshold))
    z, lower, upper = found
    is_usable, pvalues = ~np.isnan(z), np.full(len(z), np.nan)
    pvalues[is_usable] = tail(options.orient(z[is_usable]))
    columns = {
        "estimate": statistics.relative_effects,
        "lower": np.where(is_usable & (options.alternative == "less"), 0.0, lower),
        "upper": np.where(is_usable & (options.alternative == "greater"), 1.0, upper),
        "statistic": z,
        "pvalue": pvalues,
    }
    obstacles = {
        "a group has one observation, so its variance cannot be estimated": has_single,
        "all values are tied, so the estimated variance is zero": is_flat & ~by_bound,
    }
    is_too_small = is_usable & (smaller < LEAST_SIZE_FOR_SCORE) & (method == "score")
    return RelativeEffects(columns, obstacles, is_too_small)


def _by_score(above: FloatArray, below: FloatArray, n: FloatArray, threshold: float) -> FloatArray:
    """The statistic, and Wilson's limits."""
    centre, pull = above + threshold**2 / (2 * n), 1 + threshold**2 / n
    margin = threshold * np.sqrt(above * below / n + (threshold / (2 * n)) ** 2)
    lower = np.where((above == 0) & (margin > 0), 0.0, (centre - margin) / pull)
    upper = np.where((below == 0) & (margin > 0), 1.0, (centre + margin) / pull)
    return np.array([(above - below) * np.sqrt(n), lower, upper])


def _by_logit(
    above: FloatArray, below: FloatArray, spread: FloatArray, threshold: float
) -> FloatArray:
    above, below = (np.where(np.isnan(spread), np.nan, share) for share in (above, below))
    log_odds, error = np.log(above / below), spread / (above * below)
    margin = threshold * error
    return np.array([log_odds / error, expit(log_odds - margin), expit(log_odds + margin)])
