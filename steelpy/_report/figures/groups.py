"""The observations by group, with their medians and the verdicts."""

from typing import Any

import numpy as np

from ..._data.numbers import parse_limit
from ..._fits.base import Fit
from ..._fits.quartiles import quartiles
from ..._ranks.samples import Sample
from ..._ranks.scale import Scale
from ..._typing import FloatArray
from .. import formats
from ..methods import TEST_NAMES, kind_of
from . import canvas, marks, ticks
from .canvas import GUIDE, PLAIN

_MOST_DOTS = 200
_SWARM_ROWS = 45
# In points: the axes' height, their least width, and the most at which labels stay upright.
_HEIGHT, _NARROWEST, _WIDEST = 210.0, 390.0, 660.0
_LEAST_SLOT = 48.0


def groups(ax: Any, fit: Fit, kind: str | None) -> Any:
    data, order, pen = fit.data, fit.doses.positions, canvas.pen_for(fit)
    labels, samples = [data.labels[i] for i in order], [data.samples[i] for i in order]
    verdicts, n_slots = marks.marks_for(fit, kind), len(order) + 0.2
    categories = () if data.scale.has_nondetects else data.scale.categories or ()
    grades = [pen.wrap(grade, 110) for grade in categories]
    slot = max(ticks.slot_needed(pen, labels, _WIDEST / n_slots), _LEAST_SLOT, _NARROWEST / n_slots)
    footer = pen.wrap(data.grouping, _NARROWEST) + canvas.caveat_lines(fit, pen, _NARROWEST)
    beneath = ticks.depth_needed(pen, labels, slot) + pen.height(footer) + pen.height("")
    ax = canvas.axes(
        ax,
        slot * n_slots + 60 + max(map(pen.width, grades), default=20),
        _HEIGHT + beneath + verdicts.height(pen) + 60,
    )
    _draw_observations(ax, fit, samples)
    unit = " (seconds)" if data.scale.is_duration else ""
    ax.set(xlim=(-0.6, len(order) - 0.4), xticks=[], xlabel=footer)
    ax.set_ylabel(pen.wrap(data.response + unit, _HEIGHT))
    if grades:
        ticks.label_rows(ax, pen, grades, 0.7 * _HEIGHT / len(grades))
    pen.finish(ax)

    width = canvas.extent(ax)[0]
    ticks.label_columns(ax, pen, labels, [f"n = {s.size:,}" for s in samples], width / n_slots)
    marks.draw(ax, pen, verdicts, width / n_slots)
    title = _title(fit, verdicts.legend, max(s.size for s in samples) > _MOST_DOTS)
    ax.set_title(
        "\n".join(pen.wrap(line, width) for line in title),
        pad=verdicts.height(pen) + 5,
        size="medium",
    )
    return pen.finish(ax)


def _title(fit: Fit, legend: str, is_thinned: bool) -> list[str]:
    test = f"{TEST_NAMES[kind_of(fit)]} ({fit.options.alternative}, {fit.method})"
    if (strata := fit.data.strata) is not None:
        test += f", within each {strata.name}; the points pool them"
    if (clusters := fit.data.clusters) is not None:
        test += f"; a point is the {clusters.aggregate} of one {clusters.unit}"
    thinned = f"; large groups as {_MOST_DOTS} quantiles" if is_thinned else ""
    return [test, f"Bars are medians; {legend}{thinned}"]


def _draw_observations(ax: Any, fit: Fit, samples: list[Sample]) -> None:
    scale = fit.data.scale
    shown = [_heights(_dots(sample), scale) for sample in samples]
    medians = [quartiles(sample, scale)[1] for sample in samples]
    bounds = [_bound(median, scale) for median in medians]
    edges = canvas.span(np.concatenate([*shown, [x for x in bounds if x is not None]]), 0.08)
    for place, values in enumerate(shown):
        heights = np.clip(values, *edges)
        across = place + _swarm(heights, edges)
        kinds = {"o": np.isfinite(values), "^": values == np.inf, "v": values == -np.inf}
        for marker, chosen in kinds.items():
            if chosen.any():
                style = {"marker": marker, "alpha": 0.7, "linewidths": 0}
                ax.scatter(across[chosen], heights[chosen], 18, PLAIN, **style)
        _draw_median(ax, place, medians[place], scale, edges)
    if scale.has_nondetects:
        _label_limits(ax, scale.categories or (), edges)


def _bound(median: Any, scale: Scale) -> float | None:
    """The number in a median that lies between a measured value and a non-detect."""
    is_bound = isinstance(median, str) and median not in (scale.categories or ())
    return limit.number if is_bound and (limit := parse_limit(median)) else None


def _draw_median(ax: Any, place: int, median: Any, scale: Scale, edges: tuple) -> None:
    """One that is known only by a bound is dashed, and has that bound beside it."""
    style, categories = "-", scale.categories or ()
    if (bound := _bound(median, scale)) is not None:
        label = {"xytext": (0, 2), "textcoords": "offset points", "ha": "center", "size": "small"}
        ax.annotate(median, (place, bound), **label)
        style, median = "--", bound
    elif isinstance(median, str) and median not in categories:  # between the two limits
        return
    elif categories and (isinstance(median, str) or not scale.has_nondetects):
        median = _heights(np.array([categories.index(median)]), scale)[0]
    middle = np.clip(median, *edges)
    ax.plot([place - 0.33, place + 0.33], [middle, middle], style, color="black", linewidth=1.2)


def _heights(values: FloatArray, scale: Scale) -> FloatArray:
    """Non-detects are drawn as infinite values are, at the edges."""
    if not (scale.has_nondetects and scale.categories):
        return scale.reported(values)
    return np.array([_height(scale.categories[int(position)]) for position in values])


def _height(category: Any) -> float:
    if isinstance(category, str) and (limit := parse_limit(category)):
        return np.inf if limit.is_upper else -np.inf
    return category


def _label_limits(ax: Any, categories: tuple, edges: tuple[float, float]) -> None:
    limits = {edges[_height(x) > 0]: x for x in categories if isinstance(x, str)}
    measured = [x for x in categories if not isinstance(x, str)] or [np.nan]
    places = [y for y in ax.get_yticks() if measured[0] <= y <= measured[-1]]
    ax.set_yticks([*places, *limits], [*formats.column(places), *limits.values()])
    for edge in limits:
        ax.axhline(edge, color=GUIDE, linewidth=0.6, linestyle=":", zorder=0)


def _dots(sample: Sample) -> FloatArray:
    ranks = np.linspace(0, sample.size - 1, min(sample.size, _MOST_DOTS))
    return sample.ordered(ranks.round().astype(np.int64))


def _swarm(heights: FloatArray, edges: tuple[float, float]) -> FloatArray:
    """Sideways offsets that set sorted values apart where they would overlap."""
    rows = ((heights - edges[0]) / (edges[1] - edges[0]) * _SWARM_ROWS).astype(int)
    _, starts, counts = np.unique(rows, return_index=True, return_counts=True)
    places = np.arange(len(rows)) - np.repeat(starts + (counts - 1) / 2, counts)
    return places * min(0.11, 0.8 / counts.max())
