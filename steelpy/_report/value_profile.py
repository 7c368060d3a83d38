"""What a response's values are: measurements, named grades, or numbers that serve as grades."""

from typing import NamedTuple

import numpy as np

from .._data.grouped import ModelData
from .._ranks.samples import pool
from .._ranks.scale import Scale
from .._typing import Array, FloatArray
from . import formats

# Severity scales run from 0 or 1 to at most 5. Whole numbers beyond that are taken as measured.
_HIGHEST_GRADE = 5
# With up to so many different values, a row for each value still makes a readable table.
MOST_COUNTED = 12
# A score's heading has six digits.
_LARGEST_SCORE = 1e6


class ValueProfile(NamedTuple):
    """The values of one test, or of a study's endpoint in all the by-levels."""

    distinct: FloatArray  # sorted, and without the non-detects
    scale: Scale
    is_mostly_zero: bool
    grade_step: float
    are_means: bool  # of clusters, such as each tank's survival; these are never grades

    @property
    def has_named_grades(self) -> bool:
        return self.scale.has_named_grades

    @property
    def can_be_counted(self) -> bool:
        """Whether a table could give the count at each value. Scores may come in halves."""
        if self.has_named_grades:
            return True
        are_plain_numbers = self.scale == Scale()
        if not are_plain_numbers or len(self.distinct) > MOST_COUNTED:
            return False
        are_small = (np.abs(self.distinct) < _LARGEST_SCORE).all()
        return bool(are_small and (self.distinct % 0.5 == 0).all())

    @property
    def is_yes_or_no(self) -> bool:
        """Whether the values are just 0 and 1. The median of a cluster may also lie between."""
        if self.scale != Scale() or self.are_means:
            return False
        return bool(np.isin(self.distinct, (0, self.grade_step, 1)).all())

    @property
    def looks_graded(self) -> bool:
        """Whether counts suit the values better than a median does."""
        if self.has_named_grades:
            return True
        if self.are_means or not self.can_be_counted or (self.distinct % self.grade_step).any():
            return False
        is_severity = self.distinct[0] <= 1 and np.abs(self.distinct).max() <= _HIGHEST_GRADE
        # A median of 0 in every group would hide all that differs.
        return bool(is_severity or self.is_mostly_zero)

    def decimals(self, quartiles: Array) -> int | None:
        """The decimals of a centre, given the groups' quartiles. None is scientific notation."""
        choose = formats.decimals_for_means if self.are_means else formats.decimals_for
        return choose(self.distinct, quartiles)


def profile_of_one_test(data: ModelData) -> ValueProfile:
    """The values that the summary of one fit describes. A named grade is its position."""
    described = data.described
    pooled = pool(described.samples)
    values = described.scale.reported(pooled.values)
    are_medians = data.clusters is not None and not data.scale.is_mean_rank
    return ValueProfile(
        distinct=values,
        scale=described.scale,
        is_mostly_zero=bool(2 * pooled.counts[values == 0].sum() > pooled.size),
        grade_step=0.5 if are_medians else 1,
        are_means=data.clusters is not None and data.clusters.aggregate == "mean",
    )
