"""Room for the marks, made by extending the axis of the values.

Marks are sized in points, so the room that they need changes whenever the axes change in size:
by a layout, by a title, or by `set_size_inches`. An invisible artist therefore arranges the marks
again each time that the figure is drawn. It is drawn before any axes, as these may share an axis.

This module imports matplotlib, so import it only when a plot is drawn.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist

from .canvas import figure_of
from .obstacles import Boxes, PlotGeometry
from .overlay import Overlay

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass
class _AxisTop:
    """The high end of an axis of values."""

    original: float  # without the room for marks
    extended: float
    is_pinned: bool = False  # the user set it after the marks were added, so it stays


class RoomKeeper(Artist):
    """Arranges all the marks of one figure."""

    zorder = -np.inf

    def __init__(self) -> None:
        super().__init__()
        self.set_in_layout(False)
        self.limits: dict[Overlay, _AxisTop] = {}

    @classmethod
    def of(cls, ax: "Axes") -> "RoomKeeper":
        figure = figure_of(ax)
        for artist in figure.artists:
            if isinstance(artist, cls):
                return artist
        figure.add_artist(keeper := cls())
        return keeper

    def overlay_for(self, geometry: PlotGeometry) -> Overlay:
        """The overlay of these axes, to which marks can be added."""
        self._forget_removed_marks()
        for overlay in self._sharing_with(geometry):
            _remove_room(overlay.geometry, self.limits[overlay])
        top = geometry.top
        overlay = next((o for o in self.limits if o.geometry == geometry), Overlay(geometry))
        for sharing in (overlay, *self._sharing_with(geometry)):
            self.limits[sharing] = _AxisTop(top, top)
        return overlay

    def arrange(self, geometry: PlotGeometry | None = None) -> None:
        """Arrange the marks that share an axis of values with `geometry`, or else all marks."""
        self._forget_removed_marks()
        overlays = list(self.limits) if geometry is None else self._sharing_with(geometry)
        touched = self._extend_and_settle(overlays, avoided={})
        # A legend may move when the axis does, so only now is it known whether it is in the way.
        if any(touched.values()):
            self._extend_and_settle(overlays, avoided=touched)

    def draw(self, renderer: Any) -> None:
        # A saved file may have another resolution and other fonts than the screen.
        self._measure_with(renderer)
        try:
            self._arrange_with_layout()
        finally:
            self._measure_with(None)

    def _measure_with(self, renderer: Any) -> None:
        for overlay in self.limits:
            overlay.geometry = overlay.geometry._replace(renderer=renderer)

    def _arrange_with_layout(self) -> None:
        before = [limit.extended for limit in self.limits.values()]
        self.arrange()
        after = [limit.extended for limit in self.limits.values()]
        figure: Any = self.figure
        if after != before and (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)  # new limits may have brought wider tick labels
            self.arrange()

    def _forget_removed_marks(self) -> None:
        for overlay in list(self.limits):
            overlay.follow_edits()
            if not overlay.drawn or overlay.geometry.ax.figure is None:
                del self.limits[overlay]

    def _sharing_with(self, geometry: PlotGeometry) -> list[Overlay]:
        ax = geometry.ax
        shared = ax.get_shared_y_axes() if geometry.is_upright else ax.get_shared_x_axes()
        return [o for o in self.limits if o.geometry.ax in shared.get_siblings(ax)]

    def _extend_and_settle(
        self, overlays: list[Overlay], avoided: dict[Overlay, Boxes | None]
    ) -> dict[Overlay, Boxes | None]:
        """Each step is done for all overlays before the next, as they may share their limits."""
        tops = [overlay.geometry.top for overlay in overlays]
        for overlay, top in zip(overlays, tops, strict=True):
            if top != self.limits[overlay].extended:
                self.limits[overlay] = _AxisTop(top, top, not _is_autoscaled(overlay.geometry))
            _remove_room(overlay.geometry, self.limits[overlay])
        needed = [overlay.limit_needed(avoided.get(overlay)) for overlay in overlays]
        for overlay, top in zip(overlays, needed, strict=True):
            if overlay.geometry.top < top < np.inf and not self.limits[overlay].is_pinned:
                _set_top(overlay.geometry, top)
        for overlay in overlays:
            self.limits[overlay].extended = overlay.geometry.top
        return {overlay: overlay.settle() for overlay in overlays}


def _is_autoscaled(geometry: PlotGeometry) -> bool:
    return geometry.turned(geometry.ax.get_autoscalex_on(), geometry.ax.get_autoscaley_on())[1]


def _remove_room(geometry: PlotGeometry, limit: _AxisTop) -> None:
    """Take away the room that was made, unless the axis has been changed since."""
    if geometry.top == limit.extended != limit.original:
        _set_top(geometry, limit.original)


def _set_top(geometry: PlotGeometry, top: float) -> None:
    set_limits = geometry.turned(geometry.ax.set_xlim, geometry.ax.set_ylim)[1]
    ends = (top, None) if geometry.value_axis.get_inverted() else (None, top)
    set_limits(*ends, auto=None)
