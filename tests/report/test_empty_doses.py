"""A NOEC names each dose without data that may lie below the LOEC."""

import pickle

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelStudy, SteelWarning

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
NO_DATA = np.nan
WORDS = ["Control", "Low", "Mid", "High"]


def table_of(shifts, doses=(0, 1, 10, 100)):
    """A shift of 50 separates a dose from the control."""
    values = np.concatenate([np.arange(8) + 200.5 + shift for shift in (0, *shifts)])
    return pd.DataFrame({"dose": pd.Series(doses).repeat(8).array, "y": values})


def fitted(data, **options):
    return Steel.from_formula("y ~ dose", data, **options).fit()


def stored(results):
    return pickle.loads(pickle.dumps(results))


@pytest.mark.parametrize("fit", ["fit", "fit_trend"])
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize(
    ("shifts", "main_clause", "missing"),
    [
        ((0, 0, NO_DATA), "NOEC 10, LOEC above 10, the highest dose tested", "100"),
        ((NO_DATA, 50, 60), "NOEC below 10, the lowest dose tested, LOEC 10", "1"),
        ((0, NO_DATA, 50), "NOEC 1, LOEC 100", "10"),
        ((NO_DATA, 0, NO_DATA), "NOEC 10, LOEC above 10, the highest dose tested", "1, 100"),
        ((0, 50, NO_DATA), "NOEC 1, LOEC 10", None),
    ],
)
def test_single_fits_and_studies_agree(fit, is_weighted, shifts, main_clause, missing):
    data, options = table_of(shifts), {}
    if is_weighted:
        data, options = data.fillna(1).assign(n=data.y.notna() * 1), {"freq_weights": "n"}
    single = getattr(Steel.from_formula("y ~ dose", data, **options), fit)()
    study = getattr(SteelStudy.from_formula("y ~ dose", data, **options), fit)()
    sentence = f"{main_clause} (alpha = 0.05)" + (f"; no data at {missing}" if missing else "")
    for results in (single, study["y"], stored(single), stored(study["y"])):
        assert str(results.noec()) == sentence
        summary = results.summary(noec=True)
        assert summary.remarks[0] == f"{sentence}."
        assert any("cannot be ruled out" in note for note in summary.notes) == bool(missing)
    assert study.noec().note.tolist() == [sentence if missing else ""]


def test_noec_warns_and_a_program_can_see_why():
    results = fitted(table_of((0, 0, NO_DATA)))
    with pytest.warns(SteelWarning, match="no data at 100, so an effect there cannot be ruled out"):
        assert results.noec().doubts == ("no data at 100",)


@pytest.mark.parametrize(
    "doses",
    [
        ["0 mg/L", "125 ug/L", "500 ug/L", "1 mg/L"],
        ["Control", "20 ppm", "100 ppm", "1000 ppm"],
        pd.to_timedelta([0, 1, 2, 10], unit="D"),
    ],
)
def test_an_empty_dose_is_placed_by_its_value(doses):
    assert not fitted(table_of((0, 50, NO_DATA), doses), control=doses[0]).noec().doubts
    results = fitted(table_of((0, NO_DATA, 50), doses), control=doses[0])
    assert results.noec().doubts == (f"no data at {doses[2]}",)
    (caveat,) = stored(results).noec().doubts
    assert str(doses[2]) in caveat


@pytest.mark.parametrize("order", [WORDS, [0, 1000, 100, 10]])
@pytest.mark.parametrize("shifts", [(NO_DATA, 50, 60), (NO_DATA, NO_DATA, 60)])
def test_a_dose_whose_place_is_unknown_is_named(order, shifts):
    (caveat,) = fitted(table_of(shifts, order), order=order).noec().doubts
    assert caveat.startswith(f"no data at {order[1]}")


def test_an_unused_category_is_no_missing_dose():
    data = table_of((0, NO_DATA, 50)).dropna()
    data["dose"] = pd.Categorical(data.dose, [0, 1, 10, 100], ordered=True)
    assert not fitted(data).noec().doubts
    assert not SteelStudy(data, "dose").fit()["y"].noec().doubts


@pytest.mark.parametrize("is_long", [False, True])
def test_an_endpoint_misses_the_doses_that_its_table_misses(is_long):
    males = table_of((0, 0, 50)).assign(z=table_of((0, NO_DATA, 50)).y, sex="M")
    data = pd.concat([males.query("dose != 10").assign(sex="F"), males], ignore_index=True)
    if is_long:
        data = data.melt(["sex", "dose"]).dropna()
    results = SteelStudy(data, "dose", by=["sex", "variable"] if is_long else "sex").fit()
    assert not results["F", "z"].noec().doubts
    assert not results["M", "y"].noec().doubts
    assert results["M", "z"].noec().doubts == ("no data at 10",)
    assert stored(results["M", "z"]).noec().doubts == ("no data at 10",)


@pytest.mark.parametrize(
    ("other", "note"),
    [
        ((0, 0, 0), "The groups 20 ppm, 100 ppm have no observations, and are left out, in y."),
        (
            (0, NO_DATA, 0),
            "At least one of the groups 20 ppm, 100 ppm has no observations, and is left out, in "
            "y, z.",
        ),
    ],
)
def test_a_study_names_its_empty_groups_in_the_order_of_the_doses(other, note):
    data = table_of((NO_DATA, NO_DATA, 0), ["0 ppm", "20 ppm", "100 ppm", "300 ppm"])
    assert note in SteelStudy(data.assign(z=table_of(other).y), "dose").fit().summary().notes


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
def test_the_methods_text_names_a_dose_without_data():
    data = pd.DataFrame({"dose": np.repeat([0, 1, 10, 100], 6), "x": np.arange(24) * 7 % 11 + 0.5})
    data["y"], data["z"] = data["x"].where(data["dose"] != 10), data["x"].where(data["dose"] != 1)
    assert "No comparison was made for 10," in Steel(data["y"], data["dose"]).fit().methods_text()

    def text(endpoints):
        return SteelStudy(data[endpoints], data["dose"]).fit().methods_text()

    assert "In y, no comparison was made for 10," in text(["x", "y"])
    assert "In y, z, any group without observations was left out (10, 1)" in text(["x", "y", "z"])
    assert "observations" not in text(["x"])
