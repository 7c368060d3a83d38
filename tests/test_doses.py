import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelWarning, datasets


def thresholds(effects, labels=(0, 1, 2, 10), control=None):
    values = np.concatenate([np.arange(10) + 20 * effect for effect in (0, *effects)])
    groups = (
        labels.repeat(10) if hasattr(labels, "repeat") else [x for x in labels for _ in range(10)]
    )
    return Steel(values, groups, labels[0] if control is None else control).fit().noec()


def test_the_published_example():
    data = datasets.ceriodaphnia()
    results = Steel.from_formula("young ~ effluent", data, subset=data["effluent"] < 50).fit("less")
    found = results.noec()
    assert (found.noec, found.loec, found.monotone) == (3, 6, True)
    assert str(found) == "NOEC 3, LOEC 6 (alpha = 0.05)"
    assert results.noec(alpha=0.001).loec == 25


@pytest.mark.parametrize(
    ("effects", "noec", "loec"), [((0, 0, 0), 10, None), ((1, 1, 1), None, 1), ((0, 0, -1), 2, 10)]
)
def test_either_may_be_absent(effects, noec, loec):
    found = thresholds(effects)
    assert (found.noec, found.loec, found.monotone) == (noec, loec, True)


@pytest.mark.parametrize("effects", [(0, 1, 0), (0, 1, -1)])
def test_a_pattern_that_is_not_monotone_is_flagged(effects):
    with pytest.warns(SteelWarning, match="not monotone"):
        found = thresholds(effects)
    assert (found.noec, found.loec, found.monotone, found.exceptions) == (1, 2, False, (10,))


def test_doses_go_by_their_own_order():
    assert thresholds((1, 0, 1), ("control", 10, 2, 5)).loec == 5
    assert thresholds((1, 0, 1), ("0", "10", "2", "5")).noec == "2"
    words = ["none", "low", "mid", "high"]
    assert thresholds((0, 1, 1), pd.Categorical(words, words, ordered=True)).loec == "mid"
    for labels in (words, pd.Categorical(words, words)):
        with pytest.raises(ValueError, match="numeric or ordered"):
            thresholds((0, 1, 1), labels)
    with pytest.raises(ValueError, match="control to be the lowest dose"):
        thresholds((0, 1, 1), control=2)
