"""Made-up observations for a planned study."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._messages import check_positive
from .._typing import FloatArray
from .columns import as_column
from .numbers import read_numbers

Sampler = Callable[[np.random.Generator, tuple[int, int]], FloatArray]

# Shifted values this close, relative to their size, are ties: 0.1 + 0.2 must equal 0.3.
_ROUND_OFF = 2.0**-36


class Noise:
    """Normal, from a SciPy distribution, or resampled from pilot data; scaled, then rounded."""

    def __init__(self, source: Any, scale: float, rounding: float) -> None:
        self._scale = check_positive("scale", scale)
        self._rounding = check_positive("rounding", rounding, or_zero=True)
        self._sample, self._magnitude = _sampler(source)

    def draw(self, rng: np.random.Generator, n_sets: int, shifts: FloatArray) -> FloatArray:
        """Data sets in rows, with a column for each of `shifts`. Only their ranks are kept true."""
        values = self._scale * self._sample(rng, (n_sets, len(shifts))) + shifts
        if np.isnan(values).any():
            raise ValueError("The noise distribution gives NaN. Check its parameters.")
        unit = self._rounding or _ROUND_OFF * self._scale * self._magnitude
        return np.floor(values / unit + 0.5 + _ROUND_OFF) if unit else values


def _sampler(source: Any) -> tuple[Sampler, float]:
    """How to draw, and the size of the largest pilot value, or 0 if there is no pilot."""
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
    return lambda rng, shape: rng.choice(pilot, shape), float(np.abs(pilot).max())
