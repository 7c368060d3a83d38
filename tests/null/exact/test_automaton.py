"""Treatments share a state number exactly when they have the same future."""

import numpy as np

from steelpy._null.exact import Budget
from steelpy._null.exact.automaton import SAFE, TreatmentStates, build_automaton
from steelpy._null.exact.routes import build_graph


def test_ranges_that_hold_the_same_totals_share_a_number():
    # Without ties, one observation against two controls has a loss of 0, 2 or 4.
    safe_ranges = [(1, 5), (2, 5), (3, 5), (0, 5), (3, 4)]
    start, stop = np.array(safe_ranges, dtype=np.int64).T
    budget = Budget(1, 4)
    graph = build_graph(2, [1] * 7, budget)
    automaton = build_automaton(graph, TreatmentStates(np.ones_like(start), start, stop), budget)
    from_one, from_two, from_three, every_total, no_total = automaton.initial
    assert from_one == from_two != from_three
    assert every_total == SAFE
    assert no_total == automaton.sure_number(graph.root) == 3
