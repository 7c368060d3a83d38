"""A function that a formula does not know gets advice that works."""

import re

import pytest

from steelpy import Steel, SteelDwass, SteelStudy, datasets

DATA = datasets.birth_iq()


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
@pytest.mark.parametrize(
    ("formula", "advice", "cured"),
    [
        ("log(iq) ~ group", "np.log(", "np.log(iq) ~ group"),
        ("I(log10 (iq + 1)) ~ group", "np.log10(", "I(np.log10(iq + 1)) ~ group"),
        ("math.sqrt(iq) ~ group", "np.sqrt(", "np.sqrt(iq) ~ group"),
        ("asin(iq / 200) ~ group", "np.arcsin(", "np.arcsin(iq / 200) ~ group"),
        ("ifelse(iq > 110, 1, 0) ~ group", "np.where(", "np.where(iq > 110, 1, 0) ~ group"),
        ("as.numeric(iq) ~ group", "column alone", "iq ~ group"),
        ("iq ~ as.factor(group)", "column alone", "iq ~ group"),
        ("iq ~ factor(group)", "levels=[", "iq ~ C(group, levels=['B', 'A', 'C', 'D'])"),
        ("iq ~ C(group, levels=c(*'BACD'))", "square", "iq ~ C(group, levels=[*'BACD'])"),
        ("boxcox(iq) ~ group", "Define or import", "iq ~ group"),
    ],
)
def test_functions_of_r(model, formula, advice, cured):
    with pytest.raises(ValueError, match=f"no function.*{re.escape(advice)}"):
        model.from_formula(formula, DATA)
    assert model.from_formula(cured, DATA).nobs == 24


@pytest.mark.parametrize(
    "term", ['C(group, contr.treatment("B"))', "C(group, contr.SAS)", 'relevel(group, ref="B")']
)
def test_contrasts_of_r_point_to_control(term):
    with pytest.raises(ValueError, match='control="B"'):
        Steel.from_formula(f"iq ~ {term}", DATA)
    assert Steel.from_formula("iq ~ group", DATA, control="B").fit().control == "B"


@pytest.mark.parametrize(
    ("term", "name"),
    [("log", "log"), ("I(rank + 1)", "rank"), ("iqq.abs()", "iqq"), ("np.log(c)", "c")],
)
def test_a_missing_column_is_no_function(term, name):
    with pytest.raises(ValueError, match=f"no column '{name}'"):
        Steel.from_formula(f"{term} ~ group", DATA)
