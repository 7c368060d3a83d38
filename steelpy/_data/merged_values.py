"""The warning for measured values that a detection limit has tied, and the results to blame."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import Note
from .._messages import listing, plural
from .._typing import Array, BoolArray, FloatArray
from .labels import Levels
from .numbers import Limit

# More results than this share a usual limit, and to leave them out would bias the test.
_MOST_BLAMED = 5
_RECIPE = '"One detection limit far above the others"'


class Merge(NamedTuple):
    """One end of the scale. The arrays have an entry for each row.

    `is_merged` marks the measured values that are tied with the non-detects of this end. `codes`
    are positions in `limits`, which has None for the other end; a measured value has -1.
    """

    end: Limit
    is_merged: BoolArray
    limits: Sequence[Limit | None]
    codes: Array


def merged_note(
    name: str, merges: Sequence[Merge], tied: str, values: Array, counts: Array, groups: Levels
) -> Note:
    """`tied` says which results were tied, as a clause."""
    n_merged = sum(int(counts[merge.is_merged].sum()) for merge in merges)
    where = ", or ".join(_beyond(merge.end) for merge in merges)
    fact = f"{name!r} has {plural(n_merged, 'measured value')} {where}, so {tied}."
    blamed = [row for merge in merges for row in _to_blame(merge, values, counts)]
    if not blamed:
        return Note(fact)
    results = [
        f"{text} in group {listing([groups.labels[groups.codes[row]]])}" for row, text in blamed
    ]
    n_blamed = sum(int(counts[row]) for row, _ in blamed)
    those = "that result" if n_blamed == 1 else "those results"
    return Note(
        f"{fact} The main cause is {plural(n_blamed, 'result')}: "
        f"{', '.join(dict.fromkeys(results))}.",
        f"If the limit is unusual, as for a diluted sample, replace {those} with NaN and report "
        f"both analyses. See the recipe {_RECIPE} in the manual.",
    )


def _beyond(end: Limit) -> str:
    side = "above the lowest upper limit" if end.is_upper else "below the highest detection limit"
    number = end.text.lstrip("<>=\u2264\u2265")
    return f"{'at or ' if end.is_inclusive else ''}{side}, {number}"


def _to_blame(merge: Merge, values: Array, counts: Array) -> list[tuple[int, str]]:
    """The row and text of each non-detect to blame, if a few tie at least as many measured values.

    With "<20" once, "<1" three times, and many values between 1 and 20, only "<20" is to blame.
    The choice has the largest gain: the measured values freed, less the non-detects removed.
    """
    sign = -1 if merge.end.is_upper else 1  # so that a larger limit ties more values
    numbers = [np.nan if x is None or x.number is None else sign * x.number for x in merge.limits]
    limits: FloatArray = np.array([*numbers, np.nan], dtype=float)[merge.codes]
    merged, merged_counts = sign * values[merge.is_merged].astype(float), counts[merge.is_merged]
    descending = np.unique(limits[~np.isnan(limits)])[::-1]
    best_gain, best_rows = -1, []
    for next_limit in [*descending[1:], -np.inf]:
        is_removed = limits > next_limit
        if (n_removed := int(counts[is_removed].sum())) > _MOST_BLAMED:
            break
        gain = int(merged_counts[merged >= next_limit].sum()) - n_removed
        if gain > best_gain:
            best_gain, best_rows = gain, is_removed.nonzero()[0].tolist()
    return [(row, limit.text) for row in best_rows if (limit := merge.limits[merge.codes[row]])]
