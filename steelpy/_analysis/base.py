"""What every fitted test has: p-values, verdicts, and the grounds for doubting those."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._data.doses import DoseOrder, dose_order
from .._data.grouped import GroupedData
from .._inference.cross_check import CrossCheck, compare, cross_check, glance
from .._inference.nulls import Method
from .._inference.options import Options
from .._inference.procedure import (
    Procedure,
    PValues,
    monte_carlo_error,
    pvalues_by_method,
    unsettled,
)
from .._inference.reach import LeastPValues, Reach, least_pvalues, reach
from .._ranks.family import Family
from .._ranks.samples import Sample
from .._typing import BoolArray, FloatArray, IntArray
from .._version import __version__


@dataclass(frozen=True, eq=False)
class Analysis(ABC):
    """`control` is a position in the data's labels, or None for all pairs."""

    data: GroupedData
    control: int | None
    options: Options
    requested: str
    pvalues: dict[str, PValues] = field(default_factory=dict)
    version: str = __version__  # of the steelpy that computed them
    _cross_checks: dict[float, CrossCheck | None] = field(default_factory=dict)

    @property
    @abstractmethod
    def numbering(self) -> list[int]:
        """Level positions in the family's order, which has the control first."""

    @property
    @abstractmethod
    def procedure(self) -> Procedure: ...

    @property
    @abstractmethod
    def z(self) -> FloatArray: ...

    @property
    @abstractmethod
    def statistic(self) -> float: ...

    @property
    @abstractmethod
    def unadjusted(self) -> FloatArray: ...

    @property
    def cautions(self) -> list[str]:
        """What the user should be warned of when fitting, and again in the report."""
        if len(self.data.ties) == 1:
            return ["All values are tied, so the ranks hold no evidence and every p-value is 1."]
        return []

    def run(self, methods: Sequence[str]) -> Self:
        """Fill in the p-values by these methods."""
        self.pvalues.update(pvalues_by_method(self.procedure, methods, self.options))
        return self

    @cached_property
    def family(self) -> Family:
        return Family(len(self.data.labels), all_pairs=self.control is None)

    @cached_property
    def labels(self) -> list[Hashable]:
        return [self.data.labels[position] for position in self.numbering]

    @cached_property
    def samples(self) -> list[Sample]:
        return [self.data.samples[position] for position in self.numbering]

    @cached_property
    def doses(self) -> DoseOrder:
        return dose_order(self.data.labels, self.data.order, self.control)

    @cached_property
    def rows_by_dose(self) -> IntArray:
        """The comparisons in the order that reports show them."""
        places = np.argsort(self.doses.positions)[self.numbering]
        first, second = places[self.family.first], places[self.family.second]
        if self.control is not None:
            return np.argsort(second)
        return np.lexsort((np.maximum(first, second), np.minimum(first, second)))

    def comparisons(self, chosen: BoolArray) -> list[Hashable]:
        """The labels of some comparisons, as results index them."""
        labels, pairs = self.labels, (self.family.pairs[i] for i in chosen.nonzero()[0])
        return [(labels[a], labels[b]) if self.control is None else labels[b] for a, b in pairs]

    @property
    def method(self) -> str:
        return next(iter(self.pvalues))

    @property
    def headline(self) -> PValues:
        return self.pvalues[self.method]

    @property
    def headline_options(self) -> Options:
        """With the resamples really drawn, which "auto" may have raised."""
        drawn = self.headline.n_resamples
        return replace(self.options, n_resamples=drawn) if drawn else self.options

    def at_level(self, alpha: float | None) -> Options:
        return self.options.at_level(alpha)

    def at_alpha(self, alpha: float | None) -> Self:
        """The same p-values, judged at another level."""
        return self if alpha is None else replace(self, options=self.at_level(alpha))

    def rejected(self, alpha: float | None = None) -> BoolArray:
        return self.headline.adjusted <= self.at_level(alpha).alpha

    @property
    def mc_stderr(self) -> FloatArray:
        if (found := self.pvalues.get("simulated")) is None:
            return np.full(len(self.family), np.nan)
        n_tails = self.procedure.n_tails(self.options)
        return monte_carlo_error(found.adjusted, found.n_resamples, n_tails)

    @property
    def least_pvalues(self) -> LeastPValues:
        best, quickly = self.procedure.best_case, self.requested == "auto"
        return least_pvalues(best, self.method, self.headline_options, quickly=quickly)

    def reach(self, alpha: float | None = None) -> Reach | None:
        options = self.headline_options.at_level(alpha)
        return reach(self.procedure.best_case, self.method, options, self.rejected(alpha))

    def unsettled(self, alpha: float | None = None) -> BoolArray:
        n_tails = self.procedure.n_tails(self.options)
        return unsettled(self.headline, self.at_level(alpha).alpha, n_tails)

    def glance(self, alpha: float | None = None) -> CrossCheck | None:
        if self.method != "asymptotic":
            return None
        return glance(self.procedure, self.at_level(alpha), self.rejected(alpha))

    def cross_check(self, alpha: float | None = None) -> CrossCheck | None:
        if self.method != "asymptotic":
            return None
        options = self.at_level(alpha)
        question = self.procedure, options, self.rejected(alpha)
        if "exact" in self.pvalues:
            return compare(*question, self.pvalues["exact"])
        if options.alpha not in self._cross_checks:
            self._cross_checks[options.alpha] = cross_check(*question)
        return self._cross_checks[options.alpha]

    def missed_effects(self, alpha: float | None = None) -> BoolArray:
        """The doses that a step-down test clears, though Steel's test finds an effect there."""
        return np.zeros(len(self.family), dtype=bool)

    def clear_in_other_direction(self, alpha: float | None) -> BoolArray:
        """Where a one-sided test looked the wrong way.

        The bar is half of alpha, as for a two-sided test, unless the groups are fully separated.
        """
        options = self.at_level(alpha)
        if options.two_sided:
            return np.zeros(len(self.family), dtype=bool)
        is_rise = options.alternative == "less"
        opposite = replace(options, alternative="greater" if is_rise else "less")
        pvalues = self.procedure.pvalues(Method("asymptotic", opposite)).adjusted
        low, high = np.array([sample.values[[0, -1]] for sample in self.samples]).T
        is_apart = low[1:] > high[0] if is_rise else high[1:] < low[0]
        return pvalues <= options.alpha / np.where(is_apart, 1, 2)
