"""The tables in the summary of one fit: the comparisons and the letters."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from .._fits.base import Fit
from .._typing import Array
from . import formats
from .letters import letters_of
from .summary import Table

# The headings that differ from the column's name in `summary_frame`.
_HEADINGS = {
    "mannwhitney": "W",
    "relative_effect": "relative effect",
    "pvalue_unadjusted": "p step",
    "pvalue_asymptotic": "p asympt.",
    "pvalue_simulated": "p simul.",
    "pvalue_exact": "p exact",
}
_EFFECT_COLUMNS = ("shift", "ratio", "lower", "upper")
_REJECTED_AGAINST_TREND = "yes (!)"


def comparisons_table(
    fit: Fit, columns: Mapping[str, Array], shift_decimals: Sequence[int] = ()
) -> Table:
    """A row for each comparison, in the order of the doses.

    `columns` are those of `summary_frame`. `shift_decimals` has the decimals of each comparison's
    shift and bounds, or is empty to show them in full.
    """
    labels = [formats.label(label) for label in fit.labels]
    firsts = [labels[group] for group in fit.family.first]
    seconds = [labels[group] for group in fit.family.second]
    if fit.control is None:
        headers = ["group1", "group2"]
        cells = [firsts, seconds]
    else:
        headers = [formats.label(fit.data.grouping)]
        cells = [seconds]
    aligns = "l" * len(headers)

    effects = _printed_effects(columns, shift_decimals)
    for name in columns:
        if name != "pvalue":  # which repeats the column of the headline method
            headers.append(_HEADINGS.get(name, name))
            if name in effects:
                cells.append(effects[name])
            else:
                cells.append(_printed_column(fit, name, columns[name].tolist()))
            aligns += "r"
    rows = list(zip(*cells, strict=True))
    return Table(tuple(headers), tuple(rows[i] for i in fit.rows_by_dose), aligns)


def _printed_column(fit: Fit, name: str, values: list[float]) -> list[str]:
    if name.startswith("pvalue_"):
        return [formats.pvalue(p, fit.options.alpha) for p in values]
    if name == "reject":
        verdicts = np.where(values, "yes", "no")
        return np.where(fit.contrary, _REJECTED_AGAINST_TREND, verdicts).tolist()
    if name in ("n", "n1", "n2"):
        return list(map(str, values))
    if name == "mannwhitney":
        return formats.half_integers(values)
    return list(map(formats.fixed, values))  # z, or the relative effect


def _printed_effects(
    columns: Mapping[str, Array], shift_decimals: Sequence[int]
) -> dict[str, list[str]]:
    """The estimates and their bounds, by column."""
    effects = {name: columns[name].tolist() for name in _EFFECT_COLUMNS if name in columns}
    if "ratio" in effects:
        return {name: list(map(formats.ratio, values)) for name, values in effects.items()}
    if not shift_decimals:
        return _with_common_decimals(effects)
    return {
        name: list(map(formats.rounded, values, shift_decimals)) for name, values in effects.items()
    }


def _with_common_decimals(effects: Mapping[str, list[float]]) -> dict[str, list[str]]:
    """Shifts have the decimals of their bounds. But whole bounds, as on counts, stay whole."""
    bounds = [*effects.get("lower", ()), *effects.get("upper", ())]
    if all(bound.is_integer() or math.isinf(bound) for bound in bounds):
        return {name: formats.column(values) for name, values in effects.items()}
    cells = iter(formats.column([value for values in effects.values() for value in values]))
    return {name: list(islice(cells, len(values))) for name, values in effects.items()}


def letters_table(fit: Fit) -> Table:
    letters = letters_of(fit.family, fit.rejected)
    rows = tuple((formats.label(fit.labels[i]), letters[i]) for i in fit.doses.positions)
    return Table((formats.label(fit.data.grouping), "letters"), rows, "ll")
