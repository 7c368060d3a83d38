"""The summary of one fit: which tables it has, and the remarks and notes beneath them."""

from dataclasses import replace

import numpy as np

from .._fits.base import Fit
from .._fits.steel import Bounds, SteelFit
from .._fits.trend import TrendFit
from .._typing import Array, EffectScale
from . import caveats, design, formats, notes
from .decimals import response_decimals, shift_decimals
from .header import header
from .methods import correction
from .noec import conclusion
from .options import FitSummaryOptions, SteelSummaryOptions
from .summary import Summary
from .tables import comparisons_table, groups_table, letters_table

STATISTIC_NAMES = {"two-sided": "max |z|", "greater": "max z", "less": "min z"}
BOUND_NAMES = {"two-sided": "intervals", "greater": "lower bounds", "less": "upper bounds"}
_ON_MORE_DECIMALS = "A row has more decimals where a bound or a significant shift would round to 0."


def comparison_columns(
    fit: SteelFit, rule: str, rounding: float, scale: EffectScale
) -> tuple[dict[str, Array], Bounds | None]:
    """The columns of `summary_frame`, and the bounds. Grades and mean ranks have no bounds."""
    statistics = fit.pairs
    n1, n2 = (sizes.astype(np.int64) for sizes in statistics.pair_sizes)
    columns: dict[str, Array] = {"n1": n1, "n2": n2} if fit.control is None else {"n": n2}
    columns |= {"mannwhitney": statistics.mannwhitney, "z": statistics.z, **_verdict_columns(fit)}
    if not fit.data.scale.has_shifts and scale == "shift":
        return {**columns, "relative_effect": statistics.relative_effects}, None
    bounds = fit.bounds(rule=rule, rounding=rounding, scale=scale)
    return {**columns, scale: bounds.effects, "lower": bounds.lower, "upper": bounds.upper}, bounds


def trend_columns(fit: TrendFit) -> dict[str, Array]:
    """The columns of a trend test's `summary_frame`, with a row for each step."""
    return {
        "n": np.array(fit.pairs.sizes[1:], dtype=np.int64),
        "z": fit.z,
        "pvalue_unadjusted": fit.unadjusted,
        **_verdict_columns(fit),
    }


def _verdict_columns(fit: Fit) -> dict[str, Array]:
    return {
        "pvalue": fit.headline.adjusted,
        **{f"pvalue_{method}": pvalues.adjusted for method, pvalues in fit.pvalues.items()},
        "reject": fit.rejected,
    }


def steel_summary(fit: SteelFit, options: SteelSummaryOptions) -> Summary:
    """The summary of Steel's test, or of the Dwass-Steel test."""
    columns, bounds = comparison_columns(fit, options.rule, options.rounding, options.scale)
    decimals = response_decimals(fit.data, options.digits)
    decimals_by_row = []
    if decimals is not None and bounds is not None and bounds.scale == "shift":
        decimals_by_row = shift_decimals(fit, bounds, decimals)
    procedure_fields = {
        **design.tie_convention_fields(fit.data, fit.options.ties),
        "Adjustment:": fit.options.adjust,
    }
    tables = [
        header(fit, procedure_fields, STATISTIC_NAMES[fit.options.alternative]),
        comparisons_table(fit, columns, decimals_by_row),
    ]
    remarks = [_how_to_read_effects(fit, options.scale), *_remarks_on_the_method(fit)]
    fit_caveats = caveats.on_reporting(fit)
    fit_notes = [*notes.on_the_verdicts(fit, fit_caveats), *notes.on_the_table(fit)]

    if bounds is not None:
        remarks.append(_how_to_read_bounds(fit, bounds, options))
        fit_notes += notes.on_the_bounds(fit, bounds, options.rounding, fit_caveats)
    if set(decimals_by_row) - {decimals}:
        remarks.append(_ON_MORE_DECIMALS)
    if fit.control is None and fit.options.two_sided:
        tables.append(letters_table(fit))
        remarks.append("Groups that share a letter do not differ significantly.")
    tables.append(groups_table(fit, decimals))
    title = options.title_or(_usual_title(fit))
    return _with_any_noec(Summary(title, tables, remarks, fit_notes), fit, options)


def trend_summary(fit: TrendFit, options: FitSummaryOptions) -> Summary:
    direction = "rise" if fit.procedure.direction(fit.options) > 0 else "fall"
    procedure_fields = {
        "Trend tested:": f"{fit.test.title()}, a {direction}",
        "Adjustment:": "step-down",
    }
    tables = [
        header(fit, procedure_fields, "top z"),
        comparisons_table(fit, trend_columns(fit)),
        groups_table(fit, response_decimals(fit.data, options.digits)),
    ]
    remarks = [*_how_to_read_steps(fit), *_remarks_on_the_method(fit)]
    fit_notes = notes.on_the_verdicts(fit, caveats.on_reporting(fit))
    title = options.title_or(_usual_title(fit))
    return _with_any_noec(Summary(title, tables, remarks, fit_notes), fit, options)


def _usual_title(fit: Fit) -> str:
    name = fit.procedure_name
    if fit.control is None:
        return f"{name.title}: all pairs"
    return f"{name.title}: {'doses' if name.is_trend else 'treatments'} against a control"


def _with_any_noec(summary: Summary, fit: Fit, options: FitSummaryOptions) -> Summary:
    """The NOEC is the report's conclusion, so it stands first beneath the tables."""
    if not options.noec:
        return summary
    found = conclusion(fit)
    return replace(
        summary,
        remarks=[f"{formats.label(found.doses)}.", *summary.remarks],
        notes=[*summary.notes, *found.warnings.values()],  # a summary drops repeated notes
    )


def _how_to_read_effects(fit: SteelFit, scale: EffectScale) -> str:
    first, second = ("group1", "group2") if fit.control is None else ("control", "treatment")
    if not fit.data.scale.has_shifts:
        effect = f"The relative effect is P({first} < {second}) + P(tie)/2."
    elif scale == "ratio":
        effect = f"Ratios are {second} over {first}, so 1 is no effect."
    else:
        effect = f"Shifts are {second} minus {first}."
    if len(fit.family) == 1:
        return effect
    return f"P-values are adjusted for the family. {effect}"


def _how_to_read_bounds(fit: SteelFit, bounds: Bounds, options: SteelSummaryOptions) -> str:
    details = [f"{bounds.cover.method} null", f"{options.rule} rule"]
    if options.rounding:
        widened = "widened by" if options.scale == "shift" else "widened for rounding to"
        details.append(f"{widened} {formats.number(options.rounding)}")
    return (
        f"Simultaneous {formats.level(1 - fit.options.alpha)} "
        f"{BOUND_NAMES[fit.options.alternative]}: achieved coverage "
        f"{formats.coverage(bounds.cover.coverage)} ({', '.join(details)})."
    )


def _how_to_read_steps(fit: TrendFit) -> list[str]:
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


def _remarks_on_the_method(fit: Fit) -> list[str]:
    remarks = design.remarks(fit.data)
    if fit.options.use_continuity:
        remarks.append(f"The asymptotic p-values have a {correction(fit.options)}.")
    if "simulated" in fit.pvalues:
        remarks.append(_on_the_simulation(fit))
    return remarks


def _on_the_simulation(fit: Fit) -> str:
    sentence = f"Simulated p-values: {fit.pvalues['simulated'].n_resamples:,} resamples"
    largest_error = fit.mc_stderr.max()
    if not largest_error:  # every p-value is 1
        return f"{sentence}."
    rounded = np.format_float_positional(largest_error, 2, fractional=False, trim="-")
    return f"{sentence}, standard error at most {rounded}."
