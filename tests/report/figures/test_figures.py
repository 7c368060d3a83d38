"""What every plot must do: draw on the axes given, with labels that can be read."""

import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager, pyplot
from report_helpers import assert_legible

from steelpy import Steel, SteelDwass, SteelStudy

PLOTS = ["plot_simultaneous", "plot_groups", "plot_null"]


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


@pytest.mark.slow
def test_a_subfigure_gives_its_whole_figure(iq, iq_model):
    grades = Steel(pd.qcut(iq["iq"], 3), iq["group"], "A").fit(method="simulated", rng=0)
    study = SteelStudy(iq, "group", "A").fit()
    plots = [getattr(iq_model.fit(n_resamples=500), plot) for plot in PLOTS]
    for plot in (*plots, grades.plot_simultaneous, study.plot):
        figure = pyplot.figure(layout="constrained")
        assert plot(figure.subfigures(1, 2)[0].subfigures(2)[1].subplots()) is figure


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


@pytest.mark.slow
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
