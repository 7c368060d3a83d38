"""The few signs in a table's cells and key that the formats treat specially."""

import re

# A study's verdicts. Stars are followed by UP, DOWN or CONTRARY, and any verdict by DOUBTFUL.
UP = "\u2191"
DOWN = "\u2193"
CONTRARY = "#"
DOUBTFUL = "?"

# A group's letters follow its number, as in "12.3 ^ab", which is how text and CSV print them. The
# other formats drop the sign, and raise the letters. That holds only in the columns of groups.
RAISED = " ^"
LETTERS = re.compile(rf"{re.escape(RAISED)}([a-zA-Z][a-zA-Z\d,]*)(?=\{DOUBTFUL}?$)", re.MULTILINE)

PLUS_MINUS = "\u00b1"
AT_MOST = "\u2264"
INDENT = "  "  # starts a detail row

# Stands in each cell of an untested row. It says "statistically" because the laboratory may well
# have run the assay. A format that can merge the cells prints the wide form once.
NOT_TESTED = "not tested\nstatistically"
NOT_TESTED_WIDE = NOT_TESTED.replace("\n", " ")

# Arial's arrows have heads too small to tell apart, so the arrows get a font of their own.
ARROW = re.compile(f"([{UP}{DOWN}])")
ARROW_FONT = "Calibri"

# A column with one of these headers cannot be read without the column before it. So "shift",
# "lower" and "upper" stay together when a table is split.
DEPENDENT_HEADERS = ("lower", "upper", "Q1", "Q3", "n2", "reject", "LOEC", "at NOEC")

# A number that has a hyphen for a minus sign, as in "-7.4", "-inf" and "1e-05". Word, browsers and
# LaTeX may each end a line after a hyphen. The hyphen of a range, "5-10", is no minus sign.
NUMBER_WITH_MINUS = re.compile(
    r"""
    (?<![\w.])
    ( -? (?: \d+\.?\d* | \.\d+ ) [eE]-\d+
    | -  (?: \d+(?:[.,]\d+)* | \.\d+ ) (?:[eE]\+?\d+)?
    | -inf\b
    )
    """,
    re.VERBOSE,
)
_NUMBER = re.compile(r"[-+<>=(\[]*\.?\d[\d.,]*([eE][-+]?\d+)?[%)\],]*")

_SIGNIFICANT = re.compile(rf"\*[{UP}{DOWN}{CONTRARY}]")
# Each sign is matched with its neighbours, so that the same sign as a grade or in a label is kept.
_ASCII_SPELLINGS = {
    f" {PLUS_MINUS} ": " +/- ",
    f"p {AT_MOST} ": "p <= ",
    f"*{UP}": "* up",
    f"*{DOWN}": "* down",
    f"{UP} means": '"up" means',
    f"{DOWN} means": '"down" means',
}
_BETWEEN_NUMBERS = re.compile(
    rf"""
      [ ] (?= [{PLUS_MINUS}(] | \+/- )    # before a spread or a percentage
    | (?<= \d, ) [ ]                      # between two quartiles
    | (?<= \d ) (?= \*+ [ ] (?:up|down) ) # before a verdict that is spelled in ASCII
    """,
    re.VERBOSE,
)


def is_significant(cell: str) -> bool:
    """Whether a study's cell has the stars of a significant result."""
    return bool(_SIGNIFICANT.search(cell))


def split_at_letters(cell: str) -> tuple[str, str, str]:
    """The text before a cell's superscript letters, the letters, and the text after them."""
    found = LETTERS.search(cell)
    if found is None:
        return cell, "", ""
    return cell[: found.start()], found[1], cell[found.end() :]


def is_number(word: str) -> bool:
    """Whether a word is a number, perhaps with a sign or a bracket, as "<0.05" and "(12%)" are."""
    return bool(_NUMBER.fullmatch(word))


def is_too_long_for_spreadsheets(number: str) -> bool:
    """Whether a spreadsheet would change its last digits, as it keeps only 15."""
    digits = re.sub(r"\D", "", number.partition("e")[0])
    return len(digits.lstrip("0")) > 15


def in_ascii(text: str) -> str:
    """Spell the signs of a study's table in ASCII. Labels stay as they are."""
    for sign, spelling in _ASCII_SPELLINGS.items():
        text = text.replace(sign, spelling)
    return text


def stack_numbers(cell: str) -> str:
    """Put each number of a study's cell on a line of its own, as "8.0" above "+/- 0.6"."""
    return _BETWEEN_NUMBERS.sub("\n", cell)
