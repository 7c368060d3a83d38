"""Merging equal states."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from steelpy._null.exact import Budget, states


@pytest.mark.parametrize("sort_at_once", [50, 10_000])  # with buckets, and without
@pytest.mark.parametrize("shift", [0, 52])  # 52 leaves no bits for the index
def test_equal_keys_add_their_probabilities(shift, sort_at_once, monkeypatch):
    monkeypatch.setattr(states, "_SORT_AT_ONCE", sort_at_once)
    monkeypatch.setattr(states, "_MERGE_AFTER", 300)
    rng = np.random.default_rng(0)
    keys = rng.integers(2**10, size=1000) << shift
    probabilities = rng.random(1000)
    merger = states.Merger(10 + shift, Budget(1, 4))
    for chunk in states.States(keys, probabilities).chunks(70):
        merger.add(chunk)
    merged = merger.merge()
    expected = pd.Series(probabilities).groupby(keys).sum()
    assert merged.keys.tolist() == expected.index.tolist()
    assert_allclose(merged.probabilities, expected, rtol=1e-14)
