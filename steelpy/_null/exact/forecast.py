"""Rough forecasts of each walk's work, to choose between the walks and to refuse hopeless designs.

Read this package's `__init__` first. As there, a pair's *subtotal* is the part of its 2 W that is
already settled. The pair reaches its threshold if its final 2 W is at most `low` or at least
`high`, which are its *limits*. It is *open* while that is undecided, and *safe* once it cannot
happen. `routes` explains the nodes, routes and moves of the treatment walk.

The work is a sum over the tie groups, except the last, which simply takes what remains:

    work = overhead + sum of (states before the tie group) * (work for each of those states)

The states that one state leads to are its *children*. Treatments of equal size and limits are
*alike*, and states that differ only in the order of alike treatments merge.

The number of states is estimated by the smaller of two counts.

1. The ways to fill the table of counts so far. The table has a row for each group, and a column
   for each tie group. This is the smaller count early in a walk.
2. The combinations of counts and open subtotals, as if each pair's subtotal could vary freely.
   This is computed at five points of the walk, and interpolated between them.

Counts are kept as logarithms. `plan` allows for the forecasts being too high, and
tests/tools/fit_exact_costs.py measures by how much.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ..._typing import Array, FloatArray
from ..design import Design
from . import costs
from .automaton import codes_fit
from .problem import Problem
from .table_keys import alike_treatments
from .table_walk import work_per_table

# The shares of the observations assigned, at the points where the second count is computed.
_CHECKPOINTS = np.array([0.2, 0.35, 0.5, 0.65, 0.8])
# The sum over the number of controls remaining is estimated from at most this many terms.
_MOST_TERMS = 12
# A cap on logarithms. It is far beyond any budget, and its exponential does not overflow.
_LOG_HOPELESS = 200.0
# This overhead alone is thousands of default budgets, so the states need not be counted.
_HOPELESS_OVERHEAD = 1e13
# Below this, a result of the FFT is rounding noise, and may be negative.
_FFT_NOISE = 1e-15
# Python's overhead for one tie group of the table walk is that of about this many moves.
_MOVES_PER_TABLE_STEP = 3


class _PairKind(NamedTuple):
    """The sizes of a pair and its limits on 2 W. Each field is a number or an array."""

    na: Array | int
    nb: Array | int
    low: Array | int
    high: Array | int


def tables_work(problem: Problem) -> float:
    """The forecast for the table walk."""
    design = problem.design
    lengths, n_before = _walked_tie_groups(design)
    n_after = design.total - n_before - lengths
    # A child is fixed by how the tie group is shared among the groups, and equally by how the
    # observations after it are shared. So both counts are upper bounds.
    log_children = np.minimum(_log_assignments(design, lengths), _log_assignments(design, n_after))
    log_tables_so_far = np.cumsum(log_children) - log_children
    at_checkpoints = [_log_table_states(problem, share) for share in _CHECKPOINTS]
    log_states = np.minimum(_interpolate(design, at_checkpoints, n_before), log_tables_so_far)
    overhead = _MOVES_PER_TABLE_STEP * costs.NODE_WORK * len(lengths)
    return overhead + work_per_table(design) * _sum_from_logs(log_states + log_children)


def treatments_work(problem: Problem) -> float:
    """The forecast for the treatment walk, with its overhead. Infinite if it cannot be used."""
    design = problem.design
    # The walk needs a control, limits that no permutation changes, and states that fit in int64.
    has_fixed_limits = design.family.shares_control and not design.variance_is_random
    if not has_fixed_limits or not codes_fit(design.sizes[0], design.sizes[1:]):
        return math.inf
    overhead = treatments_overhead(design)
    if overhead > _HOPELESS_OVERHEAD:
        return overhead

    # The moves lie inside the tie groups, so states are counted halfway through each tie group.
    lengths, n_before = _walked_tie_groups(design)
    log_assignments = _log_assignments(design, lengths)
    log_tables_so_far = np.cumsum(log_assignments) - log_assignments / 2
    kinds = _open_treatment_kinds(problem)
    at_checkpoints = [_log_treatment_states(design, kinds, share) for share in _CHECKPOINTS]
    log_combinations = _interpolate(design, at_checkpoints, n_before + lengths / 2)
    # Sorting merges all the orders of alike treatments.
    log_orders = sum(math.lgamma(repeats + 1) for repeats in kinds.values())
    log_states = np.minimum(log_combinations, log_tables_so_far) - log_orders

    # A move that assigns an observation gives each state a child for each open treatment, and one
    # for all the safe treatments together. Without ties, half of the moves do that.
    children_per_state = _moves_per_node(design) * (kinds.total() + 1) / 2
    return overhead + _sum_from_logs(log_states + np.log(children_per_state))


def treatments_overhead(design: Design) -> float:
    """Python's cost of the moves, from a quick upper estimate of `routes.count_moves`."""
    n_control = design.sizes[0]
    _, n_before = _walked_tie_groups(design)
    # The nodes before a tie group are the possible numbers of controls among the values below it.
    on_shorter_side = np.minimum(n_before, design.total - n_before)
    n_nodes = 1 + np.minimum(on_shorter_side, min(n_control, design.total - n_control))
    return costs.NODE_WORK * float(n_nodes @ _moves_per_node(design))


def n_tables(problem: Problem) -> float:
    """About how many complete tables of counts there are, ignoring orders of alike treatments.

    This is Good's estimate. It is the number of tables with the right row sums, times the share
    of all tables with this total that have the right column sums.
    """
    design = problem.design
    sizes = np.array(design.sizes)
    n_groups = len(sizes)
    n_tie_groups = len(design.tie_groups)
    log_right_rows = float(_log_compositions(sizes, n_tie_groups).sum())
    log_right_columns = float(_log_compositions(design.tie_groups, n_groups).sum())
    log_all = float(_log_compositions(design.total, n_groups * n_tie_groups))
    log_orders = sum(math.lgamma(len(members) + 1) for members in alike_treatments(problem))
    log_tables = log_right_rows + log_right_columns - (log_all + log_orders)
    return math.exp(min(max(log_tables, 0), _LOG_HOPELESS))


def _walked_tie_groups(design: Design) -> tuple[FloatArray, FloatArray]:
    """For each tie group but the last: its length, and the number of observations below it."""
    lengths = design.tie_groups[:-1].astype(float)
    return lengths, np.cumsum(lengths) - lengths


def _moves_per_node(design: Design) -> FloatArray:
    """For each tie group but the last, about how many moves lead across it from one node."""
    n_control = design.sizes[0]
    lengths, _ = _walked_tie_groups(design)
    most_controls = np.minimum(lengths, n_control)
    n_routes = most_controls + 1  # one for each number of controls in the tie group
    # A route has a move for each treatment observation, and at least one move.
    mean_treated = np.minimum(lengths - most_controls / 2, design.total - n_control)
    return n_routes * np.maximum(mean_treated, 1)


def _log_compositions(n: Array | int, n_parts: int) -> FloatArray:
    """The ways to write n as an ordered sum of this many parts, which may be 0."""
    return gammaln(n + n_parts) - gammaln(n + 1) - gammaln(n_parts)


def _log_assignments(design: Design, lengths: FloatArray) -> FloatArray:
    """An upper bound on the ways to assign each of these numbers of tied observations."""
    # A group of size n receives 0 to n observations, and the largest group takes the rest.
    limited_by_sizes = np.log1p(sorted(design.sizes)[:-1]).sum()
    return np.minimum(_log_compositions(lengths, design.family.n_groups), limited_by_sizes)


def _count_open_subtotals(
    design: Design, pair: _PairKind, remaining_a: Array, remaining_b: Array
) -> FloatArray:
    """How many values of a pair's subtotal leave the pair open. The arguments broadcast.

    The pair's groups are a and b, and 2 W gains 2 whenever a value of b is above a value of a.
    `remaining_a` and `remaining_b` count the observations that each group has yet to receive.
    """
    assigned_a = pair.na - remaining_a
    assigned_b = pair.nb - remaining_b
    # What b has remaining lies above what a has received. The assigned observations can be in any
    # order among themselves, and so can the remaining observations.
    least_subtotal = 2 * assigned_a * remaining_b
    largest_subtotal = least_subtotal + 2 * assigned_a * assigned_b
    largest_gain = 2 * remaining_a * remaining_b

    def n_subtotals_in(start: Array, stop: Array | int) -> Array:
        return np.maximum(
            np.minimum(stop, largest_subtotal + 1) - np.maximum(start, least_subtotal), 0
        )

    # A subtotal is open if the gain can carry it up to `high`, or from at most `low` to above it.
    # The second range stops where the first starts, so that no subtotal is counted twice.
    high_range_start = pair.high - largest_gain
    near_high = n_subtotals_in(high_range_start, pair.high)
    near_low = n_subtotals_in(
        pair.low + 1 - largest_gain, np.minimum(pair.low + 1, high_range_start)
    )
    count = near_high + near_low
    return count / 2 if design.ties is None else count  # without ties, subtotals are even


def _log_table_states(problem: Problem, share: float) -> float:
    """The second count for the table walk, when this share of the observations is assigned."""
    design = problem.design
    sizes = np.array(design.sizes, dtype=np.int64)
    na = sizes[design.family.first]
    nb = sizes[design.family.second]
    pairs = _PairKind(na, nb, problem.low, problem.high)
    n_open = _count_open_subtotals(design, pairs, na * (1 - share), nb * (1 - share))
    log_counts = _log_assignments(design, np.array([share * design.total]))[0]
    return log_counts + np.log1p(n_open).sum()  # each pair has an open subtotal, or is safe


def _open_treatment_kinds(problem: Problem) -> Counter[tuple[int, int, int]]:
    """How many treatments have each (size, low, high), among those that can reach a limit."""
    columns = np.array([problem.design.sizes[1:], problem.low, problem.high])[:, problem.can_reach]
    return Counter((size, low, high) for size, low, high in columns.T.tolist())


def _log_treatment_states(
    design: Design, kinds: Counter[tuple[int, int, int]], share: float
) -> float:
    """The second count for the treatment walk, when this share of the observations is assigned.

    Fix the number of controls remaining. Each treatment then has some number of states for each
    number of its observations remaining. Those numbers of observations must add up to a known
    total, so the joint states are counted by a convolution. It is done by FFT.
    """
    n_control = design.sizes[0]
    n_treated = design.total - n_control
    n_remaining = round(design.total * (1 - share))
    stride = math.ceil((n_control + 1) / _MOST_TERMS)
    controls = np.arange(max(0, n_remaining - n_treated), min(n_control, n_remaining) + 1, stride)

    # Arrays have a row for each element of `controls`.
    fft_length = 2 * (n_treated // 2 + 1)  # even, and long enough not to wrap around
    spectrum: Array = np.ones((len(controls), fft_length // 2 + 1), dtype=complex)
    log_scale = np.zeros(len(controls))
    # Treatments that are safe from the start form one pool, with one state for each number left.
    n_safe = n_treated - sum(size * repeats for (size, _, _), repeats in kinds.items())
    for (size, low, high), repeats in kinds.items():
        pair = _PairKind(n_control, size, low, high)
        n_open = _count_open_subtotals(design, pair, controls[:, None], np.arange(size + 1))
        # A safe treatment has one state, whatever it has remaining. Each number gets a share of it.
        n_states = n_open + 1 / (size + 1)
        totals = n_states.sum(axis=1)  # divided out here, to avoid overflow
        spectrum *= np.fft.rfft(n_states / totals[:, None], fft_length) ** repeats
        log_scale += repeats * np.log(totals)
    spectrum *= np.fft.rfft(np.ones(n_safe + 1), fft_length)

    by_treated_remaining = np.fft.irfft(spectrum, fft_length)
    counts = by_treated_remaining[np.arange(len(controls)), n_remaining - controls]
    log_counts = np.log(np.maximum(counts, _FFT_NOISE)) + log_scale
    # Each element of `controls` stands for `stride` numbers of controls.
    return float(np.logaddexp.reduce(log_counts) + math.log(stride))


def _interpolate(design: Design, at_checkpoints: list[float], n_assigned: FloatArray) -> FloatArray:
    """Log counts of states at other points of the walk. There is one state at each end."""
    return np.interp(n_assigned / design.total, [0, *_CHECKPOINTS, 1], [0, *at_checkpoints, 0])


def _sum_from_logs(logs: FloatArray) -> float:
    return float(np.exp(np.minimum(logs, _LOG_HOPELESS)).sum())
