"""The inside of the plot of groups, for a test with strata.

The test compares groups only within a stratum. If the strata differ much, the pooled dots of two
groups overlap even where the effect is clear. So, as in a cell biologist's SuperPlot, each stratum
has its own marker and colour, and a line joins the stratum's medians across the groups. Lines that
rise or fall together are the effect that the test reports.

Grades are treated differently in two ways. The median grade is often "none" in every group, even
where the test finds an effect, so the lines join mean grades. And many dots share one grade, so
they stand in a column, whose length shows their number.

A *cell* is one group in one stratum. Within a group's slot, the cells stand side by side.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._data.grouped import Strata
from ..._ranks.samples import Sample, tally
from ..._ranks.scale import Scale
from ..._typing import FloatArray
from . import dots
from .canvas import GUIDE_COLOUR, Edges
from .heights import Median, dot_heights, is_graded, median_of
from .strata_legend import MOST_STYLED_STRATA, StratumStyle, stratum_styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 100  # more would merge into a solid band
_WIDTH_PER_CELL = 16.0
_MOST_SLOT = 150.0
_CELLS_WIDTH = 0.7  # in slots: all the cells of a group together
_DIVIDER_COLOUR = "#dddddd"
_DOTS_SHARE = 0.8  # of a cell's width, which leaves a gap between the dots of two cells
_COLUMN_HEIGHT = 0.7  # in grades: the longest column of dots
_MOST_COLUMN_SPACING = 0.06  # in grades, between two dots
_DOT_SCALE = 0.55  # a dot's size, as a share of the size of a median's marker


class _Cell(NamedTuple):
    x: int  # of the group
    heights: FloatArray  # of the dots, sorted
    centre: Median | None  # the median, or for grades the mean


class _Spacing(NamedTuple):
    """The step from a dot to the next dot of the same height."""

    across: float  # in slots
    up: float  # in the units of the vertical axis


def slot_for_strata(strata: Strata) -> float:
    """The width that a group needs to show its cells side by side."""
    n_strata = len(strata.labels)
    return min(_WIDTH_PER_CELL * n_strata, _MOST_SLOT) if n_strata <= MOST_STYLED_STRATA else 0.0


def explain_strata(strata: Strata, scale: Scale) -> str:
    """A line for the title."""
    n_strata = len(strata.labels)
    centres = "mean grades" if is_graded(scale) else "medians"
    explanation = f"Lines join the {centres} of each {strata.name}"
    if n_strata > _MOST_LINES:
        return f"{explanation} ({_MOST_LINES} of {n_strata:,} are drawn)"
    if n_strata > MOST_STYLED_STRATA:
        return f"{explanation} ({n_strata} are too many to name)"
    return f"{explanation} (large markers)"


def draw_strata(
    ax: "Axes",
    strata: Strata,
    positions: Sequence[int],
    samples: Sequence[Sample],
    scale: Scale,
    dot_scale: float,
) -> None:
    """Draw the groups at x = 0, 1, 2 and so on.

    `positions` has those groups' positions in the data's labels, and `samples` their samples,
    which pool the strata. `dot_scale` multiplies the area of every marker.
    """
    cells_by_stratum = _cells_by_stratum(strata, positions, samples, scale)
    if len(strata.labels) > MOST_STYLED_STRATA:
        _draw_unnamed_strata(ax, cells_by_stratum, samples, scale, dot_scale)
    else:
        _draw_styled_strata(ax, cells_by_stratum, samples, scale, dot_scale)


def _draw_styled_strata(
    ax: "Axes",
    cells_by_stratum: list[list[_Cell]],
    samples: Sequence[Sample],
    scale: Scale,
    dot_scale: float,
) -> None:
    """Each stratum's dots and medians in its own style, over a bar for each pooled median."""
    all_cells = [cell for cells in cells_by_stratum for cell in cells]
    heights = [cell.heights for cell in all_cells]
    pooled_medians = [median_of(sample, scale) for sample in samples]
    edges = dots.edges_for(heights, [*pooled_medians, *(cell.centre for cell in all_cells)])
    for x, median in enumerate(pooled_medians):
        if median is not None:
            dots.draw_median_bar(ax, x, median, edges)

    n_strata = len(cells_by_stratum)
    cell_width = _CELLS_WIDTH / n_strata
    spacing = _spacing(heights, cell_width, scale, edges)
    for stratum, style in enumerate(stratum_styles(n_strata, dot_scale)):
        offset = (stratum - (n_strata - 1) / 2) * cell_width
        _draw_dots(ax, cells_by_stratum[stratum], style, offset, spacing, edges)
        _draw_centres(ax, cells_by_stratum[stratum], style, offset, edges)

    _divide_groups(ax, n_groups=len(samples))
    ax.autoscale_view()
    if scale.has_nondetects:
        dots.label_detection_limits(ax, scale, edges)
    else:
        _label_infinities(ax, np.concatenate(heights), edges)


def _cells_by_stratum(
    strata: Strata, positions: Sequence[int], samples: Sequence[Sample], scale: Scale
) -> list[list[_Cell]]:
    """The cells that have data, for each stratum or for `_MOST_LINES` evenly spaced strata."""
    rows = strata.rows
    n_strata = len(strata.labels)
    drawn = np.linspace(0, n_strata - 1, min(n_strata, _MOST_LINES)).round().astype(int)
    cells_by_stratum = []
    for stratum in drawn:
        in_stratum = np.flatnonzero(rows.strata == stratum)
        cells = []
        for x, (position, pooled) in enumerate(zip(positions, samples, strict=True)):
            in_cell = in_stratum[rows.groups[in_stratum] == position]
            if len(in_cell) == 0:
                continue
            counts = None if rows.counts is None else rows.counts[in_cell]
            sample = tally(rows.values[in_cell], counts)
            # The cells of a large group share its dots in proportion to their sizes.
            n_dots = max(round(dots.MOST_DOTS * sample.size / pooled.size), 2)
            cells.append(_Cell(x, dot_heights(sample, scale, n_dots), _centre_of(sample, scale)))
        cells_by_stratum.append(cells)
    return cells_by_stratum


def _centre_of(sample: Sample, scale: Scale) -> Median | None:
    if is_graded(scale):
        return Median(float(np.average(sample.values, weights=sample.counts)))
    return median_of(sample, scale)


def _spacing(heights: list[FloatArray], cell_width: float, scale: Scale, edges: Edges) -> _Spacing:
    """One spacing for all cells, so that a longer row of dots always means more observations."""
    swarms = [dots.swarm_steps(np.clip(ys, *edges), edges) for ys in heights]
    if is_graded(scale):
        return _Spacing(across=0, up=dots.dot_spacing(swarms, _COLUMN_HEIGHT, _MOST_COLUMN_SPACING))
    return _Spacing(across=dots.dot_spacing(swarms, _DOTS_SHARE * cell_width), up=0)


def _draw_dots(
    ax: "Axes",
    cells: list[_Cell],
    style: StratumStyle,
    offset: float,
    spacing: _Spacing,
    edges: Edges,
) -> None:
    """One stratum's observations, small and pale so that the centres stand out."""
    xs = []
    ys = []
    for cell in cells:
        heights = np.clip(cell.heights, *edges)
        steps = dots.swarm_steps(heights, edges)
        xs.append(cell.x + offset + spacing.across * steps)
        ys.append(heights + spacing.up * steps)
    ax.scatter(
        np.concatenate(xs),
        np.concatenate(ys),
        s=(_DOT_SCALE * style.size) ** 2,
        color=style.colour,
        marker=style.shape,
        alpha=0.55,
        linewidths=0,
    )


def _draw_centres(
    ax: "Axes", cells: list[_Cell], style: StratumStyle, offset: float, edges: Edges
) -> None:
    """A median that is known only by a bound is drawn at the bound, with "<" or ">" above it."""
    xs, ys = _centre_points(cells, edges)
    ax.add_line(style.line([x + offset for x in xs], ys))
    for cell in cells:
        if cell.centre is not None and cell.centre.bound:
            sign = cell.centre.bound[0]
            point = (cell.x + offset, cell.centre.height)
            ax.annotate(sign, point, (0, 5), textcoords="offset points", ha="center", size="small")


def _centre_points(cells: list[_Cell], edges: Edges) -> tuple[list[float], list[float]]:
    """The x and the y of each of a stratum's centres.

    A group between them that has no centre gets a y of NaN, which breaks the line there.
    """
    centres = {cell.x: cell.centre.height for cell in cells if cell.centre is not None}
    xs = range(min(centres, default=0), max(centres, default=-1) + 1)
    return list(xs), np.clip([centres.get(x, np.nan) for x in xs], *edges).tolist()


def _draw_unnamed_strata(
    ax: "Axes",
    cells_by_stratum: list[list[_Cell]],
    samples: Sequence[Sample],
    scale: Scale,
    dot_scale: float,
) -> None:
    """The pooled dots, and a thin grey line for each stratum, as in a plot of matched pairs."""
    centres = [cell.centre for cells in cells_by_stratum for cell in cells]
    edges = dots.draw_observations(ax, samples, scale, other_medians=centres, dot_scale=dot_scale)
    for cells in cells_by_stratum:
        xs, ys = _centre_points(cells, edges)
        ax.plot(xs, ys, color=GUIDE_COLOUR, linewidth=0.5, alpha=0.4, zorder=0.5)


def _divide_groups(ax: "Axes", n_groups: int) -> None:
    """Faint lines between the groups, whose cells spread too widely to look like one column."""
    ax.set_xticks(np.arange(n_groups - 1) + 0.5, minor=True)
    ax.tick_params(axis="x", which="minor", length=0)
    ax.grid(axis="x", which="minor", color=_DIVIDER_COLOUR, linewidth=0.6)
    ax.set_axisbelow(True)


def _label_infinities(ax: "Axes", heights: FloatArray, edges: Edges) -> None:
    """A marker's shape names its stratum, so the axis must say that a value is infinite."""
    labels = {}
    if (heights == -np.inf).any():
        labels[edges.low] = "\N{MINUS SIGN}\N{INFINITY}"
    if (heights == np.inf).any():
        labels[edges.high] = "\N{INFINITY}"
    if labels:
        finite = heights[np.isfinite(heights)]
        lowest, highest = finite.min(initial=np.inf), finite.max(initial=-np.inf)
        dots.label_edges(ax, labels, [y for y in ax.get_yticks() if lowest <= y <= highest])
