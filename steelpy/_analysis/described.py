"""The groups of each of a study's endpoints, described: their centres, spreads and effects."""

from typing import NamedTuple

import numpy as np

from .._ranks.batch import Batch
from .._ranks.description import by_group, quartiles, row_quantiles, row_shifts
from .._ranks.differences import hodges_lehmann
from .._ranks.family import Family
from .._ranks.statistics import doubled_mannwhitney
from .._typing import FloatArray
from .study import StudyAnalysis

_MOST_DIFFERENCES = 20_000


class Described(NamedTuple):
    shifts: FloatArray
    relative_effects: FloatArray
    quartiles: FloatArray  # by test, group in `numbering` and quarter; grades by their position


def described(study: StudyAnalysis) -> Described:
    data, n_groups = study.data, len(study.numbering)
    shifts, effects = np.full((2, len(data), n_groups - 1), np.nan)
    found = Described(shifts, effects, np.full((len(data), n_groups, 3), np.nan))
    is_left = study.is_tested
    is_few = data.sizes[:, data.control] * data.sizes.max(axis=1) <= _MOST_DIFFERENCES
    is_simple = is_left & study.is_small & data.is_plain & is_few & (data.counts is None)
    for tests, values, groups, _ in study.chunks(is_simple):
        is_finite = np.fmax.reduce(np.abs(values), axis=1) < 1e300
        values = np.where(is_finite[:, None], values, np.nan)
        parts, batch = by_group(values, groups, n_groups), Batch(values, groups, n_groups)
        found.shifts[tests] = np.transpose([row_shifts(parts[0], x) for x in parts[1:]])
        by_quarter = [[row_quantiles(part, q) for q in (1, 2, 3)] for part in parts]
        found.quartiles[tests] = np.moveaxis(np.array(by_quarter), 2, 0)
        products = batch.sizes[0] * batch.sizes[1:]
        products[products == 0] = np.nan
        found.relative_effects[tests] = (batch.centred(Family(n_groups)) / products + 0.5).T
        is_left[tests[is_finite]] = False
    for test in is_left.nonzero()[0].tolist():
        _describe_alone(study, test, found)
    return found


def _describe_alone(study: StudyAnalysis, test: int, found: Described) -> None:
    analysis = study.unfitted_test(test)
    (control, *others), scale = analysis.samples, analysis.data.scale
    columns, grades = study.columns_of(analysis), scale.categories
    if not scale.is_ordinal:
        found.shifts[test, columns] = scale.reported([hodges_lehmann(control, y) for y in others])
    found.relative_effects[test, columns] = [
        doubled_mannwhitney(control, y) / (2 * control.size * y.size) for y in others
    ]
    for group, sample in zip([-1, *columns], analysis.samples, strict=True):
        three = quartiles(sample, scale)
        found.quartiles[test, group + 1] = [grades.index(x) for x in three] if grades else three
