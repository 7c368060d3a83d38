"""Made-up observations for a planned study."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._data.columns import as_column
from .._data.numbers import read_numbers
from .._messages import check_positive
from .._typing import FloatArray

Sampler = Callable[[np.random.Generator, tuple[int, int]], FloatArray]

# What scaling and shifting can leave of a value, so that 0.1 + 0.2 must equal 0.3; and what
# earlier arithmetic can leave in pilot data, as a share of their range.
_LAST_DIGITS, _PILOT_ERROR = 2.0**-50, 2.0**-36


class Noise:
    """Normal, from a SciPy distribution, or resampled from pilot data; scaled, then rounded."""

    def __init__(self, source: Any, scale: float, rounding: float) -> None:
        self._scale = check_positive("scale", scale)
        self._rounding = check_positive("rounding", rounding, or_zero=True)
        self._sample, self._pilot_range = _sampler(source)
        # Classic distributions have a density or masses; the newer classes have both.
        self._is_continuous = isinstance(source, str) or (
            hasattr(source, "pdf") and not hasattr(source, "pmf")
        )

    def draw(self, rng: np.random.Generator, n_sets: int, shifts: FloatArray) -> FloatArray:
        """Data sets in rows, with a column for each of `shifts`. Only their ranks are kept true."""
        values = self._scale * self._sample(rng, (n_sets, len(shifts))) + shifts
        if np.isnan(values).any():
            raise ValueError("The noise distribution gives NaN. Check its parameters.")
        if self._rounding:
            slack = _PILOT_ERROR + self._round_off(values, shifts) / self._rounding
            return np.floor(values / self._rounding + 0.5 + slack)
        return values if self._is_continuous else self._ranks(values, shifts)

    def _round_off(self, values: FloatArray, shifts: FloatArray) -> FloatArray:
        size = np.minimum(np.abs(values), 1e300) + np.abs(shifts).max()
        return _LAST_DIGITS * size + _PILOT_ERROR * self._scale * self._pilot_range

    def _ranks(self, values: FloatArray, shifts: FloatArray) -> FloatArray:
        """Neighbours that differ only by round-off get the same rank."""
        order = np.argsort(values, axis=1)
        ordered, ranks = np.take_along_axis(values, order, axis=1), np.zeros(values.shape)
        is_higher = ordered[:, 1:] > ordered[:, :-1] + self._round_off(ordered[:, 1:], shifts)
        np.put_along_axis(ranks, order[:, 1:], is_higher.cumsum(axis=1), axis=1)
        return ranks


def _sampler(source: Any) -> tuple[Sampler, float]:
    """How to draw, and the range of the pilot data, or 0 if there are none."""
    if isinstance(source, str) and source == "normal":
        return lambda rng, shape: rng.standard_normal(shape), 0.0
    if hasattr(source, "rvs"):
        return lambda rng, shape: source.rvs(size=shape, random_state=rng), 0.0
    if hasattr(source, "icdf"):
        return lambda rng, shape: source.sample(shape, rng=rng), 0.0
    if isinstance(source, str) or not hasattr(source, "__len__"):
        raise ValueError(
            'noise must be "normal", a SciPy distribution such as scipy.stats.t(3), or an array '
            f"of pilot observations, not {source!r}."
        )
    values, is_missing = read_numbers(as_column(source, "noise"), "noise")
    pilot = values.astype(float)
    if is_missing.any() or not np.isfinite(pilot).all() or len(np.unique(pilot)) < 2:
        raise ValueError(
            "The pilot data in noise must be at least two distinct finite numbers, none missing. "
            "Use .dropna() to leave missing ones out."
        )
    return lambda rng, shape: rng.choice(pilot, shape), float(np.ptp(pilot))
