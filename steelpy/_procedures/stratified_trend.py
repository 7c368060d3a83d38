"""The step-down Jonckheere test within strata. Each step asks the nulls of one comparison."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from .._null.design import StratifiedDesign
from .._null.exact import without_noise
from .._null.running import Job
from .._null.simulated import simulation_time
from .._ranks.stratification import Stratification
from .._ranks.trend import StratifiedStep
from .._typing import FloatArray, IntArray
from .best_case import more_strata
from .method import Method
from .options import Options
from .procedure import Enlargements, Sparseness
from .trend import SeparatedTrend, StepDown


class StratifiedTrend(StepDown[StratifiedStep]):
    @property
    def sparseness(self) -> Sparseness:
        stratification = self.steps[-1].stratification
        return Sparseness(stratification.smallest, stratification.commonest_share)

    @property
    def best_case(self) -> "SeparatedStrataTrend":
        return SeparatedStrataTrend.of(self.steps[-1].stratification.sizes)

    def simulation_time(self, options: Options) -> float:
        return sum(simulation_time(_design(step), options.n_resamples) for step in self.steps)

    def _tail(self, step: StratifiedStep, method: Method, job: Job) -> float:
        if not step.stratification.can_vary.any():
            return 1.0
        null = method.null(_design(step), quiet=True)
        return float(null.marginal(np.array([step.jonckheere()]))[0])


def _design(step: StratifiedStep) -> StratifiedDesign:
    return StratifiedDesign.of(step.stratification, two_sided=False)


@dataclass(frozen=True)
class SeparatedStrataTrend(SeparatedTrend):
    """In order in every stratum."""

    stratification: Stratification

    @classmethod
    def of(cls, sizes: IntArray) -> "SeparatedStrataTrend":
        stratification = StratifiedStep.separated(sizes).stratification
        return cls(tuple(sizes.sum(axis=0).tolist()), "jonckheere", stratification)

    @cached_property
    def _procedure(self) -> StratifiedTrend:
        return StratifiedTrend(list(map(StratifiedStep.separated, self._by_step)))

    @property
    def _by_step(self) -> list[IntArray]:
        return [self.stratification.sizes[:, :top] for top in range(2, len(self.sizes) + 1)]

    def _probabilities(self) -> FloatArray:
        logs = (gammaln(n + 1).sum() - gammaln(n.sum(axis=1) + 1).sum() for n in self._by_step)
        return np.array([without_noise(math.exp(log)) for log in logs])

    def enlargements(self) -> Enlargements:
        return more_strata(self.stratification.sizes, self.of)
