"""Columns that identify the rows go on two signs, and groups with such names stay."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from recording import said
from screening.sheets import SHEET, WIDE, assert_is_wide

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning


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
        ("Replicate", [4711, 4803, 4650, 4922, 4788]),
        ("Replicate", [3, 7, 12, 15, 22]),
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
    with pytest.warns(SteelWarning, match=f"'{name}' is a list of row labels"):
        assert_is_wide(Steel.from_samples(pd.DataFrame({name: values, **WIDE / 10})))
    # Further right, a name that a treatment could have needs numbers that count the rows.
    may_be_a_treatment = values[0] > 1
    with pytest.warns(SteelWarning, match="is kept" if may_be_a_treatment else "is left out"):
        model = Steel.from_samples(pd.DataFrame({**WIDE / 10, name: values}))
    assert model.nobs == (20 if may_be_a_treatment else 15)


AMBIGUOUS = ["NR", "ID", "Test", "Index", "Plant number", "Number", "Animals", "Rep", "Obs", "No"]
RARE_GROUPS = ["Animal", "Subject", "Participant", "Specimen"]
LARGE_EFFECTS = [
    [312, 288, 401, 350, 296],
    [111, 113, 114, 117, 119],
    [4711, 4803, 4650, 4922, 4788],
]


@pytest.mark.parametrize("name", AMBIGUOUS + RARE_GROUPS)
@pytest.mark.parametrize("values", LARGE_EFFECTS)
@pytest.mark.parametrize("others", [WIDE, WIDE / 10, WIDE[["Control"]] / 10])
def test_a_large_effect_is_no_proof_of_row_labels(name, values, others):
    for before in ({}, {"Rat ID": range(1, 6)}):
        for place in (1, others.shape[1]):
            sheet = others.copy()
            sheet.insert(place, name, values)
            expected = Steel.from_samples(sheet, as_is=True).fit().pvalues
            model, _ = said(lambda: Steel.from_samples({**before, **sheet}))  # noqa: B023
            pd.testing.assert_series_equal(model.fit().pvalues, expected)


def test_a_second_column_is_not_first_because_the_first_is_left_out():
    sheet = {"Animal": range(1, 6), "NR": LARGE_EFFECTS[0], **WIDE}
    model, messages = said(lambda: Steel.from_samples(sheet))
    assert (model.nobs, model.fit().control) == (20, "Control")
    assert "'NR' looks like row labels, but is kept" in messages[1]


def test_the_first_of_two_groups_stays():
    sheet = {"Test": [11, 13, 14, 17, 19], "Control": [8.8, 10.2, 9.5, 12.1, 7.6]}
    model, _ = said(lambda: Steel.from_samples(sheet))
    assert model.fit().pvalues.round(4).to_dict() == {"Test": 0.0163}


def trial(name, values, place):
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"Dose": np.repeat([0, 1, 10], 4), "Yield": rng.normal(5, 1, 12).round(2)})
    sheet.insert(place, name, values)
    study, messages = said(lambda: SteelStudy(sheet, "Dose"))
    return name in study.fit().pvalue.index, messages


SCATTERED = [412, 398, 431, 405, 440, 452, 419, 463, 471, 458, 490, 466]
AMOUNTS = ["Ear number", "Plant no.", "No. fish", "Index", "Number", "Animals"]


@pytest.mark.parametrize("name", [*AMOUNTS, "NR", "ID", "Test"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_endpoints_with_the_names_of_row_labels(name, place):
    is_kept, messages = trial(name, SCATTERED, place)
    assert is_kept == (place > 0 or name not in ("NR", "ID"))
    assert len(messages) == 1
    for counting in (range(1, 13), [*range(1, 6), *range(7, 14)], np.arange(12) * 5 % 12 + 1):
        is_shuffled = counting[1] != 2
        assert trial(name, counting, place)[0] == (is_shuffled and name == "Test")


@pytest.mark.parametrize("name", AMOUNTS)
def test_counts_that_repeat_need_no_warning(name):
    assert trial(name, [12, 14, 12, 11, 15, 14, 13, 16, 15, 17, 15, 18], 2) == (True, [])


@pytest.mark.parametrize("name", ["Animal", "Animal number", "Plant ID", "Ear tag", "Cage"])
def test_names_that_no_endpoint_has_are_left_out_anywhere(name):
    assert not trial(name, sorted(SCATTERED), 2)[0]


@pytest.mark.parametrize(
    "name",
    "Tank Cage Litter Day Plate Block Donor Sex Generation Stratum Cluster Batch litter_id".split(),  # noqa: SIM905
)
def test_every_cluster_and_stratum_of_the_manual_gets_the_warning(name):
    numbers = [1, 1, 2, 2, 3]
    for sheet in ({name: numbers, **WIDE}, {**WIDE, name: numbers}):
        for build in (Steel.from_samples, SteelDwass.from_samples):
            model, messages = said(partial(build, sheet))
            assert f"{name!r} looks like row labels, but is kept" in messages[0]
            assert getattr(model.fit(), "control", "Control") == "Control"
    is_kept, (message,) = trial(name, np.arange(12) // 2 + 1, 2)
    assert is_kept
    assert "looks like row labels" in message


@pytest.mark.parametrize("name", ["Litter", "Donor", "Field"])
def test_such_a_name_leaves_nothing_out_and_alone_gives_no_warning(name):
    assert said(lambda: Steel.from_samples({name: range(1, 6), **WIDE}))[0].nobs == 20
    assert Steel.from_samples({**WIDE, name: [12, 9, 14, 12, 11]}).nobs == 20
    assert trial(name, [12, 9, 14, 12, 11, 8, 13, 12, 7, 9, 6, 9], 2) == (True, [])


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


def test_an_error_names_the_column_whose_loss_left_one_group():
    sheet = pd.DataFrame({"Animal": range(1, 7), "Control": [9.8, 10.3, 9.5, 10.6, 10.0, 9.1]})
    with pytest.raises(ValueError, match=r"Fewer than two groups.*'Animal'.*as_is=True"):
        Steel.from_samples(sheet)
    assert Steel.from_samples(sheet, "Control", as_is=True).fit().nobs == 12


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


@pytest.mark.parametrize(
    ("name", "values", "is_kept"),
    [
        ("NR", [312, 188, 301, 250, 196], True),
        ("Plant number", [24, 21, 17, 32, 29], True),
        ("ID", [104, 101, 117, 102, 109], False),
        ("ID", [4711, 4803, 4150, 4922, 4388], False),
        ("Subject", [4711, 4803, 4150, 4922, 4388], True),
    ],
)
def test_the_size_of_a_first_column_must_be_unlike_an_effect(name, values, is_kept):
    model, _ = said(lambda: Steel.from_samples({name: values, **WIDE}))
    assert (model.nobs, model.fit().control) == (20 if is_kept else 15, "Control")


def test_ear_tags_before_a_control_and_a_group_called_test():
    sheet = {"ID": [4711, 4803, 4150, 4922, 4388], "Control": SHEET[0], "Test": SHEET[30]}
    assert said(lambda: Steel.from_samples(sheet))[0].nobs == 10


def test_a_later_column_that_counts_the_rows_out_of_order():
    assert said(lambda: Steel.from_samples({**SHEET, "Nr": [3, 1, 5, 2, 4]}))[0].nobs == 15
    assert said(lambda: Steel.from_samples({**SHEET, "Nr": [13, 11, 15, 12, 14]}))[0].nobs == 20


def test_an_amount_in_first_place_is_left_out_if_it_rises():
    assert not trial("Plant number", sorted(SCATTERED), 0)[0]


def test_a_treatment_called_animal_with_a_large_effect():
    assert (
        said(lambda: Steel.from_samples({**WIDE, "Animal": [112, 88, 151, 130, 96]}))[0].nobs == 20
    )


def test_a_few_close_numbers_are_no_count_with_gaps():
    assert said(lambda: Steel.from_samples({**SHEET, "Test": [12, 13, 14, 17, 19]}))[0].nobs == 20


TAGS = [4711, 4803, 4150, 4922, 4388]


@pytest.mark.parametrize("values", [TAGS, [3, 7, 12, 15, 22]])
@pytest.mark.parametrize("before", [{}, {"No.": range(1, 6)}])
def test_animal_before_all_the_groups_holds_ear_tags(before, values):
    assert_is_wide(said(lambda: Steel.from_samples({**before, "Animal": values, **WIDE}))[0])


@pytest.mark.parametrize("name", RARE_GROUPS)
def test_ear_tags_in_a_later_column_get_a_warning(name):
    _, (message,) = said(lambda: Steel.from_samples({**WIDE, name: TAGS}))
    assert f"{name!r} looks like row labels, but is kept" in message


@pytest.mark.parametrize("name", ["Subject", "Participant", "Mouse", "Tank"])
def test_ear_tags_that_are_kept_are_never_the_default_control(name):
    sheet = {name: TAGS, **WIDE.set_axis(list("ABC"), axis=1)}
    model, messages = said(lambda: Steel.from_samples(sheet))
    assert (model.nobs, model.fit().control) == (20, "A")
    assert "looks like row labels" in messages[0]


@pytest.mark.parametrize("place", [0, 2])
def test_an_endpoint_called_subject_needs_more_than_whole_numbers_to_go(place):
    is_kept, (message,) = trial("Subject", [*SCATTERED[:6], 7, 19, 3, 11, 25, 14], place)
    assert is_kept
    assert "looks like row labels" in message


def test_close_measurements_in_a_sorted_sheet_do_not_count_the_rows():
    sheet = {
        "Control": [8, 9, 11, 11, 12, 14, 15, 17],
        "NAM": [9, 10, 10, 13, 14, 16, 16, 19],
        "NR": [42, 43, 44, 46, 47, 49, 50, 53],
    }
    assert said(lambda: Steel.from_samples(sheet))[0].nobs == 24
