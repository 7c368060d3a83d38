"""Margins of a table of counts go or are named, and grades that resemble them stay."""

import pandas as pd
import pytest
from recording import said
from screening.sheets import COUNTS

from steelpy import Steel, SteelWarning


@pytest.mark.parametrize("name", ["No. examined", "Number of animals", "N", "Total", "n examined"])
@pytest.mark.parametrize("on_top", [False, True])
def test_the_number_examined_is_a_margin(name, on_top):
    row = COUNTS.sum().to_frame(name).T
    with pytest.warns(SteelWarning, match="is a margin"):
        found = Steel.from_counts(pd.concat([row, COUNTS] if on_top else [COUNTS, row])).fit()
    assert found.zvalues.equals(Steel.from_counts(COUNTS).fit().zvalues)


def test_other_rows_of_a_findings_table():
    examined = COUNTS.sum().to_frame("No. examined").T
    with pytest.raises(ValueError, match=r"'No\. examined' is a margin.*without a finding"):
        Steel.from_counts(pd.concat([examined, COUNTS[1:]]))
    for name, row in [("Total affected", COUNTS[1:].sum()), ("Mean severity", COUNTS.mean())]:
        with pytest.warns(SteelWarning, match=name):
            assert Steel.from_counts(pd.concat([COUNTS, row.to_frame(name).T])).fit().nobs == 30
    with pytest.raises(ValueError, match="set_index"):
        Steel.from_counts(COUNTS.reset_index(names="grade"))
    assert Steel.from_counts(COUNTS.set_axis(["poor", "average", "good"])).fit().nobs == 30


@pytest.mark.parametrize(
    "grades",
    [
        ["none", "<10 percent", "10-50 percent"],
        ["none", "slight (under 10 percent)", "marked (10 percent or more)"],
        ["none", "<10% affected", ">10% affected"],
        ["not affected", "slightly affected", "severely affected"],
        ["none", "below the median", "above the median"],
        ["standing", "partial paralysis", "total paralysis"],
        ["normal", "affected"],
        ["without lesions", "with lesions"],
    ],
)
def test_grades_may_sound_like_margins(grades):
    for counts in (COUNTS[: len(grades)], COUNTS[: len(grades)].clip(2, 4)):
        found = Steel.from_counts(counts.set_axis(grades)).fit()
        assert found.zvalues.equals(Steel.from_counts(counts).fit().zvalues)


@pytest.mark.parametrize("name", ["Affected", "No. affected", "Incidence", "Total affected"])
def test_margins_that_sound_like_grades(name):
    with pytest.warns(SteelWarning, match="[Ll]eft out"):
        found = Steel.from_counts(pd.concat([COUNTS, COUNTS[1:].sum().to_frame(name).T])).fit()
    assert found.zvalues.equals(Steel.from_counts(COUNTS).fit().zvalues)


def test_a_total_of_only_some_grades_is_named():
    counts = pd.DataFrame(
        {0: [3, 7, 1, 0, 1], 5: [1, 2, 4, 3, 7]},
        ["none", "slight", "mild", "marked", "Total mild or marked"],
    )
    with pytest.warns(SteelWarning, match="'Total mild or marked' looks like a margin"):
        Steel.from_counts(counts)


@pytest.mark.small_groups
def test_grades_named_like_statistics_stay():
    table = pd.DataFrame({0: [7, 3, 0, 0], 1: [1, 6, 2, 1]}, ["PD", "SD", "PR", "CR"])
    results = Steel.from_counts(table).fit(method="exact")
    assert (results.nobs, round(results.pvalue, 3)) == (20, 0.008)


@pytest.mark.parametrize("name", ["\u691c\u67fb\u52d5\u7269\u6570", "Gesamt", "Tutkittu"])
@pytest.mark.parametrize("on_top", [False, True])
def test_a_margin_in_any_language(name, on_top):
    row = COUNTS.sum().to_frame(name).T
    table = pd.concat([row, COUNTS] if on_top else [COUNTS, row])
    model, (message,) = said(lambda: Steel.from_counts(table))
    assert name in message
    assert (model.fit().nobs, model.fit().n_dropped) == ((60, 0) if name == "Tutkittu" else (30, 1))
    assert Steel.from_counts(table, as_is=True).fit().nobs == 60
    grades = pd.CategoricalIndex(table.index, table.index, ordered=True)
    assert Steel.from_counts(table.set_axis(grades)).fit().nobs == 60


def test_a_total_must_count_every_row_that_stays():
    table = pd.DataFrame({0: [3, 2, 0, 2], 1: [1, 1, 1, 2]}, ["Average", "low", "high", "Total"])
    assert said(lambda: Steel.from_counts(table))[0]._data.n_dropped == 0
    flags = pd.DataFrame({0: [8, 2, 10], 1: [3, 7, 10]}, ["normal", "affected", "Total"])
    assert said(lambda: Steel.from_counts(flags))[0]._data.ties.tolist() == [11, 9]


def test_a_sum_below_numbered_grades_and_a_percentage():
    numbered = COUNTS.set_axis([0, 1, 2])
    for name, row in [("Yhteens\xe4", COUNTS.sum()), ("% affected", 10 * COUNTS[1:].sum())]:
        with pytest.warns(SteelWarning, match=f"{name}.*left out"):
            assert Steel.from_counts(pd.concat([numbered, row.to_frame(name).T])).fit().nobs == 30
    with pytest.warns(SteelWarning, match="'Total' is a margin"):
        Steel.from_counts(COUNTS.assign(Total=COUNTS.sum(axis=1)))
    assert Steel.from_counts(COUNTS.assign(Total=COUNTS.sum(axis=1)), "Total").fit().nobs == 60


def test_one_group_that_falls_short_of_the_number_examined_is_refused():
    graded = pd.DataFrame({0: [3, 1], 5: [4, 6], 50: [2, 8]}, ["mild", "severe"])
    examined = pd.DataFrame(10, ["No. examined"], graded.columns)
    with pytest.raises(ValueError, match=r"'No\. examined' is a margin.*without a finding"):
        Steel.from_counts(pd.concat([examined, graded]))
    unaffected = (examined - graded.sum()).set_axis(["none"])
    assert Steel.from_counts(pd.concat([unaffected, graded])).nobs == 30
