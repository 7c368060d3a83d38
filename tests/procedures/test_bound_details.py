"""The position of a stratified bound, and the warning about ratios of two zeros."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from recording import said

from steelpy import Steel, SteelDwass

pytestmark = pytest.mark.small_groups


def two_groups_in_strata(sizes):
    """A model without ties. `sizes` has the control's and the treatment's size in each stratum."""
    groups = np.concatenate([np.repeat([0, 1], pair) for pair in sizes])
    strata = np.repeat(range(len(sizes)), np.sum(sizes, axis=1))
    return Steel(np.random.default_rng(0).normal(size=len(groups)), groups, strata=strata)


def weighted_counts(sizes):
    """Van Elteren's W for every permutation, with weights that average 1 over the pairs."""
    weights = [Fraction(1, m + n + 1) for m, n in sizes]
    pairs = [m * n for m, n in sizes]
    mean_weight = np.dot(weights, pairs) / sum(pairs)
    counts = [
        [sum(ranks) - n * (n - 1) // 2 for ranks in combinations(range(m + n), n)] for m, n in sizes
    ]
    return np.array([np.dot(weights, each) / mean_weight for each in product(*counts)])


@pytest.mark.parametrize("sizes", [[(1, 2), (3, 2), (2, 3)], [(1, 1), (2, 1), (4, 3)]])
@pytest.mark.parametrize("alpha", [0.05, 0.1, 0.2])
def test_the_position_of_a_stratified_bound_is_the_critical_count_rounded_up(sizes, alpha):
    counts = weighted_counts(sizes)
    critical = min(count for count in set(counts) if np.mean(counts >= count) <= alpha)
    assert critical.denominator > 1

    results = two_groups_in_strata(sizes).fit("less", method="exact", alpha=alpha)
    bounds = results.simultaneous_bounds()
    assert bounds.coverage == pytest.approx(np.mean(counts < critical))
    assert bounds.order_statistics.loc[1].tolist() == [0, math.ceil(critical)]


def test_the_smallest_stratified_difference_is_at_position_one():
    """Position 0 would mean an infinite bound. Only 1 of the 30 permutations is as extreme."""
    groups, strata = [0, 1, 1, 0, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1, 1]
    model = Steel([1, 8, 9, 1, 2, 3, 7, 9], groups, strata=strata)
    bounds = model.fit("greater", method="exact").simultaneous_bounds()
    assert bounds.table.loc[1].tolist() == [7 - 3, np.inf]
    assert bounds.order_statistics.loc[1].tolist() == [1, 9]


@pytest.mark.parametrize("kind", [Steel, SteelDwass])
@pytest.mark.parametrize("n_zeros", list(product([0, 3, 6, 7, 16], repeat=2)), ids=str)
def test_ratios_warn_when_a_tenth_of_the_pairs_are_two_zeros(kind, n_zeros):
    control, treated = ([0.0] * n + [1.5 + i for i in range(20 - n)] for n in n_zeros)
    pairs_of_zeros = sum(x == y == 0 for x, y in product(control, treated))

    results = said(lambda: kind.from_samples({"A": control, "B": treated}).fit())[0]
    messages = said(lambda: results.conf_int(scale="ratio"))[1]
    assert any("zeros" in message for message in messages) == (pairs_of_zeros >= 40)
