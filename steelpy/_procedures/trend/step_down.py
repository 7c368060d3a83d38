"""The frame of every trend test: its direction, and stepping down from the highest dose.

Step i tests the control and doses 1 to i alone. If the steps of three doses give 0.01, 0.20 and
0.03, the adjusted p-values are 0.20, 0.20 and 0.03: a dose gets the largest p-value among its own
step and the higher steps. That holds the familywise level if the response is monotone.

A subclass needs only to test for a rise, because a fall is a rise of the negated response. Every
array here has one entry for each dose, lowest first.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ..._null.design import Design
from ..._null.running import Job
from ..._null.simulated import simulation_time
from ..._ranks.trend import Step, StratifiedStep
from ..._typing import BoolArray, FloatArray
from ..method import Method
from ..options import Options
from ..procedure import BestCase, PValues, Sparseness, directions

StepT = TypeVar("StepT", Step, StratifiedStep)


@dataclass(frozen=True, eq=False)
class StepDown(ABC, Generic[StepT]):
    """A `Procedure` with one step for each dose. The last step holds all the groups."""

    steps: Sequence[StepT]

    @property
    @abstractmethod
    def best_case(self) -> BestCase: ...

    @abstractmethod
    def design(self, step: StepT) -> Design:
        """What the null distribution of this step depends on."""

    @abstractmethod
    def step_z(self, step: StepT) -> float:
        """The standardized statistic, which is large for a rise."""

    @abstractmethod
    def step_tail(self, step: StepT, method: Method, job: Job) -> float:
        """The one-sided p-value for a rise, in a step whose statistic can vary."""

    @abstractmethod
    def evidence_of_rise(self) -> float:
        """A number whose sign is the direction of a two-sided test.

        It must come from the test's own statistic at the top step, and change sign with the
        response, so that y and -y get the same p-values. `top_concordance` can break a tie.
        """

    def top_concordance(self) -> float:
        """The concordance of the highest step in which it is not zero."""
        for step in reversed(self.steps):
            if step.concordance:
                return step.concordance
        return 0

    @property
    def sparseness(self) -> Sparseness:
        top = self.steps[-1]
        return Sparseness(top.smallest, top.commonest_share)

    @property
    def has_ties(self) -> bool:
        return self.steps[-1].ties is not None

    def n_tails(self, options: Options) -> int:
        return 2 if options.two_sided else 1

    def simulation_time(self, options: Options) -> float:
        return sum(simulation_time(self.design(step), options.n_resamples) for step in self.steps)

    def direction(self, options: Options) -> int:
        """1 if the test is for a rise, and -1 if for a fall."""
        is_fall = (
            self.evidence_of_rise() < 0 if options.two_sided else options.alternative == "less"
        )
        return -1 if is_fall else 1

    def z(self, options: Options) -> FloatArray:
        """Each step's statistic as reported, which is negative for a fall."""
        for_a_rise = np.array([self.step_z(step) for step in self._steps_as_rise(options)])
        return self.direction(options) * for_a_rise + 0.0  # adding 0.0 turns -0.0 into 0.0

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        """The doses below the lowest `wanted` dose get NaN."""
        options = method.options
        steps = self._steps_as_rise(options)
        lowest = 0 if wanted is None else int(wanted.argmax())
        unadjusted = np.full(len(steps), np.nan)
        shows_progress = options.progress and method.name != "asymptotic"
        with Job("Trend", len(steps) - lowest, shows_progress) as job:
            # The top step costs most. If the budget is too small, we learn that first.
            for dose in reversed(range(lowest, len(steps))):
                step = steps[dose]
                tail = self.step_tail(step, method, job) if step.can_vary else 1.0
                unadjusted[dose] = min(self.n_tails(options) * tail, 1.0)
                job.advance(1)
        return adjust_steps(unadjusted, method)

    def least_under_ties(self, method: Method, wanted: BoolArray) -> FloatArray:
        by_direction = []
        for is_rise in directions(method.options):
            steps = self.steps if is_rise else self._negated_steps()
            in_dose_order = replace(self, steps=[step.in_dose_order() for step in steps])
            by_direction.append(in_dose_order.pvalues(testing_a_rise(method), wanted).adjusted)
        return np.min(by_direction, axis=0)

    def _steps_as_rise(self, options: Options) -> Sequence[StepT]:
        return self.steps if self.direction(options) > 0 else self._negated_steps()

    def _negated_steps(self) -> list[StepT]:
        return [step.negated() for step in self.steps]


def testing_a_rise(method: Method) -> Method:
    """The same method, with a one-sided alternative changed to "greater"."""
    if method.options.two_sided:
        return method
    return method.using(method.name, alternative="greater")


def adjust_steps(unadjusted: FloatArray, method: Method) -> PValues:
    """Give each dose the largest p-value from its own step up. The top step is the overall test."""
    adjusted = np.maximum.accumulate(unadjusted[::-1])[::-1]
    return PValues(adjusted, float(unadjusted[-1]), method.n_resamples, unadjusted)
