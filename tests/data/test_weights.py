"""Frequency weights and counts must be whole, and stand for repeated rows."""

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel


def test_weights(iq, same_as_clean):
    weights = np.arange(24) % 4
    rows = iq.loc[iq.index.repeat(weights)]
    expected = Steel(rows["iq"], rows["group"], "A").fit(method="simulated", rng=0)
    found = Steel(iq["iq"], iq["group"], "A", freq_weights=weights * 1.0).fit(
        method="simulated", rng=0
    )
    assert found.summary().as_text() == expected.summary().as_text()
    pd.testing.assert_frame_equal(found.group_stats, expected.group_stats)
    pd.testing.assert_frame_equal(found.relative_effect_test(), expected.relative_effect_test())
    for bad, message in [
        (-1, "not negative, but has -1"),
        (0.5, "whole.*0.5"),
        (np.nan, "missing"),
        (1e17, "limit"),
    ]:
        with pytest.raises(ValueError, match=message):
            Steel(iq["iq"], iq["group"], "A", freq_weights=[bad] + [1] * 23)


@pytest.mark.parametrize(
    ("cell", "message"), [(-1, "not negative"), (0.2, "whole"), (np.nan, r"fillna\(0\)")]
)
def test_bad_counts(cell, message):
    with pytest.raises(ValueError, match=f"'t'.*{message}"):
        Steel.from_counts(pd.DataFrame({"c": [1, 2], "t": [cell, 3]}), "c")
