"""Reports and checks that the tests of several formats and plots share."""

import numpy as np
import pandas as pd

from steelpy import SteelDwass, SteelStudy


def study_report(n_endpoints=3, n_groups=6, **options):
    rng = np.random.default_rng(0)
    groups = np.tile(np.repeat(np.arange(n_groups), 8), 2)
    values = rng.normal(50 + 3 * groups, 3, (n_endpoints, len(groups))).round(1)
    table = pd.DataFrame(values.T, columns=[f"E{i}x (10\u2076/\xb5L)" for i in range(n_endpoints)])
    table["lesion"], table["colour"] = groups % 3, "pale"
    by = pd.Series(np.repeat(["Female", "Male"], 8 * n_groups), name="sex")
    return SteelStudy(table, pd.Series(groups, name="dose"), by=by).fit().summary(**options)


def all_pairs_report(labels=(0, 10, 25, 60), spread=10.0, **options):
    """Shifts and bounds of both signs, with six digits."""
    rng = np.random.default_rng(0)
    samples = {label: spread * rng.normal(-i / 2, size=10) for i, label in enumerate(labels)}
    return SteelDwass.from_samples(samples).fit(**options).summary()


def assert_legible(figure):
    """No two texts overlap, and none leaves the figure."""
    figure.canvas.draw()
    ax = figure.axes[0]
    boxes = []
    low, high = sorted(ax.get_xlim())
    across = [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]
    low, high = sorted(ax.get_ylim())
    down = [tick for tick in ax.get_yticklabels() if low <= tick.get_position()[1] <= high]
    legend = ax.get_legend()
    entries = [] if legend is None else [legend.get_title(), *legend.get_texts()]
    for text in (*entries, *across, *down, *ax.texts, ax.title, ax.xaxis.label, ax.yaxis.label):
        if text.get_text():
            box = text.get_window_extent()
            assert not [other for other in boxes if box.overlaps(other)], text
            assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
            boxes.append(box)
