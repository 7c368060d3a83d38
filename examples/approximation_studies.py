"""Redraw the paper's five studies of the normal approximation, as approximation.png.

Each has a control and two treatments of 100, and the alternative "greater". Needs matplotlib.
"""

import numpy as np
from matplotlib import pyplot

from steelpy import Steel


def fit(samples):
    model = Steel.from_samples(list(samples))
    return model.fit("greater", n_resamples=1_000_000, rng=1)


def curves(samples):
    """The thresholds, the simulated tail and the normal tail that plot_null draws."""
    figure = fit(samples).plot_null()
    simulated, normal = figure.axes[0].lines[:2]
    pyplot.close(figure)
    return normal.get_xdata(), simulated.get_ydata(), normal.get_ydata()


def draw(ax, samples, name="permutations", colour="C0"):
    thresholds, simulated, normal = curves(samples)
    ax.step(thresholds, simulated, where="mid", color=colour, label=name)
    ax.plot(thresholds, normal, "--", color="black", linewidth=1, label="normal approximation")


def draw_with_and_without_adjustment(ax, tied, untied):
    draw(ax, tied)
    # To ignore the ties, standardize the same W by the standard deviation for data without ties.
    stretch = fit(untied).moments["tau"].iloc[0] / fit(tied).moments["tau"].iloc[0]
    thresholds, _, normal = curves(untied)
    ax.plot(thresholds * stretch, normal, ":", color="C3", label="normal, ignoring the ties")


rng = np.random.default_rng(0)
continuous = rng.normal(size=(3, 100))
rounded = continuous.round(1)
figure, grid = pyplot.subplots(2, 3, figsize=(13, 8), layout="constrained")
axes = grid.ravel()

draw(axes[0], continuous)
draw(axes[1], rounded)
draw(axes[2], rounded, "Steel's test")
draw(axes[2], rounded[:2], "two-sample test", "C1")
draw_with_and_without_adjustment(axes[3], rng.integers(2, size=(3, 100)), continuous)
draw_with_and_without_adjustment(axes[4], rng.integers(9, size=(3, 100)), continuous)

titles = [
    "Continuous",
    "Rounded to one decimal",
    "Beside the two-sample test",
    "Two distinct values",
    "Nine distinct values",
]
for ax, title in zip(axes, titles, strict=False):
    ax.set(title=title, xlabel="max z", ylabel="Upper tail", yscale="log")
    ax.set(xlim=(1, 4), ylim=(1e-4, 0.4))
    handles, names = ax.get_legend_handles_labels()
    by_name = dict(zip(names, handles, strict=True))
    ax.legend(by_name.values(), by_name, loc="lower left")
axes[5].remove()
figure.savefig("approximation.png", dpi=100)
print("Saved approximation.png")
