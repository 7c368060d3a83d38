"""The simulated distribution against the exact one, on each path of the walk."""

import numpy as np
import pandas as pd
import pytest
from oracles import ALTERNATIVES, exact_pvalues, small_design

from steelpy import Steel, SteelDwass
from steelpy._null.design import Design
from steelpy._null.exact import Budget, ExactNull
from steelpy._null.simulated import SimulatedNull, walk
from steelpy._ranks.family import Family


def assert_within_noise(simulated, truth, n_resamples):
    noise = np.sqrt(truth * (1 - truth) / n_resamples)
    assert (np.abs(simulated - truth) <= 4.5 * noise + 3 / n_resamples).all()


@pytest.mark.parametrize(
    ("sizes", "ties", "all_pairs", "count_type", "score_type"),
    [
        ((4, 5, 3), None, False, "u1", "u1"),
        ((4, 3, 3, 2), [2, 1, 4, 1, 1, 2, 1], True, "u1", "u1"),
        ((1, 127), None, False, "u1", "u1"),  # the largest 2 W and its threshold just fit a byte
        ((1, 128), None, False, "u1", "u2"),
        ((11, 11, 11), [12, 1, 1, 9, 10], False, "u1", "u1"),  # the sums wrap around
        ((12, 11, 9), [12, 1, 9, 10], True, "u1", "u2"),
        ((85, 85, 85), [120, 1, 134], False, "u1", "u2"),
        ((86, 85, 85), [120, 1, 135], True, "u2", "u2"),
        ((181, 181), [200, 1, 161], False, "u2", "u2"),  # the longest walked tie group
        ((181, 182), [201, 1, 161], False, "u2", "u4"),  # and the shortest that is not
        pytest.param(
            (300, 400, 330), [500, 2, 528], True, "u2", "u4", marks=pytest.mark.slow
        ),  # 32-bit draws
        ((30_000, 35_535), [1, 30_000, 35_534], False, "u2", "u4"),
        ((46_340, 46_340), [50_000, 1, 42_679], False, "u4", "u4"),
        ((46_341, 46_341), [50_000, 1, 42_681], False, "u4", "u8"),
    ],
)
@pytest.mark.parametrize("two_sided", [False, True])
def test_distribution_matches_exact(sizes, ties, all_pairs, count_type, score_type, two_sided):
    design = Design(sizes, Family(len(sizes), all_pairs), two_sided, ties and np.array(ties))
    assert (walk.count_type(design), walk.score_type(design)) == (
        np.dtype(count_type),
        np.dtype(score_type),
    )
    thresholds = np.linspace(0 if two_sided else -3, 3.5, 9)[:, None]
    truth = ExactNull(design, Budget(1, 4)).tail(thresholds)
    assert_within_noise(SimulatedNull(design, 100_000, seed=1).tail(thresholds), truth, 100_000)


def test_hundreds_of_millions_match_the_normal_limit():
    table = pd.DataFrame(np.random.default_rng(0).multinomial(3 * 10**8, [0.25] * 4, 3).T)
    table.iloc[0] = 1  # a few single draws, from 64 bits
    for ties, n_resamples in [("pooled", 50_000), ("pairwise", 5000)]:
        simulated = Steel.from_counts(table.set_axis([1, 2, 3, 4])).fit(
            method="simulated", ties=ties, n_resamples=n_resamples, rng=0
        )
        assert_within_noise(
            simulated.pvalues, simulated.pvalues_by_method["asymptotic"], n_resamples
        )


@pytest.mark.parametrize("ties", ["pooled", "pairwise"])
@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.small_groups
def test_pvalues_match_enumeration(seed, model, ties):
    samples, alternative = small_design(seed), ALTERNATIVES[seed % 3]
    results = model.from_samples(samples).fit(alternative, method="simulated", ties=ties, rng=seed)
    truths = exact_pvalues(samples, alternative, model is SteelDwass, ties)
    varies = results.moments["tau"].to_numpy() > 0
    for simulated, truth in zip([results.pvalues, results.pvalues_unadjusted], truths, strict=True):
        assert_within_noise(simulated, np.where(varies, truth, 1), 99_999)
