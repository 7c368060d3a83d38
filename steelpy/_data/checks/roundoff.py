"""Round-off that hides ties: 5.3 - 5.1 and 7.3 - 7.1 differ in floating point.

Two close values prove nothing, since ten million continuous ones always have some. What gives
round-off away is close values on a decimal grid, or far more of them than chance would give.
"""

import numpy as np

from ..._typing import Array, FloatArray

# Relative errors that subtracting nearby measurements can leave.
_ERROR, _FLOAT32_ERROR = 1e-9, 1e-3
_VALUES_TRIED_ON_GRID = 2000


def hidden_ties_note(distinct: Array, was_float32: bool, name: str) -> str | None:
    """A warning's text, if some of these sorted values look equal but for round-off."""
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
    return (
        f"{name!r} has values that differ only by floating-point round-off, such as {low!r} and "
        f"{high!r}, and they are ranked apart. If they are ties, pass "
        f"decimals={10 if decimals is None else decimals}."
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
