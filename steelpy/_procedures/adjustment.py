"""Adjusted p-values from the scores of a family and their joint null distribution.

A score is a comparison's z, turned so that larger means more evidence. `scores` and `wanted` have
one entry for each comparison.
"""

import numpy as np

from .._null.design import Null
from .._typing import BoolArray, FloatArray
from .closed import step_down
from .method import Method
from .procedure import PValues


def adjusted_pvalues(
    scores: FloatArray, null: Null, method: Method, wanted: BoolArray | None
) -> PValues:
    """Single-step or closed, as the options say. A closed test must pass `can_step_down`."""
    if method.options.closed:
        adjusted = _stepped_down(scores, null)
        return PValues(adjusted, float(adjusted.min()), method.n_resamples)
    chosen = slice(None) if wanted is None else wanted
    adjusted = np.full(len(scores), np.nan)
    adjusted[chosen] = _single_step(scores[chosen], null)
    return PValues(adjusted, float(adjusted[chosen].min()), method.n_resamples)


def _single_step(scores: FloatArray, null: Null) -> FloatArray:
    """For each score, the probability that the largest score of the family reaches it."""
    thresholds, positions = np.unique(scores, return_inverse=True)
    # Quadrature may err in the last digit, but a larger score must never get a larger p-value.
    tails = np.minimum.accumulate(null.tail(thresholds[:, None]))
    return tails[positions]


def _stepped_down(scores: FloatArray, null: Null) -> FloatArray:
    thresholds, examples, positions = np.unique(scores, return_index=True, return_inverse=True)

    def tails(is_in_step: BoolArray) -> FloatArray:
        # An infinite threshold leaves a comparison out. So all steps ask the null of the whole
        # family, and a simulation answers them all from the same permutations.
        by_comparison = np.where(is_in_step[examples], thresholds[:, None], np.inf)
        return null.tail(by_comparison)[positions]

    return step_down(scores, tails)
