"""The trend statistics of random splits, from the same walk as the pairs' scores."""

from collections.abc import Iterable

import numpy as np

from ..._ranks.trend import n_ordered_pairs
from ..._typing import Array, FloatArray
from ..design import Design
from .walk import Assignment, room_type


def doubled_jonckheere(design: Design, assignments: Iterable[Assignment], width: int) -> Array:
    """2 J: each observation scores the room of the groups after its own."""
    wide = np.promote_types(
        np.min_scalar_type(2 * n_ordered_pairs(design.sizes)), room_type(design)
    )
    singles, doubled = np.zeros((2, width), dtype=wide)
    for length, taken, room in assignments:
        if length == 1:
            # The rooms that a value did not touch are the later groups', and the first holds all.
            singles += (room & (taken - taken.dtype.type(1))).max(axis=0)
            continue
        later = taken.astype(wide)
        counts = np.vstack((np.full((1, width), length, dtype=wide), later[:-1])) - later
        doubled += (counts * (later + room + room)).sum(axis=0, dtype=wide)
    return doubled + singles + singles


def largest_rises(design: Design, assignments: Iterable[Assignment], width: int) -> FloatArray:
    """Shirley's numerator. What a block takes from the room is what it gives to the top doses."""
    total, sizes = design.total, np.array(design.sizes, dtype=float)
    wide = np.min_scalar_type(total * (total + 1))
    sums, seen = np.zeros((len(sizes) - 1, width), dtype=wide), 0
    for length, taken, _ in assignments:
        sums += np.multiply(taken, wide.type(2 * seen + length + 1), dtype=wide)
        seen += length
    top_sizes = np.cumsum(sizes[:0:-1])[::-1, None]
    control = (wide.type(total * (total + 1)) - sums[0]) / sizes[0]
    return ((sums / top_sizes).max(axis=0) - control) / 2
