"""Jonckheere's test within strata (docs/method.md, "Strata").

A step's statistic is a weighted sum of the strata's J. The stratified null distributions treat that
sum as a family of one comparison, so every method comes from them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from ..._null.design import StratifiedDesign
from ..._null.exact import without_noise
from ..._null.running import Job
from ..._ranks import moments
from ..._ranks.stratification import Stratification
from ..._ranks.trend import StratifiedStep
from ..._typing import FloatArray, IntArray
from ..enlargements import more_strata
from ..method import Method
from ..procedure import Enlargement
from .separated import TrendBestCase
from .step_down import StepDown


class StratifiedJonckheere(StepDown[StratifiedStep]):
    @property
    def best_case(self) -> "SeparatedStrataTrend":
        return SeparatedStrataTrend.of(self.steps[-1].stratification.sizes)

    def design(self, step: StratifiedStep) -> StratifiedDesign:
        return StratifiedDesign.of(step.stratification, two_sided=False)

    def step_z(self, step: StratifiedStep) -> float:
        centred = np.array(step.concordance / 2)
        return float(moments.standardize(centred, step.stratification.tau)[0])

    def evidence_of_rise(self) -> float:
        return self.top_concordance()

    def step_tail(self, step: StratifiedStep, method: Method, job: Job) -> float:
        null = method.null(self.design(step), quiet=True)
        return float(null.marginal(np.array([self.step_z(step)]))[0])


@dataclass(frozen=True)
class SeparatedStrataTrend(TrendBestCase):
    """The best case: no ties, and the groups in dose order in every stratum."""

    stratification: Stratification

    @classmethod
    def of(cls, sizes: IntArray) -> "SeparatedStrataTrend":
        """`sizes` has shape (strata, groups)."""
        return cls(StratifiedStep.separated(sizes).stratification)

    @cached_property
    def procedure(self) -> StratifiedJonckheere:
        steps = [StratifiedStep.separated(sizes) for sizes in self._sizes_by_step]
        return StratifiedJonckheere(steps)

    def exact_tails(self) -> FloatArray:
        return np.array([_probability_of_order(sizes) for sizes in self._sizes_by_step])

    def enlargements(self) -> dict[str, Enlargement]:
        return more_strata(self.stratification.sizes, self.of)

    @property
    def _sizes_by_step(self) -> list[IntArray]:
        sizes = self.stratification.sizes
        return [sizes[:, :n_groups] for n_groups in range(2, sizes.shape[1] + 1)]


def _probability_of_order(sizes: IntArray) -> float:
    """The product of n0! n1! ... / N! over the strata. `sizes` has shape (strata, groups)."""
    logarithm = gammaln(sizes + 1).sum() - gammaln(sizes.sum(axis=1) + 1).sum()
    return without_noise(math.exp(logarithm))
