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

# "given" is only the user's arrangement. "ranked" is that of ordered categories, which pandas may
# have sorted itself, "listed" is that of levels=, and "declared" that of order=.
Order = Literal["alphabetical", "natural", "given", "ranked", "listed", "declared"]

# Cleaning merges a few spellings of a label at most, so far past the limit need not be tried.
_SPELLINGS_PER_LABEL = 5
# Besides the empty label, what astype(str) makes of a missing one.
_BLANKS = {"", "nan", "<NA>", "NaT"}


class Levels(NamedTuple):
    """Each row's position in `labels`, or -1 if its label is missing. Some may have no rows."""

    codes: Array
    labels: list[Hashable]
    order: Order


class Groups(NamedTuple):
    """The levels that have observations; those that had rows to lose; and those that came first."""

    grouping: str
    labels: tuple[Hashable, ...]
    order: Order
    vanished: tuple[Hashable, ...]
    skipped: tuple[Hashable, ...]


def clean_label(label: Any) -> Hashable:
    """The label as it is compared, or None if it is blank."""
    if type(label) is str and label.isascii():  # quickly, for there may be a label to each row
        return None if (text := label.strip()) in _BLANKS else text
    if isinstance(label, str | bytes):
        text = unicodedata.normalize("NFC", trim(decoded(label)))
        return None if text in _BLANKS else text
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
    return number if number == number else None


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
    """Too many levels are refused before any label is cleaned, which would take minutes."""
    if len(column) > _limits.BY_LEVELS:
        n_levels = len(factorize(column, name)[1])
        cure = "Check that by= is not an ID column, or split the study."
        check_limit(f"the levels of by={name!r}", n_levels, _limits.BY_LEVELS, cure)
    return read_labels(column, name, _limits.BY_LEVELS)


def read_labels(column: pd.Series, name: str, limit: int) -> Levels:
    order: Order | None = None
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, found = column.cat.codes.to_numpy(), column.dtype.categories
        order = "ranked" if column.dtype.ordered else "given"
        n_found = len(found) if len(found) <= limit else column.nunique()
    else:
        codes, found = factorize(column, name)
        n_found = len(found)
    if n_found > limit * _SPELLINGS_PER_LABEL:
        check_group_count(n_found, limit, name)
    is_narrow = found.dtype.kind == "f" and found.dtype.itemsize < 8
    cleaned = _cleaned(found.to_numpy(f"f{found.dtype.itemsize}") if is_narrow else found.tolist())
    labels = [label for label in dict.fromkeys(cleaned) if label is not None]
    if order is None or (order == "given" and is_alphabetical(found.tolist())):
        labels, order = _in_order(labels)
    return Levels(recode(codes, cleaned, labels), labels, order)


def read_strata_or_clusters(column: pd.Series, name: str) -> Levels:
    """Strata or clusters, which may be as many as the rows, and need only some fixed order."""
    codes, found = factorize(column, name)
    if found.dtype.kind in "iubmM" or found.dtype == np.float64:
        found, positions = found.sort_values(return_indexer=True)
        return Levels(np.append(positions.argsort(), -1)[codes], found.tolist(), "natural")
    cleaned = _cleaned(found.tolist())
    labels = sorted((x for x in dict.fromkeys(cleaned) if x is not None), key=str)
    return Levels(recode(codes, cleaned, labels), labels, "alphabetical")


def has_rows(codes: Array, n_levels: int) -> BoolArray:
    found = np.zeros(n_levels + 1, dtype=bool)  # the last is for the code -1
    found[codes] = True
    return found[:-1]


def without_levels(levels: Levels, is_gone: BoolArray) -> Levels:
    """As if those had never been there, for a word among numbers changes their kind of order."""
    labels, order = [levels.labels[i] for i in (~is_gone).nonzero()[0]], levels.order
    if order == "alphabetical":
        labels, order = _in_order(labels)
    return Levels(recode(levels.codes, levels.labels, labels), labels, order)


def in_declared_order(levels: Levels, listed: Sequence[Any], name: str, argument: str) -> Levels:
    """`argument` is order= or levels=."""
    labels = []
    for label in map(clean_label, listed):
        found = None if label in levels.labels else find_label(label, levels.labels)
        labels.append(label if found is None else levels.labels[found])
    if None in labels or len(set(labels)) < len(labels):
        raise ValueError(f"{argument} must name each group once, but is {listing(listed, 12)}.")
    used = [levels.labels[i] for i in has_rows(levels.codes, len(levels.labels)).nonzero()[0]]
    if unlisted := [label for label in used if label not in labels]:
        raise ValueError(
            f"{name!r} has labels that are not in {argument}: {listing(unlisted)}. Add them, or "
            "leave those groups out of the data."
        )
    order: Order = "declared" if argument.startswith("order") else "listed"
    return Levels(recode(levels.codes, levels.labels, labels), labels, order)


def check_known(order: Sequence[Any], labels: Sequence[Hashable], name: str) -> None:
    if unknown := [label for label in order if find_label(label, labels) is None]:
        raise ValueError(
            f"order= names {listing(unknown)}, but the groups of {name!r} are {listing(labels, 12)}"
            f". List just those.{suggestion(unknown[0], labels)}"
        )


def present_groups(levels: Levels, is_present: BoolArray, had_rows: BoolArray, name: str) -> Groups:
    labels, vanished = (
        tuple(levels.labels[i] for i in mask.nonzero()[0])
        for mask in (is_present, had_rows & ~is_present)
    )
    skipped = tuple(levels.labels[: is_present.argmax()]) if labels else ()
    return Groups(name, labels, levels.order, vanished, skipped)


def levels_of_columns(names: Sequence[Any], lengths: Sequence[int] | Array) -> Levels:
    """Levels for groups laid end to end, as the columns of a table are."""
    cleaned = _cleaned(names)
    labels = [label for label in dict.fromkeys(cleaned) if label is not None]
    if repeated := [label for label in labels if cleaned.count(label) > 1]:
        raise ValueError(f"More than one group is named {listing(repeated)}. Rename or join them.")
    codes = recode(np.repeat(np.arange(len(cleaned)), lengths), cleaned, labels)
    return Levels(codes, labels, "given")


def _cleaned(found: Iterable[Any]) -> list[Hashable]:
    labels = [label if type(label) is int else clean_label(label) for label in found]
    # A spreadsheet can hold the same dose as a number in one cell and as text in the next.
    numbers: dict[Any, Hashable] = {x: x for x in labels if isinstance(x, (int, float))}
    if not numbers:
        return labels
    return [numbers.get(label_number(x), x) if isinstance(x, str) else x for x in labels]


def recode(codes: Array, cleaned: Sequence[Hashable], labels: Sequence[Hashable]) -> Array:
    """Positions in `cleaned` as positions in `labels`, or -1."""
    position = {label: i for i, label in enumerate(labels)}
    return np.array([*(position.get(label, -1) for label in cleaned), -1], np.int32).take(codes)


def _in_order(labels: list[Any]) -> tuple[list[Hashable], Order]:
    """Words first, alphabetically; then numbers by value, even those stored as text."""
    numbers = {label: label_number(label) for label in labels}
    numeric = sorted(
        (x for x in labels if numbers[x] is not None), key=lambda x: (numbers[x], str(x))
    )
    others = [label for label in labels if numbers[label] is None]
    try:
        others.sort()
    except TypeError:
        return [*sorted(others, key=str), *numeric], "alphabetical"
    has_words = any(isinstance(label, str) for label in others)
    return [*others, *numeric], "alphabetical" if has_words else "natural"
