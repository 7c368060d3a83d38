"""The plot of groups: the observations and their medians, with the verdicts above them."""

from typing import TYPE_CHECKING

from ..._fits.base import Fit
from . import canvas, ticks
from .annotation import draw_marks, warn_of_doubts
from .dots import draw_observations
from .group_labels import (
    END_PADDING,
    count_slots,
    grade_labels,
    is_panel_sized,
    label_x,
    label_y,
    labels_by_dose,
    set_title,
)
from .lettering import Lettering, caveat_lines
from .marks import Mark, Marking, in_tiers, marking_for
from .obstacles import PlotGeometry
from .places import Places
from .strata import draw_strata, slot_for_strata
from .strata_legend import draw_legend, legend_for
from .used_axes import has_data, places_on_used_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_AXES_HEIGHT = 210.0
_LEAST_AXES_WIDTH = 390.0
_NEW_AXES = canvas.AxesSize(_LEAST_AXES_WIDTH, _AXES_HEIGHT)
_MOST_AXES_WIDTH = 660.0  # unless the labels need more even when they are sideways
_LEAST_SLOT = 48.0
# The space that a new figure has for the text around its axes.
_Y_LABEL_WIDTH = 60
_NUMERIC_TICK_WIDTH = 20
_TITLE_HEIGHT = 60
_TIER_HEIGHT = 1.7  # in font sizes, for each tier of marks
_STRATA_EXTRA_HEIGHT = 60  # for a longer title, and to set the lines of the strata apart
_MARK_SCALE = 0.85  # of the usual font size
_PANEL_FONT_SIZE = 7.0  # usual in the figures of journals


def draw_groups(ax: "Axes | None", fit: Fit, kind: str | None, title: str | None) -> "Figure":
    """Draw on new or empty axes, or follow the ticks of a plot that is there."""
    lettering = Lettering.for_fit(fit, title)
    if title is not None and not isinstance(title, str):
        raise TypeError(f'title must be a text, not {title!r}. For no title, use title="".')
    found = None if ax is None else places_on_used_axes(ax, fit)
    in_dose_order = [float(fit.doses.positions.index(i)) for i in range(len(fit.data.labels))]
    xs = in_dose_order if found is None else found.coordinates
    marking = marking_for(fit, xs, kind)

    if ax is None:
        ax, size = _new_axes(fit, lettering, marking), _NEW_AXES
    else:
        size = canvas.size_of(ax)
    if is_panel_sized(size):
        lettering.size = min(lettering.size, _PANEL_FONT_SIZE)
    _draw_plot(ax, fit, xs, lettering, marking, size, title, keeps_ticks=found is not None)
    return canvas.figure_of(ax)


def _draw_plot(
    ax: "Axes",
    fit: Fit,
    xs: list[float],
    lettering: Lettering,
    marking: Marking,
    size: canvas.AxesSize,
    title: str | None,
    keeps_ticks: bool,
) -> None:
    """The data, the labels, the title and the marks. A plot that is there keeps its labels."""
    is_panel, has_plot = is_panel_sized(size), has_data(ax)
    if is_panel or has_plot:
        warn_of_doubts(marking)  # whose words will not be on the figure
    _draw_data(ax, fit, xs, lettering, size.height, keeps_limits=keeps_ticks)
    if not has_plot:
        label_y(ax, fit, lettering, size)
        label_x(ax, fit, lettering, marking, size, keeps_ticks)
    set_title(ax, fit, lettering, marking, title, is_panel)
    if not has_plot:
        canvas.keep_text_inside(ax)

    font_size = lettering.size * (1 if is_panel else _MARK_SCALE)
    marks = _with_control(fit, marking, xs)
    draw_marks(Places(PlotGeometry(ax, is_upright=True), xs), marks, font_size, highlight=True)
    if not has_plot:
        canvas.keep_text_inside(ax)  # the room for the marks may have brought wider tick labels


def _draw_data(
    ax: "Axes", fit: Fit, xs: list[float], lettering: Lettering, height: float, keeps_limits: bool
) -> None:
    data = fit.data.described
    positions = sorted(range(len(xs)), key=xs.__getitem__)
    samples = [data.samples[position] for position in positions]
    margin = 0.5 + END_PADDING
    x_limits = ax.get_xlim() if keeps_limits else (-margin, len(xs) - 1 + margin)
    dot_scale = min(height / _AXES_HEIGHT, 1.0)
    if data.strata is None:
        draw_observations(ax, samples, data.scale, xs=sorted(xs), dot_scale=dot_scale)
    else:
        draw_strata(ax, data.strata, positions, samples, data.scale, dot_scale)
    legend = legend_for(data.strata, lettering, min(height, _AXES_HEIGHT))
    if legend is not None and ax.get_legend() is None:
        draw_legend(ax, lettering, legend, dot_scale)
    ax.set_xlim(x_limits)


def _with_control(fit: Fit, marking: Marking, xs: list[float]) -> list[Mark]:
    if fit.control is None or not marking.is_against_control:
        return marking.marks
    return sorted([Mark(xs[fit.control], xs[fit.control], "control"), *marking.marks])


def _new_axes(fit: Fit, lettering: Lettering, marking: Marking) -> "Axes":
    """Axes in a figure that has space for the labels, the legend and the marks."""
    data = fit.data.described
    labels, n_slots = labels_by_dose(fit), count_slots(fit)
    most_slot = _MOST_AXES_WIDTH / n_slots
    label_slot = ticks.slot_needed(lettering, labels, most_upright=most_slot)
    slot = max(label_slot, _LEAST_SLOT, _LEAST_AXES_WIDTH / n_slots)
    name = lettering.wrap(data.grouping, _LEAST_AXES_WIDTH)
    x_label = "\n".join([name, *caveat_lines(marking.doubts, lettering, _LEAST_AXES_WIDTH)])
    marks_height = _TIER_HEIGHT * lettering.size * len(in_tiers(marking.marks))
    text_height = lettering.height(x_label) + marks_height + _TITLE_HEIGHT
    if data.strata is not None:
        slot = max(slot, min(slot_for_strata(data.strata), most_slot))
        text_height += _STRATA_EXTRA_HEIGHT
    grades = grade_labels(data.scale, lettering)
    tick_width = max(map(lettering.width, grades), default=_NUMERIC_TICK_WIDTH)
    tick_depth = ticks.depth_needed(lettering, labels, slot) + lettering.height("n = 1")
    legend = legend_for(data.strata, lettering, _AXES_HEIGHT)
    legend_width = 0.0 if legend is None else legend.width
    return canvas.new_axes(
        width=slot * n_slots + _Y_LABEL_WIDTH + tick_width + legend_width,
        height=_AXES_HEIGHT + tick_depth + text_height,
    )
