"""Sets of states with their probabilities, and how equal states are merged.

A state is a key from `packing`. A merge sorts the keys and adds the probabilities of equal keys.
Most of the time of a long walk is spent here.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._ranks.samples import run_starts
from ..._typing import Array, FloatArray
from .budget import MERGE_SHARE, Budget
from .packing import fits_int64

# More states than this do not fit in the processor's cache, and are first divided into buckets.
_SORT_AT_ONCE = 1 << 20
_BUCKET_BITS = 8  # NumPy sorts one-byte numbers in linear time
# Unmerged states are collected up to this number, which is 256 MiB.
_MERGE_AFTER = 1 << 24
# A state whose key is a Python integer needs about this many times the memory.
_WIDE_KEY_MEMORY = 5


class States(NamedTuple):
    """Both arrays have one element for each state."""

    keys: Array
    probabilities: FloatArray

    @property
    def footprint(self) -> int:
        """The memory used, as a number of states with int64 keys."""
        return len(self.keys) * (_WIDE_KEY_MEMORY if self.keys.dtype == object else 1)

    def chunks(self, size: int) -> Iterator["States"]:
        for start in range(0, len(self.keys), size):
            yield States(self.keys[start : start + size], self.probabilities[start : start + size])


class Merger:
    """Collects states whose keys have `key_bits` bits. Merges early if they grow too many."""

    def __init__(self, key_bits: int, budget: Budget) -> None:
        self._key_bits = key_bits
        self._budget = budget
        self._parts: list[States] = []
        self._footprint = 0
        self._merge_at = _MERGE_AFTER

    def add(self, states: States) -> None:
        if not len(states.keys):
            return
        self._parts.append(states)
        self._footprint += states.footprint
        self._budget.check_memory(self._footprint, MERGE_SHARE)
        if self._footprint > self._merge_at:
            self._parts = [self.merge()]
            self._footprint = self._parts[0].footprint
            # Wait until the states have doubled, so that no state is sorted many times.
            self._merge_at = max(_MERGE_AFTER, 2 * self._footprint)

    def merge(self) -> States:
        """The distinct states collected so far, sorted by key. The merger gives them up."""
        parts = self._parts
        self._parts = []
        if not parts:
            return States(np.zeros(0, dtype=np.int64), np.zeros(0))
        can_use_buckets = self._key_bits > _BUCKET_BITS and fits_int64(self._key_bits)
        if can_use_buckets and self._footprint > _SORT_AT_ONCE:
            return _merge_by_buckets(parts, self._key_bits)
        return _merge(parts, self._key_bits)


# The functions below empty the list `parts`, so that its memory is freed while they work.


def _merge(parts: list[States], key_bits: int) -> States:
    """The distinct states in all the parts, sorted by key."""
    keys, probabilities = _concatenate(parts)
    index_bits = len(keys).bit_length()
    if fits_int64(key_bits + index_bits):
        # A plain sort is much quicker than argsort, so each key carries its index in its low bits.
        keys <<= index_bits
        keys |= np.arange(len(keys))
        keys.sort()
        probabilities = probabilities.take(keys & ((1 << index_bits) - 1))
        keys >>= index_bits
    else:
        order = np.argsort(keys)
        keys = keys.take(order)
        probabilities = probabilities.take(order)
    starts = run_starts(keys)
    return States(keys.take(starts), np.add.reduceat(probabilities, starts))


def _merge_by_buckets(parts: list[States], key_bits: int) -> States:
    """Like `_merge`, but one bucket at a time. A bucket has keys with the same leading bits."""
    low_bits = key_bits - _BUCKET_BITS
    buckets: list[list[States]] = [[] for _ in range(1 << _BUCKET_BITS)]
    while parts:
        for chunk in parts.pop().chunks(_SORT_AT_ONCE):
            for prefix, states in _split_by_prefix(chunk, low_bits):
                buckets[prefix].append(states)

    merged = []
    for prefix, bucket in enumerate(buckets):
        if bucket:
            states = _merge(bucket, low_bits)
            states.keys[:] |= prefix << low_bits
            merged.append(states)
    return _concatenate(merged)


def _split_by_prefix(states: States, low_bits: int) -> Iterator[tuple[int, States]]:
    """Each value of the keys' leading bits, and its states with those bits removed."""
    prefixes = (states.keys >> low_bits).astype(np.uint8)
    order = np.argsort(prefixes, kind="stable")
    prefixes = prefixes[order]
    probabilities = states.probabilities.take(order)
    keys = states.keys.take(order)
    keys &= (1 << low_bits) - 1
    starts = run_starts(prefixes).tolist()
    for start, stop in zip(starts, [*starts[1:], len(keys)], strict=True):
        yield int(prefixes[start]), States(keys[start:stop], probabilities[start:stop])


def _concatenate(parts: list[States]) -> States:
    keys = np.concatenate([part.keys for part in parts])
    probabilities = np.concatenate([part.probabilities for part in parts])
    parts.clear()
    return States(keys, probabilities)
