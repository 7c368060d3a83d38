"""How a formula is split into terms, and the errors for one of the wrong shape."""

import numpy as np
import pytest
from formula_helpers import FLAGS, GROUPS, PLAIN, assert_ranks_as

from steelpy import Steel, SteelDwass, SteelStudy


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


def test_brackets_may_group_terms():
    assert_ranks_as(PLAIN["a"], "(a) ~ (0 + g)", PLAIN)
    assert_ranks_as((PLAIN["a"] - PLAIN["b"]).abs(), "(a - b).abs() ~ g", PLAIN.astype("u1"))


@pytest.mark.parametrize(
    "right",
    [
        *("g + day", "g * day", "g:day", "g + (1|day)", "g | day", "(g | day)", "g || day"),
        *("C(g) | day", "g | C(day)", "g | flag", "flag | g", "g > 0 | day", "1 | g", "g | word"),
    ],
)
@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
def test_a_second_factor_is_shown_its_three_places(model, right):
    data = PLAIN.assign(g=GROUPS, day=FLAGS["c"], flag=FLAGS["a"] == 1, word=list("xyz") * 8)
    with pytest.raises(ValueError, match=r"strata=.*within.*cluster=.*tank.*by=.*separate"):
        model.from_formula(f"a ~ {right}", data)


@pytest.mark.parametrize("dtype", [bool, "boolean", object])
@pytest.mark.parametrize("right", ["p | q", "(i > 0) | q", "I(i | j)", "C(i | j)", "p|q or"])
def test_an_or_of_flags_is_a_grouping(right, dtype):
    i, j = FLAGS["b"], FLAGS["c"]
    data = PLAIN.assign(i=i, j=j, p=(i == 1).astype(dtype), q=(j == 1).astype(dtype))
    data["p|q or"] = i | j
    expected = Steel(PLAIN["a"], np.maximum(i, j)).fit().pvalue
    assert Steel.from_formula(f"a ~ {right}", data).fit().pvalue == expected
