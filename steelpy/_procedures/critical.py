"""Critical values of the tie-free statistics, which take only whole values.

A common cut on z gives each pair a least W that passes. As the cut rises these limits step up
one at a time, so the possible tests form a chain, and a level falls between two of its links.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._null.asymptotic import AsymptoticNull
from .._null.asymptotic.strata import normal_null
from .._null.design import Design, Null
from .._typing import FloatArray, IntArray

_NUDGE = 1e-9


class CriticalPoint(NamedTuple):
    """A common cut, and the chance that some pair passes it."""

    threshold: float
    size: float


class Chain:
    """The cuts at which some pair's limit changes."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._products = np.array(design.products, dtype=np.int64)

    def limits(self, threshold: float) -> IntArray:
        """The least W that passes, for each pair; one past the largest if none does."""
        return (self._design.doubled_thresholds(np.array([threshold])) + 1) // 2

    def thresholds(self, limits: IntArray) -> FloatArray:
        z = (limits - self._products / 2) / self._design.tau
        return np.where(limits > self._products, np.inf, np.where(limits < 0, -np.inf, z))

    def at_or_after(self, threshold: float) -> float:
        return float(self.thresholds(self.limits(threshold)).min())

    def before(self, threshold: float) -> float:
        return float(self.thresholds(self.limits(threshold - _NUDGE) - 1).max())

    def after(self, threshold: float) -> float:
        return self.at_or_after(threshold + _NUDGE)


def bracket(null: Null, alpha: float) -> tuple[CriticalPoint, CriticalPoint]:
    """Neighbouring steps of the chain: the last with size above alpha, the first without."""
    chain = Chain(null.design)
    liberal, conservative = CriticalPoint(-np.inf, 1.0), CriticalPoint(np.inf, 0.0)
    guess, reach = normal_null(null.design).critical(alpha), 0.5
    while (first := chain.after(liberal.threshold)) < conservative.threshold - _NUDGE:
        last = chain.before(conservative.threshold)
        guess = min(max(guess, first), last)
        span = max(first, guess - reach), min(last, guess + reach)
        trials = np.linspace(*span, null.batch) if null.batch > 1 else [guess]
        thresholds = np.unique([chain.at_or_after(trial) for trial in trials])
        steps = list(map(CriticalPoint, thresholds, null.tail(thresholds[:, None])))
        liberal = max([liberal, *(step for step in steps if step.size > alpha)])
        conservative = min([conservative, *(step for step in steps if step.size <= alpha)])
        # Move by what a normal tail would need, shared out as Bonferroni would.
        nearest = min(steps, key=lambda step: abs(step.size - alpha))
        shares = np.array([max(nearest.size, 1e-300), alpha]) / (2 * len(null.design.family))
        guess, reach = nearest.threshold + ndtri(shares[0]) - ndtri(shares[1]), 2 * reach
    return liberal, conservative


def critical_point(null: Null, alpha: float) -> CriticalPoint:
    """The most liberal step at which this null's p-value is at most alpha."""
    if not isinstance(null, AsymptoticNull):
        return bracket(null, alpha)[1]
    chain, threshold = Chain(null.design), null.critical(alpha)
    return CriticalPoint(
        threshold, float(null.tail(chain.thresholds(chain.limits(threshold))[None])[0])
    )
