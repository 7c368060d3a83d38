"""Which walk answers a question, and what to expect of it.

The seconds are a formula's, fitted to walks on the benchmark machine.
"""

import math
from typing import NamedTuple

import numpy as np

from . import automaton, forecast, table_walk
from .budget import NODE_WORK
from .own_ties import OwnTiesProblem
from .problem import Problem

_MANY_TIE_GROUPS = 12
# Past this much of it, the treatments' overhead alone takes seconds, and the forecasts decide.
_MOST_OVERHEAD = 3e8
# At most about this share of all tables is listed, the rest having merged or been decided.
_TABLES_LISTED = 0.25
# A unit of the table walk takes less time than a unit of the other's overhead.
_TABLES_ARE_QUICKER = 1.5
# A block of the table walk; a move and a state of the treatments' walk.
_TIE_GROUP_SECONDS, _MOVE_SECONDS, _STATE_SECONDS = 2e-4, 9.5e-5, 4e-8
# From the first of these numbers of blocks to the second, states grow to meet their forecast.
_TIE_GROUPS_TO_SPREAD = 6, 24
# With so few blocks, as many groups and a z so far from 0, only this share of the moves is made.
_FEW_TIE_GROUPS, _FAR_OUT, _SHARE_FAR_OUT = 5, 3.0, 0.4
# With so few, too, a forecast of states past this multiple of the overhead is not to be trusted.
_MOST_STATES = 4


class Plan(NamedTuple):
    """`seconds` are booked at once, and up to `most_seconds` more along a table walk."""

    least_work: float
    by_tables: bool
    seconds: float
    most_seconds: float = math.inf


def plan(question: Problem | OwnTiesProblem) -> Plan:
    """The cheaper walk, and its forecast less the most by which such forecasts overshoot."""
    problem = question.typical if isinstance(question, OwnTiesProblem) else question
    design, n_tie_groups = problem.design, len(problem.design.tie_groups)
    by_tables, by_treatments = forecast.tables_work(problem), forecast.treatments_work(problem)
    # Both counts take the scores as free to vary apart. They are not when there are few
    # blocks, nor when the pairs form triangles.
    overshoot = 2.5 if n_tie_groups >= _MANY_TIE_GROUPS else 30.0
    if not design.family.shares_control:
        overshoot = 3 * 2.5 ** min(len(design.family), 21)
    least_work = max(min(by_tables, by_treatments) / overshoot, NODE_WORK * n_tie_groups)
    if by_tables < by_treatments:
        return Plan(least_work, True, _TIE_GROUP_SECONDS * n_tie_groups)

    overhead = forecast.treatments_overhead(design)
    if overhead > _MOST_OVERHEAD:
        return Plan(least_work, False, overhead / NODE_WORK * _MOVE_SECONDS)
    most_states = _MOST_STATES * overhead if n_tie_groups <= _FEW_TIE_GROUPS else math.inf
    seconds = _treatments_seconds(problem, min(by_treatments - overhead, most_states))
    # With a few long blocks, there may be fewer tables in all than either count of states.
    most_work = _TABLES_LISTED * table_walk.work_per_table(design) * forecast.n_tables(problem)
    if n_tie_groups < _MANY_TIE_GROUPS and most_work < _TABLES_ARE_QUICKER * overhead:
        return Plan(least_work, True, _TIE_GROUP_SECONDS * n_tie_groups, seconds)
    return Plan(least_work, False, seconds)


def _treatments_seconds(problem: Problem, n_states: float) -> float:
    design, tie_groups = problem.design, problem.design.tie_groups.tolist()
    n_moves: float = automaton.n_moves(design.sizes[0], tie_groups)
    is_far_out = np.abs(problem.high - problem.most / 2) > 2 * _FAR_OUT * design.tau
    if len(tie_groups) <= _FEW_TIE_GROUPS <= len(design.sizes) and is_far_out.all():
        n_moves *= _SHARE_FAR_OUT
    spread = (
        float(np.clip(len(tie_groups), *_TIE_GROUPS_TO_SPREAD)) / _TIE_GROUPS_TO_SPREAD[1]
    ) ** 2
    return _MOVE_SECONDS * n_moves + _STATE_SECONDS * spread * n_states
