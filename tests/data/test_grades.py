"""The order of the rows in a table of counts."""

import pandas as pd
import pytest

from steelpy import Steel, SteelWarning


def test_text_rows_rank_in_the_order_given():
    table = pd.DataFrame({0: [5, 3, 0], 1: [1, 2, 6]}, index=["none", "mild", "severe"])
    expected = Steel.from_counts(table.set_axis([1, 2, 3])).fit().zvalues
    assert Steel.from_counts(table).fit().zvalues.equals(expected)
    assert Steel.from_counts(table.set_axis(["<1", "1", "2"])).fit().zvalues.equals(expected)
    with pytest.warns(SteelWarning, match="alphabetical: 'mild', 'none', 'severe'"):
        Steel.from_counts(table.sort_index())
    for rows in (["10", "2", "ND"], ["1,5", "10,5", "2,5"]):
        with pytest.raises(ValueError, match="not numbers"):
            Steel.from_counts(table.set_axis(rows))
