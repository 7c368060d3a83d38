"""The normal tail for all pairs of three to six groups, by summing over a grid.

Give each group g a normal U_g with variance 1 / n_g. As in `PairScores`, a pair has

    z(a,b) = slope d + noise_sd E,    d = U_b - U_a,

so the pairs are independent given the U. Only differences matter, so U_0 is fixed at 0. With k
groups and N observations, the density of the other U is then a product over the pairs too, and

    P(no score reaches u) = c * integral of prod over pairs of f_ab(U_b - U_a) dU_1 ... dU_(k-1),
    f_ab(d) = P(the pair's score is below u, given d) exp(-n_a n_b d**2 / (2 N)),
    c       = sqrt(n_0 ... n_(k-1) / N) / (2 pi) ** ((k - 1) / 2).

Each f is smooth, so the trapezoid rule converges very fast once its step is about as narrow as the
noise. The sum places one group at a time on the grid, and drops the placements that cannot matter.
See docs/method.md, "Three null distributions".
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from ..._ranks import moments
from ..._typing import Array
from .matmul import unthreaded_matmul
from .scores import PairScores

# The step is at most this many standard deviations (sd) of each pair's noise, and of each U.
_STEP_IN_NOISE_SDS = 1.5
_STEP_IN_GROUP_SDS = 0.5
# The grid ends where slope d is 5.5, since the normal tail there is 2e-8. A two-sided grid ends
# sooner if slope d is 4.5 sd of the noise beyond the threshold, since f is then almost 0.
_INTEGRATION_LIMIT = 5.5
_NOISE_LIMIT = 4.5
# An f is at most 1. Smaller values of one f, and of a product of several, count as 0.
_NEGLIGIBLE_FACTOR = 1e-7
_NEGLIGIBLE_PRODUCT = 1e-5

# For each number of groups, the most points on an axis. The limits were set by timing, near where
# `MaxNormal` becomes the quicker. tests/tools/measure_max_normal.py times both at the limits, and
# finds that the grid there takes 1 to 1.5 times as long, or 2 to 4 times if one-sided. The limits
# stay, because changing them changes asymptotic p-values, within their error.
_MOST_GRID_POINTS = {3: 600, 4: 450, 5: 140, 6: 58}
_ONE_SIDED_SHARE = 0.75  # of those points, since a one-sided sum drops fewer placements
_HIGH_THRESHOLD = 4.0  # for counting the points; the grid serves only lower thresholds


@dataclass(frozen=True)
class GridOfGroups:
    """Each U takes the values step * (-radius, ..., radius)."""

    sizes: tuple[int, ...]
    tie_factors: moments.TieFactors
    two_sided: bool

    @cached_property
    def is_affordable(self) -> bool:
        """False for many groups, and where the noise is small: large groups, and binary data."""
        if len(self.sizes) not in _MOST_GRID_POINTS or self._step == 0:
            return False
        share = 1 if self.two_sided else _ONE_SIDED_SHARE
        return self.n_points <= _MOST_GRID_POINTS[len(self.sizes)] * share

    @property
    def n_points(self) -> int:
        """The most points that an axis needs."""
        return 2 * self._radius(_HIGH_THRESHOLD) + 1

    def tail(self, threshold: float) -> float:
        """P(the score of some pair reaches `threshold`)."""
        n = np.array(self.sizes, dtype=float)
        n_groups = len(n)
        radius = self._radius(threshold)
        total = _sum_over_grid(self._pair_matrices(threshold, radius), n_groups, origin=radius)
        # The constant c, times the volume of a cell of the grid.
        scale = (self._step / (2 * np.pi) ** 0.5) ** (n_groups - 1) * (n.prod() / n.sum()) ** 0.5
        return 1 - scale * total

    @cached_property
    def _pairs(self) -> PairScores:
        return PairScores(self.sizes, self.tie_factors)

    @cached_property
    def _step(self) -> float:
        least_noise_sd = float((self._pairs.noise_sds / self._pairs.slopes).min())  # in units of U
        return min(_STEP_IN_NOISE_SDS * least_noise_sd, _STEP_IN_GROUP_SDS / max(self.sizes) ** 0.5)

    def _radius(self, threshold: float) -> int:
        """How many steps the grid takes on each side of 0."""
        pairs = self._pairs
        largest_z = max(threshold, 0.0) if self.two_sided else np.inf
        limits = np.minimum(largest_z + _NOISE_LIMIT * pairs.noise_sds, _INTEGRATION_LIMIT)
        return int((limits / pairs.slopes).max() / self._step) + 1

    def _pair_matrices(self, threshold: float, radius: int) -> dict[tuple[int, int], Array]:
        """f_ab for each pair (a, b): float32, with a row for each U_a and a column for each U_b."""
        pairs = self._pairs
        n = np.array(self.sizes, dtype=float)
        differences = np.arange(-2 * radius, 2 * radius + 1) * self._step
        means = pairs.slopes[:, None] * differences  # (pairs, differences)
        noise_sds = pairs.noise_sds[:, None]

        below = ndtr((threshold - means) / noise_sds)
        if self.two_sided:
            below = np.maximum(below - ndtr((-threshold - means) / noise_sds), 0.0)
        rates = n[pairs.first] * n[pairs.second] / (2 * n.sum())
        f = below * np.exp(-np.outer(rates, differences**2))
        f = np.where(f > _NEGLIGIBLE_FACTOR, f, 0).astype(np.float32)

        points = np.arange(2 * radius + 1)
        matrices = f[:, points - points[:, None] + 2 * radius]
        return dict(zip(combinations(range(len(n)), 2), matrices, strict=True))


def _sum_over_grid(f: dict[tuple[int, int], Array], n_groups: int, origin: int) -> float:
    """The sum over all points p_1, p_2... of the product over pairs of f[a, b][p_a, p_b].

    Group 0 stays at the point `origin`. A *placement* gives a point to each group placed so far.
    """
    # For each placement, the product over the pairs of placed groups. Shape (placements,).
    products = np.ones(1, dtype=np.float32)
    # For each group b not yet placed, the product over its pairs with placed groups, if b were at
    # each point. Shape (placements, points).
    unplaced = {b: f[0, b][[origin]] for b in range(1, n_groups)}

    for a in range(1, n_groups - 2):
        extended = products[:, None] * unplaced.pop(a)
        placements, points = (extended > _NEGLIGIBLE_PRODUCT).nonzero()
        products = extended[placements, points]
        unplaced = {
            b: with_placed.take(placements, axis=0) * f[a, b].take(points, axis=0)
            for b, with_placed in unplaced.items()
        }

    # For each placement, the sum over the last two groups is a vector-matrix-vector product.
    a, b = unplaced
    summed_over_a = unthreaded_matmul(f[a, b].T, unplaced[a].T)  # (points of b, placements)
    summed_over_both = np.einsum("ji,ij->i", summed_over_a, unplaced[b])
    return float((products * summed_over_both).sum(dtype=float))
