"""What can be seen in a column that may identify the rows: it counts, rises or stands apart.

These are only observations. `identifiers` has the rules that say which of them are enough.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._typing import FloatArray
from .columns import Column
from .names import RowName, row_name, statistic_named

# Measurements show each pattern too often by accident in fewer rows than these.
_FEWEST_IN_CAGES = 3
FEWEST_WHOLE = 4
FEWEST_RISING = 5
FEWEST_SURELY_RISING = 8

_SHARE_OF_DECIMALS = 0.7  # values in halves seldom reach this share, and values in tenths do


@dataclass
class Candidate:
    """A column beside the `others` that it is compared with. Each property is one observation.

    `has_siblings` says that the others are named as levels of its factor, as Rat is for Mouse.
    The column and the others `are_groups`, or else endpoints.
    """

    column: Column
    name: RowName
    others: list[Column]
    is_first: bool
    has_siblings: bool
    are_groups: bool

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
        may_start_again = self.starts_a_count or len(self.numbers) >= FEWEST_SURELY_RISING
        return bool((is_next | (starts_again & may_start_again)).all())

    @property
    def counts_with_gaps(self) -> bool:
        """As 1, 2, 3, 5, 6, where animals were lost. At least half of the steps are 1."""
        steps = np.diff(self.numbers)
        # In a sorted sheet, measurements that lie close together also rise in steps of 1.
        is_long = len(self.numbers) >= FEWEST_SURELY_RISING and self.order_is_telling
        is_counting = (steps > 0).all() and 2 * (steps == 1).sum() >= len(steps)
        return bool(is_counting and (self.starts_at_one or is_long))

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
        may_repeat = len(self.numbers) >= 10  # the tenth animal, 1.10, is read as 1.1
        if len(self.numbers) < _FEWEST_IN_CAGES or not (self.is_distinct or may_repeat):
            return False
        return any(_counts_after_the_point(self.numbers, base) for base in (10, 100))

    @property
    def rises_from_one(self) -> bool:
        """As 1, 2, 4, or 101, 103, 104."""
        return self.starts_at_one and never_falls(self.numbers)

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
        n_sorted = sum(never_falls(sample) for sample in self.other_samples)
        is_sorted_sheet = 2 * n_sorted > len(self.other_samples)
        return len(self.numbers) >= FEWEST_RISING and not is_sorted_sheet

    @property
    def rises_alone(self) -> bool:
        """As 1, 2, 3, 5, 6, beside columns in no order."""
        return self.order_is_telling and self.is_distinct and never_falls(self.numbers)

    @property
    def rises_with_repeats(self) -> bool:
        """As 11, 11, 14, 14, 15. Two values alone are too often in order by accident."""
        return never_falls(self.numbers) and len(np.unique(self.numbers)) > 2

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
        return len(self.numbers) >= FEWEST_WHOLE and self.others_have_decimals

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

    @property
    def lies_apart(self) -> bool:
        """Its range does not overlap the range of the others' numbers."""
        own, rest = self.numbers, self.other_numbers
        return bool(len(rest) and (own.min() > rest.max() or own.max() < rest.min()))

    def differs_in_size(self, factor: float) -> bool:
        """Signs aside, every number is `factor` times larger, or smaller, than all the others'."""
        own, rest = np.abs(self.numbers), np.abs(self.other_numbers)
        if not len(rest):
            return False
        return bool(own.min() > factor * rest.max() or factor * own.max() < rest.min())

    def lies_far_from_all(self, factor: float) -> bool:
        """Beside one other column, or beside small counts, the distance may well be an effect."""
        can_tell = len(self.other_samples) >= 2 and not self.resembles_another
        return can_tell and self.differs_in_size(factor)


def never_falls(numbers: FloatArray) -> bool:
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
