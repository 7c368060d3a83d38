"""A group that normalising made constant, as the control is on a sheet of fold changes.

Each experiment's values were divided by its control, so every control is 1. The control's own
variation has moved into the other groups, and a rank test rejects far too often. The raw values,
with the experiments as strata, hold the level.

A group without spread is ordinary at an end of the scale: no lesions, or full survival. It is
ordinary too among values so coarse that they often tie.
"""

from collections.abc import Hashable

import numpy as np

from .._errors import Note
from .._messages import in_plain_words, listing
from .._ranks.samples import Sample, pool
from .._typing import Array, BoolArray, FloatArray
from .doses import DoseOrder
from .grouped import GroupedData

# What a control becomes: a difference or a logarithm, a ratio, or a percentage.
_CONSTANTS = (0, 1, 100)
_ROUND_OFF = 1e-9
_LEAST_SIZE = 3
_HIGHEST_GRADE = 10  # whole numbers and halves up to this size are taken for grades or counts
# Values like those of the other groups must be less likely than this to be all equal.
_MOST_CHANCE = 0.02
_MOST_SHARE_AT_CONSTANT = 0.25  # of the other groups' values
_MOST_ANIMALS = 50  # behind a proportion, such as the survival in a tank
_LEAST_SHARE_OF_ANIMALS = 0.7  # in the smallest tank, beside the largest
_MOST_COINCIDENCE = 0.002  # the chance that other values pass for shares of such tanks
_MOST_DECIMALS = 6


def normalised_notes(data: GroupedData, control: int | None, doses: DoseOrder) -> list[Note]:
    """One note, or none. For all pairs, the group that comes first may be a control."""
    if data.strata is not None or not data.scale.has_shifts or data.scale.is_duration:
        return []
    if control is None:
        control = doses.positions[0]
    for group, sample in enumerate(data.samples):
        constant = _constant_of(sample)
        if constant is None:
            continue
        others = [*data.samples[:group], *data.samples[group + 1 :]]
        if _was_normalised(constant, sample.size, others, is_control=group == control):
            return [_note(data.labels[group], constant)]
    return []


def _note(label: Hashable, constant: int) -> Note:
    def fact(group: str) -> str:
        return (
            f"Every value in group {group} is {constant}, as if each experiment had been "
            "normalised to it. If so, its variation is hidden, and the p-values are too small."
        )

    advice = "Give the experiment as strata=, with these values or the raw ones."
    return Note(fact(listing([label])), advice, reported=fact(in_plain_words(label)))


def may_be_normalised(
    values: FloatArray, groups: Array, weights: Array | None, sizes: Array
) -> BoolArray:
    """The tests in which some group is wholly at a constant, and so need `normalised_notes`.

    `values` is (tests, rows). `groups` and `weights` have that shape too, or are (rows,). `sizes`
    is (tests, groups).
    """
    is_suspect = np.zeros(len(values), dtype=bool)
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    is_small = np.maximum(-lowest, highest) <= _HIGHEST_GRADE
    are_grades = is_small & ~(values > np.floor(values)).any(axis=1)
    if are_grades.all():
        return is_suspect
    groups = np.broadcast_to(groups, values.shape)
    for constant in _CONSTANTS:
        counts = _equals(values, constant)
        if weights is not None:
            counts = counts * weights
        is_possible = ~are_grades & (counts.sum(axis=1) >= _LEAST_SIZE)
        if constant == 0:
            is_possible &= lowest < 0  # otherwise 0 is the end of the scale
        tests = np.flatnonzero(is_possible)
        n_at_constant = _sums_by_group(counts[tests], groups[tests], sizes.shape[1])
        is_whole_group = n_at_constant >= np.maximum(sizes[tests], _LEAST_SIZE)
        is_suspect[tests] |= is_whole_group.any(axis=1)
    return is_suspect


def _sums_by_group(counts: Array, groups: Array, n_groups: int) -> Array:
    """From two arrays of (tests, rows) to one of (tests, groups)."""
    n_tests = len(counts)
    cells = np.arange(n_tests)[:, None] * n_groups + groups
    sums = np.bincount(cells.ravel(), counts.ravel(), minlength=n_tests * n_groups)
    return sums.reshape(n_tests, n_groups)


def _equals(values: Array, constant: int) -> Array:
    """Which values are the constant, but for round-off."""
    error = _ROUND_OFF * constant
    return (values >= constant - error) & (values <= constant + error)


def _constant_of(sample: Sample) -> int | None:
    """The constant that all the sample's values are, if it is large enough to tell."""
    lowest, highest = sample.values[0], sample.values[-1]
    for constant in _CONSTANTS:
        if _equals(lowest, constant) and _equals(highest, constant):
            return constant if sample.size >= _LEAST_SIZE else None
    return None


def _was_normalised(constant: int, size: int, others: list[Sample], is_control: bool) -> bool:
    """Whether neither chance nor an end of the scale explains a group of this size and value."""
    pooled = pool(others)
    values = pooled.values.astype(float)
    halves = 2 * values  # the median of a cluster's grades can fall between two
    are_grades = np.abs(values).max() <= _HIGHEST_GRADE and (halves == halves.round()).all()
    n_at_constant = pooled.counts[values == constant].sum()
    is_usual_value = n_at_constant > _MOST_SHARE_AT_CONSTANT * pooled.size
    may_be_chance = _chance_of_a_tie(others) ** (size - 1) > _MOST_CHANCE
    if are_grades or is_usual_value or may_be_chance:
        return False
    if constant == 0:
        return is_control and bool(values[0] < 0)
    if values[0] < constant < values[-1]:
        return True
    if values[-1] > constant:
        # All else is higher. So the constant may be a floor: a detection limit, or the least titre.
        are_titres = constant > 1 and not (values % constant).any()
        return not (n_at_constant or are_titres)
    # All else is lower. So the constant may be a ceiling, as 100% survival or inhibition is.
    return is_control and not n_at_constant and not _are_shares_of_a_count(values / constant)


def _chance_of_a_tie(samples: list[Sample]) -> float:
    """The share of equal pairs among the pairs within a group. Groups without spread stay out."""
    counts = [sample.counts.astype(float) for sample in samples if len(sample.values) > 1]
    n_equal = sum((n * (n - 1)).sum() for n in counts)
    n_pairs = sum(n.sum() * (n.sum() - 1) for n in counts)
    return float(n_equal / n_pairs) if counts else 1.0


def _are_shares_of_a_count(shares: FloatArray) -> bool:
    """Whether all are some number out of a small total, to the decimals that they show.

    The totals may differ a little, as tanks do, if the decimals are enough to prove it.
    """
    if not np.isfinite(shares).all():
        return False
    are_shown = (np.allclose(shares, shares.round(d), rtol=0) for d in range(_MOST_DECIMALS))
    decimals = next((d for d, is_shown in enumerate(are_shown) if is_shown), _MOST_DECIMALS)
    # Half a unit in the last place, and a little for round-off. A share of 0.5 is read as 0.50.
    rounding = 0.501 * 10.0 ** -max(decimals, 2)
    totals = np.arange(1, _MOST_ANIMALS + 1)
    fits = np.array([np.abs(shares - (shares * n).round() / n) <= rounding for n in totals])
    if fits.all(axis=1).any():
        return True
    for largest in totals:
        is_near = (totals >= _LEAST_SHARE_OF_ANIMALS * largest) & (totals <= largest)
        chance_to_fit = min(2 * rounding * totals[is_near].sum(), 1)
        if chance_to_fit ** len(shares) <= _MOST_COINCIDENCE and fits[is_near].any(axis=0).all():
            return True
    return False
