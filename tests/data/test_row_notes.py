"""What warnings and reports say of dropped rows and of rounding."""

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelWarning


def test_missing_values(iq, same_as_clean):
    extra = pd.DataFrame({"iq": [np.nan, 1, 2, np.nan], "group": ["B", " ", "nan", "E"]})
    data = pd.concat([iq, extra]).assign(unused=np.nan)
    with pytest.warns(SteelWarning) as caught:
        results = same_as_clean(Steel.from_formula("iq ~ group", data, "A"))
    messages = [str(warning.message) for warning in caught]
    assert "Dropped 4 rows with missing values (2 in 'iq', 2 in 'group')." in messages
    assert "left out: 'E'" in messages[1]
    assert results.summary().notes[:2] == messages
    assert results.summary().tables[0].data[-1][:2] == ["Rows dropped:", "4"]
    with pytest.raises(ValueError, match=r"4 rows.*positions 24, 25, 26, 27"):
        Steel.from_formula("iq ~ group", data, "A", missing="raise")
    with pytest.raises(ValueError, match="control 'E' has no observations"):
        Steel.from_formula("iq ~ group", data, "E")
    with pytest.raises(ValueError, match="control 0 has no observations"):
        Steel([np.nan, 1, 2], [0, 1, 2])


def test_handling_says_what_was_done(iq):
    y = iq["iq"].mask(iq.index == 3) / 7
    for decimals, unit in [(1, "1 decimal place"), (0, "whole numbers"), (-1, "the nearest 10")]:
        with pytest.warns(SteelWarning, match="Dropped"):
            model = Steel(y, iq["group"], "A", decimals=decimals)
        assert model._data.handling == (
            "The analysis dropped 1 row with missing values.",
            f"Values were rounded to {unit}.",
        )
