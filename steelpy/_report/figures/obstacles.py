"""What is already drawn on a plot, measured as boxes that marks must clear.

Lengths here are in pixels. *Across* runs along the axis of the groups. *Up* runs along the axis of
the values, from its low end to its high end, whichever way that points on the page.
"""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._typing import BoolArray, FloatArray
from .canvas import POINTS_PER_INCH

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.lines import Line2D
    from matplotlib.path import Path

# A sloping line is cut into pieces, as one box around it would cover much empty space.
_PIECES_PER_SEGMENT = 8
_MOST_VERTICES_TO_CUT = 1000


class Boxes(NamedTuple):
    """Rectangles, with one entry of each array for each.

    `low` and `high` move with the scale of the values. `reach` is the height that a marker or a
    text adds to `high` on any scale.
    """

    left: FloatArray
    right: FloatArray
    low: FloatArray
    high: FloatArray
    reach: FloatArray

    def where(self, chosen: BoolArray) -> "Boxes":
        return Boxes(*(column[chosen] for column in self))

    def between(self, left: float, right: float) -> "Boxes":
        return self.where((self.left < right) & (self.right > left))


class PlotGeometry(NamedTuple):
    """Converts between a plot's data, its pixels, and the directions across and up."""

    ax: "Axes"
    is_upright: bool  # the groups are on the x axis
    renderer: Any = None  # that measures texts; by default the last one that drew them

    @property
    def group_axis(self) -> "Axis":
        return self.ax.xaxis if self.is_upright else self.ax.yaxis

    @property
    def value_axis(self) -> "Axis":
        return self.ax.yaxis if self.is_upright else self.ax.xaxis

    @property
    def height(self) -> float:
        return self.turned(*self.ax.bbox.size)[1]

    @property
    def top(self) -> float:
        """The high end of the axis of the values, in the units of the data."""
        return float(max(self.value_axis.get_view_interval()))

    @property
    def pixels_per_point(self) -> float:
        return self.ax.figure.dpi / POINTS_PER_INCH

    def turned(self, first: Any, second: Any) -> tuple[Any, Any]:
        """From (x, y) to (across, up), or back."""
        return (first, second) if self.is_upright else (second, first)

    def across(self, coordinates: Collection[float]) -> FloatArray:
        """The pixels of these coordinates on the axis of the groups."""
        any_value = np.full(len(coordinates), self.top)
        points = np.column_stack(self.turned(list(coordinates), any_value))
        return self.turned(*self.ax.transData.transform(points).T)[0]

    def up(self, values: FloatArray) -> FloatArray:
        """The heights of these values."""
        any_coordinate = np.full(len(values), self.group_axis.get_view_interval()[0])
        points = np.column_stack(self.turned(any_coordinate, values))
        start, sign = self._start_and_sign()
        return sign * (self.turned(*self.ax.transData.transform(points).T)[1] - start)

    def in_data(self, across: float, up: float) -> tuple[float, float]:
        """The x and the y of a point, in the units of the data."""
        start, sign = self._start_and_sign()
        x, y = self.ax.transData.inverted().transform(self.turned(across, start + sign * up))
        return float(x), float(y)

    def boxes(self, corners: FloatArray, margin: float | FloatArray = 0.0) -> Boxes:
        """From rows of (x0, y0, x1, y1), each with a margin for the width of its line or marker."""
        across, along = self.turned(corners[:, 0::2], corners[:, 1::2])
        start, sign = self._start_and_sign()
        up = sign * (along - start)
        reach = np.broadcast_to(margin, len(corners))
        left, right = across.min(axis=1) - reach, across.max(axis=1) + reach
        boxes = Boxes(left, right, up.min(axis=1), up.max(axis=1), reach)
        return boxes.where(np.asarray(np.isfinite(corners).all(axis=1)))

    def _start_and_sign(self) -> tuple[float, int]:
        start, end = self.turned(self.ax.bbox.intervalx, self.ax.bbox.intervaly)[1]
        return (end, -1) if self.value_axis.get_inverted() else (start, 1)


def data_boxes(geometry: PlotGeometry, ignored: Collection["Artist"] = ()) -> Boxes:
    """Around the bars, boxes, violins, dots, lines and texts that are placed by their data."""
    from matplotlib.text import Text

    ax = geometry.ax
    parts = [geometry.boxes(np.empty((0, 4)))]
    for artist in _shown([*ax.patches, *ax.lines, *ax.collections, *ax.texts], ignored):
        if not _follows_data(ax, artist):
            continue
        if isinstance(artist, Text):
            box = geometry.boxes(np.array([artist.get_window_extent(geometry.renderer).extents]))
            parts.append(box._replace(high=box.low, reach=box.high - box.low))
        else:
            for corners, margin in _outlines(artist):
                parts.append(geometry.boxes(corners, margin * geometry.pixels_per_point))
    return Boxes(*np.hstack(parts))


def fixed_boxes(geometry: PlotGeometry, ignored: Collection["Artist"]) -> Boxes:
    """Around the legend, and the texts that keep their place on any scale, as a panel's letter."""
    ax = geometry.ax
    texts = [text for text in ax.texts if text.get_text() and not _follows_data(ax, text)]
    legends = [legend] if (legend := ax.get_legend()) else []
    artists = _shown(texts + legends, ignored)
    corners = [artist.get_window_extent(geometry.renderer).extents for artist in artists]
    return geometry.boxes(np.reshape(corners, (-1, 4)))


def guide_heights(geometry: PlotGeometry) -> FloatArray:
    """The sorted heights of the lines that run across the whole plot, as those of `axhline` do."""
    ax = geometry.ax
    transform = ax.get_yaxis_transform() if geometry.is_upright else ax.get_xaxis_transform()
    guides = [line for line in _shown(list(ax.lines), ()) if line.get_transform() == transform]
    corners = [line.get_window_extent().extents for line in guides]
    return np.sort(geometry.boxes(np.reshape(corners, (-1, 4))).high)


def _shown(artists: list[Any], ignored: Collection["Artist"]) -> list[Any]:
    return [artist for artist in artists if artist.get_visible() and artist not in ignored]


def _follows_data(ax: "Axes", artist: Any) -> bool:
    if hasattr(artist, "xycoords"):  # an annotation, such as a label of a bar
        return artist.xycoords in ("data", ax.transData)
    transforms = [artist.get_transform()]
    if hasattr(artist, "get_offset_transform"):
        transforms.append(artist.get_offset_transform())
    return any(transform.contains_branch(ax.transData) for transform in transforms)


def _outlines(artist: Any) -> Iterator[tuple[FloatArray, float | FloatArray]]:
    """The corners of a patch, a line or a collection, and their margins in points."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    transform = artist.get_transform()
    if isinstance(artist, Line2D):
        yield from _outlines_of_line(artist)
    elif isinstance(artist, Patch):
        corners = _around(transform.transform_path(artist.get_path()))
        # seaborn adds rectangles without any size, as handles for its legend.
        yield corners[(corners[:, :2] != corners[:, 2:]).any(axis=1)], artist.get_linewidth() / 2
    elif transform.contains_branch(artist.axes.transData):
        margin = np.max(artist.get_linewidth(), initial=0) / 2
        for path in artist.get_paths():
            yield _around(transform.transform_path(path)), margin
    else:
        offsets = np.ma.filled(artist.get_offsets().astype(float), np.nan)
        points = artist.get_offset_transform().transform(offsets)
        areas = artist.get_sizes() if hasattr(artist, "get_sizes") else []
        widths = np.sqrt(np.resize(areas, len(points))) + np.max(artist.get_linewidth(), initial=0)
        yield np.hstack([points, points]), widths / 2


def _outlines_of_line(line: "Line2D") -> Iterator[tuple[FloatArray, float]]:
    path = line.get_transform().transform_path(line.get_path())
    points = np.asarray(path.vertices)
    if line.get_marker() not in ("None", "none", "", " ", None):
        # The cap of an error bar is a marker that is wide, but has no height.
        size = 0 if line.get_marker() in ("_", "|") else line.get_markersize()
        yield np.hstack([points, points]), (size + line.get_markeredgewidth()) / 2
    if line.get_linestyle() != "None":
        n_pieces = _PIECES_PER_SEGMENT if len(points) <= _MOST_VERTICES_TO_CUT else 1
        points = np.where(np.isfinite(points), points, np.nan)
        cuts = np.linspace(points[:-1], points[1:], n_pieces + 1)
        yield np.concatenate([cuts[:-1], cuts[1:]], axis=2).reshape(-1, 4), line.get_linewidth() / 2


def _around(path: "Path") -> FloatArray:
    """One row of corners, or none if the path has no finite point."""
    points = np.asarray(path.vertices)
    if path.codes is not None:
        points = points[path.codes != path.CLOSEPOLY]  # whose vertex means nothing
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) == 0:
        return np.empty((0, 4))
    return np.concatenate([points.min(axis=0), points.max(axis=0)])[np.newaxis]
