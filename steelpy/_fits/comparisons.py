"""What is compared with what: the groups in order, their statistics, and their names."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _limits
from .._data.doses import DoseOrder
from .._data.grouped import ModelData
from .._errors import Note, Refusal
from .._messages import check_limit, in_plain_words, listing
from .._procedures.options import Options
from .._ranks.family import Family
from .._ranks.samples import Sample
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedSamples, StratifiedStatistics
from .._ranks.stratification import Stratification
from .._typing import BoolArray, IntArray

_MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class Comparisons(ABC):
    data: ModelData
    options: Options

    @property
    def control(self) -> int | None:
        """A position in the data's labels, or None for all pairs."""
        return self.data.control

    @property
    @abstractmethod
    def numbering(self) -> list[int]:
        """Level positions in the family's order, which has the control first."""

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
            return StratifiedStatistics.of(self.samples, self.stratified, self.family)
        return RankStatistics(self.samples, self.data.ties, self.family, self.options.pairwise)

    @cached_property
    def stratified(self) -> StratifiedSamples:
        assert self.data.strata is not None
        check_limit(
            "observations with strata",
            sum(x.size for x in self.samples),
            _limits.OBSERVATIONS_IN_STRATA,
            "Test each stratum on its own, with by=.",
        )
        return StratifiedSamples.of(self.data.strata.rows, self.numbering)

    @property
    @abstractmethod
    def stratification(self) -> Stratification | None:
        """That of the strata, for the overall test."""

    @property
    def doses(self) -> DoseOrder:
        return self.data.doses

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

    def note_about(
        self, chosen: BoolArray, fact: str, advice: str = "", details: Iterable[str] = ()
    ) -> Note:
        """A note whose "{}" is those comparisons: as keys in a warning, as words in a report."""
        keys: list[Any] = self.comparisons(chosen)
        ends = [f" ({detail})" for detail in details] or [""] * len(keys)

        def filled(name: Callable[[Any], str]) -> str:
            named = [name(key) + end for key, end in zip(keys[:_MOST_LISTED], ends, strict=False)]
            return fact.replace("{}", _listed(named, len(keys)))

        def words(key: Any) -> str:
            return " vs ".join(map(in_plain_words, key if self.control is None else [key]))

        return Note(filled(lambda key: listing([key])), advice, reported=filled(words))

    def check_connected(self, stratification: Stratification) -> None:
        is_apart = ~np.asarray(stratification.products.any(axis=1))
        fact = (
            "No stratum holds both groups of the comparison for {}, so there is nothing to compare."
        )
        if stratification.is_summed:
            is_apart = np.bincount(stratification.family.second - 1, ~is_apart) == 0
            fact = "No stratum holds {} together with a lower dose, so no trend reaches it."
        if is_apart.any():
            raise Refusal(
                self.note_about(is_apart, fact, "Check the strata, or leave that group out.")
            )

    @property
    def report_notes(self) -> dict[str, str]:
        """By kind, what only the report says, because ordinary data have it too."""
        stratification = self.stratification
        if stratification is None or not stratification.can_vary.any():
            return {}
        is_tied = stratification.has_a_pair & ~stratification.can_vary
        if not is_tied.any():
            return {}
        note = self._idle(is_tied, "only one distinct value")
        return {"tied strata": f"{note} They still count in the estimates of effect, as no change."}

    def _idle(self, chosen: BoolArray, holding: str) -> str:
        assert self.data.strata is not None
        name, labels, _ = self.data.strata
        which = _listed([in_plain_words(labels[i]) for i in chosen.nonzero()[0]])
        return f"Some strata hold {holding}, and add nothing to the test: {name} {which}."


def _listed(names: list[str], count: int | None = None) -> str:
    more = (count or len(names)) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + f" and {more:,} more" * (more > 0)
