"""The plot of intervals: a row for each comparison, with its effect and simultaneous bounds."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._fits.steel import SteelFit
from ..._procedures.relative_effects import LEAST_SIZE_FOR_SCORE
from ..._typing import EffectScale, FloatArray
from .. import caveats, formats
from ..remarks import BOUND_NAMES
from . import canvas, ticks
from .canvas import DATA_COLOUR, GUIDE_COLOUR, SIGNIFICANT_COLOUR, Edges
from .lettering import Lettering, caveat_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FILL_EXPLANATION = "(filled: significant by the rank test)"
_AXES_WIDTH = 330.0
_LEAST_AXES_HEIGHT = 70
_NAME_LINE_LENGTH = 230.0
_ROW_GAP = 5
_END_PADDING = 0.1  # in slots, beyond the first row's slot and the last row's
_EDGE_MARGIN = 0.12  # as a share of the range of the finite values
_MOST_TICK_INTERVALS = 6
# The space that a new figure has around its axes, besides the names and the axis label.
_SIDE_MARGINS = 40
_TITLE_AND_TICKS_HEIGHT = 90


class _Intervals(NamedTuple):
    """What is plotted. Each array has shape (n_comparisons,), in the family's order."""

    estimates: FloatArray
    lower: FloatArray
    upper: FloatArray
    no_effect: float
    name: str  # of the effect, for the axis label
    basis: str  # how the bounds were found, for the title
    is_ratio: bool = False


def draw_effects(ax: "Axes | None", fit: SteelFit, scale: EffectScale) -> "Figure":
    """Shifts on a linear axis, or ratios on a logarithmic axis."""
    bounds = fit.bounds(scale=scale)
    is_ratio = scale == "ratio"
    response = fit.data.response
    unit = " (seconds)" if fit.data.scale.is_duration else ""
    intervals = _Intervals(
        bounds.effects,
        bounds.lower,
        bounds.upper,
        no_effect=bounds.no_effect,
        name=f"Ratio of {response}" if is_ratio else f"Shift in {response}{unit}",
        basis=f"coverage {formats.coverage(bounds.cover.coverage)}, {bounds.cover.method} null",
        is_ratio=is_ratio,
    )
    return canvas.figure_of(_draw_intervals(ax, fit, intervals))


def draw_relative_effects(ax: "Axes | None", fit: SteelFit) -> "Figure":
    """Relative effects, on an axis that shows their whole range from 0 to 1."""
    method = "score" if min(fit.pairs.sizes) >= LEAST_SIZE_FOR_SCORE else "logit"
    columns = fit.relative_effects(method).columns
    intervals = _Intervals(
        columns["estimate"],
        columns["lower"],
        columns["upper"],
        no_effect=0.5,
        name=f"Relative effect on {fit.data.response}",
        basis=f"by the {method} method",
    )
    ax = _draw_intervals(ax, fit, intervals)
    ax.set_xlim(-0.02, 1.02)
    return canvas.figure_of(ax)


def _draw_intervals(ax: "Axes | None", fit: SteelFit, intervals: _Intervals) -> "Axes":
    """A named row for each comparison, in dose order from the top, and a line at no effect."""
    lettering = Lettering.for_fit(fit)
    names = [_comparison_name(fit, lettering, comparison) for comparison in fit.rows_by_dose]
    effect_name = lettering.wrap(intervals.name, _AXES_WIDTH)
    cautions = caveat_lines(caveats.on_reporting(fit), lettering, _AXES_WIDTH)
    x_label = "\n".join([effect_name, _FILL_EXPLANATION, *cautions])
    if ax is None:
        ax = _new_axes(lettering, names, x_label)

    edges = _set_up_x_axis(ax, intervals)
    rejected = fit.rejected
    for y, comparison in enumerate(fit.rows_by_dose):
        _draw_row(ax, y, intervals, comparison, edges, is_significant=rejected[comparison])
    ax.axvline(intervals.no_effect, color=GUIDE_COLOUR, linewidth=0.8, linestyle="--", zorder=0)

    top_to_bottom = (len(names) - 0.5 + _END_PADDING, -0.5 - _END_PADDING)
    ax.set(ylim=top_to_bottom, xlabel=x_label, yticks=[])
    ax.set_title(f"{lettering.wrap(_title(fit), _AXES_WIDTH)}\n{intervals.basis}", size="medium")
    lettering.set_fonts(ax)
    slot = canvas.measure_axes(ax).height / (len(names) + 2 * _END_PADDING)
    ticks.label_rows(ax, lettering, names, slot)
    return ax


def _new_axes(lettering: Lettering, names: list[str], x_label: str) -> "Axes":
    slot = max(map(lettering.height, names)) + _ROW_GAP
    axes_height = max(slot * len(names), _LEAST_AXES_HEIGHT)
    return canvas.new_axes(
        width=_AXES_WIDTH + _SIDE_MARGINS + max(map(lettering.width, names)),
        height=_TITLE_AND_TICKS_HEIGHT + lettering.height(x_label) + axes_height,
    )


def _title(fit: SteelFit) -> str:
    options = fit.options
    title = f"Simultaneous {formats.level(1 - options.alpha)} {BOUND_NAMES[options.alternative]}"
    if fit.data.strata is not None:
        title += f", within each {fit.data.strata.name}"
    return title


def _comparison_name(fit: SteelFit, lettering: Lettering, comparison: int) -> str:
    """As in "High vs Control". A name that needs several lines also breaks before "vs"."""
    first, second = (formats.label(fit.labels[group]) for group in fit.family.pairs[comparison])
    name = lettering.wrap(f"{second} vs {first}", _NAME_LINE_LENGTH)
    if "\n" not in name:
        return name
    return "\n".join(lettering.wrap(part, _NAME_LINE_LENGTH) for part in (second, f"vs {first}"))


def _set_up_x_axis(ax: "Axes", intervals: _Intervals) -> Edges:
    """Choose the scale and the ticks, and return the edges, where open ends are drawn."""
    values = np.concatenate(
        [intervals.estimates, intervals.lower, intervals.upper, [intervals.no_effect]]
    )
    if not intervals.is_ratio:
        ax.locator_params(axis="x", nbins=_MOST_TICK_INTERVALS)
        return canvas.edges_around(values, _EDGE_MARGIN)
    log_edges = canvas.edges_around(np.log(values[values > 0]), _EDGE_MARGIN)
    edges = Edges(*np.exp(log_edges))
    _set_up_ratio_axis(ax, edges)
    return edges


def _set_up_ratio_axis(ax: "Axes", edges: Edges) -> None:
    """A logarithmic axis, labelled in plain numbers, that always has a tick at 1."""
    from matplotlib import ticker

    ax.set_xscale("log")
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    n_decades = np.log10(edges.high) - np.log10(edges.low)
    if n_decades < np.log10(4):
        # Too few round logarithms fall inside, so the ticks are the multiples of a step. The step
        # is at most 1 on so short an axis, and each of these steps divides 1.
        ax.xaxis.set_major_locator(ticker.MaxNLocator(_MOST_TICK_INTERVALS, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter("{x:.12g}")
        return

    multiples: tuple[float, ...] = (1,)
    if n_decades <= np.log10(15):
        multiples = (1, 1.5, 2, 3, 5, 7)
    elif n_decades <= np.log10(300):
        multiples = (1, 2, 5)
    # Left to itself, matplotlib thins out the decades of a long axis, and may skip 1. Here the base
    # does the thinning, and `numticks` is too large to do any.
    base = 10 ** np.ceil(n_decades / _MOST_TICK_INTERVALS)
    ax.xaxis.set_major_locator(ticker.LogLocator(base, subs=multiples, numticks=100))
    ax.xaxis.set_major_formatter("{x:g}")


def _draw_row(
    ax: "Axes", y: int, intervals: _Intervals, comparison: int, edges: Edges, is_significant: bool
) -> None:
    """A line between the bounds, and a dot at the estimate. An open end is an arrowhead."""
    colour = SIGNIFICANT_COLOUR if is_significant else DATA_COLOUR
    least_possible = 0.0 if intervals.is_ratio else -np.inf
    arrowheads = {least_possible: "<", np.inf: ">"}

    bounds = [intervals.lower[comparison], intervals.upper[comparison]]
    ends = np.clip(bounds, *edges)
    ax.plot(ends, [y, y], color=colour)
    for bound, x in zip(bounds, ends, strict=True):
        ax.plot(x, y, marker=arrowheads.get(bound, "|"), markersize=8, color=colour)

    estimate = intervals.estimates[comparison]
    x = np.clip(estimate, *edges)
    is_off_log_axis = intervals.is_ratio and estimate in (0, np.inf)
    if is_off_log_axis:
        text = "0" if estimate == 0 else "\N{INFINITY}"
        ax.annotate(text, (x, y), (0, 5), textcoords="offset points", ha="center", color=colour)
    else:
        ax.plot(x, y, "o", color=colour, markerfacecolor=colour if is_significant else "white")
