"""Odd values: codes for a missing value, and round-off that hides ties.

5.3 - 5.1 and 7.3 - 7.1 differ in floating point. Two close values prove nothing, since ten million
continuous ones always have some. What gives round-off away is close values on a decimal grid, or
far more of them than chance would give.
"""

import numpy as np

from .._errors import Note
from .._messages import listing
from .._typing import Array, BoolArray, FloatArray

# Relative errors that subtracting nearby measurements can leave.
_ERROR, _FLOAT32_ERROR = 1e-9, 1e-3
_VALUES_TRIED_ON_GRID = 2000
# Each code, and by how many times the range of the other values it must stand apart from them.
_CODES = {
    **{sign * (10.0**digits - 1): 2.0 for digits in range(3, 10) for sign in (1, -1)},
    **{sign * code: 2.0 for code in (999.9, 999.99, 9999.9, 9999.99, 8888.0) for sign in (1, -1)},
    **{99.0: 5.0, -99.0: 2.0, -99.9: 2.0, -888.0: 2.0},
}


@np.errstate(invalid="ignore", over="ignore")
def may_be_odd(values: FloatArray, was_float32: BoolArray) -> BoolArray:
    """A quick test of many rows of values, which those that deserve a note all pass."""
    ordered = np.sort(np.where(np.isinf(values), np.nan, values), axis=1)
    ends, gaps = (
        np.array([ordered[:, 0], np.fmax.reduce(ordered, axis=1)]),
        np.diff(ordered, axis=1),
    )
    tiny = np.where(was_float32, _FLOAT32_ERROR / 10, _ERROR) * np.abs(ends).max(axis=0)
    return np.isin(ends, list(_CODES)).any(axis=0) | ((gaps > 0) & (gaps <= tiny[:, None])).any(1)


def hidden_ties_note(distinct: Array, was_float32: bool, name: str) -> Note | None:
    """A warning, if some of these sorted values look equal but for round-off."""
    if distinct.dtype.kind != "f":
        return None
    values = distinct if np.isfinite(distinct[[0, -1]]).all() else distinct[np.isfinite(distinct)]
    if len(values) < 2:
        return None
    with np.errstate(over="ignore"):
        gaps = np.diff(values)
    error = _FLOAT32_ERROR if was_float32 else _ERROR
    # A result that should be zero has no size of its own to be compared with.
    least_size = 1e-4 * gaps.max()
    close = (gaps <= error * max(-values[0], values[-1], least_size)).nonzero()[0]
    close = close[gaps[close] <= error * np.maximum(np.abs(values[close + 1]), least_size)]
    if not len(close) or all((x == x.round()).all() for x in (values[close], values)):
        return None
    decimals = _decimal_grid(values, close, error)
    if decimals is None:
        spacing = (values[len(values) * 3 // 4] - values[len(values) // 4]) / len(values)
        close = close[gaps[close] <= np.minimum(1e-6 * spacing, 1e-11 * np.abs(values[close]))]
        if len(close) <= len(values) // 1000:
            return None
    low, high = values[close[0] : close[0] + 2].tolist()
    return Note(
        f"{name!r} has values that differ only by floating-point round-off, such as {low!r} and "
        f"{high!r}, and they are ranked apart.",
        f"If they are ties, pass decimals={10 if decimals is None else decimals}.",
    )


def _decimal_grid(values: FloatArray, close: Array, error: float) -> int | None:
    """The fewest decimals that describe the values, if rounding to them joins a close pair."""
    tried = values[:: max(1, len(values) // _VALUES_TRIED_ON_GRID)]
    if np.abs(tried).max() > 1e15:
        return None
    for decimals in range(4 if error == _FLOAT32_ERROR else 7):
        if np.abs(tried - tried.round(decimals)).max() <= 10 * error**0.9 / 10**decimals:
            low, high = values[close].round(decimals), values[close + 1].round(decimals)
            # Values that are all tiny round to zero together, and that is no grid.
            is_grid = (low == high).any() and tried.round(decimals).any()
            if is_grid:
                return decimals
    return None


def missing_codes_note(distinct: Array, name: str) -> Note | None:
    """`distinct` are the sorted values, so any codes are at the ends."""
    ends = {*distinct[:3].tolist(), *distinct[-3:].tolist()}
    if not (codes := sorted(ends & _CODES.keys())):
        return None
    others = distinct[~np.isin(distinct, codes)].astype(float)
    others = others[np.isfinite(others)]
    if len(others) < 2:
        return None
    low, high = others[0], others[-1]
    apart = [
        code
        for code in codes
        if max(low - code, code - high) > _CODES[code] * (high - low) or code < 0 <= low
    ]
    if not apart:
        return None
    shown = listing(int(code) if code == int(code) else code for code in apart)
    return Note(
        f"{name!r} has {shown}, far outside its other values, and ranked as such.",
        "If that is a missing-value code, replace it with NaN, or read the file with na_values=.",
    )
