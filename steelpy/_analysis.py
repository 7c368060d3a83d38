"""A fitted test in plain arrays. Results put labels on it, and reports format it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ._data.grouped import GroupedData
from ._inference.bounds import RULES, Bounds, find_bounds
from ._inference.nulls import Method
from ._inference.options import METHODS, Options
from ._inference.pvalues import PValues, pvalues_by_method, unadjusted
from ._inference.relative_effects import RelativeEffects, relative_effect_test
from ._inference.tie_check import shrunken_variances
from ._messages import check_choice, check_positive, listing
from ._null.simulated import standard_error
from ._ranks.differences import hodges_lehmann
from ._ranks.family import Family
from ._ranks.statistics import RankStatistics
from ._typing import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Analysis:
    """`control` is a position in the data's labels, or None for all pairs."""

    data: GroupedData
    control: int | None
    options: Options
    requested: str
    pvalues: dict[str, PValues] = field(default_factory=dict)
    _bounds: dict[tuple, Bounds] = field(default_factory=dict)

    @classmethod
    def run(
        cls, data: GroupedData, control: int | None, options: Options, methods: Sequence[str]
    ) -> "Analysis":
        options.check_family(all_pairs=control is None)
        analysis = cls(data, control, options, methods[0])
        analysis.pvalues.update(pvalues_by_method(analysis.statistics, methods, options))
        return analysis

    @cached_property
    def _numbering(self) -> list[int]:
        """Level positions in the family's order, which has the control first."""
        return sorted(range(len(self.data.labels)), key=lambda position: position != self.control)

    @cached_property
    def labels(self) -> list[Hashable]:
        return [self.data.labels[position] for position in self._numbering]

    @cached_property
    def statistics(self) -> RankStatistics:
        samples = [self.data.samples[position] for position in self._numbering]
        family = Family(len(samples), all_pairs=self.control is None)
        return RankStatistics(samples, self.data.ties, family, self.options.pairwise)

    def comparisons(self, chosen: BoolArray) -> list[Hashable]:
        """The labels of some comparisons, as results index them."""
        labels, pairs = self.labels, self.statistics.family.pairs
        named = [(labels[a], labels[b]) if self.control is None else labels[b] for a, b in pairs]
        return [named[i] for i in chosen.nonzero()[0]]

    @property
    def method(self) -> str:
        return next(iter(self.pvalues))

    @property
    def headline(self) -> PValues:
        return self.pvalues[self.method]

    @property
    def statistic(self) -> float:
        top = float(self.options.orient(self.statistics.z).max())
        return 0.0 - top if self.options.alternative == "less" else top

    def at_level(self, alpha: float | None) -> Options:
        return self.options if alpha is None else replace(self.options, alpha=alpha)

    def rejected(self, alpha: float | None = None) -> BoolArray:
        return self.headline.adjusted <= self.at_level(alpha).alpha

    @cached_property
    def unadjusted(self) -> FloatArray:
        return unadjusted(self.statistics, Method(self.method, self.options))

    @property
    def mc_stderr(self) -> FloatArray:
        if "simulated" not in self.pvalues:
            return np.full(len(self.statistics.family), np.nan)
        return standard_error(self.pvalues["simulated"].adjusted, self.options.n_resamples)

    @cached_property
    def shifts(self) -> FloatArray:
        self._check_has_shifts()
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

    def relative_effects(self, alpha: float | None) -> RelativeEffects:
        return relative_effect_test(self.statistics, self.at_level(alpha))

    @cached_property
    def cautions(self) -> list[str]:
        """What the user should be warned of when fitting, and again in the report."""
        if len(self.data.ties) == 1:
            return ["All values are tied, so the ranks hold no evidence and every p-value is 1."]
        if self.options.pairwise or self.options.closed:
            return []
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
