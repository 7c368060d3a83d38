"""The randomization distribution, by simulation.

Splits are drawn in chunks, each from a stream fixed by the seed and the chunk's number, and
only counts of hits are kept. So the result does not depend on the number of threads, memory
does not grow with the resamples, and every question put to one null sees the same splits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._errors import Note, Refusal
from ..._typing import Array, FloatArray, IntArray
from ..design import ROUNDING_SLACK, Design, StratifiedDesign, distinct_rows
from ..running import Job, thread_count
from ..shared import SharedNulls
from . import walk
from .strata import summed_scores

Score = Callable[[walk.Assigning, int], Array]
Count = Callable[[Array], IntArray | list[int]]

# Each chunk has its own random stream, so changing these three changes seeded results.
_CHUNK_BYTES = 1 << 19
_NARROWEST_CHUNK = 1 << 9
_WIDEST_CHUNK = 1 << 17
_WORTH_THREADS = 0.005  # seconds
# The cost of one byte of an array operation and of Python's turn for each value dealt; and, in
# such bytes, of a hypergeometric draw and of a pair's tie term. These costs decide how many
# resamples "auto" can afford, so changing them can change its seeded results on large data.
_CELL_SECONDS, _STEP_SECONDS = 1.5e-10, 2e-5
_HYPERGEOMETRIC_CELLS, _OWN_TIES_CELLS = 800, 50


def simulation_time(design: Design, n_resamples: int) -> float:
    """Roughly the seconds on one core. It is a formula, so what depends on it repeats."""
    lengths = np.ones(1) if design.ties is None else design.ties
    repeats = design.total if design.ties is None else 1
    is_walked = lengths <= walk.largest_walked_tie_group(design)
    n_walked, n_groups = repeats * float(lengths[is_walked].sum()), design.family.n_groups
    cells = n_walked * (n_groups + 4) + repeats * len(lengths) * len(design.family)
    cells *= walk.score_type(design).itemsize ** 0.5
    cells += _HYPERGEOMETRIC_CELLS * (n_groups - 1) * int((~is_walked[:-1]).sum())
    if design.variance_is_random:
        cells += _OWN_TIES_CELLS * len(design.family) * (int((lengths > 1).sum()) + 3)
    return _CELL_SECONDS * cells * n_resamples + _STEP_SECONDS * (n_walked + 20)


def standard_error(shares: Any, n_draws: int) -> Any:
    """Of a share, or of an array or Series of them, estimated from so many draws."""
    return np.sqrt(shares * (1 - shares) / n_draws)


@dataclass(frozen=True)
class SimulatedNull:
    design: Design
    n_resamples: int
    seed: int
    workers: int | None = None
    progress: bool = False
    shared: SharedNulls | None = None
    batch = 128

    def __post_init__(self) -> None:
        if self.design.total > walk.MAX_OBSERVATIONS:
            raise Refusal(
                Note(
                    f"Simulation takes at most {walk.MAX_OBSERVATIONS:,} observations, and these "
                    f"counts stand for {self.design.total:,}.",
                    "Use method='asymptotic'.",
                )
            )

    def tail(self, thresholds: FloatArray) -> FloatArray:
        limits = self._limits(thresholds)
        # Comparisons that share every limit need only their largest score looked at.
        columns, kinds = distinct_rows(limits.T)
        members = [np.flatnonzero(kinds == kind) for kind in range(len(columns))]
        rows, questions = distinct_rows(columns.T)

        def count(scores: Array) -> list[int]:
            largest = np.array([scores[alike].max(axis=0) for alike in members])
            return [int(np.count_nonzero((largest >= row[:, None]).any(axis=0))) for row in rows]

        return self._estimate(count, len(rows))[questions]

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        limits = self._limits(thresholds[None, :]).T
        return self._estimate(lambda scores: (scores >= limits).sum(axis=1), len(limits))

    def _limits(self, thresholds: FloatArray) -> Array:
        """The cuts on the scale of `_scores`."""
        design = self.design
        if not design.variance_is_random:
            return design.doubled_thresholds(thresholds).astype(walk.score_type(design))
        lowered = thresholds * (1 - ROUNDING_SLACK * np.sign(thresholds))
        return np.broadcast_to(lowered, (len(thresholds), len(design.family)))

    def _scores(self, permutations: walk.PermutedScores) -> Array:
        """2 W, folded about its mean if two-sided; or z, if each split has its own variance."""
        design, (doubled, tie_terms) = self.design, permutations
        products = np.array(design.products, dtype=doubled.dtype)[:, None]
        if design.two_sided:
            doubled = np.maximum(doubled, products + products - doubled)
        if tie_terms is None:
            return doubled
        sizes = np.array(design.sizes, dtype=tie_terms.dtype)
        n = (sizes[design.family.first] + sizes[design.family.second])[:, None]
        untied = (n**3 - n - tie_terms).astype(float)
        doubled_tau = np.sqrt(untied * (products / (3.0 * n * (n - 1)).astype(float)))
        centred = doubled.astype(np.int64) - products.astype(np.int64)
        return centred / np.where(untied > 0, doubled_tau, np.inf)

    def _estimate(self, count: Count, n: int) -> FloatArray:
        def score(assign: walk.Assigning, width: int) -> Array:
            design = self.design
            if isinstance(design, StratifiedDesign):
                return self._scores(walk.PermutedScores(summed_scores(design, assign, width), None))
            return self._scores(walk.pair_scores(design, assign(design, width), width))

        return self.share_of_permutations("pairs", score, count, n)

    def share_of_permutations(self, name: str, score: Score, count: Count, n: int) -> FloatArray:
        """(1 + hits) / (1 + resamples) for `n` questions about the statistic of this name.

        `score` gives it for a chunk of splits, and `count` the hits among those.
        """
        key = name, self.design.key, self.n_resamples, self.seed
        if self.shared is not None and (known := self.shared.scores(key)) is not None:
            hits = np.array([count(scores) for scores in known], dtype=np.int64).sum(axis=0)
            return (1 + hits) / (1 + self.n_resamples)
        design, width = self.design, self._chunk_width()
        hits, kept = np.zeros(n, dtype=np.int64), list[Array]()
        starts = range(0, self.n_resamples, width)
        worthwhile = simulation_time(design, self.n_resamples) > _WORTH_THREADS

        with Job("Simulating", design.total * self.n_resamples, self.progress) as job:

            def simulate(start: int) -> None:
                size = min(width, self.n_resamples - start)
                rng = np.random.Generator(np.random.SFC64([self.seed, start]))
                scores = score(partial(walk.assign_tie_groups, rng, job.advance), size)
                found, n_bytes = count(scores), scores.nbytes // size * self.n_resamples
                with job.lock:
                    hits[:] += found
                    if self.shared is not None and self.shared.has_room_for(n_bytes):
                        kept.append(scores)

            job.run(simulate, starts, min(thread_count(self.workers, worthwhile), len(starts)))
        if self.shared is not None and kept:
            self.shared.keep(key, kept)
        return (1 + hits) / (1 + self.n_resamples)

    def _chunk_width(self) -> int:
        """Wide enough to hide Python's overhead, narrow enough to stay in cache."""
        design = self.design
        row_bytes = design.family.n_groups * walk.room_type(design).itemsize
        widest = int(np.clip(_CHUNK_BYTES // row_bytes, _NARROWEST_CHUNK, _WIDEST_CHUNK))
        # An even number of equal chunks shares out well, at least between two threads.
        # Seeded results depend on this division too.
        n_chunks = 2 * -(-self.n_resamples // (2 * widest))
        return -(-self.n_resamples // n_chunks)
