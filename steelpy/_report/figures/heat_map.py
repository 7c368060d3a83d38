"""A study's relative effects, endpoints by doses, with the marks of its report."""

from typing import Any

import numpy as np

from ..._fits.described import Described
from ..._fits.study import StudyFit
from .. import formats
from ..study.marks import legend, verdicts
from ..study.table import methods_used, name_of_test, shown_tests
from . import canvas, ticks

# Past this many rows the map shows only the pattern: no label or mark would be legible.
_MOST_LABELLED = 200
_NARROWEST, _WIDEST, _LEAST_SLOT, _LABEL_WIDTH = 280.0, 620.0, 40.0, 170.0


def heat_map(ax: Any, study: StudyFit, described: Described) -> Any:
    data, options = study.data, study.options
    levels = [level for level in study.doses.positions if level != data.control]
    columns = [study.numbering.index(level) - 1 for level in levels]
    labels, tests = [data.labels[level] for level in levels], shown_tests(study)
    effects = described.relative_effects[tests][:, columns]
    keys = [data.shown_key(test) for test in tests if len(tests) <= _MOST_LABELLED]
    texts = [", ".join(map(formats.label, key)) for key in keys]
    pen = canvas.Pen([data.grouping, *data.labels, *texts])
    names = [pen.wrap(text, _LABEL_WIDTH) for text in texts]
    found = verdicts(study, options) if names else None
    marks = found.marks[tests][:, columns] if found else np.empty((0, 0))
    lines = [f"{data.grouping}, against {formats.label(data.labels[data.control])}"]
    lines += legend(study, options, found) if found else []
    lines += ["Grey: not tested"] if np.isnan(effects).any() else []

    slot = max(
        ticks.slot_needed(pen, labels, _WIDEST / len(labels)), _LEAST_SLOT, _NARROWEST / len(labels)
    )
    row_height = max(map(pen.height, names), default=0.0) + 4
    ax = canvas.axes(
        ax,
        slot * len(labels) + max(map(pen.width, names), default=40) + 110,
        (max(row_height * len(names), 130) if names else 400)
        + ticks.depth_needed(pen, labels, slot)
        + sum(pen.height(pen.wrap(line, _NARROWEST)) for line in lines)
        + 85,
    )
    colours = canvas.pyplot().get_cmap("RdBu_r").with_extremes(bad="#bbbbbb")
    image = ax.imshow(effects, colours, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    ax.figure.colorbar(
        image, ax=ax, label="Relative effect (0.5 is none)", aspect=max(20, len(names))
    )
    ax.set(xticks=[], ylabel="" if names else "Endpoints, in the order of the results")
    if names:
        ax.set_yticks([])
    width = canvas.extent(ax)[0]
    ticks.label_columns(ax, pen, labels, [""] * len(labels), 0.8 * width / len(labels))
    room = max(0.8 * width, _NARROWEST)
    ax.set_xlabel("\n".join(pen.wrap(line, room) for line in lines))
    title = f"{name_of_test(study)} ({options.alternative}, {methods_used(study)})"
    if data.strata_name is not None:
        title += f", within each {data.strata_name}"
    if data.clusters is not None:
        title += f", on the {data.clusters.aggregate} of each {data.clusters.unit}"
    ax.set_title(pen.wrap(title, room), size="medium")
    pen.finish(ax)
    if names:
        _label_rows(ax, pen, keys, names, marks, effects)
    return pen.finish(ax)


def _label_rows(
    ax: Any, pen: canvas.Pen, keys: list[tuple], names: list[str], marks: Any, effects: Any
) -> None:
    row_height = canvas.extent(ax)[1] / len(names)
    ticks.label_rows(ax, pen, names, row_height)
    size = min(pen.size, row_height / canvas.LINE_HEIGHT)
    for (row, column), mark in np.ndenumerate(marks):
        if mark:
            colour = "white" if abs(effects[row, column] - 0.5) > 0.3 else "black"
            ax.text(
                column, row, mark, ha="center", va="center", color=colour, size=size, weight="bold"
            )
    for row in range(1, len(keys)):
        if keys[row][:-1] != keys[row - 1][:-1]:
            ax.axhline(row - 0.5, color="black", linewidth=1)
