"""Which of many simulated studies a permutation test rejects, without a fit for each.

Without ties all studies have one null distribution, so a bisection finds the critical value.

With ties each study has its own. But a permutation only assigns the sorted observations to the
groups, so the same permutations serve every pattern of ties. A few hundred of them settle most
verdicts, and only the remaining studies get more.

Small groups have few possible p-values, and much of the power can hang on one that is near alpha.
So an unsettled p-value that many studies share is computed as ``fit(method="auto")`` computes it.
"""

from bisect import bisect_left
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._errors import Refusal
from .._null.design import distinct_rows
from .._null.shared import SharedNulls
from .._null.simulated import simulation_time, standard_error
from .._procedures.method import Method
from .._procedures.options import FIXED_SEED, Options
from .._procedures.procedure import PValues
from .._procedures.resampling import pvalues_by
from .._typing import Array, BoolArray, FloatArray, IntArray
from .statistics import PlannedStatistic, sum_type, tie_lengths


class Precision(NamedTuple):
    """How much work the verdicts get. Changing a value changes seeded results of "auto"."""

    n_hits: int  # a null distribution gets at most the permutations for so many hits at p = alpha
    unsettled_share: float  # of the studies, for which no more permutations are drawn
    common_share: float  # of the studies, from which on a shared p-value is that of a fit


# An unsettled verdict is usually still right: FINE adds about 0.005 to a power's standard error.
FINE = Precision(n_hits=4000, unsettled_share=0.03, common_share=0.005)
ROUGH = Precision(n_hits=1000, unsettled_share=0.12, common_share=0.08)

_SETTLED_STANDARD_ERRORS = 3
_FIRST_PERMUTATIONS = 256
_MOST_PERMUTATIONS = 1_600_000
_FEWEST_HITS = 20  # at p = alpha; with fewer, a simulated p-value is too coarse to judge
_MOST_BYTES = 1 << 27  # of the permutations that are kept
_WIDEST_BLOCK = 1 << 11  # permutations
_CELLS_AT_ONCE = 1 << 20
# A chunk with fewer studies than this says little about how common a p-value is.
_STUDIES_FOR_SHARES = 1000
# Statistics closer than this are equal but for round-off.
_ROUND_OFF = 1e-9


class _Questions(NamedTuple):
    """The distinct pairs of a pattern of ties and a threshold. Each field has one entry a pair."""

    pattern: IntArray
    threshold: FloatArray
    study: IntArray  # one study that asks it


class PermutationVerdicts:
    """The verdicts by "auto". For data without ties, also those by "exact" or "simulated"."""

    def __init__(
        self, method: Method, n_simulations: int, precision: Precision, tails: dict[Hashable, float]
    ) -> None:
        """`tails` keeps the p-values that were computed one by one, and may hold some already."""
        self._method = Method(method.name, method.options, SharedNulls())
        self._fewest_studies = min(n_simulations, _STUDIES_FOR_SHARES)
        self._precision = precision
        self._tails = tails
        self._brackets: dict[PlannedStatistic, list[float]] = {}
        self._blocks: dict[tuple[tuple[int, ...], int], Array] = {}

    def without_ties(self, statistic: PlannedStatistic, below: Array, observed: Array) -> BoolArray:
        """Which statistics are significant. `observed` has shape (studies,) or (any, studies)."""
        method = self._method
        if method.name == "auto":
            method = method.using("simulated", n_resamples=self._n_permutations(statistic))
        values, firsts, inverse = np.unique(
            observed.ravel(), return_index=True, return_inverse=True
        )
        n_studies = observed.shape[-1]
        studies = firsts % n_studies
        # The largest value known not to be significant, and the smallest that is.
        bracket = self._brackets.setdefault(statistic, [-np.inf, np.inf])

        def tail(i: int) -> float:
            return self._tail(statistic, below[..., studies[i]], values[i], method)

        def is_significant(i: int) -> bool:
            if bracket[0] < values[i] < bracket[1]:
                bracket[int(tail(i) <= statistic.level)] = values[i]
            return bool(values[i] >= bracket[1])

        first = bisect_left(range(len(values)), True, key=is_significant)
        verdicts = np.arange(len(values)) >= first
        if self._method.name == "auto":
            is_common = self._is_common(_asked_by_figure(inverse, n_studies), n_studies)
            for i in range(max(first - 2, 0), min(first + 2, len(values))):
                if is_common[i] and _is_unsettled(tail(i), statistic.level, method.n_resamples):
                    verdicts[i] = self._by_fit(statistic, below[..., studies[i]], values[i])
        return verdicts[inverse].reshape(observed.shape)

    def with_ties(
        self, statistic: PlannedStatistic, below: Array, observed: Array, n_studies: int
    ) -> BoolArray:
        """As `without_ties`, for some of the `n_studies` of a chunk."""
        edges, pattern_of_study = distinct_rows(_edges(below))
        patterns = np.broadcast_to(pattern_of_study, observed.shape).ravel()
        # A complex number holds a pair, and sorts far more quickly than a row does.
        pairs, firsts, inverse = np.unique(
            patterns + 1j * observed.ravel(), return_index=True, return_inverse=True
        )
        questions = _Questions(patterns[firsts], pairs.imag, firsts % observed.shape[-1])
        asked = _asked_by_figure(inverse, observed.shape[-1])
        tails, unsettled = self._estimate(statistic, edges, questions, asked, n_studies)
        verdicts = tails <= statistic.level
        for i in unsettled[self._is_common(asked, n_studies)[unsettled]]:
            study = below[..., questions.study[i]]
            verdicts[i] = self._by_fit(statistic, study, questions.threshold[i])
        return verdicts[inverse].reshape(observed.shape)

    def _estimate(
        self,
        statistic: PlannedStatistic,
        edges: Array,
        questions: _Questions,
        asked: IntArray,
        n_studies: int,
    ) -> tuple[FloatArray, IntArray]:
        """Each question's simulated p-value, and the numbers of the questions still unsettled."""
        hits = np.zeros(len(questions.pattern))
        tails = np.ones(len(hits))
        unsettled = np.arange(len(hits))
        is_open = np.ones(len(hits), dtype=bool)
        n_drawn = 0
        for block in self._permutations(statistic):
            patterns, thresholds = questions.pattern[unsettled], questions.threshold[unsettled]
            hits[unsettled] += _count_hits(statistic, block, edges, patterns, thresholds)
            n_drawn += block.shape[-1]
            tails[unsettled] = hits[unsettled] / n_drawn
            is_open[unsettled] = _is_unsettled(tails[unsettled], statistic.level, n_drawn)
            unsettled = np.flatnonzero(is_open)
            n_left = is_open[asked].sum(axis=1).max()
            are_few_left = n_left <= self._precision.unsettled_share * n_studies
            if not n_left or (are_few_left and n_drawn * statistic.level >= _FEWEST_HITS):
                break
        return tails, unsettled

    def _n_permutations(self, statistic: PlannedStatistic, most: int = _MOST_PERMUTATIONS) -> int:
        n_permutations = int(min(self._precision.n_hits / statistic.level, most))
        if n_permutations * statistic.level < _FEWEST_HITS:
            raise Refusal(
                'The groups are too large, or alpha is too small, to plan with method="auto". '
                'Use method="asymptotic".'
            )
        return n_permutations

    def _permutations(self, statistic: PlannedStatistic) -> Iterator[Array]:
        """Blocks of running counts, each of shape (observations + 1, groups, permutations)."""
        sizes = statistic.sizes
        dtype = np.min_scalar_type(max(sizes))
        n_fitting = _MOST_BYTES // ((sum(sizes) + 1) * len(sizes) * dtype.itemsize)
        n_permutations = self._n_permutations(statistic, min(n_fitting, _MOST_PERMUTATIONS))
        start = 0
        while start < n_permutations:
            width = min(max(start, _FIRST_PERMUTATIONS), _WIDEST_BLOCK, n_permutations - start)
            block = self._blocks.get((sizes, start))
            if block is None:
                rng = np.random.default_rng([self._method.options.seed, start, len(sizes)])
                block = _random_running_counts(sizes, width, rng, dtype)
                if sum(kept.nbytes for kept in self._blocks.values()) < 2 * _MOST_BYTES:
                    self._blocks[sizes, start] = block
            yield block
            start += width

    def _is_common(self, asked: IntArray, n_studies: int) -> BoolArray:
        """For each question, whether its answer can move some power by a notable amount."""
        n_questions = asked.max() + 1
        n_asked = reduce(np.maximum, (np.bincount(row, minlength=n_questions) for row in asked))
        return n_asked >= self._precision.common_share * max(n_studies, self._fewest_studies)

    def _tail(
        self, statistic: PlannedStatistic, below: Array, threshold: float, method: Method
    ) -> float:
        design = statistic.design(below)
        key = statistic, design.key, round(float(threshold), 9), method.name, method.n_resamples
        if key not in self._tails:
            _, pvalues = pvalues_by(_OneTail(statistic, below, float(threshold)), method)
            self._tails[key] = pvalues.overall
        return self._tails[key]

    def _by_fit(self, statistic: PlannedStatistic, below: Array, threshold: float) -> bool:
        options = replace(self._method.options, seed=FIXED_SEED, alpha=statistic.level)
        return self._tail(statistic, below, threshold, Method("auto", options)) <= statistic.level


@dataclass(frozen=True)
class _OneTail:
    """One p-value of one study, as a test that "auto" can run."""

    statistic: PlannedStatistic
    below: Array
    threshold: float

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        tail = self.statistic.tail(self.below, self.threshold, method)
        return PValues(np.array([tail]), tail, method.n_resamples)

    def simulation_time(self, options: Options) -> float:
        return simulation_time(self.statistic.design(self.below), options.n_resamples)

    def n_tails(self, options: Options) -> int:
        return 1


def _asked_by_figure(questions: IntArray, n_studies: int) -> IntArray:
    """The question that each study asks, with a row for each comparison's power.

    A last row is for the power of any rejection, which hangs on each study's largest statistic.
    """
    asked = questions.reshape(-1, n_studies)
    return np.vstack((asked, asked.max(axis=0)))


def _is_unsettled(tails: FloatArray | float, level: float, n_permutations: int) -> BoolArray:
    return np.abs(tails - level) < _SETTLED_STANDARD_ERRORS * standard_error(level, n_permutations)


def _edges(below: Array) -> IntArray:
    """Where each study's tie groups end, after a first 0. Rows are padded with the total."""
    lengths = tie_lengths(below).T.astype(np.int64)
    ends = lengths.cumsum(axis=1)
    ends = np.sort(np.where(lengths > 0, ends, ends[0, -1]), axis=1)
    return np.pad(ends, ((0, 0), (1, 0)))


def _random_running_counts(
    sizes: tuple[int, ...], width: int, rng: np.random.Generator, dtype: np.dtype
) -> Array:
    groups = np.arange(len(sizes))
    in_order = np.tile(np.repeat(groups, sizes), (width, 1))
    labels = np.ascontiguousarray(rng.permuted(in_order, axis=1).T, dtype=np.int16)
    below = np.zeros((sum(sizes) + 1, len(sizes), width), dtype=dtype)
    for i, label in enumerate(labels):
        np.add(below[i], label == groups[:, None].astype(np.int16), out=below[i + 1])
    return below


def _count_hits(
    statistic: PlannedStatistic,
    block: Array,
    edges: IntArray,
    patterns: IntArray,
    thresholds: FloatArray,
) -> IntArray:
    """For each question, the permutations that reach its threshold. `patterns` is sorted."""
    distinct, firsts, positions = np.unique(patterns, return_index=True, return_inverse=True)
    bounds = [*firsts.tolist(), len(patterns)]
    n_edges = (edges[distinct] < edges[0, -1]).sum(axis=1) + 1
    at_once = max(1, _CELLS_AT_ONCE // (int(n_edges.max()) * block[0].size))
    dtype = sum_type(sum(statistic.sizes))
    hits = np.zeros(len(patterns), dtype=np.int64)
    for start in range(0, len(distinct), at_once):
        stop = min(start + at_once, len(distinct))
        chosen = edges[distinct[start:stop], : n_edges[start:stop].max()]
        permuted = statistic.of(block[chosen.T].astype(dtype).swapaxes(1, 2))
        asked = slice(bounds[start], bounds[stop])
        reaches = permuted[positions[asked] - start] >= thresholds[asked, None] - _ROUND_OFF
        hits[asked] = reaches.sum(axis=1)
    return hits
