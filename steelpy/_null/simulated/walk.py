"""Random permutations of the pooled observations, many side by side, and the pairs' scores.

Walk through the tie groups from the lowest value up. Assign each observation to a group with a
probability in proportion to the group's *vacancies*: how many observations the group still lacks.
See docs/method.md, "Three null distributions".

Only the vacancies are kept, and as sums from the last group backwards: ``vacancies[g - 1]`` is what
groups g, g + 1, ... still lack together. Say groups 0, 1 and 2 lack 2, 3 and 1 observations. Then
`vacancies` is [4, 1], and 6 observations are left. A random integer from 0 to 5 assigns the next:

    integer     is below [4, 1]     the observation goes to
    4 or 5      [0, 0]              group 0
    1 to 3      [1, 0]              group 1
    0           [1, 1]              group 2

The middle column is called `filled`, and is subtracted from the vacancies. Scores are linear in the
vacancies, so scores too are kept as sums from the last group backwards, and differenced at the end.
Any unsigned overflow on the way cancels.

Every array has a column for each permutation, and `width` is the number of columns.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..._typing import Array, IntArray
from ..design import Design
from .draws import uniform_rows

MAX_OBSERVATIONS = 10**9 - 1  # the limit of NumPy's hypergeometric sampler
_LARGEST_INT64_CUBE_ROOT = 2_000_000
_VALUES_BETWEEN_REPORTS = 64  # often enough for the progress bar, and for Ctrl-C


class Assignment(NamedTuple):
    """One tie group, assigned. The arrays have shape (groups - 1, width)."""

    length: int  # of the tie group
    filled: Array  # row g - 1 counts its observations that went to groups g, g + 1, ...
    vacancies: Array  # afterwards; the next assignment overwrites this array


# ``assign(design, width)`` walks through `width` new permutations of the design.
Assigning = Callable[[Design, int], Iterator[Assignment]]


class PermutedScores(NamedTuple):
    """The arrays have shape (comparisons, width)."""

    doubled: Array  # 2 W
    tie_terms: Array | None  # sum of t**3 - t over the pair's own ties, if the design needs it


def count_type(design: Design) -> np.dtype:
    """The narrowest type that holds any count of observations."""
    return np.min_scalar_type(design.total)


def score_type(design: Design) -> np.dtype:
    """The narrowest type that holds every 2 W, and a threshold that no 2 W reaches."""
    return np.promote_types(np.min_scalar_type(2 * max(design.products) + 1), count_type(design))


def largest_walked_tie_group(design: Design) -> int:
    """Past this length, a hypergeometric draw for each group beats a draw for each value."""
    # Changing this length, or `count_type`, changes seeded results.
    return 400 // count_type(design).itemsize


def chunk_generator(seed: int, start: int) -> np.random.Generator:
    """The random stream for the chunk of permutations that begins at number `start`."""
    # Changing the bit generator or its seed changes seeded results.
    return np.random.Generator(np.random.SFC64([seed, start]))


def assign_tie_groups(
    rng: np.random.Generator, report_progress: Callable[[int], None], design: Design, width: int
) -> Iterator[Assignment]:
    """Walk through `width` random permutations, and yield each tie group's assignment in turn.

    `report_progress` is told now and then how many more values were assigned, in all columns.
    """
    dtype = count_type(design)
    longest_walked = largest_walked_tie_group(design)
    sizes_from_last = np.cumsum(design.sizes[:0:-1])[::-1].astype(dtype)
    vacancies = np.repeat(sizes_from_last[:, None], width, axis=1)
    draws = uniform_rows(rng, _n_left_at_each_draw(design, longest_walked), width, dtype)

    n_left = n_left_when_reported = design.total
    for length in map(int, design.tie_groups):
        if length == n_left:  # the last tie group fills every vacancy
            filled = vacancies.copy()
            vacancies[:] = 0
        elif length == 1:
            filled = _assign_one(next(draws), vacancies)
        else:
            before = vacancies.copy()
            if length > longest_walked:
                _assign_many(rng, vacancies, n_left, length)
            else:
                for _ in range(length):
                    _assign_one(next(draws), vacancies)
            filled = before - vacancies
        yield Assignment(length, filled, vacancies)

        n_left -= length
        n_unreported = n_left_when_reported - n_left
        if n_unreported >= _VALUES_BETWEEN_REPORTS or n_left == 0:
            report_progress(n_unreported * width)
            n_left_when_reported = n_left


def _n_left_at_each_draw(design: Design, longest_walked: int) -> Iterator[int]:
    """How many observations are left at each call of `_assign_one`."""
    n_left = design.total
    for length in map(int, design.tie_groups[:-1]):
        if length <= longest_walked:
            yield from range(n_left, n_left - length, -1)
        n_left -= length


def _assign_one(draws: Array, vacancies: Array) -> Array:
    """Assign one observation in each permutation. Lowers `vacancies`, and returns by how much."""
    filled = (draws < vacancies).view(np.uint8).astype(vacancies.dtype, copy=False)
    vacancies -= filled
    return filled


def _assign_many(rng: np.random.Generator, vacancies: Array, n_left: int, length: int) -> None:
    """Assign a tie group of this length in each permutation, and lower `vacancies`.

    Of the observations that go to group g or later, the number that go later is hypergeometric.
    """
    places_here_or_later: int | IntArray = n_left
    n_here_or_later: int | IntArray = length
    for row in vacancies:
        places_later = row.astype(np.int64)
        places_here = places_here_or_later - places_later
        n_later = rng.hypergeometric(places_later, places_here, n_here_or_later)
        row -= n_later.astype(vacancies.dtype)
        places_here_or_later = places_later
        n_here_or_later = n_later


def pair_scores(design: Design, assignments: Iterable[Assignment], width: int) -> PermutedScores:
    """The statistics of the family's pairs, for each permutation of the walk."""
    family = design.family
    dtype = score_type(design)
    # One array for each group a that leads a pair, with a row for each later group.
    shapes = [(family.n_groups - 1 - a, width) for a in range(family.n_leading)]
    # Untied values add to W, and tie groups to 2 W. Keeping them apart saves a pass for each value.
    from_untied = [np.zeros(shape, dtype=dtype) for shape in shapes]
    doubled = [np.zeros(shape, dtype=dtype) for shape in shapes]
    tie_terms = _zero_tie_terms(design, width)

    for length, filled, vacancies in assignments:
        if length == 1:
            _add_scores(from_untied, length, filled, weights=vacancies)
            continue
        wide_filled = filled.astype(dtype)
        _add_scores(doubled, length, wide_filled, weights=wide_filled + vacancies + vacancies)
        if tie_terms is not None:
            counts = _counts_by_group(length, filled).astype(tie_terms.dtype)
            in_pair = counts[family.first] + counts[family.second]
            tie_terms += in_pair * (in_pair * in_pair - 1)

    for sums, untied_sums in zip(doubled, from_untied, strict=True):
        sums += untied_sums + untied_sums
        sums[:-1] -= sums[1:]  # from "against group b and all later groups" to "against group b"
    return PermutedScores(np.concatenate(doubled), tie_terms)


def folded_if_two_sided(design: Design, doubled: Array) -> Array:
    """2 W, of shape (comparisons, width). Two-sided, values below the mean are reflected above."""
    if not design.two_sided:
        return doubled
    largest = 2 * np.array(design.products, dtype=doubled.dtype)[:, None]
    return np.maximum(doubled, largest - doubled)


def _add_scores(scores: list[Array], length: int, filled: Array, weights: Array) -> None:
    """Each observation that went to a leading group scores the vacancies of the groups after it.

    Say the vacancies are [4, 1], and the next value goes to group 1. Then `filled` is [1, 0], and
    the `weights` are the vacancies afterwards, [3, 1]. Group 0 got 1 - 1 = 0 values and scores
    nothing. Group 1 got 1 - 0 = 1, and scores weights[1:] = [1]: the one observation still to come
    in group 2, which will be larger. For a tie group, the weights are the vacancies before plus
    the vacancies after. That sum counts a larger value twice, and an equal value once.
    """
    for a, score in enumerate(scores):
        n_here_or_later = filled[a - 1] if a else filled.dtype.type(length)
        score += (n_here_or_later - filled[a]) * weights[a:]


def _counts_by_group(length: int, filled: Array) -> Array:
    """How many of a tie group's observations went to each group, of shape (groups, width)."""
    counts = np.vstack((np.full_like(filled[0], length), filled))
    counts[:-1] -= filled
    return counts


def _zero_tie_terms(design: Design, width: int) -> Array | None:
    if not design.variance_is_random:
        return None
    cubes_fit = design.total <= _LARGEST_INT64_CUBE_ROOT
    return np.zeros((len(design.family), width), dtype=np.int64 if cubes_fit else object)
