"""The sentences that a report adds where they apply."""

from dataclasses import replace

import numpy as np

from .._analysis.base import Analysis
from .._analysis.steel import SteelAnalysis
from .._inference.bounds import Bounds, bounds_stay_open
from .._inference.options import DEFAULT_RESAMPLES, Options
from .._messages import listing
from .._typing import BoolArray
from . import doubts, formats


def switched_null(analysis: Analysis, bounds: Bounds) -> list[str]:
    if bounds.method == analysis.method:
        return []
    return [
        f"The test is {analysis.method}, but the bounds use the {bounds.method} null: the "
        f"tie-free {analysis.method} null that they need is past the budget. Name a method in "
        "conf_int() to choose."
    ]


def unreachable_level(analysis: SteelAnalysis, bounds: Bounds, options: Options) -> list[str]:
    """Why some bounds are infinite: the sizes, or only the null that they came from."""
    is_open = _is_open(analysis, bounds, options)
    if not is_open.any():
        return []
    level, by_size = formats.level(1 - options.alpha), is_open
    if bounds.method != "exact":
        ample = replace(options, n_resamples=max(options.n_resamples, DEFAULT_RESAMPLES))
        by_size = is_open & bounds_stay_open(analysis.statistics, ample)
    notes = []
    if by_size.any():
        notes.append(
            f"The groups are too small to reach the {level} level, so the bounds are infinite "
            f"for {listing(analysis.comparisons(by_size))}."
        )
    if (by_method := is_open & ~by_size).any():
        cause, cure = "The normal approximation", 'With method="auto" they are finite.'
        if bounds.method == "simulated":
            cause, cure = f"A simulation of {options.n_resamples:,} resamples", "Raise n_resamples."
        notes.append(
            f"{cause} cannot reach the {level} level here, so the bounds are infinite for "
            f"{listing(analysis.comparisons(by_method))}. {cure}"
        )
    return notes


def _is_open(analysis: SteelAnalysis, bounds: Bounds, options: Options) -> BoolArray:
    ranks = bounds.upper_ranks if options.alternative == "less" else bounds.lower_ranks
    pairs = zip(ranks, analysis.statistics.sample_pairs, strict=True)
    return np.array([not 1 <= rank <= x.size * y.size for rank, (x, y) in pairs])


def on_the_verdicts(analysis: Analysis) -> list[str]:
    doubted = [doubt.full for doubt in doubts.on_reporting(analysis)]
    notes = [*analysis.data.notes, *analysis.cautions, *doubted]
    if analysis.doses.conflict and analysis.doses.conflict not in notes:
        notes.append(analysis.doses.conflict)
    if (simulated := analysis.pvalues.get("simulated")) is not None:
        floor = analysis.procedure.n_tails(analysis.options) / (1 + simulated.n_resamples)
        if simulated.adjusted.min() < 1.5 * floor:
            notes.append(
                f"A simulated p-value of {formats.pvalue(floor)} is the least that "
                f"{simulated.n_resamples:,} resamples can give. The true one may be far smaller."
            )
    return notes


def on_the_test(analysis: SteelAnalysis) -> list[str]:
    notes = on_the_verdicts(analysis)
    if analysis.options.closed and analysis.statistics.has_ties and not analysis.options.pairwise:
        notes.append("z is for all groups together. The closed test standardizes each subset anew.")
    if (categories := analysis.data.scale.categories) is not None:
        notes.append(
            f"The response is ordinal (lowest first: {listing(categories, 12)}), so it has no "
            'shifts. relative_effect_test(method="score") gives intervals for the relative '
            "effects."
        )
    return notes


def on_the_bounds(analysis: SteelAnalysis, bounds: Bounds, rounding: float) -> list[str]:
    notes = [
        *switched_null(analysis, bounds),
        *unreachable_level(analysis, bounds, analysis.options),
    ]
    disagree = analysis.rejected() != ((bounds.lower > 0) | (bounds.upper < 0))
    # Those have their own note, and there the p-value is not the one to go by.
    for doubt in doubts.on_reporting(analysis):
        disagree &= ~doubt.affected
    if analysis.options.closed:
        notes.append("The bounds remain single-step, so one may include 0 where the test rejects.")
    elif disagree.any():
        causes = ["move in whole steps"]
        causes += ["ignore ties"] if analysis.statistics.has_ties else []
        causes += ["are widened for rounding"] if rounding else []
        notes.append(
            f"The test and the bounds disagree about a shift of 0 for "
            f"{listing(analysis.comparisons(disagree))}. The bounds {' and '.join(causes)}, so go "
            "by the p-value."
        )
    if analysis.statistics.has_ties and not rounding:
        notes.append(
            "The bounds assume continuous data. If the ties come from rounding, pass the unit as "
            "rounding= to widen them."
        )
    if analysis.data.scale.is_duration:
        notes.append("Shifts and bounds are in seconds.")
    return notes
