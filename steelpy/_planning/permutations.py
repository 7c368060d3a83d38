"""Which of many simulated studies a permutation test rejects, without a fit for each.

Without ties all studies have one null distribution, so a bisection finds the critical value.

With ties each study has its own. But a permutation only assigns the sorted observations to the
groups, so the same permutations serve every pattern of ties. A few hundred of them settle most
verdicts, and only the remaining studies get more.

Small groups have few possible p-values, and much of the power can hang on one that is near alpha.
So an unsettled p-value that many studies share is computed as ``fit(method="auto")`` computes it.

A *question* is one p-value to be found: a pattern of ties and a threshold. Many studies may ask the
same question. `statistics` explains the running counts `below`.
"""

from bisect import bisect_left
from collections import defaultdict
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
from .statistics import ROUND_OFF, PlannedStatistic, sum_type, tie_lengths


class Precision(NamedTuple):
    """How much work the verdicts get. Changing a value changes seeded results of "auto"."""

    n_hits: int  # the most permutations of a null distribution are n_hits / alpha
    unsettled_share: float  # drawing stops once only this share of the studies is unsettled
    common_share: float  # an unsettled question gets a fit if this share of the studies asks it


# An unsettled verdict is usually still right: FINE adds about 0.005 to a power's standard error.
FINE = Precision(n_hits=4000, unsettled_share=0.03, common_share=0.005)
ROUGH = Precision(n_hits=1000, unsettled_share=0.12, common_share=0.08)

_SETTLED_STANDARD_ERRORS = 3
_FIRST_PERMUTATIONS = 256
_MOST_PERMUTATIONS = 1_600_000
_FEWEST_HITS = 20  # at p = alpha; with fewer, a simulated p-value is too coarse to judge
_MOST_BYTES = 1 << 27  # of the permutations for one set of sizes; twice as much is kept in all
_WIDEST_BLOCK = 1 << 11  # permutations
_CELLS_AT_ONCE = 1 << 20
# A chunk with fewer studies than this says little about how common a p-value is.
_STUDIES_FOR_SHARES = 1000


class _Questions(NamedTuple):
    """The distinct questions of some studies, sorted by pattern and then by threshold."""

    edges: IntArray  # (patterns, tie groups + 1), as `_edges` gives them
    pattern: IntArray  # (questions,): a row of `edges`
    threshold: FloatArray  # (questions,)
    study: IntArray  # (questions,): one study that asks it
    asked: IntArray  # in the shape of `observed`: the question of each statistic

    @classmethod
    def of(cls, below: Array, observed: Array) -> "_Questions":
        edges, pattern_of_study = distinct_rows(_edges(below))
        patterns = np.broadcast_to(pattern_of_study, observed.shape).ravel()
        # A complex number holds a pair, and sorts far more quickly than a row does.
        pairs, firsts, asked = np.unique(
            patterns + 1j * observed.ravel(), return_index=True, return_inverse=True
        )
        studies = firsts % observed.shape[-1]
        return cls(edges, patterns[firsts], pairs.imag, studies, asked.reshape(observed.shape))


@dataclass
class _CriticalRange:
    """What is known of a critical value: it is above `accepted`, and at most `rejected`."""

    accepted: float = -np.inf
    rejected: float = np.inf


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
        self._ranges: dict[PlannedStatistic, _CriticalRange] = defaultdict(_CriticalRange)
        self._blocks: dict[tuple[tuple[int, ...], int], Array] = {}  # by sizes and start

    def without_ties(self, statistic: PlannedStatistic, below: Array, observed: Array) -> BoolArray:
        """Which statistics are significant. `observed` is (studies,) or (comparisons, studies)."""
        method = self._method
        if method.name == "auto":
            method = method.using("simulated", n_resamples=self._n_permutations(statistic))
        values, firsts, asked = np.unique(observed.ravel(), return_index=True, return_inverse=True)
        asked = asked.reshape(observed.shape)
        n_studies = observed.shape[-1]
        studies = firsts % n_studies  # for each value, one study that has it
        known = self._ranges[statistic]

        def tail(i: int) -> float:
            return self._tail(statistic, below[..., studies[i]], values[i], method)

        def is_significant(i: int) -> bool:
            if known.accepted < values[i] < known.rejected:
                if tail(i) <= statistic.level:
                    known.rejected = values[i]
                else:
                    known.accepted = values[i]
            return bool(values[i] >= known.rejected)

        critical = bisect_left(range(len(values)), True, key=is_significant)
        verdicts = np.arange(len(values)) >= critical
        if self._method.name == "auto":
            # The simulation may have misjudged the two values on each side of the critical one.
            is_common = self._is_common(asked, n_studies)
            for i in range(max(critical - 2, 0), min(critical + 2, len(values))):
                if is_common[i] and _is_unsettled(tail(i), statistic.level, method.n_resamples):
                    verdicts[i] = self._by_fit(statistic, below[..., studies[i]], values[i])
        return verdicts[asked]

    def with_ties(
        self, statistic: PlannedStatistic, below: Array, observed: Array, n_studies: int
    ) -> BoolArray:
        """As `without_ties`, for some of the `n_studies` of a chunk."""
        questions = _Questions.of(below, observed)
        tails, is_unsettled = self._simulated_tails(statistic, questions, n_studies)
        verdicts = tails <= statistic.level
        for i in np.flatnonzero(is_unsettled & self._is_common(questions.asked, n_studies)):
            study = below[..., questions.study[i]]
            verdicts[i] = self._by_fit(statistic, study, questions.threshold[i])
        return verdicts[questions.asked]

    def _simulated_tails(
        self, statistic: PlannedStatistic, questions: _Questions, n_studies: int
    ) -> tuple[FloatArray, BoolArray]:
        """Each question's simulated p-value, and whether it is still unsettled."""
        n_questions = len(questions.pattern)
        hits, tails = np.zeros(n_questions), np.ones(n_questions)
        is_unsettled = np.ones(n_questions, dtype=bool)
        asked_by_power = _by_power(questions.asked)
        n_drawn = 0
        for block in self._permutations(statistic):
            chosen = np.flatnonzero(is_unsettled)
            hits[chosen] += _count_hits(statistic, block, questions, chosen)
            n_drawn += block.shape[-1]
            tails[chosen] = hits[chosen] / n_drawn
            is_unsettled[chosen] = _is_unsettled(tails[chosen], statistic.level, n_drawn)
            n_studies_left = is_unsettled[asked_by_power].sum(axis=1).max()
            are_few_left = n_studies_left <= self._precision.unsettled_share * n_studies
            can_judge_the_rest = n_drawn * statistic.level >= _FEWEST_HITS
            if not n_studies_left or (are_few_left and can_judge_the_rest):
                break
        return tails, is_unsettled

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
        bytes_of_each = (sum(sizes) + 1) * len(sizes) * dtype.itemsize
        most = min(_MOST_BYTES // bytes_of_each, _MOST_PERMUTATIONS)
        n_permutations = self._n_permutations(statistic, most)
        start = 0
        while start < n_permutations:
            # Each block doubles the number drawn, up to the widest.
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
        counts = (np.bincount(row, minlength=n_questions) for row in _by_power(asked))
        n_asked = reduce(np.maximum, counts)
        return n_asked >= self._precision.common_share * max(n_studies, self._fewest_studies)

    def _tail(
        self, statistic: PlannedStatistic, below: Array, threshold: float, method: Method
    ) -> float:
        """The p-value of one study, by the code of a fit."""
        design = statistic.design(below)
        key = statistic, design.key, round(float(threshold), 9), method.name, method.n_resamples
        if key not in self._tails:
            _, pvalues = pvalues_by(_OneTail(statistic, below, float(threshold)), method)
            self._tails[key] = pvalues.overall
        return self._tails[key]

    def _by_fit(self, statistic: PlannedStatistic, below: Array, threshold: float) -> bool:
        """The verdict that ``fit(method="auto")`` gives one study."""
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


def _by_power(asked: IntArray) -> IntArray:
    """The question that decides each power in each study, of shape (comparisons + 1, studies).

    The last row is for the power of any rejection. That hangs on a study's largest statistic, whose
    question has the largest number.
    """
    asked = np.atleast_2d(asked)
    return np.vstack((asked, asked.max(axis=0)))


def _is_unsettled(tails: FloatArray | float, level: float, n_permutations: int) -> BoolArray:
    return np.abs(tails - level) < _SETTLED_STANDARD_ERRORS * standard_error(level, n_permutations)


def _edges(below: Array) -> IntArray:
    """Each study's pattern of ties, of shape (studies, tie groups + 1).

    A row has 0, and then where each tie group ends. It is padded with the number of observations:
    the values 1, 3, 3, 4 give 0, 1, 3, 4, and perhaps further 4s.
    """
    lengths = tie_lengths(below).T.astype(np.int64)
    ends = lengths.cumsum(axis=1)
    total = ends[0, -1]
    ends = np.sort(np.where(lengths > 0, ends, total), axis=1)  # empty tie groups go last
    return np.pad(ends, ((0, 0), (1, 0)))


def _random_running_counts(
    sizes: tuple[int, ...], width: int, rng: np.random.Generator, dtype: np.dtype
) -> Array:
    """`below` for `width` permutations of untied observations. Its rows at `_edges` add ties."""
    groups = np.arange(len(sizes))
    in_order = np.tile(np.repeat(groups, sizes), (width, 1))
    labels = np.ascontiguousarray(rng.permuted(in_order, axis=1).T, dtype=np.int16)
    below = np.zeros((sum(sizes) + 1, len(sizes), width), dtype=dtype)
    for i, label in enumerate(labels):
        np.add(below[i], label == groups[:, None].astype(np.int16), out=below[i + 1])
    return below


def _count_hits(
    statistic: PlannedStatistic, block: Array, questions: _Questions, chosen: IntArray
) -> IntArray:
    """For each chosen question, the permutations in `block` that reach its threshold."""
    thresholds = questions.threshold[chosen] - ROUND_OFF
    patterns, firsts, pattern_of_question = np.unique(
        questions.pattern[chosen], return_index=True, return_inverse=True
    )
    first_question = np.append(firsts, len(chosen))  # of each pattern, and then the end
    edges = questions.edges[patterns]
    total = sum(statistic.sizes)
    n_edges = (edges < total).sum(axis=1) + 1  # without the padding
    n_at_once = max(1, _CELLS_AT_ONCE // (int(n_edges.max()) * block[0].size))

    hits = np.zeros(len(chosen), dtype=np.int64)
    for start in range(0, len(patterns), n_at_once):
        stop = min(start + n_at_once, len(patterns))
        some_edges = edges[start:stop, : n_edges[start:stop].max()]
        below = block[some_edges.T].astype(sum_type(total)).swapaxes(1, 2)
        permuted = statistic.of(below)  # (patterns, permutations)
        some = slice(first_question[start], first_question[stop])
        reaches = permuted[pattern_of_question[some] - start] >= thresholds[some, None]
        hits[some] = reaches.sum(axis=1)
    return hits
