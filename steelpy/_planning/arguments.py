"""The sizes and shifts that describe a planned study."""

import math
from typing import Any

import numpy as np

from .._messages import (
    is_real,
    is_whole,
)

_LARGEST_SIZE = 10**7


def read_sizes(sizes: Any) -> tuple[int, ...]:
    values = list(sizes) if np.ndim(sizes) == 1 else []
    if len(values) < 2 or not all(is_whole(n) and 1 <= n <= _LARGEST_SIZE for n in values):
        raise ValueError(
            f"sizes must list at least two whole numbers from 1 to {_LARGEST_SIZE:,}, "
            f"control first, such as [10, 8, 8], not {sizes!r}."
        )
    return tuple(int(n) for n in values)


def read_shifts(shifts: Any) -> list[float]:
    values = list(shifts) if np.ndim(shifts) == 1 else [shifts]
    if not values or not all(is_real(shift) and math.isfinite(shift) for shift in values):
        raise ValueError(
            f"shifts must be a finite number for each treatment, such as [0, 1.5], not {shifts!r}."
        )
    return [float(shift) for shift in values]
