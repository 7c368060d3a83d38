"""The pipeline's last step: one test's observations as a sample for each group, with its notes."""

import numpy as np

from .._errors import Note
from .._ranks.samples import pool, samples_by_group
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedRows
from .._screening.values import hidden_ties_note, missing_codes_note
from .._typing import Array, BoolArray, IntArray
from .cluster_notes import (
    ClusterCount,
    ClusterCounts,
    aggregate_in_words,
    cluster_sentence,
    mean_rank_sentence,
    recurring_labels_note,
)
from .grouped import ClusterRanks, Clusters, GroupedData, Members, Strata
from .labels import has_rows, present_groups
from .observations import Observations, Rows
from .row_notes import (
    check_groups,
    dropped_note,
    dropped_sentence,
    rounding_sentence,
    vanished_note,
)
from .typos import label_notes


def group_test(data: Observations, test: int, max_groups: int, hint: str = "") -> GroupedData:
    """The samples of one test, or a `Refusal`. `hint` is advice on the rows that were dropped."""
    by_level, endpoint = divmod(test, len(data.endpoints))
    response = str(data.endpoints[endpoint])
    rows = _observed_rows(data, test)
    is_present = has_rows(data.levels.codes[rows], len(data.levels.labels))
    groups = present_groups(data.levels, is_present, data.had_rows[by_level], data.grouping)
    dropped = _dropped_note(data, test, hint)
    check_groups(groups, dropped, response, max_groups)
    samples, scale, strata = _by_group(data, test, rows, is_present)
    pooled = pool(samples)
    members, distinct = None, pooled.values
    if scale.is_mean_rank:
        members = _by_group(data.members, test, _observed_rows(data.members, test), is_present)
        distinct = pool(members.samples).values

    n_clusters = data.count_clusters(rows, int(data.tally.clustered[test]))
    clusters = _clusters(data, test, n_clusters)
    typos = label_notes(groups.labels, [sample.size for sample in samples], data.grouping)
    only_spacers_were_dropped = data.tally.dropped[test] == data.tally.spacers[test]
    notes = [
        *(finding.note for finding in data.findings.get(test, ())),
        None if only_spacers_were_dropped else dropped,
        vanished_note(groups.vanished),
        *(() if data.as_is else typos),
        *notes_on_values(data, test, distinct).values(),
    ]
    handling = _handling(data, test)
    if clusters is not None:
        in_words = ClusterCounts.of([n_clusters])
        notes.append(recurring_labels_note(clusters, in_words))
        aggregate = aggregate_in_words(clusters.aggregate, scale)
        handling.append(cluster_sentence(clusters, in_words, aggregate))
        handling.append(mean_rank_sentence(strata is not None) if members else "")
    return GroupedData(
        samples=samples,
        ties=pooled.counts,
        response=response,
        scale=scale,
        n_dropped=int(data.tally.dropped[test] + data.tally.left_out[test]),
        notes=tuple(filter(None, notes)),
        handling=tuple(filter(None, handling)),
        strata=strata,
        clusters=clusters,
        cluster_ranks=_cluster_ranks(data, endpoint, rows, is_present),
        members=members,
        **groups._asdict(),
    )


def _by_group(data: Observations, test: int, rows: Rows, is_present: BoolArray) -> Members:
    """The test's samples, its scale and its strata. `is_present` marks the groups that it has."""
    values = _values(data, test)[rows]
    counts = None if data.counts is None else data.counts[rows]
    codes = _group_codes(data, rows, is_present)
    samples = samples_by_group(values, codes, int(is_present.sum()), counts)
    return Members(tuple(samples), data.scale(test), _strata(data, rows, values, codes, counts))


def _group_codes(data: Observations, rows: Rows, is_present: BoolArray) -> Array:
    """Each row's group, with the groups that are present numbered from 0."""
    codes = data.levels.codes[rows]
    return codes if is_present.all() else (np.cumsum(is_present) - 1)[codes]


def _cluster_ranks(
    data: Observations, endpoint: int, rows: Rows, is_present: BoolArray
) -> ClusterRanks | None:
    if data.cluster_ranks is None:
        return None
    mean_ranks, sizes, end_shares = data.cluster_ranks
    cells = endpoint, rows
    groups = _group_codes(data, rows, is_present)
    return ClusterRanks(mean_ranks[cells], sizes[cells], end_shares[cells], groups)


def notes_on_values(data: Observations, test: int, distinct: Array) -> dict[str, Note]:
    """By kind: round-off that hides ties, and codes for a missing value, such as -999.

    `distinct` has the distinct values of `data.described(test)`, in increasing order.
    """
    endpoint = test % len(data.endpoints)
    name, scale = str(data.endpoints[endpoint]), data.described(test).scale(test)
    measured = _measured_values(distinct, scale)
    if not len(measured):
        return {}
    notes = {"hidden ties": hidden_ties_note(measured, bool(data.was_float32[endpoint]), name)}
    # The rows of clusters were searched for codes before they were aggregated.
    was_searched = data.clusters is not None and not scale.has_nondetects
    if not (data.as_is or scale.is_duration or was_searched):
        notes["missing codes"] = missing_codes_note(measured, name)
    return {kind: note for kind, note in notes.items() if note}


def _measured_values(distinct: Array, scale: Scale) -> Array:
    """The distinct values that are measurements, as opposed to grades and non-detects."""
    if scale.has_nondetects:  # `distinct` then has only positions in the scale
        numbers = [value for value in scale.categories or () if not isinstance(value, str)]
        return np.array(numbers, dtype=float)
    return np.empty(0) if scale.is_ordinal else distinct


def _observed_rows(data: Observations, test: int) -> Rows:
    """The rows of the test's by-level in which its endpoint has a value."""
    rows = data.rows(test)
    is_missing = np.isnan(data.values[test % len(data.endpoints), rows])
    return rows.start + (~is_missing).nonzero()[0] if is_missing.any() else rows


def _values(data: Observations, test: int) -> Array:
    """The test's endpoint in all rows, with large integers whole."""
    endpoint = test % len(data.endpoints)
    if endpoint in data.exact and not data.scale(test).is_ordinal:
        return data.exact[endpoint]
    return data.values[endpoint]


def _dropped_note(data: Observations, test: int, hint: str) -> Note | None:
    by_level, endpoint = divmod(test, len(data.endpoints))
    n_blank = {str(data.endpoints[endpoint]): data.tally.blank[test]}
    n_blank |= {name: counts[by_level] for name, counts in data.unlabelled.items()}
    return dropped_note(int(data.tally.dropped[test]), n_blank, hint)


def _handling(data: Observations, test: int) -> list[str]:
    """What was done to the data, as sentences of a methods section. Some may be empty."""
    scale = data.described(test).scale(test)
    has_numbers = not scale.is_ordinal or scale.has_nondetects
    return [
        *(finding.handling for finding in data.findings.get(test, ())),
        dropped_sentence(int(data.tally.dropped[test]), int(data.tally.spacers[test])),
        rounding_sentence(data.decimals) if has_numbers else "",
    ]


def _clusters(data: Observations, test: int, count: ClusterCount) -> Clusters | None:
    """The clusters of one test, which may be fewer than those of the whole study."""
    if data.clusters is None:
        return None
    split_by = data.strata_name if count.labels < count.clusters else None
    return Clusters(data.clusters.name, data.aggregate(test), count.rows, split_by)


def _strata(
    data: Observations, rows: Rows, values: Array, groups: Array, counts: IntArray | None
) -> Strata | None:
    """The strata that these rows have. One stratum is the same as none."""
    if data.strata is None or data.strata_name is None:
        return None
    codes, labels = data.strata.codes[rows], data.strata.labels
    # The first condition spares a study a pass over all its strata for each small test.
    if len(codes) < len(labels) or not has_rows(codes, len(labels)).all():
        present, codes = np.unique(codes, return_inverse=True)
        labels = [labels[position] for position in present.tolist()]
    if len(labels) < 2:
        return None
    return Strata(data.strata_name, tuple(labels), StratifiedRows(values, groups, codes, counts))
