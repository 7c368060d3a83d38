"""A fit of a step-down trend test. Which tests exist is known only to `_procedures.trend`."""

from dataclasses import dataclass, field
from functools import cached_property, partial

from .. import _limits
from .._data.doses import DoseOrder
from .._diagnostics.pooled_ties import rejections_due_to_ties
from .._errors import warn
from .._messages import check_choice, check_limit
from .._procedures.names import ProcedureName
from .._procedures.options import Options
from .._procedures.resampling import FIT_SECONDS
from .._procedures.steel import SteelProcedure
from .._procedures.trend import TREND_TESTS
from .._procedures.trend.step_down import StepDown
from .._typing import BoolArray, FloatArray
from .base import Fit


def trend_name(test: str) -> ProcedureName:
    return TREND_TESTS[test].name


def check_trend(
    test: str, options: Options, methods: list[str], doses: DoseOrder, has_strata: bool
) -> None:
    """Check the arguments and the doses of a trend test, for a single fit or a study."""
    check_choice("test", test, tuple(TREND_TESTS))
    check_limit(
        "groups in a trend test", len(doses.positions), _limits.GROUPS_FOR_TREND, "Pool some doses."
    )
    if has_strata:
        options.check_strata()
    TREND_TESTS[test].check_arguments(options, methods, has_strata)
    doses.required()  # raises if the groups have no order
    if doses.conflict:
        warn(doses.conflict)


@dataclass(frozen=True, eq=False)
class TrendFit(Fit):
    """Each comparison is a dose, and stands for the step that ends at that dose."""

    test: str = field(kw_only=True)  # a key of TREND_TESTS

    @cached_property
    def numbering(self) -> list[int]:
        return self.doses.required()

    @cached_property
    def procedure(self) -> StepDown:
        return self.ranking.trend_procedure(TREND_TESTS[self.test])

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
        assert self.headline.unadjusted is not None  # stepping down starts from these
        return self.headline.unadjusted

    @property
    def contrary(self) -> BoolArray:
        rejected = self.rejected
        if not rejected.any():  # then the statistics of the pairs need not be computed
            return rejected
        opposes_its_step = self.pairs.centred * self.z < 0
        return rejected & opposes_its_step

    @property
    def apart_from_control(self) -> BoolArray:
        if self.stratification is None:
            return super().apart_from_control
        is_present = self.stratification.sizes > 0
        return is_present[:, 0] @ is_present[:, 1:] == 0

    @cached_property
    def missed_effects(self) -> BoolArray:
        is_missed = self._rejected_by_steel(~self.rejected, "asymptotic")
        if self.method == "asymptotic":
            return is_missed
        # An approximation alone is no reason to question an exact or simulated verdict.
        return self._rejected_by_steel(is_missed, "auto")

    def _rejected_by_steel(self, candidates: BoolArray, method_name: str) -> BoolArray:
        if not candidates.any():
            return candidates
        solve = partial(SteelProcedure(self.pairs).pvalues, wanted=candidates)
        method = self.method_named(method_name, progress=False)
        _, pvalues = method.answer(solve, seconds=FIT_SECONDS)
        rejected = candidates & (pvalues.adjusted <= self.options.alpha)
        due_to_ties = rejections_due_to_ties(self.pairs, method, rejected)
        return rejected if due_to_ties is None else rejected & ~due_to_ties.differs
