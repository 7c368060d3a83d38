"""The asymptotic null distribution with strata, whose covariances add.

The sum has no special form in general. Three ways are tried in turn, the most accurate first
(docs/method.md, "Strata"):

1. Strata with the same group sizes have the correlations of one stratum.
2. Correlations with one factor give the integral of `shared_control_tail`.
3. Any other correlations go to `MaxNormal`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._ranks import moments
from ..._typing import BoolArray, FloatArray
from ..design import Design, StratifiedDesign
from . import AsymptoticNull
from .max_normal import MaxNormal
from .one_factor import shared_control_tail

_ROUNDING_ERROR = 1e-10  # one factor must reproduce every correlation this closely
_LEAST_SEPARATE_VARIANCE = 1e-9  # the integrand divides by the square root of this variance


def normal_null(design: Design) -> AsymptoticNull:
    """The asymptotic null of any design, with or without strata."""
    if isinstance(design, StratifiedDesign):
        return StratifiedNormal(design)
    return AsymptoticNull(design)


@dataclass(frozen=True)
class StratifiedNormal(AsymptoticNull):
    design: StratifiedDesign

    def tail(self, thresholds: FloatArray) -> FloatArray:
        if len(self.design.family) > 1 and self._as_one_stratum is not None:
            return self._as_one_stratum.tail(thresholds)
        return super().tail(self.design.without_constants(thresholds))

    @cached_property
    def _as_one_stratum(self) -> AsymptoticNull | None:
        """The null of one stratum with the average tie factors, if the strata are alike in size."""
        stratification = self.design.stratification
        sizes = stratification.sizes[stratification.can_vary]  # (strata, groups)
        if len(sizes) == 0:
            return None
        has_every_group = sizes[0].all()
        are_alike = (sizes == sizes[0]).all()
        if not (has_every_group and are_alike):
            return None
        design = Design(tuple(sizes[0].tolist()), stratification.family, self.design.two_sided)
        mean_factors = stratification.factors[:, stratification.can_vary].mean(axis=1)
        return AsymptoticNull(design, moments.TieFactors(*mean_factors.tolist()))

    def _joint_tail(self, thresholds: FloatArray) -> FloatArray:
        if self._can_vary.sum() < 2:
            # `tail` clips this 0 to Bonferroni's bounds, which are both the single tail.
            return np.zeros(len(thresholds))
        thresholds = thresholds[:, self._can_vary]
        shared = self._shared_loadings
        if shared is None:
            return self._lattice_tail(thresholds)
        separate = np.sqrt(1 - shared**2)
        return shared_control_tail(thresholds, shared, separate, self.design.two_sided)

    def _lattice_tail(self, thresholds: FloatArray) -> FloatArray:
        """The tail for each row of `thresholds`, of shape (rows, comparisons that can vary).

        A row with fewer than two finite thresholds gets 0, which `tail` clips to the single tail.
        """
        tails = np.zeros(len(thresholds))
        is_finite: BoolArray = np.isfinite(thresholds)
        is_common = (thresholds == thresholds[:, :1]).all(axis=1)

        common_rows = is_common & is_finite[:, 0]
        if common_rows.any():
            tails[common_rows] = self._max_normal.tail(thresholds[common_rows, 0])

        for row in np.flatnonzero(~is_common & (is_finite.sum(axis=1) > 1)):
            included = is_finite[row]
            maximum = MaxNormal.from_correlation(
                self._correlation[np.ix_(included, included)],
                self.design.two_sided,
                offsets=thresholds[row, included],
            )
            tails[row] = maximum.union_probability()
        return tails

    @property
    def _can_vary(self) -> BoolArray:
        """For each comparison, whether its statistic has any variance."""
        return self.design.tau > 0

    @cached_property
    def _correlation(self) -> FloatArray:
        """The correlation matrix of the comparisons that can vary."""
        can_vary = self._can_vary
        covariance = self.design.stratification.covariance[np.ix_(can_vary, can_vary)]
        tau = self.design.tau[can_vary]
        return covariance / np.outer(tau, tau)

    @cached_property
    def _max_normal(self) -> MaxNormal:
        return MaxNormal.from_correlation(self._correlation, self.design.two_sided)

    @cached_property
    def _shared_loadings(self) -> FloatArray | None:
        return _one_factor_loadings(self._correlation)


def _one_factor_loadings(r: FloatArray) -> FloatArray | None:
    """Positive loadings s with r[i, j] = s[i] s[j] off the diagonal, or None if there are none.

    Up to three comparisons with a control usually have such loadings. If they exist, then any two
    other comparisons j and k give s[i]**2 = r[i, j] r[i, k] / r[j, k].
    """
    if not (r > 0).all():
        return None
    n = len(r)
    i = np.arange(n)
    j = (i + 1) % n
    k = (i + 2) % n
    squares = r[i, j] if n == 2 else r[i, j] * r[i, k] / r[j, k]

    implied = np.sqrt(np.outer(squares, squares)) + np.diag(1 - squares)
    fits = np.abs(implied - r).max() < _ROUNDING_ERROR
    leaves_separate_variance = squares.max() < 1 - _LEAST_SEPARATE_VARIANCE
    return np.sqrt(squares) if fits and leaves_separate_variance else None
