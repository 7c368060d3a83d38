"""The distribution of the largest of many correlated normal scores.

The maximum is M = max over i of (score_i - offset_i), where a score is z, or abs(z) if two-sided.
The offsets serve a family whose thresholds differ: with each threshold as an offset, some score
reaches its threshold exactly when M >= 0.

P(M >= u) is an integral in many dimensions. Two estimates of that integral are joined:

- `max_normal_tail` serves small probabilities. It is cheap, and its *relative* error is small.
- `max_normal_body` serves the rest. It costs far more, so it is computed only when needed.

Both use fixed points, so results repeat. See docs/method.md, "Three null distributions".
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..._typing import FloatArray
from .max_normal_body import Body, estimate_body
from .max_normal_tail import FarTail, estimate_far_tail
from .scores import CorrelatedScores, NormalScores

# The far tail always serves up to this probability. Below it, the body's relative error is too big.
_LEAST_BODY_PROBABILITY = 0.03


class _Effort(NamedTuple):
    n_body_points: int
    n_tail_points: int
    # The far tail serves until Bonferroni's bound is this large. Its error grows with that bound.
    largest_bonferroni: float


def _effort_for(n_factors: int) -> _Effort:
    """Values found by trial, to keep the standard error of a probability under 3e-4.

    `n_factors` counts the independent normals that the scores share (see `scores`).

    Changing the values changes asymptotic p-values. tests/tools/measure_max_normal.py compares
    whole curves with known ones. The largest error along a curve is from 1e-4 to 3.2e-4.
    """
    if n_factors <= 4:
        return _Effort(n_body_points=1 << 17, n_tail_points=1 << 13, largest_bonferroni=0.09)
    if n_factors <= 6:
        return _Effort(n_body_points=1 << 18, n_tail_points=1 << 15, largest_bonferroni=0.12)
    return _Effort(n_body_points=1 << 19, n_tail_points=1 << 16, largest_bonferroni=0.12)


class MaxNormal:
    """The distribution of M. `offsets` has shape (scores,), and is 0 by default."""

    def __init__(
        self, scores: NormalScores, two_sided: bool, offsets: FloatArray | None = None
    ) -> None:
        if offsets is None:
            offsets = np.zeros(scores.n_scores)
        self._scores = scores
        self._two_sided = two_sided
        self._effort = _effort_for(scores.n_factors)
        # Both estimates need the least offset to be 0, so that much is moved to the threshold.
        self._least_offset = offsets.min()
        self._offsets = offsets - self._least_offset

    @classmethod
    def from_correlation(
        cls, correlation: FloatArray, two_sided: bool, offsets: FloatArray | None = None
    ) -> "MaxNormal":
        return cls(CorrelatedScores(correlation), two_sided, offsets)

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """P(M >= u) for each u of a vector. No result depends on the other thresholds."""
        tails = np.empty(len(thresholds))
        highest_first = np.argsort(-thresholds)
        for n_done, i in enumerate(highest_first):
            tails[i] = self.far_tail(thresholds[i])
            if tails[i] > self._junction_probability:
                in_body = highest_first[n_done:]
                body_tails = self._body.tail(thresholds[in_body] + self._least_offset)
                # The curve must not rise with the threshold, even where the two estimates meet.
                tails[in_body] = np.maximum(body_tails, self._junction_probability)
                break
        return tails

    def far_tail(self, threshold: float) -> float:
        """P(M >= threshold), accurate for probabilities of a few percent and less."""
        return self._far_tail.probability(threshold + self._least_offset)

    def union_probability(self) -> float:
        """P(some score reaches its offset), for offsets that are thresholds."""
        return float(self.tail(np.zeros(1))[0])

    @cached_property
    def _junction_probability(self) -> float:
        """The probability above which the body takes over from the far tail.

        It is the far tail at the threshold where Bonferroni's bound is `largest_bonferroni`.
        """
        # These thresholds go with `_offsets`, so they already include `_least_offset`.
        thresholds = np.linspace(6, 0, 25)  # falling, so that the bounds rise as np.interp needs
        n_sides = 2 if self._two_sided else 1
        bonferroni = n_sides * ndtr(-thresholds[:, None] - self._offsets).sum(axis=1)
        junction = np.interp(
            np.log(self._effort.largest_bonferroni), np.log(bonferroni), thresholds
        )
        threshold = junction - self._least_offset  # `far_tail` adds the least offset back
        return max(self.far_tail(threshold), _LEAST_BODY_PROBABILITY)

    @cached_property
    def _body(self) -> Body:
        n_points = self._effort.n_body_points
        return estimate_body(self._scores, self._offsets, self._two_sided, n_points)

    @cached_property
    def _far_tail(self) -> FarTail:
        n_points = self._effort.n_tail_points
        return estimate_far_tail(self._scores, self._offsets, self._two_sided, n_points)
