"""The statistic of each test, for simulated studies and for their permutations alike.

Data come as *running counts*: ``below[t, g]`` counts the observations of group g in the t lowest
tie groups. Further axes number the data sets. For the control [1, 3] and the dose [3, 4], the tie
groups are 1, 3 and 4, and `below` is [[0, 0], [1, 0], [2, 1], [2, 2]].

Large statistics are evidence of a rise. Each class gets its p-values from the code of the fits.
"""

from abc import ABC, abstractmethod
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


def tie_factors(lengths: Array, total: int) -> FloatArray:
    """The two tie factors (see `moments`) of each data set, of shape (2, ...)."""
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
        """The statistic of each data set."""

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
        pairs = zip(self._distances(below), self.family.pairs, strict=True)
        return np.array([self._score(distance, pair, below) for distance, pair in pairs])

    def of(self, below: Array) -> FloatArray:
        if self.options.pairwise:
            return self.scores(below).max(axis=0)
        # Pairs of the same sizes have the same variance, so only their largest needs a score.
        distances = self._distances(below)
        pairs = self.family.pairs
        alike: dict[tuple[int, int], list[int]] = {}
        for position, (a, b) in enumerate(pairs):
            alike.setdefault((self.sizes[a], self.sizes[b]), []).append(position)
        scores = (self._score(distances[i].max(axis=0), pairs[i[0]], below) for i in alike.values())
        return reduce(np.maximum, scores)

    def _distances(self, below: Array) -> Array:
        """2 (W - E W) of each pair, and if two-sided its absolute value."""
        counts = np.diff(below[:, 1:], axis=0)
        centred = []
        for a in range(self.family.n_leading):
            placements = below[1:, a] + below[:-1, a] - self.sizes[a]
            centred.append((counts[:, a:] * placements[:, None]).sum(axis=0, dtype=below.dtype))
        return self.options.orient(np.concatenate(centred))

    def _score(self, distance: Array, pair: tuple[int, int], below: Array) -> FloatArray:
        na, nb = (self.sizes[group] for group in pair)
        if self.options.pairwise:
            factors = tie_factors(tie_lengths(below[:, list(pair)]), na + nb)
        else:
            # Permutations, on the last of four axes, all have the same pooled ties.
            unpermuted = below[..., :1] if below.ndim == 4 else below
            factors = tie_factors(tie_lengths(unpermuted), sum(self.sizes))
        return moments.standardize(distance, 2 * np.sqrt(moments.variance(na, nb, list(factors))))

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
    def critical_z(self) -> float: ...

    def tail(self, below: Array, threshold: float, method: Method) -> float:
        rank_sums = tuple(_rank_sums(below).tolist())
        step = Step(self.sizes, _ties_of(below), int(concordance(below, self.sizes)), rank_sums)
        one_sided = method.using(method.name, alternative="greater", progress=False)
        one_sided.budget = method.budget
        return TREND_TESTS[self.key]([step]).pvalues(one_sided).overall

    def _tie_factors(self, below: Array, has_ties: bool) -> FloatArray:
        return tie_factors(tie_lengths(below), sum(self.sizes)) if has_ties else np.ones(2)


class Concordance(TrendStatistic):
    key = "jonckheere"

    def of(self, below: Array) -> Array:
        return concordance(below, self.sizes)

    def z(self, below: Array, has_ties: bool) -> FloatArray:
        factors = self._tie_factors(below, has_ties)
        distance = self.of(below) / 2
        if self.options.use_continuity:
            distance -= self.options.correction(tie_lengths(below).max(axis=0) > 1)
        return _standardized(distance, moments.trend_variance(self.sizes, list(factors)))

    def critical_z(self) -> float:
        return float(-ndtri(self.level))


class LargestRise(TrendStatistic):
    key = "shirley"

    def of(self, below: Array) -> FloatArray:
        control, *doses = _rank_sums(below)
        pooled = np.zeros(control.shape)
        largest = np.full(control.shape, -np.inf)
        for rank_sum, size in zip(doses[::-1], np.cumsum(self.sizes[:0:-1]), strict=True):
            pooled += rank_sum
            np.maximum(largest, pooled / size, out=largest)
        return (largest - control / self.sizes[0]) / 2

    def z(self, below: Array, has_ties: bool) -> FloatArray:
        not_all_equal, all_differ = self._tie_factors(below, has_ties)
        total = sum(self.sizes)
        rank_variance = total * (total * not_all_equal + all_differ) / 12
        variance = rank_variance * (1 / self.sizes[0] + 1 / self.sizes[-1])
        return _standardized(self.of(below), variance)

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
    """Twice each group's sum of midranks less its mean, of shape (groups, ...)."""
    in_all = below.sum(axis=1, keepdims=True, dtype=below.dtype)
    centred_midranks = in_all[1:] + in_all[:-1] - in_all[-1]
    return (np.diff(below, axis=0) * centred_midranks).sum(axis=0, dtype=below.dtype)


def _standardized(distance: FloatArray, variance: FloatArray) -> FloatArray:
    return np.where(variance > 0, moments.standardize(distance, np.sqrt(variance)), -np.inf)
