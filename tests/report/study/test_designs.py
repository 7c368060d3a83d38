"""A study's table and plots with non-detects, strata, clusters and rows that were left out."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from steelpy import Steel, SteelStudy, SteelWarning

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
GGT = ["<0.1", "<0.1", "<0.1", 0.2, 0.4, "<0.1", 0.3, 0.5, 0.6, 0.9, 1.0, 1.2, 1.4, ">5", ">5"]
DOSE = np.repeat([0, 1, 2], 5)


def header_of(summary):
    return {row[i]: row[i + 1] for row in summary.tables[0].rows for i in (0, 2)}


@pytest.mark.parametrize("cells", [None, "mean_sd", "counts"])
def test_non_detects_show_medians(cells):
    results = SteelStudy(pd.DataFrame({"ggt": GGT}), DOSE).fit()
    summary = results.summary(cells=cells, percent=True)
    (row,) = summary.tables[1].rows
    assert [cell.split("\n")[1:] for cell in row[1:]] == [
        ["[<0.1, 0.20]"],
        ["[0.30, 0.60]"],
        ["[1.20, >5]"],
    ]
    assert row[1].startswith("<0.1\n")
    assert ("no mean" in summary.remarks[0]) == (cells == "mean_sd")
    frame = results.summary_frame()
    assert frame["median"].tolist() == ["<0.1", 0.5, 1.4]
    assert frame["mean"].isna().all()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1.2, 1.2, ">20", ">20"], [1.2, ">10.6", ">20"]),
        (["<0.1", "<0.1", 8, 12], ["<0.1", "<4.05", 9]),
        (["<1", 5, 7, ">=11"], ["<4", 6, ">=8"]),
        (["BLQ", 5, 7, "ALQ"], ["<5", 6, ">7"]),
        (["<1", "<1", ">5", ">5"], ["<1", "<1 to >5", ">5"]),
        (["<0", 4 / 9, 2 / 3, ">1.5"], ["<0.333334", 5 / 9, ">0.875"]),
        ([0, 0, 2 / 9, ">2"], [0, 1 / 9, ">0.666666"]),
    ],
)
def test_a_quartile_beside_a_non_detect_is_a_true_bound(values, expected):
    table, groups = pd.DataFrame({"y": values * 2}), np.arange(8) // 4
    results, columns = SteelStudy(table, groups).fit(), ["q1", "median", "q3"]
    for frame in (results.summary_frame(), results["y"].group_stats):
        assert frame[columns].iloc[1].tolist() == pytest.approx(expected)
    cell = results.summary(percent=True).tables[1].rows[0][2]
    assert ("%" in cell) != isinstance(expected[1], str)
    assert all(x in cell for x in expected if isinstance(x, str))


def test_a_median_that_is_a_bound_is_drawn_as_one():
    values = [1.2, 1.2, 1.2, "<1", 1.2, 1.2, ">20", ">20", "<1", "<1", ">20", ">20"]
    ax = Steel(pd.Series(values), np.arange(12) // 4).fit().plot_groups().axes[0]
    bars = [(x.get_ydata()[0], x.get_linestyle()) for x in ax.lines if x.get_linestyle() != ":"]
    assert bars == [(1.2, "-"), (10.6, "--")]
    assert ">10.6" in [text.get_text() for text in ax.texts]


def test_an_upper_limit_without_a_number_is_drawn_at_the_top():
    ax = Steel(pd.Series([1, 2, 3, 4, "ALQ", "ALQ"]), np.arange(6) // 3).fit().plot_groups().axes[0]
    assert ax.lines[1].get_ydata()[0] > 4


def test_measured_medians_beside_non_detects_have_a_percentage():
    summary = SteelStudy(pd.DataFrame({"ggt": GGT}), DOSE, 1).fit().summary(percent=True)
    assert "(280%)" in summary.as_text()


def test_non_detects_are_drawn_at_the_edges_of_a_numeric_axis():
    ax = Steel(pd.Series(GGT), DOSE).fit().plot_groups().axes[0]
    ticks = dict(zip((x.get_text() for x in ax.get_yticklabels()), ax.get_yticks(), strict=True))
    low, high = ticks.pop("<0.1"), ticks.pop(">5")
    assert_allclose(list(map(float, ticks)), list(ticks.values()))
    heights = np.concatenate([dots.get_offsets()[:, 1] for dots in ax.collections])
    measured = sorted(x for x in GGT if not isinstance(x, str))
    assert sorted(heights) == [low] * 4 + measured + [high] * 2
    assert [line.get_ydata()[0] for line in ax.lines[:3]] == [low, 0.5, 1.4]


def test_strata_are_pooled_in_the_cells_but_not_in_the_effects():
    day, dose = np.repeat([0, 1], 8), np.array([0] * 6 + [1] * 2 + [0] * 2 + [1] * 6)
    data = pd.DataFrame({"y": 100 * day + 20 * dose + np.arange(16) % 5, "g": dose, "day": day})
    results = SteelStudy.from_formula("y ~ g", data, strata="day").fit()
    single = Steel.from_formula("y ~ g", data, strata="day").fit()
    assert results.params.iloc[0, 0] == single.params[1] < 30
    assert results.relative_effects.iloc[0, 0] == single.relative_effects[1]
    assert_allclose(results.summary_frame()["mean"], data.groupby("g")["y"].mean())
    assert header_of(results.summary())["Strata:"] == "day"
    assert "within each day" in results.plot().axes[0].get_title().replace("\n", " ")
    summary = results.summary(percent=True)
    assert "within each day. A percentage of control would ignore" in " ".join(summary.remarks)
    assert "%" not in str(summary)
    assert results.summary_frame()["percent_of_control"].isna().all()


def test_n_counts_clusters():
    data = pd.DataFrame({"y": np.arange(36.0) ** 2, "g": np.arange(36) // 12})
    data["tank"] = np.arange(36) // 3 % 4
    summary = SteelStudy.from_formula("y ~ g", data, cluster="tank").fit().summary()
    assert header_of(summary)["Unit:"] == "tank (12 clusters of 36 rows)"
    assert summary.tables[1].headers[2] == "1\nn=4"
    assert "the median of its rows, and n counts these clusters" in " ".join(summary.remarks)


def test_the_medians_of_clustered_grades_are_counted():
    data = pd.DataFrame({"y": [0, 0, 0, 1, 1, 2, 2, 2], "g": np.arange(8) // 4, "test": "liver"})
    study = SteelStudy.from_formula("y ~ g", data, by="test", cluster=np.arange(8) // 2)
    summary = study.fit().summary()
    assert [row[1] for row in summary.tables[1].rows] == ["1/2", "1", "1", "0", "0"]
    assert summary.tables[1].rows[2][0] == "  median 0.5"
    assert "the clusters with a median above 0 / all clusters" in summary.remarks[0]
    assert "grade" not in str(summary)
    assert "the median of each cluster" in study.fit().plot().axes[0].get_title().replace("\n", " ")
    assert header_of(summary)["Unit:"].endswith("(4 clusters of 8 rows, summed over test)")


def test_a_row_of_clusters_says_what_it_counts():
    table = pd.DataFrame({"y": [1, 1, 1, 2, 2, 2, 3, 3]})
    summary = SteelStudy(table, np.arange(8) // 4, cluster=np.arange(8) // 2).fit().summary()
    assert summary.tables[1].rows[0][:2] == ("y (median above 1)", "1/2")


def test_the_short_key_promises_no_percentage_with_strata():
    table = pd.DataFrame(np.random.default_rng(0).normal(9, 1, (16, 30)))
    study = SteelStudy(table, np.arange(16) // 8, strata=np.arange(16) % 2)
    key = study.fit().summary(percent=True).tables[1].key
    assert key.startswith("Values are median [first quartile, third quartile]. ")


def test_dropped_rows_are_counted():
    study = SteelStudy(pd.DataFrame({"y": np.arange(8.0)}), [0, 0, 0, None, None, 1, 1, 1])
    assert header_of(study.fit().summary())["Rows dropped:"] == "2"


def test_the_header_does_not_deny_dropped_values():
    table = pd.DataFrame({"a": np.arange(8.0), "b": [np.nan, *range(7)]})
    assert "Rows dropped:" not in header_of(SteelStudy(table, np.arange(8) // 4).fit().summary())


def test_endpoints_of_text_share_one_note():
    words = ["CLEAR", "PALE", "NEG", "TRACE", "RED"]
    long = pd.DataFrame({"y": np.repeat([*words, 1], 4), "g": [0, 1] * 12})
    long["test"] = np.repeat(list("abcdef"), 4)
    notes = SteelStudy.from_formula("y ~ g", long, by="test").fit().summary().notes
    (note,) = (note for note in notes if note.startswith("Not tested"))
    assert note.startswith("Not tested statistically: a, b, c, d, e. The results have values")
    assert note.endswith(": 'CLEAR'; 'PALE'; 'NEG'; 'TRACE'; and others.")


def test_the_header_says_that_clusters_are_summed_over_the_levels_of_by():
    row = np.arange(32)
    data = pd.DataFrame({"a": row, "b": -row, "g": row // 16, "tank": row // 4, "sex": row % 2})
    summary = SteelStudy(data, "g", by="sex", cluster="tank").fit().summary()
    assert header_of(summary)["Unit:"] == "tank (16 clusters of 32 rows, summed over sex)"


def test_clustered_grades_take_the_lower_median_in_every_text():
    row = np.arange(24)
    grades = pd.Categorical.from_codes(row % 2 + row // 12, ["none", "mild", "severe"], True)
    data = pd.DataFrame({"lesion": grades, "g": row // 12, "tank": row // 2})
    for model in (Steel, SteelStudy):
        results = model.from_formula("lesion ~ g", data, cluster="tank").fit()
        summary = " ".join(results.summary().remarks)
        assert "lower median" in results.methods_text()
        assert summary.count("median") == summary.count("lower median") > 0


@pytest.mark.parametrize(("cells", "centre"), [(None, 0.5), ("mean_sd", 0.45)])
def test_the_survival_of_tanks_is_shown_as_a_rate(cells, centre):
    survivors = np.array([2] * 10 + [1] * 9 + [0])
    alive = (np.arange(2) < survivors[:, None]).ravel().astype(int)
    fish = pd.DataFrame({"alive": alive, "dose": np.arange(40) // 20, "tank": np.arange(40) // 2})
    study = SteelStudy.from_formula("alive ~ dose", fish, cluster="tank", aggregate="mean")
    results = study.fit("less")
    ((name, control, dosed),) = results.summary(cells=cells).tables[1].rows
    assert name == "alive"
    assert [float(x.replace("*", " ").split()[0]) for x in (control, dosed)] == [1, centre]
    assert "9/10" in results.summary(cells="counts").tables[1].as_text()


def fish_with_a_lesion(in_tank):
    """Three tanks of five to each of two groups, which is too few to find any effect."""
    row = np.arange(30)
    lesion = np.concatenate([np.zeros(15), in_tank * 3])
    return pd.DataFrame({"dose": row // 15, "tank": row // 5, "lesion": lesion, "y": row})


@pytest.mark.parametrize("model", [Steel, SteelStudy])
@pytest.mark.parametrize(
    ("in_tank", "words"),
    [([0, 0, 0, 2, 3], "rows differ, but all their medians are tied"), ([0] * 5, "All values are")],
)
def test_tied_medians_are_not_called_tied_values(model, in_tank, words):
    built = model.from_formula("lesion ~ dose", fish_with_a_lesion(in_tank), cluster="tank")
    with pytest.warns(SteelWarning) as caught:
        results = built.fit(method="exact")
    (warning,) = [str(w.message) for w in caught if words in str(w.message)]
    assert ('aggregate="mean_rank"' in warning) == any(in_tank)
    notes = " ".join(results.summary().notes)
    assert words in notes
    assert "aggregate=" not in notes


def test_the_methods_say_which_endpoints_describe_the_animals():
    fish, by_endpoint = fish_with_a_lesion([0, 0, 0, 2, 3]), {"lesion": "mean_rank"}
    study = SteelStudy.from_formula(
        "lesion + y ~ dose", fish, cluster="tank", aggregate=by_endpoint
    )
    assert "With mean ranks, descriptive statistics are of" in study.fit().methods_text()
