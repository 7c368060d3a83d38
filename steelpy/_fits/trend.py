"""A fit of a step-down trend test."""

from dataclasses import dataclass
from functools import cached_property, partial

from .. import _limits
from .._data.doses import DoseOrder
from .._errors import warn
from .._messages import check_choice, check_limit
from .._procedures.names import ProcedureName
from .._procedures.options import Options
from .._procedures.procedure import FIT_SECONDS
from .._procedures.steel import SteelProcedure
from .._procedures.stratified_trend import StratifiedTrend
from .._procedures.trend import NAMES, TESTS, StepDown, TrendProcedure
from .._ranks.stratification import Stratification
from .._ranks.trend import StratifiedStep, observed_steps
from .._typing import BoolArray, FloatArray
from .base import Fit


def trend_name(test: str) -> ProcedureName:
    return NAMES[test]


def check_trend(
    test: str, options: Options, methods: list[str], doses: DoseOrder, has_strata: bool
) -> None:
    """All that a trend test needs of its arguments and doses, in a single fit or a study."""
    check_choice("test", test, TESTS)
    check_limit(
        "groups in a trend test", len(doses.positions), _limits.GROUPS_FOR_TREND, "Pool some doses."
    )
    if has_strata:
        options.check_strata()
    if test == "shirley" and has_strata:
        raise ValueError(
            "Shirley's statistic is a maximum, and does not add over strata. Use "
            'test="jonckheere", which does.'
        )
    if test == "shirley" and "exact" in methods:
        raise ValueError(
            'Shirley\'s test has no exact method here. Use method="simulated", or '
            'test="jonckheere", which has one.'
        )
    if test == "shirley" and options.use_continuity:
        raise ValueError(
            "Shirley's statistic has no continuity correction. Leave use_continuity=False, and "
            'for small groups use method="auto".'
        )
    doses.required()
    if doses.conflict:
        warn(doses.conflict)


@dataclass(frozen=True, eq=False)
class TrendFit(Fit):
    test: str = "jonckheere"

    @cached_property
    def numbering(self) -> list[int]:
        return self.doses.required()

    @cached_property
    def procedure(self) -> StepDown:
        if self.data.strata is None:
            return TrendProcedure(observed_steps(self.samples), self.test)
        tops = range(2, len(self.samples) + 1)
        return StratifiedTrend(
            [StratifiedStep.of(self.stratified.only(range(top))) for top in tops]
        )

    @property
    def stratification(self) -> Stratification | None:
        return None if self.data.strata is None else self.procedure.steps[-1].stratification

    @property
    def procedure_name(self) -> ProcedureName:
        return trend_name(self.test)

    @cached_property
    def z(self) -> FloatArray:
        return self.procedure.z(self.options)

    @property
    def statistic(self) -> float:
        return float(self.z[-1])

    @property
    def unadjusted(self) -> FloatArray:
        assert self.headline.alone is not None
        return self.headline.alone

    @property
    def contrary(self) -> BoolArray:
        rejected = self.rejected
        return rejected & (self.pairs.centred * self.z < 0) if rejected.any() else rejected

    @cached_property
    def missed_effects(self) -> BoolArray:
        missed, steel = ~self.rejected, SteelProcedure(self.pairs)
        # An exact test must not be doubted on the word of an approximation.
        for name in ["asymptotic"] if self.method == "asymptotic" else ["asymptotic", "auto"]:
            if missed.any():
                method = self.method_named(name, progress=False)
                _, found = method.answer(partial(steel.pvalues, wanted=missed), seconds=FIT_SECONDS)
                missed = missed & (found.adjusted <= self.options.alpha)
        return missed
