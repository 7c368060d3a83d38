"""The exact tail of Jonckheere's statistic, as a concordance: 2 J less its mean.

Without ties, J is a sum of independent Mann-Whitney statistics, each group against those before
it, and its generating function is a product of Gaussian binomials.

With ties, cut the blocks in two near the middle. Given how many of each group fall below the cut,
the pairs within the lower half, those within the upper half and those across are independent, and
the last are known. Each half is a short walk that keeps a whole distribution for each such count.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._ranks.trend import n_ordered_pairs
from ..._typing import Array, FloatArray, IntArray
from ..design import Design
from ..running import Job
from .assigner import Assigner
from .budget import NODE_WORK, Budget
from .states import LAYER_SHARE, pack

_CELLS_AT_ONCE = 1 << 17  # to stay in cache
# Reading a whole row is about this many times quicker, for each cell, than placing cells singly.
_WINDOW_GAIN = 6
# In the budget's unit: adding two Python integers, and moving one chance.
_WORK_PER_INTEGER, _WORK_PER_PROBABILITY = 3.0, 0.4
_KEY_BITS = 62


def concordance_tail(design: Design, least: int, budget: Budget, job: Job) -> float:
    """The chance of a concordance of at least `least`."""
    if design.ties is None:
        return _without_ties(design.sizes, least, budget)
    return _with_ties(design.sizes, design.ties.tolist(), least, budget, job)


def _without_ties(sizes: Sequence[int], least: int, budget: Budget) -> float:
    # J is symmetric, so count the splits with at most so many pairs out of order.
    n_pairs, total = n_ordered_pairs(sizes), sum(sizes)
    most = (n_pairs - least) // 2
    is_complement = 2 * most > n_pairs
    most = n_pairs - most - 1 if is_complement else most
    first, *others = sorted(sizes, reverse=True)
    digits = sum(others) * math.log2(total) / 30
    work = sum(others) * (NODE_WORK / 20 + _WORK_PER_INTEGER * (most + 1) * (1 + digits / 30))
    budget.forecast(work)
    budget.hold((most + 1) * (4 + digits / 2), LAYER_SHARE)
    budget.spend(work)

    ways, n_permutations, seen = np.zeros(most + 1, dtype=object), 1, first
    ways[:1] = 1
    for n in others:
        for i in range(1, n + 1):  # times (1 - q**(seen + i)) / (1 - q**i)
            ways[seen + i :] -= ways[: max(most + 1 - seen - i, 0)].copy()
            padded = np.concatenate((ways, np.zeros(-len(ways) % i, dtype=object)))
            ways = padded.reshape(-1, i).cumsum(axis=0).ravel()[: most + 1]
        seen += n
        n_permutations *= math.comb(seen, n)
    count = sum(ways.tolist())
    return (n_permutations - count if is_complement else count) / n_permutations


class _Half(NamedTuple):
    """Each count of the groups' observations, its chance, and given it those of -reach to reach."""

    taken: IntArray
    shares: FloatArray
    probabilities: FloatArray

    @property
    def reach(self) -> int:
        return self.probabilities.shape[1] // 2


def _with_ties(
    sizes: Sequence[int], tie_groups: list[int], least: int, budget: Budget, job: Job
) -> float:
    widths = [n.bit_length() for n in sizes]
    budget.forecast(NODE_WORK * len(tie_groups) if sum(widths) <= _KEY_BITS else math.inf)
    costs = [_forecast(sizes, order) for order in (tie_groups, tie_groups[::-1])]
    work = costs[0][0] + costs[1][0][::-1]
    threshold = int(work.argmin())
    budget.forecast(float(work[threshold]))
    budget.hold(
        float(max(costs[0][1][threshold], costs[1][1][len(tie_groups) - threshold])) * 2,
        LAYER_SHARE,
    )
    budget.spend(float(work[threshold]))
    lower, upper = (
        _walk(sizes, tie_groups[:threshold], job),
        _walk(sizes, tie_groups[threshold:][::-1], job),
    )

    # What one half leaves is what the other takes, so their sorted counts run opposite ways.
    across = _concordance(lower.taken, upper.taken[:, ::-1])
    # The upper half was walked downwards, which negates its concordance.
    at_most = np.cumsum(upper.probabilities[::-1], axis=1)
    at_most = np.hstack((np.zeros((len(across), 1)), at_most))
    slack = (across - least)[:, None] + np.arange(-lower.reach, lower.reach + 1)
    columns = np.clip(slack + upper.reach + 1, 0, at_most.shape[1] - 1)
    tails = (lower.probabilities * np.take_along_axis(at_most, columns, axis=1)).sum(axis=1)
    return float((lower.shares * tails).sum())


def _concordance(below: IntArray, above: IntArray) -> IntArray:
    """Of the pairs between two sets, given each one's counts by group in columns."""
    up_to = np.cumsum(below, axis=0)
    return (above * (2 * up_to - below - up_to[-1])).sum(axis=0)


def _reaches(sizes: Sequence[int], tie_groups: Sequence[int]) -> IntArray:
    """The largest concordance after each block: its pairs differ in both group and value."""
    lengths = np.array([0, *tie_groups], dtype=np.int64)
    seen = np.cumsum(lengths)
    across_tie_groups = (seen**2 - np.cumsum(lengths**2)) // 2
    across_groups = seen**2 * (len(sizes) - 1) // (2 * len(sizes))
    return np.minimum(np.minimum(across_tie_groups, across_groups), n_ordered_pairs(sizes))


def _forecast(sizes: Sequence[int], tie_groups: list[int]) -> tuple[FloatArray, FloatArray]:
    """The work up to each block's end, and the chances held there."""
    n_counts = np.ones(1)  # of the ways to share 0, 1, 2, ... observations among the groups
    for n in sizes:
        sums = np.cumsum(np.concatenate((n_counts, np.zeros(n))))
        n_counts = sums - np.concatenate((np.zeros(n + 1), sums[: len(sums) - n - 1]))
        n_counts = np.maximum(np.minimum(n_counts, n_counts[::-1]), 1)
    seen = np.cumsum([0, *tie_groups])
    n_states, lengths = n_counts[seen], 2.0 * _reaches(sizes, tie_groups) + 1
    fewer, more = np.sort([n_states[:-1], n_states[1:]], axis=0)
    n_moves = np.clip(fewer * n_counts[tie_groups], more, fewer * more)
    work = NODE_WORK + n_moves * (2 * len(sizes) + _WORK_PER_PROBABILITY * lengths[:-1])
    held = n_states * (lengths + len(sizes))
    return np.cumsum([0.0, *work]) + held, np.maximum.accumulate(held)


def _walk(sizes: Sequence[int], tie_groups: list[int], job: Job) -> _Half:
    widths, whole = [n.bit_length() for n in sizes], np.array(sizes, dtype=np.int64)[:, None]
    half, seen = _Half(0 * whole, np.ones(1), np.ones((1, 1))), 0
    assigner = Assigner(sum(sizes), _CELLS_AT_ONCE // len(sizes))
    for length, reach in zip(tie_groups, _reaches(sizes, tie_groups)[1:].tolist(), strict=True):
        seen += length
        # The dealer lists counts in the order of their keys.
        _, _, counts, shares = zip(*assigner.assign(whole, seen), strict=True)
        taken, keys = np.hstack(counts), pack(half.taken, widths)
        # Copying a twin saves nothing where the rows are mostly the zeros of a long first block.
        has_twins = sizes == sizes[::-1] and reach <= _WINDOW_GAIN * half.reach
        twins = np.arange(taken.shape[1])
        if has_twins:  # counts in reverse order have the negated concordance
            twins = np.searchsorted(pack(taken, widths), pack(taken[::-1], widths))
        is_own = twins >= np.arange(len(twins))
        mixture = _Mixture(half.probabilities, int(is_own.sum()), reach)
        for targets, before, assigned, probability in assigner.assign(taken[:, is_own], length):
            job.advance()
            sources = np.searchsorted(keys, pack(before, widths))
            mixture.add(targets, sources, _concordance(before, assigned), probability)
        probabilities = mixture.probabilities
        if not is_own.all():
            probabilities = np.empty((len(twins), 2 * reach + 1))
            probabilities[twins[is_own]], probabilities[is_own] = (
                mixture.probabilities[:, ::-1],
                mixture.probabilities,
            )
        half = _Half(taken, np.concatenate(shares), probabilities)
    return half


class _Mixture:
    """Builds each new distribution as a weighted sum of old ones, each moved by its gain."""

    def __init__(self, old: FloatArray, n_rows: int, reach: int) -> None:
        self.probabilities = np.zeros((n_rows, 2 * reach + 1))
        self._old, self._growth = old, reach - old.shape[1] // 2
        self._gap = reach + self._growth  # no gain passes `reach`

    @cached_property
    def _windows(self) -> FloatArray:
        """With zeros between the old rows, a moved row is a window on them."""
        spaced = np.zeros((len(self._old) + 1, self._gap + self._old.shape[1]))
        spaced[:-1, self._gap :] = self._old
        return sliding_window_view(spaced.ravel(), self.probabilities.shape[1])

    def add(self, targets: Array, sources: Array, gains: Array, weights: FloatArray) -> None:
        """`targets` never fall."""
        at_once = max(1, _CELLS_AT_ONCE // self._old.shape[1])
        for start in range(0, len(targets), at_once):
            self._add(*(row[start : start + at_once] for row in (targets, sources, gains, weights)))

    def _add(self, targets: Array, sources: Array, gains: Array, weights: FloatArray) -> None:
        span, old_span = self.probabilities.shape[1], self._old.shape[1]
        slots = targets - targets[0], np.arange(len(targets)) - targets.searchsorted(targets)
        shape = int(slots[0][-1]) + 1, int(slots[1].max()) + 1
        if math.prod(shape) * span <= _WINDOW_GAIN * len(targets) * old_span:
            places, parts = np.zeros(shape, dtype=np.intp), np.zeros(shape)
            places[slots] = sources * (self._gap + old_span) + self._gap - self._growth - gains
            parts[slots] = weights
            sums = parts[:, None] @ self._windows[places]
            self.probabilities[targets[0] : targets[-1] + 1] += sums[:, 0]
            return
        # Scores that cannot occur have no chance, so it matters not where they land.
        cells = (targets * span + gains + self._growth)[:, None] + np.arange(old_span)
        moved = self._old[sources] * weights[:, None]
        np.add.at(
            self.probabilities.ravel(),
            cells.ravel().clip(0, self.probabilities.size - 1),
            moved.ravel(),
        )
