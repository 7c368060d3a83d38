"""Tests and intervals for relative effects, against nparcomp, SciPy and their definitions."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, CASES, REFERENCE
from scipy import special, stats

from steelpy import Steel, SteelDwass, SteelWarning
from steelpy._ranks import placements

NPARCOMP = json.loads((REFERENCE / "relative_effects.json").read_text("utf-8"))


@pytest.mark.parametrize(("model", "family"), [(Steel, "control"), (SteelDwass, "all_pairs")])
@pytest.mark.parametrize("name", NPARCOMP)
def test_matches_nparcomp(name, model, family, monkeypatch):
    monkeypatch.setattr(placements, "_CELLS_AT_ONCE", 5)  # so that the sums run over many chunks
    table = model.from_samples(CASES[name]["samples"]).fit().relative_effect_test()
    assert list(table) == ["estimate", "lower", "upper", "statistic", "pvalue"]
    for column, expected in NPARCOMP[name][family].items():
        assert_allclose(
            table[column], expected, atol=1e-4 if column in ("estimate", "statistic") else 3e-3
        )


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_two_groups_are_brunner_munzel_on_the_logit_scale(alternative):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=15).round(1), rng.normal(1, 3, 9).round(1)
    row = Steel.from_samples([x, y]).fit(alternative).relative_effect_test(alpha=0.1).iloc[0]
    p = row["estimate"]
    error = (p - 0.5) / stats.brunnermunzel(x, y).statistic / (p * (1 - p))
    assert row["statistic"] == pytest.approx(special.logit(p) / error)
    critical, z = stats.norm.isf(0.05 if alternative == "two-sided" else 0.1), row["statistic"]
    lower, upper = special.expit(special.logit(p) + np.array([-critical, critical]) * error)
    expected = {
        "two-sided": [lower, upper, 2 * stats.norm.sf(abs(z))],
        "greater": [lower, 1, stats.norm.sf(z)],
        "less": [0, upper, stats.norm.cdf(z)],
    }
    assert_allclose(row[["lower", "upper", "pvalue"]], expected[alternative])


def test_perfectly_correlated_comparisons_count_once():
    # Constant treatments add no variance, so both comparisons vary with the control alone.
    control = np.arange(20.0)
    two = Steel.from_samples([control, [14.5] * 3, [14.5] * 5]).fit().relative_effect_test()
    one = Steel.from_samples([control, [14.5] * 3]).fit().relative_effect_test()
    assert_allclose(two, pd.concat([one, one]), atol=1e-3)


@pytest.mark.parametrize(
    ("control", "odd", "estimate", "reason"),
    [
        ([2, 2, 2, 2], [2, 2, 2], 0.5, "all values are tied"),
        ([1, 2, 3, 4], [2.5], 0.5, "one observation"),
    ],
)
@pytest.mark.small_groups
def test_no_variance_gives_nan_and_a_reason(control, odd, estimate, reason):
    results = Steel.from_samples({"c": control, "odd": odd, "fine": [0, 1.5, 3.5, 5, 6]}).fit()
    with pytest.warns(SteelWarning, match=f"for 'odd'.*{reason}"):
        table = results.relative_effect_test()
    assert table.loc["odd", "estimate"] == estimate
    assert table.loc["odd"].iloc[1:].isna().all()
    assert table.loc["fine"].notna().all()


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_the_score_bounds_are_where_the_statistic_reaches_the_critical_value(alternative):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=15).round(1), rng.normal(1, 3, 11).round(1)
    results = Steel.from_samples([x, y]).fit(alternative)
    row = results.relative_effect_test(method="score").iloc[0]
    p = row["estimate"]
    variance = ((p - 0.5) / stats.brunnermunzel(x, y).statistic) ** 2

    def z_at(t):
        return (p - t) / np.sqrt(variance * t * (1 - t) / (p * (1 - p)))

    critical = stats.norm.isf(0.025 if alternative == "two-sided" else 0.05)
    assert row["statistic"] == pytest.approx(z_at(0.5))
    assert (
        row["lower"] == 0
        if alternative == "less"
        else z_at(row["lower"]) == pytest.approx(critical)
    )
    assert (
        row["upper"] == 1
        if alternative == "greater"
        else z_at(row["upper"]) == pytest.approx(-critical)
    )


@pytest.mark.parametrize("method", ["logit", "score"])
@pytest.mark.parametrize("sign", [1, -1])
def test_separated_groups_use_the_birnbaum_klose_bound(method, sign):
    results = Steel.from_samples([sign * np.arange(12), sign * np.arange(20, 30)]).fit()
    row = results.relative_effect_test(method=method).iloc[0]
    limit = 10 / (10 + stats.norm.isf(0.025) ** 2)
    ends = [1, limit, 1] if sign > 0 else [0, 0, 1 - limit]
    assert_allclose(row, [*ends, sign * 10**0.5, 2 * stats.norm.sf(10**0.5)])


@pytest.mark.slow
def test_the_score_test_holds_its_level_and_keeps_its_power():
    rng = np.random.default_rng(0)

    def rates(shift, runs):
        studies = rng.normal([[0], [0], [shift]], size=(runs, 3, 10))
        fits = [Steel.from_samples(list(study)).fit() for study in studies]
        by_score = [fit.relative_effect_test(method="score")["pvalue"].min() for fit in fits]
        return np.mean(np.array(by_score) <= 0.05), np.mean([fit.reject.any() for fit in fits])

    assert rates(0, 400)[0] <= 0.065
    for shift in (1.5, 4):
        by_score, by_ranks = rates(shift, 200)
        assert by_score >= by_ranks - 0.05


def test_the_score_test_warns_of_small_groups_and_checks_its_name(iq_model):
    with pytest.warns(SteelWarning, match="fewer than 10 per group"):
        iq_model.fit().relative_effect_test(method="score")
    with pytest.raises(ValueError, match="method must be one of 'logit', 'score'"):
        iq_model.fit().relative_effect_test(method="wald")


def finding(k, n):
    return [1] * k + [0] * (n - k)


@pytest.mark.parametrize("method", ["logit", "score"])
@pytest.mark.parametrize("k", [0, 1])
def test_a_sparse_group_makes_the_variance_unreliable(method, k):
    results = Steel.from_samples([finding(8 + 6 * k, 40), finding(k, 10)]).fit(method="exact")
    with pytest.warns(SteelWarning, match='variance is unreliable for 1.*method="auto"'):
        results.relative_effect_test(method=method)


@pytest.mark.parametrize(
    "samples",
    [
        [range(1, 41), [0] * 10],  # all died
        [range(40), [20.5] * 10],  # unequal spreads, which the test is for
        [finding(0, 10), finding(6, 10)],
        [finding(20, 40), finding(4, 10)],
    ],
)
def test_other_groups_without_spread_stay_quiet(samples):
    results = Steel.from_samples(samples).fit(method="exact")
    assert results.relative_effect_test(method="score")["pvalue"].notna().all()


@pytest.mark.parametrize(
    ("model", "cure"),
    [(Steel, {"method": "auto", "adjust": "closed"}), (SteelDwass, {"ties": "pairwise"})],
)
def test_the_cure_for_a_sparse_group_is_safe_from_the_ties_of_others(model, cure):
    model = model.from_samples([finding(8, 40), finding(0, 10), *[finding(0, 40)] * 3])
    results = model.fit(**cure)
    with pytest.warns(SteelWarning) as caught:
        results.relative_effect_test()
    call = ", ".join(f'{name}="{value}"' for name, value in cure.items())
    assert any(str(w.message).endswith(f"fit({call}).") for w in caught)
    assert not results.reject.iloc[0]
