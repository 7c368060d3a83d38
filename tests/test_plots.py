import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from steelpy import Steel, SteelDwass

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
    cuts = -normal.get_xdata()
    assert np.interp(-results.statistic, cuts, normal.get_ydata()) == pytest.approx(
        0.0946, abs=1e-4
    )
    assert simulated.get_ydata()[cuts <= -results.statistic][-1] == pytest.approx(0.1043, abs=0.004)


@pytest.mark.parametrize("plot", PLOTS)
def test_without_matplotlib(plot, iq_model, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        with pytest.raises(ImportError, match="pip install matplotlib"):
            getattr(iq_model.fit(), plot)()
