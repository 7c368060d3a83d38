"""Columns that identify the rows, such as animal numbers, among a sheet's groups or endpoints.

A column is left out on two signs: its name, and values that measurements would not have.

- Text, or numbers that count the rows, are such values wherever the column stands.
- Other whole numbers may be a large effect, or an endpoint on another scale. So under a name that
  data could have, such as NR or Plant number, they are a sign only in the sheet's first column.
- A name is no sign among its siblings, as Mouse is beside Rat and Hamster.

With less evidence the column is kept, with a warning.
"""

from itertools import islice

import numpy as np

from .column_signs import FEWEST_RISING, FEWEST_SURELY_RISING, FEWEST_WHOLE, Candidate, never_falls
from .columns import Column
from .findings import Finding, proven, suspected
from .names import (
    RowName,
    are_levels_of_one_factor,
    may_name_data,
    names_quantity,
    names_rare_group,
    row_name,
)

_MOST_COMPARED = 20  # other columns, so that a wide study is screened quickly
_FEWEST_SHUFFLED = 10  # fewer measurements are too often a count without gaps, by accident
_FAR = 2  # times the largest of the other values
_TENFOLD = 10
_VERY_FAR = 100
_TAGS_PER_ROW = 10  # the animals of a sheet are drawn from a short run of numbers
_NEVER_LEFT_OUT = (RowName.NONE, RowName.DESIGN)


def find_identifiers(
    columns: dict[int, Column], *, are_groups: bool, opens_sheet: bool = True
) -> dict[int, Finding]:
    """Columns and findings are keyed by position. The columns are groups, or else endpoints.

    `opens_sheet` says that position 0 was the first column of the user's sheet.
    """
    unnamed = [column for column in columns.values() if row_name(column.label) is RowName.NONE]
    kept = dict(columns)
    # The first of only two groups is needed for a test, so its place is no sign.
    first_place = 0 if opens_sheet and not (are_groups and len(columns) == 2) else None
    findings = {}
    for i, column in columns.items():
        candidate = _as_candidate(column, kept, unnamed, are_groups=are_groups)
        if candidate is None:
            continue
        subject = f"The column {column.label!r}"
        if _is_proven(candidate, is_in_first_place=i == first_place):
            role = "a list of row labels"
            findings[i] = proven("column", subject, role, [i], "Make it the index")
            del kept[i]
        elif _is_suspected(candidate):
            fact = f"{subject} looks like row labels, but is kept."
            cure = "If it holds them, drop it or make it the index"
            findings[i] = suspected("column", fact, cure)
    return findings


def _as_candidate(
    column: Column, kept: dict[int, Column], unnamed: list[Column], *, are_groups: bool
) -> Candidate | None:
    """The column with those to compare it with, if its name or its first place calls for a look.

    `kept` has the columns not left out so far, and `unnamed` those not named like row labels.
    """
    name = row_name(column.label)
    is_first = column is next(iter(kept.values()))
    is_a_group = column.is_declared or column.is_like_control
    if is_a_group or (name is RowName.NONE and not is_first):
        return None
    # Compare Animal with the measurements, and not with Cage.
    others = _others(column, unnamed) or _others(column, list(kept.values()))
    if not others:
        return None
    return Candidate(column, name, others, is_first, _has_siblings(column, kept), are_groups)


def _others(column: Column, columns: list[Column]) -> list[Column]:
    return [other for other in columns[:_MOST_COMPARED] if other is not column]


def _has_siblings(column: Column, columns: dict[int, Column]) -> bool:
    """At least half of the other treatments are named as levels of the same factor.

    One name may match by accident: IV is a route, but not beside I, II and III.
    """
    others = _others(column, list(islice(columns.values(), _MOST_COMPARED)))
    names = [other.label for other in others if not other.is_like_control]
    n_siblings = sum(are_levels_of_one_factor(column.label, name) for name in names)
    return n_siblings > 0 and 2 * n_siblings >= len(names)


@np.errstate(over="ignore", invalid="ignore")
def _is_proven(column: Candidate, *, is_in_first_place: bool) -> bool:
    """The column has the name of row labels, and values that bear the name out."""
    if column.name in _NEVER_LEFT_OUT:
        return False
    if column.is_distinct_text:
        return True
    if not column.is_whole:
        return False
    if _is_a_plain_count(column):
        return True
    if not (column.is_distinct and _are_identity_numbers(column)):
        return False
    return _labels_the_rows(column) or not _may_be_data(column, is_in_first_place)


def _labels_the_rows(column: Candidate) -> bool:
    """The numbers count the rows, with gaps or out of order, or a word such as Mean ends them."""
    is_one_to_n = column.is_gapless and column.numbers.min() == 1
    is_shuffled = _is_a_shuffled_count(column) or (is_one_to_n and column.order_is_telling)
    return column.counts_with_gaps or is_shuffled or column.labels_a_footer


def _may_be_data(column: Candidate, is_in_first_place: bool) -> bool:
    """Whether numbers that stand out, but do not count the rows, may be observations."""
    label = column.column.label
    if not may_name_data(label, are_groups=column.are_groups):
        may_be_group = column.are_groups and names_rare_group(label) and not is_in_first_place
        # Directly after a column of row numbers, Animal is more likely to hold ear tags.
        return may_be_group and (not column.is_first or _may_be_an_effect(column))
    if not is_in_first_place:
        return True
    if column.are_groups:
        return _may_be_an_effect(column)
    # Endpoints differ in size and in decimals, so for an amount only the order is a sign.
    return names_quantity(label) and not column.rises_alone


def _may_be_an_effect(column: Candidate) -> bool:
    """The numbers differ at most in size, and not as tags do: tenfold, or all close together."""
    if column.others_have_decimals or column.rises_alone or column.differs_in_size(_TENFOLD):
        return False
    are_close = np.ptp(column.numbers) <= _TAGS_PER_ROW * len(column.numbers)
    return not (are_close and column.differs_in_size(_FAR))


def _are_identity_numbers(column: Candidate) -> bool:
    """For distinct whole numbers: the less clear the name, the more they must differ."""
    if column.labels_a_footer or column.name is RowName.CERTAIN:
        return True
    if not column.name_stands_out:
        return False
    if column.has_siblings:
        # ID may number the animals in a study of routes, too.
        is_numbering = column.rises_from_one and column.order_is_telling
        return column.name is RowName.LIKELY and is_numbering
    if column.name is RowName.LIKELY:
        return _is_unlike_the_others(column)
    return _is_utterly_unlike_the_others(column)


def _is_a_plain_count(column: Candidate) -> bool:
    """The numbers count up, and neither sorting nor accident explains that."""
    if column.has_siblings and column.name is RowName.POSSIBLE and not column.starts_a_count:
        return False  # beside Rat, the mice may well weigh 21, 22, 23, 24 and 25 g
    is_like_no_other = column.starts_a_count and not column.resembles_another
    return column.counts_up and (column.order_is_telling or is_like_no_other)


def _is_a_shuffled_count(column: Candidate) -> bool:
    return column.is_gapless and len(column.numbers) >= _FEWEST_SHUFFLED


def _is_unlike_the_others(column: Candidate) -> bool:
    """Distinct whole numbers differ from the other columns in decimals, order or size."""
    if len(column.numbers) < FEWEST_RISING:
        return _is_short_but_unlike(column)
    return (
        column.is_beside_decimals
        or _rises_beyond_accident(column)
        or _is_a_shuffled_count(column)
        or column.lies_far_from_all(_FAR)
    )


def _is_short_but_unlike(column: Candidate) -> bool:
    """Three or four numbers, as in a study of dogs, must differ more clearly."""
    if column.is_beside_decimals or column.lies_far_from_all(_VERY_FAR):
        return True
    is_odd = column.rises_from_one or column.lies_far_from_all(_FAR)
    return len(column.numbers) > 2 and column.others_have_decimals and is_odd


def _rises_beyond_accident(column: Candidate) -> bool:
    """Five measurements rise once in 120 times, so a short column needs a further sign."""
    is_long = len(column.numbers) >= FEWEST_SURELY_RISING
    return column.rises_alone and (is_long or column.starts_at_one or column.is_mostly_outside)


def _is_utterly_unlike_the_others(column: Candidate) -> bool:
    """Distinct whole numbers differ from the other columns in two of decimals, order and size."""
    if column.rises_alone:
        return column.is_beside_decimals or column.lies_far_from_all(_FAR)
    return column.is_beside_decimals and column.lies_far_from_all(_VERY_FAR)


@np.errstate(over="ignore", invalid="ignore")
def _is_suspected(column: Candidate) -> bool:
    """The column has one sign of row labels, or two that are weak."""
    label = column.column.label
    is_amount = names_quantity(label) and not column.are_groups
    if column.name is RowName.CERTAIN and not is_amount:
        return len(column.numbers) > 0
    if not isinstance(label, str):
        return False
    if not column.is_whole:
        return _has_cage_and_animal(column)
    if is_amount and not column.is_distinct:  # counts repeat, and need not look like the others
        return _has_a_pattern(column)
    if column.is_distinct and column.name not in _NEVER_LEFT_OUT and _are_identity_numbers(column):
        return True
    return _is_odd_for_its_name(column)


def _has_cage_and_animal(column: Candidate) -> bool:
    """Measurements can look like 1.1, 1.2, 2.1, so a less clear name needs them in order too."""
    if not column.counts_within_cages:
        # With many animals lost, as in 1.1, 1.3, 2.2, 2.4, 3.1, only the order is left.
        return column.name is RowName.LIKELY and not column.has_siblings and column.rises_alone
    if column.name in _NEVER_LEFT_OUT or column.has_siblings:
        return column.rises_alone and column.others[0].is_like_control
    return column.name is not RowName.POSSIBLE or never_falls(column.numbers)


def _is_odd_for_its_name(column: Candidate) -> bool:
    """For whole numbers: the less clear the name, the more of a pattern they must show."""
    if column.name in _NEVER_LEFT_OUT:
        is_design = column.name is RowName.DESIGN and _has_a_pattern(column)
        return is_design or (column.is_first and _stands_out_in_first_place(column))
    if column.has_siblings:
        return _is_odd_among_siblings(column)
    if not column.name_stands_out:
        return column.counts_up or column.counts_with_repeats or column.rises_alone
    return _has_a_pattern(column) or _is_odd_without_a_pattern(column)


def _is_odd_among_siblings(column: Candidate) -> bool:
    """Mouse beside Rat must count. ID beside SC may also look like ear tags."""
    is_numbering = column.counts_up or column.counts_with_repeats or column.rises_from_one
    if is_numbering and column.order_is_telling:
        return True
    if column.name is not RowName.LIKELY or not column.is_distinct:
        return False
    is_far_and_first = column.is_first and column.lies_far_from_all(_FAR)
    return column.rises_alone or column.is_beside_decimals or is_far_and_first


def _stands_out_in_first_place(column: Candidate) -> bool:
    """A first column under an unknown name numbers the rows, or stands out from the others."""
    # A sheet of row labels and one treatment would have nothing to test.
    if column.are_groups and len(column.others) == 1 and not column.others[0].is_like_control:
        return False
    is_before_control = column.starts_a_count and column.others[0].is_like_control
    if column.counts_up and (column.order_is_telling or is_before_control):
        return True
    if column.is_beside_decimals:
        return column.is_distinct or column.counts_up
    rises = column.counts_up or column.rises_alone
    return rises and len(column.numbers) >= FEWEST_WHOLE and column.lies_apart


def _has_a_pattern(column: Candidate) -> bool:
    """The whole numbers count, rise or stand beside decimals, but not clearly enough for proof."""
    if column.counts_up or column.rises_alone:
        return True
    if column.counts_with_repeats:
        return column.order_is_telling or not column.resembles_another
    if column.order_is_telling and (column.is_gapless or column.rises_with_repeats):
        return True
    return column.is_beside_decimals and (column.is_distinct or never_falls(column.numbers))


def _is_odd_without_a_pattern(column: Candidate) -> bool:
    """Under Animal or Subject a slight reason is enough. Mouse must look like ear tags."""
    is_usual_name = may_name_data(column.column.label, are_groups=column.are_groups)
    if column.name is RowName.POSSIBLE and is_usual_name:
        may_become_control = column.are_groups and column.is_first
        return may_become_control and column.is_distinct and column.lies_far_from_all(_TENFOLD)
    if column.is_beside_decimals or column.counts_with_repeats or column.differs_in_size(_FAR):
        return True
    return column.is_distinct and column.is_first
