"""Each comparison's effect, with its simultaneous bounds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._analysis.steel import SteelAnalysis
from ..._inference.relative_effects import LEAST_SIZE_FOR_SCORE
from ..._typing import FloatArray
from .. import formats
from ..contents import BOUND_NAMES
from . import canvas, ticks
from .canvas import GUIDE, PLAIN, SIGNIFICANT, Pen

_FILLED = "(filled: significant by the rank test)"
_AXES_WIDTH, _LABEL_WIDTH = 330.0, 230.0


def shifts(ax: Any, analysis: SteelAnalysis) -> Any:
    data, bounds = analysis.data, analysis.bounds()
    name = f"Shift in {data.response}{' (seconds)' if data.scale.is_duration else ''}"
    basis = f"coverage {formats.coverage(bounds.cover.coverage)}, {bounds.cover.method} null"
    ax = _draw(ax, analysis, (analysis.shifts, bounds.lower, bounds.upper), 0.0, name, basis)
    return canvas.figure_of(ax)


def relative_effects(ax: Any, analysis: SteelAnalysis) -> Any:
    method = "score" if min(analysis.pairs.sizes) >= LEAST_SIZE_FOR_SCORE else "logit"
    table = analysis.relative_effects(method).columns
    columns = [table[name] for name in ("estimate", "lower", "upper")]
    name = f"Relative effect on {analysis.data.response}"
    ax = _draw(ax, analysis, columns, 0.5, name, f"by the {method} method")
    ax.set_xlim(-0.02, 1.02)
    return canvas.figure_of(ax)


def _draw(
    ax: Any,
    analysis: SteelAnalysis,
    columns: Sequence[FloatArray],
    neutral: float,
    name: str,
    basis: str,
) -> Any:
    options, rows, pen = analysis.options, analysis.rows_by_dose, canvas.pen_for(analysis)
    names = [_pair_name(analysis, pen, row) for row in rows]
    footer = f"{pen.wrap(name, _AXES_WIDTH)}\n{_FILLED}{canvas.caveats(analysis, pen, _AXES_WIDTH)}"
    slot = max(map(pen.height, names)) + 5
    ax = canvas.axes(
        ax,
        _AXES_WIDTH + 40 + max(map(pen.width, names)),
        90 + pen.height(footer) + max(slot * len(rows), 70),
    )
    edges, rejected = canvas.span(np.append(columns, neutral), 0.12), analysis.rejected
    for place, row in enumerate(rows):
        estimate, *ends = (column[row] for column in columns)
        colour = SIGNIFICANT if rejected[row] else PLAIN
        drawn = np.clip(ends, *edges)
        ax.plot(drawn, [place, place], color=colour)
        for end, position in zip(ends, drawn, strict=True):
            marker = {-np.inf: "<", np.inf: ">"}.get(end, "|")
            ax.plot(position, place, marker=marker, markersize=8, color=colour)
        fill = colour if rejected[row] else "white"
        ax.plot(np.clip(estimate, *edges), place, "o", color=colour, markerfacecolor=fill)
    ax.axvline(neutral, color=GUIDE, linewidth=0.8, linestyle="--", zorder=0)
    level = f"Simultaneous {formats.level(1 - options.alpha)} {BOUND_NAMES[options.alternative]}"
    ax.set(ylim=(len(rows) - 0.4, -0.6), xlabel=footer, yticks=[])
    ax.set_title(f"{level}\n{basis}", size="medium")
    ax.locator_params(axis="x", nbins=6)
    pen.finish(ax)
    ticks.label_rows(ax, pen, names, canvas.extent(ax)[1] / (len(rows) + 0.2))
    return ax


def _pair_name(analysis: SteelAnalysis, pen: Pen, row: int) -> str:
    first, second = (formats.label(analysis.labels[g]) for g in analysis.family.pairs[row])
    if "\n" not in (name := pen.wrap(f"{second} vs {first}", _LABEL_WIDTH)):
        return name
    return f"{pen.wrap(second, _LABEL_WIDTH)}\n{pen.wrap(f'vs {first}', _LABEL_WIDTH)}"
