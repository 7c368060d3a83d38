"""What every fitted test has: p-values, verdicts, and the grounds for doubting those."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from .. import _limits
from .._data.doses import DoseOrder, dose_order
from .._data.grouped import GroupedData
from .._errors import Note, Refusal
from .._inference.cross_check import CrossCheck, compare, cross_check, glance
from .._inference.nulls import Method
from .._inference.options import Options
from .._inference.procedure import (
    Procedure,
    PValues,
    monte_carlo_error,
    pvalues_by,
    unsettled,
)
from .._inference.reach import LeastPValues, Reach, Remedies, least_pvalues, reach, remedies
from .._messages import check_limit, listing
from .._null.shared import Shared
from .._ranks.family import Family
from .._ranks.layout import Layout
from .._ranks.samples import Sample
from .._ranks.statistics import RankStatistics
from .._ranks.strata import Blocks, StratifiedStatistics
from .._typing import BoolArray, FloatArray, IntArray
from .._version import __version__

_MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class Analysis(ABC):
    """`control` is a position in the data's labels, or None for all pairs."""

    data: GroupedData
    control: int | None
    options: Options
    requested: str
    pvalues: dict[str, PValues] = field(default_factory=dict)
    version: str = __version__  # of the steelpy that computed them
    shared: Shared | None = None  # with the other endpoints of a study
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
    def cautions(self) -> dict[str, str]:
        """By kind, what the user should be warned of when fitting, and again in the report."""
        found: dict[str, str] = {}
        if self.procedure.sparseness.share == 1:
            where = "" if self.layout is None else " within each stratum"
            found["all tied"] = (
                f"All values are tied{where}, so the ranks hold no evidence and every p-value is 1."
            )
        if self.layout is not None and not self.layout.has_a_pair.all():
            found["unpaired"] = self._idle(
                ~self.layout.has_a_pair, "no two groups that are compared"
            )
        return found

    @property
    def asides(self) -> dict[str, str]:
        """By kind, what only the report says, because ordinary data have it too."""
        layout = self.layout
        if layout is None or not layout.can_vary.any():
            return {}
        is_tied = layout.has_a_pair & ~layout.can_vary
        return (
            {"tied strata": self._idle(is_tied, "only one distinct value")} if is_tied.any() else {}
        )

    def _idle(self, chosen: BoolArray, holding: str) -> str:
        assert self.data.strata is not None
        name, labels, _ = self.data.strata
        which = listing(labels[i] for i in chosen.nonzero()[0])
        return f"These strata of {name!r} hold {holding}, and add nothing to the test: {which}."

    def by(self, method: str, **changes: Any) -> Method:
        """That method, with this fit's options."""
        return Method(
            method, replace(self.options, **changes) if changes else self.options, self.shared
        )

    def run(self, methods: Sequence[str]) -> Self:
        """Fill in the p-values by these methods, under the name of each that is really used."""
        if self.layout is not None:
            self.options.check_strata()
            self._check_connected(self.layout)
        for name in methods:
            if name not in self.pvalues:
                self.pvalues.setdefault(*pvalues_by(self.procedure, self.by(name)))
        return self

    def _check_connected(self, layout: Layout) -> None:
        is_apart = ~np.asarray(layout.products.any(axis=1))
        fact = (
            "No stratum holds both groups of the comparison for {}, so there is nothing to compare."
        )
        if layout.is_summed:
            is_apart = np.bincount(layout.family.second - 1, ~is_apart) == 0
            fact = "No stratum holds {} together with a lower dose, so no trend reaches it."
        if is_apart.any():
            raise Refusal(self.naming(is_apart, fact, "Check the strata, or leave that group out."))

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
    def pairs(self) -> RankStatistics:
        """Each comparison's own statistics. For a trend test, each dose against the control."""
        if self.data.strata is not None:
            return StratifiedStatistics.of(self.samples, self.blocks, self.family)
        return RankStatistics(self.samples, self.data.ties, self.family, self.options.pairwise)

    @cached_property
    def blocks(self) -> Blocks:
        assert self.data.strata is not None
        check_limit(
            "observations with strata",
            sum(x.size for x in self.samples),
            _limits.OBSERVATIONS_IN_STRATA,
            "Test each stratum on its own, with by=.",
        )
        return Blocks.of(self.data.strata.rows, self.numbering)

    @property
    @abstractmethod
    def layout(self) -> Layout | None:
        """That of the strata, for the overall test."""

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

    def naming(
        self, chosen: BoolArray, fact: str, advice: str = "", details: Iterable[str] = ()
    ) -> Note:
        """A note whose "{}" is those comparisons: as keys in a warning, as words in a report."""
        keys: list[Any] = self.comparisons(chosen)
        more = f" and {len(keys) - _MOST_LISTED:,} more" * (len(keys) > _MOST_LISTED)
        ends = [f" ({detail})" for detail in details] or [""] * len(keys)

        def filled(name: Callable[[Any], str]) -> str:
            named = (name(key) + end for key, end in zip(keys[:_MOST_LISTED], ends, strict=False))
            return fact.replace("{}", ", ".join(named) + more)

        words = str if self.control is not None else lambda pair: f"{pair[0]} vs {pair[1]}"
        return Note(filled(lambda key: listing([key])), advice, reported=filled(words))

    @property
    def method(self) -> str:
        return next(iter(self.pvalues))

    @property
    def headline(self) -> PValues:
        return self.pvalues[self.method]

    @property
    def fitted(self) -> Method:
        """The headline method, with the resamples really drawn, which "auto" may have raised."""
        drawn = self.headline.n_resamples
        return self.by(self.method, n_resamples=drawn) if drawn else self.by(self.method)

    def at_alpha(self, alpha: float | None) -> Self:
        """The same p-values, judged at another level."""
        options = self.options.at_level(alpha)
        return self if options == self.options else replace(self, options=options)

    @property
    def rejected(self) -> BoolArray:
        return self.headline.adjusted <= self.options.alpha

    @property
    def mc_stderr(self) -> FloatArray:
        if (found := self.pvalues.get("simulated")) is None:
            return np.full(len(self.family), np.nan)
        n_tails = self.procedure.n_tails(self.options)
        return monte_carlo_error(found.adjusted, found.n_resamples, n_tails)

    @property
    def least_pvalues(self) -> LeastPValues:
        is_quick = self.requested == "auto" and self.method == "exact"
        return least_pvalues(self.procedure.best_case, self.by("auto") if is_quick else self.fitted)

    @cached_property
    def reach(self) -> Reach | None:
        return reach(self.procedure, self.fitted, self.rejected)

    def remedies(self, is_beyond: BoolArray) -> Remedies:
        return remedies(self.procedure.best_case, self.fitted, is_beyond)

    @property
    def unsettled(self) -> BoolArray:
        return unsettled(self.headline, self.options.alpha, self.procedure.n_tails(self.options))

    @property
    def glance(self) -> CrossCheck | None:
        """The first moments of `cross_check`, which a fit can afford unasked."""
        if self.method != "asymptotic":
            return None
        return glance(self.procedure, self.fitted, self.rejected)

    @property
    def cross_check(self) -> CrossCheck | None:
        if self.method != "asymptotic":
            return None
        if "exact" in self.pvalues:
            return compare(self.procedure, self.options, self.rejected, self.pvalues["exact"])
        if (alpha := self.options.alpha) not in self._cross_checks:
            self._cross_checks[alpha] = cross_check(self.procedure, self.fitted, self.rejected)
        return self._cross_checks[alpha]

    @property
    def missed_effects(self) -> BoolArray:
        """The doses that a step-down test clears, though Steel's test finds an effect there."""
        return np.zeros(len(self.family), dtype=bool)

    @property
    def contrary(self) -> BoolArray:
        """The doses that a step-down test rejects, though their own values go against it."""
        return np.zeros(len(self.family), dtype=bool)

    @property
    def clear_in_other_direction(self) -> BoolArray:
        """Where a one-sided test looked the wrong way.

        The bar is half of alpha, as for a two-sided test, unless the groups are fully separated.
        """
        if self.options.two_sided:
            return np.zeros(len(self.family), dtype=bool)
        is_rise = self.options.alternative == "less"
        opposite = self.by("asymptotic", alternative="greater" if is_rise else "less")
        is_apart = self.pairs.relative_effects == float(is_rise)
        pvalues = self.procedure.pvalues(opposite).adjusted
        return pvalues <= self.options.alpha / np.where(is_apart, 1, 2)
