"""Random permutations that serve every tie pattern of the same group sizes.

A permutation assigns the sorted observations to the groups, whatever their ties. So a permutation
is kept as each group's running count along the sorted observations. A tie pattern then only says
where to read those counts, and the endpoints of a study need not each draw their own permutations.
"""

from collections.abc import Iterator

import numpy as np

from ..._typing import Array, IntArray
from ..design import Design, StratifiedDesign
from ..shared import SharedNulls
from . import walk

# All of these fix the seeded stream, and so the simulated p-values that caveats quote.
_FIRST_CHUNK_WIDTH = 2_000  # narrow, because a few permutations settle most verdicts
_LATER_CHUNK_WIDTH = 8_000
_MOST_PERMUTATIONS = 250_000
_MOST_BYTES = 1 << 26  # of running counts, in all chunks
_MOST_OBSERVATIONS = 255  # so that a count is one byte
_MOST_COUNTS = 2048  # in one permutation
_MOST_PAIRS = 66  # all pairs of 12 groups; the work grows with the square of this number


def can_reuse(design: Design) -> bool:
    """Whether the design is small, and its comparisons have a fixed variance."""
    if isinstance(design, StratifiedDesign) or design.variance_is_random:
        return False
    is_small = design.total <= _MOST_OBSERVATIONS and _n_counts(design) <= _MOST_COUNTS
    return is_small and (design.family.shares_control or len(design.family) <= _MOST_PAIRS)


def running_hits(
    design: Design, limits: IntArray, seed: int, shared: SharedNulls | None
) -> Iterator[tuple[IntArray, int]]:
    """After each chunk: the hits so far for each row of `limits`, and the permutations so far.

    `limits` has thresholds on 2 W, in shape (rows, comparisons). A hit is a permutation in which
    some comparison reaches its threshold.
    """
    thresholds = limits.astype(walk.score_type(design))[:, :, None]
    n_affordable = min(_MOST_PERMUTATIONS, _MOST_BYTES // _n_counts(design))
    hits = np.zeros(len(limits), dtype=np.int64)
    n_drawn = 0
    while n_drawn < n_affordable:
        doubled = _doubled_statistics(design, seed, n_drawn, shared)
        scores = walk.folded_if_two_sided(design, doubled)
        reaches = scores >= thresholds  # (rows, comparisons, permutations)
        hits = hits + np.array([np.count_nonzero(row.any(axis=0)) for row in reaches])
        n_drawn += scores.shape[-1]
        yield hits, n_drawn


def _n_counts(design: Design) -> int:
    """How many running counts one permutation has."""
    return design.total * design.family.n_groups


def _doubled_statistics(design: Design, seed: int, start: int, shared: SharedNulls | None) -> Array:
    """2 W, of shape (comparisons, permutations), for the chunk that begins at `start`.

    A value of a pair's second group scores the first group's values before its tie group, plus
    those up to that tie group's end. The sum counts a smaller value twice, and an equal one once.
    """
    key = "reused statistics", design.key, seed, start
    kept = _kept_array(shared, key)
    if kept is not None:
        return kept

    edges = np.concatenate(([0], design.tie_groups.cumsum()))
    counts = _running_counts(design, seed, start, shared)[edges]
    counts = counts.astype(walk.score_type(design), copy=False)
    by_first_group = []
    for group in range(design.family.n_leading):
        first, later = counts[:, group, None], counts[:, group + 1 :]
        scores = later[1:] - later[:-1]  # each later group's values in each tie group
        scores *= first[1:] + first[:-1]
        by_first_group.append(scores.sum(axis=0, dtype=counts.dtype))
    doubled = np.concatenate(by_first_group)

    if shared is not None and design.ties is None:  # a pattern of ties seldom comes again
        shared.keep(key, [doubled])
    return doubled


def _running_counts(design: Design, seed: int, start: int, shared: SharedNulls | None) -> Array:
    """A chunk of permutations: entry [i, g, r] counts group g among the first i values of r."""
    key = "running counts", design.sizes, seed, start
    kept = _kept_array(shared, key)
    if kept is not None:
        return kept

    width = _FIRST_CHUNK_WIDTH if start == 0 else _LATER_CHUNK_WIDTH
    n_groups = len(design.sizes)
    untied = Design(design.sizes, design.family, design.two_sided)
    rng = walk.chunk_generator(seed, start)
    assignments = walk.assign_tie_groups(rng, lambda _: None, untied, width)

    counts = np.zeros((design.total + 1, n_groups, width), dtype=np.uint8)
    for i, assignment in enumerate(assignments, start=1):
        counts[i, 0] = i
        np.add(counts[i - 1, 1:], assignment.filled, out=counts[i, 1:])
    # The walk counts each group together with all later groups.
    for group in range(n_groups - 1):
        counts[:, group] -= counts[:, group + 1]

    if shared is not None:
        shared.keep(key, [counts])
    return counts


def _kept_array(shared: SharedNulls | None, key: tuple) -> Array | None:
    chunks = None if shared is None else shared.scores(key)
    return None if chunks is None else chunks[0]
