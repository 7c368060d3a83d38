"""The sentences that a report adds where they apply."""

import numpy as np

from .._analysis import Analysis
from .._inference.bounds import Bounds
from .._inference.options import Options
from .._messages import listing
from . import formats


def switched_null(analysis: Analysis, bounds: Bounds) -> list[str]:
    if bounds.method == analysis.method:
        return []
    return [
        f"The test is {analysis.method}, but the bounds use the {bounds.method} null: the "
        f"tie-free {analysis.method} null that they need is past the budget. Name a method in "
        "conf_int() to choose."
    ]


def unreachable_level(analysis: Analysis, bounds: Bounds, options: Options) -> list[str]:
    ranks = bounds.upper_ranks if options.alternative == "less" else bounds.lower_ranks
    pairs = zip(ranks, analysis.statistics.sample_pairs, strict=True)
    is_open = np.array([not 1 <= rank <= x.size * y.size for rank, (x, y) in pairs])
    if not is_open.any():
        return []
    return [
        f"The groups are too small to reach the {formats.level(1 - options.alpha)} level, so the "
        f"bounds are infinite for {listing(analysis.comparisons(is_open))}."
    ]


def on_the_test(analysis: Analysis) -> list[str]:
    notes = [*analysis.data.notes, *analysis.cautions]
    simulated, n_resamples = analysis.pvalues.get("simulated"), analysis.options.n_resamples
    if simulated is not None and simulated.adjusted.min() * (1 + n_resamples) < 1.5:
        notes.append(
            f"A simulated p-value of {formats.pvalue(1 / (1 + n_resamples))} is the least that "
            f"{n_resamples:,} resamples can give. The true one may be far smaller."
        )
    if analysis.options.closed and analysis.statistics.has_ties and not analysis.options.pairwise:
        notes.append("z is for all groups together. The closed test standardizes each subset anew.")
    if (categories := analysis.data.scale.categories) is not None:
        notes.append(
            f"The response is ordinal (lowest first: {listing(categories, 12)}), so it has no "
            "shifts. relative_effect_test() gives intervals for the relative effects."
        )
    return notes


def on_the_bounds(analysis: Analysis, bounds: Bounds, rounding: float) -> list[str]:
    notes = [
        *switched_null(analysis, bounds),
        *unreachable_level(analysis, bounds, analysis.options),
    ]
    disagree = analysis.rejected() != ((bounds.lower > 0) | (bounds.upper < 0))
    if analysis.options.closed:
        notes.append("The bounds remain single-step, so one may include 0 where the test rejects.")
    elif disagree.any():
        notes.append(
            f"The test and the bounds disagree about a shift of 0 for "
            f"{listing(analysis.comparisons(disagree))}. The bounds move in whole steps and "
            "ignore ties, so go by the p-value."
        )
    if analysis.statistics.has_ties and not rounding:
        notes.append(
            "The bounds assume continuous data. If the ties come from rounding, pass the unit as "
            "rounding= to widen them."
        )
    if analysis.data.scale.is_duration:
        notes.append("Shifts and bounds are in seconds.")
    return notes
