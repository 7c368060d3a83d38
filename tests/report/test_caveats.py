"""What is said of a verdict is true: reach under ties, contrary doses, advice and methods."""

import pickle
import re
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, all_scores, small_design
from recording import said
from scipy import stats

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

quiet = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
COLLAPSE = [m + np.arange(10) / 10 for m in (10, 20, 30, 40, 50, 0)]
OECD = {
    0: [20, 21, 22, 23, 24, 25],
    1: [19, 21.5, 24.5],
    2: [20.5, 22.5, 26],
    4: [10, 11, 12],
    8: [7, 7, 9],
    16: [0, 0, 0],
}


def separated(sizes):
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])


@pytest.mark.parametrize("test", ["jonckheere", "shirley"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_rejected_dose_that_lies_the_other_way(test, sign):
    own = "lower" if sign > 0 else "higher"
    with pytest.warns(SteelWarning, match=f"not monotone: the trend up to 5 .* {own} than"):
        results = Steel.from_samples([sign * x for x in COLLAPSE]).fit_trend(test=test)
    assert results.reject.all()
    found, messages = said(results.noec)
    assert (found.monotone, found.exceptions, len(messages)) == (False, (5,), 1)
    summary = results.summary()
    assert [row[-1] for row in summary.tables[1].rows] == ["yes"] * 4 + ["yes (!)"]
    assert "trend from the control up to this dose" in summary.remarks[0]
    study = SteelStudy(sign * np.hstack(COLLAPSE)[:, None], np.arange(60) // 10)
    results, messages = said(lambda: study.fit_trend(test=test))
    assert "not monotone" in messages[0]
    assert not said(results.noec)[0]["monotone"].item()


def test_a_note_names_a_dose_as_its_table_does():
    results, _ = said(Steel.from_samples({0.0: [1, 2], 10.0: [3, 4]}).fit)
    assert "for 10:" in results.summary().notes[0]


def test_a_steady_trend_has_no_caveat():
    assert Steel.from_samples(COLLAPSE[:5]).fit_trend().noec().monotone


def test_ties_can_make_alpha_attainable_for_a_dose():
    results = Steel.from_samples(OECD).fit("less", method="exact")
    assert results.pvalues[4] == pytest.approx(0.0478, abs=5e-5)
    assert (results.min_pvalues > 0.05).all()
    assert str(results.noec()) == "NOEC 2, LOEC 4 (alpha = 0.05)"


@pytest.mark.parametrize("sign", [1, -1])
def test_ties_can_make_alpha_attainable_for_a_trend(sign):
    def cannot_reach(samples):
        model = Steel.from_samples(list(sign * np.array(samples)))
        return said(lambda: model.fit_trend("greater" if sign > 0 else "less", alpha=0.0235))[1]

    assert "cannot reach" in cannot_reach([[1, 2, 5], [3, 4, 6]])[0]
    assert not cannot_reach([[0, 0, 1], [0, 1, 1]])
    assert "cannot reach" in cannot_reach([[0, 1, 1], [0, 1, 1]])[0]


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_ties_can_make_alpha_attainable_for_a_closed_test(alternative):
    samples = np.array([[0, 0, 1], [0, 1, 1], [0, 0, 1]]) * (1 if alternative == "greater" else -1)
    fit = Steel.from_samples(list(samples)).fit
    results, messages = said(lambda: fit(alternative, adjust="closed", alpha=0.044))
    assert (results.min_pvalues > 0.044).all()
    assert not messages


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.slow
def test_unattainable_just_when_no_permutation_rejects_with_or_without_ties(seed):
    samples, alternative, all_pairs = small_design(seed), ALTERNATIVES[seed % 3], seed % 4 == 3
    ties, model = "pairwise" if seed % 5 > 2 else "pooled", SteelDwass if all_pairs else Steel

    def least(groups):
        scores = all_scores(groups, alternative, all_pairs, ties)
        return (scores.max(axis=0) >= scores.max(axis=1, keepdims=True) - 1e-9).mean(axis=1)

    tied, untied = least(samples), least(separated(list(map(len, samples))))
    fit = partial(model.from_samples(samples).fit, alternative, method="exact", ties=ties)
    for alpha in np.outer(np.unique([*tied, *untied]).clip(max=0.9), [0.999, 1.001]).ravel():
        reach = said(partial(fit, alpha=alpha))[0]._fit.attainability
        expected = np.minimum(tied, untied) > alpha
        assert (expected == (False if reach is None else reach.is_beyond)).all()


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_each_size_named_is_the_least_that_would_do(method):
    def fit(sizes):
        return said(lambda: Steel.from_samples(separated(sizes)).fit("greater", method=method))

    control = {"exact": 6, "asymptotic": 4}[method]
    (message,) = fit([control] + [3] * 5)[1]
    found = re.search(
        r"least (\d+) per group .* (\d+) controls or (\d+) per dose", message
    ).groups()
    assert found == ("5", "7", "4") or method == "asymptotic"
    for less in (0, 1):
        common, controls, doses = (int(size) - less for size in found)
        for sizes in ([common] * 6, [controls] + [3] * 5, [control] + [doses] * 5):
            assert fit(sizes)[0].reject.all() == (not less)


@pytest.mark.parametrize(("size", "n_groups"), [(4, 7), (7, 12)])
def test_attainability_among_many_tied_groups(size, n_groups):
    rng = np.random.default_rng(0)
    samples = list(rng.normal(size=(n_groups, size)).round(2))
    samples[0][:2] = 0
    results, messages = said(SteelDwass.from_samples(samples).fit)
    assert results.min_pvalues.min() > 0.05
    enough = int(re.search(r"cannot reach.*at least (\d+) per group", messages[0])[1])
    assert SteelDwass.from_samples(separated([enough] * n_groups)).fit().reject.all()
    samples[0], samples[1] = rng.normal(size=(2, 30))
    assert "(0, 1)" not in said(SteelDwass.from_samples(samples).fit)[1][0]


@quiet
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_half_is_scipys_correction(alternative):
    x, y = np.random.default_rng(0).poisson([[3], [4]], (2, 12))
    expected = stats.mannwhitneyu(y, x, alternative=alternative, method="asymptotic").pvalue
    model, study = Steel.from_samples([x, y]), SteelStudy(np.r_[x, y][:, None], np.arange(24) // 12)
    for fit in (model.fit, model.fit_trend, study.fit, study.fit_trend):
        results = fit(alternative, use_continuity="half")
        assert_allclose(results.pvalue, expected, rtol=1e-9)
        assert "correction of 1/2)" in results.methods_text()
        assert not np.allclose(fit(alternative, use_continuity=True).pvalue, expected, rtol=1e-4)


def test_jonckheeres_correction_is_a_quarter_with_ties():
    x, y = [1, 2, 2, 3, 5, 6, 6, 7, 9], [2, 4, 6, 7, 7, 8, 10, 11, 12]
    plain = stats.mannwhitneyu(y, x, use_continuity=False, alternative="greater")
    z = stats.norm.isf(plain.pvalue) * (1 - 0.25 / (plain.statistic - 40.5))
    results = Steel.from_samples([x, y]).fit_trend("greater", use_continuity=True)
    assert results.pvalue == pytest.approx(stats.norm.sf(z))


@quiet
def test_the_best_case_of_shirleys_test_pools_the_middle_doses():
    from steelpy._procedures.trend.separated import SeparatedTrend
    from steelpy._procedures.trend.shirley import Shirley

    sizes = (2, 1, 2, 2)
    results = Steel.from_samples(separated(sizes)).fit_trend(
        "greater", test="shirley", method="simulated", rng=0
    )
    assert_allclose(
        SeparatedTrend(sizes, Shirley).exact_tails(), results.pvalues_unadjusted, rtol=0.15
    )


def test_the_score_test_of_a_wholly_tied_pair():
    results = Steel.from_samples([[1] * 12, [1] * 12, range(12)]).fit(ties="pairwise")
    row = results.relative_effect_test(method="score").loc[1]
    assert row[["estimate", "statistic", "pvalue"]].tolist() == [0.5, 0, 1]
    cut = stats.norm.isf((1 - 0.95**0.5) / 2)  # two comparisons, taken as independent
    assert row["upper"] == pytest.approx(0.5 + cut / 2 / (12 + cut**2) ** 0.5, abs=1e-3)


def test_methods_text_says_what_was_done(iq):
    two = Steel.from_formula("iq ~ group", iq, "A", subset="group < 'C'").fit().methods_text()
    assert "adjusted" not in two
    assert "familywise" not in two
    trend = Steel.from_samples(COLLAPSE[:5]).fit_trend().methods_text()
    assert "Scholz" not in trend
    assert "compared with the control" not in trend


def test_a_further_method_that_is_over_budget_gets_its_reason():
    values = np.random.default_rng(0).normal(size=(150, 2))
    values[:, 1] = values[:, 1] > 0
    study = SteelStudy(values, np.arange(150) % 5)
    with pytest.warns(SteelWarning, match="In 0: There are no exact p-values.*exact_budget"):
        results = study.fit(method=["asymptotic", "exact"])
    assert_allclose(results.pvalues, study.fit().pvalues)
    assert results.reasons.index.tolist() == [0]
    assert "no exact p-values" in " ".join(results.summary().notes)
    with pytest.warns(SteelWarning, match="no exact p-values"):
        assert list(results[0].pvalues_by_method) == ["asymptotic"]
    assert pickle.loads(pickle.dumps(results)).reasons.equals(results.reasons)
    assert list(results[1].pvalues_by_method) == ["asymptotic", "exact"]


def test_a_study_hides_no_accidental_error(monkeypatch):
    def fail(*arguments):
        raise ValueError("a fault")

    monkeypatch.setattr("steelpy._procedures.trend.TrendTest.step_tail", fail)
    with pytest.raises(ValueError, match="a fault"):
        SteelStudy(np.arange(24.0).reshape(12, 2), np.arange(12) // 6).fit_trend()


def test_a_deliberate_refusal_is_a_reason():
    values = np.random.default_rng(0).normal(size=(140, 2))
    values[:, 0] = values[:, 0].round(1)
    with pytest.warns(SteelWarning, match="No test.*at most 12 treatments"):
        results = SteelStudy(values, np.arange(140) % 14).fit(adjust="closed")
    assert results.pvalue.isna().tolist() == [True, False]


@quiet
def test_a_study_whose_control_is_its_third_level():
    values, groups = (
        np.random.default_rng(0).normal(size=(30, 3)),
        np.repeat(range(4), [6, 7, 8, 9]),
    )
    results = SteelStudy(values, groups, control=2).fit()
    for endpoint in range(3):
        single = Steel(values[:, endpoint], groups, control=2).fit()
        assert_allclose(results.pvalues.loc[endpoint], single.pvalues)
        assert_allclose(results.params.loc[endpoint], single.params)


def test_endpoints_of_one_design_are_each_checked_on_their_own_statistics():
    groups = np.repeat([0, 1, 2], [3, 3, 9])
    small_apart = [0, 1, 2, 12, 13, 14, *range(3, 12)]
    table = pd.DataFrame(
        {"e0": [*range(3), 3, 8, 14, *range(4, 8), *range(9, 14)], "e1": small_apart}
    )
    table["e2"] = [0, 1, 2, 3, 4, 5, *range(6, 15)]
    table["e3"] = [3, 4, 5, 0, 1, 2, *range(6, 15)]
    together = said(lambda: SteelStudy(table, groups).fit("greater"))[1]
    alone = {e: said(lambda e=e: Steel(table[e], groups).fit("greater"))[1] for e in table}
    expected = {e for e in table if "different verdicts" in " ".join(alone[e])}
    assert named(together, "different verdicts") == expected
    assert "e3" not in expected and "e2" in expected


def named(messages, words):
    (message,) = [text for text in messages if words in text] or [""]
    return set(re.findall(r"'(e\d+)'", message.partition(": ")[0]))


@pytest.mark.parametrize(
    "options",
    [{}, {"use_continuity": True, "alpha": 0.1}, {"ties": "pairwise"}, {"adjust": "closed"}],
)
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_a_batch_warns_as_its_single_fits_do(options, alternative, monkeypatch):
    monkeypatch.setattr("steelpy._data.study.naming._MOST_NAMED", 20)  # to see every endpoint
    rng, groups = np.random.default_rng(1), np.repeat(range(4), [3, 3, 2, 3])
    values = rng.normal(groups[:, None] * rng.normal(size=16), size=(11, 16))
    table = pd.DataFrame((values * rng.choice([0.3, 1, 99], 16)).round()).add_prefix("e")
    table["e16"] = table["e3"]
    together = said(lambda: SteelStudy(table, groups).fit(alternative, **options))[1]
    alone = {
        e: said(lambda e=e: Steel(table[e], groups).fit(alternative, **options))[1] for e in table
    }
    for words in ("cannot reach", "different verdicts", "All values are tied"):
        assert named(together, words) == {e for e in table if words in " ".join(alone[e])}


@quiet
@pytest.mark.slow
def test_an_endpoints_caveats_do_not_depend_on_its_neighbours():
    groups = np.repeat([0, 1], 5)
    doubtful = [[1, 2, 3, 4, 8, 5, 6, 7, 9, 10], [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]]
    found = []
    for n_others, fit in product((0, 400), ("fit", "fit_trend")):
        others = np.tile([1.0, 4, 5, 8, 9, 2, 3, 6, 7, 10], (n_others, 1))
        results = getattr(SteelStudy(np.vstack([doubtful, others]).T, groups), fit)()
        cells = [row[-1] for row in results.summary().tables[1].rows if row[0] in ("0", "1")]
        found.append((["?" in cell for cell in cells], results.noec()["note"].tolist()[:2]))
    assert found[:2] == found[2:]
    assert found[0][0] == [True, False]
    assert "exact p = 0.0556" in found[0][1][0]
