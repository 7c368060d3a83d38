"""The one way from columns to samples, which every constructor takes.

1. The modules `design_columns` and `response` read the columns into arrays.
2. `prepare` drops incomplete rows, leaves out summary rows, rounds, ranks non-detects, and
   reduces each cluster to one row. It does so once, for all tests together.
3. The module `one_test` gives each test its samples.

Here `design` holds the columns beside the response: groups, weights, clusters, strata and `by`.
A test has the number ``by_level * n_endpoints + endpoint``, so a single model has only test 0.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import Note, Refusal
from .._screening.findings import Finding
from .._typing import Array, BoolArray, IntArray
from .by_endpoint import choice_of_each_test
from .cluster_screening import hidden_by_clusters, lookalike_level_notes
from .clusters import aggregate_clusters
from .columns import name_of
from .design_columns import DesignColumns, GivenColumns, NamedLevels, read_design
from .endpoint_values import EndpointValues, settle_values
from .grouped import GroupedData
from .labels import Levels, has_rows, in_declared_order, without_levels
from .observations import Observations, Rows
from .one_test import group_test
from .options import InputOptions
from .response import Response, read_response
from .row_status import RowStatus
from .screen import screen
from .weights import read_counts


class Prepared(NamedTuple):
    observations: Observations
    errors: dict[int, Refusal]  # by test: why it has no values
    status: RowStatus
    notes: list[Note]  # on the labels of clusters and strata


def from_columns(
    endog: object,
    given: GivenColumns,
    options: InputOptions,
    name: str = "",
    *,
    met_float32: bool = False,
) -> GroupedData:
    """A single model's data from columns that have one entry for each row.

    `met_float32` says that a formula computed the response from float32 columns.
    """
    name = name or name_of(endog, "response")
    grouping = given.grouping or name_of(given.groups, "group")
    if name == grouping:  # messages must tell the two columns apart, so both get plain names
        name = "response"
        given = given._replace(grouping="group")
    if not isinstance(options.aggregate, str):
        raise ValueError(
            'Only SteelStudy takes a mapping as aggregate. Give "median", "mean" or "mean_rank".'
        )
    column, design = read_design(endog, name, given, options)
    response = read_response(column, name)
    response = response._replace(was_float32=response.was_float32 or met_float32)
    return from_response(response, name, design, options)


def from_response(
    response: Response,
    name: str,
    design: DesignColumns,
    options: InputOptions,
    findings: Sequence[Finding] = (),
    n_left_out: int = 0,
) -> GroupedData:
    """A single model's data from a response and a design that have been read.

    `findings` come from the caller's screening of columns and margins. A finding with `positions`
    is proven, and the caller has already left that part out. `n_left_out` counts the rows so lost.
    """
    if options.decimals is not None and response.scale.is_ordinal:
        raise ValueError("An ordinal response cannot be rounded. Leave decimals=None.")
    left_out = [finding.note for finding in findings if len(finding.positions)]
    if len(design.groups.labels) < 2 and left_out:
        raise ValueError(f"Fewer than two groups are left. {' '.join(left_out)}")

    values = EndpointValues.empty([name], len(response.values)).fill(0, response)
    observations, errors, status, notes = prepare(values, design, options)
    if errors:
        raise errors[0]
    on_the_design = [Finding("design", note) for note in notes]
    observations = replace(
        observations,
        findings={0: [*findings, *on_the_design, *observations.findings.get(0, ())]},
        tally=observations.tally._replace(left_out=observations.tally.left_out + n_left_out),
    )
    return group_test(observations, 0, options.max_groups, status.hint)


def prepare(values: EndpointValues, design: DesignColumns, options: InputOptions) -> Prepared:
    """The observations of all tests. To save memory, `values` is changed in place and used up.

    Throughout, `rows` says which of the given rows are still in `values`, and in what order.
    """
    status = RowStatus.of(design, values.is_blank())
    rows = _usable_rows(design, status)
    if not isinstance(rows, slice):
        values.keep(rows)

    findings, is_summary = _screen(values, design, options, status, rows)
    status = replace(status, is_summary=is_summary)
    if options.missing == "raise":
        status.refuse_missing(design, values.names)
    groups = design.groups
    if is_summary.any():
        rows, groups = _leave_out_summaries(values, groups, status, rows)
    groups = _in_given_order(groups, design, options)

    observations, errors = _observations(values, groups, design, options, status, rows, findings)
    if design.clusters is not None:
        observations, refused = _by_cluster(observations, design.clusters, rows, options)
        errors = refused | errors  # a test with both keeps the error of the earlier stage
    notes = [] if options.as_is else list(filter(None, lookalike_level_notes(design)))
    return Prepared(observations, errors, status, notes)


def _usable_rows(design: DesignColumns, status: RowStatus) -> Rows:
    """The rows that have their labels and some weight, sorted by by-level."""
    is_usable = status.is_usable
    if not design.by and is_usable.all():
        return slice(None)
    rows = is_usable.nonzero()[0]
    return rows[np.argsort(status.by_level[rows], kind="stable")]


def _screen(
    values: EndpointValues,
    design: DesignColumns,
    options: InputOptions,
    status: RowStatus,
    rows: Rows,
) -> tuple[dict[int, list[Finding]], BoolArray]:
    """The findings of each test, and the summaries that they prove: (endpoints, given rows)."""
    findings = defaultdict[int, list[Finding]](list)
    is_summary = np.zeros_like(status.is_blank)
    if options.as_is or not values.values.size:
        return findings, is_summary
    # A group that the user named is a real group, even if it is called "Mean".
    is_declared = options.declared(design.groups.labels, design.levels) | design.is_declared
    screened = screen(
        values,
        _in_rows(design.groups, rows),
        ~is_declared,
        [labels.take(rows) for labels in design.labels],
        status.by_level[rows],
        is_weighted=design.weights is not None,
    )
    for test, finding, proven in screened:
        findings[test].append(finding)
        given_rows = proven if isinstance(rows, slice) else rows[proven]
        endpoint = test % len(values.names)
        is_summary[endpoint, given_rows] = True
    return findings, is_summary


def _leave_out_summaries(
    values: EndpointValues, groups: Levels, status: RowStatus, rows: Rows
) -> tuple[Rows, Levels]:
    """Erase the summaries from `values`. Returns the rows and the groups that are left.

    A row goes once no endpoint has an observation in it. A group goes with its last row, as a
    group called "Mean" does.
    """
    values.erase(status.is_summary[:, rows])
    is_gone = status.has_no_observation & status.is_summary.any(axis=0)
    is_kept = ~is_gone[rows]
    values.keep(is_kept)

    codes = np.where(is_gone, -1, groups.codes)
    n_groups = len(groups.labels)
    is_emptied = has_rows(groups.codes, n_groups) & ~has_rows(codes, n_groups)
    groups = without_levels(groups._replace(codes=codes), is_emptied)
    return np.arange(len(is_gone))[rows][is_kept], groups


def _in_given_order(groups: Levels, design: DesignColumns, options: InputOptions) -> Levels:
    """If the user gave both, order= comes last and so decides."""
    if design.levels is not None:
        groups = in_declared_order(groups, design.levels, design.grouping, "levels=")
    if options.order is not None:
        groups = in_declared_order(groups, options.order, design.grouping, "order=")
    return groups


def _observations(
    values: EndpointValues,
    groups: Levels,
    design: DesignColumns,
    options: InputOptions,
    status: RowStatus,
    rows: Rows,
    findings: dict[int, list[Finding]],
) -> tuple[Observations, dict[int, Refusal]]:
    """The rows that are left, rounded and with their non-detects ranked; and each test's error."""
    counts = None
    if design.weights is not None:
        counts = _read_weights(design.weights.iloc[rows], status.has_no_observation[rows])
    by_level_numbers = np.arange(len(status.by_levels) + 1)
    # The first row of each by-level, and then the number of rows.
    starts = np.searchsorted(status.by_level[rows], by_level_numbers).astype(np.int64)
    levels = _in_rows(groups, rows)
    scales, errors = settle_values(values, starts, counts, levels, options.decimals, findings)
    unlabelled = {
        name: status.count_by_level(mask) for name, mask in status.lacks_label.items() if mask.any()
    }
    # A group that had its own column was meant to have rows, even if that column is empty.
    had_rows = _had_rows(groups, status) | design.is_side_by_side
    strata = design.strata
    observations = Observations(
        endpoints=values.names,
        values=values.values,
        exact=values.exact,
        scales=scales,
        was_float32=values.was_float32,
        levels=levels,
        counts=counts,
        grouping=design.grouping,
        by_names=tuple(design.by),
        by_levels=status.by_levels,
        starts=starts,
        had_rows=had_rows,
        tally=status.tally(design),
        unlabelled=unlabelled,
        findings=dict(findings),
        decimals=options.decimals,
        as_is=options.as_is,
        strata_name=None if strata is None else strata.name,
        strata=None if strata is None else _in_rows(strata.levels, rows),
    )
    return observations, errors


def _by_cluster(
    by_row: Observations, clusters: NamedLevels, rows: Rows, options: InputOptions
) -> tuple[Observations, dict[int, Refusal]]:
    """One observation for each cluster, and the errors of the tests that can have none."""
    labels = clusters.levels.codes[rows]
    aggregates = choice_of_each_test("aggregate", options.aggregate, by_row, "median")
    by_cluster, errors, members = aggregate_clusters(by_row, labels, clusters.name, aggregates)
    findings = dict(by_cluster.findings)
    for test, finding in hidden_by_clusters(by_row, by_cluster, members):
        findings[test] = [*findings.get(test, ()), finding]
    return replace(by_cluster, findings=findings), errors


def _in_rows(levels: Levels, rows: Rows) -> Levels:
    return levels._replace(codes=levels.codes[rows])


def _had_rows(groups: Levels, status: RowStatus) -> BoolArray:
    """(by-levels, groups): whether the group had any given row in that by-level."""
    n_by_levels, n_groups = len(status.by_levels), len(groups.labels)
    if n_by_levels == 1 and not status.by_level.any():  # no row has the by-level -1
        return has_rows(groups.codes, n_groups)[None]
    had_rows = np.zeros((n_by_levels + 1, n_groups + 1), dtype=bool)  # the last are for code -1
    had_rows[status.by_level, groups.codes] = True
    return had_rows[:-1, :-1]


def _read_weights(column: pd.Series, has_no_observation: Array) -> IntArray:
    """A row without an observation may lack a weight. Every weight that is given is checked."""
    counts = np.ones(len(column), dtype=np.int64)
    is_needed = ~has_no_observation | column.notna().to_numpy()
    counts[is_needed] = read_counts(column[is_needed], str(column.name))
    return counts
