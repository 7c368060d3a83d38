"""The summary of one fit: which tables it has, and the remarks and notes beneath them."""

from typing import NamedTuple

import numpy as np

from .._fits.base import Fit
from .._fits.steel import Bounds, SteelFit
from .._fits.trend import TrendFit
from .._typing import Array, EffectScale
from . import caveats, design, formats, notes, remarks, repeat
from .decimals import response_decimals, shift_decimals
from .groups import groups_table
from .header import header
from .hidden_effect import at_noec
from .methods import methods_text
from .noec import conclusion
from .numbering import exceed_a_page, numbered
from .options import FitSummaryOptions, SteelSummaryOptions
from .summary import Summary, Table
from .tables import comparisons_table, letters_table

STATISTIC_NAMES = {"two-sided": "max |z|", "greater": "max z", "less": "min z"}


class _OwnParts(NamedTuple):
    """The parts of a summary that differ between Steel's test and a trend test."""

    header: Table
    tables: dict[str, Table]  # by subject
    remarks: list[str]
    notes: list[str]
    has_simulated_bounds: bool = False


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
    top = header(fit, procedure_fields, STATISTIC_NAMES[fit.options.alternative])
    tables = {"Comparisons": comparisons_table(fit, columns, decimals_by_row)}
    fit_remarks = [remarks.on_the_effects(fit, options.scale), *remarks.on_the_method(fit)]
    fit_caveats = caveats.on_reporting(fit)
    fit_notes = notes.on_the_verdicts(fit, fit_caveats)

    if bounds is not None:
        fit_remarks.append(remarks.on_the_bounds(fit, bounds, options))
        fit_notes += notes.on_the_bounds(fit, bounds, options.rounding, fit_caveats)
    if set(decimals_by_row) - {decimals}:
        fit_remarks.append(remarks.ON_MORE_DECIMALS)
    if fit.control is None and fit.options.two_sided:
        tables["Letters"] = letters_table(fit)
        fit_remarks.append("Groups that share a letter do not differ significantly.")
    has_simulated_bounds = bounds is not None and bounds.cover.method == "simulated"
    parts = _OwnParts(top, tables, fit_remarks, fit_notes, has_simulated_bounds)
    return _completed(parts, fit, options, options.rounding)


def trend_summary(fit: TrendFit, options: FitSummaryOptions) -> Summary:
    direction = "rise" if fit.procedure.direction(fit.options) > 0 else "fall"
    procedure_fields = {
        "Trend tested:": f"{fit.test.title()}, a {direction}",
        "Adjustment:": "step-down",
    }
    parts = _OwnParts(
        header(fit, procedure_fields, "top z"),
        {"Steps": comparisons_table(fit, trend_columns(fit))},
        [*remarks.on_the_steps(fit), *remarks.on_the_method(fit)],
        notes.on_the_verdicts(fit, caveats.on_reporting(fit)),
    )
    return _completed(parts, fit, options)


def _completed(
    parts: _OwnParts, fit: Fit, options: FitSummaryOptions, rounding: float = 0.0
) -> Summary:
    """Add what every test has: the groups, any NOEC and methods, and how to repeat the report."""
    groups, on_the_groups = groups_table(fit.data, options.cells or "median", options.digits)
    tables = [*parts.tables.values(), groups]
    if exceed_a_page(tables):
        tables = numbered(tables, [*parts.tables, "Groups"])
    all_remarks, all_notes = [*parts.remarks, *on_the_groups], parts.notes
    has_simulated_bounds = parts.has_simulated_bounds

    if options.noec:  # it is the report's conclusion, so it stands first beneath the tables
        found = conclusion(fit)
        on_the_noec = [f"{formats.label(found.doses)}."]
        if hidden := at_noec(fit, found.doses, options.digits, rounding):
            on_the_noec.append(hidden.sentence(fit.options.alpha))
            has_simulated_bounds |= hidden.effect.is_simulated
        all_remarks = on_the_noec + all_remarks
        all_notes = [*all_notes, *found.warnings.values()]  # a summary drops repeated notes
    if options.methods:
        all_remarks.append(f"Methods: {methods_text(fit)}")
    all_remarks.append(repeat.fit_line(fit, has_simulated_bounds=has_simulated_bounds))
    title = options.title_or(_usual_title(fit))
    return Summary(title, [parts.header, *tables], all_remarks, all_notes)


def _usual_title(fit: Fit) -> str:
    name = fit.procedure_name
    if fit.control is None:
        return f"{name.title}: all pairs"
    return f"{name.title}: {'doses' if name.is_trend else 'treatments'} against a control"
