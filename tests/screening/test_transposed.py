"""A sheet or a table of counts with its groups as rows gets a warning."""

from functools import partial

import pandas as pd
import pytest
from recording import said
from screening.cures import cured
from screening.sheets import COUNTS, SHEET

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning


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


VALUES = SHEET.T.to_numpy()
REPLICATES = [f"Rep {i}" for i in range(1, 6)]


@pytest.mark.parametrize(
    ("name", "doses", "headers"),
    [
        ("Dose", [0, 10, 30], REPLICATES),
        ("Dose", [5, 10, 30], REPLICATES),
        ("Dose", [0, 10, 30], ["first", "second", "third", "fourth", "fifth"]),
        ("Conc. (mg/L)", [0, 0.1, 1], list("ABCDE")),
        ("Treatment", ["WT", "KO", "Het"], list(range(5))),
        ("Dosis", [0, 5, 10], ["R1", "R2", "R3", "R4", "R5"]),
        ("Genotype", ["WT", "KO", "Het"], [f"Mouse {i}" for i in range(1, 6)]),
        ("Sample", ["Vehicle", "Low", "High"], list("vwxyz")),
    ],
)
@pytest.mark.parametrize("is_index", [False, True])
@pytest.mark.parametrize("model", [Steel, SteelDwass])
def test_a_sheet_with_its_doses_down_the_side(name, doses, headers, is_index, model):
    sheet = pd.DataFrame(VALUES, pd.Index(doses, name=name), headers)
    sheet = sheet if is_index else sheet.reset_index()
    turned = cured(partial(model.from_samples, sheet), r"pass (sheet\S*( \S+\))?\.T)", sheet=sheet)
    expected = model.from_samples(SHEET.set_axis(doses, axis=1)).fit()
    assert model.from_samples(turned).fit().zvalues.to_dict() == expected.zvalues.to_dict()


@pytest.mark.parametrize(
    ("name", "doses", "headers"),
    [
        ("Cu", [0, 3, 10, 30], ["I", "II", "III"]),
        ("% effluent", [0, 6.25, 12.5, 25], list("ABC")),
        ("Dosis", [100, 10, 1, 0], ["Tier 1", "Tier 2", "Tier 3"]),
    ],
)
@pytest.mark.parametrize("slope", [0, 2])
def test_a_series_of_doses_under_any_name(name, doses, headers, slope):
    sheet = SHEET[:4].add([slope * i for i in range(4)], axis=0).set_axis(headers, axis=1)
    sheet.insert(0, name, doses)
    turned = cured(partial(Steel.from_samples, sheet), r"pass (sheet.*?\.T)", sheet=sheet)
    assert Steel.from_samples(turned, 0).nobs == 12


def test_doses_down_the_side_get_no_advice_to_drop_them():
    sheet = SHEET.T.set_axis(REPLICATES, axis=1).reset_index(names="Dose")
    assert "drop it" not in " ".join(said(partial(Steel.from_samples, sheet))[1])


def test_a_control_that_is_a_row_is_an_error_with_the_same_advice():
    sheet = SHEET.T.set_axis(REPLICATES, axis=1)
    for named in ({"control": 0}, {"order": [0, 10, 30]}):
        with pytest.raises(ValueError, match=r"No column is called 0.*sheet\.T"):
            Steel.from_samples(sheet, **named)
    assert Steel.from_samples(sheet, "Rep 1").nobs == Steel.from_samples(sheet, as_is=True).nobs


def test_doses_without_a_name_beside_numbered_columns():
    with pytest.warns(SteelWarning, match=r"sheet\.T"):
        Steel.from_samples(SHEET.T)


def test_several_rows_for_each_dose():
    once = SHEET.T.set_axis(REPLICATES, axis=1).reset_index(names="Dose")
    sheet = pd.concat([once, once]).sort_values("Dose", ignore_index=True)
    stacked = cured(partial(Steel.from_samples, sheet), r"pass (sheet\S+);", sheet=sheet)
    assert Steel.from_samples(stacked).fit().group_stats["size"].to_dict() == {
        0: 10,
        10: 10,
        30: 10,
    }


def test_replicates_given_as_the_endpoints_of_a_study():
    sheet = SHEET.T.set_axis(REPLICATES, axis=1).reset_index(names="Dose")
    model = cured(partial(SteelStudy, sheet, "Dose"), r"use (Steel\S+);", sheet=sheet, Steel=Steel)
    assert model.fit().zvalues.to_dict() == Steel.from_samples(SHEET).fit().zvalues.to_dict()
    SteelStudy(pd.concat([sheet, sheet + [0, 1, 2, 3, 4, 5]]), "Dose")  # noqa: RUF005


@pytest.mark.parametrize("doses", [[0, 5, 50], ["Control", "Low", "High"]])
def test_counts_with_a_column_of_doses(doses):
    counts = COUNTS.set_axis(doses, axis=1)
    table = counts.T.reset_index(names="Dose")
    turned = cured(partial(Steel.from_counts, table), r"(table\.set_index\S+\.T)", table=table)
    assert Steel.from_counts(turned).fit().pvalue == Steel.from_counts(counts).fit().pvalue


@pytest.mark.parametrize(
    "sheet",
    [
        SHEET.set_axis(["Treatment", "Baseline", "Other"], axis=1),
        SHEET.set_axis(["Placebo", "Dose", "Other"], axis=1).assign(Dose=[0, 2.5, 3.1, 4, 7]),
        SHEET.set_axis(["Group 1", "Group 2", "Group 3"], axis=1),
        SHEET.set_axis(REPLICATES[:3], axis=1),
        SHEET.set_axis(["Tank A", "Tank B", "Tank C"], axis=1).set_axis([0, 1, 3, 4, 6]),
        SHEET.set_axis(["Mouse 1", "Mouse 2", "Mouse 3"], axis=1).set_axis(list("ABCDE")),
        SHEET.set_axis(list("ABC"), axis=1).set_axis([0, 10, 20, 30, 40]),
        SHEET.set_axis(["Day 1", "Day 2", "Day 3"], axis=1).set_axis(
            ["Al", "Bo", "Cy", "Di", "Ed"]
        ),
        SHEET.rename_axis("Group"),
        pd.DataFrame({"Parent": [0, 2, 5, 9], "Line 1": [1, 3, 6, 8], "Line 2": [4, 6, 7, 19]}),
        pd.DataFrame({"Parent": [0, 2, 9], "Line 1": [3, 1, 6], "Line 2": [7, 4, 19]}),
        pd.DataFrame({"Pot 1": [0, 3, 8, 14], "Pot 2": [1, 2, 9, 11], "Pot 3": [4, 6, 7, 19]}),
    ],
)
def test_clean_sheets_that_resemble_transposed_ones(sheet):
    assert said(partial(Steel.from_samples, sheet))[1] == []
