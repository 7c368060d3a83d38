"""A fit of Steel's test or its all-pairs form, with shifts and bounds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._inference.bounds import RULES, Cover, find_cover
from .._inference.options import METHODS
from .._inference.relative_effects import RelativeEffects, relative_effect_test
from .._inference.steel import SteelProcedure
from .._inference.tie_check import shrunken_variances
from .._messages import check_choice, check_positive
from .._typing import Alternative, FloatArray
from .base import Analysis


class Bounds(NamedTuple):
    effects: FloatArray
    lower: FloatArray
    upper: FloatArray
    cover: Cover


@dataclass(frozen=True, eq=False)
class SteelAnalysis(Analysis):
    _bounds: dict[tuple, Bounds] = field(default_factory=dict)

    @cached_property
    def numbering(self) -> list[int]:
        return sorted(range(len(self.data.labels)), key=lambda position: position != self.control)

    @cached_property
    def procedure(self) -> SteelProcedure:
        return SteelProcedure(self.pairs)

    @property
    def z(self) -> FloatArray:
        return self.pairs.z

    @property
    def statistic(self) -> float:
        top = float(self.options.orient(self.pairs.z).max())
        return 0.0 - top if self.options.alternative == "less" else top

    @cached_property
    def unadjusted(self) -> FloatArray:
        return self.procedure.unadjusted(self.fitted)

    @cached_property
    def shifts(self) -> FloatArray:
        self._check_has_shifts()
        known = next((bounds.effects for bounds in self._bounds.values()), None)
        return self.data.scale.reported(self.pairs.shifts) if known is None else known

    def bounds(
        self,
        alternative: Alternative | None = None,
        method: str | None = None,
        rule: str = "conservative",
        rounding: float = 0.0,
    ) -> Bounds:
        """Bounds in the reported unit. A `method` of None is as fitted, or else a cheaper one."""
        self._check_has_shifts()
        check_choice("rule", rule, RULES)
        rounding = check_positive("rounding", rounding, or_zero=True)
        if method is not None:
            check_choice("method", method, METHODS)
        chosen = self.by(
            method or (self.requested if self.method == "exact" else self.method),
            alternative=self.options.alternative if alternative is None else alternative,
        )
        key = (chosen.options.alpha, chosen.options.alternative, method, rule)
        if key not in self._bounds:
            cover = find_cover(self.pairs, chosen, rule, may_fall_back=method is None)
            ranks = zip(self.pairs.differences, cover.lower_ranks, cover.upper_ranks, strict=True)
            found = np.transpose([pair.median_and_others(ends) for pair, *ends in ranks])
            shifts, lower, upper = self.data.scale.reported(found)
            self._bounds[key] = Bounds(shifts, lower, upper, cover)
        bounds = self._bounds[key]
        return bounds._replace(lower=bounds.lower - rounding, upper=bounds.upper + rounding)

    def relative_effects(self, method: str) -> RelativeEffects:
        return relative_effect_test(self.pairs, self.options, method)

    @cached_property
    def cautions(self) -> list[str]:
        if len(self.data.ties) == 1 or self.options.pairwise or self.options.closed:
            return super().cautions
        ratios = shrunken_variances(self.pairs)
        if np.isnan(ratios).all():
            return []
        closed = 'adjust="closed"' + (" (with Steel and a control)" if self.control is None else "")
        fact = (
            f"Ties in other groups shrink the variance used for {{}} to as little as "
            f"{np.nanmin(ratios):.0%} of the pair's own. If those groups really differ, these "
            "p-values are too small."
        )
        return [self.naming(~np.isnan(ratios), fact, f'Use ties="pairwise" or {closed}.')]

    def _check_has_shifts(self) -> None:
        if self.data.scale.is_ordinal:
            raise ValueError(
                f"The response {self.data.response!r} is ordinal, so it has no shifts or bounds "
                "on them. Use relative_effects and relative_effect_test(), or give it as numbers."
            )
