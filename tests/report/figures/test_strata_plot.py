"""The plot of groups with strata."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose
from report_helpers import assert_legible

from steelpy import Steel, SteelDwass

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def experiment(n_days, n=3):
    """The days differ far more than the doses do."""
    rng = np.random.default_rng(0)
    day = np.repeat(np.arange(n_days), 3 * n)
    dose = np.tile(np.repeat([0, 1, 2], n), n_days)
    y = 30 + rng.normal(0, 5, n_days)[day] + dose + rng.normal(size=len(day))
    return pd.DataFrame({"y": y.round(1), "dose": dose, "day": day})


def plot(data, ax=None, model=Steel, **options):
    results = model.from_formula("y ~ dose", data, strata="day", **options).fit()
    return results.plot_groups(ax).axes[0]


def median_lines(ax):
    return [line for line in ax.lines if line.get_marker() in list("os^DvPX<>*")]


def plotted_medians(ax):
    return [line.get_ydata() for line in median_lines(ax)]


def look_in_grey(line):
    return line.get_marker(), line.get_fillstyle(), line.get_markerfacecolor() == "white"


@pytest.mark.parametrize("n_days", [3, 8, pytest.param(40, marks=pytest.mark.slow)])
def test_each_stratum_has_its_own_marker_colour_and_medians(n_days):
    data = experiment(n_days)
    ax = plot(data)
    lines = median_lines(ax)
    assert_allclose(plotted_medians(ax), data.pivot_table("y", "day", "dose", "median"))
    assert len(set(map(look_in_grey, lines))) == n_days
    assert len({to_hex(line.get_color()) for line in lines}) == n_days

    legend = ax.get_legend()
    assert legend.get_title().get_text() == "day"
    assert [text.get_text() for text in legend.get_texts()] == list(map(str, range(n_days)))
    for day, line in enumerate(lines):
        handle = legend.legend_handles[day]
        dots = ax.collections[day]
        assert look_in_grey(handle) == look_in_grey(line)
        assert to_hex(handle.get_color()) == to_hex(line.get_color())
        assert to_hex(dots.get_facecolor()[0]) == to_hex(line.get_color())
        expected = data[data["day"] == day].sort_values(["dose", "y"])
        assert_allclose(dots.get_offsets()[:, 1], expected["y"])
        assert_allclose(dots.get_offsets()[:, 0].round(), expected["dose"])
    assert_legible(ax.figure)


def test_medians_follow_the_order_of_the_doses_and_skip_an_empty_cell():
    data = experiment(3).query("not (day == 1 and dose == 0)")
    data["dose"] = data["dose"].map({0: "10 mg", 1: "Vehicle", 2: "2 mg"})
    ax = plot(data, control="Vehicle")
    names = [tick.get_text().split("\n")[0] for tick in ax.get_xticklabels()]
    for day, line in enumerate(median_lines(ax)):
        plotted = {names[round(x)]: y for x, y in line.get_xydata()}
        expected = data[data["day"] == day].groupby("dose")["y"].median()
        assert plotted == pytest.approx(expected.to_dict())


def test_weights_count_as_rows():
    data = experiment(3)
    data["w"] = np.arange(len(data)) % 5
    rows = data.loc[data.index.repeat(data["w"])]
    ax = plot(data, model=SteelDwass, freq_weights="w")
    assert_allclose(plotted_medians(ax), rows.pivot_table("y", "day", "dose", "median"))
    assert sum(len(dots.get_offsets()) for dots in ax.collections) == len(rows)


def test_a_dot_is_a_cluster():
    data = experiment(2, n=9)
    data["tank"] = np.arange(len(data)) // 3
    tanks = data.groupby("tank").median()
    ax = plot(data, cluster="tank")
    assert_allclose(plotted_medians(ax), tanks.pivot_table("y", "day", "dose", "median"))
    assert sum(len(dots.get_offsets()) for dots in ax.collections) == len(tanks)


def test_grades_have_mean_lines_and_dots_that_do_not_hide_each_other():
    data = experiment(3, n=5)
    data["y"] = pd.qcut(data["y"], 3, labels=["none", "mild", "severe"])
    codes = data.assign(y=data["y"].cat.codes)
    ax = plot(data)
    assert_allclose(plotted_medians(ax), codes.pivot_table("y", "day", "dose", "mean"))
    assert "mean grades" in ax.get_title()
    points = np.concatenate([dots.get_offsets() for dots in ax.collections])
    assert len(np.unique(points, axis=0)) == len(data)
    assert sorted(points[:, 1].round()) == sorted(codes["y"])
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["none", "mild", "severe"]


@pytest.mark.parametrize(("value", "label"), [("<1", "<1"), (np.inf, "\u221e")])
def test_values_without_a_height_lie_on_a_labelled_edge(value, label):
    data = experiment(2)
    data["y"] = [value] * 2 + data["y"].tolist()[2:]
    ax = plot(data)
    ticks = {tick.get_text(): tick.get_position()[1] for tick in ax.get_yticklabels()}
    assert plotted_medians(ax)[0][0] == ticks[label]
    assert min(ax.get_ylim()) < ticks[label] < max(ax.get_ylim())


def test_too_many_strata_to_name_are_still_joined():
    data = experiment(45, n=1)
    ax = plot(data)
    joined = [line.get_ydata() for line in ax.lines if len(line.get_ydata()) == 3]
    assert_allclose(joined, data.pivot_table("y", "day", "dose"))
    assert ax.get_legend() is None
    assert "45 are too many to name" in ax.get_title()


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_the_legend_fits_beside_the_axes_given(layout):
    data = experiment(3)
    data["day"] = data["day"].map("_run ${}^$ of the second laboratory".format)
    ax = plot(data, pyplot.subplots(layout=layout)[1])
    assert ax.get_legend().get_texts()[0].get_text().startswith(r"_run \$0^\$")
    assert_legible(ax.figure)


@pytest.mark.parametrize("n_days", [3, pytest.param(60, marks=pytest.mark.slow)])
def test_a_line_breaks_at_a_dose_that_its_stratum_lacks(n_days):
    ax = plot(experiment(n_days).query("day != 0 or dose != 1"))
    gaps = [np.isnan(np.asarray(line.get_ydata(), dtype=float)).tolist() for line in ax.lines]
    assert [gap for gap in gaps if any(gap)] == [[False, True, False]]
