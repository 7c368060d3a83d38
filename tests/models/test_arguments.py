"""A wrong argument gets an error that names what the user called, and advice that works."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recording import said

import steelpy
from steelpy import Steel, SteelDwass, SteelStudy

pytestmark = pytest.mark.small_groups

CLASSES = [getattr(steelpy, x) for x in steelpy.__all__ if x.endswith("Results")]
CLASSES += [Steel, SteelDwass, SteelStudy]
SHEET = pd.DataFrame({"A": np.arange(12), "B": np.arange(12) * 1.5 + 0.2})
SHEET["unit"] = np.repeat(["p", "q", "r", "s"], 3)


@pytest.mark.parametrize("cls", CLASSES)
def test_an_unknown_argument_names_the_public_method(cls):
    methods = [x for x in dir(cls) if x[0] != "_" and inspect.isroutine(getattr(cls, x))]
    methods = [name for name in methods if callable(getattr(cls, name))]
    assert methods
    for name in methods:
        with pytest.raises(TypeError, match=rf"^{cls.__name__}\.{name}\(\) got an unexpected"):
            getattr(cls, name)(seed=1)


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("argument", ["strata", "cluster", "by"])
@pytest.mark.parametrize("constructor", ["from_samples", "from_counts"])
def test_the_advice_to_melt_runs(model, argument, constructor):
    table = SHEET.assign(A=SHEET["A"] + 1, B=12 - SHEET["A"]).rename_axis("value")
    with pytest.raises(TypeError, match=f"{model.__name__}.{constructor}.*'{argument}'") as caught:
        getattr(model, constructor)(SHEET, **{argument: "unit"})
    reshape, call = re.search(r"(long = .*?\))[.,] .*all (.*)\.$", str(caught.value)).groups()
    names = {**vars(steelpy), "sheet": SHEET, "table": table, "level": "p"}
    exec(reshape, names)
    found, _ = said(lambda: eval(call.replace("...", "'A'"), names).fit())

    groups, units = np.repeat(["A", "B"], 12), np.tile(SHEET["unit"], 2)
    values, counts = np.append(SHEET["A"], SHEET["B"]), None
    if constructor == "from_counts":
        values, counts = np.tile(range(12), 2), np.append(table["A"], table["B"])
    expected, _ = said(
        lambda: SteelStudy(values[:, None], groups, freq_weights=counts, **{argument: units}).fit()
    )
    assert_allclose(np.ravel(found.zvalues)[0], expected.zvalues.iloc[0, 0])


def test_by_points_to_a_study():
    with pytest.raises(TypeError, match=r"SteelStudy.from_formula\(.*by='unit'"):
        Steel.from_formula("A ~ B", SHEET, by="unit")
    with pytest.raises(TypeError, match=r"SteelDwassStudy.from_formula.*by='sex'"):
        SteelDwass(SHEET["A"], SHEET["B"], by=SHEET["unit"])


@pytest.mark.parametrize("method", ["summary", "summary_frame", "conf_int"])
@pytest.mark.parametrize(
    "option", [{"rule": "nonsense"}, {"rounding": -1}, {"rounding": "1"}, {"scale": "log"}]
)
def test_options_are_checked_whatever_the_response(method, option):
    numbers, messages = list(range(1, 13)), set()
    for values in (numbers, pd.Categorical(numbers, ordered=True), ["<1", *numbers[1:]]):
        results = Steel(values, [0, 1] * 6).fit()
        with pytest.raises(ValueError, match=f"^{next(iter(option))} must be") as caught:
            getattr(results, method)(**option)
        messages.add(str(caught.value))
    assert len(messages) == 1
