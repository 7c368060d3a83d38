"""Do some rows equal statistics of the others, and how easily could observations do that?

Arrays have an axis of tests, one of groups and one of rows, and are padded with NaN.
"""

from typing import NamedTuple

import numpy as np

from .._typing import Array, BoolArray, FloatArray

# The name and kind of each, in the order of `_statistics`.
STATISTICS = (
    *(("mean", "mean"), ("total", "total"), ("SD", "spread"), ("SD", "spread")),
    *(("SEM", "spread"), ("CV", "spread"), ("variance", "spread"), ("count", "count")),
    *(("geometric mean", "mean"), ("median", "other"), ("minimum", "other"), ("maximum", "other")),
    *(("quartile", "other"), ("quartile", "other"), ("percentage of the control", "share")),
)
KINDS = np.array([kind for _, kind in STATISTICS])
_TELLING = 10  # sorted observations equal the statistics after these too easily
_DIGITS = 7  # all that float32 has
_SMALLEST = 300
_POWERS = 10.0 ** np.arange(-_SMALLEST, 305)
_ZEROS = np.sum([np.arange(10_000) % 10**i == 0 for i in range(1, 5)], axis=0, dtype=np.int16)
_LEAST_CHANCE = 1e-4  # for one cell, so that one group alone is never far beyond chance
_TRIES = 4  # about so many statistics lie where one more observation might
_UNUSUAL = 0.1  # the chance of an observation far from the rest, or with more digits than any


class Match(NamedTuple):
    """For each test and row of the foot. `equals` has a first axis of STATISTICS.

    `strict` is the chance where a cell that repeats one above it counts for nothing.
    """

    equals: BoolArray
    chance: FloatArray
    strict: FloatArray


def last_place(values: FloatArray) -> FloatArray:
    """The last decimal place in which each value has a digit, and at most 1."""
    size = np.where(np.isfinite(values) & (np.abs(values) > 1e-290), np.abs(values), 1.0)
    if (size == np.rint(size)).all():
        return np.ones_like(size)
    place = (np.log10(size) + (_SMALLEST + 1 - _DIGITS)).astype(np.int16)
    digits = np.rint(size / _POWERS.take(place)).astype(np.int32)
    n_zeros = _ZEROS.take(digits % 10_000)
    n_zeros += (n_zeros == 4) * _ZEROS.take(digits // 10_000)
    return np.minimum(_POWERS.take(place + n_zeros, mode="clip"), 1.0)


def tolerance(cells: FloatArray) -> FloatArray:
    return 0.5001 * last_place(cells) + 1e-6 * np.where(np.isinf(cells), 0, np.abs(cells))


@np.errstate(all="ignore")
def compare(body: FloatArray, foot: FloatArray) -> Match:
    """A blank cell is passed over, as the control's percentage often is, if most are not."""
    body = np.sort(body, axis=2)
    n = (~np.isnan(body)).sum(axis=2, keepdims=True)
    is_checked = ~np.isnan(foot) & (n > 0)
    is_near = np.array([np.abs(foot - x) for x in _statistics(body, n, foot)]) <= tolerance(foot)
    is_enough = 2 * is_checked.sum(axis=1) >= np.maximum((n > 0).sum(axis=1), 1)
    equals = (is_near | ~is_checked | ((n == 1) & (foot == 0))).all(axis=2) & is_enough

    chance = np.where(is_checked & (n > 1) & (foot != 0) & (foot != 1), _chance(body, n, foot), 1)
    is_above = np.tri(foot.shape[2], k=-1, dtype=bool)
    repeats = (foot[..., None] == body[:, :, None]).sum(axis=3)
    repeats += ((foot[..., None] == foot[:, :, None]) & is_above).sum(axis=3)
    both = np.array([np.maximum(chance, repeats / (n + 1)), np.where(repeats, 1, chance)])
    both = np.where(equals[:_TELLING].any(axis=0), np.minimum(_TRIES * both.prod(axis=2), 1), 1)
    return Match(equals, *both)


def _statistics(ordered: FloatArray, n: Array, foot: FloatArray) -> list[FloatArray]:
    total = np.nansum(ordered, axis=2, keepdims=True)
    mean = total / n
    squares = np.nansum((ordered - mean) ** 2, axis=2, keepdims=True)
    sd = np.sqrt(squares / (n - 1))
    logs = np.where(ordered[..., :1] > 0, np.nansum(np.log(ordered), axis=2, keepdims=True), np.nan)
    control = np.nan_to_num(np.abs(foot - 100)).argmin(axis=1, keepdims=True)
    return [
        *(mean, total, sd, np.sqrt(squares / n), sd / np.sqrt(n), 100 * sd / mean, sd**2, n),
        np.exp(logs / n),
        *(_quantile(ordered, n, share) for share in (0.5, 0, 1, 0.25, 0.75)),
        100 * mean / np.take_along_axis(mean, control, axis=1),
    ]


def _quantile(ordered: FloatArray, n: Array, share: float) -> FloatArray:
    place = np.maximum(n - 1, 0) * share
    low, high = (np.take_along_axis(ordered, f(place).astype(int), 2) for f in (np.floor, np.ceil))
    return low + (high - low) * (place % 1)


def _chance(ordered: FloatArray, n: Array, foot: FloatArray) -> FloatArray:
    """Roughly, that one more observation would be this very value."""
    low, high, unit = ordered[..., :1], _quantile(ordered, n, 1), last_place(foot)
    grid = last_place(ordered).min(axis=(1, 2), keepdims=True)
    is_finer = unit < grid / 2
    unit = np.where(is_finer, unit, np.maximum(unit.min(axis=1, keepdims=True), grid))  # 23.0 is 23
    step = np.where(is_finer, unit, np.maximum(unit, _step(ordered, grid)))
    step = np.maximum(step, 2e-6 * np.abs(foot))
    outside = np.maximum(np.maximum(low - foot, foot - high), 0)
    is_unusual = is_finer | (outside > high - low + step)
    chance = 2 * step / (high - low + outside + step) * np.where(is_unusual, _UNUSUAL, 1)
    # A group that is the one before it plus a constant, as made-up data are, tells nothing new.
    alike = [np.abs(np.diff(x, axis=1)) <= grid / 2 for x in (foot, foot - low, high - low)]
    chance[:, 1:][(alike[0] | (alike[1] & alike[2])) & (chance[:, 1:] > 0.01)] = 1
    return np.clip(np.nan_to_num(chance, nan=1), _LEAST_CHANCE, 1)


def _step(ordered: FloatArray, grid: FloatArray) -> FloatArray:
    """What the values go up by, such as sevenths or tens, by a few rounds of Euclid's algorithm."""
    gaps = np.diff(ordered, axis=2)
    step = np.min(gaps, axis=(1, 2), keepdims=True, where=gaps > grid / 2, initial=np.inf)
    for _ in range(5):
        left = np.abs(gaps - step * np.rint(gaps / step))
        least = np.min(left, axis=(1, 2), keepdims=True, where=left > step / 10, initial=np.inf)
        step = np.minimum(step, least)
    return np.maximum(step, grid)
