"""The plot of groups: the observations and their medians, with the verdicts above them."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from ..._fits.base import Fit
from ..._ranks.scale import Scale
from . import canvas, ticks
from .dots import MOST_DOTS, draw_observations
from .heights import is_graded
from .lettering import Lettering, caveat_lines
from .marks import draw_marks, marking_for
from .strata import draw_strata, explain_strata, slot_for_strata
from .strata_legend import StrataLegend, draw_legend, legend_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_AXES_HEIGHT = 210.0
_LEAST_AXES_WIDTH = 390.0
_MOST_AXES_WIDTH = 660.0  # unless the labels need more even when they are sideways
_LEAST_SLOT = 48.0
_END_PADDING = 0.1  # in slots, beyond the first group's slot and the last group's
# The space that a new figure has for the text around its axes.
_Y_LABEL_WIDTH = 60
_NUMERIC_TICK_WIDTH = 20
_TITLE_HEIGHT = 60
_TITLE_PAD = 5
_STRATA_EXTRA_HEIGHT = 60  # for a longer title, and to set the lines of the strata apart
_GRADE_LINE_LENGTH = 110
_GRADES_HEIGHT = 0.7 * _AXES_HEIGHT  # for all the grades' labels, which leaves space between them


def draw_groups(ax: "Axes | None", fit: Fit, kind_of_marks: str | None) -> "Figure":
    data = fit.data
    lettering = Lettering.for_fit(fit)
    labels = [data.labels[position] for position in fit.doses.positions]
    samples = [data.samples[position] for position in fit.doses.positions]
    marking = marking_for(fit, kind_of_marks)
    grades = _grade_labels(data.scale, lettering)
    x_label = _x_label(fit, lettering)
    legend = legend_for(data.strata, lettering, _AXES_HEIGHT)
    if ax is None:
        text_height = lettering.height(x_label) + marking.height(lettering)
        ax = _new_axes(fit, lettering, labels, grades, legend, text_height)

    if data.strata is None:
        draw_observations(ax, samples, data.scale)
    else:
        draw_strata(ax, data.strata, fit.doses.positions, samples, data.scale)
    if legend is not None:
        draw_legend(ax, lettering, legend)
    x_limits = (-0.5 - _END_PADDING, len(labels) - 0.5 + _END_PADDING)
    ax.set(xlim=x_limits, xticks=[], xlabel=x_label)
    unit = " (seconds)" if data.scale.is_duration else ""
    ax.set_ylabel(lettering.wrap(data.response + unit, _AXES_HEIGHT))
    if grades:
        ticks.label_rows(ax, lettering, grades, slot=_GRADES_HEIGHT / len(grades))
    lettering.set_fonts(ax)

    # The remaining text is fitted to the width that the axes really have.
    width = canvas.measure_axes(ax).width
    slot = width / _n_slots(labels)
    sizes = [f"n = {sample.size:,}" for sample in samples]
    ticks.label_columns(ax, lettering, labels, slot, footnotes=sizes)
    draw_marks(ax, lettering, marking.marks, slot)
    title = "\n".join(lettering.wrap(line, width) for line in _title(fit, marking.explanation))
    ax.set_title(title, pad=marking.height(lettering) + _TITLE_PAD, size="medium")
    lettering.set_fonts(ax)
    canvas.keep_text_inside(ax)
    return canvas.figure_of(ax)


def _n_slots(labels: list[Hashable]) -> float:
    return len(labels) + 2 * _END_PADDING


def _grade_labels(scale: Scale, lettering: Lettering) -> list[str]:
    """The tick labels of a graded response. Numbers have none, with or without non-detects."""
    if not is_graded(scale):
        return []
    return [lettering.wrap(grade, _GRADE_LINE_LENGTH) for grade in scale.categories or ()]


def _x_label(fit: Fit, lettering: Lettering) -> str:
    grouping = lettering.wrap(fit.data.grouping, _LEAST_AXES_WIDTH)
    return "\n".join([grouping, *caveat_lines(fit, lettering, _LEAST_AXES_WIDTH)])


def _new_axes(
    fit: Fit,
    lettering: Lettering,
    labels: list[Hashable],
    grades: list[str],
    legend: StrataLegend | None,
    text_height: float,
) -> "Axes":
    """Axes in a figure that has space for the labels, the legend and `text_height` more."""
    n_slots = _n_slots(labels)
    most_slot = _MOST_AXES_WIDTH / n_slots
    label_slot = ticks.slot_needed(lettering, labels, most_upright=most_slot)
    slot = max(label_slot, _LEAST_SLOT, _LEAST_AXES_WIDTH / n_slots)
    if fit.data.strata is not None:
        slot = max(slot, min(slot_for_strata(fit.data.strata), most_slot))
        text_height += _STRATA_EXTRA_HEIGHT
    tick_width = max(map(lettering.width, grades), default=_NUMERIC_TICK_WIDTH)
    tick_depth = ticks.depth_needed(lettering, labels, slot) + lettering.height("n = 1")
    legend_width = 0.0 if legend is None else legend.width
    return canvas.new_axes(
        width=slot * n_slots + _Y_LABEL_WIDTH + tick_width + legend_width,
        height=_AXES_HEIGHT + tick_depth + text_height + _TITLE_HEIGHT,
    )


def _title(fit: Fit, explanation_of_marks: str) -> list[str]:
    """A line on the test, and then how to read the plot."""
    data = fit.data
    test = f"{fit.procedure_name.title} ({fit.options.alternative}, {fit.method})"
    if data.strata is not None:
        test += f", within each {data.strata.name}"
    if data.clusters is not None:
        test += f"; a point is the {data.clusters.aggregate} of one {data.clusters.unit}"
    ending = explanation_of_marks
    if max(sample.size for sample in data.samples) > MOST_DOTS:
        ending += f"; large groups as {MOST_DOTS} quantiles"
    if data.strata is None:
        return [test, f"Bars are medians; {ending}"]
    return [test, explain_strata(data.strata, data.scale), f"Bars are pooled medians; {ending}"]
