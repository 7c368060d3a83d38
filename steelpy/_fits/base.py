"""What every fit has: p-values, verdicts, and the diagnostics of those verdicts.

An array here has one entry for each comparison, in the family's order.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._diagnostics.attainable import Attainability, Remedies, check_attainability, find_remedies
from .._diagnostics.cross_check import CrossCheck, compare_verdicts, cross_check, quick_cross_check
from .._diagnostics.pooled_ties import Disagreement
from .._errors import Note
from .._null.asymptotic import normal_tail
from .._null.shared import SharedNulls
from .._procedures.attainable import LeastPValues, least_pvalues
from .._procedures.method import Method
from .._procedures.names import ProcedureName
from .._procedures.options import Options
from .._procedures.procedure import Procedure, PValues
from .._procedures.resampling import monte_carlo_error, pvalues_by, unsettled
from .._ranks.statistics import RankStatistics
from .._ranks.stratification import Stratification
from .._typing import BoolArray, FloatArray
from .._version import __version__
from .aggregates import AggregateCheck, check_aggregate
from .comparisons import Comparisons
from .strata import Ranking, ranking_of


@dataclass(frozen=True, eq=False)
class Fit(Comparisons):
    """A fit starts without p-values, and `run` adds them. All else is computed on first use."""

    options: Options
    requested: str  # the first method that the user named, which may be "auto"
    pvalues: dict[str, PValues] = field(default_factory=dict)  # by method, the headline first
    version: str = __version__  # of the steelpy that computed the p-values
    shared: SharedNulls | None = None  # with the other tests of a study
    _cross_checks: dict[float, CrossCheck | None] = field(default_factory=dict)  # by alpha

    # What each procedure defines

    @property
    @abstractmethod
    def procedure(self) -> Procedure: ...

    @property
    @abstractmethod
    def procedure_name(self) -> ProcedureName: ...

    @property
    @abstractmethod
    def z(self) -> FloatArray: ...

    @property
    @abstractmethod
    def statistic(self) -> float:
        """The z of the overall test."""

    @property
    @abstractmethod
    def unadjusted(self) -> FloatArray:
        """The p-values before adjustment, by the headline method."""

    # Statistics

    @cached_property
    def ranking(self) -> Ranking:
        return ranking_of(self, self.options, self.procedure_name.is_trend)

    @property
    def pairs(self) -> RankStatistics:
        """Each comparison's own statistics. For a trend test, each dose against the control."""
        return self.ranking.pairs

    @property
    def stratification(self) -> Stratification | None:
        return self.ranking.stratification

    # P-values and verdicts

    def run(self, methods: Sequence[str]) -> Self:
        """Add the p-values of these methods. Those of "auto" go under the method that it chose."""
        self.ranking.check(self.options, self)
        for name in methods:
            if name not in self.pvalues:
                used, pvalues = pvalues_by(self.procedure, self.method_named(name))
                self.pvalues.setdefault(used, pvalues)
        return self

    def method_named(self, name: str, **changed_options: Any) -> Method:
        """That method, with this fit's options."""
        options = replace(self.options, **changed_options) if changed_options else self.options
        return Method(name, options, self.shared)

    @property
    def method(self) -> str:
        """The name of the headline method, which gives the verdicts. It is never "auto"."""
        return next(iter(self.pvalues))

    @property
    def headline(self) -> PValues:
        return self.pvalues[self.method]

    @property
    def fitted_method(self) -> Method:
        """The headline method, with the resamples really drawn, which "auto" may have raised."""
        n_drawn = self.headline.n_resamples
        if n_drawn:
            return self.method_named(self.method, n_resamples=n_drawn)
        return self.method_named(self.method)

    def at_alpha(self, alpha: float | None) -> Self:
        """The same p-values, judged at another level."""
        options = self.options.at_level(alpha)
        return self if options == self.options else replace(self, options=options)

    @property
    def rejected(self) -> BoolArray:
        return self.headline.adjusted <= self.options.alpha

    @property
    def mc_stderr(self) -> FloatArray:
        """The standard errors of the simulated p-values, or NaN if there are none."""
        simulated = self.pvalues.get("simulated")
        if simulated is None:
            return np.full(len(self.family), np.nan)
        n_tails = self.procedure.n_tails(self.options)
        return monte_carlo_error(simulated.adjusted, simulated.n_resamples, n_tails)

    @property
    def least_pvalues(self) -> LeastPValues:
        # The exact method may have been quick only because of ties, and the best case has none.
        auto_chose_exact = self.requested == "auto" and self.method == "exact"
        method = self.method_named("auto") if auto_chose_exact else self.fitted_method
        return least_pvalues(self.procedure.best_case, method)

    # Diagnostics

    @property
    def cautions(self) -> dict[str, str]:
        """By kind, the notes that are warnings when fitting, and are in the report too."""
        cautions = {}
        if self.procedure.sparseness.share == 1:
            cautions["all tied"] = self._on_all_tied()
        return cautions | self.ranking.cautions()

    def _on_all_tied(self) -> str:
        """Medians of clusters can all be tied though their rows differ, as with a rare lesion."""
        are_tied = (
            f"are tied{self.ranking.where_tied}, so the ranks hold no evidence and every p-value "
            "is 1."
        )
        data = self.data
        if data.clusters is not None and data.cluster_ranks is not None:
            ranked = replace(self, data=data.by_mean_ranks(), pvalues={})
            if ranked.procedure.sparseness.share < 1:
                centres = f"{data.clusters.aggregate}s"
                fact = f"The clusters' rows differ, but all their {centres} {are_tied}"
                return Note(fact, 'Use aggregate="mean_rank".')
        return f"All values {are_tied}"

    @property
    def report_notes(self) -> dict[str, str]:
        """By kind, the notes that are only in the report, because sound data often have them."""
        return self.ranking.report_notes()

    @cached_property
    def attainability(self) -> Attainability | None:
        """None if every comparison could have been significant."""
        return check_attainability(self.procedure, self.fitted_method, self.rejected)

    def remedies(self, is_beyond: BoolArray) -> Remedies:
        return find_remedies(self.procedure.best_case, self.fitted_method, is_beyond)

    @property
    def unsettled(self) -> BoolArray:
        """The verdicts that another simulation might reverse."""
        return unsettled(self.headline, self.options.alpha, self.procedure.n_tails(self.options))

    @property
    def quick_cross_check(self) -> CrossCheck | None:
        """A short form of `cross_check`, which is cheap enough to run for every fit."""
        if self.method != "asymptotic":
            return None
        return quick_cross_check(self.procedure, self.fitted_method, self.rejected)

    @property
    def cross_check(self) -> CrossCheck | None:
        """The asymptotic verdicts, checked against the permutation null."""
        if self.method != "asymptotic":
            return None
        if "exact" in self.pvalues:
            exact = self.pvalues["exact"]
            return compare_verdicts(self.procedure, self.options, self.rejected, exact)
        alpha = self.options.alpha
        if alpha not in self._cross_checks:
            check = cross_check(self.procedure, self.fitted_method, self.rejected)
            self._cross_checks[alpha] = check
        return self._cross_checks[alpha]

    @property
    def rejected_by_ties(self) -> Disagreement | None:
        """The rejections that ties in other groups caused. A trend test's steps have their own."""
        return None

    @property
    def missed_by_ties(self) -> Disagreement | None:
        """The effects that ties in other groups hid."""
        return None

    @cached_property
    def aggregate_check(self) -> AggregateCheck | None:
        """The verdicts on clusters, checked against a sounder way to sum up their rows."""
        return check_aggregate(self)

    @property
    def missed_effects(self) -> BoolArray:
        """The doses that a trend test does not reject, though Steel's test does."""
        return np.zeros(len(self.family), dtype=bool)

    @property
    def contrary(self) -> BoolArray:
        """The doses that a trend test rejects, though their own values go against the trend."""
        return np.zeros(len(self.family), dtype=bool)

    @property
    def apart_from_control(self) -> BoolArray:
        """The doses of a trend test that share no stratum with the control."""
        return np.zeros(len(self.family), dtype=bool)

    @property
    def clear_in_other_direction(self) -> BoolArray:
        """The comparisons that a one-sided test would have rejected in the opposite direction.

        The level is half of alpha, as in a two-sided test. For fully separated groups it is alpha.
        A trend can come from the other doses, so the pair must also differ when tested alone.
        """
        if self.options.two_sided:
            return np.zeros(len(self.family), dtype=bool)
        opposite_is_rise = self.options.alternative == "less"
        opposite = "greater" if opposite_is_rise else "less"
        pvalues = self.procedure.pvalues(self.method_named("asymptotic", alternative=opposite))
        is_separated = self.pairs.relative_effects == (1.0 if opposite_is_rise else 0.0)
        alpha = self.options.alpha
        own_scores = self.pairs.z if opposite_is_rise else -self.pairs.z
        differs_alone = normal_tail(own_scores, two_sided=False) <= alpha
        return differs_alone & (pvalues.adjusted <= np.where(is_separated, alpha, alpha / 2))
