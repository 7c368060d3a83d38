"""Closed testing (docs/method.md, "Closed testing").

Each subset of the treatments is tested against the control alone. With treatments A and B, the
p-value of A is the larger of those of {A} and {A, B}: the largest over the subsets that hold it.

Arrays have shape (treatments,), or in a batch (treatments, data sets).
"""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import TypeVar

import numpy as np

from .._errors import Note, Refusal
from .._typing import BoolArray, FloatArray
from .method import Method

# The limit where every subset must be tested. Twelve treatments have 4,095 subsets.
MAX_CLOSED_TREATMENTS = 12

# One p-value, or in a batch one for each data set. Planning passes True for "not rejected".
SubsetPValue = TypeVar("SubsetPValue", float, FloatArray, BoolArray)


def can_step_down(has_ties: bool, method: Method) -> bool:
    """Whether the scores and their joint null are the same, whichever other groups are present.

    Then, among the subsets with a given top score, the largest subset has the largest p-value. So
    only one subset for each treatment needs a test.
    """
    return not has_ties or (method.options.pairwise and method.name == "asymptotic")


def step_down(scores: FloatArray, tails: Callable[[BoolArray], FloatArray]) -> FloatArray:
    """The closed p-values, where `can_step_down`.

    Step i tests the treatments whose score is at most that of treatment i. `is_in_step[i, j]` says
    whether treatment j is among them, and `tails(is_in_step)` returns the p-value of every step.
    """
    is_in_step = scores[:, None] >= scores
    return np.where(is_in_step, tails(is_in_step)[:, None], 0.0).max(axis=0)


def all_subsets(n_treatments: int) -> list[list[int]]:
    """Every non-empty subset, the largest first."""
    if n_treatments > MAX_CLOSED_TREATMENTS:
        raise Refusal(
            Note(
                f"On tied data a closed test covers every subset, and takes at most "
                f"{MAX_CLOSED_TREATMENTS} treatments, not {n_treatments}.",
                'Use adjust="single-step"; or, without strata, ties="pairwise" with '
                'method="asymptotic", which has no such limit.',
            )
        )
    sizes = range(n_treatments, 0, -1)
    return [list(subset) for size in sizes for subset in combinations(range(n_treatments), size)]


def over_subsets(
    shape: tuple[int, ...], subsets: list[list[int]], pvalues: Iterable[SubsetPValue]
) -> tuple[FloatArray, SubsetPValue]:
    """The closed p-values, of this shape, and the overall p-value, from each subset's p-value.

    The first subset must hold all the treatments, as it does in `all_subsets`.
    """
    tested = zip(subsets, pvalues, strict=True)
    everything, overall = next(tested)
    adjusted = np.zeros(shape)
    adjusted[everything] = overall
    for subset, pvalue in tested:
        adjusted[subset] = np.maximum(adjusted[subset], pvalue)
    return adjusted, overall
