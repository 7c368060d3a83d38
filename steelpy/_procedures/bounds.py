"""Simultaneous confidence bounds for the shifts, by inverting the test (docs/method.md, "Bounds").

Four words, in the order that the computation meets them:

threshold
    A value of z, common to the family.
limit
    The same for one pair, on the scale of W: the least whole W that reaches the threshold. Limits
    are whole numbers, so only some levels can be attained (see `critical`).
miss
    The event that some pair's W reaches its limit, so that a shift is outside its bound.
rank
    A position among a pair's m n sorted differences, counting from 1. W is the number of
    differences above the shift, so a limit c puts the upper bound at rank c and the lower at
    rank m n + 1 - c. Ranks 0 and m n + 1 stand for the infinite bounds.

If every W stays below its limit with probability p under the null, then with probability p every
shift is within its bound. The shift model is continuous, so the null is the tie-free one even when
the data have ties.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, get_args

import numpy as np

from .._null.asymptotic import AsymptoticNull
from .._null.design import Design, Null
from .._null.simulated.walk import largest_walked_tie_group
from .._ranks.statistics import RankStatistics
from .._typing import Alternative, BoolArray, BoundRule
from .attainable import falls_short
from .critical import ThresholdChain, bracket
from .method import Method, design_of
from .options import Options
from .steel import SteelProcedure

RULES = get_args(BoundRule)
# Bounds that nobody asked to simulate may cost this many cells, which take a few seconds, or this
# many times the cost of the test. The two numbers decide between the simulated and the asymptotic
# null, so changing either changes seeded results.
_AFFORDABLE_CELLS = 2e10
_AFFORDABLE_TIMES_THE_TEST = 4


class Limits(NamedTuple):
    """A candidate for the bounds: each pair's limit, and the probability of a miss."""

    by_pair: list[int]
    miss_probability: float


class BoundRanks(NamedTuple):
    """The ranks of the bounds, which are the same on any scale. Lists are by pair."""

    lower_ranks: list[int]
    upper_ranks: list[int]
    totals: list[int]  # the number of differences, m n
    coverage: float
    method: str  # the one that was really used

    @property
    def is_open(self) -> BoolArray:
        """The pairs for which neither side has a finite bound."""
        ranks = zip(self.lower_ranks, self.upper_ranks, self.totals, strict=True)
        return np.array([not (1 <= low <= n or 1 <= high <= n) for low, high, n in ranks])


def find_bound_ranks(
    statistics: RankStatistics, method: Method, rule: str, *, may_fall_back: bool
) -> BoundRanks:
    """With `may_fall_back`, a null that costs too much gives way to the next cheaper one."""
    options = method.options
    design, n_sides = _tie_free_design(statistics, options)

    def solve(chosen: Method) -> tuple[str, Limits]:
        return chosen.name, _best_limits(chosen.null(design), options.alpha / n_sides, rule)

    def simulate_if_affordable(simulated: Method) -> tuple[str, Limits]:
        if _can_afford_to_simulate(design, design_of(statistics, options), options.n_resamples):
            return solve(simulated)
        return solve(simulated.using("asymptotic"))

    if not may_fall_back:
        _, (method_used, limits) = method.answer(solve)
    elif method.name == "simulated":
        method_used, limits = simulate_if_affordable(method)
    else:
        _, (method_used, limits) = method.answer(solve, simulate_if_affordable)

    pairs = list(zip(design.products, limits.by_pair, strict=True))
    has_lower = options.alternative != "less"
    has_upper = options.alternative != "greater"
    return BoundRanks(
        lower_ranks=[total + 1 - limit if has_lower else 0 for total, limit in pairs],
        upper_ranks=[limit if has_upper else total + 1 for total, limit in pairs],
        totals=design.products,
        coverage=max(1 - n_sides * limits.miss_probability, 0.0),
        method=method_used,
    )


def bounds_stay_open(statistics: RankStatistics, options: Options) -> BoolArray | bool:
    """Which bounds the sizes alone make infinite: even separation is too likely to rule out."""
    design, n_sides = _tie_free_design(statistics, options)
    alternative: Alternative = "two-sided" if design.two_sided else "greater"
    inverted_test = replace(
        options, alternative=alternative, adjust="single-step", alpha=options.alpha / n_sides
    )
    return falls_short(SteelProcedure(statistics).best_case, Method("exact", inverted_test))


def _can_afford_to_simulate(tie_free: Design, observed: Design, n_resamples: int) -> bool:
    """Heavy ties make the test cheap to simulate, but not the tie-free null of the bounds."""
    allowance = max(
        _AFFORDABLE_CELLS / n_resamples,
        _AFFORDABLE_TIMES_THE_TEST * _cells_per_permutation(observed),
    )
    return _cells_per_permutation(tie_free) <= allowance


def _cells_per_permutation(design: Design) -> float:
    """The array cells that one permutation touches.

    This is cruder than `simulation_time`, but another formula would change seeded results.
    """
    n_assigned = n_tie_groups = design.total
    if design.ties is not None:
        n_assigned = int(np.minimum(design.ties, largest_walked_tie_group(design)).sum())
        n_tie_groups = len(design.ties)
    return float(n_assigned * design.family.n_groups + n_tie_groups * len(design.family))


def _tie_free_design(statistics: RankStatistics, options: Options) -> tuple[Design, int]:
    """The design whose tail is a miss, and how many such tails share the level."""
    # With a control, a miss on both sides at once is so rare that the paper adds the two. Among
    # all pairs it is common, since one stray group is too high for some and too low for others.
    has_joint_tail = options.two_sided and not statistics.family.shares_control
    n_sides = 2 if options.two_sided and not has_joint_tail else 1
    return SteelProcedure(statistics).best_case.design(has_joint_tail), n_sides


def _best_limits(null: Null, alpha: float, rule: str) -> Limits:
    """The candidate whose probability of a miss is nearest to alpha, among those the rule allows.

    Candidates are listed from wide to narrow, so the wider of two equally near ones wins.
    """
    alpha = float(f"{alpha:.13g}")  # 1 - 0.9 must admit an exact probability of 0.1
    if isinstance(null, AsymptoticNull):
        candidates = _rounded_limits(null, alpha)
    else:
        candidates = _neighbouring_limits(null, alpha)
    if rule == "conservative":
        candidates = [limits for limits in candidates if limits.miss_probability <= alpha]

    def distance_from_alpha(limits: Limits) -> float:
        # Rounded, so that round-off does not choose between equally near candidates.
        return round(abs(limits.miss_probability / alpha - 1), 11)

    return min(candidates, key=distance_from_alpha)


def _neighbouring_limits(null: Null, alpha: float) -> list[Limits]:
    """The two candidates between which alpha falls, the wider first."""
    chain = ThresholdChain(null.design)
    liberal, conservative = bracket(null, alpha)
    return [
        Limits(chain.limits(point.threshold).tolist(), float(point.size))
        for point in (conservative, liberal)
    ]


def _rounded_limits(null: AsymptoticNull, alpha: float) -> list[Limits]:
    """The paper's three candidates: the largest accepted W rounded up, to nearest, and down."""
    design = null.design
    threshold = null.critical(alpha)
    # Fractions, because W can be above 2**53.
    unrounded = [
        Fraction(product, 2) + Fraction(threshold * tau)
        for product, tau in zip(design.products, design.tau, strict=True)
    ]
    roundings = [
        tuple(math.ceil(w) for w in unrounded),
        tuple(round(w) for w in unrounded),
        tuple(math.floor(w) for w in unrounded),
    ]
    widest, *narrower = (_limits_above(accepted, null) for accepted in dict.fromkeys(roundings))
    # Rounding up can only lower the probability, whatever the last digits of the integral say.
    return [Limits(widest.by_pair, min(widest.miss_probability, alpha)), *narrower]


def _limits_above(largest_accepted: tuple[int, ...], null: AsymptoticNull) -> Limits:
    """The candidate that accepts each pair's W up to these values."""
    limits = []
    distances = []  # from the mean of W
    for w, product in zip(largest_accepted, null.design.products, strict=True):
        limits.append(min(max(w, -1), product) + 1)
        can_miss = w < product
        distances.append(float(w - Fraction(product, 2)) if can_miss else np.inf)
    thresholds = np.array([distances]) / null.design.tau
    return Limits(limits, float(null.tail(thresholds)[0]))
