"""Each comparison's effect, with its simultaneous bounds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._fits.steel import SteelFit
from ..._procedures.relative_effects import LEAST_SIZE_FOR_SCORE
from ..._typing import EffectScale, FloatArray
from .. import formats
from ..contents import BOUND_NAMES
from . import canvas, ticks
from .canvas import GUIDE, PLAIN, SIGNIFICANT, Pen

_FILLED = "(filled: significant by the rank test)"
_AXES_WIDTH, _LABEL_WIDTH = 330.0, 230.0


def effects(ax: Any, fit: SteelFit, scale: EffectScale) -> Any:
    data, bounds = fit.data, fit.bounds(scale=scale)
    name = f"Shift in {data.response}{' (seconds)' if data.scale.is_duration else ''}"
    name = f"Ratio of {data.response}" if scale == "ratio" else name
    basis = f"coverage {formats.coverage(bounds.cover.coverage)}, {bounds.cover.method} null"
    ax = _draw(ax, fit, (bounds.effects, bounds.lower, bounds.upper), bounds.no_effect, name, basis)
    return canvas.figure_of(ax)


def relative_effects(ax: Any, fit: SteelFit) -> Any:
    method = "score" if min(fit.pairs.sizes) >= LEAST_SIZE_FOR_SCORE else "logit"
    table = fit.relative_effects(method).columns
    columns = [table[name] for name in ("estimate", "lower", "upper")]
    name = f"Relative effect on {fit.data.response}"
    ax = _draw(ax, fit, columns, 0.5, name, f"by the {method} method")
    ax.set_xlim(-0.02, 1.02)
    return canvas.figure_of(ax)


def _draw(
    ax: Any,
    fit: SteelFit,
    columns: Sequence[FloatArray],
    neutral: float,
    name: str,
    basis: str,
) -> Any:
    options, rows, pen = fit.options, fit.rows_by_dose, canvas.pen_for(fit)
    names = [_pair_name(fit, pen, row) for row in rows]
    footer = f"{pen.wrap(name, _AXES_WIDTH)}\n{_FILLED}{canvas.caveat_lines(fit, pen, _AXES_WIDTH)}"
    slot = max(map(pen.height, names)) + 5
    ax = canvas.axes(
        ax,
        _AXES_WIDTH + 40 + max(map(pen.width, names)),
        90 + pen.height(footer) + max(slot * len(rows), 70),
    )
    values, rejected, is_ratio = np.append(columns, neutral), fit.rejected, neutral == 1
    edges = _log_axis(ax, values) if is_ratio else canvas.span(values, 0.12)
    arrows = {0.0 if is_ratio else -np.inf: "<", np.inf: ">"}
    for place, row in enumerate(rows):
        estimate, *ends = (column[row] for column in columns)
        colour = SIGNIFICANT if rejected[row] else PLAIN
        drawn = np.clip(ends, *edges)
        ax.plot(drawn, [place, place], color=colour)
        for end, position in zip(ends, drawn, strict=True):
            marker = arrows.get(end, "|")
            ax.plot(position, place, marker=marker, markersize=8, color=colour)
        fill = colour if rejected[row] else "white"
        if is_ratio and estimate in arrows:  # a logarithmic axis has no place for it
            text, at = "\u221e" if estimate else "0", (np.clip(estimate, *edges), place)
            ax.annotate(text, at, (0, 5), textcoords="offset points", ha="center", color=colour)
        else:
            ax.plot(np.clip(estimate, *edges), place, "o", color=colour, markerfacecolor=fill)
    ax.axvline(neutral, color=GUIDE, linewidth=0.8, linestyle="--", zorder=0)
    level = f"Simultaneous {formats.level(1 - options.alpha)} {BOUND_NAMES[options.alternative]}"
    if (strata := fit.data.strata) is not None:
        level += f", within each {strata.name}"
    ax.set(ylim=(len(rows) - 0.4, -0.6), xlabel=footer, yticks=[])
    ax.set_title(f"{pen.wrap(level, _AXES_WIDTH)}\n{basis}", size="medium")
    if not is_ratio:
        ax.locator_params(axis="x", nbins=6)
    pen.finish(ax)
    ticks.label_rows(ax, pen, names, canvas.extent(ax)[1] / (len(rows) + 0.2))
    return ax


def _log_axis(ax: Any, values: FloatArray) -> tuple[float, float]:
    """Labelled in plain numbers. Returns the places at which 0 and infinity are drawn."""
    from matplotlib import ticker

    low, high = np.exp(canvas.span(np.log(values[values > 0]), 0.12))
    ax.set_xscale("log")
    steps = (1.0,) if high > 300 * low else (1, 2, 5) if high > 15 * low else (1, 1.5, 2, 3, 5, 7)
    is_narrow = high < 4 * low  # too few round logarithms fall inside
    ax.xaxis.set_major_locator(
        ticker.MaxNLocator(6) if is_narrow else ticker.LogLocator(subs=steps)
    )
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    return low, high


def _pair_name(fit: SteelFit, pen: Pen, row: int) -> str:
    first, second = (formats.label(fit.labels[g]) for g in fit.family.pairs[row])
    if "\n" not in (name := pen.wrap(f"{second} vs {first}", _LABEL_WIDTH)):
        return name
    return f"{pen.wrap(second, _LABEL_WIDTH)}\n{pen.wrap(f'vs {first}', _LABEL_WIDTH)}"
