"""Pairwise ties and closed testing."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, closure, exact_pvalues, small_design
from scipy import stats

from steelpy import Steel, SteelDwass
from steelpy._null.simulated import SimulatedNull
from steelpy._procedures.method import Method
from steelpy._procedures.options import Options


def beside_zeros(rng):
    return [rng.normal(size=20), rng.normal(size=20), np.zeros(200)]


def test_pairwise_known_value():
    control = [50, 55, 65, 63, 60, 68, 69, 60, 52, 49]
    treated = [80, 86, 74, 66, 79, 81, 70, 62, 60, 72]
    results = Steel.from_samples([control, treated, [60] * 5]).fit(ties="pairwise")
    assert results.zvalues[1] == pytest.approx(2.952566, abs=5e-7)


def test_pairwise_uses_own_variances_and_dunnetts_correlation():
    rng = np.random.default_rng(0)
    samples = [rng.integers(4, size=n) + shift for n, shift in [(8, 0), (5, 1), (13, 1)]]
    results = Steel.from_samples(samples).fit("greater", ties="pairwise")
    peers = [
        stats.mannwhitneyu(y, samples[0], False, "greater", method="asymptotic")
        for y in samples[1:]
    ]
    assert_allclose(results.pvalues_unadjusted, [peer.pvalue for peer in peers])
    rho = np.sqrt(5 * 13 / (13 * 21))
    law = stats.multivariate_normal(cov=[[1, rho], [rho, 1]])
    assert_allclose(results.pvalues, [1 - law.cdf([z, z]) for z in results.zvalues], atol=1e-5)
    assert results.cov_statistics().iloc[0, 1] == pytest.approx(rho * results.moments["tau"].prod())


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.small_groups
@pytest.mark.filterwarnings("ignore:Ties in other groups")
def test_a_wholly_tied_pair_has_z_zero_and_p_one(model, alternative):
    results = model.from_samples([[0] * 4, [0] * 5, [1, 2, 3]]).fit(
        alternative, ties="pairwise", method="simulated", n_resamples=999
    )
    assert results.zvalues.iloc[0] == 0
    assert (results.pvalues_by_method.iloc[0] == 1).all()


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_two_groups_give_what_steel_gives(alternative):
    samples = list(np.random.default_rng(0).normal(size=(2, 8)).round(1))
    options = {"method": ["exact", "simulated"], "rng": 0}
    one, other = (m.from_samples(samples).fit(alternative, **options) for m in (Steel, SteelDwass))
    assert (one.pvalues_by_method.values == other.pvalues_by_method.values).all()
    assert (one.conf_int().values == other.conf_int().values).all()


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.small_groups
def test_closed_equals_enumeration_of_subsets_and_permutations(seed):
    samples, alternative = small_design(seed, tied=seed % 2), ALTERNATIVES[seed % 3]
    expected = closure(samples, lambda part: exact_pvalues(part, alternative)[0].min())
    results = Steel.from_samples(samples).fit(
        alternative, adjust="closed", method=["exact", "simulated"], rng=0
    )
    assert_allclose(results.pvalues, expected, rtol=1e-12)
    assert_allclose(results.pvalues_by_method["simulated"], expected, atol=0.007)
    assert (results.pvalues_unadjusted <= results.pvalues).all()


@pytest.mark.parametrize("ties", ["pooled", "pairwise"])
@pytest.mark.parametrize("decimals", [0, 9])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_asymptotic_closed_equals_testing_every_subset(alternative, decimals, ties):
    rng = np.random.default_rng(2)
    samples = [rng.normal(i / 3, size=n).round(decimals) for i, n in enumerate([9, 4, 12, 7, 6])]
    options = {"alternative": alternative, "ties": ties, "use_continuity": True}
    expected = closure(samples, lambda part: Steel.from_samples(part).fit(**options).pvalue)
    assert_allclose(Steel.from_samples(samples).fit(adjust="closed", **options).pvalues, expected)


@pytest.mark.parametrize("seed", range(5))
def test_closed_is_never_less_powerful_without_ties(seed):
    model = Steel.from_samples(list(np.random.default_rng(seed).normal(size=(4, 5))))
    options = {"method": ["exact", "simulated"], "n_resamples": 500, "rng": seed}
    closed, single = (model.fit(adjust=a, **options) for a in ("closed", "single-step"))
    assert (closed.pvalues_by_method <= single.pvalues_by_method + 1e-12).all(axis=None)
    assert "bounds remain single-step" in " ".join(closed.summary().remarks)


@pytest.mark.small_groups
def test_closed_has_a_limit_only_where_it_needs_every_subset():
    values = np.random.default_rng(0).normal(size=(30, 5))
    assert len(Steel.from_samples(list(values)).fit(adjust="closed").pvalues) == 29
    tied = Steel.from_samples(list(values.round()))
    assert len(tied.fit(adjust="closed", ties="pairwise").pvalues) == 29
    with pytest.raises(ValueError, match="at most 12 treatments"):
        tied.fit(adjust="closed")
    with pytest.raises(ValueError, match="only for Steel"):
        SteelDwass.from_samples(list(values[:3])).fit(adjust="closed")


@pytest.mark.filterwarnings("ignore:Ties in other groups")
@pytest.mark.slow
def test_both_remedies_hold_the_level_beside_a_group_of_zeros():
    rng = np.random.default_rng(0)
    models = [Steel.from_samples(beside_zeros(rng)) for _ in range(800)]

    def rate(**options):
        return np.mean([model.fit(**options).reject[1] for model in models])

    assert rate() > 0.11
    assert rate(ties="pairwise") < 0.065
    assert rate(adjust="closed") < 0.065


def rounded_doses(seed, slope, sizes=(10,) * 6, unit=0.1):
    rng = np.random.default_rng(seed)
    return [(rng.normal(slope * dose, 1, n) / unit).round() for dose, n in enumerate(sizes)]


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("seed", range(12))
def test_auto_leaves_out_only_subsets_that_decide_nothing(seed):
    sizes = [(10,) * 6, (16, 7, 12, 9, 14), (14,) * 5][seed % 3]
    model = Steel.from_samples(rounded_doses(seed, 0.2, sizes, [0.1, 0.3, 1, 1.5][seed % 4]))
    options = {"adjust": "closed", "n_resamples": 19_999, "rng": 1, "exact_budget": 1e-9}
    side = ["two-sided", "greater"][seed % 2]
    auto, every = (model.fit(side, method=name, **options) for name in ("auto", "simulated"))
    assert auto.method == "simulated"
    assert (auto.pvalues <= every.pvalues).all()
    assert (every.pvalues - auto.pvalues <= 2 * every.mc_stderr).all()


@pytest.mark.parametrize(("unit", "n_simulated"), [(0.1, 5), (2, 31)])
def test_auto_simulates_every_subset_only_if_ties_are_heavy(monkeypatch, unit, n_simulated):
    simulated = []
    tail = SimulatedNull.tail
    monkeypatch.setattr(SimulatedNull, "tail", lambda *x: simulated.append(x) or tail(*x))
    model = Steel.from_samples(rounded_doses(0, 0, unit=unit))
    model.fit(method="auto", adjust="closed", n_resamples=999, exact_budget=1e-9)
    assert len(simulated) == n_simulated
    model.fit(method="simulated", adjust="closed", n_resamples=999, rng=0)
    assert len(simulated) == n_simulated + 31


def test_a_simulation_that_draws_more_may_still_skip():
    chosen = Method("auto", Options()).using("simulated")
    assert chosen.using("simulated", n_resamples=9).may_skip
    assert not Method("simulated", Options()).using("simulated", n_resamples=9).may_skip


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("continuity", [False, True])
@pytest.mark.parametrize("side", ["two-sided", "less"])
def test_asymptotic_subsets_at_once_equal_fits_of_each_subset(side, continuity):
    control, *treatments = [*rounded_doses(3, -0.5, (9, 5, 12), unit=1), np.zeros(7)]
    expected = np.zeros(3)
    for size in (1, 2, 3):
        for subset in map(list, combinations(range(3), size)):
            alone = Steel.from_samples([control, *(treatments[i] for i in subset)])
            overall = alone.fit(side, use_continuity=continuity).pvalue
            expected[subset] = np.maximum(expected[subset], overall)
    model = Steel.from_samples([control, *treatments])
    found = model.fit(side, adjust="closed", use_continuity=continuity).pvalues
    assert found.tolist() == pytest.approx(expected, rel=1e-9)
