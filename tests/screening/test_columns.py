"""Columns that summarise the others, or that hold the groups."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from recording import said
from screening.sheets import LONG, WIDE, assert_is_wide

from steelpy import Steel, SteelStudy, SteelWarning


def test_a_column_of_row_means_is_left_out():
    with pytest.warns(SteelWarning, match="'Mean' is a summary of the others"):
        assert_is_wide(Steel.from_samples(WIDE.assign(Mean=WIDE.mean(axis=1).round(1))))


@pytest.mark.parametrize("name", ["dose", "Conc.", "x"])
def test_a_long_table_given_as_samples(name):
    table = pd.DataFrame({name: np.repeat([0, 5, 50], 5), "response": LONG["y"]})
    with pytest.warns(SteelWarning, match="long table.*from_formula"):
        Steel.from_samples(table)
    with pytest.raises(ValueError, match=r"from_formula\('y ~ dose', data\)"):
        Steel.from_samples(LONG)


def test_a_long_table_whose_doses_take_turns():
    table = pd.DataFrame({"x": [0, 5, 50] * 5, "response": LONG["y"]})
    with pytest.warns(SteelWarning, match="long table"):
        Steel.from_samples(table)


def test_a_whole_sheet_as_a_studys_endpoints():
    sheet = LONG.assign(dose=np.repeat([0, 5, 50], 5), z=LONG["y"] % 7, sex="F")
    expected = SteelStudy(sheet[["y", "z"]], sheet["dose"], by=sheet["sex"]).fit().pvalues
    for endog in (sheet, sheet.set_axis(range(101, 116)).reset_index(names="Animal")):
        study, messages = said(partial(SteelStudy, endog, sheet["dose"], by=sheet["sex"]))
        assert study.fit().pvalues.equals(expected)
        assert len(messages) == endog.shape[1] - 2
        assert "'dose' is part of the design, not an endpoint, and is left out" in messages[0]
    renamed = sheet[["dose", "y"]].set_axis(["annos", "y"], axis=1)
    with pytest.warns(SteelWarning, match="'annos' equals 'group', but is tested"):
        assert len(SteelStudy(renamed, sheet["dose"].to_numpy()).fit().pvalue) == 2
    assert len(SteelStudy(sheet[["dose", "y"]], sheet["dose"], as_is=True).fit().pvalue) == 2
