"""The joint normal approximation for strata, whose covariances add."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._ranks import moments
from ..._typing import BoolArray, FloatArray
from ..design import Design, StratifiedDesign
from . import AsymptoticNull
from .max_normal import MaxNormal
from .one_factor import shared_control_tail


def normal_null(design: Design) -> AsymptoticNull:
    return (
        StratifiedNormal(design) if isinstance(design, StratifiedDesign) else AsymptoticNull(design)
    )


@dataclass(frozen=True)
class StratifiedNormal(AsymptoticNull):
    design: StratifiedDesign

    def tail(self, thresholds: FloatArray) -> FloatArray:
        if len(self.design.family) > 1 and self._as_one_stratum is not None:
            return self._as_one_stratum.tail(thresholds)
        return super().tail(self.design.without_constants(thresholds))

    @cached_property
    def _as_one_stratum(self) -> AsymptoticNull | None:
        """Strata alike in size have the correlations of one, with their tie factors averaged."""
        stratification = self.design.stratification
        sizes, factors = (
            stratification.sizes[stratification.can_vary],
            stratification.factors[:, stratification.can_vary],
        )
        if not (len(sizes) and sizes[0].all() and (sizes == sizes[0]).all()):
            return None
        design = Design(tuple(sizes[0].tolist()), stratification.family, self.design.two_sided)
        return AsymptoticNull(design, moments.TieFactors(*factors.mean(axis=1).tolist()))

    def _joint_tail(self, thresholds: FloatArray) -> FloatArray:
        varies = self.design.tau > 0
        if varies.sum() < 2:
            return np.zeros(len(thresholds))  # which Bonferroni's bounds then make the single tail
        thresholds, two_sided = thresholds[:, varies], self.design.two_sided
        if (shared := self._one_factor) is not None:
            return shared_control_tail(thresholds, shared, np.sqrt(1 - shared**2), two_sided)
        tails, is_even = np.zeros(len(thresholds)), (thresholds == thresholds[:, :1]).all(axis=1)
        is_finite: BoolArray = np.isfinite(thresholds)
        if (rows := is_even & is_finite[:, 0]).any():
            tails[rows] = self._maximum.tail(thresholds[rows, 0])
        for row in (~is_even & (is_finite.sum(axis=1) > 1)).nonzero()[0]:
            kept = is_finite[row]
            correlation = self._correlation[np.ix_(kept, kept)]
            tails[row] = MaxNormal.from_correlation(
                correlation, two_sided, thresholds[row, kept]
            ).tail(np.zeros(1))[0]
        return tails

    @cached_property
    def _correlation(self) -> FloatArray:
        tau, varies = self.design.tau, self.design.tau > 0
        return self.design.stratification.covariance[np.ix_(varies, varies)] / np.outer(
            tau[varies], tau[varies]
        )

    @cached_property
    def _maximum(self) -> MaxNormal:
        return MaxNormal.from_correlation(self._correlation, self.design.two_sided)

    @cached_property
    def _one_factor(self) -> FloatArray | None:
        """Loadings that give the correlations, if any do, as is usual with up to three pairs."""
        r, n = self._correlation, len(self._correlation)
        i = np.arange(n)
        j, k = (i + 1) % n, (i + 2) % n
        if not (r > 0).all():
            return None
        squares = r[i, j] if n == 2 else r[i, j] * r[i, k] / r[j, k]
        misfit = np.sqrt(np.outer(squares, squares)) + np.diag(1 - squares) - r
        return (
            np.sqrt(squares) if squares.max() < 1 - 1e-9 and np.abs(misfit).max() < 1e-10 else None
        )
