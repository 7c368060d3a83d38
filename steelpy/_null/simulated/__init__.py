"""The permutation distribution, by simulation (docs/method.md, "Three null distributions").

A *hit* is a permutation in which some score reaches its threshold, and

    tail = (1 + hits) / (1 + resamples).

Permutations are drawn in chunks. Each chunk has its own random stream, fixed by the seed and the
chunk's position, and only the counts of hits are kept. So the result does not depend on the number
of threads, memory does not grow with the resamples, and every call sees the same permutations.

    draws, walk     random integers; from them, permutations and the pairs' statistics
    scorer, strata  the scores that are compared with thresholds, without strata and with them
    trend           the statistics of the trend tests
    reused          permutations that serve many tie patterns, for the diagnostics
    cost            how long a simulation takes
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..._errors import Note, Refusal
from ..._typing import Array, FloatArray, IntArray
from ..design import Design, distinct_rows
from ..running import Job, thread_count
from ..shared import SharedNulls
from . import walk
from .cost import simulation_time
from .scorer import ChunkScorer
from .strata import scorer_for

# ``score(assign, width)`` draws a chunk of permutations. Its result's last axis has length `width`.
ScoreChunk = Callable[[walk.Assigning, int], Array]
# ``count(scores)`` gives the hits in such a chunk, for each tail that is being estimated.
CountHits = Callable[[Array], IntArray | list[int]]

# A chunk is wide enough to hide Python's overhead, and narrow enough to stay in cache.
# Each chunk has its own random stream, so changing these three changes seeded results.
_CHUNK_BYTES = 1 << 19
_NARROWEST_CHUNK = 1 << 9
_WIDEST_CHUNK = 1 << 17

_SECONDS_WORTH_THREADS = 0.005  # a shorter simulation would not repay starting them


def standard_error(probabilities: FloatArray | float, n_draws: int) -> FloatArray:
    """The binomial standard error of each probability. A number or a Series stays that kind."""
    return np.sqrt(probabilities * (1 - probabilities) / n_draws)


@dataclass(frozen=True)
class SimulatedNull:
    """The `Null` that is estimated from `n_resamples` random permutations.

    `shared`, if given, keeps the scores for a study's other tests that have the same design.
    """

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
        limits = self._scorer.limits(thresholds)  # (rows, comparisons)
        # Among comparisons whose limits agree in every row, only the largest score matters.
        columns, column_of_comparison = distinct_rows(limits.T)
        members = [np.flatnonzero(column_of_comparison == i) for i in range(len(columns))]
        rows, row_numbers = distinct_rows(columns.T)

        def count_hits(scores: Array) -> list[int]:
            largest = np.array([scores[comparisons].max(axis=0) for comparisons in members])
            return [int(np.count_nonzero((largest >= row[:, None]).any(axis=0))) for row in rows]

        tails = self.share_of_permutations("pairs", self._scorer.score_chunk, count_hits, len(rows))
        return tails[row_numbers]

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        limits = self._scorer.limits(thresholds[None, :]).T  # (comparisons, 1)

        def count_hits(scores: Array) -> IntArray:
            return (scores >= limits).sum(axis=1)

        return self.share_of_permutations(
            "pairs", self._scorer.score_chunk, count_hits, len(limits)
        )

    def share_of_permutations(
        self, name: str, score: ScoreChunk, count: CountHits, n_tails: int
    ) -> FloatArray:
        """(1 + hits) / (1 + resamples), for each of the `n_tails` counts that `count` returns.

        `name` tells the statistics of one design apart, when their scores are kept in `shared`.
        """
        key = name, self.design.key, self.n_resamples, self.seed
        kept_chunks = None if self.shared is None else self.shared.scores(key)
        if kept_chunks is not None:
            hits = np.array([count(scores) for scores in kept_chunks], dtype=np.int64).sum(axis=0)
        else:
            hits, chunks_to_keep = self._simulate(score, count, n_tails)
            if self.shared is not None and chunks_to_keep:
                self.shared.keep(key, chunks_to_keep)
        return (1 + hits) / (1 + self.n_resamples)

    def _simulate(
        self, score: ScoreChunk, count: CountHits, n_tails: int
    ) -> tuple[IntArray, list[Array]]:
        """The hits, and also every chunk of scores if `shared` can hold them all."""
        hits = np.zeros(n_tails, dtype=np.int64)
        chunks_to_keep: list[Array] = []
        chunk_width = _chunk_width(self.design, self.n_resamples)
        starts = range(0, self.n_resamples, chunk_width)
        is_long = simulation_time(self.design, self.n_resamples) > _SECONDS_WORTH_THREADS
        n_threads = min(thread_count(self.workers, is_long), len(starts))

        with Job("Simulating", self.design.total * self.n_resamples, self.progress) as job:

            def simulate_chunk(start: int) -> None:
                width = min(chunk_width, self.n_resamples - start)
                rng = walk.chunk_generator(self.seed, start)
                scores = score(partial(walk.assign_tie_groups, rng, job.advance), width)
                chunk_hits = count(scores)
                bytes_of_all_chunks = scores.nbytes // width * self.n_resamples
                with job.lock:
                    hits[:] += chunk_hits
                    if self.shared is not None and self.shared.has_room_for(bytes_of_all_chunks):
                        chunks_to_keep.append(scores)

            job.run(simulate_chunk, starts, n_threads)
        return hits, chunks_to_keep

    @cached_property
    def _scorer(self) -> ChunkScorer:
        return scorer_for(self.design)


def _chunk_width(design: Design, n_resamples: int) -> int:
    """How many permutations a chunk has. The last chunk may have fewer."""
    bytes_per_permutation = design.family.n_groups * walk.count_type(design).itemsize
    widest = int(np.clip(_CHUNK_BYTES // bytes_per_permutation, _NARROWEST_CHUNK, _WIDEST_CHUNK))
    # An even number of equal chunks shares out well, at least between two threads.
    # Seeded results depend on this division too.
    n_chunks = 2 * math.ceil(n_resamples / (2 * widest))
    return math.ceil(n_resamples / n_chunks)
