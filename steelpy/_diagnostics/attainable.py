"""Whether a test could have rejected at all, and if not, what design would be large enough.

"Not significant" from a test that could not have rejected says nothing about the effect. The least
p-values themselves come from `_procedures.attainable`.
"""

from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from .._null.simulated import standard_error
from .._procedures.attainable import (
    falls_short,
    is_surely_attainable,
    least_pvalues,
    quick_form,
    simulation_floor,
)
from .._procedures.method import Method
from .._procedures.options import FIXED_SEED, Options
from .._procedures.procedure import BestCase, Enlargement, Procedure
from .._procedures.resampling import affordable, settle, unsettled
from .._typing import BoolArray, FloatArray

# Advice must cost less than a fit, so each of its exact nulls gets a few milliseconds.
_BUDGET_FOR_ADVICE = 2e-4
# Where the quick bound is loose, advice may also run a short simulation. Its seed is fixed, so
# changing these constants changes the sizes that are advised, but no p-value.
_RESAMPLES_FOR_ADVICE = 99_999
_FIRST_RESAMPLES_FOR_ADVICE = 9_999  # where more can be drawn if these leave the answer open
_SECONDS_FOR_ADVICE = 0.1
# That simulation shows a size to be enough if its p-value is this many standard errors below alpha.
_MARGIN_IN_STANDARD_ERRORS = 4
# To add more observations or strata than this is no practical advice.
_MOST_ADDED = 64


class Attainability(NamedTuple):
    is_beyond: BoolArray  # for each comparison, whether it cannot be significant
    least: float  # the least p-value that any of those comparisons can have


class Remedies(NamedTuple):
    """What would let every comparison be significant."""

    needs_resamples: bool
    exact_would_do: bool
    sizes: dict[str, int]  # by what grows: "group", "control", "treatment" or "strata"
    # The strata, or the size of each group, if the exact test needs more than the approximation.
    size_for_exact: int = 0
    # The comparisons that the permutation test can reject, if those are some but not all.
    within_reach: BoolArray | None = None


def check_attainability(
    procedure: Procedure, method: Method, rejected: BoolArray
) -> Attainability | None:
    """None unless some comparison cannot be significant, neither without ties nor with its own."""
    if rejected.all():
        return None
    best = procedure.best_case
    is_beyond = falls_short(best, method) & ~rejected
    if not is_beyond.any():
        return None
    if procedure.has_ties:
        _, least = quick_form(method).answer(partial(procedure.least_under_ties, wanted=is_beyond))
    else:
        least = least_pvalues(best, quick_form(method)).values
    is_beyond &= least > method.options.alpha
    if not is_beyond.any():
        return None
    return Attainability(is_beyond, float(least[is_beyond].min()))


def find_remedies(best: BestCase, method: Method, is_beyond: BoolArray) -> Remedies:
    """`is_beyond` marks the comparisons that cannot be significant by this method."""
    options = replace(method.options, progress=False)
    if method.name == "exact":
        sizes = _sizes_needed(best, "exact", options)
        return Remedies(needs_resamples=False, exact_would_do=False, sizes=sizes)
    within_reach = is_beyond & _attainable_by_permutation(best, options)
    exact_would_do = bool(within_reach[is_beyond].all())
    if method.name == "simulated":
        return _remedies_for_simulation(best, options, exact_would_do)
    remedies = _remedies_for_approximation(best, options, exact_would_do)
    if within_reach.any() and not exact_would_do:
        return remedies._replace(within_reach=within_reach)
    return remedies


@lru_cache(maxsize=256)
def _attainable_by_permutation(best: BestCase, options: Options) -> BoolArray | bool:
    """The comparisons that a cheap calculation shows the permutation test able to reject."""
    exact = _cheap_least_pvalues(best, "exact", options)
    if exact is not None:
        return exact <= options.alpha
    n_resamples = affordable(best, options, _FIRST_RESAMPLES_FOR_ADVICE, _SECONDS_FOR_ADVICE)
    if not n_resamples:
        return is_surely_attainable(best, "exact", options)
    method = Method("simulated", replace(options, n_resamples=n_resamples, seed=FIXED_SEED))
    least = settle(best, method, _SECONDS_FOR_ADVICE)
    is_settled = ~unsettled(least, options.alpha, best.n_tails(options))
    return is_settled & (least.adjusted <= options.alpha)


def _remedies_for_simulation(best: BestCase, options: Options, exact_would_do: bool) -> Remedies:
    """With enough resamples, a simulation attains what the exact test attains."""
    if exact_would_do or is_surely_attainable(best, "exact", options):
        return Remedies(needs_resamples=True, exact_would_do=True, sizes={})
    return Remedies(
        needs_resamples=simulation_floor(best, options) > options.alpha,
        exact_would_do=False,
        sizes=_sizes_needed(best, "exact", options),
    )


def _remedies_for_approximation(best: BestCase, options: Options, exact_would_do: bool) -> Remedies:
    sizes = _sizes_needed(best, "asymptotic", options)
    remedies = Remedies(needs_resamples=False, exact_would_do=exact_would_do, sizes=sizes)
    main_way = next(iter(best.enlargements()))
    if exact_would_do or main_way not in sizes:
        return remedies
    # In the smallest designs, the approximation can reject where the exact test cannot.
    size_for_exact = _sizes_needed(best, "exact", options).get(main_way, 0)
    if size_for_exact > sizes[main_way]:
        return remedies._replace(size_for_exact=size_for_exact)
    return remedies


@lru_cache(maxsize=256)
def _sizes_needed(best: BestCase, method_name: str, options: Options) -> dict[str, int]:
    """For each enlargement that can work, a size that is sure to be enough."""
    sizes = {}
    for position, (kind, enlargement) in enumerate(best.enlargements().items()):
        size = _size_needed(enlargement, _MOST_ADDED, method_name, options)
        is_main_way = position == 0
        if size is None and is_main_way:  # search further, rather than give no number at all
            size = _size_needed(enlargement, _MOST_ADDED**2, method_name, options)
        if size is not None:
            sizes[kind] = size
    return sizes


def _size_needed(
    enlargement: Enlargement, most_added: int, method_name: str, options: Options
) -> int | None:
    """Bisect on the quick bound. Then lower the size while a cheap calculation allows it."""
    too_small, at_size = enlargement
    sizes = range(too_small + 1, too_small + most_added)

    def is_surely_enough(size: int) -> bool:
        return is_surely_attainable(at_size(size), method_name, options)

    size = sizes.start + bisect_left(sizes, True, key=is_surely_enough)
    while size > sizes.start and _is_shown_attainable(at_size(size - 1), method_name, options):
        size -= 1
    return size if size in sizes else None


def _is_shown_attainable(best: BestCase, method_name: str, options: Options) -> bool:
    """Whether a cheap calculation shows that every comparison can be significant."""
    least = _cheap_least_pvalues(best, method_name, options)
    if least is not None:
        return bool(least.max() <= options.alpha)
    if not best.deserves_refining:
        return False
    options = replace(options, n_resamples=_RESAMPLES_FOR_ADVICE, seed=FIXED_SEED)
    if method_name == "asymptotic":
        return bool(best.pvalues(Method("asymptotic", options)).adjusted.max() <= options.alpha)
    if best.simulation_time(options) > _SECONDS_FOR_ADVICE:
        return False
    largest = best.pvalues(Method("simulated", options)).adjusted.max()
    margin = _MARGIN_IN_STANDARD_ERRORS * standard_error(largest, options.n_resamples)
    return bool(largest + margin <= options.alpha)


@lru_cache(maxsize=256)
def _cheap_least_pvalues(best: BestCase, method_name: str, options: Options) -> FloatArray | None:
    """The asymptotic or exact p-values of the best case, or None if they are not cheap."""
    if method_name == "asymptotic" and not best.is_cheap:
        return None
    method = Method(method_name, replace(options, exact_budget=_BUDGET_FOR_ADVICE))
    _, least = method.answer(lambda used: best.pvalues(used).adjusted, instead=lambda _: None)
    return least
