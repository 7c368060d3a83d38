"""The search for the smallest group size that has a given power.

Simulated power is not quite monotone in the size, so the answer depends on which sizes are tried.
Changing a constant here, or the steps of the search, changes seeded results.
"""

import math
from collections.abc import Callable

# Rank tests are discrete, so power can dip when the size grows. The search looks this far back.
_DIPS_CHECKED = 2
# The first step is this share of the starting size, which is usually close to the answer.
_FIRST_STEP = 1 / 16


def smallest_size(
    power_at: Callable[[int], float], target: float, start: int, max_size: int
) -> int | None:
    """The smallest size with the target power, or None if `max_size` falls short.

    The search moves away from `start` in steps that double, and then bisects. It asks for some
    sizes more than once, so `power_at` should cache its answers.
    """
    too_small = 0
    enough = min(start, max_size)
    step = max(1, math.ceil(enough * _FIRST_STEP))
    while power_at(enough) < target:
        if enough == max_size:
            return None
        too_small = enough
        enough = min(enough + step, max_size)
        step *= 2

    while enough - too_small > 1:
        middle = (too_small + enough) // 2
        trial = max(middle, enough - step)
        if power_at(trial) >= target:
            enough = trial
        else:
            too_small = trial
        step *= 2
    return _before_any_dip(power_at, target, enough)


def _before_any_dip(power_at: Callable[[int], float], target: float, size: int) -> int:
    """Move down from `size` for as long as one of the next smaller sizes has the power too."""
    while True:
        just_below = range(max(1, size - _DIPS_CHECKED), size)
        sufficient = [smaller for smaller in just_below if power_at(smaller) >= target]
        if not sufficient:
            return size
        size = sufficient[0]
