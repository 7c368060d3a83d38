"""Which labels have an order. Each family is written from the control to the strongest dose."""

# ruff: noqa: RUF001
from itertools import product

import numpy as np
import pandas as pd
import pytest
from recording import said
from scipy import stats

from steelpy import Steel, SteelStudy, SteelWarning
from steelpy._data.doses import DoseOrder, dose_order, is_zero_dose
from steelpy._errors import for_report

TOP_DOSES = (1, 5, 10, 15, 25, 30, 50, 60, 100, 150, 250, 500, 1000, 1500, 2000, 2500, 5000)


def families(text):
    return pytest.mark.parametrize("family", [line.strip() for line in text.strip().splitlines()])


def read(family, order="given"):
    """The labels as they are put in order, starting from the reverse, and what was found."""
    labels = family.split("; ")[::-1]
    found = dose_order(labels, order, len(labels) - 1)
    return "; ".join(labels[i] for i in found.positions), found


@families("""
    Control; 100 nM; 1 µM; 10 uM; 1 mM; 0.1 M
    0; 500 µg/L; 1 mg/l; 0.5 g/L
    0; 50 mcg/kg; 1 mg/kg
    0; 10 mg/L; 1 mg/mL
    0; 500 mBq; 2 kBq; 1 MBq
    Sham; 50 cGy; 2 Gy; 1 kGy
    Контроль; 500 мкг/кг; 1 мг/кг
    0; 1 mM; 10 MM
    0; 5 MG/KG; 10 mg/kg
    Vehicle; Drug 3 mg/kg; Drug 10 mg/kg; Drug 1 000 mg/kg
    Drug 0 mg/kg; Drug 500 mg/kg; Drug 1g/kg
    D0; D0.03; D0.3; D3
    D0; D5; D50
    Control; D0.5; D1.5
    Control; D2.5; D5; D10
    Vehicle; AB-123 3 mg/kg; AB-123 10 mg/kg
    Vehicle; AB-1 (3 mg/kg); AB-1 (10 mg/kg)
    Vehicle; PCB 126 30 µg/kg; PCB 126 100 µg/kg
    Vehicle; 2,4-D 5 ppm; 2,4-D 50 ppm
    Vehicle; 5FU 5 mg; 5FU 20 mg
    Saline 0.9%; Cd_5uM; Cd_10uM
    Saline (5 mL/kg); Low (3 mg/kg); Top (10 mg/kg)
    LPS; LPS 1 µg/mL + Drug 3 µM; LPS 1 µg/mL + Drug 10 µM
    対照; 被験物質 3 mg/kg; 被験物質 10 mg/kg
    Kontrolle; Dosis 2; Dosis 10
    Kontrolle; 0,5 ppm; 300 ppm; 1.000 ppm
    Control; 0.5; 1.000; 300
    Kontrolle; 1.000; 3.000; 10.000
    Témoin; 300 ppm; 1 000 ppm; 3’000 ppm
    Control; 5 Gy; 10 Gy
    Control; 3 mg/kg bw/day; 10 mg/kg bw/day
    Control; 6.25% effluent; 25% effluent
    Control; 25% in dilution water; 50% in dilution water
    Control; 1 week; 2 weeks; 10 weeks
    対照; 10 mg/kg群; 100 mg/kg群
    Control; 10 mg/kg diluted in saline; 100 mg/kg diluted in saline
    Control; 10^-3 dilution; 10^-2 dilution
    Control; 2 pints product/A; 8 pints product/A
    対照; 10群; 100群
    Control; 10 Tiere
    Control; 10 CFU 24 h; 100 CFU 24 h
    Control; 10CFU 24 h; 100CFU 24 h
    DMSO 0.1%; Drug 10 µM
    Control; 10 nematodes; 100 nematodes
    Control; 10 mmHg; 100 mmHg
    0 Tiere; 10 Tiere; 100 Tiere
    Control; 1 Tiere; 2 Tiere; 3 Tiere
    Control; 2.5 Stück; 10 Stück
    0X; 1X; 3X; 5X
    Control; 0.5x; 1x; 10x
    Control; 2x MIC; 8x MIC
    Control; 2 times a week; 14 times a week
    Control; 5 tablets a week; 10 tablets a week; 20 tablets a week
    Control; 1 tablet a week; 2 tablets a week
    Control; 1 fly; 5 flies
    Kontrolle; 1 Tablette am Tag; 2 Tabletten am Tag
    Control; 3 mg at pH 7; 10 mg at pH 7
    Control; 2 drops every 8 h; 10 drops every 8 h
    Control; 4 capsules twice daily; 12 capsules twice daily
    Kontrolle; 5 Tabletten am Tag; 10 Tabletten am Tag
    Control; 3.125%; 6.25%; 25%; 100%
    Control; 1.125 mg; 3.375 mg; 10.125 mg
    10 mL/kg saline; 3 mg/kg; 30 mg/kg
    10 mL/kg water; 3; 30
    1 mg; 5; 10
    Control; 5 times the human dose; 20 times the human dose
    Control; 2x label; 4x label; 8x label
    Control; Small (1 mg); Moderate (3 mg); Large (10 mg)
""")
def test_amounts_go_by_value_in_silence(family):
    ordered, found = read(family)
    assert (ordered, found.obstacle, found.conflict) == (family, None, None)


DILUTIONS = """
    対照; 1000倍希釈; 100倍希釈; 10倍希釈
    対照; 4倍希釈; 2倍希釈
    対照; 2000倍; 1000倍
    対照; 100倍希釈/日; 10倍希釈/日
    対照; 100分の1; 10分の1
    对照; 稀释100倍; 稀释10倍
    대조; 100배 희석; 10배 희석
    Control; 100 fold diluted; 10 fold diluted
    0x dilution; 100x dilution; 10x dilution
    Control; 8x; 4x; 2x
    対照; 2000倍/区; 1000倍/区
    Control; 100 parts diluted per tank; 10 parts diluted per tank
    Control; Diluted to 100 mL; Diluted to 10 mL
    Control; 100x v/v; 10x v/v
    Control; 75% diluted; 50% diluted
    Control; Diluted (100); Diluted (10)
    Dil 0; Dil 100; Dil 10
    Control; 1:100; 1:10
    Control; 1/100; 1/10
    Control; Drug 1:100 mL; Drug 1:10 mL
    Control; 1 g in 100 mL; 1 g in 10 mL
    Control; Drug 1 g in 100 mL; Drug 1 g in 10 mL
    Kontrolle; 100fach verdünnt; 10fach verdünnt
    Témoin; dilué 100 fois; dilué 10 fois
    Контроль; 100 раз; 10 раз
    Rheolydd; 100 gwaith gwanedig; 10 gwaith gwanedig
    Rheolydd; 100 gwaith v/v; 10 gwaith v/v
    Rheolydd; Gwanediad 100; Gwanediad 10
"""
TOSS_UPS = """
    0; 5; 1,250
    0; 10 mg; 50 mg; 1.250 mg
    0; 10; 30; 1.000; 3.000
    0; 0.5; 2,5; 1,250
    Control; pH 6.5; pH 5; pH 4
    0; 50 g; 2 Mg; 60 g
"""
NO_SERIES = """
    Control; Compound 1; Compound 2
    Control; Compound 1.1; Compound 1.2
    Control; Compound 4g; Compound 7g
    Control; PCB 28; PCB 153
    対照; 化合物1群; 化合物2群
    Control; Site 1 upstream/left; Site 2 upstream/left
    T0; T1; T3
    Control; Compound 1 100 mg/kg; Compound 2 100 mg/kg
    Control; Aspirin 3 mg/kg; Codeine 10 mg/kg
    Control; Aspirin 3 mg; Aspirin 10 mg; Codeine 30 mg
    Control; Aspirin (3 mg); Aspirin (10 mg); Codeine (30 mg)
    Control; Low (3 mg); High (10 mg); Positive control (20 mg)
    0; 500 min; 1 in
    0; 5 mm; 1 M
    0; 50 mm2; 1 cm2
    0; 1000 nM; 1 µM
    0; 5 Mg; 5 mg
    50 mg; 5; 10
    Control; 10-7 M; 10-6 M
    Control; Drug_0_25mg; Drug_0_5mg
    Control; Soil -0.5 MPa; Soil -1.5 MPa
    Control; Lead <5 ppm; Lead <10 ppm
"""


@families(DILUTIONS + TOSS_UPS.lstrip("\n") + NO_SERIES.lstrip("\n"))
def test_labels_without_one_order_must_be_declared(family):
    with pytest.raises(ValueError, match="order="):
        read(family)[1].required()
    labels = family.split("; ")
    assert dose_order(labels, "declared", 0) == DoseOrder(list(range(len(labels))))


@families("""
    Control; 10 Tiere; 100 Tiere
    Control; 10 adult worms; 100 adult worms
    Control; 5 seed pellet; 20 seed pellet
    Control; 1x; 3x; 5x
    Control; 1x; 3x; 10x
    Control; 2.5x; 5x; 10x
    Control; 6.25% dilution; 25% dilution; 100% dilution
    0x; 1x; 10x
    Vehicle; Aspirin (10 mg); Codeine (30 mg)
""")
def test_a_likely_order_is_taken_with_a_warning(family):
    ordered, found = read(family)
    assert (ordered, found.obstacle) == (family, None)
    assert "order=" in found.conflict
    assert for_report(found.conflict).endswith(("as dilutions.", "as different substances."))
    control, *doses = family.split("; ")
    assert dose_order([control, *doses[::-1]], "declared", 0).conflict is None


@pytest.mark.parametrize("unit", ["gwaith gwanedig", "gwaith v/v"])
def test_a_dilution_in_unknown_words_is_never_read_in_silence(unit):
    assert "not as dilutions" in read(f"Rheolydd; 4 {unit}; 16 {unit}")[1].conflict


@pytest.mark.parametrize(
    ("family", "reading"),
    [
        ("Control; 3.125%; 25%; 100%", "reading 3.125."),
        ("Kontrolle; 3,125%; 25%; 100%", "reading 3.125."),
        ("Control; 1.500%; 50%; 100%", "reading 1.5."),
        ("Control; 1.875 mg; 15 mg; 30 mg", "reading 1.875."),
        ("Kontrolle; 1,875 mg; 15 mg; 30 mg", "reading 1.875."),
        ("0; 1.563; 3.125; 25; 50", "reading 1.563, 3.125."),
        ("0; 1.250; 5; 10", "reading 1.25."),
        ("0; 500 µg; 1.125 mg; 9 mg", "reading 1.125."),
        ("Kontrolle; 100 ppm; 300 ppm; 1.000 ppm", "reading 1000."),
        ("0; 100; 333; 1.000; 3.333; 10.000", "reading 1000, 3333, 10000."),
        ("0; 100; 333; 3,333; 6,666", "reading 3333, 6666."),
        ("0; 625; 1.875", "reading 1875."),
        ("0; 1.563; 25; 100", "reading 1.563."),
        ("0; 1; 10; 1.000", "reading 1000."),
        ("Control; 500 mg/kg b.w.; 1,500 mg/kg b.w.", "reading 1500."),
        ("0; 125; 375; 1,125", "reading 1125."),
        ("Vehicle; Drug 300 mg; Drug 1.000 mg", "reading 1000."),
        ("0; 500 Mg; 1 g", "read as milli."),
        ("0; 1 MM; 10 mM", "read as milli."),
        ("0; 500 kg/ha; 2 Mg/ha", "read as mega."),
    ],
)
def test_the_likelier_notation_is_taken_and_named(family, reading):
    ordered, found = read(family)
    assert (ordered, found.obstacle) == (family, None)
    assert for_report(found.conflict).endswith(reading)
    labels = family.split("; ")
    assert dose_order(labels, "declared", 0) == DoseOrder(list(range(len(labels))))


@pytest.mark.parametrize("decimal_mark", [".", ","])
def test_no_usual_series_is_put_in_a_wrong_order(decimal_mark):
    marks = str.maketrans(".,", ".," if decimal_mark == "." else ",.")
    n_read = n_series = 0
    for top, ratio, n_doses in product(TOP_DOSES, (2, 2.5, 3, 4, 5, 10), (3, 4, 5, 6)):
        doses = [float(f"{top / ratio**step:.4g}") for step in range(n_doses)][::-1]
        family = "; ".join(["Control", *(f"{dose:,g} mg".translate(marks) for dose in doses)])
        ordered, found = read(family)
        assert found.obstacle or ordered == family
        n_series += 1
        n_read += not found.obstacle
    assert n_read > 0.98 * n_series


def test_the_likelier_reading_gives_a_threshold_and_reaches_the_report():
    labels = ["Control", "3.125%", "25%", "100%"]
    results = Steel(np.r_[0:8, 0:8, 10:26], np.repeat(labels, 8), "Control").fit()
    found, messages = said(results.noec)
    assert (found.noec, found.loec, len(messages)) == ("3.125%", "25%", 1)
    assert "by reading 3.125" in " ".join(results.summary().notes)


@pytest.mark.parametrize("control", ["0", "Kontrolle"])
@pytest.mark.parametrize("doses", [["5", "10", "1,250"], ["100倍希釈", "10倍希釈", "2倍希釈"]])
def test_no_threshold_is_given_for_a_toss_up(control, doses):
    y, groups = np.arange(32), np.repeat([control, *doses], 8)
    with pytest.raises(ValueError, match=r"unclear.*order="):
        Steel(y, groups, control).fit().noec()
    with pytest.raises(ValueError, match=r"unclear.*order="):
        SteelStudy(pd.DataFrame({"y": y}), groups, control).fit_trend()


@pytest.mark.parametrize("order", ["ranked", "listed"])
@families("""
    0%; 3.125%; 25%; 100%
    0; 30; 300; 1.000
""")
def test_an_alphabetical_list_gives_way_to_the_likelier_reading(family, order):
    labels = sorted(family.split("; "))
    found = dose_order(labels, order, 0)
    assert "; ".join(labels[i] for i in found.required()) == family
    assert "only alphabetical" in found.conflict
    assert "decimal mark" in found.conflict


@pytest.mark.parametrize("labels", [["0", "1,250", "5"], ["0", "2x", "4x", "8x"]])
def test_alphabetical_categories_that_fit_one_side_of_a_toss_up_stand_with_a_warning(labels):
    found = dose_order(labels, "ranked", 0)
    assert found.required() == list(range(len(labels)))
    assert "alphabetical" in found.conflict


@pytest.mark.parametrize(
    "labels", [["0", "16x", "4x", "8x"], ["0", "2 fold diluted", "4 fold diluted"]]
)
def test_alphabetical_categories_that_fit_no_reading_are_refused(labels):
    assert "unclear" in dose_order(labels, "ranked", 0).obstacle


def test_levels_that_list_dilutions_are_kept_but_named_if_alphabetical():
    assert dose_order(["Control", "100x", "10x"], "listed", 0) == DoseOrder([0, 1, 2])
    found = dose_order(["0", "100x", "10x"], "listed", 0)
    assert found.required() == [0, 1, 2]
    assert "alphabetical" in found.conflict


def test_a_declared_order_that_fits_no_reading_gets_a_warning():
    assert "as declared" in dose_order(["0", "25%", "3.125%", "100%"], "declared", 0).conflict


def test_levels_that_do_not_start_with_the_control_go_by_value():
    data = pd.DataFrame({"y": np.arange(24), "g": np.repeat(["Control", "3 mg", "10 mg"], 8)})
    formula = "y ~ C(g, levels=['10 mg', 'Control', '3 mg'])"
    with pytest.warns(SteelWarning, match="does not start with the control"):
        assert Steel.from_formula(formula, data, "Control").fit().noec().loec == "3 mg"


def loec(labels, **arguments):
    """The control lies below all other groups, so the LOEC is the dose that is taken as weakest."""
    y = np.concatenate([np.arange(8) + 20 * (i > 0) for i in range(len(labels))])
    return said(lambda: Steel(y, np.repeat(labels, 8), **arguments).fit().noec().loec)


@pytest.mark.parametrize(
    ("labels", "argument"),
    [
        (["Control", "25%", "50%", "100%"], 'control="Control"'),
        (["Vehicle", "0.1 mg", "1 mg"], 'control="Vehicle"'),
    ],
)
def test_a_dose_as_the_default_control_is_cured_by_naming_the_control(labels, argument):
    with pytest.raises(ValueError, match=f"lowest dose.*Pass {argument}"):
        loec(labels)
    assert loec(labels, control=labels[0]) == (labels[1], [])


def test_a_control_with_the_highest_ph_is_cured_by_an_order():
    labels = ["pH 7.4", "pH 6", "pH 5.5"]
    with pytest.raises(ValueError, match="order=") as error:
        loec(labels, control="pH 7.4")
    assert "control=" not in str(error.value)
    assert loec(labels, order=labels) == ("pH 6", [])


@families("""
    Control; 1x; 3x; 10x
    Control; pH 8; pH 8.5; pH 9
    Control; Aspirin (10 mg); Codeine (30 mg)
""")
def test_the_cure_for_a_wrong_reading_works(family):
    control, *doses = family.split("; ")
    weakest, (message,) = loec([control, *doses], control=control)
    assert weakest == doses[0]
    assert "If that is wrong, make the model with order=[" in message
    assert loec([control, *doses], order=[control, *doses[::-1]]) == (doses[-1], [])


def test_a_zero_after_a_name_needs_a_unit():
    assert [is_zero_dose(x) for x in ("Drug 0 mg/kg", "F0", "Drug 10 mg")] == [True, False, False]


def test_any_amounts_in_any_prefixes_go_by_size():
    rng, prefixes = np.random.default_rng(0), {"p": -12, "n": -9, "µ": -6, "m": -3, "": 0}
    for _ in range(100):
        unit, drug = rng.choice(["M", "g/kg", "mol/L", "g/L Cd"]), rng.choice(["", "CdCl2 "])
        drawn = {(rng.choice([2, 35, 470, 6800]), rng.choice(list(prefixes))) for _ in range(5)}
        by_size = sorted(drawn, key=lambda pair: pair[0] * 10.0 ** prefixes[pair[1]])
        family = "; ".join(["Control", *(f"{drug}{n} {prefix}{unit}" for n, prefix in by_size)])
        ordered, found = read(family)
        assert (ordered, found.obstacle) == (family, None)


def test_an_amount_in_the_control_does_not_compete_with_a_single_dose():
    assert dose_order(["DMSO 0.1%", "Drug 10 µM"], "alphabetical", 0) == DoseOrder([0, 1])


def messages_about_default_control(labels):
    return said(lambda: Steel(np.arange(8 * len(labels)), np.repeat(labels, 8)))[1]


@families("""
    Control; High; Low
    CTRL; Drug A; Drug B
    Acetone control; High; Low
    Control; Drug; Positive control
    Placebo; Verum
    Saline (i.p.); Toxin
    Kontrollgruppe; Mittel; Niedrig
    対照; 高用量
""")
def test_a_default_control_that_is_called_so_needs_no_warning(family):
    assert messages_about_default_control(family.split("; ")) == []


@families("""
    Aspirin; Control
    Aspirin in saline; Water
    Active control; Drug
    Control + LPS; Drug
    Control; Low; Solvent control
""")
def test_any_other_alphabetical_control_is_announced(family):
    (message,) = messages_about_default_control(family.split("; "))
    assert "first in alphabetical order" in message


@pytest.mark.parametrize("collection", [list, tuple, set, np.array, pd.Index])
def test_two_controls_point_to_a_cure_that_works(collection):
    wells = pd.DataFrame({"well 1": range(6), "well 2": range(3, 9), "drug": range(7, 13)})
    long, controls = wells.melt(), collection(["well 1", "well 2"])
    for make in (
        lambda: Steel.from_samples(wells, controls),
        lambda: Steel.from_formula("value ~ variable", long, controls),
        lambda: SteelStudy(long[["value"]], long["variable"], controls),
    ):
        with pytest.raises(ValueError, match=r"one label.*melt.*Two controls. in docs/recipes.md"):
            make()
    pooled = Steel(long["value"], long["variable"].replace("well 2", "well 1"), "well 1").fit()
    expected = stats.mannwhitneyu(wells["drug"], long["value"][:12], use_continuity=False)
    assert pooled.pvalue == pytest.approx(expected.pvalue)
