import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelDwass, SteelWarning


@pytest.mark.parametrize(
    "formula",
    [
        "iq ~ group",
        "iq ~ C(group)",
        "iq ~ 0 + C(group)",
        "iq ~ group - 1",
        'Q("body weight") ~ C(Q("dose-group"))',
        "body weight ~ group",
        "I(post - pre) ~ group",
        "I(as_text + 0) ~ group",
        'I(Q("body weight") - 0) ~ C(C)',
        "I(small_post - small_pre) ~ group",
        "from_scope ~ group",
        "doubled(iq / 2) ~ group",
    ],
)
def test_forms(formula, iq, same_as_clean):
    from_scope, doubled = iq["iq"].to_numpy(), lambda y: 2 * y  # noqa: F841
    data = iq.assign(pre=np.arange(24), post=iq["iq"] + np.arange(24), as_text=iq["iq"].astype(str))
    data = data.assign(C=iq["group"], small_post=iq["iq"].astype("u1"), small_pre=np.uint8(110))
    data[["body weight", "dose-group"]] = iq
    same_as_clean(Steel.from_formula(formula, data, control="A"))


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


def test_subsets(iq, same_as_clean):
    extra = pd.DataFrame({"iq": ["ND", 5], "group": ["A", "E"]})
    data = pd.concat([iq.assign(sex="F"), extra.assign(sex="M")], ignore_index=True)
    is_kept = data["sex"] == "F"
    for subset in (is_kept, is_kept[::-1], is_kept.tolist(), "sex == 'F'", data.index[:24]):
        for formula in ("iq ~ group", "I(iq + 0) ~ group"):
            same_as_clean(Steel.from_formula(formula, data, "A", subset=subset))
    with pytest.raises(ValueError, match="True or False for each row"):
        Steel.from_formula("iq ~ group", data, "A", subset=is_kept.astype(int))


def test_weights_may_name_a_column(iq, same_as_clean):
    counted = iq.value_counts().reset_index(name="n")
    assert (
        same_as_clean(Steel.from_formula("iq ~ group", counted, "A", freq_weights="n")).nobs == 24
    )


def test_a_nan_made_by_the_formula_is_reported(iq):
    with pytest.warns(SteelWarning, match="Dropped 3 rows"), np.errstate(invalid="ignore"):
        Steel.from_formula("np.sqrt(iq - 87) ~ group", iq, "A")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("iq ~ group + sex", "one grouping factor.*Combine them"),
        ("iq ~ C(group):C(sex)", "one grouping factor"),
        ("iq ~ 1", "needs a response and a group"),
        ("group", "needs a response and a group"),
        ("iq - sex ~ group", r"I\(post - pre\)"),
        ("iq + sex ~ group", "one term on each side"),
        ("iq ~ group - sex", "one term on each side"),
        ("iq ~ C(group", "cannot be read"),
        ("IQ ~ group", "no column 'IQ'.*Did you mean 'iq'"),
        ("iq ~ C(gruop)", "Did you mean 'group'"),
        ("iq ~ type", "no column 'type'"),
        ('Q("bodyweight") ~ group', r'write Q\("body weight"\)'),
        ("iq ~ C(group, Sum)", "no use for that contrast"),
        ('iq ~ C(group, levels=["A", "B"])', "not in levels=: 'C', 'D'"),
        ("group ~ iq", "swapped"),
    ],
)
@pytest.mark.parametrize("model", [Steel, SteelDwass])
def test_errors_say_what_to_do(model, formula, message, iq):
    with pytest.raises(ValueError, match=message):
        model.from_formula(formula, iq.assign(sex=0, **{"body weight": 1}))
