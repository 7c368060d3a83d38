"""The parts of a table, as every format reads them.

    sex = F                                    <- caption
                      dose                     <- spanner
    endpoint     0 (control)     10            <- headers
    ------------------------------------
    lesion          1/10        6/10*          <- a row
      grade 1        1           6             <- a detail row, which is indented
    colour     not tested statistically        <- an untested row
    ------------------------------------
    * p <= 0.05                                <- key

The columns of words at the left, here "endpoint", are the *stub*.
"""

from collections.abc import Sequence
from typing import Protocol

from . import symbols

Row = Sequence[str]

# The letters of `aligns`, which also say what a column holds.
WORDS = "l"  # labels, which may wrap
NUMBERS = "r"  # one number in each cell
GROUP = "c"  # a group in a study's table, with cells such as "41.0 [37.0, 42.0]"

ALIGNMENT_NAMES = {WORDS: "left", GROUP: "center", NUMBERS: "right"}


class TextTable(Protocol):
    """A table whose cells are finished text. `summary.Table` is the class that users hold.

    `aligns` has a letter for each column. `data` is the headers, if any, and then the rows.
    """

    @property
    def headers(self) -> tuple[str, ...]: ...
    @property
    def rows(self) -> tuple[tuple[str, ...], ...]: ...
    @property
    def aligns(self) -> str: ...
    @property
    def caption(self) -> str: ...
    @property
    def spanner(self) -> str: ...
    @property
    def key(self) -> str: ...
    @property
    def data(self) -> list[list[str]]: ...


def n_spanned(table: TextTable, columns: Sequence[int] | None = None) -> int:
    """How many columns the spanner covers, from the second on: of all, or of these `columns`.

    In a study's table it covers the groups, and not the NOEC and LOEC to their right.
    """
    if not table.spanner:
        return 0
    end = len(table.aligns.rstrip(WORDS) if GROUP in table.aligns else table.aligns)
    return end - 1 if columns is None else sum(0 < column < end for column in columns)


def is_detail(row: Row) -> bool:
    return row[0].startswith(symbols.INDENT)


def is_untested(table: TextTable, row: Row) -> bool:
    """Whether the row says "not tested" for every group, which one wide cell can say better."""
    is_study_table = bool(table.spanner)
    return is_study_table and len(row) > 2 and set(row[1:]) == {symbols.NOT_TESTED}


def rows_with_details(rows: Sequence[Row]) -> list[list[Row]]:
    """Each row together with its detail rows. A page break should not separate them."""
    bundles: list[list[Row]] = []
    for row in rows:
        if bundles and is_detail(row):
            bundles[-1].append(row)
        else:
            bundles.append([row])
    return bundles
