"""The normal-theory tail of Williams' statistic, at any group sizes.

The groups' means are independent normals with variances 1 / n. Pool the top doses, fewer and
fewer: each pooled mean is the one before plus an independent normal, since its variance rises from
1 / (all doses' n) to 1 / (the top dose's n). So the statistic is the highest point of a random
walk: its first step, which includes the control, plus the most that the later steps ever add. That
most obeys R = max(0, step + R'), which is followed on a lattice. Only positive terms are added, so
small tails keep their relative accuracy.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from ..._typing import FloatArray

_REACH = 38.0  # a normal density underflows past this
# Lattice points in the narrowest step's sd; but in the whole walk's sd, between these bounds.
_POINTS_PER_STEP, _FEWEST_POINTS, _MOST_POINTS = 4, 32, 256
_NEGLIGIBLE = 1e-305


def williams_tail(sizes: tuple[int, ...], threshold: float) -> float:
    """`sizes` start with the control's, and end with the top dose's."""
    single = float(ndtr(-threshold))
    if len(sizes) == 2:
        return single
    first_sd, gains, probabilities = _walk(sizes)
    height = threshold * (1 / sizes[0] + 1 / sizes[-1]) ** 0.5
    tail = float((probabilities * ndtr((gains - height) / first_sd)).sum())
    # A symmetric walk that reaches a height ends above it at least half the time.
    return min(max(tail, single), 2 * single, 1.0)


@lru_cache(maxsize=256)
def _walk(sizes: tuple[int, ...]) -> tuple[float, FloatArray, FloatArray]:
    """The first step's sd, and the values and chances of the most that the others add."""
    doses = np.array(sizes[:0:-1], dtype=float)
    pooled = np.cumsum(doses)
    first_sd = float(1 / sizes[0] + 1 / pooled[-1]) ** 0.5
    step_sds = np.sqrt(doses[1:] / (pooled[:-1] * pooled[1:]))  # the last step first
    whole = float(np.linalg.norm(step_sds))
    finest = min(first_sd, step_sds.min()) / _POINTS_PER_STEP
    spacing = float(np.clip(finest, whole / _MOST_POINTS, whole / _FEWEST_POINTS))

    probabilities = np.ones(1)
    for sd in step_sds / spacing:
        kernel = _lattice_normal(sd)
        moved, below_zero = np.convolve(probabilities, kernel), len(kernel) // 2
        probabilities = moved[below_zero:]
        probabilities[0] += moved[:below_zero].sum()
        probabilities = probabilities[: (probabilities > _NEGLIGIBLE).nonzero()[0][-1] + 1]
    return first_sd, np.arange(len(probabilities), dtype=np.float64) * spacing, probabilities


def _lattice_normal(sd: float) -> FloatArray:
    """Chances on the integers, with mean 0 and this sd."""
    if sd < 0.7:
        return np.array([sd**2 / 2, 1 - sd**2, sd**2 / 2])
    reach = int(_REACH * sd)
    heights = np.exp(-((np.arange(-reach, reach + 1) / sd) ** 2) / 2)
    return heights / heights.sum()
