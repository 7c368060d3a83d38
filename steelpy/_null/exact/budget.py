"""The exact method's allowance of work, time and memory.

No clock is read, so a call that succeeds once succeeds every time, on any machine.

- *Work* is counted as a walk goes. One unit is about one state generated (see `costs`).
- *Seconds* come from a formula (see `plan`), and are *booked* before the work that they stand
  for. Only method="auto" limits them, because work is a poor measure of a very short walk.
- *Memory* is estimated from the number of states held.
"""

import math
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar, cast

from ..._errors import ExactTooCostlyError, Note
from ..shared import Attempt, SharedNulls
from . import costs

Answer = TypeVar("Answer")
Key = TypeVar("Key", bound=Hashable)

# Shares of the allowed memory. A *layer* is all the states between two tie groups. A *merge* adds
# up the probabilities of equal states, and needs twice the memory of its input. At worst a walk
# holds the old layer and the new layer while two threads merge:
# 2 * 0.2 + 2 * 2 * 0.13 is just below 1.
LAYER_SHARE = 0.2
MERGE_SHARE = 0.13
_BYTES_PER_STATE = 16  # an int64 key and a float64 probability
_NOT_TRIED = Attempt(answer=None, work=0.0, seconds=0.0)


class Budget:
    """One allowance for all the exact probabilities of a fit. Running out raises an error.

    `scale` and `memory_gib` are the user's `exact_budget` and `exact_memory`. `shared` holds what
    the other tests of a study have computed. `seconds` is the time limit.
    """

    def __init__(
        self,
        scale: float,
        memory_gib: float,
        shared: SharedNulls | None = None,
        seconds: float = math.inf,
    ) -> None:
        self.scale = scale
        self.memory_gib = memory_gib
        self.seconds = seconds
        self.spent = 0.0  # work
        self.booked = 0.0  # seconds
        self._shared = shared
        self._lock = threading.Lock()

    @property
    def has_time_limit(self) -> bool:
        return self.seconds < math.inf

    def spend(self, work: float) -> None:
        """Charge some work. Several threads may call this at once."""
        with self._lock:
            self.spent += work
        if self.spent > self._allowed_work:
            raise self._too_much_work("more than")

    def book(self, seconds: float) -> None:
        """Charge the time that the next piece of work is expected to take."""
        self.booked += seconds
        if self.booked > self.seconds:
            raise self._too_much_work("more than")

    def check_forecast(self, least_work: float) -> None:
        """Refuse now if this much more work would exceed the budget. Charges nothing."""
        if self.spent + least_work > self._allowed_work:
            raise self._too_much_work("far more than")

    def check_memory(self, n_states: float, share: float) -> None:
        """Refuse if this many states do not fit in this share of the allowed memory."""
        if n_states * _BYTES_PER_STATE > share * self.memory_gib * 2**30:
            raise ExactTooCostlyError(
                Note(
                    f"The exact distribution of this design needs more than {self.memory_gib:g} "
                    "GiB of memory.",
                    'Use method="simulated", or raise exact_memory.',
                )
            )

    def once(self, key: Hashable, solve: Callable[[], Answer]) -> Answer:
        """`solve()`, or the answer that another test of the study found for the same key."""
        answer = cast(Answer | None, self._recall(key))
        if answer is not None:
            return answer
        spent_before = self.spent
        booked_before = self.booked
        try:
            answer = solve()
            return answer
        finally:
            # The cost of a refusal is remembered too. If it is more than the next test can afford,
            # that test is refused at once. After a refusal for memory, the next test tries again.
            work = self.spent - spent_before
            seconds = self.booked - booked_before
            self._remember(key, Attempt(answer, work, seconds))

    def in_turns(self, walks: Mapping[Key, Iterator[float | None]]) -> dict[Key, float]:
        """Like `once`, for several walks that take turns to cross one tie group.

        If the walks together need too long, that shows while all are in their cheap first tie
        groups. A walk yields None at each pause, and at last yields its answer.
        """
        answers = {key: self._recall(key) for key in walks}
        unfinished = {key: _NOT_TRIED for key in walks if answers[key] is None}
        while unfinished:
            for key in list(unfinished):
                attempt = self._take_turn(key, walks[key], unfinished[key])
                unfinished[key] = attempt
                if attempt.answer is not None:
                    answers[key] = attempt.answer
                    del unfinished[key]
        return cast(dict[Key, float], answers)

    def _take_turn(self, key: Hashable, walk: Iterator[float | None], so_far: Attempt) -> Attempt:
        """Advance a walk to its next pause. Returns its answer, if any, and its total cost."""
        answer = None
        spent_before = self.spent
        booked_before = self.booked
        try:
            answer = next(walk)
        finally:
            work = so_far.work + (self.spent - spent_before)
            seconds = so_far.seconds + (self.booked - booked_before)
            attempt = Attempt(answer, work, seconds)
            self._remember(key, attempt)
        return attempt

    def _recall(self, key: Hashable) -> object:
        """The answer of an earlier attempt, or None if the caller must compute it.

        The cost of that attempt is charged again. So a test in a study is refused exactly when it
        would be refused alone, whatever tests came before it.
        """
        attempts = {} if self._shared is None else self._shared.attempts
        earlier = attempts.get(self._shared_key(key), _NOT_TRIED)
        exceeds_work = self.spent + earlier.work > self._allowed_work
        exceeds_time = self.booked + earlier.seconds > self.seconds
        # An unfinished attempt that already cost too much would fail again. Charging it raises.
        if earlier.answer is not None or exceeds_work or exceeds_time:
            self.spend(earlier.work)
            self.book(earlier.seconds)
        return earlier.answer

    def _remember(self, key: Hashable, attempt: Attempt) -> None:
        if self._shared is not None:
            self._shared.attempts[self._shared_key(key)] = attempt

    def _shared_key(self, key: Hashable) -> Hashable:
        # Only under a time limit does a table walk pause to book seconds, so its cost differs.
        return key, self.has_time_limit

    @property
    def _allowed_work(self) -> float:
        return self.scale * costs.DEFAULT_WORK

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
    """Explain a MemoryError. The machine may have less memory than `exact_memory` allows."""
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
