"""The exact method's allowance of work and memory.

Work is counted in states generated, never in seconds, so a call that succeeds once always does.
"""

import math
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..._errors import ExactTooCostlyError, Note
from ..shared import SharedNulls

Answer = TypeVar("Answer")

# About a minute on two cores of the benchmark machine.
DEFAULT_WORK = 2.4e9
# Python's own cost of visiting one node of a walk, in the same unit.
NODE_WORK = 15_000
_BYTES_PER_STATE = 16


class Budget:
    """Shared by every question of one fit. `scale` is a multiple of the default work.

    Work is a fair measure of long walks only. A caller in a hurry also limits the `seconds`, which
    are a formula's, and are booked before the work that they stand for.
    """

    def __init__(
        self,
        scale: float,
        memory_gib: float,
        shared: SharedNulls | None = None,
        seconds: float = math.inf,
    ) -> None:
        self._shared = shared
        self.scale, self.memory_gib, self.seconds = scale, memory_gib, seconds
        self.spent = self.booked = 0.0
        self._lock = threading.Lock()

    def once(self, key: Hashable, solve: Callable[[], Answer]) -> Answer:
        """Solve, or recall another endpoint's answer.

        Its cost is charged again, so that what is refused does not depend on what came before.
        """
        return self.in_turns({key: (solve() for _ in range(1))})[key]

    def in_turns(self, walks: dict[Hashable, Iterator[Answer | None]]) -> dict[Hashable, Answer]:
        """As `once`, for walks that give None at each pause, and last their answer."""
        known = {} if self._shared is None else self._shared.answers
        keys = {(key, self.is_hurried): walk for key, walk in walks.items()}
        costs = {}
        for key in keys:
            answer, work, seconds = known.get(key, (None, 0.0, 0.0))
            is_too_dear = self.spent + work > self.scale * DEFAULT_WORK
            if answer is not None or is_too_dear or self.booked + seconds > self.seconds:
                self.spend(work)
                self.book(seconds)
            else:
                costs[key] = 0.0, 0.0
        while costs:
            for key, (work, seconds) in list(costs.items()):
                answer, spent, booked = None, self.spent, self.booked
                try:
                    answer = next(keys[key])
                finally:
                    costs[key] = work + (self.spent - spent), seconds + (self.booked - booked)
                    known[key] = answer, *costs[key]
                if answer is not None:
                    del costs[key]
        return {key: known[key, self.is_hurried][0] for key in walks}

    @property
    def is_hurried(self) -> bool:
        return self.seconds < math.inf

    def book(self, seconds: float) -> None:
        self.booked += seconds
        if self.booked > self.seconds:
            raise self._too_much_work("more than")

    def spend(self, work: float) -> None:
        with self._lock:
            self.spent += work
        if self.spent > self.scale * DEFAULT_WORK:
            raise self._too_much_work("more than")

    def forecast(self, least_work: float) -> None:
        """Refuse now what has no hope of finishing."""
        if self.spent + least_work > self.scale * DEFAULT_WORK:
            raise self._too_much_work("far more than")

    def hold(self, n_states: float, share: float) -> None:
        """Check that so many states fit in this share of the memory."""
        if n_states * _BYTES_PER_STATE > share * self.memory_gib * 2**30:
            raise ExactTooCostlyError(
                Note(
                    f"The exact distribution of this design needs more than {self.memory_gib:g} "
                    "GiB of memory.",
                    'Use method="simulated", or raise exact_memory.',
                )
            )

    def _too_much_work(self, how_much: str) -> ExactTooCostlyError:
        return ExactTooCostlyError(
            Note(
                f"The exact distribution of this design needs {how_much} the work allowed by "
                f"exact_budget={self.scale:g}.",
                'Use method="simulated", or raise exact_budget (each 1 is about a minute).',
                reported="The exact distribution of this design takes too long to compute.",
            )
        )


@contextmanager
def within_memory() -> Iterator[None]:
    """The machine may have less to give than `exact_memory` allows."""
    try:
        yield
    except MemoryError:
        raise ExactTooCostlyError(
            Note(
                "The exact distribution of this design needs more memory than this process "
                "can get.",
                'Use method="simulated".',
            )
        ) from None
