"""The exact method's allowance of work and memory.

Work is counted in states generated, never in seconds, so a call that succeeds once always does.
"""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..._errors import ExactTooCostlyError, Note
from ..shared import Shared

Answer = TypeVar("Answer")

# About a minute on two cores of the benchmark machine.
DEFAULT_WORK = 2.4e9
# Python's own cost of visiting one node of a walk, in the same unit.
NODE_WORK = 15_000
_BYTES_PER_STATE = 16


class Budget:
    """Shared by every question of one fit. `scale` is a multiple of the default work."""

    def __init__(self, scale: float, memory_gib: float, shared: Shared | None = None) -> None:
        self._shared = shared
        self.scale, self.memory_gib = scale, memory_gib
        self.spent = 0.0
        self._lock = threading.Lock()

    def once(self, key: Hashable, solve: Callable[[], Answer]) -> Answer:
        """Solve, or recall another endpoint's answer.

        Its work is charged again, so that what is refused does not depend on what came before.
        """
        if self._shared is None:
            return solve()
        answer, work = self._shared.answers.get(key, (None, 0.0))
        if answer is not None or self.spent + work > self.scale * DEFAULT_WORK:
            self.spend(work)
            return answer
        before = self.spent
        try:
            answer = solve()
        finally:
            self._shared.answers[key] = answer, self.spent - before
        return answer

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
