"""The observations of every test, as the pipeline leaves them.

A test is one endpoint in one by-level, and has the number ``by_level * n_endpoints + endpoint``.
A single model has one test.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from .._ranks.scale import Scale
from .._screening.findings import Finding
from .._typing import Array, BoolArray, FloatArray, IntArray
from .cluster_notes import ClusterCount
from .grouped import Clusters
from .labels import Levels

_CELLS_AT_ONCE = 1 << 18  # tests x rows x groups in a chunk, so that its arrays stay in cache
_PLAIN_NUMBERS = Scale()

Rows = Array | slice  # a slice wherever no row is skipped, which saves a copy


class Tally(NamedTuple):
    """Counts of the given rows, each with an entry for each test."""

    blank: IntArray  # the response is missing
    dropped: IntArray  # the response or a label is missing
    left_out: IntArray  # proven to be summaries
    clustered: IntArray  # went into the clusters
    spacers: IntArray  # dropped, and blank in every column used


class ClusterRankTable(NamedTuple):
    """What a fit needs to check any aggregate. The arrays are (endpoints, clusters)."""

    mean_ranks: FloatArray
    sizes: IntArray  # the rows that have a value, with weights counted
    end_shares: FloatArray  # the share of the rows at the test's lowest value, or at its highest


class MemberTable(NamedTuple):
    """The rows within the clusters. The first four fields are as in `Observations`."""

    values: FloatArray
    exact: dict[int, Array]
    scales: dict[int, Scale]
    counts: IntArray | None
    clusters: IntArray  # for each row, the position of its cluster


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """Rows sorted by by-level. With clusters, each row is one cluster.

    `values` is (endpoints, rows), with NaN where an endpoint lacks a value. Grades and non-detects
    are there as positions in their scale. Integers too large for floats are there as ranks, and
    are kept whole in `exact`.
    """

    endpoints: tuple[Hashable, ...]
    values: FloatArray
    exact: dict[int, Array]  # by endpoint
    scales: dict[int, Scale]  # by test, for those that are not of plain numbers
    was_float32: BoolArray  # by endpoint
    levels: Levels  # each row's group
    counts: IntArray | None  # each row's frequency weight
    grouping: str
    by_names: tuple[Hashable, ...]
    by_levels: tuple[tuple[Hashable, ...], ...]
    starts: IntArray  # the first row of each by-level, and then the number of rows
    had_rows: BoolArray  # (by-levels, groups), before any row was dropped
    tally: Tally
    unlabelled: dict[str, IntArray]  # for each column of labels, its blanks in each by-level
    findings: dict[int, list[Finding]] = field(default_factory=dict)  # by test
    decimals: int | None = None
    as_is: bool = False
    strata_name: str | None = None
    strata: Levels | None = None  # each row's stratum
    clusters: Clusters | None = None
    # With clusters and strata, a number for each row: the same for one label in one group.
    cluster_labels: IntArray | None = None
    # By test, for those whose aggregate is not that of `clusters`.
    other_aggregates: dict[int, str] = field(default_factory=dict)
    cluster_ranks: ClusterRankTable | None = None  # None too if stored before 0.5.0
    member_table: MemberTable | None = None  # kept only if some test has mean ranks

    def __len__(self) -> int:
        """The number of tests."""
        return len(self.by_levels) * len(self.endpoints)

    @property
    def is_long(self) -> bool:
        """Whether there is one response, so that the last column of `by` names the endpoint."""
        return len(self.endpoints) == 1 and bool(self.by_names)

    def key(self, test: int) -> tuple[Hashable, ...]:
        """The labels of the test's by-level, and then its endpoint."""
        by_level, endpoint = divmod(test, len(self.endpoints))
        return *self.by_levels[by_level], self.endpoints[endpoint]

    def shown_key(self, test: int) -> tuple[Hashable, ...]:
        """The key as a report has it: long data omit their one response."""
        key = self.key(test)
        return key[:-1] if self.is_long else key

    def rows(self, test: int) -> slice:
        by_level = test // len(self.endpoints)
        return slice(self.starts[by_level], self.starts[by_level + 1])

    def scale(self, test: int) -> Scale:
        return self.scales.get(test, _PLAIN_NUMBERS)

    def aggregate(self, test: int) -> str:
        """What each cluster gives in this test, or "" without clusters."""
        return self.other_aggregates.get(test, self.clusters.aggregate) if self.clusters else ""

    def described(self, test: int) -> Self:
        """The data that reports describe. A mean rank tells a reader nothing, so its rows serve."""
        return self.members if self.scale(test).is_mean_rank else self

    @cached_property
    def members(self) -> Self:
        """The same tests, with a row for each member of a cluster."""
        assert self.member_table is not None
        values, exact, scales, counts, clusters = self.member_table
        by_level = np.searchsorted(self.starts, clusters, side="right") - 1
        return replace(
            self,
            values=values,
            exact=exact,
            scales=scales,
            counts=counts,
            levels=self.levels._replace(codes=self.levels.codes[clusters]),
            strata=self.strata and self.strata._replace(codes=self.strata.codes[clusters]),
            starts=np.searchsorted(by_level, np.arange(len(self.starts))).astype(np.int64),
            clusters=None,
            cluster_labels=None,
            cluster_ranks=None,
            member_table=None,
        )

    def count_clusters(self, rows: Rows, n_given_rows: int) -> ClusterCount:
        """The clusters in these rows of one by-level, which were made from so many given rows."""
        n_clusters = len(self.levels.codes[rows])
        if self.cluster_labels is None:
            return ClusterCount(n_clusters, n_clusters, n_given_rows)
        return ClusterCount(n_clusters, len(np.unique(self.cluster_labels[rows])), n_given_rows)

    def has_several_strata(self) -> bool:
        """Whether some test has observations in more than one stratum."""
        if self.strata is None:
            return False
        for _, values, rows in chunks_of_tests(self.values, self.starts, 1, None):
            strata = np.where(np.isnan(values), np.nan, self.strata.codes[rows])
            if (np.fmin.reduce(strata, axis=1) < np.fmax.reduce(strata, axis=1)).any():
                return True
        return False


def chunks_of_tests(
    values: FloatArray, starts: IntArray, n_groups: int, is_chosen: BoolArray | None
) -> Iterator[tuple[IntArray, FloatArray, Rows]]:
    """The chosen tests, some at a time: their numbers, their values (tests, rows), and their rows.

    By-levels of one length go together, so long data, with a by-level for each test, are batched
    too. The rows are then (tests, rows); if the tests share a by-level, they are a slice.
    """
    n_endpoints = len(values)
    lengths = np.diff(starts)
    for length in np.unique(lengths[lengths > 0]).tolist():
        by_levels = (lengths == length).nonzero()[0]
        of_this_length = (by_levels[:, None] * n_endpoints + np.arange(n_endpoints)).ravel()
        if is_chosen is not None:
            of_this_length = of_this_length[is_chosen[of_this_length]]
        n_at_once = max(1, _CELLS_AT_ONCE // (length * n_groups))
        for first in range(0, len(of_this_length), n_at_once):
            tests = of_this_length[first : first + n_at_once]
            by_level, endpoint = np.divmod(tests, n_endpoints)
            if by_level[0] == by_level[-1]:
                span = slice(starts[by_level[0]], starts[by_level[0] + 1])
                yield tests, values[endpoint, span], span
            else:
                rows = starts[by_level][:, None] + np.arange(length)
                yield tests, values[endpoint[:, None], rows], rows
