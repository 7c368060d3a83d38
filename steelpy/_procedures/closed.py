"""Closed testing: a treatment's p-value is the largest of those of the subsets that hold it.

Arrays have a row for each treatment, and in a batch a column for each data set.
"""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any

import numpy as np

from .._errors import Note, Refusal
from .._typing import BoolArray, FloatArray
from .method import Method

MAX_CLOSED_TREATMENTS = 12


def can_step_down(has_ties: bool, method: Method) -> bool:
    """Whether neither the scores nor their joint law depend on which other groups are present.

    Then, of the subsets with a given top score, the largest has the largest p-value, and only
    those need testing.
    """
    return not has_ties or (method.options.pairwise and method.name == "asymptotic")


def step_down(scores: FloatArray, tails: Callable[[BoolArray], FloatArray]) -> FloatArray:
    """`tails(within)` is the tail at each score i, among the treatments j with within[i, j]."""
    within = scores[:, None] >= scores
    return np.where(within, tails(within)[:, None], 0.0).max(axis=0)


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
    shape: tuple[int, ...], subsets: Iterable[list[int]], tail: Callable[[list[int]], Any]
) -> tuple[FloatArray, Any]:
    """The closed p-values, and the first subset's own."""
    adjusted, first = np.zeros(shape), None
    for subset in subsets:
        found = tail(subset)
        adjusted[subset], first = (
            np.maximum(adjusted[subset], found),
            found if first is None else first,
        )
    return adjusted, first
