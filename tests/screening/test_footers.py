"""Summary rows without labels go on arithmetic that no accident explains."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from recording import said
from screening.sheets import (
    CLEAN,
    SHEET,
    WIDE,
    assert_is_wide,
    long,
    single,
    summarised,
    with_footer,
)

from steelpy import Steel, SteelStudy, SteelWarning


@pytest.mark.parametrize(
    "statistics",
    [["mean", "std"], ["mean"], ["count", "mean", "sem"], ["sum"], ["mean", "min", "max"]],
)
@pytest.mark.parametrize("decimals", [1, 9])
def test_unlabelled_summary_rows_are_known_by_their_values(statistics, decimals):
    sheet = with_footer(WIDE, statistics, decimals).reset_index(drop=True)
    long = sheet.melt()
    for build in (
        lambda: Steel.from_samples(sheet),
        lambda: Steel(long["value"], long["variable"], "Control"),
        lambda: Steel.from_formula("value ~ variable", long, "Control"),
    ):
        with pytest.warns(SteelWarning, match="are summary rows, and are left out"):
            assert_is_wide(build())


def test_a_last_row_that_only_may_be_the_mean_is_kept():
    sheet = pd.DataFrame({0: [20.1, 29.3, 24.2, 24.5], 1: [31.0, 42.3, 39.9, 37.7]})
    sheet[2] = sheet[1] + 3
    with pytest.warns(SteelWarning, match="They are kept"):
        assert Steel.from_samples(sheet).fit(alpha=0.2).nobs == 12


def test_a_row_of_standard_deviations_alone():
    with pytest.warns(SteelWarning, match="equal the SD of those above .3 values. are"):
        assert_is_wide(Steel.from_samples(with_footer(WIDE, ["std"]).reset_index(drop=True)))


@pytest.mark.small_groups
def test_sorted_fractions_and_zeros_stay():
    survival = {
        0: [0.8, 0.8, 0.9, 1, 1, 1],
        1: [0.7, 0.8, 0.8, 1, 1, 1],
        2: [0.6, 0.6, 0.7, 1, 1, 1],
    }
    assert round(Steel.from_samples(survival).fit("less", method="exact").pvalue, 3) == 0.369
    growth = [[21, 22, 24, 23, 25, 0], [26, 28, 27, 29, 30, 0], [31, 33, 32, 35, 34, 0]]
    assert (
        round(Steel.from_samples(list(np.divide(growth, 100))).fit(method="exact").pvalue, 3)
        == 0.078
    )


def test_what_only_happens_to_equal_the_mean_stays():
    made_up = {dose: np.array([0, 7, 13, 20, 10]) + 3 * dose for dose in range(12)}
    sevenths = {0: [1, 2, 6, 3], 1: [2, 3, 7, 4], 2: [0, 4, 5, 3], 3: [1, 5, 6, 4]}
    for samples in (made_up, {dose: np.divide(x, 7) for dose, x in sevenths.items()}):
        assert said(partial(Steel.from_samples, samples))[0]._data.n_dropped == 0


@pytest.mark.parametrize("last", [6, "extra"])
def test_a_one_or_a_repeated_observation_proves_nothing(last):
    rng = np.random.default_rng(0)
    centres, (a, b) = 50 + rng.random(12) * 30, 0.8 + rng.random((2, 12)) * 0.4
    above = np.array([centres - a, centres + b, centres, centres + a, centres - b])
    for footer in (np.ones(12), centres):  # the SD to no decimals, and the very mean
        wide = pd.DataFrame([*above, footer], [1, 2, 3, 4, 5, last])
        assert said(partial(Steel.from_samples, wide))[0]._data.n_dropped == 0


def test_ragged_columns_have_padding_above_or_below_their_means():
    ragged = CLEAN.mask(CLEAN == 33.0)
    below = pd.concat([ragged, ragged.agg(["mean", "std"])], ignore_index=True)
    for wide in (
        below,
        pd.DataFrame({dose: x.dropna().reset_index(drop=True) for dose, x in below.items()}),
    ):
        model, (_,) = said(partial(Steel.from_samples, wide))
        assert (model.fit().nobs, model.fit().n_dropped) == (14, 6)


def test_unlabelled_rows_that_match_nothing_stay_with_a_warning():
    table = long(summarised(["mean", "sd", "percent", "spare"], "abcd"))
    model, messages = said(lambda: SteelStudy(table[["y"]], table["dose"]))
    assert (single(model).nobs, model._data.n_dropped) == (18, 9)
    assert "the mean, SD and percentage of the control" in messages[0]
    assert "(3 values) are kept" in messages[1]


@pytest.mark.parametrize("n_endpoints", [2, 1001])
@pytest.mark.parametrize("decimals", [None, 1, 0])
def test_one_result_whatever_stands_beside_an_endpoint(n_endpoints, decimals):
    table = long(summarised(["mean"], "a", decimals=2))
    endog = pd.DataFrame(np.random.default_rng(0).normal(size=(18, n_endpoints - 1)))
    endog["y"] = table["y"]
    study, messages = said(lambda: SteelStudy(endog, table["dose"], decimals=decimals))
    alone = said(lambda: Steel(table["y"], table["dose"], decimals=decimals))[0].fit()
    results = said(study.fit)[0]
    assert (results["y"].nobs, results[0].nobs, alone.nobs) == (15, 18, 15)
    assert results.pvalues.loc["y"].tolist() == pytest.approx(alone.pvalues.tolist())
    assert "summaries in other endpoints are kept" in messages[-1]


def test_a_few_faint_suspicions_among_many_endpoints_are_accidents():
    groups, rng = np.repeat([0, 1], 5), np.random.default_rng(0)
    study = SteelStudy(rng.normal(50, 10, (10, 3000)).round(), groups)
    assert study._data.findings
    assert not study._data.notes


def test_a_mean_and_sd_under_one_group_may_be_an_accident():
    Steel.from_samples({0: [*SHEET[0], 10.04, 0.43], 1: [*SHEET[10], 9, 8], 2: [*SHEET[30], 7, 9]})


@pytest.mark.parametrize("stale", SHEET.columns)
@pytest.mark.parametrize("rows", [["mean", "std"], ["count", "mean", "sem"]])
def test_unlabelled_summaries_of_which_one_is_stale(stale, rows):
    sheet = pd.concat([SHEET, SHEET.agg(rows).round(2)], ignore_index=True)
    sheet.loc[0, stale] += 1
    long = sheet.melt()
    with pytest.warns(SteelWarning, match="last rows of most groups"):
        assert Steel.from_samples(sheet).fit().nobs == sheet.size
    with pytest.warns(SteelWarning, match="last rows of most groups"):
        SteelStudy(long, "variable")
