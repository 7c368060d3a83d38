"""The joint normal approximation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from ..._ranks import moments
from ..._typing import FloatArray
from ..design import Design
from .all_pairs import all_pairs_curve, uneven_tail
from .one_factor import range_tail, shared_control_tail

# How closely a critical cut is sought: of a single integral, and of all pairs, which has 5 digits.
_FINE, _COARSE = 1e-12, 1e-5


def normal_tail(thresholds: FloatArray, two_sided: bool) -> FloatArray:
    return np.minimum(2 * ndtr(-thresholds), 1.0) if two_sided else ndtr(-thresholds)


def within_bonferroni(tails: FloatArray, singles: FloatArray) -> FloatArray:
    """Hold each tail between the largest and the sum of its row of single tails."""
    return np.clip(tails, singles.max(axis=1), np.minimum(singles.sum(axis=1), 1.0))


def critical_z(
    tail: Callable[[FloatArray], FloatArray], alpha: float, n_tails: int, tolerance: float = _FINE
) -> float:
    """The common cut at which `tail` is `alpha`, for a union of `n_tails` normal tails."""
    from scipy.optimize import brentq  # slow to import, and p-values do not need it

    @cache
    def excess(threshold: float) -> float:
        return tail(np.array([threshold]))[0] / alpha - 1

    # Step down from Bonferroni's cut, a little past where a normal tail would make up the
    # shortfall, since the body of some distributions is costly.
    low = high = 0.01 - ndtri(alpha / n_tails)
    while excess(low) < 0:
        high, low = low, low - 0.03 + 1.5 * excess(low) / max(low, 1)
    return float(brentq(excess, low, high, xtol=tolerance))


@dataclass(frozen=True)
class AsymptoticNull:
    """Scores that are jointly normal. `factors` overrides the design's tie factors."""

    design: Design
    factors: moments.TieFactors | None = None
    batch = 1

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        return normal_tail(thresholds, self.design.two_sided)

    def tail(self, thresholds: FloatArray) -> FloatArray:
        design = self.design
        singles = np.broadcast_to(self.marginal(thresholds), (len(thresholds), len(design.family)))
        if len(design.family) == 1:
            return singles[:, 0].copy()
        return within_bonferroni(self._joint_tail(thresholds), singles)

    def critical(self, alpha: float) -> float:
        design = self.design
        n_tails = len(design.family) * (1 + design.two_sided)
        is_fine = design.family.shares_control or (design.pairwise and design.two_sided)
        tolerance = _FINE if is_fine else _COARSE
        return critical_z(
            lambda thresholds: self.tail(thresholds[:, None]), alpha, n_tails, tolerance
        )

    def _joint_tail(self, thresholds: FloatArray) -> FloatArray:
        design, family = self.design, self.design.family
        factors = moments.LARGE_SAMPLE if design.pairwise else self.factors or design.factors
        if family.shares_control:
            first, second, own = moments.loadings(design.sizes, family, factors)
            return shared_control_tail(thresholds, first, np.hypot(second, own), design.two_sided)
        is_even = (thresholds == thresholds[:, :1]).all()
        if is_even and design.pairwise and design.two_sided:
            return range_tail(thresholds[:, 0], family.n_groups)
        if not is_even:
            return np.array(
                [uneven_tail(design.sizes, factors, design.two_sided, row) for row in thresholds]
            )
        # abs(z) does not care which group comes first, so no order of labels should.
        sizes = tuple(sorted(design.sizes, reverse=True)) if design.two_sided else design.sizes
        return all_pairs_curve(sizes, factors, design.two_sided).tail(thresholds[:, 0])
