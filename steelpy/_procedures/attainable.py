"""Whether a test could reject at all: the least p-values that its sizes allow.

"Not significant" from a test that could not have rejected says nothing about the effect.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from .._null.simulated import standard_error
from .._typing import BoolArray, FloatArray
from .best_case import Separated, SeparatedStrata
from .method import Method
from .options import FIXED_SEED, Options
from .procedure import BestCase, Procedure

# Heavy ties make a test cheap to simulate, but not its best case, which has none.
_AFFORDABLE_SECONDS = 10.0
# Fewer hits than this are expected, so a simulation would give its floor.
_NO_HITS = 1e-6
# Advice must cost less than a fit, so its exact nulls get a few milliseconds each.
_BUDGET_FOR_ADVICE = 2e-4
# Among unlike strata the quick bound is loose, so advice may also simulate or integrate a little.
_RESAMPLES_FOR_ADVICE, _SECONDS_FOR_ADVICE, _COMPARISONS_FOR_ADVICE = 99_999, 0.1, 15
# Past so many more, an enlargement is no advice.
_MOST_ADDED = 64


class LeastPValues(NamedTuple):
    """`method` is the one asked for, unless that costs too much without the ties."""

    values: FloatArray
    method: str


class Attainability(NamedTuple):
    """Which comparisons cannot be significant, and the least p-value that their values allow."""

    is_beyond: BoolArray
    least: float


class Remedies(NamedTuple):
    """What would bring every comparison within reach. `sizes` are by kind of enlargement.

    `strata_for_exact` is 0, unless the exact test needs more strata than the approximation.
    """

    needs_resamples: bool
    exact_would_do: bool
    sizes: dict[str, int]
    strata_for_exact: int = 0


def least_pvalues(best: BestCase, method: Method) -> LeastPValues:
    seed = FIXED_SEED if method.name == "asymptotic" else method.options.seed
    return _least_pvalues(best, method.name, replace(method.options, progress=False, seed=seed))


@lru_cache(maxsize=256)
def _least_pvalues(best: BestCase, name: str, options: Options) -> LeastPValues:
    def solve(method: Method) -> LeastPValues:
        return LeastPValues(best.pvalues(method).adjusted, method.name)

    def simulate(method: Method) -> LeastPValues:
        gives_floor = best.ceiling(options, False) * options.n_resamples < _NO_HITS
        if not gives_floor and best.simulation_time(options) <= _AFFORDABLE_SECONDS:
            return solve(method)
        normal = _least_pvalues(best, "asymptotic", options).values
        floor = np.full(len(normal), _floor(best, options))
        if gives_floor:
            return LeastPValues(floor, method.name)
        return LeastPValues(np.maximum(normal, floor), "asymptotic")

    return Method(name, options).answer(simulate if name == "simulated" else solve, simulate)[1]


def falls_short(best: BestCase, method: Method) -> BoolArray | bool:
    """Which comparisons could not be significant without ties."""
    options = method.options
    if _is_plainly_within(best, method.name, options):
        return False
    is_dear = method.name == "asymptotic" and not (best.is_cheap or options.closed)
    if is_dear and isinstance(best, Separated):
        return best.misses_critical_value(method)
    return least_pvalues(best, _quick(method)).values > options.alpha


def reach(procedure: Procedure, method: Method, rejected: BoolArray) -> Attainability | None:
    """None unless some comparison is out of reach both without ties and under those at hand."""
    if rejected.all():
        return None
    best = procedure.best_case
    is_beyond = falls_short(best, method) & ~rejected
    if not is_beyond.any():
        return None
    if procedure.has_ties:
        _, least = _quick(method).answer(partial(procedure.least_under_ties, wanted=is_beyond))
    else:
        least = least_pvalues(best, _quick(method)).values
    is_beyond &= least > method.options.alpha
    return Attainability(is_beyond, float(least[is_beyond].min())) if is_beyond.any() else None


def remedies(best: BestCase, method: Method, is_beyond: BoolArray) -> Remedies:
    options, is_simulated = replace(method.options, progress=False), method.name == "simulated"
    exact = None if method.name == "exact" else _cheap_least(best, "exact", options)
    exact_would_do = exact is not None and bool((exact[is_beyond] <= options.alpha).all())
    name = "exact" if is_simulated else method.name
    exact_would_do |= is_simulated and _is_plainly_within(best, name, options)
    needs_resamples = is_simulated and (exact_would_do or _floor(best, options) > options.alpha)
    sizes = {} if is_simulated and exact_would_do else _sizes_needed(best, name, options)
    if name != "asymptotic" or exact_would_do or "strata" not in sizes:
        return Remedies(needs_resamples, exact_would_do, sizes)
    # With one plot to a block, the approximation rejects sooner than any permutation can.
    for_exact = _sizes_needed(best, "exact", options).get("strata", 0)
    return Remedies(False, False, sizes, for_exact if for_exact > sizes["strata"] else 0)


def _quick(method: Method) -> Method:
    return method.using("auto" if method.name == "exact" else method.name, progress=False)


def _floor(best: BestCase, options: Options) -> float:
    return min(best.n_tails(options) / (1 + options.n_resamples), 1.0)


def _is_plainly_within(best: BestCase, name: str, options: Options) -> bool:
    ceiling = best.ceiling(options, name == "asymptotic")
    if name == "simulated":
        ceiling += _floor(best, options) + 8 * (ceiling / options.n_resamples) ** 0.5
    return ceiling <= options.alpha


@lru_cache(maxsize=256)
def _cheap_least(best: BestCase, name: str, options: Options) -> FloatArray | None:
    if name == "asymptotic" and not best.is_cheap:
        return None
    method = Method(name, replace(options, exact_budget=_BUDGET_FOR_ADVICE))
    return method.answer(lambda chosen: best.pvalues(chosen).adjusted, lambda _: None)[1]


def _is_shown_within(best: BestCase, name: str, options: Options) -> bool:
    """Whether a cheap calculation shows that every comparison can be significant."""
    if (least := _cheap_least(best, name, options)) is not None:
        return bool(least.max() <= options.alpha)
    if (
        not isinstance(best, SeparatedStrata)
        or len(best.stratification.family) > _COMPARISONS_FOR_ADVICE
    ):
        return False
    quick = replace(options, n_resamples=_RESAMPLES_FOR_ADVICE, seed=FIXED_SEED)
    if name == "asymptotic":
        return bool(best.pvalues(Method(name, quick)).adjusted.max() <= options.alpha)
    if best.simulation_time(quick) > _SECONDS_FOR_ADVICE:
        return False
    largest = best.pvalues(Method("simulated", quick)).adjusted.max()
    return bool(largest + 4 * standard_error(largest, quick.n_resamples) <= options.alpha)


@lru_cache(maxsize=256)
def _sizes_needed(best: BestCase, name: str, options: Options) -> dict[str, int]:
    """Each size is sure to do, and is the least that does wherever that is cheap to settle."""

    def needed(too_small: int, resized: Callable[[int], BestCase], most_added: int) -> int:
        sizes = range(too_small + 1, too_small + most_added)
        size = sizes.start + bisect_left(
            sizes, True, key=lambda n: _is_plainly_within(resized(n), name, options)
        )
        while size > sizes.start and _is_shown_within(resized(size - 1), name, options):
            size -= 1
        return size if size < sizes.stop else 0

    first, *others = (ways := best.enlargements())
    found = {first: needed(*ways[first], _MOST_ADDED) or needed(*ways[first], _MOST_ADDED**2)}
    found |= {kind: needed(*ways[kind], _MOST_ADDED) for kind in others}
    return {kind: size for kind, size in found.items() if size}
