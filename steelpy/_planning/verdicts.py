"""What the planned test rejects in each of a chunk of simulated studies.

Every result has shape (comparisons, studies). `statistics` explains the running counts `below`.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from .._null.design import distinct_rows
from .._procedures.batch import BatchTest
from .._procedures.closed import all_subsets
from .._procedures.critical_curves import CriticalCurves
from .._procedures.method import Method
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import Array, BoolArray, FloatArray, IntArray
from .permutations import PermutationVerdicts
from .statistics import (
    ROUND_OFF,
    TREND_STATISTICS,
    LargestScore,
    PlannedStatistic,
    TrendStatistic,
    concordance,
    running_counts,
)


class ChunkTest:
    """One test of studies that all have the same sizes. It keeps its critical values."""

    def __init__(
        self,
        test: str,
        sizes: tuple[int, ...],
        family: Family,
        method: Method,
        permutations: PermutationVerdicts,
    ) -> None:
        self._test = test
        self._sizes = sizes
        self._family = family
        self._method = method
        self._permutations = permutations
        self._curves = CriticalCurves(method)
        self._critical_z = cache(lambda statistic: statistic.critical_z())
        # A fall is a rise of the negated response.
        options = method.options
        self._options = options if options.two_sided else replace(options, alternative="greater")

    @property
    def allows_threads(self) -> bool:
        """False where `PermutationVerdicts` is used, which learns from each chunk."""
        name = self._method.name
        return name == "asymptotic" or (self._test == "steel" and name != "auto")

    def rejections(self, values: FloatArray, groups: IntArray) -> BoolArray:
        """The verdicts on `values`, (studies, observations). `groups` is (observations,)."""
        method = self._method
        batch = Batch(values, groups, len(self._sizes))
        has_ties = batch.has_ties
        if has_ties and method.name in ("exact", "simulated"):
            raise ValueError(
                f"With ties, method={method.name!r} needs a new null distribution for each "
                'simulated study. Use method="asymptotic", or method="auto" for the exact test.'
            )
        if self._test == "steel" and method.name != "auto":
            return BatchTest(batch, self._family, method).rejections(self._curves)

        below = running_counts(batch)
        if method.options.alternative == "less":
            below = _negated(below)
        if self._test != "steel":
            return self._trend(below, has_ties)
        if method.options.closed and has_ties:
            return self._over_every_subset(below)
        statistic = LargestScore(self._sizes, self._options, self._family)
        scores = statistic.scores(below)
        if method.options.closed:
            return self._stepped_down(below, scores)
        return self._significant(statistic, below, scores, has_ties, len(batch))

    def _significant(
        self,
        statistic: PlannedStatistic,
        below: Array,
        observed: Array,
        has_ties: bool,
        n_studies: int,
    ) -> BoolArray:
        if has_ties:
            return self._permutations.with_ties(statistic, below, observed, n_studies)
        return self._permutations.without_ties(statistic, below, observed)

    def _with_control(self, treatment_sizes: list[int]) -> LargestScore:
        sizes = (self._sizes[0], *treatment_sizes)
        return LargestScore(sizes, self._options, Family(len(sizes)))

    def _over_every_subset(self, below: Array) -> BoolArray:
        """Closed testing with ties. A subset is tested only where it can still change a verdict."""
        n_studies = below.shape[-1]
        rejected = np.ones((len(self._family), n_studies), dtype=bool)
        for subset in all_subsets(len(self._family)):
            studies = np.flatnonzero(rejected[subset].any(axis=0))
            if not len(studies):
                continue
            # In order of size, so that more subsets share their permutations.
            treatments = sorted((i + 1 for i in subset), key=self._sizes.__getitem__)
            statistic = self._with_control([self._sizes[i] for i in treatments])
            part = below[:, [0, *treatments]].take(studies, axis=-1)
            rejected[np.ix_(np.array(subset), studies)] &= self._permutations.with_ties(
                statistic, part, statistic.of(part), n_studies
            )
        return rejected

    def _stepped_down(self, below: Array, scores: FloatArray) -> BoolArray:
        """Closed testing without ties: the largest score first, among the treatments left."""
        order = np.argsort(-scores, axis=0)
        treatment_sizes = np.array(self._sizes[1:])
        rejected = np.zeros(scores.shape, dtype=bool)
        studies = np.arange(scores.shape[1])  # those that have rejected every step so far
        for step, tested in enumerate(order):  # `tested` has one treatment for each study
            sizes_left = np.sort(treatment_sizes[order[step:, studies]], axis=0)
            distinct_sizes, sizes_of_study = distinct_rows(sizes_left.T)
            for number, sizes in enumerate(distinct_sizes.tolist()):
                alike = studies[sizes_of_study == number]
                cells = tested[alike], alike
                # The running counts only have to show that nothing is tied, so one group will do.
                rejected[cells] = self._permutations.without_ties(
                    self._with_control(sizes), below[:, :1, alike], scores[cells]
                )
            studies = studies[rejected[tested[studies], studies]]
            if not len(studies):
                break
        return rejected

    def _trend(self, below: Array, has_ties: bool) -> BoolArray:
        """Step down from the highest dose, in the studies that have rejected every step so far."""
        kind = TREND_STATISTICS[self._test]
        if self._options.two_sided:
            below = _turned_to_rise(kind(self._sizes, self._options), below)
        n_studies = below.shape[-1]
        rejected = np.zeros((len(self._family), n_studies), dtype=bool)
        studies = np.arange(n_studies)
        for dose in range(len(self._family), 0, -1):
            statistic = kind(self._sizes[: dose + 1], self._options)
            if self._method.name == "asymptotic":
                goes_on = statistic.z(below, has_ties) >= self._critical_z(statistic)
            else:
                observed = statistic.of(below)
                goes_on = self._significant(statistic, below, observed, has_ties, n_studies)
            studies, below = studies[goes_on], below[:, :dose].compress(goes_on, axis=-1)
            rejected[dose - 1, studies] = True
            if not len(studies):
                break
        return rejected


def _negated(below: Array) -> Array:
    """The running counts of the negated response."""
    return below[-1] - below[::-1]


def _turned_to_rise(top: TrendStatistic, below: Array) -> Array:
    """Each study in the direction that a two-sided test takes; see `StepDown.evidence_of_rise`."""
    negated = _negated(below)
    evidence = top.of(below).astype(float) - top.of(negated)
    for n_groups in range(len(top.sizes), 1, -1):
        undecided = np.abs(evidence) < ROUND_OFF
        evidence[undecided] = concordance(below[:, :n_groups, undecided], top.sizes[:n_groups])
    return np.where(evidence < 0, negated, below)
