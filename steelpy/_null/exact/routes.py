"""The graph along which the treatment walk moves. It does not depend on the thresholds.

The *loss* of a treatment observation is 2 for each control above it, and 1 for each control tied
with it. The losses of a treatment of size n add up to 2 n0 n - 2 W. Once it is known how many
controls each tie group holds, every other observation has a known loss. Those observations can
then be assigned to the treatments one at a time.

A *node* is a point of the walk. Between two tie groups there is one node for each possible number
of controls remaining. A *route* leads across one tie group, for one number of controls in that
tie group. It has one *move* for each treatment observation.

For example, take the values 10, 20, 20, 30, of which two are controls. Write a node as (controls
remaining, treatment observations remaining). The routes are:

    tie group   from     controls in it   probability   losses of the moves   to
    10          (2, 2)   0                1/2           4                     (2, 1)
                (2, 2)   1                1/2           none                  (1, 2)
    20, 20      (2, 1)   1                2/3           3                     (1, 0)
                (2, 1)   2                1/3           none                  (0, 1)
                (1, 2)   0                1/3           2, 2                  (1, 0)
                (1, 2)   1                2/3           1                     (0, 1)

The last tie group needs no routes, because it takes all the observations that remain.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from . import costs
from .budget import Budget


@dataclass(eq=False)
class Node:
    n_unassigned: int  # treatment observations still to assign
    largest_loss: int  # of any one of those observations
    moves: list["Move"] = field(default_factory=list)  # that start here


@dataclass(eq=False)
class Move:
    """Assigns one treatment observation, or crosses a tie group that holds only controls."""

    source: Node
    target: Node
    loss: int | None  # None if the tie group holds only controls


class Route(NamedTuple):
    probability: float  # of the route's number of controls, given its start
    moves: list[Move]

    @property
    def start(self) -> Node:
        return self.moves[0].source


class RouteGraph(NamedTuple):
    nodes: list[Node]  # every move leads to a later node in this list
    # For each tie group but the last: each node after the tie group, with the routes into it.
    crossings: list[dict[Node, list[Route]]]
    # For each node before the last tie group: the loss of every observation in that tie group.
    final_losses: dict[Node, int]

    @property
    def root(self) -> Node:
        return self.nodes[0]


def build_graph(n_control: int, tie_groups: list[int], budget: Budget) -> RouteGraph:
    """The graph for a control of this size, and tie groups of these lengths."""
    n_remaining = sum(tie_groups)
    root = _node_between_tie_groups(n_control, n_remaining)
    nodes = [root]
    crossings = []
    starts = {n_control: root}  # by the number of controls remaining
    for length in tie_groups[:-1]:
        n_after = n_remaining - length
        controls_after = range(max(0, min(starts) - length), min(max(starts), n_after) + 1)
        ends = {count: _node_between_tie_groups(count, n_after) for count in controls_after}
        routes: dict[Node, list[Route]] = {end: [] for end in ends.values()}
        n_ways = math.comb(n_remaining, length)
        for controls, start in starts.items():
            for tied in _controls_in_tie_group(length, controls, start.n_unassigned):
                n_treated = length - tied
                budget.spend(costs.NODE_WORK * max(n_treated, 1) / 2)
                end = ends[controls - tied]
                moves = _connect(start, end, loss=2 * controls - tied)
                ways = math.comb(controls, tied) * math.comb(start.n_unassigned, n_treated)
                routes[end].append(Route(ways / n_ways, moves))
                nodes += [move.source for move in moves[1:]]
        nodes += ends.values()
        crossings.append(routes)
        starts = ends
        n_remaining = n_after
    # In the last tie group, each observation is tied with all the remaining controls.
    final_losses = {node: controls for controls, node in starts.items()}
    return RouteGraph(nodes, crossings, final_losses)


def count_moves(n_control: int, tie_groups: list[int]) -> int:
    """How many moves `build_graph` would make."""
    n_moves = 0
    n_remaining = sum(tie_groups)
    n_treated = n_remaining - n_control
    for length in tie_groups[:-1]:
        for controls in range(max(0, n_remaining - n_treated), min(n_control, n_remaining) + 1):
            numbers_tied = _controls_in_tie_group(length, controls, n_remaining - controls)
            n_moves += sum(max(length - tied, 1) for tied in numbers_tied)
        n_remaining -= length
    return n_moves


def _node_between_tie_groups(controls: int, n_remaining: int) -> Node:
    return Node(n_unassigned=n_remaining - controls, largest_loss=2 * controls)


def _controls_in_tie_group(length: int, controls: int, n_treated: int) -> range:
    """How many controls a tie group can hold, if this many of each kind remain."""
    return range(max(0, length - n_treated), min(length, controls) + 1)


def _connect(start: Node, end: Node, loss: int) -> list[Move]:
    """Link two nodes by a chain of new moves, one for each observation assigned. Returns those."""
    inner = [Node(n, loss) for n in range(start.n_unassigned - 1, end.n_unassigned, -1)]
    has_only_controls = start.n_unassigned == end.n_unassigned
    moves = []
    for source, target in pairwise([start, *inner, end]):
        move = Move(source, target, None if has_only_controls else loss)
        source.moves.append(move)
        moves.append(move)
    return moves
