"""Published figures, and values computed by other software."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, CASES

from steelpy import Steel, SteelDwass, datasets


def test_the_papers_example(iq_model):
    results = iq_model.fit("less", method=["asymptotic", "simulated", "exact"], rng=0)
    assert results.mannwhitney.tolist() == [7, 17, 12.5]
    assert results.ranksums.tolist() == [28, 38, 33.5]
    assert_allclose(results.moments.loc["B"], [18, 6.210249, 0.7062328, 4.540007], atol=5e-7)
    assert round(results.statistic, 4) == -1.7713
    assert round(results.pvalue, 4) == 0.0946
    by_method = results.pvalues_by_method.loc["B"]
    assert by_method["exact"] == pytest.approx(0.104255649832, abs=1e-12)
    assert by_method["simulated"] == pytest.approx(0.1043, abs=4 * results.mc_stderr["B"])


def test_continuity_correction_gives_the_ksamples_value(iq_model):
    assert iq_model.fit("less", use_continuity=True).pvalue == pytest.approx(0.1106683, abs=1e-7)


def test_datasets_hold_the_published_numbers():
    iq, young = datasets.birth_iq(), datasets.ceriodaphnia()
    assert {g: rows.tolist() for g, rows in iq.groupby("group")["iq"]} == CASES["iq"]["samples"]
    by_dose = {str(dose): rows.tolist() for dose, rows in young.groupby("effluent")["young"]}
    assert by_dose == {**CASES["ceriodaphnia"]["samples"], "50": [0] * 10}


@pytest.mark.parametrize("name", CASES)
def test_statistics_moments_and_shifts(name):
    case = CASES[name]
    results = Steel.from_samples(case["samples"]).fit()
    assert results.mannwhitney.tolist() == case["mannwhitney"]
    assert_allclose(results.zvalues, case["zvalues"], rtol=1e-12)
    assert_allclose(results.params, case["shift"], atol=1e-12)
    for moment in ("tau", "sigma0", "sigma"):
        assert_allclose(results.moments[moment], case[moment], rtol=1e-12)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("name", CASES)
@pytest.mark.small_groups
def test_pvalues(name, alternative):
    case, model = CASES[name], Steel.from_samples(CASES[name]["samples"])
    results = model.fit(alternative)
    assert_allclose(results.pvalues, case["asymptotic"][alternative], rtol=1e-9)
    assert results.pvalue == results.pvalues.min()
    if "exact" in case:
        exact = model.fit(alternative, method="exact").pvalues
        assert_allclose(exact, case["exact"][alternative], rtol=0, atol=1e-11)


@pytest.mark.parametrize("name", CASES)
def test_bounds(name):
    results = Steel.from_samples(CASES[name]["samples"]).fit()
    for method, by_alternative in CASES[name]["bounds_95"].items():
        for alternative, by_rule in by_alternative.items():
            for rule, expected in by_rule.items():
                found = results.simultaneous_bounds(
                    alternative=alternative, method=method, rule=rule
                )
                for side in ("lower", "upper"):
                    assert_allclose(found.table[side], np.array(expected[side], float), atol=1e-9)
                assert found.coverage == pytest.approx(expected["coverage"], abs=1e-4)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.small_groups
def test_all_pairs(name):
    expected, model = CASES[name]["all_pairs"], SteelDwass.from_samples(CASES[name]["samples"])
    results = model.fit()
    assert results.pvalues.index.tolist() == list(map(tuple, expected["pairs"]))
    assert_allclose(results.zvalues, expected["zvalues"], rtol=1e-12)
    assert_allclose(results.pvalues, expected["asymptotic"], rtol=0, atol=3e-4)
    assert_allclose(
        model.fit(ties="pairwise").pvalues, expected["pairwise_ties"], rtol=0, atol=1e-8
    )
    if "exact" in expected:
        assert_allclose(model.fit(method="exact").pvalues, expected["exact"], rtol=0, atol=1e-12)
