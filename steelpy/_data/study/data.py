"""A study's data: many endpoints measured on the same rows, which `by` splits into blocks.

Most tests are plain and small, and go to the batch engine as rows of a matrix. Any test can also
be had alone, just as a single model has it.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array, BoolArray, FloatArray, IntArray
from ..doses import DoseOrder, dose_order
from ..grouped import GroupedData, ModelData
from ..observations import Observations, chunks_of_tests

EMPTY = "It is empty: there are no observations."


class Chunk(NamedTuple):
    """Tests in rows, with NaN where an observation is lacking."""

    tests: IntArray
    values: FloatArray
    groups: Array
    weights: IntArray | None


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyData(Observations):
    """Every level has observations in some test."""

    control: int
    doses: DoseOrder
    reasons: dict[int, str]  # why a test cannot be run
    notes: tuple[str, ...] = ()
    control_notes: tuple[str, ...] = ()  # which each test has too
    handling: tuple[str, ...] = ()  # what was done to the data, as sentences of a methods section
    n_dropped: int = 0  # rows left out, or dropped, for all endpoints

    @property
    def labels(self) -> list[Hashable]:
        return self.levels.labels

    @property
    def is_long(self) -> bool:
        """Whether the last of `by` stands for the endpoint, there being only one response."""
        return len(self.endpoints) == 1 and bool(self.by_names)

    def key(self, test: int) -> tuple[Hashable, ...]:
        by_level, endpoint = divmod(test, len(self.endpoints))
        return *self.by_levels[by_level], self.endpoints[endpoint]

    def shown_key(self, test: int) -> tuple[Hashable, ...]:
        """The labels of a report's block, and then of its row. Long data omit the response."""
        return self.key(test)[: -1 if self.is_long else None]

    def name(self, test: int) -> Hashable:
        """As messages give it."""
        key = self.shown_key(test)
        return key if len(key) > 1 else key[0]

    @cached_property
    def is_plain(self) -> BoolArray:
        """For each test, whether `values` are its very values."""
        is_plain = np.ones((len(self.by_levels), len(self.endpoints)), dtype=bool)
        is_plain[:, list(self.exact)] = False
        is_plain.flat[list(self.scales)] = False
        return is_plain.ravel()

    @cached_property
    def is_absent(self) -> BoolArray:
        """For each test, whether its block wholly lacks an endpoint that another block has."""
        is_empty = np.zeros(len(self), dtype=bool)
        is_empty[[test for test, reason in self.reasons.items() if reason == EMPTY]] = True
        rows = np.arange(len(self)) % len(self.endpoints)
        if self.is_long:
            rows = np.unique(
                [repr(by_level[-1]) for by_level in self.by_levels], return_inverse=True
            )[1]
        return is_empty & (np.bincount(rows, ~is_empty) > 0)[rows]

    @cached_property
    def sizes(self) -> IntArray:
        """A row for each test and a column for each group."""
        n_groups = len(self.labels)
        sizes = np.zeros((len(self), n_groups), dtype=np.int64)
        for tests, values, groups, weights in self.chunks():
            cells = np.arange(len(tests), dtype=np.int64)[:, None] * n_groups + groups
            present = ~np.isnan(values) * (1.0 if weights is None else weights)
            counted = np.bincount(cells.ravel(), present.ravel(), len(tests) * n_groups)
            sizes[tests] = counted.reshape(-1, n_groups)
        return sizes

    def chunks(self, chosen: BoolArray | None = None) -> Iterator[Chunk]:
        for tests, values, rows in chunks_of_tests(
            self.values, self.starts, len(self.labels), chosen
        ):
            weights = None if self.counts is None else self.counts[rows]
            yield Chunk(tests, values, self.levels.codes[rows], weights)

    def alone(self, test: int) -> ModelData:
        """One test's data, as a single model has them."""
        data = self.samples(test, len(self.labels))
        name = str(self.shown_key(test)[-1])
        control = data.labels.index(self.labels[self.control])
        response = "response" if name == self.grouping else name
        data = replace(data, response=response, notes=(*data.notes, *self.control_notes))
        return ModelData(**vars(data), control=control, doses=self._doses(data, control))

    def _doses(self, data: GroupedData, control: int) -> DoseOrder:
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
