"""Samples side by side, as `from_samples` takes them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from steelpy import Steel, SteelWarning


def test_samples_keep_the_order_given(iq, same_as_clean, recwarn):
    samples = {label: iq["iq"][iq["group"] == label].tolist() for label in "ADBC"}
    padded = pd.DataFrame(samples).reindex(range(8))
    for wide in (samples, padded, pl.DataFrame(samples)):
        results = same_as_clean(Steel.from_samples(wide, missing="raise"))
        assert "".join(results.pvalues.index) == "DBC"
    assert not recwarn.list


@pytest.mark.small_groups
def test_samples_with_gaps_weights_and_mixed_types():
    with pytest.warns(SteelWarning, match="Dropped 1 row"):
        Steel.from_samples(pd.DataFrame({"a": [1, np.nan, 3], "b": [4, 5, np.nan]}))
    with pytest.warns(SteelWarning, match="left out: 'c'"):
        Steel.from_samples({"a": [1], "b": [2], "c": []})
    weighted = Steel.from_samples({"a": [1, 3], "b": [2]}, freq_weights={"a": [4, 1], "b": [2]})
    assert weighted.fit().mannwhitney.item() == 8
    mixed = Steel.from_samples({"a": [0.5, 2.0**60], "b": [2**60 + 1, 2**60]})
    assert mixed.fit().mannwhitney.item() == 3.5


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ({}, "empty"),
        ({"a": [1, 2], "b": [3, "ND"]}, "'b' has values that are not numbers: 'ND'"),
        (pd.DataFrame([[1, 2, 3]], columns=["a", "b", "b "]), "More than one group is named 'b'"),
        (pd.DataFrame({"Unnamed: 0": [0], "a": [1], "b": [2]}), "index_col=0"),
        ({"a": [1], "b": pd.to_timedelta([1], "s")}, "different scales"),
    ],
)
def test_bad_samples(samples, message):
    with pytest.raises(ValueError, match=message):
        Steel.from_samples(samples)
