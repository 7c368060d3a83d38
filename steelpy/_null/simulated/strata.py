"""Random splits within strata: each is dealt as an experiment of its own, and the scores add."""

import numpy as np

from ..._typing import Array
from ..design import StratifiedDesign
from .trend import doubled_jonckheere
from .walk import Assigning, pair_scores, score_type

# Strata of one kind are dealt side by side up to this width, which hides Python's overhead.
# The width sets the order of the random draws, so changing it changes seeded results.
_WIDTH = 1 << 16


def summed_scores(design: StratifiedDesign, assign: Assigning, width: int) -> Array:
    """Twice each statistic."""
    wide = score_type(design)
    total = np.zeros((len(design.family), width), dtype=wide)
    for stratum, weights, repeats in design.strata():
        at_once = max(1, _WIDTH // width)
        for start in range(0, repeats, at_once):
            across = min(at_once, repeats - start) * width
            if design.stratification.is_summed:
                doubled = doubled_jonckheere(stratum, assign(stratum, across), across)[None]
            else:
                doubled = pair_scores(stratum, assign(stratum, across), across).doubled
            if across > width:
                doubled = doubled.reshape(len(doubled), -1, width).sum(axis=1, dtype=wide)
            total += weights.times(doubled, wide)
    return _with_tolerance(total, design) if design.stratification.tolerance.any() else total


def _with_tolerance(doubled: Array, design: StratifiedDesign) -> Array:
    """Moved toward the tail, so that a score equal to a threshold reaches it despite rounding."""
    largest = 2 * design.stratification.most[:, None]
    scores = doubled.astype(np.int64)
    if design.two_sided:
        scores = np.maximum(scores, largest - scores)
    return np.minimum(scores + design.stratification.tolerance[:, None], largest).astype(
        doubled.dtype
    )
