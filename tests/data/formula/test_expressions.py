"""What the names and the Python in a term mean."""

import numpy as np
import pytest
from formula_helpers import GROUPS, PLAIN, assert_ranks_as

from steelpy import Steel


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


@pytest.mark.parametrize(
    "name", ["conc_\u00b5g", "\u7fa4\uff11", "\uff39", "Day.2", "Solar.R", "m\u00b2", "\ufb01sh"]
)
def test_names_in_any_script(name):
    data = PLAIN.rename(columns={"a": name, "b": "Y"})
    assert_ranks_as(PLAIN["a"], f"{name} ~ g", data)
    assert_ranks_as(np.log(PLAIN["a"]), f"np.log({name}.abs()) ~ g", data)
    assert_ranks_as(PLAIN["b"][PLAIN["a"] > 30], "Y ~ g", data, subset=f"{name} > 30")
    results = Steel.from_formula(f"Y ~ C({name})", data.assign(**{name: GROUPS})).fit()
    assert results.pvalues.index.name == name


@pytest.mark.parametrize(
    "term",
    [
        "a.map(lambda v: np.log(v))",
        "I([np.log(a) for a in a])",
        "a.map(lambda b: b and log(b))",
        "a.map(lambda \u00b5: log(\u00b5))",
        "I([v and log(v) for v in a[a > 0 and b > 0]])",
        "I([log(v) if v > 0 or 1 / 0 else 0 for v in a])",
        "a.map(lambda v: log(v) if v > 0 or 1 / 0 else 0)",
    ],
)
def test_names_reach_into_lambdas_and_comprehensions(term):
    log = np.log
    found = Steel.from_formula(f"{term} ~ g", PLAIN.assign(g=GROUPS)).fit()
    assert found.params.equals(Steel(log(PLAIN["a"]), GROUPS).fit().params)


@pytest.mark.parametrize(
    ("subset", "same"),
    [
        ("a > 30 and b != 5", "(a > 30) & (b != 5)"),
        ("not a > 90 or b < 20", "~(a > 90) | (b < 20)"),
        ("20 < a <= 100", "(20 < a) & (a <= 100)"),
        ("a % 5 not in (0, 1)", "a % 5 > 1"),
    ],
)
def test_subsets_in_plain_python(subset, same):
    assert_ranks_as(PLAIN["a"][PLAIN.eval(same)], "a ~ g", PLAIN, subset=subset)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("count ~ g", "no column 'count'"),
        ("label ~ g", "no column 'label'"),
        ("a ~ C(g, levels=[0, 1, 1])", "each group once"),
        ("I(a if a > 3 else b) ~ g", "np.where"),
        ("a.nothing() ~ g", "could not be evaluated"),
        ("a ~ b ~ g", "cannot be read"),
        ("a ~ g +", "cannot be read"),
        ("(a + b) ~ g", "one term on each side"),
    ],
)
def test_more_terms_that_are_no_column(formula, message):
    count, label = 3, "text"  # noqa: F841
    with pytest.raises(ValueError, match=message):
        Steel.from_formula(formula, PLAIN.assign(g=GROUPS))
