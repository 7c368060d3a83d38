"""Power by simulating whole studies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._null.running import Job, thread_count
from .._procedures.batch import BatchTest, CriticalValues
from .._procedures.method import Method
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import FloatArray
from .arguments import check_study_size
from .noise import Noise

# Each chunk of studies has its own random stream, so changing this size changes seeded results.
_CELLS_AT_ONCE = 1 << 19
_WORTH_THREADS = 2e6
# Each thread holds a whole study, so very large ones take turns.
_TOO_LARGE_FOR_THREADS = 4e6


@dataclass(frozen=True)
class Rates:
    """Shares of the simulated studies."""

    each: FloatArray
    any: float
    all: float
    false: float


@dataclass(frozen=True)
class PlannedStudy:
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
        check_study_size(sizes)
        options, groups = self.method.options, np.repeat(np.arange(len(sizes)), sizes)
        method = Method(self.method.name, options)  # with a fresh budget
        thresholds, is_real, n_cells = (
            CriticalValues(method),
            self.effects != 0,
            len(groups) * len(sizes),
        )
        step, hits = max(1, _CELLS_AT_ONCE // n_cells), np.zeros(len(is_real) + 3, dtype=np.int64)

        with Job("Power", self.n_simulations, options.progress) as job:

            def simulate(start: int) -> None:
                n_sets = min(step, self.n_simulations - start)
                rng = np.random.default_rng([options.seed, start])
                batch = Batch(self.noise.draw(rng, n_sets, self.shifts[groups]), groups, len(sizes))
                rejected = BatchTest(batch, self.family, method).rejections(thresholds)
                # With no true effect, the chance of any rejection is the curve's end: the size.
                counted = rejected[is_real] if is_real.any() else rejected
                events = counted.any(axis=0), counted.all(axis=0), rejected[~is_real].any(axis=0)
                with job.lock:
                    hits[:] += np.vstack((*events, rejected)).sum(axis=1)
                job.advance(n_sets)

            simulate(0)  # alone, so that the critical cuts are found once
            worthwhile = len(groups) * self.n_simulations > _WORTH_THREADS
            workers = 1 if n_cells > _TOO_LARGE_FOR_THREADS else options.workers
            job.run(
                simulate, range(step, self.n_simulations, step), thread_count(workers, worthwhile)
            )
        shares = hits / self.n_simulations
        return Rates(shares[3:], *shares[:3].tolist())
