"""The normal tail for all pairs: by `GridOfGroups` where that is quicker, else by `MaxNormal`."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from ..._ranks import moments
from ..._ranks.family import Family
from ..._typing import FloatArray
from .few_groups import GridOfGroups
from .max_normal import MaxNormal
from .scores import PairScores

# The grid gives 1 minus the tail, so a small tail has a large relative error. Where Bonferroni's
# bound is below this, the far tail of `MaxNormal` is the more accurate.
_LEAST_BONFERRONI_ON_GRID = 0.01
# Within this distance above the grid's highest threshold, the two estimates might cross.
_JUNCTION_WIDTH = 0.05
# So few pairs have fewer principal axes than groups and noises, and the axes are far more accurate.
_MOST_PAIRS_ON_AXES = 3


class AllPairsCurve:
    """The tail as a function of one threshold that is common to all pairs."""

    def __init__(
        self, sizes: tuple[int, ...], tie_factors: moments.TieFactors, two_sided: bool
    ) -> None:
        self._sizes = sizes
        self._tie_factors = tie_factors
        self._two_sided = two_sided
        self._grid = GridOfGroups(sizes, tie_factors, two_sided)
        n_pairs = len(Family(len(sizes), all_pairs=True))
        n_tails = 2 * n_pairs if two_sided else n_pairs
        self._junction = -ndtri(_LEAST_BONFERRONI_ON_GRID / n_tails)  # the grid's highest threshold

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """P(the score of some pair reaches u), for each u of a vector."""
        if not self._grid.is_affordable:
            return self._max_normal.tail(thresholds)
        return np.array([self._grid_or_far_tail(threshold) for threshold in thresholds.tolist()])

    def _grid_or_far_tail(self, threshold: float) -> float:
        if threshold <= self._junction:
            return self._grid.tail(threshold)
        far_tail = self._max_normal.far_tail(threshold)
        if threshold < self._junction + _JUNCTION_WIDTH:
            return min(far_tail, self._tail_at_junction)
        return far_tail

    @cached_property
    def _tail_at_junction(self) -> float:
        return self._grid.tail(self._junction)

    @cached_property
    def _max_normal(self) -> MaxNormal:
        return _max_of_pairs(PairScores(self._sizes, self._tie_factors), self._two_sided)


@lru_cache(maxsize=16)
def all_pairs_curve(
    sizes: tuple[int, ...], tie_factors: moments.TieFactors, two_sided: bool
) -> AllPairsCurve:
    """A curve is kept, because p-values and bounds use the same costly sample many times."""
    return AllPairsCurve(sizes, tie_factors, two_sided)


def tail_at_own_thresholds(
    sizes: tuple[int, ...], tie_factors: moments.TieFactors, two_sided: bool, thresholds: FloatArray
) -> float:
    """P(the score of some pair reaches that pair's threshold).

    `thresholds` has shape (pairs,). An infinite threshold leaves its pair out.
    """
    included = np.isfinite(thresholds)
    if not included.any():
        return 0.0
    pairs = PairScores(sizes, tie_factors, included)
    return _max_of_pairs(pairs, two_sided, offsets=thresholds[included]).union_probability()


def _max_of_pairs(
    pairs: PairScores, two_sided: bool, offsets: FloatArray | None = None
) -> MaxNormal:
    if pairs.n_scores > _MOST_PAIRS_ON_AXES:
        return MaxNormal(pairs, two_sided, offsets)
    from_groups = np.array([pairs.correlations_with(j) for j in range(pairs.n_scores)])
    correlation = np.diag(pairs.noise_sds**2) + from_groups
    return MaxNormal.from_correlation(correlation, two_sided, offsets)
