"""Power by simulating whole studies, a chunk of them at a time, and counting the rejections.

A true effect is a comparison whose two groups have different shifts.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .._null.running import Job, thread_count
from .._procedures.method import Method
from .._ranks.family import Family
from .._typing import BoolArray, FloatArray, IntArray
from .arguments import check_study_size
from .noise import Noise
from .permutations import FINE, PermutationVerdicts, Precision
from .verdicts import ChunkTest

# The cells in a chunk, which then takes 4 MB. A study has groups times observations of them.
# Each chunk has its own random stream, so changing this number changes seeded results.
_CELLS_AT_ONCE = 1 << 19
# With fewer simulated observations in all, threads cost more than they save.
_OBSERVATIONS_WORTH_THREADS = 2e6
# Each thread holds a whole study in memory, so studies with more cells are simulated in turn.
_MOST_CELLS_WITH_THREADS = 4e6


class RejectionRates(NamedTuple):
    """Shares of the simulated studies. The attributes of `Power` explain them."""

    any: float
    all: float
    familywise_error: float
    each: FloatArray  # (comparisons,)


@dataclass(frozen=True)
class PlannedStudy:
    """Everything about a planned study but its sizes."""

    shifts: FloatArray  # (groups,), with the control's 0 first
    family: Family
    noise: Noise
    method: Method
    n_simulations: int
    test: str  # "steel", or a key of TREND_TESTS
    precision: Precision = FINE  # of "auto"
    known_tails: dict[Hashable, float] = field(default_factory=dict)  # which its copies share

    def quietly(self, method_name: str, n_simulations: int) -> "PlannedStudy":
        """The same study by another method, and without a progress bar."""
        method = self.method.using(method_name, progress=False)
        return replace(self, method=method, n_simulations=n_simulations)

    @property
    def effects(self) -> FloatArray:
        """The difference between the two shifts of each comparison."""
        return self.shifts[self.family.second] - self.shifts[self.family.first]

    def rejection_rates(self, sizes: Sequence[int]) -> RejectionRates:
        """Simulate the studies at these sizes. A seed gives every test the same studies."""
        check_study_size(sizes)
        options = self.method.options
        method = Method(self.method.name, options)  # each set of sizes gets a fresh exact budget
        permutations = PermutationVerdicts(
            method, self.n_simulations, self.precision, self.known_tails
        )
        test = ChunkTest(self.test, tuple(sizes), self.family, method, permutations)
        groups = np.repeat(np.arange(len(sizes)), sizes)
        is_true_effect = self.effects != 0
        chunk_size = max(1, _CELLS_AT_ONCE // (len(sizes) * len(groups)))
        totals = np.zeros(3 + len(self.family), dtype=np.int64)  # as `_count_events` orders them

        with Job("Power", self.n_simulations, options.progress) as job:

            def simulate_chunk(start: int) -> None:
                n_sets = min(chunk_size, self.n_simulations - start)
                rng = np.random.default_rng([options.seed, start])
                values = self.noise.draw(rng, n_sets, self.shifts[groups])
                counts = _count_events(test.rejections(values, groups), is_true_effect)
                with job.lock:
                    totals[:] += counts
                job.advance(n_sets)

            simulate_chunk(0)  # before the threads start, so that critical values are found once
            later_starts = range(chunk_size, self.n_simulations, chunk_size)
            n_threads = self._n_threads(sizes) if test.allows_threads else 1
            job.run(simulate_chunk, later_starts, n_threads)

        rates = totals / self.n_simulations
        any_rate, all_rate, familywise_error = rates[:3].tolist()
        return RejectionRates(any_rate, all_rate, familywise_error, each=rates[3:])

    def _n_threads(self, sizes: Sequence[int]) -> int:
        n_observations = sum(sizes)
        is_worthwhile = n_observations * self.n_simulations > _OBSERVATIONS_WORTH_THREADS
        is_too_large = n_observations * len(sizes) > _MOST_CELLS_WITH_THREADS
        return thread_count(1 if is_too_large else self.method.options.workers, is_worthwhile)


def _count_events(rejected: BoolArray, is_true_effect: BoolArray) -> IntArray:
    """How many studies have each event of `RejectionRates`, in the order of its fields.

    `rejected` has shape (comparisons, studies). The result has shape (3 + comparisons,).
    """
    # With no true effect all comparisons count, so that a power curve ends at the test's size.
    detections = rejected[is_true_effect] if is_true_effect.any() else rejected
    has_false_rejection = rejected[~is_true_effect].any(axis=0)
    events = (detections.any(axis=0), detections.all(axis=0), has_false_rejection, rejected)
    return np.vstack(events).sum(axis=1)
