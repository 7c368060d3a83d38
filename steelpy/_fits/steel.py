"""A fit of Steel's test or its all-pairs form, with estimates of the effects and their bounds.

An array here has one entry for each comparison. See docs/method.md, "Bounds" and "Ratios".
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from .._diagnostics.cross_check import CrossCheck
from .._diagnostics.pooled_ties import (
    Disagreement,
    is_shrunk,
    misses_due_to_ties,
    rejections_due_to_ties,
)
from .._diagnostics.sparse_pairs import of_sparse_pairs
from .._messages import check_choice, check_positive
from .._procedures.bounds import RULES, BoundRanks, find_bound_ranks
from .._procedures.names import ProcedureName
from .._procedures.options import METHODS
from .._procedures.relative_effects import RelativeEffects
from .._procedures.steel import DWASS_STEEL, STEEL, SteelProcedure
from .._ranks.differences import Differences
from .._typing import Alternative, BoolArray, EffectScale, FloatArray
from .base import Fit
from .effect_scales import check_has_effects

# If this share of a comparison's pairs of values are both zero, bounds on its ratio lose coverage.
_PAIRED_ZEROS = 0.1


class Bounds(NamedTuple):
    """The estimates of the effects, and their simultaneous bounds, in the reported unit."""

    scale: EffectScale
    effects: FloatArray
    lower: FloatArray
    upper: FloatArray
    cover: BoundRanks  # which order statistics the bounds are, and their true coverage

    @property
    def no_effect(self) -> int:
        """A ratio of 1, or a shift of 0."""
        return 1 if self.scale == "ratio" else 0


class _BoundsRequest(NamedTuple):
    """All that decides which order statistics are the bounds."""

    alpha: float
    alternative: Alternative
    method: str | None
    rule: str


def check_bound_options(rule: str, rounding: float, scale: EffectScale) -> None:
    """A report checks these even if its response is ordinal, and so has no bounds."""
    check_choice("scale", scale, get_args(EffectScale))
    check_choice("rule", rule, RULES)
    check_positive("rounding", rounding, or_zero=True)


@dataclass(frozen=True, eq=False)
class SteelFit(Fit):
    # These caches are fields, so that the copies that `at_alpha` makes share them.
    _bound_ranks: dict[_BoundsRequest, BoundRanks] = field(default_factory=dict)
    _shifts_with_bounds: dict[_BoundsRequest, FloatArray] = field(default_factory=dict)

    @cached_property
    def numbering(self) -> list[int]:
        """The control first, and the other groups in the data's order."""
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
        """The largest z; the smallest for "less"; and the largest abs(z) for a two-sided test."""
        top_score = float(self.options.orient(self.pairs.z).max())
        if self.options.alternative == "less":
            return 0.0 - top_score  # unlike -top_score, this is never -0.0
        return top_score

    @cached_property
    def unadjusted(self) -> FloatArray:
        return self.procedure.unadjusted(self.fitted_method)

    @cached_property
    def shifts(self) -> FloatArray:
        check_has_effects(self.data, "shift")
        if self._shifts_with_bounds:  # any bounds came with the shifts
            shifts, _, _ = next(iter(self._shifts_with_bounds.values()))
            return shifts
        return self.data.scale.reported(self.pairs.shifts)

    @cached_property
    def ratios(self) -> FloatArray:
        check_has_effects(self.data, "ratio")
        return np.array([pair.ratios([])[0] for pair in self.pairs.differences])

    @property
    def has_paired_zeros(self) -> BoolArray:
        """The comparisons in which so many pairs are two zeros that the ratio is drawn toward 1."""
        zero_shares = np.array(
            [
                sample.counts[0] / sample.size if sample.values[0] == 0 else 0.0
                for sample in self.samples
            ]
        )
        return zero_shares[self.family.first] * zero_shares[self.family.second] >= _PAIRED_ZEROS

    def bounds(
        self,
        alternative: Alternative | None = None,
        method: str | None = None,
        rule: str = "conservative",
        rounding: float = 0.0,
        scale: EffectScale = "shift",
    ) -> Bounds:
        """See `SteelResults.simultaneous_bounds`, whose arguments these are."""
        check_bound_options(rule, rounding, scale)
        if method is not None:
            check_choice("method", method, METHODS)
        check_has_effects(self.data, scale)
        cache_key, ranks = self._ranks_of_bounds(alternative, method, rule)
        if scale == "ratio":
            return self._ratio_bounds(ranks, float(rounding))
        if cache_key not in self._shifts_with_bounds:
            self._shifts_with_bounds[cache_key] = self._select_shifts(ranks)
        shifts, lower, upper = self._shifts_with_bounds[cache_key]
        return Bounds(scale, shifts, lower - float(rounding), upper + float(rounding), ranks)

    @property
    def method_of_bounds(self) -> str:
        """If "auto" chose the exact method for the p-values, it chooses again for the bounds."""
        return self.requested if self.method == "exact" else self.method

    def relative_effects(self, method: str) -> RelativeEffects:
        return self.ranking.relative_effect_test(self.options, method)

    @property
    def variance_parts(self) -> dict[str, FloatArray]:
        """Scholz's sigma0 and sigma, by name. Empty with strata."""
        return self.ranking.variance_parts()

    def groups_from_highest(self) -> list[int]:
        """The groups by falling median; or with strata, by falling relative effects."""
        locations = self.ranking.group_locations()
        return sorted(range(len(locations)), key=lambda group: -locations[group])

    @cached_property
    def rejected_by_ties(self) -> Disagreement | None:
        return rejections_due_to_ties(self.pairs, self.fitted_method, self.rejected)

    @cached_property
    def missed_by_ties(self) -> Disagreement | None:
        return misses_due_to_ties(self.pairs, self.fitted_method, self.rejected)

    @property
    def quick_cross_check(self) -> CrossCheck | None:
        return self._with_sparse_pairs(super().quick_cross_check)

    @cached_property
    def cross_check(self) -> CrossCheck | None:
        """A permutation test is no better judge where it rejects through ties in other groups."""
        check = self._with_sparse_pairs(super().cross_check)
        if check is None:
            return None
        not_rejected = (check.differs | check.is_open) & ~self.rejected & is_shrunk(self.pairs)
        unsound = rejections_due_to_ties(self.pairs, self.method_named("auto"), not_rejected)
        if unsound is None:
            return check
        is_sound = ~unsound.differs
        return check._replace(differs=check.differs & is_sound, is_open=check.is_open & is_sound)

    def _with_sparse_pairs(self, check: CrossCheck | None) -> CrossCheck | None:
        """Pairwise ties rest on each pair's own z, so a very sparse pair is also permuted alone."""
        if self.method != "asymptotic" or not self.options.pairwise:
            return check
        unchecked = self.rejected if check is None else self.rejected & ~check.differs
        alone = of_sparse_pairs(self.pairs, unchecked, self.options)
        differs = alone > self.options.alpha
        if not differs.any():
            return check
        if check is None:
            return CrossCheck(alone, 0, differs, np.zeros_like(differs))
        pvalues = np.where(differs, alone, check.pvalues)
        return CrossCheck(
            pvalues, check.n_resamples, check.differs | differs, check.is_open & ~differs
        )

    def _ranks_of_bounds(
        self, alternative: Alternative | None, method_name: str | None, rule: str
    ) -> tuple[_BoundsRequest, BoundRanks]:
        """Without a `method_name`, use the fitted method, or a cheaper one if need be."""
        if alternative is None:
            alternative = self.options.alternative
        method = self.method_named(method_name or self.method_of_bounds, alternative=alternative)
        request = _BoundsRequest(self.options.alpha, alternative, method_name, rule)
        if request not in self._bound_ranks:
            self._bound_ranks[request] = find_bound_ranks(
                self.pairs, method, rule, may_fall_back=method_name is None
            )
        return request, self._bound_ranks[request]

    def _select_shifts(self, ranks: BoundRanks) -> FloatArray:
        """Shape (3, comparisons): the shifts, the lower bounds and the upper bounds."""
        by_pair = zip(self.pairs.differences, ranks.lower_ranks, ranks.upper_ranks, strict=True)
        selected = [pair.median_and_others([lower, upper]) for pair, lower, upper in by_pair]
        return self.data.scale.reported(np.transpose(selected))

    def _ratio_bounds(self, ranks: BoundRanks, rounding: float) -> Bounds:
        by_pair = zip(self.pairs.differences, ranks.lower_ranks, ranks.upper_ranks, strict=True)
        lower, upper = np.transpose([self.ratio_bounds_of(*each, rounding) for each in by_pair])
        return Bounds("ratio", self.ratios, lower, upper, ranks)

    def ratio_bounds_of(
        self, pair: Differences, lower_rank: int, upper_rank: int, rounding: float
    ) -> tuple[float, float]:
        # At worst, one value was rounded up by half the unit and the other down. Values are held
        # multiplied by 10**digits.
        half_unit = rounding / 2 * 10.0**self.data.scale.digits
        # `ratios` returns the median first.
        return pair.ratios([lower_rank], -half_unit)[1], pair.ratios([upper_rank], half_unit)[1]
