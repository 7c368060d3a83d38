"""A fit of Steel's test or its all-pairs form, with shifts and bounds."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._inference.bounds import RULES, Bounds, find_bounds
from .._inference.nulls import Method
from .._inference.options import METHODS, Options
from .._inference.relative_effects import RelativeEffects, relative_effect_test
from .._inference.steel import SteelProcedure
from .._inference.tie_check import shrunken_variances
from .._messages import check_choice, check_positive, listing
from .._ranks.differences import hodges_lehmann
from .._ranks.statistics import RankStatistics
from .._typing import FloatArray
from .base import Analysis


@dataclass(frozen=True, eq=False)
class SteelAnalysis(Analysis):
    _bounds: dict[tuple, Bounds] = field(default_factory=dict)

    @cached_property
    def numbering(self) -> list[int]:
        return sorted(range(len(self.data.labels)), key=lambda position: position != self.control)

    @cached_property
    def statistics(self) -> RankStatistics:
        return RankStatistics(self.samples, self.data.ties, self.family, self.options.pairwise)

    @cached_property
    def procedure(self) -> SteelProcedure:
        return SteelProcedure(self.statistics)

    @property
    def z(self) -> FloatArray:
        return self.statistics.z

    @property
    def statistic(self) -> float:
        top = float(self.options.orient(self.statistics.z).max())
        return 0.0 - top if self.options.alternative == "less" else top

    @cached_property
    def unadjusted(self) -> FloatArray:
        return self.procedure.unadjusted(Method(self.method, self.headline_options))

    @cached_property
    def shifts(self) -> FloatArray:
        self._check_has_shifts()
        if self._bounds:  # which found them on the way
            return self.data.scale.reported(next(iter(self._bounds.values())).shifts)
        medians = [hodges_lehmann(x, y) for x, y in self.statistics.sample_pairs]
        return self.data.scale.reported(medians)

    def bounds(self, options: Options, method: str | None, rule: str, rounding: float) -> Bounds:
        """Bounds in the reported unit. A `method` of None is as fitted, or else a cheaper one."""
        self._check_has_shifts()
        check_choice("rule", rule, RULES)
        rounding = check_positive("rounding", rounding, or_zero=True)
        if method is not None:
            check_choice("method", method, METHODS)
        key = (options.alpha, options.alternative, method, rule)
        if key not in self._bounds:
            fitted = self.requested if self.method == "exact" else self.method
            self._bounds[key] = find_bounds(
                self.statistics, options, rule, method or fitted, may_fall_back=method is None
            )
        bounds, reported = self._bounds[key], self.data.scale.reported
        return bounds._replace(
            lower=reported(bounds.lower) - rounding, upper=reported(bounds.upper) + rounding
        )

    def relative_effects(self, alpha: float | None, method: str) -> RelativeEffects:
        return relative_effect_test(self.statistics, self.at_level(alpha), method)

    @cached_property
    def cautions(self) -> list[str]:
        if len(self.data.ties) == 1 or self.options.pairwise or self.options.closed:
            return super().cautions
        ratios = shrunken_variances(self.statistics)
        if np.isnan(ratios).all():
            return []
        closed = 'adjust="closed"' + (" (with Steel and a control)" if self.control is None else "")
        return [
            f"Ties in other groups shrink the variance used for "
            f"{listing(self.comparisons(~np.isnan(ratios)))} to as little as "
            f"{np.nanmin(ratios):.0%} of the pair's own. If those groups really differ, these "
            f'p-values are too small. Use ties="pairwise" or {closed}.'
        ]

    def _check_has_shifts(self) -> None:
        if self.data.scale.is_ordinal:
            raise ValueError(
                f"The response {self.data.response!r} is ordinal, so it has no shifts or bounds "
                "on them. Use relative_effects and relative_effect_test(), or give it as numbers."
            )
