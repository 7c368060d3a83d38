"""Observations in strata, and what their ranks within each stratum say."""

from dataclasses import dataclass

from .._typing import Array, IntArray


@dataclass(frozen=True, eq=False)
class StratifiedRows:
    """Rows in any order, each standing for a positive count of observations, or for one.

    `groups` and `strata` are positions from 0, and every position occurs.
    """

    values: Array
    groups: Array
    strata: Array
    counts: IntArray | None = None
