"""Rows and columns that one sign gives away: they stay, with a warning that names them."""

import io

import numpy as np
import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelStudy, SteelWarning

SHEET = pd.DataFrame(
    {
        0: [9.8, 10.3, 9.5, 10.6, 10.0],
        10: [10.4, 9.7, 10.9, 10.1, 10.7],
        30: [11.9, 12.4, 11.2, 12.8, 11.6],
    }
)


@pytest.mark.parametrize(
    ("rows", "nobs"),
    [
        ([f"Rep {x}" for x in "ABCDE"], 15),
        (["I", "II", "III", "IV", "V"], 15),
        (["Tom", "Ann", "Bo", "Cy", "Di"], 18),
    ],
)
def test_a_median_at_the_foot(rows, nobs):
    sheet = pd.concat([SHEET, SHEET.agg(["median"])]).set_axis([*rows, "Median"])
    with pytest.warns(SteelWarning, match="labelled 'Median'"):
        assert Steel.from_samples(sheet).fit().nobs == nobs


def test_odd_labels_that_are_strewn_say_nothing():
    Steel.from_samples(pd.concat([SHEET, SHEET + 1]).set_axis(["x", 1, 2, 3, "y", *range(4, 9)]))
    long = SHEET.melt()
    Steel.from_formula(
        "value ~ variable", long.assign(sev=np.where(long.index % 5 == 2, "min", ""))
    )


def test_a_mean_and_sd_under_one_group_may_be_chance():
    Steel.from_samples({0: [*SHEET[0], 10.04, 0.43], 1: [*SHEET[10], 9, 8], 2: [*SHEET[30], 7, 9]})


def test_a_heading_above_numbered_animals():
    sheet = pd.concat([pd.DataFrame([[0, 10, 30]], columns=SHEET.columns), SHEET])
    with pytest.warns(SteelWarning, match=r"'Dose \(mg/kg\)' may be"):
        assert Steel.from_samples(sheet.set_axis(["Dose (mg/kg)", *range(1, 6)])).fit().nobs == 18


@pytest.mark.parametrize(("value", "is_named"), [(161.9, True), (10.79, True), (10.8, False)])
def test_a_last_group_of_one_that_sums_up_the_sheet(value, is_named):
    long = SHEET.melt()
    model, messages = said(lambda: Steel([*long["value"], value], [*long["variable"], "Razem"], 0))
    assert ["'Razem' may be" in x for x in messages] == [True] * is_named
    assert model._data.n_dropped == 0


@pytest.mark.parametrize("stale", SHEET.columns)
@pytest.mark.parametrize("rows", [["mean", "std"], ["count", "mean", "sem"]])
def test_unlabelled_summaries_of_which_one_is_stale(stale, rows):
    sheet = pd.concat([SHEET, SHEET.agg(rows).round(2)], ignore_index=True)
    sheet.loc[0, stale] += 1
    long = sheet.melt()
    with pytest.warns(SteelWarning, match="foot of most groups"):
        assert Steel.from_samples(sheet).fit().nobs == sheet.size
    with pytest.warns(SteelWarning, match="foot of most groups"):
        SteelStudy(long, "variable")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Maus", [1, 2, 4, 5, 7]),
        ("Ratte", [101, 102, 103, 105, 106]),
        ("Tank", [3, 1, 5, 2, 4]),
        ("Total", None),
        ("Razem", None),
    ],
)
@pytest.mark.parametrize("sheet", [SHEET, (SHEET * 100).round()])
def test_a_first_column_that_is_no_treatment(name, values, sheet):
    first = pd.Series(values or sheet.sum(axis=1), name=name)
    with pytest.warns(SteelWarning, match=f"column '{name}' .*but is kept"):
        assert Steel.from_samples(pd.concat([first, sheet], axis=1), 0).fit().nobs == 20


def test_whole_numbers_in_any_order_before_decimals():
    with pytest.warns(SteelWarning, match="'Maus' looks like row labels"):
        Steel.from_samples({"Maus": [4711, 4802, 4655, 4930, 4721], **SHEET}, 0)
    Steel.from_samples({"A": [9, 12, 10, 11, 14], **(SHEET * 2).round() / 2}, 0)


def test_a_second_column_of_row_numbers():
    text = "No,Control,No,Treated\n1,9.8,6,10.4\n2,10.3,7,9.7\n3,9.5,8,10.9\n4,10.6,9,10.1"
    messages = said(lambda: Steel.from_samples(pd.read_csv(io.StringIO(text))))[1]
    assert "'No.1' is kept as a group" in messages[1]


@pytest.mark.parametrize("y", [[1, 2, 2.5, 3, 4, 4.5], ["1", "2", "-1", "3", "4", "-2"]])
def test_a_response_as_objects_labels_no_rows(y):
    Steel.from_formula("y ~ g", pd.DataFrame({"y": y, "g": np.repeat([0, 1], 3)}, dtype=object))


def test_the_largest_floats_are_screened_quietly():
    huge = [1.7e308, -1.7e308, 1.6e308, -1e308, 0]
    assert said(lambda: Steel.from_samples({"a": huge, "b": huge[::-1], "c": huge}))[1] == []
