"""A labelled row goes on two signs and gets a warning on one, in a study as alone."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from recording import said
from screening.sheets import (
    CLEAN,
    LONG,
    SHEET,
    WIDE,
    assert_is_clean,
    assert_is_wide,
    builders,
    long,
    single,
    summarised,
    with_footer,
)

from steelpy import Steel, SteelStudy, SteelWarning
from steelpy._errors import for_report


@pytest.mark.parametrize("labels", [["Mean", "SD"], ["Average", "S.D."], ["Group mean", "Std Dev"]])
def test_labelled_summary_rows_are_left_out(labels):
    sheet = with_footer(WIDE, ["mean", "std"], 1).set_axis([1, 2, 3, 4, 5, *labels])
    for samples in (sheet, sheet.reset_index(names="Animal"), sheet.iloc[[5, 6, 0, 1, 2, 3, 4]]):
        _, messages = said(lambda: assert_is_wide(Steel.from_samples(samples)))  # noqa: B023
        assert repr(labels[0]) in messages[-1]
    shuffled = sheet.set_axis([17, 4, 31, 8, 12, *labels]).reset_index(names="Animal")
    assert_is_wide(said(lambda: Steel.from_samples(shuffled))[0])
    for name in ("Unnamed: 0", "Nummer"):
        with pytest.raises(ValueError, match=r"index_col=0|make it the index") as error:
            Steel.from_samples(sheet.reset_index(names=name))
        assert "NaN" not in str(error.value)


def test_summary_rows_of_a_long_sheet():
    animals = LONG.assign(animal=[f"A{i % 5}" for i in range(15)])
    means = LONG.groupby("dose", as_index=False).mean().assign(animal="Mean")
    overall = pd.DataFrame({"dose": ["Mean", "SD"], "y": [25.5, "5.1 g"]})
    for extra in (means, overall):
        with pytest.warns(SteelWarning, match="labelled 'Mean'.*are summary rows"):
            assert_is_wide(Steel.from_formula("y ~ dose", pd.concat([extra, animals]), "Control"))
    sheet = pd.concat([LONG, overall])
    with pytest.warns(SteelWarning, match="summary rows"):
        assert_is_wide(Steel(sheet["y"], sheet["dose"], "Control"))


def test_a_subset_may_choose_the_means_of_repeated_readings():
    readings = pd.concat([LONG.assign(reading=name) for name in ("R1", "R2", "Mean")])
    assert_is_wide(Steel.from_formula("y ~ dose", readings, "Control", subset="reading == 'Mean'"))


def test_statistics_can_be_real_labels():
    data = LONG.assign(strain=["SD", "Wistar", "SD"] * 5, method=["mean", "median", "mode"] * 5)
    data["rating"] = ["poor", "average", "good", "good", "good"] * 3
    assert_is_wide(Steel.from_formula("y ~ dose", data, "Control"))
    assert Steel.from_formula("y ~ method", data, "mode").fit().nobs == 15
    assert Steel.from_samples(WIDE.set_axis(["N", "SD", "Max"], axis=1)).fit().nobs == 15


def test_what_follows_a_summary_row_goes_with_it_but_a_name_is_no_statistic():
    with pytest.warns(SteelWarning, match="'count', .*'25%'.*24 values"):
        assert_is_wide(Steel.from_samples(pd.concat([WIDE, WIDE.describe()])))
    assert_is_wide(Steel.from_samples(WIDE.set_axis(["Tom", "Max", "Ann", "Bo", "Min"])))


def test_a_rare_label_that_only_resembles_a_statistic_is_data():
    data = LONG.assign(strain=["SD", *(f"W{i}" for i in range(14))])
    assert_is_wide(Steel.from_formula("y ~ dose", data, "Control"))


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
def test_labels_that_hardly_count_are_no_serial_numbers():
    assert (
        Steel.from_samples(pd.DataFrame({"Subjid": [0, 1, 1], "A": [0, 0, 2], "B": 0})).fit().nobs
        == 9
    )
    rows = ["I", "Animal", "S", "N", "Rsd", "Totaal", "Totals"]
    sheet = pd.DataFrame({0: [3, 1, 4, 2, 4, 5, 5], 1: [1, 1, 3, 5, 1, 5, 5]}, rows)
    assert Steel.from_samples(sheet).fit().nobs == 14


@pytest.mark.parametrize(
    ("statistics", "labels"),
    [
        (["mean", "sd", "percent"], ["Mean", "SD", "% of control"]),
        (["mean", "sd", "n"], ["\u5e73\u5747", "\u6a19\u6e96\u504f\u5dee", "\u4f8b\u6570"]),
        (["n", "mean", "p"], ["Lkm", "Keskiarvo", "p-arvo"]),
        (["mean", "p"], [None, None]),
        (["mean"], ["Keskiarvo"]),
        (["stale"], ["Total"]),
        (["stale", "p"], ["Mean", "Dunnett"]),
    ],
)
@pytest.mark.parametrize("rows", [range(1, 6), [f"M-{i}" for i in range(8, 13)], list("ABCDE")])
def test_rows_below_serial_numbers_go(statistics, labels, rows):
    for build in builders(summarised(statistics, labels, rows)):
        model, (message,) = said(build)
        is_blank = "p" in statistics and build.func == Steel.from_samples  # and so no value
        assert_is_clean(model, 3 * len(labels) - is_blank)
        assert all(label in message + model._data.handling[0] for label in filter(None, labels))
        assert "left out as summary rows" in model._data.handling[0]
        assert "as_is" not in for_report(model._data.notes[0])
        assert single(said(partial(build, as_is=True))[0]).nobs >= 14 + 3 * len(labels)


def test_a_name_and_arithmetic_need_no_serial_numbers():
    pets = ["Tom", "Ann", "Bo", "Cy", "Di"]
    for build in builders(summarised(["mean", "stale"], ["Mean", "Median"], pets)):
        assert_is_clean(said(build)[0], 6)
    for wide in (summarised(["stale"], ["Mean"], pets), summarised(["stale"], ["Keskiarvo"])):
        for build in builders(wide):
            with pytest.warns(SteelWarning, match=f"{wide.index[-1]}' may be summary rows or"):
                assert single(build()).nobs == 18


@pytest.mark.parametrize(
    "rows",
    [
        ["AB", "CV", "JK", "LM", "NO", "PQ"],
        ["AB", "JK", "LM", "NO", "PQ", "SD"],
        [1, 2, "CV", 4, 5, 6],
        [1, 2, 3, 4, 5, "5a"],
        list("IJKLMN"),
        ["F344", "B6", "CD1", "C3", "A129", "SD"],
        ["r1", "mean", "r2", "mean", "r3", "mean"],
        ["P1", "P2", "P3", "Q1", "Q2", "Q3"],
    ],
)
def test_a_name_alone_is_nothing(rows):
    for build in builders(summarised(["spare"], rows[-1:], rows[:-1])):
        model, messages = said(build)
        assert (single(model).nobs, len(messages)) == (18, rows[0] in ("F344", "r1"))


def test_an_odd_label_above_the_mean_is_an_observation_if_the_mean_includes_it():
    wide = summarised(["spare"], ["spare"])
    wide.loc["Mean"] = wide.mean().round(2)
    for build in builders(wide):
        model, messages = said(build)
        assert (single(model).nobs, single(model).n_dropped) == (18, 3)
        assert "'spare' may be" in messages[1]


def test_a_name_beside_arithmetic_that_an_accident_explains_stays():
    wide = pd.DataFrame({0: [2, 3, 5, 6, 4], 1: [2, 4, 7, 8, 5]}, ["Al", "Bo", "Cy", "Di", "Mean"])
    with pytest.warns(SteelWarning, match="'Mean' may be summary rows"):
        assert Steel.from_samples(wide)._data.n_dropped == 0


def test_measurements_with_gaps_are_no_serial_numbers():
    data = long(CLEAN).assign(animal=[212, 198, 240, 225, np.nan] * 3)
    assert_is_clean(Steel.from_formula("y ~ dose", data), 0)


def test_a_small_group_between_others_is_no_footer():
    groups = [*"AAA", "Mean", *"BBB", "Mean", *"CCC"]
    assert Steel(np.arange(11) ** 2, groups, "A")._data.labels == ("A", "B", "C", "Mean")


@pytest.mark.small_groups
def test_groups_and_by_levels_named_like_statistics_stay():
    names = ["T\xe9moin", "Faible", "Moyenne", "Forte"]
    data = pd.DataFrame({"g": np.repeat(names, 3), "y": np.arange(12) ** 2})
    for formula in ("y ~ g", "y ~ C(g, levels=names)"):
        assert len(Steel.from_formula(formula, data, names[0]).fit().group_stats) == 4
    data = long(CLEAN).assign(remark=["mean", None, None, "moyenne"] * 3 + [None, None, "mean"])
    assert_is_clean(Steel.from_formula("y ~ dose", data), 0)
    days = pd.concat([data.assign(test=day) for day in ("Day 1", "Day 2", "Mean")])
    assert len(SteelStudy.from_formula("y ~ dose", days, by="test").fit().pvalue) == 3
    assert len(SteelStudy(days[["y", "dose", "test"]], "dose", by="test").fit().pvalue) == 3


@pytest.mark.filterwarnings("ignore:.*cannot reach alpha")
@pytest.mark.parametrize("labels", [["Mean", "SD"], ["Keskiarvo", "Hajonta"]])
def test_labels_in_place_of_the_group(labels):
    table = long(summarised(["mean", "sd"], labels))
    groups = table["dose"].astype(object).mask(table["animal"].isin(labels), table["animal"])
    for build in (partial(Steel, table["y"], groups), partial(SteelStudy, table["y"], groups)):
        model, (_,) = said(build)
        assert_is_clean(model, 6)
        assert_is_clean(said(partial(build, order=[0, 5, 50]))[0], 6)
        assert single(said(partial(build, order=[0, 5, 50, *labels]))[0]).nobs == 21
        assert single(said(partial(build, control=labels[0]))[0]).control == labels[0]
    assert said(lambda: Steel(table["y"], groups.astype("category"), 0))[0].fit().nobs == 21


@pytest.mark.parametrize("labels", [["Mean", "SD"], ["Keskiarvo", "Hajonta"], None])
def test_summaries_under_each_sex_of_a_group(labels):
    wide = summarised(["mean", "sd"], labels or "ab", decimals=2)
    table = pd.concat([long(wide), long(wide * 2)])[["dose", "y", *["animal"] * bool(labels)]]
    results = said(lambda: Steel.from_formula("y ~ dose", table))[0].fit()
    assert (results.nobs, results.n_dropped) == (30, 12)


def test_shuffled_rows_and_text_in_a_summary():
    table = long(summarised(["mean"], ["Mean"], decimals=2)).sample(frac=1, random_state=1)
    assert_is_clean(said(lambda: Steel.from_formula("y ~ dose", table))[0], 3)
    wide = pd.concat([CLEAN, pd.DataFrame("22 \xb1 2", ["Mean \xb1 SD"], CLEAN.columns)])
    for build in builders(wide):
        assert_is_clean(said(build)[0], 3)


def test_each_row_of_a_study_says_what_its_single_fit_says():
    table = long(summarised(["mean", "sd"], ["Mean", "SD"]))
    females = table.assign(sex="F", z=table["y"].mask(table.index == 1, "<21"), testis=np.nan)
    males = long(CLEAN).assign(
        sex="M", z=lambda x: x["y"].mask(x["y"] > 33), testis=lambda x: x["y"]
    )
    data = pd.concat([females, males.assign(dose=males["dose"].mask(males.index == 2))])
    study, _ = said(
        lambda: SteelStudy.from_formula("y + z + testis ~ dose", data, by="sex", decimals=0)
    )
    assert study._data.n_dropped == 7
    results = pickle.loads(pickle.dumps(said(study.fit)[0]))
    for sex, name in results.pvalue.dropna().index:
        rows = data[data["sex"] == sex]
        alone = said(partial(Steel.from_formula, f"{name} ~ dose", rows, decimals=0))[0]._data
        row = said(partial(results.__getitem__, (sex, name)))[0]._fit.data
        assert (row.n_dropped, row.notes, row.handling) == (
            alone.n_dropped,
            alone.notes,
            alone.handling,
        )
        assert list(map(for_report, row.notes)) == list(map(for_report, alone.notes))
    assert len(results.pvalue.dropna()) == 5


@pytest.mark.parametrize(
    ("rows", "nobs"),
    [
        ([f"Rep {x}" for x in "ABCDE"], 15),
        (["I", "II", "III", "IV", "V"], 15),
        (["Tom", "Ann", "Bo", "Cy", "Di"], 18),
    ],
)
def test_a_median_as_a_footer_row(rows, nobs):
    sheet = pd.concat([SHEET, SHEET.agg(["median"])]).set_axis([*rows, "Median"])
    with pytest.warns(SteelWarning, match="labelled 'Median'"):
        assert Steel.from_samples(sheet).fit().nobs == nobs


def test_odd_labels_that_are_strewn_say_nothing():
    Steel.from_samples(pd.concat([SHEET, SHEET + 1]).set_axis(["x", 1, 2, 3, "y", *range(4, 9)]))
    long = SHEET.melt()
    Steel.from_formula(
        "value ~ variable", long.assign(sev=np.where(long.index % 5 == 2, "min", ""))
    )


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


@pytest.mark.parametrize("y", [[1, 2, 2.5, 3, 4, 4.5], ["1", "2", "-1", "3", "4", "-2"]])
def test_a_response_as_objects_labels_no_rows(y):
    Steel.from_formula("y ~ g", pd.DataFrame({"y": y, "g": np.repeat([0, 1], 3)}, dtype=object))
