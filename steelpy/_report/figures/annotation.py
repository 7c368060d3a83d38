"""Marks on a plot: on the user's own, and on the plot of groups."""

from typing import TYPE_CHECKING, Any

from ..._errors import warn
from ..._fits.base import Fit
from ..._messages import listing
from ..render.symbols import DOUBTFUL
from . import canvas
from .marks import Mark, Marking, marking_for
from .mix_ups import mixed_up
from .places import GroupsNotFoundError, Places, places_as_given, places_by_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text


def annotate(
    ax: "Axes", fit: Fit, kind: str | None, *, brackets: bool | None, positions: Any, sort: bool
) -> list["Text"]:
    """Add marks to the user's plot. Everything is checked before anything is drawn."""
    font_size = float(canvas.import_pyplot().rcParams["font.size"])
    canvas.check_axes(ax)
    labels = fit.data.labels
    try:
        places = (
            places_by_ticks(ax, labels)
            if positions is None
            else places_as_given(ax, labels, positions)
        )
    except GroupsNotFoundError as error:
        raise ValueError(
            f"{error} Say where each group stands on the plot, with "
            "positions={group: coordinate, ...}."
        ) from None
    marking = marking_for(fit, places.coordinates, kind, brackets=brackets, sort=sort)
    _warn_of_mix_up(fit, places)
    warn_of_doubts(marking)
    return draw_marks(places, marking.marks, font_size, highlight=False)


def _warn_of_mix_up(fit: Fit, places: Places) -> None:
    if not (drawn_at := mixed_up(fit, places)):
        return
    labels = fit.data.labels
    group, other = next(iter(drawn_at.items()))
    warn(
        f"The marks seem to stand on the wrong groups: the plot has the data of "
        f"{listing([labels[group]])} at {places.coordinates[other]:.3g}, where the mark of "
        f"{listing([labels[other]])} goes. Give the tick labels, or positions=, in the order in "
        "which the groups were drawn."
    )


def warn_of_doubts(marking: Marking) -> None:
    for doubt in marking.doubts:
        warn(f"{doubt.full} The plot marks this with {DOUBTFUL!r}.")


def draw_marks(
    places: Places, marks: list[Mark], font_size: float, *, highlight: bool
) -> list["Text"]:
    """Draw inside the axes, where no title can meet the marks, and make room for them there."""
    from .room import RoomKeeper

    if not marks:
        return []
    keeper = RoomKeeper.of(places.geometry.ax)
    overlay = keeper.overlay_for(places.geometry)
    texts = overlay.add(marks, places.coordinates, font_size, highlight=highlight)
    keeper.arrange(places.geometry)
    if overlay.is_crowded:
        warn(
            f"The plot is too small for its {len(overlay.drawn):,} marks. Make the figure larger, "
            "or use marks without brackets, such as letters."
        )
    return texts
