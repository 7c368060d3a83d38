"""The simulator's whole distribution against the exact one, on each of its paths."""

import _thread
import sys
import threading
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES, exact_pvalues, small_design
from scipy import stats

from steelpy import Steel, SteelDwass
from steelpy._null.design import Design
from steelpy._null.exact import Budget, ExactNull
from steelpy._null.simulated import SimulatedNull, walk
from steelpy._null.simulated.draws import uniform_rows
from steelpy._ranks.family import Family


def assert_within_noise(simulated, truth, n_resamples):
    noise = np.sqrt(truth * (1 - truth) / n_resamples)
    assert (np.abs(simulated - truth) <= 4.5 * noise + 3 / n_resamples).all()


@pytest.mark.parametrize(
    ("sizes", "ties", "all_pairs", "room", "score"),
    [
        ((4, 5, 3), None, False, "u1", "u1"),
        ((4, 3, 3, 2), [2, 1, 4, 1, 1, 2, 1], True, "u1", "u1"),
        ((1, 127), None, False, "u1", "u1"),  # the largest 2 W and its cut just fit a byte
        ((1, 128), None, False, "u1", "u2"),
        ((11, 11, 11), [12, 1, 1, 9, 10], False, "u1", "u1"),  # the sums wrap around
        ((12, 11, 9), [12, 1, 9, 10], True, "u1", "u2"),
        ((85, 85, 85), [120, 1, 134], False, "u1", "u2"),
        ((86, 85, 85), [120, 1, 135], True, "u2", "u2"),
        ((181, 181), [200, 1, 161], False, "u2", "u2"),  # the longest block that is walked
        ((181, 182), [201, 1, 161], False, "u2", "u4"),  # and the shortest that is not
        ((300, 400, 330), [500, 2, 528], True, "u2", "u4"),  # 32-bit draws
        ((30_000, 35_535), [1, 30_000, 35_534], False, "u2", "u4"),
        ((46_340, 46_340), [50_000, 1, 42_679], False, "u4", "u4"),
        ((46_341, 46_341), [50_000, 1, 42_681], False, "u4", "u8"),
    ],
)
@pytest.mark.parametrize("two_sided", [False, True])
def test_distribution_matches_exact(sizes, ties, all_pairs, room, score, two_sided):
    design = Design(sizes, Family(len(sizes), all_pairs), two_sided, ties and np.array(ties))
    assert (walk.room_type(design), walk.score_type(design)) == (np.dtype(room), np.dtype(score))
    thresholds = np.linspace(0 if two_sided else -3, 3.5, 9)[:, None]
    truth = ExactNull(design, Budget(1, 4)).tail(thresholds)
    assert_within_noise(SimulatedNull(design, 100_000, seed=1).tail(thresholds), truth, 100_000)


def test_hundreds_of_millions_match_the_normal_limit():
    table = pd.DataFrame(np.random.default_rng(0).multinomial(3 * 10**8, [0.25] * 4, 3).T)
    table.iloc[0] = 1  # a few single draws, from 64 bits
    for ties, n_resamples in [("pooled", 50_000), ("pairwise", 5000)]:
        found = Steel.from_counts(table.set_axis([1, 2, 3, 4])).fit(
            method="simulated", ties=ties, n_resamples=n_resamples, rng=0
        )
        assert_within_noise(found.pvalues, found.pvalues_by_method["asymptotic"], n_resamples)


@pytest.mark.parametrize("bound", [2, 3, 255, 1000, 1025, 2**26 - 1, 2**26 + 1])
def test_draws_are_uniform(bound):
    rng = np.random.default_rng(0)
    (draws,) = uniform_rows(rng, iter([bound]), 3_000_000, np.dtype(np.int64))
    assert 0 <= draws.min() <= draws.max() < bound
    n_bins = min(bound, 1025)
    counts = np.bincount(draws * n_bins // bound)
    assert len(counts) == n_bins
    assert stats.chisquare(counts).pvalue > 1e-4


@pytest.mark.parametrize("ties", ["pooled", "pairwise"])
@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.small_groups
def test_pvalues_match_enumeration(seed, model, ties):
    samples, alternative = small_design(seed), ALTERNATIVES[seed % 3]
    results = model.from_samples(samples).fit(alternative, method="simulated", ties=ties, rng=seed)
    truths = exact_pvalues(samples, alternative, model is SteelDwass, ties)
    varies = results.moments["tau"].to_numpy() > 0
    for found, truth in zip([results.pvalues, results.pvalues_unadjusted], truths, strict=True):
        assert_within_noise(found, np.where(varies, truth, 1), 99_999)


def test_pvalue_counts_the_observed_split():
    results = Steel.from_samples([range(30), range(30, 60)]).fit(method="simulated", n_resamples=99)
    assert results.pvalue == 1 / 100
    assert_allclose(results.mc_stderr, np.sqrt(0.01 * 0.99 / 99))
    assert "least that 99 resamples" in " ".join(results.summary().notes)


def test_a_seed_fixes_the_result_for_any_workers(iq_model):
    def pvalues(**options):
        return iq_model.fit(method="simulated", n_resamples=600_001, **options).pvalues

    expected = pvalues(rng=7, workers=1)
    for workers in (2, 5, -1, None):
        assert pvalues(rng=7, workers=workers).equals(expected)
    assert pvalues(rng=np.random.default_rng(7)).equals(expected)
    assert not pvalues(rng=8).equals(expected)


def test_memory_does_not_grow_with_resamples(iq_model):
    def peak(n_resamples):
        tracemalloc.start()
        iq_model.fit(method="simulated", n_resamples=n_resamples, workers=1)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(2**23) < 1.2 * peak(2**19)


@pytest.mark.parametrize("method", ["simulated", "exact"])
def test_progress_bar(iq_model, method, capsys, monkeypatch):
    iq_model.fit(method=method, progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match="pip install tqdm"):
        iq_model.fit(method=method, progress=True)


@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c_stops_every_thread(iq_model, workers):
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, _thread.interrupt_main).start()
        iq_model.fit(method="simulated", n_resamples=10**13, workers=workers)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
