"""The text of a plot, which is measured and wrapped before it is placed."""

import re
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

from ..._fits.base import Fit
from .. import formats
from ..caveats import Caveat
from .canvas import import_pyplot
from .fonts import font_families_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LINE_HEIGHT = 1.35  # in font sizes; a little more than matplotlib's lines take
_HINTING_FACTOR = 1.06  # fitting letters to pixels can widen a text by a few percent
# A line may end after a space, or after any character of Chinese or Japanese, which have no spaces.
_WORD = re.compile(r"[^ \u2e80-\u9fff\uff00-\uffef]+ *|. *")


class Lettering:
    """Measures and wraps text, in fonts that have all the characters of a plot's labels.

    Where a method takes a font `size`, None means the size in matplotlib's settings.
    """

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.size = float(import_pyplot().rcParams["font.size"])
        self.families = font_families_for("".join(map(formats.label, labels)))

    @classmethod
    def for_fit(cls, fit: Fit, title: str | None = None) -> "Lettering":
        data = fit.data.described
        labels = [data.response, data.grouping, *data.labels, *(data.scale.categories or ())]
        if data.strata is not None:
            labels += [data.strata.name, *data.strata.labels]
        if data.clusters is not None:
            labels.append(data.clusters.unit)
        return cls([*labels, title or ""])

    def width(self, text: str, size: float | None = None) -> float:
        """The width of the longest line of a text that `wrap` returned."""
        from matplotlib.font_manager import FontProperties
        from matplotlib.textpath import text_to_path

        font = FontProperties(family=self.families, size=size or self.size)
        lines = text.replace(r"\$", "$").split("\n")
        widths = (
            text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]
            for line in lines
        )
        return _HINTING_FACTOR * max(widths)

    def height(self, text: str, size: float | None = None) -> float:
        return LINE_HEIGHT * (size or self.size) * (text.count("\n") + 1)

    def wrap(self, label: Hashable, width: float, size: float | None = None) -> str:
        """A label as text to draw, in lines of at most `width` unless a single word is wider."""
        lines = [""]
        for word in _WORD.findall(formats.label(label)):
            longer_line = (lines[-1] + word).rstrip()
            if lines[-1] and self.width(longer_line, size) > width:
                lines.append("")
            lines[-1] += word
        text = "\n".join(line.rstrip() for line in lines)
        return text.replace("$", r"\$")  # matplotlib reads text between two $ as mathematics

    def set_fonts(self, ax: "Axes") -> None:
        """Give these fonts to the text that the axes have so far, and to all tick labels."""
        ax.tick_params(labelfontfamily=self.families)
        for text in (ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts):
            text.set_fontfamily(self.families)


def caveat_lines(caveats: list[Caveat], lettering: Lettering, width: float) -> list[str]:
    """Text to go beneath the axis label, so that a figure seen on its own does not mislead."""
    return [lettering.wrap(f"Caution: {caveat.brief}", width) for caveat in caveats]
