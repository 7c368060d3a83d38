"""All that a fit does differently with strata.

`ranking_of` decides once whether values are ranked across the whole data or within strata. A fit
then asks that ranking for its statistics, refusals and notes, and has no branch of its own.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from .. import _limits
from .._data.grouped import ModelData, Strata
from .._errors import Refusal
from .._messages import check_limit, in_plain_words
from .._procedures.options import Options
from .._procedures.relative_effects import RelativeEffects, relative_effect_test
from .._procedures.trend import TrendTest
from .._procedures.trend.step_down import StepDown
from .._ranks.family import Family
from .._ranks.samples import Sample
from .._ranks.scale import Scale
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedSamples, StratifiedStatistics
from .._ranks.stratification import Stratification
from .._ranks.trend import StratifiedStep, observed_steps, stratified_steps
from .._typing import BoolArray, FloatArray
from .comparisons import Comparisons, short_list
from .quartiles import quartiles


def ranking_of(comparisons: Comparisons, options: Options, is_trend: bool) -> "Ranking":
    data = comparisons.data
    samples, family = comparisons.samples, comparisons.family
    if data.strata is None:
        return Unstratified(samples, family, data, options.pairwise)
    return WithinStrata(samples, family, data.strata, comparisons.numbering, is_trend)


@dataclass(frozen=True, eq=False)
class Ranking(ABC):
    """How a fit's values are ranked. `samples` are in the family's order."""

    samples: list[Sample]
    family: Family

    where_tied: ClassVar[str]  # the words that follow "All values are tied"

    @property
    @abstractmethod
    def pairs(self) -> RankStatistics:
        """Each comparison's own statistics."""

    @property
    @abstractmethod
    def stratification(self) -> Stratification | None:
        """That of the overall test, or None without strata."""

    @abstractmethod
    def trend_procedure(self, test: type[TrendTest]) -> StepDown: ...

    @abstractmethod
    def check(self, options: Options, comparisons: Comparisons) -> None:
        """Refuse options or data that cannot be tested with this ranking."""

    @abstractmethod
    def cautions(self) -> dict[str, str]:
        """Additions to `Fit.cautions`."""

    @abstractmethod
    def report_notes(self) -> dict[str, str]:
        """See `Fit.report_notes`."""

    @abstractmethod
    def relative_effect_test(self, options: Options, method: str) -> RelativeEffects: ...

    @abstractmethod
    def variance_parts(self) -> dict[str, FloatArray]:
        """By column name, the standard deviations of the parts of W, where W has such parts."""

    @abstractmethod
    def group_locations(self) -> list[float]:
        """For each group, a number that is larger if the group's values are higher."""


@dataclass(frozen=True, eq=False)
class Unstratified(Ranking):
    data: ModelData
    pairwise: bool

    where_tied = ""

    @cached_property
    def pairs(self) -> RankStatistics:
        return RankStatistics(self.samples, self.data.ties, self.family, self.pairwise)

    @property
    def stratification(self) -> None:
        return None

    def trend_procedure(self, test: type[TrendTest]) -> StepDown:
        return test(observed_steps(self.samples))

    def check(self, options: Options, comparisons: Comparisons) -> None:
        """Every option works without strata, and any two groups can be compared."""

    def cautions(self) -> dict[str, str]:
        return {}

    def report_notes(self) -> dict[str, str]:
        return {}

    def relative_effect_test(self, options: Options, method: str) -> RelativeEffects:
        return relative_effect_test(self.pairs, options, method)

    def variance_parts(self) -> dict[str, FloatArray]:
        sigma0, sigma = self.pairs.control_sigmas
        return {"sigma0": sigma0, "sigma": sigma}

    def group_locations(self) -> list[float]:
        """The medians."""
        return [quartiles(sample, Scale())[1] for sample in self.samples]


@dataclass(frozen=True, eq=False)
class WithinStrata(Ranking):
    strata: Strata
    numbering: list[int]
    is_trend: bool

    where_tied = " within each stratum"

    @cached_property
    def pairs(self) -> StratifiedStatistics:
        return StratifiedStatistics.of(self.samples, self._stratified_samples, self.family)

    @property
    def stratification(self) -> Stratification:
        return self._steps[-1].stratification if self.is_trend else self.pairs.stratification

    def trend_procedure(self, test: type[TrendTest]) -> StepDown:
        return test.within_strata(self._steps)

    def check(self, options: Options, comparisons: Comparisons) -> None:
        options.check_strata()
        # For each pair of groups, whether some stratum holds both.
        is_connected = np.asarray(self.stratification.products.any(axis=1))
        fact = (
            "No stratum holds both groups of the comparison for {}, so there is nothing to compare."
        )
        if self.is_trend:
            # A trend sums over all pairs, so a dose needs only some lower dose beside it.
            higher_dose = self.stratification.family.second - 1
            is_connected = np.bincount(higher_dose, weights=is_connected) > 0
            fact = "No stratum holds {} together with a lower dose, so no trend includes it."
        if not is_connected.all():
            advice = "Check the strata, or leave that group out."
            raise Refusal(comparisons.note_about(~is_connected, fact, advice))

    def cautions(self) -> dict[str, str]:
        is_unpaired = ~self.stratification.has_a_pair
        if not is_unpaired.any():
            return {}
        return {"unpaired": self._add_nothing(is_unpaired, "no two groups that are compared")}

    def report_notes(self) -> dict[str, str]:
        can_vary = self.stratification.can_vary
        is_tied = self.stratification.has_a_pair & ~can_vary
        # If no stratum can vary, the caution that all values are tied says enough.
        if not is_tied.any() or not can_vary.any():
            return {}
        note = self._add_nothing(is_tied, "only one distinct value")
        return {"tied strata": f"{note} They still count in the estimates of effect, as no change."}

    def relative_effect_test(self, options: Options, method: str) -> RelativeEffects:
        raise ValueError(
            "The test of relative effects, and its intervals, are not available with strata, "
            "which are often too small to estimate a variance. Use pvalues and "
            "relative_effects, which are within strata."
        )

    def variance_parts(self) -> dict[str, FloatArray]:
        return {}

    def group_locations(self) -> list[float]:
        """The sum of each group's relative effects against the others, each less 1/2.

        Medians pooled over the strata would carry the differences between the strata.
        """
        excess = self.pairs.relative_effects - 0.5
        groups = np.concatenate([self.family.second, self.family.first])
        return np.bincount(groups, weights=np.concatenate([excess, -excess])).tolist()

    @cached_property
    def _stratified_samples(self) -> StratifiedSamples:
        check_limit(
            "observations with strata",
            sum(sample.size for sample in self.samples),
            _limits.OBSERVATIONS_IN_STRATA,
            "Test each stratum on its own, with by=.",
        )
        return StratifiedSamples.of(self.strata.rows, self.numbering)

    @cached_property
    def _steps(self) -> list[StratifiedStep]:
        return stratified_steps(self._stratified_samples)

    def _add_nothing(self, chosen: BoolArray, contents: str) -> str:
        """The sentence on the chosen strata, which hold these contents."""
        names = [in_plain_words(self.strata.labels[i]) for i in np.flatnonzero(chosen)]
        return (
            f"Some strata hold {contents}, and add nothing to the test: "
            f"{self.strata.name} {short_list(names, len(names))}."
        )
