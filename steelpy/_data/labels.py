"""Group labels: cleaned, put in order, and turned into codes."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import Array
from .columns import trim
from .numbers import factorize, parse_number

# "given" is only the user's arrangement. "ranked" is that of ordered categories, which pandas may
# have sorted itself, and "declared" is what the user listed in order= or levels=.
Order = Literal["alphabetical", "natural", "given", "ranked", "declared"]

# Cleaning merges a few spellings of a label at most, so far past the limit need not be tried.
_SPELLINGS_PER_LABEL = 5
# Besides the empty label, what astype(str) makes of a missing one.
_BLANKS = {"", "nan", "<NA>", "NaT"}


class Levels(NamedTuple):
    """Each row's position in `labels`, or -1 if its label is missing. Some may have no rows."""

    codes: Array
    labels: list[Hashable]
    order: Order


def clean_label(label: Any) -> Hashable:
    """The label as it is compared, or None if it is blank."""
    if isinstance(label, str):
        text = unicodedata.normalize("NFC", trim(label))
        return None if text in _BLANKS else text
    if isinstance(label, np.floating):
        label = float(str(label))  # a float32 dose of 0.1 is 0.1
    elif isinstance(label, np.integer | np.bool_):
        label = label.item()
    return None if pd.api.types.is_scalar(label) and pd.isna(label) else label


def label_number(label: Any) -> int | float | None:
    """The number that a label is, or spells."""
    number = parse_number(label)
    return number if number == number else None


def is_alphabetical(labels: Sequence[Any]) -> bool:
    are_words = all(isinstance(label, str) for label in labels)
    return are_words and list(labels) == sorted(labels)


def check_group_count(n_groups: int, limit: int, name: str) -> None:
    if n_groups > limit:
        raise ValueError(
            f"{name!r} makes {n_groups:,} groups, and the limit is {limit:,}. Check that the "
            "response and the group are not swapped, and that the group is not an ID column."
        )


def read_labels(
    column: pd.Series, name: str, limit: int, levels: Iterable[Any] | None = None
) -> Levels:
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

    if levels is not None:
        labels, order = (
            _listed(levels, [cleaned[code] for code in np.unique(codes) if code >= 0], name),
            "ranked",
        )
    elif order is None or (order == "given" and is_alphabetical(found.tolist())):
        labels, order = _in_order(labels)
    return Levels(recode(codes, cleaned, labels), labels, order)


def levels_of_columns(names: Sequence[Any], lengths: Sequence[int] | Array) -> Levels:
    """Levels for groups laid end to end, as the columns of a table are."""
    cleaned = _cleaned(names)
    labels = [label for label in dict.fromkeys(cleaned) if label is not None]
    if repeated := [label for label in labels if cleaned.count(label) > 1]:
        raise ValueError(f"More than one group is named {listing(repeated)}. Rename or join them.")
    codes = recode(np.repeat(np.arange(len(cleaned)), lengths), cleaned, labels)
    return Levels(codes, labels, "given")


def lookalike_note(labels: Sequence[Hashable]) -> str | None:
    """A warning's text, if some labels may be one group typed in two ways."""
    by_look = defaultdict(list)
    for label in labels:
        by_look[_look(label)].append(label)
    if alike := [listing(group) for group in by_look.values() if len(group) > 1]:
        return (
            f"These labels differ only in case, spacing or style, and are kept as separate "
            f"groups: {'; '.join(alike[:5])}. If they are one group, spell them alike."
        )
    return None


def _look(label: Hashable) -> str:
    number = label_number(label)
    if number is not None and abs(number) < 1e12:
        return f"{number:.13g}"
    text = unicodedata.normalize("NFKC", str(label)).casefold()
    return "".join(c for c in text if c.isprintable() and c != " ").rstrip(".,;:")


def _cleaned(found: Iterable[Any]) -> list[Hashable]:
    labels = [clean_label(label) for label in found]
    # A spreadsheet can hold the same dose as a number in one cell and as text in the next.
    numbers: dict[Any, Hashable] = {x: x for x in labels if isinstance(x, int | float)}
    if not numbers:
        return labels
    return [numbers.get(label_number(x), x) if isinstance(x, str) else x for x in labels]


def recode(codes: Array, cleaned: Sequence[Hashable], labels: Sequence[Hashable]) -> Array:
    """Positions in `cleaned` as positions in `labels`, or -1."""
    position = {label: i for i, label in enumerate(labels)}
    return np.array([*(position.get(label, -1) for label in cleaned), -1], np.int32).take(codes)


def _listed(levels: Iterable[Any], used: list[Hashable], name: str) -> list[Hashable]:
    labels = [clean_label(level) for level in levels]
    if None in labels or len(set(labels)) < len(labels):
        raise ValueError(f"levels= must name each group once, but is {listing(labels, 12)}.")
    if unlisted := [label for label in used if label is not None and label not in labels]:
        raise ValueError(
            f"{name!r} has labels that are not in levels=: {listing(unlisted)}. Add them, or "
            "leave their rows out with subset=."
        )
    return labels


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
