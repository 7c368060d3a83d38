"""What the cells, headings and footnotes of a study's table say."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from steelpy import SteelStudy
from steelpy._report.summary import Table

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
SAS_ZERO = 5.397605346934028e-79


def fitted(**endpoints):
    """Two equal groups, 0 and 1."""
    table = pd.DataFrame(endpoints)
    return SteelStudy(table, np.arange(len(table)) >= len(table) // 2, False).fit(alpha=1e-6)


def rows(summary, block=1):
    """Without the mark of doubt, which so small an alpha brings."""
    return [[cell.replace("?", "") for cell in row] for row in summary.tables[block].rows]


def cells(values, **options):
    return rows(fitted(y=values).summary(**options))[0][1:]


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    dose = np.tile(np.repeat([0, 10, 100], 6), 2)
    frame = pd.DataFrame({"sex": np.repeat(["F", "M"], 18), "dose": dose})
    frame["alt"] = rng.normal(40 + dose / 5, 6).round()
    frame["bun"] = rng.normal(16, 2, 36).round(1)
    frame["grade"] = pd.Categorical.from_codes(rng.integers(0, 3, 36), ["-", "\xb1", "+"], True)
    return frame


def test_the_kinds_of_cell():
    values = [10, 12, 14, 20, 30, 31, 35, 44]
    assert cells(values) == ["13.0\n[11.5, 15.5]", "33.0\n[30.8, 37.3]"]
    assert cells(values, cells="mean_sd") == ["14.0 \xb1 4.3", "35.0 \xb1 6.4"]
    assert cells(values, cells="mean_se") == ["14.0 \xb1 2.2", "35.0 \xb1 3.2"]
    assert cells(values, cells="mean_sd", percent=True)[1].endswith("\n(250%)")
    assert [x[-6:] for x in cells(values, percent=True)] == ["(100%)", "(254%)"]


@pytest.mark.parametrize("is_weighted", [False, True])
def test_the_frame_adds_means_sds_and_percentages(is_weighted, data):
    data.loc[[1, 7, 8], "bun"] = np.nan
    weights = np.arange(36) % 3 * is_weighted + 1
    study = SteelStudy(data, "dose", by="sex", freq_weights=weights if is_weighted else None)
    frame = (results := study.fit()).summary_frame()
    assert " ".join(frame) == (
        "n median q1 q3 z pvalue reject shift relative_effect method reason mean sd "
        "percent_of_control"
    )
    for name in ("alt", "bun"):
        expected = data.loc[data.index.repeat(weights)].groupby(["sex", "dose"])[name]
        found, means = frame.xs(name, level="endpoint"), expected.mean()
        assert_allclose(found[["mean", "sd"]], expected.agg(["mean", "std"]))
        assert_allclose(found["percent_of_control"], 100 * means / means.iloc[::3].repeat(3).values)
    assert frame.xs("grade", level="endpoint").iloc[:, -3:].isna().all(axis=None)
    spread = rows(results.summary(cells="mean_se"), 2)[1][3].split()[2].rstrip("*\u2191\u2193")
    assert float(spread) == pytest.approx(expected.sem()["M", 100], abs=0.005)


@pytest.mark.parametrize(
    "control",
    [[0, 0, 0], [-2, 0.03, 2], [-1.5, -2, -3], [0.1, 0.2, -0.3], [SAS_ZERO] * 3, [np.inf] * 3],
)
def test_no_percentage_of_a_control_that_is_not_above_zero(control):
    results = fitted(y=[*control, 7.5, 8, 9])
    summary = results.summary(cells="mean_sd", percent=True)
    assert "%" not in str(summary.tables[1])
    assert "the control's is clearly above 0" in summary.remarks[0]
    assert results.summary_frame()["percent_of_control"].isna().all()


@pytest.mark.parametrize("weights", [None, [1] * 9])
def test_a_percentage_needs_one_sign_and_a_clear_control(weights):
    table = pd.DataFrame({"loss": [9, 10, 11, -4, -5, -6, 0, 0, 0], "gain": [-1, 20, 20] * 3})
    table["skewed"], table["noise"] = [0, 0, 9, 6, 6, 6, 3, 3, 3], [-2, 0.03, 2] + [2] * 6
    frame = SteelStudy(table, np.arange(9) // 3, freq_weights=weights).fit().summary_frame()
    expected = [100, np.nan, 0, 100, 100, 100, 100, 200, 100, *[np.nan] * 3]
    assert_allclose(frame["percent_of_control"], expected)


def test_float_doses_have_no_idle_decimal():
    study = SteelStudy(pd.DataFrame({"y": np.arange(9.0)}), np.repeat([0, 0.5, 1000], 3))
    headers = study.fit().summary().tables[1].headers
    assert [x.split()[0] for x in headers[1:]] == ["0", "0.5", "1000"]


def test_what_has_no_mean_or_no_spread_says_so():
    summary = fitted(a=[7, 8, 9, 9, 12, np.inf], b=[7, np.nan, np.nan, 8, 9, 10]).summary(
        cells="mean_sd"
    )
    assert rows(summary) == [
        ["a", "8.0\n[7.5, 8.5]", "12.0\n[10.5, inf]"],
        ["b", "7.0\nn=1", "9.0 \xb1 1.0"],
    ]
    for words in ("for b, mean \xb1 SD", "infinite values", "single observation"):
        assert words in summary.remarks[0]


def test_durations_are_in_seconds_and_never_grades():
    summary = fitted(wait=pd.to_timedelta([0, 1, 2, 1, 2, 3], "s")).summary(cells="mean_sd")
    assert rows(summary) == [["wait (seconds)", "1.0 \xb1 1.0", "2.0 \xb1 1.0"]]


@pytest.mark.parametrize(
    ("values", "median"),
    [
        ([32, 33, 70, 71], "32.5"),
        ([1020, 1149, 1200, 1300], "1085"),
        ([0.27, 0.22, 0.19, 0.25], "0.245"),
        (np.float32([0.27, 0.22, 0.19, 0.25]), "0.245"),
        ([1.021, 1.014, 1.03, 1.019], "1.018"),
        ([1.98, 2.19, 2.33, 0.9876], "2.085"),
        ([np.pi, np.e, 2**0.5, 3**0.5], "2.930"),
        ([1e5 + 1e-4, 1e5 + 3e-4, 1e5 + 5e-4, 1e5 + 7e-4], "100000.00020"),
        ([0.003, 0.005] * 5 + list(range(100, 110)), "0.0040"),
        ([SAS_ZERO] * 4, "0"),
        ([SAS_ZERO, SAS_ZERO, 0.25, 0.5], "0.000"),
        ([1e-20, 3e-20, 4e-20, 5e-20], "2.000e-20"),
    ],
)
def test_decimals_come_from_the_data(values, median):
    assert cells(values)[0].split()[0] == median


def test_an_endpoint_reads_alike_in_every_by_level():
    long = pd.DataFrame({"y": [30, 32, 40, 42, 30.1, 31.4, 40.2, 41.7], "g": [0, 0, 1, 1] * 2})
    long = long.assign(sex=list("FFFFMMMM"), test="ALT")
    summary = SteelStudy.from_formula("y ~ g", long, by=["sex", "test"]).fit().summary()
    assert [rows(summary, i)[0][1].split()[0] for i in (1, 2)] == ["31.00", "30.75"]


def test_a_finding_in_few_animals_shows_its_counts():
    study = SteelStudy(pd.DataFrame({"y": [0] * 56 + [1, 2, 2, 3]}), np.arange(60) // 20)
    summary = study.fit("greater", method="exact").summary(percent=True)
    assert rows(summary) == [
        ["y", "0/20", "0/20", "4/20*\u2191"],
        ["  grade 0", "20", "20", "16"],
        ["  grade 1", "0", "0", "1"],
        ["  grade 2", "0", "0", "2"],
        ["  grade 3", "0", "0", "1"],
    ]
    assert "%" not in str(summary)


@pytest.mark.parametrize(
    ("values", "row"),
    [
        ([False, False, True, True, True, False], ["y", "1/3", "2/3"]),
        ([True, True, True, True, True, False], ["y", "3/3", "2/3"]),
        ([1, 1, 2, 1, 3, 5], ["y (above grade 1)", "1/3", "2/3"]),
        ([1, 1, 1, 0, 2, 2], ["y (above grade 0)", "3/3", "2/3"]),
        ([0, 0, -1, 0, -2, 2], ["y", "", ""]),
        ([0, 0, 0, 0, 7, 40], ["y", "0/3", "2/3"]),
        ([SAS_ZERO, SAS_ZERO, 1, SAS_ZERO, 2, 2], ["y", "1/3", "2/3"]),
        (pd.Categorical(list("aabbcc"), list("abc"), True), ["y", "1/3", "3/3"]),
        (pd.Categorical(list("abbc"), list("abc"), True), ["y", "1/2", "2/2"]),
        (pd.Categorical(list("abbbcc"), list("abc"), True), ["y (above a)", "2/3", "3/3"]),
        (pd.Categorical([1, 1, 2, 2, 2, 3], range(5), True), ["y (above grade 0)", "3/3", "3/3"]),
        (pd.Categorical([0, 0, -1, 0, 1, 1], [-1, 0, 1], True), ["y", "", ""]),
    ],
)
def test_a_row_says_what_it_counts_unless_that_is_the_affected(values, row):
    summary = fitted(y=values).summary()
    assert rows(summary)[0] == row
    assert ("affected" in summary.remarks[0]) == (row[0] == "y" and row[1] != "")


def test_scales_that_differ_are_named():
    zero, one = [0, 1, 2, 2], [1, 1, 2, 3]
    summary = fitted(a=zero, b=one, c=zero, all=[True] * 4, none=[0] * 4).summary()
    assert "above 0) / the number examined, unless the row says" in summary.remarks[0]
    assert rows(summary)[-2:] == [["all", "2/2", "2/2"], ["none", "0/2", "0/2"]]
    found = rows(fitted(b=one, normal=[1] * 4).summary())
    assert found[-2] == ["normal (above grade 1)", "0/2", "0/2"]


@pytest.mark.parametrize(
    "values", [[141, 142, 141, 143], [3, 4, 4, 5], [0, 3, 6, 9], [0, 0.5, 1, 1], [1, 1, 1, 1]]
)
def test_measurements_are_not_grades(values):
    assert "[" in cells(values)[0]


def test_weights_count_in_the_grades():
    study = SteelStudy(pd.DataFrame({"y": [0, 2, 0, 2]}), [0, 0, 1, 1], freq_weights=[9, 1, 4, 6])
    assert [row[1] for row in rows(study.fit().summary())] == ["1/10", "9", "1"]


def test_cells_by_endpoint_and_their_fallbacks(data):
    results = SteelStudy(data, "dose", by="sex").fit()

    def signs(cells):
        found = rows(results.summary(cells=cells))[:3]
        return "".join(next(c for c in "[/\xb1" if c in row[1]) for row in found)

    assert signs(None) == signs("counts") == "[[/"
    assert signs("mean_sd") == "\xb1\xb1/"
    assert signs({"bun": "mean_se", "grade": "median"}) == "[\xb1["
    mixed = results.summary(cells={"alt": "mean_sd", "bun": "mean_se"})
    assert "mean \xb1 SD; for bun, mean \xb1 SE." in mixed.remarks[0]
    assert "\n  \xb1 " in mixed.as_text()  # a grade, which is a label
    assert cells([0, 1, 2, 3], cells="mean_sd")[0] == "0.5 \xb1 0.7"
    assert cells([2, 3, 3, 4], cells="counts") == ["1/2", "2/2"]
    long = data.melt(["sex", "dose"], ["alt", "bun"], var_name="test")
    results = SteelStudy.from_formula("value ~ dose", long, by=["sex", "test"]).fit()
    assert signs({"bun": "mean_sd"}) == signs({"value": "mean_sd", "alt": "median"}) == "[\xb1"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": "mean"}, "cells must be one of 'median'.*Did you mean 'mean_sd'"),
        ({"cells": ["median"]}, "or a mapping"),
        ({"cells": {"ALT": "median"}}, "not an endpoint.*Did you mean 'alt'"),
        ({"cells": {"alt": "sd"}}, r"cells\['alt'\] must be one of"),
        ({"cells": {"bun": "counts"}}, "'bun' cannot be shown as counts"),
        ({"percent": "yes"}, "percent must be True or False"),
    ],
)
def test_bad_options(options, message, data):
    with pytest.raises(ValueError, match=message):
        SteelStudy(data, "dose", by="sex").fit().summary(**options)


def test_n_stands_once_and_again_where_it_differs(data):
    data["ast"] = data["alt"].mask(data.index == 6)
    table = SteelStudy(data, "dose", by="sex").fit().summary().tables[1]
    assert table.spanner == "dose"
    assert table.headers == ("endpoint", "0 (control)\nn=6", "10\nn=6", "100\nn=6")
    assert [cell[-3:] for row in table.rows for cell in row if "n=" in cell] == ["n=5"]
    assert table.rows[-1][2].endswith("n=5")


def test_a_by_level_has_only_its_own_doses_and_endpoints(data):
    data.loc[(data["sex"] == "M") & (data["dose"] == 100), "dose"] = 300
    data["testis"], data["lost"] = data["alt"].where(data["sex"] == "M"), np.nan
    results = SteelStudy(data.drop(columns="grade"), "dose", by="sex").fit()
    header, females, males = (summary := results.summary()).tables
    assert [x.headers[3:] for x in (females, males)] == [("100\nn=6",), ("300\nn=6",)]
    assert [row[0] for row in females.rows] == ["alt", "bun", "lost"]
    assert [row[0] for row in males.rows] == ["alt", "bun", "testis", "lost"]
    assert header.rows[0][1] == "5 of 7"
    assert "testis" not in " ".join(summary.notes)
    assert "Not tested statistically: lost (F); lost (M)." in " ".join(summary.notes)
    assert len(results.plot().axes[0].get_yticklabels()) == 7


@pytest.mark.parametrize("kind", ["median", "mean_sd", "counts"])
def test_plain_text_is_ascii_and_narrow(kind):
    groups = np.repeat(np.arange(7), 10)
    noise = np.random.default_rng(0).normal(size=70)
    table = pd.DataFrame({"up": noise + groups, "down": noise - groups, "grade": groups // 3})
    text = SteelStudy(table, groups).fit().summary(cells=kind, percent=True).as_text()
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 100
    assert text.count("endpoint  ") == 1
    assert "** up" in text
    assert "** down" in text


def test_a_table_pickled_without_a_spanner_still_prints():
    table = Table(("endpoint", "0"), (("alt", "41.00 (n=8)\n[37.00, 42.00]"),), "lc", "sex = F")
    old = replace(table)
    del old.__dict__["spanner"]
    restored = pickle.loads(pickle.dumps(old))
    assert restored == table
    for kind in ("text", "html", "latex", "markdown", "csv"):
        assert "41.00 (n=8)" in getattr(restored, f"as_{kind}")()


def test_cells_stay_under_their_dose_when_the_control_is_the_last_level():
    groups = np.repeat(["Vehicle", "3 mg", "10 mg"], [4, 2, 3])
    table = pd.DataFrame({"y": [7, 7, 9, 9, 10, 14, 20, 23, 26], "g": [0, 0, 0, 0, 1, 0, 1, 1, 1]})
    summary = SteelStudy(table, groups, "Vehicle").fit(alpha=1e-6).summary(cells={"y": "mean_se"})
    assert summary.tables[1].headers[1:] == ("Vehicle (control)\nn=4", "3 mg\nn=2", "10 mg\nn=3")
    assert rows(summary) == [
        ["y", "8.0 \xb1 0.6", "12.0 \xb1 2.0", "23.0 \xb1 1.7"],
        ["g", "0/4", "1/2", "3/3"],
    ]


def test_the_n_of_a_column_is_the_commonest_among_the_measurements():
    whole, short, grade = [7.5, 8, 9, 10, 11, 12], [np.nan, 8, 9, 10, 11, 12], [0, 0, 1, 1, 1, 1]
    summary = fitted(a=whole, b=short, c=short, d=grade, e=grade).summary()
    assert summary.tables[1].headers[1].endswith("n=2")
    assert [row[1].endswith("n=3") for row in rows(summary)] == [True] + [False] * 4


def test_a_mean_that_rounds_to_zero_has_no_sign():
    assert cells([-1, *[0] * 29, *range(30)], cells="mean_sd")[0] == "0.0 \xb1 0.2"


def test_a_fallback_in_one_by_level_is_named_with_it(data):
    data.loc[35, "alt"] = np.inf
    summary = SteelStudy(data, "dose", by="sex").fit().summary(cells="mean_sd")
    assert "SD; for alt (M), median" in summary.remarks[0]


def test_a_yes_or_no_finding_has_a_mean_only_by_a_mapping():
    results = fitted(found=[1, 0, 0, 0, 0, 1, 1, 1, 1, 1], never=[0] * 10)
    found, never = rows(results.summary(cells="mean_sd", percent=True))
    assert (found[1:], never[1:]) == (["1/5", "5/5"], ["0/5", "0/5"])
    assert rows(results.summary(cells={"found": "mean_sd"}))[0][2] == "1.0 \xb1 0.0"


def test_a_measurement_that_is_always_zero_keeps_its_mean():
    results = fitted(alt=[10, 12, 14, 20, 30, 31], basophils=[0] * 6)
    assert "\xb1" in rows(results.summary(cells="mean_sd"))[1][1]
