"""What a simulation promises about its p-value, its seed, its memory and its threads."""

import _thread
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from steelpy import Steel


def test_pvalue_counts_the_observed_permutation():
    results = Steel.from_samples([range(30), range(30, 60)]).fit(method="simulated", n_resamples=99)
    assert results.pvalue == 1 / 100
    assert_allclose(results.mc_stderr, np.sqrt(0.01 * 0.99 / 99))
    assert "least that 99 resamples" in " ".join(results.summary().remarks)


def test_a_seed_fixes_the_result_for_any_workers(iq_model):
    def pvalues(**options):
        return iq_model.fit(method="simulated", n_resamples=600_001, **options).pvalues

    expected = pvalues(rng=7, workers=1)
    for workers in (2, 5, -1, None):
        assert pvalues(rng=7, workers=workers).equals(expected)
    assert pvalues(rng=np.random.default_rng(7)).equals(expected)
    assert not pvalues(rng=8).equals(expected)


@pytest.mark.slow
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
