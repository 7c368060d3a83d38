"""A study's data: many endpoints measured on the same rows, which `by` divides into by-levels.

Most tests are small and of plain numbers, and are fitted in batches, as the rows of a matrix. Any
test can also be had alone, just as a single model has it.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ..._typing import Array, BoolArray, FloatArray, IntArray
from ..doses import DoseOrder, dose_order
from ..grouped import GroupedData, ModelData
from ..normalised import normalised_notes
from ..observations import Observations, chunks_of_tests
from ..one_test import group_test

EMPTY = "It is empty: there are no observations."


class Chunk(NamedTuple):
    """Some tests with equally many rows.

    `values` is (tests, rows), with NaN where a value is missing. `groups` and `weights` have that
    shape too, or are (rows,) if the tests share their rows.
    """

    tests: IntArray
    values: FloatArray
    groups: Array
    weights: IntArray | None


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyData(Observations):
    """Observations with their control and order of doses. Every group has rows in some test."""

    control: int | None  # a position in `labels`, or None for all pairs
    doses: DoseOrder
    reasons: dict[int, str]  # by test: why it cannot be run
    vanished: tuple[Hashable, ...]  # groups that had rows, none of which is left in any test
    formula: str | None = None
    notes: tuple[str, ...] = ()
    control_notes: tuple[str, ...] = ()  # those of `notes` that each test has too
    handling: tuple[str, ...] = ()  # what was done to the data, as sentences of a methods section
    n_dropped: int = 0  # rows that were dropped, or left out, for all endpoints

    def with_changes(self, **changes: Any) -> Self:
        """A copy with other remarks. The observations stay, so the costly `sizes` does too."""
        changed = replace(self, **changes)
        vars(changed)["sizes"] = self.sizes
        return changed

    @property
    def labels(self) -> list[Hashable]:
        return self.levels.labels

    def name(self, test: int) -> Hashable:
        """The key as messages give it."""
        key = self.shown_key(test)
        return key if len(key) > 1 else key[0]

    @cached_property
    def is_testable(self) -> BoolArray:
        is_testable = np.ones(len(self), dtype=bool)
        is_testable[list(self.reasons)] = False
        return is_testable

    @cached_property
    def is_plain(self) -> BoolArray:
        """For each test, whether `values` holds the measurements, not ranks, grades or times."""
        is_plain = np.ones((len(self.by_levels), len(self.endpoints)), dtype=bool)
        is_plain[:, list(self.exact)] = False
        is_plain.flat[list(self.scales)] = False
        return is_plain.ravel()

    @cached_property
    def is_absent(self) -> BoolArray:
        """For each test, whether it is empty while another by-level has its endpoint.

        The weight of the testes in females is such a test. Nobody misses it in a report.
        """
        is_empty = np.zeros(len(self), dtype=bool)
        is_empty[[test for test, reason in self.reasons.items() if reason == EMPTY]] = True
        if self.is_long:
            names = [repr(labels[-1]) for labels in self.by_levels]
            endpoints = np.unique(names, return_inverse=True)[1]
        else:
            endpoints = np.arange(len(self)) % len(self.endpoints)
        is_measured_somewhere = np.bincount(endpoints, ~is_empty) > 0
        return is_empty & is_measured_somewhere[endpoints]

    @cached_property
    def described_sizes(self) -> IntArray:
        """As `sizes`, for the data that reports describe: with mean ranks, the clusters' rows."""
        if self.member_table is None:
            return self.sizes
        is_ranked = np.array([self.scale(test).is_mean_rank for test in range(len(self))])
        return np.where(is_ranked[:, None], self.members.sizes, self.sizes)

    @cached_property
    def sizes(self) -> IntArray:
        """The number of observations, weights counted, as (tests, groups)."""
        n_groups = len(self.labels)
        sizes = np.zeros((len(self), n_groups), dtype=np.int64)
        for tests, values, groups, weights in self.chunks():
            cells = np.arange(len(tests), dtype=np.int64)[:, None] * n_groups + groups
            counts = ~np.isnan(values) * (1.0 if weights is None else weights)
            totals = np.bincount(cells.ravel(), counts.ravel(), len(tests) * n_groups)
            sizes[tests] = totals.reshape(-1, n_groups)
        return sizes

    def chunks(self, is_chosen: BoolArray | None = None) -> Iterator[Chunk]:
        chunks = chunks_of_tests(self.values, self.starts, len(self.labels), is_chosen)
        for tests, values, rows in chunks:
            weights = None if self.counts is None else self.counts[rows]
            yield Chunk(tests, values, self.levels.codes[rows], weights)

    def alone(self, test: int) -> ModelData:
        """One test's data, as a single model has them."""
        data = group_test(self, test, len(self.labels))
        name = str(self.shown_key(test)[-1])
        response = "response" if name == self.grouping else name
        control = None if self.control is None else data.labels.index(self.labels[self.control])
        doses = self._doses(data, control)
        notes = (*data.notes, *self.control_notes, *normalised_notes(data, control, doses))
        data = replace(data, response=response, notes=notes)
        return ModelData(**vars(data), control=control, doses=doses)

    def _doses(self, data: GroupedData, control: int | None) -> DoseOrder:
        """The study's order of the doses, among the groups that one test has."""
        if len(data.labels) == len(self.labels):
            return self.doses
        if self.doses.obstacle:
            # The group that has no place in the order, such as a positive control, may be absent.
            own = dose_order(data.labels, data.order, control)
            if not own.obstacle:
                return own
        position_of = {label: position for position, label in enumerate(data.labels)}
        in_order = (self.labels[level] for level in self.doses.positions)
        positions = [position_of[label] for label in in_order if label in position_of]
        return self.doses._replace(positions=positions)
