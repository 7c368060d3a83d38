"""The type size and the orientation of a Word document, and the widths of its text, in points."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import text
from .layout import Page, split_into_panels
from .text_table import TextTable

MARGIN = 72  # an inch
CELL_PADDING = 7.0  # the left and the right margin of a cell together
# The widths between the margins that both A4 and US Letter have.
_PORTRAIT_WIDTH = 450.0
_LANDSCAPE_WIDTH = 648.0
_FONT_SIZES = (9, 8)  # in order of preference
_LEAST_LABEL_WIDTH = 7.0  # in font sizes

# Arial's widths, in font sizes. Each is the widest of its characters, rounded up.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(" .,:;![]/\\'|fijltI", 0.28),
    **dict.fromkeys("()-r*", 0.39),
    **dict.fromkeys("0123456789abcdeghknopqsuvxyzJL_#?$\u00b1", 0.56),
    **dict.fromkeys("+<=>~^FTZ", 0.62),
    **dict.fromkeys("mM%W@\u2191\u2193", 0.95),
}
_OTHER_CHARACTER_WIDTH = 0.76
_EAST_ASIAN_WIDTH = 1.0
_BOLD_LETTER_FACTOR = 1.12  # Arial's bold digits are no wider than its plain digits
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
        widths = (_character_width(character, is_bold) for character in line)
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


def _character_width(character: str, is_bold: bool) -> float:
    default = _EAST_ASIAN_WIDTH if text.width(character) > 1 else _OTHER_CHARACTER_WIDTH
    factor = _BOLD_LETTER_FACTOR if is_bold and character.isalpha() else 1
    return _CHARACTER_WIDTHS.get(character, default) * factor
