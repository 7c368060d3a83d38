"""Exact p-values with ties="pairwise"."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, PEERS, exact_pvalues, small_design

from steelpy import Steel, SteelDwass


def normal_samples(n_groups, size):
    return list(np.random.default_rng(0).normal(size=(n_groups, size)))


def test_pairwise_ties_change_nothing_without_ties():
    model = Steel.from_samples(normal_samples(3, 5))
    assert model.fit(method="exact", ties="pairwise").pvalue == model.fit(method="exact").pvalue


@pytest.mark.small_groups
@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("seed", range(60))
def test_pairwise_ties_match_enumeration(seed, model):
    samples, alternative = small_design(seed), ALTERNATIVES[seed % 3]
    results = model.from_samples(samples).fit(alternative, method="exact", ties="pairwise")
    truths = exact_pvalues(samples, alternative, model is SteelDwass, "pairwise")
    varies = results.moments["tau"].to_numpy() > 0
    for tail, truth in zip([results.pvalues, results.pvalues_unadjusted], truths, strict=True):
        assert_allclose(tail, np.where(varies, truth, 1), rtol=1e-12)


@pytest.mark.small_groups
@pytest.mark.parametrize("name", PEERS["pairwise_exact"])
def test_pairwise_ties_match_nsm3(name):
    case = PEERS["pairwise_exact"][name]
    results = SteelDwass.from_samples(case["samples"]).fit(method="exact", ties="pairwise")
    assert_allclose(results.pvalues, case["pvalues"], rtol=1e-12)


@pytest.mark.parametrize(
    ("model", "shape", "n_values"),
    [
        (SteelDwass, (3, 6), 40),
        (SteelDwass, (3, 6), 6),
        (SteelDwass, (3, 10), 5),
        (Steel, (3, 10), 5),
        (Steel, (4, 10), 3),
    ],
)
def test_pairwise_ties_beyond_enumeration_match_simulation(model, shape, n_values):
    samples = list(np.random.default_rng(1).integers(n_values, size=shape))
    results = model.from_samples(samples).fit(method=["exact", "simulated"], ties="pairwise", rng=0)
    assert_allclose(results.pvalues, results.pvalues_by_method["simulated"], atol=0.007)
