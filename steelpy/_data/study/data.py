"""A study's data: many endpoints measured on the same rows, which `by` splits into blocks.

A test is one endpoint in one block, and is numbered block by block. Most tests are plain and
small, and go to the batch engine as rows of a matrix. Any test can also be had alone, through the
same `assemble` as a single model's data.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array, BoolArray, FloatArray, IntArray
from ..grouped import Clusters, GroupedData, Names, Rules, assemble
from ..labels import Levels
from ..response import Response, Scale

EMPTY = "It is empty: there are no observations."
_CELLS_AT_ONCE = 1 << 18


class Chunk(NamedTuple):
    """Tests in rows, with NaN where an observation is lacking."""

    tests: IntArray
    values: FloatArray
    groups: Array
    weights: IntArray | None


@dataclass(frozen=True, eq=False)
class StudyData:
    """The rows are sorted by block, and all have a group and a block.

    `values` has a row for each endpoint, rounded if that was asked for. Those in `special`, such
    as grades and very large integers, are there only as ranks.
    """

    endpoints: tuple[Hashable, ...]
    values: FloatArray
    special: dict[int, Response]
    was_float32: BoolArray
    levels: Levels
    control: int
    counts: IntArray | None
    grouping: str
    by_names: tuple[Hashable, ...]
    blocks: tuple[tuple[Hashable, ...], ...]
    starts: IntArray  # of each block's rows, and then their number
    reasons: dict[int, str]  # why a test cannot be run
    notes: tuple[str, ...] = ()
    handling: tuple[str, ...] = ()  # what was done to the data, as sentences of a methods section
    strata_name: str | None = None
    clusters: Clusters | None = None
    n_dropped: int = 0  # rows left out, or dropped, for all endpoints

    def __len__(self) -> int:
        return len(self.blocks) * len(self.endpoints)

    @property
    def labels(self) -> list[Hashable]:
        return self.levels.labels

    @property
    def is_long(self) -> bool:
        """Whether the last of `by` stands for the endpoint, there being only one response."""
        return len(self.endpoints) == 1 and bool(self.by_names)

    def key(self, test: int) -> tuple[Hashable, ...]:
        block, endpoint = divmod(test, len(self.endpoints))
        return *self.blocks[block], self.endpoints[endpoint]

    def shown_key(self, test: int) -> tuple[Hashable, ...]:
        """The labels of a report's block, and then of its row. Long data omit the response."""
        return self.key(test)[: -1 if self.is_long else None]

    def name(self, test: int) -> Hashable:
        """As messages give it."""
        key = self.shown_key(test)
        return key if len(key) > 1 else key[0]

    def rows(self, test: int) -> slice:
        block = test // len(self.endpoints)
        return slice(self.starts[block], self.starts[block + 1])

    def scale(self, test: int) -> Scale:
        special = self.special.get(test % len(self.endpoints))
        return Scale() if special is None else special.scale

    @cached_property
    def is_plain(self) -> BoolArray:
        """For each test, whether `values` are its very values."""
        is_plain = np.ones((len(self.blocks), len(self.endpoints)), dtype=bool)
        is_plain[:, list(self.special)] = False
        return is_plain.ravel()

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
        """Blocks of one length go together, so long data with a block for each test batch too."""
        n_endpoints, lengths = len(self.endpoints), np.diff(self.starts)
        for length in np.unique(lengths).tolist():
            blocks = (lengths == length).nonzero()[0]
            alike = (blocks[:, None] * n_endpoints + np.arange(n_endpoints)).ravel()
            alike = alike if chosen is None else alike[chosen[alike]]
            step = max(1, _CELLS_AT_ONCE // (length * len(self.labels)))
            for start in range(0, len(alike), step):
                tests = alike[start : start + step]
                block, endpoint = np.divmod(tests, n_endpoints)
                if block[0] == block[-1]:
                    rows: slice | Array = self.rows(int(tests[0]))
                    values = self.values[endpoint, rows]
                else:
                    rows = self.starts[block][:, None] + np.arange(length)
                    values = self.values[endpoint[:, None], rows]
                weights = None if self.counts is None else self.counts[rows]
                yield Chunk(tests, values, self.levels.codes[rows], weights)

    def alone(self, test: int) -> tuple[GroupedData, int]:
        """One test's data, and the control's position among the groups that it has."""
        endpoint, rows = test % len(self.endpoints), self.rows(test)
        values, special = self.values[endpoint, rows], self.special.get(endpoint)
        response = Response(values, np.isnan(values), was_float32=bool(self.was_float32[endpoint]))
        if special is not None:
            response = response._replace(values=special.values[rows], scale=special.scale)
        name = str(self.shown_key(test)[-1])
        data = assemble(
            response,
            self.levels._replace(codes=self.levels.codes[rows]),
            None if self.counts is None else self.counts[rows],
            Rules(len(self.labels)),
            Names("response" if name == self.grouping else name, self.grouping),
        )
        return data, data.labels.index(self.labels[self.control])
