"""A study's relative effects, with a row for each test and a column for each comparison."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._fits.described import Described
from ..._fits.study import StudyFit
from ..._typing import Array, FloatArray
from .. import design, formats
from ..study.header import methods_used
from ..study.marks import legend, verdicts
from ..study.sides import alternative_in_brief
from ..study.table import shown_tests
from . import canvas, ticks
from .lettering import LINE_HEIGHT, Lettering

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# With more rows the map shows only the pattern, because no name or mark would be legible.
_MOST_NAMED_ROWS = 200
_UNTESTED_COLOUR = "#bbbbbb"
_DARK_BEYOND = 0.3  # an effect so far from 0.5 has a dark colour, and needs a white mark

_LEAST_AXES_WIDTH = 280.0
_MOST_WIDTH_FOR_UPRIGHT_LABELS = 620.0
_LEAST_SLOT = 40.0
_NAME_LINE_LENGTH = 170.0
_ROW_GAP = 4
_LEAST_AXES_HEIGHT = 130
_UNNAMED_AXES_HEIGHT = 400
# The space that a new figure has around its axes.
_Y_LABEL_WIDTH = 40
_COLOUR_BAR_WIDTH = 110
_TITLE_HEIGHT = 85
# The axes are measured before the rows are named, and keep about this share of that width.
_WIDTH_KEPT = 0.8


class _HeatMap(NamedTuple):
    """What is plotted. The arrays have shape (n_rows, n_comparisons), with the doses in order.

    A map with too many rows to name has no `keys` and no `marks`.
    """

    effects: FloatArray
    treatments: list[Hashable]
    keys: list[tuple[Hashable, ...]]  # each row's by-level and then its endpoint
    marks: Array
    captions: list[str]  # the lines beneath the map


def draw_heat_map(ax: "Axes | None", study: StudyFit, described: Described) -> "Figure":
    """A study's relative effects as colours, with a row for each test and its verdicts marked."""
    heat_map = _heat_map_of(study, described)
    row_labels = [", ".join(map(formats.label, key)) for key in heat_map.keys]
    lettering = Lettering([_title(study), study.data.grouping, *study.data.labels, *row_labels])
    names = [lettering.wrap(label, _NAME_LINE_LENGTH) for label in row_labels]
    if ax is None:
        ax = _new_axes(lettering, heat_map, names)

    _draw_colours(ax, heat_map)
    ax.set_xticks([])
    if names:
        ax.set(yticks=[], ylabel="")
    else:
        ax.set_ylabel("Endpoints, in the order of the results")

    width = _WIDTH_KEPT * canvas.measure_axes(ax).width
    ticks.label_columns(ax, lettering, heat_map.treatments, width / len(heat_map.treatments))
    line_length = max(width, _LEAST_AXES_WIDTH)
    ax.set_xlabel("\n".join(lettering.wrap(line, line_length) for line in heat_map.captions))
    ax.set_title(lettering.wrap(_title(study), line_length), size="medium")
    lettering.set_fonts(ax)

    if names:
        row_height = canvas.measure_axes(ax).height / len(names)
        ticks.label_rows(ax, lettering, names, row_height)
        _draw_marks(ax, heat_map, font_size=min(lettering.size, row_height / LINE_HEIGHT))
        _separate_by_levels(ax, heat_map.keys)
        lettering.set_fonts(ax)
    return canvas.figure_of(ax)


def _heat_map_of(study: StudyFit, described: Described) -> _HeatMap:
    data = study.data
    tests = shown_tests(study)
    columns, treatments, caption = _columns_of(study)
    effects = described.relative_effects[tests][:, columns]

    keys = []
    marks = np.empty((0, 0))
    captions = [caption]
    if 0 < len(tests) <= _MOST_NAMED_ROWS:
        study_verdicts = verdicts(study, study.options)
        keys = [data.shown_key(test) for test in tests]
        marks = study_verdicts.marks[tests][:, columns]
        captions += legend(study, study.options, study_verdicts)
    if np.isnan(effects).any():
        captions.append("Grey: not tested")
    return _HeatMap(effects, treatments, keys, marks, captions)


def _columns_of(study: StudyFit) -> tuple[list[int], list[Hashable], str]:
    """The comparisons in the order in which they are shown, their labels, and their caption."""
    data = study.data
    if data.control is None:
        labels = list(map(formats.label, data.labels))
        pairs: list[Hashable] = [f"{labels[a]} vs {labels[b]}" for a, b in study.family.pairs]
        return list(range(len(pairs))), pairs, f"{data.grouping}: second group against first"
    positions = [position for position in study.doses.positions if position != data.control]
    # The study's arrays have a column for each treatment, in `numbering` after the control.
    columns = [study.numbering.index(position) - 1 for position in positions]
    caption = f"{data.grouping}, against {formats.label(data.labels[data.control])}"
    return columns, [data.labels[position] for position in positions], caption


def _new_axes(lettering: Lettering, heat_map: _HeatMap, names: list[str]) -> "Axes":
    treatments = heat_map.treatments
    n_columns = len(treatments)
    most_upright = _MOST_WIDTH_FOR_UPRIGHT_LABELS / n_columns
    label_slot = ticks.slot_needed(lettering, treatments, most_upright)
    slot = max(label_slot, _LEAST_SLOT, _LEAST_AXES_WIDTH / n_columns)
    names_width = max(map(lettering.width, names), default=_Y_LABEL_WIDTH)

    axes_height: float = _UNNAMED_AXES_HEIGHT
    if names:
        row_height = max(map(lettering.height, names)) + _ROW_GAP
        axes_height = max(row_height * len(names), _LEAST_AXES_HEIGHT)
    tick_depth = ticks.depth_needed(lettering, treatments, slot)
    captions = [lettering.wrap(line, _LEAST_AXES_WIDTH) for line in heat_map.captions]
    return canvas.new_axes(
        width=slot * n_columns + names_width + _COLOUR_BAR_WIDTH,
        height=axes_height + tick_depth + sum(map(lettering.height, captions)) + _TITLE_HEIGHT,
    )


def _title(study: StudyFit) -> str:
    data = study.data
    title = f"{study.procedure_name.title} ({alternative_in_brief(study)}, {methods_used(study)})"
    if data.strata_name is not None:
        title += f", within each {data.strata_name}"
    if data.clusters is not None:
        title += f", on the {design.study_aggregate_in_words(data)} of each {data.clusters.unit}"
    if data.other_aggregates:
        title += ", by endpoint"
    return title


def _draw_colours(ax: "Axes", heat_map: _HeatMap) -> None:
    colours = canvas.import_pyplot().get_cmap("RdBu_r").with_extremes(bad=_UNTESTED_COLOUR)
    image = ax.imshow(
        heat_map.effects, colours, vmin=0, vmax=1, aspect="auto", interpolation="nearest"
    )
    # The bar is as tall as the map, so a tall map needs a more slender bar than the usual 20 to 1.
    slenderness = max(20, len(heat_map.keys))
    ax.figure.colorbar(image, ax=ax, label="Relative effect (0.5 is none)", aspect=slenderness)


def _draw_marks(ax: "Axes", heat_map: _HeatMap, font_size: float) -> None:
    for (row, column), mark in np.ndenumerate(heat_map.marks):
        if mark:
            is_dark = abs(heat_map.effects[row, column] - 0.5) > _DARK_BEYOND
            ax.text(
                column,
                row,
                mark,
                ha="center",
                va="center",
                color="white" if is_dark else "black",
                size=font_size,
                weight="bold",
            )


def _separate_by_levels(ax: "Axes", keys: list[tuple[Hashable, ...]]) -> None:
    by_levels = [key[:-1] for key in keys]
    for row in range(1, len(keys)):
        if by_levels[row] != by_levels[row - 1]:
            ax.axhline(row - 0.5, color="black", linewidth=1)
