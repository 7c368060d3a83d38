"""The exact tail for treatments against a control, by running their automata together.

Read `routes` and `automaton` first. In short:

- The walk goes from node to node, starting at the *root*. A *move* assigns one observation to a
  treatment, or crosses a tie group that holds only controls.
- The observation's *loss* is 2 for each control above it, and 1 for each control tied with it. A
  treatment's 2 W is its largest possible value minus its losses.
- A treatment is *sure* if it will reach its threshold whatever follows, *safe* if it cannot, and
  otherwise *open*. At each node, the automaton gives the treatment a *state number*: 0 if it is
  safe, 1 to m if it is open, and m + 1 if it is sure.

A state of this walk is the list of the treatments' state numbers. The list is sorted, largest
first, because treatments with the same number have the same future. The safe treatments form one
*pool*, since it no longer matters which of them gets an observation. A state with a sure treatment
is *absorbed*: its probability is added to the answer.

Take the example in `routes`: the values 10, 20, 20, 30, a control of size 2, and treatments A and
B of size 1. What is the probability that some 2 W is at least 2, which means a loss of at most 2?

1. At the root, A and B have the same open number, say 1. The state is (1, 1).
2. With probability 1/2 the value 10 is a control. No later loss can exceed 2, so both treatments
   are sure, and 1/2 is absorbed.
3. Otherwise 10 goes to A or to B, with loss 4, and that treatment is safe. After sorting, both
   cases are the state (1, 0), with probability 1/2 in all.
4. From there, both values 20 are controls with probability 1/3. The open treatment then has loss 0
   and is sure, so 1/6 is absorbed. On the other route it has loss 3, and the state is dropped.

The answer is 1/2 + 1/6 = 2/3.
"""

import math

import numpy as np

from ..._typing import Array, FloatArray
from ..running import Job, thread_count
from . import costs
from .automaton import SAFE, Automaton, TreatmentStates, build_automaton
from .budget import LAYER_SHARE, Budget
from .packing import pack, sort_columns, unpack, work_factor
from .problem import Problem
from .routes import Move, Node, Route, build_graph
from .states import Merger, States

# The state numbers in one chunk of children: enough to hide Python's overhead, and few enough to
# stay in the processor's cache.
_CELLS_AT_ONCE = 1 << 19
# With fewer states in a layer, threads mostly wait for Python's global lock.
_STATES_WORTH_THREADS = 50_000
# Each thread has its own merge in memory, and `budget.MERGE_SHARE` allows for two.
_MOST_THREADS = 2
# A state with up to this many treatments is one unit of work. More treatments cost in proportion.
_TREATMENTS_PER_UNIT = 5

# The states at each node between two tie groups.
Layer = dict[Node, States]


def treatments_tail(problem: Problem, budget: Budget, job: Job, workers: int | None) -> float:
    """The probability that some treatment reaches its threshold."""
    design = problem.design
    tie_groups = design.tie_groups.tolist()
    graph = build_graph(design.sizes[0], tie_groups, budget)
    automaton = build_automaton(graph, _states_at_root(problem), budget)
    numbers = automaton.initial
    if (numbers == automaton.sure_number(graph.root)).any():
        return 1.0
    open_numbers = np.sort(numbers[numbers != SAFE])[::-1]
    if not len(open_numbers):
        return 0.0

    walk = _TreatmentWalk(automaton, len(open_numbers), budget, job)
    root_key = pack(open_numbers[:, None], walk.widths(graph.root))
    layer = {graph.root: States(root_key, np.ones(1))}
    for routes_by_end in graph.crossings:
        layer = walk.cross_tie_group(layer, routes_by_end, workers)
        job.advance(1 / len(tie_groups))
    # fsum rounds only once, so the order in which the threads finished does not matter.
    return math.fsum(walk.absorbed)


def _states_at_root(problem: Problem) -> TreatmentStates:
    """Each treatment's size, and the total losses, start <= loss < stop, that leave it safe.

    It is safe if low < 2 W < high, and its total loss is its largest 2 W minus 2 W.
    """
    return TreatmentStates(
        remaining=np.array(problem.design.sizes[1:], dtype=np.int64),
        start=problem.largest - problem.high + 1,
        stop=problem.largest - problem.low,
    )


class _TreatmentWalk:
    """Moves states along the graph, and collects the probabilities that are absorbed."""

    def __init__(self, automaton: Automaton, n_treatments: int, budget: Budget, job: Job) -> None:
        self._automaton = automaton
        self._n_treatments = n_treatments  # that are open at the root
        self._budget = budget
        self._job = job
        self.absorbed: list[float] = []

    def widths(self, node: Node) -> list[int]:
        """The bit widths of a key at this node: one state number for each treatment."""
        return [self._automaton.sure_number(node).bit_length()] * self._n_treatments

    def cross_tie_group(
        self, layer: Layer, routes_by_end: dict[Node, list[Route]], workers: int | None
    ) -> Layer:
        """The layer after a tie group. Each of its nodes is a separate task for a thread."""
        next_layer: Layer = {}

        def fill(end: Node) -> None:
            states = self._arrivals(layer, end, routes_by_end[end])
            with self._job.lock:
                next_layer[end] = states
                footprint = sum(held.footprint for held in next_layer.values())
                self._budget.check_memory(footprint, LAYER_SHARE)

        def task_size(end: Node) -> int:
            routes = (route for route in routes_by_end[end] if route.start in layer)
            return sum(len(layer[route.start].keys) * len(route.moves) for route in routes)

        # The largest tasks go first, so that the threads finish together.
        ends = sorted(routes_by_end, key=task_size, reverse=True)
        self._job.run(fill, ends, _n_threads(layer, workers))
        return next_layer

    def _arrivals(self, layer: Layer, end: Node, routes: list[Route]) -> States:
        """The states that arrive at `end` along all its routes."""
        arrivals = self._merger(end)
        for route in routes:
            if route.start not in layer:
                continue
            states = layer[route.start]
            probability = route.probability  # applied once, on the first move
            for move in route.moves[:-1]:
                inside_tie_group = self._merger(move.target)
                self._make_move(states, probability, move, into=inside_tie_group)
                states = inside_tie_group.merge()
                probability = 1.0
            self._make_move(states, probability, route.moves[-1], into=arrivals)
        return arrivals.merge()

    def _merger(self, node: Node) -> Merger:
        return Merger(sum(self.widths(node)), self._budget)

    def _make_move(self, states: States, probability: float, move: Move, into: Merger) -> None:
        """Absorb the sure children of these states, drop the safe ones, and pass on the rest."""
        if not len(states.keys):
            return
        n = self._n_treatments
        widths = self.widths(move.target)
        sure_number = self._automaton.sure_number(move.target)
        n_children = 1 if move.loss is None else n + 1  # a move across controls assigns nothing
        work = len(states.keys) * n_children * work_factor(widths)
        # `build_graph` has charged the other half of the move's overhead.
        self._budget.spend(costs.NODE_WORK / 2 + work * max(1, n / _TREATMENTS_PER_UNIT))

        for chunk in states.chunks(max(1, _CELLS_AT_ONCE // (n * n_children))):
            self._job.advance()
            children, probabilities = self._children(chunk, probability, move)
            rows = sort_columns(children)
            # The sure number is the largest and SAFE is the smallest, so row 0 shows both fates.
            is_sure = rows[0] == sure_number
            self.absorbed.append(probabilities[is_sure].sum())
            kept = ((probabilities > 0) & (rows[0] != SAFE) & ~is_sure).nonzero()[0]
            into.add(States(pack(rows, widths).take(kept), probabilities.take(kept)))

    def _children(self, states: States, probability: float, move: Move) -> tuple[Array, FloatArray]:
        """The state numbers after a move, shape (treatments, children), and their probabilities."""
        n = self._n_treatments
        # Row 1 has a treatment's next number if it gets the observation, and row 0 if it does not.
        transitions = self._automaton.transitions[move]
        numbers = unpack(states.keys, self.widths(move.source))
        if_not_chosen = transitions[0].take(numbers)
        if move.loss is None:
            return if_not_chosen, states.probabilities * probability

        # children[i, j, s] is the number of treatment i if state s gives the observation to
        # treatment j. The last j, which is n, stands for the pool.
        children = np.repeat(if_not_chosen[:, None], n + 1, axis=1)
        # A view of the diagonal: [i, i] is row i (n + 1) + i once the first two axes are joined.
        where_i_is_j = children.reshape(n * (n + 1), -1)[:: n + 2]
        where_i_is_j[:] = transitions[1].take(numbers)

        # Treatment j is chosen in proportion to the observations that it has remaining.
        n_unassigned = move.source.n_unassigned
        weights = np.empty(children.shape[1:])
        # No index is out of range. The default mode would write through a slow buffer.
        self._automaton.remaining[move.source].take(numbers, out=weights[:n], mode="clip")
        weights[n] = n_unassigned - weights[:n].sum(axis=0)
        weights *= states.probabilities * (probability / n_unassigned)
        return children.reshape(n, -1), weights.ravel()


def _n_threads(layer: Layer, workers: int | None) -> int:
    n_states = sum(len(states.keys) for states in layer.values())
    if n_states <= _STATES_WORTH_THREADS:
        return 1
    return min(thread_count(workers, worthwhile=True), _MOST_THREADS)
