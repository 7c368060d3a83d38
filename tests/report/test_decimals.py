"""`digits=`, and the default decimals of cluster means."""

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelDwass, SteelStudy

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
CONTROL = np.array([10.111, 11.222, 12.333, 13.444, 14.555, 15.666, 16.777])
VALUES = np.r_[CONTROL, CONTROL + 20.004]
GROUPS = np.repeat([0, 1], 7)


def column(table, header):
    return [row[table.headers.index(header)] for row in table.rows]


def study_cells(summary):
    return {row[0]: row[1] for row in summary.tables[1].rows}


@pytest.fixture(scope="module")
def single_fits():
    model = Steel(VALUES, GROUPS)
    return model.fit(), SteelDwass(VALUES, GROUPS).fit(), model.fit_trend()


@pytest.fixture(scope="module")
def study():
    return SteelStudy(pd.DataFrame({"alt": VALUES, "bun": VALUES / 10}), GROUPS).fit()


@pytest.mark.parametrize(
    ("digits", "median", "shift"),
    [(0, "13", "20"), (np.int64(2), "13.44", "20.00"), (4, "13.4440", "20.0040")],
)
def test_digits_change_only_the_values_of_the_response(single_fits, digits, median, shift):
    for results in single_fits:
        summary, default = results.summary(digits=digits), results.summary()
        assert column(summary.tables[-1], "median")[0] == median
        assert summary.tables[0] == default.tables[0]
        for header in summary.tables[1].headers:
            cells = column(summary.tables[1], header)
            if header == "shift":
                assert cells == [shift]
            elif header in ("lower", "upper"):
                assert len(cells[0].partition(".")[2]) == digits
            else:
                assert cells == column(default.tables[1], header)


def test_ratios_keep_their_decimals(single_fits):
    results = single_fits[0]
    default = results.summary(scale="ratio")
    assert results.summary(scale="ratio", digits=0).tables[1] == default.tables[1]


def test_evidence_of_an_effect_is_never_rounded_to_zero():
    summary = Steel(VALUES / 1000, GROUPS).fit().summary(digits=1)
    assert column(summary.tables[1], "shift") == column(summary.tables[1], "lower") == ["0.02"]
    assert "A row has more decimals" in " ".join(summary.remarks)
    summary = SteelStudy(pd.DataFrame({"y": VALUES / 1000}), GROUPS).fit().summary(digits=1)
    assert "by less than its decimals show: y." in " ".join(summary.notes)


def test_limits_of_detection_and_grades_are_not_rounded():
    values = ["<0.25"] * 4 + ["1.26", "2.26", "3.26"] + list(map(str, CONTROL))
    groups_table = Steel(values, GROUPS).fit().summary(digits=0).tables[-1]
    assert column(groups_table, "median") == ["<0.25", "13.44"]
    grades = pd.Categorical([0.5] * 7 + [1.5] * 7, ordered=True)
    groups_table = Steel(grades, GROUPS).fit().summary(digits=0).tables[-1]
    assert column(groups_table, "median") == ["0.5", "1.5"]


def test_a_study_takes_digits_for_all_or_by_endpoint(study):
    assert study_cells(study.summary(digits=1)) == {
        "alt": "13.4\n[11.8, 15.1]",
        "bun": "1.3\n[1.2, 1.5]",
    }
    by_endpoint = study_cells(study.summary(digits={"alt": 0}, cells="mean_sd"))
    assert by_endpoint["alt"] == "13 \xb1 2"
    assert by_endpoint["bun"] == study_cells(study.summary(cells="mean_sd"))["bun"]


@pytest.mark.parametrize("digits", [-1, 21, 1.5, True, "2", [1], np.nan])
def test_bad_digits_are_refused(single_fits, study, digits):
    for results in (*single_fits, study):
        with pytest.raises(ValueError, match="digits is the number of decimals"):
            results.summary(digits=digits)
    with pytest.raises(ValueError, match=r"digits\['alt'\] is the number of decimals"):
        study.summary(digits={"alt": digits})


def test_a_mapping_must_name_the_endpoints_of_a_study(single_fits, study):
    with pytest.raises(ValueError, match="digits names 'ALT', which is not an endpoint"):
        study.summary(digits={"ALT": 1})
    with pytest.raises(ValueError, match="digits is the number of decimals"):
        single_fits[0].summary(digits={"y": 1})


def test_cluster_means_have_four_digits():
    eggs = np.random.default_rng(0).integers(10, 40, 84)
    data = pd.DataFrame({"eggs": eggs, "dose": np.arange(84) // 42, "tank": np.arange(84) // 6})
    means = eggs.reshape(2, 7, 6).mean(axis=2)
    median = f"{np.median(means[0]):.2f}"
    shift = f"{np.median(np.subtract.outer(means[1], means[0])):.2f}"
    design = {"cluster": "tank", "aggregate": "mean"}
    summary = Steel.from_formula("eggs ~ dose", data, **design).fit().summary()
    assert column(summary.tables[-1], "median")[0] == median
    assert column(summary.tables[1], "shift") == [shift]
    summary = SteelStudy.from_formula("eggs ~ dose", data, **design).fit().summary()
    assert study_cells(summary)["eggs"].startswith(f"{median}\n")


def effect_cells(summary):
    return list(
        zip(*(column(summary.tables[1], x) for x in ("shift", "lower", "upper")), strict=True)
    )


def test_a_wide_interval_is_never_printed_as_zero_to_zero():
    control = [0.41, 0.43, 0.44, 0.46, 0.47, 0.49]
    summary = (
        Steel.from_samples(
            {
                0: control,
                1: [0.2, 0.25, 0.3, 0.45, 0.48, 0.5],
                10: [0.11, 0.13, 0.14, 0.16, 0.17, 0.19],
            }
        )
        .fit()
        .summary(digits=0)
    )
    assert effect_cells(summary)[0][1:] == ("-0.24", "0.06")
    assert "where a bound or a significant shift would round to 0." in " ".join(summary.remarks)
    results = Steel.from_samples({0: control, 1: [0.37, 0.39, 0.42, 0.44, 0.45, 0.47]}).fit("less")
    assert effect_cells(results.summary(digits=1))[0][1:] == ("-inf", "0.01")


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize("digits", [0, 1, 2])
def test_only_a_bound_of_zero_is_printed_as_zero(alternative, digits):
    values = np.random.default_rng(digits).normal(size=48).round(2) / 4
    results = Steel(values, np.arange(48) // 8).fit(alternative)
    printed = np.array(effect_cells(results.summary(digits=digits)), dtype=float)[:, 1:]
    assert (np.sign(printed) == np.sign(results.conf_int().to_numpy().round(12))).all()


def test_a_shift_that_is_not_significant_may_round_to_zero():
    summary = Steel(np.r_[CONTROL, CONTROL + 0.01], GROUPS).fit().summary(digits=0)
    assert effect_cells(summary) == [("0", "-3", "3")]
    assert "more decimals" not in " ".join(summary.remarks)


def test_a_shift_has_the_decimals_of_its_bounds_by_default():
    values = np.random.default_rng(1).normal(50, 9, 40).round(4)
    results = SteelDwass(values, np.arange(40) // 10).fit()
    cells = np.array(effect_cells(results.summary()))
    assert len({len(cell.partition(".")[2]) for cell in cells.ravel()}) == 1
    exact = results.summary_frame()[["shift", "lower", "upper"]].to_numpy()
    assert np.abs(cells.astype(float) - exact).max() < 0.51e-4


@pytest.mark.parametrize(
    ("control", "digits", "quartiles"),
    [
        (["<0.12"] * 2 + [0.13, 0.13, 0.14, 0.14], 1, ("<0.13", "0.13", "0.14")),
        (["<0.12"] * 2 + [0.13, 0.13, 0.14, 0.14], 3, ("<0.123", "0.130", "0.138")),
        (["<0.12"] * 3 + [0.13, 0.13, 0.14], 3, ("<0.12", "<0.125", "0.130")),
        ([0.31, 0.31, 0.34, 0.34] + [">0.35"] * 2, 0, ("0.32", "0.34", ">0.34")),
        (["<LOD"] * 2 + [0.13, 0.13, 0.14, 0.14], 1, ("<0.2", "0.1", "0.1")),
    ],
)
def test_digits_keep_the_decimals_of_a_limit_and_round_bounds_outwards(control, digits, quartiles):
    values = pd.Series([*control, 0.13, 0.13, 0.14, 0.14, 0.14, 0.3], dtype=object)
    groups = np.repeat([0, 1], 6)
    q1, median, q3 = quartiles
    model = Steel(values, groups)
    for results in (model.fit(), model.fit_trend()):
        assert results.summary(digits=digits).tables[-1].rows[0][2:] == (median, q1, q3)
    summary = SteelStudy(values.to_frame("y"), groups).fit().summary(digits=digits)
    assert study_cells(summary)["y"] == f"{median}\n[{q1}, {q3}]"


def test_a_study_by_default_prints_no_detected_value_below_the_limit():
    large = list(1000 + np.pi * np.arange(9))
    values = pd.Series(["<0.125", 0.126, 0.126, 0.126, 900.0, 901.0, 902.0, *large], dtype=object)
    summary = SteelStudy(values.to_frame("y"), [0] * 7 + [1] * 9).fit().summary()
    assert study_cells(summary)["y"] == "0.126\n[0.126, 900.500]"
