"""How the control is found, and when that choice is announced."""

import pandas as pd
import pytest

from steelpy import Steel, SteelWarning


def test_an_alphabetical_control_is_announced(iq):
    for groups in (iq["group"], iq["group"].astype("category")):
        with pytest.warns(SteelWarning, match="'A' was taken as the control") as caught:
            Steel(iq["iq"], groups)
        assert caught[0].filename == __file__
    with pytest.warns(SteelWarning, match="first level, 'Z', has no rows"):
        Steel(iq["iq"], pd.Categorical(iq["group"], list("ZDCBA")))


@pytest.mark.parametrize(
    ("labels", "control"),
    [([5, 0], "0"), (["5", "0"], 0), (["5", "0.0"], 0), ([b"A", b"V"], "V"), ([b"A", b"V"], b"V")],
)
def test_a_control_is_found_however_it_is_spelt(labels, control, iq):
    groups = labels * 12
    expected = Steel(iq["iq"], [1, 0] * 12).fit().zvalues.tolist()
    for model in (
        Steel(iq["iq"], groups, control),
        Steel(iq["iq"], groups, order=[control, labels[0]]),
    ):
        assert model.fit().zvalues.tolist() == expected
        assert model.fit().zvalues.index.tolist() == ["A" if labels[0] == b"A" else labels[0]]
