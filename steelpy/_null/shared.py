"""What the nulls of a study's endpoints have in common, kept so that it is computed once."""

from collections.abc import Hashable
from typing import Any

from .._typing import Array

_MOST_BYTES = 1 << 27


class SharedNulls:
    """`answers` are small and stay. Simulated scores are large, so the oldest make room."""

    def __init__(self) -> None:
        self.answers: dict[Hashable, Any] = {}
        self._scores: dict[Hashable, list[Array]] = {}
        self._n_bytes = 0

    def scores(self, key: Hashable) -> list[Array] | None:
        if key in self._scores:
            self._scores[key] = self._scores.pop(key)
        return self._scores.get(key)

    def has_room_for(self, n_bytes: int) -> bool:
        return n_bytes <= _MOST_BYTES // 4

    def keep(self, key: Hashable, chunks: list[Array]) -> None:
        self._scores[key] = chunks
        self._n_bytes += sum(chunk.nbytes for chunk in chunks)
        while self._n_bytes > _MOST_BYTES:
            oldest = self._scores.pop(next(iter(self._scores)))
            self._n_bytes -= sum(chunk.nbytes for chunk in oldest)
