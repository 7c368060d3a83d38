"""Warnings about labels that are likely typos, or that come from an ID column."""

import numpy as np
import pytest

from steelpy import Steel, SteelWarning


def test_a_small_id_column_is_noticed(iq):
    with pytest.warns(SteelWarning, match="ID column"):
        Steel(iq["iq"], np.arange(24))


@pytest.mark.parametrize("typed", ["Control.", "CONTROL", "Con trol", "\uff23ontrol", "Control\0"])
def test_a_label_typed_another_way_is_noticed(typed):
    with pytest.warns(SteelWarning, match="separate groups"):
        Steel(range(4), [0, "Control", typed, "x"], 0)
