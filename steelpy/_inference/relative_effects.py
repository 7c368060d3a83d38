"""Tests and intervals for P(X < Y) + P(X = Y)/2, after Munzel and Hothorn (2001)."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .._null.asymptotic import critical_z, normal_tail, within_bonferroni
from .._null.asymptotic.max_normal import MaxNormal
from .._ranks.placements import relative_effect_covariance
from .._ranks.statistics import RankStatistics
from .._typing import BoolArray, FloatArray
from .options import Options


class RelativeEffects(NamedTuple):
    """NaN marks what cannot be estimated, and `obstacles` says why."""

    columns: dict[str, FloatArray]
    obstacles: dict[str, BoolArray]


def relative_effect_test(statistics: RankStatistics, options: Options) -> RelativeEffects:
    covariance = relative_effect_covariance(statistics)
    spread = np.sqrt(np.diag(covariance))
    # W on each side of the pair, in integers, so that an effect near 1 keeps its digits.
    pairs = zip(statistics.doubled, statistics.sample_pairs, strict=True)
    above, below = np.array([(w, 2 * x.size * y.size - w) for w, (x, y) in pairs], dtype=float).T

    has_single = np.minimum(*statistics.pair_sizes) == 1
    is_separated = ~has_single & (above * below == 0)
    is_flat = ~has_single & ~is_separated & (spread == 0)
    is_usable = ~(has_single | is_separated | is_flat)
    above, below, spread = (np.where(is_usable, x, np.nan) for x in (above, below, spread))
    log_odds = np.log(above / below)
    error = spread * (above + below) ** 2 / (above * below)

    # A comparison without an estimate still counts in the family, as an independent one.
    correlation = np.nan_to_num(covariance / np.outer(spread, spread))
    np.fill_diagonal(correlation, 1.0)
    maximum = MaxNormal.from_correlation(correlation, options.two_sided)

    def tail(cuts: FloatArray) -> FloatArray:
        singles = np.repeat(normal_tail(cuts, options.two_sided)[:, None], len(spread), axis=1)
        return singles[:, 0] if len(spread) == 1 else within_bonferroni(maximum.tail(cuts), singles)

    pvalues = np.full(len(spread), np.nan)
    pvalues[is_usable] = tail(options.orient(log_odds / error)[is_usable])
    margin = error * critical_z(tail, options.alpha, len(spread) * (1 + options.two_sided))
    open_side = np.inf * error
    columns = {
        "estimate": statistics.relative_effects,
        "lower": expit(log_odds - (open_side if options.alternative == "less" else margin)),
        "upper": expit(log_odds + (open_side if options.alternative == "greater" else margin)),
        "statistic": log_odds / error,
        "pvalue": pvalues,
    }
    obstacles = {
        "a group has one observation, so its variance cannot be estimated": has_single,
        "the groups are fully separated, so the estimated variance is zero": is_separated,
        "all values are tied, so the estimated variance is zero": is_flat,
    }
    return RelativeEffects(columns, obstacles)
