"""What a summary says: its header, its rows and the lines beneath them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._fits.base import Fit
from .._fits.quartiles import quartiles
from .._fits.steel import Bounds, SteelFit
from .._fits.trend import TrendFit
from .._typing import EffectScale
from . import caveats, formats, notes
from .header import header, titled
from .letters import letters_of
from .methods import correction
from .summary import Summary, Table

STATISTIC_NAMES = {"two-sided": "max |z|", "greater": "max z", "less": "min z"}
BOUND_NAMES = {"two-sided": "intervals", "greater": "lower bounds", "less": "upper bounds"}


def _each(write: Callable[[Any], str]) -> Callable[[Sequence[Any]], list[str]]:
    return lambda values: list(map(write, values))


# Each column of the frame that is printed, with its heading and format.
_PRINTED: dict[str, tuple[str, Callable[[Sequence[Any]], list[str]]]] = {
    "n": ("n", _each(str)),
    "n1": ("n1", _each(str)),
    "n2": ("n2", _each(str)),
    "mannwhitney": ("W", formats.half_integers),
    "z": ("z", _each(formats.fixed)),
    "shift": ("shift", formats.column),
    "lower": ("lower", formats.column),
    "upper": ("upper", formats.column),
    "relative_effect": ("relative effect", _each(formats.fixed)),
}
_PVALUES = {
    "pvalue_unadjusted": "p step",
    "pvalue_asymptotic": "p asympt.",
    "pvalue_simulated": "p simul.",
    "pvalue_exact": "p exact",
}
_CONTRARY = "yes (!)"


def _verdict_columns(fit: Fit) -> dict[str, Any]:
    return {
        "pvalue": fit.headline.adjusted,
        **{f"pvalue_{method}": found.adjusted for method, found in fit.pvalues.items()},
        "reject": fit.rejected,
    }


def trend_columns(fit: TrendFit) -> dict[str, Any]:
    return {
        "n": np.array(fit.pairs.sizes[1:], dtype=np.int64),
        "z": fit.z,
        "pvalue_unadjusted": fit.unadjusted,
        **_verdict_columns(fit),
    }


def comparison_columns(
    fit: SteelFit, rule: str, rounding: float, scale: EffectScale
) -> tuple[dict[str, Any], Bounds | None]:
    """The table of comparisons as arrays, and its bounds if the response has shifts."""
    statistics = fit.pairs
    n1, n2 = (sizes.astype("int64") for sizes in statistics.pair_sizes)
    columns = {
        **({"n1": n1, "n2": n2} if fit.control is None else {"n": n2}),
        "mannwhitney": statistics.mannwhitney,
        "z": statistics.z,
        **_verdict_columns(fit),
    }
    if fit.data.scale.is_ordinal and scale == "shift":
        return {**columns, "relative_effect": statistics.relative_effects}, None
    bounds = fit.bounds(rule=rule, rounding=rounding, scale=scale)
    return {**columns, scale: bounds.effects, "lower": bounds.lower, "upper": bounds.upper}, bounds


def summary(
    fit: SteelFit, rule: str, rounding: float, scale: EffectScale, title: str | None
) -> Summary:
    columns, bounds = comparison_columns(fit, rule, rounding, scale)
    options = fit.options
    test = {"Tie convention:": options.ties, "Adjustment:": options.adjust}
    head = header(fit, test, STATISTIC_NAMES[options.alternative])
    tables = [head, _comparisons(fit, columns)]
    first, second = ("group1", "group2") if fit.control is None else ("control", "treatment")
    effect = f"Shifts are {second} minus {first}."
    if scale == "ratio":
        effect = f"Ratios are {second} over {first}, so 1 is no effect."
    if fit.data.scale.is_ordinal:
        effect = f"The relative effect is P({first} < {second}) + P(tie)/2."
    adjusted = "P-values are adjusted for the family. " * (len(fit.family) > 1)
    remarks = [adjusted + effect, *_on_the_method(fit)]
    doubted = caveats.on_reporting(fit)
    cautions = [*notes.on_the_verdicts(fit, doubted), *notes.on_the_test(fit)]
    if bounds is not None:
        how = "by" if scale == "shift" else "for rounding to"
        widened = f", widened {how} {formats.number(rounding)}" if rounding else ""
        remarks.append(
            f"Simultaneous {formats.level(1 - fit.options.alpha)} "
            f"{BOUND_NAMES[fit.options.alternative]}: achieved coverage "
            f"{formats.coverage(bounds.cover.coverage)} ({bounds.cover.method} null, "
            f"{rule} rule{widened})."
        )
        cautions += notes.on_the_bounds(fit, bounds, rounding, doubted)
    if fit.control is None and options.two_sided:
        tables.append(_letters(fit))
        remarks.append("Groups that share a letter do not differ significantly.")
    usual = "Steel's test: treatments against a control"
    usual = "Dwass-Steel test: all pairs" if fit.control is None else usual
    return Summary(titled(title, usual), [*tables, _groups(fit)], remarks, cautions)


def trend_summary(fit: TrendFit, title: str | None) -> Summary:
    direction = "rise" if fit.procedure.direction(fit.options) > 0 else "fall"
    test = {"Trend tested:": f"{fit.test.title()}, a {direction}", "Adjustment:": "step-down"}
    head = header(fit, test, "top z")
    remarks = [
        "Each step tests for a trend from the control up to this dose, and does not compare the "
        "dose with the control alone. A dose's adjusted p-value is the largest of its own step's "
        "and those above it. The test assumes a monotone response."
    ]
    if fit.contrary.any():
        remarks.append("(!) The dose itself lies on the other side of the control from the trend.")
    if fit.options.two_sided:
        remarks.append("P-values are one-sided in the direction of the top step, and doubled.")
    return Summary(
        titled(title, f"{fit.procedure_name.title}: doses against a control"),
        [head, _comparisons(fit, trend_columns(fit)), _groups(fit)],
        [*remarks, *_on_the_method(fit)],
        notes.on_the_verdicts(fit, caveats.on_reporting(fit)),
    )


def _comparisons(fit: Fit, columns: dict[str, Any]) -> Table:
    family, labels = fit.family, list(map(formats.label, fit.labels))
    stubs = {"group1": family.first, "group2": family.second}
    if fit.control is not None:
        stubs = {formats.label(fit.data.grouping): family.second}
    headed = [(heading, [labels[group] for group in groups]) for heading, groups in stubs.items()]
    for name, values in columns.items():
        if "ratio" in columns and name in ("ratio", "lower", "upper"):
            headed.append((name, [_ratio(value) for value in values]))
        elif name in _PRINTED:
            headed.append((_PRINTED[name][0], _PRINTED[name][1](values.tolist())))
        elif name in _PVALUES:
            headed.append((_PVALUES[name], [formats.pvalue(p, fit.options.alpha) for p in values]))
        elif name == "reject":
            verdicts = np.where(fit.contrary, _CONTRARY, np.where(values, "yes", "no"))
            headed.append((name, verdicts.tolist()))
    headers, cells = zip(*headed, strict=True)
    rows = list(zip(*cells, strict=True))
    aligns = "l" * len(stubs) + "r" * (len(headers) - len(stubs))
    return Table(headers, tuple(rows[i] for i in fit.rows_by_dose), aligns)


def _ratio(value: float) -> str:
    """Three decimals, and more for a small ratio or rather than round to no effect."""
    if 0 < value < 0.1:
        return np.format_float_positional(value, 3, fractional=False)
    texts = (f"{value:.{places}f}" for places in range(3, 16))
    return next(text for text in texts if value == 1 or float(text) != 1)


def _letters(fit: Fit) -> Table:
    letters = letters_of(fit.family, fit.rejected)
    rows = tuple((formats.label(fit.labels[i]), letters[i]) for i in fit.doses.positions)
    return Table((formats.label(fit.data.grouping), "letters"), rows, "ll")


def _groups(fit: Fit) -> Table:
    data, order = fit.data, fit.doses.positions
    found = [value for i in order for value in quartiles(data.samples[i], data.scale)]
    cells = formats.mixed(found)
    rows = tuple(
        (formats.label(data.labels[i]), str(data.samples[i].size), median, q1, q3)
        for i, q1, median, q3 in zip(order, cells[::3], cells[1::3], cells[2::3], strict=True)
    )
    aligns = "lrlll" if data.scale.is_ordinal and not data.scale.has_nondetects else "lrrrr"
    return Table((formats.label(data.grouping), "n", "median", "Q1", "Q3"), rows, aligns)


def _on_the_method(fit: Fit) -> list[str]:
    remarks, data = [], fit.data
    if data.clusters is not None:
        name, aggregate = data.clusters.unit, data.clusters.aggregate
        remarks.append(
            f"Each {formats.label(name)} is one observation, its {aggregate}, and n counts these."
        )
    if data.strata is not None:
        remarks.append(
            f"Groups are compared only within each {formats.label(data.strata.name)}, with van "
            "Elteren's weights. The medians and quartiles pool the strata."
        )
    if fit.options.use_continuity:
        remarks.append(f"The asymptotic p-values have a {correction(fit.options)}.")
    if (simulated := fit.pvalues.get("simulated")) is not None:
        remarks.append(
            f"Simulated p-values: {simulated.n_resamples:,} resamples, standard error at most "
            f"{np.format_float_positional(fit.mc_stderr.max(), 2, fractional=False)}."
        )
    return remarks
