"""A fit of Steel's test or its all-pairs form, with shifts and bounds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from .._data.formula.transforms import transform_of, without_transform
from .._data.numbers import parse_limit
from .._diagnostics.pooled_ties import shrunken_variances
from .._messages import check_choice, check_positive
from .._procedures.bounds import RULES, BoundRanks, find_bound_ranks
from .._procedures.names import ProcedureName
from .._procedures.options import METHODS
from .._procedures.relative_effects import RelativeEffects, relative_effect_test
from .._procedures.steel import DWASS_STEEL, STEEL, SteelProcedure
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedStatistics
from .._ranks.stratification import Stratification
from .._typing import Alternative, BoolArray, EffectScale, FloatArray
from .base import Fit

# The share of pairs past which the bounds on a ratio lose coverage (docs/method.md).
_PAIRED_ZEROS = 0.1


class Bounds(NamedTuple):
    scale: EffectScale
    effects: FloatArray
    lower: FloatArray
    upper: FloatArray
    cover: BoundRanks

    @property
    def no_effect(self) -> int:
        return int(self.scale == "ratio")


def check_bound_options(rule: str, rounding: float, scale: EffectScale) -> None:
    """A report checks these even if its response is ordinal, and so has no bounds."""
    check_choice("scale", scale, get_args(EffectScale))
    check_choice("rule", rule, RULES)
    check_positive("rounding", rounding, or_zero=True)


@dataclass(frozen=True, eq=False)
class SteelFit(Fit):
    _covers: dict[tuple, BoundRanks] = field(default_factory=dict)
    _shifts_at: dict[tuple, FloatArray] = field(default_factory=dict)

    @cached_property
    def numbering(self) -> list[int]:
        return sorted(range(len(self.data.labels)), key=lambda position: position != self.control)

    @cached_property
    def procedure(self) -> SteelProcedure:
        return SteelProcedure(self.pairs)

    @property
    def procedure_name(self) -> ProcedureName:
        return DWASS_STEEL if self.control is None else STEEL

    @property
    def z(self) -> FloatArray:
        return self.pairs.z

    @property
    def statistic(self) -> float:
        top = float(self.options.orient(self.pairs.z).max())
        return 0.0 - top if self.options.alternative == "less" else top

    @cached_property
    def unadjusted(self) -> FloatArray:
        return self.procedure.unadjusted(self.fitted_method)

    @cached_property
    def shifts(self) -> FloatArray:
        self._check_has("shift")
        known = next((found[0] for found in self._shifts_at.values()), None)
        return self.data.scale.reported(self.pairs.shifts) if known is None else known

    @cached_property
    def ratios(self) -> FloatArray:
        self._check_has("ratio")
        return np.array([pair.ratios([])[0] for pair in self.pairs.differences])

    @property
    def has_paired_zeros(self) -> BoolArray:
        """The comparisons in which so many pairs are two zeros that the ratio is drawn toward 1."""
        shares = np.array([x.counts[0] * (x.values[0] == 0) / x.size for x in self.samples])
        return shares[self.family.first] * shares[self.family.second] >= _PAIRED_ZEROS

    def bounds(
        self,
        alternative: Alternative | None = None,
        method: str | None = None,
        rule: str = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
    ) -> Bounds:
        """Bounds in the reported unit. A `method` of None is as fitted, or else a cheaper one."""
        check_bound_options(rule, rounding, scale)
        if method is not None:
            check_choice("method", method, METHODS)
        self._check_has(scale)
        rounding = float(rounding)
        chosen = self.method_named(
            method or (self.requested if self.method == "exact" else self.method),
            alternative=self.options.alternative if alternative is None else alternative,
        )
        key = (chosen.options.alpha, chosen.options.alternative, method, rule)
        if key not in self._covers:
            self._covers[key] = find_bound_ranks(
                self.pairs, chosen, rule, may_fall_back=method is None
            )
        cover = self._covers[key]
        ranks = list(zip(self.pairs.differences, cover.lower_ranks, cover.upper_ranks, strict=True))
        if scale == "ratio":
            # At worst, one value was rounded up by half the unit and the other down.
            half = rounding / 2 * 10.0**self.data.scale.digits
            lower = np.array([pair.ratios([low], -half)[1] for pair, low, _ in ranks])
            upper = np.array([pair.ratios([high], half)[1] for pair, _, high in ranks])
            return Bounds(scale, self.ratios, lower, upper, cover)
        if key not in self._shifts_at:
            found = np.transpose([pair.median_and_others(ends) for pair, *ends in ranks])
            self._shifts_at[key] = self.data.scale.reported(found)
        shifts, lower, upper = self._shifts_at[key]
        return Bounds(scale, shifts, lower - rounding, upper + rounding, cover)

    def relative_effects(self, method: str) -> RelativeEffects:
        if self.stratification is not None:
            raise ValueError(
                "The test of relative effects, and its intervals, are not available with strata, "
                "which are often too small to estimate a variance. Use pvalues and "
                "relative_effects, which are within strata."
            )
        return relative_effect_test(self.pairs, self.options, method)

    @property
    def stratification(self) -> Stratification | None:
        return self.pairs.stratification if isinstance(self.pairs, StratifiedStatistics) else None

    @cached_property
    def cautions(self) -> dict[str, str]:
        found = super().cautions
        if "all tied" in found or self.options.pairwise or self.options.closed:
            return found
        ratios = shrunken_variances(self.pairs)
        if np.isnan(ratios).all():
            return found
        cures = ['ties="pairwise"'] * (self.stratification is None)
        cures.append('adjust="closed"' + " (with Steel and a control)" * (self.control is None))
        fact = (
            f"Ties in other groups shrink the variance used for {{}} to as little as "
            f"{np.nanmin(ratios):.0%} of the pair's own. If those groups really differ, these "
            "p-values are too small."
        )
        return found | {
            "shrunken": self.note_about(~np.isnan(ratios), fact, f"Use {' or '.join(cures)}.")
        }

    def _check_has(self, scale: EffectScale) -> None:
        data = self.data
        start = f"The response {data.response!r}"
        if data.scale.has_nondetects:
            raise ValueError(
                f"{start} has non-detects, whose values are unknown, so like an ordinal one it has "
                f"no {scale}s or bounds on them. Use relative_effects. "
                + _substitution(data.scale, scale)
            )
        if data.scale.is_ordinal:
            raise ValueError(
                f"{start} is ordinal, so it has no {scale}s or bounds on them. Use "
                "relative_effects, or give it as numbers."
            )
        if scale == "ratio" and (least := min(sample.values[0] for sample in self.samples)) < 0:
            cure = 'Use the shifts: params, and scale="shift".'
            if transform := transform_of(data.response):
                cure += f" {without_transform(transform, data.grouping)}"
            raise ValueError(
                f"{start} has negative values, down to {data.scale.reported([least])[0]:g}, and "
                f"ratios need values of 0 or more. {cure}"
            )


def _substitution(values: Scale, effect: EffectScale) -> str:
    """The advice to try the least and the most that each non-detect can be."""
    ends = [parse_limit(x) for x in values.categories or () if isinstance(x, str)]
    substitutes = " or ".join(
        "the limit and then a huge number" if end.is_upper else "0 and then the limit"
        for end in filter(None, ends)
    )
    return (
        f"If the non-detects are few, substitute {substitutes}: if both fits agree, that is the "
        f"{effect}. Where two groups have non-detects, substitute in opposite ways. See the recipe "
        '"A ratio when a few values are non-detects" in the manual.'
    )
