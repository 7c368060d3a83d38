"""The marker and the colour of each stratum, and the legend that names them.

Colour is never the only difference between two strata, so that the plot can be printed in grey.
The first ten strata differ in shape. Each further ten repeat the shapes with another fill.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

from ..._data.grouped import Strata
from . import canvas
from .lettering import Lettering

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.typing import ColorType, FillStyleType

_SHAPES = "os^DvPX<>*"  # matplotlib's markers, with the most distinct first
_FILLS: tuple["FillStyleType", ...] = ("full", "none", "left", "bottom")
MOST_STYLED_STRATA = len(_SHAPES) * len(_FILLS)
# Colours that readers with a colour deficiency can tell apart, dark and light in turn.
_COLOURS = (
    *("#0b4f8a", "#e69f00", "#009e73", "#882255", "#56b4e9"),
    *("#333333", "#cc79a7", "#d55e00", "#bbbb44", "#5d3a9b"),
)
_PALEST_GREY = 0.5  # of the colours for more strata than that; 0 is black and 1 is white

_FONT_SCALE = 0.85  # of the usual font size
_LABEL_LINE_LENGTH = 110.0
# In font sizes.
_HANDLE_LENGTH = 1.8
_HANDLE_GAP = 0.5
_COLUMN_GAP = 1.0
_ROW_GAP = 0.3


class StratumStyle(NamedTuple):
    shape: str
    fill: "FillStyleType"
    colour: "ColorType"
    size: float  # of the marker of a median

    def line(self, xs: list[float], ys: list[float]) -> "Line2D":
        """The stratum's medians, as large markers that a line joins."""
        from matplotlib.lines import Line2D

        is_full = self.fill == "full"
        is_hollow = self.fill == "none"
        return Line2D(
            xs,
            ys,
            color=self.colour,
            linewidth=self.size / 7,
            marker=self.shape,
            # A star has thin arms, and looks smaller than the other shapes.
            markersize=self.size * (1.4 if self.shape == "*" else 1),
            markeredgecolor="black" if is_full else self.colour,
            markeredgewidth=0.6 if is_full else 0.9,
            # A hollow marker is painted white, so that the line does not cross it.
            fillstyle="full" if is_hollow else self.fill,
            markerfacecolor="white" if is_hollow else self.colour,
            markerfacecoloralt="white",
            zorder=3,
        )


class StrataLegend(NamedTuple):
    """The wrapped texts of a legend, and the space that they need."""

    title: str
    texts: list[str]
    n_columns: int
    width: float


def stratum_styles(n_strata: int, dot_scale: float) -> list[StratumStyle]:
    """A different style for each of at most `MOST_STYLED_STRATA` strata."""
    shrinkage = math.sqrt(dot_scale)
    if n_strata <= len(_SHAPES):
        size = shrinkage * (8.0 if n_strata <= len(_SHAPES) / 2 else 7.0)
        return [StratumStyle(_SHAPES[i], "full", _COLOURS[i], size) for i in range(n_strata)]
    rainbow = canvas.import_pyplot().get_cmap("turbo")
    styles = []
    for stratum in range(n_strata):
        fill, shape = divmod(stratum, len(_SHAPES))
        colour = _dark_enough(rainbow(stratum / (n_strata - 1)))
        styles.append(StratumStyle(_SHAPES[shape], _FILLS[fill], colour, size=shrinkage * 6))
    return styles


def _dark_enough(rgba: tuple[float, float, float, float]) -> tuple[float, float, float]:
    """The same hue, darkened if a thin line of it would be too pale when printed in grey."""
    red, green, blue, _ = rgba
    grey = 0.299 * red + 0.587 * green + 0.114 * blue  # the usual conversion, ITU-R BT.601
    factor = min(_PALEST_GREY / grey, 1.0)
    return factor * red, factor * green, factor * blue


def legend_for(strata: Strata | None, lettering: Lettering, height: float) -> StrataLegend | None:
    """A legend in as many columns as fit it in `height`. None if the strata have no styles."""
    if strata is None or len(strata.labels) > MOST_STYLED_STRATA:
        return None
    font_size = _FONT_SCALE * lettering.size
    title = lettering.wrap(strata.name, _LABEL_LINE_LENGTH, font_size)
    texts = [lettering.wrap(label, _LABEL_LINE_LENGTH, font_size) for label in strata.labels]
    total_height = sum(lettering.height(text, font_size) for text in texts)
    n_columns = min(math.ceil(total_height / height), len(texts))

    text_width = max(lettering.width(text, font_size) for text in texts)
    column_width = text_width + (_HANDLE_LENGTH + _HANDLE_GAP + _COLUMN_GAP) * font_size
    title_width = lettering.width(title, font_size) + _COLUMN_GAP * font_size
    return StrataLegend(title, texts, n_columns, width=max(n_columns * column_width, title_width))


def draw_legend(ax: "Axes", lettering: Lettering, legend: StrataLegend, dot_scale: float) -> None:
    """Draw to the right of the axes, where the legend hides no data."""
    font = {"family": lettering.families, "size": _FONT_SCALE * lettering.size}
    handles = [style.line([], []) for style in stratum_styles(len(legend.texts), dot_scale)]
    artist = ax.legend(
        handles,
        # Some versions of matplotlib leave out a label that starts with "_", so set them below.
        [" "] * len(handles),
        title=legend.title,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=legend.n_columns,
        frameon=False,
        prop=font,
        title_fontproperties=font,
        alignment="left",
        borderpad=0,
        handlelength=_HANDLE_LENGTH,
        handletextpad=_HANDLE_GAP,
        columnspacing=_COLUMN_GAP,
        labelspacing=_ROW_GAP,
    )
    for text, words in zip(artist.get_texts(), legend.texts, strict=True):
        text.set_text(words)
    canvas.make_space(ax, right=legend.width)
