"""The normal tail for all pairs of a few groups, by summing over a grid.

Give each group a normal U with variance 1 / n. A pair's z is U_b - U_a, scaled, plus its own noise,
so given the U the pairs are independent. Only differences matter, so one U is pinned at 0, and the
density of the others is then a product over the pairs too. The chance that no pair passes is thus
the integral of a product of smooth functions of differences, for which the trapezoid rule
converges very fast once its step is below the width of the noise.

The sum takes one group at a time, dropping the combinations that cannot matter.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from ..._ranks import moments
from ..._typing import Array
from .products import unthreaded
from .scores import PairScores

# The step, in standard deviations of the least noise; and how far the grid goes, in those of z.
_STEP, _REACH = 1.5, 5.5
_NEGLIGIBLE = 1e-5
# By number of groups, the longest grid that is still quicker than sampling.
_MOST_POINTS = {3: 600, 4: 450, 5: 140, 6: 58}
_ONE_SIDED_SHARE = 0.75  # of that length, since a one-sided sum drops less


@dataclass(frozen=True)
class GridOfGroups:
    sizes: tuple[int, ...]
    factors: moments.TieFactors
    two_sided: bool

    @cached_property
    def _pairs(self) -> PairScores:
        return PairScores(self.sizes, self.factors)

    @cached_property
    def _step(self) -> float:
        slopes, own = self._pairs.slopes, self._pairs.own
        return min(_STEP * float((own / slopes).min()), 0.5 / max(self.sizes) ** 0.5)

    @cached_property
    def is_affordable(self) -> bool:
        """The noise vanishes in large groups and binary data, and the step with it."""
        if len(self.sizes) not in _MOST_POINTS or not self._step:
            return False
        n_points = 2 * self._half_width(4.0 if self.two_sided else np.inf) + 1
        return n_points <= _MOST_POINTS[len(self.sizes)] * (self.two_sided or _ONE_SIDED_SHARE)

    def _half_width(self, threshold: float) -> int:
        slopes, own = self._pairs.slopes, self._pairs.own
        return int((np.minimum(threshold + 4.5 * own, _REACH) / slopes).max() / self._step) + 1

    def tail(self, threshold: float) -> float:
        """The chance that some pair passes."""
        pairs, n = self._pairs, np.array(self.sizes, dtype=float)
        slopes, own = pairs.slopes, pairs.own
        half = self._half_width(max(threshold, 0.0) if self.two_sided else np.inf)
        gaps = np.arange(-2 * half, 2 * half + 1) * self._step
        means = slopes[:, None] * gaps
        inside = ndtr((threshold - means) / own[:, None])
        if self.two_sided:
            inside = np.maximum(inside - ndtr((-threshold - means) / own[:, None]), 0.0)
        inside *= np.exp(-np.outer(n[pairs.first] * n[pairs.second] / (2 * n.sum()), gaps**2))
        # For each pair, a matrix with a row for each U_a and a column for each U_b.
        places = np.arange(2 * half + 1)
        by_gap = np.where(inside > 1e-7, inside, 0).astype(np.float32)
        matrices = by_gap[:, places - places[:, None] + 2 * half]
        factors = dict(zip(combinations(range(len(n)), 2), matrices, strict=True))
        cell = (self._step / (2 * np.pi) ** 0.5) ** (len(n) - 1) * (n.prod() / n.sum()) ** 0.5
        return 1 - cell * _sum_of_products(factors, len(n), half)


def _sum_of_products(factors: dict[tuple[int, int], Array], n_groups: int, pinned: int) -> float:
    weights = np.ones(1, dtype=np.float32)
    # For each group still to place, what each of its places would multiply each weight by.
    ahead = {b: factors[0, b][[pinned]] for b in range(1, n_groups)}
    for a in range(1, n_groups - 2):
        joint = weights[:, None] * ahead.pop(a)
        rows, places = (joint > _NEGLIGIBLE).nonzero()
        weights = joint[rows, places]
        ahead = {
            b: x.take(rows, axis=0) * factors[a, b].take(places, axis=0) for b, x in ahead.items()
        }
    (a, first), (b, second) = ahead.items()
    last_two = np.einsum("ji,ij->i", unthreaded(factors[a, b].T, first.T), second)
    return float((weights * last_two).sum(dtype=float))
