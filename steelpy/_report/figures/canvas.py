"""What all plots share: colours, axes, and text that is measured before it is placed."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._fits.base import Fit
from ..._typing import FloatArray
from .. import caveats, formats
from .fonts import families_for

PLAIN, SIGNIFICANT, GUIDE = "#1f5f99", "#c2491d", "#666666"
POINTS_PER_INCH, MOST_INCHES = 72, 60
LINE_HEIGHT = 1.35  # in font sizes, with room to spare
# A line may end after a space, or after any character of a script that has no spaces.
_WORD = re.compile(r"[^ \u2e80-\u9fff\uff00-\uffef]+ *|. *")


def pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install it with 'pip install matplotlib', or install steelpy "
            "with its 'plot' extra."
        ) from error
    return pyplot


def axes(ax: Any, width: float, height: float) -> Any:
    """The axes given, or new ones in a figure of so many points."""
    if ax is not None:
        return ax
    size = np.minimum(np.array([width, height]) / POINTS_PER_INCH, MOST_INCHES)
    return pyplot().subplots(figsize=size, layout="constrained")[1]


def figure_of(ax: Any) -> Any:
    """The whole figure, which can be saved, also where the axes are in a subfigure."""
    return ax.figure.figure


def extent(ax: Any) -> tuple[float, float]:
    """The axes' width and height in points, once any layout has run."""
    if figure_of(ax).get_layout_engine() is not None:
        figure_of(ax).draw_without_rendering()
    return tuple(ax.bbox.size * POINTS_PER_INCH / ax.figure.dpi)


class Pen:
    """Measures and wraps labels, in fonts that have all their characters."""

    def __init__(self, labels: Iterable[Any]) -> None:
        self.size = float(pyplot().rcParams["font.size"])
        self.families = families_for("".join(map(formats.label, labels)))

    def width(self, text: str, size: float | None = None) -> float:
        from matplotlib.font_manager import FontProperties
        from matplotlib.textpath import text_to_path

        font = FontProperties(family=self.families, size=size or self.size)
        lines = [line.replace(r"\$", "$") for line in text.split("\n")]
        # Hinting can widen the text as drawn by a few percent.
        return 1.06 * max(
            text_to_path.get_text_width_height_descent(x, font, False)[0] for x in lines
        )

    def height(self, text: str, size: float | None = None) -> float:
        return LINE_HEIGHT * (size or self.size) * (text.count("\n") + 1)

    def wrap(self, label: Any, room: float, size: float | None = None) -> str:
        """Broken only between words, and safe from matplotlib's mathematics."""
        lines = [""]
        for word in _WORD.findall(formats.label(label)):
            if lines[-1] and self.width((lines[-1] + word).rstrip(), size) > room:
                lines.append("")
            lines[-1] += word
        return "\n".join(line.rstrip() for line in lines).replace("$", r"\$")

    def finish(self, ax: Any) -> Any:
        """Set the fonts on all of the axes' text, and give the figure."""
        ax.tick_params(labelfontfamily=self.families)
        for text in (ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts):
            text.set_fontfamily(self.families)
        return figure_of(ax)


def pen_for(fit: Fit) -> Pen:
    data = fit.data
    return Pen([data.response, data.grouping, *data.labels, *(data.scale.categories or ())])


def caveat_lines(fit: Fit, pen: Pen, room: float) -> str:
    """Lines to go under the axis label, so that a figure on its own does not mislead."""
    return "".join(f"\n{pen.wrap(f'Caution: {d.brief}', room)}" for d in caveats.on_reporting(fit))


def span(values: FloatArray, margin: float) -> tuple[float, float]:
    """A little past the finite values: where the infinite ones are drawn."""
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    room = margin * (high - low) or 1.0
    return low - room, high + room
