"""The sentences that a report adds where they apply."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._analysis.base import Analysis
from .._analysis.steel import Bounds, SteelAnalysis
from .._data.formula.transforms import ratios_of_transform, transform_of
from .._data.study.data import StudyData
from .._errors import Note, for_report
from .._inference.bounds import Cover, bounds_stay_open
from .._inference.options import DEFAULT_RESAMPLES, Options
from .._messages import listing
from .._typing import BoolArray, FloatArray
from . import formats
from .doubts import Doubt


def switched_null(analysis: Analysis, cover: Cover) -> list[str]:
    if cover.method == analysis.method:
        return []
    fact = (
        f"The test is {analysis.method}, but the bounds use the {cover.method} null: the "
        f"tie-free {analysis.method} null that they need takes too long to compute."
    )
    return [Note(fact, "Name a method in conf_int() to choose.")]


def unreachable_level(analysis: SteelAnalysis, cover: Cover, options: Options) -> list[str]:
    """Why some bounds are open: the sizes, or only the null that they came from."""
    if not (is_open := cover.is_open).any():
        return []
    level, by_size = formats.level(1 - options.alpha), is_open
    if cover.method != "exact":
        ample = replace(options, n_resamples=max(options.n_resamples, DEFAULT_RESAMPLES))
        by_size = is_open & bounds_stay_open(analysis.pairs, ample)
    notes: list[str] = []
    if by_size.any():
        fact = f"The groups are too small to reach the {level} level, so the bounds are infinite"
        notes.append(analysis.naming(by_size, fact + " for {}."))
    if (by_method := is_open & ~by_size).any():
        cause, cure = "The normal approximation", 'With method="auto" they are finite.'
        if cover.method == "simulated":
            cause, cure = f"A simulation of {options.n_resamples:,} resamples", "Raise n_resamples."
        fact = f"{cause} cannot reach the {level} level here, so the bounds are infinite for {{}}."
        notes.append(analysis.naming(by_method, fact, cure))
    return notes


def paired_zeros(analysis: SteelAnalysis) -> list[str]:
    if not (chosen := analysis.has_paired_zeros).any():
        return []
    fact = (
        "Both groups have many zeros for {}. Two zeros count as a ratio of 1, which draws the "
        "ratio and its bounds toward 1, so they cannot show that an effect is small."
    )
    return [analysis.naming(chosen, fact, "Use relative_effects, or the shifts.")]


def transformed(analysis: SteelAnalysis) -> list[str]:
    return ratios_of_transform(analysis.data.response, analysis.data.grouping, "ratios")


def on_the_ratios(analysis: SteelAnalysis) -> list[str]:
    return [*transformed(analysis), *paired_zeros(analysis)]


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


def on_the_verdicts(analysis: Analysis, doubted: list[Doubt]) -> list[str]:
    notes = [
        *analysis.data.notes,
        *analysis.cautions.values(),
        *analysis.asides.values(),
        *(doubt.full for doubt in doubted),
    ]
    notes += filter(None, [analysis.doses.conflict])
    if (simulated := analysis.pvalues.get("simulated")) is not None:
        floor = analysis.procedure.n_tails(analysis.options) / (1 + simulated.n_resamples)
        if simulated.adjusted.min() < 1.5 * floor:
            notes.append(
                f"A simulated p-value of {floor:.2g} is the least that "
                f"{simulated.n_resamples:,} resamples can give. The true one may be far smaller."
            )
    return notes


def on_the_test(analysis: SteelAnalysis) -> list[str]:
    notes, scale = [], analysis.data.scale
    if analysis.options.closed and analysis.pairs.has_ties and not analysis.options.pairwise:
        notes.append("z is for all groups together. The closed test standardizes each subset anew.")
    if scale.has_nondetects:
        notes.append("Values beyond a limit of detection are unknown, so there are no shifts.")
    elif scale.categories is not None:
        grades = listing(scale.categories, 12)
        notes.append(f"The response is ordinal (lowest first: {grades}), so it has no shifts.")
    return notes


def on_the_bounds(
    analysis: SteelAnalysis, bounds: Bounds, rounding: float, doubted: list[Doubt]
) -> list[str]:
    notes = [
        *switched_null(analysis, bounds.cover),
        *unreachable_level(analysis, bounds.cover, analysis.options),
    ]
    none = bounds.no_effect
    disagree: BoolArray = analysis.rejected != ((bounds.lower > none) | (bounds.upper < none))
    # Those have their own note, and there the p-value is not the one to go by.
    for doubt in doubted:
        disagree &= ~doubt.affected
    if analysis.options.closed:
        notes.append(
            f"The bounds remain single-step, so one may include {none} where the test rejects."
        )
    elif disagree.any():
        causes = ["move in whole steps"]
        causes += ["ignore ties"] if analysis.pairs.has_ties else []
        causes += ["are widened for rounding"] if rounding else []
        fact = (
            f"The test and the bounds disagree about a {bounds.scale} of {none} for {{}}. The "
            f"bounds {' and '.join(causes)}, so go by the p-value."
        )
        notes.append(analysis.naming(disagree, fact))
    if analysis.pairs.has_ties and not rounding:
        notes.append("The bounds assume continuous data, and are not widened for rounding.")
    notes += on_the_ratios(analysis) if bounds.scale == "ratio" else []
    if analysis.data.scale.is_duration and bounds.scale == "shift":
        notes.append("Shifts and bounds are in seconds.")
    return notes
