"""The pipeline's last step: screened rows, which give any one test's samples.

A test is one endpoint in one block, and is numbered block by block. A single model's data are a
table with one test.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._errors import Note
from .._messages import listing, plural
from .._ranks.samples import pool, split
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedRows
from .._screening.findings import Finding
from .._screening.values import hidden_ties_note, missing_codes_note
from .._typing import Array, BoolArray, FloatArray, IntArray
from .cluster_notes import ClusterCount, cluster_sentence, recurring_labels_note
from .grouped import Clusters, GroupedData, Strata
from .labels import Groups, Levels, check_group_count, has_rows, present_groups
from .typos import label_notes

_CELLS_AT_ONCE = 1 << 18
_PLAIN = Scale()


class Tally(NamedTuple):
    """Rows counted for each test: `blank` in its response, `dropped` for that or a label."""

    blank: IntArray
    dropped: IntArray
    left_out: IntArray
    clustered: IntArray
    spacers: IntArray  # those of `dropped` that are blank in every column used


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """Observations, sorted by block, with NaN where an endpoint lacks one.

    `values` has a row for each endpoint. Ordinal values are there as positions in their scale, and
    those in `exact`, which floats cannot hold, as ranks.
    """

    endpoints: tuple[Hashable, ...]
    values: FloatArray
    exact: dict[int, Array]  # by endpoint
    scales: dict[int, Scale]  # by test, unless it is of plain numbers
    was_float32: BoolArray
    levels: Levels
    counts: IntArray | None
    grouping: str
    by_names: tuple[Hashable, ...]
    by_levels: tuple[tuple[Hashable, ...], ...]
    starts: IntArray  # of each block's rows, and then their number
    had_rows: BoolArray  # for each block and level, before any were dropped
    tally: Tally
    unlabelled: dict[str, IntArray]  # for each column of labels, each block's blanks
    findings: dict[int, list[Finding]] = field(default_factory=dict)
    decimals: int | None = None
    as_is: bool = False
    strata_name: str | None = None
    strata: Levels | None = None
    clusters: Clusters | None = None
    # With clusters and strata, a number for each row: the same for one label in one group.
    cluster_labels: IntArray | None = None

    def __len__(self) -> int:
        return len(self.by_levels) * len(self.endpoints)

    def rows(self, test: int) -> slice:
        by_level = test // len(self.endpoints)
        return slice(self.starts[by_level], self.starts[by_level + 1])

    def scale(self, test: int) -> Scale:
        return self.scales.get(test, _PLAIN)

    def samples(self, test: int, max_groups: int, hint: str = "") -> GroupedData:
        """`hint` is advice on the rows that were dropped."""
        (by_level, endpoint), rows = divmod(test, len(self.endpoints)), self.rows(test)
        name, scale, values = str(self.endpoints[endpoint]), self.scale(test), self.values[endpoint]
        is_lacking = np.isnan(values[rows])
        kept = rows.start + (~is_lacking).nonzero()[0] if is_lacking.any() else rows
        if not scale.is_ordinal:
            values = self.exact.get(endpoint, values)
        values, codes = values[kept], self.levels.codes[kept]
        counts = None if self.counts is None else self.counts[kept]

        is_present = has_rows(codes, len(self.levels.labels))
        groups = present_groups(self.levels, is_present, self.had_rows[by_level], self.grouping)
        blanks = {name: self.tally.blank[test]} | {
            x: n[by_level] for x, n in self.unlabelled.items()
        }
        dropped = dropped_note(n_missing := int(self.tally.dropped[test]), blanks, hint)
        check_groups(groups, dropped, name, max_groups)
        only_spacers = n_missing == self.tally.spacers[test]
        about_groups = [None if only_spacers else dropped, vanished_note(groups)]
        if not is_present.all():
            codes = (np.cumsum(is_present) - 1)[codes]
        samples = split(values, codes, len(groups.labels), counts)
        pooled = pool(samples)

        findings = self.findings.get(test, [])
        typos = label_notes(groups.labels, [sample.size for sample in samples], self.grouping)
        notes = [*(x.note for x in findings), *about_groups, *(() if self.as_is else typos)]
        notes += self.odd_values(test, pooled.values)
        clusters, n_clusters = self._clusters(test, kept)
        notes.append(recurring_labels_note(clusters, n_clusters))
        handling = [x.handling for x in findings] + [dropped_sentence(n_missing)]
        if not scale.is_ordinal or scale.has_nondetects:
            handling.append(rounding_sentence(self.decimals))
        handling.append(cluster_sentence(clusters, n_clusters, is_lower=scale.is_ordinal))
        return GroupedData(
            samples=tuple(samples),
            ties=pooled.counts,
            response=name,
            scale=scale,
            n_dropped=n_missing + int(self.tally.left_out[test]),
            notes=tuple(filter(None, notes)),
            handling=tuple(filter(None, handling)),
            strata=self._strata(kept, values, codes, counts),
            clusters=clusters,
            **groups._asdict(),
        )

    def odd_values(self, test: int, distinct: Array) -> list[Note | None]:
        """The notes on round-off that hides ties, and on codes for a missing value."""
        endpoint, scale = test % len(self.endpoints), self.scale(test)
        name, was_float32 = str(self.endpoints[endpoint]), bool(self.was_float32[endpoint])
        if scale.has_nondetects and scale.categories:
            distinct = np.array([x for x in scale.categories if not isinstance(x, str)], float)
        if not len(distinct) or (scale.is_ordinal and not scale.has_nondetects):
            return [None, None]
        # The rows of clusters were searched for codes before they were summed up.
        is_spared = self.as_is or scale.is_duration or (self.clusters and not scale.has_nondetects)
        coded = None if is_spared else missing_codes_note(distinct, name)
        return [hidden_ties_note(distinct, was_float32, name), coded]

    def count_clusters(self, rows: Array | slice) -> ClusterCount:
        n_clusters = len(self.levels.codes[rows])
        if self.cluster_labels is None:
            return ClusterCount(n_clusters, n_clusters)
        return ClusterCount(n_clusters, len(np.unique(self.cluster_labels[rows])))

    def has_several_strata(self) -> bool:
        """Whether some test has observations in more than one stratum."""
        if self.strata is None:
            return False
        for _, values, rows in chunks_of_tests(self.values, self.starts, 1, None):
            strata = np.where(np.isnan(values), np.nan, self.strata.codes[rows])
            if (np.fmin.reduce(strata, axis=1) < np.fmax.reduce(strata, axis=1)).any():
                return True
        return False

    def _clusters(self, test: int, kept: Array | slice) -> tuple[Clusters | None, ClusterCount]:
        count = self.count_clusters(kept)
        if self.clusters is None:
            return None, count
        split_by = self.strata_name if count.labels < count.clusters else None
        n_rows = int(self.tally.clustered[test])
        return self.clusters._replace(n_rows=n_rows, split_by=split_by), count

    def _strata(
        self, kept: Array | slice, values: Array, groups: Array, counts: IntArray | None
    ) -> Strata | None:
        if self.strata is None or self.strata_name is None:
            return None
        codes, labels = self.strata.codes[kept], self.strata.labels
        if len(codes) < len(labels) or not has_rows(codes, len(labels)).all():
            present, codes = np.unique(codes, return_inverse=True)
            labels = [labels[i] for i in present.tolist()]
        rows = StratifiedRows(values, groups, codes, counts)
        return Strata(self.strata_name, tuple(labels), rows) if len(labels) > 1 else None


def chunks_of_tests(
    values: FloatArray, starts: IntArray, n_groups: int, chosen: BoolArray | None
) -> Iterator[tuple[IntArray, FloatArray, slice | Array]]:
    """The chosen tests, some at a time, with their values and rows.

    Blocks of one length go together, so long data with a block for each test batch too.
    """
    n_endpoints, lengths = len(values), np.diff(starts)
    for length in np.unique(lengths[lengths > 0]).tolist():
        by_levels = (lengths == length).nonzero()[0]
        alike = (by_levels[:, None] * n_endpoints + np.arange(n_endpoints)).ravel()
        alike = alike if chosen is None else alike[chosen[alike]]
        step = max(1, _CELLS_AT_ONCE // (length * n_groups))
        for start in range(0, len(alike), step):
            tests = alike[start : start + step]
            by_level, endpoint = np.divmod(tests, n_endpoints)
            if by_level[0] == by_level[-1]:
                span = slice(starts[by_level[0]], starts[by_level[0] + 1])
                yield tests, values[endpoint, span], span
            else:
                rows = starts[by_level][:, None] + np.arange(length)
                yield tests, values[endpoint[:, None], rows], rows


def check_groups(groups: Groups, dropped: Note | None, name: str, limit: int) -> None:
    """Refuse too few groups, or too many. The error says what was lost."""
    labels, grouping, vanished = groups.labels, groups.grouping, listing(groups.vanished)
    lost = (f" {dropped}" if dropped else "") + (vanished and f" Nothing is left of {vanished}.")
    if not labels:
        raise ValueError(
            f"The input is empty: there are no observations of {name!r} with a {grouping!r}.{lost} "
            "Give observations from at least two groups, and check any subset or weights."
        )
    if len(labels) == 1:
        raise ValueError(
            f"{grouping!r} has only one group, {labels[0]!r}, and the test needs at least two "
            f"groups.{lost} Check the group column, and any subset."
        )
    check_group_count(len(labels), limit, grouping)


def vanished_note(groups: Groups) -> Note | None:
    if not groups.vanished:
        return None
    return Note(f"These groups have no observations and are left out: {listing(groups.vanished)}.")


def dropped_note(n_rows: int, blanks: Mapping[str, int], hint: str = "") -> Note | None:
    where = ", ".join(f"{count:,} in {name!r}" for name, count in blanks.items() if count)
    fact = f"Dropped {plural(n_rows, 'row')} with missing values ({where})."
    return Note(fact, hint) if n_rows else None


def dropped_sentence(n_rows: int) -> str:
    return f"The analysis dropped {plural(n_rows, 'row')} with missing values." if n_rows else ""


def rounding_sentence(decimals: int | None) -> str:
    if decimals is None:
        return ""
    unit = f"the nearest {10**-decimals:,}" if decimals < 0 else "whole numbers"
    return f"Values were rounded to {plural(decimals, 'decimal place') if decimals > 0 else unit}."
