"""Simultaneous confidence bounds for the shifts, by inverting the test.

Four words, in the order that the computation meets them:

cut
    A value of z, common to the family. A pair passes if its z reaches the cut.
limit
    The same for one pair, on the scale of W: the least whole W that passes.
step
    A cut at which some limit changes, with the chance that some pair passes it. Only the steps
    are distinct tests, so a level falls between two of them (see `critical`).
rank
    A position among a pair's m n sorted differences, counting from 1. W is the number of
    differences above the shift, so a limit c puts the upper bound at rank c and the lower at
    rank m n + 1 - c. Ranks 0 and m n + 1 stand for the infinite bounds.

If every W stays below its limit with chance p under the null, then with chance p every shift is
within its bound. The shift model is continuous, so the null is the tie-free one even when the
data have ties.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._null.asymptotic import AsymptoticNull
from .._null.design import Design, Null
from .._null.simulated.walk import largest_walked_tie_group
from .._ranks.statistics import RankStatistics
from .._typing import Alternative, BoolArray
from .attainable import falls_short
from .critical import ThresholdChain, bracket
from .method import Method, design_of
from .options import Options
from .steel import SteelProcedure

RULES = ("conservative", "closest")
# A few seconds of simulation, which a report may take without being asked.
_AFFORDABLE_CELLS = 2e10


class Limits(NamedTuple):
    """Each pair's limit, and the chance that some pair reaches its own."""

    each: list[int]
    miss: float


class BoundRanks(NamedTuple):
    """The ranks of the bounds, which are the same on any scale, among `totals` differences."""

    lower_ranks: list[int]
    upper_ranks: list[int]
    totals: list[int]
    coverage: float
    method: str

    @property
    def is_open(self) -> BoolArray:
        """Where neither side has a bound."""
        ranks = zip(self.lower_ranks, self.upper_ranks, self.totals, strict=True)
        return np.array([not (1 <= low <= n or 1 <= high <= n) for low, high, n in ranks])


def find_bound_ranks(
    statistics: RankStatistics, method: Method, rule: str, *, may_fall_back: bool
) -> BoundRanks:
    """With `may_fall_back`, a null that costs too much gives way to the next cheaper one."""
    options = method.options
    design, n_sides = _tie_free_design(statistics, options)

    def solve(chosen: Method) -> tuple[str, Limits]:
        return chosen.name, _limits(chosen.null(design), options.alpha / n_sides, rule)

    def simulate(chosen: Method) -> tuple[str, Limits]:
        # Heavy ties make the test cheap to simulate, but not the tie-free null.
        fitted = _cells_a_permutation(design_of(statistics, options))
        is_dear = _cells_a_permutation(design) > max(
            _AFFORDABLE_CELLS / options.n_resamples, 4 * fitted
        )
        return solve(chosen.using("asymptotic") if is_dear else chosen)

    first = simulate if may_fall_back and method.name == "simulated" else solve
    _, (name, limits) = method.answer(first, simulate if may_fall_back else None)
    pairs = list(zip(design.products, limits.each, strict=True))
    return BoundRanks(
        [0 if options.alternative == "less" else n + 1 - limit for n, limit in pairs],
        [n + 1 if options.alternative == "greater" else limit for n, limit in pairs],
        design.products,
        max(1 - n_sides * limits.miss, 0.0),
        name,
    )


def _cells_a_permutation(design: Design) -> float:
    """Cruder than `simulation_time`, but which null a seed's bounds come from must not change."""
    assigned = n_tie_groups = design.total
    if design.ties is not None:
        assigned = int(np.minimum(design.ties, largest_walked_tie_group(design)).sum())
        n_tie_groups = len(design.ties)
    return float(assigned * design.family.n_groups + n_tie_groups * len(design.family))


def bounds_stay_open(statistics: RankStatistics, options: Options) -> BoolArray | bool:
    """Which bounds the sizes alone make infinite: even separation is too likely to rule out."""
    design, n_sides = _tie_free_design(statistics, options)
    sides: Alternative = "two-sided" if design.two_sided else "greater"
    single = replace(
        options, alternative=sides, adjust="single-step", alpha=options.alpha / n_sides
    )
    return falls_short(SteelProcedure(statistics).best_case, Method("exact", single))


def _tie_free_design(statistics: RankStatistics, options: Options) -> tuple[Design, int]:
    """The design whose tail is a miss, and how many such tails the level is shared between."""
    # With a control, a miss on both sides at once is so rare that the paper adds the two. Among
    # all pairs it is common, since one stray group is too high for some and too low for others.
    is_joint = options.two_sided and not statistics.family.shares_control
    n_sides = 2 if options.two_sided and not is_joint else 1
    return SteelProcedure(statistics).best_case.design(is_joint), n_sides


def _limits(null: Null, alpha: float, rule: str) -> Limits:
    """The candidates run from wide to narrow, so that the wider of two equally close wins."""
    alpha = float(f"{alpha:.13g}")  # 1 - 0.9 must admit an exact chance of 0.1
    if isinstance(null, AsymptoticNull):
        candidates = _rounded_limits(null, alpha)
    else:
        chain = ThresholdChain(null.design)
        steps = bracket(null, alpha)[::-1]
        candidates = [
            Limits(chain.limits(step.threshold).tolist(), float(step.size)) for step in steps
        ]
    if rule == "conservative":
        candidates = [limits for limits in candidates if limits.miss <= alpha]
    return min(candidates, key=lambda limits: round(abs(limits.miss / alpha - 1), 11))


def _rounded_limits(null: AsymptoticNull, alpha: float) -> list[Limits]:
    """The paper's three candidates: the largest accepted W rounded up, to nearest, and down."""
    design, threshold = null.design, null.critical(alpha)
    # Fractions, because W can pass 2**53.
    means = [Fraction(product, 2) for product in design.products]
    ideal = [mean + Fraction(threshold * tau) for mean, tau in zip(means, design.tau, strict=True)]
    roundings = [(math.ceil(w), round(w), math.floor(w)) for w in ideal]
    candidates: list[Limits] = []
    for accepted in dict.fromkeys(zip(*roundings, strict=True)):
        pairs = list(zip(accepted, means, strict=True))
        reach = [np.inf if w >= 2 * mean else float(w - mean) for w, mean in pairs]
        miss = float(null.tail(np.array([reach]) / design.tau)[0])
        each = [max(min(w, int(2 * mean)), -1) + 1 for w, mean in pairs]
        # Rounding up can only lower the chance, whatever the last digits of the integral say.
        candidates.append(Limits(each, miss if candidates else min(miss, alpha)))
    return candidates
