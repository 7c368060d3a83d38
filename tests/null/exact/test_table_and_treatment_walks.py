"""The two walks, against enumeration and against each other."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import all_statistics, small_design
from scipy import stats

from steelpy._null.design import Design
from steelpy._null.exact import Budget, packing, states, table_walk
from steelpy._null.exact.problem import Problem
from steelpy._null.exact.table_walk import tables_tail
from steelpy._null.exact.treatment_walk import treatments_tail
from steelpy._null.running import Job
from steelpy._ranks.family import Family


def both_walks(design, thresholds):
    problem, job = Problem.from_thresholds(design, thresholds), Job("", 1, progress=False)
    return tables_tail(problem, Budget(1, 4), job), treatments_tail(problem, Budget(1, 4), job, 2)


def test_the_example_in_the_docstrings():
    design = Design((2, 1, 1), Family(3), False, np.array([1, 2, 1]))
    assert_allclose(both_walks(design, np.array([2, 2])), 2 / 3, rtol=1e-14)


@pytest.mark.parametrize("key_bits", [63, 4])  # 4 forces keys of Python integers
@pytest.mark.parametrize("seed", range(60))
def test_each_walk_matches_enumeration_at_any_thresholds(seed, key_bits, monkeypatch):
    monkeypatch.setattr(packing, "_KEY_BITS", key_bits)
    samples, two_sided = small_design(seed), seed % 2 == 0
    ties = np.unique(np.concatenate(samples), return_counts=True)[1]
    design = Design(tuple(map(len, samples)), Family(len(samples)), two_sided, ties)
    means, doubled = np.array(design.products), 2 * all_statistics(samples).T
    thresholds = np.random.default_rng(seed).integers(means + 1 if two_sided else 1, 2 * means + 2)
    scores = np.maximum(doubled, 2 * means - doubled) if two_sided else doubled
    assert_allclose(
        both_walks(design, thresholds), (scores >= thresholds).any(axis=1).mean(), rtol=1e-12
    )


def test_walks_agree_beyond_enumeration_with_bucketed_merges(monkeypatch):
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
    # The last treatment has the size of the first and third, but another threshold.
    thresholds = design.doubled_thresholds(np.array([1.8, 1.8, 1.8, 1.8, 1.3]))
    by_tables, by_treatments = both_walks(design, thresholds)
    assert by_tables == pytest.approx(by_treatments, rel=1e-12)


@pytest.mark.parametrize("n", [90, 130, 200])
def test_scores_do_not_overflow_their_narrow_type(n):
    design, marked = Design((n, n), Family(2), False, np.array([n, n])), n // 2 + 5
    problem = Problem.from_thresholds(design, np.array([2 * n * marked]))
    tail = tables_tail(problem, Budget(1, 4), Job("", 1, progress=False))
    assert tail == pytest.approx(stats.hypergeom.sf(marked - 1, 2 * n, n, n), rel=1e-10)
