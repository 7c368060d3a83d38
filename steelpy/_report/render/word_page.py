"""The type size and the orientation of a Word document, and the widths of its text, in points.

The document asks for Arial. A computer without Arial, or a font of the same widths, usually shows
DejaVu Sans, whose digits are 14% wider. Word breaks a number that is too wide for its cell, so text
is measured in the wider of the two fonts.
"""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .. import text
from . import symbols
from .layout import Page, split_into_panels
from .text_table import TextTable

MARGIN = 72  # an inch
CELL_PADDING = 7.0  # the left and the right margin of a cell together
# The widths between the margins that both A4 and US Letter have.
_PORTRAIT_WIDTH = 450.0
_LANDSCAPE_WIDTH = 648.0
_FONT_SIZES = (9, 8)  # in order of preference
_LEAST_LABEL_WIDTH = 7.0  # in font sizes

# Plain and bold widths, in font sizes. Each is the largest that any of its characters has in
# DejaVu Sans or in Arial, rounded up. A test compares them with the font that matplotlib ships.
_WIDTHS_BY_CHARACTERS = {
    " '": (0.32, 0.35),
    "ijl": (0.28, 0.35),
    ",.I": (0.32, 0.38),
    "/\\|:;": (0.34, 0.40),
    "-f": (0.37, 0.44),
    "()[]!tr": (0.42, 0.50),
    '*"`': (0.50, 0.53),
    "Jzsc_?L": (0.56, 0.64),
    "kxvyaeoFT": (0.62, 0.69),
    "0123456789$": (0.64, 0.70),
    "bdghnpqu{}\u00b5\u03bc": (0.64, 0.74),
    "ESYPKZBAVX": (0.69, 0.78),
    "CRUNHGDOQ&": (0.79, 0.88),
    "#+<=>^~\u00b1\u2191\u2193\u2264\u2265": (0.84, 0.84),
    "wM": (0.87, 1.00),
    "%": (0.96, 1.01),
    "mW@": (1.02, 1.11),
}
_CHARACTER_WIDTHS = {
    character: widths
    for characters, widths in _WIDTHS_BY_CHARACTERS.items()
    for character in characters
}
_OTHER_WIDTHS = (0.79, 0.88)  # as a wide capital
_EAST_ASIAN_WIDTHS = (1.0, 1.0)
_ROUNDING_ALLOWANCE = 1.0  # in points


class PageSetup(NamedTuple):
    font_size: int
    is_landscape: bool

    @property
    def page(self) -> Page:
        width = _LANDSCAPE_WIDTH if self.is_landscape else _PORTRAIT_WIDTH
        return Page(
            measure=self._measure,
            width=width - CELL_PADDING,
            gap=CELL_PADDING,
            least_label_width=_LEAST_LABEL_WIDTH * self.font_size,
        )

    def _measure(self, line: str, is_bold: bool) -> float:
        printed = symbols.LETTERS.sub(r"\1", line)  # without the sign before superscript letters
        widths = (_character_width(character, is_bold) for character in printed)
        return self.font_size * sum(widths) + _ROUNDING_ALLOWANCE


def choose_setup(tables: Sequence[TextTable]) -> PageSetup:
    """The setup that splits the fewest tables.

    To avoid a split, first make the type smaller, then stack the numbers, then turn the page.
    """

    def drawbacks(setup: PageSetup) -> tuple[int, bool, bool]:
        panels = [panel for table in tables for panel in split_into_panels(table, setup.page)]
        is_stacked = any(panel.is_stacked for panel in panels)
        return len(panels), setup.is_landscape, is_stacked

    setups = [
        PageSetup(size, is_landscape) for is_landscape in (False, True) for size in _FONT_SIZES
    ]
    return min(setups, key=drawbacks)


@lru_cache(maxsize=1024)
def _character_width(character: str, is_bold: bool) -> float:
    default = _EAST_ASIAN_WIDTHS if text.width(character) > 1 else _OTHER_WIDTHS
    without_accent = unicodedata.normalize("NFD", character)[0]
    plain, bold = _CHARACTER_WIDTHS.get(without_accent, default)
    return bold if is_bold else plain
