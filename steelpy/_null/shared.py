"""What the null distributions of a study's tests have in common, kept so that it is computed once.

Endpoints with the same sizes and ties have the same design, and so the same null distribution.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

from .._typing import Array

_MOST_BYTES = 1 << 27  # 128 MiB for all the simulated scores
_LEAST_DESIGNS = 4  # so that one large design cannot push out all the others


class Attempt(NamedTuple):
    """An exact computation and what it cost. See `exact.budget`."""

    answer: object  # None if the computation did not finish
    work: float
    seconds: float


class SharedNulls:
    """Answers and attempts are small, and all stay. Simulated scores are large, so some go."""

    def __init__(self) -> None:
        self.answers: dict[Hashable, Any] = {}  # each caller has its own keys and type of answer
        self.attempts: dict[Hashable, Attempt] = {}
        self._scores: dict[Hashable, list[Array]] = {}  # the least recently used comes first
        self._n_bytes = 0

    def scores(self, key: Hashable) -> list[Array] | None:
        """The chunks of simulated scores that were kept under this key, if they are still here."""
        if key in self._scores:
            self._scores[key] = self._scores.pop(key)  # now the most recently used
        return self._scores.get(key)

    def has_room_for(self, n_bytes: int) -> bool:
        """Whether the scores of one design are small enough to keep."""
        return n_bytes <= _MOST_BYTES // _LEAST_DESIGNS

    def keep(self, key: Hashable, chunks: list[Array]) -> None:
        """Store simulated scores. If memory is short, the least recently used are dropped."""
        self._scores[key] = chunks
        self._n_bytes += _n_bytes(chunks)
        while self._n_bytes > _MOST_BYTES:
            oldest_key = next(iter(self._scores))
            self._n_bytes -= _n_bytes(self._scores.pop(oldest_key))


def _n_bytes(chunks: list[Array]) -> int:
    return sum(chunk.nbytes for chunk in chunks)
