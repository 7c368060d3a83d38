"""Tables of counts as `pd.crosstab` makes them, with and without margins."""

import pandas as pd
import pytest

from steelpy import Steel, SteelDwass, SteelWarning


def test_a_crosstab_is_as_good_as_its_rows(iq, iq_model, same_as_clean):
    table = pd.crosstab(iq["iq"], iq["group"])
    assert Steel.from_counts(table, "A").fit().summary() == iq_model.fit().summary()
    same_as_clean(Steel.from_counts(table[::-1], "A"))
    same_as_clean(Steel.from_counts(pd.crosstab(iq["iq"].astype(str), iq["group"]), "A"))
    assert len(SteelDwass.from_counts(table).fit().pvalues) == 6
    with pytest.warns(SteelWarning, match="taken as the control"):
        Steel.from_counts(table)


@pytest.mark.parametrize("name", ["All", "Summe"])
def test_margins_are_left_out_with_a_warning(name, iq, same_as_clean):
    table = pd.crosstab(iq["iq"], iq["group"], margins=True, margins_name=name)
    with pytest.warns(SteelWarning, match=f"'{name}' is a margin") as caught:
        same_as_clean(Steel.from_counts(table, "A"))
    assert len(caught) == 2


@pytest.mark.small_groups
def test_a_possible_margin_is_noticed():
    table = pd.DataFrame({"b": [1, 2], "a": [3, 1], "both": [4, 3]}, index=[1, 2])
    with pytest.warns(SteelWarning, match="'both' looks like a margin"):
        assert len(Steel.from_counts(table).fit().pvalues) == 2
