"""Whether a test could reject at all: the least p-values that its sizes allow.

"Not significant" from a test that could not have rejected says nothing about the effect.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._errors import ExactTooCostlyError
from .._typing import BoolArray, FloatArray
from .nulls import Method, quick_exact
from .options import FIXED_SEED, Options
from .procedure import BestCase

# Heavy ties make a test cheap to simulate, but not its best case, which has none.
_AFFORDABLE_SECONDS = 10.0
# Fewer hits than this are expected, so a simulation would give its floor.
_NO_HITS = 1e-6


class LeastPValues(NamedTuple):
    """`method` is the one asked for, unless that costs too much without the ties."""

    values: FloatArray
    method: str


class Reach(NamedTuple):
    """Which comparisons cannot be significant, and what would change that."""

    is_beyond: BoolArray
    least: FloatArray
    needs_resamples: bool
    size_needed: int
    exact_would_do: bool


def least_pvalues(
    best: BestCase, method: str, options: Options, *, quickly: bool = False
) -> LeastPValues:
    options = replace(options, progress=False, shared=None)
    if method == "exact" and quickly:
        options = quick_exact(options).options
    if method != "simulated":
        options = replace(options, seed=FIXED_SEED)
    return _least_pvalues(best, method, options)


@lru_cache(maxsize=256)
def _least_pvalues(best: BestCase, method: str, options: Options) -> LeastPValues:
    if method == "exact":
        try:
            return LeastPValues(best.pvalues(Method(method, options)).adjusted, method)
        except ExactTooCostlyError:
            method = "simulated"
    if method == "asymptotic":
        return LeastPValues(best.pvalues(Method(method, options)).adjusted, method)
    gives_floor = best.ceiling(options, False) * options.n_resamples < _NO_HITS
    if not gives_floor and best.simulation_time(options) <= _AFFORDABLE_SECONDS:
        return LeastPValues(best.pvalues(Method(method, options)).adjusted, method)
    normal = _least_pvalues(best, "asymptotic", options).values
    floor = np.full(len(normal), _floor(best, options))
    if gives_floor:
        return LeastPValues(floor, method)
    return LeastPValues(np.maximum(normal, floor), "asymptotic")


def reach(best: BestCase, method: str, options: Options, rejected: BoolArray) -> Reach | None:
    """None if all could be significant. Ties can take a p-value below its tie-free least."""
    if rejected.all() or _is_plainly_within(best, method, options):
        return None
    least = least_pvalues(best, method, options, quickly=True).values
    is_beyond = (least > options.alpha) & ~rejected
    if not is_beyond.any():
        return None
    exact = least_pvalues(best, "exact", options, quickly=True) if _is_tiny(best) else None
    exact_would_do = exact is not None and bool((exact.values[is_beyond] <= options.alpha).all())
    needs_resamples = method == "simulated" and (
        _floor(best, options) > options.alpha or exact_would_do
    )
    size = _size_needed(best, "exact" if method == "simulated" else method, options)
    if method == "simulated" and size <= min(best.sizes):
        needs_resamples = True
    return Reach(is_beyond, least, needs_resamples, size, exact_would_do)


def _is_tiny(best: BestCase) -> bool:
    """Whether the exact best case is quick enough to work out unasked."""
    return sum(best.sizes) <= 60 or (len(set(best.sizes)) == 1 and sum(best.sizes) <= 400)


def _floor(best: BestCase, options: Options) -> float:
    return min(best.n_tails(options) / (1 + options.n_resamples), 1.0)


def _is_plainly_within(best: BestCase, method: str, options: Options) -> bool:
    ceiling = best.ceiling(options, method == "asymptotic")
    if method == "simulated":
        ceiling += _floor(best, options) + 8 * (ceiling / options.n_resamples) ** 0.5
    return ceiling <= options.alpha


def _size_needed(best: BestCase, method: str, options: Options) -> int:
    """The least common size at which every comparison could be significant."""
    size = 1
    while not _is_plainly_within(best.resized(size), method, options):
        size += 1
    while size > 1:
        least = least_pvalues(best.resized(size - 1), method, options, quickly=True)
        if least.values.max() > options.alpha:
            break
        size -= 1
    return size
