"""Random permutations that serve every tie pattern of the same group sizes.

A permutation assigns the sorted observations to the groups, whatever their ties. So it is kept as
each group's running count along the sorted observations. A tie pattern then only says where to
read those counts, and the endpoints of a study need not each draw their own permutations.
"""

from collections.abc import Iterator

import numpy as np

from ..._typing import Array, IntArray
from ..design import Design, StratifiedDesign
from ..shared import SharedNulls
from . import walk

# All of these fix the seeded stream, and so the simulated p-values that caveats quote.
_FIRST_CHUNK, _LATER_CHUNKS = 2_000, 8_000
_MOST_PERMUTATIONS, _MOST_BYTES = 250_000, 1 << 26
_MOST_OBSERVATIONS, _MOST_COUNTS = 255, 2048  # a count is one byte


def can_reuse(design: Design) -> bool:
    """Whether the design is small, and compares treatments with a control at a fixed variance."""
    if isinstance(design, StratifiedDesign) or design.family.all_pairs or design.variance_is_random:
        return False
    return design.total <= _MOST_OBSERVATIONS and _n_counts(design) <= _MOST_COUNTS


def running_hits(
    design: Design, limits: IntArray, seed: int, shared: SharedNulls | None
) -> Iterator[tuple[IntArray, int]]:
    """After each chunk: the hits so far for each row of `limits`, and the permutations so far.

    A row has a threshold on 2 W for each comparison. A hit is a permutation that reaches any.
    """
    score_type = walk.score_type(design)
    thresholds = limits.astype(score_type)[:, :, None]
    doubled_most = 2 * np.array(design.products, dtype=score_type)[:, None]
    most = min(_MOST_PERMUTATIONS, _MOST_BYTES // _n_counts(design))
    hits, n_drawn = np.zeros(len(limits), dtype=np.int64), 0
    while n_drawn < most:
        doubled = _doubled_statistics(design, seed, n_drawn, shared)
        if design.two_sided:
            doubled = np.maximum(doubled, doubled_most - doubled)
        reached = doubled >= thresholds
        hits = hits + np.array([np.count_nonzero(row.any(axis=0)) for row in reached])
        n_drawn += doubled.shape[-1]
        yield hits, n_drawn


def _n_counts(design: Design) -> int:
    return design.total * design.family.n_groups


def _doubled_statistics(design: Design, seed: int, start: int, shared: SharedNulls | None) -> Array:
    """2 W by treatment and permutation, for the chunk that begins at `start`.

    A treated value scores the controls before its tie group, plus the controls up to its end.
    """
    key = "reused statistics", design.key, seed, start
    if shared is not None and (known := shared.scores(key)) is not None:
        return known[0]
    edges = np.concatenate(([0], design.tie_groups.cumsum()))
    counts = _running_counts(design, seed, start, shared)[edges]
    counts = counts.astype(walk.score_type(design), copy=False)
    control, treatments = counts[:, :1], counts[:, 1:]
    scores = treatments[1:] - treatments[:-1]
    scores *= control[1:] + control[:-1]
    doubled = scores.sum(axis=0, dtype=counts.dtype)
    if shared is not None and design.ties is None:  # a pattern of ties seldom comes again
        shared.keep(key, [doubled])
    return doubled


def _running_counts(design: Design, seed: int, start: int, shared: SharedNulls | None) -> Array:
    """A chunk of permutations: entry [i, g, r] counts group g among the first i values of r."""
    key = "running counts", design.sizes, seed, start
    if shared is not None and (known := shared.scores(key)) is not None:
        return known[0]
    width = _LATER_CHUNKS if start else _FIRST_CHUNK
    rng = np.random.Generator(np.random.SFC64([seed, start]))
    untied = Design(design.sizes, design.family, design.two_sided)
    counts = np.zeros((design.total + 1, len(design.sizes), width), dtype=np.uint8)
    # The walk counts a group together with all later groups, so neighbours are subtracted after.
    for seen, assign in enumerate(
        walk.assign_tie_groups(rng, lambda _: None, untied, width), start=1
    ):
        counts[seen, 0] = seen
        np.add(counts[seen - 1, 1:], assign.taken, out=counts[seen, 1:])
    for group in range(len(design.sizes) - 1):
        counts[:, group] -= counts[:, group + 1]
    if shared is not None:
        shared.keep(key, [counts])
    return counts
