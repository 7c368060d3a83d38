"""The few signs in a table's cells and key that the formats treat specially."""

import re

UP, DOWN, CONTRARY, DOUBTFUL = "\u2191", "\u2193", "#", "?"
PLUS_MINUS, AT_MOST = "\u00b1", "\u2264"
INDENT = "  "  # starts a row that details the one above it
# Fills a row, and is one wide cell where a format has those. The assay itself may have been run.
NOT_TESTED = "not tested\nstatistically"
NOT_TESTED_WIDE = NOT_TESTED.replace("\n", " ")

# Arial's arrows have heads too small to tell apart.
ARROW, ARROW_FONT = re.compile(f"([{UP}{DOWN}])"), "Calibri"

_SIGNIFICANT = re.compile(rf"\*[{UP}{DOWN}{CONTRARY}]")
# Each sign goes with its neighbours, so that the same sign as a grade or in a label is kept.
_IN_ASCII = {
    f" {PLUS_MINUS} ": " +/- ",
    f"p {AT_MOST} ": "p <= ",
    f"*{UP}": "* up",
    f"*{DOWN}": "* down",
    f"{UP} means": '"up" means',
    f"{DOWN} means": '"down" means',
}
_JOINT = re.compile(rf" (?=[{PLUS_MINUS}(]|\+/-)|(?<=\d,) |(?<=\d)(?=\*+ (?:up|down))")


def is_significant(cell: str) -> bool:
    return bool(_SIGNIFICANT.search(cell))


def in_ascii(text: str) -> str:
    for sign, spelt in _IN_ASCII.items():
        text = text.replace(sign, spelt)
    return text


def stacked(cell: str) -> str:
    """With each figure on a line of its own."""
    return _JOINT.sub("\n", cell)
