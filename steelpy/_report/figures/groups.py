"""The plot of groups: the observations and their medians, with the verdicts above them."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from ..._fits.base import Fit
from ..._ranks.scale import Scale
from ..render.symbols import DOUBTFUL
from . import canvas, ticks
from .annotation import draw_marks, warn_of_doubts
from .dots import MOST_DOTS, draw_observations
from .heights import is_graded
from .lettering import Lettering, caveat_lines
from .marks import Mark, Marking, in_tiers, marking_for
from .obstacles import Bearings, data_boxes
from .places import GroupsNotFoundError, Places, has_names, places_by_ticks, ticks_of
from .strata import draw_strata, explain_strata, slot_for_strata
from .strata_legend import draw_legend, legend_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_AXES_HEIGHT = 210.0
_LEAST_AXES_WIDTH = 390.0
_NEW_AXES = canvas.AxesSize(_LEAST_AXES_WIDTH, _AXES_HEIGHT)
_MOST_AXES_WIDTH = 660.0  # unless the labels need more even when they are sideways
_LEAST_SLOT = 48.0
_END_PADDING = 0.1  # in slots, beyond the first group's slot and the last group's
# The space that a new figure has for the text around its axes.
_Y_LABEL_WIDTH = 60
_NUMERIC_TICK_WIDTH = 20
_TITLE_HEIGHT = 60
_TIER_HEIGHT = 1.7  # in font sizes, for each tier of marks
_STRATA_EXTRA_HEIGHT = 60  # for a longer title, and to set the lines of the strata apart
_GRADE_LINE_LENGTH = 110
_GRADES_SHARE = 0.7  # of the height of the axes, which leaves space between the grades' labels
_MARK_SCALE = 0.85  # of the usual font size

# Axes that are narrower or lower than this are a *panel*, which has smaller type and fewer words.
_PANEL_BELOW = canvas.AxesSize(width=280, height=160)
_PANEL_FONT_SIZE = 7.0  # usual in the figures of journals
_PANEL_LABEL_SHARE = 0.35  # of a panel's height or width, for the length of a tick label
_PANEL_CAUTION = f"Caution: {DOUBTFUL} = in doubt"
_ADVICE_ON_USED_AXES = (
    "plot_groups() does not relabel a plot. Give it empty axes, or add only the marks with "
    "annotate(ax), which also takes positions=."
)


def draw_groups(ax: "Axes | None", fit: Fit, kind: str | None, title: str | None) -> "Figure":
    """Draw on new or empty axes, or follow the ticks of a plot that is there."""
    lettering = Lettering.for_fit(fit, title)
    if title is not None and not isinstance(title, str):
        raise TypeError(f'title must be a text, not {title!r}. For no title, use title="".')
    found = None if ax is None else _places_on_used_axes(ax, fit)
    in_dose_order = [float(fit.doses.positions.index(i)) for i in range(len(fit.data.labels))]
    xs = in_dose_order if found is None else found.coordinates
    marking = marking_for(fit, xs, kind)

    if ax is None:
        ax, size = _new_axes(fit, lettering, marking), _NEW_AXES
    else:
        size = canvas.size_of(ax)
    if _is_panel(size):
        lettering.size = min(lettering.size, _PANEL_FONT_SIZE)
    _draw_plot(ax, fit, xs, lettering, marking, size, title, keeps_ticks=found is not None)
    return canvas.figure_of(ax)


def _is_panel(size: canvas.AxesSize) -> bool:
    return size.width < _PANEL_BELOW.width or size.height < _PANEL_BELOW.height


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
    is_panel, has_plot = _is_panel(size), _has_data(ax)
    if is_panel or has_plot:
        warn_of_doubts(marking)  # whose words will not be on the figure
    _draw_data(ax, fit, xs, lettering, size.height, keeps_limits=keeps_ticks)
    if not has_plot:
        _label_y(ax, fit, lettering, size)
        _label_x(ax, fit, lettering, marking, size, keeps_ticks)
    _set_title(ax, fit, lettering, marking, title, is_panel)
    if not has_plot:
        canvas.keep_text_inside(ax)

    font_size = lettering.size * (1 if is_panel else _MARK_SCALE)
    marks = _with_control(fit, marking, xs)
    draw_marks(Places(Bearings(ax, is_upright=True), xs), marks, font_size, highlight=True)
    if not has_plot:
        canvas.keep_text_inside(ax)  # the room for the marks may have brought wider tick labels


def _has_data(ax: "Axes") -> bool:
    return len(data_boxes(Bearings(ax, is_upright=True), ignored=ax.texts).left) > 0


def _places_on_used_axes(ax: "Axes", fit: Fit) -> Places | None:
    """Where the ticks put the groups. None if no plot uses the x axis, here or by sharing it."""
    canvas.check_axes(ax)
    data = fit.data.described
    if has_names(ax.yaxis) and is_graded(data.scale) and not _has_these_grades(ax, data.scale):
        raise ValueError(f"The y axis already has other labels. {_ADVICE_ON_USED_AXES}")
    if not (has_names(ax.xaxis) or any(map(_has_data, ax.get_shared_x_axes().get_siblings(ax)))):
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
    return shown == ["".join(text.split()) for text in _grade_labels(scale, Lettering([]))]


def _why_not_follow(places: Places, fit: Fit) -> str:
    data = fit.data.described
    if not places.bearings.is_upright:
        return "The groups are on the y axis."
    if data.scale.categories is not None and _has_data(places.bearings.ax):
        return "Grades and non-detects need a y axis of their own."
    if data.strata is not None and sorted(places.coordinates) != list(range(len(data.labels))):
        return "With strata, the groups must stand at 0, 1, 2 and so on."
    return ""


def _draw_data(
    ax: "Axes", fit: Fit, xs: list[float], lettering: Lettering, height: float, keeps_limits: bool
) -> None:
    data = fit.data.described
    positions = sorted(range(len(xs)), key=xs.__getitem__)
    samples = [data.samples[position] for position in positions]
    margin = 0.5 + _END_PADDING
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


def _label_y(ax: "Axes", fit: Fit, lettering: Lettering, size: canvas.AxesSize) -> None:
    data = fit.data.described
    if not ax.get_ylabel():
        unit = " (seconds)" if data.scale.is_duration else ""
        ax.set_ylabel(lettering.wrap(data.response + unit, size.height))
    if _is_panel(size):
        _make_compact(ax.yaxis, lettering)
    longest = _PANEL_LABEL_SHARE * size.width if _is_panel(size) else _GRADE_LINE_LENGTH
    if grades := _grade_labels(data.scale, lettering, longest):
        ticks.label_rows(ax, lettering, grades, slot=_GRADES_SHARE * size.height / len(grades))


def _make_compact(axis: "Axis", lettering: Lettering) -> None:
    axis.set_tick_params(labelsize=lettering.size, length=2, pad=2)
    axis.label.set_fontsize(lettering.size)
    axis.labelpad = 2


def _label_x(
    ax: "Axes",
    fit: Fit,
    lettering: Lettering,
    marking: Marking,
    size: canvas.AxesSize,
    keeps_ticks: bool,
) -> None:
    """Name the axis, with any cautions beneath, and then the groups. A name that is there stays."""
    is_panel = _is_panel(size)
    # Plots that share their ticks may have groups of different sizes.
    shares_ticks = len(ax.get_shared_x_axes().get_siblings(ax)) > 1
    has_footnotes = not (keeps_ticks or shares_ticks or is_panel)
    name = ax.get_xlabel() or _name_of_x(fit, lettering, size.width, has_footnotes)
    ax.set_xlabel("\n".join([name, *_cautions(fit, lettering, marking, size.width, is_panel)]))
    if is_panel:
        _make_compact(ax.xaxis, lettering)
    lettering.set_fonts(ax)
    if keeps_ticks:
        return

    if all(isinstance(label, str) for label in _labels(fit)):
        # Boxes or bars that are added later, in any order, then stand at the ticks of their names.
        ax.xaxis.update_units(_labels(fit))
    ax.set_xticks([])
    slot = canvas.measure_axes(ax).width / _n_slots(fit)
    sizes = [f"n = {fit.data.samples[position].size:,}" for position in fit.doses.positions]
    depth = _PANEL_LABEL_SHARE * size.height if is_panel else None
    ticks.label_columns(ax, lettering, _labels(fit), slot, sizes if has_footnotes else None, depth)
    lettering.set_fonts(ax)


def _labels(fit: Fit) -> list[Hashable]:
    return [fit.data.labels[position] for position in fit.doses.positions]


def _n_slots(fit: Fit) -> float:
    return len(fit.data.labels) + 2 * _END_PADDING


def _grade_labels(
    scale: Scale, lettering: Lettering, line_length: float = _GRADE_LINE_LENGTH
) -> list[str]:
    """The tick labels of a graded response. Numbers have none, with or without non-detects."""
    if not is_graded(scale):
        return []
    return [lettering.wrap(grade, line_length) for grade in scale.categories or ()]


def _name_of_x(fit: Fit, lettering: Lettering, width: float, has_footnotes: bool) -> str:
    """With the sizes of the groups, unless footnotes to the tick labels give them."""
    name = fit.data.grouping
    if not has_footnotes:
        sizes = [sample.size for sample in fit.data.samples]
        span = f"{min(sizes):,}" + (f" to {max(sizes):,}" if min(sizes) < max(sizes) else "")
        name += f" (n = {span})"
    return lettering.wrap(name, width)


def _cautions(
    fit: Fit, lettering: Lettering, marking: Marking, width: float, is_panel: bool
) -> list[str]:
    if is_panel and marking.doubts:
        return [lettering.wrap(_PANEL_CAUTION, width)]
    return caveat_lines(fit, lettering, width)


def _with_control(fit: Fit, marking: Marking, xs: list[float]) -> list[Mark]:
    if fit.control is None or not marking.is_against_control:
        return marking.marks
    return sorted([Mark(xs[fit.control], xs[fit.control], "control"), *marking.marks])


def _new_axes(fit: Fit, lettering: Lettering, marking: Marking) -> "Axes":
    """Axes in a figure that has space for the labels, the legend and the marks."""
    data = fit.data.described
    labels, n_slots = _labels(fit), _n_slots(fit)
    most_slot = _MOST_AXES_WIDTH / n_slots
    label_slot = ticks.slot_needed(lettering, labels, most_upright=most_slot)
    slot = max(label_slot, _LEAST_SLOT, _LEAST_AXES_WIDTH / n_slots)
    name = lettering.wrap(data.grouping, _LEAST_AXES_WIDTH)
    x_label = "\n".join([name, *caveat_lines(fit, lettering, _LEAST_AXES_WIDTH)])
    marks_height = _TIER_HEIGHT * lettering.size * len(in_tiers(marking.marks))
    text_height = lettering.height(x_label) + marks_height + _TITLE_HEIGHT
    if data.strata is not None:
        slot = max(slot, min(slot_for_strata(data.strata), most_slot))
        text_height += _STRATA_EXTRA_HEIGHT
    grades = _grade_labels(data.scale, lettering)
    tick_width = max(map(lettering.width, grades), default=_NUMERIC_TICK_WIDTH)
    tick_depth = ticks.depth_needed(lettering, labels, slot) + lettering.height("n = 1")
    legend = legend_for(data.strata, lettering, _AXES_HEIGHT)
    legend_width = 0.0 if legend is None else legend.width
    return canvas.new_axes(
        width=slot * n_slots + _Y_LABEL_WIDTH + tick_width + legend_width,
        height=_AXES_HEIGHT + tick_depth + text_height,
    )


def _set_title(
    ax: "Axes", fit: Fit, lettering: Lettering, marking: Marking, title: str | None, is_panel: bool
) -> None:
    """The user's title, whether given here or already on the axes, or else the default."""
    if title is None and any(ax.get_title(side) for side in ("left", "center", "right")):
        return
    if title is None:
        short_name = fit.procedure_name.title.removeprefix("Step-down ")
        lines = [short_name] if is_panel else _full_title(fit, marking)
        width = canvas.size_of(ax).width
        title = "\n".join(lettering.wrap(line, width) for line in lines)
    ax.set_title(title, size=lettering.size, family=lettering.families)


def _full_title(fit: Fit, marking: Marking) -> list[str]:
    """A line on the test, and then how to read the plot."""
    data = fit.data.described
    test = f"{fit.procedure_name.title} ({fit.options.alternative}, {fit.method})"
    if data.strata is not None:
        test += f", within each {data.strata.name}"
    if data.clusters is not None and fit.data.scale.is_mean_rank:
        test += f", on the mean rank of each {data.clusters.unit} (n); a point is one row"
    elif data.clusters is not None:
        test += f"; a point is the {data.clusters.aggregate} of one {data.clusters.unit}"
    ending = marking.explanation
    if marking.doubts:
        ending += f"; {DOUBTFUL}\N{NO-BREAK SPACE}in doubt"
    if max(sample.size for sample in data.samples) > MOST_DOTS:
        ending += f"; large groups as {MOST_DOTS} quantiles"
    if data.strata is None:
        return [test, f"Bars are medians; {ending}"]
    return [test, explain_strata(data.strata, data.scale), f"Bars are pooled medians; {ending}"]
