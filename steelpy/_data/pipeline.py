"""The one way from columns to samples: read them, screen them once, and make a table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import Note, Refusal
from .._messages import listing
from .._ranks.scale import Scale
from .._screening import footers
from .._screening.findings import Finding
from .._screening.labelled_rows import MOST_ROWS, find_labelled_rows, marked_blocks, read_row_labels
from .._typing import Array, BoolArray, IntArray
from .clusters import aggregated
from .columns import name_of
from .grouped import GroupedData
from .labels import Levels, has_rows, in_declared_order, without_levels
from .numbers import read_cells
from .response import Response, rank_nondetects, read_response, rounded
from .rows import Cells, Design, Layout, Rules, read_design
from .slips import merged_cells_hint
from .table import Table, Tally, dropped_note, tiles
from .weights import read_counts


class Made(NamedTuple):
    """A table, why some tests have no values in it, and what became of rows without a label."""

    table: Table
    errors: dict[int, Refusal]
    hint: str
    unlabelled: Note | None
    n_rows_unlabelled: int
    n_unlabelled: IntArray  # in each block
    n_void: int  # other rows that no endpoint uses
    beside_summaries: list[int]  # tests with values in rows that another endpoint left out


def from_columns(
    endog: object, layout: Layout, rules: Rules, name: str = "", *, met_float32: bool = False
) -> GroupedData:
    """A single model's data from columns with one entry for each row."""
    name = name or name_of(endog, "response")
    if name == (layout.grouping or name_of(layout.groups, "group")):
        name, layout = "response", layout._replace(grouping="group")
    column, design = read_design(endog, name, layout, rules)
    response = read_response(column, name)
    response = response._replace(was_float32=response.was_float32 or met_float32)
    return one_test(response, name, design, rules)


def one_test(
    response: Response,
    name: str,
    design: Design,
    rules: Rules,
    findings: Sequence[Finding] = (),
    n_left_out: int = 0,
) -> GroupedData:
    """`findings` are of columns and margins, which the caller has left out already."""
    if rules.decimals is not None and response.scale.is_ordinal:
        raise ValueError("An ordinal response cannot be rounded. Leave decimals=None.")
    made = make_table(Cells.empty([name], len(response.values)).fill(0, response), design, rules)
    if made.errors:
        raise made.errors[0]
    made.table.findings[0] = [*findings, *made.table.findings.get(0, ())]
    made.table.tally.left_out[0] += n_left_out
    return made.table.samples(0, rules.max_groups, made.hint)


def make_table(cells: Cells, design: Design, rules: Rules) -> Made:
    """This uses up `cells`."""
    n_endpoints, is_blank, weights = len(cells.names), cells.is_blank(), design.weights
    labels = {str(x): levels for x, levels in design.by.items()} | {design.grouping: design.groups}
    labels |= dict(design.units.values())
    is_counted = np.True_ if weights is None else _is_counted(weights)
    lacking = {name: (levels.codes < 0) & is_counted for name, levels in labels.items()}
    is_unlabelled = np.any(list(lacking.values()), axis=0)
    is_usable = ~is_unlabelled & is_counted
    block, blocks = _blocks(list(design.by.values()), is_usable)

    def per_test(mask: BoolArray) -> IntArray:
        endpoint, row = np.divmod(np.flatnonzero(mask), max(mask.shape[1], 1))
        tests = block[row] * n_endpoints + endpoint
        return np.bincount(tests[tests >= 0], minlength=len(blocks) * n_endpoints)

    def per_block(rows: BoolArray) -> IntArray:
        return np.bincount(block[rows & (block >= 0)], minlength=len(blocks))

    rows = is_usable.nonzero()[0]
    rows = rows[np.argsort(block[rows], kind="stable")] if design.by else rows
    if design.by or len(rows) < len(block):
        cells.keep(rows)
    findings, is_out = defaultdict(list), np.zeros_like(is_blank)
    for test, finding, found in () if rules.as_is else _screen(cells, design, rules, rows, block):
        findings[test].append(finding)
        is_out[test % n_endpoints, rows[found]] = True

    is_missing = is_blank & ~is_out & is_counted
    if design.is_padded:
        is_missing &= ~_is_padding(is_blank[0] | is_out[0], design.groups.codes)
    hint = ""
    if lacking[design.grouping].any():
        hint = merged_cells_hint(design.groups.codes, np.asarray(~is_blank.all(axis=0)))
    blanks = {name: int(mask.sum()) for name, mask in lacking.items()}
    if rules.missing == "raise":
        is_single = n_endpoints == 1 and not design.by  # a study names the endpoints instead
        where = {str(cells.names[0]): int(is_missing.sum())} if is_single else {}
        _refuse_missing(is_unlabelled | (is_missing[0] & is_single), where | blanks, hint)
    n_dropped = per_test(is_missing & is_usable) + per_block(is_unlabelled).repeat(n_endpoints)
    tally = Tally(
        per_test(is_missing),
        n_dropped,
        per_test(is_out & ~(is_blank & design.is_padded)),
        np.zeros_like(n_dropped),
    )

    is_void, groups = np.asarray((is_blank | is_out).all(axis=0)), design.groups
    if is_out.any():
        cells.values[is_out[:, rows]] = np.nan
        for endpoint, texts in cells.texts.items():
            texts[is_out[endpoint, rows]] = None
        is_gone = is_void & is_out.any(axis=0)
        groups = _without_rows(groups, is_gone)
        cells.keep(~is_gone[rows])
        rows = rows[~is_gone[rows]]
    for listed, argument in ((design.levels, "levels="), (rules.order, "order=")):
        if listed is not None:
            groups = in_declared_order(groups, listed, design.grouping, argument)
    counts = None if weights is None else _row_weights(weights.iloc[rows], is_void[rows])
    starts = np.searchsorted(_chosen(block, rows, design), np.arange(len(blocks) + 1))
    scales, errors = _settle_values(cells, starts, rules.decimals, findings)
    strata_name, strata = design.units.get("strata", (None, None))
    table = Table(
        endpoints=cells.names,
        values=cells.values,
        exact=cells.exact,
        scales=scales,
        was_float32=cells.was_float32,
        levels=groups._replace(codes=_chosen(groups.codes, rows, design)),
        counts=counts,
        grouping=design.grouping,
        by_names=tuple(design.by),
        blocks=blocks,
        starts=starts.astype(np.int64),
        had_rows=_had_rows(groups, block, len(blocks)) | design.is_side_by_side,
        tally=tally,
        unlabelled={name: per_block(mask) for name, mask in lacking.items() if blanks[name]},
        findings=dict(findings),
        decimals=rules.decimals,
        as_is=rules.as_is,
        strata_name=strata_name,
        strata=strata and strata._replace(codes=strata.codes[rows]),
    )
    if "cluster" in design.units:
        name, clusters = design.units["cluster"]
        table, refused = aggregated(table, clusters.codes[rows], name, rules.aggregate)
        errors = refused | errors
    n_unlabelled = int(is_unlabelled.sum())
    unlabelled = dropped_note(n_unlabelled, blanks, hint)
    n_void = int((is_void & is_usable).sum())
    beside = per_test(is_out.any(axis=0) & ~is_out & ~is_blank).nonzero()[0].tolist()
    return Made(
        table, errors, hint, unlabelled, n_unlabelled, per_block(is_unlabelled), n_void, beside
    )


def _chosen(column: Array, rows: Array, design: Design) -> Array:
    return column[rows] if design.by or len(rows) < len(column) else column


def _screen(
    cells: Cells, design: Design, rules: Rules, rows: Array, block: Array
) -> Iterator[tuple[int, Finding, Array]]:
    """Each finding with its test, and the rows that it proves. It depends on no other test."""
    if not len(rows) or (not design.by and len(rows) > MOST_ROWS):
        return
    groups, n_endpoints, block = design.groups, len(cells.names), block[rows]
    codes, starts = groups.codes[rows], np.searchsorted(block, np.arange(block[-1] + 2))
    values, is_filled = cells.values.copy(), ~cells.is_blank()
    values[[*cells.exact, *(i for i, x in cells.scales.items() if x.is_ordinal)]] = np.nan
    columns = [labels.take(rows) for labels in design.labels]
    for i in marked_blocks(columns, codes, block).tolist():
        span = slice(starts[i], starts[i + 1])
        is_free = ~rules.declared(groups.labels, design.levels) & (not design.is_declared)
        own = read_row_labels(pd.Series(groups.labels, dtype=object).to_numpy()).take(codes[span])
        found = find_labelled_rows(
            values[:, span],
            is_filled[:, span],
            [x.take(span) for x in columns],
            own,
            is_free[own.codes],
        )
        for endpoint, finding in list(found):
            proven = starts[i] + np.asarray(finding.positions, dtype=np.int64)
            values[endpoint, proven] = np.nan
            yield i * n_endpoints + endpoint, finding, proven
    is_sheet = np.repeat(np.diff(starts) <= footers.MOST_ROWS, n_endpoints) & (
        design.weights is None
    )
    for tests, tile, where in tiles(values, starts, len(groups.labels), is_sheet):
        for i, finding in footers.find_footers(tile, codes[where]):
            start = starts[tests[i] // n_endpoints]
            yield int(tests[i]), finding, start + np.asarray(finding.positions, dtype=np.int64)


def _settle_values(
    cells: Cells, starts: IntArray, decimals: int | None, findings: dict[int, list[Finding]]
) -> tuple[dict, dict[int, Refusal]]:
    """Round the cells, and rank their non-detects. Returns the tests' scales and errors."""
    n_endpoints, n_tests = len(cells.names), len(cells.names) * (len(starts) - 1)
    scales = {test: x for i, x in cells.scales.items() for test in range(i, n_tests, n_endpoints)}
    errors = {test: x for i, x in cells.errors.items() for test in range(i, n_tests, n_endpoints)}
    raw = {i: cells.exact.get(i, cells.values[i]).copy() for i in cells.texts}
    if decimals is not None:
        is_plain = ~np.isin(np.arange(n_endpoints), [*cells.scales, *cells.exact])
        cells.values[is_plain] = rounded(cells.values[is_plain], decimals)
        for i in (~is_plain).nonzero()[0].tolist():
            scale, values = cells.scales.get(i, Scale()), cells.exact.get(i, cells.values[i])
            values = values if scale.is_ordinal else rounded(values, decimals - scale.digits)
            if i in cells.exact:
                cells.exact[i], values = values, np.unique(values, return_inverse=True)[1]
            np.copyto(cells.values[i], values, where=~np.isnan(cells.values[i]))
    for i, texts in cells.texts.items():
        is_text, name = pd.notna(texts), str(cells.names[i])
        for block in np.unique(np.searchsorted(starts, is_text.nonzero()[0], "right") - 1).tolist():
            span, test = slice(starts[block], starts[block + 1]), block * n_endpoints + i
            rows = span.start + (is_text[span] | ~np.isnan(cells.values[i, span])).nonzero()[0]
            try:
                found = rank_nondetects(raw[i][rows], texts[rows], decimals, name)
            except Refusal as error:
                errors[test] = error
            else:
                cells.values[i, rows], scales[test] = found[:2]
                findings[test].append(found[2])
    return scales, errors


def _blocks(by: list[Levels], is_usable: BoolArray) -> tuple[Array, tuple[tuple, ...]]:
    """Each row's block, or -1, and the labels of each block that has a usable row."""
    block = np.zeros(len(is_usable), dtype=np.int64)
    for levels in by:
        keys = np.where(
            (levels.codes < 0) | (block < 0), -1, block * len(levels.labels) + levels.codes
        )
        found, first = np.unique(keys[is_usable], return_index=True)
        block = pd.Index(found).get_indexer(keys).astype(np.int64)
    if not by or not len(first):
        return block, ((),)
    rows = is_usable.nonzero()[0][first]
    labels = ([x.labels[i] for i in x.codes[rows].tolist()] for x in by)
    return block, tuple(zip(*labels, strict=True))


def _had_rows(groups: Levels, block: Array, n_blocks: int) -> BoolArray:
    if n_blocks == 1 and not block.any():
        return has_rows(groups.codes, len(groups.labels))[None]
    had_rows = np.zeros((n_blocks + 1, len(groups.labels) + 1), dtype=bool)
    had_rows[block, groups.codes] = True
    return had_rows[:-1, :-1]


def _without_rows(groups: Levels, is_gone: BoolArray) -> Levels:
    codes, n_levels = np.where(is_gone, -1, groups.codes), len(groups.labels)
    is_emptied = has_rows(groups.codes, n_levels) & ~has_rows(codes, n_levels)
    return without_levels(groups._replace(codes=codes), is_emptied)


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
