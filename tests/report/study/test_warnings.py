"""A warning about many endpoints names a few, and counts the rest."""

import re

import numpy as np
import pandas as pd
import pytest

from steelpy import SteelDwassStudy, SteelStudy, SteelWarning

GROUPS = np.repeat([0, 1, 2], 6)
NAMES = [f"e{i}" for i in range(40)]
VALUES = np.random.default_rng(0).normal(10, 1, size=(18, 40)).round(2)


@pytest.mark.parametrize("study", [SteelStudy, SteelDwassStudy])
@pytest.mark.parametrize(
    ("rows", "value"),
    [([0], np.nan), (range(6, 12), np.nan), (range(6, 11), np.nan), ([3], -999), (range(18), 0)],
)
def test_warnings_of_building_and_fitting(study, rows, value):
    values = VALUES.copy()
    values[list(rows)] = value
    with pytest.warns(SteelWarning) as caught:
        study(pd.DataFrame(values, columns=NAMES), GROUPS).fit()
    messages = [str(warning.message) for warning in caught]
    assert any("40 endpoints ('e0', 'e1', 'e2', 'e3', 'e4' and 35 more)" in x for x in messages)
    assert max(len(set(re.findall(r"'e\d+'", message))) for message in messages) == 5


def test_many_suspect_columns_give_one_warning_and_the_report_names_them_all():
    table = pd.DataFrame(dict.fromkeys(NAMES[:6], GROUPS))
    with pytest.warns(SteelWarning, match=r"'e0' equals .* 5 more columns like it") as caught:
        study = SteelStudy(table, GROUPS)
    assert len(caught) == 1
    notes = " ".join(study.fit(method="exact").summary().notes)
    assert all(f"'{name}' equals" in notes for name in NAMES[:6])


def test_many_lookalike_endpoints_are_counted():
    names = [*NAMES[:20], *map(str.upper, NAMES[:20])]
    long = pd.DataFrame(VALUES, columns=names).assign(group=GROUPS).melt("group")
    with pytest.warns(SteelWarning, match="; and 15 more"):
        SteelStudy.from_formula("value ~ group", long, by="variable")
