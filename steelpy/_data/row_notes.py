"""What warnings, errors and methods sections say of dropped rows, lost groups and rounding."""

from collections.abc import Hashable, Mapping, Sequence

from .._errors import Note
from .._messages import listing, plural
from .labels import Groups, check_group_count


def rows_with_missing_values(n_rows: int, n_blank: Mapping[str, int]) -> str:
    """As in "3 rows with missing values (2 in 'weight', 1 in 'dose')"."""
    where = ", ".join(f"{count:,} in {name!r}" for name, count in n_blank.items() if count)
    return f"{plural(n_rows, 'row')} with missing values ({where})"


def dropped_note(n_rows: int, n_blank: Mapping[str, int], hint: str = "") -> Note | None:
    if not n_rows:
        return None
    return Note(f"Dropped {rows_with_missing_values(n_rows, n_blank)}.", hint)


def vanished_note(labels: Sequence[Hashable]) -> Note | None:
    if not labels:
        return None
    return Note(f"These groups have no observations and are left out: {listing(labels)}.")


def check_groups(groups: Groups, dropped: Note | None, response: str, max_groups: int) -> None:
    """Refuse too few groups, or too many. The error says what was lost."""
    lost = f" {dropped}" if dropped else ""
    if groups.vanished:
        lost += f" Nothing is left of {listing(groups.vanished)}."
    if not groups.labels:
        raise ValueError(
            f"The input is empty: there are no observations of {response!r} with a "
            f"{groups.grouping!r}.{lost} Give observations from at least two groups, and check any "
            "subset or weights."
        )
    if len(groups.labels) == 1:
        raise ValueError(
            f"{groups.grouping!r} has only one group, {groups.labels[0]!r}, and the test needs at "
            f"least two groups.{lost} Check the group column, and any subset."
        )
    check_group_count(len(groups.labels), max_groups, groups.grouping)


def dropped_sentence(n_rows: int, n_spacers: int) -> str:
    """Spacers are among the rows. They are named apart, or a reader would think animals lost."""
    parts = []
    if n_rows > n_spacers:
        parts.append(f"dropped {plural(n_rows - n_spacers, 'row')} with missing values")
    if n_spacers:
        parts.append(f"skipped {plural(n_spacers, 'blank row')}")
    return f"The analysis {' and '.join(parts)}." if parts else ""


def rounding_sentence(decimals: int | None) -> str:
    if decimals is None:
        return ""
    if decimals > 0:
        precision = plural(decimals, "decimal place")
    elif decimals == 0:
        precision = "whole numbers"
    else:
        precision = f"the nearest {10**-decimals:,}"
    return f"Values were rounded to {precision}."
