"""Critical values of the tie-free statistics W, which take only whole values.

A threshold on z, common to the family, gives each pair a *limit*: the least W that reaches the
threshold. As the threshold rises, the limits go up one at a time. So the distinct tests form a
chain, and a level alpha falls between two neighbours in that chain.

For example, with a control and two treatments of 6, the one-sided limits 30 and 31 have the sizes
0.0587 and 0.0379. No test has the size 0.05.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._null.asymptotic import AsymptoticNull
from .._null.asymptotic.strata import normal_null
from .._null.design import Design, Null
from .._typing import FloatArray, IntArray

# Thresholds closer than this are the same point of the chain.
_NUDGE = 1e-9
# The first round of the search looks this far from its guess, in units of z.
_FIRST_SEARCH_RADIUS = 0.5
# Stands for a size of 0, which has no normal quantile.
_TINY = 1e-300


class CriticalPoint(NamedTuple):
    """A threshold on z, and the null probability that some pair reaches it."""

    threshold: float
    size: float


class ThresholdChain:
    """The thresholds at which some pair's limit changes. Arrays have an entry for each pair."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._largest_w = np.array(design.products, dtype=np.int64)

    def limits(self, threshold: float) -> IntArray:
        """The least W that reaches the threshold, or the largest W plus 1 if none does."""
        doubled_limits = self._design.doubled_thresholds(np.array([threshold]))
        return (doubled_limits + 1) // 2

    def thresholds(self, limits: IntArray) -> FloatArray:
        """The z of each limit. It is infinite for a limit outside the range of W."""
        z = (limits - self._largest_w / 2) / self._design.tau
        z = np.where(limits < 0, -np.inf, z)
        return np.where(limits > self._largest_w, np.inf, z)

    def at_or_after(self, threshold: float) -> float:
        return float(self.thresholds(self.limits(threshold)).min())

    def before(self, threshold: float) -> float:
        return float(self.thresholds(self.limits(threshold - _NUDGE) - 1).max())

    def after(self, threshold: float) -> float:
        return self.at_or_after(threshold + _NUDGE)


class Bracket(NamedTuple):
    """The two neighbours in the chain between which alpha falls."""

    liberal: CriticalPoint  # its size is above alpha
    conservative: CriticalPoint  # its size is at most alpha


def bracket(null: Null, alpha: float) -> Bracket:
    """Narrow the bracket from the whole chain until no point is left inside.

    An exact tail is costly, so the search starts at the normal critical value, and each round asks
    only for as many thresholds as the null can answer at the cost of one.
    """
    chain = ThresholdChain(null.design)
    liberal = CriticalPoint(-np.inf, size=1.0)
    conservative = CriticalPoint(np.inf, size=0.0)
    guess = normal_null(null.design).critical(alpha)
    radius = _FIRST_SEARCH_RADIUS
    while True:
        first_inside = chain.after(liberal.threshold)
        if first_inside >= conservative.threshold - _NUDGE:
            return Bracket(liberal, conservative)
        last_inside = chain.before(conservative.threshold)
        guess = min(max(guess, first_inside), last_inside)
        trials = np.array([guess])
        if null.batch > 1:
            low = max(first_inside, guess - radius)
            high = min(last_inside, guess + radius)
            trials = np.linspace(low, high, null.batch)

        thresholds = np.unique([chain.at_or_after(trial) for trial in trials])
        points = list(map(CriticalPoint, thresholds, null.tail(thresholds[:, None])))
        liberal = max([liberal, *(point for point in points if point.size > alpha)])
        conservative = min([conservative, *(point for point in points if point.size <= alpha)])
        guess = _next_guess(points, alpha, len(null.design.family))
        radius *= 2


def _next_guess(points: list[CriticalPoint], alpha: float, n_comparisons: int) -> float:
    """Move from the nearest point by as much as a Bonferroni normal tail would need."""
    nearest = min(points, key=lambda point: abs(point.size - alpha))
    n_tails = 2 * n_comparisons
    return nearest.threshold + ndtri(max(nearest.size, _TINY) / n_tails) - ndtri(alpha / n_tails)


def critical_point(null: Null, alpha: float) -> CriticalPoint:
    """The most liberal test that rejects only where this null's p-value is at most alpha."""
    if not isinstance(null, AsymptoticNull):
        return bracket(null, alpha).conservative
    # The normal tail is continuous, but the size is that of the whole limits.
    threshold = null.critical(alpha)
    chain = ThresholdChain(null.design)
    pair_thresholds = chain.thresholds(chain.limits(threshold))
    return CriticalPoint(threshold, size=float(null.tail(pair_thresholds[None])[0]))
