"""Simulated observations for a planned study: scale * noise + shift, then rounded.

A rank test depends on which values are tied, and floating point can break a tie: a pilot value
of 0.1 shifted by 0.2 must equal a pilot value of 0.3. So unless the noise is continuous, values
that differ only by round-off count as equal.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from .._data.columns import as_column
from .._data.numbers import read_numbers
from .._messages import check_positive
from .._typing import ColumnLike, FloatArray

# The round-off that scaling and shifting can leave, as a share of a value: its last two bits.
_ARITHMETIC_ERROR = 2.0**-50
# The round-off that the user's own arithmetic can leave in pilot data, as a share of their range.
_PILOT_ERROR = 2.0**-36
# Stands for the size of an infinite value, whose round-off must stay finite.
_HUGE = 1e300


class ClassicDistribution(Protocol):
    """Such as ``scipy.stats.t(3)``."""

    def rvs(self, *args: Any, **keywords: Any) -> Any: ...


class RandomVariable(Protocol):
    """SciPy's newer kind of distribution, such as ``scipy.stats.Normal()``."""

    def icdf(self, *args: Any, **keywords: Any) -> Any: ...
    def sample(self, *args: Any, **keywords: Any) -> Any: ...


NoiseSource = Literal["normal"] | ClassicDistribution | RandomVariable | ColumnLike


class _Sampler(NamedTuple):
    draw: Callable[[np.random.Generator, tuple[int, int]], FloatArray]  # an array of that shape
    pilot_range: float = 0.0  # 0 without pilot data


class Noise:
    """Normal, from a SciPy distribution, or resampled from pilot data; scaled, then rounded."""

    def __init__(self, source: NoiseSource, scale: float, rounding: float) -> None:
        self._scale = check_positive("scale", scale)
        self._rounding = check_positive("rounding", rounding, or_zero=True)
        self._sampler = _sampler_for(source)
        # A classic distribution has a density or masses. The newer kind has both, even if it is
        # continuous, so it is treated as discrete, which is only slower.
        has_only_density = hasattr(source, "pdf") and not hasattr(source, "pmf")
        self._is_continuous = isinstance(source, str) or has_only_density

    @property
    def can_tie(self) -> bool:
        return bool(self._rounding) or not self._is_continuous

    def draw(self, rng: np.random.Generator, n_sets: int, shifts: FloatArray) -> FloatArray:
        """Data sets of shape (n_sets, observations), given the shift of each observation.

        The numbers have the order and the ties of the observations, but not their unit.
        """
        values = self._scale * self._sampler.draw(rng, (n_sets, len(shifts))) + shifts
        if np.isnan(values).any():
            raise ValueError("The noise distribution gives NaN. Check its parameters.")
        if self._rounding:
            return self._rounded(values, shifts)
        if self._is_continuous:
            return values
        return self._dense_ranks(values, shifts)

    def _round_off(self, values: FloatArray, shifts: FloatArray) -> FloatArray:
        """The most by which floating point can have moved each value."""
        magnitude = np.minimum(np.abs(values), _HUGE) + np.abs(shifts).max()
        pilot_error = _PILOT_ERROR * self._scale * self._sampler.pilot_range
        return _ARITHMETIC_ERROR * magnitude + pilot_error

    def _rounded(self, values: FloatArray, shifts: FloatArray) -> FloatArray:
        """The nearest whole number of units. A half goes up, even if round-off lowered it."""
        slack = _PILOT_ERROR + self._round_off(values, shifts) / self._rounding
        return np.floor(values / self._rounding + 0.5 + slack)

    def _dense_ranks(self, values: FloatArray, shifts: FloatArray) -> FloatArray:
        """Ranks 0, 1, 2... in each row. Neighbours that differ only by round-off share a rank."""
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        is_higher = ordered[:, 1:] > ordered[:, :-1] + self._round_off(ordered[:, 1:], shifts)
        ranks = np.zeros(values.shape)
        np.put_along_axis(ranks, order[:, 1:], is_higher.cumsum(axis=1), axis=1)
        return ranks


def _sampler_for(source: Any) -> _Sampler:
    """`source` is the user's argument, not yet checked."""
    if isinstance(source, str) and source == "normal":
        return _Sampler(lambda rng, shape: rng.standard_normal(shape))
    if hasattr(source, "rvs"):
        return _Sampler(lambda rng, shape: source.rvs(size=shape, random_state=rng))
    if hasattr(source, "icdf"):  # not "sample", which a Series of pilot data has too
        return _Sampler(lambda rng, shape: source.sample(shape, rng=rng))
    if isinstance(source, str) or not hasattr(source, "__len__"):
        raise ValueError(
            'noise must be "normal", a SciPy distribution such as scipy.stats.t(3), or an array '
            f"of pilot observations, not {source!r}."
        )
    pilot = _read_pilot_data(source)
    return _Sampler(lambda rng, shape: rng.choice(pilot, shape), float(np.ptp(pilot)))


def _read_pilot_data(source: ColumnLike) -> FloatArray:
    values, is_missing = read_numbers(as_column(source, "noise"), "noise")
    pilot = values.astype(float)
    if is_missing.any() or not np.isfinite(pilot).all() or len(np.unique(pilot)) < 2:
        raise ValueError(
            "The pilot data in noise must be at least two distinct finite numbers, none missing. "
            "Use .dropna() to leave missing ones out."
        )
    return pilot
