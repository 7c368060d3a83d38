"""A fit of a step-down trend test."""

from dataclasses import dataclass, replace
from functools import cached_property

from .. import _limits
from .._inference.nulls import Method
from .._inference.options import Options
from .._inference.procedure import pvalues_by_method
from .._inference.steel import SteelProcedure
from .._inference.trend import TESTS, TrendProcedure
from .._messages import check_choice, check_limit
from .._ranks.statistics import RankStatistics
from .._ranks.trend import observed_steps
from .._typing import BoolArray, FloatArray
from .base import Analysis


def check_trend(test: str, options: Options, methods: list[str], n_groups: int) -> None:
    check_choice("test", test, TESTS)
    check_limit("groups in a trend test", n_groups, _limits.GROUPS_FOR_TREND, "Pool some doses.")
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


@dataclass(frozen=True, eq=False)
class TrendAnalysis(Analysis):
    test: str = "jonckheere"

    @cached_property
    def numbering(self) -> list[int]:
        return self.doses.required()

    @cached_property
    def procedure(self) -> TrendProcedure:
        return TrendProcedure(observed_steps(self.samples), self.test)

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
    def cautions(self) -> list[str]:
        return [*super().cautions, *filter(None, [self.doses.conflict])]

    @cached_property
    def pairs(self) -> RankStatistics:
        """Each dose against the control."""
        return RankStatistics(self.samples, self.data.ties, self.family, pairwise=False)

    @cached_property
    def _by_steel(self) -> FloatArray:
        return SteelProcedure(self.pairs).pvalues(Method("asymptotic", self.options)).adjusted

    @cached_property
    def _by_steel_randomized(self) -> FloatArray:
        options = replace(self.options, progress=False, may_draw_more=False)
        (found,) = pvalues_by_method(SteelProcedure(self.pairs), ["auto"], options).values()
        return found.adjusted

    def missed_effects(self, alpha: float | None = None) -> BoolArray:
        missed, level = ~self.rejected(alpha), self.at_level(alpha).alpha
        if missed.any():
            missed &= self._by_steel <= level
        # An exact test must not be doubted on the word of an approximation.
        if missed.any() and self.method != "asymptotic":
            missed &= self._by_steel_randomized <= level
        return missed
