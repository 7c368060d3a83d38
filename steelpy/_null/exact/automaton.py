"""What can happen to one treatment along the graph of `routes`, as a minimal automaton.

The state of a treatment is its number of observations remaining, and its *safe range*: the totals
of their losses with which the treatment does not reach its threshold. For example, a treatment
has 2 observations remaining and the safe range 5 to 8. A move with loss 3 that assigns to this
treatment leaves 1 observation and the range 2 to 5. If no later loss exceeds 1, the treatment is
then sure. A move that assigns to another treatment changes neither field.

The automaton is built in two passes.

1. Forward: find the states that can occur at each node. A state is packed into an integer *code*.
2. Backward: give one *number* to all the states at a node that have the same future, whichever
   treatment they came from. This is the usual minimization of an automaton without cycles. It also
   finds states that are sure or safe although their range does not show it, as happens with ties.

The walk sees only the numbers. At each node, 0 is safe, 1 to m are open, and m + 1 is sure.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._typing import Array, FloatArray, IntArray
from . import costs
from .budget import LAYER_SHARE, Budget
from .packing import pack
from .routes import Move, Node, RouteGraph

SAFE = 0  # both the code and the number of a safe state
_SURE_CODE = 1
# Every node's sorted codes begin with these two. Open states have larger codes.
_DECIDED_CODES = np.array([SAFE, _SURE_CODE], dtype=np.int64)
_N_DECIDED = len(_DECIDED_CODES)
# A code has 15 bits for the observations remaining, and 24 for each end of the safe range.
_REMAINING_BITS = 15
_RANGE_BITS = 24
_RANGE_MASK = (1 << _RANGE_BITS) - 1


class TreatmentStates(NamedTuple):
    """States of single treatments. Each is safe if start <= its remaining total loss < stop."""

    remaining: IntArray
    start: IntArray
    stop: IntArray


class Automaton(NamedTuple):
    # The state number of each treatment at the root.
    initial: IntArray
    # For each node, the observations remaining in each state but the sure one. Safe has 0.
    remaining: dict[Node, FloatArray]
    # For each move, a table from a number at its source (the column) to a number at its target.
    # Row 0 applies if the observation goes to another treatment, and row 1 if it goes to this
    # treatment. A move across controls has only row 0. A move that no open state takes is absent.
    transitions: dict[Move, Array]

    def sure_number(self, node: Node) -> int:
        return len(self.remaining[node])


class _Numbering(NamedTuple):
    """The result of the backward pass at one node."""

    codes: IntArray  # sorted
    numbers: IntArray  # of each code
    remaining: FloatArray  # as in `Automaton`

    @property
    def sure_number(self) -> int:
        return len(self.remaining)

    def look_up(self, codes: IntArray) -> IntArray:
        return self.numbers[np.searchsorted(self.codes, codes)]


_ONLY_DECIDED = _Numbering(_DECIDED_CODES, numbers=_DECIDED_CODES, remaining=np.zeros(1))


def codes_fit(n_control: int, treatment_sizes: Sequence[int]) -> bool:
    """Whether the three fields of every state fit in one code."""
    n = max(treatment_sizes)
    return 2 * n_control * n + 2 <= _RANGE_MASK and n < 1 << _REMAINING_BITS


def build_automaton(graph: RouteGraph, treatments: TreatmentStates, budget: Budget) -> Automaton:
    """The automaton for treatments that are in these states at the root."""
    initial_codes = _encode(treatments, graph.root)
    codes, next_codes = _find_states(graph, initial_codes, budget)

    numberings: dict[Node, _Numbering] = {}
    transitions: dict[Move, Array] = {}
    for node in reversed(graph.nodes):
        if len(codes[node]) == _N_DECIDED:
            numberings[node] = _ONLY_DECIDED
        elif node in graph.final_losses:
            numberings[node] = _number_final_states(codes[node], graph.final_losses[node])
        else:
            # The codes are popped, to free their memory.
            tables = [numberings[move.target].look_up(next_codes.pop(move)) for move in node.moves]
            sure_numbers = [numberings[move.target].sure_number for move in node.moves]
            numberings[node], examples = _number_by_future(node, codes[node], tables, sure_numbers)
            for move, table, sure_number in zip(node.moves, tables, sure_numbers, strict=True):
                transitions[move] = _transition_table(table[:, examples], sure_number)

    remaining = {node: numbering.remaining for node, numbering in numberings.items()}
    return Automaton(numberings[graph.root].look_up(initial_codes), remaining, transitions)


def _encode(states: TreatmentStates, node: Node) -> IntArray:
    """The codes of states at a node, with each safe range narrowed to the possible totals."""
    n_totals = states.remaining * node.largest_loss + 1
    start = np.maximum(states.start, 0)
    stop = np.minimum(states.stop, n_totals)
    codes = (states.remaining << 2 * _RANGE_BITS) | (start << _RANGE_BITS) | stop
    codes[stop - start == n_totals] = SAFE
    codes[stop <= start] = _SURE_CODE
    return codes


def _open_states(codes: IntArray) -> TreatmentStates:
    """Decode the sorted codes of a node, without the safe and the sure code."""
    codes = codes[_N_DECIDED:]
    return TreatmentStates(
        remaining=codes >> 2 * _RANGE_BITS,
        start=(codes >> _RANGE_BITS) & _RANGE_MASK,
        stop=codes & _RANGE_MASK,
    )


def _find_states(
    graph: RouteGraph, initial_codes: IntArray, budget: Budget
) -> tuple[dict[Node, IntArray], dict[Move, IntArray]]:
    """The forward pass: the sorted codes at each node, and `_codes_after` for each move."""
    codes: dict[Node, IntArray] = {}
    next_codes: dict[Move, IntArray] = {}
    arrivals: dict[Node, list[IntArray]] = defaultdict(list)
    arrivals[graph.root].append(initial_codes)
    n_codes_held = 0
    for node in graph.nodes:
        if node in arrivals:
            codes[node] = np.unique(np.concatenate([_DECIDED_CODES, *arrivals.pop(node)]))
        else:
            codes[node] = _DECIDED_CODES
        n_codes = len(codes[node])
        if n_codes > _N_DECIDED:
            states = _open_states(codes[node])
            for move in node.moves:
                next_codes[move] = _codes_after(move, states)
                arrivals[move.target].append(next_codes[move].ravel())
        n_codes_held += n_codes * (1 + len(node.moves))
        budget.spend(costs.AUTOMATON_STATE_WORK * n_codes * len(node.moves))
        budget.check_memory(n_codes_held, LAYER_SHARE)
    return codes, next_codes


def _codes_after(move: Move, states: TreatmentStates) -> IntArray:
    """Each state's code after a move. Shape (1 or 2, states), with the rows of `transitions`."""
    if move.loss is None:
        return _encode(states, move.target)[None]
    receives = np.ones((2, len(states.remaining)), dtype=np.int64)
    # A treatment that needs all the unassigned observations must receive this one. Row 0 is then
    # impossible, and repeats row 1 so that it adds no state.
    receives[0] = states.remaining == move.source.n_unassigned
    loss = receives * move.loss
    after = TreatmentStates(states.remaining - receives, states.start - loss, states.stop - loss)
    return _encode(after, move.target)


def _number_final_states(codes: IntArray, final_loss: int) -> _Numbering:
    """Before the last tie group each total loss is known, so every state is safe or sure."""
    states = _open_states(codes)
    total_loss = states.remaining * final_loss
    is_sure = (total_loss < states.start) | (total_loss >= states.stop)
    # With no open number, the sure number is 1.
    numbers = np.concatenate((_ONLY_DECIDED.numbers, is_sure.astype(np.int64)))
    return _Numbering(codes, numbers, _ONLY_DECIDED.remaining)


def _number_by_future(
    node: Node, codes: IntArray, tables: list[IntArray], sure_numbers: list[int]
) -> tuple[_Numbering, Array]:
    """Number the states of a node, given the numbers that each of its moves leads to.

    tables[i] has those numbers for move i, with a column for each code that is not yet decided.
    sure_numbers[i] is the sure number at the target of move i. Returns the numbering, and for
    each open number one column that has this number.
    """
    futures = np.concatenate(tables)
    sure_by_row = [sure for table, sure in zip(tables, sure_numbers, strict=True) for _ in table]
    is_sure = (futures == np.array(sure_by_row)[:, None]).all(axis=0)
    is_not_safe = futures.any(axis=0)
    open_columns = (is_not_safe & ~is_sure).nonzero()[0]

    # Two states are equivalent if they have the same observations remaining and the same futures.
    remaining = _open_states(codes).remaining
    widths = [largest.bit_length() for largest in (node.n_unassigned, *sure_by_row)]
    signatures = pack([remaining[open_columns], *futures[:, open_columns]], widths)
    _, firsts, classes = np.unique(signatures, return_index=True, return_inverse=True)
    examples = open_columns[firsts]

    sure_number = len(examples) + 1
    numbers = np.concatenate((_ONLY_DECIDED.numbers, is_sure)) * sure_number
    numbers[_N_DECIDED + open_columns] = classes + 1
    remaining_by_number = np.concatenate(([0.0], remaining[examples]))
    return _Numbering(codes, numbers, remaining_by_number), examples


def _transition_table(from_open_numbers: IntArray, largest_number: int) -> Array:
    """Add column 0, in which a safe state stays safe. A narrow type makes the walk quicker."""
    n_rows, n_open = from_open_numbers.shape
    table = np.zeros((n_rows, 1 + n_open), dtype=np.min_scalar_type(largest_number))
    table[:, 1:] = from_open_numbers
    return table
