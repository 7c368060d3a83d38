"""The marks of a study's table and heat map stand where the verdicts are, and mean what is said."""

import numpy as np
import pandas as pd
import pytest

from steelpy import SteelStudy
from steelpy._report.study.notes import _on_caution

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
UP, DOWN = "\u2191", "\u2193"


def in_table(summary):
    """By endpoint and dose."""
    table = summary.tables[1]
    return {
        (row[0], dose.split()[0]): mark
        for row in table.rows
        for dose, cell in zip(table.headers[1:], row[1:], strict=True)
        if (mark := "".join(c for c in cell if c in f"*#?{UP}{DOWN}"))
    }


def in_map(results):
    ax = results.plot().axes[0]
    doses, names = (
        [x.get_text() for x in ticks] for ticks in (ax.get_xticklabels(), ax.get_yticklabels())
    )
    places = ((*text.get_position(), text.get_text()) for text in ax.texts)
    return {(names[y], doses[x].split()[0]): mark for x, y, mark in places}


def test_marks_follow_the_doses_when_the_levels_are_in_another_order():
    groups = np.repeat(["Vehicle", "3 mg", "10 mg", "30 mg"], 10)
    base = np.tile(np.arange(10.0), 4)
    table = pd.DataFrame({"low": base + 50 * (groups == "3 mg"), "gap": base + 0.5})
    table["mid"] = base - 50 * (groups == "10 mg")
    # The first level is lacking, and the next has one animal, which cannot reach alpha.
    table.loc[(groups == "10 mg") | ((groups == "3 mg") & (base != 4)), "gap"] = np.nan
    results = SteelStudy(table, groups, "Vehicle").fit()
    assert list(results.pvalues) == ["10 mg", "3 mg", "30 mg"]
    expected = {("low", "3"): f"**{UP}", ("mid", "10"): f"**{DOWN}", ("gap", "3"): "?"}
    assert in_table(results.summary()) == in_map(results) == expected
    assert results.summary().tables[1].rows[1][3] == "no data"
    assert results.plot().axes[0].images[0].get_array()[0].tolist() == [1, 0.5, 0.5]


def test_two_stars_are_a_fifth_of_alpha():
    results = SteelStudy(pd.DataFrame({"y": range(10, 16)}), [0] * 3 + [1] * 3).fit(
        "greater", method="exact"
    )
    assert results.pvalue["y"] == pytest.approx(0.05)
    for alpha, stars in [(0.05, "*"), (0.24, "*"), (0.25, "**")]:
        assert in_table(results.summary(alpha=alpha)) == {("y", "1"): stars + UP}
    legend = results.summary(alpha=0.1).remarks[1]
    assert "* p \u2264 0.1, ** p \u2264 0.02." in legend
    assert not set(legend) & {DOWN, "#", "?"}


@pytest.mark.parametrize(("sign", "alternative", "arrow"), [(1, "greater", UP), (-1, "less", DOWN)])
def test_a_trend_is_called_a_trend(sign, alternative, arrow):
    table = pd.DataFrame({"y": sign * np.arange(30.0)})
    summary = SteelStudy(table, np.arange(30) // 10).fit_trend(alternative=alternative).summary()
    assert set(in_table(summary).values()) == {f"**{arrow}"}
    assert "trend, from the control up to this dose" in summary.remarks[1]
    assert "than the control" not in " ".join(summary.remarks)


def test_a_dose_against_the_trend_has_a_mark_of_its_own():
    values = np.concatenate([m + np.arange(10) / 10 for m in (10, 20, 30, 40, 50, 0)])
    results = SteelStudy(pd.DataFrame({"y": values}), np.arange(60) // 10).fit_trend()
    marks = in_table(summary := results.summary())
    assert marks == in_map(results)
    assert [marks["y", dose].lstrip("*") for dose in "12345"] == [UP] * 4 + ["#"]
    assert "opposite direction" in summary.remarks[1]


def test_the_map_skips_an_endpoint_that_a_by_level_lacks():
    groups, sex = np.tile(np.repeat([0, 1], 8), 2), np.repeat(["F", "M"], 16)
    table = pd.DataFrame({"testis": np.where(sex == "M", np.arange(32.0), np.nan)})
    table["liver"] = -np.arange(32.0)
    results = SteelStudy(table, groups, by=sex).fit()
    marks = {name: mark[-1] for (name, _), mark in in_map(results).items()}
    assert marks == {"F, liver": DOWN, "M, testis": UP, "M, liver": DOWN}
    assert results.plot().axes[0].images[0].get_array().ravel().tolist() == [0, 1, 0]


def summary_of(groups=None, fit=None, strata=None, options=None, **endpoints):
    groups = np.repeat([0, 10, 100], 8) if groups is None else groups
    study = SteelStudy(pd.DataFrame(endpoints), groups, strata=strata)
    return study.fit(**fit or {}).summary(**options or {})


@pytest.mark.parametrize(
    ("values", "cells"),
    [
        ([-2] * 4 + [0] * 20, ("", f"grades*{UP}", f"grades*{UP}")),
        ([1] * 16 + [2] * 7 + [0], ("8/8", "8/8", f"7/8\ngrades**{UP}")),
        ([0] + [3] * 15 + [0] + [1] * 7, ("7/8", "8/8", f"7/8\ngrades**{DOWN}")),
        ([0] + [1] * 15 + [0] + [3] * 7, ("7/8", "8/8", f"7/8\ngrades**{UP}")),
        ([0] * 16 + [1, 2] * 4, ("0/8", "0/8", f"8/8**{UP}")),
    ],
)
def test_no_fraction_carries_an_arrow_that_it_does_not_bear_out(values, cells):
    summary = summary_of(x=values)
    assert tuple(x.rstrip("?") for x in summary.tables[1].rows[0][1:]) == cells
    assert ('"grades"' in summary.remarks[0]) == ("grades" in cells[2])
    assert "arrow" not in " ".join(summary.notes)


def test_a_scale_without_a_zero_has_no_fraction_in_any_by_level():
    table = pd.DataFrame(dict.fromkeys("xy", (5, 5, 4, 4, -2, 1, 1, 2)))
    summary = SteelStudy(table, [0, 0, 1, 1] * 2, by=np.repeat(["F", "M"], 4)).fit().summary()
    assert "/" not in str(summary.tables[1]) + str(summary.tables[2])


def test_a_mean_against_its_arrow_is_explained():
    values = [10, 11, 12, 13, 10, 11, 12, 500, *range(20, 28), *range(200, 208)]
    (note,) = summary_of(x=values, options={"cells": "mean_sd"}).notes
    assert "arrow says: x at 10. A few extreme values" in note
    assert not summary_of(x=values).notes


@pytest.mark.parametrize("is_named", [False, True])
def test_a_pooled_median_against_its_arrow_is_explained(is_named):
    y = [100, 101, 102, 103, 104, 105, 110, 111, 10, 11, 20, 21, 22, 23, 24, 25]
    y = pd.Categorical(y, ordered=True) if is_named else y
    groups, strata = [0] * 6 + [1] * 2 + [0] * 2 + [1] * 6, [1] * 8 + [2] * 8
    notes = summary_of(groups, strata=strata, options={"cells": "median"}, y=y).notes
    assert "arrow says: y at 1. The cells pool the strata" in notes[-1]


@pytest.mark.parametrize("is_graded", [False, True])
def test_a_pooled_fraction_against_its_arrow_is_explained(is_graded):
    # The dose raises the incidence on both days, but is mostly given on the day when it is rare.
    counts = [12, 28, 10, 10, 24, 16]
    y = np.repeat([0, 1, 1 + is_graded, 0, 0, 1], counts)
    groups, day = np.repeat([0, 0, 1, 0, 1, 1], counts), np.repeat([1, 2], 50)
    summary = summary_of(groups, strata=day, y=y)
    control, dose = summary.tables[1].rows[0][1:]
    assert (control, dose[:5], "grades" in dose) == ("28/50", "26/50", is_graded)
    assert "arrow says: y at 1. The cells pool the strata" in summary.notes[-1]


def test_a_dose_that_only_the_trend_marks_is_explained():
    table = pd.DataFrame({"y": np.repeat([10.5, 20, 30, 40, 50, 10.5], 10)})
    notes = SteelStudy(table, np.arange(60) // 10).fit_trend().summary().notes
    assert "y at 5. The arrow is for the trend" in notes[-1]


def test_a_one_sided_table_tells_of_the_other_direction():
    rise = np.arange(24.0) + 0.5
    (note,) = summary_of(fit={"alternative": "less"}, rise=rise, fall=-rise).notes
    assert note.endswith(". rise: clearly higher at 10, 100, in the direction not tested.")
    assert not summary_of(rise=rise).notes


@pytest.mark.parametrize("n_endpoints", [2, 13])
def test_each_caveat_is_told_while_they_are_few(n_endpoints):
    endpoints = {f"e{i}": [10.5, 11, 12, 13] for i in range(n_endpoints)}
    summary = summary_of([0, 0, 1, 1], **endpoints)
    assert "in doubt: the test cannot reach alpha" in summary.remarks[1]
    (note,) = summary.notes
    assert ("e1: the test cannot reach alpha for 1." in note) == (n_endpoints == 2)
    assert note.startswith("Marked ?, in 13 endpoints") == (n_endpoints == 13)


def test_a_note_that_holds_for_all_its_endpoints_does_not_single_out_the_first():
    (note,) = summary_of(a=[7] * 24, b=[9] * 24).notes
    assert note.startswith("a, b: All values are tied")


def test_a_note_that_differs_by_endpoint_says_which_it_describes():
    data = (
        SteelStudy(pd.DataFrame({"a": [7.5] * 4, "b": [9.5] * 4}), [0, 0, 1, 1]).fit()._study.data
    )
    assert _on_caution(data, {0: "One.", 1: "Two."}).reported.endswith("first of these: One.")
