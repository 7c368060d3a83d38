import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning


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


PLAIN = pd.DataFrame(np.random.default_rng(0).integers(1, 120, (24, 2)), columns=["a", "b"])
FLAGS = (PLAIN % 2).assign(c=np.arange(24) % 3 // 2)
GROUPS = np.arange(24) % 2


def assert_ranks_as(expected, formula, data, **options):
    found = Steel.from_formula(formula, data.assign(g=GROUPS), **options).fit()
    rows = expected.index
    clean = Steel(expected.to_numpy(), GROUPS[rows]).fit()
    assert (found.nobs, found.pvalue) == (len(rows), clean.pvalue)
    assert np.allclose(found.group_stats, clean.group_stats)


@pytest.mark.parametrize(
    "dtype", ["uint8", "int8", "uint64", "UInt8", "uint8[pyarrow]", "float16", "str", "category"]
)
@pytest.mark.parametrize(
    "term",
    [
        "(a - b).abs()",
        "a * b * 1000",
        "-a // 7",
        "a.sub(b)",
        "np.subtract(a, b)",
        "abs(a - b) ** -1",
        "np.where(a > b, a - b, b * a)",
        "np.exp(a / 4)",
        "np.sum([a, b, a], axis=0)",
        "a.cumsum()",
        "a + b + (a > 50)",
    ],
)
def test_any_type_computes_as_plain_numbers(term, dtype):
    expected = pd.Series(eval(term, {"np": np, **(PLAIN * 1.0)}))
    assert_ranks_as(expected, f"I({term}) ~ g", PLAIN.astype(dtype))
    assert_ranks_as(
        PLAIN["a"][PLAIN["a"] > PLAIN["b"]], "a ~ g", PLAIN.astype(dtype), subset="a - b > 0"
    )


@pytest.mark.parametrize("dtype", [bool, "boolean", "bool[pyarrow]", object])
@pytest.mark.parametrize("term", ["a + b + c", "a - b", "a.add(b)", "np.add(a, c)", "-a", "a | c"])
def test_flags_count(term, dtype):
    expected = eval(term, {"np": np, **FLAGS})
    assert_ranks_as(expected, f"I({term}) ~ g", FLAGS.astype(bool).astype(dtype))


def test_whole_numbers_do_not_overflow():
    assert_ranks_as(PLAIN["a"].astype(object) * 2**62, "I(a * 2**62) ~ g", PLAIN)


def test_text_beside_text_stays_text():
    data = PLAIN.assign(code=["01", "1", "02"] * 8, sex=["F", "F", "M", "M"] * 6)
    for subset in ("code == '01'", "code in ['01']", "np.isin(code, ['01'])", "code.isin(['01'])"):
        assert_ranks_as(PLAIN["a"][::3], "a ~ g", data, subset=subset)
    results = Steel.from_formula("a ~ I(sex + code)", data, "F01").fit(alpha=0.2)
    assert "M02" in results.pvalues.index
    assert (
        Steel.from_formula("a ~ I(g * 5)", data.assign(g=GROUPS)).fit().pvalues.index.dtype == "i8"
    )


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


def test_a_column_of_flags_is_not_taken_for_index_labels():
    data = PLAIN.assign(g=GROUPS, keep=FLAGS["a"]).set_axis(np.arange(24) % 12)
    for subset in ("keep", data["keep"], data["keep"].tolist()):
        with pytest.raises(ValueError, match="True or False for each row"):
            Steel.from_formula("a ~ g", data, subset=subset)
    assert Steel.from_formula("a ~ g", data, subset=data.index[data.index < 6]).fit().nobs == 12


def test_a_position_in_treatment_counts_as_in_patsy():
    data = PLAIN.assign(g=["0", "10", "pos"] * 8)
    assert Steel.from_formula("a ~ C(g, Treatment(0))", data).fit().control == "0"
    with pytest.warns(SteelWarning, match="sorted as text"):
        assert Steel.from_formula("a ~ C(g, Treatment(2))", data).fit().control == "pos"


def test_float32_doses_make_round_labels():
    data = PLAIN.assign(dose=np.float32([0.1, 0.3] * 12))
    assert Steel.from_formula("a ~ I(dose * 10)", data).fit().pvalues.index.tolist() == [3]


def test_the_callers_arrays_and_modules_follow_the_same_rules():
    post, pre = (PLAIN[name].to_numpy(np.uint8) for name in "ab")
    data = PLAIN.assign(g=GROUPS)
    expected = Steel(post.astype(int) - pre, GROUPS).fit().params
    assert Steel.from_formula("I(post - pre) ~ g", data).fit().params.equals(expected)
    scaled = Steel.from_formula("I(a * np.pi) ~ g", data).fit().params
    assert scaled.equals(Steel(PLAIN["a"] * np.pi, GROUPS).fit().params)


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


def test_flags_stored_as_objects_are_negated():
    assert_ranks_as(1 - FLAGS["a"], "I(~a) ~ g", FLAGS.astype(bool).astype(object))
