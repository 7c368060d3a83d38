"""The plot of effects with their simultaneous bounds."""

import numpy as np
import pytest
from matplotlib import pyplot
from report_helpers import assert_legible

from steelpy import Steel


def test_one_sided_bounds_are_arrows(iq_model):
    lines = iq_model.fit("less").plot_simultaneous().axes[0].lines
    at = {m: [line.get_xdata()[0] for line in lines if line.get_marker() == m] for m in "<|o"}
    assert at["|"] == [6, 19, 16]
    assert at["o"] == [-15.5, -2, -11.5]
    assert len(at["<"]) == 3


@pytest.mark.parametrize("ratio", [1e30, 1e-7, 0.02, 0.4, 0.7, 1, 1.0003, 1.9, 3.1, 8, 1e3, 1e13])
def test_a_ratio_axis_has_a_tick_at_one(ratio):
    control = 120 + np.arange(10) * min(abs(ratio - 1), 1)
    results = Steel.from_samples([control + np.arange(10) / 1e3, ratio * control]).fit()
    _, small_axes = pyplot.subplots(figsize=(1.5, 1))
    for given in (small_axes, None):
        figure = results.plot_simultaneous(given, scale="ratio")
        ax = figure.axes[0]
        low, high = ax.get_xlim()
        ticks = {tick.get_text(): tick.get_position()[0] for tick in ax.get_xticklabels()}
        assert ticks["1"] == pytest.approx(1)
        assert low <= 1 <= high
        assert sum(low <= x <= high for x in ticks.values()) >= 2
    assert_legible(figure)
