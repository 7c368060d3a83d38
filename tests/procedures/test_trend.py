"""The step-down trend tests against enumeration, PMCMRplus, Williams' table and SciPy."""

import pickle
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, PEERS, small_design, trend_steps
from scipy import integrate, optimize, stats

from steelpy import ExactTooCostlyError, Steel, SteelWarning, datasets
from steelpy._null.asymptotic.williams import williams_tail
from steelpy._null.exact import Budget, jonckheere
from steelpy._null.running import Job
from steelpy._procedures.trend import TREND_TESTS
from steelpy._typing import TrendName

TESTS = ["jonckheere", "shirley"]


def test_the_public_type_names_every_trend_test():
    assert list(get_args(TrendName)) == list(TREND_TESTS) == TESTS


def rising(shape, slope=0.3, unit=1e-9, seed=0):
    values = np.random.default_rng(seed).normal(slope * np.arange(shape[0])[:, None], size=shape)
    return list((values / unit).round())


@pytest.mark.small_groups
@pytest.mark.filterwarnings("ignore:Steel's test")
@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("seed", range(45))
def test_steps_match_enumeration(seed, test):
    samples, alternative = small_design(seed, tied=seed % 4 > 0), ALTERNATIVES[seed % 3]
    method = ["exact", "simulated"] if test == "jonckheere" else "simulated"
    results = Steel.from_samples(samples).fit_trend(alternative, test=test, method=method, rng=0)
    up, down = trend_steps(samples, test), trend_steps([-x for x in samples], test)
    sign = {"greater": 1, "less": -1}.get(alternative, np.sign(round(up[0, -1] - down[0, -1], 9)))
    if not sign:  # the top step leans neither way, so either direction is right
        sign = 1 if np.allclose(results.zvalues, up[0]) else -1
    z, alone = up if sign > 0 else down
    alone = np.minimum(alone * (2 if alternative == "two-sided" else 1), 1)
    adjusted = [alone[i:].max() for i in range(len(alone))]
    assert_allclose(results.zvalues, sign * z, atol=1e-9)
    tolerance = {"rtol": 1e-12} if test == "jonckheere" else {"atol": 0.014}
    assert_allclose(results.pvalues_unadjusted, alone, **tolerance)
    assert_allclose(results.pvalues, adjusted, **tolerance)
    assert_allclose(results.pvalues_by_method["simulated"], adjusted, atol=0.014)
    assert results.pvalue == results.pvalues.iloc[-1]


@pytest.mark.small_groups
@pytest.mark.parametrize("name", PEERS["trend"])
def test_matches_pmcmrplus(name):
    case = PEERS["trend"][name]
    model = Steel.from_samples(list(case["samples"].values()))
    by_j, by_t = (model.fit_trend(case["alternative"], test=test) for test in TESTS)
    assert_allclose(by_j.zvalues, case["jonckheere_z"], rtol=1e-12)
    assert_allclose(by_j.pvalues_unadjusted, case["jonckheere_step_p"], rtol=1e-11)
    assert_allclose(by_t.zvalues, case["shirley_t"], rtol=1e-12)
    if expected := case.get("jonckheere_exact_top_step"):
        assert model.fit_trend("greater", method="exact").pvalue == pytest.approx(expected)


def test_williams_table():
    for doses, printed in PEERS["williams_one_sided_05"].items():
        sizes = (10,) * (int(doses) + 1)
        cut = optimize.brentq(lambda t, sizes=sizes: williams_tail(sizes, t) - 0.05, 1, 3)
        assert cut == pytest.approx(printed, abs=6e-4)


@pytest.mark.parametrize("sizes", [(10, 10, 10), (2, 500, 3), (10**6, 10**6, 2), (3, 2, 10**5)])
@pytest.mark.parametrize("cut", [-2, 0, 0.3, 2, 6, 30])
def test_williams_tail_of_two_doses_matches_quadrature(sizes, cut):
    n0, n1, n2 = sizes
    first, step = (1 / n0 + 1 / (n1 + n2)) ** 0.5, (1 / n2 - 1 / (n1 + n2)) ** 0.5
    height = cut * np.hypot(first, step)
    peak = max(cut, 0) * step / np.hypot(first, step)
    rest = integrate.quad(
        lambda x: stats.norm.pdf(x) * stats.norm.sf((height - step * x) / first),
        0,
        peak + 9,
        points=np.clip([peak, *((height + first * np.array([-9, 0, 9])) / step)], 0, peak + 9),
        epsabs=0,
    )[0]
    expected = stats.norm.sf(height / first) / 2 + rest
    assert williams_tail(sizes, cut) == pytest.approx(expected, abs=5e-4)
    assert williams_tail(sizes, cut) == pytest.approx(expected, rel=0.01, abs=0)


@pytest.mark.parametrize(
    "sizes", [(20, 3, 9, 4, 12), (4, 900, 2, 2, 50, 3), (9, 1, 1, 10**4, 2), (5,) * 30]
)
@pytest.mark.slow
def test_williams_tail_matches_sampled_means(sizes):
    n = np.array(sizes)
    means = np.random.default_rng(0).normal(size=(400_000, len(n))) / np.sqrt(n)
    tops = np.cumsum((means * n)[:, :0:-1], axis=1) / np.cumsum(n[:0:-1])
    t = (tops.max(axis=1) - means[:, 0]) / np.sqrt(1 / n[0] + 1 / n[-1])
    for cut in (-0.5, 0.5, 1.7, 2.5):
        share = (t >= cut).mean()
        error = np.sqrt(share * (1 - share) / len(t))
        assert williams_tail(sizes, cut) == pytest.approx(share, abs=4 * error)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_one_dose_is_the_mann_whitney_test(test, alternative):
    x, y = rising((2, 9), unit=0.5)
    peer = stats.mannwhitneyu(y[:7], x, False, alternative, method="asymptotic").pvalue
    found = Steel.from_samples([x, y[:7]]).fit_trend(alternative, test=test)
    assert found.pvalue == pytest.approx(peer, rel=1e-12)
    x, y = rising((2, 9))
    for ours, method in [({"method": "exact"}, "exact"), ({"use_continuity": True}, "asymptotic")]:
        peer = stats.mannwhitneyu(y, x, alternative=alternative, method=method).pvalue
        assert Steel.from_samples([x, y]).fit_trend(alternative, **ours).pvalue == pytest.approx(
            peer
        )


@pytest.mark.filterwarnings("ignore:Steel's test")
@pytest.mark.parametrize(
    ("shape", "unit"),
    [((6, 20), 1e-9), ((6, 4), 0.2), ((6, 4), 1), ((4, 10), 0.05), ((4, 10), 1), ((3, 150), 4)],
)
def test_exact_solves_these_designs_and_matches_simulation(shape, unit):
    samples = rising(shape, slope=0.08, unit=unit)
    results = Steel.from_samples(samples).fit_trend("greater", method=["exact", "simulated"], rng=0)
    assert_allclose(results.pvalues, results.pvalues_by_method["simulated"], atol=0.007)


@pytest.mark.parametrize("least", [-190, -3, 0, 41, 150, 191])
def test_the_two_exact_computations_agree(least):
    sizes, job = (7, 4, 6, 6), Job("", 1, progress=False)
    walked = jonckheere._with_ties(sizes, [1] * 23, least, Budget(1, 4), job)
    assert jonckheere._without_ties(sizes, least, Budget(1, 4)) == pytest.approx(walked, rel=1e-11)


@pytest.mark.parametrize("test", TESTS)
def test_large_tables_simulate_as_the_normal_limit(test):
    table = pd.DataFrame(np.random.default_rng(0).multinomial(10**8, [0.25] * 4, 3).T, [1, 2, 3, 4])
    found = Steel.from_counts(table).fit_trend("less", test=test, method="simulated", rng=0)
    assert_allclose(found.pvalues, found.pvalues_by_method["asymptotic"], atol=0.007)


@pytest.mark.parametrize("test", TESTS)
def test_weights_counts_grades_and_labels_change_nothing(test):
    data = datasets.ceriodaphnia().query("effluent < 50")
    options = {"test": test, "method": "simulated", "rng": 1, "n_resamples": 2000, "alpha": 0.1}
    expected = Steel.from_formula("young ~ effluent", data).fit_trend(**options).summary_frame()
    counted = data.value_counts().reset_index(name="n")
    for model in (
        Steel.from_formula("young ~ effluent", counted, freq_weights="n"),
        Steel.from_counts(pd.crosstab(data["young"], data["effluent"])),
        Steel(pd.Categorical(data["young"], ordered=True), data["effluent"]),
        Steel(data["young"], data["effluent"].astype(str) + "%"),
    ):
        found = model.fit_trend(workers=2, **options).summary_frame()
        assert (found.to_numpy() == expected.to_numpy()).all()
    assert found.index.tolist() == ["3%", "6%", "12%", "25%"]
    mirrored = Steel(-data["young"], data["effluent"]).fit_trend(**options)
    assert mirrored.pvalues.equals(expected["pvalue"])


@pytest.mark.small_groups
@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("method", ["asymptotic", "auto"])
@pytest.mark.parametrize("alternative", ["less", "two-sided"])
def test_min_pvalues_are_those_of_a_perfect_trend(test, method, alternative):
    sizes, options = [3, 2, 4, 3], {"test": test, "method": method, "n_resamples": 9999}
    perfect = Steel.from_samples(np.split(-np.arange(12), np.cumsum(sizes)[:-1]))
    found = Steel.from_samples([np.arange(n) for n in sizes]).fit_trend(alternative, **options)
    assert_allclose(found.min_pvalues, perfect.fit_trend(alternative, **options).pvalues)


def test_small_group_verdicts_are_checked():
    model = Steel.from_samples({0: [10, 11, 12], 1: [7, 8, 9], 10: [4, 5, 6], 100: [0, 1, 2]})
    assert model.fit_trend("less", method="exact").noec().loec == 1
    with pytest.warns(SteelWarning, match="cannot reach alpha = 0.05 for 1:.*at least 4 per group"):
        results = model.fit_trend(method="exact")
    with pytest.warns(SteelWarning, match="cannot reach alpha"):
        assert not results.noec().conclusive
    with pytest.warns(SteelWarning, match="different verdicts"):
        assert "exact p = 0.1000" in " ".join(model.fit_trend().summary().notes)
    with pytest.warns(SteelWarning, match="direction not tested"):
        model.fit_trend("greater").noec()


@pytest.mark.parametrize("test", TESTS)
def test_a_downturn_gets_a_warning(test):
    base = np.arange(10)
    model = Steel.from_samples({0: base, 1: base + 0.5, 10: base + 20, 100: base - 4})
    with pytest.warns(SteelWarning, match="finds an effect at 10, which the trend test clears"):
        results = model.fit_trend("greater", test=test)
    with pytest.warns(SteelWarning, match="downturn"):
        assert "Steel's test finds an effect at 10" in str(results.noec())


@pytest.mark.parametrize("test", TESTS)
def test_reports_and_pickles(test):
    model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    results = model.fit_trend("less", test=test, method="simulated", alpha=0.1)
    restored = pickle.loads(pickle.dumps(results))
    assert restored.summary() == results.summary()
    assert (restored.test, restored.control, results.model) == (test, 0, model)
    assert str(restored.noec()).startswith("NOEC ")
    assert f"{results.zvalues[50]:.4f}" in results.summary().tables[1].rows[-1]
    assert test.title() in results.summary().title
    assert test.title() in results.methods_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "williams"}, "test must be one of"),
        ({"test": "shirley", "method": "exact"}, "no exact method"),
        ({"test": "shirley", "use_continuity": True}, "no continuity correction"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        Steel.from_samples(rising((3, 5))).fit_trend(**options)


def test_what_cannot_be_done_is_refused(iq_model):
    with pytest.raises(ValueError, match="numeric or ordered"):
        iq_model.fit_trend()
    with pytest.raises(ValueError, match="limit for groups in a trend test"):
        Steel.from_samples(rising((101, 2))).fit_trend()
    for shape, unit in [((8, 20), 0.1), ((4, 3000), 1e-9), ((80, 3), 0.1)]:
        model = Steel.from_samples(rising(shape, 0, unit))
        with pytest.raises(ExactTooCostlyError, match="far more than"):
            model.fit_trend(method="exact")
