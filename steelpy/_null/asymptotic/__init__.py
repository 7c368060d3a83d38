"""The asymptotic null distribution: the scores are jointly normal.

The probability that some score reaches its threshold is then a normal integral, and the family
decides how that integral is computed (docs/method.md, "Three null distributions"):

    one_factor      a shared control, or the studentized range: one dimension, by `quadrature`
    many_designs    a shared control, for a batch of designs
    many_pairs      all pairs, for a batch of designs
    all_pairs       all pairs: chooses between the next two
    few_groups      all pairs of up to six groups: a sum over a grid
    max_normal      any correlations: an average over a `lattice`
    strata          chooses among these when there are strata
    williams        Williams' statistic, for Shirley's trend test
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from ..._ranks import moments
from ..._typing import FloatArray
from ..design import Design
from .all_pairs import all_pairs_curve, tail_at_own_thresholds
from .one_factor import range_tail, shared_control_tail

# How closely a critical value is sought. An integral in one dimension has almost every digit
# right, but the tail for all pairs has five digits at most.
_FINE_TOLERANCE = 1e-12
_COARSE_TOLERANCE = 1e-5


def normal_tail(thresholds: FloatArray, two_sided: bool) -> FloatArray:
    """P(z >= u), or P(abs(z) >= u), for one standard normal z and each threshold u."""
    upper_tails = ndtr(-thresholds)
    return np.minimum(2 * upper_tails, 1.0) if two_sided else upper_tails


def within_bonferroni(tails: FloatArray, single_tails: FloatArray) -> FloatArray:
    """Clip each tail of a family to lie between the largest and the sum of its single tails.

    `tails` and the result have shape (rows,), and `single_tails` has shape (rows, comparisons).
    """
    bonferroni = np.minimum(single_tails.sum(axis=1), 1.0)
    return np.clip(tails, single_tails.max(axis=1), bonferroni)


def critical_z(
    tail: Callable[[FloatArray], FloatArray],
    alpha: float,
    n_tails: int,
    tolerance: float = _FINE_TOLERANCE,
) -> float:
    """The threshold at which `tail` equals `alpha`.

    `tail` maps a vector of thresholds to the probabilities of a union of `n_tails` normal tails.
    """
    from scipy.optimize import brentq  # slow to import, and p-values do not need it

    @cache
    def relative_excess(threshold: float) -> float:
        return tail(np.array([threshold]))[0] / alpha - 1

    # Bracket the root from above, in short steps, because a low threshold may need the costly body
    # of `MaxNormal`. The start is just above Bonferroni's critical value.
    low = high = 0.01 - ndtri(alpha / n_tails)
    while relative_excess(low) < 0:
        high = low
        # The logarithm of a normal tail has a slope of about -z. Step a little past the root that
        # this slope predicts.
        slope = max(high, 1)
        low = high - 0.03 + 1.5 * relative_excess(high) / slope
    return float(brentq(relative_excess, low, high, xtol=tolerance))


@dataclass(frozen=True)
class AsymptoticNull:
    """The `Null` of jointly normal scores. `tie_factors`, if given, replace the design's."""

    design: Design
    tie_factors: moments.TieFactors | None = None
    batch = 1

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        return normal_tail(thresholds, self.design.two_sided)

    def tail(self, thresholds: FloatArray) -> FloatArray:
        n_comparisons = len(self.design.family)
        single_tails = np.broadcast_to(self.marginal(thresholds), (len(thresholds), n_comparisons))
        if n_comparisons == 1:
            return single_tails[:, 0].copy()
        return within_bonferroni(self._joint_tail(thresholds), single_tails)

    def critical(self, alpha: float) -> float:
        """The threshold, common to all comparisons, at which the tail equals `alpha`."""
        family = self.design.family
        n_tails = 2 * len(family) if self.design.two_sided else len(family)
        is_one_integral = family.shares_control or self._is_studentized_range
        tolerance = _FINE_TOLERANCE if is_one_integral else _COARSE_TOLERANCE

        def common_tail(thresholds: FloatArray) -> FloatArray:
            return self.tail(thresholds[:, None])

        return critical_z(common_tail, alpha, n_tails, tolerance)

    def _joint_tail(self, thresholds: FloatArray) -> FloatArray:
        """`tail` for two or more comparisons, before Bonferroni's bounds are applied."""
        design = self.design
        if not design.family.shares_control:
            return self._all_pairs_tail(thresholds)
        loadings = moments.loadings(design.sizes, design.family, self._tie_factors_in_use)
        # A treatment is in one comparison only, so its part joins that comparison's own noise.
        separate = np.hypot(loadings.second, loadings.own)
        return shared_control_tail(thresholds, loadings.first, separate, design.two_sided)

    def _all_pairs_tail(self, thresholds: FloatArray) -> FloatArray:
        sizes = self.design.sizes
        two_sided = self.design.two_sided
        tie_factors = self._tie_factors_in_use

        has_common_thresholds = (thresholds == thresholds[:, :1]).all()
        if not has_common_thresholds:
            return np.array(
                [tail_at_own_thresholds(sizes, tie_factors, two_sided, row) for row in thresholds]
            )
        if self._is_studentized_range:
            return range_tail(thresholds[:, 0], len(sizes))
        if two_sided:
            # abs(z) does not depend on the order of the groups, so the lattice's error must not.
            sizes = tuple(sorted(sizes, reverse=True))
        return all_pairs_curve(sizes, tie_factors, two_sided).tail(thresholds[:, 0])

    @property
    def _is_studentized_range(self) -> bool:
        """Whether all pairs are referred to the range, as in the classical Dwass-Steel test."""
        return self.design.pairwise and self.design.two_sided

    @property
    def _tie_factors_in_use(self) -> moments.TieFactors:
        if self.design.pairwise:
            return moments.LARGE_SAMPLE
        return self.design.factors if self.tie_factors is None else self.tie_factors
