"""Rough forecasts of each walk's work, to choose between them and to refuse hopeless designs.

The states at a block's start are at most the ways to fill the table so far, and at most the
combinations of scores that leave some comparison undecided. The second count is taken at a few
points of the walk and interpolated. All counts are kept as logs.
"""

import math
from collections import Counter

import numpy as np
from scipy.special import gammaln

from ..._typing import Array, FloatArray
from ..design import Design
from . import automaton, table_walk
from .budget import NODE_WORK
from .problem import Problem

_CHECKPOINTS = np.array([0.2, 0.35, 0.5, 0.65, 0.8])
_MOST_POINTS = 12
_LOG_HOPELESS = 200.0


def n_tables(problem: Problem) -> float:
    """Good's estimate of the tables with these margins, but for the orders of alike groups."""

    def log_shares(n: Array | int, n_parts: int) -> float:
        return float(np.sum(gammaln(n + n_parts) - gammaln(n + 1) - gammaln(n_parts)))

    design, alike = problem.design, table_walk.alike_treatments(problem)
    log_orders = sum(math.lgamma(len(members) + 1) for members in alike)
    sizes, tie_groups = np.array(design.sizes), design.tie_groups
    log_tables = log_shares(sizes, len(tie_groups)) + log_shares(tie_groups, len(sizes))
    log_tables -= log_shares(design.total, len(sizes) * len(tie_groups)) + log_orders
    return math.exp(min(max(log_tables, 0), _LOG_HOPELESS))


def treatments_overhead(design: Design) -> float:
    n_starts, n_moves = _lanes(design)
    return NODE_WORK * float(n_starts @ n_moves)


def _lanes(design: Design) -> tuple[FloatArray, FloatArray]:
    """For each block of the treatments' walk, at most its starts and the moves from each."""
    n_control, n_others = design.sizes[0], design.total - design.sizes[0]
    lengths, seen = _walked_tie_groups(design)
    n_starts = 1 + np.minimum(np.minimum(seen, design.total - seen), min(n_control, n_others))
    held = np.minimum(lengths, n_control)
    return n_starts, (held + 1) * np.maximum(np.minimum(lengths - held / 2, n_others), 1)


def treatments_work(problem: Problem) -> float:
    design = problem.design
    n_control, sizes = design.sizes[0], design.sizes[1:]
    suits = design.family.shares_control and not design.variance_is_random
    if not suits or not automaton.fits(n_control, sizes):
        return math.inf
    lengths, seen = _walked_tie_groups(design)
    overhead, (_, n_moves) = treatments_overhead(design), _lanes(design)
    if overhead > 1e13:
        return overhead

    windows = np.array([sizes, problem.low, problem.high])[:, problem.can_pass]
    kinds = Counter(map(tuple, windows.T.tolist()))
    log_alike = sum(math.lgamma(repeats + 1) for repeats in kinds.values())
    counts = [_log_treatment_states(design, kinds, share) for share in _CHECKPOINTS]
    log_tables = np.cumsum(_log_ways(design, lengths)) - _log_ways(design, lengths) / 2
    log_states = np.minimum(_along_walk(design, counts, seen + lengths / 2), log_tables)
    return overhead + _total(log_states - log_alike + np.log(n_moves * (kinds.total() + 1) / 2))


def tables_work(problem: Problem) -> float:
    design = problem.design
    lengths, seen = _walked_tie_groups(design)
    sizes, family = np.array(design.sizes, dtype=np.int64), design.family
    na, nb = sizes[family.first], sizes[family.second]
    counts = []
    for share in _CHECKPOINTS:
        left = na * (1 - share), nb * (1 - share)
        scores = _open_scores(design, (na, nb), left, (problem.low, problem.high))
        margins = _log_ways(design, np.array([share * design.total]))[0]
        counts.append(margins + np.log1p(scores).sum())
    ways = np.minimum(_log_ways(design, lengths), _log_ways(design, design.total - seen - lengths))
    log_states = np.minimum(_along_walk(design, counts, seen), np.cumsum(ways) - ways)
    return 3 * NODE_WORK * len(lengths) + table_walk.work_per_table(design) * _total(
        log_states + ways
    )


def _walked_tie_groups(design: Design) -> tuple[FloatArray, FloatArray]:
    """The length of each block but the forced last one, and the observations before it."""
    lengths = design.tie_groups[:-1].astype(float)
    return lengths, np.cumsum(lengths) - lengths


def _log_ways(design: Design, lengths: FloatArray) -> FloatArray:
    """The ways to share so many observations among the groups."""
    n_groups = design.family.n_groups
    unbounded = gammaln(lengths + n_groups) - gammaln(lengths + 1) - gammaln(n_groups)
    return np.minimum(unbounded, np.log1p(sorted(design.sizes)[:-1]).sum())


def _open_scores(design: Design, sizes: tuple, left: tuple, window: tuple) -> FloatArray:
    """How many values of a pair's settled 2 W leave it undecided."""
    (na, nb), (left_a, left_b), (low, high) = sizes, left, window
    least = 2 * (na - left_a) * left_b
    past, future = 2 * (na - left_a) * (nb - left_b), 2 * left_a * left_b

    def overlap(start: Array, stop: Array | int) -> Array:
        return np.maximum(np.minimum(stop, least + past + 1) - np.maximum(start, least), 0)

    count = overlap(high - future, high)
    count += overlap(low + 1 - future, np.minimum(low + 1, high - future))
    return count / 2 if design.ties is None else count


def _log_treatment_states(design: Design, kinds: Counter, share: float) -> float:
    """Combinations of the treatments' open scores, when this share of the walk is done."""
    n_control, remaining = design.sizes[0], round(design.total * (1 - share))
    n_others = design.total - n_control
    step = -(-(n_control + 1) // _MOST_POINTS)
    controls = np.arange(max(0, remaining - n_others), min(n_control, remaining) + 1, step)
    # Convolve over the observations that each treatment has left, through the FFT.
    spectrum: Array = np.ones((len(controls), n_others // 2 + 2), dtype=complex)
    size, log_scale = 2 * (spectrum.shape[1] - 1), np.zeros(len(controls))
    pooled = n_others - sum(n * repeats for (n, _, _), repeats in kinds.items())
    for (n, low, high), repeats in kinds.items():
        left = controls[:, None], np.arange(n + 1)
        scores = _open_scores(design, (n_control, n), left, (low, high)) + 1 / (n + 1)
        totals = scores.sum(axis=1)
        spectrum *= np.fft.rfft(scores / totals[:, None], size) ** repeats
        log_scale += repeats * np.log(totals)
    spectrum *= np.fft.rfft(np.ones(pooled + 1), size)
    counts = np.fft.irfft(spectrum, size)[np.arange(len(controls)), remaining - controls]
    logs = np.log(np.maximum(counts, 1e-15)) + log_scale
    return float(np.logaddexp.reduce(logs) + math.log(step))


def _along_walk(design: Design, log_counts: list[float], seen: FloatArray) -> FloatArray:
    return np.interp(seen / design.total, [0, *_CHECKPOINTS, 1], [0, *log_counts, 0])


def _total(logs: FloatArray) -> float:
    return float(np.exp(np.minimum(logs, _LOG_HOPELESS)).sum())
