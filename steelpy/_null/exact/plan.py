"""Which walk answers a problem, and how much work and time to expect.

Read this package's `__init__` first. A *problem* asks for one tail, and there are two walks that
can find it. The *table walk* fills in a table of counts, groups by tie groups, one tie group at a
time. The *treatment walk* assigns one treatment observation at a time, which is called a *move*.

`forecast` estimates the work of both walks, and the smaller estimate usually decides. The
exception is a design with a few long tie groups. There both estimates are far too high, and a
count of all possible tables may show that the table walk is the cheaper.

The work of the treatment walk has two parts. Its *overhead* is Python's cost of building and
visiting the moves, `costs.NODE_WORK` for each. The rest is one unit for each state generated.

The fitted constants are in `costs`. The constants here only divide designs into classes, and
tests/tools/fit_exact_costs.py fits each class separately.
"""

import math
from typing import NamedTuple

import numpy as np

from ..design import Design
from . import costs, forecast
from .pairwise_ties import AnyProblem, PairwiseTiesProblem
from .problem import Problem
from .routes import count_moves
from .table_walk import work_per_table

# From this many tie groups on, the subtotals vary almost freely, as the forecasts assume.
MANY_TIE_GROUPS = 12
# Up to this many tie groups, the data are grades, such as a severity from 0 to 4.
FEW_TIE_GROUPS = 5
# With grades, this many groups, and thresholds beyond this z, most moves have no open state.
MANY_GROUPS = 5
FAR_OUT_Z = 3.0
# The pairs of 7 groups. A forecast is divided by `_largest_overshoot`, which grows with the number
# of pairs. Without this cap, even a huge design could seem cheap enough to try.
_MOST_PAIRS = 21
# This much overhead takes about two seconds, which is too long for method="auto" in any case. A
# closer look would only cost time.
_LARGE_OVERHEAD = 3e8


class Plan(NamedTuple):
    """`least_work` is the first field, so that `ExactNull` can sort plans by their work."""

    least_work: float  # the walk is very unlikely to need less
    by_tables: bool  # or else by treatments
    seconds: float  # to book before the walk starts
    # A table walk books more seconds as it goes. Once it has booked this many, the rest is free.
    most_extra_seconds: float = math.inf


def choose_walk(problem: AnyProblem) -> Plan:
    """The plan of the walk that is expected to be quicker."""
    if isinstance(problem, PairwiseTiesProblem):
        # The forecasts need fixed limits on 2 W. Pooled variances give limits that are near enough.
        problem = problem.with_pooled_variances()
    design = problem.design
    n_tie_groups = len(design.tie_groups)
    tables_work = forecast.tables_work(problem)
    treatments_work = forecast.treatments_work(problem)
    least_work = max(
        min(tables_work, treatments_work) / _largest_overshoot(design),
        costs.NODE_WORK * n_tie_groups,
    )
    table_plan = Plan(
        least_work, by_tables=True, seconds=costs.SECONDS_PER_TIE_GROUP * n_tie_groups
    )
    if tables_work < treatments_work:
        return table_plan

    overhead = forecast.treatments_overhead(design)
    if overhead > _LARGE_OVERHEAD:
        n_moves = overhead / costs.NODE_WORK
        return Plan(least_work, by_tables=False, seconds=n_moves * costs.SECONDS_PER_MOVE)

    seconds = treatments_seconds(problem, treatments_work, overhead)
    if n_tie_groups < MANY_TIE_GROUPS and _has_few_tables(problem, overhead):
        # The table walk is the quicker here, so cap its bookings at the treatment walk's time.
        return table_plan._replace(most_extra_seconds=seconds)
    return Plan(least_work, by_tables=False, seconds=seconds)


def _largest_overshoot(design: Design) -> float:
    """The largest factor by which a forecast is expected to exceed the real work.

    The forecasts let the subtotals of different pairs vary independently. That is far from true if
    there are few tie groups, or if the pairs form triangles, as all pairs do.
    """
    if not design.family.shares_control:
        n_pairs = min(len(design.family), _MOST_PAIRS)
        return costs.OVERSHOOT_ALL_PAIRS * costs.OVERSHOOT_PER_PAIR**n_pairs
    if len(design.tie_groups) >= MANY_TIE_GROUPS:
        return costs.OVERSHOOT_MANY_TIE_GROUPS
    return costs.OVERSHOOT_FEW_TIE_GROUPS


def _has_few_tables(problem: Problem, overhead: float) -> bool:
    """Whether the table walk would end before the treatment walk had paid its overhead."""
    most_work = (
        costs.SHARE_OF_TABLES_LISTED * work_per_table(problem.design) * forecast.n_tables(problem)
    )
    return most_work < costs.TABLE_WORK_PER_OVERHEAD * overhead


def treatments_seconds(problem: Problem, work: float, overhead: float) -> float:
    """The expected time of the treatment walk, given the forecasts of its work and overhead."""
    design = problem.design
    n_tie_groups = len(design.tie_groups)
    n_moves: float = count_moves(design.sizes[0], design.tie_groups.tolist())
    if is_far_out_on_grades(problem):
        n_moves *= costs.SHARE_OF_MOVES_FAR_OUT

    n_states = work - overhead
    if n_tie_groups <= FEW_TIE_GROUPS:
        n_states = min(n_states, costs.MOST_STATES_PER_OVERHEAD * overhead)
    # The fewer the tie groups, the smaller the share of the forecast states that really occur.
    clipped = min(max(n_tie_groups, costs.STATES_GROW_FROM), costs.STATES_GROW_UNTIL)
    share_of_states = (clipped / costs.STATES_GROW_UNTIL) ** 2
    return costs.SECONDS_PER_MOVE * n_moves + costs.SECONDS_PER_STATE * share_of_states * n_states


def is_far_out_on_grades(problem: Problem) -> bool:
    """Whether the problem has few tie groups, many groups, and every upper limit far from z = 0.

    The lower limits are ignored. If two-sided, they are equally far out. But a one-sided problem
    that was mirrored (its values negated, for a quicker walk) tests only its lower limits, and is
    judged here by the largest possible 2 W. That affects only the forecast, never a probability.
    """
    design = problem.design
    if len(design.tie_groups) > FEW_TIE_GROUPS or len(design.sizes) < MANY_GROUPS:
        return False
    # On the scale of 2 W, the mean is half the largest value, and the standard deviation is 2 tau.
    distance_from_mean = np.abs(problem.high - problem.largest / 2)
    return bool((distance_from_mean > 2 * FAR_OUT_Z * design.tau).all())
