"""The words around the plot of groups: the names of the axes, the tick labels and the title."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from ..._fits.base import Fit
from ..._ranks.scale import Scale
from ..render.symbols import DOUBTFUL
from . import canvas, ticks
from .dots import MOST_DOTS
from .heights import is_graded
from .lettering import Lettering, caveat_lines
from .marks import Marking
from .strata import explain_strata

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

END_PADDING = 0.1  # in slots, beyond the first group's slot and the last group's
_GRADE_LINE_LENGTH = 110
_GRADES_SHARE = 0.7  # of the height of the axes, which leaves space between the grades' labels

# Axes that are narrower or lower than this are a *panel*, which has smaller type and fewer words.
_PANEL_BELOW = canvas.AxesSize(width=280, height=160)
_PANEL_LABEL_SHARE = 0.35  # of a panel's height or width, for the length of a tick label
_PANEL_CAUTION = f"Caution: {DOUBTFUL} = in doubt"


def is_panel_sized(size: canvas.AxesSize) -> bool:
    return size.width < _PANEL_BELOW.width or size.height < _PANEL_BELOW.height


def label_y(ax: "Axes", fit: Fit, lettering: Lettering, size: canvas.AxesSize) -> None:
    data = fit.data.described
    if not ax.get_ylabel():
        unit = " (seconds)" if data.scale.is_duration else ""
        ax.set_ylabel(lettering.wrap(data.response + unit, size.height))
    if is_panel_sized(size):
        _make_compact(ax.yaxis, lettering)
    longest = _PANEL_LABEL_SHARE * size.width if is_panel_sized(size) else _GRADE_LINE_LENGTH
    if grades := grade_labels(data.scale, lettering, longest):
        ticks.label_rows(ax, lettering, grades, slot=_GRADES_SHARE * size.height / len(grades))


def _make_compact(axis: "Axis", lettering: Lettering) -> None:
    axis.set_tick_params(labelsize=lettering.size, length=2, pad=2)
    axis.label.set_fontsize(lettering.size)
    axis.labelpad = 2


def label_x(
    ax: "Axes",
    fit: Fit,
    lettering: Lettering,
    marking: Marking,
    size: canvas.AxesSize,
    keeps_ticks: bool,
) -> None:
    """Name the axis, with any cautions beneath, and then the groups. A name that is there stays."""
    is_panel = is_panel_sized(size)
    # Plots that share their ticks may have groups of different sizes.
    shares_ticks = len(ax.get_shared_x_axes().get_siblings(ax)) > 1
    has_footnotes = not (keeps_ticks or shares_ticks or is_panel)
    name = ax.get_xlabel() or _name_of_x(fit, lettering, size.width, has_footnotes)
    ax.set_xlabel("\n".join([name, *_cautions(lettering, marking, size.width, is_panel)]))
    if is_panel:
        _make_compact(ax.xaxis, lettering)
    lettering.set_fonts(ax)
    if keeps_ticks:
        return

    if all(isinstance(label, str) for label in labels_by_dose(fit)):
        # Boxes or bars that are added later, in any order, then stand at the ticks of their names.
        ax.xaxis.update_units(labels_by_dose(fit))
    ax.set_xticks([])
    slot = canvas.measure_axes(ax).width / count_slots(fit)
    sizes = [f"n = {fit.data.samples[position].size:,}" for position in fit.doses.positions]
    depth = _PANEL_LABEL_SHARE * size.height if is_panel else None
    ticks.label_columns(
        ax, lettering, labels_by_dose(fit), slot, sizes if has_footnotes else None, depth
    )
    lettering.set_fonts(ax)


def labels_by_dose(fit: Fit) -> list[Hashable]:
    return [fit.data.labels[position] for position in fit.doses.positions]


def count_slots(fit: Fit) -> float:
    return len(fit.data.labels) + 2 * END_PADDING


def grade_labels(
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


def _cautions(lettering: Lettering, marking: Marking, width: float, is_panel: bool) -> list[str]:
    if is_panel and marking.doubts:
        return [lettering.wrap(_PANEL_CAUTION, width)]
    return caveat_lines(marking.doubts, lettering, width)


def set_title(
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
