"""Checks of where marks stand. They go by rendered pixels, and not by the package's own boxes."""

import itertools

import numpy as np
from matplotlib import markers

BRACKET_ENDS = (markers.TICKDOWN, markers.TICKUP, markers.TICKLEFT, markers.TICKRIGHT)


def brackets_of(ax):
    return [line for line in ax.lines if line.get_marker() in BRACKET_ENDS]


def ink_without(ax, hidden):
    """Whether each pixel is painted by the data, as [row from the bottom, column]."""
    hidden = [artist for artist in [*hidden, *ax.spines.values()] if artist.get_visible()]
    for artist in hidden:
        artist.set_visible(False)
    renderer = ax.figure.figure.canvas.get_renderer()
    renderer.clear()
    for artist in [*ax.patches, *ax.lines, *ax.collections, *ax.texts]:
        artist.draw(renderer)
    ink = np.asarray(renderer.buffer_rgba())[::-1, :, 3] > 40
    for artist in hidden:
        artist.set_visible(True)
    return ink


def assert_clear(ax, texts, draw=True):
    """The marks lie in the axes, and touch no data, no legend, no title and no other mark."""
    if draw:
        ax.figure.figure.canvas.draw()
    assert texts
    lines = brackets_of(ax)
    boxes = [text.get_window_extent() for text in texts]
    strokes = [line.get_path().get_extents(ax.transData).padded(0.3) for line in lines]
    others = [artist.get_window_extent() for artist in (ax.title, ax.get_legend()) if artist]
    ink = ink_without(ax, [*texts, *lines])
    for box in boxes + strokes:
        assert all(ax.bbox.padded(1).contains(*corner) for corner in box.corners())
        x0, y0, x1, y1 = box.extents.round().astype(int)
        assert not ink[y0 : max(y1, y0 + 1), x0 : max(x1, x0 + 1)].any()
        assert not any(box.overlaps(other) for other in others)
    for first, second in itertools.combinations(boxes + strokes, 2):
        assert not first.overlaps(second)


def coordinate_of(ax, text, upright=True):
    """The middle of a text, on the axis of the groups."""
    middle = text.get_window_extent().get_points().mean(axis=0)
    return ax.transData.inverted().transform(middle)[0 if upright else 1]


def marks_by_tick(ax, texts, upright=True):
    """What a reader sees: each text, by the label of the tick that it stands over."""
    ax.figure.figure.canvas.draw()
    axis = ax.xaxis if upright else ax.yaxis
    ticks = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(ticks)
    found = {}
    for text in texts:
        distances = np.abs(ticks - coordinate_of(ax, text, upright))
        assert distances.min() < 0.1 * np.diff(np.sort(ticks)).min()
        found[labels[distances.argmin()]] = text.get_text()
    return found
