import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager, pyplot

from steelpy import Steel, SteelDwass, SteelStudy

PLOTS = ["plot_simultaneous", "plot_groups", "plot_null"]


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize(
    "samples",
    [
        {"$a^": [1, 2, np.inf], "$\\b$": [-np.inf, 3], "c": [4]},
        {"a": [1, 1], "b": [1, 1]},
        {"a": np.arange(5000.0), "b": np.arange(300.0)},
        {
            g: pd.Categorical(list(y), list("lmh"), ordered=True)
            for g, y in enumerate(["llmh", "mhhl", "hh"])
        },
    ],
)
def test_awkward_data_draw_on_the_axes_given(samples, model, plot):
    figure, ax = pyplot.subplots()
    results = model.from_samples(samples).fit(n_resamples=500)
    assert getattr(results, plot)(ax) is figure
    figure.canvas.draw()
    assert ax.lines


def test_a_subfigure_gives_its_whole_figure(iq, iq_model):
    grades = Steel(pd.qcut(iq["iq"], 3), iq["group"], "A").fit(method="simulated", rng=0)
    study = SteelStudy(iq, "group", "A").fit()
    plots = [getattr(iq_model.fit(n_resamples=500), plot) for plot in PLOTS]
    for plot in (*plots, grades.plot_simultaneous, study.plot):
        figure = pyplot.figure(layout="constrained")
        assert plot(figure.subfigures(1, 2)[0].subfigures(2)[1].subplots()) is figure


def test_one_sided_bounds_are_arrows(iq_model):
    lines = iq_model.fit("less").plot_simultaneous().axes[0].lines
    at = {m: [line.get_xdata()[0] for line in lines if line.get_marker() == m] for m in "<|o"}
    assert at["|"] == [6, 19, 16]
    assert at["o"] == [-15.5, -2, -11.5]
    assert len(at["<"]) == 3


def test_groups_are_marked_in_their_own_places(iq):
    results = Steel(iq["iq"], iq["group"], "C").fit()
    marks = [f"{p:.4f}" for p in results.pvalues]
    figure = results.plot_groups()
    assert texts(figure) == [*marks[:2], "control", marks[2]]
    assert sorted(figure.axes[0].collections[0].get_offsets()[:, 1]) == sorted(iq["iq"][:6])
    pairs = SteelDwass(iq["iq"], iq["group"]).fit(alpha=0.5)
    assert texts(pairs.plot_groups()) == pairs.letters().tolist()


def test_null_curves_pass_through_the_pvalues(iq_model):
    results = iq_model.fit("less", rng=0)
    simulated, normal = results.plot_null().axes[0].lines[:2]
    thresholds = -normal.get_xdata()
    assert np.interp(-results.statistic, thresholds, normal.get_ydata()) == pytest.approx(
        0.0946, abs=1e-4
    )
    assert simulated.get_ydata()[thresholds <= -results.statistic][-1] == pytest.approx(
        0.1043, abs=0.004
    )


@pytest.mark.parametrize("plot", PLOTS)
def test_without_matplotlib(plot, iq_model, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        with pytest.raises(ImportError, match="pip install matplotlib"):
            getattr(iq_model.fit(), plot)()


def labelled(n_groups, stem="Test article with adjuvant, {} mg/kg/day"):
    rng = np.random.default_rng(0)
    labels = ["Vehicle control (0.5% methylcellulose)", *map(stem.format, range(1, n_groups))]
    return {label: rng.normal(0.4 * i, size=12).round(1) for i, label in enumerate(labels)}


def assert_legible(figure):
    """No two texts overlap, and none leaves the figure."""
    figure.canvas.draw()
    ax, boxes = figure.axes[0], []
    low, high = sorted(ax.get_xlim())
    across = [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]
    low, high = sorted(ax.get_ylim())
    down = [tick for tick in ax.get_yticklabels() if low <= tick.get_position()[1] <= high]
    for text in (*across, *down, *ax.texts, ax.title, ax.xaxis.label, ax.yaxis.label):
        if text.get_text():
            box = text.get_window_extent()
            assert not [other for other in boxes if box.overlaps(other)], text
            assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
            boxes.append(box)


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("n_groups", [3, 12])
@pytest.mark.parametrize("stem", ["{}", "Test article with adjuvant, {} mg/kg/day"])
@pytest.mark.parametrize("model", [Steel, SteelDwass])
def test_no_two_labels_overlap(model, stem, n_groups):
    samples = labelled(n_groups, stem)
    results = model.from_samples(samples).fit()
    assert_legible(results.plot_simultaneous())
    for marks in (None, "stars", "brackets"):
        assert_legible(figure := results.plot_groups(marks=marks))
    ticks = [tick.get_text().replace("\n", " ") for tick in figure.axes[0].get_xticklabels()]
    assert ticks == [f"{label} n = 12" for label in samples]
    assert_legible(results.plot_groups(pyplot.subplots(layout="constrained")[1]))
    long = pd.DataFrame(samples).melt()
    table = pd.DataFrame(
        {f"Alanine aminotransferase, day {i} (U/L)": long["value"] for i in range(5)}
    )
    assert_legible(SteelStudy(table, long["variable"], long["variable"][0]).fit().plot())


def test_marks_say_what_the_table_says():
    samples = [range(20), range(1, 21), range(7, 27), range(40, 60)]
    results = Steel.from_samples(samples).fit()
    figure = results.plot_groups()
    assert texts(figure)[-1] == "<0.001"
    assert all(words in figure.axes[0].get_title() for words in ("Steel's test", "medians"))
    assert 0.001 < results.pvalues[2] < 0.01
    assert texts(results.plot_groups(marks="stars")) == ["control", "ns", "**", "***"]
    pairs = SteelDwass.from_samples(samples).fit()
    lines = pairs.plot_groups(marks="stars").axes[0].lines[4:]
    joined = sorted(tuple(np.round(line.get_xdata()).astype(int)) for line in lines)
    assert joined == pairs.reject[pairs.reject].index.tolist()
    with pytest.raises(ValueError, match="Letters need"):
        results.plot_groups(marks="letters")


@pytest.mark.filterwarnings("error:Glyph")
def test_japanese_labels_use_an_installed_font():
    labels = ["\u5bfe\u7167\u7fa4", "\u9ad8\u7528\u91cf"]
    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("needs a CJK font")
    data = pd.DataFrame({"\u4f53\u91cd": range(20), "\u7fa4": labels * 10})
    results = Steel(data.iloc[:, 0], data.iloc[:, 1], labels[0]).fit()
    study = SteelStudy(data, "\u7fa4", labels[0]).fit()
    for figure in (results.plot_groups(), results.plot_simultaneous(), study.plot()):
        assert_legible(figure)


@pytest.mark.parametrize("n_zeros", [0, 20_000])
def test_the_null_of_many_values_is_binned_with_progress(n_zeros, capsys):
    rng = np.random.default_rng(0)
    values = rng.permutation(np.r_[rng.normal(size=12_000), np.zeros(n_zeros)])
    results = Steel(values, np.arange(len(values)) % 3).fit(n_resamples=40_000)
    simulated, normal = results.plot_null(progress=True).axes[0].lines[:2]
    assert "100%" in capsys.readouterr().err
    assert "bins" in simulated.get_label()
    assert np.nanmax(np.abs(simulated.get_ydata() - normal.get_ydata())) < 0.01
