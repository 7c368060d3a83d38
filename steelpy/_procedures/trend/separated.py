"""The best case of a trend test: no ties, and each dose wholly above the dose before it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._null.exact import without_noise
from ..._ranks.trend import Step
from ..._typing import BoolArray, FloatArray
from ..enlargements import larger_groups
from ..method import Method
from ..options import Options
from ..procedure import Enlargement, PValues
from .step_down import StepDown, adjust_steps, testing_a_rise

if TYPE_CHECKING:
    from .base import TrendTest

# Up to this many observations, factorials in whole numbers are quick. Beyond, we use logarithms.
_MOST_FOR_FACTORIALS = 1000


class TrendBestCase(ABC):
    """A `BestCase` whose exact p-values have a closed form."""

    is_cheap = True
    deserves_refining = False

    @property
    @abstractmethod
    def procedure(self) -> StepDown:
        """The test, on data that are in the order of their doses."""

    @abstractmethod
    def exact_tails(self) -> FloatArray:
        """For each step, the null probability that its statistic takes its largest value."""

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        if method.name != "exact":
            return self.procedure.pvalues(testing_a_rise(method), wanted)
        unadjusted = self.n_tails(method.options) * self.exact_tails()
        return adjust_steps(np.minimum(unadjusted, 1.0), method)

    def pvalue_bound(self, options: Options, is_asymptotic: bool) -> float:
        if is_asymptotic:
            return float(self.pvalues(Method("asymptotic", options)).adjusted[0])
        return self.n_tails(options) * float(self.exact_tails().max())

    def misses_critical_value(self, method: Method) -> BoolArray:
        return self.pvalues(method).adjusted > method.options.alpha

    def simulation_time(self, options: Options) -> float:
        return self.procedure.simulation_time(options)

    def n_tails(self, options: Options) -> int:
        return self.procedure.n_tails(options)


@dataclass(frozen=True)
class SeparatedTrend(TrendBestCase):
    """Without strata. `sizes` start with the control."""

    sizes: tuple[int, ...]
    test: "type[TrendTest]"

    @cached_property
    def procedure(self) -> StepDown:
        return self.test([Step.separated(sizes) for sizes in self._sizes_by_step])

    def exact_tails(self) -> FloatArray:
        by_step = (self.test.ordered_sizes(sizes) for sizes in self._sizes_by_step)
        return np.array([_probability_of_order(sizes) for sizes in by_step])

    def enlargements(self) -> dict[str, Enlargement]:
        return larger_groups(self.sizes, lambda sizes: replace(self, sizes=sizes))

    @property
    def _sizes_by_step(self) -> list[tuple[int, ...]]:
        return [self.sizes[:n_groups] for n_groups in range(2, len(self.sizes) + 1)]


def _probability_of_order(sizes: Sequence[int]) -> float:
    """n0! n1! ... / N!: the probability that untied groups lie each wholly above the last."""
    total = sum(sizes)
    if total > _MOST_FOR_FACTORIALS:
        return math.exp(sum(math.lgamma(n + 1) for n in sizes) - math.lgamma(total + 1))
    return without_noise(math.prod(map(math.factorial, sizes)) / math.factorial(total))
