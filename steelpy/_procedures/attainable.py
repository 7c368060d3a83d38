"""Attainable significance: the least p-values that a design's sizes allow, without ties.

With three observations in each of two groups, no two-sided exact p-value is below 0.1. Confidence
bounds need this fact, and so does `_diagnostics.attainable`, which warns of it.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._typing import BoolArray, FloatArray
from .method import Method
from .options import FIXED_SEED, Options
from .procedure import BestCase

# The longest simulation of a best case. Heavy ties make a test cheap to simulate, but its best case
# has no ties. Changing this limit, or the next, changes seeded least p-values.
_AFFORDABLE_SECONDS = 10.0
# If fewer permutations than this are expected to reach the threshold, assume that none does.
_NO_HITS = 1e-6
# A simulated p-value is all but sure to be within this many standard errors of the true value.
_SURE_STANDARD_ERRORS = 8


class LeastPValues(NamedTuple):
    """A value for each comparison. `method` is the one asked for, unless that cost too much."""

    values: FloatArray
    method: str


def least_pvalues(best: BestCase, method: Method) -> LeastPValues:
    # Options that cannot change the answer are fixed, so that more calls find it in the cache.
    seed = FIXED_SEED if method.name == "asymptotic" else method.options.seed
    options = replace(method.options, progress=False, seed=seed)
    return _cached_least_pvalues(best, method.name, options)


def falls_short(best: BestCase, method: Method) -> BoolArray | bool:
    """Which comparisons could not be significant without ties. Plain False if all could."""
    options = method.options
    if is_surely_attainable(best, method.name, options):
        return False
    if method.name == "asymptotic" and not best.is_cheap and not options.closed:
        return best.misses_critical_value(method)
    return least_pvalues(best, quick_form(method)).values > options.alpha


def is_surely_attainable(best: BestCase, method_name: str, options: Options) -> bool:
    """Whether a quick bound proves that every comparison can be significant."""
    bound = best.pvalue_bound(options, is_asymptotic=method_name == "asymptotic")
    if method_name == "simulated":
        error = (bound / options.n_resamples) ** 0.5
        bound += simulation_floor(best, options) + _SURE_STANDARD_ERRORS * error
    return bound <= options.alpha


def simulation_floor(best: BestCase, options: Options) -> float:
    """The simulated p-value when no permutation reaches the threshold."""
    return min(best.n_tails(options) / (1 + options.n_resamples), 1.0)


def quick_form(method: Method) -> Method:
    """The method for work that the user did not ask for: no progress bar, and no long exact try."""
    name = "auto" if method.name == "exact" else method.name
    return method.using(name, progress=False)


@lru_cache(maxsize=256)
def _cached_least_pvalues(best: BestCase, method_name: str, options: Options) -> LeastPValues:
    def compute(method: Method) -> LeastPValues:
        return LeastPValues(best.pvalues(method).adjusted, method.name)

    def simulate_if_useful(method: Method) -> LeastPValues:
        expected_hits = best.pvalue_bound(options, is_asymptotic=False) * options.n_resamples
        would_give_floor = expected_hits < _NO_HITS
        if not would_give_floor and best.simulation_time(options) <= _AFFORDABLE_SECONDS:
            return compute(method)
        asymptotic = _cached_least_pvalues(best, "asymptotic", options).values
        floor = np.full(len(asymptotic), simulation_floor(best, options))
        if would_give_floor:
            return LeastPValues(floor, method.name)
        return LeastPValues(np.maximum(asymptotic, floor), "asymptotic")

    solve = simulate_if_useful if method_name == "simulated" else compute
    _, least = Method(method_name, options).answer(solve, instead=simulate_if_useful)
    return least
