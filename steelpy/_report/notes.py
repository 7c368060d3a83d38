"""The sentences that a report adds where they apply."""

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
from .._typing import BoolArray, FloatArray
from . import formats
from .caveats import Caveat


def switched_null(fit: Fit, cover: BoundRanks) -> list[str]:
    if cover.method == fit.method:
        return []
    fact = (
        f"The test is {fit.method}, but the bounds use the {cover.method} null: the "
        f"tie-free {fit.method} null that they need takes too long to compute."
    )
    return [Note(fact, "Name a method in conf_int() to choose.")]


def unreachable_level(fit: SteelFit, cover: BoundRanks, options: Options) -> list[str]:
    """Why some bounds are open: the sizes, or only the null that they came from."""
    if not (is_open := cover.is_open).any():
        return []
    level, by_size = formats.level(1 - options.alpha), is_open
    if cover.method != "exact":
        ample = replace(options, n_resamples=max(options.n_resamples, DEFAULT_RESAMPLES))
        by_size = is_open & bounds_stay_open(fit.pairs, ample)
    notes: list[str] = []
    if by_size.any():
        fact = f"The groups are too small to reach the {level} level, so the bounds are infinite"
        notes.append(fit.note_about(by_size, fact + " for {}."))
    if (by_method := is_open & ~by_size).any():
        cause, cure = "The normal approximation", 'With method="auto" they are finite.'
        if cover.method == "simulated":
            cause, cure = f"A simulation of {options.n_resamples:,} resamples", "Raise n_resamples."
        fact = f"{cause} cannot reach the {level} level here, so the bounds are infinite for {{}}."
        notes.append(fit.note_about(by_method, fact, cure))
    return notes


def paired_zeros(fit: SteelFit) -> list[str]:
    if not (chosen := fit.has_paired_zeros).any():
        return []
    fact = (
        "Both groups have many zeros for {}. Two zeros count as a ratio of 1, which draws the "
        "ratio and its bounds toward 1, so they cannot show that an effect is small."
    )
    return [fit.note_about(chosen, fact, "Use relative_effects, or the shifts.")]


def transformed(fit: SteelFit) -> list[str]:
    return ratios_of_transform(fit.data.response, fit.data.grouping, "ratios")


def on_the_ratios(fit: SteelFit) -> list[str]:
    return [*transformed(fit), *paired_zeros(fit)]


def on_the_percentages(data: StudyData, percentages: Iterable[FloatArray]) -> list[str]:
    """One note for the transformed endpoints. The arrays are by test and group."""
    tests = {test for x in percentages for test in np.isfinite(x).nonzero()[0].tolist()}
    shown = sorted({test % len(data.endpoints) for test in tests})
    names = [data.endpoints[i] for i in shown if transform_of(data.endpoints[i])]
    if not names:
        return []
    (first,) = ratios_of_transform(str(names[0]), data.grouping, "percentages of control")
    if len(names) == 1:
        return [first]
    others = f"The same holds for {listing(names[1:])}."
    return [Note(first, others, reported=f"{for_report(first)} {others}")]


def on_the_verdicts(fit: Fit, doubted: list[Caveat]) -> list[str]:
    notes = [
        *fit.data.notes,
        *fit.cautions.values(),
        *fit.report_notes.values(),
        *(caveat.full for caveat in doubted),
    ]
    notes += filter(None, [fit.doses.conflict])
    if (simulated := fit.pvalues.get("simulated")) is not None:
        floor = fit.procedure.n_tails(fit.options) / (1 + simulated.n_resamples)
        if simulated.adjusted.min() < 1.5 * floor:
            notes.append(
                f"A simulated p-value of {floor:.2g} is the least that "
                f"{simulated.n_resamples:,} resamples can give. The true one may be far smaller."
            )
    return notes


def on_the_test(fit: SteelFit) -> list[str]:
    notes, scale = [], fit.data.scale
    if fit.options.closed and fit.pairs.has_ties and not fit.options.pairwise:
        notes.append("z is for all groups together. The closed test standardizes each subset anew.")
    if scale.has_nondetects:
        notes.append("Values beyond a limit of detection are unknown, so there are no shifts.")
    elif scale.categories is not None:
        grades = listing(scale.categories, 12)
        notes.append(f"The response is ordinal (lowest first: {grades}), so it has no shifts.")
    return notes


def on_the_bounds(
    fit: SteelFit, bounds: Bounds, rounding: float, doubted: list[Caveat]
) -> list[str]:
    notes = [
        *switched_null(fit, bounds.cover),
        *unreachable_level(fit, bounds.cover, fit.options),
    ]
    none = bounds.no_effect
    disagree: BoolArray = fit.rejected != ((bounds.lower > none) | (bounds.upper < none))
    # Those have their own note, and there the p-value is not the one to go by.
    for caveat in doubted:
        disagree &= ~caveat.affected
    if fit.options.closed:
        notes.append(
            f"The bounds remain single-step, so one may include {none} where the test rejects."
        )
    elif disagree.any():
        causes = ["move in whole steps"]
        causes += ["ignore ties"] if fit.pairs.has_ties else []
        causes += ["are widened for rounding"] if rounding else []
        fact = (
            f"The test and the bounds disagree about a {bounds.scale} of {none} for {{}}. The "
            f"bounds {' and '.join(causes)}, so go by the p-value."
        )
        notes.append(fit.note_about(disagree, fact))
    if fit.pairs.has_ties and not rounding:
        notes.append("The bounds assume continuous data, and are not widened for rounding.")
    notes += on_the_ratios(fit) if bounds.scale == "ratio" else []
    if fit.data.scale.is_duration and bounds.scale == "shift":
        notes.append("Shifts and bounds are in seconds.")
    return notes
