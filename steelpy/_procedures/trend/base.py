"""What one trend test must define. The rest of the package knows a test only by this class."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ..._errors import ExactTooCostlyError
from ..._null.design import Design
from ..._null.running import Job
from ..._null.simulated.walk import Assigning, Assignment
from ..._ranks.family import Family
from ..._ranks.trend import Step, StratifiedStep
from ..._typing import Array, BoolArray
from ..method import Method
from ..names import ProcedureName
from ..options import Options
from ..procedure import PValues
from .separated import SeparatedTrend
from .step_down import StepDown


class Unsupported(NamedTuple):
    """For each thing that a test lacks, the message of the error. None if the test has it."""

    strata: str | None = None
    exact: str | None = None
    continuity: str | None = None


class PermutedStatistic(NamedTuple):
    """How to simulate one step.

    `compute(design, assignments, n)` returns the statistic of n random permutations, with shape
    (n,). A permutation counts toward the p-value if its statistic reaches `threshold`.
    `_null/simulated/trend.py` has two examples.
    """

    compute: Callable[[Design, Iterable[Assignment], int], Array]
    threshold: float


class TrendTest(StepDown[Step]):
    """A step-down trend test without strata.

    A subclass sets the three class attributes. It defines `step_z`, `evidence_of_rise` and the
    abstract methods below. It also defines `exact_tail` and `within_strata`, unless `unsupported`
    refuses them.
    """

    key: ClassVar[str]  # the value of the public argument `test`, which pickles also store
    name: ClassVar[ProcedureName]
    unsupported: ClassVar[Unsupported]

    @abstractmethod
    def asymptotic_tail(self, step: Step, options: Options) -> float: ...

    @abstractmethod
    def permuted_statistic(self, step: Step) -> PermutedStatistic: ...

    @staticmethod
    @abstractmethod
    def ordered_sizes(sizes: tuple[int, ...]) -> Sequence[int]:
        """The sizes of the sets of observations that must be in order for the largest statistic.

        `sizes` are those of a step's groups. Groups whose order does not matter form one set.
        """

    def exact_tail(self, step: Step, method: Method, job: Job) -> float:
        raise NotImplementedError(self.unsupported.exact)

    @classmethod
    def within_strata(cls, steps: Sequence[StratifiedStep]) -> StepDown[StratifiedStep]:
        """The stratified form of this test."""
        raise NotImplementedError(cls.unsupported.strata)

    @classmethod
    def check_arguments(cls, options: Options, methods: Sequence[str], has_strata: bool) -> None:
        unsupported = cls.unsupported
        if has_strata and unsupported.strata:
            raise ValueError(unsupported.strata)
        if "exact" in methods and unsupported.exact:
            raise ValueError(unsupported.exact)
        if options.use_continuity and unsupported.continuity:
            raise ValueError(unsupported.continuity)

    @property
    def best_case(self) -> SeparatedTrend:
        return SeparatedTrend(self.steps[-1].sizes, type(self))

    def design(self, step: Step) -> Design:
        return Design(step.sizes, Family(len(step.sizes)), two_sided=False, ties=step.ties)

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        if method.name == "exact" and self.unsupported.exact:
            # Only "auto" and the diagnostics get here. On this error they simulate instead.
            raise ExactTooCostlyError(self.unsupported.exact)
        return super().pvalues(method, wanted)

    def step_tail(self, step: Step, method: Method, job: Job) -> float:
        if method.name == "asymptotic":
            return self.asymptotic_tail(step, method.options)
        if method.name == "exact":
            return self.exact_tail(step, method, job)
        return self._simulated_tail(step, method)

    def _simulated_tail(self, step: Step, method: Method) -> float:
        design = self.design(step)
        statistic = self.permuted_statistic(step)

        def simulate(assign: Assigning, n_permutations: int) -> Array:
            return statistic.compute(design, assign(design, n_permutations), n_permutations)

        def count_hits(simulated: Array) -> list[int]:
            # In the array's own type, so that NumPy does not widen a copy of the array.
            threshold = simulated.dtype.type(statistic.threshold)
            return [int(np.count_nonzero(simulated >= threshold))]

        null = method.simulated(design, quiet=True)
        return float(null.share_of_permutations(self.key, simulate, count_hits, 1)[0])
