"""Group labels: cleaned, put in order, and turned into codes."""

import datetime
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .. import _limits
from .._messages import check_limit, listing, suggestion
from .._typing import Array, BoolArray
from .columns import decoded, trim
from .numbers import SAS_ZERO, factorize, parse_number

# Where the order of the labels comes from:
#   alphabetical  sorting, with words among the labels
#   natural       sorting of numbers or dates
#   given         the user's arrangement of columns, or of unordered categories
#   ranked        ordered categories, which pandas may have sorted itself
#   listed        levels= in the formula
#   declared      order=
Order = Literal["alphabetical", "natural", "given", "ranked", "listed", "declared"]
# The orders that the user listed, in one way or another.
LISTED_BY_USER: tuple[Order, ...] = ("ranked", "listed", "declared")

# Cleaning merges only a few spellings of each label. A column with more distinct cells than this
# many times the limit on groups is therefore refused before the slow cleaning.
_SPELLINGS_PER_LABEL = 5
# Besides the empty label, what astype(str) makes of a missing one.
_BLANKS = {"", "nan", "<NA>", "NaT"}


class Levels(NamedTuple):
    """Each row's position in `labels`, or -1 if its label is missing. Some may have no rows."""

    codes: Array
    labels: list[Hashable]
    order: Order


class Groups(NamedTuple):
    """The groups of one test. `labels` are the levels that have observations."""

    grouping: str
    labels: tuple[Hashable, ...]
    order: Order
    vanished: tuple[Hashable, ...]  # levels that had rows, all of which were dropped
    skipped: tuple[Hashable, ...]  # levels without observations that come before the first group


def clean_label(label: Any) -> Hashable:
    """The label as it is compared, or None if it is blank."""
    if type(label) is str and label.isascii():  # a fast path, as each row may have its own label
        text = label.strip()
    elif isinstance(label, str | bytes):
        text = unicodedata.normalize("NFC", trim(decoded(label)))
    else:
        return _clean_non_text(label)
    return None if text in _BLANKS else text


def _clean_non_text(label: Any) -> Hashable:
    """NumPy's numbers become Python's, and a missing value becomes None."""
    if isinstance(label, np.floating):
        label = float(str(label))  # a float32 dose of 0.1 is 0.1
    elif isinstance(label, np.integer | np.bool_):
        label = label.item()
    if isinstance(label, float) and label == SAS_ZERO:
        return 0.0
    return None if pd.api.types.is_scalar(label) and pd.isna(label) else label


def label_number(label: Any) -> int | float | None:
    """The number that a label is, or spells."""
    number = parse_number(label)
    is_blank = number != number  # NaN
    return None if is_blank else number


def find_label(wanted: Any, labels: Sequence[Hashable]) -> int | None:
    """The position of the label that is meant: "0" may stand for 0, and text for a date."""
    wanted = clean_label(wanted)
    if wanted in labels:
        return labels.index(wanted)
    found = [i for i, label in enumerate(labels) if _spell_the_same(label, wanted)]
    return found[0] if len(found) == 1 else None


def _spell_the_same(label: Any, wanted: Any) -> bool:
    if isinstance(label, datetime.date) and isinstance(wanted, str | datetime.date | np.datetime64):
        try:
            return bool(pd.Timestamp(label) == pd.Timestamp(wanted))
        except ValueError:
            return False
    return label_number(wanted) is not None and label_number(label) == label_number(wanted)


def is_alphabetical(labels: Sequence[Any]) -> bool:
    are_words = all(isinstance(label, str) for label in labels)
    return are_words and list(labels) == sorted(labels)


def check_group_count(n_groups: int, limit: int, name: str) -> None:
    if n_groups > limit:
        raise ValueError(
            f"{name!r} makes {n_groups:,} groups, and the limit is {limit:,}. Check that the "
            "response and the group are not swapped, and that the group is not an ID column."
        )


def read_by(column: pd.Series, name: str) -> Levels:
    """A column of `by`. Too many levels are refused before cleaning, which would take minutes."""
    if len(column) > _limits.BY_LEVELS:
        n_levels = len(factorize(column, name)[1])
        cure = "Check that by= is not an ID column, or split the study."
        check_limit(f"the levels of by={name!r}", n_levels, _limits.BY_LEVELS, cure)
    return read_labels(column, name, _limits.BY_LEVELS)


def read_labels(column: pd.Series, name: str, limit: int) -> Levels:
    """A column of group labels. `limit` is the largest number of groups that is allowed."""
    order: Order | None = None
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, distinct = column.cat.codes.to_numpy(), column.dtype.categories
        order = _order_of_categories(column.dtype)
        # Unused categories do not count, but finding them takes a pass over the rows.
        n_distinct = len(distinct) if len(distinct) <= limit else column.nunique()
    else:
        codes, distinct = factorize(column, name)
        n_distinct = len(distinct)
    if n_distinct > limit * _SPELLINGS_PER_LABEL:
        check_group_count(n_distinct, limit, name)
    cleaned = _cleaned(_in_own_precision(distinct))
    labels = _distinct_labels(cleaned)
    if order is None:
        labels, order = _sorted_labels(labels)
    return Levels(recode(codes, cleaned, labels), labels, order)


def _order_of_categories(dtype: pd.CategoricalDtype) -> Order | None:
    """None for unordered categories in alphabetical order, which is pandas' choice by default."""
    if dtype.ordered:
        return "ranked"
    return None if is_alphabetical(dtype.categories.tolist()) else "given"


def _in_own_precision(cells: pd.Index) -> Iterable[object]:
    """`tolist` would turn a float32 of 0.1 into 0.10000000149."""
    if cells.dtype.kind == "f" and cells.dtype.itemsize < 8:
        return cells.to_numpy(f"f{cells.dtype.itemsize}")
    return cells.tolist()


def read_strata_or_clusters(column: pd.Series, name: str) -> Levels:
    """Strata or clusters, which may be as many as the rows, and need only some fixed order."""
    codes, distinct = factorize(column, name)
    needs_no_cleaning = distinct.dtype.kind in "iubmM" or distinct.dtype == np.float64
    if needs_no_cleaning:
        in_order, old_codes = distinct.sort_values(return_indexer=True)
        new_codes = np.append(old_codes.argsort(), -1)  # the last is for the code -1
        return Levels(new_codes[codes], in_order.tolist(), "natural")
    cleaned = _cleaned(distinct.tolist())
    labels = sorted(_distinct_labels(cleaned), key=str)
    return Levels(recode(codes, cleaned, labels), labels, "alphabetical")


def has_rows(codes: Array, n_levels: int) -> BoolArray:
    """For each level, whether some row has its code."""
    is_used = np.zeros(n_levels + 1, dtype=bool)  # the last is for the code -1
    is_used[codes] = True
    return is_used[:-1]


def without_levels(levels: Levels, is_gone: BoolArray) -> Levels:
    """The other levels, sorted anew: without "Mean", the doses 0, 1 and 10 are in natural order."""
    labels, order = _labels_where(levels, ~is_gone), levels.order
    if order == "alphabetical":
        labels, order = _sorted_labels(labels)
    return Levels(recode(levels.codes, levels.labels, labels), labels, order)


def in_declared_order(levels: Levels, listed: Sequence[Any], name: str, argument: str) -> Levels:
    """The levels in the order `listed`. That list came from `argument`: "order=" or "levels="."""
    labels = []
    for label in map(clean_label, listed):
        found = None if label in levels.labels else find_label(label, levels.labels)
        labels.append(label if found is None else levels.labels[found])
    if None in labels or len(set(labels)) < len(labels):
        raise ValueError(f"{argument} must name each group once, but is {listing(listed, 12)}.")
    used = _labels_where(levels, has_rows(levels.codes, len(levels.labels)))
    if unlisted := [label for label in used if label not in labels]:
        raise ValueError(
            f"{name!r} has labels that are not in {argument}: {listing(unlisted)}. Add them, or "
            "leave those groups out of the data."
        )
    order: Order = "declared" if argument.startswith("order") else "listed"
    return Levels(recode(levels.codes, levels.labels, labels), labels, order)


def check_known(order: Sequence[Any], labels: Sequence[Hashable], name: str) -> None:
    """Refuse an order= that names a group which is not among `labels`."""
    if unknown := [label for label in order if find_label(label, labels) is None]:
        raise ValueError(
            f"order= names {listing(unknown)}, but the groups of {name!r} are {listing(labels, 12)}"
            f". List just those.{suggestion(unknown[0], labels)}"
        )


def present_groups(levels: Levels, is_present: BoolArray, had_rows: BoolArray, name: str) -> Groups:
    """The masks say of each level whether it has observations, and whether it had any rows."""
    labels = tuple(_labels_where(levels, is_present))
    vanished = tuple(_labels_where(levels, had_rows & ~is_present))
    skipped = tuple(levels.labels[: is_present.argmax()]) if labels else ()
    return Groups(name, labels, levels.order, vanished, skipped)


def _labels_where(levels: Levels, mask: BoolArray) -> list[Hashable]:
    return [levels.labels[i] for i in mask.nonzero()[0]]


def levels_of_columns(names: Sequence[Any], lengths: Sequence[int] | Array) -> Levels:
    """Levels for groups laid end to end, as the columns of a table are."""
    cleaned = _cleaned(names)
    labels = _distinct_labels(cleaned)
    if repeated := [label for label in labels if cleaned.count(label) > 1]:
        raise ValueError(f"More than one group is named {listing(repeated)}. Rename or join them.")
    codes = recode(np.repeat(np.arange(len(cleaned)), lengths), cleaned, labels)
    return Levels(codes, labels, "given")


def _distinct_labels(cleaned: list[Hashable]) -> list[Hashable]:
    """Each label once, in order of appearance, without the blank."""
    return [label for label in dict.fromkeys(cleaned) if label is not None]


def _cleaned(cells: Iterable[object]) -> list[Hashable]:
    """A label for each cell, or None for a blank. Several cells may give the same label."""
    labels = [cell if type(cell) is int else clean_label(cell) for cell in cells]
    # A spreadsheet can hold the same dose as a number in one cell and as text in the next.
    numbers: dict[Any, Hashable] = {x: x for x in labels if isinstance(x, (int, float))}
    if not numbers:
        return labels
    return [numbers.get(label_number(x), x) if isinstance(x, str) else x for x in labels]


def recode(codes: Array, cleaned: Sequence[Hashable], labels: Sequence[Hashable]) -> Array:
    """Turn positions in `cleaned` into positions in `labels`, with -1 for what is not there."""
    position = {label: i for i, label in enumerate(labels)}
    new_codes = [position.get(label, -1) for label in cleaned]
    return np.array([*new_codes, -1], np.int32).take(codes)  # the last is for the code -1


def _sorted_labels(labels: list[Any]) -> tuple[list[Hashable], Order]:
    """Words first, alphabetically; then numbers by value, even those stored as text."""
    numbers = {label: label_number(label) for label in labels}
    numeric = sorted(
        (x for x in labels if numbers[x] is not None), key=lambda x: (numbers[x], str(x))
    )
    others = [label for label in labels if numbers[label] is None]
    try:
        others.sort()
    except TypeError:  # mixed types, such as words and dates
        return [*sorted(others, key=str), *numeric], "alphabetical"
    has_words = any(isinstance(label, str) for label in others)
    return [*others, *numeric], "alphabetical" if has_words else "natural"
