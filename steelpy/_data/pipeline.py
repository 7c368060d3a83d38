"""The one way from columns to samples: read them, screen them once, and make a table."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import Note, Refusal
from .._messages import listing
from .._screening.findings import Finding
from .._typing import Array, BoolArray, IntArray
from .clusters import aggregated
from .columns import name_of
from .endpoint_values import EndpointValues, settle_values
from .grouped import GroupedData
from .labels import Levels, has_rows, in_declared_order, without_levels
from .numbers import read_cells
from .observations import Observations, Tally, dropped_note
from .response import Response, read_response
from .rows import DesignColumns, GivenColumns, InputOptions, read_design
from .screen import screen
from .typos import merged_cells_hint
from .units import hidden_by_clusters, lookalike_units
from .weights import read_counts


class PreparedRows(NamedTuple):
    """A table, why some tests have no values, what became of the rows, and notes on the design."""

    table: Observations
    errors: dict[int, Refusal]
    rows: "_Rows"
    notes: list[Note]


class _Rows:
    """The rows as they were given: the block of each, and which are dropped or left out."""

    def __init__(self, design: DesignColumns, is_blank: BoolArray) -> None:
        labels = [*design.by.items(), (design.grouping, design.groups), *design.units.values()]
        self.is_counted = np.True_ if design.weights is None else _is_counted(design.weights)
        self.lacking: dict[str, BoolArray] = {}
        self.hint = ""
        for name, levels in labels:  # two of which may have one name
            is_lacking = (levels.codes < 0) & self.is_counted
            self.lacking[str(name)] = is_lacking | self.lacking.get(str(name), False)
            if is_lacking.any():
                self.hint = self.hint or merged_cells_hint(
                    levels.codes, ~is_blank.min(axis=0), str(name)
                )
        self.is_unlabelled = np.any(list(self.lacking.values()), axis=0)
        self.is_spacer = _is_spacer(design, is_blank, self.is_unlabelled)
        self.is_usable = ~self.is_unlabelled & self.is_counted
        self.by_level, self.by_levels = _by_levels(list(design.by.values()), self.is_usable)
        self.is_blank, self.is_out = is_blank, np.zeros_like(is_blank)  # by endpoint and row

    @property
    def is_void(self) -> BoolArray:
        return (self.is_blank | self.is_out).min(axis=0)

    @property
    def blanks(self) -> dict[str, int]:
        return {name: int(mask.sum()) for name, mask in self.lacking.items()}

    def per_test(self, mask: BoolArray) -> IntArray:
        endpoint, row = np.divmod(np.flatnonzero(mask), max(mask.shape[1], 1))
        tests = self.by_level[row] * len(mask) + endpoint
        return np.bincount(tests[tests >= 0], minlength=len(self.by_levels) * len(mask))

    def per_by_level(self, mask: BoolArray) -> IntArray:
        return self.per_test(mask[None])

    def tally(self, design: DesignColumns, names: Sequence[Hashable], missing: str) -> Tally:
        is_missing, is_out = self.is_blank & ~self.is_out & self.is_counted, self.is_out
        if design.is_padded:
            is_missing &= ~_is_padding(self.is_void, design.groups.codes)
            is_out = is_out & ~self.is_blank
        if missing == "raise":
            is_single = len(names) == 1 and not design.by  # a study names the endpoints instead
            own = {str(names[0]): int(is_missing.sum())} if is_single else {}
            is_dropped = self.is_unlabelled | (is_missing[0] & is_single)
            _refuse_missing(is_dropped, own | self.blanks, self.hint)
        dropped = self.per_test(is_missing & self.is_usable)
        dropped += self.per_by_level(self.is_unlabelled).repeat(len(names))
        is_dropped = self.is_unlabelled | is_missing.all(axis=0)
        return Tally(
            blank=self.per_test(is_missing),
            dropped=dropped,
            left_out=self.per_test(is_out),
            clustered=np.zeros_like(dropped),
            spacers=self.per_by_level(self.is_spacer & is_dropped).repeat(len(names)),
        )


def from_columns(
    endog: object,
    given_columns: GivenColumns,
    input_options: InputOptions,
    name: str = "",
    *,
    met_float32: bool = False,
) -> GroupedData:
    """A single model's data from columns with one entry for each row."""
    name = name or name_of(endog, "response")
    if name == (given_columns.grouping or name_of(given_columns.groups, "group")):
        name, given_columns = "response", given_columns._replace(grouping="group")
    column, design = read_design(endog, name, given_columns, input_options)
    response = read_response(column, name)
    response = response._replace(was_float32=response.was_float32 or met_float32)
    return one_test(response, name, design, input_options)


def one_test(
    response: Response,
    name: str,
    design: DesignColumns,
    input_options: InputOptions,
    findings: Sequence[Finding] = (),
    n_left_out: int = 0,
) -> GroupedData:
    """`findings` are of columns and margins, which the caller has left out already."""
    if input_options.decimals is not None and response.scale.is_ordinal:
        raise ValueError("An ordinal response cannot be rounded. Leave decimals=None.")
    if len(design.groups.labels) < 2 and (gone := [x.note for x in findings if len(x.positions)]):
        raise ValueError(f"Fewer than two groups are left. {' '.join(gone)}")
    made = make_table(
        EndpointValues.empty([name], len(response.values)).fill(0, response), design, input_options
    )
    if made.errors:
        raise made.errors[0]
    of_design = (Finding("design", note) for note in made.notes)
    made.table.findings[0] = [*findings, *of_design, *made.table.findings.get(0, ())]
    made.table.tally.left_out[0] += n_left_out
    return made.table.samples(0, input_options.max_groups, made.rows.hint)


def make_table(
    cells: EndpointValues, design: DesignColumns, input_options: InputOptions
) -> PreparedRows:
    """This uses up `cells`."""
    given, groups, weights = _Rows(design, cells.is_blank()), design.groups, design.weights
    rows: Any = slice(None)  # the usable ones, sorted by block
    if design.by or not given.is_usable.all():
        rows = given.is_usable.nonzero()[0]
        cells.keep(rows := rows[np.argsort(given.by_level[rows], kind="stable")])
    findings = _screened(cells, design, input_options, given, rows)
    tally = given.tally(design, cells.names, input_options.missing)
    if given.is_out.any():
        cells.erase(given.is_out[:, rows])
        is_gone = given.is_void & given.is_out.max(axis=0)
        groups = _without_rows(groups, is_gone)
        cells.keep(~is_gone[rows])
        rows = np.arange(len(is_gone))[rows][~is_gone[rows]]
    for listed, argument in ((design.levels, "levels="), (input_options.order, "order=")):
        if listed is not None:
            groups = in_declared_order(groups, listed, design.grouping, argument)
    counts = None if weights is None else _row_weights(weights.iloc[rows], given.is_void[rows])
    starts = np.searchsorted(given.by_level[rows], np.arange(len(given.by_levels) + 1)).astype(
        np.int64
    )
    levels = groups._replace(codes=groups.codes[rows])
    scales, errors = settle_values(cells, starts, counts, levels, input_options.decimals, findings)
    strata_name, strata = design.units.get("strata", (None, None))
    table = Observations(
        endpoints=cells.names,
        values=cells.values,
        exact=cells.exact,
        scales=scales,
        was_float32=cells.was_float32,
        levels=levels,
        counts=counts,
        grouping=design.grouping,
        by_names=tuple(design.by),
        by_levels=given.by_levels,
        starts=starts,
        had_rows=_had_rows(groups, given.by_level, len(given.by_levels)) | design.is_side_by_side,
        tally=tally,
        unlabelled={name: given.per_by_level(x) for name, x in given.lacking.items() if x.any()},
        findings=dict(findings),
        decimals=input_options.decimals,
        as_is=input_options.as_is,
        strata_name=strata_name,
        strata=strata and strata._replace(codes=strata.codes[rows]),
    )
    notes = [] if input_options.as_is else list(lookalike_units(design))
    if "cluster" in design.units:
        (name, clusters), by_row = design.units["cluster"], table
        table, refused, members = aggregated(
            by_row, clusters.codes[rows], name, input_options.aggregate
        )
        errors = refused | errors
        for test, finding in hidden_by_clusters(by_row, table, members, input_options.aggregate):
            table.findings.setdefault(test, []).append(finding)
    return PreparedRows(table, errors, given, list(filter(None, notes)))


def _screened(
    cells: EndpointValues,
    design: DesignColumns,
    input_options: InputOptions,
    given: _Rows,
    rows: Any,
) -> dict[int, list[Finding]]:
    """The findings of each test. Their rows are marked in `given`."""
    findings = defaultdict[int, list[Finding]](list)
    if input_options.as_is or not cells.values.size:
        return findings
    groups = design.groups._replace(codes=design.groups.codes[rows])
    is_free = ~input_options.declared(groups.labels, design.levels) & (not design.is_declared)
    labels, is_weighted = [x.take(rows) for x in design.labels], design.weights is not None
    for test, finding, found in screen(
        cells, groups, is_free, labels, given.by_level[rows], is_weighted=is_weighted
    ):
        findings[test].append(finding)
        given.is_out[test % len(cells.names), found if isinstance(rows, slice) else rows[found]] = (
            True
        )
    return findings


def _by_levels(by: list[Levels], is_usable: BoolArray) -> tuple[Array, tuple[tuple, ...]]:
    """Each row's block, or -1, and the labels of each block that has a usable row."""
    by_level = np.zeros(len(is_usable), dtype=np.int64)
    for levels in by:
        keys = np.where(
            (levels.codes < 0) | (by_level < 0), -1, by_level * len(levels.labels) + levels.codes
        )
        found, first = np.unique(keys[is_usable], return_index=True)
        by_level = pd.Index(found).get_indexer(keys).astype(np.int64)
    if not by or not len(first):
        return by_level, ((),)
    rows = is_usable.nonzero()[0][first]
    labels = ([x.labels[i] for i in x.codes[rows].tolist()] for x in by)
    return by_level, tuple(zip(*labels, strict=True))


def _had_rows(groups: Levels, by_level: Array, n_by_levels: int) -> BoolArray:
    if n_by_levels == 1 and not by_level.any():
        return has_rows(groups.codes, len(groups.labels))[None]
    had_rows = np.zeros((n_by_levels + 1, len(groups.labels) + 1), dtype=bool)
    had_rows[by_level, groups.codes] = True
    return had_rows[:-1, :-1]


def _without_rows(groups: Levels, is_gone: BoolArray) -> Levels:
    codes, n_levels = np.where(is_gone, -1, groups.codes), len(groups.labels)
    is_emptied = has_rows(groups.codes, n_levels) & ~has_rows(codes, n_levels)
    return without_levels(groups._replace(codes=codes), is_emptied)


def _is_spacer(design: DesignColumns, is_blank: BoolArray, is_unlabelled: BoolArray) -> BoolArray:
    """The rows that are blank in every column used, as a sheet has them between its groups."""
    if design.is_padded:
        # The columns of a wide sheet lie end to end, so its row is one position in each group.
        groups = design.groups.codes
        is_first = np.diff(groups, prepend=-2) != 0
        sheet_rows = np.arange(len(groups)) - is_first.nonzero()[0][np.cumsum(is_first) - 1]
        return (np.bincount(sheet_rows, ~is_blank[0]) == 0)[sheet_rows]
    if not is_unlabelled.any():
        return is_unlabelled
    labels = [design.groups, *design.by.values(), *(levels for _, levels in design.units.values())]
    is_spacer = is_blank.all(axis=0) & np.all([levels.codes < 0 for levels in labels], axis=0)
    if design.weights is not None:
        is_spacer &= design.weights.isna().to_numpy()
    return is_spacer


def _is_padding(is_void: BoolArray, groups: Array) -> BoolArray:
    """Below the last value of each group, where the groups lie end to end."""
    n_filled = np.cumsum(~is_void)
    ends = np.flatnonzero(np.diff(groups, append=-2))
    return is_void & (n_filled == np.repeat(n_filled[ends], np.diff(ends, prepend=-1)))


def _is_counted(weights: pd.Series) -> BoolArray:
    values, is_missing, texts = read_cells(weights, str(weights.name))
    return (values != 0) | is_missing | (False if texts is None else pd.notna(texts))


def _row_weights(column: pd.Series, is_void: BoolArray) -> IntArray:
    """A row that is dropped anyway need not have a weight."""
    counts = np.ones(len(column), dtype=np.int64)
    needed = ~is_void | column.notna().to_numpy()
    counts[needed] = read_counts(column[needed], str(column.name))
    return counts


def _refuse_missing(is_dropped: BoolArray, blanks: dict[str, int], hint: str) -> None:
    if note := dropped_note(int(is_dropped.sum()), blanks):
        raise ValueError(
            f"There are {note.removeprefix('Dropped ')[:-1]}, at positions "
            f'{listing(is_dropped.nonzero()[0].tolist())}. Fill them in, or pass missing="drop". '
            f"{hint}".strip()
        )
