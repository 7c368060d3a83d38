"""What a formula and its arguments say of the response, the groups and the rows."""

import numpy as np
import pandas as pd
import pytest
from formula_helpers import FLAGS, GROUPS, PLAIN

from steelpy import Steel, SteelWarning


def test_transformed_response(iq, same_as_clean):
    results = same_as_clean(Steel.from_formula("np.log(iq) ~ group", iq, "A"), shifts=False)
    assert results.params["B"] == pytest.approx(np.log(0.86), abs=0.02)


@pytest.mark.parametrize(
    ("term", "control", "treatments"),
    [
        ('C(group, Treatment("C"))', "C", "ABD"),
        ('C(group, Treatment(reference="D"))', "D", "ABC"),
        ("C(group, Treatment(1))", "B", "ACD"),
        ('C(group, levels=["D", "A", "C", "B"])', "D", "ACB"),
        ('C(group, Treatment("A"), levels=list("DACB"))', "A", "DCB"),
    ],
)
def test_control_and_order_from_the_formula(term, control, treatments, iq, recwarn):
    results = Steel.from_formula(f"iq ~ {term}", iq).fit()
    assert (results.control, "".join(results.pvalues.index)) == (control, treatments)
    assert Steel.from_formula(f"iq ~ {term}", iq, control="B").fit().control == "B"
    assert not recwarn.list


def test_grades_from_the_formula():
    data = pd.DataFrame(
        {"y": ["low", "low", "high", "mid", "high", "high"], "g": [0, 0, 0, 1, 1, 1]}
    )
    results = Steel.from_formula('C(y, levels=["low", "mid", "high"]) ~ g', data).fit()
    assert results.mannwhitney.item() == 7


def test_a_position_in_treatment_counts_as_in_patsy():
    data = PLAIN.assign(g=["0", "10", "pos"] * 8)
    assert Steel.from_formula("a ~ C(g, Treatment(0))", data).fit().control == "0"
    with pytest.warns(SteelWarning, match="sorted as text"):
        assert Steel.from_formula("a ~ C(g, Treatment(2))", data).fit().control == "pos"


def test_subsets(iq, same_as_clean):
    extra = pd.DataFrame({"iq": ["ND", 5], "group": ["A", "E"]})
    data = pd.concat([iq.assign(sex="F"), extra.assign(sex="M")], ignore_index=True)
    is_kept = data["sex"] == "F"
    for subset in (is_kept, is_kept[::-1], is_kept.tolist(), "sex == 'F'", data.index[:24]):
        for formula in ("iq ~ group", "I(iq + 0) ~ group"):
            same_as_clean(Steel.from_formula(formula, data, "A", subset=subset))
    with pytest.raises(ValueError, match="True or False for each row"):
        Steel.from_formula("iq ~ group", data, "A", subset=is_kept.astype(int))


def test_a_column_of_flags_is_not_taken_for_index_labels():
    data = PLAIN.assign(g=GROUPS, keep=FLAGS["a"]).set_axis(np.arange(24) % 12)
    for subset in ("keep", data["keep"], data["keep"].tolist()):
        with pytest.raises(ValueError, match="True or False for each row"):
            Steel.from_formula("a ~ g", data, subset=subset)
    assert Steel.from_formula("a ~ g", data, subset=data.index[data.index < 6]).fit().nobs == 12


def test_weights_may_name_a_column(iq, same_as_clean):
    counted = iq.value_counts().reset_index(name="n")
    assert (
        same_as_clean(Steel.from_formula("iq ~ group", counted, "A", freq_weights="n")).nobs == 24
    )


def test_a_nan_made_by_the_formula_is_reported(iq):
    with pytest.warns(SteelWarning, match="Dropped 3 rows"), np.errstate(invalid="ignore"):
        Steel.from_formula("np.sqrt(iq - 87) ~ group", iq, "A")
