"""The remarks of one fit's summary, which say how to read its tables.

What holds for most sound data is a remark. A note is kept for what needs care, so that it is read.
"""

import numpy as np

from .._fits.base import Fit
from .._fits.steel import Bounds, SteelFit
from .._fits.trend import TrendFit
from .._messages import listing
from .._ranks.scale import Scale
from .._typing import BoolArray, EffectScale
from . import design, formats
from .methods import correction
from .options import SteelSummaryOptions

BOUND_NAMES = {"two-sided": "intervals", "greater": "lower bounds", "less": "upper bounds"}
ON_MORE_DECIMALS = "A row has more decimals where a bound or a significant shift would round to 0."
_MOST_GRADES_LISTED = 12


def on_the_effects(fit: SteelFit, scale: EffectScale) -> str:
    first, second = ("group1", "group2") if fit.control is None else ("control", "treatment")
    sentences = ["P-values are adjusted for the family."] if len(fit.family) > 1 else []
    if not fit.data.scale.has_shifts:
        sentences.append(f"The relative effect is P({first} < {second}) + P(tie)/2.")
        sentences.append(_why_no_shifts(fit.data.scale))
    elif scale == "ratio":
        sentences.append(f"Ratios are {second} over {first}, so 1 is no effect.")
    else:
        sentences.append(f"Shifts are {second} minus {first}.")
    if fit.options.closed and fit.pairs.has_ties and not fit.options.pairwise:
        sentences.append(
            "z is for all groups together. The closed test standardizes each subset anew."
        )
    return " ".join(sentences)


def _why_no_shifts(scale: Scale) -> str:
    if scale.is_mean_rank:
        return "Mean ranks have no unit, so there are no shifts."
    if scale.has_nondetects:
        return "Values beyond a limit of detection are unknown, so there are no shifts."
    grades = formats.label(listing(scale.categories or (), _MOST_GRADES_LISTED))
    return f"The response is ordinal (lowest first: {grades}), so it has no shifts."


def on_the_bounds(fit: SteelFit, bounds: Bounds, options: SteelSummaryOptions) -> str:
    """Their level, how they were found, and the usual reasons for them to differ from the test."""
    details = [f"{bounds.cover.method} null", f"{options.rule} rule"]
    if options.rounding:
        widened = "widened by" if options.scale == "shift" else "widened for rounding to"
        details.append(f"{widened} {formats.number(options.rounding)}")
    sentences = [
        f"Simultaneous {formats.level(1 - fit.options.alpha)} "
        f"{BOUND_NAMES[fit.options.alternative]}: achieved coverage "
        f"{formats.coverage(bounds.cover.coverage)} ({', '.join(details)})."
    ]
    if fit.pairs.has_ties and not options.rounding:
        sentences.append("The bounds assume continuous data, and are not widened for rounding.")
    if fit.options.closed:
        sentences.append(
            f"The bounds remain single-step, so one may include {bounds.no_effect} where the test "
            "rejects."
        )
    elif ends_at_no_effect(fit, bounds, options.rounding).any():
        sentences.append(
            f"With ties, a bound can be exactly {bounds.no_effect} where the test rejects: go by "
            "the p-value."
        )
    if bounds.scale == "shift" and fit.data.scale.is_duration:
        sentences.append("Shifts and bounds are in seconds.")
    return " ".join(sentences)


def ends_at_no_effect(fit: SteelFit, bounds: Bounds, rounding: float) -> BoolArray:
    """The rejected comparisons with a bound of exactly 0, or for a ratio 1, as ties often give."""
    is_at_no_effect = (bounds.lower == bounds.no_effect) | (bounds.upper == bounds.no_effect)
    return fit.rejected & is_at_no_effect & (fit.pairs.has_ties and not rounding)


def on_the_steps(fit: TrendFit) -> list[str]:
    remarks = [
        "Each step tests for a trend from the control up to this dose, and does not compare the "
        "dose with the control alone. A dose's adjusted p-value is the largest of its own step's "
        "and those above it. The test assumes a monotone response."
    ]
    if fit.contrary.any():
        remarks.append("(!) The dose itself lies on the other side of the control from the trend.")
    if fit.options.two_sided:
        remarks.append("P-values are one-sided in the direction of the top step, and doubled.")
    return remarks


def on_the_method(fit: Fit) -> list[str]:
    remarks = design.remarks(fit.data)
    if fit.options.use_continuity:
        remarks.append(f"The asymptotic p-values have a {correction(fit.options)}.")
    if "simulated" in fit.pvalues:
        remarks.append(_on_the_simulation(fit))
    return remarks


def _on_the_simulation(fit: Fit) -> str:
    simulated = fit.pvalues["simulated"]
    text = f"Simulated p-values: {simulated.n_resamples:,} resamples"
    if largest_error := fit.mc_stderr.max():  # it is 0 if every p-value is 1
        rounded = np.format_float_positional(largest_error, 2, fractional=False, trim="-")
        text += f", standard error at most {rounded}"
    least_possible = fit.procedure.n_tails(fit.options) / (1 + simulated.n_resamples)
    # The next possible p-value is twice the least, so 1.5 separates them despite round-off.
    if simulated.adjusted.min() >= 1.5 * least_possible:
        return f"{text}."
    return (
        f"{text}. A simulated p-value of {least_possible:.2g} is the least that "
        f"{simulated.n_resamples:,} resamples can give. The true one may be far smaller."
    )
