"""One observation for each cluster: the median, mean or mean rank of a tank's fish.

A cluster is the rows that share a label, a group, a stratum and a by-level. Those rows are its
members. Each test has its own aggregate.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._errors import Note, Refusal
from .._ranks.scale import Scale
from .._typing import Array, BoolArray, FloatArray, IntArray
from .cluster_centres import cluster_centres
from .grouped import Clusters
from .mean_ranks import mean_ranks
from .observations import ClusterRankTable, MemberTable, Observations
from .partition import Partition


class _Rows(NamedTuple):
    """The given rows, sorted so that the members of each cluster are together."""

    clusters: Partition
    values: FloatArray  # (endpoints, sorted rows)
    weights: IntArray  # (endpoints, sorted rows): 0 for a missing value
    by_level: Array  # (rows,): the first key to sort by, so the same before and after sorting
    ranked_within: Array  # (sorted rows,): a number for each stratum of each by-level


def aggregate_clusters(
    table: Observations, labels: Array, name: str, aggregates: Sequence[str]
) -> tuple[Observations, dict[int, Refusal], Array]:
    """The table with a row for each cluster, the errors by test, and each given row's cluster.

    `labels` has each row's code in the column `name`. `aggregates` has an entry for each test.
    """
    if not len(labels):
        return table, {}, labels
    rows = _sorted_rows(table, labels)
    firsts, cluster_of_row = rows.clusters.first_rows(), rows.clusters.part_of_each_row()
    ranks = _rank_table(rows)
    observed, errors = _aggregated(table, rows, ranks, aggregates)

    cluster_labels, split_by = None, None
    if table.strata is not None:
        keys_without_strata = np.array([labels, table.levels.codes, rows.by_level])[:, firsts]
        cluster_labels = Partition.by(keys_without_strata).part_of_each_row()
        observed_labels = cluster_labels[~np.isnan(observed).all(axis=0)]
        if len(np.unique(observed_labels)) < len(observed_labels):
            split_by = table.strata_name

    commonest = max(dict.fromkeys(aggregates), key=aggregates.count)
    ranked = [test for test, aggregate in enumerate(aggregates) if aggregate == "mean_rank"]
    members = MemberTable(table.values, table.exact, table.scales, table.counts, cluster_of_row)
    n_rows = np.add.reduceat(rows.weights, table.starts[:-1], axis=1)  # (endpoints, by-levels)
    starts = np.searchsorted(rows.by_level[firsts], np.arange(len(table.starts)))
    clustered = replace(
        table,
        values=observed,
        exact={},
        scales=table.scales | dict.fromkeys(ranked, Scale(is_mean_rank=True)),
        levels=table.levels._replace(codes=table.levels.codes[firsts]),
        counts=None,
        starts=starts.astype(np.int64),
        tally=table.tally._replace(clustered=n_rows.T.ravel()),
        strata=table.strata and table.strata._replace(codes=table.strata.codes[firsts]),
        clusters=Clusters(name, commonest, int(rows.weights.max(axis=0).sum()), split_by),
        cluster_labels=cluster_labels,
        other_aggregates={test: own for test, own in enumerate(aggregates) if own != commonest},
        cluster_ranks=ranks,
        member_table=members if ranked else None,
    )
    return clustered, errors, cluster_of_row


def _sorted_rows(table: Observations, labels: Array) -> _Rows:
    by_level = np.repeat(np.arange(len(table.by_levels)), np.diff(table.starts))
    strata = [] if table.strata is None else [table.strata.codes]
    clusters = Partition.by(np.array([labels, table.levels.codes, *strata, by_level]))
    values = table.values[:, clusters.order]
    counts = np.int64(1) if table.counts is None else table.counts[clusters.order]
    # Clusters are sorted by by-level and stratum first, so these parts line up with `values`.
    ranked_within = Partition.by(np.array([*strata, by_level])).sorted_parts
    return _Rows(clusters, values, ~np.isnan(values) * counts, by_level, ranked_within)


def _rank_table(rows: _Rows) -> ClusterRankTable:
    sizes = np.add.reduceat(rows.weights, rows.clusters.starts, axis=1)
    return ClusterRankTable(
        mean_ranks=mean_ranks(rows.values, rows.weights, rows.clusters, rows.ranked_within),
        sizes=sizes,
        end_shares=_members_at_an_end(rows) / np.maximum(sizes, 1),
    )


def _members_at_an_end(rows: _Rows) -> IntArray:
    """(endpoints, clusters): those at the test's lowest value, or at its highest if more."""
    _, starts, level_of_row = np.unique(rows.by_level, return_index=True, return_inverse=True)
    counts = []
    for extreme in (np.fmin, np.fmax):
        ends = extreme.reduceat(rows.values, starts, axis=1)  # (endpoints, by-levels)
        is_at_end = rows.values == ends[:, level_of_row]
        counts.append(np.add.reduceat(rows.weights * is_at_end, rows.clusters.starts, axis=1))
    return np.maximum(*counts)


def _aggregated(
    table: Observations, rows: _Rows, ranks: ClusterRankTable, aggregates: Sequence[str]
) -> tuple[FloatArray, dict[int, Refusal]]:
    """Each cluster's observation, as (endpoints, clusters); and the errors by test."""
    observed = ranks.mean_ranks
    errors: dict[int, Refusal] = {}
    level_of_cluster = rows.by_level[rows.clusters.starts]
    by_test = np.reshape(aggregates, (-1, len(table.endpoints))).T  # (endpoints, by-levels)
    for aggregate in sorted(set(aggregates) - {"mean_rank"}):
        values, too_many_digits = _values_to_average(table, rows, aggregate)
        centres = cluster_centres(
            values,
            rows.weights,
            rows.clusters,
            level_of_cluster,
            aggregate=aggregate,
            is_ordinal=_is_ordinal(table)[:, level_of_cluster],
            was_float32=table.was_float32,
        )
        is_undefined = np.isnan(centres) & (ranks.sizes > 0)
        refused = (
            too_many_digits
            | _ordinal_errors(table, aggregate)
            | _infinity_errors(table, is_undefined, level_of_cluster, aggregate)
        )
        errors |= {test: error for test, error in refused.items() if aggregates[test] == aggregate}
        observed = np.where((by_test == aggregate)[:, level_of_cluster], centres, observed)
    return observed, errors


def _values_to_average(
    table: Observations, rows: _Rows, aggregate: str
) -> tuple[FloatArray, dict[int, Refusal]]:
    """`rows.values`, with large integers in place of their ranks; and the errors by test.

    Ranks cannot be averaged. So the integers become floats here, and an endpoint is refused if that
    makes two of its integers equal.
    """
    values = rows.values.copy()
    is_ordinal = _is_ordinal(table)
    errors: dict[int, Refusal] = {}
    for endpoint, exact in table.exact.items():
        is_number = ~np.isnan(values[endpoint]) & ~is_ordinal[endpoint, rows.by_level]
        integers = exact[rows.clusters.order][is_number]
        values[endpoint, is_number] = integers
        if len(np.unique(values[endpoint, is_number])) < len(np.unique(integers)):
            problem = f"too many digits for a {aggregate}."
            refusal = _refusal(table, endpoint, problem, "Subtract a constant.")
            errors |= dict.fromkeys(range(endpoint, len(table), len(table.endpoints)), refusal)
    return values, errors


def _ordinal_errors(table: Observations, aggregate: str) -> dict[int, Refusal]:
    errors = {}
    for test, scale in table.scales.items():
        if scale.is_ordinal and aggregate == "mean":
            problem = f"{'non-detects' if scale.has_nondetects else 'grades'}, which have no mean."
            errors[test] = _refusal(table, test, problem, 'Use aggregate="mean_rank".')
    return errors


def _infinity_errors(
    table: Observations, is_undefined: BoolArray, by_level: Array, aggregate: str
) -> dict[int, Refusal]:
    """`is_undefined`, (endpoints, clusters), marks the clusters with values but no centre."""
    endpoints, clusters = is_undefined.nonzero()
    tests = (by_level[clusters] * len(table.endpoints) + endpoints).tolist()
    problem = f"a cluster with both inf and -inf, and so no {aggregate}."
    return {test: _refusal(table, test, problem, "Replace them with numbers.") for test in tests}


def _refusal(table: Observations, test: int, problem: str, cure: str) -> Refusal:
    return Refusal(Note(f"{table.endpoints[test % len(table.endpoints)]!r} has {problem}", cure))


def _is_ordinal(table: Observations) -> BoolArray:
    """(endpoints, by-levels): whether that test has grades or non-detects."""
    is_ordinal = np.zeros(len(table), dtype=bool)
    is_ordinal[[test for test, scale in table.scales.items() if scale.is_ordinal]] = True
    return is_ordinal.reshape(-1, len(table.endpoints)).T
