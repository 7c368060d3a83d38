"""Stratified tests against enumeration, a peer, and the unstratified test."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, closure, orient, pairs_of
from scipy import stats
from strata_oracles import (
    WORKED,
    all_sums,
    rows_of,
    small_strata,
    trend_sums,
    weighted_differences,
    weighted_median,
)
from strata_oracles import tested as by_enumeration

from steelpy import ExactTooCostlyError, Steel, SteelDwass

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def built(strata, model=Steel):
    rows = rows_of(strata)
    return model(rows["y"], rows["g"], strata=rows["s"])


def correlation(results):
    covariance = results.cov_statistics().to_numpy()
    return covariance / np.outer(*[np.sqrt(np.diag(covariance))] * 2)


def test_the_worked_example():
    results = built(WORKED).fit(method=["exact", "simulated"], rng=0)
    assert_allclose(results.zvalues, [1.96917068, 2.91163850], atol=1e-8)
    assert correlation(results)[0, 1] == pytest.approx(0.42778626, abs=1e-8)
    assert_allclose(results.pvalues, [0.08757708, 0.00291738], atol=1e-8)
    assert (
        abs(results.pvalues_by_method["simulated"] - results.pvalues) < 4 * results.mc_stderr
    ).all()


def test_two_groups_are_as_in_coin():
    """R's coin 1.4 with ranks / (N + 1) as scores: independence_test, normal and exact."""
    results = built([groups[:2] for groups in WORKED]).fit(method="exact")
    assert results.zvalues[1] == pytest.approx(1.95985765, abs=1e-8)
    assert results.pvalues[1] == pytest.approx(0.0515, abs=1e-10)


@pytest.mark.parametrize("seed", range(90))
@pytest.mark.slow
def test_every_method_against_enumeration(seed):
    strata, alternative = small_strata(seed, tied=seed % 5 > 0), ALTERNATIVES[seed % 3]
    sums = all_sums(strata, all_pairs := seed % 2 == 1)
    z, adjusted, alone = by_enumeration(sums, alternative)
    model = built(strata, SteelDwass if all_pairs else Steel)
    exact = model.fit(alternative, method="auto")
    assert exact.method == "exact"
    assert_allclose(exact.zvalues, z, atol=1e-10)
    assert_allclose(exact.pvalues, adjusted, rtol=1e-10)
    assert_allclose(exact.pvalues_unadjusted, alone, rtol=1e-10)
    mean, tau = exact.moments.to_numpy().T
    assert_allclose(exact.mannwhitney, mean + z * tau, atol=1e-10)
    varies = tau > 0
    scale = tau[varies] / sums.std(axis=1)[varies]
    expected = np.cov(sums[varies] * scale[:, None], ddof=0)
    assert_allclose(exact.cov_statistics().loc[varies, varies], expected, atol=1e-10)
    simulated = model.fit(alternative, method="simulated", n_resamples=19_999, rng=seed)
    for found, true in ((simulated.pvalues, adjusted), (simulated.pvalues_unadjusted, alone)):
        assert (abs(found - true) <= 4.5 * np.sqrt(true * (1 - true) / 20_000) + 1e-4).all()


@pytest.mark.parametrize("seed", range(24))
def test_asymptotic_pvalues_against_normal_draws(seed):
    rng, alternative = np.random.default_rng(seed), ALTERNATIVES[seed % 3]
    sizes = rng.integers(seed % 2, 7, (5, rng.integers(3, 7)))
    sizes[0] += 1
    sizes[1:] = sizes[0] if seed % 4 == 3 else sizes[1:]
    strata = [
        [rng.poisson(s + 1 + 0.3 * g, n) for g, n in enumerate(row)] for s, row in enumerate(sizes)
    ]
    results = built(strata, SteelDwass if seed % 8 > 4 else Steel).fit(alternative)
    draws = rng.multivariate_normal(np.zeros(len(results.zvalues)), correlation(results), 100_000)
    turned = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}[alternative]
    expected = (turned(draws).max(axis=1) >= turned(results.zvalues.to_numpy())[:, None]).mean(
        axis=1
    )
    assert_allclose(results.pvalues, expected, atol=0.007)


@pytest.mark.parametrize("seed", range(20))
def test_closed_testing_against_enumeration(seed):
    strata, alternative = small_strata(seed, tied=seed % 4 > 0), ALTERNATIVES[seed % 3]

    def overall(groups):
        chosen = [[stratum[g] for g in groups] for stratum in strata]
        return by_enumeration(all_sums(chosen), alternative)[1].min()

    results = built(strata).fit(alternative, method="exact", adjust="closed")
    assert_allclose(results.pvalues, closure(range(len(strata[0])), overall), rtol=1e-10)


@pytest.mark.parametrize("seed", range(36))
def test_jonckheere_against_enumeration(seed):
    strata, alternative = small_strata(seed, tied=seed % 4 > 0), ALTERNATIVES[seed % 3]
    sums = [trend_sums(strata, top) for top in range(1, len(strata[0]))]
    lead = next((x[0, 0] for x in sums[::-1] if abs(x[0, 0]) > 1e-9), 1)
    side = alternative if seed % 3 else "greater" if lead > 0 else "less"
    z, _, alone = np.hstack([by_enumeration(x, side) for x in sums])
    n_tails = 1 if seed % 3 else 2
    expected = np.maximum.accumulate(np.minimum(n_tails * alone, 1)[::-1])[::-1]
    methods = ["exact", "simulated"]
    results = built(strata).fit_trend(alternative, method=methods, n_resamples=19_999, rng=seed)
    assert_allclose(results.zvalues, z, atol=1e-10)
    assert_allclose(results.pvalues, expected, rtol=1e-10)
    assert_allclose(results.pvalues_by_method["simulated"], expected, atol=0.03)
    if sums[-1].std() > 0:
        normal = n_tails * stats.norm.sf(z[-1] if side == "greater" else -z[-1])
        assert results.pvalues_by_method["asymptotic"].iloc[-1] == pytest.approx(min(normal, 1))


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.parametrize("fit", ["fit", "fit_trend"])
def test_min_pvalues_are_those_of_groups_separated_in_every_stratum(seed, fit):
    strata, options = small_strata(seed), {"method": ("exact", "asymptotic")[seed % 2]}
    apart = [[10 * g + np.arange(len(x)) for g, x in enumerate(groups)] for groups in strata]
    least = getattr(built(strata), fit)(**options).min_pvalues
    assert_allclose(least, getattr(built(apart), fit)(**options).pvalues, rtol=1e-10)


@pytest.mark.parametrize("seed", range(40))
def test_shifts_are_weighted_medians_and_bounds_invert_the_test(seed):
    strata, all_pairs = small_strata(seed, tied=False), seed % 2 == 1
    alternative, alpha = ALTERNATIVES[1 + seed % 4 // 2], (0.11, 0.31, 0.52)[seed % 3]
    results = built(strata, SteelDwass if all_pairs else Steel).fit(alternative, method="exact")
    sums, bounds = all_sums(strata, all_pairs), results.simultaneous_bounds(alpha)
    sd = sums.std(axis=1)
    largest = (sums / sd[:, None]).max(axis=0)
    thresholds = np.unique(largest.round(9))
    accepted = max(cut for cut in thresholds if (largest >= cut - 1e-8).mean() > alpha) + 1e-8
    assert bounds.coverage == pytest.approx((largest <= accepted).mean())
    for row, (a, b) in enumerate(pairs_of(len(strata[0]), all_pairs)):
        differences = weighted_differences(strata, a, b)
        assert results.params.iloc[row] == weighted_median(differences)
        sign = 1 if alternative == "greater" else -1
        values, weights = np.array(differences, dtype=float).T * [[sign], [1]]
        kept = [
            d for d in [-np.inf, *values] if weights @ ((values > d) - 0.5) / sd[row] <= accepted
        ]
        assert bounds.table.iloc[row, int(sign < 0)] == sign * min(kept)


@pytest.mark.parametrize("seed", range(6))
def test_order_statistics_round_a_weighted_rank_up(seed):
    """Two strata with weights 1/5 and 1/10. A bound's rank among all 24 pairs is a fraction."""
    rng, alpha = np.random.default_rng(seed), 0.05 + 0.07 * seed
    strata = [[rng.normal(size=n) for n in sizes] for sizes in ([2, 2], [4, 5])]
    sums = all_sums(strata)[0]
    tenths = np.rint(10 * sums + 14)  # W on a scale from 0 to 28
    limit = min(w for w in range(30) if (tenths >= w).mean() <= alpha)
    bounds = built(strata).fit("less", method="exact").simultaneous_bounds(alpha)
    assert bounds.order_statistics.loc[1, "upper"] == np.ceil(limit * 24 / 28)


@pytest.mark.slow
def test_many_differences_in_unlike_strata():
    """So many sizes that their weights cannot be whole numbers in exact proportion."""
    rng = np.random.default_rng(0)
    strata = [[rng.gamma(3, 1 + s + g, rng.integers(1, 70)) for g in (0, 1)] for s in range(40)]
    results = built(strata).fit(method="simulated", n_resamples=3999, rng=0)
    assert results.params[1] == weighted_median(weighted_differences(strata, 0, 1))
    logs = [[np.log(x) for x in groups] for groups in strata]
    assert results.ratios[1] == pytest.approx(
        np.exp(weighted_median(weighted_differences(logs, 0, 1)))
    )
    n = np.array([list(map(len, groups)) for groups in strata])
    w = np.array([stats.mannwhitneyu(y, x).statistic for x, y in strata])
    weights, products = 1 / (n.sum(axis=1) + 1), n.prod(axis=1)
    z = weights @ (w - products / 2) / np.sqrt(weights @ products / 12)
    assert results.zvalues[1] == pytest.approx(z, rel=1e-11)
    assert results.relative_effects[1] == pytest.approx(weights @ w / (weights @ products))
    assert results.pvalues[1] == pytest.approx(2 * stats.norm.sf(abs(z)), abs=0.03)
    normal = results.conf_int(method="asymptotic")
    assert_allclose(results.conf_int(), normal, atol=0.1 * np.ptp(normal.to_numpy()))


def test_one_observation_a_cell_is_the_sign_test():
    values = np.random.default_rng(0).normal([0, 0.5], size=(25, 2))
    results, differences = built(values[:, :, None]).fit(method="exact"), np.diff(values).ravel()
    assert results.pvalue == pytest.approx(stats.binomtest((differences > 0).sum(), 25).pvalue)
    assert results.params[1] == np.median(differences)
    assert results.mannwhitney[1] == (differences > 0).sum()
    assert results.ranksums[1] == 25 + (differences > 0).sum()
    bounds = results.simultaneous_bounds()
    assert bounds.order_statistics.loc[1].tolist() == [8, 18]
    assert bounds.table.loc[1].tolist() == np.sort(differences)[[7, 17]].tolist()


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("method", ["asymptotic", "exact"])
def test_strata_that_hold_no_pair_change_nothing(model, method):
    groups = [[1, 4, 4, 6, 9], [4, 7, 8, 12], [9, 10, 13, 15, 15]]
    plain = model.from_samples(groups).fit(method=method, alpha=0.2)
    results = built([groups, [[3, 99], [], []]], model).fit(method=method, alpha=0.2)
    for name in (
        "pvalues",
        "zvalues",
        "mannwhitney",
        "ranksums",
        "params",
        "ratios",
        "min_pvalues",
    ):
        assert_allclose(getattr(results, name), getattr(plain, name), rtol=1e-9)
    assert_allclose(results.cov_statistics(), plain.cov_statistics())
    assert_allclose(results.conf_int(), plain.conf_int())


def test_exact_has_a_budget_and_auto_then_simulates():
    model = built(np.random.default_rng(0).normal(size=(4, 4, 12)))
    with pytest.raises(ExactTooCostlyError, match="exact_budget"):
        model.fit(method="exact", exact_budget=0.001)
    assert model.fit(method="auto", n_resamples=999, exact_budget=0.001).method == "simulated"


def test_a_seed_does_not_depend_on_threads_or_on_the_order_of_strata():
    first = built(WORKED).fit(method="simulated", rng=1, workers=1)
    assert first.pvalues.equals(
        built(WORKED[::-1]).fit(method="simulated", rng=1, workers=2).pvalues
    )


@pytest.mark.parametrize("fit", ["fit", "fit_trend"])
def test_a_control_that_is_not_the_first_level(fit):
    rows = rows_of(WORKED)
    labels = rows["g"].map({0: "vehicle", 1: "30 mg", 2: "100 mg"})
    results = getattr(Steel(rows["y"], labels, "vehicle", strata=rows["s"]), fit)(method="exact")
    expected = getattr(built(WORKED), fit)(method="exact").pvalues
    assert_allclose(results.pvalues[["30 mg", "100 mg"]], expected)


@pytest.mark.parametrize(
    "sizes",
    [[[1] * 5] * 6, [[9, 9, 9, 1, 0], [9, 0, 1, 9, 9], [1, 2, 0, 0, 9]], [[2, 5, 3], [4, 1, 6]]],
)
def test_asymptotic_pvalues_against_scipys_integral(sizes):
    rng = np.random.default_rng(0)
    strata = [
        [rng.integers(2 + 9 * s, size=n) + g // 2 for g, n in enumerate(row)]
        for s, row in enumerate(sizes)
    ]
    results = built(strata).fit("greater")
    thresholds = np.repeat(results.zvalues.to_numpy()[:, None], len(results.zvalues), axis=1)
    expected = 1 - stats.multivariate_normal.cdf(thresholds, cov=correlation(results))
    is_lattice = len(sizes) == 3
    assert_allclose(results.pvalues, expected, atol=1e-3 if is_lattice else 1e-4)


@pytest.mark.parametrize("seed", range(45))
def test_the_least_pvalues_under_ties_against_enumeration(seed):
    strata, alternative = small_strata(seed), ALTERNATIVES[seed % 3]
    sums = all_sums(strata, all_pairs := seed % 2 == 1)
    fit = built(strata, SteelDwass if all_pairs else Steel).fit(alternative, method="exact")._fit
    found = fit.procedure.least_under_ties(fit.fitted_method, np.ones(len(sums), dtype=bool))
    for row, best in enumerate(orient(sums, alternative).argmax(axis=1)):
        assert found[row] == pytest.approx(
            by_enumeration(np.roll(sums, -best, axis=1), alternative)[1][row]
        )
