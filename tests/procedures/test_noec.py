import numpy as np
import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelDwass, SteelWarning, datasets
from steelpy._data.doses import DoseOrder, dose_order


def thresholds(effects, labels=(0, 1, 2, 10), control=None):
    values = np.concatenate([np.arange(10) + 20 * effect for effect in (0, *effects)])
    groups = (
        labels.repeat(10) if hasattr(labels, "repeat") else [x for x in labels for _ in range(10)]
    )
    return Steel(values, groups, labels[0] if control is None else control).fit().noec()


def test_the_published_example():
    data = datasets.ceriodaphnia()
    results = Steel.from_formula("young ~ effluent", data, subset=data["effluent"] < 50).fit("less")
    found = results.noec()
    assert (found.noec, found.loec, found.monotone) == (3, 6, True)
    assert str(found) == "NOEC 3, LOEC 6 (alpha = 0.05)"
    assert results.noec(alpha=0.001).loec == 25


@pytest.mark.parametrize(
    ("effects", "noec", "loec"), [((0, 0, 0), 10, None), ((1, 1, 1), None, 1), ((0, 0, -1), 2, 10)]
)
def test_either_may_be_absent(effects, noec, loec):
    found = thresholds(effects)
    assert (found.noec, found.loec, found.monotone) == (noec, loec, True)


@pytest.mark.parametrize("effects", [(0, 1, 0), (0, 1, -1)])
def test_a_pattern_that_is_not_monotone_is_flagged(effects):
    with pytest.warns(SteelWarning, match="not monotone"):
        found = thresholds(effects)
    assert (found.noec, found.loec, found.monotone, found.exceptions) == (1, 2, False, (10,))


def test_doses_go_by_their_own_order():
    assert thresholds((1, 0, 1), ("control", 10, 2, 5)).loec == 5
    assert thresholds((1, 0, 1), ("0", "10", "2", "5")).noec == "2"
    words = ["none", "low", "mid", "high"]
    assert thresholds((0, 1, 1), pd.Categorical(words, words, ordered=True)).loec == "mid"
    for labels in (words, pd.Categorical(words, words)):
        with pytest.raises(ValueError, match="numeric or ordered"):
            thresholds((0, 1, 1), labels)
    with pytest.raises(ValueError, match="control to be the lowest dose"):
        thresholds((0, 1, 1), control=2)


def lowest_dose_first(labels, groups=None, control=None):
    """The order in noec(), and in the report and plots. Each dose has a larger effect."""
    rows = [label for label in labels for _ in range(8)]
    model = Steel(np.arange(len(rows)), groups(rows) if groups else rows, control or labels[0])
    results, texts = model.fit(), list(map(str, labels))
    assert [row[0] for row in results.summary().tables[1].rows] == texts[1:]
    ticks = results.plot_groups().axes[0].get_xticklabels()
    assert [tick.get_text().split("\nn =")[0].replace("\n", " ") for tick in ticks] == texts
    assert results.noec().loec == labels[1]
    return results


@pytest.mark.parametrize(
    "labels",
    [
        ["0 mg/kg", "3 mg/kg", "10 mg/kg", "100mg/kg"],
        ["Control", "6.25%", "12.5%", "100 %"],
        ["Vehicle", "5 \u00b5g/L", "10 ug/l", "50 \u03bcg/L"],
        [0, 30, 300, "1,000"],
        ["0", "0,5 ppm", "1,25 ppm", "10 ppm"],
        ["0 (sham)", "Dose 2", "Dose 10", "Dose 1 000"],
        ["0.5% MC", "3 mg/kg", "10 mg/kg"],
        ["Control (0 ppm)", "Low (3 ppm)", "High (10 ppm)"],
        ["0 M", "1e-9 M", "1e-6 M"],
        ["DMSO 0.1%", "Drug 100 nM", "Drug 3 uM", "Drug 10 uM"],
    ],
)
def test_doses_go_by_value_with_a_unit(labels):
    lowest_dose_first(labels)


def test_the_index_and_the_default_control_stay_in_level_order():
    results = Steel(np.arange(24), np.repeat(["0 mg", "3 mg", "10 mg"], 8)).fit()
    assert [results.control, *results.summary_frame().index] == ["0 mg", "10 mg", "3 mg"]
    pairs = SteelDwass(np.arange(24), np.repeat(["Vehicle", "3 mg", "10 mg"], 8)).fit().summary()
    assert [row[0] for row in pairs.tables[2].rows] == ["Vehicle", "3 mg", "10 mg"]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["0", "500 IU/kg", "1 mg/kg"], "different units.*'1 mg/kg', '500 IU/kg'"),
        (["0", "5", "1 mg"], "different units"),
        (["0", "1,250", "5"], "decimal mark or group thousands"),
        (["0", "5 mg", "5.0 mg"], "same dose"),
        (["Vehicle", "5 mg", "Positive control"], "not a dose"),
        (["0", "1:10", "1:100"], "have no order"),
    ],
)
def test_doses_without_one_order_are_refused_by_name(labels, message):
    results = Steel(np.arange(24), np.repeat(labels, 8), labels[0]).fit()
    assert len(results.summary().tables[1].rows) == 2
    with pytest.raises(ValueError, match=message):
        results.noec()


@pytest.mark.parametrize("control", ["0 mg", "Control"])
def test_an_order_that_is_only_alphabetical_gives_way_with_a_warning(control):
    with pytest.warns(SteelWarning, match="only alphabetical.*go by value"):
        lowest_dose_first(
            [control, "5 mg", "10 mg", "20 mg"], lambda rows: pd.Categorical(rows, ordered=True)
        )


def test_a_declared_order_wins_with_a_warning():
    levels = ["control", "1000", "100", "10"]
    with pytest.warns(SteelWarning, match="taken as declared"):
        results = lowest_dose_first(levels, lambda rows: pd.Categorical(rows, levels, ordered=True))
    assert "taken as declared" in results.summary().notes[0]
    data = pd.DataFrame({"y": np.arange(32), "dil": np.repeat(levels, 8)})
    with pytest.warns(SteelWarning, match="taken as declared"):
        assert Steel.from_formula("y ~ C(dil, levels=levels)", data).fit().noec().loec == "1000"
    for levels in (["0", "500 IU", "1 mg"], ["0", "5 mg", "10 mg", "limit dose"]):
        lowest_dose_first(levels, lambda rows: pd.Categorical(rows, levels, ordered=True))  # noqa: B023


@pytest.mark.parametrize(
    "labels",
    [
        ["0 mg", "500 mg", "1 IU"],
        ["Control", "Low", "High"],
        ["Control", "D30", "D100"],
        ["0", "1:10", "1:100"],
        ["Control", "Dilution 10", "Dilution 100"],
        ["0", "1000x", "100x"],
        ["Control", "x2", "x4"],
    ],
)
def test_an_alphabetical_order_that_values_cannot_check_is_named(labels):
    groups = pd.Categorical(np.repeat(labels, 8), ordered=True)
    with pytest.warns(SteelWarning, match="which is alphabetical"):
        Steel(np.arange(24), groups).fit().noec()


@pytest.mark.parametrize(
    "labels",
    [
        ("Vehicle", "500 CFU", "10\u00b3 CFU", "2 \u00d7 10\u00b3 CFU", "10\u00b9\u2070 CFU"),
        ("Vehicle", "10\u207b\u2076 M", "3x10^-6 M", "10^\u22125 M", "1e-4 M"),
        ("Air", "5 mg/m\u00b3", "10 mg/m3", "110 mg/m\u00b3"),
    ],
)
def test_powers_of_ten_go_by_value(labels):
    lowest_dose_first(labels)


def test_other_powers_are_not_read_as_digits():
    with pytest.raises(ValueError, match="numeric or ordered"):
        thresholds((1, 1), ("control", "2\u2074", "20"))


@pytest.mark.parametrize(
    "labels", [["Control", "High", "Low"], ["0 mg", "1 g", "500 IU"], ["0", "1,250", "5"]]
)
def test_a_declared_order_is_taken_at_its_word(labels):
    assert dose_order(labels, "declared", 0) == DoseOrder([0, 1, 2])


def test_a_declared_order_stands_even_if_it_is_alphabetical():
    found = dose_order(["0 mg", "10 mg", "5 mg"], "declared", 0)
    assert found.required() == [0, 1, 2]
    assert "taken as declared" in found.conflict


def test_alphabetical_levels_give_way_to_clear_values_but_order_does_not():
    def top_dose(labels, formula="y ~ g", **options):
        data = pd.DataFrame({"y": np.arange(30) % 10, "g": np.repeat(labels, 10)})
        found, messages = said(lambda: Steel.from_formula(formula, data, **options).fit().noec())
        return found.noec, len(messages)

    doses, dilutions = ["0 mg", "10 mg", "3 mg"], ["0", "1:1000", "1:20"]
    assert top_dose(doses, f"y ~ C(g, levels={doses})") == ("10 mg", 1)
    assert top_dose(doses, order=doses) == ("3 mg", 1)
    assert top_dose(dilutions, f"y ~ C(g, levels={dilutions})") == ("1:20", 0)
