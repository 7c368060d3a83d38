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
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._errors import ExactTooCostlyError
from .._null.asymptotic import AsymptoticNull
from .._null.design import Design, Null
from .._null.simulated import simulation_work
from .._ranks.differences import median_and_others
from .._ranks.statistics import RankStatistics
from .._typing import Alternative, BoolArray, FloatArray
from .critical import Chain, bracket
from .nulls import Method, answer_by, design_of, quick_exact
from .options import Options
from .reach import least_pvalues
from .steel import Separated

RULES = ("conservative", "closest")
# A few seconds of simulation, which a report may take without being asked.
_AFFORDABLE_SIMULATION = 2e10


class Limits(NamedTuple):
    """Each pair's limit, and the chance that some pair reaches its own."""

    each: list[int]
    miss: float


class Bounds(NamedTuple):
    shifts: FloatArray
    lower: FloatArray
    upper: FloatArray
    lower_ranks: list[int]
    upper_ranks: list[int]
    coverage: float
    method: str


def find_bounds(
    statistics: RankStatistics, options: Options, rule: str, method: str, *, may_fall_back: bool
) -> Bounds:
    """With `may_fall_back`, a null that costs too much gives way to the next cheaper one."""
    design, n_sides = _tie_free_design(statistics, options)

    def solve(chosen: Method) -> Limits:
        return _limits(chosen.null(design), options.alpha / n_sides, rule)

    if may_fall_back:
        fitted_work = simulation_work(design_of(statistics, options), options.n_resamples)
        method, limits = _affordable(method, options, design, fitted_work, solve)
    else:
        method, limits = answer_by(method, options, solve)

    lower_ranks, upper_ranks, values = [], [], []
    for (x, y), limit in zip(statistics.sample_pairs, limits.each, strict=True):
        beyond = x.size * y.size + 1
        lower_ranks.append(0 if options.alternative == "less" else beyond - limit)
        upper_ranks.append(beyond if options.alternative == "greater" else limit)
        values.append(median_and_others(x, y, [lower_ranks[-1], upper_ranks[-1]]))
    shifts, lower, upper = np.array(values).T
    return Bounds(
        shifts, lower, upper, lower_ranks, upper_ranks, max(1 - n_sides * limits.miss, 0.0), method
    )


def bounds_stay_open(statistics: RankStatistics, options: Options) -> BoolArray:
    """Which bounds the sizes alone make infinite: even separation is too likely to rule out."""
    design, n_sides = _tie_free_design(statistics, options)
    sides: Alternative = "two-sided" if design.two_sided else "greater"
    single_step = replace(options, alternative=sides, adjust="single-step")
    best = Separated(design.sizes, design.family.all_pairs)
    least = least_pvalues(best, "exact", single_step, quickly=True)
    return least.values > options.alpha / n_sides


def _tie_free_design(statistics: RankStatistics, options: Options) -> tuple[Design, int]:
    """The design whose tail is a miss, and how many such tails the level is shared between."""
    # With a control, a miss on both sides at once is so rare that the paper adds the two. Among
    # all pairs it is common, since one stray group is too high for some and too low for others.
    is_joint = options.two_sided and not statistics.family.shares_control
    n_sides = 2 if options.two_sided and not is_joint else 1
    return Design(statistics.sizes, statistics.family, two_sided=is_joint), n_sides


def _affordable(
    method: str,
    options: Options,
    design: Design,
    fitted_work: float,
    solve: Callable[[Method], Limits],
) -> tuple[str, Limits]:
    if method in ("exact", "auto"):
        try:
            return "exact", solve(
                quick_exact(options) if method == "auto" else Method(method, options)
            )
        except ExactTooCostlyError:
            method = "simulated"
    # Heavy ties make the test cheap to simulate, but not the tie-free null.
    if simulation_work(design, options.n_resamples) > max(_AFFORDABLE_SIMULATION, 4 * fitted_work):
        method = "asymptotic"
    return method, solve(Method(method, options))


def _limits(null: Null, alpha: float, rule: str) -> Limits:
    """The candidates run from wide to narrow, so that the wider of two equally close wins."""
    alpha = float(f"{alpha:.13g}")  # 1 - 0.9 must admit an exact chance of 0.1
    if isinstance(null, AsymptoticNull):
        candidates = _rounded_limits(null, alpha)
    else:
        chain = Chain(null.design)
        steps = bracket(null, alpha)[::-1]
        candidates = [Limits(chain.limits(step.cut).tolist(), float(step.size)) for step in steps]
    if rule == "conservative":
        candidates = [limits for limits in candidates if limits.miss <= alpha]
    return min(candidates, key=lambda limits: round(abs(limits.miss / alpha - 1), 11))


def _rounded_limits(null: AsymptoticNull, alpha: float) -> list[Limits]:
    """The paper's three candidates: the largest accepted W rounded up, to nearest, and down."""
    design, cut = null.design, null.critical(alpha)
    # Fractions, because W can pass 2**53.
    means = [Fraction(product, 2) for product in design.products]
    ideal = [mean + Fraction(cut * tau) for mean, tau in zip(means, design.tau, strict=True)]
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
