"""Sets of states with probabilities: packed into integer keys, and merged by sorting."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..._ranks.samples import run_starts
from ..._typing import Array, FloatArray
from .budget import Budget

_KEY_BITS = 63
_BUCKET_BITS = 8
_SORT_AT_ONCE = 1 << 20
_MERGE_AFTER = 1 << 24
# Wider keys are Python integers, which cost about this many times the time and the memory.
_WIDE_KEY_WORK, _WIDE_KEY_MEMORY = 8, 5
# Shares of the memory. A merge holds about twice its input, and two threads may merge at once
# beside two layers of states.
_MERGE_SHARE, LAYER_SHARE = 0.13, 0.2


class States(NamedTuple):
    keys: Array
    probabilities: FloatArray

    @property
    def footprint(self) -> int:
        """The size in plain states."""
        return len(self.keys) * (_WIDE_KEY_MEMORY if self.keys.dtype == object else 1)

    def pieces(self, size: int) -> Iterator["States"]:
        for start in range(0, len(self.keys), size):
            yield States(self.keys[start : start + size], self.probabilities[start : start + size])


def work_factor(widths: Sequence[int]) -> int:
    return 1 if sum(widths) <= _KEY_BITS else _WIDE_KEY_WORK


def pack(fields: Sequence[Array] | Array, widths: Sequence[int]) -> Array:
    """One key from fields of these bit widths, the first field highest."""
    key_type: Any = np.int64 if sum(widths) <= _KEY_BITS else object
    keys = fields[0].astype(key_type)
    for field, width in zip(fields[1:], widths[1:], strict=True):
        keys <<= width
        keys |= field
    return keys


def unpack(keys: Array, widths: Sequence[int]) -> Array:
    """The fields again, one to a row."""
    shifts, masks = _shifts_and_masks(tuple(widths), keys.dtype)
    fields = keys >> shifts
    fields &= masks
    return fields.astype(np.int64, copy=False)


@lru_cache(maxsize=256)
def _shifts_and_masks(widths: tuple[int, ...], key_type: np.dtype) -> tuple[Array, Array]:
    bits = np.array(widths, dtype=key_type)[:, None]
    return sum(widths) - np.cumsum(bits, axis=0), (1 << bits) - 1


def sort_columns(matrix: Sequence[Array] | Array) -> list[Array]:
    """Largest first. With few rows an insertion network is far faster than ``sort(axis=0)``."""
    if len(matrix) > 12:
        return list(np.sort(matrix, axis=0)[::-1])
    rows = list(matrix)
    for end in range(1, len(rows)):
        for i in range(end, 0, -1):
            upper, lower = rows[i - 1], rows[i]
            rows[i - 1], rows[i] = np.maximum(upper, lower), np.minimum(upper, lower)
    return rows


class Merger:
    """Collects states, adding up the chances of equal ones before they grow too many."""

    def __init__(self, key_bits: int, budget: Budget) -> None:
        self._key_bits, self._budget = key_bits, budget
        self._parts: list[States] = []
        self._size = 0
        self._merge_at = _MERGE_AFTER

    def add(self, states: States) -> None:
        if not len(states.keys):
            return
        self._parts.append(states)
        self._size += states.footprint
        self._budget.hold(self._size, _MERGE_SHARE)
        if self._size > self._merge_at:
            self._parts = [self.result()]
            self._size = self._parts[0].footprint
            self._merge_at = max(_MERGE_AFTER, 2 * self._size)

    def result(self) -> States:
        parts, self._parts = self._parts, []
        if not parts:
            return States(np.zeros(0, dtype=np.int64), np.zeros(0))
        if self._size <= _SORT_AT_ONCE or not _BUCKET_BITS < self._key_bits <= _KEY_BITS:
            return _merge(parts, self._key_bits)
        # Buckets by the leading bits are sorted in cache, and need no copy of the whole.
        low_bits = self._key_bits - _BUCKET_BITS
        buckets: list[list[States]] = [[] for _ in range(1 << _BUCKET_BITS)]
        while parts:
            for piece in parts.pop().pieces(_SORT_AT_ONCE):
                _scatter(piece, low_bits, buckets)
        for prefix, bucket in enumerate(buckets):
            if bucket:
                parts.append(_merge(bucket, low_bits))
                parts[-1].keys[:] |= prefix << low_bits
        return _join(parts)


def _join(parts: list[States]) -> States:
    """One set from many, emptying the list so that their memory can go."""
    joined = States(*map(np.concatenate, zip(*parts, strict=True)))
    parts.clear()
    return joined


def _scatter(states: States, low_bits: int, buckets: list[list[States]]) -> None:
    prefixes = (states.keys >> low_bits).astype(np.uint8)
    order = np.argsort(prefixes, kind="stable")
    keys, probabilities, prefixes = (
        states.keys.take(order),
        states.probabilities.take(order),
        prefixes[order],
    )
    keys &= (1 << low_bits) - 1
    starts = run_starts(prefixes).tolist()
    for start, stop in zip(starts, [*starts[1:], len(keys)], strict=True):
        buckets[prefixes[start]].append(States(keys[start:stop], probabilities[start:stop]))


def _merge(parts: list[States], key_bits: int) -> States:
    keys, probabilities = _join(parts)
    index_bits = len(keys).bit_length()
    if key_bits + index_bits <= _KEY_BITS:
        # Carrying the position in the low bits lets a plain, vectorised sort do.
        keys <<= index_bits
        keys |= np.arange(len(keys))
        keys.sort()
        probabilities = probabilities.take(keys & ((1 << index_bits) - 1))
        keys >>= index_bits
    else:
        order = np.argsort(keys)
        keys, probabilities = keys.take(order), probabilities.take(order)
    starts = run_starts(keys)
    return States(keys.take(starts), np.add.reduceat(probabilities, starts))
