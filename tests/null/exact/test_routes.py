"""The graph of the treatment walk."""

from steelpy._null.exact import Budget
from steelpy._null.exact.routes import build_graph, count_moves


def test_the_moves_are_counted_without_building_them():
    tie_groups = [3, 1, 7, 2, 1, 4]
    nodes = build_graph(5, tie_groups, Budget(1, 4)).nodes
    assert count_moves(5, tie_groups) == sum(len(node.moves) for node in nodes)


def test_the_example_in_the_docstring():
    graph = build_graph(2, [1, 2, 1], Budget(1, 4))
    listed = [
        {
            tuple(move.loss for move in route.moves): route.probability
            for routes in crossing.values()
            for route in routes
        }
        for crossing in graph.crossings
    ]
    assert listed == [
        {(4,): 1 / 2, (None,): 1 / 2},
        {(3,): 2 / 3, (None,): 1 / 3, (2, 2): 1 / 3, (1,): 2 / 3},
    ]
