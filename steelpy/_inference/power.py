"""Power by simulating whole studies, and the search for a sample size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._data.noise import Noise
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
