"""A row goes on two signs, or on arithmetic far beyond chance, in a study as alone."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelStudy, SteelWarning
from steelpy._errors import for_report

VALUES = {0: [20.1, 22.4, 21.7, 25.2, 24.3], 5: [23.5, 19.2, 26.8, 27.1, 18.6]}
VALUES[50] = [30.3, 31.9, 29.4, 35.6, 33.0]
CLEAN = pd.DataFrame(VALUES, range(1, 6))
STATISTICS = {
    "mean": CLEAN.mean(),
    "sd": CLEAN.std(),
    "n": CLEAN.count(),
    "percent": 100 * CLEAN.mean() / CLEAN[0].mean(),
    "p": pd.Series({5: 0.83, 50: 0.016}),
    "stale": CLEAN.mean() + 0.7,
    "spare": pd.Series({0: 24.9, 5: 19.8, 50: 34.4}),
}


def sheet(statistics, labels, rows=range(1, 6), decimals=1):
    foot = pd.DataFrame([STATISTICS[name] for name in statistics]).round(decimals)
    return pd.concat([CLEAN, foot]).set_axis([*rows, *labels])


def long(wide):
    return wide.rename_axis("animal").reset_index().melt("animal", var_name="dose", value_name="y")


def builders(wide):
    table, indexed = long(wide), long(wide).set_index("animal")
    return [
        partial(Steel.from_samples, wide),
        partial(Steel.from_formula, "y ~ dose", table),
        partial(Steel.from_formula, "y ~ dose", table.to_dict("list")),
        partial(Steel, indexed["y"], indexed["dose"]),
        partial(SteelStudy.from_formula, "y ~ dose", table),
        partial(SteelStudy, indexed, "dose"),
    ]


def single(model):
    return model.fit()["y"] if isinstance(model, SteelStudy) else model.fit()


def assert_is_clean(model, n_dropped):
    results, clean = single(model), Steel.from_samples(CLEAN).fit()
    assert (results.nobs, results.n_dropped) == (15, n_dropped)
    assert results.zvalues.to_dict() == clean.zvalues.to_dict()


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
    for build in builders(sheet(statistics, labels, rows)):
        model, (message,) = said(build)
        is_blank = "p" in statistics and build.func == Steel.from_samples  # and so no value
        assert_is_clean(model, 3 * len(labels) - is_blank)
        assert all(label in message + model._data.handling[0] for label in filter(None, labels))
        assert "left out as summary rows" in model._data.handling[0]
        assert "as_is" not in for_report(model._data.notes[0])
        assert single(said(partial(build, as_is=True))[0]).nobs >= 14 + 3 * len(labels)


def test_a_name_and_arithmetic_need_no_serial_numbers():
    pets = ["Tom", "Ann", "Bo", "Cy", "Di"]
    for build in builders(sheet(["mean", "stale"], ["Mean", "Median"], pets)):
        assert_is_clean(said(build)[0], 6)
    for wide in (sheet(["stale"], ["Mean"], pets), sheet(["stale"], ["Keskiarvo"])):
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
    for build in builders(sheet(["spare"], rows[-1:], rows[:-1])):
        model, messages = said(build)
        assert (single(model).nobs, len(messages)) == (18, rows[0] in ("F344", "r1"))


def test_an_odd_label_above_the_mean_is_an_observation_if_the_mean_includes_it():
    wide = sheet(["spare"], ["spare"])
    wide.loc["Mean"] = wide.mean().round(2)
    for build in builders(wide):
        model, messages = said(build)
        assert (single(model).nobs, single(model).n_dropped) == (18, 3)
        assert "'spare' may be" in messages[1]


@pytest.mark.small_groups
def test_sorted_fractions_and_zeros_stay():
    survival = {
        0: [0.8, 0.8, 0.9, 1, 1, 1],
        1: [0.7, 0.8, 0.8, 1, 1, 1],
        2: [0.6, 0.6, 0.7, 1, 1, 1],
    }
    assert round(Steel.from_samples(survival).fit("less", method="exact").pvalue, 3) == 0.369
    growth = [[21, 22, 24, 23, 25, 0], [26, 28, 27, 29, 30, 0], [31, 33, 32, 35, 34, 0]]
    assert (
        round(Steel.from_samples(list(np.divide(growth, 100))).fit(method="exact").pvalue, 3)
        == 0.078
    )


def test_what_only_happens_to_equal_the_mean_stays():
    made_up = {dose: np.array([0, 7, 13, 20, 10]) + 3 * dose for dose in range(12)}
    sevenths = {0: [1, 2, 6, 3], 1: [2, 3, 7, 4], 2: [0, 4, 5, 3], 3: [1, 5, 6, 4]}
    for samples in (made_up, {dose: np.divide(x, 7) for dose, x in sevenths.items()}):
        assert said(partial(Steel.from_samples, samples))[0]._data.n_dropped == 0


@pytest.mark.parametrize("last", [6, "extra"])
def test_a_one_or_a_repeated_observation_proves_nothing(last):
    rng = np.random.default_rng(0)
    centres, (a, b) = 50 + rng.random(12) * 30, 0.8 + rng.random((2, 12)) * 0.4
    above = np.array([centres - a, centres + b, centres, centres + a, centres - b])
    for foot in (np.ones(12), centres):  # the SD to no decimals, and the very mean
        wide = pd.DataFrame([*above, foot], [1, 2, 3, 4, 5, last])
        assert said(partial(Steel.from_samples, wide))[0]._data.n_dropped == 0


def test_a_name_beside_arithmetic_that_chance_explains_stays():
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
def test_groups_and_blocks_named_like_statistics_stay():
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
    table = long(sheet(["mean", "sd"], labels))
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
    wide = sheet(["mean", "sd"], labels or "ab", decimals=2)
    table = pd.concat([long(wide), long(wide * 2)])[["dose", "y", *["animal"] * bool(labels)]]
    results = said(lambda: Steel.from_formula("y ~ dose", table))[0].fit()
    assert (results.nobs, results.n_dropped) == (30, 12)


def test_shuffled_rows_and_text_in_a_summary():
    table = long(sheet(["mean"], ["Mean"], decimals=2)).sample(frac=1, random_state=1)
    assert_is_clean(said(lambda: Steel.from_formula("y ~ dose", table))[0], 3)
    wide = pd.concat([CLEAN, pd.DataFrame("22 \xb1 2", ["Mean \xb1 SD"], CLEAN.columns)])
    for build in builders(wide):
        assert_is_clean(said(build)[0], 3)


def test_ragged_columns_have_padding_above_or_below_their_means():
    ragged = CLEAN.mask(CLEAN == 33.0)
    below = pd.concat([ragged, ragged.agg(["mean", "std"])], ignore_index=True)
    for wide in (
        below,
        pd.DataFrame({dose: x.dropna().reset_index(drop=True) for dose, x in below.items()}),
    ):
        model, (_,) = said(partial(Steel.from_samples, wide))
        assert (model.fit().nobs, model.fit().n_dropped) == (14, 6)


def test_unlabelled_rows_that_match_nothing_stay_with_a_warning():
    table = long(sheet(["mean", "sd", "percent", "spare"], "abcd"))
    model, messages = said(lambda: SteelStudy(table[["y"]], table["dose"]))
    assert (single(model).nobs, model._data.n_dropped) == (18, 9)
    assert "the mean, SD and percentage of the control" in messages[0]
    assert "(3 values) are kept" in messages[1]


@pytest.mark.parametrize("n_endpoints", [2, 1001])
@pytest.mark.parametrize("decimals", [None, 1, 0])
def test_one_result_whatever_stands_beside_an_endpoint(n_endpoints, decimals):
    table = long(sheet(["mean"], "a", decimals=2))
    endog = pd.DataFrame(np.random.default_rng(0).normal(size=(18, n_endpoints - 1)))
    endog["y"] = table["y"]
    study, messages = said(lambda: SteelStudy(endog, table["dose"], decimals=decimals))
    alone = said(lambda: Steel(table["y"], table["dose"], decimals=decimals))[0].fit()
    results = said(study.fit)[0]
    assert (results["y"].nobs, results[0].nobs, alone.nobs) == (15, 18, 15)
    assert results.pvalues.loc["y"].tolist() == pytest.approx(alone.pvalues.tolist())
    assert "summaries in other endpoints are kept" in messages[-1]


def test_each_row_of_a_study_says_what_its_single_fit_says():
    table = long(sheet(["mean", "sd"], ["Mean", "SD"]))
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


def test_what_a_block_never_had_is_not_missed():
    males = long(CLEAN).assign(sex="M", testis=lambda x: -x["y"])
    data = pd.concat([males, long(CLEAN[[0, 50]]).assign(sex="F")])
    tidy = data.melt(["sex", "dose"], ["y", "testis"])
    for study in (
        SteelStudy.from_formula("y + testis ~ dose", data, by="sex", missing="raise"),
        SteelStudy.from_formula("value ~ dose", tidy, by=["sex", "variable"], missing="raise"),
    ):
        assert (study._data.notes, study._data.handling, study._data.n_dropped) == ((), (), 0)
        assert study.fit().reasons.dropna().tolist() == ["It is empty: there are no observations."]
    with pytest.warns(SteelWarning, match="No test"):
        SteelStudy.from_formula("y + x ~ dose", data.assign(x=np.nan), by="sex").fit()


def test_a_few_faint_suspicions_among_many_endpoints_are_chance():
    groups, rng = np.repeat([0, 1], 5), np.random.default_rng(0)
    study = SteelStudy(rng.normal(50, 10, (10, 3000)).round(), groups)
    assert study._data.findings
    assert not study._data.notes
