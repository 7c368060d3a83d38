"""Whether a plot shows each group's data where another group's mark would stand.

That happens when `positions` and the plot have the groups in different orders, or when groups named
1, 2, 3 meet the ticks 1, 2, 3 that matplotlib gives to any box plot. A plot may rightly show other
values than those tested, so only an exact match of all the groups in another order counts.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..._fits.base import Fit
from ..._typing import BoolArray, FloatArray
from .heights import dot_heights
from .obstacles import data_boxes
from .places import Places

_MOST_VALUES = 100_000
_MOST_GRADES = 6  # so few different values may match a plot of their counts by chance
_TOLERANCE = 1e-3  # in pixels, enough for data in single precision
# The columns of `_statistics` that bars, boxes and dots show.
_MEAN, _QUARTILES, _EXTREMES = [0], [2, 3, 4], [1, 5]
_MEDIAN = [3]  # of tied data, this alone may match another group by chance


def mixed_up(fit: Fit, places: Places) -> dict[int, int]:
    """For each group that is drawn at another group's place, that other group."""
    data = fit.data.described
    if data.scale.categories is not None:
        return {}
    values = [dot_heights(sample, data.scale, _MOST_VALUES) for sample in data.samples]
    if len(np.unique(np.concatenate(values))) <= _MOST_GRADES:
        return {}
    is_drawn = _is_drawn(_statistics(values), places)
    kinds = (_MEAN, _QUARTILES, _EXTREMES, _MEDIAN)
    by_kind = np.array([is_drawn[..., kind].all(axis=2) for kind in kinds])
    moved = np.flatnonzero(~np.any(by_kind, axis=0).diagonal()).tolist()
    for matches in by_kind[:-1]:
        groups, drawn_at = linear_sum_assignment(matches, maximize=True)
        if matches[groups, drawn_at].all() and len(moved) > 1:
            return {group: int(drawn_at[group]) for group in moved}
    return {}


def _statistics(values: list[FloatArray]) -> FloatArray:
    """For each group its mean, and then its least value, its quartiles and its greatest value."""
    with np.errstate(invalid="ignore", over="ignore"):  # infinite values match nothing
        return np.array([[y.mean(), *np.percentile(y, [0, 25, 50, 75, 100])] for y in values])


def _is_drawn(statistics: FloatArray, places: Places) -> BoolArray:
    """Whether something at a place begins or ends at each value: (groups, places, statistics)."""
    geometry = places.geometry
    wanted = geometry.up(statistics.ravel()).reshape(statistics.shape)
    drawn = data_boxes(geometry, ignored=geometry.ax.texts)
    pixels = geometry.across(places.coordinates)
    half_slot = np.diff(np.sort(pixels)).min() / 2
    found = []
    for pixel in pixels:
        here = drawn.where(np.abs((drawn.left + drawn.right) / 2 - pixel) < half_slot)
        ends = np.sort(np.concatenate([here.low, here.high]))
        found.append(
            ends.searchsorted(wanted - _TOLERANCE) < ends.searchsorted(wanted + _TOLERANCE)
        )
    return np.stack(found, axis=1)
