"""A table of counts with its groups as rows gets a warning."""

import pytest
from screening.sheets import COUNTS

from steelpy import Steel, SteelWarning


@pytest.mark.parametrize(
    "table",
    [
        COUNTS.set_axis(["-", "+", "++"]).set_axis([0, 5, 50], axis=1) * [1, 2, 1],
        COUNTS.set_axis(["Vehicle", "Low", "High"], axis=1) * [1, 2, 1],
        COUNTS.rename_axis(columns="dose") * [1, 2, 1],
        COUNTS.set_axis([0, 1, 2]),
    ],
)
def test_counts_with_doses_as_rows(table):
    with pytest.warns(SteelWarning, match=r"table\.T"):
        Steel.from_counts(table.T)
    Steel.from_counts(table)
