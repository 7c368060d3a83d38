"""What is compared with what: the groups in order, and the names of the comparisons.

The data list their groups in the order of their labels. A fit numbers them in the order of its
family, with the control as group 0. An array here has one entry for each comparison.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._data.doses import DoseOrder
from .._data.grouped import ModelData
from .._errors import Note
from .._messages import in_plain_words, listing
from .._ranks.family import Family
from .._ranks.samples import Sample
from .._typing import BoolArray, IntArray

# A note lists at most this many names, and counts the rest.
_MOST_LISTED = 6


@dataclass(frozen=True, eq=False)
class Comparisons(ABC):
    data: ModelData

    @property
    @abstractmethod
    def numbering(self) -> list[int]:
        """For each group of the family, its position in the data's labels."""

    @property
    def control(self) -> int | None:
        """A position in the data's labels, or None for all pairs."""
        return self.data.control

    @property
    def doses(self) -> DoseOrder:
        return self.data.doses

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
    def rows_by_dose(self) -> IntArray:
        """The comparisons in the order that reports show them."""
        dose_ranks = np.argsort(self.doses.positions)[self.numbering]
        first, second = dose_ranks[self.family.first], dose_ranks[self.family.second]
        if self.control is not None:
            return np.argsort(second)
        return np.lexsort((np.maximum(first, second), np.minimum(first, second)))

    def comparisons(self, chosen: BoolArray) -> list[Hashable]:
        """The chosen comparisons as results index them: a label, or a pair of labels."""
        return [self._index_key(row) for row in np.flatnonzero(chosen).tolist()]

    def note_about(
        self, chosen: BoolArray, fact: str, advice: str = "", details: Iterable[str] = ()
    ) -> Note:
        """A note that names the chosen comparisons where `fact` has "{}".

        A warning names a pair as code would, ('A', 'B'), and a report as "A vs B". `details` has a
        remark for each chosen comparison, which follows its name in parentheses. The names come in
        the order of the doses, as in the report's table.
        """
        in_family_order = np.flatnonzero(chosen).tolist()
        remarks = {row: f" ({text})" for row, text in zip(in_family_order, details, strict=False)}
        rows = self.rows_by_dose[chosen[self.rows_by_dose]].tolist()

        def fill(name_of: Callable[[int], str]) -> str:
            names = [name_of(row) + remarks.get(row, "") for row in rows[:_MOST_LISTED]]
            return fact.replace("{}", short_list(names, len(rows)))

        return Note(fill(self._name_in_code), advice, reported=fill(self._name_in_words))

    def _index_key(self, row: int) -> Hashable:
        first, second = self.family.pairs[row]
        if self.control is None:
            return self.labels[first], self.labels[second]
        return self.labels[second]

    def _name_in_code(self, row: int) -> str:
        return listing([self._index_key(row)])

    def _name_in_words(self, row: int) -> str:
        first, second = (in_plain_words(self.labels[group]) for group in self.family.pairs[row])
        return f"{first} vs {second}" if self.control is None else second


def short_list(names: list[str], n_in_all: int) -> str:
    """Such as "A, B, C, D, E, F and 3 more". `names` need hold only the first few."""
    listed = ", ".join(names[:_MOST_LISTED])
    n_more = n_in_all - _MOST_LISTED
    return f"{listed} and {n_more:,} more" if n_more > 0 else listed
