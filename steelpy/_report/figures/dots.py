"""The inside of the plot of groups: a swarm of dots and a median bar for each group."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from ..._ranks.samples import Sample
from ..._ranks.scale import Scale
from ..._typing import FloatArray
from .. import formats
from .canvas import DATA_COLOUR, GUIDE_COLOUR, Edges, edges_around
from .heights import Median, category_height, dot_heights, median_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DOTS = 200  # in one group; more would merge into a solid shape
_DOT_AREA = 18  # in square points
_EDGE_MARGIN = 0.08  # as a share of the range of the data
_N_SWARM_BANDS = 45  # so that a band of the axis is about as high as a dot
# In slots.
_DOT_SPACING = 0.11
_SWARM_WIDTH = 0.8
_HALF_BAR_WIDTH = 0.33


def draw_observations(ax: "Axes", samples: Sequence[Sample], scale: Scale) -> None:
    """Draw the samples at x = 0, 1, 2 and so on."""
    heights = [dot_heights(sample, scale, MOST_DOTS) for sample in samples]
    medians = [median_of(sample, scale) for sample in samples]
    bounds = [median.height for median in medians if median is not None and median.bound]
    edges = edges_around(np.concatenate([*heights, bounds]), _EDGE_MARGIN)
    for x, median in enumerate(medians):
        _draw_swarm(ax, x, heights[x], edges)
        if median is not None:
            _draw_median(ax, x, median, edges)
    if scale.has_nondetects:
        _label_detection_limits(ax, scale.categories or (), edges)


def _draw_swarm(ax: "Axes", x: int, heights: FloatArray, edges: Edges) -> None:
    """An infinite height is drawn at the edge, as a triangle that points outwards."""
    ys = np.clip(heights, *edges)
    xs = x + _swarm_offsets(ys, edges)
    masks = {"o": np.isfinite(heights), "^": heights == np.inf, "v": heights == -np.inf}
    for marker, mask in masks.items():
        if mask.any():
            ax.scatter(
                xs[mask], ys[mask], _DOT_AREA, DATA_COLOUR, marker=marker, alpha=0.7, linewidths=0
            )


def _swarm_offsets(ys: FloatArray, edges: Edges) -> FloatArray:
    """A sideways offset, in slots, for each of these sorted heights.

    The axis is divided into horizontal bands, and the dots in one band stand side by side.
    """
    bands = ((ys - edges.low) / (edges.high - edges.low) * _N_SWARM_BANDS).astype(int)
    _, starts, counts = np.unique(bands, return_index=True, return_counts=True)
    middles = starts + (counts - 1) / 2
    steps_from_middle = np.arange(len(bands)) - np.repeat(middles, counts)
    return steps_from_middle * min(_DOT_SPACING, _SWARM_WIDTH / counts.max())


def _draw_median(ax: "Axes", x: int, median: Median, edges: Edges) -> None:
    """A median that is known only by a bound has a dashed bar, with the bound written above."""
    y = np.clip(median.height, *edges)
    if median.bound:
        ax.annotate(
            median.bound, (x, y), (0, 2), textcoords="offset points", ha="center", size="small"
        )
    ends = [x - _HALF_BAR_WIDTH, x + _HALF_BAR_WIDTH]
    ax.plot(ends, [y, y], "--" if median.bound else "-", color="black", linewidth=1.2)


def _label_detection_limits(ax: "Axes", categories: Sequence[Hashable], edges: Edges) -> None:
    """Label each edge that has non-detects, and keep only the ticks among the measured values."""
    limits = {}
    measured = []
    for category in categories:
        if isinstance(category, str):
            edge = edges.high if category_height(category) > 0 else edges.low
            limits[edge] = category
        else:
            measured.append(cast(float, category))
    ticks = [y for y in ax.get_yticks() if measured and measured[0] <= y <= measured[-1]]
    ax.set_yticks([*ticks, *limits], [*formats.column(ticks), *limits.values()])
    for edge in limits:
        ax.axhline(edge, color=GUIDE_COLOUR, linewidth=0.6, linestyle=":", zorder=0)
