"""The descriptive statistics of a study: the centre, spread and effect of each group in each test.

Small tests of plain numbers are described together, as arrays. The rest are described one at a
time, by the code of a single fit. With mean ranks, centres and spreads are of the clusters' rows.
"""

from typing import NamedTuple

import numpy as np

from .._data.study.data import Chunk
from .._ranks.batch import Batch
from .._ranks.description import (
    SAS_ZERO,
    by_group,
    mean_and_sd,
    row_moments,
    row_quantiles,
    row_shifts,
)
from .._ranks.samples import Sample
from .._ranks.scale import Scale
from .._typing import Array, BoolArray, FloatArray
from .quartiles import quartiles
from .study import StudyFit

# The array route lists all the differences of a pair. Above this many, selection is quicker.
_MOST_DIFFERENCES = 20_000
# Larger values could overflow in a difference or a sum, so their tests are described alone.
_LARGEST_VALUE = 1e300


class Described(NamedTuple):
    """Groups are in the order of `StudyFit.numbering`. NaN marks what is absent or not defined."""

    tests: list[int]  # the tests that were run
    shifts: FloatArray  # (tests, comparisons)
    relative_effects: FloatArray  # (tests, comparisons)
    quartiles: FloatArray  # (tests, groups, 3); NaN for a grade or a non-detect
    moments: FloatArray  # (tests, groups, 2): the mean and the SD
    is_signed: BoolArray  # (tests,): whether some value of the control is below 0
    named: dict[int, Array]  # for each ordinal test, its quartiles as (groups, 3) objects

    def quartiles_of(self, test: int) -> Array:
        return self.named.get(test, self.quartiles[test])


def described(study: StudyFit) -> Described:
    describer = _Describer(study)
    is_left = study.is_tested.copy()
    for chunk in study.chunks(_suits_arrays(study)):
        is_moderate = np.fmax.reduce(np.abs(chunk.values), axis=1) < _LARGEST_VALUE
        moderate_values = np.where(is_moderate[:, None], chunk.values, np.nan)
        describer.add_chunk(chunk._replace(values=moderate_values))
        is_left[chunk.tests[is_moderate]] = False
    for test in np.flatnonzero(is_left).tolist():
        describer.add_test(test)
    return describer.description


def _suits_arrays(study: StudyFit) -> BoolArray:
    """The tests that can be described in chunks."""
    data = study.data
    has_plain_rows = data.counts is None and data.strata_name is None
    largest_size = data.sizes.max(axis=1)
    first_size = largest_size if data.control is None else data.sizes[:, data.control]
    n_differences = first_size * largest_size
    is_small = study.is_small & (n_differences <= _MOST_DIFFERENCES)
    return study.is_tested & is_small & data.is_plain & has_plain_rows


class _Describer:
    """Fills in a study's `description`, which starts as NaN."""

    def __init__(self, study: StudyFit) -> None:
        self._study = study
        n_tests = len(study.data)
        n_groups = len(study.numbering)
        self.description = Described(
            tests=np.flatnonzero(study.is_tested).tolist(),
            shifts=np.full(study.pvalues.shape, np.nan),
            relative_effects=np.full(study.pvalues.shape, np.nan),
            quartiles=np.full((n_tests, n_groups, 3), np.nan),
            moments=np.full((n_tests, n_groups, 2), np.nan),
            is_signed=np.zeros(n_tests, dtype=bool),
            named={},
        )

    def add_chunk(self, chunk: Chunk) -> None:
        description = self.description
        tests = chunk.tests
        family = self._study.family
        n_groups = family.n_groups
        samples = by_group(chunk.values, chunk.groups, n_groups)  # each has a sorted row by test

        shifts = [row_shifts(samples[first], samples[second]) for first, second in family.pairs]
        description.shifts[tests] = np.transpose(shifts)
        by_quarter = [[row_quantiles(rows, quarter) for quarter in (1, 2, 3)] for rows in samples]
        description.quartiles[tests] = np.moveaxis(np.array(by_quarter), 2, 0)
        description.moments[tests] = np.stack([row_moments(rows) for rows in samples], axis=1)
        description.is_signed[tests] = samples[0][:, 0] < 0

        batch = Batch(chunk.values, chunk.groups, n_groups)
        n_pairs = batch.sizes[family.first] * batch.sizes[family.second]
        n_pairs[n_pairs == 0] = np.nan
        description.relative_effects[tests] = (batch.centred(family) / n_pairs + 0.5).T

    def add_test(self, test: int) -> None:
        description = self.description
        fit = self._study.unfitted_test(test)
        data = fit.data.described
        scale = data.scale
        samples = [data.samples[position] for position in fit.numbering]
        comparisons, groups = self._study.columns_of(fit), self._study.groups_of(fit)

        description.relative_effects[test, comparisons] = fit.pairs.relative_effects
        description.is_signed[test] = _has_negative_value(samples[0], scale)
        if fit.data.scale.has_shifts:
            description.shifts[test, comparisons] = scale.reported(fit.pairs.shifts)
        if scale.is_ordinal:
            self._add_ordinal_quartiles(test, groups, samples, scale)
            return
        description.moments[test, groups] = [mean_and_sd(sample, scale) for sample in samples]
        description.quartiles[test, groups] = [quartiles(sample, scale) for sample in samples]

    def _add_ordinal_quartiles(
        self, test: int, groups: list[int], samples: list[Sample], scale: Scale
    ) -> None:
        numbers = self.description.quartiles[test]
        labels = numbers.astype(object)
        for group, sample in zip(groups, samples, strict=True):
            # One at a time, because NumPy would unpack a grade that is a tuple.
            for quarter, value in enumerate(quartiles(sample, scale)):
                labels[group, quarter] = value
                is_measured = scale.has_nondetects and not isinstance(value, str)
                if is_measured:
                    numbers[group, quarter] = value
        self.description.named[test] = labels


def _has_negative_value(sample: Sample, scale: Scale) -> bool:
    least = sample.values[0]
    if scale.categories and scale.has_nondetects:
        least = scale.categories[int(least)]  # from its code to a number, or text such as "<4"
    return not isinstance(least, str) and least < 0


def percent_of_control(study: StudyFit, description: Described, centres: FloatArray) -> FloatArray:
    """Means or medians, of shape (tests, groups), as percentages. NaN where one would mislead."""
    if study.data.strata_name is not None:  # pooled centres would mix the strata into the effect
        return np.full(centres.shape, np.nan)
    control = np.where(centres[:, :1] == SAS_ZERO, 0, centres[:, :1])
    # A control that scatters about 0 has a centre near 0 by accident, which is no base for a
    # percentage. So if it has negative values, its centre must be above its SD.
    control_sd = description.moments[:, 0, 1]
    least_control = np.where(description.is_signed, control_sd, 0)[:, None]
    has_sound_control = (control > least_control) & np.isfinite(control)
    with np.errstate(all="ignore"):
        percentages = 100 * (centres / control)
    is_meaningful = has_sound_control & np.isfinite(percentages) & (percentages >= 0)
    return np.where(is_meaningful, percentages, np.nan)
