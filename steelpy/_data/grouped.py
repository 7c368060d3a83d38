"""The one place where every constructor's input becomes validated, grouped data."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._messages import check_choice, listing, plural
from .._typing import Array, BoolArray, IntArray
from .columns import as_column, check_aligned, check_lengths, name_of
from .labels import Levels, Order, check_group_count, lookalike_note, read_labels
from .response import Response, Scale, read_response, round_response
from .roundoff import hidden_ties_note
from .samples import Sample, pool, split
from .weights import read_counts

TOTAL_WORDS = {"all", "total", "totals", "grand total", "sum", "mean", "average"}
_MANY_GROUPS = 10
_SIZEABLE = 10
_MOST_SINGLES = 100


class Rules(NamedTuple):
    """How the user, and the model, want the input treated."""

    max_groups: int
    missing: str = "drop"
    decimals: int | None = None


class Names(NamedTuple):
    response: str = "response"
    groups: str = "group"
    weights: str = "freq_weights"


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


def from_columns(
    endog: Any,
    groups: Any,
    weights: Any,
    rules: Rules,
    *,
    names: Names | None = None,
    levels: Iterable[Any] | None = None,
    rows: BoolArray | None = None,
) -> GroupedData:
    """Grouped data from a response, a grouping and optional weights, one entry per row."""
    names = names or Names(*map(name_of, (endog, groups, weights), Names()))
    if len(set(names)) < len(names):
        names = Names()
    given = {names.response: endog, names.groups: groups}
    if weights is not None:
        given[names.weights] = weights
    check_aligned(given)
    columns = {name: as_column(values, name) for name, values in given.items()}
    check_lengths(columns if rows is None else {**columns, "subset": pd.Series(rows)})
    if rows is not None:
        columns = {name: column[rows] for name, column in columns.items()}

    coded = read_labels(columns[names.groups], names.groups, rules.max_groups, levels)
    response = read_response(columns[names.response], names.response)
    counts = None
    if weights is not None:
        # A row that is dropped anyway need not have a valid weight.
        counts = np.ones(len(coded.codes), dtype=np.int64)
        needed = (
            ~(response.is_missing | (coded.codes < 0)) | columns[names.weights].notna().to_numpy()
        )
        counts[needed] = read_counts(columns[names.weights][needed], names.weights)
    return assemble(response, coded, counts, rules, names)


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
    response = round_response(response, rules.decimals)
    values, codes = response.values, levels.codes
    is_expected = _has_rows(codes, len(levels.labels)) | expect_every_level

    is_counted = np.True_ if counts is None else counts > 0
    lacking = {
        names.response: response.is_missing & is_counted,
        names.groups: (codes < 0) & is_counted,
    }
    is_dropped = lacking[names.response] | lacking[names.groups]
    is_kept = ~is_dropped & is_counted
    dropped = _dropped_note(lacking, is_dropped, rules.missing)
    remarks: list[str | None] = [*notes, dropped]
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
    remarks += [
        lookalike_note(labels),
        _single_rows_note(labels, samples, names.groups),
        hidden_ties_note(pooled.values, response.was_float32, names.response),
    ]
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


def _has_rows(codes: Array, n_levels: int) -> BoolArray:
    return np.bincount(codes + 1, minlength=n_levels + 1)[1:] > 0


def _chosen(labels: list[Hashable], mask: BoolArray) -> tuple[Hashable, ...]:
    return tuple(labels[i] for i in mask.nonzero()[0])


def _dropped_note(lacking: dict[str, BoolArray], is_dropped: BoolArray, missing: str) -> str | None:
    if not is_dropped.any():
        return None
    rows = plural(int(is_dropped.sum()), "row")
    where = ", ".join(f"{mask.sum():,} in {name!r}" for name, mask in lacking.items() if mask.any())
    if missing == "raise":
        raise ValueError(
            f"There are missing values in {rows} ({where}), at positions "
            f'{listing(is_dropped.nonzero()[0].tolist())}. Fill them in, or pass missing="drop".'
        )
    return f"Dropped {rows} with missing values ({where})."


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


def _single_rows_note(labels: tuple, samples: list[Sample], name: str) -> str | None:
    singles = [label for label, sample in zip(labels, samples, strict=True) if sample.size == 1]
    if len(labels) > _MANY_GROUPS and len(singles) > len(labels) / 2:
        found = f"{len(singles):,} of the {len(labels):,} groups in {name!r} have one observation"
        cure = "Check that it is not an ID column, or swapped with the response."
        # One large control beside many single runs is a real design.
        if len(singles) > _MOST_SINGLES and max(sample.size for sample in samples) < _SIZEABLE:
            raise ValueError(
                f"{found}, and without a sizeable group the limit is {_MOST_SINGLES}. {cure}"
            )
        return f"{found}. {cure}"
    if totals := [label for label in singles if str(label).casefold() in TOTAL_WORDS]:
        return f"The group {totals[0]!r} has one row. If that is a summary row, remove it."
    return None
