"""What can become of one treatment, as a minimal automaton.

Walk the tie blocks upwards. First settle how many controls a block holds. Every other
observation in it then has a known score, twice the controls above it plus those tied with it,
and they can be dealt to the treatments one at a time. A treatment's scores add up to
2 (n0 n - W), so its state is the observations it has left and the window that their scores must
stay inside for it not to pass.

A node is a point of that walk. A forward pass finds the states that can occur at each node. A
backward pass gives one number to all states with the same future, whatever treatment they came
from, and finds those whose fate is already sealed.

So a state has two names. Its *code* packs the three fields, and serves the forward pass. Its
*number* comes from the backward pass, and is all that the walk sees. A state is *safe* if it cannot
pass whatever follows, and *sure* if it must.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._typing import Array, IntArray
from .budget import NODE_WORK, Budget
from .states import LAYER_SHARE, pack

SAFE = 0
_SURE_CODE = 1
_FIELD_BITS = 24
_FIELD_MASK = (1 << _FIELD_BITS) - 1
_WORK_PER_STATE = 6


@dataclass(eq=False)
class Node:
    unseen: int  # treatment observations still to deal
    top_score: int  # none of them scores more
    moves: list["Move"] = field(default_factory=list)
    # For each state number, the observations left. Number 0 is SAFE.
    left: Array = field(default_factory=lambda: np.zeros(1))
    _arrivals: list[IntArray] = field(default_factory=list)
    _codes: IntArray = field(default_factory=lambda: np.arange(2, dtype=np.int64))
    _numbers: IntArray = field(default_factory=lambda: np.arange(2, dtype=np.int64))

    @property
    def sure_number(self) -> int:
        """The number, after all others, of a state that is sure to pass."""
        return len(self.left)


@dataclass(eq=False)
class Move:
    """One step. `next_numbers` maps a state's number at the source to its number at the target.

    Row 0 is for an observation dealt to another treatment, and row 1 for one dealt to its own.
    """

    source: Node
    target: Node
    score: int | None  # None: the block held only controls, and there is only row 0
    next_numbers: Array = field(default_factory=lambda: np.zeros((1, 1), dtype=np.int64))
    # The same in codes, from the forward pass until the backward pass has numbered them.
    _next_codes: IntArray = field(default_factory=lambda: np.zeros((1, 0), dtype=np.int64))


@dataclass(frozen=True)
class Lane:
    """The way through a block for one number of controls in it."""

    probability: float
    moves: list[Move]


@dataclass(frozen=True)
class Automaton:
    root: Node
    starts: IntArray
    tie_groups: list[dict[Node, list[Lane]]]  # the lanes into each node at a block's end


def fits(n_control: int, sizes: Sequence[int]) -> bool:
    """Whether a state's three fields fit one integer."""
    return 2 * n_control * max(sizes) + 2 <= _FIELD_MASK and max(sizes) < 1 << 15


def n_moves(n_control: int, tie_groups: list[int]) -> int:
    """How many moves `build` would lay out."""
    count, remaining, seen = 0, sum(tie_groups), 0
    for length in tie_groups[:-1]:
        for controls in range(max(0, n_control - seen), min(n_control, remaining) + 1):
            helds = range(max(0, length - remaining + controls), min(length, controls) + 1)
            count += sum(max(length - held, 1) for held in helds)
        remaining, seen = remaining - length, seen + length
    return count


def build(
    n_control: int,
    tie_groups: list[int],
    sizes: IntArray,
    low: IntArray,
    high: IntArray,
    budget: Budget,
) -> Automaton:
    """Treatment i is safe if its total score ends strictly between low[i] and high[i]."""
    nodes, lanes, last_scores = _lay_out(n_control, tie_groups, budget)
    root = nodes[0]
    starts = _encode(sizes, low, high, root.top_score)
    root._arrivals.append(starts)
    n_states = 0
    for node in nodes:
        _spread(node)
        n_states += len(node._codes) * (1 + len(node.moves))
        budget.spend(_WORK_PER_STATE * len(node._codes) * len(node.moves))
        budget.hold(n_states, LAYER_SHARE)
    for node in reversed(nodes):
        _number(node, last_scores.get(node))
    return Automaton(root, _look_up(root, starts), lanes)


def _lay_out(
    n_control: int, tie_groups: list[int], budget: Budget
) -> tuple[list[Node], list[dict[Node, list[Lane]]], dict[Node, int]]:
    """The nodes in walking order, each block's lanes, and the score in the forced last block."""
    remaining = sum(tie_groups)
    layer = {n_control: Node(remaining - n_control, 2 * n_control)}
    nodes, lanes_by_tie_group = [layer[n_control]], []
    for length in tie_groups[:-1]:
        after = remaining - length
        fewest, most = max(0, min(layer) - length), min(max(layer), after)
        ends = {c: Node(after - c, 2 * c) for c in range(fewest, most + 1)}
        lanes: dict[Node, list[Lane]] = {end: [] for end in ends.values()}
        n_ways = math.comb(remaining, length)
        for controls, start in layer.items():
            for held in range(max(0, length - start.unseen), min(length, controls) + 1):
                assigned, score, end = length - held, 2 * controls - held, ends[controls - held]
                budget.spend(NODE_WORK * max(assigned, 1) / 2)
                inner = [Node(start.unseen - step, score) for step in range(1, assigned)]
                moves = [
                    Move(source, target, score if assigned else None)
                    for source, target in zip([start, *inner], [*inner, end], strict=True)
                ]
                for move in moves:
                    move.source.moves.append(move)
                probability = math.comb(controls, held) * math.comb(start.unseen, assigned) / n_ways
                lanes[end].append(Lane(probability, moves))
                nodes += inner
        nodes += ends.values()
        lanes_by_tie_group.append(lanes)
        layer, remaining = ends, after
    return nodes, lanes_by_tie_group, {node: controls for controls, node in layer.items()}


def _encode(left: IntArray, low: IntArray, high: IntArray, top_score: int) -> IntArray:
    """Pack states, with the window cut to what the remaining scores can reach."""
    beyond = left * top_score + 1
    first, high = np.maximum(low + 1, 0), np.minimum(high, beyond)
    codes = (left << 2 * _FIELD_BITS) | (first << _FIELD_BITS) | high
    codes[high - first == beyond] = SAFE
    codes[high <= first] = _SURE_CODE
    return codes


def _decode(codes: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    return codes >> 2 * _FIELD_BITS, (codes >> _FIELD_BITS & _FIELD_MASK) - 1, codes & _FIELD_MASK


def _spread(node: Node) -> None:
    """Gather the states that reach a node, and send them along each of its moves."""
    if node._arrivals:
        node._codes = np.unique(np.concatenate([node._codes, *node._arrivals]))
        node._arrivals.clear()
    if len(node._codes) == 2:
        return
    left, low, high = _decode(node._codes[2:])
    for move in node.moves:
        if move.score is None:
            move._next_codes = _encode(left[None], low[None], high[None], move.target.top_score)
        else:
            # A treatment with all the unseen observations cannot stand aside.
            takes = np.ones((2, len(left)), dtype=np.int64)
            takes[0] = left == node.unseen
            gain = takes * move.score
            move._next_codes = _encode(left - takes, low - gain, high - gain, move.target.top_score)
        move.target._arrivals.append(move._next_codes.ravel())


def _look_up(node: Node, codes: IntArray) -> IntArray:
    return node._numbers[np.searchsorted(node._codes, codes)]


def _number(node: Node, last_score: int | None) -> None:
    """Number a node's states by their future, and put its moves in those numbers."""
    if len(node._codes) == 2:
        return
    left, low, high = _decode(node._codes[2:])
    if last_score is not None:
        passes = (left * last_score <= low) | (left * last_score >= high)
        node._numbers = np.concatenate((node._numbers, passes))
        return
    tables = [_look_up(move.target, move._next_codes) for move in node.moves]
    futures = np.concatenate(tables)
    sure_numbers = [move.target.sure_number for move in node.moves for _ in move._next_codes]
    is_sure = (futures == np.array(sure_numbers)[:, None]).all(axis=0)
    is_open = (futures.any(axis=0) & ~is_sure).nonzero()[0]
    widths = [node.unseen.bit_length(), *(number.bit_length() for number in sure_numbers)]
    signatures = pack([left[is_open], *futures[:, is_open]], widths)
    _, examples, kinds = np.unique(signatures, return_index=True, return_inverse=True)
    examples = is_open[examples]

    node.left = np.concatenate(([0.0], left[examples]))
    node._numbers = np.concatenate(([0, 1], is_sure)) * node.sure_number
    node._numbers[is_open + 2] = kinds + 1
    for move, table in zip(node.moves, tables, strict=True):
        narrow = np.min_scalar_type(move.target.sure_number)
        move.next_numbers = np.zeros((len(table), node.sure_number), dtype=narrow)
        move.next_numbers[:, 1:] = table[:, examples]
        move._next_codes = move._next_codes[:, :0].copy()  # to free the memory
