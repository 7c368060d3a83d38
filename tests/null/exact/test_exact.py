"""The exact recursions against enumeration and each other, and their budget."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, PEERS, all_statistics, exact_pvalues, small_design
from scipy import stats

from steelpy import ExactTooCostlyError, Steel, SteelDwass, SteelWarning
from steelpy._null.design import Design
from steelpy._null.exact import Budget, ExactNull, automaton, jonckheere, states, table_walk
from steelpy._null.exact.assigner import Assigner
from steelpy._null.exact.problem import Problem
from steelpy._null.exact.table_walk import tables_tail
from steelpy._null.exact.treatment_walk import treatments_tail
from steelpy._null.running import Job
from steelpy._ranks.family import Family


def both_walks(design, thresholds):
    problem, job = Problem.from_thresholds(design, thresholds), Job("", 1, progress=False)
    return tables_tail(problem, Budget(1, 4), job), treatments_tail(problem, Budget(1, 4), job, 2)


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


@pytest.mark.parametrize("key_bits", [63, 4])  # 4 forces keys of Python integers
@pytest.mark.parametrize("seed", range(60))
def test_each_walk_matches_enumeration_at_any_cuts(seed, key_bits, monkeypatch):
    monkeypatch.setattr(states, "_KEY_BITS", key_bits)
    samples, two_sided = small_design(seed), seed % 2 == 0
    ties = np.unique(np.concatenate(samples), return_counts=True)[1]
    design = Design(tuple(map(len, samples)), Family(len(samples)), two_sided, ties)
    means, doubled = np.array(design.products), 2 * all_statistics(samples).T
    thresholds = np.random.default_rng(seed).integers(means + 1 if two_sided else 1, 2 * means + 2)
    scores = np.maximum(doubled, 2 * means - doubled) if two_sided else doubled
    assert_allclose(
        both_walks(design, thresholds), (scores >= thresholds).any(axis=1).mean(), rtol=1e-12
    )


def test_walks_agree_past_enumeration_with_bucketed_merges(monkeypatch):
    monkeypatch.setattr(states, "_SORT_AT_ONCE", 3000)
    monkeypatch.setattr(states, "_MERGE_AFTER", 6000)
    ties = np.array([1, 2, 1, 1, 3, 1, 1, 2, 4, 1, 1, 1, 2, 1, 1, 2])
    design = Design((7, 6, 7, 5), Family(4), True, ties)
    by_tables, by_treatments = both_walks(design, design.doubled_thresholds(np.array([1.9])))
    assert by_tables == pytest.approx(by_treatments, rel=1e-12)


@pytest.mark.parametrize("two_sided", [False, True])
def test_walks_agree_on_two_sets_of_alike_treatments(two_sided, monkeypatch):
    monkeypatch.setattr(table_walk, "_CELLS_AT_ONCE", 5000)
    design = Design((5, 3, 4, 3, 4, 3), Family(6), two_sided, np.array([4, 2, 5, 1, 3, 4, 3]))
    # The last treatment has the size of the first and third, but another cut.
    thresholds = design.doubled_thresholds(np.array([1.8, 1.8, 1.8, 1.8, 1.3]))
    by_tables, by_treatments = both_walks(design, thresholds)
    assert by_tables == pytest.approx(by_treatments, rel=1e-12)


@pytest.mark.parametrize("n", [90, 130, 200])
def test_scores_do_not_overflow_their_narrow_type(n):
    design, marked = Design((n, n), Family(2), False, np.array([n, n])), n // 2 + 5
    problem = Problem.from_thresholds(design, np.array([2 * n * marked]))
    found = tables_tail(problem, Budget(1, 4), Job("", 1, progress=False))
    assert found == pytest.approx(stats.hypergeom.sf(marked - 1, 2 * n, n, n), rel=1e-10)


@pytest.mark.parametrize("length", [1, 4, 9])
def test_the_dealer_counts_and_lists_every_share(length):
    left = np.array([[3, 0, 9], [2, 5, 0], [4, 4, 0]])
    shares = [
        [way for way in itertools.product(*(range(n + 1) for n in room)) if sum(way) == length]
        for room in left.T
    ]
    assert Assigner.count(left, length).tolist() == list(map(len, shares))
    listed = np.hstack(
        [assigned for _, _, assigned, _ in Assigner(9, piece=2).assign(left, length)]
    )
    assert list(map(tuple, listed.T)) == list(itertools.chain(*shares))


def test_the_moves_are_counted_without_laying_them_out():
    tie_groups = [3, 1, 7, 2, 1, 4]
    nodes, _, _ = automaton._lay_out(5, tie_groups, Budget(1, 4))
    assert automaton.n_moves(5, tie_groups) == sum(len(node.moves) for node in nodes)


@pytest.mark.small_groups
@pytest.mark.parametrize("window_gain", [0, 3, 1000])
@pytest.mark.parametrize("sizes", [(2, 2, 2, 2), (3, 2, 3), (2, 3, 3)])
def test_jonckheeres_walk_matches_enumeration_by_either_means(sizes, window_gain, monkeypatch):
    monkeypatch.setattr(jonckheere, "_WINDOW_GAIN", window_gain)
    monkeypatch.setattr(jonckheere, "_CELLS_AT_ONCE", 12)
    tie_groups, job = [1, 2, 1, 1, 2, 1], Job("", 1, progress=False)
    values, groups = np.repeat(range(6), tie_groups), np.repeat(range(len(sizes)), sizes)
    permutations = np.array(list(set(itertools.permutations(groups))))
    signs = np.sign(permutations[:, :, None] - permutations[:, None]) * np.sign(
        values[:, None] - values
    )
    concordances = signs.sum(axis=(1, 2)) // 2
    for least in (-9, -2, 0, 5, concordances.max()):
        found = jonckheere._with_ties(sizes, tie_groups, least, Budget(1, 4), job)
        assert found == pytest.approx((concordances >= least).mean(), rel=1e-12)


def test_tiny_pvalues_keep_their_relative_accuracy():
    low, high = np.arange(40.0), np.arange(40.0, 80)
    results = Steel.from_samples([low, high, high + 0.5]).fit("greater", method="exact")
    # Each treatment lies wholly above the control, less the chance that both do.
    expected = 2 / math.comb(80, 40) - 1 / math.comb(120, 40)
    assert results.pvalue == pytest.approx(expected, rel=1e-11, abs=0)


def test_two_binary_groups_are_fishers_test():
    table = pd.DataFrame({"c": [900, 100], "t": [600, 500]}, index=[0, 1])
    expected = stats.fisher_exact(table, alternative="greater").pvalue
    found = Steel.from_counts(table, "c").fit("greater", method="exact").pvalue
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_chance_equal_to_alpha_rejects():
    results = Steel.from_samples([[1, 2, 3], [4, 5, 6]]).fit("greater", method="exact")
    assert results.pvalue == 0.05
    assert results.reject.all()
    assert results.conf_int()["lower"].item() == 1


def test_threads_change_neither_the_answer_nor_the_work():
    design, thresholds = Design((10,) * 4, Family(4), two_sided=True), np.array([[1.3]])
    nulls = [ExactNull(design, Budget(1, 4), workers) for workers in (1, 2)]
    assert len({(null.tail(thresholds)[0], null.budget.spent) for null in nulls}) == 1


@pytest.mark.parametrize(
    ("model", "n_groups", "size"),
    [(Steel, 6, 30), (Steel, 3, 3000), (Steel, 200, 10), (SteelDwass, 8, 10), (Steel, 2, 150_000)],
)
def test_a_hopeless_design_is_refused_untried(model, n_groups, size):
    with pytest.raises(ExactTooCostlyError, match=r'far more than.*method="simulated"'):
        model.from_samples(normal_samples(n_groups, size)).fit(method="exact")


def test_budget_and_memory_are_arguments():
    model = Steel.from_samples(normal_samples(4, 9))
    with pytest.raises(ExactTooCostlyError, match="raise exact_budget"):
        model.fit(method="exact", exact_budget=1e-3)
    with pytest.raises(ExactTooCostlyError, match="raise exact_memory"):
        model.fit(method="exact", exact_memory=1e-3)
    assert model.fit(method="exact", exact_budget=0.1).method == "exact"


def test_the_meter_stops_what_the_forecast_lets_through():
    design, budget = Design((9,) * 4, Family(4), two_sided=True), Budget(1e-3, 4)
    problem = Problem.from_thresholds(design, design.doubled_thresholds(np.array([1.3])))
    with pytest.raises(ExactTooCostlyError, match="needs more than the work"):
        treatments_tail(problem, budget, Job("", 1, progress=False), None)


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
    for found, truth in zip([results.pvalues, results.pvalues_unadjusted], truths, strict=True):
        assert_allclose(found, np.where(varies, truth, 1), rtol=1e-12)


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
def test_pairwise_ties_past_enumeration_match_simulation(model, shape, n_values):
    samples = list(np.random.default_rng(1).integers(n_values, size=shape))
    results = model.from_samples(samples).fit(method=["exact", "simulated"], ties="pairwise", rng=0)
    assert_allclose(results.pvalues, results.pvalues_by_method["simulated"], atol=0.007)


@pytest.mark.parametrize(
    ("sizes", "all_pairs", "two_sided"),
    [
        ((5, 3, 3, 3), False, False),
        ((2, 4, 4, 4, 4), False, True),
        ((1, 1, 1), False, True),
        ((4, 4, 4), True, True),
        ((2, 2, 2, 2), True, True),
        ((1, 1, 1), True, True),
    ],
)
def test_the_closed_form_for_separation_equals_the_walk(sizes, all_pairs, two_sided):
    design = Design(sizes, Family(len(sizes), all_pairs), two_sided)
    problem = Problem.from_thresholds(design, 2 * np.array(design.products))
    walked = tables_tail(problem, Budget(1, 4), Job("", 1, progress=False))
    assert problem.obvious_answer() == pytest.approx(walked, rel=1e-12)
