"""Exact p-values against enumeration and closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, exact_pvalues, small_design
from scipy import stats

from steelpy import ExactTooCostlyError, Steel, SteelDwass, SteelWarning
from steelpy._null.design import Design
from steelpy._null.exact import Budget, ExactNull
from steelpy._ranks.family import Family


def normal_samples(n_groups, size):
    return list(np.random.default_rng(0).normal(size=(n_groups, size)))


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("seed", range(45))
@pytest.mark.small_groups
def test_pvalues_match_enumeration(seed, model):
    samples, alternative = small_design(seed, tied=seed % 5 > 0), ALTERNATIVES[seed % 3]
    results = model.from_samples(samples).fit(alternative, method="exact")
    adjusted, unadjusted = exact_pvalues(samples, alternative, model is SteelDwass)
    assert_allclose(results.pvalues, adjusted, rtol=1e-12)
    assert_allclose(results.pvalues_unadjusted, unadjusted, rtol=1e-12)
    assert results.method == "exact"


def test_tiny_pvalues_keep_their_relative_accuracy():
    low, high = np.arange(40.0), np.arange(40.0, 80)
    results = Steel.from_samples([low, high, high + 0.5]).fit("greater", method="exact")
    # Each treatment lies wholly above the control, less the probability that both do.
    expected = 2 / math.comb(80, 40) - 1 / math.comb(120, 40)
    assert results.pvalue == pytest.approx(expected, rel=1e-11, abs=0)


def test_two_binary_groups_are_fishers_test():
    table = pd.DataFrame({"c": [900, 100], "t": [600, 500]}, index=[0, 1])
    expected = stats.fisher_exact(table, alternative="greater").pvalue
    tail = Steel.from_counts(table, "c").fit("greater", method="exact").pvalue
    assert tail == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_probability_equal_to_alpha_rejects():
    results = Steel.from_samples([[1, 2, 3], [4, 5, 6]]).fit("greater", method="exact")
    assert results.pvalue == 0.05
    assert results.reject.all()
    assert results.conf_int()["lower"].item() == 1


@pytest.mark.slow
def test_threads_change_neither_the_answer_nor_the_work():
    design, thresholds = Design((10,) * 4, Family(4), two_sided=True), np.array([[1.3]])
    nulls = [ExactNull(design, Budget(1, 4), workers) for workers in (1, 2)]
    assert len({(null.tail(thresholds)[0], null.budget.spent) for null in nulls}) == 1


def test_auto_reports_what_it_used(iq_model):
    assert iq_model.fit(method="auto").method == "exact"
    results = Steel.from_samples(normal_samples(5, 12)).fit(method="auto", n_resamples=999)
    assert list(results.pvalues_by_method) == ["simulated", "asymptotic"]
    assert "simulated (chosen by auto)" in results.summary().as_text()


def test_exact_test_with_bounds_past_the_budget():
    samples = list(np.random.default_rng(0).integers(2, size=(4, 30)))
    results = Steel.from_samples(samples).fit(method="exact", rng=0)
    assert "the bounds use the simulated null" in " ".join(results.summary().notes)
    with pytest.warns(SteelWarning, match="simulated null"):
        assert results.simultaneous_bounds().method == "simulated"
    with pytest.raises(ExactTooCostlyError):
        results.conf_int(method="exact")
