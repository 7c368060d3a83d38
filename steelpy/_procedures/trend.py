"""Step-down tests for a monotone dose response: Jonckheere's, and Shirley's in Williams' form.

Step i tests the control and doses 1 to i alone. A dose's p-value is the largest of its own step's
and those above it, which holds the familywise level if the response is monotone.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np
from scipy.special import ndtr

from .._errors import ExactTooCostlyError
from .._null.asymptotic.williams import williams_tail
from .._null.design import Design
from .._null.exact import check_observations, without_noise
from .._null.exact.budget import within_memory
from .._null.exact.jonckheere import concordance_tail
from .._null.running import Job
from .._null.simulated import simulation_time
from .._null.simulated.trend import doubled_jonckheere, largest_rises
from .._null.simulated.walk import Assigning
from .._ranks.family import Family
from .._ranks.trend import Step, StratifiedStep, n_ordered_pairs
from .._typing import Array, BoolArray, FloatArray
from .best_case import larger_groups
from .method import Method
from .names import ProcedureName
from .options import Options
from .procedure import Enlargements, PValues, Sparseness
from .steel import directions

StepT = TypeVar("StepT", Step, StratifiedStep)

NAMES = {
    "jonckheere": ProcedureName(
        "Step-down Jonckheere-Terpstra test",
        "the step-down Jonckheere-Terpstra trend test (Terpstra 1952; Jonckheere 1954)",
        is_trend=True,
    ),
    "shirley": ProcedureName(
        "Shirley-Williams test",
        "Shirley's step-down trend test with Williams' modification (Shirley 1977; Williams 1986)",
        is_trend=True,
    ),
}
TESTS = tuple(NAMES)
# Two mean ranks this close, relative to the number of ranks, are one number rounded two ways.
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class StepDown(ABC, Generic[StepT]):
    """`steps` are for the doses, lowest first."""

    steps: Sequence[StepT]
    test: str = "jonckheere"

    @property
    @abstractmethod
    def sparseness(self) -> Sparseness: ...

    @property
    @abstractmethod
    def best_case(self) -> "SeparatedTrend": ...

    @abstractmethod
    def simulation_time(self, options: Options) -> float: ...

    @abstractmethod
    def _tail(self, step: StepT, method: Method, job: Job) -> float: ...

    @property
    def has_ties(self) -> bool:
        return self.steps[-1].ties is not None

    def least_under_ties(self, method: Method, wanted: BoolArray) -> FloatArray:
        found = []
        for is_rise in directions(method.options):
            steps = [(step if is_rise else step.negated()).at_best() for step in self.steps]
            found.append(replace(self, steps=steps).pvalues(_for_a_rise(method), wanted).adjusted)
        return np.min(found, axis=0)

    def n_tails(self, options: Options) -> int:
        return 1 + options.two_sided

    def direction(self, options: Options) -> int:
        """1 for a rise and -1 for a fall. Two-sided takes the top step's."""
        if not options.two_sided:
            return -1 if options.alternative == "less" else 1
        return -1 if self._lead() < 0 else 1

    def z(self, options: Options) -> FloatArray:
        scores = [self._score(step) for step in self._rising(options)]
        return self.direction(options) * np.array(scores) + 0.0

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        if method.name == "exact" and self.test == "shirley":
            raise ExactTooCostlyError("Shirley's test has no exact method.")
        options = method.options
        lowest = 0 if wanted is None else int(wanted.argmax())
        steps, alone = self._rising(options), np.full(len(self.steps), np.nan)
        shows_progress = options.progress and method.name != "asymptotic"
        with Job("Trend", len(steps) - lowest, shows_progress) as job:
            # The dearest first: if the budget will not do, little is wasted finding out.
            for i in reversed(range(lowest, len(steps))):
                alone[i] = min(self.n_tails(options) * self._tail(steps[i], method, job), 1.0)
                job.advance(1)
        return _stepped_down(alone, method)

    def _rising(self, options: Options) -> Sequence[StepT]:
        return self.steps if self.direction(options) > 0 else [s.negated() for s in self.steps]

    def _lead(self) -> float:
        """The lower steps break a tie, so that y and -y give the same p-values."""
        return next((step.concordance for step in self.steps[::-1] if step.concordance), 0)

    def _score(self, step: StepT) -> float:
        return step.jonckheere()


class TrendProcedure(StepDown[Step]):
    @property
    def sizes(self) -> tuple[int, ...]:
        return self.steps[-1].sizes

    @property
    def sparseness(self) -> Sparseness:
        return Sparseness(self.steps[-1].smallest, self.steps[-1].commonest_share)

    @property
    def best_case(self) -> "SeparatedTrend":
        return SeparatedTrend(self.sizes, self.test)

    def simulation_time(self, options: Options) -> float:
        return sum(simulation_time(_design(step), options.n_resamples) for step in self.steps)

    def _lead(self) -> float:
        top = self.steps[-1]
        lead = top.largest_rise - top.negated().largest_rise if self.test == "shirley" else 0
        return super()._lead() if abs(lead) < _ROUNDING * sum(self.sizes) else lead

    def _score(self, step: Step) -> float:
        return step.shirley() if self.test == "shirley" else step.jonckheere()

    def _tail(self, step: Step, method: Method, job: Job) -> float:
        if not step.can_vary:
            return 1.0
        if method.name == "asymptotic":
            return self._normal_tail(step, method.options)
        if method.name == "exact":
            return _exact_tail(step, method, job)
        return self._simulated_tail(step, method)

    def _normal_tail(self, step: Step, options: Options) -> float:
        if self.test == "shirley":
            return williams_tail(step.sizes, step.shirley())
        correction = float(options.correction(step.ties is not None))
        return float(ndtr(-step.jonckheere(correction)))

    def _simulated_tail(self, step: Step, method: Method) -> float:
        design = _design(step)
        score: Callable[..., Array] = doubled_jonckheere
        least: float = step.concordance + n_ordered_pairs(step.sizes)
        if self.test == "shirley":
            score, least = largest_rises, step.largest_rise - _ROUNDING * sum(step.sizes)

        def count(scores: Array) -> list[int]:
            return [int(np.count_nonzero(scores >= scores.dtype.type(least)))]

        def scores(assign: Assigning, width: int) -> Array:
            return score(design, assign(design, width), width)

        null = method.simulated(design, quiet=True)
        return float(null.share_of_permutations(self.test, scores, count, 1)[0])


def _for_a_rise(method: Method) -> Method:
    return method if method.options.two_sided else method.using(method.name, alternative="greater")


def _stepped_down(alone: FloatArray, method: Method) -> PValues:
    adjusted = np.maximum.accumulate(alone[::-1])[::-1]
    return PValues(adjusted, float(alone[-1]), method.n_resamples, alone)


def _exact_tail(step: Step, method: Method, job: Job) -> float:
    design, budget = _design(step), method.budget
    check_observations(design.total)
    solve = partial(concordance_tail, design, step.concordance, budget, job)
    with within_memory():
        return without_noise(budget.once(("jonckheere", design.key, step.concordance), solve))


def _design(step: Step) -> Design:
    return Design(step.sizes, Family(len(step.sizes)), False, step.ties)


def _probability_of_order(sizes: Sequence[int]) -> float:
    """That untied groups of these sizes lie wholly in their order."""
    if sum(sizes) > 1000:
        return math.exp(sum(math.lgamma(n + 1) for n in sizes) - math.lgamma(sum(sizes) + 1))
    return without_noise(math.prod(map(math.factorial, sizes)) / math.factorial(sum(sizes)))


@dataclass(frozen=True)
class SeparatedTrend:
    """The best case: no ties, and each dose wholly beyond the one before."""

    sizes: tuple[int, ...]
    test: str
    is_cheap = True

    @cached_property
    def _procedure(self) -> StepDown:
        tops = range(2, len(self.sizes) + 1)
        return TrendProcedure([Step.separated(self.sizes[:top]) for top in tops], self.test)

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        if method.name != "exact":
            return self._procedure.pvalues(_for_a_rise(method), wanted)
        probabilities = self.n_tails(method.options) * self._probabilities()
        return _stepped_down(np.minimum(probabilities, 1.0), method)

    def ceiling(self, options: Options, is_asymptotic: bool) -> float:
        if is_asymptotic:
            return float(self.pvalues(Method("asymptotic", options)).adjusted[0])
        return self.n_tails(options) * float(self._probabilities().max())

    def _probabilities(self) -> FloatArray:
        """Of each step's largest statistic. To Shirley's, the middle doses' order is nothing."""
        probabilities = []
        for top in range(1, len(self.sizes)):
            middle = self.sizes[1:top] if self.test == "jonckheere" else [sum(self.sizes[1:top])]
            probabilities.append(_probability_of_order([self.sizes[0], *middle, self.sizes[top]]))
        return np.array(probabilities)

    def enlargements(self) -> Enlargements:
        return larger_groups(self.sizes, lambda sizes: replace(self, sizes=sizes))

    def simulation_time(self, options: Options) -> float:
        return self._procedure.simulation_time(options)

    def n_tails(self, options: Options) -> int:
        return self._procedure.n_tails(options)
