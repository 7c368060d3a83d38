"""Power by simulating whole studies, and the search for a sample size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._data.columns import as_column
from .._data.numbers import read_numbers
from .._messages import check_positive
from .._null.running import Job, thread_count
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import BoolArray, FloatArray
from .batch_test import BatchTest
from .nulls import Method

_CELLS_AT_ONCE = 1 << 19
_WORTH_THREADS = 2e6
# Rank tests are discrete, so power can dip as a size is added. The search looks this far back.
_DIPS_CHECKED = 2


class Noise:
    """Draws observations: normal, from a SciPy distribution, or from pilot data."""

    def __init__(self, source: Any, scale: float, rounding: float) -> None:
        self._scale = check_positive("scale", scale)
        self._rounding = check_positive("rounding", rounding, or_zero=True)
        self._pilot: FloatArray | None = None
        self._source = source
        is_distribution = hasattr(source, "rvs") or hasattr(source, "icdf")
        if (isinstance(source, str) and source == "normal") or is_distribution:
            return
        if isinstance(source, str) or not hasattr(source, "__len__"):
            raise ValueError(
                f'noise must be "normal", a SciPy distribution such as scipy.stats.t(3), or an '
                f"array of pilot observations, not {source!r}."
            )
        self._pilot, is_missing = read_numbers(as_column(source, "noise"), "noise")
        if is_missing.any() or len(pd.unique(self._pilot)) < 2:
            raise ValueError(
                "The pilot data in noise must have at least two distinct values and none missing. "
                "Use .dropna() to leave missing ones out."
            )

    def draw(self, rng: np.random.Generator, n_sets: int, shifts: FloatArray) -> FloatArray:
        """Data sets in rows, with a column for each of `shifts`."""
        shape = (n_sets, len(shifts))
        if self._pilot is not None:
            noise = rng.choice(self._pilot.astype(float), shape)
        elif isinstance(self._source, str):
            noise = rng.standard_normal(shape)
        elif hasattr(self._source, "rvs"):
            noise = self._source.rvs(size=shape, random_state=rng)
        else:
            noise = self._source.sample(shape, rng=rng)
        values = self._scale * noise + shifts
        if np.isnan(values).any():
            raise ValueError("The noise distribution gives NaN. Check its parameters.")
        if self._rounding:
            return np.floor(values / self._rounding + 0.5)
        if self._pilot is not None:
            # 0.1 + 0.2 must tie with a pilot value of 0.3.
            spacing = np.diff(np.unique(self._pilot[np.isfinite(self._pilot)])).min(initial=np.inf)
            return np.round(values / (1e-6 * min(self._scale * spacing, 1.0)))
        return values


@dataclass(frozen=True)
class Rates:
    """Shares of the simulated studies."""

    each: FloatArray
    any: float
    all: float
    false: float


@dataclass(frozen=True)
class Study:
    """Everything about a planned study but its sizes. `shifts` has the control's 0 first."""

    shifts: FloatArray
    family: Family
    noise: Noise
    method: Method
    n_simulations: int

    @property
    def effects(self) -> FloatArray:
        return self.shifts[self.family.second] - self.shifts[self.family.first]

    def rates(self, sizes: Sequence[int]) -> Rates:
        rejected, is_real = self._rejections(sizes), self.effects != 0
        # With no true effect, the chance of any rejection continues the power curve to its size.
        counted = rejected[is_real] if is_real.any() else rejected
        return Rates(
            each=rejected.mean(axis=1),
            any=float(counted.any(axis=0).mean()),
            all=float(counted.all(axis=0).mean()),
            false=float(rejected[~is_real].any(axis=0).mean()),
        )

    def _rejections(self, sizes: Sequence[int]) -> BoolArray:
        options, shifts = self.method.options, np.repeat(self.shifts, sizes)
        test = BatchTest(sizes, self.family, Method(self.method.name, options))
        rejected = np.empty((len(self.family), self.n_simulations), dtype=bool)
        step = max(1, _CELLS_AT_ONCE // (len(shifts) * len(sizes)))

        with Job("Power", self.n_simulations, options.progress) as job:

            def simulate(start: int) -> None:
                n_sets = min(step, self.n_simulations - start)
                values = self.noise.draw(
                    np.random.default_rng([options.seed, start]), n_sets, shifts
                )
                rejected[:, start : start + n_sets] = test.rejections(Batch(values, sizes))
                job.advance(n_sets)

            simulate(0)  # alone, so that the critical cuts are found once
            n_threads = thread_count(
                options.workers, len(shifts) * self.n_simulations > _WORTH_THREADS
            )
            job.run(simulate, range(step, self.n_simulations, step), n_threads)
        return rejected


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
