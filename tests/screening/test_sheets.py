"""Sheets as labs keep them: what is not data goes, what is odd is named, the rest is quiet."""

import io
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
import pytest
from benchmarks.clean_tables import outcome
from recording import said

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

WIDE = pd.DataFrame(
    {"Control": [20, 22, 21, 25, 24], "Low": [23, 19, 26, 27, 18], "High": [30, 31, 29, 35, 33]}
)
LONG = WIDE.melt(var_name="dose", value_name="y")
COUNTS = pd.DataFrame({0: [8, 2, 0], 5: [5, 4, 1], 50: [1, 3, 6]}, ["none", "mild", "severe"])


def assert_is_wide(model):
    found, clean = model.fit(), Steel.from_samples(WIDE).fit()
    assert (found.nobs, found.zvalues.to_dict()) == (15, clean.zvalues.to_dict())


def with_footer(table, statistics, decimals=9):
    return pd.concat([table, table.agg(statistics).round(decimals)])


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *((name, range(1, 6)) for name in ("Animal", "ID", "No.", "Replicate", "Rat", "#", "rep")),
        ("Animal No.", [101, 103, 107, 111, 120]),
        ("animal_id", ["A1", "A2", "A3", "B1", "B2"]),
        ("Tank", list("ABCDE")),
        ("Mouse", range(11, 16)),
        ("Patient", range(1, 6)),
        ("Patient ID", [101, 102, 104, 109, 117]),
        ("Patient ID", [104, 101, 117, 102, 109]),
        ("Female no.", [24, 21, 17, 32, 29]),
        ("Animal", [1, 2, 3, 25, 26]),
        ("Animal", [4711, 4803, 4650, 4922, 4788]),
        ("Animal", [3, 7, 12, 15, 22]),
        ("Mouse", [1, 2, 3, 5, 6]),
    ],
)
@pytest.mark.parametrize("place", [0, 1, 3])
def test_row_labels_are_left_out(name, values, place):
    sheet = WIDE.copy()
    sheet.insert(place, name, list(values))
    for samples in (sheet, sheet.to_dict("list")):
        with pytest.warns(SteelWarning, match="row labels, and is left out"):
            assert_is_wide(model := Steel.from_samples(samples))
    assert model.fit().n_dropped == 5
    assert model._data.handling == (f"The column {name!r} was left out as a list of row labels.",)
    with pytest.warns(SteelWarning, match="row labels"):
        assert len(SteelDwass.from_samples(sheet).fit().pvalues) == 3


@pytest.mark.parametrize(
    "sheet",
    [
        *(
            {name: range(1, 6), **WIDE}
            for name in ("Maus", "\u5e8f\u53f7", "Donor", "Koe-el\xe4in")
        ),
        {"Maus": range(101, 106), **WIDE},
        *({name: [1, 1, 2, 2, 3], **WIDE} for name in ("Animal", "Cage", "Replicate")),
        *({**WIDE, name: [1, 1, 2, 2, 3]} for name in ("Animal", "Cage", "Replicate")),
        {"Animal": [17, 4, 31, 8, 12], **WIDE},
        {**WIDE, "Rep": [20, 21, 24, 25, 27]},
        {**WIDE, "Replicate": [2, 1, 2, 1, 3]},
        {"Cage": [11, 11, 14, 14, 15], **WIDE},
        {"Animal No.": [1.1, 1.2, 2.1, 2.2, 3.1], **WIDE},
        {"Rep": range(1, 6), "Control": [1, 1, 2, 3, 3], "Low": [2, 2, 3, 4, 5], "High": [4] * 5},
    ],
)
def test_a_column_with_one_sign_is_kept_and_named(sheet):
    (name,) = sheet.keys() - set(WIDE)
    with pytest.warns(SteelWarning, match=f"'{name}' looks like row labels, but is kept"):
        assert Steel.from_samples(pd.DataFrame(sheet), "Control").fit().nobs == 20
    assert Steel.from_samples(sheet, "Control", as_is=True).fit().nobs == 20
    assert Steel.from_samples(sheet, order=[*WIDE, name]).fit().nobs == 20


@pytest.mark.parametrize("name", ["Animal", "ID", "Mouse"])
@pytest.mark.parametrize("values", [[1, 2, 3, 5, 6], [4711, 4803, 4650, 4922, 4788]])
def test_whole_numbers_beside_decimals_are_row_labels(name, values):
    for sheet in ({name: values, **WIDE / 10}, {**WIDE / 10, name: values}):
        with pytest.warns(SteelWarning, match=f"'{name}' is a list of row labels"):
            assert_is_wide(Steel.from_samples(pd.DataFrame(sheet)))


@pytest.mark.parametrize("values", [[1, 2, 4], [4711, 4803, 4650]])
def test_three_animals_are_enough_beside_decimals(values):
    sheet = pd.DataFrame({"Animal": values, **WIDE[:3] + 0.3})
    with pytest.warns(SteelWarning, match="'Animal' is a list of row labels"):
        assert Steel.from_samples(sheet).fit(alpha=0.3).nobs == 9


@pytest.mark.parametrize(
    "samples",
    [
        {"Animal": [2.1, 3.4, 2.8, 3.9, 3.0], "Plant": [1.2, 2.5, 3.1, 2.2, 1.9]},
        {"Animal": [21, 34, 28, 39, 30], "Plant": [12, 25, 31, 22, 19]},
        {"Mouse": [21, 25, 23, 28, 22], "Rat": [250.5, 261.2, 244.9, 270.3, 255.1]},
        {**WIDE, "Mouse": [210, 250, 230, 280, 220]},
        {**WIDE, "ID": [41, 38, 45, 36, 40]},
        {"Control": [5, 2, 2, 1, 3], "Low": [3, 2, 5, 0, 3], "Tier": [4, 5, 1, 2, 3]},
        {"Control": [117, 63, 340, 5, 7], "IM": [137, 5, 39, 16, 31], "ID": [13, 30, 60, 78, 105]},
        {"Control": [0, 0, 0, 0, 0], "IM": [0, 1, 0, 0, 1], "ID": [3, 7, 5, 9, 4]},
    ],
)
def test_groups_with_the_names_of_animals_stay(samples):
    results = said(lambda: Steel.from_samples(samples, as_is=True))[0].fit()
    model, messages = said(lambda: Steel.from_samples(samples))
    assert model.fit().zvalues.equals(results.zvalues)
    assert not [message for message in messages if "left out" in message]


@pytest.mark.parametrize(
    "first",
    [
        {"Maus": range(1, 6)},
        {"Cage": [1, 1, 2, 2, 3]},
        {"Animal": range(1, 6), "Cage": [1, 1, 2, 2, 3], "Rep": [1, 2, 1, 2, 1]},
        {"Total": WIDE.sum(axis=1)},
    ],
)
def test_a_suspected_column_is_never_the_default_control(first):
    sheet = pd.DataFrame({**first, **WIDE})
    model, messages = said(lambda: Steel.from_samples(sheet))
    chosen, _ = said(lambda: Steel.from_samples(sheet, "Control"))
    assert model.fit().control == "Control"
    pd.testing.assert_series_equal(model.fit().pvalues, chosen.fit().pvalues)
    assert "'Control' was taken as the control, because the column" in messages[-1]
    assert "control" not in said(lambda: SteelDwass.from_samples(sheet))[1][-1]


def test_only_suspected_columns_need_a_control():
    sheet = {"Rep": [1, 2, 1, 2, 1], "Animal": [1, 1, 2, 2, 3]}
    with pytest.raises(ValueError, match=r"No column is clearly a group.*as_is=True"):
        Steel.from_samples(sheet)
    assert Steel.from_samples(sheet, as_is=True).fit().control == "Rep"


@pytest.mark.parametrize("n_before", [0, 20])
def test_animals_and_cages_among_a_studys_endpoints(n_before):
    endpoints = pd.DataFrame(np.random.default_rng(0).normal(size=(72, 20))).add_prefix("y")
    sheet = endpoints.copy()
    sheet.insert(n_before, "Cage", np.arange(72) // 2 + 1)
    sheet.insert(n_before, "Animal", np.arange(72) + 1)
    study, (animal, cage) = said(lambda: SteelStudy(sheet, np.repeat([0, 1, 3, 10], 18)))
    assert "'Animal' is a list of row labels, and is left out" in animal
    assert "'Cage' looks like row labels, but is kept" in cage
    assert set(study.fit().pvalue.index) == {*endpoints, "Cage"}


def test_the_advice_for_an_empty_first_column_works():
    lines = WIDE.set_axis(list("vwxyz")).to_csv().splitlines()
    text = "\n".join(f",{line}" for line in lines)
    with pytest.raises(ValueError, match="index_col=1 "):
        Steel.from_samples(pd.read_csv(io.StringIO(text)))
    assert_is_wide(Steel.from_samples(pd.read_csv(io.StringIO(text), index_col=1)))


def test_the_advice_for_counts_after_an_empty_column_works():
    text = "\n".join(f",{line}" for line in COUNTS.to_csv().splitlines())
    with pytest.raises(ValueError, match="index_col=1;"):
        Steel.from_counts(pd.read_csv(io.StringIO(text)))
    table = pd.read_csv(io.StringIO(text), index_col=1)
    assert Steel.from_counts(table).fit().nobs == 30


@pytest.mark.parametrize(
    "below",
    [
        "group,W,p\nLow,18,0.49\n",
        ",,\nSteel test,,\nLow,18,0.49\nHigh,25,0.02\n",
        "\nSteel test,,\nLow,18,0.49\n",
        ",,\np-value,0.49,0.02\n",
    ],
)
@pytest.mark.parametrize("n_copies", [1, 6])
def test_the_advice_for_output_pasted_below_works(below, n_copies):
    text = pd.concat([WIDE] * n_copies).to_csv(index=False) + below
    with pytest.raises(ValueError, match=rf"pasted below.*nrows={5 * n_copies}\.") as error:
        Steel.from_samples(pd.read_csv(io.StringIO(text)))
    assert "title line" not in str(error.value)
    sheet = pd.read_csv(io.StringIO(text), nrows=5 * n_copies)
    assert Steel.from_samples(sheet).fit().nobs == 15 * n_copies


@pytest.mark.parametrize("name", ["NR", "ID", "Rep"])
def test_a_treatment_may_be_named_like_row_labels(name):
    samples = {"Control": [200, 210, 190, 205, 215, 198], name: [260, 281, 244, 275, 290, 268]}
    assert Steel.from_samples(samples).fit().mannwhitney[name] == 36


def test_a_name_or_values_alone_do_not_make_row_labels():
    for name, values in [
        ("Vehicle", range(1, 6)),
        ("Rat", [3, 1, 4, 1, 5]),
        ("No", [2, 9, 4, 7, 1]),
    ]:
        assert Steel.from_samples({name: values, **WIDE}, name).fit().nobs == 20
        assert Steel.from_samples(WIDE.assign(**{name: values})).fit().nobs == 20
    assert Steel.from_samples(WIDE.assign(No=range(1, 6)), "No").fit().control == "No"
    assert Steel.from_samples({"Animal": range(1, 6), **WIDE}, "Animal").fit().nobs == 20


@pytest.mark.parametrize("name", ["Patients", "Patient", "Subjects", "participants"])
@pytest.mark.parametrize("values", [[150, 139, 162, 144, 155], [15.5, 13.9, 16.2, 14.4, 15.1]])
def test_patients_are_a_group(name, values):
    for samples in (WIDE.assign(**{name: values}), {name: values, **WIDE}):
        assert Steel.from_samples(samples, "Control").fit().mannwhitney[name] in (0, 25)


@pytest.mark.parametrize("name", ["Rat", "Patient", "Sample"])
def test_rising_numbers_before_the_control_are_suspect(name):
    sheet = pd.DataFrame({name: [3, 7, 12, 15, 22], **WIDE})
    with pytest.warns(SteelWarning, match=f"'{name}' looks like row labels, but is kept"):
        assert Steel.from_samples(sheet, "Control").fit().nobs == 20
    assert Steel.from_samples(sheet.apply(sorted), "Control").fit().nobs == 20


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


@pytest.mark.parametrize(
    "statistics",
    [["mean", "std"], ["mean"], ["count", "mean", "sem"], ["sum"], ["mean", "min", "max"]],
)
@pytest.mark.parametrize("decimals", [1, 9])
def test_unlabelled_summary_rows_are_known_by_their_values(statistics, decimals):
    sheet = with_footer(WIDE, statistics, decimals).reset_index(drop=True)
    long = sheet.melt()
    for build in (
        lambda: Steel.from_samples(sheet),
        lambda: Steel(long["value"], long["variable"], "Control"),
        lambda: Steel.from_formula("value ~ variable", long, "Control"),
    ):
        with pytest.warns(SteelWarning, match="are summary rows, and are left out"):
            assert_is_wide(build())


def test_a_last_row_that_only_may_be_the_mean_is_kept():
    sheet = pd.DataFrame({0: [20.1, 29.3, 24.2, 24.5], 1: [31.0, 42.3, 39.9, 37.7]})
    sheet[2] = sheet[1] + 3
    with pytest.warns(SteelWarning, match="They are kept"):
        assert Steel.from_samples(sheet).fit(alpha=0.2).nobs == 12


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


def test_a_column_of_row_means_is_left_out():
    with pytest.warns(SteelWarning, match="'Mean' is a summary of the others"):
        assert_is_wide(Steel.from_samples(WIDE.assign(Mean=WIDE.mean(axis=1).round(1))))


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


@pytest.mark.parametrize("name", ["dose", "Conc.", "x"])
def test_a_long_table_given_as_samples(name):
    table = pd.DataFrame({name: np.repeat([0, 5, 50], 5), "response": LONG["y"]})
    with pytest.warns(SteelWarning, match="long table.*from_formula"):
        Steel.from_samples(table)
    with pytest.raises(ValueError, match=r"from_formula\('y ~ dose', data\)"):
        Steel.from_samples(LONG)


@pytest.mark.parametrize("label", ["Vehicle", "untreated", "Sham control", "0 mg/kg"])
def test_a_likelier_control_is_named_but_not_taken(label):
    with pytest.warns(SteelWarning, match=f"'{label}' looks like the control"):
        assert (
            Steel.from_samples(WIDE.set_axis(["High", "Low", label], axis=1)).fit().control
            == "High"
        )
    Steel.from_samples(WIDE.set_axis(["Water", "Low", "Positive control"], axis=1))


def test_a_long_table_whose_doses_take_turns():
    table = pd.DataFrame({"x": [0, 5, 50] * 5, "response": LONG["y"]})
    with pytest.warns(SteelWarning, match="long table"):
        Steel.from_samples(table)


def test_a_rare_label_that_only_resembles_a_statistic_is_data():
    data = LONG.assign(strain=["SD", *(f"W{i}" for i in range(14))])
    assert_is_wide(Steel.from_formula("y ~ dose", data, "Control"))


def test_a_row_of_standard_deviations_alone():
    with pytest.warns(SteelWarning, match="equal the SD of those above .3 values. are"):
        assert_is_wide(Steel.from_samples(with_footer(WIDE, ["std"]).reset_index(drop=True)))


def test_merged_cells():
    merged = LONG.assign(dose=LONG["dose"].mask(LONG["dose"].duplicated()))
    with pytest.warns(SteelWarning, match=r"merged cells.*ffill\(\)"):
        Steel.from_formula("y ~ dose", merged, "Control")
    with pytest.raises(ValueError, match="merged cells"):
        Steel(merged["y"], merged["dose"], "Control", missing="raise")
    assert_is_wide(Steel.from_formula("y ~ dose", merged.ffill(), "Control"))


@pytest.mark.parametrize("code", [-999, 9999, -99, 999.9, -9999])
def test_missing_value_codes_are_ranked_with_a_warning(code):
    with pytest.warns(SteelWarning, match=f"{code}, far outside.*missing-value code"):
        assert Steel.from_samples(WIDE.replace(26, code)).fit().nobs == 15
    Steel.from_samples((WIDE * 30).replace(780, 999))


@pytest.mark.parametrize(
    ("labels", "slip"),
    [
        ([0, 10, 100], "1O"),
        ([0, 10, 100], "l0"),
        (["0 mg", "10 mg", "30 mg"], "1O mg"),
        ([0, 10, 100], "10*"),
        (["Control", "Low", "High"], "Hihg"),
    ],
)
def test_a_mistyped_label(labels, slip):
    groups = [label for label in labels for _ in range(5)]
    with pytest.warns(SteelWarning, match="may be a typo"):
        Steel(LONG["y"], [*groups[:7], slip, *groups[8:]], labels[0])


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (WIDE.to_csv(index=False, sep=";"), "wrong separator.*sep=';'"),
        ((WIDE / 10).to_csv(index=False, sep=";", decimal=","), "wrong separator.*sep=';'"),
        (WIDE.to_csv(index=False, sep="\t"), "wrong separator"),
        ("Study 12\n" + WIDE.to_csv(index=False), "title line.*skiprows="),
        ("Study 12,,\n,,\n" + WIDE.to_csv(index=False), "title line"),
        ("Study 12,2024,site A\n" + WIDE.to_csv(index=False), "title line"),
    ],
)
@pytest.mark.parametrize("build", [Steel.from_samples, SteelDwass.from_counts])
def test_a_misread_wide_file_gets_a_hint(text, hint, build):
    with pytest.raises(ValueError, match=hint):
        build(pd.read_csv(io.StringIO(text)))


def test_a_repeated_header():
    with pytest.warns(SteelWarning, match="second column headed 'Low'"):
        Steel.from_samples(pd.read_csv(io.StringIO("Control,Low,Low\n1,2,3\n4,6,5\n")))


def test_a_groupby():
    assert_is_wide(Steel.from_samples(LONG.groupby("dose")["y"], "Control"))
    ordered = LONG.assign(dose=pd.Categorical(LONG["dose"], list(WIDE), ordered=True))
    model = Steel.from_samples(ordered.groupby("dose", observed=True)["y"])
    assert model.fit().noec().loec == "High"
    with pytest.warns(SteelWarning, match="Dropped 1 row"):
        Steel.from_samples(LONG.reindex(range(16)).fillna({"y": 1}).groupby("dose")["y"], "Low")
    with pytest.raises(ValueError, match="one column chosen"):
        Steel.from_samples(LONG.groupby("dose"))


def test_weights_in_another_order_are_refused():
    weights = WIDE % 3 + 1
    for shuffled in (weights[::-1], {name: column[::-1] for name, column in weights.items()}):
        with pytest.raises(ValueError, match="different indexes"):
            Steel.from_samples(WIDE, freq_weights=shuffled)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_files_through_pandas_and_every_constructor(suffix, tmp_path):
    def saved(table, **options):
        path = tmp_path / f"study.{suffix}"
        if suffix == "csv":
            table.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-8-sig")
            return pd.read_csv(path, sep=";", decimal=",", **options)
        table.to_excel(path, index=False, startrow=2)
        return pd.read_excel(path, header=2, **options)

    sheet = with_footer(WIDE, ["mean", "std"], 2).reset_index(names="Animal")
    long = saved(sheet.melt("Animal"))
    counts = pd.crosstab(LONG["y"], LONG["dose"], margins=True).reset_index()
    for build in (
        lambda: Steel.from_samples(saved(sheet)),
        lambda: Steel.from_samples(saved(sheet, index_col=0)),
        lambda: Steel.from_formula("value ~ variable", long, "Control"),
        lambda: Steel(long["value"], long["variable"], "Control"),
        lambda: Steel.from_counts(saved(counts, index_col=0), "Control"),
    ):
        with pytest.warns(SteelWarning, match="left out|Left out"):
            assert_is_wide(build())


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


@pytest.mark.parametrize("dtype", [object, float])
def test_a_sheet_without_rows(dtype):
    with pytest.raises(ValueError, match="no observations"):
        Steel.from_samples(WIDE[:0].astype(dtype))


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


def test_clean_tables_that_look_dirty_keep_every_value():
    found = Counter(outcome(seed)[0] for seed in range(1500))
    assert found["lost"] == 0
    assert found["warned"] < 750 / 200


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
def test_labels_that_hardly_count_are_no_serial_numbers():
    assert (
        Steel.from_samples(pd.DataFrame({"Subjid": [0, 1, 1], "A": [0, 0, 2], "B": 0})).fit().nobs
        == 9
    )
    rows = ["I", "Animal", "S", "N", "Rsd", "Totaal", "Totals"]
    sheet = pd.DataFrame({0: [3, 1, 4, 2, 4, 5, 5], 1: [1, 1, 3, 5, 1, 5, 5]}, rows)
    assert Steel.from_samples(sheet).fit().nobs == 14


def test_an_error_names_the_column_whose_loss_left_one_group():
    sheet = pd.DataFrame({"Animal": range(1, 7), "Control": [9.8, 10.3, 9.5, 10.6, 10.0, 9.1]})
    with pytest.raises(ValueError, match=r"Fewer than two groups.*'Animal'.*as_is=True"):
        Steel.from_samples(sheet)
    assert Steel.from_samples(sheet, "Control", as_is=True).fit().nobs == 12
