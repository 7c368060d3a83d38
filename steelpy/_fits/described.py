"""The groups of each of a study's endpoints, described: their centres, spreads and effects."""

from typing import Any, NamedTuple

import numpy as np

from .._ranks.batch import Batch
from .._ranks.description import (
    SAS_ZERO,
    by_group,
    mean_and_sd,
    row_moments,
    row_quantiles,
    row_shifts,
)
from .._ranks.family import Family
from .._typing import Array, BoolArray, FloatArray
from .quartiles import quartiles
from .study import StudyFit

_MOST_DIFFERENCES = 20_000


class Described(NamedTuple):
    """Arrays are by test, and then by treatment or by group in `numbering`."""

    tests: list[int]  # those that were run; all else is NaN
    shifts: FloatArray
    relative_effects: FloatArray
    quartiles: FloatArray  # NaN for a grade or a non-detect
    moments: FloatArray  # the mean and the SD
    is_signed: BoolArray  # whether some control is below 0
    named: dict[int, Array]  # the quartiles of each ordinal test, as objects

    def quartiles_of(self, test: int) -> Array:
        return self.named.get(test, self.quartiles[test])


def described(study: StudyFit) -> Described:
    data, n_groups, is_left = study.data, len(study.numbering), study.is_tested
    shifts, effects = np.full((2, len(data), n_groups - 1), np.nan)
    three, two = (np.full((len(data), n_groups, n), np.nan) for n in (3, 2))
    is_signed = np.zeros(len(data), dtype=bool)
    found = Described(is_left.nonzero()[0].tolist(), shifts, effects, three, two, is_signed, {})
    is_few = data.sizes[:, data.control] * data.sizes.max(axis=1) <= _MOST_DIFFERENCES
    is_pooled = data.counts is None and data.strata_name is None
    is_simple = is_left & study.is_small & data.is_plain & is_few & is_pooled
    for tests, values, groups, _ in study.chunks(is_simple):
        is_finite = np.fmax.reduce(np.abs(values), axis=1) < 1e300
        values = np.where(is_finite[:, None], values, np.nan)
        parts, batch = by_group(values, groups, n_groups), Batch(values, groups, n_groups)
        found.shifts[tests] = np.transpose([row_shifts(parts[0], x) for x in parts[1:]])
        by_quarter = [[row_quantiles(part, q) for q in (1, 2, 3)] for part in parts]
        found.quartiles[tests] = np.moveaxis(np.array(by_quarter), 2, 0)
        found.moments[tests] = np.stack([row_moments(part) for part in parts], axis=1)
        found.is_signed[tests] = parts[0][:, 0] < 0
        products = batch.sizes[0] * batch.sizes[1:]
        products[products == 0] = np.nan
        found.relative_effects[tests] = (batch.centred(Family(n_groups)) / products + 0.5).T
        is_left[tests[is_finite]] = False
    for test in is_left.nonzero()[0].tolist():
        _describe_alone(study, test, found)
    return found


def _describe_alone(study: StudyFit, test: int, found: Described) -> None:
    fit = study.unfitted_test(test)
    scale, columns = fit.data.scale, study.columns_of(fit)
    groups = [0, *(column + 1 for column in columns)]
    found.relative_effects[test, columns] = fit.pairs.relative_effects
    three = [quartiles(sample, scale) for sample in fit.samples]
    least: Any = fit.samples[0].values[0]
    least = scale.categories[int(least)] if scale.categories and scale.has_nondetects else least
    found.is_signed[test] = not isinstance(least, str) and least < 0
    if not scale.is_ordinal:
        found.shifts[test, columns] = scale.reported(fit.pairs.shifts)
        found.moments[test, groups] = [mean_and_sd(sample, scale) for sample in fit.samples]
        found.quartiles[test, groups] = three
        return
    named = found.named[test] = found.quartiles[test].astype(object)
    for group, values in zip(groups, three, strict=True):
        for quarter, value in enumerate(values):  # one by one, as a grade may be a tuple
            named[group, quarter] = value
            if scale.has_nondetects and not isinstance(value, str):
                found.quartiles[test, group, quarter] = value


def percent_of_control(study: StudyFit, found: Described, centres: FloatArray) -> FloatArray:
    """Of means or medians, by test and group. NaN where a percentage would mislead."""
    if study.data.strata_name is not None:  # pooled centres would mix the strata into the effect
        return np.full(centres.shape, np.nan)
    control = np.where(centres[:, :1] == SAS_ZERO, 0, centres[:, :1])
    # Controls that scatter about 0 leave a centre near it by chance, which is no yardstick.
    floor = np.where(found.is_signed, found.moments[:, 0, 1], 0)[:, None]
    with np.errstate(all="ignore"):
        shares = 100 * (centres / control)
    is_sound = (control > floor) & np.isfinite(control) & np.isfinite(shares) & (shares >= 0)
    return np.where(is_sound, shares, np.nan)
