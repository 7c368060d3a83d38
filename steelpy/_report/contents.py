"""What a summary says: its header, its rows and the lines beneath them."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from .._analysis.steel import SteelAnalysis
from .._inference.bounds import Bounds
from . import formats, notes
from .letters import letters_of
from .summary import Summary, Table

STATISTIC_NAMES = {"two-sided": "max |z|", "greater": "max z", "less": "min z"}
BOUND_NAMES = {"two-sided": "intervals", "greater": "lower bounds", "less": "upper bounds"}
_MOST_SIZES_LISTED = 6

# Each column of the frame that is printed, with its heading and format.
_PRINTED: dict[str, tuple[str, Callable[[Any], str]]] = {
    "n": ("n", str),
    "n1": ("n1", str),
    "n2": ("n2", str),
    "mannwhitney": ("W", formats.half_integer),
    "z": ("z", formats.fixed),
    "pvalue_asymptotic": ("p asympt.", formats.pvalue),
    "pvalue_simulated": ("p simul.", formats.pvalue),
    "pvalue_exact": ("p exact", formats.pvalue),
    "reject": ("reject", lambda rejected: "yes" if rejected else "no"),
    "shift": ("shift", formats.number),
    "lower": ("lower", formats.number),
    "upper": ("upper", formats.number),
    "relative_effect": ("relative effect", formats.fixed),
}


def comparison_columns(
    analysis: SteelAnalysis, rule: str, rounding: float
) -> tuple[dict[str, Any], Bounds | None]:
    """The table of comparisons as arrays, and its bounds if the response has shifts."""
    statistics = analysis.statistics
    n1, n2 = (sizes.astype("int64") for sizes in statistics.pair_sizes)
    columns = {
        **({"n1": n1, "n2": n2} if analysis.control is None else {"n": n2}),
        "mannwhitney": statistics.mannwhitney,
        "z": statistics.z,
        "pvalue": analysis.headline.adjusted,
        **{f"pvalue_{method}": found.adjusted for method, found in analysis.pvalues.items()},
        "reject": analysis.rejected(),
    }
    if analysis.data.scale.is_ordinal:
        return {**columns, "relative_effect": statistics.relative_effects}, None
    bounds = analysis.bounds(analysis.options, None, rule, rounding)
    return {
        **columns,
        "shift": analysis.shifts,
        "lower": bounds.lower,
        "upper": bounds.upper,
    }, bounds


def summary(analysis: SteelAnalysis, rule: str, rounding: float) -> Summary:
    columns, bounds = comparison_columns(analysis, rule, rounding)
    tables = [_header(analysis), _comparisons(analysis, columns)]
    remarks, cautions = _remarks(analysis), notes.on_the_test(analysis)
    if bounds is not None:
        widened = f", widened by {formats.number(rounding)}" if rounding else ""
        remarks.append(
            f"Simultaneous {formats.level(1 - analysis.options.alpha)} "
            f"{BOUND_NAMES[analysis.options.alternative]}: achieved coverage "
            f"{formats.coverage(bounds.coverage)} ({bounds.method} null, {rule} rule{widened})."
        )
        cautions += notes.on_the_bounds(analysis, bounds, rounding)
    if analysis.control is not None:
        return Summary("Steel's test: treatments against a control", tables, remarks, cautions)
    if analysis.options.two_sided:
        tables.append(_letters(analysis))
        remarks.append("Groups that share a letter do not differ significantly.")
    return Summary("Dwass-Steel test: all pairs", tables, remarks, cautions)


def _header(analysis: SteelAnalysis) -> Table:
    data, options, sizes = analysis.data, analysis.options, analysis.statistics.sizes
    shown = sorted(analysis.doses.positions, key=lambda position: position != analysis.control)
    listed = ", ".join(str(data.samples[position].size) for position in shown)
    if len(sizes) > _MOST_SIZES_LISTED:
        listed = f"{sizes[0]} each" if len(set(sizes)) == 1 else f"{min(sizes)} to {max(sizes)}"
    distinct = f"{len(data.ties)} distinct value{'s' * (len(data.ties) > 1)}"
    left = {
        "Response:": formats.label(data.response),
        "Groups:": f"{formats.label(data.grouping)} ({len(sizes)} levels)",
        "Control:": f"{formats.label(analysis.labels[0])} (n = {sizes[0]})",
        "Observations:": str(sum(sizes)),
        "Group sizes:": listed,
        "Ties:": distinct if analysis.statistics.has_ties else "none",
        "Rows dropped:": str(data.n_dropped),
    }
    if analysis.control is None:
        del left["Control:"]
    right = {
        "Alternative:": options.alternative,
        "Method:": analysis.method + (" (chosen by auto)" if analysis.requested == "auto" else ""),
        "Tie convention:": options.ties,
        "Adjustment:": options.adjust,
        "Alpha:": f"{options.alpha:g}",
        f"Statistic ({STATISTIC_NAMES[options.alternative]}):": formats.fixed(analysis.statistic),
        "Overall p-value:": formats.pvalue(analysis.headline.overall),
    }
    rows = zip_longest(left.items(), right.items(), fillvalue=("", ""))
    return Table((), tuple((*first, *second) for first, second in rows), "llll")


def _comparisons(analysis: SteelAnalysis, columns: dict[str, Any]) -> Table:
    family, labels = analysis.statistics.family, list(map(formats.label, analysis.labels))
    stubs = {"group1": family.first, "group2": family.second}
    if analysis.control is not None:
        stubs = {formats.label(analysis.data.grouping): family.second}
    printed = [name for name in columns if name in _PRINTED]
    cells = [[labels[group] for group in groups] for groups in stubs.values()]
    cells += [list(map(_PRINTED[name][1], columns[name].tolist())) for name in printed]
    headers = (*stubs, *(_PRINTED[name][0] for name in printed))
    rows = list(zip(*cells, strict=True))
    return Table(
        headers,
        tuple(rows[i] for i in analysis.rows_by_dose),
        "l" * len(stubs) + "r" * len(printed),
    )


def _letters(analysis: SteelAnalysis) -> Table:
    letters = letters_of(analysis.statistics.family, analysis.rejected())
    rows = tuple((formats.label(analysis.labels[i]), letters[i]) for i in analysis.doses.positions)
    return Table((formats.label(analysis.data.grouping), "letters"), rows, "ll")


def _remarks(analysis: SteelAnalysis) -> list[str]:
    first, second = ("group1", "group2") if analysis.control is None else ("control", "treatment")
    effect = f"Shifts are {second} minus {first}."
    if analysis.data.scale.is_ordinal:
        effect = f"The relative effect is P({first} < {second}) + P(tie)/2."
    remarks = [f"P-values are adjusted for the family. {effect}"]
    if analysis.options.use_continuity:
        remarks.append("The asymptotic p-values have a continuity correction.")
    if "simulated" in analysis.pvalues:
        remarks.append(
            f"Simulated p-values: {analysis.pvalues['simulated'].n_resamples:,} resamples, "
            "standard error at "
            f"most {analysis.mc_stderr.max():.1e}."
        )
    return remarks
