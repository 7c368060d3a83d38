"""No verdict is shown that the sizes, the approximation or the seed could have made false."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, exact_pvalues, pairs_of, small_design
from recording import said

from steelpy import Steel, SteelDwass, SteelWarning, datasets

FALLING = {0: [10, 11, 12], 1: [7, 8, 9], 10: [4, 5, 6], 100: [0, 0.1, 0.2]}
SPARSE = {**{dose: [0] * 10 for dose in range(4)}, 4: [0] * 8 + [1, 1]}
THREES = {0: [7, 8, 9], 1: [4, 5, 6], 2: [1, 2, 3]}


def separated(sizes):
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


def with_warnings(call):
    result, messages = said(call)
    return result, " ".join(messages)


def notes(results):
    return " ".join(results.summary().notes)


def captions(figure):
    return " ".join(figure.axes[0].get_xlabel().split())


@pytest.mark.small_groups
@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("seed", range(12))
def test_exact_min_pvalues_equal_enumeration(seed, model):
    samples, alternative = small_design(seed), ALTERNATIVES[seed % 3]
    apart = [-x if alternative == "less" else x for x in separated(list(map(len, samples)))]
    expected = exact_pvalues(apart, alternative, model is SteelDwass)[0]
    results = model.from_samples(samples).fit(alternative, method="exact")
    assert_allclose(results.min_pvalues, expected, rtol=1e-12)
    assert len(expected) == len(pairs_of(len(samples), model is SteelDwass))


@pytest.mark.small_groups
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"use_continuity": True},
        {"adjust": "closed"},
        {"ties": "pairwise"},
        {"method": "simulated", "rng": 1, "n_resamples": 5000},
        {"method": "exact", "adjust": "closed"},
    ],
)
def test_min_pvalues_are_the_pvalues_of_separated_groups(options):
    sizes = [5, 3, 6, 4]
    tied = [np.arange(n) % 3 for n in sizes]
    expected = Steel.from_samples(separated(sizes)).fit(**options).pvalues
    assert_allclose(Steel.from_samples(tied).fit(**options).min_pvalues, expected, rtol=1e-12)


def test_no_noec_from_a_test_that_could_not_reject():
    with pytest.warns(SteelWarning, match="cannot reach alpha.*at least 4 per group"):
        results = Steel.from_samples(FALLING).fit("less")
    assert "at least 4 per group" in notes(results)
    with pytest.warns(SteelWarning, match="cannot reach alpha"):
        found = results.noec()
    assert (found.noec, found.loec, found.conclusive) == (100, None, False)
    assert str(found).startswith("Inconclusive")
    assert "100" not in str(found)
    for plot in (results.plot_groups, results.plot_simultaneous):
        assert "cannot reach alpha" in captions(plot())
    assert results.noec(alpha=0.2).conclusive


def test_only_doses_reported_as_without_effect_make_a_noec_inconclusive():
    model = Steel.from_samples({0: range(10), 1: range(20, 30), 2: [40]})
    results, _ = with_warnings(model.fit)
    assert with_warnings(results.noec)[0].conclusive
    results, _ = with_warnings(Steel.from_samples({0: range(10), 1: [40], 2: range(20, 30)}).fit)
    assert str(with_warnings(results.noec)[0]).endswith("the LOEC is 2 or lower")


def test_letters_warn_when_no_pair_could_differ():
    with pytest.warns(SteelWarning, match="at least 5 per group"):
        results = SteelDwass.from_samples(separated([4, 4, 4])).fit()
    with pytest.warns(SteelWarning, match="cannot reach alpha"):
        assert results.letters().tolist() == ["a"] * 3


@pytest.mark.parametrize("method", ["asymptotic", "exact"])
@pytest.mark.parametrize(("model", "n_groups"), [(Steel, 2), (Steel, 7), (SteelDwass, 4)])
@pytest.mark.parametrize("alpha", [0.05, 0.002])
def test_the_size_named_is_the_least_that_would_do(model, n_groups, method, alpha):
    def fit(size):
        built = model.from_samples(separated([size] * n_groups))
        return with_warnings(lambda: built.fit(method=method, alpha=alpha))

    size = int(fit(2)[1].split("at least ")[1].split()[0])
    assert fit(size)[0].reject.all()
    assert not fit(size - 1)[0].reject.any()


def test_the_epas_five_doses_of_four_cannot_reject_exactly():
    with pytest.warns(SteelWarning, match="p = 0.0558.*at least 5 per group"):
        Steel.from_samples(separated([4] * 6)).fit("greater", method="exact")


def test_too_few_resamples_are_blamed_and_not_the_sizes():
    model = Steel.from_samples(separated([20, 20]))
    results, said = with_warnings(lambda: model.fit(method="simulated", n_resamples=9, rng=0))
    assert results.min_pvalues.item() == 0.1
    assert "raise n_resamples" in said
    assert "too small" not in said + notes(results)


def test_min_pvalues_say_when_they_change_method():
    table = pd.DataFrame({0: [10**7, 10**7], 1: [10**7, 10**7], 2: [2, 2]}, index=[0.0, 1.0])
    results = Steel.from_counts(table).fit(method="simulated", n_resamples=999, rng=0)
    with pytest.warns(SteelWarning, match="min_pvalues are asymptotic"):
        assert results.min_pvalues[1] == 0.001


def test_an_effect_in_the_direction_not_tested():
    model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    with pytest.warns(SteelWarning, match="clearly lower.*25, 50.*direction not tested"):
        assert "direction not tested" in str(model.fit("greater").noec())
    assert Steel.from_samples([range(8), range(1, 9)]).fit("less").noec().doubts == ()


@pytest.mark.filterwarnings("ignore:Ties in other groups")  # which SPARSE rightly gets too
@pytest.mark.parametrize(
    ("samples", "alternative", "normal", "exact"),
    [(SPARSE, "greater", "0.0396", "0.1469"), (THREES, "less", "0.0459", "0.0881")],
)
def test_significant_only_by_the_approximation(samples, alternative, normal, exact):
    with pytest.warns(SteelWarning, match=f'{normal}.*method="auto"'):
        results = Steel.from_samples(samples).fit(alternative)
    both = f"asymptotic p = {normal}, exact p = {exact}"
    assert both in notes(results)
    assert "go by the p-value" not in notes(results)
    assert "pvalue_exact" not in results.summary_frame()
    with pytest.warns(SteelWarning, match=both):
        assert both in str(results.noec())
    assert both in captions(results.plot_groups())


def test_letters_give_both_pvalues():
    results, _ = with_warnings(lambda: SteelDwass.from_samples(THREES).fit(alpha=0.15))
    with pytest.warns(SteelWarning, match="asymptotic p = 0.12.*exact p = 0.2"):
        results.letters()


@pytest.mark.parametrize("seed", range(150))
def test_no_report_contradicts_the_exact_test_without_a_note(seed):
    rng = np.random.default_rng(seed)
    model, alternative = (Steel, Steel, SteelDwass)[seed % 3], rng.choice(ALTERNATIVES)
    sizes = rng.integers(3, 7, 3 if model is SteelDwass else rng.integers(2, 5))
    slope, unit = rng.uniform(0.5, 2) * (-1 if alternative == "less" else 1), rng.choice([1e-6, 2])
    samples = [(rng.normal(slope * i, size=n) / unit).round() for i, n in enumerate(sizes)]
    options = {"alternative": str(alternative), "alpha": rng.choice([0.05, 0.1])}
    options |= [{}, {"use_continuity": True}, {}, {"adjust": "closed"} if model is Steel else {}][
        seed % 4
    ]
    built = model.from_samples(samples)
    normal, said = with_warnings(lambda: built.fit(**options))
    exact, _ = with_warnings(lambda: built.fit(method="exact", **options))
    assert ("different verdicts" in notes(normal)) == (normal.reject != exact.reject).any()
    highest = exact.pvalues[normal.reject].max() / options["alpha"]
    if not 1 < highest < 1.2:
        assert ("different verdicts" in said) == (highest >= 1.2)


def test_ordinary_data_stay_quiet():
    rng = np.random.default_rng(0)
    for size in rng.integers(6, 40, 200):
        samples = rng.normal([[0], [0], [0.5], [1]], size=(4, size)).round(1)
        assert not with_warnings(Steel.from_samples(list(samples)).fit)[1]


@pytest.mark.small_groups
def test_infinite_bounds_are_put_down_to_their_true_cause():
    model = SteelDwass.from_samples([[1, 5, 9, 13], [2, 4, 7, 10, 14], [3, 6, 8, 11, 12]])
    assert np.isfinite(model.fit(method="exact").conf_int()).all(axis=None)
    assert "The normal approximation cannot reach the 95% level" in notes(model.fit())
    assert "too small" not in notes(model.fit())


def test_auto_repeats_and_draws_until_the_verdict_is_settled():
    model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    first, second = (model.fit("less", method="auto") for _ in range(2))
    assert first.summary() == second.summary() == pickle.loads(pickle.dumps(first)).summary()
    assert first.pvalues[12] == pytest.approx(0.0511, abs=4 * first.mc_stderr[12])
    assert first.pvalues[12] - 0.05 >= 4 * first.mc_stderr[12]
    given = model.fit("less", method="auto", n_resamples=99_999)
    assert "99,999 resamples" in given.summary().as_text()
    assert "unsettled for 12" in notes(given)


def test_auto_says_when_a_verdict_stays_unsettled(monkeypatch):
    monkeypatch.setattr("steelpy._procedures.resampling._AUTO_SECONDS", 0.1)
    model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    with pytest.warns(SteelWarning, match="unsettled for 12"):
        model.fit("less", method="auto", alpha=0.0511)


def test_the_ordinal_plot_marks_what_the_table_rejects():
    table = pd.DataFrame({0: [9, 1, 0], 1: [3, 7, 0], 2: [0, 0, 10]}, ["none", "mild", "severe"])
    results = Steel.from_counts(table).fit("greater", method="exact", adjust="closed")
    points = [x for x in results.plot_simultaneous().axes[0].lines if x.get_marker() == "o"]
    assert [x.get_markerfacecolor() != "white" for x in points] == results.reject.tolist()
    assert results.reject.all()


@pytest.mark.small_groups
def test_two_sided_bounds_that_no_method_could_close_blame_the_sizes():
    model = Steel.from_samples(separated([3, 3]))
    assert np.isinf(model.fit(method="exact").conf_int()).all(axis=None)
    assert "too small to reach the 95% level" in notes(model.fit(use_continuity=True))


def test_the_warning_quotes_the_permutation_pvalue_to_two_digits():
    said = with_warnings(lambda: Steel.from_samples(SPARSE).fit("greater"))[1]
    assert float(said.split("p about ")[1].split(")")[0]) == pytest.approx(0.1469, abs=0.01)


def test_a_verdict_that_simulation_cannot_confirm(monkeypatch):
    monkeypatch.setattr("steelpy._diagnostics.cross_check._THOROUGH_SECONDS", 0.05)
    results = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia()).fit(
        "less", alpha=0.051
    )
    assert "could not be confirmed by simulation for 12" in notes(results)


def test_the_advised_size_serves_the_exact_test_too():
    with pytest.warns(SteelWarning, match="at least 3 per group.*exact test, 4 per group"):
        Steel([1.0, 2, 3, 4], [0, 0, 1, 1]).fit()
    # Two separated groups of n have the two-sided p-value 2 / C(2n, n).
    assert 2 / math.comb(8, 4) <= 0.05 < 2 / math.comb(6, 3)
