"""Columns that identify the rows, such as animal numbers, among a sheet's groups or endpoints.

A column is left out on two signs: its name, and values that measurements would not have. The more
easily a group could have the name, the more is asked of the values. With less evidence the column
is kept, with a warning. A name is no sign among its siblings, as Mouse is beside Rat and Hamster.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from .._typing import FloatArray
from .columns import Column
from .findings import Finding, proven, suspected
from .names import RowName, are_levels_of_one_factor, row_name, statistic_named

_MOST_COMPARED = 20  # other columns, so that a wide study is screened quickly

# Measurements show each pattern too often by accident in fewer rows than these.
_FEWEST_IN_CAGES = 3
_FEWEST_WHOLE = 4
_FEWEST_RISING = 5
_FEWEST_SURELY_RISING = 8
_FEWEST_SHUFFLED = 10

_SHARE_OF_DECIMALS = 0.7  # values in halves seldom reach this share, and values in tenths do
_FAR = 2  # times the largest of the other values
_VERY_FAR = 100


def find_identifiers(columns: dict[int, Column], *, are_groups: bool) -> dict[int, Finding]:
    """Columns and findings are keyed by position. The columns are groups, or else endpoints."""
    unnamed = [column for column in columns.values() if row_name(column.label) is RowName.NONE]
    kept = dict(columns)
    findings = {}
    for i, column in columns.items():
        name = row_name(column.label)
        is_first = i == next(iter(kept))
        is_a_group = column.is_declared or column.is_like_control
        if is_a_group or (name is RowName.NONE and not is_first):
            continue
        # Compare Animal with the measurements, and not with Cage.
        others = _others(column, unnamed) or _others(column, list(kept.values()))
        if not others:
            continue
        candidate = _Candidate(column, name, others, is_first, _has_siblings(column, kept))
        subject = f"The column {column.label!r}"
        if _is_proven(candidate):
            role = "a list of row labels"
            findings[i] = proven("column", subject, role, [i], "Make it the index")
            del kept[i]
        elif _is_suspected(candidate, are_groups=are_groups):
            fact = f"{subject} looks like row labels, but is kept."
            cure = "If it holds them, drop it or make it the index"
            findings[i] = suspected("column", fact, cure)
    return findings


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


@dataclass
class _Candidate:
    """A column beside the `others` that it is compared with. Each property is one observation."""

    column: Column
    name: RowName
    others: list[Column]
    is_first: bool
    has_siblings: bool

    @cached_property
    def numbers(self) -> FloatArray:
        return self.column.present

    @cached_property
    def other_samples(self) -> list[FloatArray]:
        return [sample for other in self.others if len(sample := other.present)]

    @cached_property
    def other_numbers(self) -> FloatArray:
        return np.concatenate([np.empty(0), *self.other_samples])

    @property
    def name_stands_out(self) -> bool:
        """Beside only Rat and Dog, a group called Mouse is no surprise."""
        return any(row_name(other.label) is RowName.NONE for other in self.others)

    @property
    def is_distinct_text(self) -> bool:
        """As A1, A2, B1: mostly text that never repeats, and neither grades nor non-detects."""
        cells = self.column.cells.dropna()
        is_text = cells.dtype.kind in "OU" and not self.column.is_ordinal
        if not is_text or len(cells) < 2 or 2 * len(self.numbers) >= len(cells):
            return False
        texts = cells.astype(str)
        return texts.is_unique and not texts.str.contains("^[<>]").any()

    @property
    def is_whole(self) -> bool:
        return len(self.numbers) >= 2 and not (self.numbers % 1).any()

    @cached_property
    def is_distinct(self) -> bool:
        return len(np.unique(self.numbers)) == len(self.numbers)

    @property
    def labels_a_footer(self) -> bool:
        """A word such as Mean stands below the numbers."""
        below = self.column.cells.dropna().tolist()[len(self.numbers) :]
        return any(map(statistic_named, below))

    @cached_property
    def counts_up(self) -> bool:
        """As 7, 8, 9. The count may start again at 1, 101 or 201, as in a long table."""
        is_next = np.diff(self.numbers) == 1
        is_between_counts = np.append(False, is_next[:-1]) & np.append(is_next[1:], False)
        starts_again = (self.numbers[1:] % 100 == 1) & is_between_counts
        may_start_again = self.starts_a_count or len(self.numbers) >= _FEWEST_SURELY_RISING
        return bool((is_next | (starts_again & may_start_again)).all())

    @property
    def counts_with_repeats(self) -> bool:
        """As cages do: 1, 1, 2, 2, 3, or 1, 1, 2, 2, 1, 1, 2, 2."""
        steps = np.diff(self.numbers)
        starts_again = (self.numbers[1:] == 1) & (self.numbers[:-1] == self.numbers.max())
        is_counting = (steps == 0) | (steps == 1) | starts_again
        is_constant = not steps.any()
        starts_well = self.starts_a_count and self.numbers[0] > 0
        return bool(starts_well and not is_constant and is_counting.all())

    @property
    def counts_within_cages(self) -> bool:
        """As 1.1, 1.2, 1.3, 2.1, or 1.01, 1.02, 2.01: a cage, a point, and an animal."""
        if len(self.numbers) < _FEWEST_IN_CAGES or not self.is_distinct or self.is_whole:
            return False
        return any(_counts_after_the_point(self.numbers, base) for base in (10, 100))

    @property
    def rises_from_one(self) -> bool:
        """As 1, 2, 4, or 101, 103, 104."""
        return self.starts_at_one and _never_falls(self.numbers)

    @property
    def starts_a_count(self) -> bool:
        """The first number is 0, 1, 100, 101 or the like."""
        return bool(self.numbers[0] % 100 <= 1)

    @property
    def starts_at_one(self) -> bool:
        """The first number is 1, 101 or the like."""
        return bool(self.numbers[0] % 100 == 1)

    @cached_property
    def order_is_telling(self) -> bool:
        """The column is long enough, and the sheet is not simply sorted."""
        n_sorted = sum(_never_falls(sample) for sample in self.other_samples)
        is_sorted_sheet = 2 * n_sorted > len(self.other_samples)
        return len(self.numbers) >= _FEWEST_RISING and not is_sorted_sheet

    @property
    def rises_alone(self) -> bool:
        """As 1, 2, 3, 5, 6, beside columns in no order."""
        return self.order_is_telling and self.is_distinct and _never_falls(self.numbers)

    @property
    def rises_with_repeats(self) -> bool:
        """As 11, 11, 14, 14, 15. Two values alone are too often in order by accident."""
        return _never_falls(self.numbers) and len(np.unique(self.numbers)) > 2

    @property
    def is_gapless(self) -> bool:
        """As 3, 1, 5, 2, 4: a count in any order."""
        return self.is_distinct and bool(np.ptp(self.numbers) == len(self.numbers) - 1)

    @cached_property
    def others_have_decimals(self) -> bool:
        has_decimals = self.other_numbers % 1 > 0
        return bool(has_decimals.sum() > _SHARE_OF_DECIMALS * len(has_decimals))

    @property
    def is_beside_decimals(self) -> bool:
        """The column is too long to be whole by accident, if the others have decimals."""
        return len(self.numbers) >= _FEWEST_WHOLE and self.others_have_decimals

    @property
    def resembles_another(self) -> bool:
        """Another column has whole numbers of about the same size."""
        centre, radius = self.numbers.mean(), 2 * len(self.numbers)
        whole = [sample for sample in self.other_samples if not (sample % 1).any()]
        return any(abs(np.median(sample) - centre) <= radius for sample in whole)

    @property
    def is_mostly_outside(self) -> bool:
        """The median lies outside the range of the others' numbers."""
        is_above = np.median(self.numbers) > self.other_numbers
        is_below = np.median(self.numbers) < self.other_numbers
        return bool(is_above.all() or is_below.all())

    def lies_apart(self, factor: float = 1) -> bool:
        """Every number is `factor` times larger, or smaller, than all the others' numbers."""
        own, rest = self.numbers, self.other_numbers
        if not len(rest):
            return False
        return bool(own.min() > factor * rest.max() or factor * own.max() < rest.min())

    def lies_far_from_all(self, factor: float) -> bool:
        """Beside one other column, or beside small counts, the distance may well be an effect."""
        return (
            len(self.other_samples) >= 2 and not self.resembles_another and self.lies_apart(factor)
        )


def _never_falls(numbers: FloatArray) -> bool:
    return bool((numbers[1:] >= numbers[:-1]).all())


def _counts_after_the_point(numbers: FloatArray, base: int) -> bool:
    """Whether the decimals count from 1 under each whole number. One animal in four may be lost.

    `base` is 10 for one decimal, and 100 for two.
    """
    scaled = np.sort(numbers) * base
    cages, animals = np.divmod(scaled.round(), base)
    is_on_grid = np.allclose(scaled, scaled.round(), rtol=0, atol=1e-3)
    if not is_on_grid or cages[0] < 1 or not animals.all():
        return False
    opens_cage = np.append(True, np.diff(cages) > 0)
    expected = np.where(opens_cage, 1, np.roll(animals, 1) + 1)
    return bool(4 * (animals != expected).sum() <= len(numbers))


@np.errstate(over="ignore", invalid="ignore")
def _is_proven(column: _Candidate) -> bool:
    """The column has the name of row labels, and values that bear the name out."""
    if column.name is RowName.NONE:
        return False
    if column.is_distinct_text:
        return True
    if not column.is_whole:
        return False
    return _is_a_plain_count(column) or (column.is_distinct and _are_identity_numbers(column))


def _are_identity_numbers(column: _Candidate) -> bool:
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


def _is_a_plain_count(column: _Candidate) -> bool:
    """The numbers count up, and neither sorting nor accident explains that."""
    if column.has_siblings and column.name is RowName.POSSIBLE and not column.starts_a_count:
        return False  # beside Rat, the mice may well weigh 21, 22, 23, 24 and 25 g
    is_like_no_other = column.starts_a_count and not column.resembles_another
    return column.counts_up and (column.order_is_telling or is_like_no_other)


def _is_unlike_the_others(column: _Candidate) -> bool:
    """Distinct whole numbers differ from the other columns in decimals, order or size."""
    if len(column.numbers) < _FEWEST_RISING:
        return _is_short_but_unlike(column)
    is_shuffled_count = column.is_gapless and len(column.numbers) >= _FEWEST_SHUFFLED
    return (
        column.is_beside_decimals
        or _rises_beyond_accident(column)
        or is_shuffled_count
        or column.lies_far_from_all(_FAR)
    )


def _is_short_but_unlike(column: _Candidate) -> bool:
    """Three or four numbers, as in a study of dogs, must differ more clearly."""
    if column.is_beside_decimals or column.lies_far_from_all(_VERY_FAR):
        return True
    is_odd = column.rises_from_one or column.lies_far_from_all(_FAR)
    return len(column.numbers) > 2 and column.others_have_decimals and is_odd


def _rises_beyond_accident(column: _Candidate) -> bool:
    """Five measurements rise once in 120 times, so a short column needs a further sign."""
    is_long = len(column.numbers) >= _FEWEST_SURELY_RISING
    return column.rises_alone and (is_long or column.starts_at_one or column.is_mostly_outside)


def _is_utterly_unlike_the_others(column: _Candidate) -> bool:
    """Distinct whole numbers differ from the other columns in two of decimals, order and size."""
    if column.rises_alone:
        return column.is_beside_decimals or column.lies_far_from_all(_FAR)
    return column.is_beside_decimals and column.lies_far_from_all(_VERY_FAR)


@np.errstate(over="ignore", invalid="ignore")
def _is_suspected(column: _Candidate, *, are_groups: bool) -> bool:
    """The column has one sign of row labels, or two that are weak."""
    if column.name is RowName.CERTAIN:
        return len(column.numbers) > 0
    if not isinstance(column.column.label, str):
        return False
    if not column.is_whole:
        return _has_cage_and_animal(column)
    if column.name is RowName.NONE:
        # A sheet of row labels and one treatment would have nothing to test.
        is_one_of_two_groups = are_groups and len(column.others) == 1
        is_needed = is_one_of_two_groups and not column.others[0].is_like_control
        return not is_needed and _stands_out_in_first_place(column)
    return _is_odd_for_its_name(column)


def _has_cage_and_animal(column: _Candidate) -> bool:
    """Measurements can look like 1.1, 1.2, 2.1, so a less clear name needs them in order too."""
    if not column.counts_within_cages:
        return False
    if column.name is RowName.NONE or column.has_siblings:
        return column.rises_alone and column.others[0].is_like_control
    return column.name is RowName.LIKELY or _never_falls(column.numbers)


def _is_odd_for_its_name(column: _Candidate) -> bool:
    """For whole numbers: the less clear the name, the more of a pattern they must show."""
    if column.has_siblings:
        return _is_odd_among_siblings(column)
    if not column.name_stands_out:
        return column.counts_up or column.counts_with_repeats or column.rises_alone
    if column.name is RowName.POSSIBLE:
        return _has_a_pattern(column)
    return _has_a_pattern(column) or _is_slightly_odd(column)


def _is_odd_among_siblings(column: _Candidate) -> bool:
    """Mouse beside Rat must count. ID beside SC may also look like ear tags."""
    is_numbering = column.counts_up or column.counts_with_repeats or column.rises_from_one
    if is_numbering and column.order_is_telling:
        return True
    if column.name is not RowName.LIKELY or not column.is_distinct:
        return False
    is_far_and_first = column.is_first and column.lies_far_from_all(_FAR)
    return column.rises_alone or column.is_beside_decimals or is_far_and_first


def _stands_out_in_first_place(column: _Candidate) -> bool:
    """A first column under an unknown name numbers the rows, or stands out from the others."""
    is_before_control = column.starts_a_count and column.others[0].is_like_control
    if column.counts_up and (column.order_is_telling or is_before_control):
        return True
    if column.is_beside_decimals:
        return column.is_distinct or column.counts_up
    rises = column.counts_up or column.rises_alone
    return rises and len(column.numbers) >= _FEWEST_WHOLE and column.lies_apart()


def _has_a_pattern(column: _Candidate) -> bool:
    """The whole numbers count, rise or stand beside decimals, but not clearly enough for proof."""
    if column.counts_up or column.rises_alone:
        return True
    if column.counts_with_repeats:
        return column.order_is_telling or not column.resembles_another
    if column.order_is_telling and (column.is_gapless or column.rises_with_repeats):
        return True
    return column.is_beside_decimals and (column.is_distinct or _never_falls(column.numbers))


def _is_slightly_odd(column: _Candidate) -> bool:
    """Under a name such as Animal, whole numbers need only a slight reason for a warning."""
    if column.is_beside_decimals or column.counts_with_repeats or column.lies_apart(_FAR):
        return True
    return column.is_distinct and column.is_first
