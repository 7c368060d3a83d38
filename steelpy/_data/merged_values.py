"""The warning for measured values that are *merged*: tied with non-detects (see `nondetects`).

One diluted sample reported as "<20" ties every measured value below 20. The warning names such
results, so that the user can check them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import Note
from .._messages import listing, plural
from .._typing import Array, BoolArray, FloatArray
from .labels import Levels
from .numbers import Limit

# A limit that more results share is a usual limit. To leave those results out would bias the test.
_MOST_BLAMED = 5
_RECIPE = '"One detection limit far above the others"'


class Tail(NamedTuple):
    """The results that tie at one end of the scale. The arrays have an entry for each row."""

    limit: Limit  # the limit that covers all the others at this end
    is_tied: BoolArray  # the non-detects of this end, and the merged values
    is_merged: BoolArray  # the measured values that `limit` covers
    limits: Sequence[Limit | None]  # the distinct non-detects, with None for the other end's
    codes: Array  # positions in `limits`, or -1 for a measured value


def merged_note(
    name: str, tails: Sequence[Tail], tied: str, values: Array, counts: Array, groups: Levels
) -> Note:
    """The warning. `tied` is a clause such as "all results <20 were tied at the lowest rank"."""
    n_merged = sum(int(counts[tail.is_merged].sum()) for tail in tails)
    where = ", or ".join(_beyond_phrase(tail.limit) for tail in tails)
    fact = f"{name!r} has {plural(n_merged, 'measured value')} {where}, so {tied}."
    blamed = [result for tail in tails for result in _results_to_blame(tail, values, counts)]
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


def _beyond_phrase(limit: Limit) -> str:
    """For "<20", this is "below the highest detection limit, 20"."""
    side = "above the lowest upper limit" if limit.is_upper else "below the highest detection limit"
    if limit.is_inclusive:
        side = f"at or {side}"
    number = limit.text.lstrip("<>=\u2264\u2265")
    return f"{side}, {number}"


def _results_to_blame(tail: Tail, values: Array, counts: Array) -> list[tuple[int, str]]:
    """The row and text of the few non-detects, if any, that cause most of the merging.

    With "<20" once, "<1" three times, and many values between 1 and 20, only "<20" is to blame.
    Limits are removed from the widest down. The choice with the largest gain wins, where the gain
    is the measured values freed less the non-detects removed. A negative gain blames nothing.
    """
    sign = -1 if tail.limit.is_upper else 1  # so that a larger limit ties more values
    row_limits = sign * _limit_of_each_row(tail)
    merged = sign * values[tail.is_merged].astype(float)
    merged_counts = counts[tail.is_merged]
    descending = np.unique(row_limits[~np.isnan(row_limits)])[::-1]

    best_gain = -1
    best_rows = []
    for widest_kept in [*descending[1:], -np.inf]:
        is_removed = row_limits > widest_kept
        n_removed = int(counts[is_removed].sum())
        if n_removed > _MOST_BLAMED:
            break
        gain = int(merged_counts[merged >= widest_kept].sum()) - n_removed
        if gain > best_gain:
            best_gain = gain
            best_rows = np.flatnonzero(is_removed).tolist()
    limits = {row: tail.limits[tail.codes[row]] for row in best_rows}
    return [(row, limit.text) for row, limit in limits.items() if limit is not None]


def _limit_of_each_row(tail: Tail) -> FloatArray:
    """The number in each of this tail's non-detects, and NaN in all other rows."""
    numbers = [np.nan if x is None or x.number is None else x.number for x in tail.limits]
    row_limits: FloatArray = np.array([*numbers, np.nan], dtype=float)[tail.codes]
    return row_limits
