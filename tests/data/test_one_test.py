"""One test's samples, and the warning about round-off that hides ties."""

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelWarning


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_round_off_that_hides_ties(dtype):
    rng = np.random.default_rng(0)
    pre, change = rng.normal(70, 10, 40).round(1), rng.normal(0, 0.5, 40).round(1)
    data = pd.DataFrame({"pre": pre, "post": (pre + change).round(1)}, dtype=dtype).assign(
        g=[0, 1] * 20
    )
    with pytest.warns(SteelWarning, match="round-off.*decimals=1"):
        Steel.from_formula("I(post - pre) ~ g", data)
    mended = Steel.from_formula("I(post - pre) ~ g", data, decimals=1)
    assert mended.fit().pvalue == Steel(change, data["g"]).fit().pvalue


def test_round_off_without_a_decimal_grid():
    means = np.random.default_rng(0).normal(size=(60, 3)).round(1).mean(axis=1)
    with pytest.warns(SteelWarning, match="decimals=10"):
        Steel(means, [0, 1] * 30)


@pytest.mark.slow
def test_continuous_values_are_not_round_off(recwarn):
    rng = np.random.default_rng(0)
    for n in (10, 300, 1_000_000):
        noise = rng.normal(size=n)
        for y in (
            noise,
            noise.astype("f4"),
            1e12 + noise,
            np.exp(12 * noise),
            noise * 1e-12,
            (noise + 1000).astype("f4"),
        ):
            Steel(y, np.arange(n) % 2)
    assert not recwarn.list


def test_whole_numbers_are_not_round_off(recwarn):
    Steel([10**13, 10**13 + 1, 5 * 10**13, 9 * 10**13], [0, 1, 0, 1])
    assert not recwarn.list


@pytest.mark.small_groups
def test_groups_of_one():
    results = Steel([1, 2, 3], [0, 1, 2]).fit("greater", method="exact")
    assert results.pvalues.tolist() == pytest.approx([2 / 3, 2 / 3])
    assert results.params.tolist() == [1, 2]
