"""The inside of the plot of groups: a swarm of dots and a median bar for each group."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from ..._ranks.samples import Sample
from ..._ranks.scale import Scale
from ..._typing import FloatArray
from .. import formats
from .canvas import DATA_COLOUR, GUIDE_COLOUR, Edges, edges_around, size_of
from .heights import Median, category_height, dot_heights, median_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DOTS = 200  # in one group; more would merge into a solid shape
_DOT_AREA = 18  # in square points
_DOT_LAYER = 2  # that of lines, so that dots cover any box that was drawn before them
_EDGE_LABEL_CLEARANCE = 12.0  # between the label of an edge and the nearest tick
_EDGE_MARGIN = 0.08  # as a share of the range of the data
_N_SWARM_BANDS = 45  # so that a band of the axis is about as high as a dot
# In slots.
_DOT_SPACING = 0.11
_SWARM_WIDTH = 0.8
_HALF_BAR_WIDTH = 0.33


def draw_observations(
    ax: "Axes",
    samples: Sequence[Sample],
    scale: Scale,
    other_medians: Sequence[Median | None] = (),
    *,
    xs: Sequence[float] = (),
    dot_scale: float = 1.0,
) -> Edges:
    """Draw the samples at the rising `xs`, or at 0, 1, 2 and so on, and return the vertical edges.

    The edges also enclose `other_medians`, which the caller will draw. `dot_scale` multiplies the
    area of a dot.
    """
    heights = [dot_heights(sample, scale, MOST_DOTS) for sample in samples]
    medians = [median_of(sample, scale) for sample in samples]
    edges = edges_for(heights, [*medians, *other_medians])
    xs = xs or range(len(samples))
    slot = np.diff(xs).min()
    for x, dots, median in zip(xs, heights, medians, strict=True):
        _draw_swarm(ax, x, dots, edges, slot, dot_scale * _DOT_AREA)
        if median is not None:
            draw_median_bar(ax, x, median, edges, slot)
    if scale.has_nondetects:
        label_detection_limits(ax, scale, edges)
    return edges


def edges_for(heights: Sequence[FloatArray], medians: Sequence[Median | None]) -> Edges:
    """Edges that enclose all the finite dots and medians."""
    median_heights = [median.height for median in medians if median is not None]
    return edges_around(np.concatenate([*heights, median_heights]), _EDGE_MARGIN)


def _draw_swarm(
    ax: "Axes", x: float, heights: FloatArray, edges: Edges, slot: float, area: float
) -> None:
    """An infinite height is drawn at the edge, as a triangle that points outwards."""
    ys = np.clip(heights, *edges)
    steps = swarm_steps(ys, edges)
    xs = x + steps * slot * dot_spacing([steps], _SWARM_WIDTH)
    masks = {"o": np.isfinite(heights), "^": heights == np.inf, "v": heights == -np.inf}
    for marker, mask in masks.items():
        if mask.any():
            ax.scatter(
                xs[mask],
                ys[mask],
                area,
                DATA_COLOUR,
                marker=marker,
                alpha=0.7,
                linewidths=0,
                zorder=_DOT_LAYER,
            )


def swarm_steps(ys: FloatArray, edges: Edges) -> FloatArray:
    """For each of these sorted heights, how many dots' spacings it stands right of the middle.

    The axis is divided into horizontal bands, and the dots in one band stand side by side.
    """
    bands = ((ys - edges.low) / (edges.high - edges.low) * _N_SWARM_BANDS).astype(int)
    _, starts, counts = np.unique(bands, return_index=True, return_counts=True)
    middles = starts + (counts - 1) / 2
    return np.arange(len(bands), dtype=np.float64) - np.repeat(middles, counts)


def dot_spacing(swarms: Sequence[FloatArray], length: float, most: float = _DOT_SPACING) -> float:
    """The spacing, up to `most`, at which each result of `swarm_steps` fits in `length`."""
    most_side_by_side = 2 * max(steps.max() for steps in swarms) + 1
    return min(most, length / most_side_by_side)


def draw_median_bar(ax: "Axes", x: float, median: Median, edges: Edges, slot: float = 1.0) -> None:
    """A median that is known only by a bound has a dashed bar, with the bound written above."""
    y = np.clip(median.height, *edges)
    if median.bound:
        ax.annotate(
            median.bound, (x, y), (0, 2), textcoords="offset points", ha="center", size="small"
        )
    ends = [x - slot * _HALF_BAR_WIDTH, x + slot * _HALF_BAR_WIDTH]
    ax.plot(ends, [y, y], "--" if median.bound else "-", color="black", linewidth=1.2)


def label_detection_limits(ax: "Axes", scale: Scale, edges: Edges) -> None:
    """Label each edge that has non-detects, and keep only the ticks among the measured values."""
    limits = {}
    measured = []
    for category in scale.categories or ():
        if isinstance(category, str):
            edge = edges.high if category_height(category) > 0 else edges.low
            limits[edge] = formats.label(category)
        else:
            measured.append(cast(float, category))
    ticks = [y for y in ax.get_yticks() if measured and measured[0] <= y <= measured[-1]]
    label_edges(ax, limits, ticks)


def label_edges(ax: "Axes", labels: dict[float, str], ticks: list[float]) -> None:
    """Draw a labelled, dotted line at each edge in `labels`. `ticks` are the ordinary ticks."""
    clearance = _EDGE_LABEL_CLEARANCE * np.ptp(ax.get_ylim()) / size_of(ax).height
    ticks = [y for y in ticks if all(abs(y - edge) >= clearance for edge in labels)]
    ax.set_yticks([*ticks, *labels], [*formats.column(ticks), *labels.values()])
    for edge in labels:
        ax.axhline(edge, color=GUIDE_COLOUR, linewidth=0.6, linestyle=":", zorder=0)
