"""Random splits of the pooled observations, many side by side.

Walk the tie blocks from the lowest value up, dealing each block to the groups in proportion to
the room they have left. Only that room is kept, as sums from the last group backwards:
``room[g - 1]`` is what groups g, g + 1, ... can still take. Dealing one observation is then a
comparison with one random integer. Scores are linear in the room, so they too are kept as
sums and differenced at the end; unsigned overflow on the way cancels.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array
from ..design import Design
from .draws import uniform_rows

# NumPy's hypergeometric sampler stops here.
MAX_OBSERVATIONS = 10**9 - 1
_LARGEST_INT64_CUBE_ROOT = 2_000_000
_REPORT_EVERY = 64


class PermutedScores(NamedTuple):
    """A row for each comparison and a column for each split."""

    doubled: Array  # 2 W
    tie_terms: Array | None  # sum of t**3 - t over the pair's own ties, if the design needs it


def room_type(design: Design) -> np.dtype:
    return np.min_scalar_type(design.total)


def score_type(design: Design) -> np.dtype:
    """The narrowest type that holds every 2 W, and a cut that none reaches."""
    return np.promote_types(np.min_scalar_type(2 * max(design.products) + 1), room_type(design))


def largest_walked_tie_group(design: Design) -> int:
    """Past this length, a hypergeometric draw for each group beats a draw for each value."""
    # Changing this length, or `room_type`, changes seeded results.
    return 400 // room_type(design).itemsize


class Assignment(NamedTuple):
    """One block dealt: what it took from the room, and the room after. Both are reused."""

    length: int
    taken: Array
    room: Array


# So many random splits of a design.
Assigning = Callable[[Design, int], Iterator[Assignment]]


def assign_tie_groups(
    rng: np.random.Generator, report: Callable[[int], None], design: Design, width: int
) -> Iterator[Assignment]:
    """`width` random splits. `report` is told now and then how many more values are dealt."""
    narrow, longest = room_type(design), largest_walked_tie_group(design)
    sums = np.cumsum(design.sizes[:0:-1])[::-1].astype(narrow)
    room = np.repeat(sums[:, None], width, axis=1)
    draws = uniform_rows(rng, _bounds(design, longest), width, narrow)

    left = reported = design.total
    for length in map(int, design.tie_groups):
        if length == 1 and left > 1:
            yield Assignment(1, _assign_one(next(draws), room), room)
        else:
            before = room.copy()
            if length == left:
                room[:] = 0
            elif length > longest:
                _assign_many(rng, room, left, length)
            else:
                for _ in range(length):
                    _assign_one(next(draws), room)
            yield Assignment(length, before - room, room)
        left -= length
        if reported - left >= _REPORT_EVERY or not left:
            report((reported - left) * width)
            reported = left


def pair_scores(design: Design, assignments: Iterable[Assignment], width: int) -> PermutedScores:
    family, wide = design.family, score_type(design)
    rows = [family.n_groups - 1 - a for a in range(family.n_leading)]
    # Untied values add to W and blocks to 2 W; keeping them apart saves a pass for each value.
    singles = [np.zeros((n, width), dtype=wide) for n in rows]
    doubled = [np.zeros((n, width), dtype=wide) for n in rows]
    tie_terms = _empty_tie_terms(design, width)
    for length, taken, room in assignments:
        if length == 1:
            _credit(singles, length, taken, room)
            continue
        wide_taken = taken.astype(wide)
        _credit(doubled, length, wide_taken, wide_taken + room + room)
        if tie_terms is not None:
            counts = _by_group(length, taken).astype(tie_terms.dtype)
            shared = counts[family.first] + counts[family.second]
            tie_terms += shared * (shared * shared - 1)

    for total, single in zip(doubled, singles, strict=True):
        total += single + single
        total[:-1] -= total[1:]
    return PermutedScores(np.concatenate(doubled), tie_terms)


def _bounds(design: Design, longest: int) -> Iterator[int]:
    """The observations left at each single deal. The last block needs none."""
    left = design.total
    for length in map(int, design.tie_groups[:-1]):
        if length <= longest:
            yield from range(left, left - length, -1)
        left -= length


def _assign_one(draws: Array, room: Array) -> Array:
    """Deal one observation in each split. Returns what that took from the room."""
    taken = (draws < room).view(np.uint8).astype(room.dtype, copy=False)
    room -= taken
    return taken


def _assign_many(rng: np.random.Generator, room: Array, left: int, length: int) -> None:
    available: Any = left
    assigned: Any = length
    for row in room:
        later = row.astype(np.int64)
        assigned = rng.hypergeometric(later, available - later, assigned)
        row -= assigned.astype(room.dtype)
        available = later


def _credit(scores: list[Array], length: int, taken: Array, weights: Array) -> None:
    """Each observation dealt to a leading group scores the room of every group after it.

    Say groups 0, 1 and 2 can still take 2, 3 and 1, so the room is [4, 1], and the next value
    goes to group 1. Then `taken` is [1, 0] and the room after, the `weights`, [3, 1]. Group 0 got
    1 - 1 = 0 values and scores nothing. Group 1 got 1 - 0 = 1, and scores weights[1:] = [1]: the
    one observation still to come in group 2, which will be larger. For a tied block the weights
    are the room before plus the room after, which counts a larger value twice and an equal once.
    """
    for a, score in enumerate(scores):
        count = (taken[a - 1] if a else taken.dtype.type(length)) - taken[a]
        score += count * weights[a:]


def _by_group(length: int, taken: Array) -> Array:
    counts = np.vstack((np.full_like(taken[0], length), taken))
    counts[:-1] -= taken
    return counts


def _empty_tie_terms(design: Design, width: int) -> Array | None:
    if not design.variance_is_random:
        return None
    exact: Any = np.int64 if design.total <= _LARGEST_INT64_CUBE_ROOT else object
    return np.zeros((len(design.family), width), dtype=exact)
