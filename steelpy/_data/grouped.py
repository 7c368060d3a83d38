"""The one place where every constructor's input becomes validated, grouped data."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._messages import check_choice, listing, plural
from .._ranks.samples import Sample, pool, run_starts, split
from .._ranks.strata import StratifiedRows
from .._typing import Array, BoolArray, IntArray
from .checks.roundoff import hidden_ties_note
from .checks.summary_rows import MOST_ROWS, Footer, find_footer, labelled_in_columns
from .checks.suspects import (
    merged_cells_hint,
    missing_codes_note,
    mistyped_label_note,
    single_rows_note,
)
from .columns import as_column, check_aligned, check_lengths, name_of
from .labels import Levels, Order, check_group_count, lookalike_note, read_labels
from .response import Response, Scale, read_response, round_response
from .weights import read_counts

_MOST_ROWS_WITH_FOOTER = 5000


class Rules(NamedTuple):
    """How the user, and the model, want the input treated."""

    max_groups: int
    missing: str = "drop"
    decimals: int | None = None


class Names(NamedTuple):
    response: str = "response"
    groups: str = "group"
    weights: str = "freq_weights"


class Strata(NamedTuple):
    """The groups of `rows` are positions in the data's labels, and its strata in these."""

    name: str
    labels: tuple[Hashable, ...]
    rows: StratifiedRows


class Clusters(NamedTuple):
    """Each observation is the `aggregate` of one cluster, and together they had `n_rows`."""

    name: str
    aggregate: str
    n_rows: int


@dataclass(frozen=True, eq=False)
class GroupedData:
    """A sample for each label, in level order, and what a report must say of their origin."""

    samples: tuple[Sample, ...]
    labels: tuple[Hashable, ...]
    ties: IntArray
    response: str
    grouping: str
    scale: Scale
    order: Order
    n_dropped: int
    notes: tuple[str, ...]
    # Levels without observations: those that had rows to lose, and those that came first.
    vanished: tuple[Hashable, ...] = ()
    skipped: tuple[Hashable, ...] = ()
    handling: tuple[str, ...] = ()  # what was done to the data, as sentences of a methods section
    strata: Strata | None = None
    clusters: Clusters | None = None


def from_columns(
    endog: Any,
    groups: Any,
    weights: Any,
    rules: Rules,
    *,
    names: Names | None = None,
    levels: Iterable[Any] | None = None,
    rows: BoolArray | None = None,
    notes: Iterable[str] = (),
    was_float32: bool = False,
) -> GroupedData:
    """Grouped data from a response, a grouping and optional weights, one entry per row."""
    names = names or Names(*map(name_of, (endog, groups, weights), Names()))
    if len(set(names)) < len(names):
        names = Names()
    given = {names.response: endog, names.groups: groups}
    if weights is not None:
        given[names.weights] = weights
    columns, left_out = aligned_columns(given, names.groups, rows)

    coded = read_labels(columns[names.groups], names.groups, rules.max_groups, levels)
    response = read_response(columns[names.response], names.response)
    if was_float32:
        response = response._replace(was_float32=True)
    counts = None
    if weights is not None:
        is_dropped = response.is_missing | (coded.codes < 0)
        counts = row_weights(columns[names.weights], is_dropped, names.weights)
    return assemble(response, coded, counts, rules, names, [*notes, *left_out])


def aligned_columns(
    given: dict[Any, Any], grouping: str, rows: BoolArray | None
) -> tuple[dict[Any, pd.Series], list[str]]:
    """The chosen rows of each column, less those labelled as summaries; and a note of those."""
    check_aligned(given)
    columns = {name: as_column(values, str(name)) for name, values in given.items()}
    check_lengths(columns if rows is None else {**columns, "subset": pd.Series(rows)})
    groups, notes = columns[grouping], list[str]()
    if len(groups) <= MOST_ROWS:
        labels = [x for x in (groups, groups.index) if x.dtype.kind in "OU" and x.ndim == 1]
        rows, notes = labelled_in_columns(labels, rows)
    return columns if rows is None else {name: x[rows] for name, x in columns.items()}, notes


def row_weights(column: pd.Series, is_dropped: BoolArray, name: str) -> IntArray:
    """A row that is dropped anyway need not have a valid weight."""
    counts = np.ones(len(column), dtype=np.int64)
    needed = ~is_dropped | column.notna().to_numpy()
    counts[needed] = read_counts(column[needed], name)
    return counts


def assemble(
    response: Response,
    levels: Levels,
    counts: IntArray | None,
    rules: Rules,
    names: Names,
    notes: Iterable[str] = (),
    *,
    expect_every_level: bool = False,
) -> GroupedData:
    check_choice("missing", rules.missing, ("drop", "raise"))
    values, codes = response.values, levels.codes
    is_present = _has_rows(codes, len(levels.labels))
    is_expected = is_present | expect_every_level

    is_counted = np.True_ if counts is None else counts > 0
    lacking = {names.response: response.is_missing, names.groups: codes < 0}
    if counts is not None:
        lacking = {name: mask & is_counted for name, mask in lacking.items()}
    is_dropped = lacking[names.response] | lacking[names.groups]
    is_kept = ~is_dropped & is_counted
    hint = merged_cells_hint(codes, ~response.is_missing) if lacking[names.groups].any() else ""
    dropped = _dropped_note(lacking, is_dropped, rules.missing, hint)
    remarks: list[str | None] = [*notes, dropped]
    if counts is None and response.scale == Scale():
        is_kept, footer = without_footer(values, codes, is_kept)
        remarks.append(None if footer is None else footer.note)
    values = round_response(response, rules.decimals).values
    if not is_kept.all():
        values, codes = values[is_kept], codes[is_kept]
        counts = None if counts is None else counts[is_kept]
        is_present = _has_rows(codes, len(levels.labels))

    labels = _chosen(levels.labels, is_present)
    vanished = _chosen(levels.labels, is_expected & ~is_present)
    _check_groups(labels, vanished, dropped, names, rules)
    if not is_present.all():
        codes = (np.cumsum(is_present) - 1)[codes]
    samples = split(values, codes, len(labels), counts)
    pooled = pool(samples)

    if vanished:
        remarks.append(f"These groups have no observations and are left out: {listing(vanished)}.")
    remarks += label_notes(labels, [sample.size for sample in samples], names.groups)
    remarks.append(hidden_ties_note(pooled.values, response.was_float32, names.response))
    if response.scale == Scale():
        remarks.append(missing_codes_note(pooled.values, names.response))
    return GroupedData(
        samples=tuple(samples),
        labels=labels,
        ties=pooled.counts,
        response=names.response,
        grouping=names.groups,
        scale=response.scale,
        order=levels.order,
        n_dropped=int(is_dropped.sum()),
        notes=tuple(remark for remark in remarks if remark),
        vanished=vanished,
        skipped=tuple(levels.labels[: is_present.argmax()]),
    )


def label_notes(labels: tuple, sizes: list[int], name: str) -> list[str | None]:
    slip = lookalike_note(labels) or mistyped_label_note(labels, sizes)
    return [slip, single_rows_note(labels, sizes, name)]


def without_footer(
    values: Array, codes: Array, is_kept: BoolArray
) -> tuple[BoolArray, Footer | None]:
    """The rows to keep, less any that their values show to be summaries of their groups."""
    if len(values) > _MOST_ROWS_WITH_FOOTER or values.dtype.kind != "f" or not is_kept.any():
        return is_kept, None
    rows = is_kept.nonzero()[0]
    rows = rows[np.argsort(codes[rows], kind="stable")]
    by_group = np.split(rows, run_starts(codes[rows])[1:])
    footer = find_footer([values[group] for group in by_group])
    if footer is not None and footer.is_certain:
        is_kept = is_kept.copy()
        is_kept[np.concatenate([group[-len(footer.names) :] for group in by_group])] = False
    return is_kept, footer


def _has_rows(codes: Array, n_levels: int) -> BoolArray:
    has_rows = np.zeros(n_levels + 1, dtype=bool)  # the last is for the code -1
    has_rows[codes] = True
    return has_rows[:-1]


def _chosen(labels: list[Hashable], mask: BoolArray) -> tuple[Hashable, ...]:
    return tuple(labels[i] for i in mask.nonzero()[0])


def _dropped_note(
    lacking: dict[str, BoolArray], is_dropped: BoolArray, missing: str, hint: str
) -> str | None:
    if not is_dropped.any():
        return None
    rows = plural(int(is_dropped.sum()), "row")
    where = ", ".join(f"{mask.sum():,} in {name!r}" for name, mask in lacking.items() if mask.any())
    if missing == "raise":
        raise ValueError(
            f"There are missing values in {rows} ({where}), at positions "
            f'{listing(is_dropped.nonzero()[0].tolist())}. Fill them in, or pass missing="drop".'
            + hint
        )
    return f"Dropped {rows} with missing values ({where}).{hint}"


def _check_groups(
    labels: tuple, vanished: tuple, dropped: str | None, names: Names, rules: Rules
) -> None:
    lost = f" {dropped}" if dropped else ""
    lost += f" No observations are left in {listing(vanished)}." if vanished else ""
    if not labels:
        raise ValueError(
            f"The input is empty: no row has both {names.response!r} and {names.groups!r}.{lost} "
            "Give observations from at least two groups, and check any subset or weights."
        )
    if len(labels) == 1:
        raise ValueError(
            f"{names.groups!r} has only one group, {labels[0]!r}, and the test needs at least two "
            f"groups.{lost} Check the group column, and any subset."
        )
    check_group_count(len(labels), rules.max_groups, names.groups)
