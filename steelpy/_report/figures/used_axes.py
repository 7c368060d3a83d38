"""Whether the plot of groups can join a plot that the axes already have, and at which ticks."""

from typing import TYPE_CHECKING

from ..._fits.base import Fit
from ..._ranks.scale import Scale
from . import canvas
from .group_labels import grade_labels
from .heights import is_graded
from .lettering import Lettering
from .obstacles import PlotGeometry, data_boxes
from .places import GroupsNotFoundError, Places, has_names, places_by_ticks, ticks_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ADVICE_ON_USED_AXES = (
    "plot_groups() does not relabel a plot. Give it empty axes, or add only the marks with "
    "annotate(ax), which also takes positions=."
)


def has_data(ax: "Axes") -> bool:
    return len(data_boxes(PlotGeometry(ax, is_upright=True), ignored=ax.texts).left) > 0


def places_on_used_axes(ax: "Axes", fit: Fit) -> Places | None:
    """Where the ticks put the groups. None if no plot uses the x axis, here or by sharing it."""
    canvas.check_axes(ax)
    data = fit.data.described
    if has_names(ax.yaxis) and is_graded(data.scale) and not _has_these_grades(ax, data.scale):
        raise ValueError(f"The y axis already has other labels. {_ADVICE_ON_USED_AXES}")
    if not (has_names(ax.xaxis) or any(map(has_data, ax.get_shared_x_axes().get_siblings(ax)))):
        return None
    try:
        places = places_by_ticks(ax, data.labels)
    except GroupsNotFoundError as error:
        raise ValueError(f"{error} {_ADVICE_ON_USED_AXES}") from None
    if obstacle := _why_not_follow(places, fit):
        raise ValueError(f"{obstacle} {_ADVICE_ON_USED_AXES}")
    return places


def _has_these_grades(ax: "Axes", scale: Scale) -> bool:
    shown = ["".join(text.split()) for text in ticks_of(ax.yaxis).values()]
    return shown == ["".join(text.split()) for text in grade_labels(scale, Lettering([]))]


def _why_not_follow(places: Places, fit: Fit) -> str:
    data = fit.data.described
    if not places.geometry.is_upright:
        return "The groups are on the y axis."
    if data.scale.categories is not None and has_data(places.geometry.ax):
        return "Grades and non-detects need a y axis of their own."
    if data.strata is not None and sorted(places.coordinates) != list(range(len(data.labels))):
        return "With strata, the groups must stand at 0, 1, 2 and so on."
    return ""
