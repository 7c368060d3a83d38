"""The statistic of each test, for simulated studies and for their permutations alike.

Data come as *running counts*: ``below[t, g]`` counts the observations of group g in the t lowest
tie groups. For the control [1, 3] and the dose [3, 4], the tie groups are 1, 3 and 4, and `below`
is [[0, 0], [1, 0], [2, 1], [2, 2]]. Further axes, written "...", number the data sets: either
(studies,), or (patterns of ties, permutations).

Large statistics are evidence of a rise. Each class gets its p-values from the code of the fits.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar

import numpy as np
from scipy.special import ndtri

from .._null.asymptotic.williams import williams_tail
from .._null.design import Design
from .._procedures.method import Method, unstratified_design
from .._procedures.options import Options
from .._procedures.trend import TREND_TESTS
from .._ranks import moments
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._ranks.trend import Step, n_ordered_pairs
from .._typing import Array, FloatArray, IntArray

# Statistics closer than this are equal but for round-off.
ROUND_OFF = 1e-9


def running_counts(batch: Batch) -> Array:
    """Of shape (tie groups + 1, groups, data sets). All data sets have the same sizes."""
    counts = batch.counts.astype(sum_type(int(batch.sizes[:, 0].sum()))).transpose(2, 0, 1)
    below = np.zeros((len(counts) + 1, *counts.shape[1:]), dtype=counts.dtype)
    below[1:] = counts
    return np.cumsum(below, axis=0, out=below)


def sum_type(n_observations: int) -> np.dtype:
    """The narrowest signed type that holds twice the sum of all ranks."""
    return np.min_scalar_type(-n_observations * (n_observations + 1) - 1)


def tie_lengths(below: Array) -> Array:
    """Of shape (tie groups, ...). A tie group of other groups, or of padding, has length 0."""
    return np.diff(below.sum(axis=1, dtype=below.dtype), axis=0)


def _tie_factors(below: Array, total: int) -> FloatArray:
    """The tie factors (see `moments`) of each data set's `total` values, of shape (2, ...)."""
    lengths = tie_lengths(below)
    pairs = lengths * (lengths - 1)
    triples = np.einsum("t...,t...->...", pairs, lengths - 2, dtype=float)
    return moments.factors_of_many(np.array(float(total)), pairs.sum(axis=0, dtype=float), triples)


def _ties_of(below: Array) -> IntArray | None:
    """The lengths of one data set's tie groups, as a `Design` holds them."""
    lengths = tie_lengths(below).astype(np.int64)
    return lengths[lengths > 0] if lengths.max() > 1 else None


@dataclass(frozen=True)
class PlannedStatistic(ABC):
    """The one number by which a test judges groups of these sizes."""

    sizes: tuple[int, ...]
    options: Options  # the alternative is never "less": such data are negated instead

    @property
    def level(self) -> float:
        """The largest tail probability that is significant."""
        return self.options.alpha

    @abstractmethod
    def of(self, below: Array) -> Array:
        """The statistic of each data set, of shape (...)."""

    @abstractmethod
    def tail(self, below: Array, threshold: float, method: Method) -> float:
        """The null probability of reaching `threshold`, which this one data set gave."""

    def design(self, below: Array) -> Design:
        return Design(self.sizes, Family(len(self.sizes)), False, _ties_of(below))


@dataclass(frozen=True)
class LargestScore(PlannedStatistic):
    """Steel's test, and its all-pairs form."""

    family: Family

    def scores(self, below: Array) -> FloatArray:
        """Of shape (comparisons, ...)."""
        return np.array(list(self._scores(self._distances(below), self.family.pairs, below)))

    def of(self, below: Array) -> FloatArray:
        if self.options.pairwise:
            return self.scores(below).max(axis=0)
        # Pairs of the same sizes have the same variance, so only their largest needs a score.
        rows_by_sizes: dict[tuple[int, int], list[int]] = defaultdict(list)
        for row, (a, b) in enumerate(self.family.pairs):
            rows_by_sizes[self.sizes[a], self.sizes[b]].append(row)
        distances = self._distances(below)
        largest = [distances[rows].max(axis=0) for rows in rows_by_sizes.values()]
        pairs = [self.family.pairs[rows[0]] for rows in rows_by_sizes.values()]
        return reduce(np.maximum, self._scores(largest, pairs, below))

    def _distances(self, below: Array) -> Array:
        """2 (W - E W), and if two-sided its absolute value. The shape is (comparisons, ...)."""
        counts = np.diff(below[:, 1:], axis=0)  # without group 0, which is second in no pair
        centred = []
        for first in range(self.family.n_leading):
            # For each tie group, the first group's observations below it less those above it.
            placements = below[1:, first] + below[:-1, first] - self.sizes[first]
            later_groups = counts[:, first:]
            centred.append((later_groups * placements[:, None]).sum(axis=0, dtype=below.dtype))
        return self.options.orient(np.concatenate(centred))

    def _scores(
        self, distances: Iterable[Array], pairs: list[tuple[int, int]], below: Array
    ) -> Iterator[FloatArray]:
        """Each pair's distance, divided by the standard deviation of its 2 W."""
        pooled = None if self.options.pairwise else self._pooled_factors(below)
        for distance, (a, b) in zip(distances, pairs, strict=True):
            na, nb = self.sizes[a], self.sizes[b]
            factors = _tie_factors(below[:, [a, b]], na + nb) if pooled is None else pooled
            tau = np.sqrt(moments.variance(na, nb, list(factors)))
            yield moments.standardize(distance, 2 * tau)

    def _pooled_factors(self, below: Array) -> FloatArray:
        """Permutations leave the pooled ties as they are, so the first stands for them all."""
        has_permutations = below.ndim == 4
        return _tie_factors(below[..., :1] if has_permutations else below, sum(self.sizes))

    def design(self, below: Array) -> Design:
        return unstratified_design(self.sizes, self.family, _ties_of(below), self.options)

    def tail(self, below: Array, threshold: float, method: Method) -> float:
        null = method.null(self.design(below), quiet=True)
        return float(null.tail(np.array([[threshold]]))[0])


class TrendStatistic(PlannedStatistic):
    """One step of a trend test."""

    key: ClassVar[str]  # of TREND_TESTS

    @property
    def level(self) -> float:
        return self.options.alpha / 2 if self.options.two_sided else self.options.alpha

    @abstractmethod
    def z(self, below: Array, has_ties: bool) -> FloatArray:
        """What the asymptotic test compares with `critical_z`. It is -inf if nothing can vary."""

    @abstractmethod
    def critical_z(self) -> float:
        """The least `z` that is significant."""

    def tail(self, below: Array, threshold: float, method: Method) -> float:
        rank_sums = tuple(_rank_sums(below).tolist())
        step = Step(self.sizes, _ties_of(below), int(concordance(below, self.sizes)), rank_sums)
        one_sided = method.using(method.name, alternative="greater", progress=False)
        one_sided.budget = method.budget
        return TREND_TESTS[self.key]([step]).pvalues(one_sided).overall

    def _factors(self, below: Array, has_ties: bool) -> FloatArray:
        return _tie_factors(below, sum(self.sizes)) if has_ties else np.ones(2)


class Concordance(TrendStatistic):
    """Jonckheere's statistic, as `concordance` gives it."""

    key = "jonckheere"

    def of(self, below: Array) -> Array:
        return concordance(below, self.sizes)

    def z(self, below: Array, has_ties: bool) -> FloatArray:
        factors = self._factors(below, has_ties)
        distance = self.of(below) / 2
        if self.options.use_continuity:
            distance -= self.options.correction(tie_lengths(below).max(axis=0) > 1)
        return moments.score(distance, np.sqrt(moments.trend_variance(self.sizes, list(factors))))

    def critical_z(self) -> float:
        return float(-ndtri(self.level))


class LargestRise(TrendStatistic):
    """Shirley's statistic: the largest mean rank of the highest doses, less that of the control.

    The highest dose is taken alone, then pooled with the next lower dose, and so on.
    """

    key = "shirley"

    def of(self, below: Array) -> FloatArray:
        control, *doses = _rank_sums(below)
        pooled_sum, pooled_size = np.zeros(control.shape), 0
        largest = np.full(control.shape, -np.inf)
        for rank_sum, size in zip(reversed(doses), reversed(self.sizes[1:]), strict=True):
            pooled_sum += rank_sum
            pooled_size += size
            np.maximum(largest, pooled_sum / pooled_size, out=largest)
        return (largest - control / self.sizes[0]) / 2  # the rank sums were doubled

    def z(self, below: Array, has_ties: bool) -> FloatArray:
        not_all_equal, all_differ = self._factors(below, has_ties)
        total = sum(self.sizes)
        rank_variance = total * (total * not_all_equal + all_differ) / 12
        variance = rank_variance * (1 / self.sizes[0] + 1 / self.sizes[-1])
        return moments.score(self.of(below), np.sqrt(variance))

    def critical_z(self) -> float:
        from scipy.optimize import brentq  # slow to import

        # Williams' tail lies between the normal tail and twice that tail.
        low, high = -ndtri(self.level) - 1, -ndtri(self.level / 2) + 1
        return float(brentq(lambda z: williams_tail(self.sizes, z) - self.level, low, high))


TREND_STATISTICS: dict[str, type[TrendStatistic]] = {
    statistic.key: statistic for statistic in (Concordance, LargestRise)
}


def concordance(below: Array, sizes: tuple[int, ...]) -> Array:
    """2 (J - E J). Each observation scores 2 for a lower, and 1 for an equal, in earlier groups."""
    earlier = np.zeros_like(below[1:, 0])
    scores = np.zeros_like(earlier)
    for group in range(1, len(sizes)):
        earlier += below[1:, group - 1]
        earlier += below[:-1, group - 1]
        scores += (below[1:, group] - below[:-1, group]) * earlier
    return scores.sum(axis=0, dtype=below.dtype) - n_ordered_pairs(sizes)


def _rank_sums(below: Array) -> Array:
    """For each group, 2 (its sum of midranks - the mean of that sum), of shape (groups, ...)."""
    in_all = below.sum(axis=1, keepdims=True, dtype=below.dtype)
    centred_midranks = in_all[1:] + in_all[:-1] - in_all[-1]
    return (np.diff(below, axis=0) * centred_midranks).sum(axis=0, dtype=below.dtype)
