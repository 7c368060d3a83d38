"""`summary(cells=...)` for one test."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from steelpy import Steel, SteelDwass, SteelStudy

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")

DOSE = np.repeat([0, 10, 3], [8, 6, 10])
VALUES = np.random.default_rng(0).normal(5 - DOSE, 2).round(1)


def fits(values=VALUES, **design):
    model = Steel(values, DOSE, **design)
    return model.fit(), model.fit_trend(), SteelDwass(values, DOSE, **design).fit()


@pytest.mark.parametrize(("cells", "spread"), [("mean_sd", "std"), ("mean_se", stats.sem)])
def test_the_means_are_those_of_pandas_and_of_a_study(cells, spread):
    by_dose = pd.Series(VALUES).groupby(DOSE).agg(["mean", spread]).to_numpy()
    study = SteelStudy(VALUES[:, None], DOSE).fit().summary(cells=cells).tables[1].rows[0]
    for results in fits():
        table = results.summary(cells=cells).tables[-1]
        assert table.headers[1:] == ("n", f"mean \u00b1 {cells[-2:].upper()}")
        printed = [row[2] for row in table.rows]
        numbers = [list(map(float, cell.split(" \u00b1 "))) for cell in printed]
        np.testing.assert_allclose(numbers, by_dose, atol=0.00501)
        assert all(map(str.startswith, study[1:], printed))
        assert results.summary(cells=cells).as_text().isascii()
        assert results.summary(cells="median") == results.summary()


def test_the_rows_are_in_the_order_of_the_doses():
    model = Steel.from_samples({"0 mg": [1, 3], "30 mg": [7, 9], "1 mg": [4, 6]})
    rows = model.fit().summary(cells="mean_se", digits=0).tables[-1].rows
    assert [(row[0], row[2][0]) for row in rows] == [("0 mg", "2"), ("1 mg", "5"), ("30 mg", "8")]


def test_digits_weights_and_a_group_of_one():
    model = Steel([1, 2, 4, 7], [0, 0, 0, 1], freq_weights=[2, 1, 1, 1])
    summary = model.fit().summary(cells="mean_se", digits=3)
    assert [row[2] for row in summary.tables[-1].rows] == ["2.000 \u00b1 0.707", "7.000"]
    assert "A single observation has no spread." in " ".join(summary.remarks)


@pytest.mark.parametrize(
    "values",
    [
        pd.Categorical.from_codes(np.arange(24) % 3, list("abc"), ordered=True),
        ["<1", *range(2, 25)],
        [np.inf, *range(2, 25)],
    ],
)
def test_a_response_without_a_mean_keeps_its_median_and_says_so(values):
    summary = Steel(values, DOSE).fit_trend().summary(cells="mean_sd")
    assert summary.tables[-1].headers[2] == "median"
    assert "there is no mean, so the median is shown" in " ".join(summary.remarks)


def test_clusters_are_described_by_their_own_values_and_mean_ranks_by_the_rows():
    tank = np.arange(24) // 2
    for aggregate, values in (
        ("mean", VALUES[:8].reshape(4, 2).mean(axis=1)),
        ("mean_rank", VALUES[:8]),
    ):
        results = Steel(VALUES, DOSE, cluster=tank, aggregate=aggregate).fit()
        cell = results.summary(cells="mean_se", digits=4).tables[-1].rows[0][-1]
        assert cell == f"{values.mean():.4f} \u00b1 {stats.sem(values):.4f}"


@pytest.mark.parametrize(
    ("cells", "message"), [("mean", "mean_sd"), ("counts", "median"), ({}, "one of")]
)
def test_other_cells_are_refused(cells, message):
    for results in fits():
        with pytest.raises(ValueError, match=message):
            results.summary(cells=cells)
