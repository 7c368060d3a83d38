"""The normal tail for all pairs: on a grid where the groups are few, and else by sampling."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from ..._ranks import moments
from ..._ranks.family import Family
from ..._typing import FloatArray
from .few_groups import GridOfGroups
from .max_normal import MaxNormal
from .scores import PairScores

# The grid gives one minus the tail, so past this Bonferroni bound sampling is the more accurate.
_FAR_OUT = 0.01
_FEW_PAIRS = 3  # so few have fewer principal axes than groups and noises, and are far more accurate


class AllPairsCurve:
    """The tail at a common cut."""

    def __init__(
        self, sizes: tuple[int, ...], factors: moments.TieFactors, two_sided: bool
    ) -> None:
        self._design = sizes, factors, two_sided
        self._grid = GridOfGroups(sizes, factors, two_sided)
        self._joint = -ndtri(_FAR_OUT / (len(Family(len(sizes), True)) * (1 + two_sided)))

    def tail(self, thresholds: FloatArray) -> FloatArray:
        if not self._grid.is_affordable:
            return self._sampled.tail(thresholds)
        return np.array([self._on_grid_or_far(threshold) for threshold in thresholds.tolist()])

    def _on_grid_or_far(self, threshold: float) -> float:
        if threshold <= self._joint:
            return self._grid.tail(threshold)
        far = self._sampled.far_tail(threshold)
        # Just past the joint, the two must not cross.
        return min(far, self._at_joint) if threshold < self._joint + 0.05 else far

    @cached_property
    def _at_joint(self) -> float:
        return self._grid.tail(self._joint)

    @cached_property
    def _sampled(self) -> MaxNormal:
        sizes, factors, two_sided = self._design
        return _maximum(PairScores(sizes, factors), two_sided)


all_pairs_curve = lru_cache(maxsize=16)(AllPairsCurve)


def uneven_tail(
    sizes: tuple[int, ...], factors: moments.TieFactors, two_sided: bool, thresholds: FloatArray
) -> float:
    """With a cut for each pair. An infinite one leaves that pair out."""
    kept = np.isfinite(thresholds)
    if not kept.any():
        return 0.0
    maximum = _maximum(PairScores(sizes, factors, kept), two_sided, thresholds[kept])
    return float(maximum.tail(np.zeros(1))[0])


def _maximum(pairs: PairScores, two_sided: bool, handicaps: FloatArray | None = None) -> MaxNormal:
    if len(pairs.own) > _FEW_PAIRS:
        return MaxNormal(pairs, two_sided, handicaps)
    shared = [pairs.correlation(j) for j in range(len(pairs.own))]
    return MaxNormal.from_correlation(np.diag(pairs.own**2) + shared, two_sided, handicaps)
