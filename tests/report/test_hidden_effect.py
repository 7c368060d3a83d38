"""The bound beside a NOEC: its number, its coverage, and where there is none."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from steelpy import Steel, SteelStudy

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")

SIDE_OF_HARM = {"less": "greater", "greater": "less", "two-sided": "two-sided"}
QUICK = {"method": "simulated", "n_resamples": 1999, "rng": 1}
each_alternative = pytest.mark.parametrize("alternative", SIDE_OF_HARM)


def fish(alternative="less", seed=2):
    """Only the top dose has a clear effect. The rows are not in the order of the doses."""
    rng = np.random.default_rng(seed)
    dose = np.repeat([0, 30, 10, 1], [16, 12, 8, 12])
    slope = 0.0005 if alternative == "greater" else -0.0005
    y = rng.lognormal(4 + slope * dose**2, 0.1)
    place = {"site": np.arange(48) // 2 % 2, "tank": np.arange(48) // 2}
    return pd.DataFrame({"y": y, "dose": [f"{x} mg" for x in dose], **place})


def sentence(results, **options):
    remarks = results.summary(noec=True, **options).remarks
    return next((text for text in remarks if text.startswith("At the NOEC")), "")


def numbers(text):
    """The estimate, and then the bounds."""
    return [float(x) for x in re.findall(r"-?\d+\.?\d*", text.partition(", with")[0])]


def expected(steel, dose, scale="ratio", **options):
    bounds = steel.conf_int(scale=scale, alternative=SIDE_OF_HARM[steel.alternative], **options)
    sides = {"less": ["lower"], "greater": ["upper"], "two-sided": ["lower", "upper"]}
    estimates = steel.ratios if scale == "ratio" else steel.params
    found = np.array([estimates[dose], *bounds.loc[dose, sides[steel.alternative]]])
    return (
        pytest.approx(100 * found, abs=0.5) if scale == "ratio" else pytest.approx(found, abs=0.05)
    )


@each_alternative
@pytest.mark.parametrize("seed", range(1, 5))
def test_one_dose_has_the_bound_of_the_mann_whitney_test(alternative, seed):
    control, dose = np.random.default_rng(seed).lognormal(3, 0.4, (2, 9))
    results = Steel.from_samples({0: control, 1: dose}).fit(alternative, method="exact", alpha=0.02)
    level = 0.01 if alternative == "two-sided" else 0.02
    quotients = np.sort(np.divide.outer(dose, control), axis=None)

    def is_kept(ratio, side):
        return (
            stats.mannwhitneyu(dose / ratio, control, alternative=side, method="exact").pvalue
            > level
        )

    lower = next(q for q in quotients if is_kept(q * (1 + 1e-9), "greater"))
    upper = next(q for q in quotients[::-1] if is_kept(q * (1 - 1e-9), "less"))
    bounds = {"less": [lower], "greater": [upper], "two-sided": [lower, upper]}[alternative]
    text = sentence(results)
    assert numbers(text) == pytest.approx(100 * np.array([quotients[40], *bounds]), abs=0.5)
    assert {"less": "at least", "greater": "at most", "two-sided": "between"}[alternative] in text
    assert text.endswith("with 98% confidence.")


@each_alternative
@pytest.mark.parametrize("design", [{}, {"strata": "site"}, {"cluster": "tank"}])
@pytest.mark.parametrize("method", ["asymptotic", "simulated"])
def test_every_test_and_its_study_take_steels_simultaneous_bound(alternative, design, method):
    data, options = fish(alternative), QUICK | {"method": method}
    model = Steel.from_formula("y ~ dose", data, **design)
    study = SteelStudy.from_formula("y ~ dose", data, **design)
    steel = model.fit(alternative, **options)
    for name in ("fit", "fit_trend"):
        results = getattr(model, name)(alternative, **options)
        text = sentence(results)
        assert numbers(text) == expected(steel, results.noec().noec)
        table = getattr(study, name)(alternative, **options).summary(noec=True).tables[1]
        assert table.headers[-1] == "at NOEC"
        assert numbers(table.rows[0][-1]) == numbers(text)


def test_endpoints_of_other_sizes_have_their_own_bounds():
    data = fish().assign(few=lambda x: x["y"].where(x.index % 3 > 0))
    results = SteelStudy(data[["y", "few"]], data["dose"]).fit("less")
    for name, *_, noec, _, cell in results.summary(noec=True, alpha=0.1).tables[1].rows:
        assert numbers(cell) == expected(results[name], noec, alpha=0.1)


def test_each_endpoint_is_bounded_on_its_own_side():
    data = fish().assign(rising=fish("greater")["y"])
    sides = {"y": "less", "rising": "greater"}
    results = SteelStudy(data[list(sides)], data["dose"]).fit(sides)
    for name, *_, noec, _, cell in results.summary(noec=True).tables[1].rows:
        assert numbers(cell) == expected(results[name], noec)


def test_every_test_finds_its_noec_when_the_groups_are_not_listed_by_dose():
    samples = dict(list(fish().groupby("dose", sort=False)["y"]))
    model = Steel.from_samples(samples)
    steel = model.fit("less")
    assert steel.pvalues.index.tolist() == ["30 mg", "10 mg", "1 mg"]
    for results in (steel, model.fit_trend("less")):
        assert numbers(sentence(results)) == expected(steel, results.noec().noec)
    model = Steel.from_samples({dose: samples[dose] for dose in ("0 mg", "30 mg", "1 mg")})
    assert numbers(sentence(model.fit_trend("less"))) == expected(model.fit("less"), "1 mg")


def test_nothing_is_said_of_a_dose_that_was_never_compared_with_the_control():
    dose, site = np.repeat([0, 1, 1, 2], 8), np.repeat(["A", "B"], 16)
    results = Steel(20.5 + np.arange(32) % 8, dose, strata=site).fit_trend("less")
    assert results.noec().noec == 2
    assert not sentence(results)


def test_the_level_and_the_rounding_of_the_report_apply():
    results = Steel.from_formula("y ~ dose", fish()).fit("less")
    text = sentence(results, alpha=0.01, rounding=5)
    assert numbers(text) == expected(results, "10 mg", alpha=0.01, rounding=5)
    results = Steel.from_formula("I(y - 50) ~ dose", fish()).fit()
    assert numbers(sentence(results, rounding=5)) == expected(results, "10 mg", "shift", rounding=5)


@each_alternative
@pytest.mark.parametrize("response", ["I(y - 50)", "np.log(y)", "np.maximum(y - 52, 0)"])
def test_a_shift_stands_where_a_ratio_would_mislead(alternative, response):
    results = Steel.from_formula(f"{response} ~ dose", fish("greater")).fit(alternative)
    text = sentence(results)
    assert "the shift from the control" in text
    assert numbers(text) == expected(results, results.noec().noec, "shift")


def test_deaths_at_a_high_dose_leave_the_ratio():
    data = fish().assign(y=lambda x: x["y"].where(x["dose"] != "30 mg", 0))
    assert "% of the control" in sentence(Steel.from_formula("y ~ dose", data).fit("less"))


GRADES = np.arange(48) % 4


@pytest.mark.parametrize(
    ("values", "design"),
    [
        (GRADES, {}),
        (GRADES > 1, {}),
        (pd.Categorical.from_codes(GRADES, list("abcd"), ordered=True), {}),
        (["<1", *range(2, 49)], {}),
        (np.arange(48) % 7 + 10.5, {"cluster": "tank", "aggregate": "mean_rank"}),
    ],
)
def test_nothing_is_said_without_effects_in_a_unit(values, design):
    data = fish().assign(y=values)
    assert not sentence(Steel.from_formula("y ~ dose", data, **design).fit("less"))
    study = SteelStudy.from_formula("y ~ dose", data, **design).fit("less")
    assert study.summary(noec=True).tables[1].headers[-1] == "LOEC"


def test_a_study_says_nothing_for_grades_in_a_level_that_lacks_the_lowest():
    data = fish().assign(y=lambda x: GRADES + 2 * x["site"], size=50.0 + np.arange(48) % 7)
    study = SteelStudy(data[["y", "size"]], data["dose"], by=data["site"]).fit()
    for table in study.summary(noec=True).tables[1:]:
        assert table.rows[0][-1] == ""
        assert "%" in table.rows[-1][-1]


def test_nothing_is_said_without_a_noec():
    assert not sentence(Steel.from_samples([range(20, 30), range(1, 11)]).fit("less"))
    assert not sentence(Steel.from_samples([[11, 12], [13, 14]]).fit("less"))


def test_groups_too_small_for_a_bound_are_not_passed_as_safe():
    samples = [[20, 22, 24], [21, 23, 25], [19, 21.5, 23.5], [10, 11, 12], [7, 8, 9]]
    results = Steel.from_samples(samples).fit_trend("less", method="auto", alpha=0.1)
    assert "too small for a bound with 90% confidence" in sentence(results)


def test_ties_do_not_make_an_effect_seem_known_exactly():
    survivors = [[10] * 12, [10] * 12, [4] * 12]
    assert "too heavily tied for a bound" in sentence(Steel.from_samples(survivors).fit("less"))


def test_a_bound_on_survivors_is_widened_by_one_animal():
    alive, dose = [10, 10, 10, 10, 9, 9, 10, 10, 10, 9, 9, 8], np.repeat([0, 1], 6)
    results = Steel(alive, dose).fit("less")
    assert numbers(sentence(results)) == [100, round(100 * 8.5 / 10.5)]
    assert sentence(results).endswith("as for values rounded to 1.")
    assert numbers(sentence(results, rounding=2)) == [100, round(100 * 8 / 11)]
    assert sentence(results, rounding=2).endswith("confidence.")
    summary = SteelStudy(pd.DataFrame({"alive": alive}), dose).fit("less").summary(noec=True)
    assert summary.tables[1].rows[0][-1] == "100%\n(at least 81%, widened)"
    assert '"widened" means' in " ".join(summary.remarks)


ALIVE = np.array([10, 10, 10, 10, 9, 9, 10, 10, 10, 9, 9, 8])


@each_alternative
@pytest.mark.parametrize(
    ("values", "options", "step", "scale"),
    [
        (ALIVE * 10, {}, 10, "ratio"),
        (ALIVE / 10, {"decimals": 2}, 0.1, "ratio"),
        (ALIVE * 0.1 - 2, {}, 0.1, "shift"),
        ([*ALIVE[:-2] / 10, 8 / 9, 0.8], {}, 0.1, "ratio"),
        (np.arcsin(np.sqrt(ALIVE / 10)), {}, 0.322, "ratio"),
        (1 - ALIVE / 10, {}, 0.1, "shift"),
        ([21, 22, 22, 23, 24, 25, 20, 21, 23, 23, 24, 25], {}, 1, "ratio"),
    ],
)
def test_the_step_is_read_from_the_data(values, options, step, scale, alternative):
    results = Steel(values, np.repeat([0, 1], 6), **options).fit(alternative)
    text = sentence(results)
    assert text.endswith(f"rounded to {step}.")
    assert numbers(text) == expected(results, 1, scale, rounding=step)


@pytest.mark.parametrize(
    ("control", "dose"), [([80.1, 80.1], [88.8]), ([0, 0], [0, 0, 0]), ([], [np.inf] * 4)]
)
def test_ties_among_fine_measurements_widen_nothing(control, dose):
    samples = [[*control, 95.2, 101.3, 104.4], [*dose, 95.3, 97.0, 99.9, 108.5, 110.6]]
    results = Steel.from_samples(samples).fit("less")
    assert sentence(results).endswith("with 95% confidence.")


@pytest.mark.parametrize(
    ("survival", "ratio", "size"), [(0.95, 0.97, 10), (0.99, 0.97, 10), (0.6, 0.97, 40)]
)
def test_the_bound_covers_the_true_ratio_of_survival(survival, ratio, size):
    dose = np.repeat([0, 1], size)
    alive = np.random.default_rng(0).binomial(10, survival * ratio**dose, (200, 2 * size))
    rows = SteelStudy(alive.T, dose).fit("less").summary(noec=True, cells="median").tables[1].rows
    bounds = np.array([numbers(row[-1])[1] for row in rows if "at least" in row[-1]])
    assert len(bounds) > 100
    assert np.mean(bounds > 100 * ratio) <= 0.03


@pytest.mark.parametrize("name", ["fit", "fit_trend"])
def test_groups_are_not_called_too_small_if_the_exact_method_has_a_bound(name):
    values, dose = 50 + np.arange(16.0) * 7 % 16, np.repeat(np.arange(4), 4)
    fit = getattr(Steel(values, dose), name)
    assert sentence(fit("less")).endswith('For a bound, fit with method="auto".')
    assert "at least" in sentence(fit("less", method="auto"))
    assert "too small for a bound" in sentence(Steel(values, dose).fit_trend())
    study = getattr(SteelStudy(values[:, None], dose), name)("less")
    assert "gives more bounds" in " ".join(study.summary(noec=True).remarks)


def test_a_narrow_bound_keeps_the_decimals_that_show_it():
    samples = np.random.default_rng(0).normal(1000, 1, (3, 12))
    results = Steel.from_samples(list(samples)).fit("less")
    estimate, bound = numbers(sentence(results))
    assert 99.8 < bound < estimate


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "alternative", "is_ratio", "sizes"),
    [
        ("fit", "less", True, (10, 10, 10, 10)),
        ("fit", "two-sided", False, (14, 6, 8, 10)),
        ("fit_trend", "greater", True, (12, 6, 6, 6)),
        ("fit_trend", "less", False, (8, 8, 8, 8)),
    ],
)
def test_the_bound_covers_the_true_effect_at_the_dose_that_the_data_chose(
    name, alternative, is_ratio, sizes
):
    effects = np.array([0, 0.1, 0.2, 0.35]) * (1 if alternative == "greater" else -1)
    dose = np.repeat(np.arange(4), sizes)
    logs = np.random.default_rng(1).normal(effects[dose], 0.25, (400, len(dose))).T
    study = SteelStudy(np.exp(logs) if is_ratio else logs, dose)
    rows = getattr(study, name)(alternative, **QUICK).summary(noec=True).tables[1].rows
    missed = []
    for *_, noec, _, cell in rows:
        if cell:
            effect = effects[int(noec[0])]
            truth = 100 * np.exp(effect) if is_ratio else effect
            _, *bounds = numbers(cell)
            is_low = alternative != "greater" and truth < bounds[0]
            missed.append(is_low or (alternative != "less" and truth > bounds[-1]))
    assert len(missed) > 300
    assert np.mean(missed) <= 0.06
