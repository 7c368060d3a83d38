"""An endpoint's values as a report shows them, and their profile over all the by-levels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._data.study.data import StudyData
from ..._ranks.description import SAS_ZERO
from ..._ranks.scale import Scale
from ..._typing import Array, FloatArray, IntArray
from .. import design
from ..value_profile import ValueProfile


class ReportedRows(NamedTuple):
    """The rows of one test. The three arrays are (rows,)."""

    values: FloatArray  # a named grade is its position, and a non-detect is NaN
    groups: Array  # positions in the study's labels
    counts: IntArray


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
