"""Odd values: codes for a missing value, and round-off that hides ties. Both only get a warning.

5.3 - 5.1 and 7.3 - 7.1 differ in floating point. Two close values prove nothing, since ten million
continuous values always have some. What gives round-off away is close values on a decimal grid, or
far more close values than continuous data would have.
"""

import numpy as np

from .._errors import Note
from .._messages import listing
from .._typing import Array, BoolArray, FloatArray

# Relative errors that subtracting nearby measurements can leave.
_ERROR, _FLOAT32_ERROR = 1e-9, 1e-3
# The finest decimal grids that such errors leave visible.
_MOST_DECIMALS, _MOST_FLOAT32_DECIMALS = 6, 3
_DECIMALS_WITHOUT_GRID = 10
_VALUES_TRIED_ON_GRID = 2000

_NINES = [10.0**digits - 1 for digits in range(3, 10)]
_CODES_OF_EITHER_SIGN = [*_NINES, 999.9, 999.99, 9999.9, 9999.99, 8888.0]
# Each code, and by how many times the range of the other values it must stand apart from them.
_CODES = {
    **{sign * code: 2.0 for code in _CODES_OF_EITHER_SIGN for sign in (1, -1)},
    -99.0: 2.0,
    -99.9: 2.0,
    -888.0: 2.0,
    99.0: 5.0,  # often a real measurement
}


@np.errstate(invalid="ignore", over="ignore")
def may_be_odd(values: FloatArray, was_float32: BoolArray) -> BoolArray:
    """A quick test for each line of `values`, of shape (tests, rows). Most clean tests fail it."""
    ordered = np.sort(np.where(np.isinf(values), np.nan, values), axis=1)
    extremes = np.array([ordered[:, 0], np.fmax.reduce(ordered, axis=1)])
    has_code = np.isin(extremes, list(_CODES)).any(axis=0)

    gaps = np.diff(ordered, axis=1)
    round_off = np.where(was_float32, _FLOAT32_ERROR / 10, _ERROR) * np.abs(extremes).max(axis=0)
    has_close_values = ((gaps > 0) & (gaps <= round_off[:, None])).any(axis=1)
    return has_code | has_close_values


def hidden_ties_note(distinct: Array, was_float32: bool, name: str) -> Note | None:
    """A warning, if some of these sorted values look equal but for round-off."""
    if distinct.dtype.kind != "f":
        return None
    has_finite_ends = np.isfinite(distinct[[0, -1]]).all()
    values = distinct if has_finite_ends else distinct[np.isfinite(distinct)]
    close = _close_pairs(values, _FLOAT32_ERROR if was_float32 else _ERROR)
    if not len(close):
        return None

    decimals = _decimal_grid(values, close, was_float32)
    if decimals is None:
        close = _far_closer_than_usual(values, close)
        could_be_accident = len(close) <= len(values) // 1000
        if could_be_accident:
            return None
        decimals = _DECIMALS_WITHOUT_GRID
    low, high = values[close[0] : close[0] + 2].tolist()
    return Note(
        f"{name!r} has values that differ only by floating-point round-off, such as {low!r} and "
        f"{high!r}, and they are ranked apart.",
        f"If they are ties, pass decimals={decimals}.",
    )


@np.errstate(over="ignore")
def _close_pairs(values: FloatArray, error: float) -> Array:
    """The positions of the sorted values that are within a relative `error` of the next value."""
    if len(values) < 2:
        return np.array([], dtype=int)
    gaps = np.diff(values)
    # A result that should be zero has no size of its own to be compared with.
    least_size = 1e-4 * gaps.max()
    # One threshold for all gaps is quick, and leaves few to compare with their own values.
    largest_size = max(-values[0], values[-1], least_size)
    close = (gaps <= error * largest_size).nonzero()[0]
    close = close[gaps[close] <= error * np.maximum(np.abs(values[close + 1]), least_size)]
    # Large whole numbers are close without any round-off.
    if len(close) and _are_whole(values[close]) and _are_whole(values):
        return close[:0]
    return close


def _are_whole(values: FloatArray) -> bool:
    return bool((values == values.round()).all())


def _far_closer_than_usual(values: FloatArray, close: Array) -> Array:
    """The close pairs that agree to 11 digits, and whose gap is a millionth of the usual gap."""
    n = len(values)
    usual_gap = (values[n * 3 // 4] - values[n // 4]) / n
    gaps = values[close + 1] - values[close]
    return close[gaps <= np.minimum(1e-6 * usual_gap, 1e-11 * np.abs(values[close]))]


def _decimal_grid(values: FloatArray, close: Array, was_float32: bool) -> int | None:
    """The fewest decimals that describe the values, if rounding to them joins a close pair."""
    tried = values[:: max(1, len(values) // _VALUES_TRIED_ON_GRID)]
    if np.abs(tried).max() > 1e15:  # such floats have no decimals
        return None
    error = _FLOAT32_ERROR if was_float32 else _ERROR
    most_decimals = _MOST_FLOAT32_DECIMALS if was_float32 else _MOST_DECIMALS
    # How far a value may lie from the grid, in steps: 8e-8, or 0.02 for float32.
    allowed = 10 * error**0.9
    for decimals in range(most_decimals + 1):
        rounded = tried.round(decimals)
        is_on_grid = np.abs(tried - rounded).max() <= allowed / 10**decimals
        # Values that are all tiny round to zero together, and that is no grid.
        if is_on_grid and rounded.any():
            is_joined = values[close].round(decimals) == values[close + 1].round(decimals)
            if is_joined.any():
                return decimals
    return None


def missing_codes_note(distinct: Array, name: str) -> Note | None:
    """A warning, if these sorted values begin or end with a code such as -999."""
    extremes = {*distinct[:3].tolist(), *distinct[-3:].tolist()}
    codes = sorted(extremes & _CODES.keys())
    if not codes:
        return None
    others = distinct[~np.isin(distinct, codes)].astype(float)
    others = others[np.isfinite(others)]
    if len(others) < 2:
        return None
    apart = [code for code in codes if _stands_apart(code, others[0], others[-1])]
    if not apart:
        return None
    shown = listing(int(code) if code == int(code) else code for code in apart)
    return Note(
        f"{name!r} has {shown}, far outside its other values, and ranked as such.",
        "If that is a missing-value code, replace it with NaN, or read the file with na_values=.",
    )


def _stands_apart(code: float, low: float, high: float) -> bool:
    """Whether a code is far outside the range of the other values, or is negative unlike them."""
    distance = max(low - code, code - high)
    return distance > _CODES[code] * (high - low) or code < 0 <= low
