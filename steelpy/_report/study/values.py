"""What an endpoint's values are: measurements, named grades, or numbers that serve as grades."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._data.grouped import ModelData
from ..._data.study.data import StudyData
from ..._ranks.description import SAS_ZERO
from ..._ranks.samples import pool
from ..._ranks.scale import Scale
from ..._typing import Array, FloatArray, IntArray
from .. import design

# Severity scales run from 0 or 1 to at most 5. Whole numbers beyond that are taken as measured.
_HIGHEST_GRADE = 5
# With up to so many different values, a row for each value still makes a readable table.
MOST_COUNTED = 12
# A score's heading has six digits.
_LARGEST_SCORE = 1e6


class ReportedRows(NamedTuple):
    """The rows of one test. The three arrays are (rows,)."""

    values: FloatArray  # a named grade is its position, and a non-detect is NaN
    groups: Array  # positions in the study's labels
    counts: IntArray


class ValueProfile(NamedTuple):
    """An endpoint's values in all the by-levels."""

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


def reported_rows(data: StudyData, test: int) -> ReportedRows:
    """Read from the study's own rows, which is far quicker than building the test's samples."""
    data = data.described(test)
    endpoint = test % len(data.endpoints)
    rows = data.rows(test)
    scale = data.scale(test)
    values = data.values[endpoint]
    kept = rows.start + np.flatnonzero(~np.isnan(values[rows]))
    if not scale.is_ordinal:
        values = data.exact.get(endpoint, values)
    counts = np.ones(len(kept), dtype=np.int64) if data.counts is None else data.counts[kept]
    return ReportedRows(_as_reported(values[kept], scale), data.levels.codes[kept], counts)


def _as_reported(values: Array, scale: Scale) -> FloatArray:
    if scale.has_nondetects and scale.categories:
        numbers = [np.nan if isinstance(value, str) else value for value in scale.categories]
        return np.array(numbers, dtype=float)[values.astype(np.int64)]
    values = scale.reported(values)
    return np.where(values == SAS_ZERO, 0.0, values)


def value_profile(data: StudyData, tests: Sequence[int]) -> ValueProfile:
    """`tests` are those of one endpoint, and so have the same aggregate."""
    rows_by_test = [reported_rows(data, test) for test in tests]
    values = np.concatenate([rows.values for rows in rows_by_test])
    counts = np.concatenate([rows.counts for rows in rows_by_test]).astype(float)
    return ValueProfile(
        distinct=np.unique(values[~np.isnan(values)]),
        # The endpoint has non-detects if any by-level has them.
        scale=max(
            map(data.described(tests[0]).scale, tests), key=lambda scale: scale.has_nondetects
        ),
        is_mostly_zero=bool(2 * counts[values == 0].sum() > counts.sum()),
        grade_step=design.grade_step(data, tests[0]),
        are_means=data.aggregate(tests[0]) == "mean",
    )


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
