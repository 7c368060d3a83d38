"""The exact tail for treatments against a control, by running their automata together.

A joint state is the treatments' state numbers, sorted, because treatments with the same number
have the same future. One that is sure to pass absorbs the joint state's chance into the answer,
which is thus a sum of positive terms and keeps its relative accuracy. The safe ones form an
anonymous pool, and a state with nothing else is dropped.
"""

import math
from functools import partial

import numpy as np

from ..running import Job, thread_count
from . import automaton
from .automaton import SAFE, Lane, Move, Node
from .budget import NODE_WORK, Budget
from .problem import Problem
from .states import LAYER_SHARE, Merger, States, pack, sort_columns, unpack, work_factor

_CELLS_AT_ONCE = 1 << 19
_WORTH_THREADS = 50_000
# Each thread has its own merge in memory, and the budget allows for two.
_MOST_THREADS = 2


def treatments_tail(problem: Problem, budget: Budget, job: Job, workers: int | None) -> float:
    """The chance that some treatment passes."""
    design, low, high = problem.design, problem.most - problem.high, problem.most - problem.low
    sizes, tie_groups = np.array(design.sizes[1:], dtype=np.int64), design.tie_groups.tolist()
    machine = automaton.build(design.sizes[0], tie_groups, sizes, low, high, budget)
    if (machine.starts == machine.root.sure_number).any():
        return 1.0
    starts = np.sort(machine.starts[machine.starts != SAFE])[::-1]
    if not len(starts):
        return 0.0

    walk = _Walk(len(starts), budget, job)
    layer = {machine.root: States(pack(starts[:, None], walk.widths(machine.root)), np.ones(1))}
    for lanes in machine.tie_groups:
        worthwhile = sum(len(states.keys) for states in layer.values()) > _WORTH_THREADS
        n_threads = min(thread_count(workers, True), _MOST_THREADS) if worthwhile else 1
        following: dict[Node, States] = {}
        # The largest tasks go first, so that the threads finish together.
        tasks = sorted(lanes.items(), key=partial(_size, layer), reverse=True)
        job.run(partial(walk.cross_tie_group, layer, following), tasks, n_threads)
        layer = following
        job.advance(1 / len(tie_groups))
    # fsum rounds once, so the order in which threads finished does not show.
    return math.fsum(walk.absorbed)


def _size(layer: dict[Node, States], task: tuple[Node, list[Lane]]) -> int:
    starts = ((layer.get(lane.moves[0].source), len(lane.moves)) for lane in task[1])
    return sum(len(states.keys) * n_moves for states, n_moves in starts if states)


class _Walk:
    def __init__(self, n_treatments: int, budget: Budget, job: Job) -> None:
        self._n, self._budget, self._job = n_treatments, budget, job
        self.absorbed: list[float] = []

    def widths(self, node: Node) -> list[int]:
        return [node.sure_number.bit_length()] * self._n

    def cross_tie_group(
        self,
        layer: dict[Node, States],
        following: dict[Node, States],
        task: tuple[Node, list[Lane]],
    ) -> None:
        """Put into `following` the states at one end of a block, from all its lanes."""
        end, lanes = task
        arrivals = Merger(sum(self.widths(end)), self._budget)
        for lane in lanes:
            if lane.moves[0].source not in layer:
                continue
            states, probability = layer[lane.moves[0].source], lane.probability
            for move in lane.moves[:-1]:
                inner = Merger(sum(self.widths(move.target)), self._budget)
                self._step(states, probability, move, inner)
                states, probability = inner.result(), 1.0
            self._step(states, probability, lane.moves[-1], arrivals)
        states = arrivals.result()
        with self._job.lock:
            following[end] = states
            self._budget.hold(sum(held.footprint for held in following.values()), LAYER_SHARE)

    def _step(self, states: States, probability: float, move: Move, into: Merger) -> None:
        if not len(states.keys):
            return
        n, widths = self._n, self.widths(move.target)
        n_children = 1 if move.score is None else n + 1
        work = len(states.keys) * n_children * work_factor(widths) * max(1, n / 5)
        self._budget.spend(NODE_WORK / 2 + work)
        for keys, probabilities in states.pieces(max(1, _CELLS_AT_ONCE // (n * n_children))):
            self._job.advance()
            numbers = unpack(keys, self.widths(move.source))
            children = move.next_numbers[0].take(numbers)
            if move.score is None:
                weights = probabilities * probability
            else:
                # The observation goes to each treatment in turn, and last to the pool.
                children = np.repeat(children[:, None], n + 1, axis=1)
                children.reshape(n * (n + 1), -1)[:: n + 2] = move.next_numbers[1].take(numbers)
                weights = np.empty(children.shape[1:])
                move.source.left.take(numbers, out=weights[:n], mode="clip")
                weights[n] = move.source.unseen - weights[:n].sum(axis=0)
                weights *= probabilities * (probability / move.source.unseen)
            rows, weights = sort_columns(children.reshape(n, -1)), weights.ravel()
            is_sure = rows[0] == move.target.sure_number
            self.absorbed.append(weights[is_sure].sum())
            kept = ((weights > 0) & (rows[0] != SAFE) & ~is_sure).nonzero()[0]
            into.add(States(pack(rows, widths).take(kept), weights.take(kept)))
