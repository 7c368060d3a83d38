"""A report's sentences and advice are true of the data, in single fits and in studies."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from recording import said
from scipy import stats

from steelpy import Steel, SteelDwass, SteelStudy

TREND_TESTS = ["jonckheere", "shirley"]
RISE_BELOW_THE_CONTROL = [np.arange(100, 108), *(np.arange(8) + 10 * d for d in range(1, 7))]


def as_study(samples):
    groups = np.repeat(np.arange(len(samples)), [len(sample) for sample in samples])
    return SteelStudy(pd.DataFrame({"y": np.hstack(samples)}), groups)


def separated(sizes):
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


def all_that_is_said(fit):
    """The warnings of fitting and of noec(), and the report."""
    results, on_fitting = said(fit)
    _, on_noec = said(results.noec)
    return " ".join([*on_fitting, *on_noec, *results.summary(noec=True).as_text().split()])


@pytest.mark.parametrize("test", TREND_TESTS)
@pytest.mark.parametrize(("sign", "alternative"), [(1, "less"), (-1, "greater")])
@pytest.mark.parametrize("build", [Steel.from_samples, as_study])
def test_a_trend_among_the_doses_is_no_difference_from_the_control(test, sign, alternative, build):
    model = build([sign * sample for sample in RISE_BELOW_THE_CONTROL])
    assert "not tested" not in all_that_is_said(lambda: model.fit_trend(alternative, test=test))


@pytest.mark.parametrize("build", [Steel.from_samples, as_study])
def test_a_real_effect_in_the_other_direction_is_still_named(build):
    model = build(separated([4] * 4))
    assert "clearly higher at 1, 2, 3" in all_that_is_said(lambda: model.fit_trend("less"))


@pytest.mark.parametrize("seed", range(30))
def test_a_dose_that_is_called_clearly_higher_is_higher_by_its_own_test(seed):
    rng = np.random.default_rng(seed)
    samples = [rng.normal(mean, size=8) for mean in (rng.uniform(0, 5), 0, 1, 2, 3, 4, 5)]
    text = all_that_is_said(lambda: Steel.from_samples(samples).fit_trend("less"))
    named = re.search(r"clearly higher at ([\d, ]+), in", text)
    for dose in map(int, named[1].split(",") if named else []):
        own = stats.mannwhitneyu(
            samples[dose],
            samples[0],
            use_continuity=False,
            alternative="greater",
            method="asymptotic",
        )
        assert own.pvalue <= 0.05


def in_two_strata(cells):
    rows = [(s, dose, y + i / 10) for s, dose, y in cells for i in range(6)]
    return pd.DataFrame(rows, columns=["site", "dose", "y"])


CHAINED = [("A", 0, 0), ("A", 1, -8), ("B", 1, -8), ("B", 2, -5), ("B", 3, -2)]


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_a_dose_that_shares_no_stratum_with_the_control(alternative):
    model = Steel.from_formula("y ~ dose", in_two_strata(CHAINED), strata="site")
    results, messages = said(lambda: model.fit_trend(alternative))
    assert any("both the control and 2, 3, so they were never compared" in x for x in messages)
    assert "the control was never compared with 2, 3" in said(results.noec)[0].doubts


def test_a_study_marks_the_doses_that_share_no_stratum_with_the_control():
    study = SteelStudy.from_formula("y ~ dose", in_two_strata(CHAINED), strata="site")
    results, messages = said(lambda: study.fit_trend("greater"))
    assert any("never compared" in message for message in messages)
    summary = results.summary(noec=True)
    assert "never compared with 2, 3" in " ".join(summary.notes)
    assert "3?" in summary.tables[1].rows[0]


def test_one_shared_stratum_is_enough():
    cells = [("A", 0, 0), ("A", 1, 1), ("B", 0, 0), ("B", 2, 2), ("B", 3, 3)]
    model = Steel.from_formula("y ~ dose", in_two_strata(cells), strata="site")
    assert "never compared" not in all_that_is_said(lambda: model.fit_trend("greater"))


@pytest.mark.parametrize(
    ("model", "sizes"),
    [(SteelDwass, (3, 3, 3, 3, 12)), (SteelDwass, (12, 3, 3, 3, 3)), (Steel, (8, 2, 3, 3, 3, 3))],
)
def test_the_advice_names_the_comparisons_that_auto_can_reject(model, sizes):
    model = model.from_samples(separated(sizes))
    results, messages = said(model.fit)
    by_auto, _ = said(lambda: model.fit(method="auto"))
    gained = by_auto.reject.index[by_auto.reject & ~results.reject].tolist()
    assert gained
    assert f'method="auto" can reach it for {", ".join(map(str, gained))}.' in messages[0]
    assert "The permutation test can reach it for" in " ".join(results.summary().notes)


def test_auto_is_not_advised_where_it_cannot_reject_either():
    _, messages = said(SteelDwass.from_samples(separated([3] * 5)).fit)
    assert "auto" not in messages[0]


def test_the_recipe_for_false_discoveries_tells_when_it_cannot_work():
    page = (Path(__file__).parents[2] / "docs" / "studies.md").read_text("utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    values = np.random.default_rng(0).normal(size=(24, 2000))
    values[6:, :100] += 10
    results, _ = said(SteelStudy(values, np.arange(24) // 6).fit)
    printed = []
    names = {"results": results, "print": printed.append}
    exec(next(block for block in blocks if "false_discovery" in block), names)
    assert 400 < names["needed"] < 500
    assert printed[-1] == []


def test_a_model_frame_with_strata_gives_the_same_pvalues_as_its_docstring_says():
    cells = [("A", 0, 0), ("A", 1, 1), ("B", 0, 10), ("B", 1, 11)]
    model = Steel.from_formula("y ~ dose", in_two_strata(cells), strata="site")
    again = Steel.from_formula(
        "value ~ group", model.model_frame(), freq_weights="count", strata="stratum"
    )
    assert again.fit().pvalue == pytest.approx(model.fit().pvalue)
    for documented in (Steel, SteelStudy):
        assert 'strata="stratum"' in documented.model_frame.__doc__


def test_pvalues_of_one_have_no_standard_error_to_state():
    model = Steel.from_samples([np.arange(8), np.arange(8)])
    remarks = model.fit(method="simulated", n_resamples=999, rng=1).summary().remarks
    assert "Simulated p-values: 999 resamples." in remarks
