"""The search for the smallest size that has a given power."""

import math
from collections.abc import Callable

# Rank tests are discrete, so power can dip as a size is added. The search looks this far back.
# Changing this number, or the steps of the search, can change the size that a seed gives.
_DIPS_CHECKED = 2


def smallest_size(
    power_at: Callable[[int], float], target: float, start: int, most: int
) -> int | None:
    """The smallest size up to `most` with the target power, searching outward from `start`."""
    low, high = 0, min(start, most)
    step = max(1, math.ceil(high / 16))
    while power_at(high) < target:
        if high == most:
            return None
        low, high, step = high, min(high + step, most), 2 * step
    while high - low > 1:
        probe = max((low + high) // 2, high - step)
        low, high = (low, probe) if power_at(probe) >= target else (probe, high)
        step *= 2
    while earlier := [
        n for n in range(max(1, high - _DIPS_CHECKED), high) if power_at(n) >= target
    ]:
        high = earlier[0]
    return high
