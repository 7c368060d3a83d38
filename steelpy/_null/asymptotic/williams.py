"""The tail of Williams' statistic for normal means, at any group sizes.

The groups' means are independent normals with variances 1 / n. With doses 1 to k,

    statistic = max over i of (M_i - the control's mean) / sqrt(1 / n_0 + 1 / n_k),

where M_i is the mean of doses i to k pooled. M_(i+1) is M_i plus an independent normal, so the
numerator is the highest point of a random walk:

    first step + R,    first step = M_1 - the control's mean,

and R, the *gain*, is the most that the later steps ever add. Taking those steps from the last to
the first, R starts at 0 and becomes max(0, R + step), which is Lindley's recursion. The
distribution of R is followed on a grid, and then

    P(numerator >= h) = sum over r of P(R = r) Phi((r - h) / sd of the first step).

Only positive terms are added, so small tails keep their relative accuracy. See docs/method.md,
"Trend tests".
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..._typing import FloatArray

# The grid has this many points in the standard deviation (sd) of the narrowest step...
_POINTS_PER_STEP = 4
# ...but in the sd of all the later steps together, it has at least 32 for accuracy, and at most
# 256 for speed.
_FEWEST_POINTS = 32
_MOST_POINTS = 256
_UNDERFLOW_Z = 38.0  # the normal density underflows beyond this many sd
_NEGLIGIBLE_PROBABILITY = 1e-305
# With an sd below this many grid points, heights of the normal density have too small a variance.
_NARROWEST_BELL = 0.7


class _RandomWalk(NamedTuple):
    first_step_sd: float
    gains: FloatArray  # the grid of values of R
    probabilities: FloatArray  # of each gain


def williams_tail(sizes: tuple[int, ...], threshold: float) -> float:
    """P(the statistic reaches `threshold`). `sizes` run from the control to the top dose."""
    single_tail = float(ndtr(-threshold))
    if len(sizes) == 2:
        return single_tail
    walk = _random_walk(sizes)
    height = threshold * (1 / sizes[0] + 1 / sizes[-1]) ** 0.5
    tails_given_gain = ndtr((walk.gains - height) / walk.first_step_sd)
    tail = float((walk.probabilities * tails_given_gain).sum())
    # `single_tail` is the probability that the walk ends above the height. A symmetric walk that
    # reaches a height ends above that height at least half the time.
    return min(max(tail, single_tail), 2 * single_tail, 1.0)


@lru_cache(maxsize=256)
def _random_walk(sizes: tuple[int, ...]) -> _RandomWalk:
    dose_sizes = np.array(sizes[:0:-1], dtype=float)  # the top dose first
    pooled_sizes = np.cumsum(dose_sizes)
    first_step_sd = float(1 / sizes[0] + 1 / pooled_sizes[-1]) ** 0.5
    # Each step adds to the variance, 1 / pooled size, of the pooled mean. The last step is first.
    step_sds = np.sqrt(dose_sizes[1:] / (pooled_sizes[:-1] * pooled_sizes[1:]))
    spacing = _grid_spacing(first_step_sd, step_sds)

    probabilities = np.ones(1)
    for sd in step_sds / spacing:
        probabilities = _after_step(probabilities, _normal_on_integers(sd))
    gains = np.arange(len(probabilities), dtype=np.float64) * spacing
    return _RandomWalk(first_step_sd, gains, probabilities)


def _grid_spacing(first_step_sd: float, step_sds: FloatArray) -> float:
    combined_sd = float(np.linalg.norm(step_sds))
    spacing = min(first_step_sd, step_sds.min()) / _POINTS_PER_STEP
    return float(np.clip(spacing, combined_sd / _MOST_POINTS, combined_sd / _FEWEST_POINTS))


def _after_step(gain: FloatArray, step: FloatArray) -> FloatArray:
    """The probabilities of max(0, R + step) on 0, 1, 2...

    `gain` has those of R on 0, 1, 2..., and `step` has those of the step on -m to m.
    """
    of_sum = np.convolve(gain, step)
    n_negative = len(step) // 2
    probabilities = of_sum[n_negative:]
    probabilities[0] += of_sum[:n_negative].sum()
    last = np.flatnonzero(probabilities > _NEGLIGIBLE_PROBABILITY)[-1]
    return probabilities[: last + 1]


def _normal_on_integers(sd: float) -> FloatArray:
    """Probabilities on -m to m that have mean 0 and this sd, and are as normal as they can be."""
    if sd < _NARROWEST_BELL:
        return np.array([sd**2 / 2, 1 - sd**2, sd**2 / 2])
    m = int(_UNDERFLOW_Z * sd)
    heights = np.exp(-((np.arange(-m, m + 1) / sd) ** 2) / 2)
    return heights / heights.sum()
