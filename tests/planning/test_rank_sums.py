"""Critical rank sums, against printed values, enumeration and the verdicts of a fit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import ALTERNATIVES, all_statistics

from steelpy import Steel, SteelWarning, critical_values


def test_known_critical_values():
    table = critical_values([8] * 5, alternative="less")
    assert table["lower"].tolist() == [47] * 4
    assert_allclose(table["size"], 0.0466650, atol=5e-8)
    assert table["upper"].isna().all()
    assert critical_values([8] * 5, alternative="greater")["upper"].tolist() == [8 * 17 - 47] * 4
    assert critical_values([6] * 3, alternative="less")["lower"].tolist() == [26, 26]
    printed = critical_values([6] * 3, alpha=0.06, alternative="less").iloc[0]
    assert (printed["lower"], round(printed["size"], 4)) == (27, 0.0587)


@pytest.mark.parametrize("all_pairs", [False, True])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_size_is_the_enumerated_rejection_rate(alternative, all_pairs):
    sizes = np.array([4, 3, 4])
    table = critical_values(sizes, 0.25, alternative, all_pairs=all_pairs)
    n = sizes[table.index.get_level_values(-1)]
    sums = all_statistics(np.split(np.arange(11), [4, 7]), all_pairs).T + n * (n + 1) / 2
    rejects = (sums <= table["lower"].to_numpy()) | (sums >= table["upper"].to_numpy())
    assert table["size"].iloc[0] == pytest.approx(rejects.any(axis=1).mean())
    assert table["size"].iloc[0] <= 0.25


@pytest.mark.parametrize(
    "method", [pytest.param("exact", marks=pytest.mark.slow), "asymptotic", "simulated"]
)
def test_critical_values_decide_as_fit_does(method):
    rng, sizes = np.random.default_rng(0), [7, 4, 6]
    table = critical_values(sizes, 0.1, method=method, n_resamples=2000, rng=1)
    for _ in range(40):
        model = Steel.from_samples(
            [rng.normal(d, size=n) for d, n in zip([0, 1.5, -1.2], sizes, strict=True)]
        )
        results = model.fit(method=method, alpha=0.1, n_resamples=2000, rng=1)
        by_table = (results.ranksums <= table["lower"]) | (results.ranksums >= table["upper"])
        assert_array_equal(by_table, results.reject)


def test_where_nothing_can_be_rejected_it_says_so():
    with pytest.warns(SteelWarning, match="nothing can be rejected"):
        table = critical_values([3, 3, 3])
    assert table[["lower", "upper"]].isna().all(axis=None)
    assert (table["size"] == 0).all()
