"""The notes that a report adds where they apply. Each function returns a list, often empty.

In the sentences below, "{}" stands for the comparisons that are affected.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._data.formula.transforms import ratios_of_transform, transform_of
from .._data.study.data import StudyData
from .._errors import Note, for_report
from .._fits.base import Fit
from .._fits.steel import Bounds, SteelFit
from .._messages import listing
from .._procedures.bounds import BoundRanks, bounds_stay_open
from .._procedures.options import DEFAULT_RESAMPLES, Options
from .._typing import FloatArray
from . import formats
from .caveats import Caveat
from .remarks import ends_at_no_effect


def on_the_verdicts(fit: Fit, caveats: list[Caveat]) -> list[str]:
    """All that bears on the verdicts: from reading the data, from fitting, and the caveats."""
    notes = [
        *fit.data.notes,
        *fit.cautions.values(),
        *fit.report_notes.values(),
        *(caveat.full for caveat in caveats),
    ]
    if fit.doses.conflict:
        notes.append(fit.doses.conflict)
    return notes


def on_the_bounds(
    fit: SteelFit, bounds: Bounds, rounding: float, caveats: list[Caveat]
) -> list[str]:
    notes = [
        *switched_null(fit, bounds.cover),
        *unreachable_level(fit, bounds.cover, fit.options),
        *_bounds_against_verdicts(fit, bounds, rounding, caveats),
    ]
    if bounds.scale == "ratio":
        notes += on_the_ratios(fit)
    return notes


def switched_null(fit: Fit, ranks: BoundRanks) -> list[str]:
    """The bounds came from a cheaper method than the p-values."""
    if ranks.method == fit.method:
        return []
    fact = (
        f"The test is {fit.method}, but the bounds use the {ranks.method} null: the "
        f"tie-free {fit.method} null that they need takes too long to compute."
    )
    return [Note(fact, "Name a method in conf_int() to choose.")]


def on_a_high_alpha(alpha: float | None) -> list[str]:
    """SciPy takes the confidence level in the place of alpha, so the caller may have too."""
    if alpha is None or alpha <= 0.5:
        return []
    return [
        f"alpha={alpha:g} gives bounds with only {1 - alpha:.4g} confidence. For a confidence "
        f"level of {alpha:g}, pass alpha={1 - alpha:.4g}."
    ]


def unreachable_level(fit: SteelFit, ranks: BoundRanks, options: Options) -> list[str]:
    """Why some bounds are infinite: because of the sizes, or only because of the method."""
    if not ranks.is_open.any():
        return []
    level = formats.level(1 - options.alpha)
    is_due_to_sizes = ranks.is_open
    if ranks.method != "exact":
        ample = replace(options, n_resamples=max(options.n_resamples, DEFAULT_RESAMPLES))
        is_due_to_sizes = ranks.is_open & bounds_stay_open(fit.pairs, ample)
    is_due_to_method = ranks.is_open & ~is_due_to_sizes

    notes: list[str] = []
    outcome = "so the bounds are infinite for {}."
    if is_due_to_sizes.any():
        fact = f"The groups are too small to reach the {level} level, {outcome}"
        notes.append(fit.note_about(is_due_to_sizes, fact))
    if is_due_to_method.any():
        if ranks.method == "simulated":
            method = f"A simulation of {options.n_resamples:,} resamples"
            advice = "Raise n_resamples."
        else:
            method = "The normal approximation"
            advice = 'With method="auto" they are finite.'
        fact = f"{method} cannot reach the {level} level here, {outcome}"
        notes.append(fit.note_about(is_due_to_method, fact, advice))
    return notes


def _bounds_against_verdicts(
    fit: SteelFit, bounds: Bounds, rounding: float, caveats: list[Caveat]
) -> list[str]:
    """Why bounds may include "no effect" where the test rejects, or the reverse."""
    no_effect = bounds.no_effect
    if fit.options.closed:  # the remark on the bounds covers this, and bounds that end at no effect
        return []
    bounds_reject = (bounds.lower > no_effect) | (bounds.upper < no_effect)
    disagree = (fit.rejected != bounds_reject) & ~ends_at_no_effect(fit, bounds, rounding)
    # A comparison with a caveat has its own note, and its p-value is not the one to go by.
    for caveat in caveats:
        disagree &= ~caveat.affected
    if not disagree.any():
        return []
    causes = ["move in whole steps"]
    if fit.pairs.has_ties:
        causes.append("ignore ties")
    if rounding:
        causes.append("are widened for rounding")
    fact = (
        f"The test and the bounds disagree about a {bounds.scale} of {no_effect} for {{}}. The "
        f"bounds {' and '.join(causes)}, so go by the p-value."
    )
    return [fit.note_about(disagree, fact)]


def on_the_ratios(fit: SteelFit) -> list[str]:
    return [*transformed(fit), *_paired_zeros(fit)]


def transformed(fit: SteelFit) -> list[str]:
    """A ratio of, say, logarithms is not the ratio that the reader expects."""
    return ratios_of_transform(fit.data.response, fit.data.grouping, "ratios")


def _paired_zeros(fit: SteelFit) -> list[str]:
    has_paired_zeros = fit.has_paired_zeros
    if not has_paired_zeros.any():
        return []
    fact = (
        "Both groups have many zeros in the comparison for {}. Two zeros count as a ratio of 1, "
        "which draws the ratio and its bounds toward 1, so they cannot show that an effect is "
        "small."
    )
    return [fit.note_about(has_paired_zeros, fact, "Use relative_effects, or the shifts.")]


def on_the_percentages(data: StudyData, percentages: Iterable[FloatArray]) -> list[str]:
    """One note for all the transformed endpoints that show a percentage of control.

    Each array is (tests, groups), with NaN where no percentage is shown.
    """
    positions: set[int] = set()
    for array in percentages:
        tests = np.flatnonzero(np.isfinite(array).any(axis=1))
        positions.update((tests % len(data.endpoints)).tolist())
    names = [data.endpoints[i] for i in sorted(positions) if transform_of(data.endpoints[i])]
    if not names:
        return []
    (on_first,) = ratios_of_transform(str(names[0]), data.grouping, "percentages of control")
    if len(names) == 1:
        return [on_first]
    on_others = f"The same holds for {listing(names[1:])}."
    return [Note(on_first, on_others, reported=f"{for_report(on_first)} {on_others}")]
